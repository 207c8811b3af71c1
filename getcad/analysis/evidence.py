"""The results of an analysis that the checks need, each with its error estimate."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from getcad.analysis.checks import Check
from getcad.analysis.field import Field
from getcad.analysis.mode_families import Mode
from getcad.analysis.modes import Modes
from getcad.analysis.motion_limits import MotionLimit, motion_limits
from getcad.analysis.results import Peak
from getcad.analysis.stresses import CONVERGED
from getcad.errors import place
from getcad.model.model import Model
from getcad.model.stress_measures import Kind, StressMeasure
from getcad.runtime.compiled import Array

LEAST_SAFE_BUCKLING = 1.05
"""The lowest linear buckling factor at which a part counts as stable."""
BOLT_ERROR = 0.03
"""The relative error that is added to a bolt's force."""
SMALL_DISPLACEMENT = 0.05
"""The largest displacement that counts as small, as a fraction of the part's diagonal. A beam that bends this
far is already 1% off linear theory."""
DISPLACEMENT_ERROR = {2: 0.004, 3: 0.012}
"""The least relative error that is added to a displacement, since finite elements are too stiff. Twice the
relative error of the compliance is added if that is more."""
_MIN_MODE_ERROR = 0.01
"""The smallest relative error that is assumed for an eigenvalue, whatever its estimate."""
_PEAK_NAMES = {
    "max_stress": "the peak stress",
    "layer_strength": "the stress on the layers",
    "fatigue": "the fatigue stress",
}


@dataclass(frozen=True)
class Figure:
    """A result that decides a check, with its absolute error and its limit."""

    name: str
    value: float
    error: float
    limit: float
    position: tuple[float, ...]
    case: str = ""


@dataclass(frozen=True)
class Lowest:
    """The lowest buckling factor, or the lowest frequency."""

    value: float
    error: float
    """The estimated fraction by which the value is too high."""
    out_of_plane: bool
    position: tuple[float, ...]
    """The point at which the mode's displacement is largest."""
    case: str = ""

    @property
    def bound(self) -> float:
        return self.value / (1 + self.error)

    @property
    def safe_factor(self) -> float:
        """The least safe buckling factor: at least 1 plus twice its error, since elements overstate it."""
        return max(LEAST_SAFE_BUCKLING, 1 + 2 * self.error)

    def against(self, name: str, limit: float) -> Figure:
        return Figure(name, self.value, self.value - self.bound, limit, self.position, self.case)


def _lowest(modes: list[tuple[Mode, str]], power: float) -> Lowest | None:
    """The lowest of the (mode, case) pairs, where a mode's value is its eigenvalue to the `power`.

    Its error covers the higher modes too, since one of them may be the lowest in the exact solution.
    """
    if not modes:
        return None
    (first, case), errors = (
        min(modes, key=lambda pair: pair[0].value),
        np.array([m.errors.sum() for m, _ in modes]),
    )
    errors = np.maximum(errors, _MIN_MODE_ERROR) + np.maximum(errors - CONVERGED[3], 0)
    bound = min(mode.value / (1 + error) ** power for (mode, _), error in zip(modes, errors))
    return Lowest(first.value, float(first.value / bound - 1), first.out_of_plane, first.position, case)


