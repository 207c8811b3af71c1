"""Validation of an output folder, from the files in it alone; or of a part that was not optimized."""

import csv
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from getcad.analysis.response import Response, response_of
from getcad.analysis.rounding import rounding_of
from getcad.compiled import Array
from getcad.design import Design, Optimization, load_design
from getcad.errors import GetcadError
from getcad.files import file_stem
from getcad.geometry.cleanup import Removed
from getcad.geometry.part import Part, domain_volume, part_of
from getcad.model.checks import check_model
from getcad.model.model import Model, model_of
from getcad.validation import contact, fidelity, making
from getcad.validation.given import given_part
from getcad.validation.readback import ReadBack, boundary_of, read_back
from getcad.validation.record import inputs_of
from getcad.validation.results import Check, ExportResult, PartFigures, Report, check
from getcad.validation.service import material_notices, promise_checks, service_checks
from getcad.writers import SHAPE_FORMATS


@dataclass(frozen=True, eq=False)
class Audit:
    """A report, with the arrays behind it that pictures and result files need."""

    report: Report
    history: dict[str, Array]
    facets: Array | None = None
    response: Response | None = None


def read_history(folder: Path) -> dict[str, Array]:
    """The columns of history.csv; nothing if it is absent or damaged."""
    try:
        with (folder / "history.csv").open(encoding="utf-8-sig", newline="") as file:
            names, *rows = csv.reader(file)
        columns = dict(zip(names, np.array(rows, float).T))
    except (OSError, ValueError, csv.Error):
        return {}
    return columns if {"iteration", "objective", "volume_fraction", "seconds"} <= columns.keys() else {}


def _optimization(design: Design, history: dict[str, Array]) -> dict[str, Any]:
    figures = asdict(design.optimization) if design.optimization else {}
    if history:
        seconds = (
            history["seconds"][1:] if len(history["seconds"]) > 1 else history["seconds"]
        )  # the first loads the kernels
        figures |= {
            "seconds_per_iteration": float(seconds.mean()),
            "seconds": float(history["seconds"].sum()),
        }
    return figures | {"gaussians": len(design.means)}


def _figures(found: ReadBack, widths: making.Widths, removed: list[Removed], model: Model) -> PartFigures:
    density, largest, clearance = model.material.density, model.space.diagonal / 4, 3 * model.grid.cell_size
    return PartFigures(
        tuple(np.ptp(found.facets, axis=(0, 1)).tolist()),
        found.volume,
        density and density * found.volume * model.units.metres**3,
        int(found.details.get("cavities", 0)),
        making.overhang_area(found.facets, model.problem.manufacturing.build_direction)
        if model.dim == 3
        else None,
        widths.narrowest(-1, largest, clearance),
        widths.narrowest(1, largest, clearance),
        removed,
        found.volume / domain_volume(model),
    )


def _begun(model: Model, path: Path | None, checks: list[Check]) -> Report:
    problem, inputs = model.problem, inputs_of(model, path)
    return Report(problem.name, problem.units, checks, {}, {}, None, None, material_notices(model), inputs)


def _proved(
    report: Report, name: str, found: ReadBack, model: Model, part: Part | None, promised: Optimization | None
) -> Audit:
    """A report with all that a shape itself shows, whether or not there is a design behind it."""
    boundary = boundary_of(found.facets, model.dim)
    widths = making.Widths.of(boundary, model)
    figures = _figures(found, widths, part.removed if part else [], model)
    checks = [
        *report.checks,
        *contact.contact_checks(found.facets, model),
        *making.size_checks(widths, found.volume / model.thickness, model),
    ]
    report = replace(report, checks=checks, part=figures)
    try:
        response = response_of(model, boundary, name, rounding_of(part))
    except GetcadError as error:
        failure = Check("reanalysis", False, 1, 0, f"{name} could not be analysed: {error}")
        return Audit(replace(report, checks=[*checks, failure]), {}, found.facets)
    service, notices = service_checks(response, float(np.linalg.norm(figures.size)), model)
    checks = [*checks, *promise_checks(response.figures, promised, model), *service]
    report = replace(report, checks=checks, reanalysis=response.figures, warnings=report.warnings + notices)
    return Audit(report, {}, found.facets, response)


def audit(folder: Path, design: Design, part: Part, failures: dict[str, str] | None = None) -> Audit:
    """`failures` says why formats could not be written."""
    model, history = model_of(design.problem), read_history(folder)
    checks, exports, source = list[Check](), dict[str, ExportResult](), None
    for kind in (kind for kind in SHAPE_FORMATS if kind in model.formats):
        name = f"{file_stem(design.problem.name)}.{kind}"
        if failures and kind in failures:
            checks.append(Check(f"{kind}_valid", False, 1, 0, f"{name} was not written: {failures[kind]}"))
            continue
        found = read_back(kind, folder / name, model)
        result, own_checks = fidelity.file_checks(kind, name, found, part, model)
        checks += own_checks
        exports |= {kind: result} if result else {}
        source = source or (None if found.fault else (name, found))
    report = _begun(model, folder / source[0] if source else None, checks)
    report = replace(report, optimization=_optimization(design, history), exports=exports)
    if not source:
        return Audit(report, history)
    return replace(_proved(report, *source, model, part, design.optimization), history=history)


def audit_given(model: Model, path: Path | None) -> Audit:
    """Of a user's file or, with none, of the design space as it is."""
    found, name = given_part(model, path), path.name if path else "the domain"
    finding = f"{name} holds {found.bodies} separate bodies" if found.bodies != 1 else f"{name} is one body"
    whole = check("one_body", found.bodies, 1, finding, "join them, or remove all but one")
    return _proved(_begun(model, path, [whole]), name, found, model, None, None)


def validate(directory: str | Path) -> Report:
    """Read the exported files in a folder back, check them and analyse them. Nothing is written."""
    design = load_design(Path(directory, "design.json"))
    check_model(model_of(design.problem))
    return audit(Path(directory), design, part_of(design)).report
