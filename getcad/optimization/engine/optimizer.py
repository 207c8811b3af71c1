"""One optimization run: a start, the topology stage and, if a requirement needs it, the shape stage."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from operator import or_

import numpy as np

from getcad.design import Design, Optimization
from getcad.extraction.part import at_volume_limit
from getcad.gaussians.ensemble import Ensemble
from getcad.model.model import Model
from getcad.optimization.engine import preview
from getcad.optimization.engine.continuation import Schedule
from getcad.optimization.engine.shape_stage import ShapeStage
from getcad.optimization.engine.state import State
from getcad.optimization.engine.topology_stage import TopologyStage
from getcad.optimization.requirement import Requirement
from getcad.optimization.structures.grid import GridStructure
from getcad.optimization.structures.grid_model import GridModel
from getcad.runtime import progress
from getcad.runtime.compiled import Array, threads_for


class Optimizer:
    """Call `start`, then `advance` until the state is finished, and then `design`."""

    def __init__(
        self, model: Model, kinds: Sequence[type[Requirement]], given: Ensemble | Array | None = None
    ) -> None:
        """`kinds` are the requirements. `given` is a start: Gaussians, or the fill of each grid cell."""
        self.model, self._given = model, given
        self.schedule = Schedule(
            model, reduce(or_, (kind.settings_for(model) for kind in kinds)), given is not None
        )
        self.grid_model = GridModel(
            model, self.schedule.run_settings.unmirrored, self.schedule.run_settings.drops_thin_layers
        )
        self.requirements = [kind(self.grid_model) for kind in kinds]
        self.topology_stage = TopologyStage(self.grid_model, self.requirements, self.schedule)
        self.shape_stage = ShapeStage(self.grid_model, self.requirements, self.schedule)

    def start(self, is_resumed: bool = False) -> State:
        state = (
            self.topology_stage.start(is_resumed)
            if self._given is None
            else self.topology_stage.start_from(self._given)
        )
        state.memories = {r.name: r.memory for r in self.requirements if r.memory is not None}
        state.memories |= {"finishing": self.shape_stage.memory}
        return state

    def advance(self, state: State) -> None:
        """Do one iteration. The state must come from this optimizer's `start`."""
        preview.offer(
            lambda: self.topology_stage.iterate(state.x, self.schedule.continuation(state.iteration))
        )
        (self.topology_stage if state.on_grid else self.shape_stage).advance(state)

    def fraction_done(self, state: State) -> float:
        """An estimate of the fraction of the run's time that has passed."""
        weight = 0.6 * bool(self.schedule.shape_iterations)
        if state.on_grid:
            return (1 - weight) * min(state.iteration / self.schedule.length, 1)
        return 1 - weight * (1 - self.shape_stage.fraction_done())

    @property
    def can_save(self) -> bool:
        """Whether a checkpoint can be written now."""
        return not self.shape_stage.is_within_round

    def result(self, state: State) -> GridStructure:
        """The best design of a finished run, as a structure on the grid."""
        self.grid_model.starts, continuation = (
            dict(state.starts),
            self.schedule.continuation(self.schedule.length),
        )
        return self.topology_stage.iterate(state.x if state.best is None else state.best, continuation)

    def design(self, state: State) -> Design:
        """The best design of a finished run, with its summary and its history."""
        iterate, figures = self.result(state), self.shape_stage.figures()
        if not figures:
            with threads_for(self.grid_model.grid.node_count):
                figures = self.topology_stage.evaluate(
                    iterate, self.schedule.continuation(self.schedule.length)
                ).figures
                figures = figures | {"regular_compliance": iterate.regular_compliance}
        summary = Optimization(
            iterations=state.iteration,
            converged=state.converged,
            objective=figures["objective"],
            volume_fraction=figures["volume_fraction"],
            regular_compliance=figures["regular_compliance"],
        )
        problem, ensemble = self.model.resolved(), iterate.ensemble
        if self.schedule.starts_from_densities:  # a layout in the stored problem would ask for another start
            problem = replace(problem, gaussians=replace(problem.gaussians, layout=None))
        history = {name: np.array(column) for name, column in state.history.items()}
        arrays = ensemble.means, ensemble.sigmas, ensemble.angles
        design = Design(problem, problem.gaussians.threshold, *arrays, summary, history)
        if self.shape_stage.figures():  # the shape stage meets the volume limit by itself
            return design
        with progress.stage("meeting the volume limit"):
            return at_volume_limit(design)
