"""Linear buckling under each load case, and free vibration."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np

from getcad.analysis.motions import Kinematics, Motions
from getcad.analysis.prestress import Prestress
from getcad.analysis.statics import Statics, material_moments
from getcad.compiled import Array
from getcad.cutfem.cholesky import Cholesky
from getcad.cutfem.eigen import Sought, Spectrum, largest
from getcad.errors import SolverError
from getcad.model.model import Model
from getcad.progress import Stage

FREQUENCIES = 4
_MOST_RIVALS, _RIVAL = 12, 0.75
"""An optimized part has many buckling modes near its limit. Those within this share of it are found too."""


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
    def shape(self) -> Array:
        """(splines, 3), at any scale."""
        return self.fields @ self.kinematics.shown

    @property
    def out_of_plane(self) -> bool:
        return self.kinematics.out_of_plane


def hertz(model: Model, eigenvalue: float) -> float:
    """From a mode's mass over its stiffness, at unit density and modulus."""
    return float(np.sqrt(model.material.young_modulus / model.density / eigenvalue) / (2 * np.pi))


def _rising(modes: Iterable[Mode]) -> list[Mode]:
    return sorted(modes, key=lambda mode: mode.value)


class Modes:
    def __init__(
        self,
        statics: Statics,
        prestress: Prestress,
        rough: bool = False,
        stage: Stage | None = None,
        cases: Iterable[int] | None = None,
        vibrating: bool = True,
    ) -> None:
        """If `rough`, only the shapes of the lowest modes are sought, and none that takes a shift to find."""
        self._rough, self._stage = rough, stage
        self._statics, model, cells = statics, statics.model, statics.cells
        self._softenings, self._mass = dict[int, Array](), None
        loaded = range(len(model.loaded_cases))
        for case in loaded if cases is None else cases:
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
            found.append(self._solve(Motions.of_sheet(statics, model.thickness)))
        self._in_plane = [mode for modes in found[0][0].values() for mode in modes]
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

    def _sought(self, case: int, motions: Motions, shift: float = 0.0) -> Sought:
        product, limit = (
            partial(self._product, self._softenings[case], motions),
            self._statics.model.buckling_limit,
        )
        if self._rough or limit / _RIVAL <= shift:
            return Sought(product)
        return Sought(product, _MOST_RIVALS, _RIVAL * (not shift), 1 / (limit / _RIVAL - shift))

    def _solve(self, motions: Motions, with_mass: bool = True) -> tuple[dict[int, list[Mode]], list[Mode]]:
        model, problems = self._statics.model, [self._sought(case, motions) for case in self._softenings]
        if self._mass is not None and with_mass:
            problems.append(
                Sought(partial(self._product, self._mass, motions), 1 if self._rough else FREQUENCIES)
            )
        spectra = largest(motions.factor, problems, self._rough, self._stage) if problems else []
        buckling = {case: self._buckling(case, own, motions) for case, own in zip(self._softenings, spectra)}
        pairs = (pair for own in spectra[len(buckling) :] for pair in zip(own.values, own.vectors.T))
        return buckling, [self._mode(hertz(model, value), value, vector, motions) for value, vector in pairs]

    def _buckling(self, case: int, spectrum: Spectrum, motions: Motions) -> list[Mode]:
        """Where tension prevails, the modes of the reversed load hide those of the load itself.

        Then a share of the load goes into the stiffness. If that still has a Cholesky factor, no mode lies
        below that share, and the next one stands out.
        """
        softening, shift, unstable = self._softenings[case], 0.0, np.inf
        for _ in range(30):
            factor = shift + 1 / spectrum.values[0] if spectrum.values[0] > 0 else np.inf
            if spectrum.converged:
                factors, vectors = (
                    shift + 1 / spectrum.values,
                    spectrum.vectors / np.sqrt(1 + shift * spectrum.values),
                )
                found = [self._mode(own, 1 / own, vector, motions) for own, vector in zip(factors, vectors.T)]
                return found if factor < 3 * self.endless[case] else []
            if shift >= self.endless[case] or self._rough:
                return []
            trial = min(shift + 0.8 * (min(factor, unstable) - shift), self.endless[case])
            trial = (
                trial
                if unstable == np.inf
                else min(trial, np.sqrt(max(shift, 1 / spectrum.reach / 2) * unstable))
            )
            try:
                loaded = motions.stiffness - trial * softening[:, None, None] * motions.kinematics.inertia
                stable = Cholesky(self._statics.pattern, loaded)
            except np.linalg.LinAlgError:
                unstable = trial
                continue
            shift, (spectrum,) = trial, largest(stable, [self._sought(case, motions, trial)])
        raise SolverError("its buckling factor did not settle")

    def thickness_for(self, wanted: float) -> float:
        """At which a sheet of this outline has a buckling factor a little above the one wanted."""
        model, aim = self._statics.model, 1.02 * wanted
        own = model.thickness
        lowest = min(mode.value for mode in self.buckling if mode)
        in_plane = own * aim / min((mode.value for mode in self._in_plane), default=np.inf)
        if model.problem.validate.held_flat:
            return in_plane
        # A thin sheet gains with the cube of its thickness, and a thick one more slowly.
        thickness, power = own, 3.0
        for _ in range(6):
            step = (aim / lowest) ** (1 / power)
            thickness *= step
            modes = self._solve(Motions.of_sheet(self._statics, thickness), with_mass=False)[0]
            before, lowest = (
                lowest,
                min((found[0].value for found in modes.values() if found), default=np.inf) * thickness / own,
            )
            if lowest >= wanted:
                break
            power = float(np.clip(np.log(lowest / before) / np.log(step), 1, 3))
        return max(thickness, in_plane)
