"""Penalties on the orientation of the level set, such as the angle at which it meets a wall."""

from collections.abc import Callable

import numpy as np

from getcad.fem.fitted import simplex
from getcad.gaussians.ensemble import Ensemble
from getcad.gaussians.points import evaluate, evaluate_gradient
from getcad.model.patches import even_patch
from getcad.optimization.structures.fitted import FittedStructure
from getcad.optimization.structures.grid_model import GridModel
from getcad.optimization.structures.structure import Response
from getcad.runtime.compiled import Array

AnglePenalty = Callable[[Array], tuple[Array, Array]]
"""Maps the cosines between ∇φ, which points into the material, and a direction to costs and derivatives."""


def _through_log(ensemble: Ensemble, points: Array, by_value: Array, by_grad: Array, size: float) -> Array:
    """The gradient by the parameters, from those by log φ (n,) and by ∇log φ (n, dim) at points."""
    step = 1e-3 * size / (np.linalg.norm(by_grad, axis=1) + 1e-100)
    places = np.vstack([points + side * step[:, None] * by_grad for side in (0, 1, -1)])
    weights = np.concatenate([by_value, 0.5 / step, -0.5 / step]) / evaluate(ensemble, places)[0]
    return evaluate_gradient(ensemble, places, weights)


def excess_penalty(bound: float, soft: float) -> AnglePenalty:
    """The penalty e²/(e + soft) of the excess e = max(x − bound, 0): quadratic at first, and then linear."""

    def angle_penalty(cosines: Array) -> tuple[Array, Array]:
        excess = np.maximum(cosines - bound, 0)
        return excess**2 / (excess + soft), 1 - (soft / (excess + soft)) ** 2

    return angle_penalty


class NarrowBand:
    """A quadrature of the level set, from the weighted points within `depth` of it, each with a direction."""

    def __init__(
        self,
        ensemble: Ensemble,
        threshold: float,
        points: Array,
        directions: Array,
        weights: Array,
        depth: float,
    ) -> None:
        field, grads = evaluate(ensemble, points)
        sizes, logs = np.linalg.norm(grads, axis=1) + 1e-100, np.log((field + 1e-100) / threshold)
        near = np.flatnonzero((np.abs(logs) < 3) & (np.abs(logs) * field < depth * sizes))
        self._ensemble, self._depth, self._points, self._weights = (
            ensemble,
            depth,
            points[near],
            weights[near],
        )
        self._inward, self._steepness = grads[near] / sizes[near, None], sizes[near] / field[near]
        self._directions, self._depths = (
            np.broadcast_to(directions, points.shape)[near],
            logs[near] / self._steepness / depth,
        )
        self.cosines = (self._inward * self._directions).sum(axis=1)
        """The cosine between ∇φ and the direction at each point."""
        self.areas = self._weights * (1 - self._depths**2) ** 2
        """Each point's weight times (1 − δ²)², where δ is its distance from the level set over `depth`."""

    def facing(self, cosine: float) -> Array:
        """(n, dim): the points whose cosine is higher than this, projected onto the level set."""
        chosen = self.cosines > cosine
        return self._points[chosen] - self._inward[chosen] * self._depths[chosen, None] * self._depth

    def cost(self, angle_penalty: AnglePenalty) -> Response:
        """The sum Σ areas·angle_penalty(cosines)."""
        costs, rates = angle_penalty(self.cosines)
        active = np.flatnonzero(costs > 0)
        inward, steepness, depths = self._inward[active], self._steepness[active], self._depths[active]
        by_depth = -4 * (self._weights * costs)[active] * depths * (1 - depths**2)
        turning = self._directions[active] - self.cosines[active, None] * inward
        by_grad = (self.areas * rates)[active, None] * turning - (by_depth * depths)[:, None] * inward
        by_logs = by_depth / steepness / self._depth, by_grad / steepness[:, None]
        gradient = _through_log(self._ensemble, self._points[active], *by_logs, self._depth)
        return Response(float(self.areas @ costs), by_parameters=gradient)


class WallAngles:
    """The angles at which the level set meets the kept solids (`on_kept`), or the design space's walls."""

    def __init__(self, grid_model: GridModel, depth: float, on_kept: bool) -> None:
        space, mirrors = grid_model.model.space, grid_model.mirrors
        self._depth, self._threshold = depth, grid_model.model.problem.gaussians.threshold
        walls = even_patch(space.free.facets, 0.6 * min(depth, grid_model.grid.cell_size))
        assert walls.normals is not None
        chosen = space.allowed.contains(walls.points + 0.01 * depth * walls.normals) == on_kept
        chosen &= (walls.points <= mirrors.centre)[:, list(mirrors.axes)].all(axis=1)
        self._points, self._normals = walls.points[chosen], walls.normals[chosen]
        self._volumes = walls.weights[chosen] * depth * len(mirrors.signs) / space.domain.measure

    def cost(self, ensemble: Ensemble, angle_penalty: AnglePenalty) -> Response:
        """The penalty's integral over the walls near the level set, times `depth`/(domain's volume)."""
        return NarrowBand(
            ensemble, self._threshold, self._points, self._normals, self._volumes, self._depth
        ).cost(angle_penalty)


def fitted_cost(shape: FittedStructure, direction: Array, angle_penalty: AnglePenalty) -> Response:
    """The penalty's integral over the free surface of a fitted mesh. In 2D it is a length."""
    mesh, dim = shape.mesh, shape.mesh.dim
    faces, (points, weights) = mesh.faces[shape.reference.free_faces], simplex.quadrature(dim - 1, 4)
    basis = simplex.quadratic(dim - 1).gradients(points)
    tangents = np.einsum("pik,fkd->fpid", basis, mesh.nodes[faces])
    # The two tangents span the surface. In 2D the second is the sheet's normal.
    first = np.pad(tangents[:, :, 0], [(0, 0), (0, 0), (0, 3 - dim)])
    second = tangents[:, :, 1] if dim == 3 else np.array([0.0, 0.0, -1.0])
    inward, direction = -np.cross(first, second), np.pad(direction, (0, 3 - dim))
    sizes = np.linalg.norm(inward, axis=2, keepdims=True) + 1e-300
    inward, weights = inward / sizes, weights[:, None] / (dim - 1)
    cosines = inward @ direction[:, None]
    costs, rates = angle_penalty(cosines)
    by_normal = -weights * (costs * inward + rates * (direction - cosines * inward))
    by_tangents = np.stack([np.cross(second, by_normal), np.cross(by_normal, first)], axis=2)
    by_nodes = np.zeros(mesh.nodes.shape)
    np.add.at(by_nodes, faces, np.einsum("pik,fpid->fkd", basis, by_tangents[:, :, : dim - 1, :dim]))
    return shape.response((weights * sizes * costs).sum(), by_nodes)
