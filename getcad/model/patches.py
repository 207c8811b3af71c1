"""Patches: the region of a load, support or spring, as weighted points that are tied to no mesh."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import shapely

from getcad.errors import InputError
from getcad.geometry.body import Body, facet_normals, middles_of, split_facets
from getcad.geometry.grid import Grid, corner_offsets
from getcad.model.holes import wall_facets
from getcad.model.places import faces_of_kept
from getcad.model.regions import body_of, box_body
from getcad.model.space import Space
from getcad.problem.schema import AXES, Problem, Where
from getcad.runtime.compiled import Array

_SLACK = 2e-4
"""How far outside the domain a region may lie, as a fraction of the diagonal. Drawings round coordinates."""


@dataclass(frozen=True, eq=False)
class Patch:
    """A region as integration points (n, dim) with their weights."""

    points: Array
    weights: Array
    """(n,): the length, area or volume that each point stands for."""
    order: int
    """The region's dimension: 0 for a point, 1 for a line, 2 for a surface, 3 for a volume."""
    normals: Array | None = None
    """(n, dim): the outward unit normals, if the patch lies on the boundary."""
    facets: Array | None = None
    """The surface (in 2D, the curve) that the points sample. It may extend beyond the design space."""
    body: Body | None = None
    """The volume that the points sample. It too may extend beyond the design space."""

    @property
    def shares(self) -> Array:
        """(n,): the weights as fractions of their sum."""
        return self.weights / self.weights.sum()

    @property
    def centre(self) -> Array:
        return self.shares @ self.points

    @property
    def is_singular(self) -> bool:
        """Whether it is a point, or a line in 3D. A force on either gives an infinite displacement."""
        return self.order < self.points.shape[1] - 1

    def subset(self, keep: Array) -> "Patch":
        normals = None if self.normals is None else self.normals[keep]
        return replace(self, points=self.points[keep], weights=self.weights[keep], normals=normals)

    def mirrored(self, axis: int, at: float) -> "Patch":
        sign = 1 - 2 * np.eye(self.points.shape[1])[axis]
        return replace(
            self,
            points=self.points * sign + (1 - sign) * at,
            normals=None if self.normals is None else self.normals * sign,
            facets=None if self.facets is None else self.facets[:, ::-1] * sign + (1 - sign) * at,
            body=self.body and self.body.mirrored(axis, at),
        )


def _lattice(origin: Array, edges: Array, step: float) -> tuple[Array, Array]:
    """The midpoints and sizes of cells up to `step` wide in a parallelepiped with 0 to 3 edge vectors."""
    lengths = np.linalg.norm(edges, axis=1)
    points = origin[None]
    for edge, length in zip(edges, lengths):
        count = 2 * int(np.ceil(length / step / 2 - 1e-6)) or 2
        points = (points[:, None] + ((np.arange(count) + 0.5) / count)[:, None] * edge).reshape(
            -1, len(origin)
        )
    return points, np.full(len(points), lengths.prod() / len(points))


def _flat_patch(points: Array, weights: Array, edges: Array, space: Space) -> Patch:
    """The patch of the points that lie in the design space. Those with material on one side get normals."""
    slack = _SLACK * space.diagonal
    patch = Patch(points, weights, len(edges)).subset(space.allowed.touches(points, slack))
    if patch.order != space.dim - 1 or not len(patch.points):
        return patch
    normal = facet_normals(np.vstack([np.zeros(space.dim), edges])[None])[0]
    normal /= np.linalg.norm(normal)
    ahead, behind = (space.allowed.contains(patch.points + side * 2 * slack * normal) for side in (1, -1))
    outward = behind.astype(float) - ahead
    return replace(patch, normals=outward[:, None] * normal) if outward.any() else patch


def _parallelogram(origin: Array, edges: Array, space: Space, step: float) -> Patch:
    patch = _flat_patch(*_lattice(origin, edges, step), edges, space)
    if len(edges) != space.dim - 1:
        return patch
    corners = origin + corner_offsets(len(edges)) @ edges
    return replace(patch, facets=corners[[[0, 1]] if len(edges) == 1 else [[0, 2, 3], [0, 3, 1]]])


