"""The constraint that material covers every load, spring and point support.

Stiffness alone does not see to that: on a grid, a half-filled element carries a load that would miss the
real part.
"""

import numpy as np
from scipy.special import logsumexp

from getcad.compiled import Array
from getcad.gaussians.points import exponents
from getcad.model.patches import footprint
from getcad.optimization.analysis import Analysis, Iterate
from getcad.optimization.responses import Response

_SHARPNESS = 20.0
_MOST_POINTS = 600


def contact_points(analysis: Analysis) -> Array:
    """Points that must lie in the part: each such place, and the material one element around it."""
    model, grid = analysis.model, analysis.grid
    space, slack = model.space, 1e-6 * model.space.diagonal
    found = [np.zeros((0, grid.dim))]
    for action in model.actions:
        if action.kind != "support" or action.patch.order == 0:
            patch, depth = action.patch, grid.cell_size
            if patch.is_singular:
                found.append(footprint(patch, space.allowed.touches, depth, slack)[0])
            else:
                found += [
                    patch.points,
                    *([] if patch.normals is None else [patch.points - depth * patch.normals]),
                ]
    points = np.concatenate(found)
    points = points[(points <= grid.high + slack).all(axis=1)]
    if space.kept:
        points = points[~space.kept.touches(points, 0.05 * grid.cell_size)]
    pitch = grid.cell_size / 2
    while len(points) > _MOST_POINTS:
        pitch *= 1.2
        points = points[np.sort(np.unique(np.floor(points / pitch), axis=0, return_index=True)[1])]
    return points


def contact(iterate: Iterate, points: Array) -> Response:
    """A smooth maximum over the points of log(T/φ). The logarithm pulls on Gaussians however far away."""
    logs, offsets = exponents(iterate.ensemble, points)
    peak = logs.max(axis=0)
    terms = np.exp(np.maximum(logs - peak, -60))
    total = terms.sum(axis=0)
    shortfall = _SHARPNESS * (
        np.log(iterate.analysis.model.problem.gaussians.threshold) - peak - np.log(total)
    )
    worst = float(logsumexp(shortfall))
    weighted = offsets * (-terms * (np.exp(shortfall - worst) / total))[:, :, None]
    gradient = iterate.ensemble.parameter_gradient(
        weighted.sum(axis=1), weighted.transpose(0, 2, 1) @ offsets
    )
    # Far from its bound the constraint is compressed, so that it does not drown the others.
    value = worst / _SHARPNESS
    return Response(float(np.arcsinh(value)), by_parameters=gradient / np.hypot(1, value))
