"""The exported shape on a grid: empty cells are left out, and cut ones count by their exact share."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage

from getcad.compiled import Array, threads_for
from getcad.errors import SolverError
from getcad.fea.element import Element, von_mises
from getcad.fea.solver import Solver
from getcad.fea.stress import cell_stresses, corner_nodes, interpolate
from getcad.grid import Grid, cells_to_nodes
from getcad.problem.actions import Action
from getcad.problem.checks import free_motion
from getcad.problem.conditions import conditions_on
from getcad.problem.model import Model
from getcad.problem.patches import Patch, footprint
from getcad.shapes.raster import coverage

TOLERANCE = 1e-4
_LEAST_FILL = 2e-3
_FOOTPRINT = 0.26


@dataclass(frozen=True, eq=False)
class Solution:
    """One load case on one grid. The displacement is that of unit modulus."""

    grid: Grid
    element: Element
    fill: Array
    displacement: Array

    @cached_property
    def alive(self) -> Array:
        return cells_to_nodes(self.fill > 0)

    def displacement_at(self, points: Array) -> Array:
        return interpolate(self.grid, self.displacement, self.alive, points)

    @cached_property
    def nodal_stress(self) -> Array:
        """Von Mises stress, averaged over the material around each node. It is smooth, and low at peaks."""
        cells = np.flatnonzero(self.fill)
        stress, weights = (
            cell_stresses(self.grid, self.element, self.displacement, cells),
            self.fill.ravel()[cells] ** 2,
        )
        nodes, count = corner_nodes(self.grid, cells).ravel(), self.grid.node_count
        total, shares = (
            np.bincount(nodes, np.repeat(v, 2**self.grid.dim), count)
            for v in (weights * von_mises(stress), weights)
        )
        return (total / np.maximum(shares, 1e-300)).astype(np.float32).reshape(self.grid.node_shape)

    def stress_at(self, points: Array) -> Array:
        return interpolate(self.grid, self.nodal_stress[None], self.alive, points)[:, 0]


def fill_of(
    boundary: Array,
    grid: Grid,
    held: Array | None = None,
    least: float = _LEAST_FILL,
    rays: int | None = None,
) -> Array:
    """The largest connected piece of material, or every piece that touches a cell marked as held."""
    fill = coverage(boundary, grid, rays)
    pieces, count = ndimage.label(fill >= least)
    sizes = np.bincount(pieces.ravel() if held is None else pieces[held], minlength=count + 1)
    sizes[0] = 0
    keep = (sizes > 0) & (sizes == sizes.max() if held is None else True)
    return np.where(keep[pieces], fill, 0)


def spread_actions(model: Model, grid: Grid) -> list[Action]:
    """Actions for a fine grid. Those at a point act on a quarter of an optimization element to each side.

    The optimizer's grid spreads them about as far. Left at a point, their displacement would grow without
    bound as the grid is refined.
    """
    actions = []
    for action in model.actions_for(grid):
        if action.patch.is_singular:
            points, source = footprint(
                action.patch,
                model.space.allowed,
                _FOOTPRINT * model.grid.cell_size,
                1e-6 * model.space.diagonal,
            )
            action = action.subdivided(Patch(points, np.ones(len(points)), action.patch.order), source)
        actions.append(action)
    return actions


@dataclass(frozen=True, eq=False)
class Response:
    """Of the whole part, in the problem's units."""

    solutions: list[Solution]
    actions: list[Action]
    compliances: list[float]
    regular_compliance: float
    output: float | None


def analyse(model: Model, boundary: Array, grid: Grid) -> Response:
    fill, actions = fill_of(boundary, grid), spread_actions(model, grid)
    alive = cells_to_nodes(fill > 0)
    conditions = conditions_on(grid, actions, model.cases, model.modulus, alive)
    if motion := free_motion(conditions, alive):
        raise SolverError(f"the part is free to {motion}, since it misses a support")
    solver = Solver(grid, model.material.poisson_ratio, conditions.restraints)
    coarse_cell = np.ix_(*((np.arange(n) + 0.5) * m // n for n, m in zip(grid.shape, model.grid.shape)))
    regular_fill = fill * model.regular_cells[tuple(index.astype(int) for index in coarse_cell)]
    solutions, compliances, regular, output = [], [], 0.0, 0.0
    with threads_for(grid.node_count):
        solver.set_stiffness(fill)
        for weight, force in zip(model.case_weights, conditions.forces):
            moved = solver.solve(force, TOLERANCE)
            solutions.append(Solution(grid, solver.element, fill, moved))
            compliances.append(float(np.vdot(force, moved)) / model.modulus)
            regular += weight * float((solver.energies(moved, moved) * regular_fill).sum()) / model.modulus
            output += (
                0.0
                if conditions.port is None
                else weight * float(np.vdot(conditions.port, moved)) / model.modulus
            )
    return Response(solutions, actions, compliances, regular, None if conditions.port is None else output)
