"""The highest stress, found by zooming in on each hot spot until its value settles.

Each step halves the cells in a window, so the boundary is resolved as finely as its curvature needs.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.spatial import KDTree

from getcad.compiled import Array
from getcad.fea.element import von_mises
from getcad.fea.stress import recovered_stresses
from getcad.geometry.part import Part
from getcad.geometry.solid import SolidPart
from getcad.grid import Grid
from getcad.problem.actions import Action
from getcad.problem.model import Model
from getcad.problem.patches import boundary_patch
from getcad.shapes.body import split_facets
from getcad.validation.cutcells import Solution
from getcad.validation.notches import notch_radii, true_corners
from getcad.validation.results import Peak
from getcad.validation.windows import WINDOW, zoomed

_MOST_HALVINGS = {2: 7, 3: 5}
_SETTLED = {2: 0.01, 3: 0.03}
_SPOTS = {2: (5, 12), 3: (5, 16)}
"""How many places are followed for their stress as it stands, and how many as notches."""
_COVERED = 0.45
"""The share of a window that is searched, and within which no other spot is followed."""
_NOTCH = 6
"""In cells: the largest radius that is sought among facets."""
_SAG = 0.004
"""In cells: how far a facet in a window may be from the smooth surface. Each fold between facets is a corner,
at which the stress would grow without end."""

_Kind = Literal["plain", "notch", "corner"]


def _understatement(cells: Array) -> Array:
    """How much higher the true stress can be in a notch with a radius of so many cells.

    It is fitted to a bad case, a saddle on the rim of a thin wall.
    """
    return np.minimum(1 + (2.6 / cells) ** 1.5, 3)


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
    """Of the hollow that each point lies in."""
    tree: KDTree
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
        radii = notch_radii(patch, part, _NOTCH * grid.cell_size)
        clear = ~model.near(patch.points, singular_only=False)
        clear |= not clear.any()
        corners = KDTree(true_corners(model, boundary, patch.points, grid.cell_size))
        points = patch.points[clear]
        return cls(model, part, boundary, actions, points, radii[clear], KDTree(points), corners)

    def _at_corner(self, points: Array) -> Array:
        reach = 1.5 * self.model.grid.cell_size
        return self.corners.query(points, distance_upper_bound=reach)[0] < reach

    def _highest(
        self, solution: Solution, centre: Array, nearby: Array, kind: _Kind, share: float
    ) -> tuple[float, float, Array]:
        """The stress at the most promising point near a centre, how high it may yet be, and the point.

        `share` is of the cells of a window, counted on the solution's own grid.
        """
        grid = solution.grid
        reach = share * WINDOW[grid.dim] * grid.cell_size
        for longest in (16, 4, 1):  # large facets are cut down in stages, dropping what lies far away
            nearby = split_facets(
                _facets_within(nearby, centre - reach, centre + reach), longest * grid.cell_size
            )
        points = nearby.mean(axis=1)
        points = points[np.unique(grid.refined(2).nearest_nodes(points), return_index=True)[1]]
        usable = (np.linalg.norm(points - centre, axis=1) <= reach) & ~self.model.near(
            points, singular_only=False
        )
        points = np.vstack([centre, points[usable & ((kind == "corner") | ~self._at_corner(points))]])
        stress = von_mises(
            recovered_stresses(grid, solution.element, solution.displacement, solution.fill, points)
        )
        stress /= self.model.thickness
        radii = self.radii[self.tree.query(points)[1]] if kind == "notch" else np.full(len(points), np.inf)
        bounds = stress * _understatement(radii / grid.cell_size)
        best = bounds.argmax()
        return float(stress[best]), float(bounds[best]), points[best]

    def follow(self, solution: Solution, case: str, centre: Array, kind: _Kind, enough: float = 0) -> Peak:
        """Zoom in on one spot. It is given up once it is clear that it stays below `enough`."""
        dim, reach = self.model.dim, 2 * WINDOW[self.model.dim] * solution.grid.cell_size
        columns = _facets_within(self.boundary, centre[:-1] - reach, centre[:-1] + reach)
        value, _, centre = self._highest(solution, centre, columns, kind, _COVERED / 4)
        values, share = [value], _COVERED if kind == "corner" else 2 * _COVERED
        for _ in range(2 if kind == "corner" else _MOST_HALVINGS[dim]):
            if isinstance(self.part, SolidPart):
                cell = solution.grid.cell_size
                columns = self.part.rounded(columns, centre, WINDOW[dim] * cell, _SAG * cell)
            solution = zoomed(self.model, self.actions, case, solution, centre, columns)
            value, bound, centre = self._highest(solution, centre, columns, kind, share)
            values.append(value)
            growth = value / max(values[-2], 1e-300) - 1
            if abs(growth) <= _SETTLED[dim] and (len(values) > 2 or (dim == 3 and kind != "notch")):
                return Peak(value, tuple(centre.tolist()), "converged", tuple(values))
            if max(bound, value * (1 + 2 * abs(growth))) < enough:
                break
        if kind == "corner" and growth > 0:  # the refined values say only how fine the grid was
            return Peak(values[0], tuple(centre.tolist()), "singular", tuple(values))
        return Peak(value, tuple(centre.tolist()), "unconverged", tuple(values))

    def _alike(self, solution: Solution, point: Array) -> Array:
        """A point, and its images in the design's planes of symmetry where the stress is the same."""
        mirrors = self.model.mirrors
        images = mirrors.centre + (point - mirrors.centre) * mirrors.signs
        stress = solution.stress_at(images)
        return images[np.abs(stress - stress[0]) <= 0.01 * stress[0]]

    def spots(self, solution: Solution, case: str, count: int = 0) -> list[Peak]:
        """The peaks at the hottest separate places, highest first. The worst sharp corner is among them.

        The first `count` places of each kind are followed to the end, even if others are higher. A later one
        is given up, and left out, once it cannot be the highest.
        """
        grid, rough, at_corner = solution.grid, solution.stress_at(self.points), self._at_corner(self.points)
        # Averaging hides the peaks of small radii, so the upper part of the ranking is redone with the fit.
        top = np.flatnonzero(~at_corner)[np.argsort(-rough[~at_corner])[:6000]]
        fitted = recovered_stresses(
            grid, solution.element, solution.displacement, solution.fill, self.points[top]
        )
        plain = np.where(at_corner, -1.0, rough)
        plain[top] = np.maximum(von_mises(fitted), rough[top])
        # Notches have a ranking of their own, or many that only might be high would crowd out one that is.
        boost = _understatement(self.radii / grid.cell_size)
        notches = np.where(boost > 1.1, plain * boost, -1)
        peaks, kinds = list[Peak](), list[_Kind](["plain", "notch"])
        for kind, ranking, most in zip(kinds, (plain, notches), _SPOTS[grid.dim]):
            for place in range(max(count, most)):
                best, highest = ranking.argmax(), max((peak.von_mises for peak in peaks), default=0.0)
                enough = 0.0 if place < count else highest
                if ranking[best] / self.model.thickness < (0.75 if kind == "plain" else 1) * enough:
                    break
                if (peak := self.follow(solution, case, self.points[best], kind, enough)).von_mises >= enough:
                    peaks.append(peak)
                apart = _COVERED * WINDOW[grid.dim] * grid.cell_size
                for near in self.tree.query_ball_point(self._alike(solution, self.points[best]), apart):
                    ranking[near] = -1
        if at_corner.any():
            peaks.append(
                self.follow(solution, case, self.points[at_corner][rough[at_corner].argmax()], "corner")
            )
        return sorted(peaks, key=lambda peak: -peak.von_mises)
