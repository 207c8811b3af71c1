"""Writes report.html, a single file that needs no network, and the pictures in it."""

from collections.abc import Callable, Collection
from datetime import date
from functools import partial
from pathlib import Path

from getcad.design import Design, ensemble_of
from getcad.model.model import Model
from getcad.report.pictures.evolution import evolution_picture
from getcad.report.pictures.fields import fatigue_picture, layers_picture, modes_picture, stress_picture
from getcad.report.pictures.part import convergence_picture, part_picture
from getcad.report.pictures.setup import setup_picture
from getcad.report.summary import key_figures
from getcad.report.web.embedding import data_urls_within
from getcad.report.web.scene import scene_of
from getcad.report.web.tables import split_checks, tables_of
from getcad.report.web.templates import fill_template
from getcad.runtime import progress
from getcad.runtime.compiled import Array
from getcad.validation.validator import ValidationResult

_CAPTIONS = {
    "part.png": "The part",
    "stress.png": "Stress",
    "layers.png": "Stress on the layers",
    "fatigue.png": "Fatigue",
    "modes.png": "Buckling and vibration",
    "setup.png": "The problem",
    "convergence.png": "Convergence",
    "evolution.gif": "How the design evolved",
}
_DATA_BYTES, _PICTURE_BYTES = 3_400_000, 2_000_000
"""The size limits of pictures plus 3D view, and of pictures alone. With three.js a page is under 4 MB."""


def _draw(folder: Path, pictures: dict[str, Callable[[Path], None]]) -> None:
    for name in progress.each(pictures):
        pictures[name](folder / name)


def _pictures_of_run(
    model: Model, history: dict[str, Array], design: Design | None, frames: list[Array]
) -> dict[str, Callable[[Path], None]]:
    """The functions that draw the pictures which need no validation, by file name."""
    pictures: dict[str, Callable[[Path], None]] = {"setup.png": partial(setup_picture, model)}
    if history:
        pictures["convergence.png"] = partial(convergence_picture, model, history)
    if design and frames:
        frames = [*frames, ensemble_of(design).parameters]
        pictures["evolution.gif"] = partial(evolution_picture, model, frames, design.threshold)
    return pictures


def draw_run(folder: Path, model: Model, design: Design, frames: list[Array]) -> list[str]:
    """Draw the pictures that need no validation, so that it can run at the same time. Returns their names."""
    pictures = _pictures_of_run(model, design.history, design, frames)
    _draw(folder, pictures)
    return list(pictures)


def write_report(
    folder: Path,
    model: Model,
    proof: ValidationResult,
    design: Design | None,
    frames: list[Array],
    drawn: Collection[str] = (),
) -> None:
    """Draw the pictures that are not `drawn` yet into `folder`, and write report.html, which embeds them."""
    pictures = _pictures_of_run(model, proof.history, design, frames)
    if proof.facets is not None:
        pictures["part.png"] = partial(part_picture, model, proof)
    if proof.response:
        if model.loaded_cases:
            pictures["stress.png"] = partial(stress_picture, model, proof)
        if model.measures.of_kind("layer_strength"):
            pictures["layers.png"] = partial(layers_picture, model, proof)
        if model.problem.fatigue:
            pictures["fatigue.png"] = partial(fatigue_picture, model, proof)
        if proof.response.vibration or any(proof.response.buckling):
            pictures["modes.png"] = partial(modes_picture, model, proof)
    with progress.stage("pictures", until=0.8):
        _draw(folder, {name: picture for name, picture in pictures.items() if name not in drawn})
    present = {caption: folder / name for name, caption in _CAPTIONS.items() if (folder / name).exists()}
    shown = list(zip(present, data_urls_within(list(present.values()), _PICTURE_BYTES)))
    scene = scene_of(model, proof, _DATA_BYTES - sum(len(url) for _, url in shown))
    names = sorted(
        p.name for p in folder.iterdir() if p.name[0] != "." and p.name not in (*_CAPTIONS, "report.html")
    )
    values: dict[str, object] = {
        "report": proof.report,
        "figures": key_figures(proof.report),
        "pictures": shown,
        "files": names,
    }
    values["part_checks"], values["file_checks"] = split_checks(proof.report)
    values["date"] = date.today().isoformat()
    (folder / "report.html").write_text(
        fill_template("report.html", scene=scene, tables=tables_of(proof.report), **values),
        encoding="utf-8",
    )
