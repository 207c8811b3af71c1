"""A wall of material around a hole."""

import numpy as np
import shapely

from getcad.errors import InputError
from getcad.model.holes import axis_of, wall_facets
from getcad.model.regions import body_of
from getcad.problem.schema import Problem, Where
from getcad.shapes.area import Area, polygons_of
from getcad.shapes.body import Body
from getcad.shapes.volume import Volume


def ring_around(key: str, where: Where, thickness: float, problem: Problem, allowed: Body) -> Body:
    """A body that holds the hole and its wall; the caller cuts it to the domain."""
    round_place = axis_of(where, allowed)
    if round_place and wall_facets(where, allowed, round_place[2]) is not None:
        start, end, radius = round_place
        if isinstance(allowed, Area):
            return Area.disc(start, radius + thickness)
        return Volume.cylinder(start, end, radius + thickness)
    if isinstance(allowed, Area):
        region = None if where.point else body_of(key, where, problem, allowed.bounds)
        place = region.polygon if isinstance(region, Area) else shapely.Point(where.point)
        holes = [shapely.Polygon(ring) for part in polygons_of(allowed.polygon) for ring in part.interiors]
        if chosen := [hole for hole in holes if hole.intersects(place)]:
            return Area(shapely.union_all(chosen).buffer(thickness * (1 + 1e-4), quad_segs=64))
    ways = (
        "a circle that matches it, or a point inside it"
        if np.shape(allowed.bounds)[1] == 2
        else "a cylinder that matches it"
    )
    raise InputError(f"{key}: ring needs a hole, and there is none here; give {ways}")
