"""From the fields of a pocketed design to its outlines, which are straight walls between round corners.

The tool's centre must stay a radius away from the material. The border of that zone is simplified to a
polygon, and the outline is that offset back by the radius. So the tool fits every inner corner.
"""

from functools import cached_property, reduce
from itertools import pairwise, permutations
from typing import Any

import numpy as np
import shapely
from shapely.affinity import affine_transform
from shapely.ops import substring
from skimage.measure import find_contours

from getcad.design import Layer
from getcad.geometry.area import polygons_of
from getcad.geometry.shadow import across
from getcad.geometry.subdivision import merged_borders, regions_within, shared_polylines
from getcad.geometry.volume import Volume
from getcad.optimization.structures.layers import Stack
from getcad.runtime.compiled import Array

_CORNER_RADIUS = 1.05
"""An inner corner's radius over the tool's. A tool that fills its corner chatters."""
_STRAIGHTENING, _LEDGE = 0.35, 0.75
"""How far a straight wall may stray from the field's contour, and the narrowest ledge between two walls, in
widths of the thinnest wall."""
_TAB = 2.5
"""The widest tab that is cut off, in the same widths."""
_BLUNT = 0.03
"""An outer corner stays if what rounding cuts off holds no disc of this times the radius: up to 40°."""
_ARC_ERROR, _SEGMENTS = 5e-3, 32
"""The error of the fitted arcs as a fraction of the corner radius, and the segments of a quarter circle."""


def _polygons(geometry: Any) -> Any:
    return shapely.MultiPolygon(polygons_of(geometry))


def _offset(geometry: Any, distance: float) -> Any:
    """An offset that keeps corners sharp."""
    with np.errstate(divide="ignore", invalid="ignore"):  # GEOS mitres the tip of a sliver too
        return geometry.buffer(distance, cap_style="flat", join_style="mitre", mitre_limit=2)


def _specks(polygon: Any, radius: float) -> Any:
    """The pieces of a polygon that hold no disc of this radius."""
    return shapely.MultiPolygon([piece for piece in polygons_of(polygon) if piece.buffer(-radius).is_empty])


def _without_specks(polygon: Any, base: Any, radius: float) -> Any:
    """The base, and those pieces of the polygon outside it that are no specks."""
    return _polygons((polygon - _offset(_specks(polygon - base, radius), 1e-6 * radius)) | base)


class _Symmetry:
    """The mirrors and turns of a design, in the plane across the pockets' axis."""

    def __init__(self, stack: Stack) -> None:
        mirrors, axis = stack.grid_model.mirrors, stack.milling.axis
        self._centre = across(mirrors.cycle.centre if mirrors.cycle else mirrors.centre, axis)
        turns = mirrors.cycle.section.rotations if mirrors.cycle else np.eye(2)[None]
        self._images = [
            turn * signs for turn in turns for signs in np.unique(across(mirrors.signs, axis), axis=0)
        ]
        self._size, self._count = 10 * stack.grid_model.model.space.diagonal, len(turns)

    def sector(self, is_shifted: bool = False) -> Any:
        """The points that are nearer to one direction than to its images. Its images tile the plane."""
        angle = 0.1 + is_shifted * np.pi / self._count
        own, region = np.array([np.cos(angle), np.sin(angle)]), shapely.Point(self._centre).buffer(self._size)
        for normal in (own - image @ own for image in self._images):
            if (length := np.linalg.norm(normal)) > 1e-9:
                along, out = 2 * self._size / length * np.array([normal[::-1] * [1, -1], normal])
                region &= shapely.Polygon(self._centre + [along, along + out, out - along, -along])
        return region

    def repeated(self, polygon: Any, sector: Any) -> Any:
        """All images of the part of a polygon that lies in a sector."""
        piece, gap = _offset(_polygons(polygon & sector), 1e-9 * self._size), 1e-9 * self._size
        images = (
            affine_transform(piece, [*m.ravel(), *(self._centre - m @ self._centre)]) for m in self._images
        )
        return shapely.union_all(list(images)).simplify(100 * gap)


