"""A body's faces (in 2D, its edges) and holes, as a designer would count them."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import shapely
from scipy.spatial import KDTree

from getcad.geometry.area import Area, rings_of
from getcad.geometry.body import Body, facet_normals, split_facets
from getcad.geometry.curves import Arc
from getcad.geometry.recognition import components, grouped, twins
from getcad.geometry.surfaces import Cylinder, Facet, Passage
from getcad.geometry.tubes import Tube, tubes_of
from getcad.geometry.volume import Volume, frame
from getcad.runtime.compiled import Array

_SMOOTH_COSINE, _WIDTH_RATIO = np.cos(np.radians(31)), 3.0
"""Adjacent flats of a mesh form one curved face if the cosine between their normals exceeds `_SMOOTH_COSINE`.

A flat stays a face of its own if it is more than `_WIDTH_RATIO` times as wide as every such neighbour.
"""
_MAX_WIDTH, _LENGTH_RATIO = 0.02, 6.0
"""A flat also stays apart if its width (area over perimeter) exceeds `_MAX_WIDTH` times the body's size.

Two flats whose perimeters differ by more than the factor `_LENGTH_RATIO` belong to different faces.
"""
_RADIUS_SPREAD, _MAX_OPENING = 0.01, np.radians(200)
"""A round hole's radius varies by at most the fraction `_RADIUS_SPREAD`, or five times that if it is exact.

Its wall may lack up to the angle `_MAX_OPENING` of a full circle, as it does in a half model.
"""
_MIN_ROUND, _MIN_HOLE = 0.89, 0.68
"""Thresholds of `Tube.roundness`. From `_MIN_ROUND`, just under an octagon's, a hole counts as round.

