"""Gaussians that enclose given bodies. Members that run into them join with a fillet, as all Gaussians do."""

from collections.abc import Iterator

import numpy as np
from scipy import ndimage

from getcad.gaussians.ensemble import Ensemble, angles_of
from getcad.gaussians.layout import UNBOUNDED, bars
from getcad.optimization.structures.grid_model import GridModel
from getcad.runtime.compiled import Array

_MIN_TIGHTNESS = 0.55
"""A body is halved if it makes up less than this fraction of what its enclosing Gaussian would fill."""
_MAX_DIVISIONS = 3
"""The most times that a body is halved in turn."""
_EDGE_LEVEL = 1.15
"""The Gaussian's value at the body's farthest point, as a multiple of the threshold."""


def _principal_axes(grid_model: GridModel, points: Array) -> tuple[Array, Array, Array]:
    """The centroid of cell centres (n, dim), their standard deviations in rising order, and the axes."""
    centre = points.mean(axis=0)
    arms = (points - centre) * (np.arange(grid_model.grid.dim) != grid_model.model.flat_axis)
    variances, axes = np.linalg.eigh(arms.T @ arms / len(arms) + np.diag(grid_model.grid.spacing**2) / 3)
    return centre, np.sqrt(variances), axes


def ellipsoid(grid_model: GridModel, centre: Array, axes: Array, sigmas: Array) -> Array:
    """The row of a Gaussian whose axes are the columns of `axes`. An extruded design ignores the first."""
    model = grid_model.model
    if model.flat_axis is None:
        rotation = axes * np.where(np.arange(len(axes)), 1, np.sign(np.linalg.det(axes)))
        return Ensemble(centre[None], sigmas[None], angles_of(rotation[None])).parameters
    along, depth = axes[None, :, -1] * (np.arange(3) != model.flat_axis), UNBOUNDED * model.space.diagonal
    return bars(centre[None], along + 1e-9, sigmas[-1:], sigmas[1:2], model.flat_axis, depth).parameters


def _fitted(grid_model: GridModel, points: Array, empty: Array, divisions: int) -> Iterator[Array]:
    """Rows of Gaussians that enclose `points`. `empty` are the centres of free cells outside all bodies."""
    (centre, spread, axes), threshold = (
        _principal_axes(grid_model, points),
        grid_model.model.problem.gaussians.threshold,
    )
    inside, outside = (
        ((group - centre) * (np.arange(grid_model.grid.dim) != grid_model.model.flat_axis)) @ axes / spread
        for group in (points, empty)
    )
    radius = np.sqrt((inside**2).sum(axis=1).max() + 1)
    wasted = np.count_nonzero((outside**2).sum(axis=1) < radius**2)
    if (
        divisions
        and len(points) < _MIN_TIGHTNESS * (len(points) + wasted)
        and spread[-1] > 3 * grid_model.grid.cell_size
    ):
        for side in (inside[:, -1] > 0, inside[:, -1] <= 0):
            yield from _fitted(grid_model, points[side], empty, divisions - 1)
    else:
        level = min(_EDGE_LEVEL * threshold, (1 + threshold) / 2)
        yield ellipsoid(grid_model, centre, axes, spread * radius / np.sqrt(-2 * np.log(level)))


def enclosing_gaussians(grid_model: GridModel, coverage: Array) -> Array:
    """Rows that enclose the bodies with this `coverage` of the whole grid's cells, without mirror images."""
    model, mirrors, grid = grid_model.model, grid_model.mirrors, grid_model.model.grid
    centres, inside = grid.centres().positions(), coverage > min(0.3, coverage.max() / 2)
    empty = centres[((model.space.free.coverage(grid) > 0.5) & ~inside).ravel()]
    pieces, count = ndimage.label(inside, np.ones((3,) * grid.dim))
    is_unique = (centres <= mirrors.centre)[:, list(mirrors.axes)].all(axis=1) & mirrors.in_first_sector(
        centres
    )
    bodies = (centres[is_unique & (pieces.ravel() == number)] for number in range(1, count + 1))
    rows = [
        row for points in bodies if len(points) for row in _fitted(grid_model, points, empty, _MAX_DIVISIONS)
    ]
    return np.vstack([np.zeros((0, 4 * grid.dim - 3)), *rows])
