"""Seeded bars of 200 mm, each with one small feature that governs its strength under a unit load."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import cadquery as cq
import numpy as np

LENGTH = 200.0
Random = np.random.Generator


@dataclass(frozen=True)
class FeaturePart:
    solid: cq.Workplane
    load: dict[str, Any]
    nominal: float
    """By statics."""
    radius: float
    """Of the feature's fillets. Zero if its corners are sharp, and then only statics can judge it."""
    spots: list[list[float]]
    """Where it is hottest."""


def _bar(height: float, depth: float) -> cq.Workplane:
    return cq.Workplane().box(LENGTH, height, depth, centered=(False, True, False))


def _at_end(force: list[float], dim: int) -> dict[str, Any]:
    return {"where": {"face": "x_max"}, "force": force[:dim]}


def _through(places: list[tuple[float, float]], depth: float, step: float, dim: int) -> list[list[float]]:
    return [
        [x, y, z]
        for x, y in places
        for z in (np.arange(0, depth + step / 2, step).tolist() if dim == 3 else [0.0])
    ]


def _notched(x: float, web: float, width: float, is_round: bool, height: float, depth: float) -> cq.Workplane:
    bar = _bar(height, depth)
    for side in (1, -1):
        place = cq.Workplane().center(x, side * (web + 2 * height) / 2)
        bar = bar.cut(
            (place.slot2D(2 * height, width, 90) if is_round else place.rect(width, 2 * height)).extrude(
                depth
            )
        )
    return bar


def slits(random: Random, size: float, dim: int, is_round: bool) -> FeaturePart:
    x, web, depth = random.uniform(150, 190), size * random.uniform(1.5, 4), size * random.uniform(2, 4)
    solid = _notched(x, web, size, is_round, max(6 * web, 4), depth)
    spots = _through([(x, web / 2), (x, -web / 2)], depth, size / 4, dim)
    return FeaturePart(
        solid, _at_end([0, -1, 0], dim), 6 * (LENGTH - x) / (depth * web**2), size / 2 * is_round, spots
    )


def neck(random: Random, size: float, dim: int, _: bool) -> FeaturePart:
    x, radius, depth = random.uniform(50, 150), size * random.uniform(2, 6), size * random.uniform(2, 4)
    solid = _notched(x, size, 2 * radius, True, max(3 * radius, 4), depth)
    spots = _through([(x, size / 2), (x, -size / 2)], depth, size / 2, dim)
    return FeaturePart(solid, _at_end([1, 0, 0], dim), 1 / (size * depth), size, spots)


def groove(random: Random, size: float, dim: int, is_round: bool) -> FeaturePart:
    x, outer, cut = random.uniform(50, 150), size * random.uniform(5, 9), size * random.uniform(0.8, 1.5)
    core, load = outer - 2 * cut, {"where": {"face": "x_max"}, "moment": [0, 0, 1]}
    spots = [[x, core / 2, 0.0], [x, -core / 2, 0.0]]
    if dim == 2:
        return FeaturePart(
            _notched(x, core, size, is_round, outer, 3),
            _at_end([1, 0, 0], dim),
            1 / (3 * core),
            size / 2 * is_round,
            spots,
        )
    place = cq.Workplane().center(x, (core + outer) / 2)
    tool = (place.slot2D(outer, size, 90) if is_round else place.rect(size, outer)).revolve(
        360, (0, -(core + outer) / 2), (1, -(core + outer) / 2)
    )
    shaft = cq.Workplane("YZ").circle(outer / 2).extrude(LENGTH).cut(tool)
    return FeaturePart(shaft, load, 32 / (np.pi * core**3), size / 2 * is_round, spots)


def _with_root(
    body: cq.Workplane, feature: cq.Workplane, radius: float, reach: float, dim: int
) -> cq.Workplane:
    """The two joined, with a fillet along the edges within reach of the middle of the feature's root."""
    whole, middle = body.union(feature), feature.findSolid().faces("<X").Center()
    low, high = (middle + cq.Vector(1e-3, reach, reach if dim == 3 else LENGTH) * side for side in (-1, 1))
    return (
        whole.edges(cq.selectors.BoxSelector(low.toTuple(), high.toTuple(), True)).fillet(radius)
        if radius
        else whole
    )


def tab(random: Random, size: float, dim: int, is_round: bool, slenderness: float = 4) -> FeaturePart:
    length, width = size * slenderness * random.uniform(1, 2), size * random.uniform(2, 4)
    height, depth, radius = max(12 * size, 15), max(12 * size, 8) if dim == 3 else width, is_round * size / 2
    finger = (
        cq.Workplane()
        .box(length, size, width, centered=(False, True, True))
        .translate((LENGTH, 0, depth / 2))
    )
    solid = _with_root(_bar(height, depth), finger, radius, 1.01 * (width if dim == 3 else size), dim)
    places = [(LENGTH + 0.8 * radius, side * size / 2) for side in (1, -1)]
    spots = [[x, y, z + (depth - width) / 2] for x, y, z in _through(places, width, size / 4, dim)]
    return FeaturePart(
        solid, _at_end([0, -1, 0], dim), 6 * (length - radius) / (width * size**2), radius, spots
    )


def thin_wall(random: Random, size: float, dim: int, is_round: bool) -> FeaturePart:
    return tab(random, size, dim, is_round, 12)


def stud(random: Random, size: float, dim: int, is_round: bool) -> FeaturePart:
    if dim == 2:
        return tab(random, size, dim, is_round, 1.5)
    length, side, radius = size * random.uniform(2, 5), max(10 * size, 12), is_round * size / 3
    pin = cq.Workplane("YZ").circle(size / 2).extrude(length).translate((LENGTH, 0, side / 2))
    solid, spots = (
        _with_root(_bar(side, side), pin, radius, 1.01 * size, dim),
        [[LENGTH + 0.8 * radius, y * size / 2, side / 2] for y in (1, -1)],
    )
    return FeaturePart(
        solid, _at_end([0, -1, 0], dim), 32 * (length - radius) / (np.pi * size**3), radius, spots
    )


def cross_hole(random: Random, size: float, dim: int, _: bool) -> FeaturePart:
    height, depth, x = max(10 * size, 20), size * random.uniform(2, 4), random.uniform(50, 150)
    y = height / 2 - size * random.uniform(0.8, 4)
    solid = _bar(height, depth).cut(cq.Workplane().center(x, y).circle(size / 2).extrude(depth))
    spots = _through([(x, y + size / 2), (x, y - size / 2)], depth, size / 4, dim)
    return FeaturePart(solid, _at_end([1, 0, 0], dim), 1 / ((height - size) * depth), size / 2, spots)


KINDS: list[Callable[[Random, float, int, bool], FeaturePart]] = [
    slits,
    neck,
    groove,
    stud,
    tab,
    cross_hole,
    thin_wall,
]


def feature_part(seed: int) -> tuple[str, int, float, FeaturePart]:
    """Its kind, its dimension and its feature's size. Each fourth is 3D, and two in three have fillets."""
    random, kind, dim = np.random.default_rng([24, seed]), KINDS[seed % len(KINDS)], 3 if seed % 4 == 3 else 2
    size = LENGTH * 10 ** max(random.uniform(-3.2, -2), -3)
    return kind.__name__, dim, size, kind(random, size, dim, bool(seed % 3))
