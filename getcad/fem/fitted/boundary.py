"""The smooth boundary that a tessellation stands for: its creases, its normals, and projection onto it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from getcad.errors import GeometryError
from getcad.fem.fitted.creases import Creases, angle_between, is_sharp, unit
from getcad.fem.fitted.tessellation import UNKNOWN, Tessellation
from getcad.fem.fitted.triangulation import NORMAL, PATCH, SPAN, Triangulation, twins_of
from getcad.geometry.body import SHARP_ANGLE, facet_normals
from getcad.geometry.boundary_mesh import FACET_ANGLE, BoundaryMesh
from getcad.geometry.recognition import components, indexed
from getcad.geometry.search import Facets
from getcad.geometry.vectors import in_space
from getcad.runtime.compiled import Array

_KINK = np.radians(12)
"""Two faces whose normals differ by more meet in a crease. Faceting alone can cause two thirds of it."""
_COPLANAR = 2e-3
"""Adjacent facets whose normals differ by less than this, in radians, belong to one flat region."""


@dataclass(frozen=True, eq=False)
class Joints:
    """The boundary's sharp corners and the borders between labels: points in 2D, and edges in 3D."""

    corners: Array
    """(n, dim − 1, dim): the point, or the two ends of the edge."""
    facets: Array
    """(n, 2): the facet on either side."""
    normals: Array
    """(n, 2, dim): the normal on either side."""
    angles: Array
    """The angle between the normals: positive if concave, negative if convex, and zero where smooth."""


def sums_by(labels: Array, rows: Array, count: int = 0) -> Array:
    """The sum of the rows (n, k) that have each label, for at least `count` labels."""
    return np.column_stack([np.bincount(labels, column, count) for column in rows.T])


def _bulges(facets: Array, normals: Array, coords: Array) -> Array:
    """The offset from a point of each triangle to its cubic PN triangle (Vlachos), given corner normals."""
    heights = np.einsum("nijd,nid->nij", facets[:, None] - facets[:, :, None], normals)
    weights = coords[:, :, None] ** 2 * coords[:, None] + coords.prod(axis=1)[:, None, None] / 2
    return -np.einsum("nij,nid->nd", weights * heights, normals)


def _barycentric(facets: Array, points: Array) -> Array:
    arms = facets - points[:, None]
    areas = np.linalg.norm(np.cross(arms[:, [1, 2, 0]], arms[:, [2, 0, 1]]), axis=2) + 1e-300
    return areas / areas.sum(axis=1, keepdims=True)


