"""The schedule of a run: its length, and the continuation of the projection, move limit and bounds."""

from dataclasses import dataclass
from functools import cached_property

from getcad.model.model import Model
from getcad.optimization.adaptivity.lattice import start_layout
from getcad.optimization.requirement import ContinuationState, RunSettings
from getcad.problem.values import is_given

_ITERATIONS = 200
"""The default length of the topology stage."""
_CONTINUATION, _MAX_CONTINUATION = 0.7, 450
"""The fraction of the iterations over which the transition band narrows, and their greatest number."""

_DENSITY_FRACTION = 0.25
"""The fraction of the schedule that a start from densities replaces. The rest gets half the iterations."""
_FORMED = 0.35
"""The progress by which the members have formed."""
_MIN_SETTLING = 80
"""No topology settles in fewer iterations than this, so the move limit does not shrink faster."""
_MOVE_HALVING = 25
"""Past the planned length, where penalty weights are high, this many iterations halve the move limit."""

_LIMIT_WEIGHTS = {False: (0.7, 8.0), True: (3.0, 4.0)}
"""The first and last cap on a limit's Lagrange multiplier. The key is whether the objective is the volume,
which only the limits keep from vanishing."""
_SHAPE_ITERATIONS = {2: 50, 3: 40}
"""The planned number of iterations of the shape stage, by dimension."""
_SHAPE_FRACTION = 0.3
"""The greatest fraction of a given `max_iterations` that goes to the shape stage."""


