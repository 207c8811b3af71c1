"""The shape stage, which moves the true boundary in small steps until the design passes the proof.

It works in rounds. Each meshes the shape, and then morphs that mesh with the boundary for some steps. The
first steps improve the objective, and may violate the limits a little. The later ones mainly restore
feasibility. Rounds use drafts of the proof (one mesh, one solve) until the limits are met. Only a shape that
has had the full proof can be the result. Distances "in elements" are in cells of the grid.
"""

import time
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from scipy import sparse

from getcad.analysis.proof import Proof, proof_of
from getcad.analysis.sources import as_drafted, as_exported
from getcad.errors import GeometryError, InputWarning, SolverError
from getcad.extraction.part import Part, part_from
from getcad.gaussians.ensemble import Ensemble
from getcad.geometry.arc_spline import ArcSpline
from getcad.optimization.engine import boundary_step, mma
from getcad.optimization.engine.continuation import Schedule
from getcad.optimization.engine.stage import Stage
from getcad.optimization.engine.state import State
from getcad.optimization.requirement import ContinuationState, Criterion, Evaluation, Requirement
from getcad.optimization.structures.fitted import Distorted, FittedStructure
from getcad.optimization.structures.grid_model import GridModel
from getcad.runtime.compiled import Array, serial_blas

_IMPROVING = {2: 0.5, 3: 0.3}
"""The fraction of the stage's planned iterations that improve the objective."""
_STEADY_CHANGE, _STEADY_STEPS = 4e-3, 6
"""Improving ends early if the objective changes by less than this fraction over this many steps."""
_ROUND_STEPS, _MAX_DRIFT, _PROOF_DRIFT = 8, 1.2, 0.25
"""The most steps on one mesh, the drift that ends a round, and the drift under which a full proof may follow.
The drift is how far the boundary has moved since it was meshed, in elements."""
_SHORT_DRIFT = 0.8
"""The drift limit with no extra iterations. A far-morphed mesh can hide a notch, which is slow to repair."""
_RADII = 0.02, 0.15, 0.6
"""The smallest, first and largest trust radius: how far the objective moves the boundary, in elements."""
_MODEL_ERRORS = 0.04, 0.005
"""The error allowed in the linearized limits over one step: while improving, and while restoring."""
_MULTIPLIER_CAPS = 6.0, 30.0
"""The cap on the sum of the limits' multipliers, likewise. While it is low, a notch is repaired locally."""
_ROTATION, _MIN_WEIGHT = 2.0, 0.3
"""In the step's metric, a rotation of the boundary by one radian counts as a displacement of this many
elements. Where the stress is low both count less, down to this fraction."""
_OBJECTIVE_WEIGHT = 0.1
"""The objective's weight while restoring feasibility. Each further change could bring a new flaw."""
_RESERVE = 5
"""The number of iterations reserved for repairing what a late proof finds."""
_MAX_WORSENING = 0.15
"""A step that adds more than this to the constraint violation is rejected."""
_COLLAPSE = 1.0
"""A round that adds more than this is undone. It has pinched a member, which the morphed mesh hid."""
_THICKENING, _MAX_FAILURES = 1.02, 3
"""The factor on the sigmas of a shape that cannot be meshed, and how many failures in a row end the run."""
_MARGINS = {2: (0.012, 0.04), 3: (0.03, 0.08)}
"""The relative margin to the limits that the steps aim at, and the largest at which a limit is active."""
_REFINE_ABOVE = 0.85
"""Drafts are refined where an earlier one may have exceeded this fraction of the stress limit."""


@dataclass
class Memory:
    """What the stage keeps. `done` and `proofs` count its iterations and its full proofs."""

    drafting: int
    """The iteration of this stage up to which steps improve the objective."""
    done: int = 0
    proofs: int = 0
    failures: int = 0
    """How many shapes in a row could not be meshed or solved."""
    has_passed: bool = False
    is_repaired: bool = False
    is_ready: bool = False
    """Whether the next round begins with a full proof."""
    fine: Array = field(default_factory=lambda: np.zeros(0))
    """Mesh refinements for the drafts, (n, dim + 1): a point, and the element size there."""
    sound: Array = field(default_factory=lambda: np.zeros(0))
    violation: float = np.inf
    """The last x that could be meshed and solved, and its highest constraint."""
    reach: float = _RADII[1]
    """The trust radius, in elements."""
    cuts: Array = field(default_factory=lambda: np.zeros(0))
    """The cutting planes of the last steps, as `boundary_step` gives them."""
    promising: Array = field(default_factory=lambda: np.zeros(0))
    promise: float = np.inf
    """The best x since the last proof, and its merit. If the iterations run out, it gets the final proof."""
    audited: Array = field(default_factory=lambda: np.zeros(0))
    """The best x that has had a full proof. The remaining fields are its merit and its figures."""
    merit: float = np.inf
    objective: float = 0.0
    volume_fraction: float = 0.0
    regular_compliance: float = 0.0


