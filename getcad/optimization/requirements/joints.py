"""A brace needs little stiffness to hold a mode, and the grid gives it that much across a small gap.

Braces would stop short of what they hold, or turn into dashed lines. So such gaps have a price. So have
the hinges that a rule on overhang makes in a flat part, by driving a crown through the member above it.
"""

import numpy as np
from scipy import ndimage

from getcad.compiled import Array
from getcad.gaussians.points import evaluate, evaluate_gradient
from getcad.model.model import Model
from getcad.optimization.requirement import Evaluation, Moment, Requirement
from getcad.optimization.requirements.perimeter import price_of_material
from getcad.optimization.requirements.sizes import least_sizes
from getcad.optimization.requirements.soundness import fine_element, is_tender
from getcad.optimization.structures.grid import Iterate
from getcad.optimization.structures.saddles import saddles
from getcad.optimization.structures.structure import Response

_RAMP = 0.3, 0.6
"""The progress over which the price comes in."""
_STRAINED, _LOADED = 1.0, 0.3
"""Times the mean strain energy of the modes that are near their limit, and times that of the loads."""
_JOINED, _COST = 1.5, 10.0
"""In thresholds, the field from which a saddle is free; and the price of less, in the least member cubed."""
_AGAINST_RULE = 10.0
"""Times that price, since a rule's own rises until it is kept."""


def _has_flat_arches(model: Model) -> bool:
    return model.dim == 2 and bool(model.problem.manufacturing.overhang_angle)


class Joints(Requirement):
    name = "joints"

    @classmethod
    def is_wanted(cls, model: Model) -> bool:
        has_modes = is_tender(model) and (model.buckling_limit or model.problem.optimize.minds_vibration)
        return bool(has_modes) or _has_flat_arches(model)

    def looseness(self, iterate: Iterate, among: Array) -> Response:
        """Of the saddles in some cells. The field is level there, so their motion has no gradient."""
        points = saddles(iterate, among)
        field = evaluate(iterate.ensemble, points)[0]
        lack = np.maximum(np.log(_JOINED * self.model.problem.gaussians.threshold / field), 0)
        gradient = evaluate_gradient(iterate.ensemble, points, -2 * lack / field)
        return Response(float(lack @ lack), by_parameters=gradient)

    def on_grid(self, iterate: Iterate, moment: Moment, found: Evaluation) -> None:
        model, strained = self.model, found.exertion > _STRAINED
        if not (weight := _COST * float(np.interp(moment.progress, _RAMP, (0, 1)))):
            return
        if _has_flat_arches(model):
            mean = np.vdot(iterate.energies, iterate.density) / (iterate.density.sum() + 1e-300)
            strained, weight = strained | (iterate.energies > _LOADED * mean), weight * _AGAINST_RULE
        if strained.any():
            size = least_sizes(model)[0] or 2 * fine_element(model)
            share = size**model.dim * len(self.on.mirrors.signs) / model.space.domain.measure
            cost = self.looseness(iterate, ndimage.maximum_filter(strained, 3))
            cost = cost.scaled(weight * share * price_of_material(iterate, found))
            found.objective += cost.scaled(1 + min(found.pressure, 4))
            found.merit += cost.value
