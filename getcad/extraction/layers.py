"""The layers of a pocketed design as one solid, whose faces are exact planes and cylinders."""

from collections.abc import Sequence
from functools import reduce
from operator import or_
from typing import Any

import numpy as np
import shapely

from getcad.design import Layer
from getcad.geometry.area import Area
from getcad.geometry.curves import Arc, Curve
from getcad.geometry.polyline import curves_of
from getcad.geometry.subdivision import regions_within
from getcad.geometry.surfaces import Cylinder, Plane, Surface
from getcad.geometry.volume import Labelled, Volume
from getcad.model.pockets import Milling
from getcad.readers.outlines import area_of
from getcad.runtime.compiled import Array

_CHORD_ERROR, _MAX_TURN = 1 / 20, np.radians(7.5)
"""The most that an arc's facets stray from it, in tolerances, and that they turn."""


def _in_space(points: Array, height: float, axis: int) -> Array:
    """Points or vectors (..., 2) across an axis as those (..., 3) at a height along it."""
    return np.roll(np.insert(points, 2, height, axis=-1), axis + 1, axis=-1)


def _wall(curve: Curve, axis: int) -> Surface:
    if isinstance(curve, Arc):
        return Cylinder(_in_space(curve.centre, 0, axis), np.eye(3)[axis], curve.radius)
    start, end = curve.ends
    normal = (end - start)[::-1] * [1, -1] / np.linalg.norm(end - start)
    return Plane(_in_space(start, 0, axis), _in_space(normal, 0, axis))


def _samples(start: Array, curve: Curve, error: float) -> Array:
    """Points along a curve, without its end. A curve that two layers share gives the same in both."""
    if not isinstance(curve, Arc):
        return start[None]
    count = int(np.ceil(abs(curve.sweep) / min(_MAX_TURN, np.sqrt(8 * error / curve.radius))))
    return np.vstack([start, curve.at(np.arange(1, count) / count)])


def _caps(polygon: Any) -> Array:
    """The anticlockwise triangles (n, 3, 2) that fill a polygon."""
    triangles = shapely.orient_polygons(shapely.get_parts(shapely.constrained_delaunay_triangles(polygon)))
    return shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3]


def _areas(layers: Sequence[Layer], milling: Milling) -> tuple[list[Any], list[Any], list[Curve]]:
    """Each layer's polygon, with the others' vertices that lie on it; the curves' facets; and the curves."""
    error, polygons, facets, curves = _CHORD_ERROR * milling.model.tolerance, [], [], list[Curve]()
    for layer in layers:
        polygons.append(shapely.Polygon())
        for outline in layer.outlines:
            curves += (loop := curves_of(outline))
            samples = [_samples(row[:2], curve, error) for row, curve in zip(outline, loop)]
            facets += [
                shapely.LineString([*own, after[0]]) for own, after in zip(samples, samples[1:] + samples[:1])
            ]
            polygons[-1] ^= shapely.make_valid(shapely.Polygon(np.vstack(samples)), method="structure")
    return regions_within(shapely.union_all(facets), polygons, 2 * error), facets, curves


def stack_of(layers: Sequence[Layer], milling: Milling) -> Volume:
    """The layers as one solid that sticks out of the design space, and has yet to be cut to it."""
    axis, (areas, lines, curves) = milling.axis, _areas(layers, milling)
    heights = np.array([layers[0].span[0], *(layer.span[1] for layer in layers)])
    heights[[0, -1]] += np.array([-1, 1]) * milling.model.grid.cell_size
    surfaces, facets, labels = [_wall(curve, axis) for curve in curves], [], []
    for area, low, high in zip(areas, heights, heights[1:]):
        edges = Area(area).facets
        a, b = _in_space(edges, low, axis), _in_space(edges, high, axis)
        facets += [np.concatenate([a, b[:, 1:]], axis=1), np.concatenate([a[:, :1], b[:, ::-1]], axis=1)]
        labels += [shapely.STRtree(lines).nearest(shapely.points(edges.mean(axis=1)))] * 2
    for below, above, height in zip([shapely.Polygon(), *areas], [*areas, shapely.Polygon()], heights):
        caps = np.concatenate([_caps(below - above), _caps(above - below)[:, ::-1]])
        facets.append(_in_space(caps, height, axis))
        labels.append(np.full(len(caps), len(surfaces)))
        surfaces.append(Plane(height * np.eye(3)[axis], np.eye(3)[axis]))
    vertices, triangles = np.unique(np.concatenate(facets).reshape(-1, 3), axis=0, return_inverse=True)
    return Volume.of(Labelled(vertices, triangles.reshape(-1, 3), np.concatenate(labels), surfaces))


def drawing_of(layers: Sequence[Layer], milling: Milling) -> dict[str, Area]:
    """The part's outline, and that of what stands on each floor, by the name of its DXF layer."""
    areas = [area_of([curves_of(outline) for outline in layer.outlines]) for layer in layers]
    drawing = {"THROUGH": milling.blank_within(tuple(milling.ends)) & reduce(or_, areas)}
    for side in milling.sides:
        end, order = milling.ends[int(side > 0)], list(zip(layers, areas))[::-side]
        standing = order[0][1]
        for layer, area in order[1:]:
            floor = layer.span[int(side > 0)]
            blank = milling.blank_within((min(floor, end), max(floor, end)))
            if (blank & (area - standing)).polygon.buffer(-milling.model.tolerance / 8).area:
                drawing[f"POCKET_{milling.side_name(side).upper()}_{abs(end - floor):.6g}"] = blank & standing
            standing |= area
    return drawing


def depth_of(name: str) -> tuple[int, float]:
    """The side, as ±1, and the depth that a DXF layer's name gives. A cut right through has the side 0."""
    if name == "THROUGH":
        return 0, np.inf
    _, side, depth = name.split("_")
    return int(side[0] + "1"), float(depth)
