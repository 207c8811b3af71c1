"""Compliance, reactions and a converged peak stress for each load case."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from getcad.model.model import Model
from pipelines.meshing import Request
from pipelines.reference.conditions import Conditions, conditions_of
from pipelines.reference.decks import Structure, force_scale, static_deck
from pipelines.reference.mesh import Mesh, mesh_of
from pipelines.reference.peaks import Counted, hot_places, is_resolved
from pipelines.reference.results import fields

_PLACES = {2: 12, 3: 5}
"""The most places of a case that one round refines."""
_SHARES = (0.55, 0.75, 0.85)
"""The share of the peak from which a place is refined, in the first rounds. Coarse meshes hide more."""
_SHRINK = {2: 2.5, 3: 3.3}
"""gmsh's tetrahedra come out about a third larger than asked."""
_FINEST = 2e-5
"""Of the diagonal."""


@dataclass(frozen=True, eq=False)
class Reaction:
    """What a support does to the part. Both have three components, in 2D too."""

    force: np.ndarray
    moment: np.ndarray


@dataclass(frozen=True, eq=False)
class Case:
    """Its compliance and its reactions leave out the part's own weight, and pins have no reactions."""

    compliance: float
    max_displacement: float
    reactions: dict[str, Reaction]
    """By key, such as "support[1]"."""
    peak: float
    place: np.ndarray
    peaks: tuple[float, ...]
    """On each mesh in turn."""
    nodes: tuple[int, ...]
    converged: bool


def _in_3d(rows: np.ndarray) -> np.ndarray:
    return np.pad(rows, ((0, 0), (0, 3 - rows.shape[1])))


def _reactions(
    mesh: Mesh, conditions: Conditions, forces: np.ndarray, about: Sequence[float]
) -> dict[str, Reaction]:
    """Supports that hold the same node share its force equally."""
    holders = np.maximum(np.sum(list(conditions.held.values()), axis=0), 1)
    arms = _in_3d(mesh.nodes) - _in_3d(np.array([about], float))
    shares = {key: _in_3d(forces * held / holders) for key, held in conditions.held.items()}
    return {key: Reaction(f.sum(axis=0), np.cross(arms, f).sum(axis=0)) for key, f in shares.items()}


def _refined(request: Request, mesh: Mesh, points: list[np.ndarray], finest: float) -> Request:
    """Earlier spots stay, so that no place gets coarser again."""
    spots = list(request.spots)
    for point in points:
        size = max(mesh.size_at(point) / _SHRINK[mesh.dim], finest)
        spots.append([*map(float, _in_3d(point[None])[0]), size])
    return replace(request, spots=spots)


def _trusted(mesh: Mesh, counted: Counted, clearance: Counted, dim: int) -> Counted:
    tree = KDTree(mesh.nodes)
    return lambda points: (
        counted(points) & (tree.query(points, [12])[0][:, 0] < 0.38 * clearance(points[:, :dim]))
    )


def statics(
    model: Model,
    step_path: str | Path,
    counted: Counted,
    spots: Sequence[Sequence[float]] | np.ndarray = (),
    *,
    clearance: Counted | None = None,
    about: Sequence[float] = (0, 0, 0),
    solid: bool = False,
    fineness: float = 1.0,
    tolerance: float = 0.007,
    max_nodes: int = 300_000,
    max_meshes: int = 8,
    finest: float = 0.0,
) -> dict[str, Case]:
    """Solve each case, on meshes refined round its hot places and `spots` until its peak stands still.

    `counted` gets points with the problem's number of coordinates, and says whose stress counts. Moments are
    about `about`. With `solid`, a flat part is meshed in 3D, and its supports hold z too. `fineness` divides
    the sizes of the first mesh, which is solved whatever `max_nodes` says. No element is refined below
    `finest`.

    An element that reaches a singular line overshoots by up to a fifth, and a long line cannot be refined all
    along. Given each point's `clearance` from such lines, the peak is taken only where the mesh is finer.
    """
    dim, diagonal = 3 if solid else model.dim, model.space.diagonal
    request = (
        Request(diagonal / 70 / fineness, 2, 2, 2.5 * fineness, round(32 * fineness), 1 / 8, grading=0.15)
        if dim == 2
        else Request(diagonal / 40 / fineness, 3, 2, fineness, round(12 * fineness), 1 / 3, grading=0.35)
    )
    # A flat part's spot lies in its middle plane, unless it says otherwise.
    given = [np.array([*spot, model.thickness / 2][:dim], float) for spot in spots]
    found: dict[str, Case] = {}
    cases, earlier = model.cases, None

    def counts(points: np.ndarray) -> np.ndarray:
        return np.asarray(counted(points[:, : model.dim]), bool)

    for level in range(max_meshes):
        mesh = mesh_of(model, Path(step_path), request)
        if level and len(mesh.nodes) > max_nodes:
            break
        conditions = conditions_of(model, mesh)
        # CalculiX factorizes anew for each step, so a case that has converged is not solved again.
        loads = {case: conditions.forces[case] for case in cases}
        structure = Structure(mesh.nodes, mesh.elements, conditions.fixed, loads, conditions.pins, [])
        solved, points = fields(static_deck(model, structure), len(mesh.nodes)), given * (level < 3)
        for step, (case, forces) in enumerate(loads.items()):
            hot = hot_places(mesh, solved["STRESS"][step], counts, _SHARES[min(level, 2)], _PLACES[dim])
            (peak, place), moved = hot[0], solved["DISP"][step, :, :dim]
            if clearance and level >= 2:
                trusted = _trusted(mesh, counts, clearance, model.dim)
                peak, place = hot_places(mesh, solved["STRESS"][step], trusted, _SHARES[-1], 1)[0]
            peaks, nodes = (found[case].peaks, found[case].nodes) if level else ((), ())
            # Two meshes that agree prove nothing unless the second is finer at the peak.
            converged = (
                earlier is not None
                and level >= 2
                and abs(peak - peaks[-1]) <= tolerance * peak
                and mesh.size_at(place) < 0.75 * earlier.size_at(place)
                and is_resolved(mesh, solved["STRESS"][step], peak, place)
            )
            elastic = solved["FORC"][step, :, :dim] / force_scale(model, structure)
            found[case] = Case(
                float((forces * moved).sum()),
                float(np.linalg.norm(moved, axis=1).max()),
                _reactions(mesh, conditions, elastic - forces, about),
                peak,
                place,
                (*peaks, peak),
                (*nodes, len(mesh.nodes)),
                converged,
            )
            points += [] if converged else [point for _, point in hot]
        if not (cases := [case for case in cases if not found[case].converged]):
            break
        request, earlier = _refined(request, mesh, points, max(finest, _FINEST * diagonal)), mesh
    return found
