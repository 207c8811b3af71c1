"""Under a stress limit, no sharp re-entrant corner may be highly stressed, since its stress is singular.

    g = asinh(KS(±log(T/φ(xᵢ)))), with the smooth maximum KS over the points xᵢ

The grid shows too little of that stress to drive the part away. So one constraint (−) keeps a ball clear at
the design space's stressed corners. Another (+) coats the kept solids where they are stressed, so that
members join them with a fillet. On the true shape only the corners are kept clear, by 0.2·g + 0.03 ≤ 0.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from getcad.analysis.singular_stress import CORNER_FATIGUE
from getcad.geometry.body import inner_corners
from getcad.geometry.grid import corner_offsets
from getcad.geometry.search import distances
from getcad.model.boundary_conditions.support import Support
from getcad.model.model import Model
from getcad.model.patches import even_patch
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
from getcad.optimization.structures.fitted import FittedStructure, Structure
from getcad.optimization.structures.grid import GridStructure
from getcad.optimization.structures.grid_model import GridModel
from getcad.runtime.compiled import Array

_CONCENTRATION = 3.0
"""The stress concentration factor that the proof typically finds at a sharp re-entrant corner."""
_COAT_RATIO = 0.6
"""The stress ratio from which the surface of a kept solid is coated."""
_SCALE, _MARGIN = 0.2, 0.03
"""On the true shape: the factor that scales g like the logarithm of a stress, and the margin added to it."""
_START = 0.15
"""The progress by which members have formed. Before that, clearing a corner could cut the only load path."""
_FILLET, _OVERLAP = {2: 6.0, 3: 3.0}, 0.3
"""In elements: the radius of the ball that is kept clear, and how far it reaches past the corner."""


def _kept_surface(grid_model: GridModel) -> Array:
    """Points just outside the kept solids, where they face the free space."""
    space, element = grid_model.model.space, grid_model.grid.cell_size
    if not space.kept:
        return np.zeros((0, grid_model.grid.dim))
    surface = even_patch(space.kept.facets, element / 2)
    assert surface.normals is not None
    points = surface.points + _OVERLAP / 2 * element * surface.normals
    points = points[np.unique(np.floor(3 * points / element), axis=0, return_index=True)[1]]
    return points[space.free.contains(points) & (points <= grid_model.grid.high).all(axis=1)]


def _cells_around(grid_model: GridModel, points: Array) -> Array:
    """(n, 2**dim): the flat indices of the cells whose centres surround each point."""
    index = np.floor(
        (points - grid_model.grid.origin)[:, None] / grid_model.grid.spacing
        + corner_offsets(grid_model.grid.dim)
        - 0.5
    )
    return np.ravel_multi_index(
        tuple(np.moveaxis(index.astype(int), 2, 0)), grid_model.grid.shape, mode="clip"
    )


def _is_apart(grid_model: GridModel, points: Array) -> Array:
    """Mark the points that are over two elements from the loads and all else that must have material."""
    model, radius = grid_model.model, 2 * grid_model.grid.cell_size
    needed = [a.patch.points for a in model.conditions if not isinstance(a, Support) or a.patch.is_singular]
    apart = np.isinf(KDTree(np.vstack([points[:0], *needed])).query(points, distance_upper_bound=radius)[0])
    if kept := model.space.kept:
        apart &= (distances(kept.facets, points, 2 * radius) > radius) & ~kept.contains(points)
    return apart


def _space_corners(grid_model: GridModel) -> Array:
    """Points on the design space's sharp re-entrant corners that the part is free to leave."""
    points = inner_corners(grid_model.model.space.allowed.facets, grid_model.grid.cell_size / 2)
    points = points[(points <= grid_model.grid.high + 1e-6 * grid_model.model.space.diagonal).all(axis=1)]
    return points[_is_apart(grid_model, points)]


def _fillets(grid_model: GridModel, corners: Array, radius: float) -> tuple[Array, Array]:
    """Points in a ball at each corner that reaches just past it, and the index of each point's corner.

    Clearing the corner alone would leave a pocket too small for the grid to resolve.
    """
    grid, dim = grid_model.grid, grid_model.grid.dim
    probes = np.random.default_rng(0).normal(size=(100, dim))
    probes = np.vstack([probes, -probes]) / np.linalg.norm(
        np.vstack([probes, -probes]), axis=1, keepdims=True
    )
    outside = ~grid_model.model.space.allowed.contains(
        (corners[:, None] + 0.2 * grid.cell_size * probes).reshape(-1, dim)
    )
    outward = outside.reshape(-1, len(probes)) @ probes
    outward /= np.linalg.norm(outward, axis=1, keepdims=True) + 1e-9
    centres, points = (
        corners + (radius - _OVERLAP * grid.cell_size) * outward,
        grid.refined(4 - dim).positions(),
    )
    gaps, owners = KDTree(centres).query(points, distance_upper_bound=radius)
    points, owners = points[np.isfinite(gaps)], owners[np.isfinite(gaps)]
    near = (np.linalg.norm(points - corners[owners], axis=1) < 1.4 * radius) & _is_apart(grid_model, points)
    return np.vstack([corners, points[near]]), np.append(np.arange(len(corners)), owners[near])


