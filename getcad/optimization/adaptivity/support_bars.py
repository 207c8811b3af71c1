"""Upright bars under unsupported material. A ceiling gains nothing by sagging, so no gradient makes one."""

import numpy as np
from scipy import ndimage

from getcad.gaussians.layout import UNBOUNDED, bars
from getcad.geometry.grid import Grid
from getcad.optimization.structures.grid import GridStructure
from getcad.runtime.compiled import Array

_MAX_BARS, _SPACING = 4, 10.0
"""The most bars added at one time, and the least distance between them in elements."""
_UNSUPPORTED = 0.5
"""A cell is unsupported if more than this fraction of it cannot be built."""
_MIN_CELLS = {2: 2, 3: 6}
"""The fewest cells of an unsupported piece that gets a bar."""
_SEGMENTS = (0.5, 0.1, 0.9), (0.4, 0.12, 0.12)
"""The depths and the sigmas of a bar's three Gaussians, as fractions of its length. One long Gaussian would
protrude beyond what it joins."""


def hanging(grid: Grid, unbuilt: Array, tips: Array) -> Array:
    """The unsupported fraction of each cell, in only those pieces that have one of the `tips`.

    Any other is the crown of an arch, and a bar under that would make two crowns of it.
    """
    pieces = ndimage.label(unbuilt > _UNSUPPORTED / 5, np.ones((3,) * grid.dim))[0]
    cells = np.clip((tips - grid.origin) // grid.spacing, 0, np.array(grid.shape) - 1).astype(int)
    return unbuilt * np.isin(pieces, ndimage.maximum_filter(pieces, 3)[tuple(cells.T)])


def support_bars(iterate: GridStructure, unbuilt: Array, up: Array, width: float, scale: float) -> Array:
    """Rows of bars from the lowest unsupported cells down to what can carry them. `width` is their sigma.

    `unbuilt` is the unsupported fraction of each cell of the whole grid. `scale` multiplies `_MIN_CELLS`.
    """
    grid_model, model = iterate.grid_model, iterate.model
    grid, axis = model.grid, int(np.abs(up).argmax())
    pieces, count = ndimage.label(unbuilt > _UNSUPPORTED, np.ones((3,) * grid.dim))
    is_open = (grid_model.unfolded(iterate.fill) < 0.7) & (grid_model.unfolded(grid_model.free) > 0.5)
    cells = np.argwhere((np.bincount(pieces.ravel()) >= scale * _MIN_CELLS[grid.dim])[pieces] & (pieces > 0))
    score = (
        ndimage.uniform_filter(unbuilt, 7)[tuple(cells.T)]
        * np.bincount(pieces.ravel())[pieces[tuple(cells.T)]]
    )
    lowest = np.array(
        [0, *ndimage.minimum(np.indices(grid.shape)[axis] * up[axis], pieces, range(1, count + 1))]
    )
    score = score / (1 + cells[:, axis] * up[axis] - lowest[pieces[tuple(cells.T)]])
    points, step = grid.origin + (cells + 0.5) * grid.spacing, -up.astype(int)
    score *= ((points <= grid_model.mirrors.centre) | (up != 0))[:, list(grid_model.mirrors.axes)].all(axis=1)
    score *= grid_model.mirrors.in_first_sector(points)
    tops, drops = list[Array](), list[float]()
    while score.any() and len(tops) < _MAX_BARS:
        best = int(score.argmax())
        cell, length = cells[best] + step, 1
        while 0 <= cell[axis] < grid.shape[axis] and (
            is_open[tuple(cell)] or unbuilt[tuple(cell)] > _UNSUPPORTED
        ):
            cell, length = cell + step, length + 1
        tops.append(points[best])
        drops.append(length * grid.spacing[axis])
        score[np.linalg.norm(points - points[best], axis=1) < _SPACING * grid.cell_size] = 0
    depths, lengths = (np.outer(fractions, drops).ravel() for fractions in _SEGMENTS)
    directions = np.tile(up, (len(depths), 1))
    centres = np.reshape(tops * 3, (-1, grid.dim)) - directions * depths[:, None]
    sizes = np.maximum(lengths, width), np.full(len(directions), width)
    return bars(centres, directions, *sizes, model.flat_axis, UNBOUNDED * model.space.diagonal).parameters
