"""The data that the page's 3D view draws."""

import base64
from typing import Any

import numpy as np

from getcad.compiled import Array
from getcad.model.model import Model
from getcad.readers.stl import indexed
from getcad.report.canvas import STRESS_COLOURS
from getcad.report.fields import outline_of
from getcad.report.pictures import arrows_of
from getcad.shapes.body import facet_normals
from getcad.shapes.volume import manifold_of, mesh_of
from getcad.validation.audit import Audit

_TRIANGLES = 60_000
"""Large flat faces are divided about this finely, to carry the colours."""


def _packed(values: Array, dtype: str) -> str:
    return base64.b64encode(np.ascontiguousarray(values, dtype).tobytes()).decode()


def scene_of(model: Model, found: Audit) -> dict[str, Any] | None:
    """Coordinates are centred and scaled to a diagonal of 1."""
    if found.facets is None or not found.response or not found.report.reanalysis:
        return None
    facets, low, high = found.facets, found.facets.min(axis=(0, 1)), found.facets.max(axis=(0, 1))
    edge = 2 * np.sqrt(np.linalg.norm(facet_normals(facets), axis=1).sum() / _TRIANGLES)
    vertices, triangles = mesh_of(
        manifold_of(*indexed(facets, 1e-7 * model.space.diagonal)).refine_to_length(edge)
    )

    def placed(points: Array) -> Array:
        lifted = points if points.shape[1] == 3 else np.column_stack([points, np.full(len(points), high[2])])
        return (lifted - (low + high) / 2) / np.linalg.norm(high - low)

    cases = []
    stresses = found.response.field.von_mises(vertices[:, : model.dim]).T
    for (name, case), stress in zip(found.report.reanalysis.cases.items(), stresses):
        top = case.max_von_mises or 1.0
        shades = np.where(stress > top, 255, stress / top * 254)
        loads = [arrows_of(action, model) for action in model.actions if action.case == name]
        arrows = [np.hstack([placed(start), placed(start + arrow)]) for start, arrow in loads]
        cases.append(
            {
                "name": name,
                "top": f"{top:.4g} {model.units.stress}",
                "shades": _packed(shades, "u1"),
                "arrows": np.vstack(arrows).round(5).tolist(),
            }
        )
    held = [
        a.patch.points[:: 1 + len(a.patch.points) // 400]
        for a in model.actions
        if a.kind in ("support", "spring")
    ]
    return {
        "vertices": _packed(placed(vertices), "<f4"),
        "triangles": _packed(triangles, "<u4"),
        "supports": _packed(placed(np.vstack(held)), "<f4"),
        "zones": _packed(
            placed(np.vstack([np.zeros((0, model.dim)), *map(outline_of, found.response.zones)])), "<f4"
        ),
        "palette": STRESS_COLOURS(np.arange(256) / 254, bytes=True)[:, :3].tolist(),
        "half": ((high - low) / 2 / np.linalg.norm(high - low)).tolist(),
        "flat": model.dim == 2,
        "cases": cases,
    }
