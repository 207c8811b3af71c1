"""The narrowest member and gap and their checks, the overhanging area, and the length of knife edges."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from getcad.analysis.checks import Check, check
from getcad.errors import place
from getcad.geometry.body import facet_normals, inner_corners
from getcad.geometry.recognition import indexed
from getcad.geometry.search import distances
from getcad.geometry.width import touching_balls
from getcad.model.model import Model
from getcad.model.patches import boundary_patch
from getcad.model.places import vector_of
from getcad.runtime.compiled import Array
from getcad.validation.manufacturability.balls import SLIVER
from getcad.validation.manufacturability.necks import Necks
from getcad.validation.manufacturability.printing import overhangs
from getcad.validation.remedies import more_effort
from getcad.validation.results import Narrowest

_ROUNDING = 0.95
"""Tips and notches have no width, but must admit a ball of this fraction of the minimum size."""
_MAX_UNREACHED = 1e-3
"""The fraction of the material, or of the empty space, that this ball may fail to reach."""
_MAX_POINTS = 250_000
"""The approximate limit on the sample points of the boundary."""
_CORNER, _KNIFE = np.radians(60), np.radians(30)
"""The turn of the normal that makes a convex corner, and the included angle of a knife edge."""
_CHORD_ERROR = 2e-4
"""Arcs are measured on chords, so a hole of exactly the minimum size can be this fraction too small."""


def overhang_area(facets: Array, direction: str) -> float:
    """The area that faces down at less than 45° to the build plate, and does not rest on it."""
    return float(
        np.linalg.norm(facet_normals(facets[overhangs(facets, vector_of(direction, 3), 45)]), axis=1).sum()
    )


def knife_edges(facets: Array) -> float:
    """The total length of the edges at which the material, or the gap beside it, is sharper than 30°."""
    vertices, triangles = indexed(facets)
    normals = facet_normals(vertices[triangles])
    normals /= np.linalg.norm(normals, axis=1, keepdims=True) + 1e-300
    ends = np.sort(np.stack([triangles, np.roll(triangles, -1, axis=1)], axis=2).reshape(-1, 2), axis=1)
    order = np.lexsort(ends.T)
    paired = np.flatnonzero((ends[order[1:]] == ends[order[:-1]]).all(axis=1))
    first, second = order[paired], order[paired + 1]
    sharp = ends[first[(normals[first // 3] * normals[second // 3]).sum(axis=1) < -np.cos(_KNIFE)]]
    return float(np.linalg.norm(vertices[sharp[:, 1]] - vertices[sharp[:, 0]], axis=1).sum())


@dataclass(frozen=True, eq=False)
class Widths:
    """Sample points (n, dim) of a boundary, for widths of the material (`side` -1) or the gaps (+1)."""

    points: Array
    normals: Array
    weights: Array
    """The area (in 2D, the length) that each point represents."""
    on_wall: Array
    """Whether each point lies on one of the problem's walls, which the optimizer cannot move."""
    tree: KDTree
    step: float
    necks: Necks
    tolerance: float

    @classmethod
    def of(cls, boundary: Array, model: Model) -> "Widths":
        rules, dim = model.problem.manufacturing, model.dim
        sizes = [size for size in (rules.min_member, rules.min_hole) if size]
        area = np.linalg.norm(facet_normals(boundary), axis=1).sum()
        step = max(
            min(sizes, default=4 * model.grid.cell_size) / (40 if dim == 2 else 8),
            (area / _MAX_POINTS) ** (1 / (dim - 1)),
        )
        patch = boundary_patch(boundary, step)
        assert patch.normals is not None
        # Keep one point per small cell, however finely the file is meshed there.
        cells = np.floor((patch.points - patch.points.min(axis=0)) / (0.7 * step)).astype(np.int64)
        _, first, slot = np.unique(
            np.ravel_multi_index(tuple(cells.T), cells.max(axis=0) + 1),
            return_index=True,
            return_inverse=True,
        )
        points, slack = patch.points[first], model.tolerance / 20
        on_wall = distances(model.space.walls, points, 2 * slack) < slack
        normals, weights = patch.normals[first], np.bincount(slot, patch.weights)
        necks = Necks.of(boundary, model.space.walls, 4 * step)
        return cls(points, normals, weights, on_wall, KDTree(points), step, necks, model.tolerance)

    def _corners(self, side: int) -> KDTree:
        """The points where the boundary bends on a wall or leaves it and, for material, convex corners."""
        walls = np.flatnonzero(self.on_wall)
        gaps, near = self.tree.query(self.points[walls], 2 * self.points.shape[1] ** 2)
        near = np.minimum(near, len(self.points) - 1)
        folds = ((self.normals[near] * self.normals[walls, None]).sum(axis=2) < 0.96) | ~self.on_wall[near]
        corners = self.points[walls[(folds & (gaps < 2.5 * self.step)).any(axis=1)]]
        if side < 0:
            convex = inner_corners(self.necks.boundary[:, ::-1], self.step, _CORNER) + self.necks.origin
            corners = np.vstack([corners, convex])
        return KDTree(corners)

    def narrowest(self, side: int, largest: float, tip_length: float) -> Narrowest | None:
        """The narrowest place under `largest`, whether the optimizer made it or the problem prescribes it.

        Corners and wedges that run out to an edge have no width, but a sliver longer than `tip_length` has.
        """
        neck = self.necks.narrowest(side, largest, tip_length, self.tolerance)
        return Narrowest(neck[0], tuple(neck[1].tolist())) if neck else None

    def unreached(self, side: int, size: float) -> tuple[float, Narrowest | None]:
        """Estimate the volume on one side that a ball of diameter `size` cannot reach, and the worst place.

        The estimate is Σ depth·area over the points where the ball does not fit, with the depth measured to
        the nearest ball that does. Points near `_corners`, or between two walls, are left out.
        """
        radius, inward = size / 2, side * self.normals
        radii, partners = touching_balls(self.points, inward, self.tree, radius)
        blocked = np.flatnonzero((partners >= 0) & ~(self.on_wall & self.on_wall[partners]))
        # The sharper a wedge is, the further from its corner it is still too narrow for the ball.
        chords = np.linalg.norm(self.points[blocked] - self.points[partners[blocked]], axis=1)
        tapers = np.sqrt(np.maximum(1 - (chords / radii[blocked] / 2) ** 2, 1e-12))
        exempt_radius = np.maximum(size, np.where(tapers > SLIVER, 0.75 * chords / tapers, 0))
        blocked = blocked[self._corners(side).query(self.points[blocked])[0] >= exempt_radius]
        if not len(blocked):
            return 0.0, None
        centres = (self.points + radius * inward)[partners < 0]
        depths = np.clip(KDTree(centres).query(self.points[blocked])[0] - radius, 0, radii[blocked])
        worst = blocked[depths.argmax()]
        return float(depths @ self.weights[blocked]), Narrowest(
            2 * float(radii[worst]), tuple(self.points[worst].tolist())
        )


