"""Gaussians that make true joints where the grid takes a near touch for one."""

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from getcad.compiled import Array
from getcad.gaussians.ensemble import Ensemble
from getcad.gaussians.layout import UNBOUNDED, bars
from getcad.gaussians.points import evaluate
from getcad.optimization.structures.grid import Iterate

_FAINT = 0.4
"""In thresholds: the field in a gap of about two elements, which the grid sees as one."""
_STEPS, _LONG = 8, 1.5
"""Of Newton's method; and a weld's length, in its width."""


def _bends(ensemble: Ensemble, points: Array, axes: Array, step: float) -> tuple[Array, Array, Array]:
    """φ, and the first and second derivatives of log φ along some axes."""
    shifts = step * np.vstack([0 * axes[:1], axes])
    field, slopes = evaluate(ensemble, (points[:, None] + shifts).reshape(-1, ensemble.dim))
    slopes = (slopes @ axes.T / (field[:, None] + 1e-100)).reshape(len(points), len(shifts), len(axes))
    second = (slopes[:, 1:] - slopes[:, :1]) / step
    return field[:: len(shifts)], slopes[:, 0], (second + second.transpose(0, 2, 1)) / 2


def near_touches(iterate: Iterate, width: float) -> tuple[Array, Array]:
    """The field's saddles at which members nearly meet, or meet in a neck under a width; and their ways."""
    on, threshold, size = iterate.on, iterate.model.problem.gaussians.threshold, iterate.on.grid.cell_size
    axes = np.eye(on.grid.dim)[np.arange(on.grid.dim) != on.model.flat_axis]
    points = on.grid.centres().positions(
        np.flatnonzero((iterate.fill > 0.01) & (iterate.fill < 0.9) & (on.free > 0.5))
    )
    for _ in range(_STEPS):
        field, first, second = _bends(iterate.ensemble, points, axes, 1e-3 * size)
        bends, ways = np.linalg.eigh(second)
        moves = -np.einsum("nij,nj->ni", ways, np.einsum("ni,nij->nj", first, ways) / (bends + 1e-100))
        lengths = np.linalg.norm(moves, axis=1)
        kept = (bends[:, -1] > 0) & (lengths < 2 * size) & (field > _FAINT * threshold)
        found = kept & (lengths < 0.01 * size) & (bends[:, -2] < 0)
        found &= 8 * np.log(np.maximum(field / threshold, 1)) <= -bends[:, 0] * width**2
        places, along = points[found], ways[found, :, -1] @ axes
        points = (points + moves / np.maximum(2 * lengths[:, None] / size, 1) @ axes)[kept]
    once = (places <= on.mirrors.centre + 0.1 * size)[:, list(on.mirrors.axes)].all(axis=1)
    places, along = places[once], along[once]
    twins = KDTree(places @ axes.T).query_pairs(size, output_type="ndarray")[:, 1]
    return np.delete(places, twins, axis=0), np.delete(along, twins, axis=0)


def welds(iterate: Iterate, strained: Array, member: float, sigma: float) -> Array:
    """Rows for the near touches beside some cells, of members that should have a width."""
    grid, model = iterate.on.grid, iterate.model
    places, ways = near_touches(iterate, member / 2)
    cells = np.clip((places - grid.origin) // grid.spacing, 0, np.array(grid.shape) - 1).astype(int)
    chosen = ndimage.maximum_filter(strained, 3)[tuple(cells.T)]
    widths, depth = np.full(chosen.sum(), sigma), UNBOUNDED * model.space.diagonal
    return bars(places[chosen], ways[chosen], _LONG * widths, widths, model.flat_axis, depth).parameters
