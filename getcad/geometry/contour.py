"""The region φ > T of a plane, as a polygon whose vertices lie on the true boundary."""

from typing import Any

import numpy as np
import shapely
from skimage.measure import find_contours

from getcad.compiled import Array, threads_for
from getcad.gaussians import field
from getcad.gaussians.ensemble import Ensemble
from getcad.gaussians.points import bisect_edges, project
from getcad.grid import Grid
from getcad.shapes.area import polygons_of


def padded_grid(bounds: Array, spacing: float, cells: float = 2.0) -> Grid:
    """A grid that overhangs a box on every side, with no node on the box's faces or mid-planes."""
    origin = bounds[0] - spacing * (cells + np.array([0.381966, 0.414214, 0.267949])[: bounds.shape[1]])
    shape = np.ceil((bounds[1] - origin) / spacing + cells).astype(int)
    return Grid(origin, np.full(len(origin), spacing), tuple(shape.tolist()))


def _on_level(ensemble: Ensemble, level: float, grid: Grid, index: Array, inside: Array) -> tuple[Array, Array]:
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
    """Halve the chords that stray from the boundary by more than `error`."""
    for _ in range(12):
        lengths = np.linalg.norm(np.diff(points, axis=0), axis=1)
        chords = np.flatnonzero(real[:-1] & real[1:] & (lengths > 4 * error))
        middles = (points[chords] + points[chords + 1]) / 2
        moved = project(ensemble, level, middles, lengths.max() / 4)
        stray = np.linalg.norm(moved - middles, axis=1)
        split = (stray > error) & (stray < 3 * lengths[chords])
        if not split.any():
            break
        points, real = np.insert(points, chords[split] + 1, moved[split], 0), np.insert(real, chords[split] + 1, True)
    return points


def level_polygon(ensemble: Ensemble, level: float, bounds: Array, spacing: float, error: float) -> Any:
    """Marching squares finds the topology; projection gives the accuracy. It is closed outside `bounds`."""
    grid = padded_grid(bounds, spacing)
    with threads_for(grid.node_count):
        values = field.sample(ensemble, grid)
    values -= level
    values[np.abs(values) < 1e-9] = 1e-9  # a sample on the level would join two contours
    values[[0, -1]] = values[:, [0, -1]] = -level
    inside, outlines, holes = values > 0, [], []
    for contour in find_contours(values, 0.0, positive_orientation="high"):
        points = _refined(ensemble, level, *_on_level(ensemble, level, grid, contour, inside), error)
        ring = shapely.LinearRing(points)
        (outlines if ring.is_ccw else holes).append(shapely.make_valid(shapely.Polygon(ring), method="structure"))
    # Largest first, so that an island in a hole is added after the hole is cut.
    shape = shapely.Polygon()
    for solid, polygon in sorted([(True, p) for p in outlines] + [(False, p) for p in holes], key=lambda i: -i[1].area):
        shape = shape | polygon if solid else shape - polygon
    return shapely.MultiPolygon(polygons_of(shape))
