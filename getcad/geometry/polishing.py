"""Making a mesh small, and fit for a file that stores single precision and no topology."""

import numpy as np
from scipy.spatial import KDTree

from getcad.compiled import Array
from getcad.errors import GeometryError
from getcad.geometry.level import Level
from getcad.shapes.body import facet_normals
from getcad.shapes.recognition import twins
from getcad.shapes.volume import Labelled, manifold_of, mesh_of, shells_of


def simplified(vertices: Array, triangles: Array, level: Level, error: float, tolerance: float) -> tuple[Array, Array]:
    """Fewer triangles, with the vertices put back on the level set."""
    if not len(triangles):
        return vertices, triangles
    vertices, triangles = mesh_of(manifold_of(vertices, triangles).simplify(error))
    moved = level.project(vertices, tolerance / 4)
    near = np.linalg.norm(moved - vertices, axis=1) < tolerance / 2  # the others close the mesh, outside the domain
    before = facet_normals(vertices[triangles])
    while True:  # a vertex stays where it is if moving it would fold a sliver over
        result = np.where(near[:, None], moved, vertices)
        folded = np.einsum("ij,ij->i", facet_normals(result[triangles]), before) < 0
        if not folded.any():
            return result, triangles
        near[triangles[folded]] = False


def flaws(vertices: Array, triangles: Array, thinnest: float = 1e-7) -> Array:
    """The vertices that a reader would weld to another, and those of triangles with no area.

    `thinnest` is the least height of a triangle, relative to the largest coordinate.
    """
    size = np.abs(vertices).max()
    facets = vertices[triangles]
    longest = np.linalg.norm(facets - np.roll(facets, 1, axis=1), axis=2).max(axis=1)
    flat = 2 * np.linalg.norm(facet_normals(facets), axis=1) <= thinnest * size * longest
    twice = KDTree(vertices).query_pairs(thinnest * size, output_type="ndarray")
    return np.union1d(twice, triangles[flat])


def polished(mesh: Labelled, tolerance: float) -> tuple[Array, Array]:
    """Remove the slivers that cutting leaves, and round the vertices to single precision."""
    vertices, triangles = mesh.vertices.copy(), mesh.triangles
    grain = float(np.spacing(np.float32(np.abs(vertices).max())))
    for attempt in range(8):
        vertices, triangles = _without_slivers(vertices, triangles, mesh, min(8 * grain * 2**attempt, tolerance / 8))
        used, compact = np.unique(triangles, return_inverse=True)
        rounded = vertices[used].astype(np.float32).astype(float)
        if not len(pinched := flaws(rounded, compact.reshape(-1, 3))):
            return rounded, compact.reshape(-1, 3)
        for vertex in used[pinched]:  # two sheets that touch in a point are drawn apart
            away = vertices[triangles[(triangles == vertex).any(axis=1)]].mean(axis=(0, 1)) - vertices[vertex]
            vertices[vertex] += away * min(0.5, 4 * grain / max(np.linalg.norm(away), 1e-300))
    raise GeometryError(
        "the mesh keeps a sliver that an STL cannot hold. If the part lies far from the origin, move it "
        "closer; otherwise export with another --resolution"
    )


def _without_slivers(vertices: Array, triangles: Array, source: Labelled, thinnest: float) -> tuple[Array, Array]:
    """Collapse short edges and flip the long edge of flat triangles, a few at a time."""
    triangles, firmness = triangles.copy(), _firmness(source, vertices)
    for _ in range(50):
        facets = vertices[triangles]
        lengths = np.linalg.norm(np.roll(facets, -1, axis=1) - facets, axis=2)
        thin = np.flatnonzero(2 * np.linalg.norm(facet_normals(facets), axis=1) < thinnest * lengths.max(axis=1) + 1e-300)
        order = np.argsort(triangles.ravel(), kind="stable") // 3
        starts = np.append(0, np.cumsum(np.bincount(triangles.ravel(), minlength=len(vertices))))
        twin, touched, dead = twins(triangles), set[int](), []
        for t in thin.tolist():
            collapse = lengths[t].min() < 4 * thinnest
            k = int(lengths[t].argmin() if collapse else lengths[t].argmax())
            other, m = divmod(int(twin[3 * t + k]), 3)
            a, b, c, d = (*np.roll(triangles[t], -k).tolist(), int(triangles[other, (m + 2) % 3]))
            if touched & {a, b, c, d}:
                continue
            around = {v: order[starts[v] : starts[v + 1]] for v in (a, b, c)}
            near = {v: set(triangles[faces].ravel().tolist()) for v, faces in around.items()}
            if collapse and near[a] & near[b] == {a, b, c, d} and c != d:
                gone, stays = (a, b) if firmness[a] <= firmness[b] else (b, a)
                triangles[around[gone]] = np.where(triangles[around[gone]] == gone, stays, triangles[around[gone]])
                dead += [t, other]
                touched |= near[a] | near[b]
            elif not collapse and d not in near[c]:
                triangles[t], triangles[other] = (a, d, c), (d, b, c)
                touched |= {a, b, c, d}
            elif len(around[c]) == 3 or len(near[a] & near[b]) > 4:  # merging away a vertex of three edges clears the way
                for v in sorted((near[a] & near[b]) - touched):
                    faces = order[starts[v] : starts[v + 1]]
                    ring = set(triangles[faces].ravel().tolist())
                    if len(faces) == 3 and not touched & ring and any(len(set(triangles[f].tolist()) & {a, b, c}) >= 2 for f in faces):
                        (spare,) = ring - set(triangles[faces[0]].tolist())
                        triangles[faces[0]] = np.where(triangles[faces[0]] == v, spare, triangles[faces[0]])
                        dead += faces[1:].tolist()
                        touched |= ring
                        break
        triangles = np.delete(triangles, dead, axis=0)
        if not touched:
            break
    shell, volumes = shells_of(vertices, triangles)
    return vertices, triangles[(np.abs(volumes) > (10 * thinnest) ** 3)[shell]]


def _firmness(source: Labelled, vertices: Array) -> Array:
    """How many exact surfaces meet at each vertex. The firmer end of an edge stays, so faces stay flat."""
    exact = ~np.array([isinstance(surface, Level) for surface in source.surfaces])[source.labels]
    pairs = np.unique(source.triangles[exact] * len(source.surfaces) + source.labels[exact, None])
    return np.bincount(pairs // len(source.surfaces), minlength=len(vertices))
