"""A design on the fixed analysis grid, with ersatz material: an element's stiffness follows its fill."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import ndimage

from getcad.errors import SolverError
from getcad.fem.voxel.load_path import largest_piece
from getcad.fem.voxel.stress import CentreStress
from getcad.gaussians import field
from getcad.gaussians.ensemble import Ensemble
from getcad.geometry.grid import cells_to_nodes, nodes_to_cells
from getcad.geometry.rigid import affine_at
from getcad.optimization.structures.grid_model import GridModel
from getcad.optimization.structures.grid_operators import GridOperator
from getcad.optimization.structures.grid_supports import GridSupports
from getcad.optimization.structures.grid_tangents import FreeBody, GridSolution, GridTangent
from getcad.optimization.structures.structure import BaseStructure, Response
from getcad.runtime.compiled import Array, kernel

_FALLBACK_VOID = 1e-3
"""The relative stiffness that is added to the void after a solve has failed."""
_ADJOINT_SLACK = 10
"""The tolerance of adjoint solves, as a multiple of the solver's. They only give a search direction."""
_FADE_DENSITY = 0.1
"""ρ₀: below this density, mass and prestress fade with its cube, against spurious modes in the void."""


@kernel
def _material(fill: Array, kept: Array, free: Array, empty: Array, void: float, softening: float) -> Array:
    """(3, cells): the density ρ = kept + free·f at the fill f, the relative stiffness E, and dE/df.

    E = empty + (1 − void)·(ρ − softening·free·f·(1 − f)).
    """
    out = np.empty((3, len(fill)))
    for cell in range(len(fill)):
        f, space = fill[cell], free[cell]
        out[0, cell] = density = kept[cell] + space * f
        out[1, cell] = empty[cell] + (1 - void) * (density - softening * space * f * (1 - f))
        out[2, cell] = (1 - void) * space * (1 - softening * (1 - 2 * f))
    return out


