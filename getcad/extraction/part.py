"""A design's true shape: the region φ > T, joined to the kept solids, cut to the design space and cleaned."""

from dataclasses import replace

import numpy as np

from getcad.design import Design, ensemble_of, outlines_of
from getcad.extraction.flat import FlatPart, flat_part
from getcad.extraction.solid import SolidPart
from getcad.gaussians.ensemble import Ensemble
from getcad.gaussians.level_set import Level
from getcad.model.model import Model, model_of

Part = FlatPart | SolidPart

_VOLUME_MARGIN = {FlatPart: 2e-4, SolidPart: 5e-4}
"""The fraction by which the true shape aims below the volume limit, to allow for the files' own errors."""
_cache: dict[object, Part] = {}
"""The last part that `at_volume_limit` built, kept so that `part_of` need not build it again."""


def part_from(model: Model, ensemble: Ensemble, threshold: float) -> Part:
    """The true shape of an ensemble: a flat part in 2D and for an extrusion, and otherwise a solid part."""
    if model.dim == 2 or model.flat_axis is not None:
        return flat_part(model, ensemble, threshold)
    return SolidPart(model, Level(ensemble, threshold))


def _key(model: Model, ensemble: Ensemble, threshold: float) -> object:
    return model, threshold, np.hstack([ensemble.means, ensemble.sigmas, ensemble.angles]).tobytes()


def part_of(design: Design) -> Part:
    if design.layers:
        return SolidPart.of_layers(model_of(design.problem), design.layers)
    arguments = model_of(design.problem), ensemble_of(design), design.threshold
    if outlines := outlines_of(design):
        return flat_part(*arguments, outlines)
    return _cache.pop(_key(*arguments), None) or part_from(*arguments)


def domain_volume(model: Model) -> float:
    return model.space.domain.measure * model.thickness


def at_volume_limit(design: Design) -> Design:
    """Scale the sigmas so that the true shape, rather than its fill on the grid, meets the volume limit.

    Each σ becomes σ·exp(g·√(σ_min/σ)), and the secant method finds g within ±0.15. A design that ended more
    than 2% below the limit is returned unchanged, since that is no discretization error.
    """
    model, limit = model_of(design.problem), design.problem.optimize.volume_fraction
    if limit is None or design.optimization is None or design.optimization.volume_fraction < 0.98 * limit:
        return design
    ensemble = ensemble_of(design)
    # Long axes hardly change, so tips and junctions stay in place, as does an extrusion's unbounded axis.
    weights = np.sqrt(ensemble.sigmas.min(axis=1, keepdims=True) / ensemble.sigmas)
    tried: list[tuple[float, float]] = []
    growth, derivative = 0.0, 1.0
    for _ in range(10):
        trial = model, ensemble.scaled(np.exp(growth * weights)), design.threshold
        _cache.clear()
        part = _cache[_key(*trial)] = part_from(*trial)
        margin = _VOLUME_MARGIN[type(part)]
        excess = float(np.log(part.volume / (limit * domain_volume(model)))) + margin
        if tried and growth != tried[-1][0]:
            derivative = float(np.clip((excess - tried[-1][1]) / (growth - tried[-1][0]), 0.1, 3))
        tried.append((growth, excess))
        next_growth = float(np.clip(growth - excess / derivative, -0.15, 0.15))
        if abs(excess) <= margin / 2 or next_growth == growth:
            break
        growth = next_growth
    growth = min(tried, key=lambda pair: (pair[1] > margin, abs(pair[1])))[0]
    return replace(design, sigmas=ensemble.sigmas * np.exp(growth * weights))