class Boundary:
    """The smooth surface of a tessellation: its level set where it has one, and otherwise PN triangles.

    Creases divide it into patches. Each facet has a label, and no face of a mesh will straddle two labels.
    """

    def __init__(self, source: Tessellation, labels: Array) -> None:
        self.source, self.labels, self.dim = source, labels, source.boundary_mesh.dim
        self._exact = np.zeros(len(labels), bool) if source.level is None else source.faces == 0
        self.fillets: tuple[Array, Array] = np.zeros((0, self.dim)), np.zeros(0)
        """In 2D: the vertices at which the outline is smooth and concave, and its radius at each."""
        self.start, self.joints = self._of_outline() if self.dim == 2 else self._of_surface()
        """The triangulation that remeshing starts from, and the sharp corners and borders between labels."""

    def _of_outline(self) -> tuple[Triangulation, Joints]:
        """In 2D: the constrained Delaunay triangulation of the area, with the whole outline as creases."""
        surface, folds = self.source.boundary_mesh, self.source.boundary_mesh.folds
        area = shapely.build_area(shapely.multilinestrings(surface.facets))
        pieces = shapely.get_coordinates(shapely.constrained_delaunay_triangles(area)).reshape(-1, 4, 2)[
            :, :3
        ]
        pieces = np.where(facet_normals(in_space(pieces))[:, 2:, None] < 0, pieces[:, ::-1], pieces)
        vertices, numbers = indexed(np.vstack([surface.vertices, pieces.reshape(-1, 2)])[:, None])
        original = np.full(len(vertices), -1)
        original[numbers[: len(surface.vertices), 0]] = np.arange(len(surface.vertices))
        triangles, count = original[numbers[len(surface.vertices) :, 0]].reshape(-1, 3), len(surface.vertices)
        border = np.flatnonzero(twins_of(triangles) < 0)
        keys, given = (
            (triangles * count + triangles[:, [1, 2, 0]]).ravel()[border],
            surface.elements @ [count, 1],
        )
        if not np.array_equal(np.sort(keys), np.sort(given)):
            raise GeometryError("its outline touches or crosses itself")
        is_border = np.zeros(count, bool)
        is_border[folds.ends[np.ptp(self.labels[folds.facets], axis=1) > 0]] = True
        self._creases = Creases(
            in_space(surface.vertices), surface.elements, is_border, self.source.chord_error, True
        )
        self._sides = np.arange(len(given))[:, None].repeat(2, axis=1)
        data = np.tile([0, 0, 1, np.nan, np.nan, 0], (triangles.size, 1))
        data[border[np.argsort(keys)], SPAN] = self._creases.spans[np.argsort(given)]
        sharp = self._creases.is_sharp[folds.ends[:, 0]]
        chosen = sharp | is_border[folds.ends[:, 0]]
        facets = folds.facets[chosen]
        joints = Joints(folds.joints(chosen), facets, surface.normals[facets], (folds.angles * sharp)[chosen])
        self.measure = surface.measure
        is_fillet = (folds.angles > 0) & ~sharp & ~self._creases.is_lone[folds.ends[:, 0]]
        radii = surface.sizes[folds.facets[is_fillet]].mean(axis=1) / folds.angles[is_fillet]
        self.fillets = surface.vertices[folds.ends[is_fillet, 0]], radii
        return Triangulation(in_space(surface.vertices), triangles, data, self._creases.is_corner), joints

    def _of_surface(self) -> tuple[Triangulation, Joints]:
        """In 3D: the facets themselves, with their creases, patches and smooth normals."""
        source, surface = self.source, self.source.boundary_mesh
        mesh = Triangulation(surface.vertices, surface.elements, np.zeros(0), np.zeros(0))
        twins, here = mesh.twins, np.arange(surface.elements.size) // 3
        if (twins < 0).any():
            raise GeometryError("its surface is not closed")
        there, folds = twins // 3, angle_between(surface.normals[here], surface.normals[twins // 3])
        widths = _flat_widths(mesh, surface, folds)
        # A gentle curve looks like wide flats, so small folds are judged by the facets' own heights.
        heights = np.where(
            folds < FACET_ANGLE, 2 * surface.sizes[here] / (mesh.lengths + 1e-300), widths[here]
        )
        narrower, faces = np.minimum(heights, heights[twins]), source.faces
        is_border = faces[here] != faces[there]
        sharp = (faces[here] == UNKNOWN) & is_sharp(folds, narrower, source.chord_error)
        normals = _corner_normals(mesh, surface, widths, sharp | is_border)
        normals = _limit_normals(
            source.chord_error, _exact_at_borders(source, mesh, is_border, normals), surface
        )
        if source.level:
            normals[self._exact[here]] = source.level.offsets(surface.vertices)[1][
                mesh.starts[self._exact[here]]
            ]
        sides = unit(normals + normals[mesh.following])
        kinks = angle_between(sides, sides[twins])
        sharp = np.where(is_border, is_sharp(kinks, narrower, source.chord_error, _KINK), sharp)
        is_crease = sharp | (self.labels[here] != self.labels[there])
        points = self._with_volume_kept(mesh, normals) if source.is_faceted else surface.vertices
        first = np.flatnonzero(is_crease & mesh.is_first)
        ends, self._sides = (
            np.column_stack([mesh.starts, mesh.ends])[first],
            np.column_stack([here, there])[first],
        )
        self._creases = Creases(points, ends, np.zeros(len(points), bool), source.chord_error)
        self._patches = components(len(faces), here[~is_crease], there[~is_crease])
        data = np.column_stack([normals, np.full((len(here), 2), np.nan), self._patches[here]])
        data[first, SPAN], data[twins[first], SPAN] = self._creases.spans, self._creases.spans[:, ::-1]
        self._facets, self._normals = points[surface.elements], normals.reshape(-1, 3, 3)
        self.measure = BoundaryMesh(points, surface.elements).measure + float(
            self._mean_bulges(self._facets) @ surface.sizes
        )
        """The enclosed area or volume."""
        both = np.stack([sides[first], sides[twins[first]]], axis=1)
        signs = -np.sign((np.cross(both[:, 0], both[:, 1]) * mesh.vectors[first]).sum(axis=1))
        joints = Joints(points[ends], self._sides, both, signs * (kinks * sharp)[first])
        return Triangulation(points, surface.elements, data, self._creases.is_corner), joints

    def _mean_bulges(self, facets: Array) -> Array:
        """How far the smooth surface lies outside each facet, on average."""
        if self.source.level is None:
            middle = _bulges(facets, self._normals, np.full((len(facets), 3), 1 / 3))
            return 0.75 * (middle * self.source.boundary_mesh.normals).sum(axis=1)
        return -self.source.level.mean_offsets(facets, self.source.chord_error) * self._exact

    def _with_volume_kept(self, mesh: Triangulation, normals: Array) -> Array:
        """The vertices, moved against the mean bulge, since smoothing would thicken a faceted rod."""
        self._normals, surface = normals.reshape(-1, 3, 3), self.source.boundary_mesh
        if self.source.level:
            return mesh.points
        shifts = (self._mean_bulges(surface.facets) * surface.sizes).repeat(3)
        # On a sharp edge only the curved side counts.
        areas, count = surface.sizes.repeat(3), len(mesh.points)
        curved = unit(sums_by(mesh.starts, normals * np.abs(shifts)[:, None], count))
        counts = (curved[mesh.starts] * normals).sum(axis=1) > np.cos(SHARP_ANGLE)
        means = np.bincount(mesh.starts, shifts * counts, count) / (
            np.bincount(mesh.starts, areas * counts, count) + 1e-300
        )
        return replace(mesh, data=normals).moved(mesh.points - curved * means[:, None])[0].points

    @cached_property
    def _search(self) -> Facets:
        return Facets(self._facets, unit(self._normals.sum(axis=1)), self._patches)

    def _onto_level(self, points: Array, wall_normals: Array) -> tuple[Array, Array]:
        """Project points onto the level set by two Newton steps. Returns them and the normals there.

        Steps are perpendicular to `wall_normals`. A point that would move more than the chord error stays.
        """
        assert self.source.level
        moved = points
        for _ in range(2):
            offsets, normals = self.source.level.offsets(moved)
            steps = normals - wall_normals * (normals * wall_normals).sum(axis=1, keepdims=True)
            moved = moved - steps * (offsets / np.maximum((steps * steps).sum(axis=1), 0.05))[:, None]
        is_near = np.linalg.norm(moved - points, axis=1, keepdims=True) < self.source.chord_error
        return np.where(is_near, moved, points), normals

    def on_creases(self, lengths: Array) -> Array:
        """The points of the creases at these arc lengths, moved onto the level set where they border it."""
        points = self._creases.at(lengths)
        if self.source.level:
            sides = self._sides[self._creases.segments_at(lengths)]
            exact = self._exact[sides]
            wall_normals = (self.source.boundary_mesh.normals[sides] * ~exact[:, :, None]).sum(axis=1)
            chosen = exact.any(axis=1)
            points[chosen] = self._onto_level(points[chosen], wall_normals[chosen])[0]
        return points

    def asymmetries(self, spans: Array) -> Array:
        return self._creases.asymmetries(spans)

    def on_patches(self, points: Array, data: Array) -> tuple[Array, Array]:
        """Project points onto the patches that rows of `Triangulation.data` give. Also returns the normals.

        Only facets that face roughly along the row's normal count, which keeps a point on its side of a slit.
        """
        if self.dim == 2 or not len(points):
            return points, data[:, NORMAL]
        facets, feet = self._search.nearest(points, data[:, NORMAL], 0.3, groups=data[:, PATCH])
        coords = _barycentric(self._facets[facets], feet)
        projected = feet + _bulges(self._facets[facets], self._normals[facets], coords)
        normals = unit(np.einsum("nk,nkd->nd", coords, self._normals[facets]))
        if (exact := self._exact[facets]).any():
            projected[exact], normals[exact] = self._onto_level(feet[exact], 0 * feet[exact])
        is_lost = facets[:, None] < 0
        return np.where(is_lost, points, projected), np.where(is_lost, data[:, NORMAL], normals)

    def labels_of(self, data: Array) -> Array:
        """The labels of half-edges, from their rows of `data`. In 2D they must be on the outline."""
        if self.dim == 2:
            return self.labels[self._creases.segments_at(data[:, SPAN].mean(axis=1))]
        return self.labels[np.unique(self._patches, return_index=True)[1]][data[:, PATCH].astype(int)]


