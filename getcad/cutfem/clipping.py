"""Facets cut into pieces, each within one cell of a tree."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from getcad.compiled import Array, inlined, kernel
from getcad.cutfem.sorting import by_label
from getcad.cutfem.tree import Tree, find, index_of, keys_of
from getcad.grid import corner_offsets

_CORNERS = 16
"""Room for one polygon."""


@kernel
def _parted(
    room: Array, start: int, count: int, lower: int, upper: int, axis: int, at: float
) -> tuple[int, int]:
    """Write the parts of a polygon, or in 2D a segment, on each side of a plane. Count their corners."""
    dim, below, above = room.shape[1], lower, upper
    for a in range(start, start + count):
        b = a + 1 if a + 1 < start + count else start
        here, there = room[a, axis] - at, room[b, axis] - at
        for k in range(dim):
            room[above if here >= 0 else below, k] = room[a, k]
        below, above = below + (here < 0), above + (here >= 0)
        if (here >= 0) != (there >= 0) and (dim == 3 or a == start):
            share = here / (here - there)
            for k in range(dim):
                room[below, k] = room[above, k] = room[a, k] + (room[b, k] - room[a, k]) * share
            room[below, axis] = room[above, axis] = at
            below, above = below + 1, above + 1
    return below - lower, above - upper


@inlined
def _extent(room: Array, start: int, count: int, axis: int) -> tuple[float, float]:
    low, high = np.inf, -np.inf
    for a in range(start, start + count):
        low, high = min(low, room[a, axis]), max(high, room[a, axis])
    return low, high


@kernel
def _clip(
    facets: Array,
    scale: float,
    pairs: Array,
    spans: Array,
    heights: Array,
    met: Array,
    rows: Array,
    labels: Array,
) -> int:
    """Cut each pair (facet, column) at the column's cells, whose heights are `heights[span]`.

    A piece's rows are its corners in its cell's unit cube and its normal, and its label is (cell, facet).
    What lies below a cell, in no other, has the number of cells added to that cell. Returns the number of
    pieces, even if they did not fit.
    """
    dim, total = facets.shape[1], 0
    room = np.empty((3 * _CORNERS, dim))
    for n in range(len(pairs)):
        count, rest, spare, piece = dim, 0, _CORNERS, 2 * _CORNERS
        for a in range(dim):
            for k in range(dim):
                room[a, k] = facets[pairs[n, 0], a, k] * scale - (pairs[n, k + 1] if k < dim - 1 else 0)
        for axis in range(dim - 1):
            low, high = _extent(room, rest, count, axis)
            count *= high >= 0 and low < 1
            if count and low < 0:
                count, rest, spare = _parted(room, rest, count, piece, spare, axis, 0.0)[1], spare, rest
            if count and high >= 1:
                count, rest, spare = _parted(room, rest, count, spare, piece, axis, 1.0)[0], spare, rest
        met[n] = count >= dim
        if count < dim:
            continue
        low, high = _extent(room, rest, count, dim - 1)
        cell, end = spans[n, 0], spans[n, 1]
        while cell < end:  # the first that ends above the polygon's lowest point
            middle = (cell + end) // 2
            cell, end = (middle + 1, end) if heights[middle] + 1 <= low else (cell, middle)
        for half in range(2 * cell, 2 * spans[n, 1]):
            cell, inside = half // 2, half % 2
            top = float(heights[cell] + inside)
            if top <= low:
                continue
            if high < top:
                size, count, piece = count, 0, rest
            else:
                size, count = _parted(room, rest, count, piece, spare, dim - 1, top)
                rest, spare, low = spare, rest, top
            for second in range(piece + 1, piece + size - dim + 2):
                if total < len(labels):
                    for a in range(dim):
                        for k in range(dim):
                            rows[total, a, k] = room[second + a - 1 if a else piece, k]
                        rows[total, a, dim - 1] -= heights[cell]
                    _write_normal(rows, total)
                    labels[total, 0], labels[total, 1] = cell + len(heights) * (1 - inside), pairs[n, 0]
                total += 1
            if count < dim:
                break
    return total


@inlined
def _write_normal(rows: Array, n: int) -> None:
    x, y = rows[n, 1, 0] - rows[n, 0, 0], rows[n, 1, 1] - rows[n, 0, 1]
    if rows.shape[2] == 2:
        rows[n, 2, 0], rows[n, 2, 1] = y, -x
    else:
        z, u = rows[n, 1, 2] - rows[n, 0, 2], rows[n, 2, 0] - rows[n, 0, 0]
        v, w = rows[n, 2, 1] - rows[n, 0, 1], rows[n, 2, 2] - rows[n, 0, 2]
        rows[n, 3, 0], rows[n, 3, 1], rows[n, 3, 2] = (
            (y * w - z * v) / 2,
            (z * u - x * w) / 2,
            (x * v - y * u) / 2,
        )


@dataclass(frozen=True, eq=False)
class Cut:
    """Pieces, sorted by cell."""

    rows: Array
    """(n, dim + 1, dim), in the unit cube of the cell: the corners, and the normal with the piece's size."""
    cells: Array
    """Positions among the level's leaves."""
    facets: Array


