"""Validation of the exported files in an output folder, or of a part that was not optimized."""

import csv
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from getcad.analysis.checks import Check, check
from getcad.analysis.response import Response, response_of
from getcad.analysis.sources import source_of
from getcad.design import Design, Optimization, load_design
from getcad.errors import GetcadError
from getcad.extraction.cleanup import Removed
from getcad.extraction.flat import boundary_of
from getcad.extraction.part import Part, domain_volume, part_of
from getcad.geometry.volume import shells_of
from getcad.model.checks import check_model
from getcad.model.model import Model, model_of
from getcad.model.processes import build_direction
from getcad.problem.schema import Problem
from getcad.runtime import progress
from getcad.runtime.compiled import Array
from getcad.runtime.pool import Crashed, Task, WorkerPool
from getcad.validation.export_context import RISKY_FORMAT, ExportContext, Written, outcome_of, worker_pool_for
from getcad.validation.files import coverage, fidelity
from getcad.validation.files.cyclic import cyclic_checks
from getcad.validation.files.readback import ReadBack, read_back
from getcad.validation.files.teardrops import teardrop_check
from getcad.validation.given_part import given_part
from getcad.validation.inputs import inputs_of
from getcad.validation.manufacturability import sizes
from getcad.validation.manufacturability.printing import SIDES
from getcad.validation.manufacturability.processes import Findings, process_findings
from getcad.validation.notices import lost_holes, problem_notices
from getcad.validation.results import ExportResult, PartFigures, Report
from getcad.validation.strength import agreement_checks, strength_checks, unproven
from getcad.writers import SHAPE_FORMATS


@dataclass(frozen=True, eq=False)
class ValidationResult:
    """A report, with the arrays that the pictures and the VTU and INP files are made from."""

    report: Report
    history: dict[str, Array]
    facets: Array | None = None
    response: Response | None = None
    processes: Findings = field(default_factory=Findings)


@dataclass(frozen=True, eq=False)
class _FileResult:
    result: ExportResult | None
    checks: list[Check]
    shape: ReadBack | None
    """Only for the STEP: its content, which is analysed if no other file is valid."""


def read_history(folder: Path) -> dict[str, Array]:
    """The columns of history.csv by name, or an empty dict if the file is absent or damaged."""
    try:
        with (folder / "history.csv").open(encoding="utf-8-sig", newline="") as file:
            names, *rows = csv.reader(file)
        columns = dict(zip(names, np.array(rows, float).T))
    except (OSError, ValueError, csv.Error):
        return {}
    return columns if {"iteration", "objective", "volume_fraction", "seconds"} <= columns.keys() else {}


def _run_summary(design: Design, history: dict[str, Array]) -> dict[str, Any]:
    """The `optimization` section of the report."""
    figures = asdict(design.optimization) if design.optimization else {}
    if history:
        # The first iteration also loads the kernels, so the mean leaves it out.
        seconds = history["seconds"][1:] if len(history["seconds"]) > 1 else history["seconds"]
        figures |= {
            "seconds_per_iteration": float(seconds.mean()),
            "seconds": float(history["seconds"].sum()),
        }
    return figures | {"gaussians": len(design.means)}


def _part_figures(shape: ReadBack, widths: sizes.Widths, removed: list[Removed], model: Model) -> PartFigures:
    """The `part` section of the report. Widths are sought up to a quarter of the domain's diagonal."""
    density, largest, tip_length = model.material.density, model.space.diagonal / 4, 3 * model.grid.cell_size
    areas = {side: sizes.overhang_area(shape.facets, side) for side in SIDES * (model.dim == 3)}
    return PartFigures(
        tuple(np.ptp(shape.facets, axis=(0, 1)).tolist()),
        shape.volume,
        density and density * shape.volume * model.units.metres**3,
        int(shape.details.get("cavities", 0)),
        sizes.overhang_area(shape.facets, build_direction(model)) if model.dim == 3 else None,
        widths.narrowest(-1, largest, tip_length),
        widths.narrowest(1, largest, tip_length),
        removed,
        shape.volume / domain_volume(model),
        sizes.knife_edges(shape.facets) if model.dim == 3 else None,
        dict(sorted(areas.items(), key=lambda item: item[1])),
    )


def _initial_report(model: Model) -> Report:
    return Report(model.problem.name, model.problem.units, [], {}, {}, None, None, problem_notices(model))


