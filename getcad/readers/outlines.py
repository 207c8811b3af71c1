"""Loose curves chained into closed loops, and loops nested into an area."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from getcad.errors import InputError, place
from getcad.shapes.area import Area, polygons_of
from getcad.shapes.curves import Curve, Loop, welded
from getcad.shapes.recognition import components

_GAP = 1e-4
"""Ends this close, relative to the drawing's size, are joined."""


def chain(curves: list[Curve], gap: float | None = None) -> list[Loop]:
    samples = np.array([curve.at(np.linspace(0, 1, 5)) for curve in curves])
    size = float(np.linalg.norm(np.ptp(samples, axis=(0, 1))))
    lengths = np.linalg.norm(np.diff(samples, axis=1), axis=2).sum(axis=1)
    real = np.flatnonzero(lengths > 1e-9 * size)
    if not len(real):
        raise InputError("holds no outline with an area")
    ends = samples[real][:, [0, -1]].reshape(-1, 2)
    # Ends that already meet are joined first, so that the gap never swallows a short curve.
    joint = components(len(ends), *KDTree(ends).query_pairs(1e-9 * size, output_type="ndarray").T)
    loose = np.flatnonzero(np.bincount(joint)[joint] == 1)
    pairs = loose[KDTree(ends[loose]).query_pairs(_GAP * size if gap is None else gap, output_type="ndarray")]
    joints = components(len(ends), *joint[pairs].T)[joint].reshape(-1, 2)
    meeting: dict[int, list[tuple[int, int]]] = {}
    for number, (start, end) in enumerate(joints.tolist()):
        twice = (
            np.linalg.norm(samples[real[number], 2] - samples[real[other], 2]) < 1e-7 * size
            and joints[other, 1 - side] == end
            for other, side in meeting.get(start, ())
        )
        if not any(twice):
            meeting.setdefault(start, []).append((number, 0))
            meeting.setdefault(end, []).append((number, 1))
    for count, trouble, cure in ((1, "is open", "close the gap"), (3, "branches", "remove the extra curve")):
        if bad := [ends[2 * met[0][0] + met[0][1]] for met in meeting.values() if min(len(met), 3) == count]:
            where = " and ".join(map(place, bad[:2])) + (
                f" and {len(bad) - 2} more places" if len(bad) > 2 else ""
            )
            raise InputError(f"the outline {trouble} at {where}; {cure}")
    loops, used = [], set()
    for number, side in (met[0] for met in meeting.values()):
        loop = []
        while number not in used:
            used.add(number)
            loop.append(curves[real[number]].reversed() if side else curves[real[number]])
            number, side = next(end for end in meeting[joints[number, 1 - side]] if end != (number, 1 - side))
        loops += [welded(loop)] if loop else []
    return loops


def area_of(loops: list[Loop]) -> Area:
    """Loops inside an outline are holes, and loops inside those are outlines again."""
    areas = sorted((Area.inside(loop) for loop in loops), key=lambda area: -area.measure)
    polygon = shapely.Polygon()
    for area in areas:
        if not area.polygon.is_valid:
            where = shapely.is_valid_reason(area.polygon).partition("[")[2].rstrip("]").split()
            raise InputError(f"an outline crosses itself near {place(map(float, where))}; redraw it there")
        if area.polygon.overlaps(polygon) and (area.polygon - polygon).area > 1e-6 * area.measure:
            where = shapely.get_coordinates(area.polygon.boundary & polygon.boundary)
            if len(where):
                raise InputError(f"two outlines cross at {place(where[0])}; trim them to one")
        polygon ^= area.polygon
    return Area(shapely.MultiPolygon(polygons_of(polygon)), tuple(s for area in areas for s in area.sources))
