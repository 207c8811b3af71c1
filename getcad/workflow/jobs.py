"""The jobs behind the commands and the Python interface: export, validate and analyse."""

import csv
import json
import shutil
import tempfile
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from getcad.design import Design, have_one_shape, load_design
from getcad.errors import GeometryError, GetcadError, InputError
from getcad.geometry import require_cad
from getcad.model.checks import check_model
from getcad.model.loading import read_problem
from getcad.model.model import model_of
from getcad.optimization.engine.checkpoint import Checkpoint
from getcad.problem.reader import apply_overrides, map_files, problem_from_dict, problem_to_dict
from getcad.problem.schema import Problem
from getcad.runtime import progress
from getcad.runtime.files import file_stem
from getcad.runtime.pool import WorkerPool
from getcad.validation.export_context import ExportContext, prepare, worker_pool_for
from getcad.validation.results import Report
from getcad.validation.validator import Validator, read_history, validate_given
from getcad.workflow import folder
from getcad.workflow.exporting import exporting, warm_up, write_report, write_results
from getcad.workflow.optimizing import Run, run_optimizer
from getcad.writers import RESULT_FORMATS

if TYPE_CHECKING:
    import cadquery


def with_export_settings(design: Design, **settings: object) -> Design:
    """The design with keys of [export] replaced. Those that are None stay as they are."""
    data = problem_to_dict(design.problem)
    data["export"] |= {key: value for key, value in settings.items() if value is not None}
    problem = problem_from_dict(data)
    design = design if problem == design.problem else replace(design, problem=problem)
    check_model(model_of(design.problem))
    return design


def with_overrides(design: Design, overrides: Iterable[str]) -> Design:
    """The design with keys of its problem replaced by "key=value" texts."""
    data = problem_to_dict(design.problem)
    apply_overrides(data, overrides)
    return replace(design, problem=problem_from_dict(data))


def with_history(design: Design, directory: Path) -> Design:
    """The design with a folder's history.csv, if it has no history and the iteration counts agree."""
    history = read_history(directory)
    matches = design.optimization and len(history.get("iteration", ())) == design.optimization.iterations
    return replace(design, history=history) if matches and not design.history else design


def protect_inputs(problem: Problem, directory: Path) -> None:
    """Refuse to write a result over one of the geometry files that it is made from."""
    targets = [directory / f"{file_stem(problem.name)}.{kind}" for kind in model_of(problem).formats]

    def refuse(name: str) -> str:
        if any(target.exists() and target.samefile(name) for target in targets):
            raise InputError(f"{name}: the result would overwrite this input; choose another --out or name")
        return name

    map_files(problem_to_dict(problem), refuse)


