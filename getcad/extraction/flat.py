"""A part of constant cross-section: a sheet in 2D, or an extrusion in 3D."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from manifold3d import triangulate

from getcad.errors import GeometryError, InputError
from getcad.extraction import cleanup
from getcad.extraction.contour import level_polygon
from getcad.extraction.copies import with_exact_copies
from getcad.extraction.precision import fits_single, single, ulp_of
from getcad.extraction.profile import Profile, polygon_of, profile_of
from getcad.gaussians.ensemble import Ensemble
from getcad.gaussians.level_set import Level
from getcad.geometry.area import Area, polygons_of, rings_of
from getcad.geometry.cycle import Cycle
from getcad.geometry.polyline import curves_of
from getcad.geometry.shadow import across
from getcad.model.boundary_conditions.support import Support
from getcad.model.model import Model
from getcad.readers.outlines import area_of
from getcad.runtime.compiled import Array


@dataclass(frozen=True, eq=False)
class FlatPart:
    """The cleaned cross-section `area`, within the design space `allowed`, extruded over `span`."""

    area: Area
    allowed: Area
    axis: int
    """The axis of the extrusion. The area's coordinates are the next two axes, in cyclic order."""
    span: tuple[float, float]
    tolerance: float
    removed: list[cleanup.Removed]
    level: Level
    """The level set of the 2D Gaussians in the plane of the area."""
    filled: Area
    cut: Area
    """`filled` is what cleaning added to the area, and `cut` is what it removed."""
    has_stress_limit: bool = False
    """If set, curves fit more closely: a ripple within the tolerance can add 3% to a fillet's stress."""
    cycle: Cycle | None = None
    is_straightened: bool = False
    """If set, lines and arcs took the place of `level`."""

    @property
    def volume(self) -> float:
        return self.area.measure * (self.span[1] - self.span[0])

    @cached_property
    def profile(self) -> Profile:
        fitted = profile_of(self.area, self.tolerance, self.allowed, 0.08 if self.has_stress_limit else 0.5)
        return with_exact_copies(fitted, self.cycle, self.tolerance) if self.cycle else fitted

    @property
    def chord_error(self) -> float:
        """The chord error for faceting the profile, small enough to keep its area to 0.1%."""
        return min(self.tolerance / 8, 1e-3 * self.area.measure / self.area.polygon.length)

    @cached_property
    def mesh(self) -> tuple[Array, Array]:
        """The vertices (n, 3) and triangles (m, 3) of the extruded profile."""
        polygon, (low, high) = polygon_of(self.profile, self.chord_error), self.span
        bounds = np.column_stack([self.area.bounds, self.span])
        if fits_single(bounds, self.tolerance):
            # Round to single precision before triangulating, so that no triangle degenerates in the STL.
            polygon = shapely.transform(polygon.simplify(4 * ulp_of(self.area.bounds)), single)
            low, high = single(np.array(self.span))
        else:
            polygon = polygon.simplify(4 * ulp_of(np.ptp(self.area.bounds, axis=0)))
        return extruded_mesh(polygon, self.axis, (low, high))


def extruded_mesh(
    polygon: shapely.MultiPolygon, axis: int, span: tuple[float, float], slivers: bool = False
) -> tuple[Array, Array]:
    """The vertices and triangles of a prism. The caps are Delaunay, unless `slivers` allows a faster way."""
    if slivers:
        rings = [np.array(ring[:-1]) for ring in rings_of(polygon)]
        corners = np.concatenate(rings)[triangulate(rings, allow_convex=False)]
    else:
        caps = shapely.orient_polygons(shapely.get_parts(shapely.constrained_delaunay_triangles(polygon)))
        corners = shapely.get_coordinates(caps).reshape(-1, 4, 2)[:, :3]
    sides = np.concatenate([np.stack([ring[:-1], ring[1:]], axis=1) for ring in rings_of(polygon)])
    flat = np.vstack([corners.reshape(-1, 2), sides.reshape(-1, 2)])
    distinct, index = np.unique(flat.view(complex).ravel(), return_inverse=True)
    points = distinct.view(float).reshape(-1, 2)
    cap, (a, b), top = (
        index[: 3 * len(corners)].reshape(-1, 3),
        index[3 * len(corners) :].reshape(-1, 2).T,
        len(points),
    )
    triangles = np.vstack(
        [cap[:, ::-1], cap + top, np.column_stack([a, b, b + top]), np.column_stack([a, b + top, a + top])]
    )
    vertices = np.vstack([np.column_stack([points, np.full(top, height)]) for height in span])
    return np.roll(vertices, axis + 1, axis=1), triangles


def section_of(ensemble: Ensemble, axis: int) -> Ensemble:
    """The 2D Gaussians that are the cross-sections of 3D Gaussians extruded along `axis`."""
    eigenvalues, directions = np.linalg.eigh(
        across(across(ensemble.precisions, axis).transpose(0, 2, 1), axis)
    )
    return Ensemble(
        across(ensemble.means, axis),
        eigenvalues**-0.5,
        np.arctan2(directions[:, 1, :1], directions[:, 0, :1]),
    )


