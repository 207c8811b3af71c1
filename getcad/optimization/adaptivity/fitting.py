"""Gaussians for a given start: those of an earlier design, or a mixture that is fitted to a fill."""

import warnings

import numpy as np
from scipy.cluster.vq import kmeans2
from scipy.special import softmax

from getcad.errors import InputError
from getcad.gaussians.ensemble import Ensemble
from getcad.gaussians.symmetry import Mirrors
from getcad.optimization.adaptivity.enclosing import ellipsoid
from getcad.optimization.structures.grid_model import GridModel
from getcad.runtime.compiled import Array

FEWEST_CELLS = 12
"""The fewest filled cells for each fitted Gaussian."""
_SAMPLES, _ROUNDS = 6000, 30
"""The most cells that a mixture is fitted to, and the iterations of expectation maximization."""
_SPREAD = 1.6
"""A Gaussian's sigmas over the standard deviations of its cells. At this ratio a chain sums to a bar."""


def folded(ensemble: Ensemble, mirrors: Mirrors) -> Array | None:
    """One Gaussian of each set of mirror images, or None if the ensemble does not consist of such sets."""

    def keys(each: Ensemble) -> Array:
        return np.hstack(
            [each.means / each.sigmas.min(), each.precisions.reshape(len(each), -1) * each.sigmas.min() ** 2]
        )

    count, known = len(ensemble), keys(ensemble)
    images = keys(mirrors.unfold(ensemble.parameters)).reshape(-1, *known.shape)
    unmatched, chosen = np.ones(count, bool), []
    while unmatched.any():
        chosen.append(int(unmatched.argmax()))
        for image in images[:, chosen[-1]]:
            gaps = np.where(unmatched, np.abs(known - image).max(axis=1), np.inf)
            if gaps.min() > 1e-6:
                return None
            unmatched[gaps.argmin()] = False
    return ensemble.parameters[chosen]


def _mixture(points: Array, masses: Array, labels: Array) -> tuple[Array, Array]:
    """The means and covariances of a Gaussian mixture, by expectation maximization from a clustering.

    Lengths are in cells. The clusters of k-means are round, whereas these stretch along the members.
    """
    dim, weights = points.shape[1], 1.0 * (labels == np.unique(labels)[:, None])
    products = (points[:, :, None] * points[:, None]).reshape(len(points), -1)
    for _ in range(_ROUNDS):
        weights = (weights * masses)[weights @ masses > 1]
        sizes = weights.sum(axis=1, keepdims=True)
        means, moments = weights @ points / sizes, (weights @ products / sizes).reshape(-1, dim, dim)
        covariances = moments - means[:, :, None] * means[:, None] + np.eye(dim) / 3
        inverses = np.linalg.inv(covariances)
        linear = np.einsum("kij,kj->ki", inverses, means)
        offsets = np.linalg.slogdet(covariances)[1] + (linear * means).sum(axis=1)
        exponents = linear @ points.T - (inverses.reshape(len(means), -1) @ products.T + offsets[:, None]) / 2
        weights = softmax(exponents + np.log(sizes), axis=0)
    return means, covariances


def clustered(grid_model: GridModel, fill: Array, count: int) -> Array:
    """Rows of up to `count` Gaussians that approximate a fill, by k-means and then a Gaussian mixture."""
    masses, element = (fill * (grid_model.free + grid_model.kept)).ravel(), grid_model.grid.cell_size
    random = np.random.default_rng(grid_model.model.problem.gaussians.seed)
    is_first = grid_model.mirrors.in_first_sector(grid_model.grid.centres().positions())
    cells = random.permutation(np.flatnonzero((masses > 0.2) & is_first))[:_SAMPLES]
    if len(cells) < FEWEST_CELLS:
        raise InputError("gaussians.start: has no material in the design space; check its frame and its unit")
    points = (grid_model.grid.centres().positions(cells) - grid_model.mirrors.centre) / element
    points *= np.arange(grid_model.grid.dim) != grid_model.model.flat_axis
    count = min(count, len(cells) // FEWEST_CELLS, len(np.unique(points, axis=0)))
    with warnings.catch_warnings(action="ignore"):  # kmeans2 warns of empty clusters
        labels = kmeans2(points, count, 5, minit="++", seed=random)[1]
    means, covariances = _mixture(points, masses[cells], labels)
    variances, axes = np.linalg.eigh(covariances)
    centres, sigmas = grid_model.mirrors.centre + element * means, _SPREAD * element * np.sqrt(variances)
    return np.vstack([ellipsoid(grid_model, *component) for component in zip(centres, axes, sigmas)])