def _write_design(design: Design, building: Path) -> None:
    design.save(building / "design.json")
    if design.history:
        with (building / "history.csv").open("w", encoding="utf-8", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(design.history)
            writer.writerows([f"{value:.10g}" for value in row] for row in zip(*design.history.values()))


def _carry_over(design: Design, directory: Path, building: Path) -> Design:
    """Copy an earlier export of the same design into `building`. The design returned lists its formats too.

    Formats that were exported with other settings are stale. The earlier result then moves to `previous`.
    """
    try:
        earlier = load_design(directory / "design.json")
    except GetcadError:
        return design
    if not have_one_shape(earlier, design):
        return design
    design = with_history(design, directory)
    if (directory / "evolution.gif") in folder.result_files(directory):
        shutil.copyfile(directory / "evolution.gif", building / "evolution.gif")
    kept = [
        kind
        for kind in model_of(earlier.problem).formats
        if (directory / f"{file_stem(earlier.problem.name)}.{kind}").exists()
    ]
    kept = [kind for kind in kept if kind not in model_of(design.problem).formats]
    settings = [problem_to_dict(problem) for problem in (earlier.problem, design.problem)]
    for keys in settings:
        keys["export"].pop("formats", None)
    if not kept or map_files(settings[0], lambda name: "") != map_files(settings[1], lambda name: ""):
        if kept:
            folder.keep_previous(building)  # they are stale, but the user did not ask to lose them
        return design
    for name in (f"{file_stem(design.problem.name)}.{kind}" for kind in kept):
        shutil.copyfile(directory / name, building / name)
    return with_export_settings(design, formats=[*model_of(design.problem).formats, *kept])


def export(
    design: Design,
    directory: str | Path,
    *,
    formats: Iterable[str] | None = None,
    resolution: int | None = None,
    tolerance: float | None = None,
) -> dict[str, Path]:
    """Write a design and its files into a folder, and return their paths by format.

    The options replace the keys of the problem's [export] table. If a format cannot be built, the others
    are still written, and then GeometryError is raised.
    """
    directory = Path(directory)
    formats = formats if formats is None or isinstance(formats, str) else list(formats)
    design = with_export_settings(design, formats=formats, resolution=resolution, tolerance=tolerance)
    asked = model_of(design.problem).formats
    protect_inputs(design.problem, directory)
    with worker_pool_for(model_of(design.problem)) as worker_pool, folder.new_result(directory) as building:
        design = _carry_over(design, directory, building)
        _write_design(design, building)
        checked = bool(set(asked) & set(RESULT_FORMATS))
        with exporting(worker_pool, design, building, directory, checked) as exporter:
            if checked:
                write_results(model_of(design.problem), exporter.validator().validate(), building)
            failures = exporter.failures()
        if failures:
            folder.keep_previous(building)
    exporter.unfinished.clear()
    if failures:
        raise GeometryError("; ".join(f"{kind}: {reason}" for kind, reason in failures.items()))
    paths = {kind: directory / f"{file_stem(design.problem.name)}.{kind}" for kind in asked}
    return {kind: path for kind, path in paths.items() if path.exists()}


def store_design(design: Design, directory: Path) -> None:
    """Replace a folder's result by a design alone."""
    with folder.new_result(directory) as building:
        _write_design(design, building)


def _passed(directory: Path) -> bool:
    """Whether the folder holds a report that passed."""
    try:
        return json.loads((directory / "report.json").read_text(encoding="utf-8"))["passed"] is True
    except (OSError, ValueError, LookupError, TypeError):
        return False


def export_and_validate(run: Run, directory: Path, worker_pool: WorkerPool, fresh: bool = True) -> Report:
    """Replace a folder's result by the run's files and report. Unless `fresh`, earlier formats are kept."""
    protect_inputs(run.design.problem, directory)
    with folder.new_result(directory) as building:
        design = run.design if fresh else _carry_over(run.design, directory, building)
        _write_design(design, building)
        with exporting(worker_pool, design, building, directory) as exporter:
            report = exporter.report(run.frames)
        if not report.passed and _passed(directory):
            folder.keep_previous(building)
    exporter.unfinished.clear()
    return report


def optimize_and_export(
    problem: Problem, directory: Path, worker_pool: WorkerPool, checkpoint: Checkpoint, resume: bool
) -> Report:
    """Optimize a problem, and replace a locked folder's result by its files and report."""
    prepare(worker_pool, model_of(problem))
    warm_up(worker_pool, model_of(problem))
    report = export_and_validate(run_optimizer(problem, None, checkpoint, resume), directory, worker_pool)
    checkpoint.remove()
    return report


def validate_and_report(directory: Path, worker_pool: WorkerPool, overrides: Iterable[str]) -> Report:
    """Validate a folder again and renew its report. The design and its exports stay as they are."""
    folder.finish_pending(directory)
    with progress.stage("reading the design"):
        design = with_overrides(load_design(directory / "design.json"), overrides)
        check_model(model := model_of(design.problem))
    prepare(worker_pool, model)
    result = Validator(worker_pool, ExportContext(design, directory).shared_with(worker_pool), {}).validate()
    with folder.new_result(directory) as building:
        for path in folder.result_files(directory):
            shutil.copy2(path, building / path.name)
        write_report(model, design, result, building)
    return result.report


def analyse_and_report(
    problem: Problem, part: Path | None, directory: Path, worker_pool: WorkerPool
) -> Report:
    """Replace a folder's result by the report on a part that was not optimized."""
    model = model_of(problem)
    folder.finish_pending(directory)
    if (directory / "design.json").exists():
        raise InputError(
            f"{directory}: holds an optimized part, which an analysis would replace; choose another --out"
        )
    folder.ensure_writable(directory)
    result = validate_given(model, part, worker_pool)
    with folder.new_result(directory) as building:
        write_results(model, result, building)
        write_report(model, None, result, building)
        if not result.report.passed and _passed(directory):
            folder.keep_previous(building)
    return result.report


def to_cadquery(design: Design) -> "cadquery.Workplane":
    """The design's STEP solid, in millimetres."""
    require_cad()
    import cadquery

    with tempfile.TemporaryDirectory() as directory:
        return cadquery.importers.importStep(str(export(design, directory, formats=["step"])["step"]))


def analyse(
    problem: Problem | str | Path, part: str | Path | None = None, directory: str | Path | None = None
) -> Report:
    """Check a drawing, solid or mesh under a problem's loads; with no file, the problem's domain as it is.

    `problem` may be the path of a problem file. The report and its pictures are written if a folder is given.
    """
    problem = problem if isinstance(problem, Problem) else read_problem(Path(problem), (), optimizing=False)
    model, path = model_of(problem), None if part is None else Path(part)
    check_model(model, optimizing=False)
    if directory is None:
        return validate_given(model, path).report
    return analyse_and_report(problem, path, Path(directory), WorkerPool())
