"""The interface between the optimizer's engine and the requirements.

A `Criterion` is an objective or a limit on the structural response. A `Rule` judges the geometry, with
penalty weights that are scaled to the criteria. Each returns an `Evaluation`, and the engine adds them up.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from typing import Any, ClassVar

import numpy as np

from getcad.analysis.evidence import Evidence
from getcad.analysis.limits import limit_checks
from getcad.model.model import Model
from getcad.optimization.structures.fitted import FittedStructure, Structure
from getcad.optimization.structures.grid import GridStructure
from getcad.optimization.structures.grid_model import GridModel
from getcad.optimization.structures.structure import Response
from getcad.runtime.compiled import Array


@dataclass(frozen=True)
class RunSettings:
    """What a requirement needs of the whole run. `|` combines two, and takes the more demanding values."""

    iterations: int = 0
    """The topology stage's iterations, if the problem gives no number. Zero leaves the default."""
    final_move: float = 1.0
    """The topology stage's final move limit, relative to the default. Less also lowers the first one."""
    adapt_until: float = np.inf
    """The progress up to which Gaussians may be pruned, split or inserted. Each change upsets convergence."""
    count_factor: float = 1.0
    """The factor by which splitting may raise the number of Gaussians, once the members have formed."""
    start_width: float = 0.0
    """The starting lattice is made coarse enough for members of this width."""
    pruning_sigma: float = 0.0
    """A Gaussian whose sigma falls below this length is pruned."""
    sigma_floor: float = 0.0
    """A lower bound on sigma, at which a Gaussian is held instead of being pruned."""
    shape_stage: bool = False
    """Whether the run must end with the shape stage, because the grid is not accurate enough."""
    drops_thin_layers: bool = False
    """Whether material along a wall must be an element deep to count. The grid misses holes in a film."""
    unmirrored: frozenset[int] = frozenset()
    """Axes along which the best design may be asymmetric, though the space and the loads are symmetric."""
    extra_iterations: int = 0
    """Further iterations while a rule is not met, in a run with no shape stage and no `max_iterations`."""
    densities: bool = False
    """Whether the density method (SIMP) gives a better start than a lattice of Gaussians."""

    def __or__(self, other: "RunSettings") -> "RunSettings":
        return RunSettings(
            max(self.iterations, other.iterations),
            min(self.final_move, other.final_move),
            min(self.adapt_until, other.adapt_until),
            max(self.count_factor, other.count_factor),
            max(self.start_width, other.start_width),
            max(self.pruning_sigma, other.pruning_sigma),
            max(self.sigma_floor, other.sigma_floor),
            self.shape_stage or other.shape_stage,
            self.drops_thin_layers or other.drops_thin_layers,
            self.unmirrored | other.unmirrored,
            max(self.extra_iterations, other.extra_iterations),
            self.densities or other.densities,
        )


@dataclass(frozen=True)
class ContinuationState:
    """How far the run has come. Requirements raise their weights and exponents by it."""

    iteration: int
    progress: float
    """From 0 to 1 as the transition band of the projection narrows. It stays 1 after that."""
    done: float
    """The fraction of the topology stage's iterations that is done."""
    paced_progress: float = 1.0
    """The progress, held back in a short run so that the topology can keep up with it."""


@dataclass(frozen=True, eq=False)
class Constraint:
    name: str
    response: Response
    """The constraint function g ≤ 0, scaled so that 0.01 is a violation of about one percent."""
    is_limit: bool = False
    """Whether it is a limit. A limit may be infeasible, and is then relaxed in favour of the others."""


def _scalar_zero() -> Array:
    return np.zeros(())


@dataclass(frozen=True, eq=False)
class MaterialUse:
    """How the loads use the material in each element of the grid. A scalar stands for all elements."""

    sensitivity: Array = field(default_factory=_scalar_zero)
    """How much the criteria gain from the element's fill, as a fraction of their value."""
    mode_energy: Array = field(default_factory=_scalar_zero)
    """The strain energy of the modes that are near a limit, divided by its mean."""
    stress: Array = field(default_factory=_scalar_zero)
    """The stress ratio: the element's stress divided by the allowed stress."""
    multiplier: float = 0.0
    """The sum of the limits' Lagrange multipliers: the objective's sensitivity to tightening them all."""

    def __add__(self, other: "MaterialUse") -> "MaterialUse":
        return MaterialUse(*(getattr(self, f.name) + getattr(other, f.name) for f in fields(self)))


@dataclass(frozen=True, eq=False)
class AdaptivityHints:
    """What the requirements ask of the pruning and splitting of Gaussians."""

    covered: tuple[Array, ...] = ()
    """Sets of points (n, dim) that must stay inside the part."""
    hanging_tips: tuple[Array, ...] = ()
    """Sets of points (n, dim) on tips of material that must be cut off, since no gradient removes them."""
    guards: tuple[Callable[[Array], float], ...] = ()
    """Each gives the volume, in elements, by which a fill violates a rule. Pruning must not raise it."""
    unloaded_fraction: Array = field(default_factory=_scalar_zero)
    """The degree to which each element's material is unloaded, from 0 to 1."""

    def __add__(self, other: "AdaptivityHints") -> "AdaptivityHints":
        return AdaptivityHints(*(getattr(self, f.name) + getattr(other, f.name) for f in fields(self)))


