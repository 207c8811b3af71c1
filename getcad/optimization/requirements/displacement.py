"""`max_displacement`: a limit on the motion of every loaded point, in every case."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from getcad.analysis.evidence import STIFFER, Evidence
from getcad.analysis.gauges import Gauges
from getcad.checks import Check, check
from getcad.compiled import Array
from getcad.model.model import Model
from getcad.optimization.requirement import Evaluation, Moment, Needs, Requirement
from getcad.optimization.structures.audit import Audit
from getcad.optimization.structures.grid import Iterate
from getcad.optimization.structures.grid_model import GridModel
from getcad.optimization.structures.shape import Shape
from getcad.optimization.structures.structure import Response, Structure

_SHARPNESS = 60
_AIM = 0.995


def largest_motion(structure: Structure, gauges: Gauges, case: int) -> Response:
    """A smooth maximum of the logarithm of the motions in one case."""
    motions = gauges.motions(structure.motions(gauges.points))
    squares = np.maximum((motions[:, :, case] ** 2).sum(axis=1), 1e-300)
    shares, weights = softmax(_SHARPNESS * np.log(squares) / 2), np.zeros_like(motions)
    weights[:, :, case] = motions[:, :, case] * (shares / squares)[:, None]
    slope = structure.weighted_motion(gauges.points, gauges.on_points(weights))
    return slope.scaled(1, float(np.log(squares.max()) / 2 - np.log(shares.max()) / _SHARPNESS) - slope.value)


@dataclass
class Memory:
    correction: float = 1.0
    """The full re-analysis's figure over the quick one's."""


class DisplacementLimit(Requirement):
    name = "max_displacement"
    memory: Memory

    def __init__(self, on: GridModel) -> None:
        super().__init__(on)
        self.memory = Memory(1 + STIFFER[on.model.dim])

    @classmethod
    def is_wanted(cls, model: Model) -> bool:
        return model.problem.optimize.max_displacement is not None

    @classmethod
    def needs_of(cls, model: Model) -> Needs:
        return Needs(true_shape=True)

    def _gauged(self, structure: Structure) -> tuple[Gauges, Array]:
        """With the largest motion of each case."""
        gauges = Gauges(self.model, lambda: structure.outline)
        return gauges, np.linalg.norm(gauges.motions(structure.motions(gauges.points)), axis=1).max(axis=0)

    def least_share(self, solid: Iterate) -> float:
        limit = self.model.problem.optimize.max_displacement or 1.0
        return solid.volume_fraction.value * float(self._gauged(solid)[1].max()) / limit

    def apply(self, structure: Structure, moment: Moment, found: Evaluation) -> None:
        (gauges, largest), limit = (
            self._gauged(structure),
            self.model.problem.optimize.max_displacement or 1.0,
        )
        found.figures[self.name] = float(largest.max())
        excess = np.log(np.maximum(largest, 1e-300) * self.memory.correction / (_AIM * limit))
        for case in np.flatnonzero(excess > excess.max() - 1):
            smooth = largest_motion(structure, gauges, int(case))
            found.require(self.name, smooth.scaled(1, excess[case] - smooth.value), is_limit=True)

    def calibrate(self, shape: Shape, audit: Audit) -> None:
        self.memory.correction = (
            next(self.checks(self.model, audit.evidence)).value / self._gauged(shape)[1].max()
        )

    @classmethod
    def checks(cls, model: Model, evidence: Evidence) -> Iterator[Check]:
        motion, unit = evidence.loaded_motion, model.problem.units
        bound, limit, where = (
            motion.value + motion.error,
            motion.limit,
            evidence.describe(motion.position, motion.case),
        )
        finding = f"a loaded point moves by up to {bound:.4g} {unit} {where}, and the limit is {limit:g}"
        cure = (
            cls.out_of_reach(model, f"raise it to {1.005 * bound:.4g}")
            + "allow more volume, or lower the loads"
        )
        yield check(cls.name, bound, limit, finding, cure)
