"""A design as its true shape, on cut cells.

The splines stay where they are when the boundary moves. So a response changes only by what happens on the
boundary: where it advances by v, the stiffness gains v·ε:D:ε.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from getcad.compiled import Array
from getcad.cutfem.basis import SPLINES
from getcad.cutfem.tree import Tree
from getcad.gaussians.ensemble import Ensemble
from getcad.gaussians.slopes import advances
from getcad.geometry.flat import FlatPart
from getcad.geometry.level import Level
from getcad.geometry.part import Part, domain_volume, part_from
from getcad.model.elasticity import elasticity, equivalent
from getcad.model.model import Model
from getcad.optimization.cut_cells.analysis import Analysis
from getcad.optimization.cut_cells.rounding import rounding_of
from getcad.optimization.cut_cells.wishes import Wishes
from getcad.optimization.structures.structure import Response, Structure

_FIRM = 0.12
_GROUPS = {2: 8, 3: 2}
"""The boundary is integrated with a point in each of so many parts of a cell along each axis."""


def boundary_of(part: Part, dim: int) -> Array:
    return part.area.facets if isinstance(part, FlatPart) and dim == 2 else part.mesh[0][part.mesh[1]]


@dataclass(frozen=True, eq=False)
class Quadrature:
    """Points all over a boundary."""

    points: Array
    cells: Array
    sizes: Array
    is_free: Array
    """Whether each lies on the level set, and not on a wall."""

    def subset(self, keep: Array) -> "Quadrature":
        return Quadrature(self.points[keep], self.cells[keep], self.sizes[keep], self.is_free[keep])


class Shape(Structure):
    def __init__(self, model: Model, ensemble: Ensemble, cells: tuple[Tree, Wishes]) -> None:
        """Raises a GetcadError if the shape is in pieces, misses a load or is not held."""
        self.model, self.ensemble = model, ensemble
        self.level = Level(ensemble, model.problem.gaussians.threshold)
        self.part = part_from(model, ensemble, self.level.threshold)
        self.analysis = Analysis(model, boundary_of(self.part, model.dim), rounding_of(self.part), cells)
        self._statics, self._field = self.analysis.statics, self.analysis.field
        self._law = elasticity(model.dim, model.material.poisson_ratio)
        self.wishes = Wishes(np.zeros((0, model.dim)), np.zeros(0, int), np.zeros(0))
        """For the cells of the next solve. A requirement adds to them."""
        self.takes_wishes = True

    def _is_free(self, points: Array, normals: Array | None = None) -> Array:
        """Whether points of the skin lie on the level set, and not on a wall."""
        offsets, outward = self.level.offsets(points)
        near = np.abs(offsets) < self.model.tolerance
        return near if normals is None else near & ((outward * normals).sum(axis=1) > 0.6)

    def is_firm(self, hosts: Array) -> Array:
        """Whether cells hold enough material for their stress to mean anything."""
        return self._statics.cells.fill[hosts] > _FIRM

    @cached_property
    def boundary(self) -> Quadrature:
        cells, skin, dim = self._statics.cells, self.analysis.skin, self.model.dim
        pieces, parts = cells.boundary, _GROUPS[dim]
        is_free = self._is_free(skin.facets.mean(axis=1), skin.normals)[pieces.facets]
        side = (skin.normals @ np.sqrt([1, 2, 3])[:dim] > 0)[pieces.facets]
        spots = np.clip(pieces.local.mean(axis=1) * parts, 0, parts - 1).astype(int) @ parts ** np.arange(dim)
        keys = (pieces.cells * parts**dim + spots) * 4 + 2 * side + is_free
        _, first, group = np.unique(keys, return_index=True, return_inverse=True)
        sizes = np.bincount(group, pieces.sizes) + 1e-300
        sums = [np.bincount(group, pieces.sizes * column) for column in pieces.corners.mean(axis=1).T]
        found = Quadrature(np.column_stack(sums) / sizes[:, None], pieces.cells[first], sizes, is_free[first])
        return found.subset(sizes > 1e-9 * cells.sizes[found.cells] ** (dim - 1))

    @cached_property
    def free_boundary(self) -> Quadrature:
        return self.boundary.subset(self.boundary.is_free)

    @cached_property
    def advances(self) -> sparse.csr_array:
        """(points of the free boundary, parameters): how far each moves outwards."""
        return advances(self.ensemble, self.free_boundary.points)

    def _spline_slopes(self, points: Array, hosts: Array) -> Array:
        """(points, dim, 3**dim): of the splines of each point's cell."""
        basis, dim = self._statics.basis, self.model.dim
        local, spacings = basis.cells.local(points, hosts).clip(-0.5, 1.5), basis.cells.spacings[hosts]
        powers = local[:, :, None] ** np.arange(3)
        values, rates = (
            powers @ SPLINES.T,
            powers[:, :, :2] @ (SPLINES[:, 1:] * [1, 2]).T / spacings[:, :, None],
        )
        slopes = np.ones((len(points), dim, 1))
        for axis in range(dim):
            factors = np.where(np.arange(dim)[:, None] == axis, rates[:, None, axis], values[:, None, axis])
            slopes = (slopes[:, :, :, None] * factors[:, :, None]).reshape(len(points), dim, 3 ** (axis + 1))
        return slopes

    def _slopes(self, points: Array, hosts: Array, tensors: Array) -> sparse.csr_array:
        """(points, splines·dim): each row gives tensor:∇u at its point, from u's coefficients."""
        basis, dim, slopes = self._statics.basis, self.model.dim, self._spline_slopes(points, hosts)
        columns = basis.splines[hosts][:, :, None] * dim + np.arange(dim)
        rows = (
            (slopes.transpose(0, 2, 1) @ tensors).ravel(),
            columns.ravel(),
            np.arange(len(points) + 1) * 3**dim * dim,
        )
        return sparse.csr_array(rows, (len(points), basis.expansion.shape[0] * dim))

    @cached_property
    def _strain_work(self) -> list[sparse.csr_array]:
        """For each case: from an adjoint's coefficients, the work on its strain at each boundary point,
        less that of the weight there.
        """
        points, hosts, sizes = self.free_boundary.points, self.free_boundary.cells, self.free_boundary.sizes
        stress = self._field.stresses(points, hosts) * (sizes * self.model.thickness)[:, None, None, None]
        work = [self._slopes(points, hosts, stress[..., case]) for case in range(stress.shape[3])]
        if not self.model.accelerations.any():
            return work
        values = self._statics.basis.sampler(points, hosts) * sizes[:, None]
        return [
            own - sparse.kron(values, weight[None], "csr")
            for own, weight in zip(work, self.model.body_forces)
        ]

    def _by_adjoints(self, adjoints: Array, cases: Array) -> Array:
        """(m, gaussians, parameters), from adjoint fields (splines, dim, m) that each belong to one case."""
        flat, work = adjoints.reshape(-1, len(cases)), np.empty((self.advances.shape[0], len(cases)))
        for case in np.unique(cases):
            work[:, cases == case] = self._strain_work[case] @ flat[:, cases == case]
        return -(self.advances.T @ work).T.reshape(len(cases), len(self.ensemble), -1)

    def _solved(self, loads: Array) -> Array:
        """The fields (splines, dim, m) under loads on the splines, at unit modulus."""
        statics = self._statics
        forces = statics.pattern.expansion.T @ loads.reshape(len(loads), -1)
        unknowns = statics.factor.solve(forces.reshape(-1, loads.shape[2]))
        return statics.on_splines(unknowns.reshape(-1, *loads.shape[1:]))

    def _over_cases(self, adjoints: Array) -> Array:
        return self._by_adjoints(adjoints, np.arange(len(self.model.cases))).sum(axis=0) / self.model.modulus

    @cached_property
    def volume_fraction(self) -> Response:
        slope = (self.free_boundary.sizes @ self.advances).reshape(
            len(self.ensemble), -1
        ) * self.model.thickness
        return Response(self.part.volume, by_parameters=slope).scaled(1 / domain_volume(self.model))

    @cached_property
    def compliance(self) -> Response:
        weights = self.model.case_weights
        value = float(weights @ self._statics.work) / self.model.modulus
        slope = self._over_cases(self._field.coefficients * weights)
        if self.model.accelerations.any():  # the load changes too
            skin = self.free_boundary
            work = np.einsum("ndc,cd,c->n", self.motions(skin.points), self.model.body_forces, weights)
            slope += ((work * skin.sizes) @ self.advances).reshape(slope.shape)
        return Response(value, by_parameters=slope)

    @cached_property
    def output_motion(self) -> Response:
        statics, weights = self._statics, self.model.case_weights
        assert statics.port is not None
        adjoint = statics.on_splines(
            statics.factor.solve(statics.port.reshape(-1, 1)).reshape(*statics.port.shape, 1)
        )
        value = float(np.tensordot(statics.port, statics.unknowns) @ weights) / self.model.modulus
        return Response(value, by_parameters=self._over_cases(adjoint * weights))

    @property
    def outline(self) -> Array:
        return self.boundary.points

    def motions(self, points: Array) -> Array:
        return self._field.displacements(points)

    def weighted_motion(self, points: Array, weights: Array) -> Response:
        basis = self._statics.basis
        loads = basis.sampler(points, basis.cells.hosts(points)).T @ weights.reshape(len(points), -1)
        slope = self._over_cases(self._solved(loads.reshape(-1, *weights.shape[1:])))
        return Response(float(np.vdot(weights, self.motions(points))), by_parameters=slope)

    def through_stresses(self, points: Array, hosts: Array, tensors: list[Array], case: int) -> Array:
        """(m, gaussians, parameters): the gradient of Σ tensor:stress over points that stay put."""
        basis, dim, slopes = self._statics.basis, self.model.dim, self._spline_slopes(points, hosts)
        law = self._law.transpose(1, 3, 2, 0).reshape(dim * dim, -1) / self.model.thickness
        by_strain = law @ np.stack(tensors, axis=3).reshape(len(points), dim * dim, -1)
        rows = (
            slopes.ravel(),
            basis.splines[hosts.repeat(dim)].ravel(),
            np.arange(len(points) * dim + 1) * 3**dim,
        )
        spread = sparse.csr_array(rows, (len(points) * dim, basis.expansion.shape[0])).T
        loads = (spread @ by_strain.reshape(len(points) * dim, -1)).reshape(-1, dim, len(tensors))
        return self._by_adjoints(self._solved(loads), np.full(len(tensors), case))

    def mean_log_stresses(
        self, points: Array, hosts: Array, shares: sparse.csr_array, cases: Array, riding: Array
    ) -> list[Response]:
        """For each row of `shares`, Σ share·log(von Mises stress) over the points, in that row's case.

        A point belongs to one row. Those marked `riding` move with the free boundary.
        """
        dim, entries = self.model.dim, shares.tocoo()
        own = np.zeros(len(points), int)
        own[entries.col] = cases[entries.row]

        def stress_at(chosen: Array, places: Array) -> Array:
            found = self._field.stresses(places, hosts[chosen])
            return np.take_along_axis(found, own[chosen, None, None, None], axis=3)

        stress = stress_at(np.arange(len(points)), points)
        size = np.maximum(equivalent(stress)[:, 0], 1e-100)
        by_stress = 1.5 * stress[..., 0] - 0.5 * np.einsum("niic->nc", stress)[:, :, None] * np.eye(dim)
        by_strain = np.einsum("pqij,nip->njq", self._law, by_stress / size[:, None, None] ** 2)
        loads = (shares @ self._slopes(points, hosts, by_strain / self.model.thickness)).toarray()
        slopes = self._by_adjoints(self._solved(loads.T.reshape(-1, dim, len(cases))), cases)
        moving = np.flatnonzero(riding)
        step = 1e-3 * self._statics.cells.sizes[hosts[moving], None]
        ahead = equivalent(stress_at(moving, points[moving] + step * self.level.offsets(points[moving])[1]))
        rates = np.log(np.maximum(ahead[:, 0], 1e-100) / size[moving]) / step[:, 0]
        carried = (shares[:, moving] * rates) @ advances(self.ensemble, points[moving])
        slopes += carried.toarray().reshape(slopes.shape)
        return [
            Response(float(value), by_parameters=slope) for value, slope in zip(shares @ np.log(size), slopes)
        ]

    def gradient(self, response: Response) -> Array:
        return (
            np.zeros_like(self.ensemble.parameters)
            if response.by_parameters is None
            else response.by_parameters
        )
