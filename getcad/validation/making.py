"""What a workshop asks: the narrowest member and gap, and how much overhangs."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from getcad.compiled import Array
from getcad.problem.model import Model
from getcad.problem.patches import boundary_patch
from getcad.readers import place
from getcad.shapes.body import facet_normals
from getcad.shapes.distance import distances
from getcad.shapes.width import touching_balls
from getcad.validation.results import Check, Narrowest, check

BALL = 0.95
"""The diameter of the ball that must fit, as a share of the minimum size."""
_MOST_LOST = 1e-3
_MOST_POINTS = 250_000
_FACING = -0.8
"""Two sides of a member, or of a gap, have normals whose cosine is below this."""


def overhang_area(facets: Array, direction: str) -> float:
    """The area that faces down by more than 45° from a wall, and does not rest on the build plate."""
    axis, up = "xyz".index(direction[-1]), -1 if direction[0] == "-" else 1
    normals, heights = facet_normals(facets), up * facets[:, :, axis]
    areas = np.linalg.norm(normals, axis=1)
    lifted = heights.max(axis=1) > heights.min() + 1e-6 * np.ptp(heights)
    return float(areas[(-up * normals[:, axis] > np.sqrt(0.5) * (1 + 1e-6) * areas) & lifted].sum())


@dataclass(frozen=True, eq=False)
class Widths:
    """A shape's boundary as points, measured from one side at a time: -1 is the material, +1 the gaps."""

    points: Array
    normals: Array
    weights: Array
    given: Array
    """Marks the points on the problem's own walls, which the optimizer cannot move."""
    tree: KDTree
    step: float

    @classmethod
    def of(cls, boundary: Array, model: Model) -> "Widths":
        making, dim = model.problem.manufacturing, model.dim
        sizes = [size for size in (making.min_member, making.min_hole) if size]
        area = np.linalg.norm(facet_normals(boundary), axis=1).sum()
        step = max(
            min(sizes, default=4 * model.grid.cell_size) / (40 if dim == 2 else 8),
            (area / _MOST_POINTS) ** (1 / (dim - 1)),
        )
        patch = boundary_patch(boundary, step)
        assert patch.normals is not None
        # One point a small cell is enough, however finely the file is meshed there.
        cells = np.floor((patch.points - patch.points.min(axis=0)) / (0.7 * step)).astype(np.int64)
        _, first, slot = np.unique(
            np.ravel_multi_index(tuple(cells.T), cells.max(axis=0) + 1),
            return_index=True,
            return_inverse=True,
        )
        points, slack = patch.points[first], model.tolerance / 20
        given = distances(model.space.walls, points, 2 * slack) < slack
        return cls(
            points, patch.normals[first], np.bincount(slot, patch.weights), given, KDTree(points), step
        )

    def _corners(self) -> KDTree:
        """Where the boundary folds on one of the problem's walls: its true corners."""
        walls = np.flatnonzero(self.given)
        gaps, near = self.tree.query(self.points[walls], 2 * self.points.shape[1] ** 2)
        near = np.minimum(near, len(self.points) - 1)
        folds = ((self.normals[near] * self.normals[walls, None]).sum(axis=2) < 0.96) | ~self.given[near]
        return KDTree(self.points[walls[(folds & (gaps < 2.5 * self.step)).any(axis=1)]])

    def narrowest(self, side: int, largest: float, clearance: float) -> Narrowest | None:
        """The least distance between two sides that face each other, clear of true corners."""
        clear = np.flatnonzero(
            self._corners().query(self.points, distance_upper_bound=clearance)[0] >= clearance
        )
        for radius in largest / np.array([16, 4, 2]):  # small balls are much quicker to place
            radii, partners = touching_balls(
                self.points[clear], side * self.normals[clear], self.tree, radius
            )
            facing = (partners >= 0) & ((self.normals[clear] * self.normals[partners]).sum(axis=1) < _FACING)
            if facing.any():
                least = np.flatnonzero(facing)[radii[facing].argmin()]
                centre = self.points[clear[least]] + side * radii[least] * self.normals[clear[least]]
                return Narrowest(2 * float(radii[least]), tuple(centre.tolist()))
        return None

    def lost(self, side: int, size: float) -> tuple[float, Array]:
        """About how much of that side a ball of this diameter cannot reach, and the worst place."""
        radius, inward = size / 2, side * self.normals
        radii, partners = touching_balls(self.points, inward, self.tree, radius)
        clear = self._corners().query(self.points, distance_upper_bound=size)[0] >= size
        blocked = np.flatnonzero((partners >= 0) & clear & ~(self.given & self.given[partners]))
        centres = (self.points + radius * inward)[partners < 0]
        depths = np.clip(KDTree(centres).query(self.points[blocked])[0] - radius, 0, radii[blocked])
        amounts = depths * self.weights[blocked]
        return float(amounts.sum()), self.points[blocked[depths.argmax()] if len(blocked) else 0]


def size_checks(widths: Widths, measure: float, model: Model) -> Iterator[Check]:
    making, empty = model.problem.manufacturing, model.space.domain.measure - measure
    for key, side, whole, what in (
        ("min_member", -1, measure, "material"),
        ("min_hole", 1, empty, "empty space"),
    ):
        if size := getattr(making, key):
            lost, where = widths.lost(side, BALL * size)
            share = lost / max(whole, 1e-300)
            finding = f"{share:.3%} of the {what} is narrower than {BALL * size:.3g} {model.problem.units}"
            cure = (
                f"the worst place is {place(where)}. Raise optimize.max_iterations or volume_fraction, or "
                f"lower {key}"
            )
            yield check(key, share, _MOST_LOST, finding, cure)
