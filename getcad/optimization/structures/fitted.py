"""The true shape of a design, on a fitted mesh whose nodes follow the level set.

Shape sensitivities are those of the discrete model, by the chain rule: from the nodes' positions to the
normal advance of the free boundary, and from that to the Gaussians' parameters.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse

from getcad.analysis.evidence import Evidence
from getcad.analysis.proof import Proof
from getcad.analysis.regions import SurfaceRegion
from getcad.analysis.statics import Statics
from getcad.errors import GeometryError
from getcad.extraction.part import domain_volume
from getcad.fem.fitted import simplex
from getcad.fem.fitted.derivatives import Integration, smooth_gradients
from getcad.fem.fitted.mesh import Mesh, rows_of
from getcad.fem.fitted.morphing import Morphing, face_normals, held_directions, least_jacobians
from getcad.fem.fitted.stiffness import Solution
from getcad.gaussians.ensemble import Ensemble
from getcad.gaussians.level_set import Level
from getcad.geometry.arc_spline import ArcSpline
from getcad.geometry.body import facet_normals
from getcad.geometry.search import Facets, distances
from getcad.model.boundary_conditions.gauge import Gauge
from getcad.model.boundary_conditions.support import Support
from getcad.optimization.structures.grid import GridStructure
from getcad.optimization.structures.grid_model import GridModel
from getcad.optimization.structures.stress_points import StressPoints
from getcad.optimization.structures.structure import BaseStructure, Response
from getcad.runtime.compiled import Array

_MAX_OFFSET = 0.1
"""The most that a free face lies off the level set, in grid elements. Cleaning made any that is further."""
_CRUSHED, _MAX_CRUSHED = 0.2, 0.003
"""The Jacobian ratio below which an element is crushed, and the fraction of the elements that may be."""
_SPIKE = 1.1
"""A mesh is also refused if a crushed element's stress rises by this factor, to within it of the peak."""


class Distorted(GeometryError):
    """The mesh cannot follow the level set any further."""


def _level_of(boundary: Ensemble | ArcSpline, grid_model: GridModel) -> Level | ArcSpline:
    threshold = grid_model.model.problem.gaussians.threshold
    return Level(boundary, threshold) if isinstance(boundary, Ensemble) else boundary


def _free_faces(mesh: Mesh, level: Level | ArcSpline, grid_model: GridModel) -> Array:
    """Mark the boundary faces that lie on the level set, and not on a wall."""
    radius, middle = _MAX_OFFSET * grid_model.grid.cell_size, np.full((1, mesh.dim), 1 / mesh.dim)
    centres = simplex.quadratic(mesh.dim - 1).at(middle)[0] @ mesh.nodes[mesh.faces]
    normals = level.offsets(centres)[1]
    is_aligned = (face_normals(mesh).mean(axis=1) * normals).sum(axis=1) > 0
    gaps = np.abs(level.offsets(mesh.nodes[mesh.faces.ravel()])[0]).reshape(mesh.faces.shape).mean(axis=1)
    return is_aligned & (gaps < radius) & (gaps <= distances(grid_model.model.space.walls, centres, radius))


def _loaded_nodes(statics: Statics) -> Array:
    """The mesh's nodes that must not move, so that loads, supports and gauges keep their places in it."""
    mesh, nodes = statics.mesh, [np.zeros(0, int)]
    for sampled in statics.regions:
        if not isinstance(sampled.region, SurfaceRegion) or len(sampled.region.inner):
            nodes.append(mesh.elements[np.unique(sampled.located.elements)].ravel())
        elif not (isinstance(sampled.condition, Support) or sampled.condition.may_lift_off):
            nodes.append(mesh.faces[np.isin(mesh.labels, sampled.region.labels)].ravel())
    for gauge in (each for each in statics.model.validation_conditions if isinstance(each, Gauge)):
        nodes.append(mesh.elements[np.unique(mesh.locate(gauge.patch.points)[0].elements)].ravel())
    return np.unique(np.concatenate(nodes))


