"""Material must cover every load, spring and point support, and connect all that the problem names.

    g = asinh(KS(log(T/φ(xᵢ)))), over the points xᵢ that must lie in the part

KS is the Kreisselmeier-Steinhauser smooth maximum. Stiffness alone does not ensure coverage: on a grid, a
half-filled element carries a load that would miss the real part.
"""

from dataclasses import dataclass

import numpy as np

from getcad.geometry.body import unit_normals
from getcad.geometry.search import Facets
from getcad.model.boundary_conditions.support import Support
from getcad.model.model import Model
from getcad.model.patches import boundary_patch, even_patch, footprint
from getcad.optimization.adaptivity.connectivity import connecting_bars, detached_regions
from getcad.optimization.adaptivity.enclosing import enclosing_gaussians
from getcad.optimization.measures.containment import containment_in
from getcad.optimization.requirement import (
    AdaptivityHints,
    Constraint,
    ContinuationState,
    Evaluation,
    PenaltyScale,
    Rule,
)
from getcad.optimization.structures.fitted import Structure
from getcad.optimization.structures.grid import GridStructure
from getcad.optimization.structures.grid_model import GridModel
from getcad.runtime.compiled import Array

_UNCOVERED = 0.1
"""The value of g from which a point counts as uncovered, and so the part as disconnected."""
_FACING = -0.6
"""The largest cosine between the normals of a slit's two sides."""
_SEARCH_INTERVAL = 4
"""The iterations between searches for loose pieces, while there are none."""
_CONNECT_START = 0.6
"""The progress from which connecting bars are added. By then it is clear what stiffness leaves loose."""


def region_points(grid_model: GridModel) -> Array:
    """(n, dim): points on the regions that must be covered and one element into them, outside kept solids."""
    model, grid = grid_model.model, grid_model.grid
    space, slack = model.space, 1e-6 * model.space.diagonal
    parts = [np.zeros((0, grid.dim))]
    for condition in model.conditions:
        if not isinstance(condition, Support) or condition.patch.order == 0:
            patch, depth = condition.patch, grid.cell_size
            if patch.is_singular:
                parts.append(footprint(patch, space.allowed.touches, depth, slack)[0])
            else:
                parts += [
                    patch.points[patch.body.contains(patch.points)] if patch.body else patch.points,
                    *([] if patch.normals is None else [patch.points - depth * patch.normals]),
                ]
                parts += [boundary_patch(patch.body.facets, depth / 2).points] if patch.body else []
    points = np.concatenate(parts)
    points = points[(points <= grid.high + slack).all(axis=1)]
    if space.kept:
        points = points[~space.kept.touches(points, 0.05 * grid.cell_size)]
    return points


def slit_points(grid_model: GridModel) -> Array:
    """(n, dim): points in the free space between faces of kept solids that are under an element apart.

    The grid treats both sides as one solid, so the part must have material there too.
    """
    space, element = grid_model.model.space, grid_model.grid.cell_size
    if not space.kept:
        return np.zeros((0, grid_model.grid.dim))
    surface, faces = even_patch(space.kept.facets, element / 2), Facets(space.kept.facets)
    assert surface.normals is not None
    starts, rays = surface.points + 0.01 * element * surface.normals, element * surface.normals
    hits, fractions = faces.first_hits(starts, rays)
    is_facing = (hits >= 0) & (
        (unit_normals(space.kept.facets)[hits] * surface.normals).sum(axis=1) < _FACING
    )
    points = (starts + fractions[:, None] * rays / 2)[is_facing]
    return points[space.free.contains(points)]


@dataclass
class Memory:
    tethers: Array
    """(n, dim): points along the connecting bars that were added, which must stay in the part."""
    is_loose: bool = True
    """Whether the last search found a place that is not connected to the part."""


class Coverage(Rule):
    """Keeps the points inside the part, and adds Gaussians that enclose or connect what it would miss."""

    name = "cover"
    memory: Memory

    def __init__(self, grid_model: GridModel) -> None:
        super().__init__(grid_model)
        self._slits = slit_points(grid_model)
        self._points = np.vstack([region_points(grid_model), self._slits])
        self.memory = Memory(self._points[:0])

    @classmethod
    def is_wanted(cls, model: Model) -> bool:
        return model.problem.optimize.scheme != "paper"

    @property
    def judged_points(self) -> Array:
        return np.vstack([self._points, self.memory.tethers])

    def _is_loose(self, iterate: GridStructure, continuation: ContinuationState) -> bool:
        if continuation.progress == 1 and (
            self.memory.is_loose or continuation.iteration % _SEARCH_INTERVAL == 0
        ):
            self.memory.is_loose = bool(detached_regions(iterate)[1])
        return continuation.progress == 1 and self.memory.is_loose

    def evaluate(
        self, structure: Structure, continuation: ContinuationState, penalty_scale: PenaltyScale
    ) -> Evaluation:
        result = Evaluation()
        if isinstance(structure, GridStructure) and self._is_loose(structure, continuation):
            result = Evaluation(merit=10, is_satisfied=False, is_connected=False)
        if not len(points := self.judged_points):
            return result
        cover = containment_in(structure, points)
        constraints = (Constraint(self.name, cover),)
        return result + Evaluation(
            constraints=constraints, hints=AdaptivityHints((points,)), is_connected=cover.value < _UNCOVERED
        )

    def additions(self, iterate: GridStructure | None, continuation: ContinuationState) -> list[Array]:
        if iterate is None:
            bodies = [
                condition.patch.body
                for condition in self.model.conditions
                if not isinstance(condition, Support)
            ]
            grid = self.model.grid
            slits = np.histogramdd(self._slits, grid.shape, list(zip(grid.origin, grid.high)))[0].clip(max=1)
            covers = [body.coverage(grid) for body in bodies if body] + [slits] * bool(len(self._slits))
            return [enclosing_gaussians(self.grid_model, cover) for cover in covers]
        if continuation.progress < _CONNECT_START:
            return []
        rows, points = connecting_bars(iterate)
        self.memory.tethers = np.vstack([self.memory.tethers, points])
        return [rows]
