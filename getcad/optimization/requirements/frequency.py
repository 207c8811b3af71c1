"""The lowest natural frequency: `min_frequency`, and `objective = "frequency"`."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from getcad.analysis.evidence import Evidence
from getcad.checks import Check, check
from getcad.errors import InputError
from getcad.model.model import Model
from getcad.optimization.requirement import Evaluation, Moment, Needs, Requirement
from getcad.optimization.requirements.modal import blended, exert, modal_needs, price_at, rest_after
from getcad.optimization.structures.audit import Audit
from getcad.optimization.structures.grid import Iterate
from getcad.optimization.structures.grid_model import GridModel
from getcad.optimization.structures.grid_modes import GridModes
from getcad.optimization.structures.shape import Shape
from getcad.optimization.structures.shape_modes import modes_of, vibration_logs, with_mixtures
from getcad.optimization.structures.structure import Response

_AIM = {2: 1.008, 3: 1.015}
_WATCHED = 1.3
_SHARPNESS = 60
_TAPERED = 3.0
"""How much higher than its blank a part may ring, by shedding its own mass."""


def _lowest_of(solid: Iterate) -> float:
    return float(GridModes(solid).vibration().values.min())


def _bound_of(solid: Iterate) -> float:
    """No part is stiffer than the blank, and none is lighter than what it must carry."""
    bare = Iterate(solid.on, solid.ensemble, solid.epsilon)
    bare.mass = solid.on.kept + 1e-6 * solid.on.free
    return _lowest_of(bare)


class Highest(Requirement):
    """The objective."""

    name = "frequency"

    @classmethod
    def is_wanted(cls, model: Model) -> bool:
        return model.problem.optimize.objective == cls.name

    @classmethod
    def needs_of(cls, model: Model) -> Needs:
        return modal_needs(model)

    def _aim_at(self, found: Evaluation, value: float, volume: float) -> None:
        found.figures |= {"objective": value, "volume_fraction": volume}
        found.merit -= 2 * float(np.log(value))

    def on_grid(self, iterate: Iterate, moment: Moment, found: Evaluation) -> None:
        lowest = GridModes(iterate).vibration()
        found.objective = blended(iterate, lowest, moment, found, 0.0)
        self._aim_at(found, float(lowest.values.min()), iterate.volume_fraction.value)

    def on_shape(self, shape: Shape, moment: Moment, found: Evaluation) -> None:
        modes = modes_of(shape, [], True).vibration
        excesses = np.log([mode.eigenvalue / modes[0].eigenvalue for mode in modes])
        exert(shape, modes, excesses, found)
        pairs = zip(vibration_logs(shape, modes), softmax(_SHARPNESS * excesses))
        found.objective = sum((response.scaled(share) for response, share in pairs), Response(0.0))
        self._aim_at(found, modes[0].value, shape.volume_fraction.value)


@dataclass
class Memory:
    lowest: float
    looked: int = -1
    """The frequency that was last found, and in which iteration."""
    correction: float = 1.005
    """The quick analysis's lowest frequency, over the full one's less its error."""


class FrequencyLimit(Requirement):
    name = "min_frequency"
    memory: Memory

    def __init__(self, on: GridModel) -> None:
        super().__init__(on)
        self._limit = on.model.problem.optimize.min_frequency or 1.0
        self.memory = Memory(self._limit)

    @classmethod
    def is_wanted(cls, model: Model) -> bool:
        return model.problem.optimize.min_frequency is not None

    @classmethod
    def needs_of(cls, model: Model) -> Needs:
        return modal_needs(model)

    def least_share(self, solid: Iterate) -> float:
        return solid.volume_fraction.value * min(self._limit / _lowest_of(solid), 1) ** 2

    def refuse(self, solid: Iterate) -> None:
        bound, own = _bound_of(solid), _lowest_of(solid)
        if (reach := min(bound, _TAPERED * own)) < self._limit:
            raise InputError(
                f"optimize.min_frequency: {self._limit:g} Hz is out of reach: the solid blank rings at "
                f"{own:.4g} Hz, and shedding its own mass could give {reach:.3g} Hz at most; "
                f"lower it, or {_stiffer(self.model)}"
            )

    def on_grid(self, iterate: Iterate, moment: Moment, found: Evaluation) -> None:
        memory, aim = self.memory, _AIM[self.model.dim] ** 3 * self._limit
        waited, rest = moment.iteration - memory.looked, rest_after(2 * np.log(aim / memory.lowest))
        if not rest or waited > rest:
            lowest = GridModes(iterate).vibration(waited > 1)
            memory.lowest, memory.looked = float(lowest.values.min()), moment.iteration
            if memory.lowest < _WATCHED * aim:
                excess = 2 * float(np.log(aim / memory.lowest))
                found.require(
                    self.name,
                    blended(iterate, lowest, moment, found, excess).scaled(1, excess),
                    True,
                    price_at(self.model, moment),
                )
        found.figures[self.name] = memory.lowest

    def on_shape(self, shape: Shape, moment: Moment, found: Evaluation) -> None:
        aim, modes = (
            _AIM[self.model.dim] * self._limit * self.memory.correction,
            modes_of(shape, [], True).vibration,
        )
        found.figures[self.name] = modes[0].value
        count = len(modes := [mode for mode in modes if mode.value < _WATCHED * aim])
        modes = with_mixtures(modes)
        excesses = 2 * np.log([aim / mode.value for mode in modes])
        exert(shape, modes[:count], excesses, found)
        for response, excess in zip(vibration_logs(shape, modes), excesses):
            found.require(self.name, response.scaled(1, excess - response.value), is_limit=True)

    def calibrate(self, shape: Shape, audit: Audit) -> None:
        assert audit.evidence.vibration
        quick = modes_of(shape, [], True).vibration[0].value
        self.memory.correction = float(np.clip(quick / audit.evidence.vibration.bound, 0.9, 1.25))

    @classmethod
    def checks(cls, model: Model, evidence: Evidence) -> Iterator[Check]:
        limit, mode = model.problem.optimize.min_frequency or 1.0, evidence.vibration
        assert mode
        finding = (
            f"the part vibrates{' out of its plane' * mode.out_of_plane} at {mode.value:.4g} Hz, moving most "
            f"{evidence.describe(mode.position)}, and the limit is {limit:g}"
        )
        cure = cls.out_of_reach(model, f"lower it to {0.995 * mode.bound:.4g}") + _stiffer(model)
        yield check(cls.name, mode.bound, limit, finding, cure, at_least=True)


def _stiffer(model: Model) -> str:
    return (
        "allow more room or volume, or carry less mass" + ", or raise domain.thickness" * model.is_free_sheet
    )
