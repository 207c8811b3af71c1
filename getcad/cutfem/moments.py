"""Exact integrals of the monomials xᵃ·yᵇ·zᶜ over triangles and segments, and over what they enclose."""

import math
from typing import Any

import numpy as np
from scipy.special import factorial

from getcad.compiled import Array, inlined, kernel
from getcad.cutfem.clipping import Clipped
from getcad.cutfem.sorting import runs
from getcad.cutfem.tree import index_of
from getcad.fea.simd import LANES, load, store, zeros


@kernel
def _sum_series(out: Array, rows: Array, weights: Array, starts: Array) -> None:
    """For each group, Σ weight·(the Taylor coefficients of Π 1/(1 − corner·t)), as (groups, a, b, c).

    Dividing by one corner's factor is a recursion over the three axes. It runs plane by plane for all corners
    at once, which keeps it in the fastest cache. A corner that a segment lacks is zero, and so is an axis.
    """
    dim, (_, ni, nj, nk) = rows.shape[2], out.shape
    row = nk * LANES
    plane = (nj + 1) * row  # a row of zeros spares the recursion its tests
    series, total, point = np.zeros(3 * plane), np.zeros(ni * nj * row), np.zeros(10 * LANES)
    nothing = zeros(series)
    for group in range(len(out)):
        for at in range(0, len(total), LANES):
            store(total, at, nothing)
        for batch in range(starts[group], starts[group + 1], LANES):
            for at in range(0, len(series), LANES):
                store(series, at, nothing)
            store(point, 9 * LANES, nothing)
            for lane in range(min(LANES, starts[group + 1] - batch)):
                point[9 * LANES + lane] = weights[batch + lane]
                for a in range(dim):
                    for k in range(dim):
                        point[(3 * a + 3 - dim + k) * LANES + lane] = rows[batch + lane, a, k]
            source, done = load(point, 9 * LANES), 0
            corners = _corner(point, 0), _corner(point, 1), _corner(point, 2)
            for _ in range(ni):
                for start in range(row, plane, row):
                    first = second = third = nothing
                    for at in range(start, start + row, LANES):
                        first = _step(series, at, row, corners[0], source, first)
                        second = _step(series, at + plane, row, corners[1], first, second)
                        third = _step(series, at + 2 * plane, row, corners[2], second, third)
                        store(total, done, load(total, done) + third)
                        source, done = nothing, done + LANES
        for i in range(ni):
            for j in range(nj):
                for k in range(nk):
                    added = 0.0
                    for lane in range(LANES):
                        added += total[(i * nj + j) * row + k * LANES + lane]
                    out[group, i, j, k] = added


@inlined
def _corner(point: Array, number: int) -> Any:
    at = 3 * number * LANES
    return load(point, at), load(point, at + LANES), load(point, at + 2 * LANES)


@inlined
def _step(series: Array, at: int, row: int, corner: Any, source: Any, before: Any) -> Any:
    term = corner[0] * load(series, at) + source + corner[1] * load(series, at - row) + corner[2] * before
    store(series, at, term)
    return term


def facet_moments(rows: Array, sizes: Array, groups: Array, shape: tuple[int, ...]) -> tuple[Array, Array]:
    """The distinct groups, and for each the integrals (*shape) over its facets. `groups` is sorted."""
    dim, (distinct, starts) = rows.shape[2], runs(groups)
    out = np.zeros((len(distinct), *(1,) * (3 - dim), *shape))
    _sum_series(out, rows, np.ascontiguousarray(sizes), np.append(starts, len(groups)))
    powers = np.indices(shape)
    scale = math.factorial(dim - 1) * factorial(powers).prod(axis=0) / factorial(powers.sum(axis=0) + dim - 1)
    return distinct, out.reshape(-1, *shape) * scale


def whole_cell(dim: int, degree: int) -> Array:
    return 1 / (np.indices((degree + 1,) * dim) + 1.0).prod(axis=0)


def _running(sums: Array, columns: Array) -> Array:
    """Cumulative sums that start again in each column."""
    totals, first = np.cumsum(sums, axis=0), np.searchsorted(columns, columns)
    return totals - totals[first] + sums[first]


def enclosed_moments(level: Clipped, degree: int) -> tuple[Array, Array]:
    """The cells of a level that hold material, and its moments in each one's unit cube.

    By the divergence theorem along the last axis, they are integrals over the pieces in a cell and over the
    material on its lid. The lid's are in turn minus those of the shadows of all pieces below it.
    """
    dim, size = level.inside.rows.shape[2], degree + 1
    columns = level.leaves - index_of(level.leaves, dim)[:, -1]
    (cut, own), (above, below) = (
        facet_moments(part.rows, part.rows[:, -1, -1], part.cells, (*(size,) * (dim - 1), depth))
        for part, depth in ((level.inside, size + 1), (level.below, 1))
    )
    touched = np.union1d(cut, above)
    lids = np.zeros((len(touched), *(size,) * (dim - 1), 1))
    lids[np.searchsorted(touched, cut)] -= own[..., :1]
    lids[np.searchsorted(touched, above)] -= below
    shadows = np.bincount(touched, lids[(slice(None), *(0,) * dim)], len(columns))
    lids = _running(lids, columns[touched])[np.searchsorted(touched, cut)]
    filled = _running(shadows, columns) > 0.5
    filled[cut] = True
    cells = np.flatnonzero(filled)
    moments = np.tile(whole_cell(dim, degree), (len(cells), *(1,) * dim))
    moments[np.searchsorted(cells, cut)] = (own[..., 1:] + lids) / np.arange(1, size + 1)
    return cells, moments


@kernel
def _add_powers(out: Array, local: Array, weights: Array, slots: Array) -> None:
    """`out` is (groups, a, b, c), with one `a` in 2D."""
    for n in range(len(weights)):
        first = weights[n]
        for a in range(out.shape[1]):
            second = first
            for b in range(out.shape[2]):
                third = second
                for c in range(out.shape[3]):
                    out[slots[n], a, b, c] += third
                    third *= local[n, -1]
                second *= local[n, -2]
            first *= local[n, 0]


def point_moments(local: Array, weights: Array, owners: Array, size: int) -> tuple[Array, Array]:
    """The owners of weighted points, and for each the sums of the monomials below a degree."""
    (found, slots), dim = np.unique(owners, return_inverse=True), local.shape[1]
    out = np.zeros((len(found), size ** (dim - 2), size, size))
    _add_powers(out, local, weights, slots)
    return found, out.reshape(-1, *(size,) * dim)
