"""Linear buckling under each load case, and free vibration."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from getcad.analysis.motions import Motions
from getcad.analysis.prestress import Prestress
from getcad.analysis.statics import Statics
from getcad.compiled import Array
from getcad.cutfem.cholesky import Cholesky
from getcad.cutfem.eigen import Spectrum, largest
from getcad.errors import SolverError
from getcad.progress import Stage

FREQUENCIES = 4


@dataclass(frozen=True, eq=False)
class Mode:
    value: float
    """A buckling factor, or a frequency in Hz."""
    shape: Array
    """(splines, 3), at any scale."""
    out_of_plane: bool


class Modes:
    def __init__(
        self, statics: Statics, prestress: Prestress, rough: bool = False, stage: Stage | None = None
    ) -> None:
        """If `rough`, only the shapes of the lowest modes are sought, and none that takes a shift to find."""
        self._rough, self._stage = rough, stage
        self._statics, model, cells = statics, statics.model, statics.cells
        self._softenings = []
        for terms in np.moveaxis(prestress.terms, -1, 0):
            mass, softening = statics.pattern.mass_and_tension(-terms / model.modulus)
            self._softenings.append(softening)
        self.endless = model.modulus * np.sqrt(cells.fill @ cells.volumes / prestress.energies.sum(axis=0))
        """For each case, the factor that would strain the whole part by 100%. A higher one says nothing."""
        self._mass = mass if model.material.density else None
        found = [self._solve(Motions.of(statics))]
        if model.dim == 2 and not model.problem.validate.held_flat:
            found.append(self._solve(Motions.of_sheet(statics, model.thickness)))
        self.in_plane = found[0][0]
        self.buckling = [
            min(filter(None, modes), key=lambda mode: mode.value, default=None)
            for modes in zip(*(buckling for buckling, _ in found))
        ]
        """For each case the lowest mode, or None if nothing is in compression."""
        self.vibration = sorted((m for _, modes in found for m in modes), key=lambda m: m.value)[:FREQUENCIES]

    def _product(self, matrix: Array, motions: Motions, vectors: Array) -> Array:
        pattern, fields = self._statics.pattern, len(motions.inertia)
        spread = motions.inertia @ vectors.reshape(pattern.count, fields, -1)
        return pattern.times(matrix, spread).reshape(vectors.shape)

    def _mode(self, value: float, vector: Array, motions: Motions) -> Mode:
        shape = self._statics.on_splines(vector.reshape(-1, len(motions.shown)) @ motions.shown)
        return Mode(float(value), shape, motions.out_of_plane)

    def _solve(self, motions: Motions, with_mass: bool = True) -> tuple[list[Mode | None], list[Mode]]:
        model, problems = self._statics.model, [(matrix, 1) for matrix in self._softenings]
        problems += (
            [(self._mass, 1 if self._rough else FREQUENCIES)] if self._mass is not None and with_mass else []
        )
        products = [(partial(self._product, matrix, motions), wanted) for matrix, wanted in problems]
        spectra = largest(motions.factor, products, self._rough, self._stage)
        buckling = [self._buckling(case, spectra[case], motions) for case in range(len(model.cases))]
        if len(spectra) == len(buckling) or not model.material.density:
            return buckling, []
        speed = np.sqrt(model.material.young_modulus * model.units.pascals / model.material.density)
        hertz = speed / model.units.metres / (2 * np.pi * np.sqrt(spectra[-1].values))
        return buckling, [self._mode(*pair, motions) for pair in zip(hertz, spectra[-1].vectors.T)]

    def _buckling(self, case: int, spectrum: Spectrum, motions: Motions) -> Mode | None:
        """Where tension prevails, the modes of the reversed load hide those of the load itself.

        Then a share of the load goes into the stiffness. If that still has a Cholesky factor, no mode lies
        below that share, and the next one stands out.
        """
        softening, shift, unstable = self._softenings[case], 0.0, np.inf
        for _ in range(30):
            factor = shift + 1 / spectrum.values[0] if spectrum.values[0] > 0 else np.inf
            if spectrum.converged:
                return (
                    self._mode(factor, spectrum.vectors[:, 0], motions)
                    if factor < 3 * self.endless[case]
                    else None
                )
            if shift >= self.endless[case] or self._rough:
                return None
            trial = min(shift + 0.8 * (min(factor, unstable) - shift), self.endless[case])
            trial = (
                trial
                if unstable == np.inf
                else min(trial, np.sqrt(max(shift, 1 / spectrum.reach / 2) * unstable))
            )
            try:
                loaded = motions.stiffness - trial * softening[:, None, None] * motions.inertia
                stable = Cholesky(self._statics.pattern, loaded)
            except np.linalg.LinAlgError:
                unstable = trial
                continue
            shift, (spectrum,) = trial, largest(stable, [(partial(self._product, softening, motions), 1)])
        raise SolverError("its buckling factor did not settle")

    def thickness_for(self, wanted: float) -> float:
        """At which a sheet of this outline has a buckling factor a little above the one wanted."""
        model, aim = self._statics.model, 1.02 * wanted
        own = model.thickness
        lowest = min(mode.value for mode in self.buckling if mode)
        in_plane = own * aim / min((mode.value for mode in self.in_plane if mode), default=np.inf)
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
                min((mode.value for mode in modes if mode), default=np.inf) * thickness / own,
            )
            if lowest >= wanted:
                break
            power = float(np.clip(np.log(lowest / before) / np.log(step), 1, 3))
        return max(thickness, in_plane)
