"""A design's files, checks and pictures, in the order that keeps two processes busy.

The second process begins with the STEP, the longest task. This one follows the other long chain: the other
formats, the re-analysis and its pictures. The short tasks go to whichever is free.
"""

import importlib
import json
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from getcad import progress
from getcad.compiled import Array
from getcad.design import Design, ensemble_of
from getcad.errors import GeometryError
from getcad.fields import RESULT_FORMATS, write_result
from getcad.files import file_stem
from getcad.model.model import Model
from getcad.runtime import shortage
from getcad.runtime.crew import Crew, Task
from getcad.unfinished import Unfinished
from getcad.validation.audit import Audit, Examination
from getcad.validation.results import Report
from getcad.validation.subject import RISKY_FORMAT, Subject, failure_of
from getcad.writers import SHAPE_FORMATS, write_shape


def _write_shape(subject: Subject, kind: str) -> str | None:
    """Write a format that is not there yet. Returns why it could not be."""
    path = subject.path(kind)
    try:
        if not path.exists():
            write_shape(kind, path, subject.part, subject.model)
    except GeometryError as error:
        path.unlink(missing_ok=True)
        return str(error)
    except MemoryError:
        path.unlink(missing_ok=True)
        return shortage.advice()
    return None


def _draw_evolution(subject: Subject, frames: list[Array]) -> None:
    from getcad.report.evolution import evolution_picture  # loads matplotlib

    frames = [*frames, ensemble_of(subject.design).parameters]
    evolution_picture(subject.model, frames, subject.design.threshold, subject.folder / "evolution.gif")


def warm_up(crew: Crew, model: Model) -> None:
    """Have the second process import the rest of what it will need, while this one optimizes."""
    writers = [f"getcad.writers.{module}" for kind, module in SHAPE_FORMATS.items() if kind in model.formats]
    for module in (*writers, "getcad.report.page"):
        crew.warm(importlib.import_module, module)


def write_results(model: Model, found: Audit, building: Path) -> None:
    for kind in (kind for kind in RESULT_FORMATS if kind in model.formats and found.response):
        with progress.stage(f"writing the {kind.upper()}"):
            write_result(kind, building / f"{file_stem(model.problem.name)}.{kind}", found, model)


def _write_verdict(report: Report, building: Path) -> None:
    (building / "report.json").write_text(json.dumps(report.as_dict(), indent=2) + "\n", encoding="utf-8")


def write_report(model: Model, design: Design | None, found: Audit, building: Path) -> None:
    with progress.stage("writing the report"):
        from getcad.report import page  # loads matplotlib

        _write_verdict(found.report, building)
        page.write_report(building, model, found, design, [])


class Production:
    """Fills `building`, which already holds the design."""

    def __init__(self, crew: Crew, design: Design, building: Path, directory: Path) -> None:
        self._crew, self._subject = crew, Subject(design, building).shared_with(crew)
        self.unfinished = Unfinished(directory, building)
        self._writing: dict[str, Task[str | None]] = {}
        self._kinds = [kind for kind in SHAPE_FORMATS if kind in self._subject.model.formats]

    def _written(self, path: Path, carried_over: bool, outcome: Future[str | None]) -> None:
        if not outcome.exception() and not outcome.result():
            self.unfinished.add(path.name)
        elif not carried_over:
            with suppress(OSError):
                path.unlink()  # a crash leaves half a file

    def _begin(self, kind: str, submit: Callable[..., Task[str | None]]) -> None:
        path = self._subject.path(kind)
        written = partial(self._written, path, path.exists())
        self._writing[kind] = submit(f"writing the {kind.upper()}", _write_shape, self._subject, kind)
        self._writing[kind].future.add_done_callback(written)

    def write_shapes(self) -> None:
        """All formats but the STEP are there afterwards, and that is under way."""
        if RISKY_FORMAT in self._kinds:
            self._begin(RISKY_FORMAT, partial(self._crew.submit, risky=True))
        self._subject.part  # noqa: B018  (a design with no shape is an error, not a fault of each format)
        for kind in (kind for kind in self._kinds if kind != RISKY_FORMAT):
            self._begin(kind, self._crew.run)

    def examination(self) -> Examination:
        return Examination(self._crew, self._subject, self._writing)

    def failures(self) -> dict[str, str]:
        """Why formats could not be written."""
        reasons = {kind: failure_of(self._crew, self._writing[kind]) for kind in self._kinds}
        return {kind: reason for kind, reason in reasons.items() if reason}

    def report(self, frames: list[Array]) -> Report:
        crew, subject, building = self._crew, self._subject, self._subject.folder
        examination = self.examination()
        evolution = crew.submit("drawing the evolution", _draw_evolution, subject, frames) if frames else None
        proof = examination.prove()
        complete = not examination.waits_for_step
        found = examination.audit(proof, wait=complete)
        write_results(subject.model, found, building)
        if evolution:
            crew.result(evolution)
        write_report(subject.model, subject.design, found, building)
        if complete:
            return found.report
        step = subject.path(RISKY_FORMAT)
        self.unfinished.add(*sorted(path.name for path in building.glob("[!.]*") if path != step))
        for name in ("report.json", "report.html"):
            (building / name).unlink()  # the user's copy may be the same file
        found = examination.audit(proof)
        write_report(subject.model, subject.design, found, building)
        return found.report


@contextmanager
def producing(crew: Crew, design: Design, building: Path, directory: Path) -> Iterator[Production]:
    """Write the shapes. The second process ends with the block, before the folder that it writes in goes."""
    production = Production(crew, design, building, directory)
    try:
        production.write_shapes()
        yield production
    except BaseException as error:
        if names := production.unfinished.names:
            error.add_note(f"finished files are in {production.unfinished.place}: {', '.join(names)}")
        raise
    finally:
        crew.stop()
