"""Material covers every load, spring and point support, and joins all that the problem names.

Stiffness alone does not see to that: on a grid, a half-filled element carries a load that would miss the
real part.
"""

from dataclasses import dataclass

import numpy as np

from getcad.compiled import Array
from getcad.model.model import Model
from getcad.model.patches import boundary_patch, footprint
from getcad.optimization.editing.collars import collars
from getcad.optimization.editing.tethers import loose_places, tethers
from getcad.optimization.requirement import Evaluation, Moment, Requirement
from getcad.optimization.structures.grid import Iterate
from getcad.optimization.structures.grid_model import GridModel
from getcad.optimization.structures.sides import on_side
from getcad.optimization.structures.structure import Structure

_BARE = 0.1
_FIRST_TETHER = 0.6
"""The progress by which stiffness has shown what it has no use for."""


def contact_points(on: GridModel) -> Array:
    """Points that must lie in the part: each such place, and the material one element around it."""
    model, grid = on.model, on.grid
    space, slack = model.space, 1e-6 * model.space.diagonal
    found = [np.zeros((0, grid.dim))]
    for action in model.actions:
        if action.kind != "support" or action.patch.order == 0:
            patch, depth = action.patch, grid.cell_size
            if patch.is_singular:
                found.append(footprint(patch, space.allowed.touches, depth, slack)[0])
            else:
                found += [
                    patch.points,
                    *([] if patch.normals is None else [patch.points - depth * patch.normals]),
                ]
                found += [boundary_patch(patch.body.facets, depth / 2).points] if patch.body else []
    points = np.concatenate(found)
    points = points[(points <= grid.high + slack).all(axis=1)]
    if space.kept:
        points = points[~space.kept.touches(points, 0.05 * grid.cell_size)]
    return points


@dataclass
class Memory:
    tethers: Array
    """Points along the bars that tie in what stiffness left loose."""


class Cover(Requirement):
    name = "cover"
    memory: Memory

    def __init__(self, on: GridModel) -> None:
        super().__init__(on)
        self._points = contact_points(on)
        self.memory = Memory(self._points[:0])

    @classmethod
    def is_wanted(cls, model: Model) -> bool:
        return model.problem.optimize.scheme != "paper"

    def apply(self, structure: Structure, moment: Moment, found: Evaluation) -> None:
        if len(points := np.vstack([self._points, self.memory.tethers])):
            found.covered.append(points)
            cover = on_side(structure.ensemble, self.model.problem.gaussians.threshold, points)
            found.require(self.name, cover)
            found.is_whole = cover.value < _BARE

    def additions(self, iterate: Iterate | None, moment: Moment) -> list[Array]:
        if iterate is None:
            bodies = [action.patch.body for action in self.model.actions if action.kind != "support"]
            return [collars(self.on, body.coverage(self.model.grid)) for body in bodies if body]
        if moment.progress < _FIRST_TETHER:
            return []
        rows, points = tethers(iterate)
        self.memory.tethers = np.vstack([self.memory.tethers, points])
        return [rows]

    def on_grid(self, iterate: Iterate, moment: Moment, found: Evaluation) -> None:
        self.apply(iterate, moment, found)
        if moment.progress == 1 and loose_places(iterate)[1]:
            found.merit, found.settled, found.is_whole = found.merit + 10, False, False