class Outlines:
    """The straightened outlines of some fields, which `layers` can still widen or narrow."""

    def __init__(self, stack: Stack, fields: Array, heights: Array) -> None:
        self._stack, self._fields, self._heights, milling = stack, fields, heights, stack.milling
        self._radius, self._symmetry = _CORNER_RADIUS * milling.tool_diameter / 2, _Symmetry(stack)
        self._spans = [milling.outward_of(number, heights) for number in range(milling.count)]

    def _contour(self, field: Array) -> Any:
        plane, padded = self._stack.plane, np.pad(np.pad(field, 1, mode="edge"), 1)
        rings = (plane.origin + (index - 2) * plane.spacing for index in find_contours(padded, 0.5))
        regions = (shapely.Polygon(ring).buffer(0) for ring in rings if len(ring) > 3)
        return reduce(shapely.symmetric_difference, regions, shapely.Polygon())

    def _needed(self, span: tuple[float, float]) -> Any:
        """What a layer must hold: the kept solids and the loads that lie in it or further out."""
        stack, milling = self._stack, self._stack.milling
        kept, points = milling.model.space.kept, stack.loaded_points
        low, high = np.array(span) + milling.slack * np.where(
            np.array(span) == milling.ends, [-1, 1], [1, -1]
        )
        points = points[(points[:, milling.axis] > low) & (points[:, milling.axis] < high)]
        discs = shapely.buffer(
            shapely.points(np.unique(across(points, milling.axis), axis=0)), stack.wall, quad_segs=4
        )
        loads = shapely.union_all(discs).simplify(_STRAIGHTENING * stack.wall)
        loads = self._symmetry.repeated(loads, self._symmetry.sector())  # simplifying keeps no symmetry
        return loads | milling.outline_within(kept, (low, high)) if isinstance(kept, Volume) else loads

    def _rims(self, material: Any, height: float) -> Any:
        """Strips along the blank's outline at a height, where a layer's material reaches it.

        They keep a wall on that outline from becoming a skin. A kept solid is as thick as it was asked to be.
        """
        milling, wall, kept = self._stack.milling, self._stack.wall, self._stack.milling.model.space.kept
        span = height - 1e-3 * wall, height + 1e-3 * wall
        blank = milling.outline_within(milling.blank, span)
        own = milling.outline_within(kept, span) if isinstance(kept, Volume) else shapely.Polygon()
        reached = shapely.get_parts(blank.boundary & material.buffer(1e-3 * wall))
        lines = shapely.get_parts(shapely.line_merge(shapely.union_all(reached[shapely.length(reached) > 0])))
        width = milling.model.problem.manufacturing.min_member or wall / 2
        middles = [
            line if line.is_closed else substring(line, 2 * width, -2 * width)
            for line in lines
            if line.length > 4 * width
        ]
        strips = shapely.union_all(shapely.buffer(middles, width, quad_segs=_SEGMENTS))
        return (strips & _offset(blank, milling.slack)) - (blank & _offset(own, wall))

    def _material(self) -> tuple[list[Any], list[Any]]:
        """Each contour's material, and the part of that which no wall may cut into."""
        milling, wall = self._stack.milling, self._stack.wall
        needed = [self._needed(span) for span in self._spans]
        material = [
            _without_specks(self._contour(field) & milling.outline_within(milling.blank, span), own, wall / 4)
            for field, span, own in zip(self._fields, self._spans, needed)
        ]
        for group, (low, high) in zip(milling.bounding(self._heights), pairwise(np.sort(self._heights))):
            layer = shapely.intersection_all([material[number] for number in group])
            rims = self._rims(layer, low + wall / 100) | self._rims(layer, high - wall / 100)
            for number in group:
                needed[number] |= rims
        return milling.nested(list(shapely.union(material, needed))), milling.nested(needed)

    def _zone_of(self, exact: Any) -> Any:
        """The zone around material that no error of the fitted arcs may cut into."""
        return exact.buffer((1 + 2 * _ARC_ERROR) * self._radius, quad_segs=_SEGMENTS)

    def _straightened(self, zones: list[Any], sector: Any) -> list[Any]:
        """The zones in a sector, with shared, straight borders that follow the blank and kept solids."""
        milling, wall = self._stack.milling, self._stack.wall
        whole = self._spans[milling.through]
        drawn = [_offset(milling.outline_within(milling.blank, whole), milling.slack), self._needed(whole)]
        drawn = [self._zone_of(polygon) for polygon in drawn]
        borders = merged_borders([*drawn, *(zones[n] for n in milling.inwards)], _LEDGE * wall, wall / 4)
        lines = shapely.get_parts(shapely.line_merge(borders & sector))
        middles = shapely.line_interpolate_point(lines, 0.5, normalized=True)
        is_drawn = shapely.dwithin(
            middles, shapely.GeometryCollection(shapely.boundary(drawn).tolist()), 1e-6 * wall
        )
        straight = shapely.MultiLineString(list(lines[~is_drawn])).simplify(_STRAIGHTENING * wall)
        borders = shapely.union_all([straight, *lines[is_drawn], _offset(sector, -1e-7 * wall).boundary])
        return [_offset(piece, 2e-7 * wall) for piece in regions_within(borders, zones)]

    @cached_property
    def _zones(self) -> list[tuple[Any, Any]]:
        """For each contour, the straightened zone that the tool's centre avoids, and that which it must."""
        symmetry, (material, needed) = self._symmetry, self._material()
        zones = [symmetry.repeated(own.buffer(self._radius), symmetry.sector()) for own in material]
        sector = symmetry.sector(
            is_shifted=True
        )  # the first sector's seams lie inside it, and are straightened
        pieces = self._straightened(self._stack.milling.nested(zones), sector)
        zones = self._stack.milling.nested([symmetry.repeated(piece, sector) for piece in pieces])
        pairs, through = list(zip(zones, map(self._zone_of, needed))), self._stack.milling.through
        tabs = self._tabs(zones)
        pairs[through] = _polygons(zones[through] - tabs), _polygons(pairs[through][1] - tabs)
        return pairs

    def _tabs(self, zones: list[Any]) -> Any:
        """The narrow pieces of the deepest floor that stick out from one wall, and join it to nothing."""
        through, wall = self._stack.milling.through, self._stack.wall
        held = self._zone_of(self._needed(self._spans[through]))
        walls = shapely.union_all([held, *zones[:through], *zones[through + 1 :]])
        pieces = polygons_of(_specks(zones[through] - _offset(walls, 1e-3 * wall), _TAB * wall / 2))
        widened = (_offset(piece, 2e-3 * wall) for piece in pieces)
        return shapely.union_all([piece for piece in widened if len(polygons_of(piece & walls)) == 1]) - walls

    def _rounded(self, zone: Any) -> Any:
        """The zone with its sharp outer corners rounded. Such a corner on a floor is a severe notch."""
        radius = self._radius + self._stack.wall / 2
        corners = _polygons(
            zone - zone.buffer(-radius, quad_segs=_SEGMENTS).buffer(radius, quad_segs=_SEGMENTS)
        )
        return zone - _offset(corners - _specks(corners, _BLUNT * radius), 1e-6 * radius)

    def layers(self, growth: float) -> tuple[Layer, ...]:
        """The layers, with each wall moved outwards by `growth`."""
        milling, radius, error = self._stack.milling, self._radius, _ARC_ERROR * self._radius
        speck = self._stack.wall / 6
        zones = [
            _without_specks(self._rounded(_offset(zone, growth)), needed, speck)
            for zone, needed in self._zones
        ]
        zones = milling.nested(zones)
        for first, second in permutations(range(len(zones)), 2):  # a sliver of a ledge joins its wall
            zones[first] |= _offset(_specks(zones[second] - zones[first], speck), 1e-6 * speck)
        areas = [zone.buffer(-radius, quad_segs=_SEGMENTS) for zone in milling.nested(zones)]
        borders = merged_borders([areas[number] for number in milling.inwards], error, radius / 24)
        areas, heights = milling.nested(regions_within(borders, areas)), np.sort(self._heights).tolist()
        groups = milling.bounding(self._heights)
        layers = [_polygons(shapely.intersection_all([areas[n] for n in group])) for group in groups]
        return tuple(map(Layer, pairwise(heights), map(tuple, shared_polylines(layers, error))))
