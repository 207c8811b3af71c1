"""A part's boundary as a file gives it, and what is known of the smooth surface that the facets stand for."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from getcad.gaussians.level_set import Level
from getcad.geometry.body import Body
from getcad.geometry.boundary_mesh import BoundaryMesh
from getcad.geometry.overlap import protruding
from getcad.geometry.search import distances
from getcad.geometry.surfaces import Surface
from getcad.geometry.volume import Volume, manifold_of, mesh_of
from getcad.runtime.compiled import Array

UNKNOWN = -1
"""The face number of a facet that belongs to no known smooth face."""
FINEST = 3
"""The smallest element size, as a multiple of `Tessellation.resolution`."""
_FALLBACK_ERRORS = 1e-4, 1e-5
"""The chord errors of the fallbacks in `readings`, as fractions of the diagonal."""
_OFFSET = 1 << 30
"""The offset of the part's face numbers in a boolean operation, to tell them from the other body's."""


@dataclass(frozen=True, eq=False)
class Tessellation:
    """A closed mesh of segments (2D) or triangles (3D), and how to interpret its facets."""

    boundary_mesh: BoundaryMesh
    faces: Array
    """The number of the smooth face that each facet belongs to, or UNKNOWN."""
    chord_error: float
    """Facets are taken as chords of a smooth surface wherever one could pass within this distance."""
    is_faceted: bool = False
    """Whether the facets are the part, as in an STL. Smoothing then keeps their volume."""
    level: Level | None = None
    """The level set that is the exact surface of face 0, if there is one."""
    surfaces: Sequence[Surface] = ()
    """The exact surface of each face of a CAD solid, by its number."""

    @classmethod
    def of(
        cls, facets: Array, chord_error: float, is_faceted: bool = False, faces: Array | None = None
    ) -> "Tessellation":
        """The tessellation of the largest body that the facets (n, dim, dim) enclose."""
        surface, kept = BoundaryMesh.with_numbers(facets)
        if surface.dim == 2:  # ties decide the mesh, so a file's last digits are rounded away
            step = np.exp2(np.ceil(np.log2(np.ptp(surface.bounds, axis=0).max())) - 27)
            vertices, numbers = np.unique(
                np.rint(surface.vertices / step) * step, axis=0, return_inverse=True
            )
            ends = np.unique(numbers.ravel()[surface.elements], axis=0)
            surface = BoundaryMesh(vertices, ends[ends[:, 0] != ends[:, 1]])
        known = (
            faces[kept] if faces is not None and kept is not None else np.full(len(surface.elements), UNKNOWN)
        )
        return cls(surface, known, chord_error, is_faceted)

    @cached_property
    def diagonal(self) -> float:
        return float(np.linalg.norm(np.ptp(self.boundary_mesh.bounds, axis=0)))

    @property
    def resolution(self) -> float:
        """The length under which a feature is noise.

        Such a feature is rounding in the file or, on a level set, a sliver left by cutting the facets.
        """
        return self.chord_error / 8 if self.level else 3e-6 * self.diagonal

    def equals(self, other: "Tessellation") -> bool:
        """Whether both are the same, apart from the order of the facets and rounding of the coordinates."""
        kinds = [
            (t.chord_error, t.is_faceted, t.boundary_mesh.facets.shape, bool(t.level)) for t in (self, other)
        ]
        if kinds[0] != kinds[1]:
            return False
        gaps, twins = KDTree(other.boundary_mesh.facets.mean(axis=1)).query(
            self.boundary_mesh.facets.mean(axis=1)
        )
        return bool(gaps.max() < 2e-8 * self.diagonal and (self.faces == other.faces[twins]).all())

    def on_level(self, level: Level, walls: Array, tolerance: float) -> "Tessellation":
        """A copy in which face 0 is the facets that are within `tolerance` of a level set, and on no wall."""
        surface, middles = self.boundary_mesh, self.boundary_mesh.facets.mean(axis=1)
        offsets, normals = level.offsets(middles)
        is_near = (np.abs(level.offsets(surface.vertices)[0]) < tolerance)[surface.elements].all(axis=1)
        is_near &= (np.abs(offsets) < tolerance) & ((normals * surface.normals).sum(axis=1) > -0.5)
        on_wall = (distances(walls, surface.vertices, tolerance) < tolerance / 40)[surface.elements].all(
            axis=1
        )
        on_wall &= distances(walls, middles, tolerance) < tolerance / 40
        return replace(self, faces=np.where(is_near & ~on_wall, 0, UNKNOWN), level=level)

    def without_slivers(self, width: float) -> "Tessellation":
        """In 3D, a copy without slivers under `width`, whose normals are noise. It has no face numbers."""
        if self.boundary_mesh.dim == 2:
            return self
        solid = manifold_of(self.boundary_mesh.vertices, self.boundary_mesh.elements).simplify(width)
        surface = BoundaryMesh(*mesh_of(solid))
        return replace(self, boundary_mesh=surface, faces=np.full(len(surface.elements), UNKNOWN))

    def readings(self) -> Iterator["Tessellation"]:
        """Itself and then, as fallbacks if meshing fails in 3D, its bare facets with ever less smoothing."""
        yield self
        for fraction in _FALLBACK_ERRORS if self.boundary_mesh.dim == 3 else ():
            bare = replace(self, chord_error=fraction * self.diagonal, is_faceted=True, level=None)
            yield bare.without_slivers(bare.chord_error / 3)

    def without(self, body: Body) -> "Tessellation":
        """The tessellation of the part with a body subtracted."""
        if not isinstance(body, Volume):
            surface = self.boundary_mesh.cut_by(body, keep_inside=False)
            return replace(self, boundary_mesh=surface, faces=np.full(len(surface.elements), UNKNOWN))
        solid = manifold_of(
            self.boundary_mesh.vertices,
            self.boundary_mesh.elements,
            face_id=(self.faces + _OFFSET).astype(np.uint64),
        )
        # Where the body's faces are the part's own, the file's rounding would leave a film.
        mesh = (solid - protruding(body, Volume.plain(solid), into=False).manifold).to_mesh64()
        surface = BoundaryMesh(np.array(mesh.vert_properties[:, :3]), np.array(mesh.tri_verts, np.int64))
        return replace(
            self, boundary_mesh=surface, faces=np.maximum(np.array(mesh.face_id, np.int64) - _OFFSET, UNKNOWN)
        )
