"""Kept solids that follow the domain's geometry: a ring around a hole, and a pad under a face."""

from functools import reduce
from operator import or_

import numpy as np
import shapely

from getcad.errors import InputError
from getcad.geometry.area import Area, polygons_of
from getcad.geometry.body import Body, facet_normals
from getcad.geometry.features import Feature, Round
from getcad.geometry.overlap import protruding
from getcad.geometry.recognition import indexed
from getcad.geometry.volume import Volume
from getcad.model.holes import axis_of, wall_facets
from getcad.model.places import named_features
from getcad.model.regions import body_of
from getcad.problem.schema import Problem, Where

_PROTRUSION = 0.01
"""How far such a solid protrudes from the domain, which keeps booleans clean. It is a fraction of a round
hole's radius, of another ring's thickness, or of a pad's depth."""


def _tube(hole: Round, thickness: float) -> Body:
    if len(hole.start) == 2:
        return Area.disc(hole.start, hole.radius + thickness)
    return Volume.cylinder(hole.start, hole.end, hole.radius + thickness)


def _widened(holes: list[shapely.Polygon], thickness: float) -> Body:
    return Area(shapely.union_all(holes).buffer(thickness * (1 + 1e-4), quad_segs=64))


def rings(holes: list[Feature], thickness: float) -> Body:
    """The union of the holes, each widened by `thickness`."""

    def ring(hole: Feature) -> Body:
        if hole.tube:
            return hole.tube.widened(thickness, _PROTRUSION * thickness)
        if not (bore := hole.round):
            return _widened([hole.outline], thickness)
        extension = (
            _PROTRUSION * bore.radius * (bore.end - bore.start) / (np.linalg.norm(bore.end - bore.start) or 1)
        )
        return _tube(Round(bore.start - extension, bore.end + extension, bore.radius), thickness)

    return reduce(or_, map(ring, holes))


def ring_around(key: str, where: Where, thickness: float, problem: Problem, allowed: Body) -> Body:
    """The hole that `where` names, widened by `thickness`. The caller cuts it to the design space."""
    if where.hole:
        return rings(named_features(key, where, allowed, problem.units), thickness)
    round_place = axis_of(where, allowed)
    if round_place and wall_facets(where, allowed, round_place[2]) is not None:
        return _tube(Round(*round_place), thickness)
    if isinstance(allowed, Area):
        region = None if where.point else body_of(key, where, problem, allowed.bounds)
        place = region.polygon if isinstance(region, Area) else shapely.Point(where.point)
        holes = [shapely.Polygon(ring) for part in polygons_of(allowed.polygon) for ring in part.interiors]
        if chosen := [hole for hole in holes if hole.intersects(place)]:
            return _widened(chosen, thickness)
    raise InputError(
        f"{key}: ring needs a hole, and there is none here; give {{ hole = POINT }} with a point in one"
    )


def slab_on(key: str, face: Feature, height: float, depth: float) -> Body:
    """The body between a face's offsets by `height` outwards, and by `depth` into the material."""
    vertices, corners = indexed(face.facets)
    normals, directions = facet_normals(face.facets), np.zeros(vertices.shape)
    np.add.at(
        directions, corners, (normals / (np.linalg.norm(normals, axis=1, keepdims=True) + 1e-300))[:, None]
    )
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    outer, inner = vertices + height * directions, vertices - depth * directions
    if vertices.shape[1] == 2:
        strips = shapely.make_valid(
            shapely.polygons(np.concatenate([outer[corners], inner[corners][:, ::-1]], axis=1))
        )
        return Area(shapely.MultiPolygon(polygons_of(shapely.union_all(strips))))
    if np.vdot(facet_normals(inner[corners]), normals) <= 0:
        raise InputError(f"{key}: depth is more than the radius of this face; make it less")
    sides = {(a, b) for row in corners.tolist() for a, b in zip(row, row[1:] + row[:1])}
    count, border = len(vertices), sorted((a, b) for a, b in sides if (b, a) not in sides)
    walls = [row for a, b in border for row in ((b, a, a + count), (b, a + count, b + count))]
    triangles = np.vstack([corners, corners[:, ::-1] + count, np.reshape(walls, (-1, 3)).astype(int)])
    return Volume.of_triangles(np.vstack([outer, inner]), triangles)


def _pad(key: str, face: Feature, depth: float, allowed: Body) -> Body:
    pad = slab_on(key, face, _PROTRUSION * depth, depth)
    return protruding(pad, allowed, False) if isinstance(pad, Volume) and isinstance(allowed, Volume) else pad


def pad_under(key: str, where: Where, depth: float, problem: Problem, allowed: Body) -> Body:
    return reduce(
        or_, (_pad(key, face, depth, allowed) for face in named_features(key, where, allowed, problem.units))
    )
