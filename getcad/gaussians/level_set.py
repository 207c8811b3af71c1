"""The Gaussians' level set as a surface."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from getcad.gaussians.ensemble import Ensemble
from getcad.gaussians.points import evaluate, project
from getcad.gaussians.slopes import advances
from getcad.geometry.surfaces import Surface
from getcad.runtime.compiled import Array


@dataclass(frozen=True, eq=False)
class Level(Surface):
    """The surface φ = threshold. The material is where φ is greater."""

    ensemble: Ensemble
    threshold: float

    def offsets(self, points: Array) -> tuple[Array, Array]:
        """Distances (n,) outside the surface, to first order in log φ, and outward normals (n, dim)."""
        value, gradient = evaluate(self.ensemble, points)
        norm = np.maximum(np.sqrt(np.einsum("ij,ij->i", gradient, gradient)), 1e-110)
        value = np.maximum(value, 1e-100)
        return np.log(self.threshold / value) * value / norm, gradient / -norm[:, None]

    def advances(self, points: Array) -> sparse.csr_array:
        """(points, parameters): the outward velocity of the level set through each point."""
        return advances(self.ensemble, points)

    def mean_offsets(self, facets: Array, max_distance: float) -> Array:
        """Each triangle's (n, 3, 3) mean offset, by the edge-midpoint rule, with each sample clipped."""
        offsets = self.offsets(((facets + facets[:, [1, 2, 0]]) / 2).reshape(-1, 3))[0]
        return np.clip(offsets, -max_distance, max_distance).reshape(-1, 3) @ np.full(3, 1 / 3)

    def project(self, points: Array, max_step: float) -> Array:
        return project(self.ensemble, self.threshold, points, max_step)

    def mirrored(self, axis: int, at: float) -> Surface:
        raise TypeError("an ensemble holds its own mirror images")
