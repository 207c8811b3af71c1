"""The pictures of the proof's results: the stress measures, and the buckling and vibration modes."""

from pathlib import Path

import numpy as np
from matplotlib import colormaps

from getcad.analysis.field import located
from getcad.analysis.mode_families import Mode
from getcad.analysis.singular_zones import Zone, zone_distances
from getcad.extraction.flat import boundary_of
from getcad.fem.fitted.creases import unit
from getcad.fem.fitted.sizing import thinned
from getcad.geometry.body import split_facets
from getcad.geometry.recognition import indexed
from getcad.model.model import Model
from getcad.model.processes import build_direction
from getcad.model.stress_measures import Kind
from getcad.report.pictures.canvas import ABOVE, BELOW, LOAD, STRESS_COLOURS, Panel, PanelFigure
from getcad.report.summary import cycle_name
from getcad.runtime.compiled import Array
from getcad.validation.validator import ValidationResult

_MAX_CASES = 6
"""The stress picture shows at most this many load cases, those with the highest peaks."""
_NOT_GOVERNING = 0.8
"""The grey of the places where a measure is not the first to reach its limit."""
_MODE_AMPLITUDE = 0.05
"""The largest displacement with which a mode shape is drawn, as a fraction of the domain's diagonal."""


def outline_of(zone: Zone) -> Array:
    """Points (n, dim) on the border of a singular zone, or on the singular line itself for a line in 3D."""
    dim = zone.points.shape[1]
    steps = np.arange(count := 40 * (dim - 1) ** 2) + 0.5
    heights, angles = (
        (1 - 2 * steps / count, 2.399963 * steps) if dim == 3 else (0 * steps, 2 * np.pi * steps / count)
    )
    directions = np.column_stack([np.cos(angles), np.sin(angles), heights / np.sqrt(1 - heights**2)])[:, :dim]
    if dim == 3 and zone.kind != "point":
        return zone.points[:: 1 + len(zone.points) // 1500]
    chosen = thinned(zone.points, zone.radii)
    points = (zone.points[chosen, None] + unit(directions) * zone.radii[chosen, None, None]).reshape(-1, dim)
    distances, radii = zone.nearest(points)
    return points[distances > 0.95 * radii]


def _stripes(zones: list[Zone], points: Array, model: Model) -> Array:
    """The indices of the points that are painted white to hatch the singular zones on a 3D part."""
    if model.dim == 2:
        return np.zeros(0, np.int64)
    striped = np.flatnonzero(np.floor(points @ np.full(3, 400 / model.space.diagonal)) % 2 == 0)
    return striped[zone_distances(zones, points[striped])[0] < 1]


def stress_picture(model: Model, proof: ValidationResult, path: Path) -> None:
    """Draw each case's von Mises stress, scaled to its peak. Higher values at a singularity are pink."""
    assert proof.facets is not None and proof.response
    field, zones, boundary = (
        proof.response.field,
        proof.response.zones,
        boundary_of(proof.facets, model.dim),
    )
    cases = sorted(
        enumerate(proof.response.figures.cases.items()), key=lambda item: -item[1][1].max_von_mises
    )
    picture = PanelFigure(model, "von Mises stress", [ABOVE, BELOW], len(cases[:_MAX_CASES]))
    renderings = [panel.rasterize(boundary) for panel in picture.rows[0]]  # every row shows the same points
    stresses = [field.equivalent_stresses_at(rendering.points) for rendering in renderings]
    stripes = [_stripes(zones, rendering.points, model) for rendering in renderings]
    dots = np.vstack([outline_of(zone) for zone in zones if model.dim == 2] or [np.zeros((0, model.dim))])
    for (number, (name, case)), row in zip(
        sorted(cases[:_MAX_CASES], key=lambda item: item[0]), picture.rows
    ):
        top = case.max_von_mises or 1.0
        for panel, rendering, stress, striped in zip(row, renderings, stresses, stripes):
            colours = STRESS_COLOURS(stress[:, number] / top)
            colours[striped] = 1
            panel.paint(rendering, colours)
            panel.colour_bar(STRESS_COLOURS, top, model.units.stress)
            panel.mark(case.peak.position, "", "black")
            if zones:
                legend = "zones around singular places" + " (striped)" * (model.dim == 3)
                panel.axes.plot(*panel.xy(dots).T, "k.", ms=1.2, label=legend * (panel is picture.rows[0][0]))
        kind = f"at {case.peak.place}" if case.peak.place else case.peak.status
        row[0].title(f"{name}: peak {top:.4g} {model.units.stress} (circled, {kind})")
    picture.save(path)


def _utilization_picture(
    model: Model, proof: ValidationResult, path: Path, kind: Kind, title: str, names: list[str]
) -> None:
    """Draw the measures of a kind as fractions of their limits, in grey where von Mises's is used more."""
    assert proof.facets is not None and proof.response
    measures, numbers = model.proof_measures, model.measures.of_kind(kind)
    bounds = np.array([min(measure.bounds, default=np.inf) for measure in measures])
    peaks = [peak for _, peak in proof.response.evidence.stresses]
    shown = sorted(sorted(numbers, key=lambda n: -peaks[n].von_mises / bounds[n])[:_MAX_CASES])
    picture = PanelFigure(model, title, [ABOVE, BELOW], len(shown))
    renderings = [panel.rasterize(boundary_of(proof.facets, model.dim)) for panel in picture.rows[0]]
    used = [proof.response.field.equivalent_stresses_at(each.points) / bounds for each in renderings]
    for number, row in zip(shown, picture.rows):
        peak, order = peaks[number].von_mises / bounds[number], numbers.index(number)
        for panel, rendering, ratios in zip(row, renderings, used):
            colours = STRESS_COLOURS(ratios[:, number] / (peak or 1))
            if kind == "layer_strength":
                colours[ratios[:, order] > ratios[:, number], :3] = _NOT_GOVERNING
            panel.paint(rendering, colours)
            panel.colour_bar(STRESS_COLOURS, 100 * peak or 1, "% of the limit")
            panel.mark(peaks[number].position, "", "black")
        row[0].title(f"{names[order]}: up to {peak:.0%} of the limit (circled)")
    picture.save(path)


def layers_picture(model: Model, proof: ValidationResult, path: Path) -> None:
    title = f"stress on the layers, built along {build_direction(model)}; grey where yield comes first"
    _utilization_picture(model, proof, path, "layer_strength", title, model.cases)


def fatigue_picture(model: Model, proof: ValidationResult, path: Path) -> None:
    names = [cycle_name(entry.between) for entry in model.problem.fatigue]
    _utilization_picture(model, proof, path, "fatigue", "fatigue; a crack would start in the circle", names)


def _outline(panel: Panel, segments: Array, colour: str) -> None:
    separated = np.pad(segments, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan)
    panel.axes.plot(*separated.reshape(-1, 2).T, color=colour, lw=0.6, clip_on=False)


def _draw_modes(panels: list[Panel], modes: list[Mode], model: Model, boundary: Array) -> None:
    """Draw each mode's deformed shape, coloured by the magnitude of its displacement.

    An out-of-plane mode of a sheet is drawn undeformed, and coloured by its signed deflection.
    """
    mesh, (vertices, corners) = modes[0].mesh, indexed(boundary)
    locations = located(mesh, vertices)
    if model.dim == 2:
        flat = panels[0].rasterize(boundary)
    for panel, mode in zip(panels, modes):
        displacement = mesh.interpolated(mode.shape, locations)
        deformed = (vertices + _MODE_AMPLITUDE * model.space.diagonal * displacement[:, : model.dim])[corners]
        if model.dim == 3:
            rendering = panel.rasterize(deformed, displacement[corners])
            panel.paint(rendering, colormaps["viridis"](np.linalg.norm(rendering.points, axis=1)))
        elif mode.out_of_plane:
            panel.paint(flat, colormaps["coolwarm"]((1 + mode.motions(flat.points)[:, 2]) / 2))
            _outline(panel, boundary, "#556")
        else:
            panel.paint(flat, colormaps["viridis"](np.linalg.norm(mode.motions(flat.points), axis=1)))
            _outline(panel, deformed, "black")


def modes_picture(model: Model, proof: ValidationResult, path: Path) -> None:
    """Draw up to four modes: the lowest buckling mode of all load cases, then the lowest vibration modes."""
    assert proof.facets is not None and proof.response
    cases = zip(proof.response.buckling, proof.response.figures.cases.items())
    buckling = [
        (mode, name, case.buckling.position) for mode, (name, case) in cases if mode and case.buckling
    ]
    lowest = sorted(buckling, key=lambda row: row[0].value)[:1]
    load = {name: f'case "{name}"' if len(model.cases) > 1 else "the load" for name in model.cases}
    modes = [(mode, f"buckles at {mode.value:.3g} times {load[name]}") for mode, name, _ in lowest]
    modes = [*modes, *((mode, f"vibrates at {mode.value:.4g} Hz") for mode in proof.response.vibration)][:4]
    boundary = split_facets(boundary_of(proof.facets, model.dim), model.space.diagonal / 40)
    # A local buckling mode is viewed from the side on which it occurs.
    position = lowest[0][2] if lowest else ()
    below = len(position) == 3 and position[2] < model.space.bounds[:, 2].mean()
    views = [BELOW if below else ABOVE, ABOVE][: len(modes)]
    picture = PanelFigure(model, "modes, at an arbitrary scale", views, (len(modes) + 1) // 2, small=True)
    panels = [panel for row in picture.rows for panel in row]
    if lowest:
        panels[0].mark(position, "", LOAD)
    _draw_modes(panels, [mode for mode, _ in modes], model, boundary)
    for panel, (mode, title) in zip(panels, modes):
        panel.title(title + ", out of the plane" * mode.out_of_plane)
    picture.save(path)
