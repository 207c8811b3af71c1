"""The data of the grid analysis that do not depend on the design: symmetry, design space and solver."""

from copy import copy
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy import ndimage, sparse

from getcad.fem.voxel.load_path import LoadPath
from getcad.fem.voxel.solver import Solver
from getcad.gaussians.symmetry import Mirrors
from getcad.model.model import Model
from getcad.model.support_sets import support_sets
from getcad.model.symmetry import design_mirrors, reduce
from getcad.optimization.structures.grid_supports import GridSupports, held_piece
from getcad.optimization.structures.projection import CellProjection, NodalProjection, Projection
from getcad.runtime.compiled import Array

SOLVER_TOLERANCE = 2e-3
"""The relative error of a solve in the energy norm. That of the compliance is its square."""


@dataclass(frozen=True)
class Scheme:
    """The parameters of the interpolation from fill to stiffness."""

    void: float
    """The stiffness of empty space, relative to the material's."""
    softening: float
    """Stiffness is fill − softening·fill·(1 − fill), which penalizes features finer than an element."""


def _backing(allowed: Array, free: Array) -> tuple[Array, Array]:
    """The flat indices of the free cells that are under 75% in the design space, and of the nearest cell to
    each that is not.
    """
    is_cut = (free > 0) & (allowed < 0.75)
    if not is_cut.any() or allowed.max() < 0.75:
        return np.zeros(0, int), np.zeros(0, int)
    gaps, nearest = ndimage.distance_transform_edt(allowed < 0.75, return_indices=True)
    is_cut &= gaps < 2  # a part of the space that is itself thin has nothing behind it
    return np.flatnonzero(is_cut), np.ravel_multi_index(tuple(nearest[:, is_cut]), allowed.shape)


class GridModel:
    """The grid that is analysed: the whole domain, or its lower half along each axis in `halved`.

    `copies` of it make the whole grid. `kept` and `free` are the fractions of each cell in kept solids and in
    the rest of the design space, and `void` is its relative stiffness when empty. `cell_fraction`
    is the volume
    of a cell and its mirror images, over the domain's.
    """

    def __init__(
        self, model: Model, unmirrored: frozenset[int] = frozenset(), drops_thin_layers: bool = False
    ) -> None:
        """The design is not mirrored along the axes `unmirrored`, unless the problem asks for it.

        With `drops_thin_layers`, the fill of each cell that a wall cuts (`cut`) is multiplied by that of the
        whole cell behind it (`behind`).
        """
        self.model = model
        self.is_paper = model.problem.optimize.scheme == "paper"
        self.scheme = Scheme(1e-3, 0.0) if self.is_paper else Scheme(1e-6, 0.35)
        whole, stated = model.nodal_conditions(), model.mirrors
        axes = set() if self.is_paper or stated.cycle else set(design_mirrors(model, whole).axes) - unmirrored
        axes |= set(stated.axes) - (set() if self.is_paper else {model.flat_axis})
        self.mirrors = Mirrors(stated.centre, tuple(sorted(axes)), stated.cycle)
        self.nodal_conditions, self.parities = reduce(
            whole, tuple(sorted({*axes, *stated.axes})) * model.can_be_halved
        )
        self.halved = tuple(self.parities)
        self.copies = 2 ** len(self.halved)
        self.grid = self.nodal_conditions.grid
        space = model.space
        allowed = space.allowed.coverage(self.grid)
        self.kept = space.kept.coverage(self.grid) if space.kept else np.zeros(self.grid.shape)
        self.free = np.maximum(allowed - self.kept, 0)
        self.void = self.scheme.void * (np.ones_like(allowed) if self.is_paper else np.ceil(allowed))
        self.cut, self.behind = _backing(allowed, self.free * drops_thin_layers)
        self.cell_fraction = self.copies * self.grid.cell_volume / space.domain.measure
        self.solver = Solver(self.grid, model.law, self.nodal_conditions.restraints)
        port, loaded = self.nodal_conditions.port, np.asarray(self.nodal_conditions.forces.any(axis=(0, 1)))
        loaded = loaded if port is None else loaded | port.any(axis=0)
        for mass in whole.masses:
            marked = np.isin(np.arange(whole.grid.node_count), mass.nodes).reshape(whole.grid.node_shape)
            loaded = loaded | marked[tuple(map(slice, loaded.shape))]
        self.supports = (
            [] if model.has_plain_supports else [GridSupports(each) for each in support_sets(model)]
        )
        """Empty for plain supports, which `solver` holds. Otherwise each case has a solver of its own."""
        self.solvers = [self.solver, *(copy(self.solver) for _ in model.cases[1:] if self.supports)]
        self.load_path = (
            partial(held_piece, loaded=loaded & (model.active_nodes > 0), all_supports=self.supports)
            if self.supports
            else LoadPath(self.grid, self.nodal_conditions.restraints, loaded).within
        )
        self.tolerance = SOLVER_TOLERANCE
        self.starts: dict[str, Array] = {}
        """The last solution of each named solve, which is the initial guess for the next."""

    def projection(self, epsilon: float) -> Projection:
        threshold = self.model.problem.gaussians.threshold
        return NodalProjection(threshold, epsilon) if self.is_paper else CellProjection(threshold, epsilon)

    def folded(self, points: Array) -> Array:
        """Mirror points (n, dim) of the whole domain into the analysed grid."""
        centre, halved = self.mirrors.centre, np.isin(np.arange(self.grid.dim), self.halved)
        return np.where(halved, centre - np.abs(points - centre), points)

    def flips(self, points: Array) -> Array:
        """(n, dim): the signs that turn the displacements at `folded(points)` into those at the points."""
        signs = np.ones(points.shape)
        for axis, parity in self.parities.items():
            signs[points[:, axis] > self.mirrors.centre[axis]] *= parity * (
                1 - 2 * np.eye(self.grid.dim)[axis]
            )
        return signs

    def unfolded(self, values: Array, signs: dict[int, Array] | None = None) -> Array:
        """Mirror cell values (the last axes) to the whole grid. `signs` multiply the images' first axis."""
        for axis in self.halved:
            image = np.flip(values, axis - self.grid.dim)
            values = np.concatenate(
                [values, (image.T * signs[axis]).T if signs else image], axis - self.grid.dim
            )
        return values

    def summed(self, values: Array, signs: dict[int, Array] | None = None) -> Array:
        """The transpose of `unfolded`: each cell gets the sum over its mirror images."""
        for axis in self.halved:
            values, image = np.split(values, 2, axis - self.grid.dim)
            image = np.flip(image, axis - self.grid.dim)
            values = values + ((image.T * signs[axis]).T if signs else image)
        return values

    @cached_property
    def positions(self) -> Array:
        return self.grid.positions()

    @cached_property
    def sector_mean(self) -> sparse.csr_array | None:
        """Under cyclic symmetry, the matrix that averages the whole grid's cell values over the sectors."""
        return self.mirrors.cycle and self.mirrors.cycle.averaging(self.model.grid)

    @cached_property
    def whole_solver(self) -> Solver:
        return Solver(self.model.grid, self.model.law, self.model.nodal_conditions().restraints)

    def supports_in(self, case: int) -> GridSupports:
        return next(each for each in self.supports if case in each.supports.cases)
