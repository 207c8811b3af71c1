"""Overlapping polygons as one subdivision of the plane, in which they share their borders exactly."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from getcad.geometry import polyline
from getcad.geometry.area import rings_of
from getcad.runtime.compiled import Array


def _stretches_apart(ring: Array, borders: Any, distance: float) -> list[Array]:
    """The parts of a closed ring that lie further than `distance` from some borders, joined to those.

    They include the short steps by which it passes from one border to another.
    """
    points = ring[:-1].copy()
    is_near = shapely.dwithin(borders, shapely.points(points), distance)
    if not is_near.any():
        return [ring]
    feet = shapely.shortest_line(borders, shapely.points(points[is_near]))
    points[is_near] = shapely.get_coordinates(feet)[::2]
    edges = np.stack([points, np.roll(points, -1, axis=0)], axis=1)
    follows = is_near & np.roll(is_near, -1)
    follows[follows] = shapely.dwithin(borders, shapely.points(edges[follows].mean(axis=1)), distance / 20)
    return list(edges[~follows & (edges[:, 0] != edges[:, 1]).any(axis=1)])


def merged_borders(polygons: Sequence[Any], distance: float, step: float) -> Any:
    """The polygons' borders as lines from junction to junction.

    Where a border comes within `distance` of an earlier one, it follows that. It is tested at every `step`.
    """
    borders, grid = shapely.MultiLineString(), np.exp2(np.floor(np.log2(distance)) - 24)
    for polygon in polygons:
        shapely.prepare(borders)
        rings = rings_of(shapely.segmentize(polygon, step))
        added = [stretch for ring in rings for stretch in _stretches_apart(ring, borders, distance)]
        lines = shapely.line_merge(shapely.MultiLineString(added))
        borders = shapely.union_all([borders, lines], grid_size=grid)
    return shapely.line_merge(borders)


def regions_within(borders: Any, polygons: Sequence[Any], sliver: float = 0.0) -> list[Any]:
    """For each polygon, the union of those faces between the borders that lie mostly in it.

    A face whose mean width is under `sliver` goes with the neighbour that it shares most border with.
    """
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(shapely.node(borders))))
    areas = shapely.area(faces)
    inside = np.array(
        [shapely.area(shapely.intersection(faces, polygon)) > areas / 2 for polygon in polygons]
    )
    is_sliver = 2 * areas < sliver * shapely.length(faces)
    for face in np.flatnonzero(is_sliver):
        shared = shapely.length(shapely.intersection(faces[face].boundary, shapely.boundary(faces)))
        shared[face] = 0
        outside = faces[face].length - shared.sum()
        best = np.argmax(shared * ~is_sliver)
        inside[:, face] = inside[:, best] & (shared[best] * ~is_sliver[best] > outside)
    return [shapely.union_all(faces[own]) for own in inside]


def shared_polylines(polygons: Sequence[Any], tolerance: float) -> list[list[Array]]:
    """Each polygon's rings as polylines. Borders with the same vertices get the very same lines and arcs."""
    rings = [rings_of(polygon) for polygon in polygons]
    neighbours: dict[complex, set[complex]] = {}
    for ring in (ring.view(complex).ravel() for own in rings for ring in own):
        for a, b in pairwise(ring):
            neighbours.setdefault(a, set()).add(b)
            neighbours.setdefault(b, set()).add(a)

    def without_collinear(chain: Array) -> Array:
        return shapely.get_coordinates(
            shapely.LineString(chain).simplify(1e-4 * tolerance, preserve_topology=False)
        )

    def polyline_of(ring: Array) -> Array:
        cuts = np.flatnonzero([len(neighbours[point]) > 2 for point in ring[:-1].view(complex).ravel()])
        if not len(cuts):  # a ring that is shared whole must start at the same corner each time
            ring = shapely.get_coordinates(shapely.Polygon(ring).simplify(1e-4 * tolerance))
            lengths = np.linalg.norm(np.diff(ring, axis=0), axis=1)
            cuts = np.lexsort([*ring[:-1].T, lengths])[-1:]
        points, stops = np.vstack([ring[:-1], ring]), np.append(cuts[1:], cuts[0] + len(ring) - 1)
        chains = (without_collinear(points[start : stop + 1]) for start, stop in zip(cuts, stops))
        return np.vstack([polyline.fitted(chain, tolerance) for chain in chains])

    return [[polyline_of(ring) for ring in own] for own in rings]