Up to `_MIN_HOLE`, which lies between a square's and a teardrop's, an opening is a window and not a hole.
"""


@dataclass(frozen=True, eq=False)
class Round:
    """The cylinder of a round hole, from `start` to `end` on its axis. In 2D it is a circle."""

    start: Array
    end: Array
    """In 2D, `start` and `end` are both the centre."""
    radius: float

    def contains(self, points: Array, margin: float, beyond: float = 0.0) -> Array:
        """Whether each point is in the cylinder, grown by `margin` and by `beyond` more at each end."""
        length, offsets = float(np.linalg.norm(self.end - self.start)), points - self.start
        axis = (self.end - self.start) / (length or 1)
        along = offsets @ axis
        is_within = (along >= -margin - beyond) & (along <= length + margin + beyond)
        return is_within & (np.linalg.norm(offsets - np.outer(along, axis), axis=1) <= self.radius + margin)


@dataclass(frozen=True, eq=False)
class Feature:
    """A face, or the wall of a hole."""

    rows: Array
    """The indices of its facets in the body's facets."""
    facets: Array
    is_hole: bool = False
    round: Round | None = None
    opening: float = 0.0
    """The angle that a round wall lacks of a full circle, in radians."""
    tube: Tube | None = None
    """The shape of a 3D hole that is not round."""

    @cached_property
    def size(self) -> float:
        """The area of the face, or in 2D the length of the edge."""
        return float(np.linalg.norm(facet_normals(self.facets), axis=1).sum())

    @cached_property
    def outline(self) -> shapely.Polygon:
        """The polygon of a 2D hole."""
        return shapely.Polygon(self.facets[:, 0])

    @cached_property
    def point(self) -> Array:
        """A point that identifies the feature: a hole's centre, or a face's point far from its border."""
        if self.is_hole:
            if self.round:
                return (self.round.start + self.round.end) / 2
            if self.tube:
                middle = shapely.get_point(shapely.maximum_inscribed_circle(self.tube.outline), 0)
                return self.tube.ends(middle).mean(axis=0)
            return shapely.get_coordinates(shapely.maximum_inscribed_circle(self.outline))[0]
        dim, extent = self.facets.shape[1], float(np.ptp(self.facets, axis=(0, 1)).max())
        sides = np.stack([self.facets, np.roll(self.facets, -1, axis=1)][: dim - 1], axis=2).reshape(
            -1, dim - 1, dim
        )
        _, first, uses = np.unique(sides.sum(axis=1), axis=0, return_index=True, return_counts=True)
        border, points = sides[first[uses == 1]], split_facets(self.facets, extent / 12).mean(axis=1)
        if not len(border):
            return points[0]
        samples = np.linspace(border[:, 0], border[:, -1], 2 + min(2000 // len(border), 40)).reshape(-1, dim)
        return points[KDTree(samples).query(points)[0].argmax()]

    def contains(self, point: Array) -> bool:
        """Whether the point is inside the hole. It is never inside a face."""
        if self.round:
            return bool(self.round.contains(point[None], 1e-9 * self.round.radius)[0])
        if self.tube:
            return self.tube.contains(point)
        return self.is_hole and bool(shapely.intersects_xy(self.outline, *point))

    def distance(self, point: Array) -> float:
        """The distance from a point to the nearest facet, or zero if the point is inside the hole."""
        if self.contains(point):
            return 0.0
        offsets = point - self.facets
        edges = offsets - np.roll(offsets, -1, axis=1)
        t = ((offsets * edges).sum(axis=2) / ((edges**2).sum(axis=2) + 1e-300)).clip(0, 1)
        gaps = np.linalg.norm(offsets - t[..., None] * edges, axis=2).min(axis=1)
        if len(point) == 3:
            normals = facet_normals(self.facets)
            above = (np.einsum("nki,ni->nk", np.cross(edges, offsets), normals) > 0).all(axis=1)
            gaps[above] = np.abs((offsets[above, 0] * normals[above]).sum(axis=1)) / np.linalg.norm(
                normals[above], axis=1
            )
        return float(gaps.min())


def _as_round_hole(rows: Array, facets: Array, exact: Round | None) -> Feature | None:
    """The facets as a round hole, or None unless they lie on one cylinder, face its axis and go far around.

    The centre is that of `exact`, the CAD circle or cylinder, or else comes from Kåsa's least-squares fit.
    """
    normals, dim = facet_normals(facets), facets.shape[1]
    sizes = np.linalg.norm(normals, axis=1) + 1e-300
    axes, middle = np.eye(2), facets.mean(axis=(0, 1))
    if dim == 3:
        spreads, basis = np.linalg.eigh(normals.T @ (normals / sizes[:, None]))
        if spreads[0] > 1e-3 * spreads[1] or spreads[1] < 0.2 * spreads[2]:
            return None
        axes = frame(
            exact.end - exact.start
            if exact
            else basis[:, 0] * np.sign(basis[np.abs(basis[:, 0]).argmax(), 0])
        )
    local = (facets - middle) @ axes
    xy = local[..., :2].reshape(-1, 2)
    centre = np.linalg.lstsq(np.column_stack([2 * xy, np.ones(len(xy))]), (xy**2).sum(axis=1))[0][:2]
    centre = ((exact.start - middle) @ axes)[:2] if exact else centre
    radii, radial = np.linalg.norm(xy - centre, axis=1), local[..., :2].mean(axis=1) - centre
    radius, angles = exact.radius if exact else float(radii.max()), np.sort(np.arctan2(*(xy - centre).T))
    opening = float(np.diff(angles, append=angles[0] + 2 * np.pi).max())
    is_coarse = not exact and np.linalg.norm(radial, axis=1).min() < 0.95 * radius
    if np.ptp(radii) > _RADIUS_SPREAD * radius * (1 + 4 * bool(exact)) or is_coarse or opening > _MAX_OPENING:
        return None
    if ((normals @ axes)[:, :2] * radial).sum() >= 0:
        return None
    ends = (
        middle + axes @ np.append(centre, pick(local[..., 2:], axis=(0, 1)) if dim == 3 else [])
        for pick in (np.min, np.max)
    )
    return Feature(rows, facets, True, Round(next(ends), next(ends), radius), opening)


def _faces_of_volume(body: Volume) -> tuple[Array, list[Round | None]]:
    """The face number of each triangle, and the exact cylinder that it lies on, if any."""
    mesh, normals = body.mesh, facet_normals(body.facets)
    sizes, labels, count = np.linalg.norm(normals, axis=1) + 1e-300, mesh.labels, len(mesh.surfaces)
    here, there = np.arange(3 * len(labels)) // 3, twins(mesh.triangles) // 3
    a, b = labels[here], labels[there]
    sides = np.linalg.norm(np.roll(body.facets, -1, axis=1) - body.facets, axis=2).ravel()
    border, size = (
        np.bincount(a, sides * (a != b), count) + 1e-300,
        float(np.ptp(mesh.vertices, axis=0).max()),
    )
    widths = np.bincount(labels, sizes, count) / border
    is_facet, widest = np.array([isinstance(surface, Facet) for surface in mesh.surfaces]), np.zeros(count)
    is_smooth = (a != b) & (
        (normals[here] * normals[there]).sum(axis=1) > _SMOOTH_COSINE * sizes[here] * sizes[there]
    )
    np.maximum.at(widest, a[is_smooth], (widths * is_facet)[b[is_smooth]])
    is_curved = is_facet & (widths <= _WIDTH_RATIO * widest) & (widths < _MAX_WIDTH * size)
    is_alike = np.abs(np.log(border[a] / border[b])) < np.log(_LENGTH_RATIO)
    tol, same = 1e-5 * size, set[int]()
    for first, second in np.unique(np.column_stack([a, b])[is_smooth & ~is_facet[a]], axis=0).tolist():
        if isinstance(wall := mesh.surfaces[first], Cylinder) and wall.coincides(mesh.surfaces[second], tol):
            same.add(first * count + second)
    joined = (
        (a == b) | (is_smooth & is_curved[a] & is_curved[b] & is_alike) | np.isin(a * count + b, list(same))
    )
    rounds = [
        Round(s.origin, s.origin + s.direction, s.radius) if isinstance(s, Cylinder) else None
        for s in mesh.surfaces
    ]
    return components(len(labels), here[joined], there[joined]), [rounds[label] for label in labels]


def _edges_of_area(body: Area) -> tuple[Array, list[Round | None]]:
    """The edge number of each segment, and the exact circle that it lies on, if any."""
    facets, size = body.facets, float(np.ptp(body.bounds, axis=0).max())
    lines = [shapely.linestrings(source.points) for source in body.sources]
    source, middles = np.full(len(facets), -1), shapely.points(facets.mean(axis=1))
    matched, line = shapely.STRtree(lines).query_nearest(middles, 1e-6 * size, all_matches=False)
    source[matched] = line
    arcs = [s.curve if isinstance(s.curve, Arc) and s.curve.ratio == 1 else None for s in body.sources]
    rounds = [arc and Round(arc.centre, arc.centre, arc.radius) for arc in arcs] + [None]
    circles = np.array([[*r.start, r.radius] if r else [np.nan] * 3 for r in rounds])[source]
    ring = np.concatenate([np.full(len(points) - 1, n) for n, points in enumerate(rings_of(body.polygon))])
    after = np.concatenate([np.roll(rows, -1) for rows in grouped(ring)])
    chords = np.diff(facets, axis=1)[:, 0] @ [1, 1j]
    joined = (source == source[after]) & (
        (source >= 0) | (np.cos(np.angle(chords[after] / chords)) > _SMOOTH_COSINE)
    )
    joined |= np.abs(circles - circles[after]).max(axis=1) < 1e-6 * size
    return components(len(facets), np.flatnonzero(joined), after[joined]), [rounds[n] for n in source]


def _as_hole(rows: Array, tube: Tube, body: Body) -> Feature:
    """A tube as a hole. A nearly round one, with draft or few facets, gets its circumscribed cylinder."""
    if tube.roundness < _MIN_ROUND:
        return Feature(rows, body.facets[rows], True, tube=tube)
    start, end = tube.ends(shapely.minimum_bounding_circle(tube.outline).centroid)
    radius = float(shapely.minimum_bounding_radius(tube.outline))
    return Feature(rows, body.facets[rows], True, Round(start, end, radius))


def features_of(body: Body) -> tuple[list[Feature], list[Feature]]:
    """The holes, sorted by position, and the faces, from the largest down. A hole's wall is also a face."""
    return _features(body)[:2]


def windows_of(body: Body) -> list[Feature]:
    """A solid's pockets and openings that are too far from round to be listed as holes."""
    return _features(body)[2]


@lru_cache(8)
def _features(body: Body) -> tuple[list[Feature], list[Feature], list[Feature]]:
    assert isinstance(body, Area | Volume)
    numbers, rounds = _edges_of_area(body) if isinstance(body, Area) else _faces_of_volume(body)
    faces = [Feature(rows, body.facets[rows]) for rows in grouped(numbers)]
    curved = (face for face in faces if len(face.rows) > 5)
    holes = [
        hole for face in curved if (hole := _as_round_hole(face.rows, face.facets, rounds[face.rows[0]]))
    ]
    if isinstance(body, Area):  # any inner loop is one hole, whatever its shape
        rings = rings_of(body.polygon)
        for ring, rows in zip(
            rings, np.split(np.arange(len(body.facets)), np.cumsum([len(r) - 1 for r in rings]))
        ):
            if not shapely.is_ccw(shapely.linearrings(ring)):
                on_ring = [hole for hole in holes if hole.rows[0] in rows]
                whole = on_ring[0] if len(on_ring) == 1 and len(on_ring[0].rows) == len(rows) else None
                whole = (
                    whole
                    or _as_round_hole(rows, body.facets[rows], None)
                    or Feature(rows, body.facets[rows], True)
                )
                holes = [*(hole for hole in holes if hole not in on_ring), whole]
    windows = list[Feature]()
    if isinstance(body, Volume):
        is_known = np.isin(numbers, [numbers[hole.rows[0]] for hole in holes])
        for rows, tube in tubes_of(body, numbers, is_known):
            (holes if tube.roundness > _MIN_HOLE else windows).append(_as_hole(rows, tube, body))
        holes = [h for h in holes if not isinstance(body.mesh.surfaces[body.mesh.labels[h.rows[0]]], Passage)]
    holes.sort(key=lambda hole: tuple(hole.point.round(6)))
    return holes, sorted(faces, key=lambda face: -face.size), windows
