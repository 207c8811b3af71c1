"""The von Mises limit: a p-norm over all elements and load cases, with its adjoint gradient.

The grid's stress is taken at element centres and misses the peaks on the true boundary. So the true shape
is analysed at intervals, and each element's stress is multiplied by a factor learnt from that.
"""

from collections.abc import Callable

import numpy as np
from scipy.spatial import KDTree

from getcad.analysis.zones import point_zone, weights
from getcad.compiled import Array
from getcad.fea.element import von_mises
from getcad.fea.stress import cell_stresses, centre_stress_matrix, corner_nodes
from getcad.gaussians.ensemble import Ensemble
from getcad.optimization.analysis import Analysis, Iterate
from getcad.optimization.responses import Response

MeasurePeaks = Callable[[Ensemble], tuple[Array, Array]]
"""Gives the places (n, dim) and values (n,) of the highest stresses of an ensemble's true shape."""

_FIRST_CORRECTION = 1.15
_RELAXATION = 0.5
"""Stress is that of solid material times this power of the density, so that it fades with the material."""


class StressLimit:
    def __init__(self, analysis: Analysis) -> None:
        self._analysis, grid = analysis, analysis.grid
        self._centres = grid.centres().positions()
        self._room = (analysis.kept + analysis.free).ravel()
        zones = [
            point_zone(action, analysis.model)
            for action in analysis.model.actions
            if action.patch.is_singular
        ]
        self._counted = (self._room > 0.3) * weights(zones, self._centres)
        """How much of each cell's stress counts: as in validation, less near a point load or support."""

    def _stresses(self, iterate: Iterate) -> tuple[Array, Array, Array, Array]:
        """The cells that count, their density, their Voigt stress in each case, and its corrected measure."""
        analysis = self._analysis
        cells = np.flatnonzero((self._counted > 0) & (iterate.density.ravel() > 1e-6))
        density = iterate.density.ravel()[cells] / self._room[cells]
        voigt = np.array(
            [cell_stresses(analysis.grid, analysis.solver.element, u, cells) for u in iterate.displacements]
        )
        correction = (
            analysis.carried.setdefault("stress_correction", np.full(len(self._room), _FIRST_CORRECTION))[
                cells
            ]
            * self._counted[cells]
        )
        return (
            cells,
            density,
            voigt,
            von_mises(voigt) * density**_RELAXATION * correction / analysis.model.thickness,
        )

    def norm(self, iterate: Iterate, power: float) -> tuple[Response, float]:
        """The p-norm of the stress, and its maximum."""
        analysis, grid = self._analysis, self._analysis.grid
        cells, density, voigt, stress = self._stresses(iterate)
        peak = float(stress.max(initial=1e-300))
        terms = (stress / peak) ** power
        value = peak * max(terms.sum(), 1.0) ** (1 / power)
        by_log = value * terms / max(terms.sum(), 1.0)
        by_fill = np.zeros(grid.shape)
        by_fill.ravel()[cells] = (
            by_log.sum(axis=0) * _RELAXATION * analysis.free.ravel()[cells] / (density * self._room[cells])
        )
        normal = voigt[..., : grid.dim]
        by_voigt = np.concatenate(
            [1.5 * normal - 0.5 * normal.sum(axis=2, keepdims=True), 3 * voigt[..., grid.dim :]], axis=2
        )
        by_voigt *= (by_log / np.maximum(von_mises(voigt) ** 2, 1e-300))[..., None]
        nodes = corner_nodes(grid, cells).ravel()
        for case, moved in enumerate(iterate.displacements):
            pulls = (by_voigt[case] @ centre_stress_matrix(analysis.solver.element)).reshape(-1, grid.dim)
            load = np.array([np.bincount(nodes, pull, grid.node_count) for pull in pulls.T]).reshape(
                moved.shape
            )
            by_fill -= (
                analysis.solver.energies([(moved, analysis.solve(f"adjoint{case}", load))])
                * iterate.stiffness_slope
            )
        return Response(value, by_fill), peak

    def around(self, iterate: Iterate, points: Array) -> Array:
        """The highest stress in the elements next to each point."""
        cells, _, _, stress = self._stresses(iterate)
        nearby = KDTree(self._centres[cells]).query_ball_point(points, 1.5 * self._analysis.grid.cell_size)
        return np.array([stress[:, near].max(initial=0) for near in nearby])

    def learn(self, iterate: Iterate, places: Array, peaks: Array) -> None:
        """Correct the grid's stress around each true peak, and everywhere by their typical ratio."""
        analysis, element = self._analysis, self._analysis.grid.cell_size
        cells, _, _, stress = self._stresses(iterate)
        mirrors, highest = analysis.mirrors, stress.max(axis=0)
        nearness, ratios = [], []
        for place, peak in zip(places, peaks):
            images = mirrors.centre + (place - mirrors.centre) * mirrors.signs
            gaps = (
                np.min([np.linalg.norm(self._centres - image, axis=1) for image in images], axis=0) / element
            )
            if highest[near := gaps[cells] < 3].any():
                nearness.append(np.exp(-((gaps / 5) ** 4)).astype(np.float32))
                ratios.append(np.clip(np.log(peak / highest[near].max()), -0.2, 0.25))
        if ratios:
            typical, shares = (
                min(float(np.median(ratios)), float(np.log(peaks.max() / highest.max()))),
                np.array(nearness),
            )
            local = np.max(
                np.where(shares > 0.01, shares * (np.array(ratios)[:, None] - typical), -np.inf), axis=0
            )
            analysis.carried["stress_correction"] *= np.exp(typical + np.where(np.isfinite(local), local, 0))
