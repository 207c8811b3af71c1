"""The lowest points of material that hangs down from the true surface. Small ones hide within a cell."""

import heapq
import itertools

import numpy as np

from getcad.fem.fitted.mesh import rows_of
from getcad.fem.fitted.morphing import face_normals
from getcad.gaussians.ensemble import Ensemble
from getcad.gaussians.points import evaluate
from getcad.geometry.search import distances
from getcad.optimization.measures.surface_angles import NarrowBand
from getcad.optimization.structures.fitted import FittedStructure
from getcad.optimization.structures.grid_model import GridModel
from getcad.optimization.structures.structure import Response
from getcad.runtime.compiled import Array

_LEVEL = np.cos(np.radians(30))
"""The cosine of the slope up to which an underside counts as level."""
_RADII, _HEIGHT = (1.0, 2.5), 0.15
"""In elements: a tip has only air on a circle of one of these radii, at this height above it."""


class HangingTips:
    def __init__(self, grid_model: GridModel) -> None:
        self._grid, self._threshold = grid_model.model.grid, grid_model.model.problem.gaussians.threshold
        self._free, self._kept = (
            np.pad(grid_model.unfolded(part) > 0.5, 1) for part in (grid_model.free, grid_model.kept)
        )

    def _in(self, marked: Array, points: Array) -> Array:
        cells = np.floor((points - self._grid.origin) / self._grid.spacing).astype(int) + 1
        return marked[tuple(np.clip(cells, 0, np.array(marked.shape) - 1).T)]

    def of(self, ensemble: Ensemble, band: NarrowBand, up: Array) -> Array:
        """(n, dim): the tips, from a `band` with cosines to `up`.

        Material that ends on a floor has no tip. An underside that slopes down to a wall has one.
        """
        size, across = self._grid.cell_size, np.eye(len(up))[up == 0]
        sides = (
            np.array([side for side in itertools.product((-1, 0, 1), repeat=len(across)) if any(side)])
            @ across
        )
        sloping, tips = band.facing(0.0), []
        is_at_wall = np.any([~self._in(self._free, sloping + 0.3 * size * side) for side in sides], axis=0)
        level = np.vstack([band.facing(_LEVEL), sloping[is_at_wall]])
        level = level[self._in(self._free, level - 0.7 * size * up)]
        for radius in _RADII:
            points = level
            for side in sides:
                beside = points + (radius * side / np.linalg.norm(side) + _HEIGHT * up) * size
                is_full = self._in(self._free, beside) & (evaluate(ensemble, beside)[0] > self._threshold)
                points = points[~is_full & ~self._in(self._kept, beside)]
            tips.append(points)
        return np.vstack(tips)


def tip_depths(shape: FittedStructure, up: Array, least: float) -> list[Response]:
    """How far each tip of a fitted mesh hangs below the pass that leads to a lower or supported node.

    Tips of under the `least` depth are left out. The plate and the walls that face down are supported.
    """
    mesh, heights = shape.mesh, shape.mesh.nodes @ up
    rises = face_normals(mesh) @ up
    incidence = rows_of(mesh.faces, len(heights), np.ones(mesh.faces.shape))
    neighbours = (incidence.T @ incidence).tocsr()
    is_supported = heights < heights.min() + least
    ceilings = mesh.faces[~shape.reference.free_faces & (rises.mean(axis=1) < -0.5)].ravel()
    is_supported[ceilings[distances(shape.model.space.walls, mesh.nodes[ceilings], 2 * least) < least]] = True
    is_lowest = (np.bincount(mesh.faces.ravel(), rises.ravel(), len(heights)) < 0) & ~is_supported
    is_lowest[mesh.faces[heights[mesh.faces] > heights[mesh.faces].min(axis=1, keepdims=True)]] = False
    depths = []
    for tip in np.flatnonzero(is_lowest).tolist():
        front, seen, top = [(heights[tip], tip)], {tip}, tip
        while front and front[0][0] >= heights[tip]:
            node = heapq.heappop(front)[1]
            top = max(top, node, key=heights.__getitem__)
            if is_supported[node]:
                break
            for other in set(neighbours.indices[slice(*neighbours.indptr[node : node + 2])].tolist()) - seen:
                seen.add(other)
                heapq.heappush(front, (heights[other], other))
        if (depth := heights[top] - heights[tip]) > least:
            by_nodes = np.zeros(mesh.nodes.shape)
            by_nodes[top], by_nodes[tip] = up, -up
            depths.append(shape.response(depth, by_nodes))
    return depths
