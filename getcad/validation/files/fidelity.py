"""Checks of each file against the design's true shape and the problem's limits."""

from functools import lru_cache

import numpy as np

from getcad.analysis.checks import Check, check
from getcad.extraction.flat import FlatPart
from getcad.extraction.part import Part, domain_volume
from getcad.gaussians.level_set import Level
from getcad.geometry.recognition import indexed
from getcad.geometry.search import distances
from getcad.model.model import Model
from getcad.runtime.compiled import Array
from getcad.validation.files.readback import ReadBack, sample_points
from getcad.validation.files.section import section_of
from getcad.validation.remedies import more_effort
from getcad.validation.results import ExportResult

_MAX_VOLUME_EXCESS = 1e-3
"""The fraction by which a file's volume may exceed the volume limit."""
_MAX_VOLUME_ERROR = {2: 1e-3, 3: 3e-3}
"""The relative error allowed in a file's volume, for a flat part (2) and a free-form one (3)."""
_MAX_KINK = 5.0
"""The largest angle between two faces of a STEP's free surface, in degrees."""
_MAX_POINTS, _FEW_EXACT, _MAX_EXACT = 150_000, 40, 2000
"""Caps on the points of the true surface, and on the exact distances to a STEP (see `deviation`)."""
_SEARCH_RADIUS = 4
"""Deviations are measured up to this multiple of the export tolerance."""


def _to_true_surface(points: Array, part: Part, model: Model) -> Array:
    """The distances (n,) of points (n, 3) from the design's true surface, capped at the search radius."""
    radius = _SEARCH_RADIUS * model.tolerance
    if isinstance(part, FlatPart):
        local = np.roll(points, -part.axis - 1, axis=1)
        axial = np.maximum(part.span[0] - local[:, 2], local[:, 2] - part.span[1])
        in_plane = section_of(part, model).offsets(local[:, :2], radius)
        return np.minimum(np.abs(np.maximum(in_plane, axial)), radius)
    mesh = part.reference
    # The reference mesh has a chord error, so distances to the free surface are taken from the level set.
    gaps = np.minimum(np.abs(part.level.offsets(points)[0]), radius)
    free = np.array([isinstance(surface, Level) for surface in mesh.surfaces])[mesh.labels]
    far = gaps > model.tolerance / 10
    gaps[far] = np.minimum(gaps[far], distances(mesh.vertices[mesh.triangles[~free]], points[far], radius))
    return gaps


@lru_cache(maxsize=1)
def _true_points(part: Part, model: Model) -> Array:
    """Points (n, 3) on the design's true surface. They are cached, since every format needs the same ones."""
    if isinstance(part, FlatPart):
        outline = section_of(part, model).outline
        return np.roll(
            np.vstack([np.column_stack([outline, np.full(len(outline), z)]) for z in part.span]),
            part.axis + 1,
            axis=1,
        )
    points = part.surface_points
    points, thin = points[:: 1 + len(points) // _MAX_POINTS], model.tolerance / 3
    # Where the free surface grazes a wall, the wedge between them is thinner than any mesh's chord error,
    # so even the reference mesh cannot locate its end. Those points are left out.
    on_both = (np.abs(part.level.offsets(points)[0]) < thin) & (
        distances(model.space.walls, points, 2 * thin) < thin
    )
    return points[~on_both]


def _true_volume(part: Part, model: Model) -> float:
    if isinstance(part, FlatPart):
        return section_of(part, model).measure * (part.span[1] - part.span[0])
    return part.volume


def deviation(shape: ReadBack, part: Part, model: Model) -> float:
    """The Hausdorff distance between a file's surface and the true one, sampled at points of both.

    For a STEP it is an upper bound. Distances to its facets are replaced by exact ones, largest first, until
    the next is under a third of the tolerance (80% after `_FEW_EXACT` points), or `_MAX_EXACT` are done.
    """
    samples = sample_points(shape.facets) if shape.distance_to is None else indexed(shape.facets)[0]
    largest, true_points = float(_to_true_surface(samples, part, model).max()), _true_points(part, model)
    bounds = distances(shape.facets, true_points, _SEARCH_RADIUS * model.tolerance)
    if shape.distance_to is None:
        return max(largest, float(bounds.max(initial=0)))
    # The facets deviate more than the curved faces that they approximate, and a few of them much more.
    for rank, index in enumerate(np.argsort(-bounds)):
        threshold = model.tolerance * (1 / 3 if rank < _FEW_EXACT else 0.8)
        if bounds[index] <= max(largest, threshold) or rank >= _MAX_EXACT:
            return max(largest, float(bounds[index]))
        largest = max(largest, shape.distance_to(true_points[index], float(bounds[index])))
    return largest


def file_checks(
    kind: str, name: str, shape: ReadBack, part: Part, model: Model
) -> tuple[ExportResult | None, list[Check]]:
    """The measurements and checks of one file. One that could not be read gets only `<format>_valid`."""
    again = "export it again"
    checks = [
        check(
            f"{kind}_valid", shape.fault is not None, 0, f"{name}: {shape.fault or 'reads back valid'}", again
        )
    ]
    if not len(shape.facets):
        return None, checks
    fraction, distance, unit = (
        shape.volume / domain_volume(model),
        deviation(shape, part, model),
        model.problem.units,
    )
    error = abs(shape.volume / _true_volume(part, model) - 1)
    max_error = _MAX_VOLUME_ERROR[2 if isinstance(part, FlatPart) else 3]
    remedy = f"a load or kept solid is not joined to the rest: {more_effort(model.problem)}"
    checks += [
        check(
            f"{kind}_one_body",
            abs(shape.bodies - 1) + 1,
            1,
            f"{name} holds {shape.bodies} separate bodies" if shape.bodies != 1 else f"{name} is one body",
            remedy,
        ),
        check(
            f"{kind}_deviation",
            distance,
            model.tolerance,
            f"{name} strays up to {distance:.3g} {unit} from the true boundary",
            again,
        ),
        check(
            f"{kind}_volume_error",
            error,
            max_error,
            f"{name} is {error:.3%} off the true volume",
            f"{again} with a smaller --tolerance",
        ),
    ]
    if limit := model.problem.optimize.volume_fraction:
        finding = f"{name} fills {fraction:.4f} of the domain, and the limit is {limit:g}"
        checks.append(
            check(
                f"{kind}_volume_fraction",
                fraction,
                limit * (1 + _MAX_VOLUME_EXCESS),
                finding,
                "raise optimize.volume_fraction or max_iterations",
            )
        )
    if "max_kink" in shape.details and not (isinstance(part, FlatPart) or part.layers):
        kink = shape.details["max_kink"]
        checks.append(
            check(
                "step_kink",
                kink,
                _MAX_KINK,
                f"smooth faces of {name} meet at up to {kink:.1f}°",
                f"{again} with another --tolerance",
            )
        )
    return ExportResult(name, shape.volume, fraction, distance, shape.details), checks
