"""One solve of all load cases on one tree of cells. Young's modulus is 1, and so is the thickness in 2D."""

import itertools
from dataclasses import dataclass

import numpy as np

from getcad.compiled import Array
from getcad.cutfem.assembly import Pattern
from getcad.cutfem.basis import Basis
from getcad.cutfem.cells import DEGREE, Cells, Pieces
from getcad.cutfem.moments import point_moments, whole_cell
from getcad.errors import SolverError
from getcad.linalg.cholesky import Cholesky
from getcad.model.loads import coupling, coupling_across, rebalanced
from getcad.model.model import Model
from getcad.model.patches import Patch
from getcad.model.sheets import Kinematics
from getcad.optimization.cut_cells.seats import Region, Seat, Spots, Surface
from getcad.optimization.cut_cells.zones import Contact
from getcad.shapes.body import unit_normals

_BED_OF_WIDTH, _THICKEST_BED = 1e-3, 2e-4
"""A support is a bed of springs, as stiff as a layer of the material with this share of the support's width,
and at most this share of the diagonal. A stiffer bed would make the stress on a curved wall ripple, and so
would one that changed with the cells."""
_VOID = 1e-9
"""The stiffness of the empty part of a cut cell, which holds splines that barely reach the material."""


def material_moments(cells: Cells, void: Array | float = 0.0) -> Array:
    """(cells, *(5,) * dim): what a matrix over the material is assembled from."""
    own = cells.moments[(slice(None), *[slice(DEGREE)] * cells.dim)]
    each = (-1, *(1,) * cells.dim)
    moments = own + whole_cell(cells.dim, DEGREE - 1) * np.reshape(void, each)
    moments *= cells.volumes.reshape(each)
    return moments


@dataclass(frozen=True, eq=False)
class Hold:
    """A support or a spring."""

    seat: Seat
    beds: list[tuple[Array, Array]]
    """Its stiffness is the sum of these: a matrix for one field, times one (dim, dim) over the axes."""
    whole: Array
    """What its bed would be in a direction that it holds everywhere."""


@dataclass(frozen=True, eq=False)
class Carried:
    """A point mass. Its motion is the product of its shares with the unknowns."""

    inertia: float
    shares: Array
    """(unknowns, dim, dim), with the axis of its motion last."""
    across: Array | None
    """(unknowns, 3): out of a sheet's plane, from the sheet's motion and from its tilts."""


def factorized(pattern: Pattern, form: Array, beds: list[tuple[Array, Array]]) -> tuple[Array, Cholesky]:
    """The stiffness of a material (a form for `Pattern.assemble`) on beds for some fields, and its factor."""
    cells = pattern.basis.cells
    for mended in (False, True):
        moments = material_moments(cells, 100 * _VOID + 1.1 * cells.deficits if mended else _VOID)
        stiffness = pattern.assemble(np.arange(len(cells)), moments, form)
        for bed, fields in beds:
            entries = np.flatnonzero(bed)
            stiffness[entries] += bed[entries, None, None] * fields
        try:
            return stiffness, Cholesky(pattern, stiffness)
        except np.linalg.LinAlgError:
            continue
    raise SolverError("its stiffness matrix is not positive definite: a piece of it is barely held")


def _gauss(count: int, dim: int) -> tuple[Array, Array]:
    nodes, weights = np.polynomial.legendre.leggauss(count)
    points, shares = (np.array(list(itertools.product(v / 2, repeat=dim))) for v in (nodes + 1, weights))
    return points, shares.prod(axis=1)


