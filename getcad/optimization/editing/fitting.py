"""Gaussians for a given start: those of an earlier design, or a set that is fitted to a shape."""

import warnings

import numpy as np
from scipy.cluster.vq import kmeans2

from getcad.compiled import Array
from getcad.errors import InputError
from getcad.gaussians.ensemble import Ensemble
from getcad.gaussians.symmetry import Mirrors
from getcad.optimization.editing.collars import ellipsoid, principal_axes
from getcad.optimization.structures.grid_model import GridModel

_CELLS = 12
"""The fewest that a Gaussian stands for."""
_SPREAD = 1.6
"""A Gaussian's sigmas over the standard deviations of its cells. Those of a row then add up to a bar."""


def folded(ensemble: Ensemble, mirrors: Mirrors) -> Array | None:
    """One Gaussian of each set of mirror images, or None if the ensemble does not consist of such sets."""

    def keys(own: Ensemble) -> Array:
        return np.hstack(
            [own.means / own.sigmas.min(), own.precisions.reshape(len(own), -1) * own.sigmas.min() ** 2]
        )

    count, known = len(ensemble), keys(ensemble)
    images = keys(mirrors.unfold(ensemble.parameters)).reshape(-1, *known.shape)
    left, chosen = np.ones(count, bool), []
    while left.any():
        chosen.append(int(left.argmax()))
        for image in images[:, chosen[-1]]:
            gaps = np.where(left, np.abs(known - image).max(axis=1), np.inf)
            if gaps.min() > 1e-6:
                return None
            left[gaps.argmin()] = False
    return ensemble.parameters[chosen]


def clustered(on: GridModel, fill: Array, count: int) -> Array:
    """Rows of up to `count` Gaussians, one for each cluster of the filled cells that k-means finds."""
    points = on.grid.centres().positions(np.flatnonzero((fill > 0.5) & (on.free + on.kept > 0)))
    if len(points) < _CELLS:
        raise InputError("gaussians.start: has no material in the design space; check its frame and its unit")
    seen = points * (np.arange(on.grid.dim) != on.model.flat_axis)
    with warnings.catch_warnings(action="ignore"):  # of an empty cluster
        labels = kmeans2(seen, min(count, len(points) // _CELLS), 20, minit="++", seed=0)[1]
    moments = (principal_axes(on, points[labels == label]) for label in np.unique(labels))
    return np.vstack([ellipsoid(on, centre, axes, _SPREAD * spread) for centre, spread, axes in moments])
