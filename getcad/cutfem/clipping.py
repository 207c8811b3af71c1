"""Facets cut into pieces, each within one cell of a tree."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from getcad.compiled import Array, kernel
from getcad.cutfem.tree import Tree, find, index_of, keys_of
from getcad.grid import corner_offsets


@kernel
def _keep_side(polygon: Array, count: int, out: Array, axis: int, at: float, upper: bool) -> int:
    """Write the part of a polygon, or in 2D of a segment, that is on one side of a plane."""
    dim, kept = polygon.shape[1], 0
    for a in range(count):
        b = a + 1 if a + 1 < count else 0
        here, there = polygon[a, axis] - at, polygon[b, axis] - at
        if (here >= 0) == upper:
            for k in range(dim):
                out[kept, k] = polygon[a, k]
            kept += 1
        if (here >= 0) != (there >= 0) and (dim == 3 or a == 0):
            for k in range(dim):
                out[kept, k] = polygon[a, k] + (polygon[b, k] - polygon[a, k]) * (here / (here - there))
            out[kept, axis] = at
            kept += 1
    return kept


@kernel
def _clip(
    facets: Array,
    scale: float,
    pairs: Array,
    spans: Array,
    heights: Array,
    met: Array,
    corners: Array,
    labels: Array,
) -> int:
    """Cut each pair (facet, column) at the column's cells, whose heights are `heights[span]`.

    A piece gets its corners in its cell's unit cube, and the label (cell, facet, inside). What lies below a
    cell, in no other, goes to it as not inside. Returns the number of pieces, even if they did not fit.
    """
    dim, total = facets.shape[1], 0
    rest, spare, piece = np.empty((16, dim)), np.empty((16, dim)), np.empty((16, dim))
    for n in range(len(pairs)):
        count = dim
        for a in range(dim):
            for k in range(dim):
                rest[a, k] = facets[pairs[n, 0], a, k] * scale - (pairs[n, k + 1] if k < dim - 1 else 0)
        for axis in range(dim - 1):
            count = _keep_side(rest, count, spare, axis, 0.0, True)
            count = _keep_side(spare, count, rest, axis, 1.0, False)
        met[n] = count >= dim
        if count < dim:
            continue
        lowest = rest[0, dim - 1]
        for a in range(count):
            lowest = min(lowest, rest[a, dim - 1])
        cell = spans[n, 0] + np.searchsorted(heights[spans[n, 0] : spans[n, 1]], int(np.floor(lowest)))
        while cell < spans[n, 1] and count >= dim:
            for inside in range(2):
                top = float(heights[cell] + inside)
                size = _keep_side(rest, count, piece, dim - 1, top, False)
                count = _keep_side(rest, count, spare, dim - 1, top, True)
                rest, spare = spare, rest
                for fan in range(size - dim + 1):
                    if total < len(labels):
                        for a in range(dim):
                            for k in range(dim):
                                corners[total, a, k] = piece[a + fan if a else 0, k]
                            corners[total, a, dim - 1] -= heights[cell]
                        labels[total, 0], labels[total, 1], labels[total, 2] = cell, pairs[n, 0], inside
                    total += 1
            cell += 1
    return total


@dataclass(frozen=True, eq=False)
class Clipped:
    """The pieces on one level, sorted by cell."""

    leaves: Array
    """The keys of the level's cells."""
    corners: Array
    """(n, dim, dim), in the unit cube of the cell."""
    cells: Array
    """Positions in `leaves`."""
    facets: Array
    inside: Array
    """Otherwise the piece lies below its cell along the last axis, and tells only what is filled."""


def _columns_met(facets: Array) -> Array:
    """(n, dim): each facet's number with each column of the coarsest grid in its bounding box."""
    low, high = (np.floor(end[:, :-1]).astype(np.int64) for end in (facets.min(axis=1), facets.max(axis=1)))
    sizes = high - low + 1
    counts = sizes.prod(axis=1)
    facet = np.repeat(np.arange(len(facets)), counts)
    rank = np.arange(len(facet)) - (np.cumsum(counts) - counts)[facet]
    steps = np.column_stack(np.divmod(rank, sizes[facet, -1]))
    return np.column_stack([facet, low[facet] + steps[:, -low.shape[1] :]])


def clipped(tree: Tree, facets: Array) -> Iterator[Clipped]:
    """Level by level. A column is a line of cells along the last axis."""
    dim = tree.grid.dim
    facets = np.ascontiguousarray((facets - tree.grid.origin) / tree.grid.spacing)
    pairs = _columns_met(facets)
    for level in range(len(tree.split) + 1):
        leaves, feet = tree.leaves(level), keys_of(np.pad(pairs[:, 1:], ((0, 0), (0, 1))))
        spans = np.searchsorted(leaves, np.column_stack([feet, feet + (1 << 60 // dim) - 2]))
        heights, met = index_of(leaves, dim)[:, -1].copy(), np.empty(len(pairs), bool)
        room, count = 0, 5 * len(pairs) + 100
        while count > room:
            room = count
            corners, labels = np.empty((room, dim, dim)), np.empty((room, 3), np.int64)
            count = _clip(facets, 2.0**level, pairs, spans, heights, met, corners, labels)
        order = np.argsort(labels[:count, 0], kind="stable")
        yield Clipped(leaves, corners[order], labels[order, 0], labels[order, 1], labels[order, 2] > 0)
        if level < len(tree.split):
            halved = np.unique(keys_of(index_of(tree.split[level], dim) * (np.arange(dim) < dim - 1)))
            pairs = pairs[met & (find(halved, feet) >= 0)]
            children = pairs[:, None] * ([1] + [2] * (dim - 1)) + corner_offsets(dim)[: 2 ** (dim - 1)]
            pairs = children.reshape(-1, dim)
