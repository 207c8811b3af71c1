"""The last stage, which moves the true boundary by small steps until the full re-analysis passes it.

Each iteration is one solve on cut cells. They go in rounds, and the best design of each round is audited.
"""

import time
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from getcad.compiled import Array, serial_blas
from getcad.errors import GeometryError, GetcadError
from getcad.gaussians.ensemble import Ensemble
from getcad.optimization.cut_cells.wishes import Wishes
from getcad.optimization.engine import mma, stepping
from getcad.optimization.engine.schedule import Schedule
from getcad.optimization.engine.stage import Stage
from getcad.optimization.engine.state import State
from getcad.optimization.requirement import Evaluation, Moment, Requirement
from getcad.optimization.structures.audit import Audit
from getcad.optimization.structures.cells import cell_size_for, tree_for
from getcad.optimization.structures.grid_model import GridModel
from getcad.optimization.structures.shape import Shape

_LOOK, _FIRST_ROUND, _LATER_ROUNDS = 0.2, 0.52, 0.1
"""Shares of the stage's usual iterations. An early look finds hidden peaks while steps are long."""
_MOST_PINNED = 64
_REACH = 0.15, 0.03
"""In elements: how far the boundary may move in the first step, and from the end of the first round on."""
_SAMPLES = 3000
_SETBACK = 0.35
"""A step that adds this much to the violation is taken back."""
_MENDING = 0.005
"""The violation above which mending comes first, from near the end of the first round on."""
_STEADY = 3, 0.002
"""An objective that moves by less than this share in so many steps stands still."""
_MARGINS = {2: (0.003, 0.02), 3: (0.006, 0.035)}
"""The least margin that outlasts the export, and the most at which a limit counts as used up."""
_NEARLY = 0.25
"""A limit that is missed by less than this share gets overtime."""


@dataclass
class Memory:
    done: int = 0
    next_audit: int = 0
    cell_size: float = 0.0
    wishes: Array = field(default_factory=lambda: np.zeros(0))
    """Rows of a place, the level of the cells that it wants, and its urgency."""
    pinned: Array = field(default_factory=lambda: np.zeros(0))
    """The same, for the peaks that audits found."""
    sound: Array = field(default_factory=lambda: np.zeros(0))
    """The last variables that could be analysed."""
    violation: float = np.inf
    caution: float = 1.0
    """The share of the usual reach, which setbacks lower."""
    audited: Array = field(default_factory=lambda: np.zeros(0))
    """The best variables that were audited, with their merit, margin and figures."""
    merit: float = np.inf
    margin: float = 0.0
    objective: float = 0.0
    volume_fraction: float = 0.0
    regular_compliance: float = 0.0


