"""The region φ > T of a plane, as a polygon whose vertices lie on the true boundary."""

from typing import Any

import numpy as np
import shapely
from skimage.measure import find_contours

from getcad.compiled import Array, threads_for
from getcad.gaussians import field
from getcad.gaussians.ensemble import Ensemble
from getcad.gaussians.points import bisect_edges, evaluate
from getcad.grid import Grid
from getcad.shapes.area import polygons_of


def padded_grid(bounds: Array, spacing: float, cells: float = 2.0) -> Grid:
    """A grid that overhangs a box on every side, with no node on the box's faces or mid-planes."""
    origin = bounds[0] - spacing * (cells + np.array([0.381966, 0.414214, 0.267949])[: bounds.shape[1]])
    shape = np.ceil((bounds[1] - origin) / spacing + cells).astype(int)
    return Grid(origin, np.full(len(origin), spacing), tuple(shape.tolist()))


def _on_level(
    ensemble: Ensemble, level: float, grid: Grid, index: Array, inside: Array
) -> tuple[Array, Array]:
    """Slide contour vertices along their grid edges onto the level. Those at the grid's border stay."""
    low, high = np.floor(index).astype(int), np.ceil(index).astype(int)
    real = ((low > 0) & (high < grid.shape)).all(axis=1) & (low != high).any(axis=1)
    flip = inside[tuple(high.T)][:, None]
    start, end = (grid.origin + np.where(flip, a, b) * grid.spacing for a, b in ((high, low), (low, high)))
    points = grid.origin + index * grid.spacing
    guess = np.abs((points - start) / grid.spacing).max(axis=1)
    share = bisect_edges(ensemble, level, start[real], end[real], guess[real])
    points[real] = start[real] + share[:, None] * (end - start)[real]
    return points, real


def _refined(ensemble: Ensemble, level: float, points: Array, real: Array, error: float) -> Array:
    """Halve the chords that stray from the boundary by more than `error`.

    A new point is sought at right angles to its chord, which keeps the points in order around a sharp tip.
    """
    for _ in range(14):
        steps = np.diff(points, axis=0)
        chords = np.flatnonzero(real[:-1] & real[1:] & (np.linalg.norm(steps, axis=1) > 2 * error))
        middles, outward = points[chords] + steps[chords] / 2, steps[chords, ::-1] * [1, -1]
        value, slope = evaluate(ensemble, middles)
        coarse = np.abs(value - level) > error * np.linalg.norm(slope, axis=1)
        chords, middles, inside = chords[coarse], middles[coarse], value[coarse] > level
        across, far = (
            np.where(inside[:, None], outward[coarse], -outward[coarse]),
            np.full(middles.shape, np.nan),
        )
        for reach in 2.0 ** np.arange(4, -4, -1):  # the nearest point on the other side wins
            crossed = (evaluate(ensemble, middles + reach * across)[0] > level) != inside
            far[crossed] = (middles + reach * across)[crossed]
        if not (found := ~np.isnan(far[:, 0])).any():
            break
        start, end = (np.where(inside[:, None], a, b)[found] for a, b in ((middles, far), (far, middles)))
        moved = start + bisect_edges(ensemble, level, start, end, np.full(len(start), 0.5))[:, None] * (
            end - start
        )
        points, real = (
            np.insert(points, chords[found] + 1, moved, 0),
            np.insert(real, chords[found] + 1, True),
        )
    return points


def level_polygon(ensemble: Ensemble, level: float, bounds: Array, spacing: float, error: float) -> Any:
    """Marching squares finds the topology; projection gives the accuracy. It is closed outside `bounds`."""
    grid = padded_grid(bounds, spacing)
    with threads_for(grid.node_count):
        values = field.sample(ensemble, grid)
    values -= level
    values[np.abs(values) < 1e-9] = 1e-9  # a sample on the level would join two contours
    values[[0, -1]] = values[:, [0, -1]] = -level
    inside, outlines, holes = values > 0, list[Any](), list[Any]()
    for contour in find_contours(values, 0.0, positive_orientation="high"):
        points = _refined(ensemble, level, *_on_level(ensemble, level, grid, contour, inside), error)
        ring = shapely.LinearRing(points)
        (outlines if ring.is_ccw else holes).append(
            shapely.make_valid(shapely.Polygon(ring), method="structure")
        )
    # Largest first, so that an island in a hole is added after the hole is cut.
    shape = shapely.Polygon()
    for solid, polygon in sorted(
        [(True, p) for p in outlines] + [(False, p) for p in holes], key=lambda i: -i[1].area
    ):
        shape = shape | polygon if solid else shape - polygon
    return shapely.MultiPolygon(polygons_of(shape))
