"""The areas and volumes that a `where` describes, from primitives or from files."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache, reduce
from operator import or_
from pathlib import Path

import numpy as np
import shapely

from getcad.errors import InputError
from getcad.geometry.area import Area
from getcad.geometry.body import Body
from getcad.geometry.curves import polygon_loop
from getcad.geometry.shadow import shadow
from getcad.geometry.volume import Volume
from getcad.problem.bending import is_extruded_drawing
from getcad.problem.schema import Problem, Where
from getcad.readers import choose_piece, read_body
from getcad.readers.assembly import NamedBody, matching, read_bodies
from getcad.runtime.compiled import Array


def box_body(low: Array, high: Array) -> Body:
    return (Area if len(low) == 2 else Volume).box(low, high)


def stamp_of(name: str) -> tuple[int, ...]:
    """A file's inode, modification time and size, which change when it does. Empty if it is missing."""
    try:
        stat = os.stat(name)
    except (OSError, ValueError):
        return ()
    return stat.st_ino, stat.st_mtime_ns, stat.st_size


@lru_cache(16)
def _region_file(name: str, stamp: tuple[int, ...], units: str, file_units: str | None) -> Body:
    """Read a file once. It is often both a kept solid and a load's region, and serves several grids."""
    return read_body(Path(name), units, file_units)


@lru_cache(2)
def _assembly(name: str, stamp: tuple[int, ...], units: str, file_units: str | None) -> list[NamedBody]:
    return read_bodies(Path(name), units, file_units)


@contextmanager
def _about(key: str, name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{key}: {Path(name).name}: {error}") from None


def body_from_file(key: str, name: str, problem: Problem, is_domain: bool = False) -> Body:
    """Read a geometry file in the problem's units."""
    domain = problem.domain
    with _about(key, name):
        if not is_domain:
            return _region_file(name, stamp_of(name), problem.units, domain.file_units)
        body = read_body(Path(name), problem.units, domain.file_units, domain.layer, domain.gap)
        return choose_piece(body, domain.outline)


def bodies_named(key: str, names: Sequence[str], problem: Problem) -> list[NamedBody]:
    """The bodies of `domain.file` that have any of these names."""
    if not (file := problem.domain.file):
        raise InputError(f"{key}: names a body of domain.file, and there is no file; use another form")
    with _about(key, file):
        bodies = _assembly(file, stamp_of(file), problem.units, problem.domain.file_units)
        return list(dict.fromkeys(body for name in names for body in matching(name, bodies)))


def union_of(key: str, bodies: list[NamedBody], problem: Problem, grown_by: float = 0.0) -> Body:
    """The union of some bodies of `domain.file`. Those of a drawing that stands for a solid are extruded."""
    with _about(key, problem.domain.file or ""):
        body = reduce(or_, (each.grown(grown_by) for each in bodies))
    if isinstance(body, Area) and is_extruded_drawing(problem):
        return Volume.prism(body, 0, problem.domain.thickness or 0)
    return body


def _planar_body(key: str, where: Where) -> Area:
    if where.circle:
        return Area.disc(np.array(where.circle.center), where.circle.radius)
    points = np.array(where.polygon)
    if points.shape[1] != 2:
        raise InputError(f"{key}: a polygon with three coordinates has no volume; give x and y only")
    if not shapely.Polygon(points).is_valid:
        raise InputError(f"{key}: the polygon crosses itself or has no area; list its corners in order")
    return Area.inside(polygon_loop(points))


def body_of(key: str, where: Where, problem: Problem, bounds: Array) -> Body:
    """The body of a `where` in a domain with these `bounds`, extruded or projected to their dimension."""
    dim = bounds.shape[1]
    if where.box:
        low, high = np.sort(where.box, axis=0)
        if (low == high).any():
            raise InputError(
                f"{key}: the box is flat, so it selects nothing; give it a size along every axis"
            )
        return box_body(low, high)
    if where.cylinder:
        return Volume.cylinder(
            np.array(where.cylinder.start), np.array(where.cylinder.end), where.cylinder.radius
        )
    if where.body:
        body = union_of(key, bodies_named(f"{key}.body", where.body, problem), problem)
    elif where.file:
        body = body_from_file(key, where.file, problem)
    elif where.circle or where.polygon:
        body = _planar_body(key, where)
    else:
        raise InputError(
            f"{key}: this form of place has no volume; use a box, circle, cylinder, polygon, file or body"
        )
    if dim == 3 and isinstance(body, Area):
        low, high = bounds[:, 2]
        if where.circle:
            start, end = (np.append(where.circle.center, z) for z in (2 * low - high, 2 * high - low))
            return Volume.cylinder(start, end, where.circle.radius)
        return Volume.prism(body, 2 * low - high, 2 * high - low)
    return shadow(body, 2) if dim == 2 and isinstance(body, Volume) else body
