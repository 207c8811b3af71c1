"""The proof: the finite element analysis of a part, with adaptive mesh refinement.

Each round meshes the part, solves it, and estimates the error from the stress jumps between elements
(Zienkiewicz and Zhu 1987). The next mesh is finer wherever the error could change a result or a verdict.
"""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from getcad.analysis import stresses
from getcad.analysis.evidence import LEAST_SAFE_BUCKLING, Evidence
from getcad.analysis.mode_families import Mode
from getcad.analysis.modes import Eigenproblems, Modes
from getcad.analysis.regions import PointRegion, regions_on
from getcad.analysis.results import Peak
from getcad.analysis.singular_stress import at_singular_places
from getcad.analysis.singular_zones import zones_of
from getcad.analysis.statics import Statics
from getcad.analysis.stresses import CONVERGED, Readings
from getcad.fem.fitted import backend, simplex
from getcad.fem.fitted.boundary import Boundary
from getcad.fem.fitted.mesh import Mesh
from getcad.fem.fitted.meshing import Mesher, MeshingError
from getcad.fem.fitted.sizing import Sizing, thinned
from getcad.fem.fitted.tessellation import Tessellation
from getcad.fem.linalg.cholesky import Workspace
from getcad.model import memory
from getcad.model.model import Model
from getcad.runtime import progress
from getcad.runtime.compiled import Array, serial_blas


@dataclass(frozen=True)
class Effort:
    """The settings of the adaptive refinement. A round is one mesh and its solve."""

    elements_across: int
    """The part's diagonal divided by the largest element size."""
    angle: float
    """The largest angle by which the boundary may turn along one element, in radians."""
    target: float
    """The stress error at which a hot spot is refined no further, as a fraction of the peak stress."""
    rounds: int
    max_rounds: int
    """The usual limit on the rounds, and the limit while a result is within its error of failing a check."""
    spare_elements: int
    """A peak with over twice the target error gets more rounds, until all meshes total this many elements."""
    max_points: int
    """The most points at which one error indicator refines in one round."""
    max_elements: int
    """The limit on cubic elements. A larger first mesh gets quadratic ones, and is not refined."""


EFFORT = {
    2: Effort(25, 0.35, 0.005, 7, 12, 0, 400, 150_000),
    3: Effort(20, 0.75, 0.015, 3, 6, 36_000, 60, 45_000),
}
_GRADING, _MIN_SIZE = 0.5, {2: 1e-5, 3: 4e-4}
"""The growth of the element size per unit of distance from a refined point, and the smallest size that
curvature alone may ask for, as a fraction of the diagonal."""
_ENERGY_TARGET, _MODE_TARGET = {2: 0.002, 3: 0.008}, 0.01
"""The relative errors of the compliance and of an eigenvalue below which refinement stops."""
_ENERGY_FACTOR = 1.5
"""The factor c in the estimate c·∫|σ − σ*|² dV / E of the error's energy. σ* is the smoothed stress."""
_MODE_RANGE, _MAX_MODE_SOLVES = 1.5, 4
"""Modes are solved again on a finer mesh only if an eigenvalue is within this factor of its limit, after
allowing for its error; and at most this many times in all."""
_DRAFT_TARGET = 0.03
"""The `Effort.target` of a draft's mesh."""
_SLIGHT, _SLIGHT_HEAT = 0.3, 0.01
"""A slight stress as a fraction of the von Mises stress and of the strength; and as one of E·α·ΔT."""

Requests = tuple[Array, Array]
"""Refinement requests: points (n, dim), and the element size (n,) wanted at each."""


