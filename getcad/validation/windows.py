"""A window of a solution, solved again on cells half the size with its displacements on the border."""

import itertools
from dataclasses import replace

import numpy as np

from getcad.compiled import Array
from getcad.fea.solver import Solver
from getcad.grid import Grid, cells_to_nodes, nodes_to_cells
from getcad.problem.actions import Action
from getcad.problem.conditions import conditions_on
from getcad.problem.model import Model
from getcad.problem.patches import Patch
from getcad.validation.cutcells import Solution, fill_of

WINDOW = {2: 24, 3: 8}
"""Cells of the coarser grid from a window's centre to its border."""
_RAYS = {2: 64, 3: 12}
"""Fewer would leave steps in the boundary, each a small notch."""


def _finer(action: Action, grid: Grid) -> Action | None:
    """The action's points in a window, multiplied until they are as dense as its nodes."""
    patch, dim = action.patch, grid.dim
    weights = np.where(patch.weights > 0, patch.weights, patch.weights.max())
    sizes = weights[:, None] ** (1 / max(patch.order, 1)) * (not patch.is_singular)
    near = np.flatnonzero(
        ((patch.points >= grid.origin - sizes) & (patch.points <= grid.high + sizes)).all(axis=1)
    )
    if not len(near):
        return None
    per_cell, most = (1, 12) if patch.order == dim else (2, 64)
    count = int(np.clip(np.ceil(per_cell * sizes[near].max() / grid.cell_size), 1, most))
    steps = (np.arange(count) + 0.5) / count - 0.5
    if patch.order == dim or patch.normals is None:
        spread = np.ptp(patch.points, axis=0) > 1e-9 * grid.cell_size
        offsets = (
            np.array(list(itertools.product(*(steps if s else [0] for s in spread)))) * sizes[near, None]
        )
    else:
        tangents = np.linalg.svd(patch.normals[near, None])[2][:, 1:]
        offsets = np.array(list(itertools.product(steps, repeat=dim - 1))) @ tangents * sizes[near, None]
    points = (patch.points[near, None] + offsets * (1.5 if action.kind == "support" else 1)).reshape(-1, dim)
    fine = action.subdivided(
        Patch(points, np.ones(len(points)), patch.order), np.repeat(near, offsets.shape[1])
    )
    within = ((points >= grid.origin - grid.spacing / 2) & (points <= grid.high + grid.spacing / 2)).all(
        axis=1
    )
    return (
        replace(fine, patch=fine.patch.subset(within), vectors=fine.vectors[within]) if within.any() else None
    )


def zoomed(
    model: Model, actions: list[Action], case: str, parent: Solution, centre: Array, columns: Array
) -> Solution:
    """`columns` are the facets of the boundary that the window's rays can meet."""
    coarse = parent.grid
    middle = np.rint((centre - coarse.origin) / coarse.spacing).astype(int)
    low, high = (
        np.maximum(middle - WINDOW[model.dim], 0),
        np.minimum(middle + WINDOW[model.dim], coarse.shape),
    )
    grid = Grid(coarse.origin + low * coarse.spacing, coarse.spacing, tuple((high - low).tolist())).refined(2)
    border, slack = np.zeros(grid.node_shape, bool), grid.spacing / 2
    for axis in range(model.dim):  # where the window ends on the domain's box, the part ends too
        np.moveaxis(border, axis, 0)[0] |= grid.origin[axis] > model.grid.origin[axis] + slack[axis]
        np.moveaxis(border, axis, 0)[-1] |= grid.high[axis] < model.grid.high[axis] - slack[axis]
    border &= cells_to_nodes(
        np.kron(parent.fill[tuple(map(slice, low, high))] > 0, np.ones((2,) * model.dim, bool))
    )
    fill = fill_of(
        columns, grid, nodes_to_cells(border * 1.0) > 0 if border.any() else None, rays=_RAYS[model.dim]
    )
    alive = cells_to_nodes(fill > 0)
    inside = [fine for action in actions if action.case in ("", case) and (fine := _finer(action, grid))]
    conditions = conditions_on(grid, inside, [case], model.modulus, alive)
    start = np.zeros((model.dim, *grid.node_shape))
    start[:, alive] = parent.displacement_at(grid.positions(np.flatnonzero(alive))).T
    start[conditions.restraints.fixed & ~border] = 0
    restraints = replace(conditions.restraints, fixed=conditions.restraints.fixed | border)
    solver = Solver(grid, model.material.poisson_ratio, restraints)
    if not fill.any():
        return parent
    solver.set_stiffness(fill)
    return Solution(
        grid,
        solver.element,
        fill,
        start + solver.solve(conditions.forces[0] - solver.forces(start), 1e-3),
    )