@dataclass(frozen=True)
class Schedule:
    """The parameters of a run as functions of the iteration."""

    model: Model
    run_settings: RunSettings
    is_warm_start: bool = False
    """Whether the run begins from a given design, and therefore skips the continuation."""

    @cached_property
    def starts_from_densities(self) -> bool:
        """Whether the density stage gives the start. It handles overhang, but no other process or size.

        A lattice has no cyclic symmetry, so such a part always starts from densities.
        """
        problem, rules = self.model.problem, self.model.problem.manufacturing
        if self.is_warm_start or problem.optimize.scheme == "paper":
            return False
        has_rule = rules.draw or rules.mill or rules.min_member or rules.min_hole
        is_suited = not (has_rule or problem.gaussians.layout or problem.optimize.objective == "mechanism")
        return bool(rules.overhang_angle or problem.domain.cyclic) or (
            self.run_settings.densities and is_suited
        )

    @property
    def layout(self) -> tuple[int, ...]:
        """The number of cells of the starting lattice along each axis."""
        return start_layout(self.model, self.run_settings.start_width)

    @property
    def shape_iterations(self) -> int:
        """The planned number of iterations of the shape stage, or zero if the run has none."""
        given, most = self.model.problem.optimize.max_iterations, _SHAPE_ITERATIONS[self.model.dim]
        return self.run_settings.shape_stage * (
            min(int(_SHAPE_FRACTION * given), most) if is_given(given) else most
        )

    @property
    def extra_shape_iterations(self) -> int:
        """Further iterations that the shape stage may take while a limit is not met."""
        return 0 if is_given(self.model.problem.optimize.max_iterations) else 2 * self.shape_iterations // 3

    @property
    def default_length(self) -> int:
        return (self.run_settings.iterations or _ITERATIONS) // (1 + self.starts_from_densities)

    @property
    def length(self) -> int:
        """The planned number of iterations of the topology stage."""
        given = self.model.problem.optimize.max_iterations
        if is_given(given):
            return given - self.shape_iterations
        return self.default_length // 3 if self.is_warm_start else self.default_length

    def last_iteration(self, is_connected: bool, is_satisfied: bool) -> int:
        """The iteration at which the topology stage ends at the latest, given the state of the design."""
        if self.shape_iterations:  # that stage cannot analyse a disconnected part, so it gives up iterations
            return self.length + 2 * self.shape_iterations // 3 * (not is_connected)
        may_extend = not is_satisfied and not is_given(self.model.problem.optimize.max_iterations)
        return self.length + self.run_settings.extra_iterations * may_extend

    @property
    def continuation_end(self) -> int:
        """The iteration from which the transition band keeps its final width."""
        fraction = (_CONTINUATION - self._skipped) / (1 - self._skipped)
        return min(int(fraction * self.length), _MAX_CONTINUATION)

    @property
    def _skipped(self) -> float:
        """The fraction of the schedule that a given start, or one from densities, replaces."""
        return _CONTINUATION if self.is_warm_start else _DENSITY_FRACTION * self.starts_from_densities

    def continuation(self, iteration: int) -> ContinuationState:
        progress = min(iteration / self.continuation_end, 1.0) if self.continuation_end else 1.0
        done = min(iteration / min(self.length, 2 * _MAX_CONTINUATION), 1.0)
        if skipped := self._skipped:
            progress = 1 - (1 - progress) * (1 - skipped / _CONTINUATION)
            return ContinuationState(iteration, progress, skipped + (1 - skipped) * done, progress)
        return ContinuationState(iteration, progress, done, min(progress, iteration / _MIN_SETTLING))

    def epsilon(self, continuation: ContinuationState) -> float:
        """The transition band's half-width in φ. It starts wide, so that Gaussians feel distant material."""
        settings = self.model.problem.gaussians
        first = max(0.8 * settings.threshold, settings.epsilon)
        return first * (settings.epsilon / first) ** continuation.progress

    def move_limit(self, continuation: ContinuationState) -> float:
        """MMA's move limit, at most 1. It is raised in a shortened run, which must still get as far."""
        if self.is_warm_start:
            return min(self.run_settings.final_move, 0.3) ** continuation.done
        done = min(continuation.done, self._skipped + continuation.iteration / _MIN_SETTLING)
        boost = max(self.default_length / self.length, 1) ** (0.75 - 0.35 * done)
        boost /= 1 + max(continuation.iteration - self.length, 0) / _MOVE_HALVING * bool(
            self.run_settings.extra_iterations
        )
        return min(boost * self.run_settings.final_move ** (0.25 + 0.75 * done), 1.0)

    def limit_weight(self, continuation: ContinuationState) -> float:
        """The cap on a limit's multiplier. It starts low, or a violated limit would cost all stiffness."""
        first, last = _LIMIT_WEIGHTS[self.model.problem.optimize.objective == "volume"]
        return first * (last / first) ** max(2.5 * continuation.progress - 1.5, 0)

    def budget(self, initial: int, continuation: ContinuationState) -> int:
        """The most Gaussians allowed. More of them early on would give more members, not smoother ones."""
        may_grow = continuation.progress >= _FORMED and not self.model.problem.gaussians.adaptive
        return int(initial * self.run_settings.count_factor) if may_grow else initial

    def pruning_sigma(self, continuation: ContinuationState) -> float:
        """The sigma below which a Gaussian is pruned. It rises from half an element as the run goes on."""
        model, element = self.model, self.model.grid.cell_size
        # A plate-like Gaussian with a smaller sigma than this has a knife edge.
        has_plates = model.dim == 3 and model.flat_axis is None and model.problem.optimize.scheme != "paper"
        plate = 0.85 * element * has_plates
        early, late = min(2 * continuation.progress, 1), min(1.2 * continuation.progress, 1) ** 2
        # A coarsened lattice has no members to spare, so its threshold rises late, when they are in place.
        required = self.run_settings.pruning_sigma * (early if self.layout == model.layout else late)
        return max(0.5 * element, plate * early, required)

    def sigma_floor(self, continuation: ContinuationState) -> float:
        """The lower bound on sigma: just under the pruning threshold, or the requirements' higher floor."""
        return max(
            0.97 * self.pruning_sigma(continuation),
            self.run_settings.sigma_floor * min(1.2 * continuation.progress, 1) ** 2,
        )