def _first_sizing(model: Model, boundary: Boundary) -> Sizing:
    """The first mesh's sizing. It is coarser in a stocky part; `validate.elements` can make it finer."""
    dim, effort, diagonal = model.dim, EFFORT[model.dim], boundary.source.diagonal
    largest = max(diagonal, 3 * boundary.measure ** (1 / dim)) / effort.elements_across
    if model.problem.validate.elements:
        count = min(np.prod(model.validation_grid.shape) / 20, effort.max_elements / 4)
        largest = min(largest, (boundary.measure * (2.3, 8.5)[dim - 2] / count) ** (1 / dim))
    smallest = max(_MIN_SIZE[dim] * diagonal, 12 * boundary.source.resolution * (dim == 3))
    sizing = Sizing(largest, smallest, effort.angle, _GRADING, np.zeros((0, dim)), np.zeros(0))
    # The mesher sees only its own turns, and would step over the small fillet of a shallow notch.
    points, radii = boundary.fillets
    return sizing.refined(points, np.maximum(effort.angle * radii, smallest))


def _peak_requests(stress: Readings, levels: Array, effort: Effort) -> Requests:
    """Request finer elements where an inaccurate stress may exceed its measure's entry in `levels`."""
    ratios, errors = (stress.values + 2 * stress.errors) / levels, stress.errors / levels
    is_marked = (ratios >= 1) & (errors > effort.target) & (stress.sizes > 1.3 * stress.min_sizes)[:, None]
    chosen = np.flatnonzero(is_marked.any(axis=1))
    chosen = chosen[np.argsort(-((ratios - errors) * is_marked).max(axis=1)[chosen], kind="stable")]
    chosen = chosen[thinned(stress.points[chosen], stress.sizes[chosen] / 1.5)][: effort.max_points]
    # The stress error of cubic elements falls as h³ only once they are fine enough, so h² is assumed.
    factors = (0.6 * effort.target / (errors * is_marked).max(axis=1)[chosen]) ** 0.5
    floor = 0.3 if stress.points.shape[1] == 3 else 0.2
    sizes, hottest = stress.sizes[chosen] * factors.clip(floor, 0.6), slice(effort.max_points // 8)
    sizes[hottest] = np.minimum(sizes[hottest], stress.target_sizes[chosen[hottest]])
    return stress.points[chosen], np.maximum(sizes, stress.min_sizes[chosen])


def _energy_requests(mesh: Mesh, errors: Array, target: float, limit: int) -> Requests:
    """Request refinement of the worst elements, which together hold 70% of the error (Dörfler marking).

    `errors` is (elements, k). Only its columns that sum to more than `target` count.
    """
    worst = (errors * (errors.sum(axis=0) > target)).max(axis=1, initial=0)
    order = np.argsort(-worst, kind="stable")
    chosen = order[: min(np.searchsorted(np.cumsum(worst[order]), 0.7 * worst.sum()) + worst.any(), limit)]
    return mesh.nodes[mesh.elements[chosen]].mean(axis=1), mesh.sizes[chosen] / 2.2


class Proof:
    """The adaptive analysis of one part. Its attributes are of the last solve; the modes may be older.

    With `draft`, it makes one solve with no modes, on a mesh refined as requested. That proves nothing.

    Raises MeshingError if there is no mesh, and SolverError if the part misses a load or is not held.
    """

    def __init__(self, model: Model, source: Tessellation, draft: Requests | None = None) -> None:
        self.model, self._effort, self.is_draft = model, EFFORT[model.dim], draft is not None
        self.modes, self.history, self._workspace = (
            Modes([], []),
            list[list[tuple[Peak, Peak]]](),
            Workspace(),
        )
        """`history[round][measure]` holds the peak stress, and the peak away from singular places."""
        self._mode_solves = self._elements_solved = 0
        backend.start()
        self._max_elements = min(self._effort.max_elements, memory.max_elements(model))
        with serial_blas():
            self._begin(source, [] if draft is None else [draft])
            if draft is None:
                self._converge()
        self._workspace = Workspace()

    def _begin(self, given: Tessellation, extra: list[Requests]) -> None:
        """Make the first round. If meshing fails, try again with cruder versions of the boundary."""
        model = self.model
        for source in given.readings():
            source, labels, self.regions = regions_on(source, model)
            self._boundary = Boundary(source, labels)
            self.zones = list(zones_of(self._boundary, self.regions, model))
            self._mesher = Mesher(self._boundary, _first_sizing(model, self._boundary))
            requests = [(np.zeros((0, model.dim)), np.zeros(0)), *extra] + [
                region.element_sizes() for region in self.regions
            ]
            try:  # in 2D it is cheap to refine singular places from the start, and the modes need that
                return self._round(
                    requests + [(z.points, z.mean_radii / 2) for z in self.zones if model.dim == 2]
                )
            except MeshingError as error:
                failure = error
        raise failure

    def _round(self, requests: list[Requests]) -> None:
        count = len(self.history) + 1
        # The progress bar allows for one more round.
        with progress.stage(f"mesh {count}", until=count / (max(count, self._effort.rounds) + 1)):
            self._mesher.sizing = self._mesher.sizing.refined(*map(np.concatenate, zip(*requests)))
            self._solve(self._mesher.mesh())

    def _converge(self) -> None:
        """Refine until done. If a finer mesh fails, the last results stand, with their errors."""
        with suppress(MeshingError):
            while len(self.history) < self._effort.max_rounds:
                requests = self._requests()
                if self._is_done(sum(len(sizes) for _, sizes in requests)):
                    break
                self._round(requests)
        if not self._mode_solves:
            self._solve_modes()

    def _is_done(self, requested: int) -> bool:
        """Whether to stop refining, if the next round would refine at `requested` points."""
        evidence, count = self.evidence, len(self.statics.mesh.elements)
        if self.statics.space.order == 2 and count <= self._max_elements:
            return False
        if not requested or count > self._max_elements / 1.2:
            return True
        # A part that is far over a limit fails, whatever its other results are.
        is_overstressed = any(
            peak.von_mises - peak.error > 1.5 * bound
            for measure, peak in evidence.stresses
            for bound in measure.bounds
        )
        is_inaccurate = any(
            peak.error > 2 * self._effort.target * max(peak.von_mises, floor)
            for pair, floor in zip(self.history[-1], self._floors)
            for peak in pair
        )
        if len(self.history) < self._effort.rounds or (
            is_inaccurate and self._elements_solved + count < self._effort.spare_elements
        ):
            return False
        return is_overstressed or not evidence.undecided()

    def _solve(self, mesh: Mesh) -> None:
        """Solve on a mesh, and estimate the errors.

        In 3D the first round only shows where to refine, so it uses quadratic elements. On a large mesh, so
        does every round before the last of `Effort.rounds`.
        """
        model, count = self.model, len(mesh.elements)
        if count > self._max_elements * (1 if self.history else 3):
            raise MeshingError(f"its small features need {count:,} elements, which is too many")
        progress.done(0.2, f"{count:,} elements")
        vars(self).pop("statics", None)  # two Cholesky factors at once would double the memory
        early_rounds = self._effort.rounds - 1 if count > self._effort.spare_elements / 3 else 1
        is_quadratic = (model.dim == 3 and len(self.history) < early_rounds) or count > self._max_elements
        self.statics: Statics = Statics(model, mesh, self.regions, 2 if is_quadratic else 3, self._workspace)
        field, self._elements_solved = self.statics.field, self._elements_solved + count
        self.regular = stresses.at_nodes(field, self.zones, self._boundary.source.resolution)
        self.singular = at_singular_places(
            field, self.zones, self._boundary.source.resolution, self.statics.shear_tractions
        )
        self.history.append([self._peaks(number) for number in range(len(model.proof_measures))])
        self.energy_errors = self._energy_errors()
        if not (self.is_draft or is_quadratic) and (not self._mode_solves or self._unconverged_modes()):
            self._solve_modes()

    def _solve_modes(self) -> None:
        progress.done(0.6, "buckling and vibration")
        problems = Eigenproblems(self.statics, np.array([pair[0].von_mises for pair in self.history[-1]]))
        self.modes, self._mode_solves = problems.modes(), self._mode_solves + 1
        self.sheet = problems if self.model.dim == 2 else None
        """The eigenproblems of a 2D part, which can find the thickness that it needs against buckling."""

    @property
    def _floors(self) -> Array:
        """(measures,): the stress under which a peak is too slight to need an accurate value.

        A part may expand freely, and its layers or a cycle may take almost none of its stress.
        """
        model = self.model
        heat = _SLIGHT_HEAT * model.material.young_modulus * np.abs(model.thermal_strains)
        von_mises = np.maximum(self.regular.values.max(axis=0)[: len(heat)], heat)
        others = np.minimum(
            model.proof_measures.of_sizes(von_mises), [each.strength for each in model.proof_measures]
        )
        return np.append(heat, _SLIGHT * others[len(heat) :])

    def _peaks(self, measure: int) -> tuple[Peak, Peak]:
        """The peak of a stress measure, and its peak away from singular places.

        Each one's error covers the other points too, since any may be the highest in the exact solution.
        """
        regular, singular = self.regular, self.singular

        def peak(stress: Readings, number: int, bound: float, column: int) -> Peak:
            value, earlier = (
                float(stress.values[number, measure]),
                (row[measure][column].von_mises for row in self.history),
            )
            is_converged = bound - value <= CONVERGED[self.model.dim] * max(value, self._floors[measure])
            figures = value, tuple(stress.points[number].tolist())
            accuracy = (*earlier, value), float(bound - value)
            if stress is regular:
                return Peak(*figures, "converged" if is_converged else "unconverged", *accuracy)
            zone = singular.zones[number]
            return Peak(
                *figures,
                "singular" if zone.kind == "inner corner" else "converged" if is_converged else "unconverged",
                *accuracy,
                float(singular.radii[number]),
                zone.name,
                float(singular.thicknesses[number]) if singular.is_nominal[number, measure] else None,
            )

        at_node = int(regular.values[:, measure].argmax()), regular.bounds[:, measure].max()
        stress = max((regular, singular), key=lambda stress: stress.values[:, measure].max(initial=-1))
        bound = singular.bounds[:, measure].max(initial=at_node[1])
        return peak(stress, int(stress.values[:, measure].argmax()), bound, 0), peak(regular, *at_node, 1)

    def _energy_errors(self) -> Array:
        """(elements, cases): the energy of the error as a fraction of the compliance.

        It is zero in the footprint of a point load or support, which is therefore not refined for it.
        """
        mesh, statics = self.statics.mesh, self.statics
        jumps = statics.field.jumps[..., : len(statics.energies)] * self.model.thickness
        jumps = jumps.reshape(*mesh.elements.shape, mesh.dim**2, -1)
        errors = _ENERGY_FACTOR * mesh.integrals(jumps, jumps) / (statics.energies + 1e-300)
        for bc in statics.regions:
            errors[bc.located.elements[: len(bc.located.elements) * isinstance(bc.region, PointRegion)]] = 0
        return errors

    def _limited_modes(self) -> list[tuple[Mode, float, float]]:
        """Each mode with its limit, and the power that turns its eigenvalue into its value."""
        factors = np.maximum(self.model.buckling_limits, LEAST_SAFE_BUCKLING)
        frequency = self.model.problem.optimize.min_frequency or 0.0
        buckling = [
            (mode, factor, 1.0) for modes, factor in zip(self.modes.buckling, factors) for mode in modes
        ]
        return buckling + [(mode, frequency, 0.5) for mode in self.modes.vibration]

    def _unconverged_modes(self) -> list[Mode]:
        """The modes near a limit whose error is above the target, unless no modal solves are left."""
        return [
            mode
            for mode, limit, power in self._limited_modes()
            if limit / _MODE_RANGE**power
            < mode.value
            < limit * (_MODE_RANGE + min(10 * mode.errors.sum(), 3)) ** power
            and mode.errors.sum() > _MODE_TARGET
            and self._mode_solves < _MAX_MODE_SOLVES
        ]

    @property
    def _cubic_ratio(self) -> float:
        """The error that cubic elements would have on this mesh, as a fraction of the present error."""
        return 1 if self.statics.space.order == 3 else 1 / 3

    def _open_limits(self, peaks: Array) -> Array:
        """(measures,): the lowest bound that no measure with the same bounds is far over, or infinity."""
        bounds = [measure.bounds for measure in self.model.proof_measures]
        highest = [max(peak for peak, other in zip(peaks, bounds) if other == own) for own in bounds]
        return np.array(
            [min((b for b in own if b > 0.9 * peak), default=np.inf) for own, peak in zip(bounds, highest)]
        )

    def _requests(self) -> list[Requests]:
        """The next round's refinement: for singular places, nodal stress, compliance and modes."""
        effort, mesh, last = self._effort, self.statics.mesh, self.history[-1]
        peaks, regular = (
            np.maximum([[peak.von_mises for peak in pair] for pair in last], self._floors[:, None]).T + 1e-300
        )
        limits = self._open_limits(peaks)
        levels = np.minimum(peaks, limits)
        # After the usual rounds, stress is refined only where it decides a check.
        if is_late := len(self.history) >= effort.rounds and self._elements_solved >= effort.spare_elements:
            levels = np.where(np.isfinite(limits), limits, levels)
        scale = self._cubic_ratio
        nodes = replace(self.regular, errors=scale * self.regular.errors)
        wanted = [
            _peak_requests(self.singular, levels, effort),
            _peak_requests(nodes, levels if is_late else np.minimum(levels, regular), effort),
            _energy_requests(mesh, scale * self.energy_errors, _ENERGY_TARGET[mesh.dim], effort.max_points),
        ]
        near = [mode.errors for mode in self._unconverged_modes() if mode.mesh is mesh]
        return wanted + [
            _energy_requests(mesh, np.column_stack(near), _MODE_TARGET, effort.max_points) for _ in near[:1]
        ]

    def finer_for(self, fraction: float) -> Requests:
        """The next draft's refinement, where an inaccurate stress may exceed this fraction of its limit."""
        levels = fraction * np.array([measure.limit or 1e300 for measure in self.model.proof_measures])
        effort = replace(self._effort, target=_DRAFT_TARGET)
        both = self.singular, replace(self.regular, errors=self._cubic_ratio * self.regular.errors)
        points, sizes = zip(*(_peak_requests(readings, levels, effort) for readings in both))
        return np.vstack(points), np.concatenate(sizes)

    @property
    def evidence(self) -> Evidence:
        model, last = self.model, self.history[-1]
        return Evidence(
            model,
            [(measure, pair[0]) for measure, pair in zip(model.proof_measures, last)]
            * bool(model.loaded_cases),
            self.statics.field,
            float(self.energy_errors.sum(axis=0).max()),
            self.modes,
            self.statics.bolt_forces,
        )

    @property
    def regular_compliance(self) -> float:
        """∫ σ:ε dV outside the grid cells near point loads and supports, as a weighted sum of the cases."""
        model, mesh = self.model, self.statics.mesh
        barycentric, points, sizes = mesh.quadrature(3)
        index = ((points.reshape(-1, model.dim) - model.grid.origin) / model.grid.spacing).astype(int)
        sizes *= model.regular_cells.ravel()[
            np.ravel_multi_index(tuple(index.T), model.grid.shape, mode="clip")
        ].reshape(sizes.shape)
        total = 0.0
        for case, weight in enumerate(model.case_weights):
            nodal = self.statics.field.stresses[..., case]
            stress = simplex.quadratic(model.dim).at(barycentric) @ nodal.reshape(*nodal.shape[:2], -1)
            energies = model.law.energy_density(stress.reshape(*sizes.shape, model.dim, model.dim))
            total += weight * float(np.vdot(energies, sizes))
        return total * model.thickness / model.material.young_modulus


_latest: list[tuple[Tessellation, Proof]] = []


def proof_of(model: Model, source: Tessellation, keep: bool = False) -> Proof:
    """Analyse a part. With `keep`, the next call reuses this proof if its problem and facets are equal."""
    known = [
        proof for kept, proof in _latest if proof.model.resolved() == model.resolved() and kept.equals(source)
    ]
    _latest.clear()
    proof = known[0] if known else Proof(model, source)
    _latest.extend([(source, proof)] * keep)
    return proof
