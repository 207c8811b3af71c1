"""The optimization of a pocketed part, whose variables are flat density fields and the heights of its floors.

MMA finds them on the grid, and the outlines are then drawn. Under a limit, that part gets the proof. The
grid's constraints are shifted to agree with it, and another round follows, until the proof passes.
"""

import time
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from operator import or_

import numpy as np

from getcad.analysis.proof import proof_of
from getcad.analysis.sources import as_exported
from getcad.design import Design, Optimization
from getcad.errors import GeometryError, InputWarning, SolverError
from getcad.extraction.part import domain_volume
from getcad.extraction.solid import SolidPart
from getcad.gaussians.ensemble import Ensemble
from getcad.model.model import Model
from getcad.model.pockets import Milling
from getcad.optimization.adaptivity.drawing import Drawing
from getcad.optimization.adaptivity.floors import Floors
from getcad.optimization.engine import mma, preview
from getcad.optimization.engine.continuation import Schedule
from getcad.optimization.engine.stage import Stage
from getcad.optimization.engine.state import State
from getcad.optimization.requirement import ContinuationState, Criterion, Evaluation, Requirement, RunSettings
from getcad.optimization.structures.grid import solid_design
from getcad.optimization.structures.grid_model import GridModel
from getcad.optimization.structures.layers import HEIGHT_UNIT, LayerStructure, Stack
from getcad.problem.bending import is_flat
from getcad.problem.values import is_given
from getcad.runtime import progress
from getcad.runtime.compiled import Array, serial_blas, threads_for

_ITERATIONS, _CONTINUATION = 100, 0.8
"""The default length of the first round, and the fraction of it over which the fields become crisp."""
_TRIAL, _ROUND, _MAX_PROOFS = 36, 15, 6
"""The iterations of a trial run and of each further round, and the most proofs."""
_DRAWN_FROM, _DRAWING_INTERVAL = 0.5, 8
"""The progress from which the part is drawn to correct the grid, and the iterations between drawings."""
_SETTINGS, _LAST_MOVE = mma.Settings(move=0.15, start=0.5, nearest=0.005, farthest=2.0), 0.05
"""MMA's settings, in units of density, and the move limit at the end of the continuation."""
_NOTCH = 2.0
"""The factor on the grid's stress until a proof corrects it. The grid misses the sharp edge of a floor."""
_MARGINS, _MAX_SHIFT = (0.03, 0.08), 0.6
"""For each proof so far: the margin to the limits that a round aims at, and the largest that ends the run.
And the most that one proof shifts a constraint."""
_SURPLUS, _FORMED = 3.0, 0.3
"""A lightest part starts with this multiple of the volume that the solid design space suggests, and keeps it
up to this progress. A wall that is lost does not grow back, so it comes down to its limits from above."""
_VOLUME_GAIN, _VOLUME_CHANGES = 0.15, (-0.02, 0.03)
"""Its volume then changes in each step by this gain times the highest limit constraint, within bounds."""


@dataclass
class Memory:
    shifts: Array
    """What is added to each criterion's constraints, so that they agree with the last proof."""
    proofs: int = 0
    best: Array = field(default_factory=lambda: np.zeros(0))
    """The objective and the regular compliance of the best design that was proven."""


def _grid_model(model: Model, settings: RunSettings) -> GridModel:
    """One-sided pockets are never mirrored along their axis. A plate that is cut from both sides is."""
    milling = Milling.of(model)
    grid_model = GridModel(
        model, settings.unmirrored | ({milling.axis} if len(milling.sides) == 1 else set())
    )
    if is_flat(model.stated) and len(milling.sides) == 2 and model.space.is_symmetric(milling.axis):
        axes = tuple(sorted({*grid_model.mirrors.axes, milling.axis}))
        grid_model.mirrors = replace(grid_model.mirrors, axes=axes)
    return grid_model


