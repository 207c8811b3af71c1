"""The optimization loop."""

import time
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from getcad.compiled import Array, threads_for
from getcad.design import Design, Optimization
from getcad.gaussians.ensemble import Ensemble
from getcad.gaussians.layout import initial_ensemble
from getcad.optimization import mma, responses
from getcad.optimization.analysis import Analysis, Iterate
from getcad.optimization.goal import Evaluation, Goal
from getcad.optimization.renewal import renewal
from getcad.optimization.schedule import Schedule
from getcad.optimization.state import State
from getcad.optimization.stress import MeasurePeaks
from getcad.optimization.variables import Variables
from getcad.problem.model import Model

_SETTINGS = mma.Settings()
_STEADY_ITERATIONS, _STEADY_CHANGE, _FEASIBLE = 10, 3e-4, 2e-3
_GROWN = {2: 96, 3: 128}
"""How many Gaussians, mirror images included, an adaptive run may grow to from a smaller start."""
_FRAMES = 24


class Optimizer:
    def __init__(self, model: Model, measure_peaks: MeasurePeaks | None = None) -> None:
        self.model = model
        self.analysis = Analysis(model)
        self.variables = Variables(model)
        self.mirrors = self.analysis.mirrors
        self.goal, self.schedule = Goal(self.analysis, measure_peaks), Schedule(model.problem)

    def iterate(self, x: Array, iteration: int) -> Iterate:
        schedule = self.schedule
        return Iterate(self.analysis, self.mirrors.unfold(x), schedule.epsilon(iteration))

    def start(self) -> State:
        """The layout's crossed Gaussians, as wide as the volume allows."""
        model, variables, settings = self.model, self.variables, self.model.problem.gaussians
        room = model.space.free.coverage(model.grid)
        ensemble = initial_ensemble(model.grid, room, model.layout, self.mirrors, variables.flat_axis)
        across = ensemble.sigmas < 1.01 * ensemble.sigmas.min(axis=1, keepdims=True)
        shake = (
            3
            * np.random.default_rng(settings.seed).normal(size=ensemble.parameters.shape)
            * bool(settings.seed)
        )

        def widened(factor: float) -> Array:
            return variables.moved(ensemble.scaled(np.where(across, factor, 1)), shake).parameters

        def excess(factor: float) -> float:
            volume = responses.volume_fraction(self.iterate(widened(factor), 0)).value
            return volume - (model.problem.optimize.volume_fraction or 0.6 * room.mean())

        # Thinner than this, a start falls apart on the grid or dies at once; the constraint thins it later.
        low, high = 0.8 * model.grid.cell_size / np.median(ensemble.sigmas.min(axis=1)), 8.0
        factor = (
            low
            if excess(low) >= 0 or low >= high
            else high
            if excess(high) <= 0
            else brentq(excess, low, high, xtol=1e-3)
        )
        x = widened(factor)
        grown = _GROWN[model.dim] // len(self.mirrors.signs) if settings.adaptive else 0
        return State(x, mma.Memory.fresh(x.shape, _SETTINGS), max(len(x), grown))

    def advance(self, state: State) -> None:
        """Evaluate state.x and, unless that ends the run, move it."""
        self.analysis.carried = state.carried
        with threads_for(self.analysis.grid.node_count):
            times = [time.perf_counter()]
            iterate = self.iterate(state.x, state.iteration)
            _ = iterate.stiffness
            times.append(time.perf_counter())
            _ = iterate.displacements
            times.append(time.perf_counter())
            evaluation = self.goal.evaluate(iterate, state.iteration, state.memory.multipliers)
            functions = [evaluation.objective, *evaluation.constraints]
            values = np.array([function.value for function in functions])
            own = Ensemble.from_parameters(state.x)
            gradients = [
                self.variables.gradient(own, self.mirrors.fold(r.gradient(iterate))) for r in functions
            ]
            times.append(time.perf_counter())
            self._judge(state, iterate, evaluation)
            if not state.finished:
                # The bound lies just under the size at which a Gaussian is deactivated.
                bounds = self.variables.bounds(
                    own, 0.97 * self.analysis.least_sigma(self.schedule.progress(state.iteration))
                )
                settings = replace(_SETTINGS, move=self.schedule.move(state.iteration))
                step, state.memory = mma.step(*bounds, values, np.array(gradients), state.memory, settings)
                state.x = self.variables.moved(own, step).parameters
                if self.schedule.renews(state.iteration):
                    progress = self.schedule.progress(state.iteration)
                    state.replace_rows(*renewal(state, iterate, evaluation, progress), _SETTINGS)
            times.append(time.perf_counter())
        parts = dict(
            zip(("field_seconds", "fea_seconds", "gradient_seconds", "update_seconds"), np.diff(times))
        )
        state.record(seconds=times[-1] - times[0], **parts)

    def design(self, state: State) -> Design:
        """The best design of a finished run."""
        model, analysis = self.model, self.analysis
        analysis.carried = dict(state.carried)
        iterate = self.iterate(state.x if state.best is None else state.best, self.schedule.ramp)
        with threads_for(analysis.grid.node_count):
            figures = self.goal.objective(iterate).value, responses.volume_fraction(iterate).value
            energies = [analysis.solver.energies(moved, moved) for moved in iterate.displacements]
        regular = model.regular_cells[tuple(map(slice, analysis.grid.shape))] * iterate.stiffness
        summary = Optimization(
            iterations=state.iteration,
            converged=state.converged,
            objective=figures[0],
            volume_fraction=figures[1],
            regular_compliance=float(np.vdot(np.tensordot(model.case_weights, energies, 1), regular))
            * analysis.copies
            / model.modulus,
        )
        ensemble, history = (
            iterate.ensemble,
            {name: np.array(column) for name, column in state.history.items()},
        )
        threshold = model.problem.gaussians.threshold
        return Design(
            model.resolved(), threshold, ensemble.means, ensemble.sigmas, ensemble.angles, summary, history
        )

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
