"""The holes and faces that the points of `hole` and `surface` name."""

import numpy as np

from getcad.compiled import Array
from getcad.errors import InputError
from getcad.problem.schema import Where
from getcad.shapes.body import Body, facet_normals
from getcad.shapes.features import Feature, features_of

_CLEARLY, _HAIR = 1.5, 1e-4
"""The next nearest must be so many times as far, and this share of the body's size more."""


def point_of(feature: Feature, body: Body) -> list[float]:
    """With no more digits than tell it from its neighbours."""
    extent = float(np.ptp(feature.facets, axis=(0, 1)).max())
    scale = feature.round.radius if feature.round else feature.size / extent ** (feature.facets.shape[1] - 2)
    scale = min(scale, float(np.ptp(body.bounds, axis=0).min()))
    return [round(x, 2 - int(np.floor(np.log10(scale)))) + 0.0 for x in feature.point.tolist()]


def key_of(feature: Feature) -> str:
    return "hole" if feature.is_hole else "surface"


def where_of(feature: Feature, body: Body) -> str:
    return f"{{ {key_of(feature)} = [{', '.join(f'{x:.12g}' for x in point_of(feature, body))}] }}"


def describe(feature: Feature, unit: str) -> str:
    dim = feature.facets.shape[1]
    if hole := feature.round:
        way = hole.end - hole.start
        length = float(np.linalg.norm(way))
        along = f" along {'xyz'[np.abs(way).argmax()]}" * bool(np.abs(way).max() > 0.9999 * length)
        return f"hole of {2 * hole.radius:.4g} {unit}" + f", {length:.4g} long{along}" * (dim == 3)
    if feature.is_hole:
        return f"hole of {' x '.join(f'{side:.4g}' for side in np.ptp(feature.facets, axis=(0, 1)))} {unit}"
    normal = facet_normals(feature.facets).sum(axis=0) / feature.size
    axis, is_flat = int(np.abs(normal).argmax()), np.linalg.norm(normal) > 0.99999
    kind = (("curved edge", "straight edge"), ("curved face", "flat face"))[dim - 2][int(is_flat)]
    facing = f", facing {'-+'[int(normal[axis] > 0)]}{'xyz'[axis]}" * bool(abs(normal[axis]) > 0.99999)
    return f"{kind} of {feature.size:.4g} {unit}{'²' * (dim == 3)}{facing}"


def _nearest(key: str, point: Array, choices: list[Feature], body: Body, unit: str) -> Feature:
    size = float(np.linalg.norm(np.ptp(body.bounds, axis=0)))
    found = list[tuple[float, Feature]]()
    boxes = [
        np.linalg.norm(point - point.clip(c.facets.min(axis=(0, 1)), c.facets.max(axis=(0, 1))))
        for c in choices
    ]
    for number in np.argsort(boxes, kind="stable"):
        if found and boxes[number] > _CLEARLY * found[0][0] + _HAIR * size:
            break
        found = sorted([*found, (choices[number].distance(point), choices[number])], key=lambda pair: pair[0])
    rivals = [choice for gap, choice in found if gap <= _CLEARLY * found[0][0] + _HAIR * size]
    if len(rivals) > 1:
        listing = "; ".join(f"{where_of(rival, body)}, the {describe(rival, unit)}" for rival in rivals[:6])
        text = ", ".join(f"{x:g}" for x in point)
        raise InputError(f"{key}: [{text}] is about as near to several; choose from {listing}")
    return rivals[0]


def named(key: str, where: Where, body: Body, unit: str) -> list[Feature]:
    """None for the other forms of a place."""
    if not (points := where.hole or where.surface):
        return []
    if not (choices := features_of(body)[0 if where.hole else 1]):
        raise InputError(f"{key}: the domain has no hole (in 3D, no round one); name its walls with surface")
    key = f"{key}.{'hole' if where.hole else 'surface'}"
    return list(dict.fromkeys(_nearest(key, np.array(point), choices, body, unit) for point in points))
