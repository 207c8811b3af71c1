"""What the engine knows of a requirement: an objective, a limit or a process rule."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from getcad.analysis.evidence import Evidence
from getcad.checks import Check
from getcad.compiled import Array
from getcad.model.model import Model
from getcad.optimization.structures.audit import Audit
from getcad.optimization.structures.grid import Iterate
from getcad.optimization.structures.grid_model import GridModel
from getcad.optimization.structures.shape import Shape
from getcad.optimization.structures.structure import Response, Structure
from getcad.problem.values import is_given

LIMIT_PRICE = 30.0


@dataclass(frozen=True)
class Needs:
    """Of the run as a whole. It gets the most that any requirement needs."""

    iterations: int = 200
    """On the grid, if the problem gives no number."""
    last_move: float = 1.0
    """The longest step at the end of those, as a share of the usual one. Less also shortens the first."""
    renewal_until: float = np.inf
    """The progress up to which Gaussians may be removed or made. Each such change is a jolt."""
    detail: float = 1.0
    """Times the layout's count of Gaussians, to which they may be split once the members have formed."""
    start_width: float = 0.0
    """The starting layout is made coarse enough for members of this width."""
    least_sigma: float = 0.0
    """A Gaussian that wants to be thinner is removed."""
    sigma_floor: float = 0.0
    """One that wants to be thinner than this is held at it."""
    true_shape: bool = False
    """Whether the run must end on the true shape, because the grid cannot judge this well enough."""
    early_look: bool = False
    """Whether that stage needs an early re-analysis, to find the places that want fine cells."""
    no_films: bool = False
    """Whether material along a wall must be an element deep to count. A film has holes that no grid sees."""
    unmirrored: frozenset[int] = frozenset()
    """Axes along which the best design may be lopsided, though the space and the loads are symmetric."""
    overtime: int = 0
    """Further iterations on the grid, if the problem gives no number and the design is not settled."""

    def __or__(self, other: "Needs") -> "Needs":
        return Needs(
            max(self.iterations, other.iterations),
            min(self.last_move, other.last_move),
            min(self.renewal_until, other.renewal_until),
            max(self.detail, other.detail),
            max(self.start_width, other.start_width),
            max(self.least_sigma, other.least_sigma),
            max(self.sigma_floor, other.sigma_floor),
            self.true_shape or other.true_shape,
            self.early_look or other.early_look,
            self.no_films or other.no_films,
            self.unmirrored | other.unmirrored,
            max(self.overtime, other.overtime),
        )


@dataclass(frozen=True)
class Moment:
    iteration: int
    progress: float
    """Of the band's narrowing, from 0 to 1."""
    done: float
    """The share of the iterations on the grid that is done."""
    pressure: float = 0.0
    """The sum of the limits' multipliers in the last step: the objective's price for tightening them all."""


@dataclass(frozen=True, eq=False)
class Constraint:
    name: str
    response: Response
    """At most zero, and scaled so that 0.01 is about one percent."""
    is_limit: bool = False
    """A limit may be out of reach. It then gives way to the other constraints."""
    price: float = LIMIT_PRICE
    """On the grid: the most that the objective pays for a limit. The others may cost far more."""


@dataclass(eq=False)
class Evaluation:
    """What the requirements make of one design. Each adds its share."""

    figures: dict[str, float] = field(default_factory=dict)
    """For the history, in the problem's units."""
    objective: Response = field(default_factory=lambda: Response(0.0))
    """Scaled to a size of about 1."""
    merit: float = 0.0
    """Lower is better, and 0.01 is about one percent of the objective. Constraints need not add to it."""
    constraints: list[Constraint] = field(default_factory=list)
    worth: Array = field(default_factory=lambda: np.zeros(()))
    """On the grid: how much each element's fill matters to the structure, as a share of the whole."""
    idleness: Array = field(default_factory=lambda: np.zeros(()))
    """On the grid: how far each element's material is a horn, from 0 to 1."""
    exertion: Array = field(default_factory=lambda: np.zeros(()))
    """The strain energy of the modes that matter, over its mean: in each element, or on the free boundary."""
    covered: list[Array] = field(default_factory=list)
    """Points that must stay in the part."""
    spurs: list[Array] = field(default_factory=list)
    """On the grid: tips of material that must go, though no gradient draws them back."""
    guards: list[Callable[[Array], float]] = field(default_factory=list)
    """On the grid: what a fill breaks of a rule, in elements. Idle material that keeps a rule may stay."""
    pressure: float = 0.0
    """As the moment's, with that of limits which are penalties."""
    heat: Array = field(default_factory=lambda: np.zeros(0))
    """On the grid: each cell's stress over its limit, if there is one."""
    settled: bool = True
    """Whether what no constraint expresses is met."""
    is_whole: bool = True
    """On the grid: whether the true shape is one piece that takes all loads, so that it can be analysed."""

    def require(
        self, name: str, response: Response, is_limit: bool = False, price: float = LIMIT_PRICE
    ) -> None:
        self.constraints.append(Constraint(name, response, is_limit, price))

    @property
    def violation(self) -> float:
        return max([0.0, *(constraint.response.value for constraint in self.constraints)])


class Requirement:
    name: ClassVar[str]
    memory: Any = None
    """A dataclass of numbers and arrays: all that it keeps between iterations. Checkpoints store it."""

    def __init__(self, on: GridModel) -> None:
        self.on, self.model = on, on.model

    @classmethod
    def is_wanted(cls, model: Model) -> bool:
        raise NotImplementedError

    @classmethod
    def needs_of(cls, model: Model) -> Needs:
        return Needs()

    def least_share(self, solid: Iterate) -> float:
        """About how much of the domain a part needs for this, judged by the whole space under the loads."""
        return 0.0

    def refuse(self, solid: Iterate) -> None:
        """Raise InputError if the whole space, under the loads, shows that no part can meet this."""

    def apply(self, structure: Structure, moment: Moment, found: Evaluation) -> None:
        """Add to the evaluation. To treat the stages apart, override the next two instead."""

    def on_grid(self, iterate: Iterate, moment: Moment, found: Evaluation) -> None:
        self.apply(iterate, moment, found)

    def on_shape(self, shape: Shape, moment: Moment, found: Evaluation) -> None:
        self.apply(shape, moment, found)

    def additions(self, iterate: Iterate | None, moment: Moment) -> list[Array]:
        """Rows of Gaussians that it wants added: at the start, with no iterate, and at each renewal."""
        return []

    @classmethod
    def checks(cls, model: Model, evidence: Evidence) -> Iterator[Check]:
        """On a re-analysis: of the exported file, and of the true shape before the run may end."""
        return iter(())

    def margins(self, evidence: Evidence) -> list[float]:
        """Of the checks that the run works to."""
        return [check.margin for check in self.checks(self.model, evidence) if check.margin is not None]

    @staticmethod
    def out_of_reach(model: Model, way: str) -> str:
        """How the cure of a missed limit begins. `way` names the limit that the part does meet."""
        longer = "leave out max_iterations, " * is_given(model.problem.optimize.max_iterations)
        return f"the limit could not be met: {way}, which this part meets, or {longer}"

    def calibrate(self, shape: Shape, audit: Audit) -> None:
        """Learn how the full re-analysis of a shape differs from the quick one."""
