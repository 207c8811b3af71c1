"""The optimization loop."""

import time
from dataclasses import replace

import numpy as np

from getcad.compiled import Array, threads_for
from getcad.design import Design, Optimization
from getcad.gaussians.ensemble import Ensemble
from getcad.model.model import Model
from getcad.optimization import mma, responses
from getcad.optimization.analysis import Analysis, Iterate
from getcad.optimization.goal import Evaluation, Goal
from getcad.optimization.renewal import renewal
from getcad.optimization.schedule import Schedule
from getcad.optimization.start import starting_ensemble
from getcad.optimization.state import State
from getcad.optimization.stress import MeasurePeaks
from getcad.optimization.variables import Variables

_SETTINGS = mma.Settings()
_STEADY_ITERATIONS, _STEADY_CHANGE, _FEASIBLE = 10, 3e-4, 2e-3
_GROWN = {2: 96, 3: 128}
"""How many Gaussians, mirror images included, an adaptive run may grow to from a smaller start."""
_FRAMES = 24
_STAGES = ("field_seconds", "fea_seconds", "gradient_seconds", "update_seconds")


class Optimizer:
    def __init__(self, model: Model, measure_peaks: MeasurePeaks | None = None) -> None:
        self.model = model
        self.analysis = Analysis(model)
        self.variables = Variables(model)
        self.mirrors = self.analysis.mirrors
        self.goal, self.schedule = Goal(self.analysis, measure_peaks), Schedule(model.problem)

    def iterate(self, x: Array, iteration: int) -> Iterate:
        return Iterate(self.analysis, self.mirrors.unfold(x), self.schedule.epsilon(iteration))

    def start(self) -> State:
        x = starting_ensemble(self.analysis, self.variables, self.schedule.epsilon(0)).parameters
        grown = (
            _GROWN[self.model.dim] // len(self.mirrors.signs) if self.model.problem.gaussians.adaptive else 0
        )
        return State(x, mma.Memory.fresh(x.shape, _SETTINGS), max(len(x), grown))

    def advance(self, state: State) -> None:
        """Evaluate state.x and, unless that ends the run, move it."""
        self.analysis.carried = state.carried
        own, iterate = Ensemble.from_parameters(state.x), self.iterate(state.x, state.iteration)
        solver = self.analysis.solver
        solver.solves = solver.iterations = 0
        with threads_for(self.analysis.grid.node_count):
            times = [time.perf_counter()]
            _ = iterate.stiffness
            times.append(time.perf_counter())
            _ = iterate.displacements
            times.append(time.perf_counter())
            evaluation = self.goal.evaluate(iterate, state.iteration, state.memory.multipliers)
            folded = (self.mirrors.fold(function.gradient(iterate)) for function in evaluation.functions)
            gradients = np.array([self.variables.gradient(own, gradient) for gradient in folded])
            times.append(time.perf_counter())
            self._judge(state, iterate, evaluation)
            if not state.finished:
                self._move(state, iterate, evaluation, gradients)
            times.append(time.perf_counter())
        state.record(solves=solver.solves, solver_steps=solver.iterations)
        state.record(seconds=times[-1] - times[0], **dict(zip(_STAGES, np.diff(times))))

    def _move(self, state: State, iterate: Iterate, evaluation: Evaluation, gradients: Array) -> None:
        own, progress = Ensemble.from_parameters(state.x), self.schedule.progress(state.iteration)
        # The bound lies just under the size at which a Gaussian is deactivated.
        bounds = self.variables.bounds(own, 0.97 * self.analysis.least_sigma(progress))
        values = np.array([function.value for function in evaluation.functions])
        settings = replace(_SETTINGS, move=self.schedule.move(state.iteration))
        step, state.memory = mma.step(*bounds, values, gradients, state.memory, settings)
        state.x = self.variables.moved(own, step).parameters
        if self.schedule.renews(state.iteration):
            state.replace_rows(*renewal(state, iterate, evaluation, progress), _SETTINGS)

    def design(self, state: State) -> Design:
        """The best design of a finished run."""
        self.analysis.carried = dict(state.carried)
        iterate = self.iterate(state.x if state.best is None else state.best, self.schedule.ramp)
        with threads_for(self.analysis.grid.node_count):
            summary = Optimization(
                iterations=state.iteration,
                converged=state.converged,
                objective=self.goal.objective(iterate).value,
                volume_fraction=responses.volume_fraction(iterate).value,
                regular_compliance=responses.regular_compliance(iterate),
            )
        problem, ensemble = self.model.resolved(), iterate.ensemble
        history = {name: np.array(column) for name, column in state.history.items()}
        arrays = ensemble.means, ensemble.sigmas, ensemble.angles
        return Design(problem, problem.gaussians.threshold, *arrays, summary, history)

    def _judge(self, state: State, iterate: Iterate, evaluation: Evaluation) -> None:
        """Record the iteration, remember it if it is the best, and decide whether to stop."""
        last = self.model.problem.optimize.max_iterations
        if state.iteration % max(last // _FRAMES, 1) == 0:
            state.frames.append(iterate.ensemble.parameters)
        violation = evaluation.violation
        merit = evaluation.merit + 3 * violation
        if state.iteration >= self.schedule.ramp and merit < state.best_merit:
            state.best, state.best_merit = state.x, merit
        row = {"violation": violation, "gaussians": len(iterate.ensemble), "epsilon": iterate.epsilon}
        state.record(iteration=state.iteration + 1, **evaluation.figures, **row)
        recent = np.array(state.history["objective"][self.schedule.ramp :][-_STEADY_ITERATIONS:])
        steady = len(recent) == _STEADY_ITERATIONS and np.ptp(recent) <= _STEADY_CHANGE * abs(recent[-1])
        state.converged = bool(steady and violation <= _FEASIBLE and evaluation.settled)
        state.finished = state.converged or state.iteration >= last
