"""The PNG files of the re-analysis: the stress, and the modes of buckling and vibration."""

from pathlib import Path

import numpy as np
from matplotlib import colormaps

from getcad.analysis.modes import Mode
from getcad.analysis.zones import Zone, weights
from getcad.compiled import Array
from getcad.model.model import Model
from getcad.report.canvas import LOAD, STRESS_COLOURS, Panel, label, panels, save
from getcad.report.pictures import ABOVE, BELOW, legend
from getcad.shapes.body import split_facets
from getcad.validation.audit import Audit
from getcad.validation.readback import boundary_of

_MOST_CASES = 6
_SWING = 0.05
"""A mode is drawn with its largest motion at this share of the diagonal."""


def outline_of(zone: Zone) -> Array:
    """Points that show a zone: on its border, or all along it where that is too close to tell apart."""
    dim = zone.points.shape[1]
    turns = np.arange(count := 40 * (dim - 1) ** 2) + 0.5
    heights, angles = (
        (1 - 2 * turns / count, 2.399963 * turns) if dim == 3 else (0 * turns, 2 * np.pi * turns / count)
    )
    ball = np.column_stack([np.cos(angles), np.sin(angles), heights / np.sqrt(1 - heights**2)])[:, :dim]
    ball *= zone.radius / np.linalg.norm(ball, axis=1, keepdims=True)
    centres = zone.points[np.unique(np.floor(zone.points / zone.radius), axis=0, return_index=True)[1]]
    if dim == 3 and zone.kind != "point":
        return zone.points[:: 1 + len(zone.points) // 1500]
    points = (centres[:, None] + ball).reshape(-1, dim)
    return points[zone.distances(points, 2 * zone.radius) > 0.95 * zone.radius]


def stress_picture(model: Model, found: Audit, path: Path) -> None:
    """The scale ends at the peak. What is higher, next to a singular place, has a colour of its own."""
    assert found.facets is not None and found.response
    field, zones, boundary = found.response.field, found.response.zones, boundary_of(found.facets, model.dim)
    cases = sorted(
        enumerate(found.response.figures.cases.items()), key=lambda item: -item[1][1].max_von_mises
    )
    figure, rows = panels(model, "von Mises stress", [ABOVE, BELOW], len(cases[:_MOST_CASES]))
    seen: dict[int, tuple[Array, Array]] = {}
    for (number, (name, case)), row in zip(sorted(cases[:_MOST_CASES], key=lambda item: item[0]), rows):
        top = case.max_von_mises or 1.0
        for view, panel in enumerate(row):

            def paint(points: Array, view: int = view, number: int = number, top: float = top) -> Array:
                if view not in seen:  # every row shows the same points
                    seen[view] = field.von_mises(points), weights(zones, points) < 1
                stress, in_zone = seen[view]
                colours = STRESS_COLOURS(stress[:, number] / top)[:, :3]
                stripes = np.floor(points.sum(axis=1) * 400 / model.space.diagonal) % 2 == 0
                return np.where((in_zone & stripes & (model.dim == 3))[:, None], 1.0, colours)

            panel.draw(boundary, paint)
            panel.scale(STRESS_COLOURS, top, model.units.stress)
            panel.mark(case.peak.position, "", "black")
            if zones:
                named = "zones around singular places" + " (striped)" * (model.dim == 3)
                points = np.vstack(
                    [outline_of(zone) for zone in zones if model.dim == 2] or [np.zeros((0, 3))]
                )
                panel.axes.plot(*panel.xy(points).T, "k.", ms=1.2, label=named * (panel is rows[0][0]))
        kind = f"mean around {case.peak.place}" if case.peak.averaged_over else case.peak.status
        row[0].axes.set_title(
            label(f"{name}: peak {top:.4g} {model.units.stress} (circled, {kind})"), size=10
        )
    legend(figure)
    save(figure, path)


def _outline(panel: Panel, segments: Array, colour: str) -> None:
    broken = np.pad(segments, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan)
    panel.axes.plot(*broken.reshape(-1, 2).T, color=colour, lw=0.6)


def _draw_mode(panel: Panel, mode: Mode, model: Model, found: Audit, boundary: Array) -> None:
    """In colour, how far each point moves. A solid, or a sheet in its plane, is drawn moved as well."""
    assert found.response is not None
    basis, dim = found.response.field.basis, model.dim
    moved = basis.values(mode.shape, boundary.reshape(-1, dim))
    scale = 1 / np.linalg.norm(moved, axis=1).max()
    swung = boundary + _SWING * model.space.diagonal * scale * moved[:, :dim].reshape(boundary.shape)
    if dim == 3:
        panel.draw(
            swung,
            lambda points: colormaps["viridis"](np.linalg.norm(points, axis=1))[:, :3],
            moved.reshape(-1, 3, 3) * scale,
        )
    elif mode.out_of_plane:
        panel.draw(
            boundary,
            lambda points: colormaps["coolwarm"]((1 + scale * basis.values(mode.shape, points)[:, 2]) / 2)[
                :, :3
            ],
        )
        _outline(panel, boundary, "#556")
    else:
        panel.draw(
            boundary,
            lambda points: colormaps["viridis"](
                scale * np.linalg.norm(basis.values(mode.shape, points), axis=1)
            )[:, :3],
        )
        _outline(panel, swung, "black")


def modes_picture(model: Model, found: Audit, path: Path) -> None:
    """The lowest buckling mode of all cases, and the lowest modes of vibration."""
    assert found.facets is not None and found.response
    cases = zip(found.response.buckling, found.response.figures.cases.items())
    buckling = [
        (mode, name, case.buckling.position) for mode, (name, case) in cases if mode and case.buckling
    ]
    lowest = sorted(buckling, key=lambda row: row[0].value)[:1]
    load = {name: f'case "{name}"' if len(model.cases) > 1 else "the load" for name in model.cases}
    modes = [(mode, f"buckles at {mode.value:.3g} times {load[name]}") for mode, name, _ in lowest]
    modes = [*modes, *((mode, f"vibrates at {mode.value:.4g} Hz") for mode in found.response.vibration)][:4]
    boundary = split_facets(boundary_of(found.facets, model.dim), model.space.diagonal / 40)
    # A local mode is seen from the side that it is on.
    place = lowest[0][2] if lowest else ()
    below = len(place) == 3 and place[2] < model.space.bounds[:, 2].mean()
    views = [BELOW if below else ABOVE, ABOVE][: len(modes)]
    figure, rows = panels(model, "modes, at an arbitrary scale", views, (len(modes) + 1) // 2, 5.5)
    if lowest:
        rows[0][0].mark(place, "", LOAD)
    for panel, (mode, title) in zip((panel for row in rows for panel in row), modes):
        _draw_mode(panel, mode, model, found, boundary)
        panel.axes.set_title(label(title + ", out of the plane" * mode.out_of_plane), size=10)
    save(figure, path)
