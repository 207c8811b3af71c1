"""report.html: one file that needs no network."""

import base64
from importlib import resources
from pathlib import Path
from typing import Any

from jinja2 import Environment, FunctionLoader

from getcad.compiled import Array
from getcad.design import Design, ensemble_of
from getcad.model.model import Model
from getcad.report import pictures
from getcad.report.evolution import evolution_picture
from getcad.report.fields import modes_picture, stress_picture
from getcad.report.scene import scene_of
from getcad.report.summary import key_figures
from getcad.report.tables import tables_of
from getcad.validation.audit import Audit

_CAPTIONS = {
    "part.png": "The part",
    "stress.png": "Stress",
    "modes.png": "Buckling and vibration",
    "setup.png": "The problem",
    "convergence.png": "Convergence",
    "evolution.gif": "How the design evolved",
}


def _asset(name: str) -> str:
    return resources.files("getcad.report").joinpath(name).read_text(encoding="utf-8")


def data_address(path: Path) -> str:
    return f"data:image/{path.suffix[1:]};base64,{base64.b64encode(path.read_bytes()).decode()}"


def fill_template(name: str, /, **values: Any) -> str:
    """Every value is escaped unless the template says otherwise."""
    return (
        Environment(loader=FunctionLoader(_asset), autoescape=True)
        .get_template(name)
        .render(asset=_asset, **values)
    )


def write_report(
    folder: Path, model: Model, found: Audit, design: Design | None, frames: list[Array]
) -> None:
    """Draw the pictures into a folder, and write the page that holds them."""
    pictures.setup_picture(model, folder / "setup.png")
    if found.facets is not None:
        pictures.part_picture(model, design, found, folder / "part.png")
    if found.response:
        stress_picture(model, found, folder / "stress.png")
        if found.response.vibration or any(found.response.buckling):
            modes_picture(model, found, folder / "modes.png")
    if found.history:
        pictures.convergence_picture(model, found.history, folder / "convergence.png")
    if design and frames:
        evolution_picture(
            model, [*frames, ensemble_of(design).parameters], design.threshold, folder / "evolution.gif"
        )
    shown = [
        (caption, data_address(folder / name))
        for name, caption in _CAPTIONS.items()
        if (folder / name).exists()
    ]
    names = sorted(
        p.name for p in folder.iterdir() if p.name[0] != "." and p.name not in (*_CAPTIONS, "report.html")
    )
    values = {"report": found.report, "figures": key_figures(found.report), "pictures": shown, "files": names}
    (folder / "report.html").write_text(
        fill_template("report.html", scene=scene_of(model, found), tables=tables_of(found.report), **values),
        encoding="utf-8",
    )
