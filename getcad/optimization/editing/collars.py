"""Gaussians that wrap given bodies. Members that run into them join with a fillet, as all Gaussians do."""

from collections.abc import Iterator

import numpy as np
from scipy import ndimage

from getcad.compiled import Array
from getcad.gaussians.ensemble import Ensemble, angles_of
from getcad.gaussians.layout import UNBOUNDED, bars
from getcad.optimization.structures.grid_model import GridModel

_SNUG = 0.55
"""A Gaussian is divided if less than this share of what it would fill is its body or a wall."""
_MOST_DIVISIONS = 3
_EDGE = 1.15
"""Over the threshold, at the body's furthest point."""


def _fitted(on: GridModel, points: Array, waste: Array, divisions: int) -> Iterator[Array]:
    """`waste` are the centres of the free cells that are no part of any of the bodies."""
    model, dim = on.model, on.grid.dim
    centre = points.mean(axis=0)
    arms = (points - centre) * (np.arange(dim) != model.flat_axis)
    variances, axes = np.linalg.eigh(arms.T @ arms / len(arms) + np.diag(on.grid.spacing**2) / 3)
    reach = np.sqrt(((arms @ axes) ** 2 / variances).sum(axis=1).max() + 1)
    offsets = (waste - centre) * (np.arange(dim) != model.flat_axis)
    wasted = np.count_nonzero(((offsets @ axes) ** 2 / variances).sum(axis=1) < reach**2)
    side = arms @ axes[:, -1] > 0
    if (
        divisions
        and len(points) < _SNUG * (len(points) + wasted)
        and variances[-1] > (3 * on.grid.cell_size) ** 2
    ):
        yield from _fitted(on, points[side], waste, divisions - 1)
        yield from _fitted(on, points[~side], waste, divisions - 1)
        return
    level = min(_EDGE * model.problem.gaussians.threshold, (1 + model.problem.gaussians.threshold) / 2)
    sigmas = np.sqrt(variances) * reach / np.sqrt(-2 * np.log(level))
    if model.flat_axis is None:
        axes[:, 0] *= np.sign(np.linalg.det(axes))
        yield Ensemble(centre[None], sigmas[None], angles_of(axes[None])).parameters
    else:
        along = axes[None, :, -1] * (np.arange(dim) != model.flat_axis) + 1e-9
        yield bars(
            centre[None], along, sigmas[-1:], sigmas[1:2], model.flat_axis, UNBOUNDED * model.space.diagonal
        ).parameters


def collars(on: GridModel, coverage: Array) -> Array:
    """Rows for the bodies that fill the given share of each cell of the whole grid, but for mirror images."""
    model, mirrors, grid = on.model, on.mirrors, on.model.grid
    centres, inside = grid.centres().positions(), coverage > min(0.3, coverage.max() / 2)
    waste = centres[((model.space.free.coverage(grid) > 0.5) & ~inside).ravel()]
    pieces, count = ndimage.label(inside, np.ones((3,) * grid.dim))
    own = (centres <= mirrors.centre)[:, list(mirrors.axes)].all(axis=1)
    bodies = (centres[own & (pieces.ravel() == number)] for number in range(1, count + 1))
    rows = [row for points in bodies if len(points) for row in _fitted(on, points, waste, _MOST_DIVISIONS)]
    return np.vstack([np.zeros((0, 4 * grid.dim - 3)), *rows])