def surface_points(pieces: Pieces) -> tuple[Patch, Array]:
    """Gauss points on pieces of facets, and the cell of each."""
    dim = pieces.corners.shape[1]
    nodes, weights = _gauss(3, dim - 1)
    shares = np.column_stack([1 - nodes[:, 0], nodes[:, 0]])
    if dim == 3:
        shares = np.column_stack([shares[:, 0], shares[:, 1] * nodes[:, 1], shares[:, 1] * (1 - nodes[:, 1])])
        weights = 2 * weights * nodes[:, 0]
    normals = unit_normals(pieces.corners)
    points, sizes = (shares @ pieces.corners).reshape(-1, dim), np.outer(pieces.sizes, weights).ravel()
    return Patch(points, sizes, dim - 1, normals.repeat(len(weights), axis=0)), pieces.cells.repeat(
        len(weights)
    )


def _volume_points(cells: Cells, within: Array, moments: Array) -> tuple[Patch, Array]:
    """Points all over each cell, whose weights integrate cubics over just the region with these moments."""
    dim, nodes = cells.dim, _gauss(4, cells.dim)[0]
    powers = np.array(list(itertools.product(range(4), repeat=dim)))
    cubic = moments[(slice(None), *[slice(4)] * dim)].reshape(len(within), -1)
    weights = np.linalg.solve((nodes[None] ** powers[:, None]).prod(axis=2), cubic.T).T
    points = cells.origins[within, None] + nodes * cells.spacings[within, None]
    return Patch(points.reshape(-1, dim), weights.ravel(), dim), within.repeat(len(nodes))


