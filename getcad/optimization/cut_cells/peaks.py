"""The stress of a survey that counts beside the zones, and where finer cells could still change it."""

import numpy as np

from getcad.compiled import Array
from getcad.optimization.cut_cells.survey import Survey
from getcad.optimization.cut_cells.zones import Zone

AIM = {2: 0.004, 3: 0.012}
"""The error at which a hot spot is refined no further, as a share of the peak."""
_CELLS_IN_ZONE = {2: 16, 3: 6}
"""Cells are no finer than this share of the radius of a zone that they are near."""
_COARSEST_GRAIN = 5e-3
"""Of the diagonal. Wider facets are faces of their own, which may need finer cells."""


class Search:
    def __init__(self, survey: Survey, zones: list[Zone]) -> None:
        model = survey.field.model
        sizes = survey.cells.sizes[survey.owners]
        counted = np.ones(len(sizes))
        per_zone, finest = _CELLS_IN_ZONE[model.dim], np.full(len(sizes), np.inf)
        for zone in zones:
            distances = zone.distances(survey.points, 2 * zone.radius)
            near = np.flatnonzero(np.isfinite(distances))
            counted[near] = np.minimum(counted[near], zone.shares(distances[near]))
            finest[near] = np.minimum(finest[near], zone.radius / per_zone)
        grains = np.minimum(survey.grains / 2, _COARSEST_GRAIN * model.space.diagonal)
        finest = np.where(np.isfinite(finest), finest, np.maximum(grains, 2 * model.corner_radius / per_zone))
        self.room = np.floor(np.log2(sizes / finest)).astype(int)
        """How often the cell of each sample may still be halved."""
        self.counted_stress = survey.stress * counted[:, None]


def top(values: Array, count: int) -> Array:
    return np.argpartition(-values, count)[:count] if len(values) > count else np.arange(len(values))
