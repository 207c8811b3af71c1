"""A polygon's boundary as a few CAD curves: input curves where it follows them, and fitted ones elsewhere."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from getcad.errors import GeometryError
from getcad.extraction.segmentation import CurveFitter
from getcad.geometry.area import Area, Source, polygons_of, rings_of
from getcad.geometry.curves import Arc, Curve, Line, Loop, Spline, cross, flatten, welded
from getcad.geometry.search import distances
from getcad.runtime.compiled import Array

_FREE = -1
"""The source number of a polygon edge that lies on no input curve."""
_CORNER_ANGLE = np.radians(50)
"""A free boundary has a corner where it turns by more than this within two tolerances on either side."""
_SHORTEST = 0.07
"""The shortest free stretch that becomes a line or an arc, as a fraction of the part's longest extent."""

Profile = list[list[Loop]]
"""For each separate piece: its outline, anticlockwise, and then its holes, clockwise."""


class _Sources:
    """Finds the input curve on which a polygon edge lies."""

    def __init__(self, sources: tuple[Source, ...], slack: float) -> None:
        self.sources, self._slack = sources, slack
        ends = [np.stack([s.points[:-1], s.points[1:]], axis=1) for s in sources]
        self._ends = np.concatenate([np.zeros((0, 2, 2)), *ends])
        self._owner = np.repeat(np.arange(len(sources)), [len(part) for part in ends])
        self._range = np.concatenate(
            [np.zeros((0, 2)), *(np.stack([s.parameters[:-1], s.parameters[1:]], 1) for s in sources)]
        )
        self._tree = shapely.STRtree(shapely.linestrings(self._ends))

    def match(self, ring: Array) -> tuple[Array, Array]:
        """For each edge of a ring: its source (n,), or _FREE, and the source's end parameters (n, 2)."""
        edges = np.stack([ring[:-1], ring[1:]], axis=1)
        edge, chord = self._tree.query(shapely.points(edges.mean(axis=1)), "dwithin", self._slack)
        order = np.argsort(-chord, kind="stable")  # of coincident curves, the first listed wins
        edge, chord = edge[order], chord[order]
        along, offset = (
            (self._ends[chord, 1] - self._ends[chord, 0])[:, None],
            edges[edge] - self._ends[chord, :1],
        )
        length = np.linalg.norm(along, axis=2)
        fraction = (offset * along).sum(axis=2) / length**2
        on_chord = (
            (np.abs(cross(along, offset)) <= self._slack * length) & (np.abs(fraction - 0.5) <= 0.5 + 1e-6)
        ).all(axis=1)
        edge, chord, fraction = edge[on_chord], chord[on_chord], np.clip(fraction[on_chord], 0, 1)
        owner, parameters = np.full(len(edges), _FREE), np.zeros((len(edges), 2))
        owner[edge] = self._owner[chord]
        parameters[edge] = self._range[chord, :1] * (1 - fraction) + self._range[chord, 1:] * fraction
        return owner, parameters


@dataclass
class _Run:
    """A stretch of a ring, with the input curve that it follows, or None if it has to be fitted."""

    points: Array
    curve: Curve | None

    @property
    def length(self) -> float:
        return float(np.linalg.norm(np.diff(self.points, axis=0), axis=1).sum())


def _joined(first: Curve, second: Curve, slack: float) -> Curve | None:
    """The one line or arc that replaces two which continue each other, or None."""
    if isinstance(first, Line) and isinstance(second, Line):
        whole = second.end - first.start
        if abs(cross(whole, first.end - first.start)) <= slack * np.linalg.norm(whole):
            return Line(first.start, second.end)
    if isinstance(first, Arc) and isinstance(second, Arc) and first.sweep * second.sweep > 0:
        longer = replace(first, sweep=first.sweep + second.sweep)
        t = np.linspace(0, 1, 4)
        if np.abs(longer.between(first.sweep / longer.sweep, 1).at(t) - second.at(t)).max() <= slack:
            return longer
    return None


def _corners(ring: Array, distance: float) -> Array:
    """A mask of a ring's corners: the sharpest turns, measured over `distance` on either side of a vertex."""
    arc_length = np.append(0, np.linalg.norm(np.diff(ring, axis=0), axis=1).cumsum())
    arc_length, period, points = arc_length[:-1], arc_length[-1], ring[:-1]
    behind, ahead = (
        np.column_stack([np.interp(arc_length + s, arc_length, x, period=period) for x in points.T])
        for s in (-distance, distance)
    )
    turn = np.abs(
        np.arctan2(cross(points - behind, ahead - points), ((points - behind) * (ahead - points)).sum(axis=1))
    )
    corners = np.zeros(len(points), bool)
    for vertex in np.argsort(-turn)[: np.count_nonzero(turn > _CORNER_ANGLE)]:
        corners[vertex] = (
            np.abs((arc_length[corners] - arc_length[vertex] + period / 2) % period - period / 2)
            > 3 * distance
        ).all()
    return corners


def _runs(ring: Array, sources: _Sources, tolerance: float) -> list[_Run]:
    """Split a ring where its source changes and at corners. Then merge runs that continue each other."""
    owner, parameters = sources.match(ring)
    before = np.roll(np.arange(len(owner)), 1)
    jump = np.abs(parameters[:, 0] - parameters[before, 1]) > 1e-6
    starts = np.flatnonzero(
        (owner != owner[before]) | np.where(owner == _FREE, _corners(ring, 2 * tolerance), jump)
    )
    runs: list[_Run] = []
    for start, stop in (
        zip(starts, np.append(starts[1:], starts[:1] + len(owner))) if len(starts) else [(0, len(owner))]
    ):
        run = _Run(ring[np.arange(start, stop + 1) % len(owner)], None)
        if owner[start] != _FREE and run.length > tolerance / 4:
            ends = parameters[start, 0], parameters[(stop - 1) % len(owner), 1]
            run.curve = sources.sources[owner[start]].curve.between(*ends)
        runs.append(run)
    position = 0
    while len(runs) > 1 and position < len(runs):
        first, second = runs[position - 1], runs[position]
        curve = first.curve and second.curve and _joined(first.curve, second.curve, tolerance / 1000)
        short = min(first.length, second.length) <= tolerance / 4
        if curve or (short and not first.curve and not second.curve):
            runs[position - 1] = _Run(np.vstack([first.points, second.points[1:]]), curve)
            del runs[position]
        else:
            position += 1
    return runs