def _check_shape(
    shape: ReadBack, removed: list[Removed], problem: Problem
) -> tuple[PartFigures, list[Check], Findings]:
    """The figures and checks that need no analysis: coverage, minimum sizes and the process rules."""
    model = model_of(problem)
    with progress.stage("widths", until=0.4):
        boundary = boundary_of(shape.facets, model.dim)
        widths = sizes.Widths.of(boundary, model)
        figures = _part_figures(shape, widths, removed, model)
    with progress.stage("coverage", until=0.6):
        checks = [*coverage.coverage_checks(shape.facets, model), *cyclic_checks(boundary, model)]
    with progress.stage("sizes", until=0.9):
        checks += sizes.size_checks(widths, shape.volume / model.thickness, model)
    with progress.stage("processes", until=1):
        findings = process_findings(shape.facets, shape.volume, model)
        findings.notices += lost_holes(boundary, model)
    return replace(figures, drilled=findings.drilled), [*checks, *findings.checks], findings


def keeps_its_rules(design: Design) -> bool:
    """Whether a design's true shape is one body that passes the checks which need no analysis."""
    part = part_of(design)
    vertices, triangles = part.mesh
    checks = _check_shape(ReadBack(vertices[triangles], part.volume, 1), [], design.problem)[1]
    return len(shells_of(vertices, triangles)[1]) == 1 and all(check.passed for check in checks)


def _prove_shape(
    worker_pool: WorkerPool,
    name: str,
    shape: ReadBack,
    model: Model,
    part: Part | None,
    predicted: Optimization | None,
) -> ValidationResult:
    """Check a shape's geometry and re-analyse it. `part` and `predicted` are None if it was not optimized."""
    removed, report = part.removed if part else [], _initial_report(model)
    task = worker_pool.submit(
        "checking the shape", _check_shape, _picklable(shape), removed, model.problem, soon=True
    )
    try:
        with progress.stage(f"analysing {name}"):
            source = source_of(
                boundary_of(shape.facets, model.dim),
                shape.chord_error,
                model,
                part,
                shape.faces,
                shape.surfaces,
            )
            response = response_of(model, source, name)
    except GetcadError as error:
        figures, checks, findings = worker_pool.result(task)
        report = replace(report, checks=[*checks, *unproven(name, error)], part=figures)
        return ValidationResult(
            replace(report, warnings=report.warnings + findings.notices), {}, shape.facets
        )
    figures, checks, findings = worker_pool.result(task)
    strength, notices = strength_checks(response, model)
    checks = [*checks, *agreement_checks(response.figures, predicted, model), *strength]
    report = replace(
        report,
        checks=checks,
        part=figures,
        reanalysis=response.figures,
        warnings=report.warnings + notices + findings.notices,
    )
    return ValidationResult(report, {}, shape.facets, response, findings)


def _picklable(shape: ReadBack) -> ReadBack:
    """A copy without OpenCASCADE's objects, which cannot be sent to another process."""
    return replace(shape, distance_to=None, surfaces=())


def _examine(context: ExportContext, kind: str, shape: ReadBack | None) -> _FileResult:
    """Compare one file with the true shape. The file is read unless `shape` already holds its content."""
    path, model = context.path(kind), context.model
    with progress.stage("reading", until=0.5):
        shape = shape or read_back(kind, path, model)
    with progress.stage("measuring", until=1):
        result, checks = fidelity.file_checks(kind, path.name, shape, context.part, model)
    return _FileResult(result, checks, _picklable(shape) if kind == RISKY_FORMAT else None)


