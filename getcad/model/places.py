"""Selecting holes and faces by a point, as `hole` and `surface` do, and describing them to the user."""

from collections.abc import Sequence

import numpy as np
import shapely

from getcad.errors import InputError, place
from getcad.geometry.body import Body, facet_normals
from getcad.geometry.features import Feature, features_of, windows_of
from getcad.geometry.search import distances
from getcad.geometry.tubes import regions, section
from getcad.geometry.volume import frame
from getcad.model.holes import matches
from getcad.model.regions import body_of
from getcad.problem.schema import AXES, Problem, Where
from getcad.runtime.compiled import Array

_RATIO, _MARGIN = 1.5, 1e-4
"""The next nearest feature must be this many times as far away, plus this fraction of the body's size."""
_CUT_FACES = 4
"""An opening is sought in cuts normal to the axes, and parallel to this many of the largest faces."""
_FIT = 0.1
"""A body lies in a hole if the gap between them is under this fraction of the radius."""


def vector_of(side: str | Sequence[float], dim: int) -> Array:
    """The unit vector for a name such as "-z", or for a list of components."""
    if isinstance(side, str):
        return np.eye(dim)[AXES.index(side[-1])] * (-1 if side[0] == "-" else 1)
    scaled = np.array(side) / np.abs(side).max()
    return scaled / np.linalg.norm(scaled)


def point_of(feature: Feature, body: Body) -> list[float]:
    """A point that selects a feature, rounded to the digits that tell it from its neighbours."""
    extent = float(np.ptp(feature.facets, axis=(0, 1)).max())
    scale = feature.round.radius if feature.round else feature.size / extent ** (feature.facets.shape[1] - 2)
    scale = min(scale, float(np.ptp(body.bounds, axis=0).min()))
    return [round(x, 2 - int(np.floor(np.log10(scale)))) + 0.0 for x in feature.point.tolist()]


def key_of(feature: Feature) -> str:
    return "hole" if feature.is_hole else "surface"


def where_of(feature: Feature, body: Body) -> str:
    """The text of a `where` that selects a feature."""
    return f"{{ {key_of(feature)} = [{', '.join(f'{x:.12g}' for x in point_of(feature, body))}] }}"


def describe(feature: Feature, unit: str) -> str:
    dim = feature.facets.shape[1]
    if hole := feature.round:
        span = hole.end - hole.start
        length = float(np.linalg.norm(span))
        along = f" along {'xyz'[np.abs(span).argmax()]}" * bool(np.abs(span).max() > 0.9999 * length)
        return f"hole of {2 * hole.radius:.4g} {unit}" + f", {length:.4g} long{along}" * (dim == 3)
    if feature.is_hole:
        return f"hole of {' x '.join(f'{side:.4g}' for side in np.ptp(feature.facets, axis=(0, 1)))} {unit}"
    normal = facet_normals(feature.facets).sum(axis=0) / feature.size
    axis, is_flat = int(np.abs(normal).argmax()), np.linalg.norm(normal) > 0.99999
    kind = (("curved edge", "straight edge"), ("curved face", "flat face"))[dim - 2][int(is_flat)]
    facing = f", facing {'-+'[int(normal[axis] > 0)]}{'xyz'[axis]}" * bool(abs(normal[axis]) > 0.99999)
    return f"{kind} of {feature.size:.4g} {unit}{'²' * (dim == 3)}{facing}"


def _nearest(key: str, point: Array, choices: list[Feature], body: Body, unit: str) -> Feature:
    """The feature nearest to a point. Raises InputError if another is about as near."""
    size = float(np.linalg.norm(np.ptp(body.bounds, axis=0)))
    ranked = list[tuple[float, Feature]]()
    boxes = [
        np.linalg.norm(point - point.clip(c.facets.min(axis=(0, 1)), c.facets.max(axis=(0, 1))))
        for c in choices
    ]
    for number in np.argsort(boxes, kind="stable"):
        if ranked and boxes[number] > _RATIO * ranked[0][0] + _MARGIN * size:
            break
        ranked = sorted(
            [*ranked, (choices[number].distance(point), choices[number])], key=lambda pair: pair[0]
        )
    rivals = [choice for gap, choice in ranked if gap <= _RATIO * ranked[0][0] + _MARGIN * size]
    if len(rivals) > 1:
        listing = "; ".join(f"{where_of(rival, body)}, the {describe(rival, unit)}" for rival in rivals[:6])
        text = ", ".join(f"{x:g}" for x in point)
        raise InputError(f"{key}: [{text}] is about as near to several; choose from {listing}")
    return rivals[0]