@dataclass(frozen=True, eq=False)
class Evaluation:
    """What one or more requirements contribute to the optimization problem, for one design."""

    objective: Response = field(default_factory=lambda: Response(0.0))
    """The term of the objective, scaled so that the whole objective is of order 1."""
    merit: float = 0.0
    """Ranks designs: lower is better, and 0.01 is about 1% of the objective. The engine adds violations."""
    constraints: tuple[Constraint, ...] = ()
    figures: dict[str, float] = field(default_factory=dict)
    """Values for the history, in the problem's units."""
    use: MaterialUse = field(default_factory=MaterialUse)
    hints: AdaptivityHints = field(default_factory=AdaptivityHints)
    is_satisfied: bool = True
    """Whether the conditions that no constraint expresses are met."""
    is_connected: bool = True
    """Whether the true shape is one piece that takes all loads, so that the shape stage can analyse it."""

    def __add__(self, other: "Evaluation") -> "Evaluation":
        return Evaluation(
            self.objective + other.objective,
            self.merit + other.merit,
            self.constraints + other.constraints,
            self.figures | other.figures,
            self.use + other.use,
            self.hints + other.hints,
            self.is_satisfied and other.is_satisfied,
            self.is_connected and other.is_connected,
        )

    @property
    def responses(self) -> list[Response]:
        """The objective, and then each constraint."""
        return [self.objective, *(constraint.response for constraint in self.constraints)]

    @property
    def excess(self) -> float:
        """The highest constraint value among the limits. It is negative if all are met with a margin."""
        return max((c.response.value for c in self.constraints if c.is_limit), default=-np.inf)

    @property
    def violation(self) -> float:
        return max([0.0, *(constraint.response.value for constraint in self.constraints)])


@dataclass(frozen=True, eq=False)
class PenaltyScale:
    """What the rules need from the criteria to scale their penalties."""

    use: MaterialUse
    base_weight: float
    """The base penalty weight: about the magnitude of ∂(scaled objective)/∂(volume fraction)."""

    @property
    def raised_weight(self) -> float:
        """That weight, raised with the limits' multipliers so that a rule is not traded away for a limit."""
        return self.base_weight * (1 + min(self.use.multiplier, 4))


class Requirement:
    """An objective, a limit or a rule. `is_wanted` says whether a problem asks for it."""

    name: ClassVar[str]
    memory: Any = None
    """A dataclass of the numbers and arrays kept between iterations. Checkpoints store it under `name`."""

    def __init__(self, grid_model: GridModel) -> None:
        self.grid_model, self.model = grid_model, grid_model.model

    @classmethod
    def is_wanted(cls, model: Model) -> bool:
        raise NotImplementedError

    @classmethod
    def settings_for(cls, model: Model) -> RunSettings:
        return RunSettings()

    def additions(self, iterate: GridStructure | None, continuation: ContinuationState) -> list[Array]:
        """Gaussians (n, 5 or 9) to add. It is asked at the start, with no iterate, and at each adaptation."""
        return []

    def repairs(self, shape: FittedStructure) -> list[Array]:
        """Gaussians to add to a true shape that still violates a limit after many steps."""
        return []

    def points_to_clear(self, width: float) -> Array:
        """Points (n, dim) that the density stage must leave empty, if its members have about this width."""
        return np.zeros((0, self.model.dim))


class Criterion(Requirement):
    """An objective or a limit. A subclass overrides `evaluate`, or else both `on_grid` and `on_shape`."""

    def evaluate(self, structure: Structure, continuation: ContinuationState) -> Evaluation:
        if isinstance(structure, FittedStructure):
            return self.on_shape(structure, continuation)
        return self.on_grid(structure.on_grid, continuation)

    def on_grid(self, iterate: GridStructure, continuation: ContinuationState) -> Evaluation:
        raise NotImplementedError

    def on_shape(self, shape: FittedStructure, continuation: ContinuationState) -> Evaluation:
        raise NotImplementedError

    def needed_fraction(self, solid: GridStructure) -> float:
        """An estimate of the volume fraction that this needs, from the response of the solid design space."""
        return 0.0

    def check_feasible(self, solid: GridStructure) -> None:
        """Raise InputError if the response of the solid design space shows that no part can meet this."""

    def margin(self, evidence: Evidence) -> float:
        """The relative margin by which a proof finds this limit met. It is infinite if there is no limit."""
        margins = (check.margin for check in limit_checks(self.model, evidence) if check.name == self.name)
        return min((margin for margin in margins if margin is not None), default=np.inf)


class Rule(Requirement):
    """A requirement on the geometry: a manufacturing rule or a regularization."""

    on_shape: ClassVar[bool] = True
    """Whether the shape stage applies it too. Some rules only make up for what the grid cannot resolve."""

    @property
    def judged_points(self) -> Array:
        """Points (n, dim) that it keeps in or out of the true shape. With any, it judges arcs too."""
        return np.zeros((0, self.model.dim))

    def evaluate(
        self, structure: Structure, continuation: ContinuationState, penalty_scale: PenaltyScale
    ) -> Evaluation:
        raise NotImplementedError


def as_penalty(penalty: Response) -> Evaluation:
    """A penalty that counts in the objective and in the merit alike."""
    return Evaluation(penalty, penalty.value)
