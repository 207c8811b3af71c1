"""Ties between the pieces of a pocketed design that stiffness leaves apart, such as the halves of a fork."""

import numpy as np
from scipy import ndimage
from skimage.graph import MCP_Geometric

from getcad.optimization.structures.layers import LayerStructure, Stack
from getcad.runtime.compiled import Array

_FREE_PASSAGE = 1e-3
"""The cost of a way through existing material, relative to that of new material in the thickest layer."""


def ties_for(stack: Stack, structure: LayerStructure) -> Array:
    """Marks the cells of each contour that join all pieces with a kept solid or a load most cheaply."""
    grid_model, milling, heights = stack.grid_model, stack.milling, np.sort(structure.heights)
    overlaps = stack.overlaps(heights)[0]

    def by_layer(values: Array) -> Array:
        return np.moveaxis(stack.in_columns(values) @ (overlaps.T / overlaps.sum(axis=1)), 2, 0)

    loaded = np.histogramdd(
        stack.loaded_points, grid_model.model.grid.shape, grid_model.model.space.bounds.T.tolist()
    )[0]
    room = by_layer(grid_model.unfolded(grid_model.free + grid_model.kept))
    anchors = by_layer(grid_model.unfolded(grid_model.kept) + loaded) > 0.3 * room
    is_solid, ties = (structure.layer_fills > 0.5) & (room > 0.3), np.zeros(stack.shape, bool)
    costs = np.where(room > 0.3, np.diff(heights)[:, None, None] / np.diff(heights).max(), np.inf)
    while True:
        pieces = ndimage.label(is_solid)[0]
        if len(needed := np.unique(pieces[anchors & is_solid])) < 2:
            return ties
        search = MCP_Geometric(
            np.where(is_solid, _FREE_PASSAGE, costs), offsets=np.vstack([np.eye(3), -np.eye(3)])
        )
        totals = search.find_costs(np.argwhere(pieces == needed[0]))[0]
        totals[~np.isin(pieces, needed[1:])] = np.inf
        if not np.isfinite(totals.min()):
            return ties
        for cell in search.traceback(np.unravel_index(totals.argmin(), totals.shape)):
            if not is_solid[cell]:
                ties[milling.bounding(structure.heights)[cell[0]], cell[1], cell[2]] = is_solid[cell] = True
