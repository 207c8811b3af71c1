"""Small overlaps between bodies whose faces are drawn flush, so that booleans leave no slivers."""

from dataclasses import replace
from functools import reduce

import numpy as np

from getcad.geometry.body import facet_normals
from getcad.geometry.search import distances
from getcad.geometry.surfaces import Imported
from getcad.geometry.volume import Volume

_COINCIDENT = 2e-4
"""Faces closer than this fraction of the bounding box's diagonal were meant to coincide."""
_PROBES = np.vstack([np.full(3, 1 / 3), 0.1 + 0.7 * np.eye(3), 0.45 - 0.35 * np.eye(3)])
"""(7, 3): the barycentric coordinates of the points at which each triangle is tested for being flush."""


def protruding(body: Volume, other: Volume, into: bool) -> Volume:
    """The body with the faces that lie on another's boundary pushed through it: `into` the other, or out.

    Two files facet one curved face differently, and a boolean between them would leave slivers all over it.
    Vertices slide within the body's other faces, by least squares, so the rest of its shape is unchanged.
    """
    mesh, normals = body.mesh, facet_normals(body.facets)
    tol, sizes = (
        _COINCIDENT * float(np.linalg.norm(np.ptp(other.bounds, axis=0))),
        np.linalg.norm(normals, axis=1),
    )
    normals /= np.maximum(sizes, 1e-300)[:, None]
    probes, ahead = (_PROBES @ body.facets).reshape(-1, 3), 2 * tol * normals.repeat(len(_PROBES), axis=0)
    touching = distances(other.facets, probes, 2 * tol) < tol
    touching &= (other.contains(probes + ahead) == into) & (other.contains(probes - ahead) != into)
    # A face moves as a whole once 3% of its area is flush, so that it keeps its shape.
    shared = np.bincount(mesh.labels, sizes * touching.reshape(len(sizes), -1).mean(axis=1))
    flush = (shared > 0.03 * np.bincount(mesh.labels, sizes))[mesh.labels]
    if not flush.any():
        return body
    matrices, targets = np.tile(1e-6 * np.eye(3), (len(mesh.vertices), 1, 1)), np.zeros_like(mesh.vertices)
    np.add.at(matrices, mesh.triangles, (normals[:, :, None] * normals[:, None, :])[:, None])
    np.add.at(targets, mesh.triangles[flush], 2 * tol * normals[flush, None])
    shifted = mesh.vertices + np.clip(
        np.linalg.solve(matrices, targets[:, :, None])[:, :, 0], -8 * tol, 8 * tol
    )
    if any(isinstance(surface, Imported) for surface in mesh.surfaces):
        return Volume.of(replace(mesh, vertices=shifted))
    return Volume.of_triangles(shifted, mesh.triangles)


def united(bodies: list[Volume]) -> Volume:
    """The union of a mesh file's shells, given from the largest down, with no slivers where they touch."""
    return reduce(lambda first, second: first | protruding(second, first, into=True), bodies)


def snapped(body: Volume, axis: int, at: float) -> Volume:
    """The body with the vertices near a plane moved onto it, so that its mirror image joins with no crack."""
    vertices = body.mesh.vertices.copy()
    near = np.abs(vertices[:, axis] - at) < _COINCIDENT / 4 * np.linalg.norm(np.ptp(body.bounds, axis=0))
    vertices[near, axis] = at
    return Volume.of(replace(body.mesh, vertices=vertices))
