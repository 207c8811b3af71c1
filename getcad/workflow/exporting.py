"""Writing a design's files, checks and pictures, in an order that keeps two processes busy.

The second process writes the STEP, the longest task. This one runs the other long chain: the meshes, the
re-analysis and its pictures. The short tasks go to whichever is free.
"""

import importlib
import json
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from getcad.design import Design
from getcad.errors import GeometryError
from getcad.extraction.teardrops import mesh_with_teardrops
from getcad.model.model import Model
from getcad.runtime import out_of_memory, progress
from getcad.runtime.compiled import Array
from getcad.runtime.files import file_stem
from getcad.runtime.pool import Task, WorkerPool
from getcad.validation.export_context import RISKY_FORMAT, ExportContext, Written, outcome_of
from getcad.validation.files.readback import read_back
from getcad.validation.results import Report
from getcad.validation.validator import ValidationResult, Validator
from getcad.workflow.unfinished import Unfinished
from getcad.writers import RESULT_FORMATS, SHAPE_FORMATS, write_result, write_shape
from getcad.writers.stl import write_mesh


def _write_shape(context: ExportContext, kind: str, read: bool) -> Written:
    """Write the file of one format unless it exists, and read it back if `read` is set."""
    path = context.path(kind)
    try:
        if not path.exists():
            write_shape(kind, path, context.part, context.model)
    except (GeometryError, MemoryError) as error:
        path.unlink(missing_ok=True)
        return Written(out_of_memory.advice() if isinstance(error, MemoryError) else str(error))
    return Written(shape=read_back(kind, path, context.model) if read else None)


def _draw_result(context: ExportContext, proof: ValidationResult) -> list[str]:
    """Draw the part and its stress, and return the names of the pictures."""
    from getcad.report.pictures.fields import stress_picture  # loads matplotlib
    from getcad.report.pictures.part import part_picture

    if not proof.response:
        return []
    part_picture(context.model, proof, context.folder / "part.png")
    if not context.model.loaded_cases:
        return ["part.png"]
    progress.done(0.5)
    stress_picture(context.model, proof, context.folder / "stress.png")
    return ["part.png", "stress.png"]


def _draw_run(context: ExportContext, frames: list[Array]) -> list[str]:
    from getcad.report.web.page import draw_run  # loads matplotlib

    return draw_run(context.folder, context.model, context.design, frames)


def warm_up(worker_pool: WorkerPool, model: Model) -> None:
    """Have the second process import the rest of what it will need, while this one optimizes."""
    writers = [f"getcad.writers.{module}" for kind, module in SHAPE_FORMATS.items() if kind in model.formats]
    for module in (*writers, *["getcad.readers.dxf"] * ("dxf" in model.formats), "getcad.report.web.page"):
        worker_pool.warm(importlib.import_module, module)


def write_results(model: Model, result: ValidationResult, building: Path) -> None:
    """Write the re-analysis into the folder `building`, as VTU and INP if the problem asks for them."""
    if not result.response:
        return
    for kind in (kind for kind in RESULT_FORMATS if kind in model.formats):
        with progress.stage(f"writing the {kind.upper()}"):
            write_result(kind, building / f"{file_stem(model.problem.name)}.{kind}", result.response, model)


def write_report(
    model: Model, design: Design | None, result: ValidationResult, building: Path, drawn: Collection[str] = ()
) -> None:
    """Write report.json and report.html. `drawn` names the pictures that exist already."""
    with progress.stage("writing the report"):
        from getcad.report.web import page  # loads matplotlib

        verdict = json.dumps(result.report.as_dict(), indent=2)
        (building / "report.json").write_text(verdict + "\n", encoding="utf-8")
        page.write_report(building, model, result, design, [], drawn)


