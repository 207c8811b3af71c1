"""From a boundary to a curved mesh, in ever finer attempts, each checked against the part's volume."""

from dataclasses import replace

import numpy as np

from getcad.errors import GeometryError, place
from getcad.fem.fitted import backend, simplex
from getcad.fem.fitted.boundary import Boundary, sums_by
from getcad.fem.fitted.creases import CORNER_ANGLE, unit
from getcad.fem.fitted.curving import OuterEdges, keys_of, untangled
from getcad.fem.fitted.insertion import with_inner_vertices
from getcad.fem.fitted.mesh import Mesh, determinants
from getcad.fem.fitted.remeshing import crossings, remeshed
from getcad.fem.fitted.sizing import Sizing
from getcad.fem.fitted.triangulation import NORMAL, SPAN, Triangulation
from getcad.geometry.body import facet_normals
from getcad.geometry.search import Facets
from getcad.runtime.compiled import Array

_ATTEMPTS = (1.0, 0.85, 0.65)
"""The factor of each attempt on the largest element size and on the angle."""
_VOLUME_ERROR = 0.005
"""A mesh is refused if its volume differs from the boundary's by more than this fraction."""
_MAX_TURN = 1.1
"""The largest turn of the boundary that one quadratic edge can follow, in radians."""
_HALVINGS, _EVEN = 5, 2.5
"""How often an edge is halved in search of a fillet, and the ratio of its greatest curvature to its mean
that the stress jumps account for."""


class MeshingError(GeometryError):
    """No attempt gave a mesh of the part."""


def _tetrahedra(surface: Triangulation, sizing: Sizing, is_careful: bool) -> tuple[Array, Array]:
    """The vertices, with the surface's first, and the tetrahedra that fill the surface exactly."""
    facets = surface.points[surface.triangles]
    if len(places := crossings(surface, Facets(facets))[0]):
        raise GeometryError(f"its surface touches or crosses itself at {place(places[0])}")
    points, elements = backend.call(
        "tetrahedra",
        *(surface.points, surface.triangles, sizing.points, sizing.sizes, sizing.largest, sizing.grading),
        is_careful,
        seconds=15 + len(facets) / 500,
    )
    if not len(elements) or not np.array_equal(points[: len(surface.points)], surface.points):
        raise GeometryError("Netgen could not fill its surface")
    volumes = np.abs(determinants(points[elements[:, 1:]] - points[elements[:, :1]])) / 6
    enclosed = np.einsum("nd,nd->", facets[:, 0] - facets[0, 0], facet_normals(facets)) / 3
    if abs(volumes.sum() / enclosed - 1) > 1e-7 or not volumes.min() > 0:
        raise GeometryError("Netgen's elements do not fill its surface")
    return points, elements


def _bulges(surface: Triangulation, boundary: Boundary, edges: Array) -> Array:
    """The offset from the midpoint of each of some half-edges to the smooth boundary."""
    data, vectors = surface.data[edges], surface.vectors[edges]
    middles, ahead = (
        surface.points[surface.starts[edges]] + vectors / 2,
        surface.data[surface.following[edges], NORMAL],
    )
    rises, data[:, NORMAL] = (
        ((ahead - data[:, NORMAL]) * vectors).sum(axis=1) / 8,
        unit(data[:, NORMAL] + ahead),
    )
    targets, on_crease = middles + rises[:, None] * data[:, NORMAL], surface.is_crease[edges]
    targets[on_crease] = boundary.on_creases(data[on_crease, SPAN].mean(axis=1))
    targets[~on_crease] = boundary.on_patches(targets[~on_crease], data[~on_crease])[0]
    return (targets - middles)[:, : boundary.dim]


def _notch_angles(surface: Triangulation, boundary: Boundary, edges: Array) -> Array:
    """For half-edges in 3D: what each misses of a fillet that is far shorter than itself, as an angle.

    A concave turn τ that lies within 1/c of an edge raises the stress by about c^(τ/2), as a notch does. That
    stretch is found by bisection. The result is 2·τ·ln(c / `_EVEN`), with τ less what faceting can cause.
    """
    data, ahead, noise = surface.data[edges], surface.data[surface.following[edges], NORMAL], CORNER_ANGLE / 2
    is_concave = ((data[:, NORMAL] - ahead) * surface.vectors[edges]).sum(axis=1) > noise * surface.lengths[
        edges
    ]
    chosen, angles = np.flatnonzero(is_concave & ~surface.is_crease[edges]), np.zeros(len(edges))
    data, rows = data[chosen], np.arange(len(chosen))
    vertices = np.array([surface.starts, surface.ends])[:, edges[chosen]]
    ends, on_crease = surface.points[vertices], surface.kinds[vertices, None] > 0
    ends += on_crease * (ends[::-1] - ends) / 8  # on a crease itself, the normal may be the other side's
    normals = np.array([boundary.on_patches(points, data)[1] for points in ends])
    whole = np.linalg.norm(normals[0] - normals[1], axis=1) + 1e-9
    for halvings in range(1, _HALVINGS + 1):
        data[:, NORMAL] = unit(normals.sum(axis=0))
        middles, between = boundary.on_patches(ends.mean(axis=0), data)
        halves = np.linalg.norm(normals - between, axis=2)
        flatter, turns = halves.argmin(axis=0), halves.max(axis=0)
        ends[flatter, rows], normals[flatter, rows] = middles, between
        # A kink counts as the widest fillet that is within the chord error of it, or it would never converge.
        most = surface.lengths[edges[chosen]] * turns / (8 * boundary.source.chord_error)
        logarithms = np.log(np.maximum(np.minimum(2**halvings * turns / whole, most) / _EVEN, 1))
        angles[chosen] = np.maximum(angles[chosen], 2 * (turns - noise) * logarithms)
    return angles


