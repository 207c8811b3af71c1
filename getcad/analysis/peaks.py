"""The highest stress of a survey, and the places where finer cells could still change it."""

from dataclasses import dataclass

import numpy as np

from getcad.analysis.field import equivalent
from getcad.analysis.survey import Survey
from getcad.analysis.wishes import Wishes
from getcad.analysis.zones import Zone, weights
from getcad.compiled import Array

AIM = {2: 0.004, 3: 0.012}
"""The error at which a hot spot is refined no further, as a share of the peak."""
_CELLS_IN_ZONE = {2: 16, 3: 6}
"""Cells are no finer than this share of the radius of a zone that they are near."""
_COARSEST_GRAIN = 5e-3
"""Of the diagonal. Wider facets are faces of their own, which may need finer cells."""
_POLISHED = 40


@dataclass(frozen=True, eq=False)
class Highest:
    value: float
    position: Array
    error: float
    zone: Zone | None = None
    """The zone over which the value is a mean, if it is one."""

    @property
    def is_converged(self) -> bool:
        return self.error <= 2.5 * AIM[len(self.position)] * self.value


class Search:
    """Of one survey, for the highest stress that counts beside some zones."""

    def __init__(self, survey: Survey, zones: list[Zone]) -> None:
        self._survey, self._zones, model = survey, zones, survey.field.model
        sizes = survey.cells.sizes[survey.owners]
        self._counted, self._at_most = np.ones((2, len(sizes)))
        per_zone, finest = _CELLS_IN_ZONE[model.dim], np.full(len(sizes), np.inf)
        for zone in zones:
            distances = zone.distances(survey.points, 2 * zone.radius)
            near = np.flatnonzero(np.isfinite(distances))
            for shares, slack in ((self._counted, 0), (self._at_most, sizes[near] / 2)):
                shares[near] = np.minimum(shares[near], zone.shares(distances[near] + slack))
            finest[near] = np.minimum(finest[near], zone.radius / per_zone)
        grains = np.minimum(survey.grains / 2, _COARSEST_GRAIN * model.space.diagonal)
        finest = np.where(np.isfinite(finest), finest, np.maximum(grains, 2 * model.corner_radius / per_zone))
        self.room = np.floor(np.log2(sizes / finest)).astype(int)
        """How often the cell of each sample may still be halved."""
        self.counted_stress = survey.stress * self._counted[:, None]
        found = [self._highest(case) for case in range(len(model.cases))]
        self.highest, self._leaders = [highest for highest, _ in found], [sample for _, sample in found]

    @property
    def bounds(self) -> Array:
        """(samples, cases): the stress that counts, with its error."""
        return self.counted_stress + self._survey.errors * self._counted[:, None]

    def _highest(self, case: int) -> tuple[Highest, int]:
        """Also the hottest sample in its cell."""
        survey = self._survey
        counted = self.counted_stress[:, case]
        rivals = np.union1d(top(counted, _POLISHED), top(survey.stress[:, case] * self._at_most, _POLISHED))
        points, owners = survey.all_over(survey.owners[rivals])
        points, owners = np.vstack([points, survey.points[rivals]]), np.append(owners, survey.owners[rivals])
        shares = weights(self._zones, points)
        values = (
            equivalent(survey.field.stresses(points, survey.cells.hosts(points, owners)))[:, case] * shares
        )
        best = values.argmax()
        # Beside its own error, any place that could still be refined may turn out higher.
        bounds = (counted + survey.errors[:, case] * self._counted) * (self.room > 0)
        error = max(survey.cell_errors[owners[best], case] * shares[best], bounds.max() - values[best])
        leader = np.where(survey.owners == owners[best], counted, -1).argmax()
        return Highest(float(values[best]), points[best], float(error)), int(leader)

    def threats(self, limit: float) -> Array:
        """(samples, cases): the worst that finer cells could find, if that is over the limit; else zero."""
        survey, counted = self._survey, self._counted[:, None]
        worst = self.counted_stress + survey.risks * counted
        is_vague = survey.risks / 2 * counted >= AIM[survey.cells.dim] * limit
        return worst * (is_vague & (worst > limit) & (self.room[:, None] > 0))

    def wishes(self, peaks: Array) -> Wishes:
        """Wherever the stress may be above that given for its case, and is not known well enough."""
        survey, aim = self._survey, AIM[self._survey.cells.dim]
        shares = self._at_most[:, None] / peaks
        threats, doubts = (survey.stress + survey.risks) * shares, survey.risks / 2 * shares
        # A cell's few samples can all miss the peak in it.
        leaders = self._leaders, np.arange(len(peaks))
        threats[leaders] = np.maximum(threats[leaders], 1)
        is_open = (threats >= 1) & (doubts >= aim)
        steps = np.where((doubts * is_open).max(axis=1) > 6 * aim, 2, 1)
        chosen = np.flatnonzero(is_open.any(axis=1) & (self.room > 0))
        levels = survey.cells.levels[survey.owners] + np.minimum(steps, self.room)
        # The likely excess goes first, not the worst, or the cells along singular lines would take all.
        likely = (threats - doubts) * is_open * (self._counted / self._at_most)[:, None]
        likely += is_open * (self.counted_stress > (1 - 2 * aim) * peaks)
        return Wishes(survey.points[chosen], levels[chosen], likely[chosen].max(axis=1, initial=0))


def top(values: Array, count: int) -> Array:
    return np.argpartition(-values, count)[:count] if len(values) > count else np.arange(len(values))