def flat_polygon(key: str, corners: Array, space: Space, step: float) -> Patch:
    """The patch of a flat polygon in 3D."""
    centre = corners.mean(axis=0)
    _, spread, axes = np.linalg.svd(corners - centre)
    outline = shapely.Polygon((corners - centre) @ axes[:2].T)
    if spread[2] > 1e-4 * spread[0] or not outline.is_valid:
        raise InputError(f"{key}: the polygon is not flat or crosses itself; list coplanar corners in order")
    low, high = np.reshape(outline.bounds, (2, 2))
    local, weights = _lattice(low, np.diag(high - low), min(step, (high - low).min() / 16))
    inside = shapely.contains_xy(outline, *local.T)
    weights = weights[inside] * outline.area / weights[inside].sum()
    triangles = shapely.get_coordinates(shapely.constrained_delaunay_triangles(outline)).reshape(-1, 4, 2)
    patch = _flat_patch(centre + local[inside] @ axes[:2], weights, axes[:2], space)
    return replace(patch, facets=centre + triangles[:, :3] @ axes[:2])


def boundary_patch(facets: Array, step: float) -> Patch:
    """A patch with a point at the centroid of each facet, once they are split to about `step` apart."""
    facets = split_facets(facets, step * (facets.shape[1] - 1))
    normals = facet_normals(facets)
    sizes = np.linalg.norm(normals, axis=1)
    real = sizes > 0
    facets = facets[real]
    return Patch(
        middles_of(facets), sizes[real], facets.shape[1] - 1, normals[real] / sizes[real, None], facets
    )


def _box_side(lattice: Patch, axis: int, at: float, space: Space, step: float) -> Patch:
    """The design space's facets on a side of its bounding box, or the `lattice` if that has their exact area.
    The lattice alone can miss a small face."""
    facets = space.allowed.facets
    facets = facets[(np.abs(facets[..., axis] - at) < 1e-6 * space.diagonal).all(axis=1)]
    area = np.linalg.norm(facet_normals(facets), axis=1).sum()
    if not area or np.isclose(lattice.weights.sum(), area, rtol=1e-6, atol=0):
        return lattice
    return boundary_patch(facets, step)


