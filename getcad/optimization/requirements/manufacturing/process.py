"""What the manufacturing rules share. Each gives a measure p of its violation, and a violation ratio r.

    on the grid:        P = c·W·p, where c rises over the continuation, and after it for as long as r > 1
    on the true shape:  P = 4·w·p, and g = ¼·log r with the gradient of ¼·log p, since r has none

Validation checks each rule on the exported file, by an independent method.
"""

from dataclasses import dataclass

import numpy as np

from getcad.model.model import Model
from getcad.optimization.requirement import (
    AdaptivityHints,
    Constraint,
    ContinuationState,
    Evaluation,
    PenaltyScale,
    Rule,
    RunSettings,
)
from getcad.optimization.structures.fitted import FittedStructure, Structure
from getcad.optimization.structures.grid import GridStructure
from getcad.optimization.structures.grid_model import GridModel
from getcad.optimization.structures.structure import Response
from getcad.runtime.compiled import Array

_GROWTH, _MAX_GROWTH = 1.06, 30.0
"""The growth of the weight in each iteration after the continuation that breaks the rule, and in total."""
_SCALE, _ACTIVE_RATIO = 0.25, 0.5
"""The factor that scales log r like the logarithm of a stress, and the r from which g is posed."""
_SHAPE_WEIGHT = 4.0
"""The weight that the penalty keeps on the true shape, as a multiple of w."""


@dataclass
class Memory:
    extra_weight: float = 1.0
    """The factor by which the penalty weight has grown since the end of the continuation."""


class Process(Rule):
    """A manufacturing rule, which is active if the problem sets the key `name`."""

    memory: Memory
    weights: tuple[float, float]
    """The weight c at the start, where it steers the layout, and at the end of the continuation."""

    def __init__(self, grid_model: GridModel) -> None:
        super().__init__(grid_model)
        self.memory = Memory()

    @classmethod
    def is_wanted(cls, model: Model) -> bool:
        return bool(getattr(model.problem.manufacturing, cls.name))

    @classmethod
    def settings_for(cls, model: Model) -> RunSettings:
        return RunSettings(iterations=300, final_move=0.3, extra_iterations=100)

    def violation_of(self, iterate: GridStructure, continuation: ContinuationState) -> tuple[Response, float]:
        """The measure p, as a fraction of the domain's volume; and r, the violation over its tolerance."""
        raise NotImplementedError

    def violating_volume(self, fill: Array) -> float:
        """The volume that breaks the rule at this fill, in elements, as far as the grid alone shows it."""
        return 0.0

    def measures_on(
        self, shape: FittedStructure, penalty: Response, violation_ratio: float
    ) -> list[tuple[Response, float]]:
        """A pair of p and r for each constraint on the true shape. By default it is that of the grid."""
        return [(penalty, violation_ratio)]

    def _judged(self, ratio: float) -> Evaluation:
        merit = 0.5 + float(np.log(ratio)) if ratio > 1 else 0
        return Evaluation(merit=merit, figures={f"{self.name}_flaw": ratio}, is_satisfied=ratio <= 1)

    def evaluate(
        self, structure: Structure, continuation: ContinuationState, penalty_scale: PenaltyScale
    ) -> Evaluation:
        (penalty, violation_ratio), (first, last) = (
            self.violation_of(structure.on_grid, continuation),
            self.weights,
        )
        if isinstance(structure, GridStructure):
            if continuation.progress == 1 and violation_ratio > 1:
                self.memory.extra_weight = min(self.memory.extra_weight * _GROWTH, _MAX_GROWTH)
            weight = first * (last / first) ** continuation.progress
            cost = penalty.scaled(weight * self.memory.extra_weight * penalty_scale.raised_weight)
            return self._judged(violation_ratio) + Evaluation(
                cost,
                weight * penalty_scale.base_weight * penalty.value,
                hints=AdaptivityHints(guards=(self.violating_volume,)),
            )
        measures = self.measures_on(structure, penalty, violation_ratio)
        bounds = (
            measure.scaled(1 / measure.value, float(np.log(ratio)) - 1).scaled(_SCALE)
            for measure, ratio in measures
            if ratio > _ACTIVE_RATIO and measure.value > 0
        )
        return self._judged(max(ratio for _, ratio in measures)) + Evaluation(
            penalty.scaled(_SHAPE_WEIGHT * penalty_scale.base_weight),
            constraints=tuple(Constraint(self.name, bound, True) for bound in bounds),
        )
