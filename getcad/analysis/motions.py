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
class Kinematics:
    """What the fields of a mode stand for."""

    form: Array
    """Of their stiffness, as `Pattern.assemble` takes it."""
    inertia: Array
    """(fields, fields): the mean product of the displacements that two fields stand for."""
    shown: Array
    """(fields, 3): the displacement that each field gives the sheet's mid-plane, or a solid's point."""
    out_of_plane: bool = False


@dataclass(frozen=True, eq=False)
class Motions:
    """Per unit of modulus and of thickness."""

    stiffness: Array
    factor: Cholesky
    kinematics: Kinematics
    carried: Array
    """(unknowns·fields, k): the point masses add carried·carriedᵀ to the mass matrix."""

    @classmethod
    def of(cls, statics: Statics) -> "Motions":
        dim = statics.model.dim
        carried = _carried(statics, dim, [mass.shares for mass in statics.masses])
        return cls(
            statics.stiffness, statics.factor, Kinematics(statics.form, np.eye(dim), np.eye(dim, 3)), carried
        )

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
            across = np.diag([0.0, 0.0, hold.seat.action.kind == "support" or not supported])
            for bed, held in [
                *((bed, np.pad(axes, (0, 1))) for bed, axes in hold.beds),
                (hold.whole, across),
            ]:
                beds.append((bed, held[np.ix_(_DIRECTIONS, _DIRECTIONS)] * means))
        inertia = means * (_DIRECTIONS[:, None] == _DIRECTIONS)
        shown = np.outer(_DEGREES == 0, [0, 0, 1.0])
        # A mass follows the mean motion across the sheet, and the tilts that the linear fields give.
        fields = np.eye(6)[[0, 2, 3]] * np.array([[1], [2 / thickness], [2 / thickness]])
        carried = _carried(statics, 6, [m.across @ fields for m in statics.masses if m.across is not None])
        return cls(*factorized(statics.pattern, form, beds), Kinematics(form, inertia, shown, True), carried)


def _carried(statics: Statics, fields: int, shares: list[Array]) -> Array:
    """Each mass counts as so much of the part's material."""
    model, size = statics.model, statics.pattern.count * fields
    columns = [
        own.reshape(size, -1) * np.sqrt(mass.inertia / (model.density * model.thickness))
        for own, mass in zip(shares, statics.masses)
    ]
    return np.hstack([np.zeros((size, 0)), *columns])
