"""Making a body overlap a surface that it is drawn flush with."""

from dataclasses import replace
from functools import reduce

import numpy as np

from getcad.shapes.body import facet_normals
from getcad.shapes.distance import distances
from getcad.shapes.surfaces import Imported
from getcad.shapes.volume import Volume, manifold_of, mesh_of

_SLACK = 2e-4
"""Faces this close, relative to the diagonal, were meant to coincide."""


def protruding(body: Volume, other: Volume, into: bool) -> Volume:
    """The body with its faces that lie on another's boundary pushed through it: into the other, or out of it.

    Two files facet one curved face differently, and a boolean between them would leave slivers all over it.
    Vertices move within the body's other faces, so the rest of it is unchanged.
    """
    mesh, centres, normals = body.mesh, body.facets.mean(axis=1), facet_normals(body.facets)
    slack = _SLACK * float(np.linalg.norm(np.ptp(other.bounds, axis=0)))
    normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)
    flush = (distances(other.facets, centres, 2 * slack) < slack) & (
        other.contains(centres + 2 * slack * normals) == into
    )
    sizes = np.linalg.norm(facet_normals(body.facets), axis=1)
    flush = (np.bincount(mesh.labels, sizes * flush) > 0.3 * np.bincount(mesh.labels, sizes))[mesh.labels]
    if not flush.any():
        return body
    matrices, wanted = np.tile(1e-6 * np.eye(3), (len(mesh.vertices), 1, 1)), np.zeros_like(mesh.vertices)
    np.add.at(matrices, mesh.triangles, (normals[:, :, None] * normals[:, None, :])[:, None])
    np.add.at(wanted, mesh.triangles[flush], 2 * slack * normals[flush, None])
    moved = mesh.vertices + np.clip(
        np.linalg.solve(matrices, wanted[:, :, None])[:, :, 0], -8 * slack, 8 * slack
    )
    if any(isinstance(surface, Imported) for surface in mesh.surfaces):
        return Volume.of(replace(mesh, vertices=moved))
    return Volume.of_triangles(moved, mesh.triangles)


def united(bodies: list[Volume]) -> Volume:
    """The shells of one mesh file as one body, with no slivers where they touch. The largest comes first."""
    if len(bodies) == 1:
        return bodies[0]
    whole = reduce(lambda first, second: first | protruding(second, first, into=True), bodies)
    error = _SLACK / 20 * float(np.linalg.norm(np.ptp(whole.bounds, axis=0)))
    return Volume.of_triangles(
        *mesh_of(manifold_of(whole.mesh.vertices, whole.mesh.triangles).simplify(error))
    )


def snapped(body: Volume, axis: int, at: float) -> Volume:
    """The body with vertices that nearly lie on a plane put on it, so that its mirror image joins
    with no crack.
    """
    vertices = body.mesh.vertices.copy()
    near = np.abs(vertices[:, axis] - at) < _SLACK / 4 * np.linalg.norm(np.ptp(body.bounds, axis=0))
    vertices[near, axis] = at
    return Volume.of(replace(body.mesh, vertices=vertices))
