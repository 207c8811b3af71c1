"""A solution's stress as a linear field in each cell."""

from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from getcad.compiled import Array
from getcad.cutfem.cells import Cells
from getcad.cutfem.elements import spline_tables
from getcad.model.elasticity import elasticity, equivalent
from getcad.optimization.cut_cells.field import Field

_RIDGE = 1e-4
"""Across material that is much thinner than the root of this share of its cell, the stress has no slope."""


def _shifted(cells: Cells, powers: Array, size: int) -> Array:
    """(cells, size**dim): the moments of the material, times one more monomial."""
    return cells.moments[(slice(None), *(slice(p, p + size) for p in powers))].reshape(len(cells), -1)


@dataclass(frozen=True, eq=False)
class Prestress:
    """At unit thickness."""

    cells: Cells
    terms: Array
    """(cells, 1 + dim, dim, dim, cases): the stress at the origin of the cell's unit cube, and its slopes."""
    energies: Array
    """(cells, cases): twice the strain energy, at unit modulus."""

    @classmethod
    def of(cls, field: Field) -> "Prestress":
        """The best fit over the material of each cell."""
        cells, dim = field.basis.cells, field.model.dim
        linear = np.vstack([np.zeros(dim, int), np.eye(dim, dtype=int)])
        moments = np.stack([_shifted(cells, powers, 3) for powers in linear], axis=1)
        slopes = np.hstack([reduce(np.kron, table).T for table in spline_tables(dim)[1:]])
        tests = (moments.reshape(-1, 3**dim) @ slopes).reshape(len(cells), -1, 3**dim)
        own = field.coefficients.take(field.basis.splines, axis=0).reshape(len(cells), 3**dim, -1)
        loads = (tests @ own).reshape(len(cells), dim + 1, dim, -1) / cells.spacings[:, None, :, None]
        loads = loads.reshape(len(cells), dim + 1, -1)
        gram = np.array([[_shifted(cells, a + b, 1)[:, 0] for a in linear] for b in linear]).transpose(
            2, 0, 1
        )
        gram += np.eye(dim + 1) * (_RIDGE * cells.fill[:, None] * linear.any(axis=1) + 1e-10)[:, None]
        gradients = np.linalg.solve(gram, loads).reshape(len(cells), dim + 1, dim, dim, -1)
        law = elasticity(dim, field.model.material.poisson_ratio)
        terms = np.einsum("pqij,nrqjc->nrpic", law, gradients, optimize=True)
        energies = (terms * loads.reshape(terms.shape)).sum(axis=(1, 2, 3)) * cells.volumes[:, None]
        return cls(cells, terms, energies)

    def capped(self, chosen: Array, limits: Array) -> "Prestress":
        """With the stress in some cells scaled down to a limit for each case, wherever it is higher."""
        middles = np.pad(
            self.cells.local(self.cells.centroids[chosen], chosen), ((0, 0), (1, 0)), constant_values=1
        )
        stress, terms = (
            equivalent(np.einsum("nr,nrijc->nijc", middles, self.terms[chosen])),
            self.terms.copy(),
        )
        terms[chosen] *= (limits / np.maximum(stress, limits + 1e-300))[:, None, None, None]
        return replace(self, terms=terms)
