"""Closed polylines of lines and circular arcs, as rows of x, y and bulge.

As in DXF, the bulge is tan(sweep/4) of the piece that starts at the row: 0 for a line, and positive for an
arc that turns anticlockwise.
"""

import numpy as np
import shapely

from getcad.geometry.curves import Arc, Curve, Line, Loop, cross, flatten
from getcad.runtime.compiled import Array

_MAX_SWEEP = np.radians(200)
"""A longer arc is split, since its bulge would grow without bound."""
_LONGEST_EDGE = 0.6
"""Points do not sample an arc if one of their edges has more than this fraction of their length."""


def _curve(start: Array, end: Array, bulge: float) -> Curve:
    if not bulge:
        return Line(start, end)
    centre = (start + end) / 2 + (end - start)[::-1] * [-1, 1] * (1 / bulge - bulge) / 4
    return Arc(centre, start - centre, 0.0, 4 * float(np.arctan(bulge)))


def curves_of(polyline: Array) -> Loop:
    return [_curve(row[:2], end, row[2]) for row, end in zip(polyline, np.roll(polyline[:, :2], -1, axis=0))]


def is_simple(polyline: Array) -> bool:
    """Whether it encloses an area, repeats no point, and does not cross itself."""
    if len(np.unique(polyline[:, :2], axis=0)) < len(polyline):
        return False
    points = flatten(curves_of(polyline), 1e-6 * np.ptp(polyline[:, :2], axis=0).max())
    return len(points) > 2 and bool(shapely.Polygon(points).is_valid)


def _bulge_through(points: Array, tolerance: float) -> float | None:
    """The bulge of the arc that follows a chain, or None if there is none."""
    edges = np.linalg.norm(np.diff(points, axis=0), axis=1)
    start, middle, end = points[0], points[len(points) // 2], points[-1]
    turn = np.arctan2(cross(middle - start, end - middle), (middle - start) @ (end - middle))
    if abs(turn) > _MAX_SWEEP / 2 or np.abs(turn) < 1e-9 or edges.max() > _LONGEST_EDGE * edges.sum():
        return None
    arc = _curve(start, end, bulge := float(np.tan(turn / 2)))
    assert isinstance(arc, Arc)
    radii = np.linalg.norm(np.vstack([points, (points[:-1] + points[1:]) / 2]) - arc.centre, axis=1)
    return bulge if np.abs(radii - arc.radius).max() <= tolerance else None


def fitted(points: Array, tolerance: float) -> Array:
    """The rows for a chain of points, without its last. Finely sampled arcs become arcs again."""
    rows, first = [], 0
    while first < len(points) - 1:
        # An arc may begin with a stub of an edge, so four edges are tried too. Then its length is doubled.
        last, bulge, step, is_growing = first + 1, 0.0, 1, True
        while step:
            found = (
                _bulge_through(points[first : last + step + 1], tolerance)
                if last + step < len(points)
                else None
            )
            if found is not None:
                last, bulge = last + step, found
            is_growing &= found is not None or (not bulge and step < 3)
            step = 2 * step if is_growing else step // 2
        rows.append([*points[first], bulge])
        first = last
    return np.array(rows)
