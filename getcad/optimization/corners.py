"""The penalty that draws a stress-limited part back from the sharp inner corners of its design space.

The stress limit alone rounds such a corner on the grid, but lets its tip nick the fillet by less than an
element. The stress in that nick has no bound.
"""

import numpy as np

from getcad.compiled import Array
from getcad.gaussians.points import evaluate, evaluate_gradient
from getcad.optimization.analysis import Analysis, Iterate
from getcad.optimization.responses import Response
from getcad.shapes.body import inner_corners

_CLEAR = 0.8
"""The share of the threshold below which the field counts as clear of a corner."""


def roundable_corners(analysis: Analysis) -> Array:
    """Points on the inner corners that the part is free to leave."""
    model, grid = analysis.model, analysis.grid
    points = inner_corners(model.space.allowed.facets, grid.cell_size)
    points = points[(points <= grid.high + 1e-6 * model.space.diagonal).all(axis=1)]
    if model.space.kept:
        points = points[~model.space.kept.touches(points, grid.cell_size)]
    return points[~model.near_points(points)]


def intrusion(iterate: Iterate, points: Array) -> Response:
    """The mean over the points of how far log φ is from clear: squared when close, in proportion when far."""
    clear = _CLEAR * iterate.analysis.model.problem.gaussians.threshold
    field = np.maximum(evaluate(iterate.ensemble, points)[0], clear)
    depth = np.log(field / clear)
    eased = np.hypot(1, 4 * depth)
    slopes = depth / (eased * field * len(points))
    return Response(
        float((eased - 1).mean() / 16), by_parameters=evaluate_gradient(iterate.ensemble, points, slopes)
    )
