"""The topology stage, which optimizes the Gaussians by MMA on the fixed grid."""

import time
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from getcad.gaussians.ensemble import Ensemble
from getcad.optimization.adaptivity.adaptation import adapt, is_due
from getcad.optimization.adaptivity.fitting import FEWEST_CELLS, clustered, folded
from getcad.optimization.adaptivity.lattice import starting_ensemble
from getcad.optimization.engine import mma
from getcad.optimization.engine.continuation import Schedule
from getcad.optimization.engine.density_stage import density_layout
from getcad.optimization.engine.stage import Stage
from getcad.optimization.engine.state import State
from getcad.optimization.requirement import ContinuationState, Evaluation, Requirement
from getcad.optimization.structures.grid import GridStructure
from getcad.optimization.structures.grid_model import GridModel
from getcad.optimization.structures.structure import Response
from getcad.runtime.compiled import Array, threads_for

SETTINGS = mma.Settings()

_STEADY_ITERATIONS, _STEADY_CHANGE, _MAX_VIOLATION = 10, 3e-4, 2e-3
"""The stage has converged if, over this many iterations, the objective varies by less than this fraction, and
no constraint is violated by more than this."""
_MAX_GAUSSIANS = {2: 96, 3: 128}
"""The number of Gaussians, mirror images included, that an adaptive run or a fit to a shape may reach."""
_FIT_ITERATIONS = 40
"""The number of MMA iterations that fit Gaussians to a given fill."""
_FIT_GAUSSIANS = {True: 40, False: 64}
"""The number of Gaussians fitted to densities, by whether the part is 2D and needs no pointed arches."""
_PER_SECTOR = 14
"""The fewest Gaussians that are fitted to each sector of a cyclic design."""
_NEAR = 0.3
"""A given start skips to the shape stage if its violation and its smallest limit margin are under this."""
_FRAMES = 24
"""The approximate number of frames in the report's animation."""
_TIMINGS = ("field_seconds", "fea_seconds", "gradient_seconds", "update_seconds")


