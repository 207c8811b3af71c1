"""What the editor draws of a problem, however unfinished it is: its shapes, and what each place selects."""

import json
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from getcad.app.shapes import Shapes, shapes_of
from getcad.errors import GetcadError, InputError
from getcad.geometry.body import Body
from getcad.model.patches import select
from getcad.model.places import faces_of_kept, named_bores
from getcad.model.regions import bodies_named, stamp_of
from getcad.model.space import Space, domain_of, space_of
from getcad.problem.consistency import dimension_mistakes
from getcad.problem.reader import locate, map_files, problem_from_dict
from getcad.problem.schema import Problem, Where
from getcad.readers import DRAWINGS
from getcad.readers.assembly import NamedBody

_MAX_BODIES, _MAX_DOTS = 200, 150
"""The most bodies of an assembly that are drawn, and the most dots that show a place."""
_SHAPING = ("keep_holes", "margin", "clearance", "thickness", "cyclic")
_CHOOSING = ("keep", "avoid", "space")
_READING = ("size", "origin", "file", "file_units", "layer", "gap", "outline")
"""The keys of [domain] that matter here. If they give no space, the first groups are left out in turn."""


def _table(keys: dict[str, Any], name: str) -> dict[str, Any]:
    return keys[name] if isinstance(keys.get(name), dict) else {}


def _entries(keys: dict[str, Any], name: str) -> list[dict[str, Any]]:
    entries = keys[name] if isinstance(keys.get(name), list) else [keys.get(name)]
    return [entry for entry in entries if isinstance(entry, dict)]


def _parsed(keys: dict[str, Any], dim: int) -> Problem | None:
    """The problem of some keys, if they are valid and suit the dimension."""
    with suppress(InputError):
        problem = problem_from_dict(keys)
        mistakes = dimension_mistakes(problem, dim)
        return None if any(not line.startswith("domain.thickness") for line in mistakes) else problem
    return None


@lru_cache(4)
def _domain(problem_keys: str, stamp: tuple[int, ...]) -> Body:
    return domain_of(problem_from_dict(json.loads(problem_keys)))


def _base(keys: dict[str, Any]) -> tuple[dict[str, Any], Body]:
    """The keys of as much of the domain as is sound, and its body. Raises InputError if nothing is."""
    given, failure = _table(keys, "domain"), InputError()
    extrude = {key: value for key, value in _table(keys, "manufacturing").items() if key == "extrude"}
    for names in (_SHAPING + _CHOOSING + _READING, _CHOOSING + _READING, _READING, _READING[2:]):
        domain = {name: given[name] for name in names if name in given}
        base = {"units": keys.get("units", "mm"), "material": {"young_modulus": 1}, "domain": domain}
        base |= {"manufacturing": extrude if "thickness" in domain else {}}
        try:
            return base, _domain(json.dumps(base, default=str), stamp_of(str(domain.get("file"))))
        except InputError as error:
            failure = failure if failure.args else error
    raise failure


def _bodies(problem: Problem, domain: Body) -> list[NamedBody]:
    """The file's bodies, if they are used one by one, or if there are several solids to choose from."""
    file = problem.domain.file
    if not (
        problem.domain.is_assembly
        or (file and len(domain.bounds[0]) == 3 and not file.lower().endswith(DRAWINGS))
    ):
        return []
    bodies = bodies_named("domain.file", "*", problem)
    if len(domain.bounds[0]) != len(bodies[0].body.bounds[0]):
        return []
    return (
        bodies[:_MAX_BODIES]
        if problem.domain.is_assembly or (bodies[1:] and not problem.domain.outline)
        else []
    )


@lru_cache(2)
def _geometry(problem_keys: str, domain: Body, stamps: str) -> tuple[Problem, Space, Shapes]:
    problem = problem_from_dict(json.loads(problem_keys))
    space = Space(domain, domain, None)
    with suppress(GetcadError):  # the checks report it
        if domain.bounds.shape[1] == 3 or not problem.manufacturing.extrude:
            space = space_of(problem, domain)
    bodies = _bodies(problem, domain)
    allowed = space.allowed if problem.domain.is_assembly or not bodies else None
    return (
        problem,
        space,
        shapes_of(allowed, space.kept if problem.solid or not bodies else None, bodies, problem.units),
    )


def _places(keys: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """Each table in the keys that is a place."""
    inline = (entry.get("where") for name in keys for entry in _entries(keys, name))
    return (place for place in (*_table(keys, "region").values(), *inline) if isinstance(place, dict))


def _selection(where: Where, problem: Problem, space: Space, shapes: Shapes) -> dict[str, Any]:
    """The features that a place selects or, if it selects none, dots on it."""
    found = faces_of_kept("", where, space.bodies, space.allowed, problem.units)
    with suppress(InputError):
        found = found or (named_bores("", where, space.allowed, problem) if not where.body else [])
    points = np.reshape([feature.point for feature in shapes.features], (-1, space.dim))
    gaps = [np.linalg.norm(points - feature.point, axis=1) for feature in found if len(points)]
    if gaps and all(gap.min() < 1e-4 * space.diagonal for gap in gaps):
        return {"features": sorted({int(gap.argmin()) for gap in gaps}), "dots": []}
    dots = select("", where, problem, space, space.diagonal / 60).points
    return {"features": [], "dots": dots[:: 1 + len(dots) // _MAX_DOTS].tolist()}


def scene_of(keys: dict[str, Any], folder: Path) -> dict[str, Any]:
    """The `shapes` and `places` of a problem's keys. Raises InputError if it has no domain to draw."""
    stamps = list[tuple[int, ...]]()

    def located(name: str) -> str:
        stamps.append(stamp_of(path := str(locate(name, folder))))
        return path

    found = map_files(keys, located)
    base, domain = _base(found)
    dim, regions = domain.bounds.shape[1], _table(found, "region")

    def with_place(entry: dict[str, Any]) -> dict[str, Any]:
        name = entry.get("where")
        return entry | {"where": regions.get(name.strip().lower())} if isinstance(name, str) else entry

    for name in ("void", "solid"):
        entries = map(with_place, _entries(found, name))
        base[name] = [entry for entry in entries if _parsed(base | {name: [entry]}, dim)]
    problem, space, shapes = _geometry(json.dumps(base), domain, str(stamps))
    places = []
    for stated, place in zip(_places(keys), _places(found)):
        with suppress(GetcadError):
            if own := _parsed(base | {"void": [{"where": place}]}, dim):
                places.append({"where": stated} | _selection(own.void[0].where, problem, space, shapes))
    return {"shapes": shapes.data, "places": places, "domain": space.bounds.tolist()}