def _face_at(key: str, point: Array, body: Body, unit: str) -> Feature:
    return _nearest(key, point, features_of(body)[1], body, unit)


def _is_walled_off(point: Array, hole: Feature, body: Body) -> bool:
    """Whether a planar cut through the point shows it in a closed opening other than this hole."""
    if body.touches(point[None], _MARGIN * float(np.ptp(body.bounds, axis=0).max()))[0]:
        return False
    normals = [facet_normals(face.facets[:1])[0] for face in features_of(body)[1][:_CUT_FACES]]
    for axes in map(frame, [*np.eye(3), *filter(np.any, normals)]):
        (x, y, height), (*other, _) = point @ axes, hole.point @ axes
        for region in regions(section(body.facets @ axes, height)[1]):
            is_around = shapely.contains_xy(region, x, y) and not shapely.intersects_xy(region, *other)
            if is_around and not shapely.dwithin(
                region.boundary, shapely.Point(x, y), _MARGIN * region.length
            ):
                return True
    return False


def _hole_at(key: str, point: Array, body: Body, unit: str) -> Feature:
    """The hole that contains the point or, only if there is none, the nearest hole."""
    holes = features_of(body)[0]
    at_mouth = (h for h in holes if h.round and h.round.contains(point[None], 0.0, h.round.radius)[0])
    if any(hole.contains(point) for hole in holes) or any(at_mouth):
        return _nearest(key, point, holes, body, unit)
    if around := [window for window in windows_of(body) if window.contains(point)]:
        return min(around, key=lambda window: window.size)
    if not holes:
        raise InputError(f"{key}: the domain has no hole; name the walls of an opening with surface")
    nearest = _nearest(key, point, holes, body, unit)
    if len(point) == 3 and _is_walled_off(point, nearest, body):
        raise InputError(
            f"{key}: {place(point)} is in an opening that is no plain hole; name its walls with surface, or "
            f"give {where_of(nearest, body)} for the nearest hole"
        )
    return nearest


def named_features(key: str, where: Where, body: Body, unit: str) -> list[Feature]:
    """The holes or faces that a `where` selects by points. The list is empty for its other forms."""
    if not (points := where.hole or where.surface):
        return []
    key, pick = (f"{key}.hole", _hole_at) if where.hole else (f"{key}.surface", _face_at)
    return list(dict.fromkeys(pick(key, np.array(point), body, unit) for point in points))


def faces_of_kept(key: str, where: Where, kept: Body | None, other: Body, unit: str) -> list[Feature]:
    """As `named_features` on `other`, but a face of the `kept` bodies wins wherever it is as near."""
    if not (kept and where.surface):
        return named_features(key, where, other, unit)
    points, size = np.array(where.surface), float(np.linalg.norm(np.ptp(other.bounds, axis=0)))
    to_kept, to_other = (distances(body.facets, points, size) for body in (kept, other))
    bodies = [kept if is_nearer else other for is_nearer in to_kept <= to_other + _MARGIN * size]
    return list(dict.fromkeys(_face_at(f"{key}.surface", *pair, unit) for pair in zip(points, bodies)))


def _holes_at(named: Body, body: Body) -> list[Feature]:
    """The round holes of `body` whose whole wall touches the body `named`, from within or from without."""
    (low, high), holes = named.bounds, features_of(body)[0]
    near = [hole for hole in holes if (hole.point >= low).all() and (hole.point <= high).all()]
    return [h for h in near if h.round and named.touches(h.facets.mean(axis=1), _FIT * h.round.radius).all()]


def named_bores(key: str, where: Where, body: Body, problem: Problem) -> list[Feature]:
    """The round holes that a `where` names by points or by a body, or matches as a circle or a cylinder."""
    where_key = key.replace(".joint", ".where")
    holes = named_features(where_key, where, body, problem.units)
    if where.body:
        holes = _holes_at(body_of(where_key, where, problem, body.bounds), body)
    holes = holes or [
        hole for hole in features_of(body)[0] if hole.round and matches(where, hole.round, body)
    ]
    if not holes or not all(hole.round for hole in holes):
        raise InputError(
            f"{key}: needs round holes, and this place is not one; name each with {{ hole = POINT }}, or use "
            'joint = "rigid"'
        )
    return holes
