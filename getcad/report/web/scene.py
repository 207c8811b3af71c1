"""The data for the 3D view in report.html, which js/result.js draws."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from getcad.analysis.field import located
from getcad.analysis.mode_families import Mode
from getcad.analysis.response import Response
from getcad.geometry.recognition import indexed
from getcad.geometry.volume import manifold_of, mesh_of
from getcad.model.boundary_conditions.base import Restraint
from getcad.model.boundary_conditions.loads import Load
from getcad.model.model import Model
from getcad.report.pictures.canvas import STRESS_COLOURS
from getcad.report.pictures.fields import outline_of
from getcad.report.pictures.setup import arrows_of, links_of, weight_arrows
from getcad.report.web.embedding import packed, packed_points
from getcad.runtime.compiled import Array
from getcad.validation.validator import ValidationResult

_TRIANGLES = 60_000
"""Large flat faces are subdivided as if the part had about this many triangles, to resolve the colours."""
_DEVIATION = 1e-4
"""The finest mesh's tolerance, as a fraction of the part's diagonal. It is about a tenth of a pixel."""
_MAX_DOTS = 12_000
"""The largest number of dots that mark the supports, and likewise the singular zones."""
_MESH_BYTES = 13
"""The approximate size of a vertex and its two triangles in the page. Each load case adds one byte."""
_MAX_MODES, _MOTION_LEVELS = 4, 500
"""The most modes that are shown, and the levels to which a motion is rounded. It adds about one byte too."""


def _thinned(points: Array, max_count: int) -> Array:
    return points[:: 1 + len(points) // max_count]


def _meshes(facets: Array, max_vertices: float) -> Iterator[tuple[Array, Array]]:
    """Yield ever coarser (vertices, triangles) of a part: those within `max_vertices`, and the last."""
    diagonal = float(np.linalg.norm(np.ptp(facets, axis=(0, 1))))
    whole = manifold_of(*indexed(facets, 1e-7 * np.median(np.ptp(facets, axis=(0, 1)))))
    edge = 2 * np.sqrt(whole.surface_area() / _TRIANGLES)
    for halvings in range(8):
        simpler = whole.simplify(_DEVIATION * 2**halvings * diagonal)
        intact = simpler.volume() > 0.99 * whole.volume()  # a wall thinner than the tolerance would vanish
        mesh = (simpler if intact else whole).refine_to_length(edge * 1.4**halvings)
        if mesh.num_vert() <= max_vertices or halvings == 7:
            yield mesh_of(mesh)


def _violations(vertices: Array, proof: ValidationResult) -> Array:
    """For each vertex: 2 where the part breaks a process rule, 1 where the problem itself does, else 0."""
    shades, tree = np.zeros(len(vertices)), KDTree(vertices)
    for shade, marks in enumerate((proof.processes.forced, proof.processes.broken), 1):
        for points in marks:
            shades[tree.query(points, 2)[1]] = shade
    return shades


def _modes(response: Response) -> list[tuple[Mode, str]]:
    """The lowest buckling mode and the lowest modes of vibration, each with its title."""
    buckling = sorted(
        ((mode, name) for mode, name in zip(response.buckling, response.figures.cases) if mode),
        key=lambda pair: pair[0].value,
    )
    titled = [(mode, f"buckling at {mode.value:.3g} times {name}") for mode, name in buckling[:1]]
    return [*titled, *((mode, f"vibration at {mode.value:.4g} Hz") for mode in response.vibration)][
        :_MAX_MODES
    ]


def _motions(points: Array, response: Response, modes: list[Mode]) -> list[dict[str, Any]]:
    """The displacements of points in each load case and then in each mode, each to a largest size of 1."""
    field = response.field
    places = {mesh: located(mesh, points) for mesh in {field.mesh, *(mode.mesh for mode in modes)}}
    static = np.moveaxis(field.mesh.interpolated(field.motions, places[field.mesh]), 2, 0)
    motions = [
        *static[: len(response.figures.cases)],
        *(m.mesh.interpolated(m.shape, places[m.mesh]) for m in modes),
    ]
    return [
        packed_points(
            np.pad(u, ((0, 0), (0, 3 - u.shape[1]))) / (np.linalg.norm(u, axis=1).max() or 1), _MOTION_LEVELS
        )
        for u in motions
    ]


def scene_of(model: Model, proof: ValidationResult, max_bytes: int) -> dict[str, Any] | None:
    """The mesh, stresses and boundary conditions for the 3D view, or None if there was no re-analysis.

    Coordinates are centred and scaled to a diagonal of 1. The mesh is coarsened to fit in `max_bytes`.
    """
    if proof.facets is None or not proof.response or not proof.report.reanalysis:
        return None
    low, high = proof.facets.min(axis=(0, 1)), proof.facets.max(axis=(0, 1))

    def normalized(points: Array) -> Array:
        lifted = points if points.shape[1] == 3 else np.column_stack([points, np.full(len(points), high[2])])
        return (lifted - (low + high) / 2) / np.linalg.norm(high - low)

    cases, peaks = list[dict[str, Any]](), []
    for name, case in proof.report.reanalysis.cases.items():
        peaks.append(case.max_von_mises or 1.0)
        loads = [
            arrows_of(condition, model)
            for condition in model.conditions
            if isinstance(condition, Load) and condition.case == name
        ]
        loads += weight_arrows(model, name)
        arrows = np.vstack(
            [
                np.zeros((0, 6)),
                *(np.hstack([normalized(start), normalized(start + arrow)]) for start, arrow in loads),
            ]
        )
        top = f"{peaks[-1]:.4g} {model.units.stress}"
        peak = normalized(np.array([case.peak.position]))[0].tolist()
        cases.append({"name": name, "top": top, "arrows": arrows.round(5).tolist(), "peak": peak})
        cases[-1]["motion"] = f"{case.max_displacement:.3g} {model.units.length}"
    modes = _modes(proof.response)
    supports = [_thinned(a.patch.points, 400) for a in model.conditions if isinstance(a, Restraint)]
    links = [np.linspace(at, end, 40) for condition in model.conditions for at, end in links_of(condition)]
    zones = [np.zeros((0, model.dim)), *map(outline_of, proof.response.zones)]
    scene: dict[str, Any] = {
        "supports": packed_points(
            normalized(_thinned(np.vstack([np.zeros((0, model.dim)), *supports]), _MAX_DOTS))
        ),
        "links": packed_points(normalized(np.vstack([np.zeros((0, model.dim)), *links]))),
        "zones": packed_points(normalized(_thinned(np.vstack(zones), _MAX_DOTS))),
        "palette": STRESS_COLOURS(np.arange(256) / 254, bytes=True)[:, :3].tolist(),
        "half": ((high - low) / 2 / np.linalg.norm(high - low)).tolist(),
        "flat": model.dim == 2,
        "cases": cases,
        "modes": [title for _, title in modes],
        "rules": bool(model.problem.manufacturing.processes),
    }
    for vertices, triangles in _meshes(
        proof.facets, max_bytes / (_MESH_BYTES + 2 * len(cases) + len(modes) + 1)
    ):
        stresses = proof.response.field.equivalent_stresses_at(vertices[:, : model.dim])
        ratios = stresses[:, : len(model.cases)] / (peaks or np.inf)
        shades = np.where(ratios > 1, 255, ratios * 254).T
        scene["shades"] = packed(np.vstack([shades, *[_violations(vertices, proof)] * scene["rules"]]), 1)
        scene["vertices"], scene["triangles"] = packed_points(normalized(vertices)), packed(triangles, 4)
        scene["motions"] = _motions(vertices[:, : model.dim], proof.response, [mode for mode, _ in modes])
        if len(json.dumps(scene)) <= max_bytes:
            break
    return scene
