"""A problem's geometry as js/model.js draws it: meshes, and the holes and faces that can be clicked."""

import hashlib
import json
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from getcad.geometry.area import Area
from getcad.geometry.body import Body, facet_normals
from getcad.geometry.features import Feature, features_of
from getcad.geometry.recognition import indexed
from getcad.geometry.volume import frame
from getcad.model.places import describe, key_of, point_of
from getcad.readers.assembly import NamedBody
from getcad.report.web.embedding import packed, packed_points
from getcad.runtime.compiled import Array

_EDGE_HALF_WIDTH = 0.004
"""Half the width at which a flat part's edges are drawn, as a fraction of its diagonal."""
_MAX_FEATURES, _CAP_SEGMENTS = 3000, 16
"""The limit on the selectable features, and the triangles in a round hole's cap."""


def in_3d(points: Array, height: float = 0.0) -> Array:
    return points if points.shape[-1] == 3 else np.insert(points, 2, height, axis=-1)


def _filled(polygon: Any) -> Array:
    """(n, 3, 2): triangles that fill a shapely polygon."""
    pieces = shapely.get_parts(shapely.constrained_delaunay_triangles(polygon))
    return shapely.get_coordinates(pieces).reshape(-1, 4, 2)[:, :3]


def _with_ribbons(area: Area, owners: Array, size: float) -> tuple[Array, Array]:
    """A flat body's triangles and their features. Its edges become ribbons, so that they can be clicked."""
    face, offsets = _filled(area.polygon), facet_normals(area.facets)
    offsets *= _EDGE_HALF_WIDTH * size / np.linalg.norm(offsets, axis=1, keepdims=True)
    quads = np.concatenate([area.facets + offsets[:, None], area.facets[:, ::-1] - offsets[:, None]], axis=1)
    ribbons = in_3d(quads[:, [[0, 1, 2], [0, 2, 3]]].reshape(-1, 3, 2), _EDGE_HALF_WIDTH * size / 4)
    return np.vstack([in_3d(face), ribbons]), np.append(np.full(len(face), -1), owners.repeat(2))


def _hole_caps(hole: Feature) -> Array:
    """Invisible triangles (n, 3, 3) over a hole's ends, so that a click into the hole selects it."""
    if hole.facets.shape[1] == 2:
        return in_3d(np.insert(hole.facets, 0, hole.point, axis=1))
    if tube := hole.tube:
        return np.vstack([in_3d(_filled(tube.outline), along) for along in tube.span]) @ tube.axes.T
    assert hole.round
    angles = np.linspace(0, 2 * np.pi, _CAP_SEGMENTS + 1)
    ring = (
        np.column_stack([np.cos(angles), np.sin(angles)]) @ frame(hole.round.end - hole.round.start)[:, :2].T
    )
    fan = hole.round.radius * np.stack([0 * ring[1:], ring[:-1], ring[1:]], axis=1)
    return np.vstack([fan + hole.round.start, fan + hole.round.end])


@dataclass(frozen=True, eq=False)
class Shapes:
    """`data` goes to the page. `features` are those that it lists, in the same order."""

    data: dict[str, Any]
    features: list[Feature]


def shapes_of(allowed: Body | None, kept: Body | None, bodies: list[NamedBody], unit: str) -> Shapes:
    """The features are those of the `bodies` or, if there are none, those of the design space."""
    pickable = [each.body for each in bodies] or ([allowed] if allowed else [])
    corners = np.vstack([body.bounds for body in pickable])
    bounds = np.array([corners.min(axis=0), corners.max(axis=0)])
    size, centre = float(np.linalg.norm(np.ptp(bounds, axis=0))), in_3d(bounds.mean(axis=0))
    features, rows = list[Feature](), list[dict[str, Any]]()

    def mesh(facets: Array) -> dict[str, Any]:
        vertices, triangles = indexed((facets - centre) / size)
        return {"vertices": packed_points(vertices), "triangles": packed(triangles, 4)}

    def plain(body: Body | None, height: float) -> dict[str, Any] | None:
        if not body or not body.measure:
            return None
        return mesh(in_3d(_filled(body.polygon), height * size) if isinstance(body, Area) else body.facets)

    def part(body: Body, number: int) -> dict[str, Any]:
        owners, first = np.full(len(body.facets), -1), len(features)
        for feature in [each for group in features_of(body) for each in group]:
            if owners[feature.rows[0]] < 0 and len(features) < _MAX_FEATURES:
                owners[feature.rows], bore = len(features), feature.round
                features.append(feature)
                row = {"key": key_of(feature), "point": point_of(feature, body), "part": number}
                row |= {"text": describe(feature, unit), "radius": bore and bore.radius}
                rows.append(row | {"axis": bore and (bore.end - bore.start).tolist()})
        facets, owners = (
            _with_ribbons(body, owners, size) if isinstance(body, Area) else (body.facets, owners)
        )
        caps = {n: _hole_caps(each) for n, each in enumerate(features[first:], first) if each.is_hole}
        owners = np.concatenate([owners, *(np.full(len(cap), n) for n, cap in caps.items())])
        data = {"owners": packed(owners + 1, 4), "seen": len(facets), "bounds": body.bounds.tolist()}
        names = [bodies[number].name, *bodies[number].aliases] if bodies else []
        return mesh(np.vstack([facets, *caps.values()])) | data | {"names": names}

    data = {
        "bounds": bounds.tolist(),
        "parts": [part(body, number) for number, body in enumerate(pickable)],
        "space": plain(allowed, -5e-4) if bodies else None,
        "kept": plain(kept, 5e-4),
        "features": rows,
    }
    return Shapes(data | {"digest": hashlib.sha256(json.dumps(data).encode()).hexdigest()}, features)
