"""The prestress that an analysis gives its modes, and their errors cell by cell."""

import numpy as np

from getcad.compiled import Array
from getcad.optimization.cut_cells.analysis import Analysis
from getcad.optimization.cut_cells.field import Field
from getcad.optimization.cut_cells.modes import Mode
from getcad.optimization.cut_cells.prestress import Prestress
from getcad.optimization.cut_cells.zones import weights

_LOCKING = 3
"""Coarse cells stiffen a thin wall, or a narrow crotch, about this many times more than residuals show."""


def without_singularities(prestress: Prestress, analysis: Analysis) -> Prestress:
    """Fine cells at a corner or a clamp's end would buckle on their own, under a stress that no part has."""
    lines = [zone for zone in analysis.zones if zone.kind != "point"]
    within = np.flatnonzero(weights(lines, prestress.cells.centroids) < 1)
    peaks = analysis.search.counted_stress.max(axis=0)
    return prestress.capped(within, peaks * analysis.model.thickness)


def errors_of(analysis: Analysis, modes: list[Mode]) -> Array:
    """(cells, modes): an eigenvalue is off by the share of its mode's energy that is error.

    A sheet's modes out of its plane have no estimate: they are far smoother than its stress.
    """
    found = np.zeros((len(analysis.statics.cells), len(modes)))
    if flat := [number for number, mode in enumerate(modes) if not mode.out_of_plane]:
        shapes = np.stack([modes[number].fields for number in flat], axis=2)
        field = Field(analysis.model, analysis.field.basis, shapes, is_mode=True)
        energies = Prestress.of(field).energies.sum(axis=0)
        found[:, flat] = _LOCKING * analysis.energy_errors(analysis.survey_of(field), energies)
    return found
