"""The pictures of the part and of the convergence history."""

from pathlib import Path

from matplotlib.figure import Figure

from getcad.extraction.flat import boundary_of
from getcad.model.model import Model
from getcad.report.pictures import canvas
from getcad.report.pictures.canvas import ABOVE, PanelFigure, label, save
from getcad.runtime.compiled import Array
from getcad.validation.validator import ValidationResult


def part_picture(model: Model, proof: ValidationResult, path: Path) -> None:
    """Draw the exported part, and mark its narrowest member and gap."""
    assert proof.facets is not None and proof.report.part is not None
    title = "the part" + ", whole and cut open" * (model.dim == 3)
    picture = PanelFigure(model, title, [ABOVE, (-25.0, 20.0, 0)])
    (row,) = picture.rows
    for panel in row:
        panel.draw(boundary_of(proof.facets, model.dim), canvas.PART)
    figures = proof.report.part
    for name, narrowest, colour in (
        ("member", figures.narrowest_member, canvas.LOAD),
        ("gap", figures.narrowest_gap, canvas.OTHER),
    ):
        if narrowest:
            row[0].mark(
                narrowest.position, f"narrowest {name}: {narrowest.width:.3g} {model.problem.units}", colour
            )
    picture.save(path)


def convergence_picture(model: Model, history: dict[str, Array], path: Path) -> None:
    """Plot the objective by iteration, with the volume fraction or, for a lightest part, the peak stress."""
    figure, goal = Figure((8, 4)), model.problem.optimize
    left = figure.add_axes((0.12, 0.125, 0.77, 0.795))
    right = left.twinx()
    right.set_title("", y=1)
    name = {
        "compliance": f"compliance ({model.units.force}·{model.units.length})",
        "frequency": "lowest frequency (Hz)",
        "mechanism": f"output displacement ({model.units.length})",
    }
    left.plot(history["iteration"], history["objective"], color=canvas.LOAD)
    left.set_ylabel(name.get(goal.objective, "volume fraction"), color=canvas.LOAD)
    left.set_xlabel("iteration")
    left.set_title(label(f"{model.problem.name}: convergence"), y=1)
    if goal.objective == "compliance":  # the first designs can be a thousand times softer
        left.set_ylim(0, min(1.05 * history["objective"].max(), 3 * history["objective"][-1]))
    second = "max_stress" if goal.objective == "volume" and "max_stress" in history else "volume_fraction"
    right.plot(history["iteration"], history[second], color=canvas.KEPT)
    right.set_ylabel(second.replace("_", " "), color=canvas.KEPT)
    right.set_ylim(0, 1 if second == "volume_fraction" else 3 * history[second][-1])
    save(figure, path)
