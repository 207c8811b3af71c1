"""Under a stress limit, no sharp inner corner where the stress is high: its stress would have no bound.

The space's own corners are left clear, and kept solids are wrapped, so that members join them with a fillet.
"""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from getcad.compiled import Array
from getcad.grid import corner_offsets
from getcad.model.model import Model
from getcad.model.patches import even_patch
from getcad.optimization.editing.collars import collars
from getcad.optimization.requirement import Evaluation, Moment, Requirement
from getcad.optimization.structures.grid import Iterate
from getcad.optimization.structures.grid_model import GridModel
from getcad.optimization.structures.shape import Shape
from getcad.optimization.structures.sides import on_side
from getcad.shapes.body import inner_corners

_SHARP_CORNER = 3.0
"""About how much more stress the re-analysis finds in a sharp inner corner than there is around it."""
_FILLET, _BITE, _COAT = {2: 6.0, 3: 3.0}, 0.3, 0.15
"""In elements: the least radius in a corner, its least distance from it, and the least coat on a solid."""
_FIRST_COAT = 0.3
"""The progress from which it is clear where members meet the kept solids."""
_REGION = 6
"""In elements: on the true shape, the points of one constraint lie in a box of this size."""


def _kept_skin(on: GridModel) -> Array:
    """Points just outside the kept solids, where they face the free space."""
    space, element = on.model.space, on.grid.cell_size
    if not space.kept:
        return np.zeros((0, on.grid.dim))
    skin = even_patch(space.kept.facets, element / 2)
    assert skin.normals is not None
    points = skin.points + _COAT * element * skin.normals
    points = points[np.unique(np.floor(3 * points / element), axis=0, return_index=True)[1]]
    return points[space.free.contains(points) & (points <= on.grid.high).all(axis=1)]


def _cells_around(on: GridModel, points: Array) -> Array:
    index = np.floor((points - on.grid.origin)[:, None] / on.grid.spacing + corner_offsets(on.grid.dim) - 0.5)
    return np.ravel_multi_index(tuple(np.moveaxis(index.astype(int), 2, 0)), on.grid.shape, mode="clip")


def _space_corners(on: GridModel) -> Array:
    """Points on the sharp inner corners of the design space that the part is free to leave."""
    model, grid = on.model, on.grid
    points = inner_corners(model.space.allowed.facets, grid.cell_size / 2)
    points = points[(points <= grid.high + 1e-6 * model.space.diagonal).all(axis=1)]
    if model.space.kept:
        points = points[~model.space.kept.touches(points, grid.cell_size / 2)]
    return points[_is_apart(on, points)]


def _is_apart(on: GridModel, points: Array) -> Array:
    """From all that material must cover."""
    needed = [a.patch.points for a in on.model.actions if a.kind != "support" or a.patch.is_singular]
    reach = 2 * on.grid.cell_size
    return np.isinf(KDTree(np.vstack([*needed, _kept_skin(on)])).query(points, distance_upper_bound=reach)[0])


def _fillets(on: GridModel, corners: Array) -> tuple[Array, Array]:
    """Points in a ball that lies in each corner and just bites into it, and the corner of each.

    Clearing the corner alone would leave a pocket too small for the grid to see.
    """
    grid, dim, radius = on.grid, on.grid.dim, _FILLET[on.grid.dim] * on.grid.cell_size
    probes = np.random.default_rng(0).normal(size=(100, dim))
    probes = np.vstack([probes, -probes]) / np.linalg.norm(
        np.vstack([probes, -probes]), axis=1, keepdims=True
    )
    outside = ~on.model.space.allowed.contains(
        (corners[:, None] + 0.2 * grid.cell_size * probes).reshape(-1, dim)
    )
    outward = outside.reshape(-1, len(probes)) @ probes
    outward /= np.linalg.norm(outward, axis=1, keepdims=True) + 1e-9
    centres, points = corners + (radius - _BITE * grid.cell_size) * outward, grid.refined(4 - dim).positions()
    gaps, owners = KDTree(centres).query(points, distance_upper_bound=radius)
    points, owners = points[np.isfinite(gaps)], owners[np.isfinite(gaps)]
    near = (np.linalg.norm(points - corners[owners], axis=1) < 1.4 * radius) & _is_apart(on, points)
    return np.vstack([corners, points[near]]), np.append(np.arange(len(corners)), owners[near])


@dataclass
class Memory:
    hot_corners: Array
    hot_skin: Array
    """Whether each point has been hot."""


class Creases(Requirement):
    name = "creases"
    memory: Memory

    def __init__(self, on: GridModel) -> None:
        super().__init__(on)
        self._skin, corners = _kept_skin(on), _space_corners(on)
        self._cleared, self._owners = _fillets(on, corners)
        self._at_skin, self._at_corners = _cells_around(on, self._skin), _cells_around(on, corners)
        self._threshold = on.model.problem.gaussians.threshold
        self.memory = Memory(np.zeros(len(corners), bool), np.zeros(len(self._skin), bool))

    @classmethod
    def is_wanted(cls, model: Model) -> bool:
        return bool(model.stress_limit)

    def additions(self, iterate: Iterate | None, moment: Moment) -> list[Array]:
        kept = self.model.space.kept
        return [collars(self.on, kept.coverage(self.model.grid))] if kept and iterate is None else []

    def _sides(self) -> list[tuple[bool, Array]]:
        """The points that belong inside the level set, and those that belong outside."""
        both = (
            (True, self._skin[self.memory.hot_skin]),
            (False, self._cleared[self.memory.hot_corners[self._owners]]),
        )
        return [side for side in both if len(side[1])]

    def on_grid(self, iterate: Iterate, moment: Moment, found: Evaluation) -> None:
        self.memory.hot_corners |= found.heat[self._at_corners].max(axis=1) > 1 / _SHARP_CORNER
        if moment.progress >= _FIRST_COAT:
            self.memory.hot_skin |= found.heat[self._at_skin].max(axis=1) > 1.3 / _SHARP_CORNER
        for inside, places in self._sides():
            found.require(
                self.name, on_side(iterate.ensemble, self._threshold, places, inside), is_limit=True
            )
            found.covered += [places] * inside

    def on_shape(self, shape: Shape, moment: Moment, found: Evaluation) -> None:
        for inside, places in self._sides():
            boxes = np.floor(places / (_REGION * self.on.grid.cell_size))
            regions = np.unique(boxes, axis=0, return_inverse=True)[1]
            for region in np.unique(regions):
                constraint = on_side(shape.ensemble, self._threshold, places[regions == region], inside)
                if constraint.value > -0.5:
                    found.require(self.name, constraint.scaled(0.2), is_limit=inside)
