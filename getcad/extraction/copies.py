"""A cyclic profile in which each sector has the very same curves, and not only curves fitted to one shape."""

from dataclasses import replace

import numpy as np
import shapely

from getcad.extraction.profile import Profile, polygon_of
from getcad.geometry.curves import Arc, Curve, Line, Loop, Spline, flatten, welded
from getcad.geometry.cycle import Cycle
from getcad.runtime.compiled import Array

_SAMPLES = 400
"""The points on each curve among which the end of a sector is first sought."""


def _turned(curves: list[Curve], cycle: Cycle, turns: int) -> list[Curve]:
    def moved(points: Array) -> Array:
        return cycle.copies(np.atleast_2d(points))[turns].reshape(points.shape)

    def one(curve: Curve) -> Curve:
        if isinstance(curve, Arc):
            return replace(curve, centre=moved(curve.centre), major=cycle.rotations[turns] @ curve.major)
        if isinstance(curve, Line):
            return Line(moved(curve.start), moved(curve.end))
        assert isinstance(curve, Spline)
        return Spline(curve.knots, moved(curve.poles))

    return [one(curve) for curve in curves]


def _up_to(loop: Loop, point: Array, slack: float) -> list[Curve]:
    """A loop's curves from its start to its point that is nearest to a given one."""
    if (gaps := np.linalg.norm([curve.ends[1] - point for curve in loop], axis=1)).min() < slack:
        return loop[: gaps.argmin() + 1]
    t = np.linspace(0, 1, _SAMPLES)
    lines = shapely.linestrings([curve.at(t) for curve in loop])
    number = int(shapely.distance(lines, shapely.Point(point)).argmin())
    for _ in range(3):
        nearest = t[np.linalg.norm(loop[number].at(t) - point, axis=1).argmin()]
        t = np.linspace(nearest - (t[1] - t[0]), nearest + (t[1] - t[0]), _SAMPLES).clip(0, 1)
    return [*loop[:number], loop[number].between(0, nearest)]


def _periodic(loop: Loop, cycle: Cycle, step: int, slack: float) -> Loop:
    """A loop that repeats every `step` sectors, as copies of its first period."""
    if all(isinstance(curve, Arc) for curve in loop) and len(loop) < 3:  # a circle about the axis
        return loop
    is_anticlockwise = shapely.is_ccw(shapely.linearrings(flatten(loop, slack)))
    turns = np.arange(0, cycle.count, step) * (1 if is_anticlockwise else -1) % cycle.count
    first = _up_to(loop, cycle.copies(loop[0].ends[:1])[turns[1], 0], slack)
    return welded([curve for turn in turns.tolist() for curve in _turned(first, cycle, turn)])


def with_exact_copies(profile: Profile, cycle: Cycle, tolerance: float) -> Profile:
    """Replace each loop that has copies by turns of the first. One that occurs once, as a keyway, stays."""
    loops = [loop for piece in profile for loop in piece]
    rings, made = [flatten(loop, tolerance / 20) for loop in loops], dict[int, Loop]()
    lines = np.array([shapely.linearrings(ring) for ring in rings])
    boxes = shapely.bounds(lines)

    def image_of(number: int, turns: int) -> int | None:
        line = shapely.linearrings(cycle.copies(rings[number])[turns])
        near = np.flatnonzero(np.abs(boxes - line.bounds).max(axis=1) < 2 * tolerance)
        return next(
            (int(n) for n in near if shapely.hausdorff_distance(lines[n], line) < 2 * tolerance), None
        )

    for number, loop in enumerate(loops):
        if number in made:
            continue
        images = [number, *(image_of(number, turns) for turns in range(1, cycle.count))]
        if None in images:
            made[number] = loop
            continue
        step = [*images, number].index(number, 1)
        loop = _periodic(loop, cycle, step, tolerance) if step < cycle.count else loop
        made |= {
            image: _turned(loop, cycle, turns)
            for turns, image in enumerate(images[:step])
            if image is not None
        }
    copies = (made[number] for number in range(len(loops)))
    exact = [[next(copies) for _ in piece] for piece in profile]
    return exact if polygon_of(exact, tolerance / 20).is_valid else profile
