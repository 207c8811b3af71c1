"""Closed meshes from STL files, and the repair of their winding."""

import io
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from getcad.compiled import Array
from getcad.errors import InputError, note, place
from getcad.shapes.overlap import united
from getcad.shapes.raster import inside_mesh
from getcad.shapes.recognition import components, grouped, twins
from getcad.shapes.volume import Volume, manifold_of, mesh_of, shells_of

_HEADER, _MOST_OPEN = 84, 5000
_RECORD = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])


def _parsed(data: bytes) -> Array:
    count = int.from_bytes(data[_HEADER - 4 : _HEADER], "little")
    if count and len(data) >= _HEADER + _RECORD.itemsize * count:  # text would give a count of many millions
        return np.frombuffer(data, _RECORD, count, _HEADER)["corners"].astype(float)
    from trimesh.exchange.stl import load_stl  # slower to load than a binary file is to read

    loaded = load_stl(io.BytesIO(data))
    solids = loaded.get("geometry", {"": loaded}).values()
    return np.concatenate([np.array(solid["vertices"], float)[solid["faces"]] for solid in solids])


def read_facets(path: Path) -> Array:
    """The triangles (n, 3, 3) of an ASCII or binary STL, exactly as stored."""
    try:
        facets = _parsed(path.read_bytes())
    except Exception:  # a damaged file can fail anywhere in the parser
        facets = np.zeros(0)
    if not facets.size or not np.isfinite(facets).all():
        raise InputError("cannot be read as STL: it is empty, cut short or damaged; export it again")
    return facets


def indexed(facets: Array, gap: float = 0.0) -> tuple[Array, Array]:
    """Vertices and triangles, with equal corners, or those within `gap`, made one."""
    corners = facets.reshape(-1, facets.shape[2]) + 0.0  # no negative zeros
    order = np.lexsort(corners.T)
    fresh = np.append(True, np.diff(corners[order], axis=0).any(axis=1))
    vertices, index = corners[order[fresh]], np.empty(len(corners), np.int64)
    index[order] = np.cumsum(fresh) - 1
    if gap:
        group = components(len(vertices), *KDTree(vertices).query_pairs(gap, output_type="ndarray").T)
        vertices, index = vertices[np.unique(group, return_index=True)[1]], group[index]
    return vertices, index.reshape(facets.shape[:2])


def edge_uses(triangles: Array) -> tuple[Array, Array, Array]:
    """The distinct edges, how many triangles use each, and how many more in one direction than the other."""
    start, end, base = triangles.ravel(), np.roll(triangles, -1, axis=1).ravel(), triangles.max() + 1
    keys, slot, counts = np.unique(
        np.minimum(start, end) * base + np.maximum(start, end), return_inverse=True, return_counts=True
    )
    return np.column_stack(np.divmod(keys, base)), counts, np.bincount(slot, np.sign(end - start))


def closed_mesh(facets: Array, widest_gap: float) -> tuple[Array, Array, Array]:
    """Weld as little as closes the surface. Also marks the facets that did not collapse."""
    for gap in (0, widest_gap / 100, widest_gap):
        vertices, triangles = indexed(facets, gap)
        real = (triangles != np.roll(triangles, 1, axis=1)).all(axis=1)
        triangles = triangles[real]
        if not len(triangles):
            raise InputError("the mesh has no area; export it again")
        edges, counts, _ = edge_uses(triangles)
        if not len(leaks := vertices[edges[counts % 2 == 1]]):
            return vertices, triangles, real
    raise InputError(
        f"the mesh leaks: {len(leaks)} edges are open, the first from {place(leaks[0, 0])} to "
        f"{place(leaks[0, 1])}; "
        "close it in a mesh repair tool, or export the solid as STEP"
    )