class GridStructure(BaseStructure):
    """The analysis of one ensemble on the grid. Each result is computed when it is first asked for."""

    def __init__(self, grid_model: GridModel, ensemble: Ensemble, epsilon: float) -> None:
        self.grid_model, self.model, self.ensemble, self.epsilon = (
            grid_model,
            grid_model.model,
            ensemble,
            epsilon,
        )
        self.field = field.sample(ensemble, grid_model.grid)
        self.fill = grid_model.projection(epsilon).fill(self.field)
        """The fraction of each element's free space that the Gaussians fill."""
        self._cut, self._behind = self.fill.ravel()[grid_model.cut], self.fill.ravel()[grid_model.behind]
        self.fill.ravel()[grid_model.cut] *= self._behind
        cells = (values.ravel() for values in (self.fill, grid_model.kept, grid_model.free, grid_model.void))
        material = _material(*cells, grid_model.scheme.void, grid_model.scheme.softening).reshape(
            3, *grid_model.grid.shape
        )
        self.density, self.stiffness, self.stiffness_by_fill = material
        self.operators: dict[object, GridOperator] = {}
        """The stiffness operators of the modal analyses, which `GridModes` adds as it needs them."""

    @property
    def on_grid(self) -> "GridStructure":
        return self

    @cached_property
    def _load_path(self) -> Array | None:
        """Marks the pieces of material that carry a load. None if a load has no path to a support through
        them, and in the paper's scheme.
        """
        return None if self.grid_model.is_paper else self.grid_model.load_path(self.density > 0)

    @cached_property
    def carrying(self) -> Array:
        """Marks the cells that are solved for: the void only if a load needs it to reach a support."""
        return self.stiffness > 0 if self._load_path is None else self._load_path

    @cached_property
    def _connected(self) -> Array:
        if self._load_path is not None:
            return self._load_path
        pieces = ndimage.label(self.density > 0)[0]
        return pieces == largest_piece(pieces)

    @cached_property
    def fade(self) -> Array:
        """The factor on each cell's mass and prestress: (1 + ρ₀²)·ρ²/(ρ² + ρ₀²), and 0 in loose pieces."""
        return (
            (1 + _FADE_DENSITY**2) * self.density**2 / (self.density**2 + _FADE_DENSITY**2) * self._connected
        )

    @cached_property
    def fade_by_fill(self) -> Array:
        rate = (
            2
            * (1 + _FADE_DENSITY**2)
            * _FADE_DENSITY**2
            * self.density
            / (self.density**2 + _FADE_DENSITY**2) ** 2
        )
        return rate * self.grid_model.free * self._connected

    @cached_property
    def mass(self) -> Array:
        """The mass of each cell, relative to that of a solid one."""
        return self.density * self.fade

    @cached_property
    def mass_by_fill(self) -> Array:
        return self.grid_model.free * self.fade + self.density * self.fade_by_fill

    def _on_nodes(self, affine: Array) -> Array:
        """An affine field (dim, dim + 1) at the grid's nodes, in a shape that broadcasts to a field."""
        grid = self.grid_model.grid
        if not affine[:, :-1].any():
            return affine[:, -1].reshape(-1, *[1] * grid.dim)
        return affine_at(affine, self.grid_model.positions).reshape(-1, *grid.node_shape)

    @cached_property
    def _forces(self) -> Array:
        """(cases, dim, *node_shape): the nodal forces, with the design's own weight."""
        nodal = self.grid_model.nodal_conditions
        if not nodal.body_forces.any():
            return nodal.forces
        lumps = cells_to_nodes(self.mass) / 2**nodal.grid.dim
        return np.array(
            [force + self._on_nodes(field) * lumps for force, field in zip(nodal.forces, nodal.body_forces)]
        )

    def _with_heat(self, case: int) -> Array:
        """A case's forces, plus K·v for the free expansion v. Void expands too, so it changes no stress."""
        grid_model, grid = self.grid_model, self.grid_model.grid
        if not (strain := self.model.thermal_strains[case]):
            return self._forces[case]
        cells = np.flatnonzero(self._solved_stiffness)
        volumes = self._solved_stiffness.ravel()[cells] * grid.cell_volume
        normal = np.arange(3 * grid.dim - 3) < grid.dim
        weights = np.outer(self.model.modulus * strain * volumes, normal)
        return self._forces[case] + CentreStress(grid, grid_model.solver.element, cells).load(weights)

    def _through_equilibrium(self, pairs: dict[int, tuple[GridSolution, GridSolution]]) -> Array:
        """The gradient by fill of Σ λᵀ·(f − K·u), for the solution u and an adjoint λ of some cases."""
        energies = self.grid_model.solver.energies((self.strained[n], v.field) for n, (_, v) in pairs.items())
        return self._through_mass(pairs) - energies * self.stiffness_by_fill

    def _through_mass(self, pairs: dict[int, tuple[GridSolution, GridSolution]]) -> Array | float:
        """The part of that gradient which comes from weight and inertia."""
        weights, terms = self.grid_model.nodal_conditions.body_forces, []
        for case, (u, adjoint) in pairs.items():
            terms += [
                (weights[case] + u.inertia, adjoint.field),
                (0 * weights[case] + adjoint.inertia, u.field),
            ]
        work = [(self._on_nodes(force) * field).sum(axis=0) for force, field in terms if force.any()]
        return nodes_to_cells(np.sum(work, axis=0)) * self.mass_by_fill if work else 0.0

    def _solve(
        self, name: str, case: int, force: Array, on_bodies: Array | None = None, slack: float = 1
    ) -> GridSolution:
        """Solve with a case's tangent, to `slack` times the tolerance, from this name's last solution."""
        starts, tolerance = self.grid_model.starts, slack * self.grid_model.tolerance
        solution = self._tangents[case].solve(force, tolerance, starts.get(name), on_bodies)
        starts[name] = solution.field
        return solution

    def _solve_with_joints(
        self, case: int, supports: GridSupports, free_body: FreeBody | None
    ) -> GridSolution:
        grid_model, forced = self.grid_model, supports.nodal.forced
        force = self._with_heat(case) if forced is None else self._with_heat(case) + forced
        loads = supports.supports.loads[:, case] + supports.forced

        def solve(is_closed: Array) -> GridSolution:
            self.closed[case] = is_closed
            self._tangents[case] = supports.tangent(
                grid_model.solvers[case], self._solved_stiffness, is_closed, free_body
            )
            return self._solve(f"case{case}", case, force, loads)

        guess = grid_model.starts.get(name := f"closed{case}")
        solution, grid_model.starts[name] = supports.equilibrium(
            solve, guess, self.model.load_sizes[case], grid_model.tolerance
        )
        return solution

    def _solve_cases(self) -> list[GridSolution]:
        grid_model, cases = self.grid_model, range(len(self.model.cases))
        if not grid_model.supports:
            self._tangents = dict.fromkeys(cases, GridTangent(grid_model.solver, self._solved_stiffness))
            return [self._solve(f"case{case}", case, self._with_heat(case)) for case in cases]
        self._tangents, self.closed = {}, dict[int, Array]()
        self.free_bodies = {each: each.free_body(self.mass) for each in grid_model.supports}
        return [
            self._solve_with_joints(case, own := grid_model.supports_in(case), self.free_bodies[own])
            for case in cases
        ]

    @cached_property
    def solutions(self) -> list[GridSolution]:
        try:
            self._solved_stiffness = self.stiffness * self.carrying
            return self._solve_cases()
        except SolverError:
            self._stiffen_void()
            return self._solve_cases()

    @cached_property
    def displacements(self) -> list[Array]:
        """The nodal displacements (dim, *node_shape) of each load case, at unit modulus."""
        return [solution.field for solution in self.solutions]

    @cached_property
    def strained(self) -> list[Array]:
        """The same less the free thermal expansion, so that their strains give the stresses."""
        if not (strains := self.model.thermal_strains).any():
            return self.displacements
        grid_model, is_present = self.grid_model, cells_to_nodes(self.solved_stiffness) > 0
        arms = (grid_model.positions - grid_model.mirrors.centre).T.reshape(
            -1, *is_present.shape
        ) * is_present
        return [u - self.model.modulus * strain * arms for u, strain in zip(self.displacements, strains)]

    @cached_property
    def unheated(self) -> list[Array]:
        """The same, but in a case with heat those under its forces alone."""
        heated = enumerate(self.model.thermal_strains)
        return [self._under_loads[n][0].field if strain else self.displacements[n] for n, strain in heated]

    def _stiffen_void(self) -> None:
        """Stiffen the void: a design in pieces hangs on it alone, which single precision cannot resolve.

        Such a design is bad either way, and with a stiffer void the gradient still shows where to join it.
        """
        self._solved_stiffness = self.stiffness + _FALLBACK_VOID * (self.grid_model.void > 0)
        self.grid_model.starts.clear()

    def _adjoint(
        self,
        name: str,
        case: int,
        force: Array,
        on_bodies: Array | None = None,
        slack: float = _ADJOINT_SLACK,
    ) -> GridSolution:
        """Solve an adjoint problem. It can fail alone, by loading a loose piece that no real load reaches."""
        _ = self.solutions
        try:
            return self._solve(name, case, force, on_bodies, slack)
        except SolverError:
            self._stiffen_void()
            for tangent in set(self._tangents.values()):
                tangent.set_stiffness(self._solved_stiffness)
            return self._solve(name, case, force, on_bodies, slack)

    @property
    def solved_stiffness(self) -> Array:
        """The relative stiffness of each cell as the solver used it."""
        _ = self.solutions
        return self._solved_stiffness

    def through_displacements(self, name: str, loads: dict[int, Array]) -> Array:
        """The gradient by fill of Σ loadᵀ·u at unit modulus, with one adjoint solve for each case given."""
        pairs = {n: (self.solutions[n], self._adjoint(f"{name}{n}", n, load)) for n, load in loads.items()}
        return self._through_equilibrium(pairs)

    @cached_property
    def energies(self) -> Array:
        """Σ weight·uᵀ·k·u over the load cases in each cell, for solid material of unit modulus.

        It shows which material is of use, so it leaves out heat, which no material helps to carry.
        """
        return self._energies_of(self.unheated)

    def _energies_of(self, displacements: list[Array]) -> Array:
        weighted = zip(self.model.case_weights, displacements)
        return self.grid_model.solver.energies(
            [(u if weight == 1 else weight * u, u) for weight, u in weighted]
        )

    @cached_property
    def volume_fraction(self) -> Response:
        grid_model = self.grid_model
        if grid_model.is_paper:  # the paper's void has a density too, equal to its stiffness
            factor = (1 - grid_model.scheme.void) * grid_model.cell_fraction
            return Response(float(self.stiffness.sum() * grid_model.cell_fraction), grid_model.free * factor)
        return Response(
            float(self.density.sum() * grid_model.cell_fraction), grid_model.free * grid_model.cell_fraction
        )

    @cached_property
    def _under_loads(self) -> list[tuple[GridSolution, float]]:
        """Each case's response to its loads, without heat, forced displacement or preload; and their work."""
        results = []
        for case, (solution, force) in enumerate(zip(self.solutions, self._forces)):
            supports = self.grid_model.supports_in(case).supports if self.grid_model.supports else None
            loads = supports.loads[:, case] if supports else np.zeros(0)
            if self.model.thermal_strains[case] or (supports and supports.has_forced_terms):
                solution = self._adjoint(f"loads{case}", case, force, loads, 1)
            results.append((solution, float(np.vdot(force, solution.field) + loads @ solution.motions)))
        return results

    @cached_property
    def compliance(self) -> Response:
        factor, weights = self.grid_model.copies / self.model.modulus, self.model.case_weights
        solutions, work = zip(*self._under_loads)
        pairs = {case: (u, u.scaled(weight)) for case, (u, weight) in enumerate(zip(solutions, weights))}
        if all(u.field is counted for u, counted in zip(solutions, self.unheated)):
            energies = self.energies
        else:
            energies = self.grid_model.solver.energies(
                (u.field, scaled.field) for u, scaled in pairs.values()
            )
        by_fill = -factor * energies * self.stiffness_by_fill
        # The self-weight's work is counted once for the solution, and once for it as its own adjoint.
        by_fill += (
            2 * factor * self._through_mass({n: (u, replace(v, inertia=0.0)) for n, (u, v) in pairs.items()})
        )
        return Response(float(weights @ work * factor), by_fill)

    @property
    def regular_compliance(self) -> float:
        """The compliance without the strain energy near point loads and point supports, which is singular."""
        counted = self.model.regular_cells[tuple(map(slice, self.grid_model.grid.shape))] * self.stiffness
        return (
            float(np.vdot(self._energies_of(self.strained), counted))
            * self.grid_model.copies
            / self.model.modulus
        )

    @cached_property
    def output_motion(self) -> Response:
        """The mutual potential energy J = pᵀu, with ∂J/∂kₑ = -vᵀ·k·u where K·v = p."""
        grid_model, port = self.grid_model, self.grid_model.nodal_conditions.port
        assert port is not None
        factor, weights, pairs = grid_model.copies / self.model.modulus, self.model.case_weights, {}
        for case, solution in enumerate(self.solutions):
            if not case or grid_model.supports:  # plain supports give all cases the same adjoint
                adjoint = self._adjoint(f"port{case or ''}", case, port)
            pairs[case] = solution, adjoint.scaled(factor * weights[case])
        motion = weights @ [np.vdot(port, u) for u in self.displacements]
        return Response(float(motion * factor), self._through_equilibrium(pairs))

    @cached_property
    def bolt_forces(self) -> Array:
        forces = []
        for case, solution in enumerate(self.solutions):
            own = self.grid_model.supports_in(case)
            forces.append(own.supports.bolt_forces(solution.motions, own.forced))
        return np.stack(forces, axis=2)

    def weighted_bolt_force(self, weights: Array, case: int, name: str) -> Response:
        on_bodies = self.grid_model.supports_in(case).supports.bolt_adjoint_loads(weights)
        adjoint = self._adjoint(f"{name}{case}", case, 0 * self._forces[case], on_bodies)
        by_fill = self._through_equilibrium({case: (self.solutions[case], adjoint)})
        return Response(float(np.vdot(weights, self.bolt_forces[:, :, case])), by_fill)

    @property
    def outline(self) -> Array:
        solid = (self.density > 0.5) & (self.fade > 0)
        return self.grid_model.grid.centres().positions(
            np.flatnonzero(solid & ~ndimage.binary_erosion(solid))
        )

    def displacements_at(self, points: Array) -> Array:
        nodes, basis = self.grid_model.grid.interpolation(self.grid_model.folded(points))
        nodal = [u.reshape(len(u), -1)[:, nodes] for u in self.displacements]
        return (
            np.einsum("cdnk,nk->ndc", nodal, basis)
            * self.grid_model.flips(points)[:, :, None]
            / self.model.modulus
        )

    def weighted_displacement(self, points: Array, weights: Array) -> Response:
        grid = self.grid_model.grid
        nodes, basis = grid.interpolation(self.grid_model.folded(points))
        loads = np.zeros((weights.shape[2], grid.dim, grid.node_count))
        signed = weights * self.grid_model.flips(points)[:, :, None] / self.model.modulus
        np.add.at(loads.T, nodes, basis[:, :, None, None] * signed[:, None])
        by_fill = self.through_displacements(
            "motion", dict(enumerate(loads.reshape(-1, grid.dim, *grid.node_shape)))
        )
        return Response(float(np.vdot(weights, self.displacements_at(points))), by_fill)

    def thin_layers(self) -> Response:
        """The volume fraction of films: material in the cells at a wall, with none in the cell behind."""
        grid_model, by_fill = self.grid_model, np.zeros(self.fill.size)
        volumes = grid_model.free.ravel()[grid_model.cut] * grid_model.cell_fraction
        by_fill[grid_model.cut] = volumes * (1 - self._behind)
        value = float(by_fill[grid_model.cut] @ self._cut)
        by_fill -= np.bincount(grid_model.behind, volumes * self._cut, len(by_fill))
        return Response(value, by_parameters=self._by_parameters(by_fill))

    def _by_parameters(self, by_fill: Array, extra: Array | None = None) -> Array:
        """The gradient by the parameters, from one by the projected fill and another by the field."""
        by_field = self.grid_model.projection(self.epsilon).pull_back(
            self.field, by_fill.reshape(self.fill.shape)
        )
        if extra is not None:
            by_field += extra
        return field.sample_gradient(self.ensemble, self.grid_model.grid, by_field)

    def gradient(self, response: Response) -> Array:
        grid_model, total = self.grid_model, np.zeros_like(self.ensemble.parameters)
        if response.by_fill is not None:
            by_fill = response.by_fill.ravel()
            if len(grid_model.cut):
                by_fill = by_fill + np.bincount(
                    grid_model.behind, by_fill[grid_model.cut] * self._cut, len(by_fill)
                )
                by_fill[grid_model.cut] *= self._behind
            total += self._by_parameters(by_fill, response.by_field)
        elif response.by_field is not None:
            total += field.sample_gradient(self.ensemble, grid_model.grid, response.by_field)
        return total if response.by_parameters is None else total + response.by_parameters


def solid_design(grid_model: GridModel) -> GridStructure:
    """The design that fills the whole design space."""
    dim, space = grid_model.grid.dim, grid_model.model.space
    sigmas = np.full((1, dim), 100 * space.diagonal)
    return GridStructure(grid_model, Ensemble(space.bounds[:1], sigmas, np.zeros((1, 2 * dim - 3))), 1e-3)