@dataclass(frozen=True, eq=False)
class Clipped:
    """The pieces on one level."""

    leaves: Array
    """The keys of the level's cells."""
    inside: Cut
    below: Cut
    """These lie below their cell along the last axis, and tell only what is filled."""


def _columns_met(facets: Array) -> Array:
    """(n, dim): each facet's number with each column of the coarsest grid in its bounding box."""
    columns = np.floor(facets[:, :, :-1].transpose(1, 0, 2), order="C")
    low, high = columns.min(axis=0).astype(np.int64), columns.max(axis=0).astype(np.int64)
    across = high[:, -1] - low[:, -1] + 1
    counts = across * (high[:, 0] - low[:, 0] + 1) if low.shape[1] > 1 else across
    facet = np.repeat(np.arange(len(facets)), counts)
    steps = np.divmod(np.arange(len(facet)) - (np.cumsum(counts) - counts)[facet], across[facet])
    return np.column_stack(
        [facet, *(start[facet] + step for start, step in zip(low.T, steps[-low.shape[1] :]))]
    )


def clipped(tree: Tree, facets: Array) -> Iterator[Clipped]:
    """Level by level. A column is a line of cells along the last axis."""
    dim = tree.grid.dim
    facets = np.ascontiguousarray((facets - tree.grid.origin) / tree.grid.spacing)
    pairs, rows, labels = _columns_met(facets), np.empty((0, dim + 1, dim)), np.empty((0, 2), np.int64)
    for level in range(len(tree.split) + 1):
        leaves, feet = tree.leaves(level), keys_of(np.pad(pairs[:, 1:], ((0, 0), (0, 1))))
        spans = np.searchsorted(leaves, np.column_stack([feet, feet + (1 << 60 // dim) - 2]))
        heights, met = index_of(leaves, dim)[:, -1].copy(), np.empty(len(pairs), bool)
        count = 5 * len(pairs) + 100
        for _ in range(2):
            if count > len(rows):
                rows, labels = np.empty((count, dim + 1, dim)), np.empty((count, 2), np.int64)
            count = _clip(facets, 2.0**level, pairs, spans, heights, met, rows, labels)
            if count <= len(rows):
                break
        order, starts = by_label(labels[:count, 0], 2 * len(leaves))
        inside, below = (
            Cut(rows.take(chosen, axis=0), labels[chosen, 0] - n * len(leaves), labels[chosen, 1])
            for n, chosen in enumerate(np.split(order, [starts[len(leaves)]]))
        )
        yield Clipped(leaves, inside, below)
        if level < len(tree.split):
            halved = np.unique(keys_of(index_of(tree.split[level], dim) * (np.arange(dim) < dim - 1)))
            pairs = pairs[met & (find(halved, feet) >= 0)]
            children = pairs[:, None] * ([1] + [2] * (dim - 1)) + corner_offsets(dim)[: 2 ** (dim - 1)]
            pairs = children.reshape(-1, dim)
