"""A flat part's contours as straight lines between tangent arcs, which stay within a distance of them."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
import shapely
from scipy.spatial import KDTree

from getcad.errors import GeometryError
from getcad.extraction.contour import level_polygon
from getcad.gaussians.level_set import Level
from getcad.gaussians.symmetry import Mirrors
from getcad.geometry.arc_spline import ArcSpline, from_biarcs
from getcad.geometry.area import Area, rings_of
from getcad.geometry.search import Facets, distances
from getcad.model.model import Model
from getcad.runtime.compiled import Array

_STEP, _MARGIN, _SHORTEST_LINE = 0.25, 4, 5.0
"""In elements: the spacing of the contour's points, the width around the design space in which it is drawn
too, and the shortest line."""
_SHARE, _DEVIATIONS = 0.12, (0.1, 0.7)
"""The leeway as a share of the local width, and its least and greatest value in elements."""
_GAP = 6
"""The fewest steps between two nodes."""
_END_ERROR, _FILLET_ERROR = 0.8, 1.3
"""How far a line's ends, and an arc between two lines, may be off the contour, beside what the rest may."""


class _Stretch:
    """Evenly spaced points of a contour, with its directions, and the distance that each allows."""

    def __init__(self, points: Array, angles: Array, allowed: Array) -> None:
        self.points, self.angles, self._allowed = points, angles, allowed
        self._step = float(np.abs(points[1] - points[0]))

    def repeated(self) -> "_Stretch":
        """A closed contour, twice round."""
        return _Stretch(
            *(np.concatenate([own[:-1], own]) for own in (self.points, self.angles, self._allowed))
        )

    def _line(self, first: int, last: int) -> Array | None:
        """The ends of the least-squares line through some points, or None if it misses one."""
        points, allowed = self.points[first : last + 1], self._allowed[first : last + 1]
        weights = allowed**-2.0
        centre = np.average(points, weights=weights)
        direction = np.exp(0.5j * np.angle(weights @ (points - centre) ** 2))
        local = (points - centre) / direction
        errors = np.abs(local.imag) / allowed
        turns = np.angle(np.exp(1j * self.angles[[first, last]]) * np.conj(points[-1] - points[0]))
        is_close = errors.max() <= 1 and errors[[0, -1]].max() <= _END_ERROR and np.abs(turns).max() < 0.2
        return centre + direction * local.real[[0, -1]] if is_close else None

    def longest_line(self, first: int, last: int, most: int) -> tuple[int, int] | None:
        """The first and last point of about the longest line between two points, of at most so many steps."""
        shortest, length = round(_SHORTEST_LINE / _STEP), min(last - first, most)
        while length >= shortest:
            starts = np.arange(first, last - length + 1, max(length // 12, 2))
            # The middle's distance from the chord rules out most stretches at once.
            ends, middles = self.points[starts + length], starts + length // 2
            chords = (ends - self.points[starts] + 1e-300) / np.abs(ends - self.points[starts] + 1e-300)
            sags = np.abs(((self.points[middles] - ends) / chords).imag)
            for start in starts[sags < 2 * self._allowed[middles]].tolist():
                if self._line(start, start + length) is not None:
                    return start, start + length
            length -= max(length // 12, 1)
        return None

    def _fillet(self, first: int, last: int, start: Array, end: Array) -> bool:
        """Move the ends of two lines along them so that one arc joins them, if it follows the contour."""
        (a, b), (before, after) = (
            np.array([start, end])[:, :2] @ [1, 1j],
            np.exp(1j * np.array([start[2], end[2]])),
        )
        if not (start[4] and end[4]) or not abs((after / before).imag) > 1e-3:
            return False
        corner = a + before * ((b - a) / after).imag / (before / after).imag
        reaches = ((corner - a) / before).real, ((b - corner) / after).real
        longest = min(reaches[0] + start[4], reaches[1] + end[4])
        span = slice(max(first - int(start[4] / self._step), 0), last + int(end[4] / self._step))
        points, best = self.points[span], (1.0, 0.0)
        for length in np.linspace(max(longest, 0), 0, 24, endpoint=False) * (longest > 2 * self._step):
            s, e = corner - length * before, corner + length * after
            errors = from_biarcs(points, s, e + 1e-300, start[2], end[2])[0] if length else np.inf
            is_early = (
                np.arange(len(points)) < np.abs(points - (s + e) / 2 - (corner - (s + e) / 2) / 4).argmin()
            )
            on_line = np.where(is_early, (points - s) / -before, (points - e) / after)
            errors = np.abs(np.where(on_line.real > 0, on_line.imag, errors)) / self._allowed[span]
            if errors.max() <= _FILLET_ERROR:
                best = min(best, (float(np.mean(errors**2)), float(length)))
        if best[1]:
            start[:2], end[:2] = (corner + best[1] * np.array([-before, after])).view(float).reshape(2, 2)
        return bool(best[1])

    def _between(self, first: int, last: int, start: Array, end: Array) -> list[Array]:
        """The inner nodes of biarcs between two nodes, which stand for the points `first` and `last`."""
        ends = (start[0] + 1j * start[1], end[0] + 1j * end[1], start[2], end[2])
        turn = np.ptp(np.unwrap(self.angles[first : last + 1]))
        if last - first < 2 * _GAP - 2 or (
            turn < 0.9 * np.pi
            and (np.abs(from_biarcs(self.points[first:last], *ends)[0]) <= self._allowed[first:last]).all()
        ):
            return []
        node = self.node(middle := (first + last) // 2)
        return [*self._between(first, middle, start, node), node, *self._between(middle, last, node, end)]

    def node(self, number: int) -> Array:
        """x, y, the angle, whether a line starts there, and how far that end of a line may be cut back."""
        return np.array([self.points[number].real, self.points[number].imag, self.angles[number], 0, 0])

    def line_nodes(self, first: int, last: int) -> tuple[Array, Array]:
        ends = self._line(first, last)
        assert ends is not None
        angle, spare = np.angle(ends[1] - ends[0]), 0.35 * abs(ends[1] - ends[0])
        start, end = (np.array([p.real, p.imag, angle, n, spare]) for p, n in zip(ends, (1, 0)))
        return start, end

    def nodes(self, first: int, last: int, start: Array, end: Array) -> list[Array]:
        """The inner nodes between two: the longest line first, and then the same on both its sides."""
        if self._fillet(first, last, start, end):
            return []
        if not (line := self.longest_line(first + _GAP, last - _GAP, last)):
            return self._between(first, last, start, end)
        a, b = self.line_nodes(*line)
        return [*self.nodes(first, line[0], start, a), a, b, *self.nodes(line[1], last, b, end)]


def _reflected(nodes: Array, signs: Array, centre: Array) -> Array:
    """The image of a chain of nodes. A mirror image is reversed, to keep the material on its left."""
    is_reversed, directions = signs.prod() < 0, np.exp(1j * nodes[:, 2]).view(float).reshape(-1, 2) * signs
    angles = np.angle(directions @ [1, 1j] * (-1 if is_reversed else 1))
    images = np.column_stack([centre + (nodes[:, :2] - centre) * signs, angles, nodes[:, 3]])
    return np.column_stack([images[::-1, :3], np.roll(nodes[::-1, 3], -1)]) if is_reversed else images


def _loops(chains: list[Array], gap: float) -> list[Array]:
    """Join chains, each of which has its last node, end to start."""
    loops = []
    while chains:
        loop = chains.pop()
        while np.abs(loop[0, :2] - loop[-1, :2]).max() > gap:
            nearest = np.argmin([np.abs(chain[0, :2] - loop[-1, :2]).max() for chain in chains])
            loop = np.vstack([loop[:-1], chains.pop(nearest)])
        loops.append(loop[:-1])
    return loops


def _chain(ring: Array, stretch_of: Callable[[Array], _Stretch]) -> Array:
    """The nodes along a contour, with its last. A closed one starts with its longest line."""
    stretch = stretch_of(ring)
    count, is_closed = len(stretch.points) - 1, (ring[0] == ring[-1]).all()
    if is_closed:
        twice = stretch.repeated()
        if line := twice.longest_line(0, 2 * count, count // 2):
            (a, b), end = twice.line_nodes(*line), line[0] + count
            return np.array([a, b, *twice.repeated().nodes(line[1], end, b, a), a])
        marks = [0, count // 3, 2 * count // 3, count]
    else:
        marks = [0, count] if count > 4 * _GAP else [0, count // 2, count]
    nodes = [stretch.node(0)]
    for first, last in pairwise(marks):
        nodes += [*stretch.nodes(first, last, nodes[-1], stretch.node(last)), stretch.node(last)]
    return np.array(nodes)


class Leeway:
    """How far lines and arcs may stray from a level set: by a share of the member or gap at each point.

    They keep closer near the `judged` points, which must stay on their side. In a kept solid or outside the
    design space they may stray by half their distance from the free space.
    """

    def __init__(self, model: Model, level: Level, judged: Array, scale: float) -> None:
        self.model, self.level, self._judged, self._scale = model, level, judged, scale
        element = model.grid.cell_size
        self.bounds = model.space.bounds + np.array([[-1], [1]]) * _MARGIN * element
        polygon = level_polygon(level.ensemble, level.threshold, self.bounds, element / 3, element / 200)
        self.contour = Area(
            shapely.MultiPolygon([piece for piece in polygon.geoms if piece.area > element**2])
        )

    def at(self, points: Array) -> Array:
        free, element, (least, most) = self.model.space.free, self.model.grid.cell_size, _DEVIATIONS
        feet, reach = self.level.project(points, element), most / _SHARE * element
        normals, faces = self.level.offsets(feet)[1], Facets(self.contour.facets)
        found = (faces.first_hits(feet + 0.1 * element * ray, reach * ray) for ray in (normals, -normals))
        widths = reach * np.minimum(*(np.where(hits >= 0, fractions, 1) for hits, fractions in found))
        allowed = self._scale * np.maximum(_SHARE * widths, least * element)
        depths = distances(free.facets, points, 2 * _MARGIN * element) * ~free.contains(points)
        clearances = KDTree(self._judged).query(points)[0] if len(self._judged) else np.inf
        return np.minimum(
            np.maximum(allowed, depths / 2), np.maximum(clearances * _SHARE / 3, least * element / 2)
        )


def straightened(leeway: Leeway, mirrors: Mirrors) -> ArcSpline:
    """The level set of a 2D design as lines and arcs, symmetric about the mirrors."""
    space, element, bounds = leeway.model.space, leeway.model.grid.cell_size, leeway.bounds

    def stretch_of(ring: Array) -> _Stretch:
        line = shapely.LineString(ring)
        along = np.linspace(0, 1, max(round(line.length / (_STEP * element)), 6) + 1)
        points = shapely.get_coordinates(shapely.line_interpolate_point(line, along, normalized=True))
        gaps, normals = leeway.level.offsets(points)
        chords = np.gradient(points, axis=0) @ [1, 1j]
        angles = np.angle(np.where(np.abs(gaps) < element / 10, 1j * (normals @ [1, 1j]), chords))
        return _Stretch(points @ [1, 1j], angles, leeway.at(points))

    far = bounds + np.array([[-1], [1]]) * space.diagonal
    far[1, list(mirrors.axes)] = mirrors.centre[list(mirrors.axes)]
    rings = [ring for ring in rings_of(leeway.contour.polygon) if shapely.Polygon(ring).area > element**2 / 4]
    inside = shapely.MultiLineString(rings) & shapely.box(*far.ravel())
    chains = []
    for line in shapely.get_parts(shapely.line_merge(inside, directed=True)):
        chain = _chain(shapely.get_coordinates(line), stretch_of)
        for node in (chain[0], chain[-1]):
            for axis in (axis for axis in mirrors.axes if not line.is_closed):
                if abs(node[axis] - mirrors.centre[axis]) < 1e-9 * element:  # it crosses the plane squarely
                    node[2] = np.pi * (np.round(node[2] / np.pi - axis / 2) + axis / 2)
        chains += [_reflected(chain, signs, mirrors.centre) for signs in mirrors.signs]
    if not (loops := _loops(chains, 1e-6 * element)):
        raise GeometryError("the design has no contour to straighten")
    ends, nodes = np.cumsum([len(loop) for loop in loops]), np.vstack(loops)
    following = np.arange(1, len(nodes) + 1)
    following[ends - 1] = ends - [len(loop) for loop in loops]
    return ArcSpline(nodes[:, :3], following, nodes[:, 3] > 0)