class Validator:
    """Checks the files of a folder, in parallel with the re-analysis.

    `writing` holds the tasks that write files, by format. Any other format is taken to be on disk already.
    """

    def __init__(
        self, worker_pool: WorkerPool, context: ExportContext, writing: Mapping[str, Task[Written]]
    ) -> None:
        self._worker_pool, self._context, self._writing = worker_pool, context, writing
        self._kinds = [kind for kind in SHAPE_FORMATS if kind in context.model.formats]
        self._tasks: dict[str, Task[_FileResult]] = {}
        if RISKY_FORMAT in self._kinds:
            self._submit_checks(RISKY_FORMAT, None)

    def _submit_checks(self, kind: str, shape: ReadBack | None) -> None:
        self._tasks[kind] = self._worker_pool.submit(
            f"checking the {kind.upper()}", _examine, self._context, kind, shape, risky=kind == RISKY_FORMAT
        )

    @property
    def waits_for_step(self) -> bool:
        return RISKY_FORMAT in self._tasks and not self._tasks[RISKY_FORMAT].future.done()

    def _written(self, kind: str) -> Written:
        return outcome_of(self._worker_pool, self._writing[kind]) if kind in self._writing else Written()

    def _file_result(self, kind: str, wait: bool = True) -> _FileResult:
        """The checks of one file. One that was not written or not read back fails `<format>_valid`."""
        if kind == RISKY_FORMAT and not wait:
            fault = "was not finished when this report was written; export it again"
        elif failure := self._written(kind).failure:
            fault = f"was not written: {failure}"
        else:
            try:
                return self._worker_pool.result(self._tasks[kind])
            except Crashed as error:
                fault = f"could not be read back: {error}; export it again with another --tolerance"
        invalid = Check(f"{kind}_valid", False, 1, 0, f"{self._context.path(kind).name} {fault}")
        return _FileResult(None, [invalid], None)

    def prove(self) -> ValidationResult:
        """Start the checks of all files, and re-analyse the first one that reads back valid."""
        context, model, source = self._context, self._context.model, None
        for kind in self._kinds:
            shape = None
            if kind == RISKY_FORMAT:
                shape = None if source else self._file_result(kind).shape
            elif not (written := self._written(kind)).failure:
                shape = written.shape
                if not shape and not source:
                    with progress.stage(f"reading the {kind.upper()} back"):
                        shape = read_back(kind, context.path(kind), model)
                self._submit_checks(kind, shape)
            if (
                kind == "dxf" and model.problem.manufacturing.pockets
            ):  # it needs the design space to be a part
                continue
            source = (context.path(kind), shape) if shape and not shape.fault else source
        if not source:
            return ValidationResult(replace(_initial_report(model), inputs=inputs_of(model, None, None)), {})
        path, shape = source
        proof = _prove_shape(
            self._worker_pool, path.name, shape, model, context.part, context.design.optimization
        )
        return replace(
            proof, report=replace(proof.report, inputs=inputs_of(model, path, (shape.facets, shape.volume)))
        )

    def validate(self, proof: ValidationResult | None = None, wait: bool = True) -> ValidationResult:
        """Add the files' checks to the result of `prove`. Without `wait`, the STEP fails as unfinished."""
        proof, history = proof or self.prove(), read_history(self._context.folder)
        files = {kind: self._file_result(kind, wait) for kind in self._kinds}
        checks, context = [check for file in files.values() for check in file.checks], self._context
        if context.design.problem.export.teardrops:
            checks.append(teardrop_check(context.teardrop_path, context.part, context.model))
        report = replace(
            proof.report,
            checks=[*checks, *proof.report.checks],
            optimization=_run_summary(self._context.design, history),
            exports={kind: file.result for kind, file in files.items() if file.result},
        )
        return replace(proof, report=report, history=history)


def validate_design(folder: Path, design: Design, part: Part) -> ValidationResult:
    """Validate the exported files of a design, without a second process."""
    return Validator(WorkerPool(), ExportContext(design, folder, part), {}).validate()


def validate_given(
    model: Model, path: Path | None, worker_pool: WorkerPool | None = None
) -> ValidationResult:
    """Validate a file of the user's or, with no `path`, the solid design space."""
    name = path.name if path else "the domain"
    with progress.stage(f"reading {name}"):
        shape = given_part(model, path)
    finding = f"{name} holds {shape.bodies} separate bodies" if shape.bodies != 1 else f"{name} is one body"
    one_body = check("one_body", shape.bodies, 1, finding, "join them, or remove all but one")
    proof = _prove_shape(worker_pool or WorkerPool(), name, shape, model, None, None)
    report = replace(
        proof.report,
        checks=[one_body, *proof.report.checks],
        inputs=inputs_of(model, path, (shape.facets, shape.volume)),
    )
    return replace(proof, report=report)


def validate(directory: str | Path) -> Report:
    """Read the exported files in a folder back, check them and analyse them. Nothing is written."""
    design = load_design(Path(directory, "design.json"))
    check_model(model_of(design.problem))
    with worker_pool_for(model_of(design.problem)) as worker_pool:
        return (
            Validator(worker_pool, ExportContext(design, Path(directory)).shared_with(worker_pool), {})
            .validate()
            .report
        )
