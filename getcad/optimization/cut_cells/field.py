"""A solution at any point of the part, in the problem's units."""

import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from getcad.compiled import Array
from getcad.cutfem.basis import Basis
from getcad.model.elasticity import elasticity, equivalent
from getcad.model.model import Model

_CHUNK = 8000


@dataclass(frozen=True, eq=False)
class Field:
    model: Model
    basis: Basis
    coefficients: Array
    """(splines, dim, cases): the displacement at unit modulus and thickness."""
    is_mode: bool = False

    @property
    def weights(self) -> Array:
        """(cases, dim): the force on a unit of volume."""
        return (
            np.zeros((1, self.model.dim)) if self.is_mode else self.model.accelerations * self.model.density
        )

    @cached_property
    def _law(self) -> tuple[Array, Array]:
        """The derivatives to take, and the matrix from them to the stress and its divergence."""
        dim, unit = self.model.dim, np.eye(self.model.dim, dtype=int)
        law = elasticity(dim, self.model.material.poisson_ratio) / self.model.thickness
        pairs = list(itertools.combinations_with_replacement(range(dim), 2))
        matrix = np.zeros((dim + 1, dim, dim + len(pairs), dim))
        matrix[:dim, :, :dim] = law.transpose(0, 2, 1, 3)
        for p, q in itertools.product(range(dim), repeat=2):
            matrix[dim, :, dim + pairs.index((min(p, q), max(p, q)))] += law[p, q]
        return np.vstack([unit, *(unit[p] + unit[q] for p, q in pairs)]), matrix

    def stresses(self, points: Array, cells: Array, with_divergence: bool = False) -> Array:
        """(n, dim, dim, cases), with the divergence as one more row if asked."""
        dim, (orders, matrix) = self.model.dim, self._law
        if not with_divergence:
            orders, matrix = orders[:dim], matrix[:dim, :, :dim]
        out = np.empty((len(points), len(matrix) * dim, self.coefficients.shape[2]))
        for chunk in (slice(start, start + _CHUNK) for start in range(0, len(points), _CHUNK)):
            slopes = self.basis.derivatives(self.coefficients, points[chunk], cells[chunk], orders)
            out[chunk] = np.tensordot(
                slopes, matrix.reshape(-1, len(orders), dim), ([1, 2], [1, 2])
            ).swapaxes(1, 2)
        return out.reshape(len(points), len(matrix), dim, out.shape[2])

    def von_mises(self, points: Array) -> Array:
        """(n, cases)"""
        return equivalent(self.stresses(points, self.basis.cells.hosts(points)))

    def displacements(self, points: Array) -> Array:
        """(n, dim, cases)"""
        return self.basis.values(self.coefficients, points) / self.model.modulus
