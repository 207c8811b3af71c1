"""A 3D part as a mesh: the level set, joined to the kept solids and cut to the design space.

The walls are the exact faces of the design space and the kept solids. The rest is the free surface.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from getcad.design import Layer
from getcad.errors import GeometryError
from getcad.extraction.cleanup import Removed
from getcad.extraction.coarsening import Limits, coarsened
from getcad.extraction.flipping import flip_edges
from getcad.extraction.layers import stack_of
from getcad.extraction.mesh_repair import repaired, volume_corrected
from getcad.extraction.refining import refined
from getcad.extraction.surface import Fineness, level_mesh
from getcad.gaussians.ensemble import Ensemble
from getcad.gaussians.level_set import Level
from getcad.geometry.body import facet_normals
from getcad.geometry.raster import inside_mesh
from getcad.geometry.recognition import grouped
from getcad.geometry.search import distances
from getcad.geometry.volume import Labelled, Volume, shells_of
from getcad.model.boundary_conditions.support import Support
from getcad.model.model import Model
from getcad.model.pockets import Milling
from getcad.runtime.compiled import Array

_WALL_ERROR, _STRESSED_WALL_ERROR = 1 / 40, 1 / 20
"""The chord errors at walls, in tolerances: of the reference mesh, and of the export under a stress limit."""
_SMALLEST_CAVITY = 15
"""A cavity that the Gaussians leave is filled if its volume is under this many elements."""


def _cleaned(mesh: Labelled, model: Model) -> tuple[Labelled, list[Removed]]:
    """Drop the islands that hold no load and no kept solid, and fill tiny or very thin cavities."""
    shell, volumes = shells_of(mesh.vertices, mesh.triangles)
    members = grouped(shell)
    free = np.array([isinstance(surface, Level) for surface in mesh.surfaces])[mesh.labels]
    loads = np.concatenate(
        [np.zeros((0, 3))]
        + [
            condition.patch.points[:: 1 + len(condition.patch.points) // 2000]
            for condition in model.conditions
            if not isinstance(condition, Support)
        ]
    )
    keep, removed, dropped = np.ones(len(volumes), bool), [], list[Array]()
    for number in np.argsort(-np.abs(volumes))[1:]:
        facets = mesh.vertices[mesh.triangles[members[number]]]
        centre = facets.mean(axis=(0, 1))
        if volumes[number] <= 0:
            small = -volumes[number] < _SMALLEST_CAVITY * model.grid.cell_volume
            thin = (
                -volumes[number]
                < 1e-3 * model.grid.cell_size * np.linalg.norm(facet_normals(facets), axis=1).sum()
            )
            orphan = any(inside_mesh(island, facets[0, :1])[0] for island in dropped)
            keep[number] = not (orphan or thin or (small and free[members[number]].any()))
        else:
            inward = (facets.mean(axis=1) * 0.99 + centre * 0.01)[:: 1 + len(facets) // 200]
            holds_kept = model.space.kept is not None and model.space.kept.contains(inward).any()
            holds_load = inside_mesh(facets, loads * 0.999 + centre * 0.001).any()
            keep[number] = (holds_kept or holds_load) and volumes[number] > 0.01 * model.grid.cell_volume
            dropped += [facets] * (not keep[number])
        if not keep[number]:
            removed.append(
                Removed(
                    "island" if volumes[number] > 0 else "pinhole",
                    float(abs(volumes[number])),
                    tuple(centre.tolist()),
                )
            )
    used, triangles = np.unique(mesh.triangles[keep[shell]], return_inverse=True)
    return Labelled(
        mesh.vertices[used], triangles.reshape(-1, 3), mesh.labels[keep[shell]], mesh.surfaces
    ), removed


@dataclass(frozen=True, eq=False)
class SolidPart:
    """A 3D part, whose meshes and volume are computed on demand."""

    model: Model
    level: Level
    layers: tuple[Layer, ...] = ()
    """Those of a pocketed design. They take the place of the level set, and hold the kept solids."""

    @classmethod
    def of_layers(cls, model: Model, layers: tuple[Layer, ...]) -> Self:
        return cls(model, Level(Ensemble.from_parameters(np.zeros((0, 9))), 1.0), layers)

    def fineness(self, error: float, turn: float, smallest: float) -> Fineness:
        """The refinement criteria. `error` and `smallest` are in tolerances, `turn` in degrees."""
        model, tolerance = self.model, self.model.tolerance
        resolution, longest = model.problem.export.resolution, float(model.space.size.max())
        nominal = (model.space.size.prod() / 30_000) ** (1 / 3)
        spacing = (
            longest / resolution
            if resolution
            else max(min(nominal, 4 * self.level.ensemble.sigmas.min(initial=np.inf)), nominal / 4)
        )
        tolerance = min(tolerance, spacing / 8)
        return Fineness(spacing, error * tolerance, turn, smallest * tolerance)

    def uncut(self, fineness: Fineness, shift: float = 0.0) -> tuple[Array, Array]:
        """The decimated mesh of the level set alone, before it is cut to the design space."""
        if not len(self.level.ensemble):
            return np.zeros((0, 3)), np.zeros((0, 3), np.int64)
        mesh = level_mesh(self.level.ensemble, self.level.threshold, self.model.space.free, fineness, shift)
        # Four in five of its triangles are tiny or slivers, and add no accuracy.
        limits = Limits(
            fineness.error / 3, 1.2 * fineness.spacing, np.cos(np.radians(fineness.turn / 2)), 0.15
        )
        return coarsened(*mesh, self.level, limits)

    def cut(self, vertices: Array, triangles: Array) -> tuple[Labelled, list[Removed]]:
        """Join a level set mesh to the kept solids, cut it and clean it. Also returns what was removed."""
        space, shape = self.model.space, None
        if len(triangles):
            shape = Volume.of(Labelled(vertices, triangles, np.zeros(len(triangles), np.int64), [self.level]))
        assert isinstance(space.allowed, Volume) and isinstance(space.solids, Volume | None)
        shape = shape | space.solids if shape and space.solids else shape or space.solids
        if self.layers:
            shape = stack_of(self.layers, Milling.of(self.model))
        if shape is None or (body := shape & space.allowed).manifold.is_empty():
            raise GeometryError(
                "the design holds no material; optimize again with a larger optimize.volume_fraction"
            )
        return _cleaned(body.mesh, self.model)

    def _refined_at_walls(self, vertices: Array, triangles: Array, error: float) -> tuple[Array, Array]:
        """Refine near the walls, where a triangle can cross a wall or its edge far from the level set."""
        space = self.model.space

        def near_walls(points: Array, lengths: Array) -> Array:
            radius = float(lengths.max(initial=0)) / 2
            return distances(space.walls, points, radius) < lengths / 2 if radius else lengths > 0

        error *= min(self.model.tolerance, 1e-3 * space.diagonal)
        return refined(vertices, triangles, self.level, error, near_walls)

    def cut_refined(self, vertices: Array, triangles: Array) -> Labelled:
        """The part's mesh, cut from a mesh of the level set that is first refined along the walls."""
        return self.cut(*self._refined_at_walls(vertices, triangles, _WALL_ERROR))[0]

    def chord_volume(self, mesh: Labelled) -> float:
        """The volume between a mesh's free triangles and the level set, positive where they lie inside it."""
        facets = self.free_facets(mesh)
        offsets = self.level.mean_offsets(facets, self.model.grid.cell_size)
        return float(-offsets @ np.linalg.norm(facet_normals(facets), axis=1))

    def free_facets(self, mesh: Labelled) -> Array:
        free = np.array([surface is self.level for surface in mesh.surfaces])[mesh.labels]
        return mesh.vertices[mesh.triangles[free]]

    @cached_property
    def _level_mesh(self) -> tuple[Array, Array]:
        return self.uncut(self.fineness(0.6, 50, 0.25))

    @cached_property
    def coarse_cut(self) -> tuple[Labelled, list[Removed]]:
        """A quick mesh of the part, not refined at the walls, and what cleaning removed."""
        return self.cut(*self._level_mesh)

    @cached_property
    def reference(self) -> Labelled:
        """The mesh that guides the B-rep, and against which the files are measured."""
        return self.cut_refined(*self._level_mesh)

    @cached_property
    def surface_points(self) -> Array:
        """The reference mesh's vertices, and its free triangles' and edges' centres projected onto φ = T."""
        tolerance, facets = self.model.tolerance, self.free_facets(self.reference)
        following = facets[:, [1, 2, 0]]
        centres = np.concatenate([(facets + following) / 2, facets.mean(axis=1, keepdims=True)], axis=1)
        once = (following - facets) @ np.sqrt([2, 3, 5]) > 0  # picks one of each edge's two directions
        centres = self.level.project(
            centres[np.pad(once, ((0, 0), (0, 1)), constant_values=True)], tolerance / 4
        )
        converged = np.abs(self.level.offsets(centres)[0]) < tolerance / 100
        return np.vstack([self.reference.vertices, centres[converged]])

    @property
    def removed(self) -> list[Removed]:
        return self.coarse_cut[1]

    @cached_property
    def volume(self) -> float:
        """The volume of the true shape: that of a mesh, corrected for its chord error."""
        mesh = self.coarse_cut[0]
        return float(shells_of(mesh.vertices, mesh.triangles)[1].sum()) + self.chord_volume(mesh)

    @cached_property
    def mesh(self) -> tuple[Array, Array]:
        """The vertices and triangles for export. They are within the tolerance, and keep the volume."""
        tolerance, (vertices, triangles) = self.model.tolerance, self._level_mesh
        if len(triangles):
            limits = Limits(tolerance / 5, self.model.space.diagonal / 20, np.cos(np.radians(25)), 0.05)
            vertices, triangles = coarsened(vertices, triangles, self.level, limits)
            vertices, triangles = refined(vertices, triangles, self.level, tolerance / 2.5, self._near_box)
            if self.model.stress_limit:  # stress peaks at wall edges, where each vertex is a notch
                vertices, triangles = self._refined_at_walls(vertices, triangles, _STRESSED_WALL_ERROR)
            limit = self.level, tolerance, tolerance / 2.5
            triangles = flip_edges(vertices, triangles, *limit)
            vertices = volume_corrected(vertices, triangles, self.level, tolerance)
            triangles = flip_edges(vertices, triangles, *limit)
        return repaired(self.cut(vertices, triangles)[0], tolerance)

    def _near_box(self, points: Array, lengths: Array) -> Array:
        """A mask of the edges, given by midpoints and lengths, that may enter the domain's bounding box."""
        low, high = self.model.space.bounds
        return (np.maximum(low - points, points - high) < lengths[:, None] / 2).all(axis=1)
