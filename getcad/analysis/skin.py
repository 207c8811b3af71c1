"""The closed boundary that is analysed, and what its folds say of the shape behind the facets."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from getcad.compiled import Array
from getcad.readers.stl import indexed
from getcad.shapes.area import Area, polygons_of
from getcad.shapes.body import SHARP, Body, facet_normals, joints_of, unit_normals, within_slack
from getcad.shapes.raster import inside_mesh
from getcad.shapes.volume import Volume, manifold_of, mesh_of, shells_of

FACET = np.radians(3)
"""Folds under this angle make no notch."""

Rounding = Callable[[Array, Array, Array, Array], tuple[Array, Array]]
"""Brings a mesh (vertices, triangles) closer to the smooth surface that it stands for, near points where the
cells have the given sizes."""


@dataclass(frozen=True, eq=False)
class Folds:
    """Where two facets meet: at a point in 2D, along an edge in 3D."""

    joints: Array
    """(n, dim − 1, dim)"""
    facets: Array
    """(n, 2)"""
    angles: Array
    """Positive in a hollow."""
    widths: Array
    """Across the joint, of the narrower facet."""


def _section(boundary: Array) -> Area:
    # Points in line would make the facets, and with them the curves, seem tighter than they are.
    grain = 1e-8 * float(np.ptp(boundary, axis=(0, 1)).max())
    return Area(shapely.build_area(shapely.multilinestrings(boundary)).simplify(grain))


@dataclass(frozen=True, eq=False)
class Skin:
    vertices: Array
    elements: Array
    """(n, dim): segments or triangles."""

    @classmethod
    def _of_area(cls, area: Area) -> "Skin":
        vertices, index = np.unique(area.facets.reshape(-1, 2), axis=0, return_inverse=True)
        return cls(vertices, index.reshape(-1, 2))

    @classmethod
    def of(cls, boundary: Array) -> "Skin":
        """Of the largest body that the facets enclose."""
        if boundary.shape[1] == 2:
            return cls._of_area(Area(max(polygons_of(_section(boundary).polygon), key=lambda p: p.area)))
        vertices, triangles = indexed(boundary)
        shell, volumes = shells_of(vertices, triangles)
        firsts = vertices[triangles[np.unique(shell, return_index=True)[1], 0]]
        keep = (volumes < 0) & inside_mesh(boundary[shell == volumes.argmax()], firsts)
        keep[volumes.argmax()] = True
        return cls(vertices, triangles[keep[shell]])

    @property
    def dim(self) -> int:
        return self.vertices.shape[1]

    @cached_property
    def facets(self) -> Array:
        return self.vertices[self.elements]

    @cached_property
    def sizes(self) -> Array:
        return np.linalg.norm(facet_normals(self.facets), axis=1)

    @cached_property
    def normals(self) -> Array:
        return unit_normals(self.facets)

    @cached_property
    def bounds(self) -> Array:
        return np.array([self.facets.min(axis=(0, 1)), self.facets.max(axis=(0, 1))])

    @property
    def measure(self) -> float:
        return (
            float(((self.facets[:, 0] - self.bounds[0]) * self.normals).sum(axis=1) @ self.sizes) / self.dim
        )

    @cached_property
    def _area(self) -> Area:
        return _section(self.facets)

    def contains(self, points: Array) -> Array:
        return self._area.contains(points) if self.dim == 2 else inside_mesh(self.facets, points)

    def touches(self, points: Array, slack: float) -> Array:
        return within_slack(self.contains, points, slack)

    def cut_by(self, body: Body, keep_inside: bool) -> "Skin":
        """What lies inside a body, or outside it."""
        if isinstance(body, Area):
            return self._of_area(self._area & body if keep_inside else self._area - body)
        assert isinstance(body, Volume)
        own = manifold_of(self.vertices, self.elements)
        return Skin(*mesh_of(own ^ body.manifold if keep_inside else own - body.manifold))

    def rounded(self, rounding: Rounding, points: Array, sizes: Array) -> "Skin":
        vertices, elements = rounding(self.vertices, self.elements, points, sizes)
        return (
            self
            if len(elements) == len(self.elements)
            else replace(self, vertices=vertices, elements=elements)
        )

    def hollows(self, least: float, largest: float) -> Array:
        """Marks the folds in hollows with a radius under `largest`, if they are still hollow `least` away.

        A sliver of a triangle can stand at any angle to its neighbours, and is no notch for that.
        """
        folds = self.folds
        marked = (folds.angles > FACET) & (folds.widths < largest * folds.angles) | (folds.angles > 2 * FACET)
        first, second = self.normals[folds.facets[marked]].transpose(1, 0, 2)
        up, across = (
            v / np.maximum(np.linalg.norm(v, axis=1, keepdims=True), 1e-300)
            for v in (first + second, first - second)
        )
        raised = (
            folds.joints[marked].mean(axis=1) + least * up * np.minimum(folds.angles[marked, None], SHARP) / 3
        )
        sides = self.contains(np.vstack([raised + least * across, raised - least * across]))
        marked[marked] = sides.reshape(2, -1).all(axis=0)
        return marked

    @cached_property
    def folds(self) -> Folds:
        dim = self.dim
        ends = np.sort(joints_of(self.elements), axis=2)
        ends = ends.reshape(-1, dim - 1)
        keys = ends[:, 0] * len(self.vertices) + ends[:, -1]
        order = np.argsort(keys)
        same = np.flatnonzero(keys[order[:-1]] == keys[order[1:]])
        joints, facets = (
            self.vertices[ends[order[same]]],
            np.column_stack([order[same], order[same + 1]]) // dim,
        )
        first, second = self.normals[facets[:, 0]], self.normals[facets[:, 1]]
        rise = ((self.facets[facets[:, 1]].mean(axis=1) - joints[:, 0]) * first).sum(axis=1)
        angles = np.sign(rise) * np.arccos(np.clip((first * second).sum(axis=1), -1, 1))
        lengths = np.linalg.norm(joints[:, 0] - joints[:, -1], axis=1) / 2 if dim == 3 else 1
        return Folds(joints, facets, angles, self.sizes[facets].min(axis=1) / np.maximum(lengths, 1e-300))
