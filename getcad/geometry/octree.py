"""Adaptive marching tetrahedra: the compiled part of `surface`.

Each cube is six tetrahedra around its diagonal, and a tetrahedron is halved across its longest edge
(Maubach's rule). All tetrahedra around that edge form a diamond and are halved together; before that, the
diamond's parents are. So the mesh has no cracks, and the set of halved edges' midpoints describes it whole.
Coordinates are integers, UNIT to a cube, and are packed into one number.
"""

from typing import Any

import numpy as np

from getcad.compiled import Array, inlined, kernel
from getcad.gaussians.points import log_field

DEPTH = 7
UNIT = 1 << DEPTH
BITS = 20
_MASK = (1 << BITS) - 1
_AXES = (1 << 2 * BITS, 1 << BITS, 1)
_PATHS = ((0, 1), (0, 2), (1, 0), (1, 2), (2, 0), (2, 1))
_CENTRE = UNIT // 2 * sum(_AXES)
OUTSIDE = -30.0
"""The log field on the grid's border, which closes the surface."""


def pack(index: Array) -> Array:
    return index @ np.array(_AXES)


def unpack(keys: Array) -> Array:
    return np.stack([keys >> 2 * BITS, keys >> BITS & _MASK, keys & _MASK], axis=-1)


@inlined
def _coordinates(key: int) -> tuple[int, int, int]:
    return key >> 2 * BITS, key >> BITS & _MASK, key & _MASK


@inlined
def _slot(keys: Array, key: int) -> Any:
    """The place of a key in an open-addressed table, or the empty place (-1) where it belongs."""
    slot = np.int64((np.uint64(key) * np.uint64(0x9E3779B97F4A7C15)) >> np.uint64(34)) & (len(keys) - 1)
    while keys[slot] != key and keys[slot] != -1:
        slot = (slot + 1) & (len(keys) - 1)
    return slot


@kernel
def _vertex(keys: Array, values: Array, used: Array, key: int, table: Array, last: Array) -> int:
    """The slot of a vertex, with log(φ/T) and its gradient in `values`."""
    slot = _slot(keys, key)
    if keys[slot] == -1:
        keys[slot] = key
        used[0] += 1
        x, y, z = _coordinates(key)
        f, a, b, c = log_field(table, float(x), float(y), float(z))
        border = min(x, y, z) == 0 or x >= last[0] or y >= last[1] or z >= last[2]
        f = OUTSIDE if border else f - last[3]
        values[slot, 0], values[slot, 1], values[slot, 2], values[slot, 3] = f if f != 0 else 1e-9, a, b, c
    return slot


@kernel
def _halve(
    keys: Array, values: Array, used: Array, first: int, table: Array, last: Array, queue: Any
) -> None:
    """Mark a diamond, and all that it depends on. A cube whose centre is marked goes in the queue."""
    pending = [first]
    while pending:
        key = pending.pop()
        point = _coordinates(key)
        bits = point[0] | point[1] | point[2]
        half = bits & -bits
        if (
            key < 0
            or half >= UNIT
            or min(point) == 0
            or point[0] >= last[0]
            or point[1] >= last[1]
            or point[2] >= last[2]
        ):
            continue
        if keys[_slot(keys, key)] == key:
            continue
        _vertex(keys, values, used, key, table, last)
        if key & (UNIT - 1) * (_AXES[0] + _AXES[1] + 1) == _CENTRE:
            queue.append(key - _CENTRE)
        elif point[0] & point[1] & point[2] & half:  # a cube: its parents are three edges of the larger one
            outer = 0
            for axis in range(3):
                outer += (half if point[axis] & 2 * half else -half) * _AXES[axis]
            for axis in range(3):
                pending.append(key + outer - 2 * (half if point[axis] & 2 * half else -half) * _AXES[axis])
        else:  # a face or an edge: its parents lie to both sides along each axis that it does not span
            for axis in range(3):
                if not point[axis] & half:
                    pending.append(key + half * _AXES[axis])
                    pending.append(key - half * _AXES[axis])