class TopologyStage(Stage):
    """Each iteration analyses the design on the grid, takes one MMA step, and adapts the Gaussians."""

    def __init__(
        self, grid_model: GridModel, requirements: Iterable[Requirement], schedule: Schedule
    ) -> None:
        super().__init__(grid_model, requirements, schedule)
        self._is_lightest = grid_model.model.problem.optimize.objective == "volume"

    def iterate(self, x: Array, continuation: ContinuationState) -> GridStructure:
        """The design x, with its mirror images, as a structure on the grid."""
        return GridStructure(self.grid_model, self.mirrors.unfold(x), self.schedule.epsilon(continuation))

    def _per_image(self, count: int) -> int:
        """How many Gaussians give about `count` with their images. A sector needs some, however narrow."""
        return max(
            count // self.mirrors.count, _PER_SECTOR * bool(self.mirrors.cycle) // len(self.mirrors.signs), 1
        )

    def _fitted(self, target: Array, count: int = 0) -> Array:
        """The parameters of Gaussians whose fill approximates `target` on the grid, by least squares."""
        x = clustered(self.grid_model, target, self._per_image(count or _MAX_GAUSSIANS[self.model.dim]))
        memory, continuation = mma.Memory.fresh(x.shape, SETTINGS), self.schedule.continuation(0)
        for done in range(_FIT_ITERATIONS):
            unique, iterate = Ensemble.from_parameters(x), self.iterate(x, continuation)
            misfit = Response(0.0, (iterate.fill - target) * self.grid_model.free / target.sum())
            gradient = self.variables.gradient(unique, self.mirrors.fold(iterate.gradient(misfit), x))
            bounds = self.variables.bounds(unique, self.schedule.sigma_floor(continuation))
            settings = replace(SETTINGS, move=1 - done / _FIT_ITERATIONS)
            step, memory = mma.step(*bounds, np.zeros(1), gradient[None], memory, settings)
            x = self.variables.moved(unique, step).parameters
        return x

    def start_from(self, given: Ensemble | Array) -> State:
        """The first state, from Gaussians or a fill of the whole grid. Asymmetric Gaussians are refitted."""
        if not isinstance(given, Ensemble):
            x = self._fitted(self.grid_model.summed(given) / self.grid_model.copies)
        elif (unique := folded(given, self.mirrors)) is not None:
            x = unique
        else:
            x = self._fitted(
                GridStructure(
                    self.grid_model, given, self.schedule.epsilon(self.schedule.continuation(0))
                ).fill
            )
        return State(x, mma.Memory.fresh(x.shape, SETTINGS), len(x))

    def start(self, is_resumed: bool = False) -> State:
        """The first state, from densities or the lattice. A run that will be restored skips the densities."""
        model, continuation, layout = self.model, self.schedule.continuation(0), self.schedule.layout
        fill = density_layout(self) if self.schedule.starts_from_densities and not is_resumed else np.zeros(1)
        if np.count_nonzero(fill * self.grid_model.free > 0.5) >= FEWEST_CELLS * self.mirrors.count // len(
            self.mirrors.signs
        ):
            count = _FIT_GAUSSIANS[model.dim == 2 and not model.problem.manufacturing.overhang_angle]
            x, spare = self._fitted(fill, count), 0
        else:
            x = starting_ensemble(
                self.grid_model, self.variables, self.schedule.epsilon(continuation), layout
            ).parameters
            spare = round(len(x) * (np.prod(model.layout) / np.prod(layout) - 1))
        x = np.vstack([x, *self._additions(None, continuation)])
        most = self._per_image(_MAX_GAUSSIANS[model.dim]) * bool(model.problem.gaussians.adaptive)
        return State(x, mma.Memory.fresh(x.shape, SETTINGS), max(len(x) + spare, most))

    def _additions(self, iterate: GridStructure | None, continuation: ContinuationState) -> list[Array]:
        return [rows for r in self.requirements for rows in r.additions(iterate, continuation)]

    def advance(self, state: State) -> None:
        """Evaluate state.x and, unless that ends the stage, update it."""
        continuation, solvers = self.schedule.continuation(state.iteration), self.grid_model.solvers
        self.grid_model.starts = state.starts
        for solver in solvers:
            solver.solves = solver.iterations = 0
        with threads_for(self.grid_model.grid.node_count):
            times = [time.perf_counter()]
            iterate = self.iterate(state.x, continuation)
            times.append(time.perf_counter())
            _ = iterate.displacements
            times.append(time.perf_counter())
            evaluation = self.evaluate(
                iterate, continuation, 1.0 if self._is_lightest else state.multiplier_sum
            )
            subproblem = self.at_fixed_volume(iterate, continuation, evaluation)
            gradients = self.gradients(state, iterate, subproblem)
            times.append(time.perf_counter())
            self._check_convergence(state, iterate, evaluation)
            if state.on_grid:
                self._update(state, iterate, continuation, subproblem, gradients)
            times.append(time.perf_counter())
        state.record(
            evaluation.figures
            | {
                "violation": evaluation.violation,
                "gaussians": len(iterate.ensemble),
                "epsilon": iterate.epsilon,
            }
            | {"solves": sum(s.solves for s in solvers), "solver_steps": sum(s.iterations for s in solvers)}
            | {"seconds": times[-1] - times[0]}
            | dict(zip(_TIMINGS, np.diff(times)))
        )

    def _update(
        self,
        state: State,
        iterate: GridStructure,
        continuation: ContinuationState,
        evaluation: Evaluation,
        gradients: Array,
    ) -> None:
        """Take one MMA step, and then prune, split and add Gaussians."""
        unique, (values, weights) = (
            Ensemble.from_parameters(state.x),
            self.mma_values(evaluation, continuation),
        )
        limits = np.array([c.is_limit for c in evaluation.constraints], bool)
        scaled_gradients = weights[:, None, None] * gradients
        settings = replace(SETTINGS, move=self.schedule.move_limit(continuation))
        step, state.memory = mma.step(
            *self.variables.bounds(unique, self.schedule.sigma_floor(continuation)),
            values,
            scaled_gradients,
            state.memory,
            settings,
        )
        state.multiplier_sum = float((state.memory.multipliers * weights[1:])[limits].sum())
        state.x = self.variables.moved(unique, step).parameters
        keep, added = (
            np.ones(len(state.x), bool),
            self._additions(iterate, continuation) if is_due(continuation) else [],
        )
        if continuation.progress < self.schedule.run_settings.adapt_until:
            budget = self.schedule.budget(state.budget, continuation) - sum(map(len, added))
            threshold = self.schedule.pruning_sigma(continuation)
            keep, rows = adapt(state.x, budget, iterate, evaluation, continuation, threshold)
            added.append(rows)
        state.replace_rows(keep, np.vstack([state.x[:0], *added]), SETTINGS)

    def _check_convergence(self, state: State, iterate: GridStructure, evaluation: Evaluation) -> None:
        """Remember the design if it is the best, and decide whether to stop."""
        end, last = (
            self.schedule.continuation_end,
            self.schedule.last_iteration(evaluation.is_connected, evaluation.is_satisfied),
        )
        if state.iteration % max(self.schedule.length // _FRAMES, 1) == 0:
            state.frames.append(iterate.ensemble.parameters)
        if state.iteration >= end:
            state.offer(
                evaluation.merit
                + 3 * evaluation.violation
                + 10 * bool(self.schedule.shape_iterations and not evaluation.is_connected)
            )
        recent = [*state.history.get("objective", [])[end:], evaluation.figures["objective"]][
            -_STEADY_ITERATIONS:
        ]
        steady = len(recent) == _STEADY_ITERATIONS and np.ptp(recent) <= _STEADY_CHANGE * abs(recent[-1])
        state.converged = bool(steady and evaluation.violation <= _MAX_VIOLATION and evaluation.is_satisfied)
        is_near = evaluation.is_connected and max(evaluation.violation, -max(evaluation.excess, -1)) < _NEAR
        is_ready = self.schedule.is_warm_start and self.schedule.shape_iterations and is_near
        state.on_grid = not (state.converged or is_ready) and state.iteration + 1 < last
        state.finished = not state.on_grid and not self.schedule.shape_iterations
