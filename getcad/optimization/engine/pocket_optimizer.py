"""The optimization of a pocketed part, whose variables are flat density fields and the heights of its floors.

MMA finds them on the grid, and the outlines are then drawn. Under a limit, that part gets the proof. The grid's
constraints are shifted to agree with it, and another round of iterations follows, until the proof passes.
"""

import time
import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import reduce
from operator import or_

import numpy as np
from scipy.optimize import brentq

from getcad.analysis.proof import proof_of
from getcad.analysis.sources import as_exported
from getcad.design import Design, Layer, Optimization
from getcad.errors import GeometryError, InputWarning, SolverError
from getcad.extraction.part import domain_volume
from getcad.extraction.solid import SolidPart
from getcad.gaussians.ensemble import Ensemble
from getcad.model.model import Model
from getcad.model.pockets import Milling
from getcad.optimization.adaptivity.floors import Floors
from getcad.optimization.adaptivity.outlines import Outlines
from getcad.optimization.adaptivity.ties import ties_for
from getcad.optimization.engine import mma, preview
from getcad.optimization.engine.calibration import Shifts, stress_corrections
from getcad.optimization.engine.continuation import Schedule
from getcad.optimization.engine.stage import Stage
from getcad.optimization.engine.state import State
from getcad.optimization.requirement import ContinuationState, Criterion, Evaluation, Requirement
from getcad.optimization.structures.grid import solid_design
from getcad.optimization.structures.grid_model import GridModel
from getcad.optimization.structures.layers import HEIGHT_UNIT, Corrections, LayerStructure, Stack
from getcad.problem.bending import is_flat
from getcad.problem.values import is_given
from getcad.runtime import progress
from getcad.runtime.compiled import Array, serial_blas, threads_for

_ITERATIONS, _CONTINUATION = 100, 0.8
"""The default length of the first round, and the fraction of it over which the fields become crisp."""
_ROUND, _MAX_PROOFS = 15, 6
"""The iterations of each further round, and the most proofs."""
_TRIAL, _DRAWING_INTERVAL, _BISECTIONS = 36, 8, 8
"""The iterations of a trial run; those between two drawings that correct the grid's volume; and the bisections
that fit the walls to a volume limit."""
_SETTINGS, _LAST_MOVE = mma.Settings(move=0.15, start=0.5, nearest=0.005, farthest=2.0), 0.05
"""MMA's settings, in units of density, and the move limit at the end of the continuation."""
_MARGINS = 0.03, 0.08
"""The margin to the limits that a round aims at for each proof so far, and the largest that ends the run."""
_DRAWN_FROM = 0.5
"""The progress from which the contours are crisp enough to be drawn."""
_SURPLUS, _FORMED = 3.0, 0.3
"""A lightest part starts with this multiple of the volume that the solid design space suggests, and keeps it up
to this progress. A wall that is lost does not grow back, so it comes down to its limits from above."""
_VOLUME_GAIN, _VOLUME_CHANGES = 0.15, (-0.02, 0.03)
"""In each later step its volume changes by this gain times the highest limit constraint, within these bounds."""
_VOLUME_MARGIN = 1e-3
"""The fraction by which the outlines stay under the volume limit, for the files' own errors."""


@dataclass
class Memory:
    proofs: int = 0
    best: Array = field(default_factory=lambda: np.zeros(0))
    """The objective and the regular compliance of the best design that was proven."""


