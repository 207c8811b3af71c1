"""`fairness`: a penalty on concave curvature, which takes the bumps and waists out of members.

    P = k·asinh(c·w·K/k),   K = (h²/Ω)·∫ Σ (|κ| − κ) dA + a term for creases at kept solids

κ are the principal curvatures. Two Gaussians bulge where they overlap end to end, and one alone is a spindle.
Neither costs much stiffness, so the objective alone would leave them.
"""

import numpy as np

from getcad.gaussians.ensemble import Ensemble
from getcad.model.model import Model
from getcad.optimization.adaptivity.void_filling import void_fillers
from getcad.optimization.measures.curvature import Curvature
from getcad.optimization.measures.surface_angles import WallAngles, excess_penalty
from getcad.optimization.requirement import (
    ContinuationState,
    Evaluation,
    PenaltyScale,
    Rule,
    RunSettings,
    as_penalty,
)
from getcad.optimization.requirements.resolution import feature_unit
from getcad.optimization.structures.fitted import Structure
from getcad.optimization.structures.grid import GridStructure
from getcad.optimization.structures.grid_model import GridModel
from getcad.optimization.structures.structure import Response
from getcad.runtime.compiled import Array

_COST = {2: 2.0, 3: 0.7}
"""c at `fairness` = 1: half a radian of concave turning costs as much as this many elements of material."""
_KNEE = {2: 0.2, 3: 0.025}
"""k at `fairness` = 1: the fraction of the objective from which the penalty grows only logarithmically."""
_PHASE_IN = {2: (0.8, 1.0), 3: (0.5, 0.9)}
"""The progress over which the penalty is phased in. Earlier it would decide the layout; later, bumps stay."""
_SMOOTH, _CREASE_COST = np.cos(np.radians(25)), 6.0
"""The cosine of the largest crease at a kept solid that is not penalized, and the weight of the excess. At a
weight of 4 a crease would cost as much as a fillet."""
_CREASE_DEPTH = 2.0
"""The distance from the level set, in elements, within which a crease's angle is measured."""
_FILL_PROGRESS = 0.55, 0.9
"""The range of progress in which tiny voids are filled."""
_TINY_VOID = {2: 40.0, 3: 150.0}
"""A void of up to this many elements saves less than its curvature costs, which shrinking does not lower."""


def _angle_penalty(cosines: Array) -> tuple[Array, Array]:
    costs, rates = excess_penalty(-_SMOOTH, 0.15)(-cosines)
    return _CREASE_COST * costs, -_CREASE_COST * rates


class Fairness(Rule):
    """The curvature penalty. It also adds void fillers, since no gradient closes a tiny void."""

    name = "fairness"

    def __init__(self, grid_model: GridModel) -> None:
        super().__init__(grid_model)
        self._curvature = Curvature(grid_model)
        self._angles = (
            WallAngles(grid_model, _CREASE_DEPTH * grid_model.grid.cell_size, on_kept=True)
            if grid_model.model.space.kept
            else None
        )
        fineness = feature_unit(grid_model.model) / grid_model.model.grid.cell_size
        self._cost = _COST[grid_model.grid.dim] * fineness**2 * grid_model.model.problem.optimize.fairness
        self._tiny = (
            _TINY_VOID[grid_model.grid.dim] * fineness**2 * min(grid_model.model.problem.optimize.fairness, 2)
        )

    @classmethod
    def is_wanted(cls, model: Model) -> bool:
        return bool(model.problem.optimize.fairing)

    @classmethod
    def settings_for(cls, model: Model) -> RunSettings:
        """Allow twice the Gaussians, since a single one cannot make a member of constant section."""
        return RunSettings(count_factor=2.0)

    def creases(self, ensemble: Ensemble) -> Response:
        """K's crease term. Without it, members would join kept solids in a crease to save a fillet's cost."""
        return (
            self._angles.cost(ensemble, _angle_penalty).scaled(_CREASE_DEPTH**-2)
            if self._angles
            else Response(0.0)
        )

    def penalty_for(self, turning: Response, weight: float) -> Response:
        """P for K = `turning` and w = `weight`. It saturates, as a thin frame turns much for its volume."""
        knee = _KNEE[self.model.dim] * self.model.problem.optimize.fairness
        linear = turning.scaled(self._cost * weight)
        rate = 1 / np.hypot(1, linear.value / knee)
        return linear.scaled(rate, knee * np.arcsinh(linear.value / knee) - rate * linear.value)

    def additions(self, iterate: GridStructure | None, continuation: ContinuationState) -> list[Array]:
        is_due = _FILL_PROGRESS[0] <= continuation.progress <= _FILL_PROGRESS[1]
        if iterate is None or self.model.problem.gaussians.adaptive is False or not is_due:
            return []
        return [void_fillers(iterate, self._tiny)]

    def evaluate(
        self, structure: Structure, continuation: ContinuationState, penalty_scale: PenaltyScale
    ) -> Evaluation:
        if not (factor := float(np.interp(continuation.progress, _PHASE_IN[self.model.dim], (0, 1)))):
            return Evaluation()
        value, gradient = self._curvature.of(structure.on_grid.field)
        turning = Response(value, by_field=gradient) + self.creases(structure.ensemble)
        return as_penalty(self.penalty_for(turning, penalty_scale.base_weight).scaled(factor))
