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

    def project(self, points: Array, reach: float) -> Array:
        return project(self.ensemble, self.threshold, points, reach)

    def mirrored(self, axis: int, at: float) -> Surface:
        raise TypeError("an ensemble holds its own mirror images")
