"""A 3D body, stored as a fine closed mesh together with the exact surface of each triangle."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from manifold3d import CrossSection, Error, Manifold, Mesh64

from getcad.errors import GeometryError
from getcad.geometry.area import Area, rings_of
from getcad.geometry.body import Body, facet_normals
from getcad.geometry.raster import inside_mesh
from getcad.geometry.recognition import components, recognize
from getcad.geometry.surfaces import Cylinder, Facet, Plane, Surface
from getcad.runtime.compiled import Array

CYLINDER_SIDES = 192
"""The number of sides of the prism that approximates a cylinder."""


def manifold_of(vertices: Array, triangles: Array, **labels: Any) -> Any:
    """A manifold3d solid of a triangle mesh. Raises GeometryError if the mesh is not closed."""
    mesh = Mesh64(
        np.array(vertices, np.float64, order="C"), np.array(triangles, np.uint64, order="C"), **labels
    )
    manifold = Manifold(mesh)
    if manifold.status() != Error.NoError:
        raise GeometryError(f"the mesh is not a closed surface ({manifold.status().name})")
    return manifold


def mesh_of(manifold: Any) -> tuple[Array, Array]:
    """The vertices (n, 3) and triangles (m, 3) of a manifold3d solid."""
    mesh = manifold.to_mesh64()
    return np.array(mesh.vert_properties[:, :3]), np.array(mesh.tri_verts, np.int64)


def shells_of(vertices: Array, triangles: Array) -> tuple[Array, Array]:
    """The shell (connected surface) of each triangle, and each shell's volume, negative for a cavity."""
    linked = components(len(vertices), triangles[:, :2].ravel(), triangles[:, 1:].ravel())
    shell = np.unique(linked[triangles[:, 0]], return_inverse=True)[1]
    corners = vertices[triangles] - vertices[:1]
    return shell, np.bincount(shell, np.einsum("ij,ij->i", corners[:, 0], facet_normals(corners)) / 3)


def frame(direction: Array) -> Array:
    """A rotation matrix (3, 3) whose third column points along a direction."""
    third = direction / np.linalg.norm(direction)
    second = np.cross(third, np.eye(3)[np.abs(third).argmin()])
    second /= np.linalg.norm(second)
    return np.stack([np.cross(second, third), second, third], axis=1)


@dataclass(frozen=True, eq=False)
class Labelled:
    """A closed mesh in which triangle t lies on the exact surface `surfaces[labels[t]]`."""

    vertices: Array
    triangles: Array
    labels: Array
    surfaces: list[Surface]


@dataclass(frozen=True, eq=False)
class Volume(Body):
    """A manifold3d solid. Its triangles keep their face ids, and so their surfaces, through booleans."""

    manifold: Any
    surfaces: dict[int, Sequence[Surface]]
    """The surfaces of each input mesh, keyed by the mesh's id and indexed by face id."""

    @classmethod
    def of(cls, mesh: Labelled) -> Self:
        identity = Manifold.reserve_ids(1)
        runs = {
            "run_index": np.array([0, mesh.triangles.size], np.uint64),
            "run_original_id": np.array([identity], np.uint32),
        }
        manifold = manifold_of(mesh.vertices, mesh.triangles, face_id=mesh.labels.astype(np.uint64), **runs)
        return cls(manifold, {identity: mesh.surfaces})

    @classmethod
    def of_triangles(cls, vertices: Array, triangles: Array) -> Self:
        """The body inside a plain closed mesh, whose planes and cylinders are recognized."""
        return cls.of(Labelled(vertices, triangles, *recognize(vertices, triangles)))

    @classmethod
    def plain(cls, manifold: Any) -> Self:
        """The body of a manifold3d solid, where its surfaces are of no interest."""
        vertices, triangles = mesh_of(manifold)
        return cls.of(
            Labelled(vertices, triangles, np.zeros(len(triangles), np.int64), [Facet(*np.eye(3)[:2])])
        )

    @classmethod
    def box(cls, low: Array, high: Array) -> Self:
        vertices, triangles = mesh_of(Manifold.cube())
        return cls.of_triangles(np.where(vertices > 0.5, high, low), triangles)

    @classmethod
    def cylinder(cls, start: Array, end: Array, radius: float, wall: type[Cylinder] = Cylinder) -> Self:
        length, axes = float(np.linalg.norm(end - start)), frame(end - start)
        vertices, triangles = mesh_of(Manifold.cylinder(1, 1, 1, CYLINDER_SIDES))
        labels = np.array([0, 2, 2, 1])[np.rint(vertices[triangles, 2].sum(axis=1)).astype(int)]
        placed = np.where(vertices[:, 2:] > 0.5, end, start) + radius * vertices[:, :2] @ axes[:, :2].T
        direction = (end - start) / length
        surfaces = [Plane(start, direction), Plane(end, direction), wall(start, direction, radius)]
        return cls.of(Labelled(placed, triangles, labels, surfaces))

    @classmethod
    def prism(cls, area: Area, low: float, high: float, axis: int = 2) -> Self:
        """An area extruded along an axis. Its x and y become the two axes that follow, in cyclic order."""
        vertices, triangles = mesh_of(CrossSection([ring[:-1] for ring in rings_of(area.polygon)]).extrude(1))
        vertices[:, 2] = np.where(vertices[:, 2] > 0.5, high, low)
        return cls.of_triangles(np.roll(vertices, axis + 1, axis=1), triangles)

    @cached_property
    def mesh(self) -> Labelled:
        mesh = self.manifold.to_mesh64()
        starts = dict(zip(self.surfaces, np.cumsum([0] + [len(group) for group in self.surfaces.values()])))
        offsets = np.repeat(
            [starts[run] for run in mesh.run_original_id], np.diff(mesh.run_index).astype(int) // 3
        )
        labels = (offsets + np.array(mesh.face_id, np.int64)).astype(np.int64)
        surfaces = [surface for group in self.surfaces.values() for surface in group]
        return Labelled(
            np.array(mesh.vert_properties[:, :3]), np.array(mesh.tri_verts, np.int64), labels, surfaces
        )

    @property
    def measure(self) -> float:
        return float(self.manifold.volume())

    @cached_property
    def facets(self) -> Array:
        return self.mesh.vertices[self.mesh.triangles]

    def contains(self, points: Array) -> Array:
        return inside_mesh(self.facets, points)

    def mirrored(self, axis: int, at: float) -> Self:
        mesh, vertices = self.mesh, self.mesh.vertices.copy()
        vertices[:, axis] = 2 * at - vertices[:, axis]
        used, labels = np.unique(mesh.labels, return_inverse=True)
        return self.of(
            Labelled(
                vertices, mesh.triangles[:, ::-1], labels, [mesh.surfaces[n].mirrored(axis, at) for n in used]
            )
        )

    def pieces(self) -> list[Self]:
        return [type(self)(piece, self.surfaces) for piece in self.manifold.decompose()]

    def __or__(self, other: Self) -> Self:
        return type(self)(self.manifold + other.manifold, self.surfaces | other.surfaces)

    def __and__(self, other: Self) -> Self:
        return type(self)(self.manifold ^ other.manifold, self.surfaces | other.surfaces)

    def __sub__(self, other: Self) -> Self:
        return type(self)(self.manifold - other.manifold, self.surfaces | other.surfaces)
