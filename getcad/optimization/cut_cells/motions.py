"""The ways in which a part can move: as it is analysed and, for a sheet, out of its plane."""

from dataclasses import dataclass

import numpy as np

from getcad.compiled import Array
from getcad.linalg.cholesky import Cholesky
from getcad.model.sheets import Kinematics, mass_fields, restraints_of
from getcad.optimization.cut_cells.statics import Statics, factorized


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
        carried = _carried(statics, statics.model.dim, [mass.shares for mass in statics.masses])
        return cls(statics.stiffness, statics.factor, statics.kinematics, carried)

    @classmethod
    def of_sheet(cls, statics: Statics) -> "Motions":
        model, holds = statics.model, statics.holds
        kinematics, fields = (
            Kinematics.bending(model.thickness, model.material.poisson_ratio),
            mass_fields(model.thickness),
        )
        restraints = restraints_of([hold.seat.action for hold in holds], model.space.diagonal)
        beds = [bed for hold, own in zip(holds, restraints) for bed in own.stiffness(hold.beds, hold.whole)]
        carried = _carried(statics, 6, [m.across @ fields for m in statics.masses if m.across is not None])
        return cls(*factorized(statics.pattern, kinematics.form, beds), kinematics, carried)


def _carried(statics: Statics, fields: int, shares: list[Array]) -> Array:
    """Each mass counts as so much of the part's material."""
    model, size = statics.model, statics.pattern.count * fields
    columns = [
        own.reshape(size, -1) * np.sqrt(mass.inertia / (model.density * model.thickness))
        for own, mass in zip(shares, statics.masses)
    ]
    return np.hstack([np.zeros((size, 0)), *columns])
