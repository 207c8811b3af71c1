"""The modes of an analysis, on cells that are refined until they suit the modes too."""

import numpy as np

from getcad.analysis.effort import EFFORT
from getcad.analysis.field import Field
from getcad.analysis.modes import Modes
from getcad.analysis.prestress import Prestress
from getcad.analysis.refinement import Analysis
from getcad.analysis.wishes import for_energy
from getcad.analysis.zones import weights
from getcad.compiled import Array

_AIM = 0.02
"""Of a buckling factor, and of the square of a frequency."""
_LOCKING = 3
"""Cells too coarse for the buckles of a thin wall stiffen it this many times more than its residual shows."""
_STOCKY = 0.03
"""A part that buckles only at a mean strain above this has yielded long before, whatever its material."""


def _without_singularities(prestress: Prestress, analysis: Analysis) -> Prestress:
    """Fine cells at a corner or a clamp's end would buckle on their own, under a stress that no part has."""
    lines = [zone for zone in analysis.zones if zone.kind != "point"]
    within = np.flatnonzero(weights(lines, prestress.cells.centroids) < 1)
    peaks = np.array([found.value for found in analysis.rounds[-1].regular])
    return prestress.capped(within, peaks * analysis.model.thickness)


def _errors(analysis: Analysis, shapes: list[Array]) -> Array:
    """(cells, shapes): an eigenvalue is off by the share of its mode's energy that is error."""
    field = Field(analysis.model, analysis.field.basis, np.stack(shapes, axis=2)[:, : analysis.model.dim])
    return analysis.energy_errors(analysis.survey_of(field), Prestress.of(field).energies.sum(axis=0))


def settled_modes(analysis: Analysis) -> tuple[Prestress, Modes, float]:
    """Also an estimate of the share by which the lowest buckling factor is too high.

    A sheet's modes out of its plane have no estimate: they are far smoother than its stress.
    """
    model, effort = analysis.model, EFFORT[analysis.model.dim]
    for left in reversed(range(effort.extra_rounds + 1)):
        prestress = Prestress.of(analysis.field)
        modes = Modes(analysis.statics, _without_singularities(prestress, analysis))
        slender = [m for m, end in zip(modes.buckling, modes.endless) if m and m.value < _STOCKY * end]
        lowest = sorted(slender, key=lambda mode: mode.value)[:1]
        watched = [mode for mode in lowest + modes.vibration[:1] if not mode.out_of_plane]
        if not watched:
            return prestress, modes, 0.0
        errors = _errors(analysis, [mode.shape for mode in watched])
        errors[:, 0] *= _LOCKING if watched[:1] == lowest else 1
        error = float(errors[:, 0].sum()) * (watched[:1] == lowest)
        wishes = for_energy(analysis.statics.cells, errors, _AIM, 0.7, model.corner_radius)
        if not left or not wishes.granted(analysis.statics.cells.tree, budget := effort.added_cells / 2):
            break
        del modes  # it holds the old factor
        analysis.refine(wishes, budget)
    return prestress, modes, error
