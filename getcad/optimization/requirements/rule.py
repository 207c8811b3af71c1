"""What the rules of a process share: a penalty that rises until the rule is kept.

Validation measures each on the exported file, by a method of its own.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from getcad.compiled import Array
from getcad.model.model import Model
from getcad.optimization.requirement import Evaluation, Moment, Needs, Requirement
from getcad.optimization.requirements.perimeter import price_of_material
from getcad.optimization.structures.grid import Iterate
from getcad.optimization.structures.grid_model import GridModel
from getcad.optimization.structures.shape import Shape
from getcad.optimization.structures.structure import Response

_RISE, _MOST = 1.06, 30.0
"""Of the weight: for each iteration after the ramp that breaks the rule, and in all."""


@dataclass
class Memory:
    extra_weight: float = 1.0


class Rule(Requirement):
    memory: Memory
    weights: ClassVar[tuple[float, float]]
    """In prices of material: at the start, where it steers the layout, and at the end of the ramp."""

    def __init__(self, on: GridModel) -> None:
        super().__init__(on)
        self.memory = Memory()

    @classmethod
    def is_wanted(cls, model: Model) -> bool:
        return bool(getattr(model.problem.manufacturing, cls.name))

    @classmethod
    def needs_of(cls, model: Model) -> Needs:
        return Needs(iterations=300, last_move=0.3, overtime=100)

    def breach(self, iterate: Iterate, moment: Moment) -> tuple[Response, float]:
        """The penalty, as a share of the domain; and the flaw, over what the run allows itself."""
        raise NotImplementedError

    def broken(self, fill: Array) -> float:
        """In elements, as far as the grid alone shows it."""
        return 0.0

    def _add(self, iterate: Iterate, moment: Moment, found: Evaluation, price: float) -> Response:
        (penalty, flaw), (first, last), memory = self.breach(iterate, moment), self.weights, self.memory
        found.figures[f"{self.name}_flaw"] = flaw
        if moment.progress == 1 and flaw > 1:
            memory.extra_weight = min(memory.extra_weight * _RISE, _MOST)
        found.merit += 0.5 + float(np.log(flaw)) if flaw > 1 else 0
        found.settled &= flaw <= 1
        weight = first * (last / first) ** moment.progress * price
        found.merit += weight * penalty.value
        return penalty.scaled(weight * memory.extra_weight * (1 + min(found.pressure, 4)))

    def on_grid(self, iterate: Iterate, moment: Moment, found: Evaluation) -> None:
        found.objective += self._add(iterate, moment, found, price_of_material(iterate, found))
        found.guards.append(self.broken)

    def on_shape(self, shape: Shape, moment: Moment, found: Evaluation) -> None:
        iterate = Iterate(self.on, shape.ensemble, self.model.problem.gaussians.epsilon)
        cost = self._add(iterate, moment, found, 1 / shape.volume_fraction.value)
        found.objective += Response(cost.value, by_parameters=iterate.gradient(cost))
