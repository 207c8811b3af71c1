"""Overlapping polygons as one subdivision of the plane, in which they share their borders exactly."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from getcad.geometry import polyline
from getcad.geometry.area import rings_of
from getcad.runtime.compiled import Array


def _stretches_apart(ring: Array, borders: Any, distance: float) -> list[Array]:
    """The parts of a closed ring that lie further than `distance` from some borders, joined to those."""
    points = ring[:-1]
    is_near = shapely.dwithin(borders, shapely.points(points), distance)
    if not is_near.any():
        return [ring]
    points, is_near = (np.roll(values, -is_near.argmax(), axis=0) for values in (points, is_near))
    runs = np.flatnonzero(np.diff(np.append(is_near, True))).reshape(-1, 2)
    joins = shapely.shortest_line(borders, shapely.points(points[(runs + [0, 1]) % len(points)]))
    ends = shapely.get_coordinates(joins)[::2].reshape(-1, 2, 2)
    return [np.vstack([a, points[low + 1 : high + 1], b]) for (low, high), (a, b) in zip(runs, ends)]


def merged_borders(polygons: Sequence[Any], distance: float, step: float, fixed: int = 0) -> Any:
    """The polygons' borders as lines from junction to junction.

    Where a border comes within `distance` of an earlier one, it follows that. It is tested at every `step`.
    The first `fixed` polygons follow none.
    """
    borders, grid = shapely.MultiLineString(), np.exp2(np.floor(np.log2(distance)) - 24)
    for number, polygon in enumerate(polygons):
        shapely.prepare(borders)
        added = rings_of(shapely.segmentize(polygon, step))
        if number >= fixed:
            added = [stretch for ring in added for stretch in _stretches_apart(ring, borders, distance)]
        borders = shapely.union_all([borders, *map(shapely.LineString, added)], grid_size=grid)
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
        for a, b in zip(ring, ring[1:]):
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