class ShapeStage(Stage):
    """Shape optimization on a body-fitted mesh, by sequential quadratic programming with a trust region."""

    def __init__(
        self, grid_model: GridModel, requirements: Iterable[Requirement], schedule: Schedule
    ) -> None:
        super().__init__(grid_model, requirements, schedule)
        improving = int(_IMPROVING[grid_model.grid.dim] * schedule.shape_iterations) // (
            3 if schedule.is_warm_start else 1
        )
        self.memory = Memory(improving, fine=np.zeros((0, grid_model.grid.dim + 1)))
        self._current: tuple[FittedStructure, Evaluation] | None = None
        self._steps, self._is_rejected = 0, False
        self._max_reach = _RADII[2]
        self._failure = "no iterations were left for it"

    @property
    def is_within_round(self) -> bool:
        """Whether a mesh is being morphed. It could not be rebuilt, so no checkpoint is written then."""
        return self._current is not None

    @property
    def has_passed(self) -> bool:
        """Whether a proof has found all limits met."""
        return self.memory.has_passed

    def fraction_done(self) -> float:
        """An estimate of the stage's progress: half for improving, and half the remainder for each proof."""
        memory = self.memory
        return (
            1 - 0.5 ** (memory.proofs + 1)
            if memory.proofs
            else min(memory.done / (memory.drafting or 1), 1) / 2
        )

    def figures(self) -> dict[str, float]:
        """The figures of the best design that has had a full proof, or none if there is no such design."""
        names = ("objective", "volume_fraction", "regular_compliance") if self.memory.audited.size else ()
        return {name: getattr(self.memory, name) for name in names}

    def _boundary(self, x: Array) -> Ensemble | ArcSpline:
        return self.mirrors.unfold(x)

    def _part(self, x: Array) -> Part:
        return part_from(self.model, self.mirrors.unfold(x), self.model.problem.gaussians.threshold)

    def _thickened(self, x: Array) -> Array:
        return Ensemble.from_parameters(x).scaled(_THICKENING).parameters

    def _chain(self, x: Array) -> sparse.csr_array:
        """(the boundary's parameters, variables): how those follow from a step."""
        parameters = self.mirrors.unfold(x).parameters
        chain = self.mirrors.fold(np.eye(parameters.size).reshape(-1, *parameters.shape), x)
        return sparse.csr_array(
            self.variables.gradient(Ensemble.from_parameters(x), chain).reshape(parameters.size, -1)
        )

    def _bounds(self, x: Array, continuation: ContinuationState) -> tuple[Array, Array]:
        return self.variables.bounds(
            Ensemble.from_parameters(x), 0.97 * self.schedule.pruning_sigma(continuation)
        )

    def _moved(self, x: Array, step: Array) -> Array:
        return self.variables.moved(Ensemble.from_parameters(x), step).parameters

    def advance(self, state: State) -> None:
        """Do one iteration: begin a round on a fresh mesh, or take one step on the current mesh."""
        memory, began = self.memory, time.perf_counter()
        if not memory.done:  # if max_iterations is given, the topology stage's overrun is deducted
            memory.done = max(state.iteration - self.schedule.length, 0) * (
                not self.schedule.extra_shape_iterations
            )
            state.converged = False
        row = {name: column[-1] for name, column in state.history.items() if not name.endswith("seconds")}
        memory.done += 1
        continuation = ContinuationState(state.iteration, 1.0, 1.0)
        with serial_blas():
            if self._current is None:
                is_first = not memory.sound.size
                self._begin_round(state, continuation)
                if is_first or state.memory.spread.shape != state.x.shape:
                    state.memory = mma.Memory.fresh(state.x.shape, mma.Settings(start=1))
            else:
                self._step(state, continuation, *self._current)
        if self._current:
            shape, evaluation = self._current
            row |= evaluation.figures | {"violation": evaluation.violation}
            merit = (
                evaluation.merit + 3 * evaluation.violation + shape.drift / 4 + (not evaluation.is_satisfied)
            )
            if merit < memory.promise:
                memory.promising, memory.promise = state.x, merit
            if self._ends_round(shape, evaluation, state.history["objective"][-_STEADY_STEPS:]):
                self._current = None
        state.finished |= memory.done >= self._end
        if state.finished:
            self._current, state.best = None, memory.audited if memory.audited.size else state.best
            if not memory.audited.size:
                advice = "raise optimize.max_iterations or domain.elements, or try another gaussians.seed"
                text = f"the limits could not be worked to on the true shape: {self._failure}; {advice}"
                warnings.warn(text, InputWarning, stacklevel=2)
        row |= {"iteration": state.iteration + 1, "solves": 0, "solver_steps": 0}
        state.record(row | {"seconds": time.perf_counter() - began})

    @property
    def _end(self) -> int:
        """The most iterations of this stage."""
        return self.schedule.shape_iterations + self.schedule.extra_shape_iterations

    @property
    def _margin(self) -> float:
        """The margin to aim at. It grows with each failed proof, since the next finds another peak."""
        return _MARGINS[self.model.dim][0] * (1 + max(self.memory.proofs - 1, 0) / 2)

    def _is_met(self, evaluation: Evaluation) -> bool:
        return (
            evaluation.is_satisfied and evaluation.excess < -self._margin / 2 and evaluation.violation < 0.01
        )

    def _ends_round(self, shape: FittedStructure, evaluation: Evaluation, objectives: list[float]) -> bool:
        """Whether to remesh. It also decides when improving ends, and whether a full proof comes next."""
        memory, last = self.memory, evaluation.figures["objective"]
        is_steady = np.ptp([*objectives, last]) < _STEADY_CHANGE * abs(last)
        if memory.done > _STEADY_STEPS and is_steady and evaluation.violation < _MODEL_ERRORS[0]:
            memory.drafting = min(memory.drafting, memory.done)
        is_due = memory.done >= self.memory.drafting and self._is_met(evaluation)
        memory.is_ready = is_due and shape.drift < _PROOF_DRIFT
        # Near the end, a proof must come while there are still steps left to repair what it finds.
        if (
            memory.done == self._end - _RESERVE
            and evaluation.violation < _MAX_WORSENING
            and not shape.evidence
        ):
            memory.is_ready = is_due = True
        if is_due and (self._steps or not shape.evidence):
            return True
        max_drift = _MAX_DRIFT if self.schedule.extra_shape_iterations else _SHORT_DRIFT
        return self._steps >= _ROUND_STEPS or shape.drift > max_drift or memory.done + 1 >= self._end

    def _begin_round(self, state: State, continuation: ContinuationState) -> None:
        """Mesh and analyse state.x, by a draft or by the full proof.

        If the shape has come apart or cannot be meshed, the last valid one is restored. Failing that it is
        thickened, since the usual cause is that two of its surfaces just touch.
        """
        memory, model = self.memory, self.model
        if memory.done >= self._end and not memory.is_ready and memory.promising.size:
            state.x = memory.promising
        is_proof = memory.is_ready or memory.done >= self._end
        try:
            part = self._part(state.x)
            if is_proof:
                proof = proof_of(model, as_exported(part, model), keep=True)
            else:
                proof = Proof(model, as_drafted(part, model), (memory.fine[:, :-1], memory.fine[:, -1]))
            shape = FittedStructure.of(self.grid_model, self._boundary(state.x), proof, part.volume)
            evaluation = self.evaluate(shape, continuation, state.multiplier_sum)
            has_moved = not (is_proof or np.array_equal(memory.sound, state.x))
            if has_moved and evaluation.violation > memory.violation + _COLLAPSE:
                raise GeometryError("the steps broke a member")
        except (GeometryError, SolverError) as error:
            self._failure, memory.reach = str(error), memory.reach / 2
            if memory.sound.size and not np.array_equal(memory.sound, state.x):
                state.x = memory.sound
            else:
                state.x = self._thickened(state.x)
            memory.failures, memory.is_ready = memory.failures + 1, False
            memory.cuts = np.zeros(0)
            state.finished = memory.failures == _MAX_FAILURES
            return
        is_stuck = min(memory.violation, evaluation.violation) > _MAX_WORSENING and not is_proof
        if is_stuck and memory.done > memory.drafting / 2 and self._repair(state, shape):
            return
        memory.failures, memory.violation = 0, evaluation.violation
        if np.array_equal(memory.promising, state.x):  # a fresh mesh overrules the merit from a morphed one
            memory.promise = np.inf
        self._current, self._steps, self._is_rejected, memory.sound = (shape, evaluation), 0, False, state.x
        if is_proof:
            self._record_proof(state, proof, evaluation)
        elif model.stress_limit:
            refinements = np.column_stack(proof.finer_for(_REFINE_ABOVE))
            memory.fine = np.vstack([memory.fine, refinements])

    def _repair(self, state: State, shape: FittedStructure) -> bool:
        """Once in a run, add any Gaussians that the requirements ask for, and begin to improve anew."""
        memory = self.memory
        if memory.is_repaired or not isinstance(shape.boundary, Ensemble):
            return False
        if not (rows := [each for requirement in self.requirements for each in requirement.repairs(shape)]):
            return False
        memory.sound, memory.cuts, memory.is_repaired = state.x, np.zeros(0), True
        state.x = np.vstack([state.x, *rows])
        memory.drafting, memory.violation = memory.drafting + memory.done, np.inf
        return True

    def _record_proof(self, state: State, proof: Proof, evaluation: Evaluation) -> None:
        """Keep the design if it is the best so far. Finish if it passes, unless much margin is left."""
        memory, evidence = self.memory, proof.evidence
        memory.promise, memory.cuts = np.inf, np.zeros(0)
        margin = min(r.margin(evidence) for r in self.requirements if isinstance(r, Criterion))
        is_violated = max([0.0, *(c.response.value for c in evaluation.constraints if not c.is_limit)]) > 0.02
        is_valid, memory.proofs = evaluation.is_satisfied and not is_violated, memory.proofs + 1
        merit = evaluation.merit + (100 * (1 - margin) if margin < 0 else 0) + 1000 * (not is_valid)
        memory.has_passed |= bool(is_valid and margin >= 0)
        if merit < memory.merit:
            memory.audited, memory.merit = state.x, merit
            memory.regular_compliance = proof.regular_compliance
            memory.objective = evaluation.figures["objective"]
            memory.volume_fraction = evaluation.figures["volume_fraction"]
        memory.drafting = memory.done + 3 * (margin > _MARGINS[self.model.dim][1])
        is_tight = margin <= _MARGINS[self.model.dim][1] or state.multiplier_sum < 0.1 or memory.proofs > 1
        state.converged = state.finished = bool(is_valid and margin >= 0 and is_tight)

    def _boundary_jacobian(self, x: Array, shape: FittedStructure) -> sparse.csr_array:
        """(samples, variables): how a step displaces the boundary, in elements, and how it rotates it.

        Lightly stressed places have less weight.
        """
        chain = self._chain(x)
        stress = shape.boundary_stresses
        weights = np.clip(stress / np.quantile(np.append(stress, 1e-300), 0.75), _MIN_WEIGHT, 1)
        speeds = shape.advances * (weights / self.grid_model.grid.cell_size)[:, None]
        return (
            sparse.vstack([speeds, _ROTATION * shape.tilts_of(shape.advances * weights[:, None])], "csr")
            @ chain
        )

    def _step(
        self, state: State, continuation: ContinuationState, shape: FittedStructure, evaluation: Evaluation
    ) -> None:
        """Take a step on the current mesh, and adapt the trust radius to the linearized limits' error."""
        memory = self.memory
        is_restoring = memory.done > memory.drafting
        step = boundary_step.step(
            evaluation,
            self.gradients(state, shape, evaluation),
            self._boundary_jacobian(state.x, shape),
            self._bounds(state.x, continuation),
            state.memory,
            memory.reach,
            _MULTIPLIER_CAPS[is_restoring],
            self._margin,
            _OBJECTIVE_WEIGHT if is_restoring else 1.0,
            memory.cuts,
        )
        x, self._steps = self._moved(state.x, step.memory.last_step), self._steps + 1
        try:
            moved = shape.moved(self._boundary(x))
            trial = self.evaluate(moved, continuation, step.multiplier)
        except (Distorted, SolverError):
            state.x, state.memory, self._current, memory.is_ready = x, step.memory, None, False
            memory.reach, memory.cuts = max(memory.reach / (1 + (self._steps == 1)), _RADII[0]), step.cuts
            return
        allowed = _MODEL_ERRORS[is_restoring] + max(evaluation.excess, 0) / 4
        error = trial.excess - max(step.excess, -self._margin)
        growth = np.clip(np.sqrt(allowed / max(error, 1e-9)), 0.5, 1.4)
        memory.reach = float(np.clip(growth * memory.reach, _RADII[0], self._max_reach))
        was_rejected, self._is_rejected = (
            self._is_rejected,
            trial.violation > evaluation.violation + _MAX_WORSENING,
        )
        if not self._is_rejected:
            state.x, state.memory, state.multiplier_sum = x, step.memory, step.multiplier
            self._current, memory.cuts = (moved, trial), step.cuts
        elif was_rejected:  # a shorter step did no better, so the mesh is at fault
            state.x, self._current, memory.is_ready, memory.cuts = x, None, False, step.cuts
