"""Bringing part of a mesh closer to the level set, by halving its edges."""

from collections.abc import Callable

import numpy as np

from getcad.compiled import Array
from getcad.geometry.level import Level

_ROUNDS = 8
_DEEPEST_SAG = 0.2
"""Of an edge's length. A longer way to the level set may end on another sheet of it."""

Choice = Callable[[Array, Array], Array]
"""Which edges matter, given their midpoints and lengths."""


def _bisected(triangles: Array, middles: Array, lengths: Array) -> Array:
    """Split triangles at the vertices `middles` (n, 3) on their edges, longest first. -1 marks no vertex."""
    done = []
    while len(triangles):
        whole = middles.max(axis=1) < 0
        done.append(triangles[whole])
        turn = (np.where(middles < 0, -1, lengths)[~whole].argmax(axis=1)[:, None] + np.arange(3)) % 3
        (a, b, c), (middle, on_bc, on_ca), (_, bc, ca) = (
            np.take_along_axis(rows[~whole], turn, axis=1).T for rows in (triangles, middles, lengths)
        )
        none = np.full(len(a), -1)
        triangles = np.hstack([[a, middle, c], [middle, b, c]]).T
        middles = np.hstack([[none, none, on_ca], [none, on_bc, none]]).T
        lengths = np.hstack([[none, none, ca], [none, bc, none]]).T
    return np.concatenate(done)


def refined(
    vertices: Array, triangles: Array, level: Level, error: float, matters: Choice
) -> tuple[Array, Array]:
    """Halve the edges that matter until their midpoints are within `error` of the level set.

    Neighbours split their common edge alike, so a closed mesh stays closed. A vertex moves only if it is
    further than that from the level set itself, and matters as an edge of no length.
    """
    gaps = np.abs(level.offsets(vertices)[0])
    if len(off := np.flatnonzero(gaps > error)) and len(
        off := off[matters(vertices[off], np.zeros(len(off)))]
    ):
        vertices = vertices.copy()
        vertices[off] = level.project(vertices[off], float(gaps[off].max()))
    done = []
    for _ in range(_ROUNDS):
        ends = np.sort(np.dstack([triangles, np.roll(triangles, -1, axis=1)]), axis=2)
        keys, slots = np.unique(ends[..., 0] * len(vertices) + ends[..., 1], return_inverse=True)
        start, end = (vertices[side] for side in np.divmod(keys, len(vertices)))
        points, lengths, slots = (start + end) / 2, np.linalg.norm(end - start, axis=1), slots.reshape(-1, 3)
        chosen = matters(points, lengths)
        edges = np.flatnonzero(chosen)
        sag = np.abs(level.offsets(points[edges])[0])
        edges = edges[(sag > error) & (sag < _DEEPEST_SAG * lengths[edges])]
        if not len(edges):
            break
        middles = np.full(len(keys), -1)
        middles[edges] = len(vertices) + np.arange(len(edges))
        vertices = np.vstack([vertices, level.project(points[edges], float(sag.max()))])
        active = chosen[slots].any(axis=1)
        done.append(triangles[~active])
        triangles = _bisected(triangles[active], middles[slots[active]], lengths[slots[active]])
    return vertices, np.concatenate([*done, triangles])
