"""The angles at which the level set meets the walls of the free space, and their gradients."""

from collections.abc import Callable

import numpy as np

from getcad.compiled import Array
from getcad.gaussians.ensemble import Ensemble
from getcad.gaussians.points import evaluate, evaluate_gradient
from getcad.model.patches import even_patch
from getcad.optimization.structures.grid_model import GridModel
from getcad.optimization.structures.structure import Response

Tariff = Callable[[Array], tuple[Array, Array]]
"""A cost and its slope, by the cosine between ∇φ and the way out of the free space."""


def through_log(ensemble: Ensemble, points: Array, by_value: Array, by_slope: Array, size: float) -> Array:
    """The gradient by the parameters, from those by log φ and by its slope at points."""
    reach = 1e-3 * size / (np.linalg.norm(by_slope, axis=1) + 1e-100)
    places = np.vstack([points + side * reach[:, None] * by_slope for side in (0, 1, -1)])
    weights = np.concatenate([by_value, 0.5 / reach, -0.5 / reach]) / evaluate(ensemble, places)[0]
    return evaluate_gradient(ensemble, places, weights)


class Rims:
    """On the walls of the kept solids, or on those of the design space."""

    def __init__(self, on: GridModel, depth: float, on_kept: bool) -> None:
        space, mirrors = on.model.space, on.mirrors
        self._depth, self._threshold = depth, on.model.problem.gaussians.threshold
        walls = even_patch(space.free.facets, 0.6 * min(depth, on.grid.cell_size))
        assert walls.normals is not None
        chosen = space.allowed.contains(walls.points + 0.01 * depth * walls.normals) == on_kept
        chosen &= (walls.points <= mirrors.centre)[:, list(mirrors.axes)].all(axis=1)
        self._points, self._normals = walls.points[chosen], walls.normals[chosen]
        self._volumes = walls.weights[chosen] * depth * len(mirrors.signs) / space.domain.measure

    def steeper_than(self, ensemble: Ensemble, cosine: float) -> tuple[Array, Array]:
        """Points of the rims at which ∇φ points less nearly out of the free space, and the ways out."""
        field, slopes = evaluate(ensemble, self._points)
        sizes = np.linalg.norm(slopes, axis=1)
        found = np.abs(field - self._threshold) < np.minimum(0.5 * self._depth * sizes, self._threshold / 2)
        found &= (slopes * self._normals).sum(axis=1) < cosine * sizes
        return self._points[found], self._normals[found]

    def cost(self, ensemble: Ensemble, tariff: Tariff) -> Response:
        """Over the walls within `depth` of the level set, times that depth, as a share of the domain."""
        field, slopes = evaluate(ensemble, self._points)
        near = np.flatnonzero((field > 0.05 * self._threshold) & (field < 20 * self._threshold))
        sizes, logs = np.linalg.norm(slopes[near], axis=1) + 1e-100, np.log(field[near] / self._threshold)
        along, steepness = slopes[near] / sizes[:, None], sizes / field[near]
        depths, cosines = logs / steepness / self._depth, (along * self._normals[near]).sum(axis=1)
        costs, rates = tariff(cosines)
        paying = (np.abs(depths) < 1) & (costs > 0)
        near, along, steepness, depths, cosines, costs, rates = (
            values[paying] for values in (near, along, steepness, depths, cosines, costs, rates)
        )
        band, volumes = 1 - depths**2, self._volumes[near]
        by_depth, by_cosine = -4 * volumes * depths * band * costs, volumes * band**2 * rates
        turning = by_cosine[:, None] * (self._normals[near] - cosines[:, None] * along)
        by_slope = (turning - (by_depth * depths)[:, None] * along) / steepness[:, None]
        by_value = by_depth / steepness / self._depth
        gradient = through_log(ensemble, self._points[near], by_value, by_slope, self._depth)
        return Response(float(volumes @ (band**2 * costs)), by_parameters=gradient)
