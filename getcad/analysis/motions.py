"""The ways in which a part can move: as it is analysed and, for a sheet, out of its plane."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre

from getcad.analysis.statics import Statics, elasticity, factorized
from getcad.compiled import Array
from getcad.cutfem.cholesky import Cholesky

_DIRECTIONS, _DEGREES = np.array([2, 2, 0, 1, 0, 1]), np.array([0, 2, 1, 1, 3, 3])
"""The fields of a bending sheet: each moves along an axis, as a Legendre polynomial through the thickness.
Plate theories, with the lowest of each alone, misjudge the twist of a narrow member."""


@dataclass(frozen=True, eq=False)
class Motions:
    """Per unit of modulus and of thickness."""

    stiffness: Array
    factor: Cholesky
    inertia: Array
    """(fields, fields): the mean product of the displacements that two fields stand for."""
    shown: Array
    """(fields, 3): the displacement that each field gives the sheet's mid-plane, or a solid's point."""
    out_of_plane: bool = False

    @classmethod
    def of(cls, statics: Statics) -> "Motions":
        dim = statics.model.dim
        return cls(statics.stiffness, statics.factor, np.eye(dim), np.eye(dim, 3))

    @classmethod
    def of_sheet(cls, statics: Statics, thickness: float) -> "Motions":
        """Elasticity in three dimensions, for the displacements that a reflection in the mid-plane reverses.

        A support holds its directions through the whole thickness, and holds the sheet across its plane.
        Springs do so too, if nothing else holds it.
        """
        nodes, weights = legendre.leggauss(4)
        series = np.eye(4)[:, _DEGREES]
        values, rates = legendre.legval(nodes, series), legendre.legval(nodes, legendre.legder(series))
        # A field's value gives the derivative along z, and its slopes give those along x and y.
        profiles, axes = np.array([rates * 2 / thickness, values, values]), np.array([2, 0, 1])
        law = elasticity(3, statics.model.material.poisson_ratio)[
            np.ix_(axes, axes, _DIRECTIONS, _DIRECTIONS)
        ]
        form = law * np.einsum("pan,qbn,n->pqab", profiles, profiles, weights / 2)
        means, supported = (values * weights / 2) @ values.T, bool(statics.model.problem.support)
        beds = []
        for hold in statics.holds:
            held = np.pad(hold.directions, (0, 1))
            held[2, 2] = hold.seat.action.kind == "support" or not supported
            beds.append((hold.bed, held[np.ix_(_DIRECTIONS, _DIRECTIONS)] * means))
        inertia = means * (_DIRECTIONS[:, None] == _DIRECTIONS)
        shown = np.outer(_DEGREES == 0, [0, 0, 1.0])
        return cls(*factorized(statics.pattern, form, beds), inertia, shown, out_of_plane=True)
