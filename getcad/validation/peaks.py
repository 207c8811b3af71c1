"""The highest stress, found by zooming in on each hot spot until its value settles.

A window around the spot is solved again on cells half the size, with the displacements of the grid before
it on its border. So the boundary is resolved as finely as its curvature needs, at a fixed cost a step.
"""

import itertools
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from getcad.compiled import Array
from getcad.fea.element import von_mises
from getcad.fea.solver import Solver
from getcad.fea.stress import recovered_stresses
from getcad.geometry.part import Part
from getcad.geometry.solid import SolidPart
from getcad.grid import Grid, cells_to_nodes, nodes_to_cells
from getcad.problem.actions import Action
from getcad.problem.conditions import conditions_on
from getcad.problem.model import Model
from getcad.problem.patches import Patch, boundary_patch
from getcad.shapes.body import facet_normals, split_facets
from getcad.shapes.distance import distances
from getcad.shapes.width import touching_balls
from getcad.validation.cutcells import Solution, fill_of
from getcad.validation.results import Peak

_WINDOW = {2: 24, 3: 8}
"""Cells of the coarser grid from a window's centre to its border."""
_MOST_HALVINGS = {2: 7, 3: 5}
_SETTLED = {2: 0.01, 3: 0.03}
_SPOTS = {2: 12, 3: 14}
_NOTCH = 4
"""A grid understates the stress in a notch whose radius is under this many cells."""
_RAYS = {2: 64, 3: 12}
"""Fewer would leave steps in the boundary, each a small notch."""
_SAG = 0.004
"""In cells: how far a facet in a window may be from the smooth surface. Each fold between facets is a corner,
at which the stress would grow without end."""
_CORNER = np.radians(35)


def inner_corners(boundary: Array, step: float, angle: float = _CORNER) -> Array:
    """Points on the sharp inner corners of a boundary, where elasticity has no finite stress."""
    dim = boundary.shape[1]
    normals = facet_normals(boundary)
    normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)
    # A joint is a corner of a segment or an edge of a triangle; two facets share each.
    joints = boundary[:, [[0], [1]] if dim == 2 else [[0, 1], [1, 2], [2, 0]]].reshape(-1, dim - 1, dim)
    middles = joints.mean(axis=1)
    order = np.lexsort(middles.T)
    same = np.flatnonzero((middles[order[:-1]] == middles[order[1:]]).all(axis=1))
    joint, first, second = order[same], order[same] // dim, order[same + 1] // dim
    concave = ((boundary[second].mean(axis=1) - middles[joint]) * normals[first]).sum(axis=1) > 0
    sharp = joints[joint[concave & ((normals[first] * normals[second]).sum(axis=1) < np.cos(angle))]]
    return sharp[:, 0] if dim == 2 else split_facets(sharp, step).mean(axis=1)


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


def _understatement(cells: Array) -> Array:
    """A generous guess at how much higher the true stress is in a notch with a radius of so many cells."""
    return np.clip(_NOTCH / cells, 1, 6) ** 0.5


def _facets_within(boundary: Array, low: Array, high: Array) -> Array:
    count = len(low)
    return boundary[
        ((boundary[..., :count].max(axis=1) >= low) & (boundary[..., :count].min(axis=1) <= high)).all(axis=1)
    ]


