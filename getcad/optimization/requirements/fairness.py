"""`fairness`: a price on curvature, which takes the bumps and waists out of members.

Two Gaussians bulge where they overlap end to end, and one alone is a spindle. Neither costs much stiffness.
"""

import numpy as np

from getcad.gaussians import field
from getcad.model.model import Model
from getcad.optimization.requirement import Evaluation, Moment, Needs, Requirement
from getcad.optimization.requirements.perimeter import price_of_material
from getcad.optimization.structures.curvature import Curvature
from getcad.optimization.structures.grid import Iterate
from getcad.optimization.structures.grid_model import GridModel
from getcad.optimization.structures.shape import Shape
from getcad.optimization.structures.structure import Response

_COST = {2: 2.0, 3: 1.0}
"""Half a radian of hollow turning costs as much as so many elements of material."""
_RAMP = 0.5, 0.9
"""The progress over which the cost rises. Before that it would decide the layout."""


class Fairness(Requirement):
    name = "fairness"

    def __init__(self, on: GridModel) -> None:
        super().__init__(on)
        self._curvature = Curvature(on)
        self._cost = _COST[on.grid.dim] * on.model.problem.optimize.fairness

    @classmethod
    def is_wanted(cls, model: Model) -> bool:
        return model.problem.optimize.scheme != "paper" and bool(model.problem.optimize.fairness)

    @classmethod
    def needs_of(cls, model: Model) -> Needs:
        """A Gaussian that makes a whole member cannot make it of steady section."""
        return Needs(detail=2.0)

    def on_grid(self, iterate: Iterate, moment: Moment, found: Evaluation) -> None:
        if share := float(np.interp(moment.progress, _RAMP, (0, 1))):
            value, slope = self._curvature.of(iterate.field)
            price = share * self._cost * price_of_material(iterate, found)
            found.objective += Response(value, by_field=slope).scaled(price)
            found.merit += price * value

    def on_shape(self, shape: Shape, moment: Moment, found: Evaluation) -> None:
        value, slope = self._curvature.of(field.sample(shape.ensemble, self.on.grid))
        gradient = field.sample_gradient(shape.ensemble, self.on.grid, slope)
        found.objective += Response(value, by_parameters=gradient).scaled(
            self._cost / shape.volume_fraction.value
        )