def span_of(model: Model) -> tuple[int, tuple[float, float]]:
    """The axis of the extrusion, and where it starts and ends."""
    if model.flat_axis is None:
        return 2, (0.0, model.thickness)
    return model.flat_axis, tuple(model.space.bounds[:, model.flat_axis])


def _within(outlines: Sequence[Array]) -> Area:
    try:
        return area_of([curves_of(outline) for outline in outlines])
    except InputError:
        raise GeometryError("the straightened outlines cross each other") from None


def flat_part(model: Model, ensemble: Ensemble, threshold: float, outlines: Sequence[Array] = ()) -> FlatPart:
    """Contour the level set, join it to the kept solids, cut it to the design space and clean it.

    Any `outlines`, which are polylines, take the level set's place.
    """
    space, axis = model.space.section or model.space, model.flat_axis
    regions = [
        (
            isinstance(condition, Support),
            condition.patch.points if axis is None else across(condition.patch.points, axis),
        )
        for condition in model.conditions
    ]
    if cycle := model.mirrors.cycle and model.mirrors.cycle.section:  # cleaning treats all sectors alike
        regions = [(is_support, np.vstack([*cycle.copies(points)])) for is_support, points in regions]
    if axis is not None:
        ensemble = section_of(ensemble, axis)
    allowed, solids, element = space.allowed, space.solids, model.grid.cell_size
    assert isinstance(allowed, Area) and isinstance(solids, Area | None)
    resolution, longest = model.problem.export.resolution, float(space.size.max())
    spacing = (
        longest / resolution
        if resolution
        else max(min(element / 3, ensemble.sigmas.min(initial=np.inf)), longest / 4000)
    )
    error = min(model.tolerance, element / 50) / 20
    shape = (
        _within(outlines)
        if outlines
        else Area(level_polygon(ensemble, threshold, space.bounds, spacing, error))
    )
    area = allowed & (shape if solids is None else solids | shape)
    if area.polygon.is_empty:
        raise GeometryError(
            "the design holds no material; optimize again with a larger optimize.volume_fraction"
        )
    kept = [space.kept.polygon] if isinstance(space.kept, Area) else []
    needed = shapely.GeometryCollection(
        kept + [shapely.multipoints(p) for is_support, p in regions if not is_support]
    )
    # In a printed part, a leg that stands on a wall carries no load, but supports the layers above it.
    floors = [allowed.polygon.boundary] * bool(model.problem.manufacturing.overhang_angle)
    anchors = shapely.GeometryCollection(
        kept + floors + [shapely.multipoints(np.unique(p, axis=0)) for _, p in regions]
    )
    whole, pinholes = cleanup.without_pinholes(area.polygon, allowed.polygon, element)
    polygon, spurs = cleanup.without_spurs(whole, anchors, allowed.polygon.boundary, 1.5 * element)
    polygon, islands = cleanup.without_islands(polygon, needed, element / 100)
    removed = [
        *cleanup.removed("island", islands),
        *cleanup.removed("pinhole", pinholes),
        *cleanup.removed("spur", spurs),
    ]
    filled, cut = (
        Area(shapely.MultiPolygon(polygons_of(pieces)))
        for pieces in (
            shapely.union_all(pinholes) - area.polygon,
            shapely.union_all([*islands, *(spur & whole for spur in spurs)]),
        )
    )
    axis, span = span_of(model)
    level = Level(ensemble, threshold)
    return FlatPart(
        Area(polygon, area.sources),
        allowed,
        axis,
        span,
        model.tolerance,
        removed,
        level,
        filled,
        cut,
        bool(model.stress_limit),
        cycle,
        bool(outlines),
    )


def extruded_facets(area: Area, model: Model) -> Array:
    """The facets (n, 3, 3) of an extruded area. They do not depend on where its loops start."""
    outline = shapely.normalize(area.polygon).simplify(1e-9 * model.space.diagonal)
    vertices, triangles = extruded_mesh(outline, *span_of(model), slivers=True)
    return vertices[triangles]


def boundary_of(facets: Array, dim: int) -> Array:
    """The boundary of a mesh: in 3D its facets, in 2D the segments (n, 2, 2) of a section near its bottom."""
    if dim == 3:
        return facets
    height = facets[:, :, 2].min() + 1.2345e-3 * np.ptp(facets[:, :, 2])
    low = facets[:, :, 2] < height
    if len(np.unique(facets[:, :, 2])) == 2:  # a prism, whose walls' diagonals would only add vertices
        walls = np.flatnonzero(low.sum(axis=1) == 2)
        return facets[walls[:, None], (low[walls].argmin(axis=1)[:, None] + [1, 2]) % 3, :2]
    ends = []
    for crosses in (~low & np.roll(low, -1, axis=1), low & ~np.roll(low, -1, axis=1)):
        wall, corner = np.nonzero(crosses)
        edge = facets[wall[:, None], np.column_stack([corner, (corner + 1) % 3])]
        below, above = np.moveaxis(np.where(low[wall, corner, None, None], edge, edge[:, ::-1]), 1, 0)
        ends.append((below + (above - below) * (height - below[:, 2:]) / (above - below)[:, 2:])[:, :2])
    return np.stack(ends, axis=1)