def _mended(facets: Array, gap: float) -> Array:
    """Without facets that are listed twice, and with those split on whose open side a neighbour ends."""
    vertices, triangles = indexed(facets, gap / 100)
    triangles = triangles[(triangles != np.roll(triangles, 1, axis=1)).all(axis=1)]
    if not len(triangles) or not (edge_uses(triangles)[1] % 2).any():
        return facets
    turned = np.take_along_axis(triangles, (triangles.argmin(axis=1)[:, None] + np.arange(3)) % 3, axis=1)
    if len(once := np.unique(turned, axis=0)) < len(triangles):
        note(f"{len(triangles) - len(once)} facets are listed twice, and are read once")
    edges, counts, _ = edge_uses(once)
    open_, rows = {tuple(edge) for edge in edges[counts % 2 == 1].tolist()}, list[list[int]]()
    corners, is_split = np.unique(list(open_)).astype(int), np.zeros(len(once), bool)
    for number in np.flatnonzero(np.isin(once, corners).sum(axis=1) > 1 if len(corners) < _MOST_OPEN else []):
        own, rim = once[number].tolist(), list[int]()
        for start, end in zip(own, own[1:] + own[:1]):
            run, arms = vertices[end] - vertices[start], vertices[corners] - vertices[start]
            shares = arms @ run / (run @ run)
            on = (
                (shares > 1e-9)
                & (shares < 1 - 1e-9)
                & (np.linalg.norm(arms - np.outer(shares, run), axis=1) < gap)
            )
            rim += [
                start,
                *corners[on][np.argsort(shares[on])].tolist() * ((min(start, end), max(start, end)) in open_),
            ]
        if len(rim) > 3:
            is_split[number] = True
            rows += [[len(vertices), a, b] for a, b in zip(rim, rim[1:] + rim[:1])]
            vertices = np.vstack([vertices, vertices[own].mean(axis=0)])
    if rows:
        note(f"{is_split.sum()} facets are split where others end on their sides")
    return vertices[np.vstack([once[~is_split], *rows])]


def _wound_alike(triangles: Array) -> Array:
    """Turn triangles over until neighbours agree. In each shell, the majority stays."""
    _, counts, balance = edge_uses(triangles)
    if not balance.any() or (counts != 2).any():
        return triangles
    twin, count = twins(triangles), len(triangles)
    here, clash = np.arange(3 * count) // 3, triangles.ravel() == triangles.ravel()[twin]
    # Node t is the triangle as it is, and node t + count the triangle turned over.
    sides = components(
        2 * count,
        np.append(here, here + count),
        np.append(twin // 3 + count * clash, twin // 3 + count * ~clash),
    )
    votes = np.bincount(sides[:count], minlength=2 * count) + np.arange(2 * count) / (4 * count)
    return np.where((votes[sides[:count]] < votes[sides[count:]])[:, None], triangles[:, ::-1], triangles)


def read_volume(path: Path, scale: float) -> Volume:
    """Shells are united. One inside another is a cavity if it is wound against the one around it."""
    facets = read_facets(path) * scale
    gap = 1e-5 * float(np.ptp(facets, axis=(0, 1)).max())
    vertices, triangles, _ = closed_mesh(_mended(facets, gap), gap)
    vertices, triangles = mesh_of(
        manifold_of(vertices, _wound_alike(triangles))
    )  # parts shells that only touch
    if not len(triangles):
        raise InputError("the mesh encloses no volume; export a solid, not a sheet")
    shell, volumes = shells_of(vertices, triangles)
    members, bodies = grouped(shell), list[tuple[Volume, float]]()
    for number in np.argsort(-np.abs(volumes)):
        if abs(volumes[number]) <= 1e-9 * np.abs(volumes).max():
            continue
        used, own = np.unique(triangles[members[number]], return_inverse=True)
        sign = float(np.sign(volumes[number]))
        body = Volume.of_triangles(vertices[used], own.reshape(-1, 3)[:, :: int(sign)])
        around = (
            n
            for n, (outer, side) in enumerate(bodies)
            if side != sign and inside_mesh(outer.facets, vertices[used]).all()
        )
        if (host := next(around, None)) is None:
            bodies.append((body, sign))
        else:
            bodies[host] = (bodies[host][0] - body, bodies[host][1])
    if not bodies:
        raise InputError("the mesh encloses no volume; export a solid, not a sheet")
    return united([body for body, _ in bodies])
