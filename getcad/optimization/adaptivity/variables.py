"""The design variables: increments of each Gaussian's parameters, in its own frame.

A thin bar is sensitive to a sideways shift and hardly at all to a lengthways one. MMA's approximation is
separable, so it can only tell the two apart if they are separate variables.
"""

import numpy as np
from scipy.spatial.transform import Rotation

from getcad.gaussians.ensemble import Ensemble, angles_of
from getcad.model.model import Model
from getcad.runtime.compiled import Array

_SHIFT, _GROWTH, _TURN = 0.1, 0.07, 0.08
"""The longest steps: a shift as a fraction of a typical member's length, in log sigma, and in radians."""


class Variables:
    """A row for each Gaussian: shifts along its axes, changes of log sigma, and rotations about its axes.

    They are scaled so that 1 is the longest step. `unique` holds one Gaussian of each set of mirror images.
    """

    def __init__(self, model: Model) -> None:
        dim, space, extrude = model.dim, model.space, model.problem.manufacturing.extrude
        self.flat_axis = model.flat_axis
        self._dim, self._largest_sigma = dim, space.diagonal
        self._mean_bounds = space.bounds + np.outer([-0.1, 0.1], space.size)
        self._length = (space.allowed.measure / 16) ** (1 / dim)
        along = np.arange(dim) == self.flat_axis
        self._active = np.concatenate([~along, ~along, along if extrude else np.ones(2 * dim - 3, bool)])

    def _scales(self, unique: Ensemble) -> Array:
        sizes = np.minimum(unique.sigmas / self._length, 1)
        shifts = _SHIFT * self._length * sizes**0.8
        return np.hstack([shifts, np.full_like(shifts, _GROWTH), np.full_like(unique.angles, _TURN)])

    def gradient(self, unique: Ensemble, by_parameters: Array) -> Array:
        """Convert gradients (..., n, 5 or 9) by the parameters to gradients by the variables."""
        by_mean, by_sigma, by_turn = np.split(by_parameters, [self._dim, 2 * self._dim], axis=-1)
        if self._dim == 3:
            by_turn = np.einsum("...ni,nij->...nj", by_turn, np.linalg.pinv(unique.spins, rcond=1e-9))
        by_shift = np.einsum("...ni,nij->...nj", by_mean, unique.rotations)
        return (
            np.concatenate([by_shift, by_sigma * unique.sigmas, by_turn], axis=-1)
            * self._scales(unique)
            * self._active
        )

    def bounds(self, unique: Ensemble, min_sigma: float) -> tuple[Array, Array]:
        """The lower and upper bounds (n, 5 or 9) on a step. They limit sigma, and fix inactive variables."""
        sigmas = slice(self._dim, 2 * self._dim)
        lower, upper = np.full((2, len(unique), len(self._active)), [[[-np.inf]], [[np.inf]]])
        lower[:, sigmas], upper[:, sigmas] = (
            np.log(min_sigma / unique.sigmas),
            np.log(self._largest_sigma / unique.sigmas),
        )
        return np.where(self._active, lower / self._scales(unique), 0), np.where(
            self._active, upper / self._scales(unique), 0
        )

    def moved(self, unique: Ensemble, step: Array) -> Ensemble:
        """The Gaussians after a step. Their means stay in the design space's box plus 10% on each side."""
        shift, growth, turn = np.hsplit(
            step * self._scales(unique) * self._active, [self._dim, 2 * self._dim]
        )
        means = np.clip(unique.means + (unique.rotations @ shift[:, :, None])[:, :, 0], *self._mean_bounds)
        if self._dim == 2:
            angles = unique.angles + turn
        elif self.flat_axis is not None:
            angles = unique.angles - turn  # the paper's 3D angles turn the other way
        else:
            angles = angles_of(unique.rotations @ Rotation.from_rotvec(turn).as_matrix())
        return Ensemble(means, unique.sigmas * np.exp(growth), angles)