def _curved(points: Array, elements: Array, surface: Triangulation, boundary: Boundary) -> Mesh:
    """The quadratic mesh. Outer midside nodes lie on the boundary, unless that would tangle an element."""
    dim, pairs = boundary.dim, np.column_stack([surface.starts, surface.ends])
    edges = np.flatnonzero(surface.is_first if dim == 3 else surface.twins < 0)
    faces, data = (surface.triangles, surface.data[::3]) if dim == 3 else (pairs[edges], surface.data[edges])
    edges = edges[np.argsort(keys_of(pairs[edges]))]
    wanted = OuterEdges(keys_of(pairs[edges]), _bulges(surface, boundary, edges))
    if dim == 3:
        inward = -unit(sums_by(surface.starts, surface.data[:, NORMAL]))
        points, elements = with_inner_vertices(points, elements, inward, wanted.keys, wanted.bulges)
    outer, elements = untangled(points, elements, wanted), np.sort(elements, axis=1)
    ends = elements[:, simplex.edges(dim)].reshape(-1, 2)
    keys, first, middles = np.unique(keys_of(ends), return_index=True, return_inverse=True)
    if not np.isin(outer.keys, keys).all():
        raise GeometryError("Netgen's elements do not meet its surface")
    nodes, on_boundary = (
        np.vstack([points, points[ends[first]].mean(axis=1)]),
        len(points) + np.searchsorted(keys, outer.keys),
    )
    nodes[on_boundary] += outer.bulges
    flattened = np.zeros(len(nodes))
    flattened[on_boundary] = 8 * np.linalg.norm(wanted.bulges - outer.bulges, axis=1) / surface.lengths[edges]
    flattened[on_boundary] += np.maximum(surface.turns[edges] - _MAX_TURN, 0)
    if dim == 2:  # a parabola from a line into a fillet spreads its curvature, and can hide its peak stress
        flattened[on_boundary] += boundary.asymmetries(surface.data[edges, SPAN])
    elif boundary.source.level is None:  # a level set's fillets are no tighter than its Gaussians
        flattened[on_boundary] += _notch_angles(surface, boundary, edges)
    return Mesh(
        nodes,
        np.hstack([elements, len(points) + middles.reshape(len(elements), -1)]),
        np.hstack([faces, len(points) + np.searchsorted(keys, keys_of(faces[:, simplex.edges(dim - 1)]))]),
        boundary.labels_of(data),
        flattened,
    )


class Mesher:
    """Makes successive meshes of a boundary as `sizing` changes, each from the last one's triangles."""

    def __init__(self, boundary: Boundary, sizing: Sizing) -> None:
        self.boundary, self.sizing, self._surface = boundary, sizing, boundary.start

    def _attempt(self, factor: float) -> Mesh:
        boundary, asked = self.boundary, self.sizing
        sizing = replace(asked, largest=factor * asked.largest, angle=factor * asked.angle)
        surface, sizing = remeshed(self._surface if factor == 1 else boundary.start, boundary, sizing)
        if boundary.dim == 2:
            points, elements = surface.points[:, :2], surface.triangles
            if surface.alignments(surface.points).min() < 0.5:
                raise GeometryError("a triangle has no area")
        else:
            points, elements = _tetrahedra(surface, sizing, factor < 1)
        mesh = _curved(points, elements, surface, boundary)
        if abs(error := mesh.volumes.sum() / boundary.measure - 1) > _VOLUME_ERROR:
            raise GeometryError(f"the mesh's volume is off by {error:+.1%}")
        self._surface, self.sizing = surface, sizing
        return mesh

    def mesh(self) -> Mesh:
        """A mesh for the present `sizing`. Raises MeshingError if every attempt fails."""
        for factor in _ATTEMPTS:
            try:
                return self._attempt(factor)
            except (GeometryError, backend.Failed) as error:
                reason = str(error)
        raise MeshingError(f"every attempt failed, the last since {reason}")
