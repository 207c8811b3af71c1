"""The stress measures at the centres of the grid's cells, with their adjoint gradient."""

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from getcad.fem.material_law import voigt_index, voigt_pairs
from getcad.fem.voxel.stress import CentreStress
from getcad.optimization.structures.grid import GridStructure
from getcad.optimization.structures.grid_model import GridModel
from getcad.runtime.compiled import Array

_BLURS = 1.0, 2.4
"""The standard deviations, in elements, of the two Gaussian blurs whose difference measures curvature."""
_NOTCH = 2.0
"""A cell's centre misses the peak in a notch, so its stress is raised by 1 + this·(1 − ρ⁴)·concavity."""
_RELAXATION = 0.15
"""Stress relaxation: the solid's stress is multiplied by ρ/(ρ + this·(1 − ρ)), so it vanishes in the void."""


def concavity(density: Array) -> Array:
    """About the boundary's curvature in 1/elements, positive where concave, given the density less ½.

    A blur moves a curved boundary, and a wider one moves it further. The map is linear and self-adjoint.
    """
    near, far = (np.hypot(blur, 0.45) * ndimage.gaussian_filter(density, blur, truncate=3) for blur in _BLURS)
    return far - near


def stress_weights(grid_model: GridModel) -> Array:
    """(cells,): the weight of each cell's stress. As in the proof, it falls near a point load or support."""
    model, centres = grid_model.model, grid_model.grid.centres().positions()
    weights = 1.0 * ((grid_model.kept + grid_model.free).ravel() > 0.3)
    for patch in (condition.patch for condition in model.conditions if condition.patch.is_singular):
        gaps = KDTree(patch.points).query(centres, distance_upper_bound=model.point_radius)[0]
        weights = np.minimum(weights, (gaps / model.point_radius) ** (model.dim - patch.order))
    return weights


class GridStress:
    """The relaxed stresses `values` (measures, cells) in the `cells` that carry load, times `weights`."""

    def __init__(
        self,
        iterate: GridStructure,
        weights: Array,
        scales: Array | None = None,
        displacements: list[Array] | None = None,
    ) -> None:
        """`scales` multiplies each measure. With `displacements` given, there is no gradient."""
        grid_model, self._iterate, self._measures = iterate.grid_model, iterate, iterate.model.measures
        self.cells = cells = np.flatnonzero(
            (weights > 0) & (iterate.density.ravel() > 1e-6) & iterate.carrying.ravel()
        )
        density, free = iterate.density.ravel()[cells], grid_model.free.ravel()[cells]
        self._centres = CentreStress(grid_model.grid, grid_model.solver.element, cells)
        voigt = np.array([self._centres.of(u) for u in displacements or iterate.strained])
        self._tensors = np.moveaxis(voigt[..., voigt_index(grid_model.grid.dim)], 0, -1)
        self._solid = np.maximum(self._measures.of(self._tensors).T, 1e-100)
        relaxed = density + _RELAXATION * (free + grid_model.kept.ravel()[cells] - density)
        kappa = concavity(iterate.density - 0.5).ravel()[cells]
        rounded, gain = np.hypot(kappa, 0.05), _NOTCH * (1 - density**4) / 2
        notch = 1 + gain * (kappa + rounded)
        self.values = self._solid * (density / relaxed * weights[cells] * notch / grid_model.model.thickness)
        self.values *= 1 if scales is None else scales[:, None]
        self._by_concavity = gain * (1 + kappa / rounded) / notch
        self._by_density = (
            1 / density - (1 - _RELAXATION) / relaxed - 2 * _NOTCH * density**3 * (kappa + rounded) / notch
        )

    @property
    def mean(self) -> float:
        """The mean over the material of each cell's highest measure."""
        density = self._iterate.density.ravel()
        return float(self.values.max(axis=0) @ density[self.cells] / max(density.sum(), 1))

    def by_fill(self, by_log: Array) -> Array:
        """The gradient by fill of Σ by_log·log(values), with one adjoint solve for each case."""
        grid_model, total = self._iterate.grid_model, by_log.sum(axis=0)
        rows, columns = np.transpose(voigt_pairs(grid_model.grid.dim))
        by_voigt = np.zeros((self._tensors.shape[-1], len(self.cells), len(rows)))
        for measure, rates in zip(self._measures, by_log / self._solid):
            for case, gradient in measure.gradients(self._tensors).items():
                by_voigt[case] += gradient[:, rows, columns] * (1 + (rows != columns)) * rates[:, None]
        loads = [self._centres.load(case) for case in by_voigt]
        by_concavity = np.zeros(grid_model.grid.shape)
        by_concavity.ravel()[self.cells] = total * self._by_concavity
        by_density = concavity(by_concavity)
        by_density.ravel()[self.cells] += total * self._by_density
        return (
            self._iterate.through_displacements("stress", dict(enumerate(loads)))
            + by_density * grid_model.free
        )