class PocketOptimizer:
    """Call `start`, then `advance` until the state is finished, and then `design`."""

    can_save = True
    """A checkpoint can be written after any iteration."""

    def __init__(
        self, model: Model, kinds: Sequence[type[Requirement]], given: Ensemble | Array | None = None
    ) -> None:
        """`kinds` are the requirements, of which the criteria apply. `given` is a start, as each cell's fill."""
        assert not isinstance(given, Ensemble)
        self._given = given
        criteria = [kind for kind in kinds if issubclass(kind, Criterion)]
        settings, milling = reduce(or_, (kind.settings_for(model) for kind in criteria)), Milling.of(model)
        unmirrored = settings.unmirrored | ({milling.axis} if len(milling.sides) == 1 else set())
        grid_model = GridModel(model, unmirrored)
        if is_flat(model.stated) and len(milling.sides) == 2 and model.space.is_symmetric(milling.axis):
            grid_model.mirrors = replace(
                grid_model.mirrors, axes=tuple(sorted({*grid_model.mirrors.axes, milling.axis}))
            )
        self.model, self._stack = model, Stack(grid_model)
        self._criteria = [kind(grid_model) for kind in criteria]
        self._stage = Stage(grid_model, self._criteria, Schedule(model, settings))
        given = model.problem.optimize.max_iterations
        self._proofs = _MAX_PROOFS * settings.shape_stage
        self._round = min(_ROUND, given // (3 * _MAX_PROOFS)) if is_given(given) else _ROUND
        self._length = given - self._round * max(self._proofs - 1, 0) if is_given(given) else _ITERATIONS
        self._memory, self._floors, self._shifts = (
            Memory(),
            Floors(self._stack),
            Shifts(np.zeros(len(criteria))),
        )
        self._corrections = Corrections.none(self._stack)
        self._is_lightest = model.problem.optimize.objective == "volume"

    def _structure(self, variables: Array, crispness: float = 1.0) -> LayerStructure:
        return LayerStructure(self._stack, variables, crispness, self._corrections)

    def _first_densities(self, heights: Array) -> Array:
        """Uniform densities of about the volume that is wanted, or those of the given start."""
        stack, milling = self._stack, self._stack.milling
        if self._given is not None:
            columns = stack.in_columns(self._given)
            centres = milling.ends[0] + (np.arange(columns.shape[2]) + 0.5) * stack.step
            spans = (milling.outward_of(number, heights) for number in range(milling.count))
            return np.array(
                [columns[..., (centres > a) & (centres < b)].max(axis=2, initial=0.2) for a, b in spans]
            )
        solid, fraction = solid_design(stack.grid_model), self.model.problem.optimize.volume_fraction
        kept = stack.grid_model.kept.sum() * stack.grid_model.cell_fraction
        fraction = fraction or kept + _SURPLUS * max(r.needed_fraction(solid) for r in self._criteria)

        def excess(density: float) -> float:
            uniform = stack.joined(np.full(stack.shape, density), heights)
            return self._structure(uniform, 0).volume_fraction.value - fraction

        low, high = 0.1, 0.95
        density = (
            low if excess(low) > 0 else high if excess(high) < 0 else brentq(excess, low, high, xtol=0.01)
        )
        return np.full(stack.shape, density)

    def _merit_from(self, variables: Array) -> float:
        """How good a design becomes in a short run of its own, with no proof."""
        trial = PocketOptimizer(self.model, [type(criterion) for criterion in self._criteria])
        trial._length, trial._proofs = min(_TRIAL, self._length), 0
        state = State(variables, mma.Memory.fresh(variables.shape, _SETTINGS), 0)
        while not state.finished:
            progress.done(0, "trying an order of the floors")
            trial.advance(state)
        evaluation = trial._step(state, trial._continuation(state.iteration), moves=False)
        print(
            "trial",
            self._stack.split(state.x)[1].round(1),
            evaluation.merit,
            evaluation.excess,
            evaluation.violation,
        )
        return evaluation.merit + (evaluation.excess if self._is_lightest else 3 * evaluation.violation)

    def start(self, is_resumed: bool = False) -> State:
        """The first state. Of several starts for the floors, it has the one that does best in a short run."""
        with threads_for(self._stack.grid_model.grid.node_count):
            starts = [self._stack.joined(self._first_densities(own), own) for own in self._floors.starts()]
        variables = starts[0] if is_resumed or len(starts) == 1 else min(starts, key=self._merit_from)
        state = State(variables, mma.Memory.fresh(variables.shape, _SETTINGS), 0)
        state.memories = {r.name: r.memory for r in self._criteria if r.memory is not None}
        state.memories |= {"pockets": self._memory, "corrections": self._corrections, "shifts": self._shifts}
        return state

    def _continuation(self, iteration: int) -> ContinuationState:
        done = min(iteration / self._length, 1.0)
        return ContinuationState(iteration, crisp := min(done / _CONTINUATION, 1.0), done, crisp)

    def _step(self, state: State, continuation: ContinuationState, moves: bool = True) -> Evaluation:
        """Evaluate state.x and, if it `moves`, take one MMA step."""
        stack, stage, structure = self._stack, self._stage, self._structure(state.x, continuation.progress)
        stack.grid_model.starts = state.starts
        preview.offer(lambda: structure)
        with threads_for(stack.grid_model.grid.node_count):
            evaluation = self._shifts.applied(stage.evaluate(structure, continuation), self._criteria)
            if not moves:
                return evaluation
            change = np.clip(_VOLUME_GAIN * evaluation.excess, *_VOLUME_CHANGES) * (
                continuation.progress > _FORMED
            )
            total = stage.at_fixed_volume(
                structure, continuation, evaluation, structure.volume_fraction.value * (1 + change)
            )
            values, weights = stage.mma_values(total, continuation)
            gradients = np.array([w * structure.gradient(r) for w, r in zip(weights, total.responses)])
        (x, heights), unit = stack.split(state.x), HEIGHT_UNIT * stack.step
        down, up = self._floors.bounds(heights)
        move = _SETTINGS.move * (_LAST_MOVE / _SETTINGS.move) ** (continuation.progress**2)
        bounds = np.append(-x, -down / unit), np.append(1 - x, up / unit)
        step, state.memory = mma.step(*bounds, values, gradients, state.memory, replace(_SETTINGS, move=move))
        state.x = state.x + step
        return evaluation

    def _correct(self, variables: Array) -> None:
        """Tie loose pieces together, and scale the grid's volume to that of the drawn part."""
        corrections = self._corrections
        corrections.ties = corrections.ties | self._stack.widened(
            ties_for(self._stack, self._structure(variables))
        )
        with suppress(GeometryError):
            drawn = self._fraction_of(self._outlines_of(variables).layers(0)) * (1 + 3 * _VOLUME_MARGIN)
            corrections.volume *= float(
                np.clip(drawn / self._structure(variables).volume_fraction.value, 0.8, 1.25)
            )

    def advance(self, state: State) -> None:
        """Do one iteration. At the end of a round, draw the part and prove it instead of taking a step."""
        began, continuation, memory = time.perf_counter(), self._continuation(state.iteration), self._memory
        left = self._length + self._round * memory.proofs - state.iteration - 1
        if continuation.progress > _DRAWN_FROM and left > 0 and left % _DRAWING_INTERVAL == 0:
            self._correct(state.x)
        evaluation = self._step(state, continuation, moves=left > 0)
        if left <= 0 and self._proofs:
            self._prove(state, evaluation)
        elif left <= 0:
            state.finished, state.converged = True, bool(evaluation.violation < 0.01)
        figures = {"violation": evaluation.violation, "seconds": time.perf_counter() - began}
        state.record(evaluation.figures | figures)

    def _prove(self, state: State, evaluation: Evaluation) -> None:
        """Keep the drawn part if it is the best so far, and shift the constraints by what its proof finds."""
        memory, model = self._memory, self.model
        memory.proofs += 1
        state.finished = memory.proofs == self._proofs or not self._round
        try:
            with serial_blas():
                part = SolidPart.of_layers(model, self._layers_of(state.x))
                proof = proof_of(model, as_exported(part, model), keep=True)
        except (GeometryError, SolverError) as error:
            if state.finished and not memory.best.size:
                advice = "use more domain.elements, or another manufacturing.tool_diameter"
                warnings.warn(
                    f"the limits could not be worked to on the true shape: {error}; {advice}", InputWarning, 2
                )
            return
        margins = np.array([r.margin(proof.evidence) for r in self._criteria])
        least, is_lightest = margins.min(), self._is_lightest
        print(
            "PROOF",
            state.iteration,
            margins.round(3),
            part.volume / domain_volume(model),
            self._shifts.values.round(3),
            evaluation.excess,
            time.process_time(),
            [(round(p.bound), np.round(p.position, 1), p.status) for _, p in proof.evidence.stresses],
            flush=True,
        )
        objective = part.volume / domain_volume(model) if is_lightest else evaluation.figures["objective"]
        merit = (np.log(objective) if is_lightest else evaluation.merit) + (
            100 * (1 - least) if least < 0 else 0
        )
        if merit < state.best_merit:
            memory.best = np.array([objective, proof.regular_compliance])
        state.offer(float(merit))
        is_active = is_lightest or evaluation.excess > -_MARGINS[0]
        state.converged |= bool(least >= 0)
        state.finished |= bool(least >= 0 and (least <= _MARGINS[1] * memory.proofs or not is_active))
        if state.finished:
            return
        if model.stress_limit:
            self._corrections.stress = self._corrections.stress * stress_corrections(
                self._stack, proof, evaluation
            )
            evaluation = self._step(state, self._continuation(state.iteration), moves=False)
        self._shifts.update(evaluation, self._criteria, margins, _MARGINS[0] * (1 + memory.proofs) / 2)

    def fraction_done(self, state: State) -> float:
        """An estimate of the fraction of the run's time that has passed."""
        first = min(state.iteration / self._length, 1)
        return first if not self._proofs else first / 3 + (1 - 0.5**self._memory.proofs) * 2 / 3

    def _outlines_of(self, variables: Array) -> Outlines:
        structure = self._structure(variables)
        return Outlines(self._stack, structure.fields, self._floors.rounded(structure.heights))

    def _fraction_of(self, layers: tuple[Layer, ...]) -> float:
        return SolidPart.of_layers(self.model, layers).volume / domain_volume(self.model)

    def _layers_of(self, variables: Array) -> tuple[Layer, ...]:
        """The drawn part. If it has a limit on its volume, its walls are moved to just meet that."""
        outlines, limit = self._outlines_of(variables), self.model.problem.optimize.volume_fraction
        layers, low, high = outlines.layers(0), -self._stack.wall / 2, self._stack.wall / 2
        if not limit or self._fraction_of(layers) < 0.9 * limit:
            return layers
        best = None
        for _ in range(_BISECTIONS):
            layers = outlines.layers(growth := (low + high) / 2)
            if self._fraction_of(layers) <= (1 - _VOLUME_MARGIN) * limit:
                low, best = growth, layers
            else:
                high = growth
        print("growth", growth, self._corrections.volume, flush=True)
        return best or layers

    def result(self, state: State) -> LayerStructure:
        """The best design of a finished run, as a structure on the grid."""
        self._stack.grid_model.starts = dict(state.starts)
        return self._structure(state.x if state.best is None else state.best)

    def design(self, state: State) -> Design:
        """The best design of a finished run, with its summary and its history."""
        layers, best = self._layers_of(state.x if state.best is None else state.best), self._memory.best
        objective, compliance = (
            best if best.size else (state.history["objective"][-1], self.result(state).regular_compliance)
        )
        summary = Optimization(
            iterations=state.iteration,
            converged=state.converged,
            objective=float(objective),
            volume_fraction=self._fraction_of(layers),
            regular_compliance=float(compliance),
        )
        problem, none = self.model.resolved(), np.zeros((0, 3))
        history = {name: np.array(column) for name, column in state.history.items()}
        return Design(problem, problem.gaussians.threshold, none, none, none, summary, history, layers)