class PocketOptimizer:
    """Call `start`, then `advance` until the state is finished, and then `design`."""

    can_save = True
    """A checkpoint can be written after any iteration."""

    def __init__(
        self, model: Model, kinds: Sequence[type[Requirement]], given: Ensemble | Array | None = None
    ) -> None:
        """Of the requirements `kinds`, only the criteria apply. `given` is a start, as each cell's fill."""
        assert not isinstance(given, Ensemble)
        criteria, goal = [kind for kind in kinds if issubclass(kind, Criterion)], model.problem.optimize
        settings = reduce(or_, (kind.settings_for(model) for kind in criteria))
        self.model, self._given, self._is_lightest = model, given, goal.objective == "volume"
        self._stack = Stack(grid_model := _grid_model(model, settings))
        self._criteria = [kind(grid_model) for kind in criteria]
        self._stage = Stage(grid_model, self._criteria, Schedule(model, settings))
        self._floors, self._drawing = Floors(self._stack), Drawing(self._stack)
        self._memory = Memory(np.log([_NOTCH if kind.name == "max_stress" else 1 for kind in criteria]))
        self._proofs, self._round, self._length = _MAX_PROOFS * settings.shape_stage, _ROUND, _ITERATIONS
        if is_given(goal.max_iterations):
            self._round = min(_ROUND, goal.max_iterations // (3 * _MAX_PROOFS))
            self._length = goal.max_iterations - self._round * max(self._proofs - 1, 0)

    def _first_densities(self, heights: Array) -> Array:
        """Uniform densities of about the volume that is wanted, or those of the given start."""
        stack, milling = self._stack, self._stack.milling
        if self._given is not None:
            columns = stack.in_columns(self._given)
            centres = milling.ends[0] + (np.arange(columns.shape[2]) + 0.5) * stack.step
            spans = (milling.outward_of(number, heights) for number in range(milling.count))
            within = (columns[..., (centres > low) & (centres < high)] for low, high in spans)
            return np.array([own.max(axis=2, initial=0.2) for own in within])
        solid, fraction = solid_design(stack.grid_model), self.model.problem.optimize.volume_fraction
        kept = stack.grid_model.kept.sum() * stack.grid_model.cell_fraction
        fraction = fraction or kept + _SURPLUS * max(r.needed_fraction(solid) for r in self._criteria)
        densities = np.linspace(0.1, 0.95, 8)
        uniform = (stack.joined(np.full(stack.shape, density), heights) for density in densities)
        volumes = [self._drawing.structure(variables, 0).volume_fraction.value for variables in uniform]
        return np.full(stack.shape, np.interp(fraction, volumes, densities))

    def _merit_from(self, variables: Array) -> float:
        """How good a design becomes in a short run of its own, with no proof."""
        trial = PocketOptimizer(self.model, [type(criterion) for criterion in self._criteria])
        trial._length, trial._proofs = min(_TRIAL, self._length), 0
        state = State(variables, mma.Memory.fresh(variables.shape, _SETTINGS), 0)
        while not state.finished:
            progress.done(0, "trying an order of the floors")
            evaluation = trial.advance(state)
        return evaluation.merit + (evaluation.excess if self._is_lightest else 3 * evaluation.violation)

    def start(self, is_resumed: bool = False) -> State:
        """The first state. Of several starts for the floors, it has the one that does best in a short run."""
        with threads_for(self._stack.grid_model.grid.node_count):
            starts = [self._stack.joined(self._first_densities(own), own) for own in self._floors.starts()]
        variables = starts[0] if is_resumed or len(starts) == 1 else min(starts, key=self._merit_from)
        state = State(variables, mma.Memory.fresh(variables.shape, _SETTINGS), 0)
        state.memories = {r.name: r.memory for r in self._criteria if r.memory is not None}
        state.memories |= {"pockets": self._memory, "corrections": self._drawing.corrections}
        return state

    def advance(self, state: State) -> Evaluation:
        """Do one iteration. At the end of a round, prove the drawn part instead of taking a step."""
        began, grid_model = time.perf_counter(), self._stack.grid_model
        crispness = min(state.iteration / self._length / _CONTINUATION, 1.0)
        # With no paced progress, a stress limit keeps the compliance's gradient. Its norm frays walls.
        continuation = ContinuationState(state.iteration, crispness, 0, 0)
        left = self._length + self._round * self._memory.proofs - state.iteration - 1
        if crispness > _DRAWN_FROM and left > 0 and left % _DRAWING_INTERVAL == 0:
            self._drawing.correct(state.x)
        grid_model.starts, structure = state.starts, self._drawing.structure(state.x, crispness)
        preview.offer(lambda: structure)
        with threads_for(grid_model.grid.node_count):
            evaluation = self._shifted(self._stage.evaluate(structure, continuation))
            if left > 0:
                self._step(state, structure, continuation, evaluation)
        if left <= 0 and self._proofs:
            self._prove(state, evaluation)
        elif left <= 0:
            state.finished, state.converged = True, bool(evaluation.violation < 0.01)
        figures = {"violation": evaluation.violation, "seconds": time.perf_counter() - began}
        state.record(evaluation.figures | figures)
        return evaluation

    def _shifted(self, evaluation: Evaluation) -> Evaluation:
        shifts = dict(zip((criterion.name for criterion in self._criteria), self._memory.shifts))
        shifted = (replace(c, response=c.response.scaled(1, shifts[c.name])) for c in evaluation.constraints)
        return replace(evaluation, constraints=tuple(shifted))

    def _step(
        self, state: State, structure: LayerStructure, continuation: ContinuationState, evaluation: Evaluation
    ) -> None:
        stack, stage, fraction = self._stack, self._stage, structure.volume_fraction.value
        if continuation.progress > _FORMED:
            fraction *= 1 + np.clip(_VOLUME_GAIN * evaluation.excess, *_VOLUME_CHANGES)
        total = stage.at_fixed_volume(structure, continuation, evaluation, fraction)
        values, weights = stage.mma_values(total, continuation)
        gradients = np.array([w * structure.gradient(r) for w, r in zip(weights, total.responses)])
        (x, heights), unit = stack.split(state.x), HEIGHT_UNIT * stack.step
        down, up = self._floors.bounds(heights)
        move = _SETTINGS.move * (_LAST_MOVE / _SETTINGS.move) ** (continuation.progress**2)
        bounds = np.append(-x, -down / unit), np.append(1 - x, up / unit)
        step, state.memory = mma.step(*bounds, values, gradients, state.memory, replace(_SETTINGS, move=move))
        state.x = state.x + step

    def _prove(self, state: State, evaluation: Evaluation) -> None:
        """Keep the drawn part if it is the best so far, and shift the constraints by what its proof finds."""
        memory, model = self._memory, self.model
        memory.proofs += 1
        state.finished = memory.proofs == self._proofs or not self._round
        try:
            with serial_blas():
                part = SolidPart.of_layers(model, self._drawing.layers(state.x))
                proof = proof_of(model, as_exported(part, model), keep=True)
        except (GeometryError, SolverError) as error:
            if state.finished and not memory.best.size:
                advice = "use more domain.elements, or another manufacturing.tool_diameter"
                text = f"the limits could not be worked to on the true shape: {error}; {advice}"
                warnings.warn(text, InputWarning, stacklevel=2)
            return
        margins, fraction = (
            [r.margin(proof.evidence) for r in self._criteria],
            part.volume / domain_volume(model),
        )
        least, objective = min(margins), fraction if self._is_lightest else evaluation.figures["objective"]
        merit = np.log(fraction) if self._is_lightest else evaluation.merit
        merit += 100 * (1 - least) if least < 0 else 0
        if merit < state.best_merit:
            memory.best = np.array([objective, proof.regular_compliance])
        state.offer(float(merit))
        is_active = self._is_lightest or evaluation.excess > -_MARGINS[0]
        state.converged |= bool(least >= 0)
        state.finished |= bool(least >= 0 and (least <= _MARGINS[1] * memory.proofs or not is_active))
        for number, (criterion, margin) in enumerate(zip(self._criteria, margins)):
            own = [
                c.response.value for c in evaluation.constraints if c.name == criterion.name and c.is_limit
            ]
            if own and np.isfinite(margin):
                wanted = _MARGINS[0] * memory.proofs - np.sign(margin) * np.log1p(abs(margin))
                memory.shifts[number] += np.clip(wanted - max(own), -_MAX_SHIFT, _MAX_SHIFT)

    def fraction_done(self, state: State) -> float:
        """An estimate of the fraction of the run's time that has passed."""
        first = min(state.iteration / self._length, 1)
        return first if not self._proofs else first / 3 + (1 - 0.5**self._memory.proofs) * 2 / 3

    def result(self, state: State) -> LayerStructure:
        """The best design of a finished run, as a structure on the grid."""
        self._stack.grid_model.starts = dict(state.starts)
        return self._drawing.structure(state.x if state.best is None else state.best)

    def design(self, state: State) -> Design:
        """The best design of a finished run, with its summary and its history."""
        layers, figures = (
            self._drawing.layers(state.x if state.best is None else state.best),
            self._memory.best,
        )
        if not figures.size:
            figures = np.array([state.history["objective"][-1], self.result(state).regular_compliance])
        summary = Optimization(
            iterations=state.iteration,
            converged=state.converged,
            objective=float(figures[0]),
            volume_fraction=self._drawing.fraction_of(layers),
            regular_compliance=float(figures[1]),
        )
        problem, none = self.model.resolved(), np.zeros((0, 3))
        history = {name: np.array(column) for name, column in state.history.items()}
        return Design(problem, problem.gaussians.threshold, none, none, none, summary, history, layers)
