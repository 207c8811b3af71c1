"""`volume_fraction`. Each file is checked against it where its volume is measured."""

from getcad.model.model import Model
from getcad.optimization.requirement import Evaluation, Moment, Requirement
from getcad.optimization.structures.grid import Iterate
from getcad.optimization.structures.shape import Shape

_ROOM = {2: 5e-4, 3: 2e-3}
"""Under the limit, for the files' own errors. A finished shape is not scaled afterwards."""


class VolumeLimit(Requirement):
    name = "volume_fraction"

    @classmethod
    def is_wanted(cls, model: Model) -> bool:
        return model.problem.optimize.volume_fraction is not None

    @property
    def _limit(self) -> float:
        return self.model.problem.optimize.volume_fraction or 1.0

    def on_grid(self, iterate: Iterate, moment: Moment, found: Evaluation) -> None:
        found.require(self.name, iterate.volume_fraction.scaled(1 / self._limit, -1))

    def on_shape(self, shape: Shape, moment: Moment, found: Evaluation) -> None:
        room = _ROOM[self.model.dim]
        found.require(self.name, shape.volume_fraction.scaled(1 / self._limit, 2 * room - 1))
        found.settled &= shape.volume_fraction.value <= self._limit * (1 - room / 2)
