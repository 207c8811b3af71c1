"""The modes of an analysis, on cells that are refined until they suit the modes too."""

from dataclasses import dataclass

import numpy as np

from getcad.analysis.effort import EFFORT
from getcad.analysis.field import Field
from getcad.analysis.modes import Modes
from getcad.analysis.prestress import Prestress
from getcad.analysis.refinement import Analysis
from getcad.analysis.wishes import Wishes, for_energy
from getcad.analysis.zones import weights
from getcad.compiled import Array
from getcad.progress import Stage

_AIM = 0.02
"""Of a buckling factor, and of the square of a frequency. Cells chosen for stress alone must meet half
of it, since they can hide a stiffness that the loads do not feel."""
_LOCKING = 3
"""Coarse cells stiffen a thin wall, or a narrow crotch, about this many times more than residuals show."""
_STOCKY = 0.03
"""A part that buckles only at a mean strain above this has yielded long before, whatever its material."""


@dataclass(frozen=True, eq=False)
class Stability:
    prestress: Prestress
    modes: Modes
    buckling_error: float
    """An estimate of the share by which the lowest factor is too high."""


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


def _solved(analysis: Analysis, rough: bool = False, stage: Stage | None = None) -> tuple[Stability, Array]:
    """Also the errors, cell by cell, of the lowest modes.

    A sheet's modes out of its plane have no estimate: they are far smoother than its stress.
    """
    prestress = Prestress.of(analysis.field)
    modes = Modes(analysis.statics, _without_singularities(prestress, analysis), rough, stage)
    slender = [m for m, end in zip(modes.buckling, modes.endless) if m and m.value < _STOCKY * end]
    lowest = sorted(slender, key=lambda mode: mode.value)[:1]
    watched = [mode for mode in lowest + modes.vibration[:1] if not mode.out_of_plane]
    if not watched:
        return Stability(prestress, modes, 0.0), np.zeros((len(prestress.cells), 1))
    errors, buckles = _LOCKING * _errors(analysis, [mode.shape for mode in watched]), watched[:1] == lowest
    return Stability(prestress, modes, float(errors[:, 0].sum()) * buckles), errors


def _wishes(analysis: Analysis, errors: Array, aim: float) -> Wishes:
    return for_energy(analysis.statics.cells, errors, aim, 0.7, analysis.model.corner_radius)


def foresee_modes(analysis: Analysis) -> Wishes:
    """The cells that the modes will want. Found on the first cells, they spare a round on the last."""
    return _wishes(analysis, _solved(analysis, rough=True)[1], _AIM / 2)


def stability_of(analysis: Analysis, stage: Stage | None = None) -> Stability:
    """The analysis is refined on the way, if the modes need it."""
    effort = EFFORT[analysis.model.dim]
    for done in range(effort.extra_rounds):
        found, errors = _solved(analysis, stage=stage)
        wishes = _wishes(analysis, errors, _AIM if done else _AIM / 2)
        if not (granted := wishes.granted(analysis.statics.cells.tree, effort.added_cells / 2)):
            return found
        del found  # it holds the old factor
        analysis.refine(*granted)
    return _solved(analysis, stage=stage)[0]
