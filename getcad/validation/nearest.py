"""Where a ball touches a boundary, found on the facets themselves in a tree of boxes."""

import numpy as np

from getcad.compiled import Array, inlined, kernel

Vector = tuple[float, float, float]
Tree = tuple[Array, Array]
"""Triangles (n, 3, 3), equally many to a leaf, and boxes (nodes, 2, 3). Node i holds nodes 2i and 2i + 1."""

MOST_CONTACTS = 64
_SAME_CONTACT, _SAME_SINE = float(np.cos(np.radians(35))), float(np.sin(np.radians(35)))
"""Facets that lie in about one direction from a point are one piece of surface."""


def in_space(rows: Array) -> Array:
    """Points or vectors with three coordinates."""
    return np.pad(rows, [(0, 0)] * (rows.ndim - 1) + [(0, 3 - rows.shape[-1])])


def tree_of(facets: Array) -> Tree:
    """A segment becomes a triangle with no area in the plane z = 0."""
    corners = in_space(facets[:, [0, 1, -1]])
    depth = max(int(np.log2(len(corners) / 3)), 0)
    order: Array = np.resize(np.arange(len(corners)), -(-len(corners) >> depth) << depth)
    centres = corners.mean(axis=1).T
    for level in range(depth):
        order = order.reshape(1 << level, -1)
        spread = centres[:, order]
        along = spread[np.ptp(spread, axis=2).argmax(axis=0), np.arange(len(order))]
        order = np.take_along_axis(order, np.argpartition(along, order.shape[1] // 2, axis=1), axis=1)
    corners = np.ascontiguousarray(corners[order.ravel()])
    boxes, held = np.zeros((2 << depth, 2, 3)), corners
    for level in range(depth, -1, -1):
        held = held.reshape(1 << level, -1, 3)
        held = boxes[1 << level : 2 << level] = np.stack([held.min(axis=1), held.max(axis=1)], axis=1)
    return corners, boxes


@inlined
def vector(rows: Array, row: int) -> Vector:
    return rows[row, 0], rows[row, 1], rows[row, 2]


@inlined
def _corner(rows: Array, row: int, corner: int) -> Vector:
    return rows[row, corner, 0], rows[row, corner, 1], rows[row, corner, 2]


@inlined
def moved(a: Vector, by: float, b: Vector) -> Vector:
    return a[0] + by * b[0], a[1] + by * b[1], a[2] + by * b[2]


@inlined
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inlined
def _cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@inlined
def from_facet(corners: Array, facet: int, point: Vector) -> Vector:
    """The shortest vector from a triangle to a point."""
    a = _corner(corners, facet, 0)
    first, second = moved(_corner(corners, facet, 1), -1.0, a), moved(_corner(corners, facet, 2), -1.0, a)
    normal = _cross(first, second)
    flat = dot(normal, normal) <= 1e-20 * dot(first, first) * dot(second, second)  # the normal is rounding
    best, over = (np.inf, 0.0, 0.0), True
    for k in range(3):
        edge = moved(_corner(corners, facet, (k + 1) % 3), -1.0, _corner(corners, facet, k))
        offset = moved(point, -1.0, _corner(corners, facet, k))
        if flat or dot(_cross(edge, offset), normal) <= 0:
            offset = moved(offset, -min(max(dot(offset, edge) / (dot(edge, edge) + 1e-300), 0.0), 1.0), edge)
            best, over = offset if dot(offset, offset) < dot(best, best) else best, False
    if over:
        return moved((0.0, 0.0, 0.0), dot(moved(point, -1.0, a), normal) / dot(normal, normal), normal)
    return best


@inlined
def _to_box(boxes: Array, node: int, point: Vector) -> float:
    total = 0.0
    for axis in range(3):
        total += max(boxes[node, 0, axis] - point[axis], point[axis] - boxes[node, 1, axis], 0.0) ** 2
    return total


@inlined
def _is_hidden(found: Array, count: int, boxes: Array, node: int, point: Vector, squared_gap: float) -> bool:
    """Whether all of a box lies behind one of the contacts found so far."""
    for row in range(count):
        if found[row, 3] ** 2 > squared_gap:
            break
        diagonal = moved(_corner(boxes, node, 1), -1.0, _corner(boxes, node, 0))
        offset = moved(moved(point, -1.0, _corner(boxes, node, 0)), -0.5, diagonal)
        along = dot(offset, vector(found, row))
        aside = np.sqrt(max(dot(offset, offset) - along * along, 0.0))
        if along * _SAME_SINE - aside * _SAME_CONTACT > np.sqrt(dot(diagonal, diagonal)) / 2:
            return True
    return False


@kernel
def contacts(found: Array, stack: Array, tree: Tree, point: Vector, reach: float, slack: float) -> int:
    """Count the pieces of surface within `reach` that are at most a share `slack` further than the nearest.

    Each gets a row of `found`, the nearest first: the unit vector from it to the point, its distance and
    its facet. `stack` is room for 64 integers.
    """
    corners, boxes = tree
    leaves, count, top = len(boxes) // 2, 0, 1
    each, stack[0] = len(corners) // leaves, 1
    while top:
        top -= 1
        node = stack[top]
        gap = _to_box(boxes, node, point)
        if gap > reach * reach or _is_hidden(found, count, boxes, node, point, gap):
            continue
        if node < leaves:
            nearer = 2 * node + (_to_box(boxes, 2 * node + 1, point) < _to_box(boxes, 2 * node, point))
            stack[top], stack[top + 1] = nearer ^ 1, nearer
            top += 2
            continue
        for facet in range((node - leaves) * each, (node - leaves + 1) * each):
            offset = from_facet(corners, facet, point)
            distance = np.sqrt(dot(offset, offset))
            if distance > reach:
                continue
            reach = min(reach, distance * (1 + slack))
            away, hidden = moved((0.0, 0.0, 0.0), 1 / (distance + 1e-300), offset), False
            for row in range(count):
                hidden |= found[row, 3] <= distance and dot(vector(found, row), away) > _SAME_CONTACT
            if hidden:
                continue
            kept = 0
            for row in range(count):
                if found[row, 3] <= reach and dot(vector(found, row), away) <= _SAME_CONTACT:
                    for column in range(5):
                        found[kept, column] = found[row, column]
                    kept += 1
            row = min(kept, MOST_CONTACTS - 1)
            count = row + 1
            while row and found[row - 1, 3] > distance:
                for column in range(5):
                    found[row, column] = found[row - 1, column]
                row -= 1
            found[row, 0], found[row, 1], found[row, 2] = away
            found[row, 3], found[row, 4] = distance, facet
    return count
