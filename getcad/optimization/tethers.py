"""Bars that tie in a kept solid or a support for which stiffness has no use. The part must be one body."""

from collections.abc import Iterator

import numpy as np
from scipy import ndimage
from skimage.graph import MCP_Geometric

from getcad.compiled import Array
from getcad.gaussians.layout import UNBOUNDED, bars
from getcad.optimization.analysis import Analysis, Iterate

_CELLS_A_BAR = 12


def _places(analysis: Analysis) -> Iterator[Array]:
    """The cells (n, dim) of each kept solid and of each support."""
    grid = analysis.grid
    pieces, count = ndimage.label(analysis.kept > 0.3)
    yield from (np.argwhere(pieces == number) for number in range(1, count + 1))
    for action in analysis.model.actions:
        if action.kind == "support":
            points = action.patch.points[(action.patch.points <= grid.high + 1e-6 * grid.spacing).all(axis=1)]
            cells = np.clip((points - grid.origin) // grid.spacing, 0, np.array(grid.shape) - 1).astype(int)
            yield cells[analysis.void[tuple(cells.T)] > 0]


def tethers(iterate: Iterate) -> tuple[Array, Array]:
    """Gaussians along the shortest way from each loose place to the part, and points on those ways."""
    analysis, grid, model = iterate.analysis, iterate.analysis.grid, iterate.analysis.model
    room = analysis.kept + analysis.free
    pieces, _ = ndimage.label(iterate.density > 0.4 * room)
    rows, points = [iterate.ensemble.parameters[:0]], [np.zeros((0, grid.dim))]
    main = (pieces == np.bincount(pieces.ravel(), pieces.ravel() > 0).argmax()) & (pieces > 0)
    loose = [
        cells for cells in _places(analysis) if len(cells) and main.any() and not main[tuple(cells.T)].any()
    ]
    if loose:
        search = MCP_Geometric(
            np.where(room > 0, 1 / np.maximum(room, 0.1), -1), sampling=tuple(grid.spacing)
        )
        costs = search.find_costs(np.argwhere(main))[0]
    for cells in loose:
        nearest = cells[costs[tuple(cells.T)].argmin()]
        if np.isfinite(costs[tuple(nearest)]):
            way = grid.origin + (np.array(search.traceback(tuple(nearest))) + 0.5) * grid.spacing
            ends = way[np.linspace(0, len(way) - 1, len(way) // _CELLS_A_BAR + 2).astype(int)]
            spans = np.diff(ends, axis=0) * (np.arange(grid.dim) != model.flat_axis) + 1e-9 * grid.spacing
            widths = np.full(len(spans), max(1.2 * grid.cell_size, 0.45 * analysis.min_member))
            lengths, depth = 0.45 * np.linalg.norm(spans, axis=1) + widths, UNBOUNDED * model.space.diagonal
            rows.append(
                bars((ends[:-1] + ends[1:]) / 2, spans, lengths, widths, model.flat_axis, depth).parameters
            )
            line = np.linspace(ends[:-1], ends[1:], _CELLS_A_BAR + 1).reshape(-1, grid.dim)
            points.append(
                (line[:, None] + grid.cell_size * np.vstack([np.eye(grid.dim), -np.eye(grid.dim)])).reshape(
                    -1, grid.dim
                )
            )
    return np.vstack(rows), np.vstack(points)
