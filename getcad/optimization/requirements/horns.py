"""Under a limit or a rule on overhang, material that carries nothing costs more than its weight.

A horn, the end of a Gaussian that runs on past a joint, weighs too little to go by itself.
"""

import numpy as np
from scipy import ndimage

from getcad.model.model import Model
from getcad.optimization.requirement import Evaluation, Moment, Requirement
from getcad.optimization.structures.grid import Iterate
from getcad.optimization.structures.grid_stress import hollowness
from getcad.optimization.structures.shape import Shape
from getcad.optimization.structures.structure import Response

_IDLE_WORK = 0.1
"""Of the typical strain energy: a third of the typical stress."""
_COST = 4.0
_START = 0.4
"""The progress from which the cost rises. Before that, idle material may yet find work."""


class Horns(Requirement):
    name = "horns"

    @classmethod
    def is_wanted(cls, model: Model) -> bool:
        goal = model.problem.optimize
        return (
            bool(goal.limits or goal.minds_vibration or model.problem.manufacturing.overhang_angle)
            and goal.objective != "mechanism"
        )

    def on_grid(self, iterate: Iterate, moment: Moment, found: Evaluation) -> None:
        """Which material is idle is taken as given, as a price list is."""
        solid = iterate.density > 0.5
        if moment.progress <= _START or not solid.any():
            return
        work = iterate.energies * solid
        work = work / (np.median(work[solid]) + 1e-300) + found.exertion * solid
        idleness = np.exp(-ndimage.maximum_filter(work, 3) / _IDLE_WORK)
        cost = _COST * min(2 * (moment.progress - _START) / (1 - _START), 1) / iterate.density.sum()
        found.idleness = idleness * solid * self.on.free
        # Idle material in a hollow is a fillet, and may stay.
        prices = (
            cost
            * self.on.free
            * idleness
            * ndimage.maximum_filter(solid, 3)
            * (hollowness(iterate.density - 0.5) < 0)
        )
        found.objective += Response(float(np.vdot(prices, iterate.fill)), prices)
        if len(self.on.cut):
            found.objective += iterate.films().scaled(3 * cost / self.on.cell_share)

    def on_shape(self, shape: Shape, moment: Moment, found: Evaluation) -> None:
        skin, step = shape.free_boundary, 0.3 * self.on.grid.cell_size
        if not len(skin.points):
            return
        inside = skin.points - step * shape.level.offsets(skin.points)[1]
        work = shape.analysis.field.von_mises(inside).max(axis=1) ** 2
        idleness = np.exp(
            -(work / (np.average(work, weights=skin.sizes) + 1e-300) + found.exertion) / _IDLE_WORK
        )
        normals = [
            shape.level.offsets(skin.points + step * side)[1] @ side
            for side in np.kron([[1], [-1]], np.eye(self.model.dim))
        ]
        prices = (
            _COST
            * skin.sizes
            * idleness
            * (np.sum(normals, axis=0) > 0)
            * self.model.thickness
            / shape.part.volume
        )
        found.objective += Response(
            0.0, by_parameters=(prices @ shape.advances).reshape(len(shape.ensemble), -1)
        )