@inlined
def _is_coarse(values: Array, slots: Array, corners: Array, limits: Array) -> bool:
    """Whether the surface may pass through, and a plane describes it badly. limits: error, size, cosine."""
    least, most, bend, steep, longest, agree = np.inf, -np.inf, 0.0, 0.0, 0.0, 1.0
    for i in range(4):
        a, p = slots[i], _coordinates(corners[i])
        if values[a, 0] == OUTSIDE:
            return False
        slope = np.sqrt(values[a, 1] ** 2 + values[a, 2] ** 2 + values[a, 3] ** 2)
        least, most, steep = min(least, values[a, 0]), max(most, values[a, 0]), steep + slope / 4
        for j in range(i):
            b, q = slots[j], _coordinates(corners[j])
            sag, squared, product, other = 0.0, 0.0, 0.0, 0.0
            for axis in range(3):
                sag += (values[a, axis + 1] - values[b, axis + 1]) * (p[axis] - q[axis]) / 8
                squared += (p[axis] - q[axis]) ** 2
                product += values[a, axis + 1] * values[b, axis + 1]
                other += values[b, axis + 1] ** 2
            middle = (values[a, 0] + values[b, 0]) / 2 - 1.3 * sag
            least, most, bend = min(least, middle), max(most, middle), max(bend, abs(sag))
            longest, agree = max(longest, squared), min(agree, product / (slope * np.sqrt(other) + 1e-30))
    if least > 0.2 * bend or most < -0.2 * bend or longest < limits[1] ** 2:
        return False
    return agree < limits[2] or bend > limits[0] * steep


@kernel
def _walk(
    keys: Array,
    values: Array,
    used: Array,
    queue: Any,
    table: Array,
    last: Array,
    limits: Array,
    wanted: Array,
    out: Any,
) -> bool:
    """Visit the tetrahedra of the queued cubes.

    Halve those that are coarse or, given `out`, list the cut ones.
    """
    stack = np.empty((4 * DEPTH + 16, 5), np.int64)
    slots, corners, position = np.empty(4, np.int64), np.empty(4, np.int64), 0
    while position < len(queue):
        cube = queue[position]
        position += 1
        index = _coordinates(cube)
        refine = limits[0] > 0 and wanted[index[0] >> DEPTH, index[1] >> DEPTH, index[2] >> DEPTH]
        for top in range(6):
            first, second = _PATHS[top]
            stack[top, 0], stack[top, 1] = cube, cube + UNIT * _AXES[first]
            stack[top, 2], stack[top, 3], stack[top, 4] = (
                stack[top, 1] + UNIT * _AXES[second],
                cube + 2 * _CENTRE,
                0,
            )
        top = 6
        while top:
            if used[0] > 0.7 * len(keys):
                return False
            top -= 1
            depth = stack[top, 4]
            far = 3 - depth % 3
            for i in range(4):
                corners[i] = stack[top, i]
            middle = (corners[0] + corners[far]) >> 1
            if depth >= 3 * DEPTH or keys[_slot(keys, middle)] != middle:
                if not refine and limits[0] > 0:
                    continue
                inside = 0
                for i in range(4):
                    slots[i] = _vertex(keys, values, used, corners[i], table, last)
                    inside |= (values[slots[i], 0] > 0) << i
                if not refine and 0 < inside < 15:
                    for i in range(4):
                        out.append(slots[i])
                if not (refine and depth < 3 * DEPTH and _is_coarse(values, slots, corners, limits)):
                    continue
                _halve(keys, values, used, middle, table, last, queue)
                if keys[_slot(keys, middle)] != middle:
                    continue
            for i in range(4):
                stack[top, i] = middle if i == far else corners[i]
                stack[top + 1, i] = corners[i + 1] if i < far else middle if i == far else corners[i]
            stack[top, 4] = stack[top + 1, 4] = depth + 1
            top += 2
    return True


@kernel
def cut_tetrahedra(
    keys: Array, values: Array, cubes: Array, table: Array, last: Array, limits: Array, wanted: Array
) -> tuple[bool, Array]:
    """Whether the table had room, and the vertex slots (n, 4) of the tetrahedra that the surface cuts."""
    used, queue, out = np.zeros(1, np.int64), [cube for cube in cubes], [np.int64(0)][:0]
    for turn in range(3):  # halving a neighbour can reveal more, so look twice; then list
        if not _walk(keys, values, used, queue, table, last, limits * (turn < 2), wanted, out):
            return False, cubes.reshape(-1, 1)
        seen = np.full(len(keys), -1, np.int64)
        count = 0
        for cube in queue:
            slot = _slot(seen, cube)
            if seen[slot] == -1:
                seen[slot], queue[count], count = cube, cube, count + 1
        del queue[count:]
    flat = np.empty(len(out), np.int64)
    for i in range(len(out)):
        flat[i] = out[i]
    return True, flat.reshape(-1, 4)
