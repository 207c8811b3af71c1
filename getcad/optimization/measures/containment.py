"""The constraint that points lie inside the Gaussians' level set, or outside it."""

import numpy as np
from scipy.special import logsumexp, softmax

from getcad.gaussians.ensemble import Ensemble
from getcad.gaussians.points import evaluate, exponents
from getcad.geometry.arc_spline import ArcSpline
from getcad.optimization.structures.fitted import FittedStructure, Structure
from getcad.optimization.structures.structure import Response
from getcad.runtime.compiled import Array

_SHARPNESS = 20.0
"""The parameter k of the Kreisselmeier-Steinhauser (KS) function: log(Σ exp(k·x))/k."""
_FEW_POINTS, _MAX_POINTS = 100, 600
"""Of more points than the first number, at most the second count: the worst, down to a KS weight of 1e-6."""


def containment(ensemble: Ensemble, threshold: float, points: Array, inside: bool = True) -> Response:
    """The containment constraint asinh(KS(±log(T/φ))) ≤ 0 over points (n, dim), with + for `inside`.

    Through the logarithm, Gaussians get a gradient however far they are from a point.
    """
    side = 1 if inside else -1
    if len(points) > _FEW_POINTS:
        slack = side * np.log(evaluate(ensemble, points)[0] + 1e-30)
        count = min(np.count_nonzero(slack < slack.min() + 14 / _SHARPNESS), _MAX_POINTS)
        points = points[np.argsort(slack, kind="stable")[:count]]
    logs, offsets = exponents(ensemble, points)
    peak = logs.max(axis=0)
    terms = np.exp(np.maximum(logs - peak, -60))
    total = terms.sum(axis=0)
    shortfall = side * _SHARPNESS * (np.log(threshold) - peak - np.log(total))
    worst = float(logsumexp(shortfall))
    weighted = offsets * (-side * terms * (np.exp(shortfall - worst) / total))[:, :, None]
    gradient = ensemble.parameter_gradient(weighted.sum(axis=1), weighted.transpose(0, 2, 1) @ offsets)
    # asinh compresses a large violation, so that it does not dominate the other constraints.
    value = worst / _SHARPNESS
    return Response(float(np.arcsinh(value)), by_parameters=gradient / np.hypot(1, value))


def containment_in(structure: Structure, points: Array, inside: bool = True) -> Response:
    """The same for any structure. For lines and arcs, a distance in elements takes the logarithm's place."""
    if not (isinstance(structure, FittedStructure) and isinstance(outline := structure.boundary, ArcSpline)):
        return containment(structure.ensemble, structure.model.problem.gaussians.threshold, points, inside)
    scale = (1 if inside else -1) * _SHARPNESS / structure.model.grid.cell_size
    shortfall = scale * outline.offsets(points)[0]
    gradient = -scale * softmax(shortfall) @ outline.advances(points)
    return Response(float(logsumexp(shortfall)), by_parameters=gradient.reshape(-1, 3)).scaled(1 / _SHARPNESS)