@dataclass(frozen=True, eq=False)
class StressSurvey:
    """Stresses are in the problem's units."""

    model: Model
    part: Part | None
    """What the boundary is a mesh of, if that is a design."""
    boundary: Array
    actions: list[Action]
    points: Array
    """On the boundary, clear of supports and point loads."""
    radii: Array
    """Of the notch that each point lies in, up to _NOTCH cells."""
    corners: KDTree

    @classmethod
    def of(
        cls, model: Model, part: Part | None, boundary: Array, actions: list[Action], grid: Grid
    ) -> "StressSurvey":
        patch = boundary_patch(boundary, grid.cell_size)
        order = np.argsort(-patch.weights, kind="stable")  # the normal of a sliver is not to be trusted
        patch = patch.subset(
            order[np.unique(grid.refined(3).nearest_nodes(patch.points[order]), return_index=True)[1]]
        )
        assert patch.normals is not None
        tree = KDTree(patch.points)
        radii = touching_balls(patch.points, patch.normals, tree, _NOTCH * grid.cell_size)[0]
        tight = np.flatnonzero(radii < _NOTCH * grid.cell_size)
        radii[tight] = np.median(radii[tree.query(patch.points[tight], min(3, len(radii)))[1]], axis=1)
        clear = ~model.near(patch.points, singular_only=False)
        clear |= not clear.any()
        # Only the problem's own walls make true corners. A fold elsewhere is a small fillet, seen as facets.
        folds = inner_corners(boundary, grid.cell_size)
        corners = KDTree(folds[distances(model.space.walls, folds, model.tolerance) < model.tolerance / 4])
        return cls(model, part, boundary, actions, patch.points[clear], radii[clear], corners)

    def _at_corner(self, points: Array) -> Array:
        reach = 1.5 * self.model.grid.cell_size
        return self.corners.query(points, distance_upper_bound=reach)[0] < reach

    def _zoomed(self, parent: Solution, case: str, centre: Array, columns: Array) -> Solution:
        model, coarse = self.model, parent.grid
        middle = np.rint((centre - coarse.origin) / coarse.spacing).astype(int)
        low, high = (
            np.maximum(middle - _WINDOW[model.dim], 0),
            np.minimum(middle + _WINDOW[model.dim], coarse.shape),
        )
        grid = Grid(
            coarse.origin + low * coarse.spacing, coarse.spacing, tuple((high - low).tolist())
        ).refined(2)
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
        actions = [fine for a in self.actions if a.case in ("", case) and (fine := _finer(a, grid))]
        conditions = conditions_on(grid, actions, [case], model.modulus, alive)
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

    def _highest(
        self, solution: Solution, centre: Array, nearby: Array, at_corner: bool
    ) -> tuple[float, Array]:
        grid = solution.grid
        reach = 0.4 * _WINDOW[grid.dim] * grid.cell_size
        for longest in (16, 4, 1):  # large facets are cut down in stages, dropping what lies far away
            nearby = split_facets(
                _facets_within(nearby, centre - reach, centre + reach), longest * grid.cell_size
            )
        points = nearby.mean(axis=1)
        points = points[np.unique(grid.refined(2).nearest_nodes(points), return_index=True)[1]]
        usable = (np.linalg.norm(points - centre, axis=1) <= reach) & ~self.model.near(
            points, singular_only=False
        )
        points = np.vstack([centre, points[usable & (at_corner | ~self._at_corner(points))]])
        stress = von_mises(
            recovered_stresses(grid, solution.element, solution.displacement, solution.fill, points)
        )
        return float(stress.max()) / self.model.thickness, points[stress.argmax()]

    def follow(
        self,
        solution: Solution,
        case: str,
        centre: Array,
        at_corner: bool = False,
        enough: float = 0,
    ) -> Peak:
        """Zoom in on one spot. It is given up once it is clear that it stays below `enough`."""
        dim, reach = self.model.dim, 2 * _WINDOW[self.model.dim] * solution.grid.cell_size
        columns = _facets_within(self.boundary, centre[:-1] - reach, centre[:-1] + reach)
        value, centre = self._highest(solution, centre, columns, at_corner)
        values = [value]
        for _ in range(2 if at_corner else _MOST_HALVINGS[dim]):
            if isinstance(self.part, SolidPart):
                cell = solution.grid.cell_size
                columns = self.part.rounded(columns, centre, _WINDOW[dim] * cell, _SAG * cell)
            solution = self._zoomed(solution, case, centre, columns)
            value, centre = self._highest(solution, centre, columns, at_corner)
            values.append(value)
            growth = value / max(values[-2], 1e-300) - 1
            if abs(growth) <= _SETTLED[dim] and (len(values) > 2 or dim == 3):
                return Peak(value, tuple(centre.tolist()), "converged", tuple(values))
            if value * (1 + 2 * abs(growth)) < enough:
                break
        if at_corner and growth > 0:  # the refined values say only how fine the grid was
            return Peak(values[0], tuple(centre.tolist()), "singular", tuple(values))
        return Peak(value, tuple(centre.tolist()), "unconverged", tuple(values))

    def spots(self, solution: Solution, case: str, count: int | None = None) -> list[Peak]:
        """The peaks at the hottest separate places, highest first. The worst sharp corner is among them."""
        rough, at_corner = solution.stress_at(self.points), self._at_corner(self.points)
        peaks, open_ = list[Peak](), ~at_corner
        # Averaging hides the peaks of small radii, so the upper part of the ranking is redone with the fit.
        top = np.flatnonzero(open_)[np.argsort(-rough[open_])[:6000]]
        fitted = recovered_stresses(
            solution.grid, solution.element, solution.displacement, solution.fill, self.points[top]
        )
        ranking = rough.copy()
        ranking[top] = np.maximum(von_mises(fitted), rough[top])
        ranking *= _understatement(self.radii / solution.grid.cell_size)
        while open_.any() and len(peaks) < (count or _SPOTS[self.model.dim]):
            best = np.flatnonzero(open_)[ranking[open_].argmax()]
            highest = 0.0 if count else max((peak.von_mises for peak in peaks), default=0.0)
            if ranking[best] / self.model.thickness < 0.75 * highest:
                break
            peaks.append(self.follow(solution, case, self.points[best], enough=highest))
            open_ &= (
                np.linalg.norm(self.points - self.points[best], axis=1)
                > 0.45 * _WINDOW[self.model.dim] * solution.grid.cell_size
            )
        if at_corner.any():
            peaks.append(
                self.follow(solution, case, self.points[at_corner][rough[at_corner].argmax()], at_corner=True)
            )
        return sorted(peaks, key=lambda peak: -peak.von_mises)
