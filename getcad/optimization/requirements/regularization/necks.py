"""A penalty on thin necks and small gaps that are strained, which the grid mistakes for solid connections.

    P = c·W·(d^dim/Ω)·Σ max(log(1.5·T/φᵢ), 0)², over the saddle points of φ, for the minimum member width d

A brace needs little stiffness to restrain a mode, so it would stop short or break into dashes. In 2D, the
overhang rule makes hinges by driving the crown of an arch through the member above it. And a member that only
supports printed layers has no strain to keep it whole, so in a printed part every neck counts.
"""

import numpy as np
from scipy import ndimage

from getcad.gaussians.points import evaluate, evaluate_gradient
from getcad.model.model import Model
from getcad.optimization.measures.saddles import saddles
from getcad.optimization.requirement import ContinuationState, Evaluation, PenaltyScale, Rule, as_penalty
from getcad.optimization.requirements.resolution import feature_unit, is_flaw_sensitive, least_sizes
from getcad.optimization.structures.fitted import Structure
from getcad.optimization.structures.grid import GridStructure
from getcad.optimization.structures.structure import Response
from getcad.runtime.compiled import Array

_PHASE_IN = {True: (0.3, 0.6), False: (0.7, 0.9)}
"""The progress over which the penalty is phased in: with modes, and else after the layout."""
_MODE_ENERGY, _LOAD_ENERGY = 1.0, 0.3
"""A cell is strained above these multiples of the mean strain energy: of critical modes, and of the loads."""
_JOINED, _COST = 1.5, 10.0
"""The φ/T from which a saddle is not penalized, and the weight c."""
_PRINT_COST = 300.0
"""The weight c under the overhang rule, whose own weight is high."""


def _counts_loads(model: Model) -> bool:
    """Whether necks that the static loads strain are penalized.

    In 3D the minimum sigma and sizes keep those whole, and a mechanism needs its hinges.
    """
    goal = model.problem.optimize
    return (
        model.dim == 2
        and goal.scheme != "paper"
        and goal.objective != "mechanism"
        and bool(model.problem.load)
    )


class NeckPenalty(Rule):
    """The penalty on necks. The fitted mesh resolves them, so it acts there only in a printed part."""

    name = "joints"

    @classmethod
    def is_wanted(cls, model: Model) -> bool:
        has_modes = is_flaw_sensitive(model) and (
            model.buckling_limit or model.problem.optimize.minds_vibration
        )
        return bool(has_modes or model.problem.manufacturing.overhang_angle) or _counts_loads(model)

    def neck_deficit(self, iterate: GridStructure, among: Array) -> Response:
        """The sum in P over the saddles in marked cells. ∇φ = 0 there, so their shift adds no gradient."""
        points = saddles(iterate, among)
        field = evaluate(iterate.ensemble, points)[0]
        deficit = np.maximum(np.log(_JOINED * self.model.problem.gaussians.threshold / field), 0)
        gradient = evaluate_gradient(iterate.ensemble, points, -2 * deficit / field)
        return Response(float(deficit @ deficit), by_parameters=gradient)

    def evaluate(
        self, structure: Structure, continuation: ContinuationState, penalty_scale: PenaltyScale
    ) -> Evaluation:
        model, is_printed = self.model, self.model.problem.manufacturing.overhang_angle
        if not (is_printed or isinstance(structure, GridStructure)):
            return Evaluation()
        iterate, strained = structure.on_grid, penalty_scale.use.mode_energy > _MODE_ENERGY
        size = least_sizes(model)[0] or 2 * feature_unit(model)
        is_early = bool(penalty_scale.use.mode_energy.ndim)
        weight = _COST * float(np.interp(continuation.progress, _PHASE_IN[is_early], (0, 1)))
        if is_printed:
            weight, strained = _PRINT_COST, np.ones(iterate.fill.shape, bool)
        elif model.dim == 2:
            size = max(size, 2 * self.grid_model.grid.cell_size)
        if weight and _counts_loads(model) and not is_printed:
            mean = np.vdot(iterate.energies, iterate.density) / (iterate.density.sum() + 1e-300)
            strained = strained | (iterate.energies > _LOAD_ENERGY * mean)
        if not (weight and strained.any()):
            return Evaluation()
        volume = size**model.dim * len(self.grid_model.mirrors.signs) / model.space.domain.measure
        cost = self.neck_deficit(iterate, ndimage.maximum_filter(strained, 3))
        return as_penalty(cost.scaled(weight * volume * penalty_scale.raised_weight))
