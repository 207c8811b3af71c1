"""The Gaussians' level set as a surface."""

from dataclasses import dataclass

import numpy as np

from getcad.compiled import Array
from getcad.gaussians.ensemble import Ensemble
from getcad.gaussians.points import evaluate, project
from getcad.shapes.surfaces import Surface


@dataclass(frozen=True, eq=False)
class Level(Surface):
    ensemble: Ensemble
    threshold: float

    def offsets(self, points: Array) -> tuple[Array, Array]:
        """To first order in log φ. The normal points out of the material."""
        value, gradient = evaluate(self.ensemble, points)
        value, slope = np.maximum(value, 1e-100), np.maximum(np.linalg.norm(gradient, axis=1), 1e-110)
        return -np.log(value / self.threshold) * value / slope, -gradient / slope[:, None]

    def hollowness(self, points: Array) -> Array:
        """The largest concave curvature at points on the surface, and zero where it is convex."""
        step, normals = 1e-3 * self.ensemble.sigmas.min(initial=1), self.offsets(points)[1]
        turns = (
            np.stack([self.offsets(points + step * axis)[1] - normals for axis in np.eye(3)], axis=1) / step
        )
        across = np.eye(3) - normals[:, :, None] * normals[:, None]
        return np.maximum(-np.linalg.eigvalsh(across @ turns @ across)[:, 0], 0)

    def project(self, points: Array, reach: float) -> Array:
        return project(self.ensemble, self.threshold, points, reach)

    def mirrored(self, axis: int, at: float) -> Surface:
        raise TypeError("an ensemble holds its own mirror images")
