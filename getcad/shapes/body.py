"""What regions of the plane and of space have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Self

import numpy as np

from getcad.compiled import Array
from getcad.grid import Grid, corner_offsets
from getcad.shapes.raster import coverage

SHARP = np.radians(35)
"""The least fold that is a corner, in a boundary that may be faceted."""


def facet_normals(facets: Array) -> Array:
    """Outward normals (n, dim), each as long as its facet is large."""
    first = facets[:, 1] - facets[:, 0]
    if facets.shape[1] == 2:
        return np.stack([first[:, 1], -first[:, 0]], axis=1)
    return np.cross(first, facets[:, 2] - facets[:, 0]) / 2


def unit_normals(facets: Array) -> Array:
    """Zero for a facet with no size."""
    normals = facet_normals(facets)
    return normals / np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)


def split_facets(facets: Array, longest: float) -> Array:
    """Halve facets across their longest edge until no edge is longer than given."""
    done = [facets[:0]]
    while len(facets):
        lengths = np.linalg.norm(np.roll(facets, -1, axis=1) - facets, axis=2)
        long = lengths.max(axis=1) > longest
        done.append(facets[~long])
        facets, edge = facets[long], lengths[long].argmax(axis=1)
        rows, following = np.arange(len(facets)), (edge + 1) % facets.shape[1]
        first, second = facets.copy(), facets.copy()
        first[rows, edge] = second[rows, following] = (facets[rows, edge] + facets[rows, following]) / 2
        facets = np.concatenate([first, second])
    return np.concatenate(done)


def joints_of(facets: Array) -> Array:
    """The two ends of each segment, or the three edges of each triangle, as coordinates or vertex numbers."""
    return facets[:, [[0], [1]] if facets.shape[1] == 2 else [[0, 1], [1, 2], [2, 0]]]


def inner_corners(boundary: Array, step: float, angle: float = SHARP) -> Array:
    """Points on the sharp inner corners of a boundary, where elasticity has no finite stress."""
    dim = boundary.shape[1]
    normals = unit_normals(boundary)
    # A joint is a corner of a segment or an edge of a triangle; two facets share each.
    joints = joints_of(boundary).reshape(-1, dim - 1, dim)
    middles = joints.mean(axis=1)
    order = np.lexsort(middles.T)
    same = np.flatnonzero((middles[order[:-1]] == middles[order[1:]]).all(axis=1))
    joint, first, second = order[same], order[same] // dim, order[same + 1] // dim
    concave = ((boundary[second].mean(axis=1) - middles[joint]) * normals[first]).sum(axis=1) > 0
    sharp = joints[joint[concave & ((normals[first] * normals[second]).sum(axis=1) < np.cos(angle))]]
    return sharp[:, 0] if dim == 2 else split_facets(sharp, step).mean(axis=1)


def within_slack(contains: Callable[[Array], Array], points: Array, slack: float) -> Array:
    """Whether each point is inside a shape, or about `slack` outside at most."""
    found = contains(points)
    for corner in 2 * corner_offsets(points.shape[1]) - 1:
        found[~found] = contains(points[~found] + slack * corner)
    return found


class Body(ABC):
    """A closed region. `|`, `&` and `-` are union, intersection and difference."""

    @property
    @abstractmethod
    def measure(self) -> float:
        """Area in 2D, volume in 3D."""

    @property
    @abstractmethod
    def facets(self) -> Array:
        """The boundary, as `raster` describes it."""

    @abstractmethod
    def contains(self, points: Array) -> Array: ...

    @abstractmethod
    def mirrored(self, axis: int, at: float) -> Self: ...

    @abstractmethod
    def pieces(self) -> list[Self]:
        """The connected parts."""

    @abstractmethod
    def __or__(self, other: Self) -> Self: ...

    @abstractmethod
    def __and__(self, other: Self) -> Self: ...

    @abstractmethod
    def __sub__(self, other: Self) -> Self: ...

    @property
    def bounds(self) -> Array:
        """The lowest and the highest corner, (2, dim)."""
        return np.array([self.facets.min(axis=(0, 1)), self.facets.max(axis=(0, 1))])

    def coverage(self, grid: Grid) -> Array:
        return coverage(self.facets, grid)

    def touches(self, points: Array, slack: float) -> Array:
        return within_slack(self.contains, points, slack)
