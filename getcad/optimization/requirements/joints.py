"""A brace needs little stiffness to hold a mode, and the grid gives it that much across a small gap.

No gradient closes the gap, since the grid gains next to nothing by it. So it is welded.
"""

import numpy as np

from getcad.compiled import Array
from getcad.model.model import Model
from getcad.optimization.editing.welds import welds
from getcad.optimization.requirement import Evaluation, Moment, Requirement
from getcad.optimization.requirements.sizes import least_sizes
from getcad.optimization.requirements.soundness import is_tender, sound_needs
from getcad.optimization.structures.grid import Iterate

_FIRST, _LAST = 0.6, 0.96
"""The progress from which members have found their places, and the share of the run up to which."""
_STRAINED = 2.0
"""Times the mean strain energy of the modes that are near their limit."""


class Joints(Requirement):
    name = "joints"
    _exertion = np.zeros(())

    @classmethod
    def is_wanted(cls, model: Model) -> bool:
        return is_tender(model) and bool(model.buckling_limit or model.problem.optimize.minds_vibration)

    def on_grid(self, iterate: Iterate, moment: Moment, found: Evaluation) -> None:
        self._exertion = found.exertion

    def additions(self, iterate: Iterate | None, moment: Moment) -> list[Array]:
        if iterate is None or not self._exertion.ndim or moment.progress < _FIRST or moment.done > _LAST:
            return []
        member = least_sizes(self.model)[0]
        sigma = max(sound_needs(self.model).sigma_floor, 0.4 * member)
        return [welds(iterate, self._exertion > _STRAINED, member, sigma)]
