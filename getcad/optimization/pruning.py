"""Finding Gaussians that do nothing for the part."""

import numpy as np

from getcad.compiled import Array
from getcad.gaussians import field
from getcad.grid import Grid
from getcad.optimization.analysis import Analysis, Iterate
from getcad.gaussians.ensemble import Ensemble

_IDLE_WORTH = 0.1
"""Material is idle if it does less than this share of the average material's work."""
_NEGLIGIBLE = 2e-4


def degenerate(analysis: Analysis, own: Ensemble, least_sigma: float) -> Array:
    """The paper's rule: a sigma has fallen to the least that is of use, which is half an element or more."""
    sigmas = np.sort(own.sigmas, axis=1)
    plates = own.dim == 3 and not analysis.is_paper and analysis.model.flat_axis is None
    return sigmas[:, int(plates)] < least_sigma  # in 3D a thin plate is of use, a thin wire is not


def idle(iterate: Iterate, x: Array, worth: Array) -> Array:
    """Gaussians whose removal changes nothing, or only takes away material that carries no load.

    `worth` is what filling each element gains, as a share of the objective. Gaussians are taken out one
    after another, so that of two that hide each other only one goes.
    """
    analysis = iterate.analysis
    grid = analysis.grid
    projection, remaining = analysis.projection(iterate.epsilon), iterate.field.copy()
    average = np.vdot(worth, iterate.fill) / max(np.vdot(analysis.free, iterate.fill), 1e-30)
    found = np.zeros(len(x), bool)
    for row in range(len(x)):
        images = analysis.mirrors.unfold(x[row : row + 1])
        reach = 4 * np.sqrt(((images.rotations * images.sigmas[:, None, :]) ** 2).sum(axis=2))
        corners = (np.stack([images.means - reach, images.means + reach]) - grid.origin) / grid.spacing
        corners = np.clip(corners, 0, grid.shape)
        corners = corners[:, (corners[1] > corners[0]).all(axis=1)]
        if not corners.size:
            found[row] = True
            continue
        low, high = np.floor(corners[0].min(axis=0)).astype(int), np.ceil(corners[1].max(axis=0)).astype(int)
        window = Grid(grid.origin + low * grid.spacing, grid.spacing, tuple(high - low))
        nodes = tuple(slice(a, b + 1) for a, b in zip(low, high))
        cells = tuple(slice(a, b) for a, b in zip(low, high))
        without = remaining[nodes] - field.sample(images, window)
        lost = np.abs(projection.fill(remaining[nodes].copy()) - projection.fill(without))
        work = np.vdot(lost, worth[cells])
        if work < _NEGLIGIBLE or work < _IDLE_WORTH * average * np.vdot(lost, analysis.free[cells]):
            found[row], remaining[nodes] = True, without
    return found