@dataclass(frozen=True, eq=False)
class MeshReference:
    """The mesh as it was generated, and the data that all shapes morphed from it share."""

    proof: Proof
    free_faces: Array
    moving: Array
    """The indices of the nodes on the free faces."""
    offsets: Array
    """The signed distances of those nodes from the level set, which morphing preserves."""
    held: Array
    """(nodes, dim, dim): the projection onto the directions in which each node must not move."""
    volume_factor: float
    """The part's volume over the mesh's."""
    stress_points: StressPoints
    walls: Facets
    corrections: dict[str, float] = field(default_factory=dict)

    @cached_property
    def is_off_walls(self) -> Array:
        """Marks the moving nodes that are held in no direction."""
        return np.logical_not(self.held[self.moving].any(axis=(1, 2)))

    def unblocked(self, points: Array, steps: Array) -> Array:
        """The fraction of each moving node's step that it may take: 90% of the way to a wall that it hits."""
        hits, fractions = self.walls.first_hits(points, steps)
        return np.where((hits >= 0) & self.is_off_walls, 0.9 * fractions, 1)


class FittedStructure(BaseStructure):
    """The analysis of an ensemble, or of lines and arcs, on a fitted mesh with quadratic elements."""

    def __init__(
        self,
        grid_model: GridModel,
        boundary: Ensemble | ArcSpline,
        statics: Statics,
        reference: MeshReference,
    ) -> None:
        self.grid_model, self.model, self.boundary, self.statics, self.reference = (
            grid_model,
            grid_model.model,
            boundary,
            statics,
            reference,
        )
        self.mesh, self.level = statics.mesh, _level_of(boundary, grid_model)
        self._law = self.model.law.gradient_form
        if isinstance(boundary, Ensemble):  # the rules need it, and do not judge lines and arcs
            self.ensemble = boundary

    @classmethod
    def of(cls, grid_model: GridModel, boundary: Ensemble | ArcSpline, proof: Proof, volume: float) -> Self:
        """The structure on the mesh of a proof of this boundary's part, whose true volume is `volume`."""
        model, mesh, statics = grid_model.model, proof.statics.mesh, proof.statics
        statics = statics if statics.space.order == 2 else Statics(proof.model, mesh, proof.regions, 2)
        level = _level_of(boundary, grid_model)
        is_free = _free_faces(mesh, level, grid_model)
        moving, held = np.unique(mesh.faces[is_free]), held_directions(mesh, ~is_free)
        held[_loaded_nodes(statics)] = np.eye(model.dim)
        offsets, factor = level.offsets(mesh.nodes[moving])[0], volume / mesh.volumes.sum()
        stress = StressPoints.of(proof, statics.field.equivalent_stresses)
        reference = MeshReference(
            proof, is_free, moving, offsets, held, factor, stress, Facets(model.space.walls)
        )
        return cls(grid_model, boundary, statics, reference)

    def moved(self, boundary: Ensemble | ArcSpline) -> "FittedStructure":
        """Morph the mesh to another boundary and solve it. Raises Distorted, or the errors of a solve."""
        reference, level = self.reference, _level_of(boundary, self.grid_model)
        nodes, max_step = self.mesh.nodes, self.grid_model.grid.cell_size

        def steps_to(wanted: Array) -> tuple[Array, Array]:
            """Each moving node's normal step to a wanted offset, cut short at walls; and the normals."""
            offsets, normals = level.offsets(points := nodes[reference.moving])
            steps = np.clip(wanted - offsets, -max_step, max_step)
            return steps * reference.unblocked(points, normals * steps[:, None]), normals

        nodes = nodes + self._morphing.motions(steps_to(self.level.offsets(nodes[reference.moving])[0])[0])
        for _ in range(2):
            steps, normals = steps_to(reference.offsets)
            nodes[reference.moving] += normals * (steps * reference.is_off_walls)[:, None]
        mesh = replace(self.mesh, nodes=nodes)
        is_crushed = least_jacobians(mesh, reference.proof.statics.mesh) < _CRUSHED
        if is_crushed.mean() <= _MAX_CRUSHED:
            shape = FittedStructure(
                self.grid_model,
                boundary,
                Statics(self.statics.model, mesh, reference.proof.regions, 2, None, self.statics),
                reference,
            )
            before, after = (each.stresses[mesh.elements[is_crushed]] for each in (self, shape))
            if not ((after > _SPIKE * before) & (_SPIKE * after > shape.stresses.max())).any():
                return shape
        raise Distorted("the mesh cannot follow the shape")

    @cached_property
    def evidence(self) -> Evidence | None:
        """The proof's results for the first shape on this mesh. None if that proof was only a draft."""
        return None if self.reference.proof.is_draft else self.reference.proof.evidence

    def correction(self, name: str, ratio: float) -> float:
        """The ratio of a proof's figure to this model's. The first one given on this mesh is kept."""
        return self.reference.corrections.setdefault(name, float(ratio))

    @cached_property
    def on_grid(self) -> GridStructure:
        return GridStructure(self.grid_model, self.ensemble, self.model.problem.gaussians.epsilon)

    @cached_property
    def advances(self) -> sparse.csr_array:
        """(moving nodes, parameters): the boundary's outward design velocity. It is 0 where a wall blocks."""
        offsets, normals = self.level.offsets(points := self.mesh.nodes[self.reference.moving])
        is_blocked = (
            self.reference.unblocked(points, normals * (self.reference.offsets - offsets)[:, None]) < 0.5
        )
        velocities = self.level.advances(points)
        velocities.data *= ~is_blocked.repeat(np.diff(velocities.indptr))
        return velocities

    @cached_property
    def areas(self) -> Array:
        """The tributary area of each moving node on the free boundary; in 2D a length."""
        faces = self.mesh.faces[self.reference.free_faces]
        sizes = np.linalg.norm(facet_normals(self.mesh.nodes[faces[:, : self.model.dim]]), axis=1)
        each = (sizes / faces.shape[1]).repeat(faces.shape[1])
        return np.bincount(faces.ravel(), each, len(self.mesh.nodes))[self.reference.moving]

    @property
    def drift(self) -> float:
        """How far the level set lies from the mesh as generated: the 98th percentile, in grid elements."""
        offsets = self.level.offsets(self.reference.proof.statics.mesh.nodes[self.reference.moving])[0]
        return float(np.quantile(np.abs(np.append(offsets, 0)), 0.98)) / self.grid_model.grid.cell_size

    def tilts_of(self, advances: sparse.csr_array) -> sparse.csr_array:
        """(node pairs, parameters): the rotation of the boundary between neighbouring nodes."""
        faces, dim = self.mesh.faces[self.reference.free_faces], self.model.dim
        pairs = np.stack(np.broadcast_arrays(faces[:, simplex.edges(dim - 1)], faces[:, dim:, None]), axis=3)
        pairs = np.column_stack(np.divmod(np.unique(pairs @ [len(self.mesh.nodes), 1]), len(self.mesh.nodes)))
        lengths = np.linalg.norm(np.subtract(*self.mesh.nodes[pairs.T]), axis=1, keepdims=True)
        moving = self.reference.moving
        return rows_of(np.searchsorted(moving, pairs), len(moving), [1, -1] / lengths) @ advances

    @cached_property
    def _morphing(self) -> Morphing:
        moving = self.reference.moving
        return Morphing(
            self.mesh, moving, self.level.offsets(self.mesh.nodes[moving])[1], self.reference.held
        )

    @cached_property
    def integration(self) -> Integration:
        return Integration(self.mesh, simplex.stiffness_rule(self.model.dim))

    def by_parameters(self, by_nodes: Array) -> Array:
        """(m, gaussians, parameters): m gradients, from those (nodes, dim, m) by the nodes' positions."""
        gradients = self.advances.T @ self._morphing.pull_back(by_nodes)
        return gradients.T.reshape(by_nodes.shape[2], *self.boundary.parameters.shape)

    def response(self, value: float, by_nodes: Array) -> Response:
        return Response(
            float(value), by_parameters=self.by_parameters(by_nodes.reshape(*self.mesh.nodes.shape, 1))[0]
        )

    def at_nodes(self, coefficients: Array) -> Array:
        """The values at the mesh's nodes of fields given by their finite element coefficients."""
        values = self.statics.space.to_nodes @ coefficients.reshape(len(coefficients), -1)
        return values.reshape(-1, *coefficients.shape[1:])

    @cached_property
    def _displacements(self) -> Array:
        """(nodes, dim, cases): the displacements at unit modulus and thickness."""
        return self.at_nodes(self.statics.unknowns)

    def _through_equilibrium(self, adjoints: Solution, case: int, state: Solution | None = None) -> Array:
        """(nodes, dim, m): −λᵀ·∂(K·u − f)/∂nodes. u is the case's solution, or a `state` with no heat."""
        model, supported = self.model, self.statics.supported_in(case)
        heat = model.modulus * model.thermal_strains[case] * (state is None) * model.law.thermal_stress
        state = state or self.statics.equilibria[case].solution
        u, density = self.at_nodes(state.unknowns)[:, :, 0], (model.density or 1) * model.thickness
        body_force = model.body_forces[case] + density * supported.inertia_of(state)[0]
        total = -self.integration.of_residual(
            self._law, u, body_force, heat, self.at_nodes(adjoints.unknowns)
        )
        if supported.supports.free.size:
            total += density * np.einsum(
                "nkij,mij->nkm", self.integration.of_first_moments(u), supported.inertia_of(adjoints)
            )
        return total

    def _through_displacements(self, loads: Array, case: int) -> Array:
        """The gradient by the nodes' positions of loadᵀ·u in one case, for nodal loads (nodes, dim, m)."""
        forces = self.statics.space.to_nodes.T @ loads.reshape(len(loads), -1)
        return self._through_equilibrium(self.statics.equilibria[case].tangent.solve(forces), case)

    def _through_loose_fits(self, loads: Array, case: int) -> Array:
        """The same with loose fits, whose change of pressure follows the forces of the close ones."""
        tangent, loose = self.statics.equilibria[case].tangent, self.statics.loosenings[case]
        forces = self.statics.space.to_nodes.T @ loads.reshape(len(loads), -1)
        adjoint = loose.tangent.solve(forces)
        gaps = tangent.stiffness.matrices.links.rows @ adjoint.unknowns.reshape(tangent.size, -1)
        close = self._through_equilibrium(tangent.solve(forces, None, loose.changes.T @ gaps), case)
        u, no_force = self.at_nodes(loose.solution.unknowns)[:, :, 0], 0 * self.model.body_forces[case]
        no_heat = 0 * self.model.law.thermal_stress
        return close - self.integration.of_residual(
            self._law, u, no_force, no_heat, self.at_nodes(adjoint.unknowns)
        )

    @cached_property
    def volume_fraction(self) -> Response:
        volume = self.response(self.mesh.volumes.sum(), self.integration.of_volume())
        return volume.scaled(self.reference.volume_factor / domain_volume(self.model))

    @cached_property
    def compliance(self) -> Response:
        """The solution is its own adjoint. The self-weight's work enters once more, as the load of that."""
        model, by_nodes = self.model, np.zeros((*self.mesh.nodes.shape, 1))
        for case, (factor, equilibrium) in enumerate(zip(model.case_weights, self.statics.equilibria)):
            state, weight = equilibrium.under_loads, model.body_forces[case]
            by_nodes += factor * self._through_equilibrium(state, case, state)
            if weight.any():
                moments = self.integration.of_first_moments(self.at_nodes(state.unknowns)[:, :, 0])
                by_nodes += factor * np.tensordot(moments, weight)[:, :, None]
        return self.response(model.case_weights @ self.statics.work, by_nodes).scaled(1 / model.modulus)

    @cached_property
    def output_motion(self) -> Response:
        statics, port = self.statics, self.statics.port
        assert port is not None and statics.output_motion is not None
        by_nodes = [
            weight * self._through_equilibrium(statics.equilibria[case].tangent.solve(port), case)
            for case, weight in enumerate(self.model.case_weights)
        ]
        return self.response(statics.output_motion, np.sum(by_nodes, axis=0) / self.model.modulus)

    @property
    def bolt_forces(self) -> Array:
        return self.statics.bolt_forces

    def weighted_bolt_force(self, weights: Array, case: int, name: str) -> Response:
        statics, supports = self.statics, self.statics.supported_in(case).supports
        on_bodies = supports.bolt_adjoint_loads(weights)
        adjoint = statics.equilibria[case].tangent.solve(0 * statics.unknowns[:, :, :1], on_bodies[:, None])
        return self.response(
            float(np.vdot(weights, self.bolt_forces[:, :, case])), self._through_equilibrium(adjoint, case)
        )

    @property
    def outline(self) -> Array:
        return self.mesh.nodes[np.unique(self.mesh.faces)]

    def displacements_at(self, points: Array) -> Array:
        return self.statics.field.displacements(points)

    def weighted_displacement(self, points: Array, weights: Array) -> Response:
        located, loads = self.mesh.locate(points)[0], np.zeros((*self.mesh.nodes.shape, weights.shape[2]))
        basis = simplex.quadratic(self.model.dim).at(located.shares)
        np.add.at(loads, self.mesh.elements[located.elements], basis[:, :, None, None] * weights[:, None])
        cases = np.flatnonzero(weights.any(axis=(0, 1)))
        by_nodes = np.sum([self._through_displacements(loads[:, :, [n]], n) for n in cases.tolist()], axis=0)
        return self.response(
            float(np.vdot(weights, self.displacements_at(points))), by_nodes / self.model.modulus
        )

    @cached_property
    def _nodal_gradient(self) -> sparse.csr_array:
        return smooth_gradients(self.mesh)

    def of_stresses(self, tensors: Array, weights: sparse.csr_array, case: int) -> Array:
        """(nodes, dim, m): the gradient by the nodes' positions of Σₙ wₙ·Tₙ:σₙ, for each row w of `weights`.

        `weights` is (m, nodes), the `tensors` T are (nodes, dim, dim), and σ is the smoothed nodal stress.
        `case` counts on into the cases with loose fits.
        """
        dim, count, (is_loose, case) = self.model.dim, weights.shape[0], divmod(case, len(self.model.cases))
        by_grad = np.einsum("pqij,nip->nqj", self._law, tensors) / self.model.thickness
        u = self._displacements[:, :, case]
        if is_loose:
            u = u + self.at_nodes(self.statics.loosenings[case].solution.unknowns)[:, :, 0]
        grad_u = (self._nodal_gradient @ u).reshape(-1, dim, dim)
        entries = weights.tocoo()

        def spread(values: Array) -> Array:
            """Apply the transposed gradient operator to values (nodes, dim, dim), times each row w."""
            rows = entries.col[:, None, None] * dim + np.arange(dim)[:, None] + np.zeros(dim, int)
            columns = entries.row[:, None, None] + count * np.arange(dim) + np.zeros((dim, 1), int)
            data = (entries.data[:, None, None] * values[entries.col]).ravel()
            rhs = sparse.csc_array((data, (rows.ravel(), columns.ravel())), (len(values) * dim, dim * count))
            return (self._nodal_gradient.T @ rhs).toarray().reshape(-1, dim, count)

        through = self._through_loose_fits if is_loose else self._through_displacements
        return through(spread(by_grad), case) - spread(by_grad @ grad_u.swapaxes(1, 2))

    @cached_property
    def stresses(self) -> Array:
        """(stress points, measures): the equivalent stresses as the proof counts them, with their errors."""
        return self.reference.stress_points.read(self.statics.field.equivalent_stresses)

    @cached_property
    def scaled_stresses(self) -> Array:
        """The same, each scaled so that its limit is the model's `stress_limit`."""
        return self.stresses * self.model.proof_measures.scales

    @property
    def boundary_stresses(self) -> Array:
        """(moving nodes,): the highest stress in any measure. Those with a limit are scaled likewise."""
        scales = self.model.proof_measures.scales
        scales = np.where(scales > 0, scales, 1)
        return (self.statics.field.equivalent_stresses[self.reference.moving] * scales).max(axis=1)

    def gradient(self, response: Response) -> Array:
        if response.by_fill is not None or response.by_field is not None:
            return self.on_grid.gradient(response)
        return 0 * self.boundary.parameters if response.by_parameters is None else response.by_parameters


Structure = GridStructure | FittedStructure
"""A design in either stage. Both have `on_grid`, the same design on the grid, for the manufacturing rules."""
