"""On a tender part in 3D, no knife edge where the free surface meets a wall.

Such an edge is the outermost fibre, and a bay in its outline is a sharp notch that no grid sees. It also
buckles on its own.
"""

import numpy as np

from getcad.compiled import Array
from getcad.gaussians.ensemble import Ensemble
from getcad.gaussians.points import evaluate, evaluate_gradient
from getcad.model.model import Model
from getcad.model.patches import even_patch
from getcad.optimization.requirement import Evaluation, Moment, Requirement
from getcad.optimization.requirements.soundness import fine_element, is_tender
from getcad.optimization.structures.grid_model import GridModel
from getcad.optimization.structures.structure import Response, Structure

_BLUNT = np.cos(np.radians(50))
"""Of the angle of the material, from which an edge is free."""
_COST = 4.0
"""A wall that the surface grazes costs as much as a coat of this many elements."""
_START = 0.25


class Wedges(Requirement):
    name = "wedges"

    def __init__(self, on: GridModel) -> None:
        super().__init__(on)
        space, self._depth = on.model.space, fine_element(on.model)
        walls = even_patch(space.free.facets, 0.6 * self._depth)
        assert walls.normals is not None
        is_outer = ~space.allowed.contains(walls.points + 0.01 * self._depth * walls.normals)
        self._points, self._normals = walls.points[is_outer], walls.normals[is_outer]
        self._volumes = walls.weights[is_outer] * self._depth / space.domain.measure

    @classmethod
    def is_wanted(cls, model: Model) -> bool:
        return model.dim == 3 and is_tender(model)

    def sharpness(self, ensemble: Ensemble) -> Response:
        """Over the walls within an element of the level set: how nearly φ rises straight through them."""
        field, slopes = evaluate(ensemble, self._points)
        sizes = np.linalg.norm(slopes, axis=1) + 1e-100
        logs = np.log((field + 1e-100) / self.model.problem.gaussians.threshold)
        depths, cosines = logs * field / sizes / self._depth, (slopes * self._normals).sum(axis=1) / sizes
        near = np.flatnonzero((np.abs(depths) < 1) & (cosines > _BLUNT) & (np.abs(logs) < 3))
        points, depths, cosines = self._points[near], depths[near], cosines[near]
        steepness, along = sizes[near] / field[near], slopes[near] / sizes[near, None]
        band, excess, volumes = 1 - depths**2, (cosines - _BLUNT) / (1 - _BLUNT), self._volumes[near]
        by_depth = -4 * volumes * depths * band * excess**2
        by_cosine = 2 * volumes * band**2 * excess / (1 - _BLUNT)
        turning = by_cosine[:, None] * (self._normals[near] - cosines[:, None] * along)
        by_slope = (turning - (by_depth * depths)[:, None] * along) / steepness[:, None]
        gradient = _through_log(ensemble, points, by_depth / steepness / self._depth, by_slope, self._depth)
        return Response(float(volumes @ (band * excess) ** 2), by_parameters=gradient)

    def apply(self, structure: Structure, moment: Moment, found: Evaluation) -> None:
        if moment.progress > _START:
            weight = (
                (1 + min(found.pressure, 4))
                * _COST
                * min(2 * (moment.progress - _START) / (1 - _START), 1) ** 2
            )
            found.objective += self.sharpness(structure.ensemble).scaled(
                weight / structure.volume_fraction.value
            )


def _through_log(ensemble: Ensemble, points: Array, by_value: Array, by_slope: Array, size: float) -> Array:
    """The gradient by the parameters, from those by log φ and by its slope at points."""
    reach = 1e-3 * size / (np.linalg.norm(by_slope, axis=1) + 1e-100)
    places = np.vstack([points + side * reach[:, None] * by_slope for side in (0, 1, -1)])
    weights = np.concatenate([by_value, 0.5 / reach, -0.5 / reach]) / evaluate(ensemble, places)[0]
    return evaluate_gradient(ensemble, places, weights)