class Statics:
    def __init__(self, model: Model, cells: Cells, contacts: dict[Seat, list[Contact]]) -> None:
        self.model, self.cells, self.basis = model, cells, Basis(cells)
        dim, basis, seats = cells.dim, self.basis, list(contacts)
        self.pieces = self._pieces([seat for seat in seats if isinstance(seat, Surface)])
        self._regions = {s: cells.moments_of(s.boundary) for s in seats if isinstance(s, Region)}
        holding = [seat for seat in seats if seat.action.kind in ("support", "spring")]
        self._means = {
            s: s.means @ basis.sampler(s.around, cells.hosts(s.around))
            for s in holding
            if isinstance(s, Spots)
        }
        self.pattern = Pattern(basis, list(self._means.values()))
        self.holds = [self._hold(seat, contacts[seat]) for seat in holding]
        self.masses = [self._carried(seat) for seat in seats if seat.action.kind == "mass"]
        forces, self.port = np.zeros((self.pattern.count, dim, len(model.cases))), None
        if model.accelerations.any():
            forces += (self.pattern.expansion.T @ basis.integrals())[:, None, None] * model.body_forces.T
            forces += sum(mass.inertia * mass.shares @ model.accelerations.T for mass in self.masses)
        for seat in seats:
            if seat.action.kind == "load":
                forces[:, :, model.cases.index(seat.action.case)] += self._forces(seat)
            elif seat.action.kind == "output_port":
                self.port = self._forces(seat) + (0 if self.port is None else self.port)
        self.kinematics = Kinematics.plain(dim, model.material.poisson_ratio)
        self.stiffness, self.factor = factorized(
            self.pattern, self.kinematics.form, [bed for hold in self.holds for bed in hold.beds]
        )
        self.unknowns = self.factor.solve(forces.reshape(-1, len(model.cases))).reshape(forces.shape)
        """(unknowns, dim, cases)"""
        self.work = (forces * self.unknowns).sum(axis=(0, 1))

    def _pieces(self, seats: list[Surface]) -> dict[Seat, Pieces]:
        if not seats:
            return {}
        pieces = self.cells.pieces_of(np.concatenate([seat.facets for seat in seats]))
        owners = np.repeat(np.arange(len(seats)), [len(seat.facets) for seat in seats])[pieces.facets]
        found: dict[Seat, Pieces] = {
            seat: pieces.subset(owners == number) for number, seat in enumerate(seats)
        }
        if missed := [seat.action.key for seat, own in found.items() if not own.sizes.sum() > 0]:
            raise SolverError(f"it touches {missed[0]} at a mere speck")
        return found

    def _bed_depth(self, contacts: list[Contact]) -> float:
        width = max(self.model.corner_radius, *(contact.width for contact in contacts))
        return min(_BED_OF_WIDTH * width, _THICKEST_BED * self.model.space.diagonal)

    def _hold(self, seat: Seat, contacts: list[Contact]) -> Hold:
        if not seat.action.pin:
            along, bed = seat.action.directions(seat.points[:1])[0], self._bed(seat, contacts)
            return Hold(seat, [(bed, along.T @ along)], bed)
        (patch, cells), unit, beds = surface_points(self.pieces[seat]), np.eye(self.model.dim), []
        along, local = seat.action.directions(patch.points), self.cells.local(patch.points, cells)
        for i, j in itertools.combinations_with_replacement(range(self.model.dim), 2):
            weights = (
                patch.weights * (along[:, :, i] * along[:, :, j]).sum(axis=1) / self._bed_depth(contacts)
            )
            if weights.any():
                bed = self.pattern.masses(*point_moments(local, weights, cells, DEGREE))
                beds.append((bed, np.maximum(np.outer(unit[i], unit[j]), np.outer(unit[j], unit[i]))))
        return Hold(seat, beds, self._bed(seat, contacts))

    def _bed(self, seat: Seat, contacts: list[Contact]) -> Array:
        action, model = seat.action, self.model
        spring = (action.vectors**2).sum() / model.modulus
        if isinstance(seat, Spots):
            rigid = np.full(len(seat.points), 1e4 * model.footprint ** (model.dim - 2))
            strengths = rigid if action.kind == "support" else spring * seat.patch.shares
            return self.pattern.entries(self._means[seat].T @ (self._means[seat] * strengths[:, None]))
        within, moments = self._regions[seat] if isinstance(seat, Region) else self.pieces[seat].moments()
        if action.kind == "spring":
            return self.pattern.masses(
                within, moments * spring / moments.reshape(len(within), -1)[:, 0].sum()
            )
        if isinstance(seat, Region):  # its hold fades in over a depth that fine cells can follow
            return self.pattern.masses(within, moments / (10 * _THICKEST_BED * model.space.diagonal) ** 2)
        return self.pattern.masses(within, moments / self._bed_depth(contacts))

    def _points(self, seat: Seat) -> tuple[Patch, Array]:
        """That integrate over a seat, and the cell of each."""
        if isinstance(seat, Spots):
            patch = Patch(seat.around, seat.means.T @ seat.patch.shares, seat.patch.order)
            return patch, self.cells.hosts(seat.around)
        if isinstance(seat, Region):
            return _volume_points(self.cells, *self._regions[seat])
        return surface_points(self.pieces[seat])

    def _on_unknowns(self, patch: Patch, within: Array, amounts: Array) -> Array:
        spread = self.basis.spread(patch.points, within, amounts.reshape(len(amounts), -1))
        return (self.pattern.expansion.T @ spread).reshape(-1, *amounts.shape[1:])

    def _forces(self, seat: Seat) -> Array:
        action, (patch, within) = seat.action, self._points(seat)
        if isinstance(seat, Spots):
            forces = seat.means.T @ seat.vectors
        else:
            forces = action.law(patch) if action.law else np.zeros_like(patch.points)
        return self._on_unknowns(patch, within, rebalanced(patch, forces, action.patch, action.vectors))

    def _carried(self, seat: Seat) -> Carried:
        (patch, within), at, across = self._points(seat), seat.action.at, None
        assert at is not None
        if len(at) == 2:
            across = self._on_unknowns(patch, within, coupling_across(patch, at, self.model.thickness))
        shares = self._on_unknowns(patch, within, coupling(patch, at).transpose(1, 2, 0))
        return Carried(seat.action.inertia, shares, across)

    def on_splines(self, unknowns: Array) -> Array:
        return (self.pattern.expansion @ unknowns.reshape(len(unknowns), -1)).reshape(-1, *unknowns.shape[1:])