class Finishing(Stage):
    def __init__(self, on: GridModel, requirements: Iterable[Requirement], schedule: Schedule) -> None:
        super().__init__(on, requirements, schedule)
        empty = np.zeros((0, on.grid.dim + 2))
        self._first = max(int(_FIRST_ROUND * schedule.finishing), 1)
        look = int(_LOOK * schedule.finishing) if schedule.needs.early_look else self._first
        self.memory = Memory(next_audit=look, wishes=empty, pinned=empty)
        self._later = max(int(_LATER_ROUNDS * schedule.finishing), 2)

    @property
    def _last(self) -> int:
        """A limit that is nearly met, and not yet, is worth more iterations than the last of the mass is."""
        return self.schedule.finishing + self.schedule.overtime * (
            -_NEARLY < self.memory.margin < _MARGINS[self.model.dim][0]
        )

    def share_done(self) -> float:
        rounds = max((self.memory.done - self._first) // self._later + 2, 1)
        return self.memory.done / min(self._first + rounds * self._later, self._last or 1)

    def figures(self) -> dict[str, float]:
        """Of the finished design, if there is one."""
        names = ("objective", "volume_fraction", "regular_compliance") if self.memory.audited.size else ()
        return {name: getattr(self.memory, name) for name in names}

    def _shape(self, x: Array) -> Shape:
        ensemble, memory = self.mirrors.unfold(x), self.memory
        memory.cell_size = memory.cell_size or cell_size_for(self.model, ensemble)
        rows, dim = np.vstack([memory.pinned, memory.wishes]), self.model.dim
        wishes = Wishes(rows[:, :dim], rows[:, dim].astype(int), rows[:, dim + 1])
        return Shape(self.model, ensemble, tree_for(self.model, memory.cell_size, wishes))

    def _evaluate(self, shape: Shape, moment: Moment) -> Evaluation:
        found = Evaluation(pressure=moment.pressure)
        # After the first round the cells stay, so that their errors do too and can be allowed for.
        shape.takes_wishes = self.memory.done < self._first
        for requirement in self.requirements:
            requirement.on_shape(shape, moment, found)
        if shape.takes_wishes:
            self.memory.wishes = _rows(shape.wishes)
        return found

    def advance(self, state: State) -> None:
        memory, began = self.memory, time.perf_counter()
        if not memory.done:  # a given number of iterations counts those that the grid ran over
            memory.done = max(state.iteration - self.schedule.length, 0) * (not self.schedule.overtime)
            state.best, state.best_merit = state.x, np.inf
            state.memory = mma.Memory.fresh(state.x.shape, mma.Settings(start=1))
        moment = Moment(state.iteration, 1.0, 1.0, state.pressure)
        memory.done += 1
        row = {
            name: column[-1]
            for name, column in state.history.items()
            if not name.endswith(("seconds", "iteration"))
        }
        with serial_blas():
            try:
                row |= self._iterate(state, moment)
            except GetcadError:  # the step broke a member, or the grid's design is no sound shape
                state.finished = not memory.sound.size
                state.x = memory.sound if memory.sound.size else state.x
                memory.caution, memory.violation = memory.caution / 2, np.inf
        state.finished |= memory.done >= self._last
        if state.finished and memory.audited.size:
            state.best = memory.audited
        state.record(row | {"solves": 0, "solver_steps": 0, "seconds": time.perf_counter() - began})

    def _iterate(self, state: State, moment: Moment) -> dict[str, float]:
        memory, shape = self.memory, self._shape(state.x)
        found = self._evaluate(shape, moment)
        if found.violation > memory.violation + _SETBACK and memory.done > 4 and memory.caution > 0.2:
            raise GeometryError("the step made a notch")
        memory.sound, memory.violation = state.x, found.violation
        memory.caution = min(1.2 * memory.caution, 1)
        row = found.figures | {"violation": found.violation}
        if memory.done > _LOOK * self.schedule.finishing:  # by then the cells have found the peaks
            state.offer(found.merit + 3 * found.violation + (not found.settled))
        recent = [*state.history["objective"][-_STEADY[0] :], row["objective"]]
        if (
            np.ptp(recent) < _STEADY[1] * recent[-1]
            and found.violation < 2 * _MENDING
            and memory.done > _STEADY[0]
        ):
            memory.done += memory.done + 4 < self._first  # a shape that stands still is hurried on
        if memory.done >= min(memory.next_audit, self._last):
            is_look = memory.done < min(self._first, self._last)
            memory.next_audit = self._first if is_look else memory.done + self._later
            del shape
            state.x = state.x if is_look or state.best is None else state.best
            audit, state.best_merit = Audit(self.model, self.mirrors.unfold(state.x)), np.inf
            memory.pinned = np.vstack([_rows(audit.wishes(memory.cell_size)), memory.pinned])[:_MOST_PINNED]
            shape = self._shape(state.x)
            for requirement in [] if is_look else self.requirements:
                requirement.calibrate(shape, audit)
            found = self._evaluate(shape, moment)
            memory.sound, memory.violation = state.x, found.violation
            self._judge(state, audit, found)
            state.converged = state.finished = state.finished and not is_look
        if not state.finished:
            self._move(state, shape, moment, found)
        return row

    def _judge(self, state: State, audit: Audit, found: Evaluation) -> None:
        memory, (least, most) = self.memory, _MARGINS[self.model.dim]
        margin = min((m for r in self.requirements for m in r.margins(audit.evidence)), default=most)
        broken = max([0.0, *(c.response.value for c in found.constraints if not c.is_limit)]) > 0.02
        is_sound = found.settled and not broken
        merit = found.merit + (100 + 100 * (least - margin)) * (margin < least) + 1000 * (not is_sound)
        if merit < memory.merit:
            memory.audited, memory.merit, memory.margin = state.x, merit, margin
            memory.regular_compliance = audit.regular_compliance
            memory.objective, memory.volume_fraction = (
                found.figures[n] for n in ("objective", "volume_fraction")
            )
        state.converged = state.finished = bool(
            is_sound and margin >= least and (margin <= most or state.pressure < 0.02)
        )

    def _speeds(self, own: Ensemble, shape: Shape) -> Array:
        """(points, variables): how far a step moves the boundary, in elements, at points spread evenly."""
        edges = np.cumsum(shape.free_boundary.sizes)
        chosen = (
            np.searchsorted(edges, (np.arange(_SAMPLES) + 0.5) / _SAMPLES * edges[-1]) if len(edges) else []
        )
        rows = shape.advances[chosen].toarray().reshape(len(chosen), *shape.ensemble.parameters.shape)
        speeds = self.variables.gradient(own, self.mirrors.fold(rows)) / self.model.grid.cell_size
        return speeds.reshape(len(chosen), own.parameters.size)

    def _move(self, state: State, shape: Shape, moment: Moment, found: Evaluation) -> None:
        own, (first, last), memory = Ensemble.from_parameters(state.x), _REACH, self.memory
        early = min(memory.done / self._first, 1)
        reach = max(first * (last / first) ** early, min(found.violation / 2, first / 2))
        state.memory, state.pressure = stepping.step(
            found,
            self.gradients(state, shape, found),
            self._speeds(own, shape),
            self.variables.bounds(own, 0.97 * self.schedule.least_sigma(moment)),
            state.memory,
            memory.caution * reach,
            0.1 if early > 0.85 and found.violation > _MENDING else 1.0,
        )
        state.x = self.variables.moved(own, state.memory.last_step).parameters


def _rows(wishes: Wishes) -> Array:
    return np.column_stack([wishes.points, wishes.levels, wishes.urgency])
