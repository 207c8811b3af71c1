"""Linear buckling under each load case, and free vibration."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np

from getcad.analysis.modes import FREQUENCIES
from getcad.compiled import Array
from getcad.linalg.cholesky import Cholesky
from getcad.linalg.eigen import Buckling, Sought, largest
from getcad.model.elasticity import hertz
from getcad.model.sheets import Kinematics
from getcad.optimization.cut_cells.motions import Motions
from getcad.optimization.cut_cells.prestress import Prestress
from getcad.optimization.cut_cells.statics import Statics, material_moments


@dataclass(frozen=True, eq=False)
class Mode:
    value: float
    """A buckling factor, or a frequency in Hz."""
    eigenvalue: float
    """The mode's product with the softening, or with the mass at unit density."""
    fields: Array
    """(splines, fields), scaled so that its product with the stiffness is 1."""
    kinematics: Kinematics

    @property
    def out_of_plane(self) -> bool:
        return self.kinematics.out_of_plane


def _rising(modes: Iterable[Mode]) -> list[Mode]:
    return sorted(modes, key=lambda mode: mode.value)


class Modes:
    def __init__(self, statics: Statics, prestress: Prestress, cases: Iterable[int], vibrating: bool) -> None:
        self._statics, model, cells = statics, statics.model, statics.cells
        self._softenings, self._mass = dict[int, Array](), None
        loaded = range(len(model.loaded_cases))
        for case in cases:
            terms = -prestress.terms[..., case] / model.modulus
            self._mass, self._softenings[case] = statics.pattern.mass_and_tension(terms)
        if not (vibrating and model.density):
            self._mass = None
        elif self._mass is None:
            self._mass = statics.pattern.masses(np.arange(len(cells)), material_moments(cells))
        self.endless = model.modulus * np.sqrt(cells.fill @ cells.volumes / prestress.energies.sum(axis=0))
        """For each case, the factor that would strain the whole part by 100%. A higher one says nothing."""
        found = [self._solve(Motions.of(statics))]
        if model.is_free_sheet:
            found.append(self._solve(Motions.of_sheet(statics)))
        self.rivals = [_rising(m for own, _ in found for m in own.get(case, [])) for case in loaded]
        """For each case its lowest buckling mode and, under a limit, those that come close to it."""
        self.vibration = _rising(mode for _, modes in found for mode in modes)[:FREQUENCIES]

    @property
    def buckling(self) -> list[Mode | None]:
        """For each case the lowest mode, or None if nothing is in compression."""
        return [modes[0] if modes else None for modes in self.rivals]

    def _product(self, matrix: Array, motions: Motions, vectors: Array) -> Array:
        pattern, inertia = self._statics.pattern, motions.kinematics.inertia
        spread = inertia @ vectors.reshape(pattern.count, len(inertia), -1)
        found = pattern.times(matrix, spread).reshape(vectors.shape)
        return found + motions.carried @ (motions.carried.T @ vectors) if matrix is self._mass else found

    def _mode(self, value: float, eigenvalue: float, vector: Array, motions: Motions) -> Mode:
        fields = self._statics.on_splines(vector.reshape(self._statics.pattern.count, -1))
        return Mode(float(value), float(eigenvalue), fields, motions.kinematics)

    def _buckling(self, case: int, motions: Motions) -> Buckling:
        softening = self._softenings[case]

        def loaded(factor: float) -> Cholesky:
            blocks = motions.stiffness - factor * softening[:, None, None] * motions.kinematics.inertia
            return Cholesky(self._statics.pattern, blocks)

        product = partial(self._product, softening, motions)
        return Buckling(product, loaded, self._statics.model.buckling_limit, self.endless[case])

    def _solve(self, motions: Motions) -> tuple[dict[int, list[Mode]], list[Mode]]:
        model, cases = self._statics.model, {case: self._buckling(case, motions) for case in self._softenings}
        problems = [problem.sought() for problem in cases.values()]
        if self._mass is not None:
            problems.append(Sought(partial(self._product, self._mass, motions), FREQUENCIES))
        spectra = largest(motions.factor, problems)
        buckling = {
            case: [self._mode(factor, 1 / factor, vector, motions) for factor, vector in problem.modes(own)]
            for (case, problem), own in zip(cases.items(), spectra)
        }
        pairs = (pair for own in spectra[len(buckling) :] for pair in zip(own.values, own.vectors.T))
        return buckling, [self._mode(hertz(model, value), value, vector, motions) for value, vector in pairs]