class Exporter:
    """Writes a result into `building`, a folder that holds the design and is later moved to `directory`."""

    def __init__(self, worker_pool: WorkerPool, design: Design, building: Path, directory: Path) -> None:
        self._worker_pool, self._context = (
            worker_pool,
            ExportContext(design, building).shared_with(worker_pool),
        )
        self.unfinished = Unfinished(directory, building)
        self._writing: dict[str, Task[Written]] = {}
        self._kinds = [kind for kind in SHAPE_FORMATS if kind in self._context.model.formats]

    def _on_written(self, path: Path, carried_over: bool, outcome: Future[Written]) -> None:
        """Add a finished file to `unfinished`. Delete a failed one, unless an earlier export wrote it."""
        if not outcome.exception() and not outcome.result().failure:
            self.unfinished.add(path.name)
        elif not carried_over:
            with suppress(OSError):
                path.unlink()  # a crash leaves half a file

    def _start_writing(self, kind: str, submit: Callable[..., Task[Written]], read: bool = False) -> None:
        path = self._context.path(kind)
        callback = partial(self._on_written, path, path.exists())
        self._writing[kind] = submit(f"writing the {kind.upper()}", _write_shape, self._context, kind, read)
        self._writing[kind].future.add_done_callback(callback)

    def write_shapes(self, checked: bool) -> None:
        """Write each format, but only queue the DXF and the STEP. With `checked`, the DXF is read back."""
        if "dxf" in self._kinds:  # the second process has its library loaded, and needs the same profile
            self._start_writing("dxf", self._worker_pool.submit, read=checked)
        if RISKY_FORMAT in self._kinds:
            self._start_writing(RISKY_FORMAT, partial(self._worker_pool.submit, risky=True))
        self._context.part  # noqa: B018  (a design with no shape is an error, not a fault of each format)
        for kind in (kind for kind in self._kinds if kind not in self._writing):
            self._start_writing(kind, self._worker_pool.run)
        if (context := self._context).design.problem.export.teardrops:
            with suppress(GeometryError):  # the check then finds the file missing
                write_mesh(
                    context.teardrop_path, *mesh_with_teardrops(context.part, context.model), context.model
                )

    def validator(self) -> Validator:
        return Validator(self._worker_pool, self._context, self._writing)

    def failures(self) -> dict[str, str]:
        """Wait for all files, and return the reason for each format that could not be written."""
        reasons = {kind: outcome_of(self._worker_pool, self._writing[kind]).failure for kind in self._kinds}
        return {kind: reason for kind, reason in reasons.items() if reason}

    def report(self, frames: list[Array]) -> Report:
        """Validate the files, and write the pictures and the report. `frames` are those of the animation.

        If the STEP is not ready by then, a provisional report goes to `unfinished`, and is written again
        after it.
        """
        worker_pool, context, building = self._worker_pool, self._context, self._context.folder
        validator = self.validator()
        pictures = worker_pool.submit("drawing the run", _draw_run, context, frames)
        importlib.import_module("getcad.report.web.page")  # while the DXF is read
        proof = validator.prove()
        write_results(context.model, proof, building)
        with progress.stage("drawing the result"):
            drawn = _draw_result(context, proof)
        drawn += worker_pool.result(pictures)
        result = validator.validate(proof, wait=False)
        if complete := not validator.waits_for_step:
            result = validator.validate(proof)
        write_report(context.model, context.design, result, building, drawn)
        if complete:
            return result.report
        step = context.path(RISKY_FORMAT)
        finished = sorted(path.name for path in building.glob("[!.]*") if path != step)
        self.unfinished.add(*finished)
        for name in ("report.json", "report.html"):
            (building / name).unlink()  # the copy in `unfinished` may be a hard link to it
        result = validator.validate(proof)
        write_report(context.model, context.design, result, building, finished)
        return result.report


@contextmanager
def exporting(
    worker_pool: WorkerPool, design: Design, building: Path, directory: Path, checked: bool = True
) -> Iterator[Exporter]:
    """Start writing the shapes and yield the exporter. The pool stops before `building` can be removed."""
    exporter = Exporter(worker_pool, design, building, directory)
    try:
        exporter.write_shapes(checked)
        yield exporter
    except BaseException as error:
        if names := exporter.unfinished.names:
            error.add_note(f"finished files are in {exporter.unfinished.place}: {', '.join(names)}")
        raise
    finally:
        worker_pool.stop()
