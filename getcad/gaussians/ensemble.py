"""A set of anisotropic Gaussians, φ(x) = Σ exp(-½·(x - μ)ᵀ·R·S⁻²·Rᵀ·(x - μ))."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from getcad.runtime.compiled import Array

_ROTATION_PLANES = ((1, 2), (2, 0), (0, 1))
"""The coordinate planes of the rotations about x, y and z."""


def _plane_rotation(angle: Array, dim: int, plane: tuple[int, int], derivative: bool) -> Array:
    i, j = plane
    matrix = np.zeros((len(angle), dim, dim))
    cos, sin = (-np.sin(angle), np.cos(angle)) if derivative else (np.cos(angle), np.sin(angle))
    matrix[:] = 0 if derivative else np.eye(dim)
    matrix[:, i, i], matrix[:, i, j], matrix[:, j, i], matrix[:, j, j] = cos, -sin, sin, cos
    return matrix


def rotation_matrices(angles: Array, derivative: int | None = None) -> Array:
    """The paper's R (n, dim, dim) for angles (n, 1) or (n, 3), or its derivative by one of the angles.

    In 3D, R is the transpose of Rz(γ)·Ry(β)·Rx(α). Its columns are the Gaussian's axes.
    """
    if angles.shape[1] == 1:
        return _plane_rotation(angles[:, 0], 2, (0, 1), derivative == 0)
    x, y, z = (_plane_rotation(angles[:, k], 3, _ROTATION_PLANES[k], derivative == k) for k in range(3))
    return (z @ y @ x).transpose(0, 2, 1)


def angles_of(rotations: Array) -> Array:
    """The inverse of `rotation_matrices`."""
    r = rotations
    if r.shape[1] == 2:
        return np.arctan2(r[:, 1, 0], r[:, 0, 0])[:, None]
    gamma = np.arctan2(r[:, 0, 1], r[:, 0, 0])
    beta = np.arctan2(-r[:, 0, 2], np.hypot(r[:, 0, 0], r[:, 0, 1]))
    cos, sin = np.cos(gamma), np.sin(gamma)
    alpha = np.arctan2(r[:, 2, 0] * sin - r[:, 2, 1] * cos, r[:, 1, 1] * cos - r[:, 1, 0] * sin)
    return np.stack([alpha, beta, gamma], axis=1)


@dataclass(frozen=True, eq=False)
class Ensemble:
    """n Gaussians, with the means μ, the sigmas on the diagonal of S, and the angles of the rotation R."""

    means: Array
    """(n, dim)"""
    sigmas: Array
    """(n, dim)"""
    angles: Array
    """(n, 1) in 2D and (n, 3) in 3D, in radians"""

    @classmethod
    def from_parameters(cls, parameters: Array) -> Self:
        """Build it from rows (n, 5 or 9) of mean, sigmas and angles."""
        dim = 2 if parameters.shape[1] == 5 else 3
        parts = parameters[:, :dim], parameters[:, dim : 2 * dim], parameters[:, 2 * dim :]
        return cls(*(np.ascontiguousarray(part, float) for part in parts))

    def __len__(self) -> int:
        return len(self.means)

    @property
    def dim(self) -> int:
        return self.means.shape[1]

    @property
    def parameters(self) -> Array:
        return np.hstack([self.means, self.sigmas, self.angles])

    @cached_property
    def rotations(self) -> Array:
        return rotation_matrices(self.angles)

    @cached_property
    def precisions(self) -> Array:
        """The inverse covariance matrices, (n, dim, dim)."""
        return (self.rotations / self.sigmas[:, None, :] ** 2) @ self.rotations.transpose(0, 2, 1)

    @property
    def spins(self) -> Array:
        """(n, 3, 3): in 3D, each one's rate of rotation about its own axes (rows) by each angle (columns)."""
        spins = [self.rotations.transpose(0, 2, 1) @ rotation_matrices(self.angles, k) for k in range(3)]
        return np.stack([spin[:, [2, 0, 1], [1, 2, 0]] for spin in spins], axis=2)

    def scaled(self, factor: float | Array) -> "Ensemble":
        """The same Gaussians with their sigmas multiplied."""
        return Ensemble(self.means, self.sigmas * factor, self.angles)

    def parameter_gradient(self, first: Array, second: Array) -> Array:
        """The gradient (n, 5 or 9) of Σ w·φ, from the moments Σ w·φᵢ·d and Σ w·φᵢ·d·dᵀ with d = x - μ."""
        rotated = second @ self.rotations
        by_mean = (self.precisions @ first[:, :, None])[:, :, 0]
        by_sigma = (self.rotations * rotated).sum(axis=1) / self.sigmas**3
        by_rotation = -rotated / self.sigmas[:, None, :] ** 2
        by_angle = [
            (by_rotation * rotation_matrices(self.angles, k)).sum(axis=(1, 2))
            for k in range(self.angles.shape[1])
        ]
        return np.column_stack([by_mean, by_sigma, *by_angle])
