"""The start that `gaussians.start` names: an earlier design, or a part in a CAD file."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from getcad.design import Design, ensemble_of, load_design
from getcad.errors import InputError
from getcad.extraction.flat import boundary_of
from getcad.extraction.part import part_of
from getcad.gaussians import field
from getcad.gaussians.ensemble import Ensemble
from getcad.geometry.raster import coverage
from getcad.model.model import Model
from getcad.problem.units import SYSTEMS
from getcad.runtime.compiled import Array
from getcad.validation.given_part import given_part

_KEY = "gaussians.start"


def _of_design(design: Design, model: Model) -> Ensemble | Array:
    """The design's Gaussians in this problem's units, or its fill if they would give another shape here."""
    ensemble, scale = ensemble_of(design), SYSTEMS[design.problem.units].metres / model.units.metres
    if ensemble.dim != model.dim:
        raise InputError(f"{_KEY}: is a {ensemble.dim}D design, and the problem is {model.dim}D")
    if design.layers:
        return coverage(scale * np.take(*part_of(design).mesh, axis=0), model.grid)
    ensemble = replace(ensemble, means=scale * ensemble.means, sigmas=scale * ensemble.sigmas)
    fill = 1.0 * (field.sample(ensemble, model.grid.centres()) > design.threshold)
    is_alike = design.threshold == model.problem.gaussians.threshold and (
        design.problem.manufacturing.extrude == model.problem.manufacturing.extrude
        and not model.problem.manufacturing.pockets
    )
    return ensemble if is_alike and (fill * model.space.allowed.coverage(model.grid)).any() else fill


def start_of(model: Model, design: Design | None = None) -> Ensemble | Array | None:
    """The start as Gaussians or as each grid cell's fill, or None. `design` overrides `gaussians.start`."""
    if design is None and (name := model.problem.gaussians.start):
        if (path := Path(name)).suffix.lower() != ".json":
            return coverage(boundary_of(given_part(model, path, _KEY).facets, model.dim), model.grid)
        design = load_design(path)
    return None if design is None else _of_design(design, model)
