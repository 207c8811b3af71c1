"""The images of Gaussians under reflections and under turns about an axis."""

import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from getcad.gaussians.ensemble import Ensemble, angles_of
from getcad.geometry.cycle import Cycle
from getcad.runtime.compiled import Array


def _turned(ensemble: Ensemble, cycle: Cycle) -> Ensemble:
    """The Gaussians, followed by their copies in the other sectors."""
    rotations = (cycle.rotations[1:, None] @ ensemble.rotations).reshape(-1, ensemble.dim, ensemble.dim)
    means = np.vstack([ensemble.means, *cycle.copies(ensemble.means)[1:]])
    return Ensemble(
        means, np.tile(ensemble.sigmas, (cycle.count, 1)), np.vstack([ensemble.angles, angles_of(rotations)])
    )


def _turned_back(gradient: Array, ensemble: Ensemble, cycle: Cycle) -> Array:
    """The chain rule for `_turned`. In 3D, each copy spins about its own axes as the first one does."""
    dim, copies = ensemble.dim, gradient.reshape(*gradient.shape[:-2], cycle.count, -1, gradient.shape[-1])
    by_mean, by_sigma, by_angle = np.split(copies, [dim, 2 * dim], axis=-1)
    if dim == 3:
        spins = _turned(ensemble, cycle).spins.reshape(cycle.count, -1, 3, 3)
        by_angle = (by_angle[..., None, :] @ (np.linalg.pinv(spins, rcond=1e-9) @ ensemble.spins))[..., 0, :]
    return np.concatenate([by_mean @ cycle.rotations, by_sigma, by_angle], axis=-1).sum(axis=-3)


@dataclass(frozen=True, eq=False)
class Mirrors:
    """The symmetry planes, which pass through `centre` and are normal to `axes`; and any `cycle`."""

    centre: Array
    axes: tuple[int, ...]
    cycle: Cycle | None = None

    @property
    def count(self) -> int:
        """The number of images of each Gaussian, itself included."""
        return len(self.signs) * (self.cycle.count if self.cycle else 1)

    def in_first_sector(self, points: Array) -> Array:
        """Marks one of each set of turned copies. The sector is symmetric about a mirror's plane."""
        if not self.cycle:
            return np.ones(len(points), bool)
        along = min(self.cycle.plane, key=lambda axis: axis in self.axes)
        return self.cycle.copies(points)[:, :, along].argmin(axis=0) == 0

    @cached_property
    def signs(self) -> Array:
        """Each combination of reflections as a row of ±1, the identity first."""
        options = [(1, -1) if axis in self.axes else (1,) for axis in range(len(self.centre))]
        return np.array(list(itertools.product(*options)), float)

    @cached_property
    def _factors(self) -> Array:
        # Reflection by M turns R into M·R·M, which only flips the signs of angles.
        handedness = self.signs.prod(axis=1, keepdims=True)
        angles = handedness if len(self.centre) == 2 else handedness * self.signs
        return np.hstack([self.signs, np.ones_like(self.signs), angles])[:, None, :]

    def unfold(self, parameters: Array) -> Ensemble:
        """The given Gaussians followed by their images. Their sum has no crease on a plane."""
        mirrored = self._mirrored(parameters)
        return _turned(mirrored, self.cycle) if self.cycle else mirrored

    def _mirrored(self, parameters: Array) -> Ensemble:
        images = parameters * self._factors
        images[:, :, : len(self.centre)] += ((1 - self.signs) * self.centre)[:, None, :]
        return Ensemble.from_parameters(images.reshape(-1, parameters.shape[1]))

    def fold(self, gradient: Array, parameters: Array) -> Array:
        """Convert gradients (..., n, 5 or 9) by the result of `unfold` to gradients by its `parameters`."""
        if self.cycle:
            gradient = _turned_back(gradient, self._mirrored(parameters), self.cycle)
        images = gradient.reshape(*gradient.shape[:-2], len(self.signs), -1, gradient.shape[-1])
        return (images * self._factors).sum(axis=-3)
