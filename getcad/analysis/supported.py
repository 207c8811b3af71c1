"""The part on one set of supports: its stiffness, and its equilibrium under the load cases of that set."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg, sparse

from getcad.analysis.joints import Interface
from getcad.analysis.sampling import PenaltySprings, Sampled
from getcad.errors import SolverError
from getcad.fem.fitted.space import Ordering, Space
from getcad.fem.fitted.stiffness import Links, Matrices, Solution, Stiffness, Tangent
from getcad.fem.linalg.cholesky import Workspace
from getcad.geometry.rigid import as_affine, rigid_motions
from getcad.model.boundary_conditions.mass import PointMass
from getcad.model.support_sets import SupportSet
from getcad.runtime.compiled import Array

_MAX_IMBALANCE = 1e-3
"""The largest allowed difference between uᵀ·K·u and fᵀ·u, as a fraction of fᵀ·u. The same fraction of the
energy may lie in the weak ties that keep a body from floating."""
_LEAST_HELD = 1e-4
"""A heated part's energy counts as at least this fraction of what it would have if it could not expand."""

Masses = Sequence[tuple[Sampled[PointMass], Array]]
"""Each point mass with (functions, dim, dim): the map from the unknowns to its displacement."""


def factorized(
    matrices: Matrices, workspace: Workspace | None = None, ordering: Ordering | None = None
) -> Stiffness:
    try:
        return Stiffness(matrices, workspace, ordering)
    except np.linalg.LinAlgError:
        raise SolverError(
            "its stiffness matrix is not positive definite: a piece of it is barely held"
        ) from None


def _mean_axes(supports: SupportSet, space: Space, masses: Masses) -> Links:
    """Rigid links that keep the momentum of each free motion at zero. Their forces are its inertia."""
    model, count = supports.model, supports.free.shape[1]
    if not count:
        return Links.joined([], space.count * model.dim, supports.size)
    fields = space.coefficients(supports.free_motions_at(space.mesh.nodes)).reshape(space.count, -1)
    rows = (space.mass @ fields * (model.density or 1) * model.thickness).reshape(space.count, -1, count)
    arms = np.zeros((supports.size, count))
    for bc, coupling in masses:
        momenta = bc.condition.inertia * supports.free_motions_at(bc.condition.at[None])[0]
        if bc.condition.joint and model.problem.analysis.inertia_relief:
            arms -= supports.mass_loads(bc.condition, momenta.T)
        else:
            rows += coupling @ momenta
    return Links(sparse.csr_array(rows.reshape(-1, count).T), arms.T, np.full(count, np.inf))


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """The solution of one load case."""

    solution: Solution
    tangent: Tangent
    under_loads: Solution
    """The tangent's response to the loads alone. Heat, preload and forced displacements add to it."""
    work: float
    energy: float
    """The work of the loads on that response, and twice the strain energy of the whole solution."""


@dataclass(frozen=True, eq=False)
class Loosening:
    """What changes in a load case if its pins and bolts are loose: each only presses along its force.

    A close fit props a thin ring, which a real one with clearance does not. The change of pressure is in
    equilibrium in each bore, so it alters no reaction.
    """

    tangent: Tangent
    """The stiffness with the bores' links open."""
    changes: Array
    """(links, links): the map from the links' forces to that change."""
    solution: Solution


