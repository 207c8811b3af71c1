"""A brace needs little stiffness to hold a mode, and the grid gives it that much across a small gap.

Braces would stop short of what they hold, or turn into dashed lines. So such gaps have a price.
"""

import numpy as np
from scipy import ndimage

from getcad.compiled import Array
from getcad.gaussians.points import evaluate, evaluate_gradient
from getcad.model.model import Model
from getcad.optimization.requirement import Evaluation, Moment, Requirement
from getcad.optimization.requirements.perimeter import price_of_material
from getcad.optimization.requirements.sizes import least_sizes
from getcad.optimization.requirements.soundness import is_tender
from getcad.optimization.structures.grid import Iterate
from getcad.optimization.structures.saddles import saddles
from getcad.optimization.structures.structure import Response

_RAMP = 0.3, 0.6
"""The progress over which the price comes in."""
_STRAINED = 1.0
"""Times the mean strain energy of the modes that are near their limit."""
_JOINED, _COST = 1.5, 10.0
"""In thresholds, the field from which a saddle is free; and the price of less, in the least member cubed."""


class Joints(Requirement):
    name = "joints"

    @classmethod
    def is_wanted(cls, model: Model) -> bool:
        return is_tender(model) and bool(model.buckling_limit or model.problem.optimize.minds_vibration)

    def looseness(self, iterate: Iterate, among: Array) -> Response:
        """Of the saddles in some cells. The field is level there, so their motion has no gradient."""
        points = saddles(iterate, among)
        field = evaluate(iterate.ensemble, points)[0]
        lack = np.maximum(np.log(_JOINED * self.model.problem.gaussians.threshold / field), 0)
        gradient = evaluate_gradient(iterate.ensemble, points, -2 * lack / field)
        return Response(float(lack @ lack), by_parameters=gradient)

    def on_grid(self, iterate: Iterate, moment: Moment, found: Evaluation) -> None:
        if found.exertion.ndim and (share := float(np.interp(moment.progress, _RAMP, (0, 1)))):
            model, strained = self.model, ndimage.maximum_filter(found.exertion > _STRAINED, 3)
            cube = (
                least_sizes(model)[0] ** model.dim * len(self.on.mirrors.signs) / model.space.domain.measure
            )
            price = share * _COST * cube * price_of_material(iterate, found)
            cost = self.looseness(iterate, strained).scaled(price)
            found.objective += cost.scaled(1 + min(found.pressure, 4))
            found.merit += cost.value
