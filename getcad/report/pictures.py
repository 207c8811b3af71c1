"""The PNG files: setup, part and convergence."""

from pathlib import Path

import numpy as np
from matplotlib.collections import EllipseCollection, LineCollection
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

from getcad.compiled import Array
from getcad.design import Design
from getcad.grid import corner_offsets
from getcad.model.actions import Action
from getcad.model.model import Model
from getcad.problem.schema import AXES
from getcad.report import canvas
from getcad.report.canvas import Panel, label, panels, save
from getcad.validation.audit import Audit
from getcad.validation.readback import boundary_of

ABOVE, BELOW = (-55.0, 24.0, None), (125.0, -24.0, None)
_COLOURS = {"support": canvas.SUPPORT, "load": canvas.LOAD, "spring": canvas.OTHER, "output_port": "#e08a00"}


def arrows_of(action: Action, model: Model, count: int = 12) -> tuple[Array, Array]:
    """A few points of an action, and arrows there of a length that suits the model."""
    lengths = np.linalg.norm(action.vectors / np.maximum(action.patch.weights, 1e-300)[:, None], axis=1)
    acting = np.flatnonzero(lengths > 0.2 * lengths.max())
    chosen = acting[np.unique((np.arange(count) * 0.618034 % 1 * len(acting)).astype(int))]
    directions = action.vectors[chosen] / np.linalg.norm(action.vectors[chosen], axis=1, keepdims=True)
    return action.patch.points[chosen], directions * (
        0.045 * model.space.diagonal * lengths[chosen] / lengths.max()
    )[:, None]


def _draw_actions(panel: Panel, model: Model, named: bool) -> None:
    seen = set[str]()
    for action in model.actions:
        points, colour = action.patch.points[:: 1 + len(action.patch.points) // 1500], _COLOURS[action.kind]
        held = "".join(axis for axis, fixed in zip(AXES, action.vectors[0]) if fixed)
        note = f" holds {held}" if action.kind == "support" else f" {action.case}" * (len(model.cases) > 1)
        name = label(action.key + note) if named and action.key not in seen else None
        seen.add(action.key)
        style = (
            {"ms": 8, "marker": "^" if action.kind == "support" else "o"}
            if len(points) == 1
            else {"ms": 2, "marker": "s"}
        )
        panel.axes.plot(*panel.xy(points).T, ls="", color=colour, label=name, **style)
        if action.kind != "support":
            for start, arrow in zip(*arrows_of(action, model)):
                props = {"arrowstyle": "-|>", "color": colour, "lw": 1.4, "shrinkA": 0, "shrinkB": 0}
                panel.axes.annotate(
                    "", panel.xy(start + arrow), panel.xy(start), arrowprops=props, annotation_clip=False
                )


def _draw_frame(panel: Panel, model: Model) -> None:
    """The domain's box and, in 3D, the names of its axes."""
    corners = model.space.bounds[0] + corner_offsets(model.dim) * model.space.size
    edges = [
        corners[[a, a | 1 << k]] for a in range(len(corners)) for k in range(model.dim) if not a & 1 << k
    ]
    panel.axes.add_collection(LineCollection(list(panel.xy(np.array(edges))), colors="#8892a0", lw=0.5))
    for axis in range(3 * (model.dim == 3)):
        panel.axes.text(
            *panel.xy(corners[4 >> axis]), f" {AXES[axis]} = {model.space.bounds[1, axis]:.4g}", color="#556"
        )


def legend(figure: Figure) -> None:
    if any(axes.get_legend_handles_labels()[0] for axes in figure.axes):
        figure.legend(loc="outside lower center", ncols=4, frameon=False)


def setup_picture(model: Model, path: Path) -> None:
    figure, (row,) = panels(model, "design space (kept solids dark), supports and loads", [ABOVE, BELOW])
    kept, slack = model.space.kept, 1e-4 * model.space.diagonal

    def paint(points: Array) -> Array:
        held = kept.touches(points, slack) if kept else np.zeros(len(points), bool)
        return np.where(held[:, None], to_rgb(canvas.KEPT), to_rgb(canvas.FAINT))

    for panel in row:
        panel.draw(model.space.allowed.facets, paint)
        _draw_frame(panel, model)
        _draw_actions(panel, model, named=panel is row[0])
    legend(figure)
    save(figure, path)


def part_picture(model: Model, design: Design | None, found: Audit, path: Path) -> None:
    assert found.facets is not None and found.report.part is not None
    title = (
        "the part, whole and cut open" if model.dim == 3 else "the part" + " and its Gaussians" * bool(design)
    )
    figure, (row,) = panels(model, title, [ABOVE, (-25.0, 20.0, 0)])
    for panel in row:
        panel.draw(boundary_of(found.facets, model.dim), canvas.PART)
    if design and model.dim == 2:
        widths = 2 * np.sqrt(-2 * np.log(min(design.threshold, 0.99))) * design.sigmas
        style = {
            "facecolors": "none",
            "edgecolors": "#16324f",
            "linewidths": 0.5,
            "offset_transform": row[0].axes.transData,
        }
        row[0].axes.add_collection(
            EllipseCollection(
                widths[:, 0],
                widths[:, 1],
                np.degrees(design.angles[:, 0]),
                units="xy",
                offsets=design.means,
                **style,
            ),
            autolim=False,
        )
    figures = found.report.part
    for name, narrowest, colour in (
        ("member", figures.narrowest_member, canvas.LOAD),
        ("gap", figures.narrowest_gap, canvas.OTHER),
    ):
        if narrowest:
            row[0].mark(
                narrowest.position, f"narrowest {name}: {narrowest.width:.3g} {model.problem.units}", colour
            )
    legend(figure)
    save(figure, path)


def convergence_picture(model: Model, history: dict[str, Array], path: Path) -> None:
    figure, goal = Figure((8, 4), layout="constrained"), model.problem.optimize
    left = figure.subplots()
    right = left.twinx()
    name = {
        "compliance": f"compliance ({model.units.force}·{model.units.length})",
        "mechanism": f"output motion ({model.units.length})",
    }
    left.plot(history["iteration"], history["objective"], color=canvas.LOAD)
    left.set_ylabel(name.get(goal.objective, "volume fraction"), color=canvas.LOAD)
    left.set(xlabel="iteration", title=label(f"{model.problem.name}: convergence"))
    if goal.objective == "compliance":  # the first designs can be a thousand times softer
        left.set_ylim(0, min(1.05 * history["objective"].max(), 3 * history["objective"][-1]))
    second = "max_stress" if goal.objective == "volume" and "max_stress" in history else "volume_fraction"
    right.plot(history["iteration"], history[second], color=canvas.KEPT)
    right.set_ylabel(second.replace("_", " "), color=canvas.KEPT)
    right.set_ylim(0, 1 if second == "volume_fraction" else 3 * history[second][-1])
    save(figure, path)
