"""Validation of an output folder, from the files in it alone."""

import csv
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from getcad.compiled import Array
from getcad.design import Design, load_design
from getcad.errors import SolverError
from getcad.files import file_stem
from getcad.geometry.part import Part, part_of
from getcad.problem.model import Model, model_of
from getcad.validation import cutcells, fidelity, making, reanalysis
from getcad.validation.readback import ReadBack, boundary_of, read_back
from getcad.validation.results import Check, ExportResult, PartFigures, Report
from getcad.writers import SHAPE_FORMATS


@dataclass(frozen=True, eq=False)
class Audit:
    """A report, with the arrays behind it that pictures and result files need."""

    report: Report
    history: dict[str, Array]
    facets: Array | None = None
    response: cutcells.Response | None = None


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


def _figures(found: ReadBack, widths: making.Widths, part: Part, model: Model) -> PartFigures:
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
        part.removed,
    )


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
    figures = outcome = response = None
    if source:
        name, found = source
        boundary = boundary_of(found.facets, model.dim)
        widths = making.Widths.of(boundary, model)
        figures = _figures(found, widths, part, model)
        checks += [
            *fidelity.contact_checks(found.facets, model),
            *making.size_checks(widths, found.volume / model.thickness, model),
        ]
        try:
            response = cutcells.analyse(model, boundary, model.validation_grid)
            outcome = reanalysis.summarize(model, part, boundary, response, name)
            checks += reanalysis.load_checks(outcome, design, model)
        except SolverError as error:
            checks.append(Check("reanalysis", False, 1, 0, f"{name} could not be analysed: {error}"))
    problem = design.problem
    report = Report(
        problem.name, problem.units, checks, _optimization(design, history), exports, figures, outcome
    )
    return Audit(report, history, source[1].facets if source else None, response)


def validate(directory: str | Path) -> Report:
    """Read the exported files in a folder back, check them and analyse them. Nothing is written."""
    design = load_design(Path(directory, "design.json"))
    model_of(design.problem).check()
    return audit(Path(directory), design, part_of(design)).report