def even_patch(facets: Array, step: float) -> Patch:
    """As `boundary_patch`, but in 3D the points are merged to about `step` apart, however fine the facets."""
    patch = boundary_patch(facets, step)
    assert patch.normals is not None
    if patch.order < 2:
        return patch
    boxes = np.column_stack(
        [(patch.points - patch.points.min(axis=0)) // step, np.rint(1.4 * patch.normals) + 1]
    ).astype(int)
    group = np.unique(np.ravel_multi_index(tuple(boxes.T), boxes.max(axis=0) + 1), return_inverse=True)[1]
    weights = np.bincount(group, patch.weights)
    middles = (
        np.column_stack([np.bincount(group, patch.weights * x) for x in patch.points.T]) / weights[:, None]
    )
    order = np.lexsort([np.linalg.norm(patch.points - middles[group], axis=1), group])
    chosen = order[np.searchsorted(group[order], np.arange(len(weights)))]
    return Patch(patch.points[chosen], weights, 2, patch.normals[chosen])


def _in_body(body: Body, space: Space, step: float, on_boundary: bool) -> Patch:
    """The volume that a body shares with the design space or, if none, the boundary that it touches."""
    shared, slack = body & space.allowed, _SLACK * space.diagonal
    if (
        not on_boundary
        and shared.measure > slack * np.linalg.norm(facet_normals(shared.facets), axis=1).sum()
    ):
        low, high = shared.bounds
        grid = Grid.spanning(
            low, high, tuple(np.maximum(np.ceil((high - low) / (1.5 * step)), 4).astype(int))
        )
        coverage = shared.coverage(grid).ravel()
        cells = np.flatnonzero(coverage)
        # A body cut to the design space would share faces with the part, which booleans turn into slivers.
        body &= box_body(space.bounds[0] - slack, space.bounds[1] + slack)
        return Patch(
            grid.centres().positions(cells), coverage[cells] * grid.cell_volume, space.dim, body=body
        )
    facets, (low, high) = space.allowed.facets, body.bounds
    near = ((facets.max(axis=1) >= low - slack) & (facets.min(axis=1) <= high + slack)).all(axis=1)
    patch = boundary_patch(facets[near], step)
    assert patch.facets is not None
    touched = body.touches(patch.points, slack)
    return replace(patch.subset(touched), facets=patch.facets[touched])


def _sample(key: str, where: Where, problem: Problem, space: Space, step: float, on_boundary: bool) -> Patch:
    """The patch of a `where`, by its form. It may be empty."""
    if features := faces_of_kept(key, where, space.bodies, space.allowed, problem.units):
        return boundary_patch(
            split_facets(np.concatenate([face.facets for face in features]), 2 * step), step
        )
    if where.point or where.line:
        ends = np.array(where.line or [where.point])
        outside = (ends < space.bounds[0] - _SLACK * space.diagonal) | (
            ends > space.bounds[1] + _SLACK * space.diagonal
        )
        if where.point and outside.any():
            axis = int(outside.argmax())
            text = ", ".join(f"{value:g}" for value in where.point)
            raise InputError(
                f"{key}: point [{text}] is outside the domain ({space.extent_text().split(', ')[axis]})"
            )
        edges = np.diff(ends, axis=0)
        edges = edges[edges.any(axis=1)]
        return _parallelogram(ends[0], edges, space, step)
    if where.face or where.box:
        low, high = space.bounds.copy()
        if where.face:
            axis = AXES.index(where.face[0])
            low[axis] = high[axis] = space.bounds[int(where.face.endswith("max")), axis]
        elif where.box:
            low, high = (
                np.maximum(low, np.min(where.box, axis=0)),
                np.minimum(high, np.max(where.box, axis=0)),
            )
        if (high < low - _SLACK * space.diagonal).any():
            return Patch(np.zeros((0, space.dim)), np.zeros(0), 0)
        edges = np.diag(high - low)[high - low > _SLACK * space.diagonal]
        if len(edges) < space.dim:
            patch = _parallelogram(low, edges, space, step)
            return _box_side(patch, axis, low[axis], space, step) if where.face else patch
    if where.polygon and len(where.polygon[0]) == 3:
        return flat_polygon(key, np.array(where.polygon), space, step)
    wall = wall_facets(where, space.allowed, step)
    if wall is not None:
        return boundary_patch(wall, step)
    return _in_body(body_of(key, where, problem, space.bounds), space, step, on_boundary)


def with_fringe(patch: Patch, space: Space, step: float) -> Patch:
    """A flat patch, with points of zero weight added just beyond the edge of the design space.

    A support must fix all nodes of the grid cells that it cuts there, or they open like a crack.
    """
    flat = np.ptp(patch.points, axis=0) < 1e-9 * space.diagonal
    if patch.order != space.dim - 1 or flat.sum() != 1 or patch.normals is None:
        return patch
    shifts = np.array(
        list(itertools.product(*([0] if fixed else [-2 * step, 0, 2 * step] for fixed in flat)))
    )
    points, source = (
        (patch.points[:, None] + shifts).reshape(-1, space.dim),
        np.arange(len(patch.points)).repeat(len(shifts)),
    )
    beyond = ((points >= space.bounds[0]) & (points <= space.bounds[1]) | flat).all(axis=1)
    beyond[beyond] = ~space.allowed.contains(
        points[beyond] - _SLACK * space.diagonal * patch.normals[source[beyond]]
    )
    normals = np.vstack([patch.normals, patch.normals[source[beyond]]])
    points, weights = (
        np.vstack([patch.points, points[beyond]]),
        np.append(patch.weights, np.zeros(beyond.sum())),
    )
    return replace(patch, points=points, weights=weights, normals=normals)


def select(
    key: str, where: Where, problem: Problem, space: Space, step: float, on_boundary: bool = False
) -> Patch:
    """The patch of a `where`, with points about `step` apart.

    With `on_boundary`, a volume selects the design space's boundary inside it.
    """
    patch = _sample(key, where, problem, space, step, on_boundary)
    if not len(patch.points):
        raise InputError(
            f"{key}: selects nothing, it lies in a void or outside the domain ({space.extent_text()})"
        )
    return patch


def footprint(
    patch: Patch,
    touches: Callable[[Array, float], Array],
    radius: float | Array,
    slack: float,
    across: int = 5,
) -> tuple[Array, Array]:
    """Spread each point over the material within a radius. Returns the samples and each one's source index.

    Samples come in opposite pairs, which keeps the line of action, except at a corner, which has no pairs.
    """
    dim = patch.points.shape[1]
    offsets = np.array(list(itertools.product(np.linspace(-1, 1, across), repeat=dim)))
    offsets = offsets[np.linalg.norm(offsets, axis=1) <= 1]
    points = patch.points[:, None] + offsets * np.reshape(radius, (-1, 1, 1))
    inside = touches(points.reshape(-1, dim), slack).reshape(points.shape[:2])
    inside[:, len(offsets) // 2] = True
    paired = inside & inside[:, ::-1]
    source, offset = np.nonzero(
        np.where(paired.sum(axis=1, keepdims=True) > (across - 1) * patch.order + 1, paired, inside)
    )
    return points[source, offset], source
