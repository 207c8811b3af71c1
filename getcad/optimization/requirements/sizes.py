"""`min_member` and `min_hole`. Validation measures them on the files, by a method of its own."""

from dataclasses import dataclass

from getcad.model.model import Model
from getcad.optimization.requirement import Evaluation, Moment, Needs, Requirement
from getcad.optimization.requirements.soundness import bears_itself, is_tender, sound_element
from getcad.optimization.structures.grid import Iterate
from getcad.optimization.structures.grid_model import GridModel
from getcad.optimization.structures.structure import Structure
from getcad.optimization.structures.widths import Widths

_SOUND = {2: (2.0, 0.0), 3: (2.4, 4.0)}
"""In elements: the least member and gap of a tender part. A member that does little would thin to a hair.
In 3D, members that touch each other also leave pits and small holes, whose stress no grid sees,
and the thinnest ones turn into beads."""
_START, _MET = 0.25, 4e-4
"""The progress at which the penalty starts, and the share of the part that may stay too narrow."""
_WEIGHTS = 0.1, 4.0, 300.0
"""Of the penalty when it starts, at the end of the ramp, and at most."""


def least_sizes(model: Model) -> tuple[float, float]:
    """The narrowest member and gap, or zero. Without one, a mechanism's hinges would shrink to points."""
    goal, making = model.problem.optimize, model.problem.manufacturing
    hinge = 3 * model.grid.cell_size * (goal.objective == "mechanism" and goal.scheme != "paper")
    member, hole = (size * sound_element(model) * is_tender(model) for size in _SOUND[model.dim])
    return making.min_member or hinge or member, making.min_hole or hole


@dataclass
class Memory:
    extra_weight: float = 1.0


class Sizes(Requirement):
    """A penalty that starts once members have formed, and rises until the sizes are met."""

    name = "sizes"
    memory: Memory

    def __init__(self, on: GridModel) -> None:
        super().__init__(on)
        self._widths, self.memory = Widths(on, *least_sizes(on.model)), Memory()
        goal, making = on.model.problem.optimize, on.model.problem.manufacturing
        self._is_promised = bool(making.min_member or making.min_hole or goal.objective == "mechanism")
        self._is_on_grid = self._is_promised or on.model.dim == 3 or bears_itself(on.model)

    @classmethod
    def is_wanted(cls, model: Model) -> bool:
        return any(least_sizes(model))

    @classmethod
    def needs_of(cls, model: Model) -> Needs:
        member, hole = least_sizes(model)
        making = model.problem.manufacturing
        width = 1.2 * max(making.min_member or 0, making.min_hole or 0)
        return Needs(renewal_until=1.0, start_width=width, least_sigma=max(0.3 * member, 0.25 * hole))

    def on_grid(self, iterate: Iterate, moment: Moment, found: Evaluation) -> None:
        # On a flat grid, stress sees a neck. Modes and weight do not, and take a small gap for a joint.
        if self._is_on_grid or found.exertion.ndim:
            self.apply(iterate, moment, found)

    def apply(self, structure: Structure, moment: Moment, found: Evaluation) -> None:
        found.figures["size_shortfall"] = 0.0
        if moment.progress < _START:
            return
        penalty, beyond = self._widths.shortfall(structure.ensemble, self._widths.skin(structure.ensemble))
        (first, last, most), volume = _WEIGHTS, structure.volume_fraction.value
        found.figures["size_shortfall"] = beyond = beyond / volume
        is_met = beyond <= _MET or not self._is_promised
        if moment.progress == 1 and not is_met:
            self.memory.extra_weight = min(self.memory.extra_weight * 1.08, most / last)
        weight = (
            self.memory.extra_weight * first * (last / first) ** ((moment.progress - _START) / (1 - _START))
        )
        # Where a limit presses hard, the sizes must press as hard, or they would be traded away.
        found.objective += penalty.scaled((1 + min(found.pressure, 4)) * weight / volume)
        found.merit += 30 * (beyond - _MET) * (not is_met)
        found.settled &= is_met
