"""What the stages share: evaluating the requirements, and posing the problem of one step."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from scipy.special import softmax

from getcad.gaussians.ensemble import Ensemble
from getcad.optimization.adaptivity.pruning import boundary_sensitivity
from getcad.optimization.adaptivity.variables import Variables
from getcad.optimization.engine import mma
from getcad.optimization.engine.continuation import Schedule
from getcad.optimization.engine.state import State
from getcad.optimization.requirement import (
    Constraint,
    ContinuationState,
    Criterion,
    Evaluation,
    MaterialUse,
    PenaltyScale,
    Requirement,
    Rule,
)
from getcad.optimization.structures.fitted import Structure
from getcad.optimization.structures.grid import GridStructure
from getcad.optimization.structures.grid_model import GridModel
from getcad.optimization.structures.structure import Response
from getcad.runtime.compiled import Array

_SHARPNESS = 20.0
"""The exponent of the softmax that aggregates the limits when the volume is minimized, and the rate at
which their weight grows with their violation."""
_VOLUME_GAIN, _MAX_EXCESS, _MIN_EXCESS = 0.15, 0.1, {False: -1.0, True: -0.25}
"""In one step the target volume changes by this gain times the highest limit constraint, clipped to these
bounds. The key is whether the part is printed: it must then shrink more slowly, or its supports break."""


class Stage:
    """The base of the stages: the requirements, the schedule and the design variables on one grid."""

    def __init__(
        self, grid_model: GridModel, requirements: Iterable[Requirement], schedule: Schedule
    ) -> None:
        self.grid_model, self.model, self.requirements, self.schedule = (
            grid_model,
            grid_model.model,
            list(requirements),
            schedule,
        )
        self.variables, self.mirrors = Variables(grid_model.model), grid_model.mirrors

    def evaluate(
        self, structure: Structure, continuation: ContinuationState, multiplier_sum: float = 0.0
    ) -> Evaluation:
        """Sum the criteria, and then the rules, whose penalty weights follow from the criteria."""
        criteria = (
            r.evaluate(structure, continuation) for r in self.requirements if isinstance(r, Criterion)
        )
        total = sum(criteria, Evaluation(use=MaterialUse(multiplier=multiplier_sum)))
        weight, is_on_grid = 1 / structure.volume_fraction.value, isinstance(structure, GridStructure)
        if is_on_grid and self.model.problem.optimize.objective == "compliance":
            typical = boundary_sensitivity(structure.on_grid, total.use.sensitivity) or np.inf
            weight = min(1.2 * typical / self.grid_model.cell_fraction, weight)
        rules = (r for r in self.requirements if isinstance(r, Rule) and (is_on_grid or r.on_shape))
        penalty_scale = PenaltyScale(total.use, weight)
        return sum((rule.evaluate(structure, continuation, penalty_scale) for rule in rules), total)

    def gradients(self, state: State, structure: Structure, evaluation: Evaluation) -> Array:
        """The gradients (1 + constraints, n, 5 or 9) of the objective and constraints by the variables."""
        folded = np.array([self.mirrors.fold(structure.gradient(r), state.x) for r in evaluation.responses])
        return self.variables.gradient(Ensemble.from_parameters(state.x), folded)

    def at_fixed_volume(
        self,
        iterate: GridStructure,
        continuation: ContinuationState,
        evaluation: Evaluation,
        fraction: float | None = None,
    ) -> Evaluation:
        """Recast volume minimization as lowering a smooth maximum of the limits at a fixed volume.

        That volume is `fraction`, or else slowly follows the limits. Other objectives are left as they are.
        The linearized limits are too optimistic: a step that traded them for volume directly would oscillate
        and lose members.
        """
        if self.model.problem.optimize.objective != "volume":
            return evaluation
        names = {r.name for r in self.requirements if isinstance(r, Criterion)}
        limits = [c.response for c in evaluation.constraints if c.name in names and c.is_limit]
        others = (c for c in evaluation.constraints if not (c.name in names and c.is_limit))
        values, volume = np.array([limit.value for limit in limits]), iterate.volume_fraction
        weights = softmax(_SHARPNESS * values) if limits else ()
        aggregate = sum(map(Response.scaled, limits, weights), Response(0.0))
        min_excess = _MIN_EXCESS[bool(self.model.problem.manufacturing.overhang_angle)]
        excess = min(values.max(initial=min_excess), _MAX_EXCESS)
        if not fraction:  # a quadratic penalty, without which the rules' rising weights would win
            aggregate = aggregate.scaled(1 + _SHARPNESS * min(values.max(initial=0), 0.5))
        fraction = fraction or volume.value * (1 + _VOLUME_GAIN * excess)
        bound = Constraint("volume", volume.scaled(1 / volume.value, -fraction / volume.value))
        volume_weight = 1 / self.schedule.limit_weight(continuation) - 1
        objective = evaluation.objective + aggregate + volume.scaled(volume_weight / volume.value)
        return replace(evaluation, objective=objective, constraints=(bound, *others))

    def mma_values(self, evaluation: Evaluation, continuation: ContinuationState) -> tuple[Array, Array]:
        """The values for MMA and their scale factors, which cap a limit's multiplier near `limit_weight`."""
        scale = self.schedule.limit_weight(continuation) / mma.Settings.penalty
        weights = np.array([1.0, *(scale if c.is_limit else 1.0 for c in evaluation.constraints)])
        return weights * [response.value for response in evaluation.responses], weights