@dataclass(frozen=True, eq=False)
class Evidence:
    """The peak stresses, displacements and lowest modes of one part, with their errors."""

    model: Model
    stresses: list[tuple[StressMeasure, Peak]]
    field: Field
    energy_error: float
    """The estimated fraction by which the compliance is too low, in the worst load case."""
    modes: Modes
    bolt_forces: Array | None = None
    """(bolts, dim, cases): the force of the part on each bolt."""

    @property
    def peaks(self) -> dict[str, Peak]:
        """The peak von Mises stress of each load case, by name, with close fits."""
        return {measure.name: peak for measure, peak in self.of_kind("max_stress") if not measure.is_loose}

    def fits_of(self, kind: Kind, name: str) -> list[Peak]:
        """A measure's peak with close fits and then, if the proof judges those, with loose ones."""
        return [peak for measure, peak in self.of_kind(kind) if measure.name == name]

    def of_kind(self, kind: Kind) -> list[tuple[StressMeasure, Peak]]:
        return [(measure, peak) for measure, peak in self.stresses if measure.kind == kind]

    def buckling_in(self, cases: Iterable[int]) -> Lowest | None:
        """The lowest buckling mode of some load cases. None if nothing is in compression."""
        found = dict(enumerate(self.modes.buckling))
        return _lowest([(mode, self.model.cases[case]) for case in cases for mode in found.get(case, ())], 1)

    @property
    def buckling(self) -> Lowest | None:
        return self.buckling_in(range(len(self.model.cases)))

    def buckling_against(self, limits: Array) -> Iterator[tuple[Lowest, float]]:
        """For each limit other than zero in `limits` (cases,), the lowest mode of the cases that have it."""
        for limit in np.unique(limits[limits > 0]).tolist():
            if mode := self.buckling_in(np.flatnonzero(limits == limit).tolist()):
                yield mode, limit

    @property
    def vibration(self) -> Lowest | None:
        return _lowest([(mode, "") for mode in self.modes.vibration], 0.5)

    @property
    def safe_buckling(self) -> float:
        return self.buckling.safe_factor if self.buckling else LEAST_SAFE_BUCKLING

    @property
    def _motion_error(self) -> float:
        return max(DISPLACEMENT_ERROR[self.model.dim], 2 * self.energy_error)

    def displacement(self, limit: MotionLimit) -> Figure:
        """The displacement that comes nearest to a limit. Its error is a fraction of the whole motion."""
        mesh = self.field.mesh
        gauged = limit.points(lambda: mesh.nodes[np.unique(mesh.faces)])
        vectors = gauged.motions(self.field.displacements(gauged.points))
        sizes = np.linalg.norm(limit.counted(vectors), axis=1)
        errors = self._motion_error * np.linalg.norm(vectors, axis=1)
        worst = point, case = np.unravel_index(((sizes + errors) / limit.limits).argmax(), sizes.shape)
        figures = float(sizes[worst]), float(errors[worst]), float(limit.limits[case])
        position = tuple(gauged.places[point].tolist())
        return Figure(f"the motion of {limit.subject}", *figures, position, self.model.cases[case])

    @property
    def largest_displacement(self) -> Figure:
        """The largest displacement of any node, against the limit of linear theory."""
        nodes, sizes = self.field.mesh.nodes, np.linalg.norm(self.field.motions, axis=1)
        sides = np.append(np.ptp(nodes, axis=0), [self.model.thickness] * (self.model.dim == 2))
        (node, case), value = np.unravel_index(sizes.argmax(), sizes.shape), float(sizes.max())
        limit, position = SMALL_DISPLACEMENT * float(np.linalg.norm(sides)), tuple(nodes[node].tolist())
        return Figure(
            "the largest motion", value, self._motion_error * value, limit, position, self.model.cases[case]
        )

    def _figures(self) -> Iterator[tuple[Figure, float]]:
        """Each result that has a limit, with the relative error up to which it counts as converged."""
        model, goal = self.model, self.model.problem.optimize
        can_yield = bool(model.material.yield_strength)
        for measure, peak in self.stresses:
            case = measure.name * (measure.kind != "fatigue")
            for bound in measure.bounds:
                figure = Figure(
                    _PEAK_NAMES[measure.kind], peak.von_mises, peak.error, bound, peak.position, case
                )
                yield figure, CONVERGED[model.dim]
        for motion in motion_limits(model):
            yield self.displacement(motion), CONVERGED[3]
        if can_yield and self.peaks and goal.objective != "mechanism":
            yield self.largest_displacement, CONVERGED[3]
        for limits in (model.buckling_limits, np.full(len(model.cases), LEAST_SAFE_BUCKLING * can_yield)):
            for mode, limit in self.buckling_against(limits):
                yield mode.against("the buckling factor", limit), CONVERGED[3]
        if self.vibration and goal.min_frequency:
            yield self.vibration.against("the frequency", goal.min_frequency), CONVERGED[3]

    def undecided(self, unconverged_only: bool = False) -> list[Figure]:
        """The results that are within their error of a limit, so that the verdict is uncertain."""
        return [
            figure
            for figure, tolerance in self._figures()
            if abs(figure.value - figure.limit) <= figure.error
            and (figure.error > tolerance * figure.value or not unconverged_only)
        ]

    def describe(self, position: Iterable[float], case: str = "") -> str:
        digits = 4 - int(np.log10(self.model.space.diagonal))
        at = place(np.round(tuple(position), digits) + 0.0)
        return f"at {at}" + f' in case "{case}"' * (len(self.peaks) > 1 and bool(case))

    def describe_buckling(self, mode: Lowest) -> str:
        return (
            f"the part buckles{' out of its plane' * mode.out_of_plane} at {mode.value:.3g} times its load, "
            f"moving most {self.describe(mode.position, mode.case)}"
        )

    @staticmethod
    def no_buckling(name: str, limit: float) -> Check:
        return Check(name, True, np.finfo(np.float32).max.item(), limit, "nothing is in compression")
