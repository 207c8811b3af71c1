"""Exact integrals of the monomials xᵃ·yᵇ·zᶜ over triangles and segments, and over what they enclose."""

import math

import numpy as np
from scipy.special import factorial

from getcad.compiled import Array, kernel
from getcad.cutfem.clipping import Clipped
from getcad.cutfem.tree import index_of
from getcad.fea.simd import LANES, load, store
from getcad.shapes.body import facet_normals


@kernel
def _sum_series(out: Array, corners: Array, weights: Array, starts: Array) -> None:
    """For each group, Σ weight·(the Taylor coefficients of Π 1/(1 − corner·t)), as (groups, a, b, c)."""
    dim, (_, ni, nj, nk) = corners.shape[1], out.shape
    row, plane = (nk + 1) * LANES, (nj + 1) * (nk + 1) * LANES
    series, total, point = np.zeros((ni + 1) * plane), np.zeros((ni + 1) * plane), np.zeros(9 * LANES)
    first = plane + row + LANES  # a border of zeros spares the recursion its tests
    for group in range(len(out)):
        total[:] = 0
        for batch in range(starts[group], starts[group + 1], LANES):
            series[:] = 0
            for lane in range(min(LANES, starts[group + 1] - batch)):
                series[first + lane] = weights[batch + lane]
                for a in range(dim):
                    for k in range(dim):
                        point[(3 * a + 3 - dim + k) * LANES + lane] = corners[batch + lane, a, k]
            for a in range(dim):
                x, y = load(point, 3 * a * LANES), load(point, (3 * a + 1) * LANES)
                z = load(point, (3 * a + 2) * LANES)
                for i in range(ni):
                    for j in range(nj):
                        for at in range(first + i * plane + j * row, (i + 1) * plane + (j + 2) * row, LANES):
                            term = load(series, at) + x * load(series, at - plane)
                            term = term + y * load(series, at - row) + z * load(series, at - LANES)
                            store(series, at, term)
                            if a == dim - 1:
                                store(total, at, load(total, at) + term)
        for i in range(ni):
            for j in range(nj):
                for k in range(nk):
                    for lane in range(LANES):
                        out[group, i, j, k] += total[first + i * plane + j * row + k * LANES + lane]


def facet_moments(corners: Array, sizes: Array, groups: Array, shape: tuple[int, ...]) -> tuple[Array, Array]:
    """The distinct groups, and for each the integrals (*shape) over its facets. `groups` is sorted."""
    dim = corners.shape[1]
    distinct, starts = np.unique(groups, return_index=True)
    out = np.zeros((len(distinct), *(1,) * (3 - dim), *shape))
    _sum_series(out, corners, sizes, np.append(starts, len(groups)))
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
    dim, inside, size = level.corners.shape[1], level.inside, degree + 1
    shadows = facet_normals(level.corners)[:, -1].copy()
    columns = level.leaves - index_of(level.leaves, dim)[:, -1]
    cut, own = facet_moments(
        level.corners[inside], shadows[inside], level.cells[inside], (*(size,) * (dim - 1), size + 1)
    )
    above, below = facet_moments(
        level.corners[~inside], shadows[~inside], level.cells[~inside], (*(size,) * (dim - 1), 1)
    )
    touched = np.union1d(cut, above)
    lids = np.zeros((len(touched), *(size,) * (dim - 1), 1))
    lids[np.searchsorted(touched, cut)] -= own[..., :1]
    lids[np.searchsorted(touched, above)] -= below
    lids = _running(lids, columns[touched])[np.searchsorted(touched, cut)]
    filled = _running(-np.bincount(level.cells, shadows, len(columns)), columns) > 0.5
    filled[cut] = True
    cells = np.flatnonzero(filled)
    moments = np.tile(whole_cell(dim, degree), (len(cells), *(1,) * dim))
    moments[np.searchsorted(cells, cut)] = (own[..., 1:] + lids) / np.arange(1, size + 1)
    return cells, moments