def _size_check(key: str, side: int, size: float, widths: Widths, total: float, model: Model) -> Check:
    """Check the narrowest width, then the tips or notches. `total` is that side's volume or area."""
    unit, what = model.problem.units, "member" if side < 0 else "gap"
    remedy = more_effort(model.problem, f"lower {key}")
    neck = widths.narrowest(side, 2 * size, size)
    width, finding = 2 * size, f"no {what} is narrower than {2 * size:.4g} {unit}"
    if neck:
        width = size if size * (1 - _CHORD_ERROR) <= neck.width < size else neck.width
        finding = f"the narrowest {what} is {width:.4g} {unit} wide, at {place(neck.position)}"
        if width < size:
            to_walls = distances(model.space.walls, np.array([neck.position]), width)[0]
            if to_walls < 0.51 * width:
                remedy = f"widen it if the domain, a void or a kept solid makes it so; otherwise {remedy}"
            return check(key, width, size, f"{finding}, and {key} is {size:g}", remedy, at_least=True)
    missed, worst = widths.unreached(side, _ROUNDING * size)
    if worst and missed > _MAX_UNREACHED * total:
        width = worst.width
        finding = (
            f"{missed / max(total, 1e-300):.2%} of the {'material' if side < 0 else 'empty space'} lies in "
            f"{'tips' if side < 0 else 'notches'} too sharp for {key} = {size:g}; the worst is "
            f"{width:.3g} {unit} wide, at {place(worst.position)}"
        )
    return check(key, width, size, finding, remedy, at_least=True)


def size_checks(widths: Widths, measure: float, model: Model) -> Iterator[Check]:
    """The checks of `min_member` and `min_hole`, where set. `measure` is the part's volume, or area in 2D."""
    rules, empty = model.problem.manufacturing, model.space.domain.measure - measure
    for key, side, total in (("min_member", -1, measure), ("min_hole", 1, empty)):
        if size := getattr(rules, key):
            yield _size_check(key, side, size, widths, total, model)
