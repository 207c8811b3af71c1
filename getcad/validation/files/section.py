"""The true cross-section of a flat part, computed from its level set and the problem's walls.

It does not use the contour that the files are made from, so an error in that contour fails the files' checks.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import shapely
from scipy import ndimage

from getcad.extraction.flat import FlatPart
from getcad.gaussians import field
from getcad.gaussians.points import bisect_edges, evaluate
from getcad.geometry.area import Area
from getcad.geometry.grid import Grid
from getcad.geometry.search import distances
from getcad.model.model import Model
from getcad.model.patches import boundary_patch
from getcad.model.space import Space
from getcad.runtime.compiled import Array, threads_for

_MAX_CELLS = 1_500_000
"""The approximate size limit of the sampling grid, in cells."""
_SAMPLES = 16
"""Sample points per side in a cell where the boundary meets a wall, or where projection onto it failed."""


def _signed_distance(area: Area, points: Array, radius: float) -> Array:
    return distances(area.facets, points, radius) * np.where(area.contains(points), -1, 1)


@dataclass(frozen=True, eq=False)
class Section:
    """The cross-section of `part` in the 2D `space`. `element` is the optimizer's element size."""

    part: FlatPart
    space: Space
    element: float

    def _is_material(self, points: Array) -> Array:
        """Whether each point (n, 2) lies in the material, before cleanup."""
        level, space = self.part.level, self.space
        filled = evaluate(level.ensemble, points)[0] > level.threshold
        return (filled | (space.solids is not None and space.solids.contains(points))) & (
            space.allowed.contains(points)
        )

    def offsets(self, points: Array, radius: float) -> Array:
        """The signed distances (n,) of points from the boundary, positive outside, up to about `radius`."""
        distance = np.clip(self.part.level.offsets(points)[0], -radius, radius)
        for added in (self.space.solids, self.part.filled):
            if isinstance(added, Area):
                distance = np.minimum(distance, _signed_distance(added, points, radius))
        distance = np.maximum(distance, -_signed_distance(self.part.cut, points, radius))
        return np.maximum(distance, _signed_distance(self.part.allowed, points, radius))

    @cached_property
    def _grid(self) -> Grid:
        size, sigma = self.space.size, self.part.level.ensemble.sigmas.min(initial=np.inf)
        spacing = max(min(self.element / 4, sigma / 2, size.max() / 400), np.sqrt(size.prod() / _MAX_CELLS))
        low, high = self.space.bounds
        return Grid.spanning(low, high, tuple(np.ceil(size / spacing).astype(int).tolist()))

    @cached_property
    def _inside(self) -> Array:
        """Whether φ exceeds the threshold, at each node of the sampling grid."""
        with threads_for(self._grid.node_count):
            return field.sample(self.part.level.ensemble, self._grid) > self.part.level.threshold

    def _free_points(self) -> Array:
        """The points (n, 2) where the level set crosses the grid's edges."""
        grid, level, inside, points = self._grid, self.part.level, self._inside.copy(), []
        for side in (True, False):  # like cleanup, drop islands and holes of under one element's area
            labels = ndimage.label(inside == side, np.ones((3, 3)))[0]
            specks = np.bincount(labels.ravel()) * grid.cell_volume < self.element**2
            inside ^= specks[labels] & (labels > 0)
        for step in np.eye(2, dtype=int):
            low = np.argwhere(np.diff(inside, axis=int(step.argmax())))
            flip = inside[tuple(low.T)][:, None] * step
            start, end = (grid.origin + index * grid.spacing for index in (low + step - flip, low + flip))
            fraction = bisect_edges(level.ensemble, level.threshold, start, end, np.full(len(low), 0.5))
            points.append(start + fraction[:, None] * (end - start))
        return np.vstack(points)

    @cached_property
    def outline(self) -> Array:
        """Points (n, 2) on the boundary, except on features thinner than the tolerance or cleaned away."""
        free, tolerance = self._free_points(), self.part.tolerance
        walls = boundary_patch(self.space.walls, self._grid.cell_size)
        assert walls.normals is not None
        points = np.vstack([free, walls.points])
        normals = np.vstack([self.part.level.offsets(free)[1], walls.normals])
        is_kept = np.ones(len(points), bool)
        for depth in (tolerance / 20, tolerance):
            is_kept &= self._is_material(points - depth * normals) & ~self._is_material(
                points + depth * normals
            )
        for cleaned in (self.part.filled, self.part.cut):
            is_kept &= _signed_distance(cleaned, points, tolerance) > tolerance / 2
        return points[is_kept]

    @cached_property
    def measure(self) -> float:
        """The area: the level set's, integrated cell by cell, plus the kept solids and the net cleanup."""
        grid, level, space = self._grid, self.part.level, self.space
        corners = [self._inside[i : i + grid.shape[0], j : j + grid.shape[1]] for i in (0, 1) for j in (0, 1)]
        full, designable = np.all(corners, axis=0).astype(float), space.free.coverage(grid)
        crossed = np.any(corners, axis=0) & (full == 0) & (designable > 0)
        centres = grid.origin + (np.argwhere(crossed) + 0.5) * grid.spacing
        nearest = level.project(centres, grid.cell_size)
        residuals, normals = level.offsets(nearest)
        # In a cut cell the boundary is taken as straight. The fraction of the cell behind it is the
        # distribution function of a sum of two uniform variables, the cell's sides projected on the normal.
        short, long = np.sort(np.maximum(np.abs(normals), 1e-3) * grid.spacing, axis=1).T
        depth = ((nearest - centres) * normals).sum(axis=1)
        ramps = (
            a * b * np.maximum(depth + (a * long + b * short) / 2, 0) ** 2 for a in (1, -1) for b in (1, -1)
        )
        partial = np.clip(sum(ramps) / (2 * long * short), 0, 1) * designable[crossed]
        unsure = (designable[crossed] < 1) | (np.abs(residuals) > 1e-3 * grid.cell_size)
        pattern = (np.indices((_SAMPLES, _SAMPLES)).reshape(2, -1).T + 0.5) / _SAMPLES - 0.5
        points = (centres[unsure, None] + pattern * grid.spacing).reshape(-1, 2)
        hits = (evaluate(level.ensemble, points)[0] > level.threshold) & space.free.contains(points)
        partial[unsure] = hits.reshape(-1, len(pattern)).mean(axis=1)
        free = float((full * designable).sum() + partial.sum()) * grid.cell_volume
        cleanup = shapely.area(self.part.filled.polygon) - shapely.area(self.part.cut.polygon)
        return free + (space.kept.measure if space.kept else 0.0) + float(cleanup)


@dataclass(frozen=True, eq=False)
class StraightenedSection:
    """The same for a part whose lines and arcs are stored in its design. Its polygon follows them closely."""

    area: Area
    step: float

    def offsets(self, points: Array, radius: float) -> Array:
        return _signed_distance(self.area, points, radius)

    @property
    def outline(self) -> Array:
        return boundary_patch(self.area.facets, self.step).points

    @property
    def measure(self) -> float:
        return self.area.measure


@lru_cache(maxsize=1)
def section_of(part: FlatPart, model: Model) -> Section | StraightenedSection:
    """The part's true cross-section. It is cached, since every format needs the same one."""
    if part.is_straightened:
        return StraightenedSection(part.area, model.grid.cell_size / 4)
    return Section(part, model.space.section or model.space, model.grid.cell_size)