def _trimmed(first: Curve, second: Curve, tolerance: float) -> tuple[Curve, Curve]:
    """Trim two input curves to their intersection, which their chords slightly miss. Splines stay whole."""
    t, step = np.array([1.0, 0.0]), 1e-6
    for _ in range(4):
        a, b = first.at(t[0] - np.array([0, step])), second.at(t[1] + np.array([0, step]))
        if np.linalg.norm(a[0] - b[0]) < 1e-9 * tolerance:
            break
        t += np.linalg.lstsq(np.column_stack([a[0] - a[1], b[0] - b[1]]) / step, b[0] - a[0], rcond=1e-3)[0]
    if np.linalg.norm(first.at(t[:1]) - first.ends[1]) > tolerance or np.abs(t - [1, 0]).max() > 0.4:
        return first, second
    return (first if isinstance(first, Spline) else first.between(0, t[0])), (
        second if isinstance(second, Spline) else second.between(t[1], 1)
    )


def _with_arcs_joined(loop: Loop, slack: float) -> Loop:
    """Two arcs that only graze may have no point in common. The shorter is then turned and scaled to fit."""
    for position in range(len(loop)):
        ends = [loop[position - 1].ends @ [1, 1j], loop[position].ends[::-1] @ [1, 1j]]
        shorter = int(np.argmin([abs(far - near) for far, near in ends]))
        (far, near), arc = ends[shorter], loop[position - 1 + shorter]
        if isinstance(arc, Arc) and abs(ends[0][1] - ends[1][1]) > slack and abs(near - far) > slack:
            factor, centre = (ends[1 - shorter][1] - far) / (near - far), arc.centre @ [1, 1j]
            moved = np.array([far + factor * (centre - far), factor * (arc.major @ [1, 1j])])
            centre, major = moved.view(float).reshape(2, 2)
            loop[position - 1 + shorter] = replace(arc, centre=centre, major=major)
    return loop


def _loop(ring: Array, sources: _Sources, fitter: CurveFitter) -> Loop:
    runs = _runs(ring, sources, tolerance := fitter.tolerance)
    if len(runs) == 1 and runs[0].curve is None:
        return welded(fitter.closed(runs[0].points))
    for first, second in zip(runs[-1:] + runs[:-1], runs):
        if first.curve and second.curve and first is not second:
            first.curve, second.curve = _trimmed(first.curve, second.curve, tolerance)
    loop: Loop = []
    for before, run, after in zip(runs[-1:] + runs[:-1], runs, runs[1:] + runs[:1]):
        if run.curve is None:
            run.points[0] = before.curve.ends[1] if before.curve else run.points[0]
            run.points[-1] = after.curve.ends[0] if after.curve else run.points[-1]
            if np.linalg.norm(run.points[0] - run.points[-1]) < tolerance / 1000 and run.length < tolerance:
                continue
        loop += [run.curve] if run.curve else fitter.open(run.points)
    if len(loop) == 1 and isinstance(loop[0], Spline):
        loop = [loop[0].between(0, 0.5), loop[0].between(0.5, 1)]
    return _with_arcs_joined(welded(loop), 1e-5 * tolerance)


def polygon_of(profile: Profile, tolerance: float) -> shapely.MultiPolygon:
    rings = [[flatten(loop, tolerance) for loop in piece] for piece in profile]
    return shapely.MultiPolygon([(outline, holes) for outline, *holes in rings])


def profile_of(area: Area, tolerance: float, allowed: Area | None = None, fraction: float = 0.5) -> Profile:
    """Curves within `fraction` of the tolerance of the area's boundary, and not outside `allowed`."""
    size, rounding = np.ptp(area.bounds, axis=0).max(), np.spacing(np.abs(area.bounds).max())
    sources = _Sources(area.sources, float(1e-10 * size + 16 * rounding))

    def excess(points: Array) -> Array:
        outside = np.zeros(len(points))
        if allowed is not None and (is_outside := ~allowed.contains(points)).any():
            outside[is_outside] = shapely.distance(allowed.polygon, shapely.points(points[is_outside]))
        return outside / (tolerance / 20)

    # Narrow members need a closer fit than the tolerance, or their area would change.
    fit = min(fraction * tolerance, 0.01 * area.measure / area.polygon.length)
    valid = None
    for divisor in (1, 4, 16):
        profile = [
            [
                _loop(ring, sources, CurveFitter(fit / divisor, _SHORTEST * size, excess))
                for ring in rings_of(p)
            ]
            for p in polygons_of(area.polygon)
        ]
        fitted = Area(polygon_of(profile, fit / divisor / 10))
        if fitted.polygon.is_valid:
            valid = profile
            # At a blunt corner, the fit can run out of points before it is close enough.
            pairs = (area.facets, fitted.facets[:, 0]), (fitted.facets, area.facets[:, 0])
            if max(distances(*pair, tolerance).max() for pair in pairs) <= 0.7 * tolerance:
                break
    if valid:
        return valid
    raise GeometryError(
        "the fitted outline touches itself at a very fine gap; export with a smaller --tolerance"
    )
