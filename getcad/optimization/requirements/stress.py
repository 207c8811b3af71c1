"""`max_stress` and `safety_factor`: a limit on the von Mises stress in every case.

On the grid each cell has a constraint of its own, and an augmented Lagrangian makes one penalty of them all.
On the true shape each hot spot is a constraint of its own.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from getcad.analysis.evidence import Evidence
from getcad.checks import Check
from getcad.compiled import Array
from getcad.model.model import Model
from getcad.optimization.cut_cells.peaks import AIM
from getcad.optimization.requirement import Evaluation, Moment, Needs, Requirement
from getcad.optimization.requirements.soundness import sound_needs
from getcad.optimization.structures.audit import Audit
from getcad.optimization.structures.cells import stress_wishes
from getcad.optimization.structures.grid import Iterate
from getcad.optimization.structures.grid_model import GridModel
from getcad.optimization.structures.grid_stress import GridStress, counted_shares
from getcad.optimization.structures.hot_spots import Heat
from getcad.optimization.structures.shape import Shape
from getcad.optimization.structures.structure import Response

_ITERATIONS = {2: 400, 3: 200}
_GRID_AIM = {2: 0.9, 3: 0.72}
"""Of the limit. The middle of a cell sees less than its surface, and members in 3D are few cells thick."""
_AIM = {2: 0.99, 3: 0.985}
_PENALTIES, _PENALTY_END = (3.0, 1000.0), 0.85
"""The first and the last, and the share of the stage over which it rises."""
_GROWN_UP = 150
"""However short the run, the penalty takes this many iterations to reach its full strength."""
_UPDATE_EVERY = 5
_MOST_PRESSURE = 4.0
"""If a percent of stress costs more percents of the objective than this, the limit is out of reach."""
_WATCHED = 0.75
"""Places with this share of the limit may reach it within a step."""
_ALIKE = 1.2
"""In elements: how far around a place the quick analysis errs alike."""


@dataclass
class Memory:
    multipliers: Array
    """(cases, cells of the grid)"""
    ratios: Array
    """Rows of a place, and the full re-analysis's stress there, with its error, over the quick one's."""
    easing: float = 1.0
    """The limit that is worked to over the one asked for, while that is out of reach."""
    reserve: float = 0.0
    """How much lower the aim is, because audits keep finding another place a little over the limit."""


class StressLimit(Requirement):
    name = "max_stress"
    memory: Memory

    def __init__(self, on: GridModel) -> None:
        super().__init__(on)
        self._limit, self._shares = on.model.stress_limit, counted_shares(on)
        self.memory = Memory(
            np.zeros((len(on.model.cases), on.kept.size), np.float32), np.zeros((0, on.grid.dim + 1))
        )
        self._grid_limit = _GRID_AIM[on.grid.dim] * self._limit

    @classmethod
    def is_wanted(cls, model: Model) -> bool:
        return bool(model.stress_limit)

    @classmethod
    def needs_of(cls, model: Model) -> Needs:
        # Stress reacts to small changes of shape.
        return sound_needs(model) | Needs(_ITERATIONS[model.dim], last_move=0.075, early_look=True)

    def least_share(self, solid: Iterate) -> float:
        """Each cell is thinned until it works at the limit."""
        stress = GridStress(solid, self._shares)
        return (
            float(stress.values.max(axis=0) @ solid.density.ravel()[stress.cells])
            * self.on.cell_share
            / self._limit
        )

    def penalty(self, stress: GridStress, weight: float, count: float) -> tuple[Response, Array]:
        """Σ (max(λ + μ·g, 0)² − λ²)/(2·μ·count) with g = log(stress/limit), and each cell's next λ."""
        excess = np.log(stress.values / (self._grid_limit * self.memory.easing))
        before = self.memory.multipliers[:, stress.cells].astype(float)
        pulls = np.maximum(before + weight * excess, 0)
        value = (np.vdot(pulls, pulls) - np.vdot(before, before)) / (2 * weight * count)
        return Response(float(value), stress.by_fill(pulls / count)), pulls

    def _ease(self, stress: GridStress, weight: float, most: float) -> None:
        """Work to the lowest limit, no lower than that asked for, which does not press too hard."""
        memory = self.memory
        pulls = memory.multipliers[:, stress.cells] + weight * np.log(stress.values / self._grid_limit)
        pulls = np.sort(pulls[pulls > 0])[::-1]
        needed = ((np.cumsum(pulls) - most) / np.arange(1, len(pulls) + 1)).max(initial=0)
        memory.easing = float(np.exp(needed / weight))

    def on_grid(self, iterate: Iterate, moment: Moment, found: Evaluation) -> None:
        stress, memory, (first, last) = GridStress(iterate, self._shares), self.memory, _PENALTIES
        count, weight = (
            max(float(iterate.density.sum()), 1.0),
            first * (last / first) ** min(moment.done / _PENALTY_END, moment.iteration / _GROWN_UP, 1),
        )
        # Stiffness finds the layout first, if that is the objective. Weight needs stress to hold it up.
        early = 2.0 if self.model.problem.optimize.objective == "volume" else 0.01
        self._ease(
            stress, weight, count * early * (_MOST_PRESSURE / early) ** min(moment.iteration / _GROWN_UP, 1)
        )
        penalty, pulls = self.penalty(stress, weight, count)
        pressure, peak = float(pulls.sum()) / count, float(stress.values.max(initial=1e-100))
        if moment.iteration % _UPDATE_EVERY == _UPDATE_EVERY - 1:
            memory.multipliers[:] = 0
            memory.multipliers[:, stress.cells] = pulls
        assert penalty.by_fill is not None
        found.objective += penalty
        found.worth = found.worth + np.abs(penalty.by_fill) / max(pressure, 1)
        found.heat = np.zeros(iterate.fill.size)
        found.heat[stress.cells] = stress.values.max(axis=0) / (self._grid_limit * memory.easing)
        found.pressure += pressure
        found.figures[self.name] = peak
        found.merit += 3 * max(np.log(peak / self._limit), 0)
        found.settled &= moment.done >= _PENALTY_END

    def _share_at(self, points: Array) -> Array:
        """Of the full re-analysis's stress that the quick one shows."""
        ratios, reach = self.memory.ratios, _ALIKE * self.on.grid.cell_size
        nearest = KDTree(ratios[:, :-1]).query(points, distance_upper_bound=reach)[1]
        return 1 / np.append(ratios[:, -1], 1 + AIM[self.model.dim])[nearest]

    def on_shape(self, shape: Shape, moment: Moment, found: Evaluation) -> None:
        working = aim = (_AIM[self.model.dim] - self.memory.reserve) * self._limit
        found.figures[self.name] = peak = Heat(shape, self.on, self._share_at).peak
        if self.memory.easing * self._grid_limit > self._limit:  # out of reach: bring the highest places down
            working = max(aim, 0.95 * peak)
            found.merit += 3 * np.log(working / aim)
        if shape.takes_wishes:
            shape.wishes += stress_wishes(shape, _WATCHED * working, working)
        for spot in Heat(shape, self.on, lambda points: working * self._share_at(points)).spots(_WATCHED):
            found.require(self.name, spot, is_limit=True)

    def calibrate(self, shape: Shape, audit: Audit) -> None:
        """Around each hot place, the ratio of the two analyses' highest figures."""
        memory, element, aim = self.memory, self.on.grid.cell_size, AIM[self.model.dim]
        both = (
            (self.on.folded(audit.places), audit.bounds),
            Heat(shape, self.on, lambda points: np.ones(len(points))).everywhere(),
        )
        places, values = (np.concatenate(column) for column in zip(*both))
        hot = np.flatnonzero(values > _WATCHED * min(self._limit, audit.bounds.max()))
        hot = hot[np.argsort(-values[hot], kind="stable")]
        tree, left, chosen = KDTree(places[hot]), np.ones(len(hot), bool), []
        for number in range(len(hot)):
            if left[number]:
                chosen.append(hot[number])
                left[tree.query_ball_point(tree.data[number], _ALIKE * element)] = False
        tree, highest = KDTree(places[chosen]), np.full((2, len(chosen) + 1), 1e-300)
        for row, (points, found) in zip(highest, both):
            np.maximum.at(row, tree.query(points, distance_upper_bound=_ALIKE * element)[1], found)
        if len(memory.ratios) and audit.bounds.max() > (1 - aim / 2) * self._limit:
            memory.reserve = min(memory.reserve + aim, 2.5 * aim)
        memory.ratios = np.column_stack([places[chosen], np.clip(highest[0] / highest[1], 0.7, 1.6)[:-1]])

    @classmethod
    def checks(cls, model: Model, evidence: Evidence) -> Iterator[Check]:
        lowest = max(peak.bound for peak in evidence.peaks.values())
        way = f"raise it to {1.005 * lowest:.4g}"
        if not model.problem.optimize.max_stress:
            way = f"choose a material that yields above {1.005 * lowest:.4g}"
        if model.problem.optimize.safety_factor and model.material.yield_strength:
            way = f"lower safety_factor to {0.995 * model.material.yield_strength / lowest:.3g}"
        yield evidence.stress_check(cls.name, model.stress_limit, "the limit", cls.out_of_reach(model, way))
