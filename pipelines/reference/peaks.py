"""The hottest places of a stress field, among the points that count."""

from collections.abc import Callable

import numpy as np

from pipelines.reference.elements import lattice, shapes
from pipelines.reference.mesh import Mesh
from pipelines.reference.results import von_mises

Counted = Callable[[np.ndarray], np.ndarray]
_SEARCHED = 1500
"""The most elements that are searched inside."""


def _inside(
    mesh: Mesh, stress: np.ndarray, elements: np.ndarray, counted: Counted
) -> tuple[np.ndarray, np.ndarray]:
    """The highest counted stress in each element, and its place. The samples close in on the best so far."""
    pattern, rows = lattice(mesh.dim, 10 if mesh.dim == 2 else 5), np.arange(len(elements))
    best = np.zeros((len(elements), 1, mesh.dim + 1))
    for reach in (1, 0.5, 0.25, 0.1, 0.04):
        at = np.concatenate([best + reach * (pattern - best), *([best] if reach < 1 else [])], axis=1)
        weights = shapes(at)
        points = weights @ mesh.nodes[elements]
        values = von_mises(weights @ stress[elements])
        values *= counted(points.reshape(-1, mesh.dim)).reshape(values.shape)
        top = values.argmax(axis=1)
        best = at[rows, top, None]
    return values[rows, top], points[rows, top]


def hot_places(
    mesh: Mesh, stress: np.ndarray, counted: Counted, share: float, most: int
) -> list[tuple[float, np.ndarray]]:
    """Separate places above a share of the peak, with their von Mises stress, hottest first."""
    nodal, counts = von_mises(stress), counted(mesh.nodes)
    if not counts.any():
        raise ValueError("no point of the part is counted")
    tops, peak = nodal[mesh.elements].max(axis=1), nodal[counts].max()
    some, every = counts[mesh.elements].any(axis=1), counts[mesh.elements].all(axis=1)
    hot = np.flatnonzero(some & (tops >= np.where(every, 0.97, share) * peak))
    values, points = _inside(mesh, stress, mesh.elements[hot[np.argsort(-tops[hot])[:_SEARCHED]]], counted)
    values, points = np.append(values, nodal[counts]), np.vstack([points, mesh.nodes[counts]])
    keep, found = values >= share * values.max(), list[tuple[float, np.ndarray]]()
    apart = 0.01 * np.linalg.norm(np.ptp(mesh.nodes, axis=0))
    while keep.any() and len(found) < most:
        values, points = values[keep], points[keep]
        found.append((float(values.max()), points[values.argmax()]))
        # The distance grows with each place, so that one long ridge does not use them all.
        reach = max(apart * len(found) ** 0.5, 2 * mesh.size_at(found[-1][1]))
        keep = np.linalg.norm(points - found[-1][1], axis=1) > reach
    return found


def is_resolved(mesh: Mesh, stress: np.ndarray, peak: float, place: np.ndarray) -> bool:
    """False if a singularity lies within a few elements: two such meshes can agree and both be 2% off."""
    near = np.linalg.norm(mesh.nodes - place, axis=1) < 3 * mesh.size_at(place)
    return bool(von_mises(stress[near]).max(initial=0) < 1.3 * peak)