class Supported:
    """The stiffness of the part on one set of supports, at unit modulus and thickness."""

    def __init__(
        self,
        supports: SupportSet,
        space: Space,
        regions: list[Sampled],
        restraints: list[PenaltySprings],
        masses: Masses,
        workspace: Workspace | None,
        before: "Supported | None",
    ) -> None:
        """`before` is the same on a mesh whose nodes have since moved. Its links and preloads are kept."""
        self.supports, self.space = supports, space
        mesh, sampled = space.mesh, {bc.condition: bc for bc in regions}
        self.restraints = [r for r in restraints if r.sampled.condition in supports.conditions]
        self.interfaces: list[Interface] = (
            before.interfaces
            if before
            else [Interface.of(b, sampled[s], supports, mesh) for b, s in supports.surfaces if s in sampled]
        )
        self._linked, size = [each for each in self.interfaces if not each.is_tie], space.count * mesh.dim
        ties = Links.joined([each.links for each in self.interfaces if each.is_tie], size, supports.size)
        links = [*(each.links for each in self._linked), _mean_axes(supports, space, masses)]
        rigid = rigid_motions(space.corners, supports.centre)
        springs = [spring for restraint in self.restraints for spring in restraint.springs]
        matrices = Matrices(
            space,
            space.stiffness,
            springs,
            ties,
            Links.joined(links, size, supports.size),
            supports.ground,
            rigid.reshape(-1, rigid.shape[2]),
        )
        self.stiffness = factorized(matrices, workspace)
        self.closed = dict[int, Array]()
        """For each case that has been solved, the links that are closed."""
        self.forced: Array = before.forced if before else self._tightened()
        """(q,): the loads on the bodies that stand for forced displacements and preloads."""
        self._guesses = before.closed if before else {}

    def _marked(self, flag: str) -> Array:
        """Marks the links of the surfaces that have a flag set."""
        flags = [getattr(each.sampled.condition, flag) for each in self._linked]
        marks = np.repeat(np.array(flags, bool), [len(each.links) for each in self._linked])
        return np.pad(marks, (0, self.supports.free.shape[1]))

    @cached_property
    def _bearing(self) -> Array:
        return ~self._marked("is_for_modes")

    @cached_property
    def _is_one_sided(self) -> Array:
        return self._marked("is_one_sided") & self._bearing

    def closed_in_modes(self, case: int | None) -> Array:
        """The links that count in a case's buckling modes or, with no case, in vibration.

        Pins and bolts surround the part, so any motion closes them. A contact face counts in buckling where
        it presses, and in vibration only if the part would otherwise be free.
        """
        pressed = self.supports.rests_on_contact if case is None else self.closed[case]
        return ~self._marked("may_lift_off") | pressed

    def _tightened(self) -> Array:
        """Solve the tightening of the bolts, which fixes their lengths for the load cases."""
        supports, (rows, preloads) = self.supports, self.supports.preloads
        if not len(preloads):
            return supports.forced
        condensed = self.stiffness.condensed_with(supports.ground_while_tightening)
        rhs = self.stiffness.on_border((-preloads @ rows)[:, None])
        z = condensed.inverse(condensed.closed_under(rhs[:, 0], self._bearing, self._is_one_sided)).times(rhs)
        return supports.tightened(z[condensed.count : condensed.count + supports.size, 0])

    def _tangent(self, case: int, rhs: Array) -> Tangent:
        guess = self._guesses.get(case, self._bearing)
        if self._is_one_sided.any():
            guess = self.stiffness.condensed.closed_under(rhs, guess, self._is_one_sided)
        self.closed[case] = guess
        return Tangent(self.stiffness, guess)

    def solve(self, forces: Array, strains: Array) -> list[Equilibrium]:
        """The equilibrium in each of the set's cases, under forces (functions, dim, cases) and heat.

        The thermal `strains` act as the forces K·v, where v is the part's free expansion.
        """
        supports, stiffness = self.supports, self.stiffness
        loads, total = (
            supports.loads[:, supports.cases],
            forces + sum(r.forced_loads for r in self.restraints),
        )
        if strains.any():
            arms = self.space.coefficients(self.space.mesh.nodes - supports.centre)
            expansion = np.multiply.outer(arms, supports.model.modulus * strains)
            total = total + (thermal := self.space.times_stiffness(expansion))
        halfway, z = stiffness.factor.forward_with_border(total.reshape(-1, total.shape[2]))
        if stiffness.border is not None:
            z += stiffness.on_border(loads + self.forced[:, None])
        tangents = [self._tangent(case, rhs) for case, rhs in zip(supports.cases, z.T)]
        if stiffness.border is not None:
            z = np.hstack([tangent.inverse.times(z[:, [n]]) for n, tangent in enumerate(tangents)])
            total = total + (stiffness.border @ z).reshape(total.shape)
        solved, results = stiffness.solution(halfway, z), []
        energies = self._energies(solved.unknowns, total)
        if strains.any():
            held = (expansion * thermal).sum(axis=(0, 1))
            energies = np.maximum(
                energies + held - 2 * (solved.unknowns * thermal).sum(axis=(0, 1)), _LEAST_HELD * held
            )
        for n, (case, tangent) in enumerate(zip(supports.cases, tangents)):
            solution = elastic = Solution(*(part[..., [n]] for part in vars(solved).values()))
            if is_forced := supports.has_forced_terms or strains[n]:
                elastic = tangent.solve(forces[..., [n]], loads[:, [n]])
            work = float(np.vdot(forces[..., n], elastic.unknowns) + loads[:, n] @ elastic.motions[:, 0])
            energy = max(work, energies[n]) if is_forced else work
            if supports.size and stiffness.condensed.slack_energy(z[:, n]) > _MAX_IMBALANCE * energy:
                raise SolverError(
                    f'it lifts off its supports, or tips over, in case "{supports.model.cases[case]}"'
                )
            results.append(Equilibrium(solution, tangent, elastic, work, energy))
        return results

    def loosened(self, equilibrium: Equilibrium) -> Loosening:
        forces = equilibrium.solution.link_forces[:, 0]
        parts = np.split(forces, np.cumsum([len(each.links) for each in self._linked], dtype=int))
        blocks = [
            each.as_bearing_load(part) - np.eye(len(part))
            if each.sampled.condition.may_be_loose
            else np.zeros((len(part),) * 2)
            for each, part in zip(self._linked, parts)
        ]
        changes = linalg.block_diag(*blocks, np.zeros((len(parts[-1]),) * 2))
        tangent = Tangent(self.stiffness, equilibrium.tangent.is_closed & ~self._marked("may_be_loose"))
        loads = self.stiffness.matrices.links.rows.T @ (changes @ forces)
        return Loosening(tangent, changes, tangent.solve(loads[:, None]))

    def _energies(self, unknowns: Array, forces: Array) -> Array:
        """The part's own uᵀ·K·u. Raises unless its matrix gives fᵀ·u, as it may not in a mechanism."""
        space, (count, dim, _) = self.space, unknowns.shape
        flat = unknowns.reshape(count * dim, -1)
        lower = sparse.bsr_array((space.stiffness, space.columns, space.starts.astype(space.columns.dtype)))
        own = 2 * (flat * (lower @ flat)).sum(axis=0)
        own -= (unknowns * (space.stiffness[space.starts[1:] - 1] @ unknowns)).sum(axis=(0, 1))
        total, work = own.copy(), (forces * unknowns).sum(axis=(0, 1))
        for matrix, axes in self.stiffness.springs:
            pulls = (matrix @ unknowns.reshape(count, -1)).reshape(unknowns.shape)
            total += (unknowns * (axes @ pulls)).sum(axis=(0, 1))
        if (np.abs(total - work) > _MAX_IMBALANCE * work).any():
            raise SolverError("its solution is lost in rounding: a piece of it is barely held")
        return own

    def inertia_of(self, solution: Solution) -> Array:
        """(k, dim, dim + 1): the inertia of the free motions in each solution, as a field of acceleration."""
        free, centre = self.supports.free, self.supports.centre
        amounts = solution.link_forces[len(solution.link_forces) - free.shape[1] :]
        return np.array([as_affine(motion, centre) for motion in (free @ amounts).T])

    def surface_forces(self, solution: Solution) -> list[Array]:
        """For each interface, the forces (points, dim) on the part in one solution."""
        ends = np.cumsum([len(each.links) for each in self._linked], dtype=int)
        forces = dict(zip(self._linked, np.split(solution.link_forces[:, 0], ends)))
        for each in self.interfaces:
            if each.is_tie:
                gaps = each.links.rows @ solution.unknowns.ravel() - each.links.arms @ solution.motions[:, 0]
                forces[each] = -each.links.stiffness * gaps
        return [each.at_points(forces[each]) for each in self.interfaces]

    def bolt_forces(self, solution: Solution) -> Array:
        """(the model's bolts, dim): the force of the part on each bolt in one solution."""
        return self.supports.bolt_forces(solution.motions[:, 0], self.forced)
