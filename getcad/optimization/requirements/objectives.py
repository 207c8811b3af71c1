"""The objectives. Each is scaled by its own value, so that its gradient is a share of it."""

import numpy as np

from getcad.model.model import Model
from getcad.optimization.requirement import Evaluation, Moment, Needs, Requirement
from getcad.optimization.requirements.soundness import bears_itself, is_tender, sound_needs
from getcad.optimization.structures.grid import Iterate
from getcad.optimization.structures.structure import Response, Structure

_STIFFNESS_SHARE = 0.05
"""A little stiffness keeps the members of a lightest part from fraying at their ends."""


def _aim_at(found: Evaluation, structure: Structure, value: float, merit: float, work: Response) -> None:
    """`work` tells which material is of use."""
    found.figures |= {"objective": value, "volume_fraction": structure.volume_fraction.value}
    found.merit += merit
    if work.by_fill is not None:
        found.worth = np.abs(work.by_fill)
    if (
        isinstance(structure, Iterate)
        and structure.model.accelerations.any()
        and not structure.model.problem.output_port
    ):
        # A member whose weight costs what its stiffness gains is still in use, and a horn's weight is no use.
        found.worth = (
            structure.energies * structure.stiffness_slope / np.vdot(structure.energies, structure.stiffness)
        )


class _Objective(Requirement):
    @classmethod
    def is_wanted(cls, model: Model) -> bool:
        return model.problem.optimize.objective == cls.name


class Stiffest(_Objective):
    name = "compliance"

    @classmethod
    def needs_of(cls, model: Model) -> Needs:
        is_frail = bears_itself(model) and is_tender(model)
        return sound_needs(model) | Needs(last_move=0.3) if is_frail else Needs()

    def apply(self, structure: Structure, moment: Moment, found: Evaluation) -> None:
        value = structure.compliance.value
        found.objective = structure.compliance.scaled(1 / value)
        _aim_at(found, structure, value, float(np.log(value)), found.objective)


class Lightest(_Objective):
    name = "volume"

    def apply(self, structure: Structure, moment: Moment, found: Evaluation) -> None:
        volume, work = structure.volume_fraction, structure.compliance.scaled(1 / structure.compliance.value)
        found.objective = volume.scaled(1 / volume.value) + work.scaled(_STIFFNESS_SHARE)
        _aim_at(found, structure, volume.value, float(np.log(volume.value)), work)


class Mechanism(_Objective):
    name = "mechanism"

    @classmethod
    def needs_of(cls, model: Model) -> Needs:
        return Needs(renewal_until=1.0)

    def apply(self, structure: Structure, moment: Moment, found: Evaluation) -> None:
        # The output starts near zero and changes sign, so the input's motion sets the scale.
        weight = (
            np.abs(self.model.body_forces).sum()
            * self.model.space.domain.measure
            * structure.volume_fraction.value
        )
        force, output = (
            np.abs(self.on.conditions.forces).sum() * self.on.copies + weight,
            structure.output_motion,
        )
        found.objective = output.scaled(-force / (0.2 * structure.compliance.value))
        merit = -float(np.log(output.value)) if output.value > 0 else np.inf
        _aim_at(found, structure, output.value, merit, found.objective)