@dataclass
class Memory:
    hot_corners: Array
    hot_skin: Array
    """Whether each point of a corner, and of the kept solids' surface, has ever been highly stressed."""


class ReentrantCorners(Rule):
    """Marks the highly stressed corners and surfaces on the grid, and constrains them from then on."""

    name = "creases"
    memory: Memory

    def __init__(self, grid_model: GridModel) -> None:
        super().__init__(grid_model)
        self._corners, self._surface = _space_corners(grid_model), _kept_surface(grid_model)
        self._cleared, self._owners = _fillets(
            grid_model, self._corners, _FILLET[grid_model.grid.dim] * grid_model.grid.cell_size
        )
        self._at_corners, self._at_surface = (
            _cells_around(grid_model, self._corners),
            _cells_around(grid_model, self._surface),
        )
        self.memory = Memory(np.zeros(len(self._corners), bool), np.zeros(len(self._surface), bool))

    @classmethod
    def is_wanted(cls, model: Model) -> bool:
        return bool(model.stress_limit)

    def additions(self, iterate: GridStructure | None, continuation: ContinuationState) -> list[Array]:
        """At the start, enclose the kept solids in Gaussians, which form fillets and let a solid grow."""
        kept = self.model.space.kept
        return (
            [enclosing_gaussians(self.grid_model, kept.coverage(self.model.grid))]
            if kept and iterate is None
            else []
        )

    def repairs(self, shape: FittedStructure) -> list[Array]:
        """Enclose the kept solids that are overstressed within, as the bore of a loose pin may be.

        The Gaussians that enclosed them at the start may have sunk into them, and then have no gradient.
        """
        space, grid = self.model.space, self.model.grid
        is_hot = np.log(shape.scaled_stresses.max(axis=1) / self.model.stress_limit + 1e-9) > _MARGIN
        if not (space.kept and len(hot := shape.reference.stress_points.places[is_hot])):
            return []
        hot = hot[~space.free.touches(hot, grid.cell_size)]
        coverage = space.kept.coverage(grid)
        bodies = ndimage.label(coverage > 0, np.ones((3,) * grid.dim))[0]
        cells = ((hot - grid.origin) / grid.spacing - 0.5).T
        coverage = coverage * np.isin(bodies, ndimage.map_coordinates(bodies, cells, order=0, mode="nearest"))
        return [enclosing_gaussians(self.grid_model, coverage)] if coverage.any() else []

    @property
    def judged_points(self) -> Array:
        return self._corners[self.memory.hot_corners]

    def points_to_clear(self, width: float) -> Array:
        """Balls at all the corners, since the stiffest layout would run right through them."""
        return _fillets(self.grid_model, self._corners, 2 * width)[0]

    def evaluate(
        self, structure: Structure, continuation: ContinuationState, penalty_scale: PenaltyScale
    ) -> Evaluation:
        """The fitted mesh resolves fillets and creases, so the true shape only has to clear the corners."""
        memory, stress = self.memory, penalty_scale.use.stress
        if self.model.problem.fatigue:  # it allows a sharp corner only where the part is all but unloaded
            stress = CORNER_FATIGUE * stress
        side = partial(containment_in, structure)
        if not isinstance(structure, GridStructure):
            if not len(corners := self.judged_points):
                return Evaluation()
            return Evaluation(
                constraints=(Constraint(self.name, side(corners, False).scaled(_SCALE, _MARGIN)),)
            )
        if continuation.progress > _START:
            memory.hot_corners |= stress[self._at_corners].max(axis=1) > 1 / _CONCENTRATION
            memory.hot_skin |= stress[self._at_surface].max(axis=1) > _COAT_RATIO
        coated, points_to_clear = (
            self._surface[memory.hot_skin],
            self._cleared[memory.hot_corners[self._owners]],
        )
        responses = (
            side(points, inside)
            for points, inside in ((coated, True), (points_to_clear, False))
            if len(points)
        )
        constraints = tuple(Constraint(self.name, g, True) for g in responses)
        return Evaluation(constraints=constraints, hints=AdaptivityHints((coated,)))
