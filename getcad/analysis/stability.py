"""The modes of an analysis, on cells that are refined until they suit the modes too."""

from dataclasses import dataclass

import numpy as np

from getcad.analysis.effort import EFFORT
from getcad.analysis.field import Field
from getcad.analysis.modes import Mode, Modes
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
_LEAST_MARGIN = 0.05
_CLOSE, _MOST_WATCHED = 1.12, 10
"""Under a limit, modes whose eigenvalue is within this ratio of the lowest get their cells too."""


@dataclass(frozen=True, eq=False)
class Stability:
    prestress: Prestress
    modes: Modes
    buckling_error: float
    vibration_error: float
    """Estimates of the shares by which the lowest factor, and the square of the lowest frequency, are too
    high. They allow for a higher mode that may in truth be the lowest."""

    @property
    def safe_buckling(self) -> float:
        """Finite elements overstate a buckling factor, so it must be above 1 by more than they may."""
        return 1 + max(_LEAST_MARGIN, 2 * self.buckling_error)


def without_singularities(prestress: Prestress, analysis: Analysis) -> Prestress:
    """Fine cells at a corner or a clamp's end would buckle on their own, under a stress that no part has."""
    lines = [zone for zone in analysis.zones if zone.kind != "point"]
    within = np.flatnonzero(weights(lines, prestress.cells.centroids) < 1)
    peaks = np.array([found.value for found in analysis.rounds[-1].regular])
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


def _watched(modes: list[Mode], is_limited: bool) -> list[Mode]:
    modes = sorted(modes, key=lambda mode: mode.value)[: _MOST_WATCHED if is_limited else 1]
    return [mode for mode in modes if _CLOSE * mode.eigenvalue >= modes[0].eigenvalue]


def _error(modes: list[Mode], errors: Array) -> float:
    bounds = [mode.eigenvalue * (1 + error) for mode, error in zip(modes, errors.sum(axis=0))]
    return float(max(bounds) / modes[0].eigenvalue - 1) if modes else 0.0


def _solved(analysis: Analysis, rough: bool = False, stage: Stage | None = None) -> tuple[Stability, Array]:
    """Also the errors, cell by cell, of the lowest modes."""
    prestress, model = Prestress.of(analysis.field), analysis.model
    modes = Modes(analysis.statics, without_singularities(prestress, analysis), rough, stage)
    near = _CLOSE**2 * model.buckling_limit
    slender = [
        m for own, end in zip(modes.rivals, modes.endless) for m in own if m.value < max(_STOCKY * end, near)
    ]
    buckling = _watched(slender, any(mode.value < near for mode in slender))
    vibration = _watched(modes.vibration, model.problem.optimize.minds_vibration)
    errors = errors_of(analysis, buckling + vibration)
    shares = map(_error, (buckling, vibration), np.hsplit(errors, [len(buckling)]))
    return Stability(prestress, modes, *shares), np.pad(errors, ((0, 0), (0, 1)))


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