def _flat_widths(mesh: Triangulation, surface: BoundaryMesh, folds: Array) -> Array:
    """For each facet, the approximate width of the flat region that it is part of: 2·area/perimeter."""
    here, is_flat = np.arange(len(folds)) // 3, folds < _COPLANAR
    flats = components(len(surface.elements), here[is_flat], mesh.twins[is_flat] // 3)
    perimeters = np.bincount(flats[here], mesh.lengths * (flats[here] != flats[mesh.twins // 3]))
    return (2 * np.bincount(flats, surface.sizes) / (perimeters + 1e-300))[flats]


def _corner_normals(mesh: Triangulation, surface: BoundaryMesh, widths: Array, is_cut: Array) -> Array:
    """The normal at the start of each half-edge: the mean over the facets around it, up to `is_cut` edges.

    The weight is a facet's angle times its flat's width, so that a plane stays flat up to its fillet.
    """
    joined = np.flatnonzero(~is_cut)
    fans = components(len(is_cut), joined, mesh.following[mesh.twins[joined]])
    angles = angle_between(unit(mesh.vectors), -unit(mesh.vectors[mesh.following[mesh.following]]))
    weighted = (surface.normals * widths[:, None]).repeat(3, axis=0) * (angles[:, None] + 1e-9)
    return unit(sums_by(fans, weighted))[fans]


def _exact_at_borders(source: Tessellation, mesh: Triangulation, is_border: Array, normals: Array) -> Array:
    """The corner normals, with a CAD face's own in their place along its border.

    A mean over the facets on one side lags behind a curved face, and would leave a notch where two such faces
    are tangent. It is kept where the surface has no normal to give, as at the apex of a cone.
    """
    faces, normals = source.faces.repeat(3), normals.copy()
    corners = np.flatnonzero(np.isin(mesh.starts, mesh.starts[is_border]) & (faces != UNKNOWN))
    for face in np.unique(faces[corners]) if source.surfaces else ():
        own = corners[faces[corners] == face]
        vertices, numbers = np.unique(mesh.starts[own], return_inverse=True)
        exact = source.surfaces[face].offsets(mesh.points[vertices])[1][numbers]
        cosines = (exact * normals[own]).sum(axis=1, keepdims=True)
        normals[own] = np.where(np.abs(cosines) > np.cos(SHARP_ANGLE), np.sign(cosines) * exact, normals[own])
    return normals


def _limit_normals(chord_error: float, normals: Array, surface: BoundaryMesh) -> Array:
    """Turn corner normals towards their facet's, until its PN triangle stays within the chord error."""
    smooth, facet = normals.reshape(-1, 3, 3), surface.normals[:, None]
    rises = np.abs(
        np.einsum("nijd,nid->nij", surface.facets[:, None] - surface.facets[:, :, None], smooth)
    ).max(axis=2)
    return unit(
        facet + (smooth - facet) * np.minimum(4 * chord_error / (rises[:, :, None] + 1e-300), 1)
    ).reshape(-1, 3)
