"""`max_displacement`: a limit on the motion of every loaded point, in every case."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from getcad.analysis.evidence import Evidence
from getcad.checks import Check, check
from getcad.compiled import Array
from getcad.model.model import Model
from getcad.optimization.requirement import Evaluation, Moment, Needs, Requirement
from getcad.optimization.structures.audit import Audit
from getcad.optimization.structures.grid import GridModel, Iterate
from getcad.optimization.structures.shape import Shape
from getcad.optimization.structures.structure import Response, Structure

_SHARPNESS = 60
_STIFFER = {2: 0.004, 3: 0.012}
"""Finite elements are too stiff. This is more than the error that the re-analysis allows its compliance."""
_AIM = 0.995


def _loaded_points(model: Model) -> Array:
    return np.vstack([action.patch.points for action in model.validation_actions if action.kind == "load"])


def largest_motion(structure: Structure, points: Array, case: int) -> Response:
    """A smooth maximum of the logarithm of the points' motions in one case."""
    motions = structure.motions(points)
    squares = np.maximum((motions[:, :, case] ** 2).sum(axis=1), 1e-300)
    shares, weights = softmax(_SHARPNESS * np.log(squares) / 2), np.zeros_like(motions)
    weights[:, :, case] = motions[:, :, case] * (shares / squares)[:, None]
    slope = structure.weighted_motion(points, weights)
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
        self._points, self.memory = _loaded_points(on.model), Memory(1 + _STIFFER[on.model.dim])

    @classmethod
    def is_wanted(cls, model: Model) -> bool:
        return model.problem.optimize.max_displacement is not None

    @classmethod
    def needs_of(cls, model: Model) -> Needs:
        return Needs(true_shape=True)

    def _largest(self, structure: Structure) -> Array:
        return np.linalg.norm(structure.motions(self._points), axis=1).max(axis=0)

    def least_share(self, solid: Iterate) -> float:
        limit = self.model.problem.optimize.max_displacement or 1.0
        return solid.volume_fraction.value * float(self._largest(solid).max()) / limit

    def apply(self, structure: Structure, moment: Moment, found: Evaluation) -> None:
        largest, limit = self._largest(structure), self.model.problem.optimize.max_displacement or 1.0
        found.figures[self.name] = float(largest.max())
        excess = np.log(np.maximum(largest, 1e-300) * self.memory.correction / (_AIM * limit))
        for case in np.flatnonzero(excess > excess.max() - 1):
            smooth = largest_motion(structure, self._points, int(case))
            found.require(self.name, smooth.scaled(1, excess[case] - smooth.value), is_limit=True)

    def calibrate(self, shape: Shape, audit: Audit) -> None:
        self.memory.correction = (
            next(self.checks(self.model, audit.evidence)).value / self._largest(shape).max()
        )

    @classmethod
    def checks(cls, model: Model, evidence: Evidence) -> Iterator[Check]:
        points, limit = _loaded_points(model), model.problem.optimize.max_displacement or 1.0
        moved = np.linalg.norm(evidence.field.displacements(points), axis=1)
        point, case = np.unravel_index(moved.argmax(), moved.shape)
        bound, unit = float(moved.max() * (1 + _STIFFER[model.dim])), model.problem.units
        where = evidence.describe(points[point], model.cases[case])
        finding = f"a loaded point moves by up to {bound:.4g} {unit} {where}, and the limit is {limit:g}"
        cure = (
            cls.out_of_reach(model, f"raise it to {1.005 * bound:.4g}")
            + "allow more volume, or lower the loads"
        )
        yield check(cls.name, bound, limit, finding, cure)
