"""Warnings about the problem and its holes. `getcad check` uses this module, so it imports little."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from getcad.errors import InputError, place
from getcad.geometry.body import split_facets
from getcad.geometry.features import Feature, features_of
from getcad.geometry.search import distances
from getcad.model.boundary_conditions.surfaces import axis_of
from getcad.model.holes import wall_facets
from getcad.model.model import Model
from getcad.model.places import describe, named_bores, point_of
from getcad.problem import materials
from getcad.problem.consistency import has_goal
from getcad.problem.plausibility import implausible_values
from getcad.problem.schema import Load, Spring, Support
from getcad.runtime.compiled import Array
from getcad.validation.results import Notice

_MAX_LOST_WALL = 0.05
"""A hole counts as lost if the part lacks more than this fraction of its wall."""
_MIN_ACCELERATION = 0.1
"""In g. A smaller acceleration is probably a value in g or m/s² that was read as mm/s²."""


def problem_notices(model: Model) -> list[Notice]:
    """Warnings that need no part: implausible materials or accelerations, and holes with no ring or joint."""
    notices = [Notice(*pair) for pair in implausible_values(model.material, model.units)]
    for number, load in enumerate(model.problem.load, 1):
        magnitude = float(np.linalg.norm(load.acceleration or np.inf))
        if magnitude < _MIN_ACCELERATION * model.units.gravity:
            cause = f"load[{number}].acceleration: is only {magnitude / model.units.gravity:.2g} g"
            hint = f"With these units a plain number is in {model.units.length}/s²"
            notices.append(Notice("acceleration", f'{cause}. {hint}; or write its unit, as in "-5 g"'))
    notices += [
        Notice(
            "unchecked_bolts",
            f"support[{number}].bolt.checked: is false, so no check says that its bolts hold",
        )
        for number, support in enumerate(model.problem.support, 1)
        if support.bolt and not support.bolt.checked
    ]
    if model.problem.fatigue and model.material.layer_strength:
        cause = "material.fatigue_strength: counts in every direction"
        notices.append(Notice("fatigue_of_layers", f"{cause}, so for a print give the one across its layers"))
    return [*notices, *_table_notices(model), *_holes_without_ring(model), *_holes_without_joint(model)]


def _table_notices(model: Model) -> Iterator[Notice]:
    """Warn of figures from a table that do not describe the part as it is made."""
    given, rules, material = model.problem.material, model.problem.manufacturing, model.material
    if not (entry := materials.find(given.name, given.file)):
        return
    is_printed = rules.overhang_angle or rules.no_cavities or rules.build_direction != "+z"
    if entry.process == materials.BULK_PLASTIC and is_printed and not material.layer_strength:
        remedy = "choose a printed material from `getcad materials`, or give material.layer_strength"
        cause = f"material.name: {given.name} is a bulk plastic, and a print is far weaker across its layers"
        yield Notice("bulk_material", f"{cause}; {remedy}")
    listed = (entry.fatigue_strength or 0) * 1e6 / model.units.pascals
    if model.problem.fatigue and not given.file and np.isclose(listed, material.fatigue_strength or 0):
        cause = "material.fatigue_strength: the table's is that of a polished specimen"
        yield Notice("fatigue_strength", f"{cause}; give one for your surface, size and process")


def _unreal_action(entry: Any, holes: list[Feature]) -> tuple[str, str] | None:
    """What an entry without a joint does to round holes that no pin or bolt can, and the joint to use."""
    if isinstance(entry, Spring):
        return "the spring also resists a turn of its hole", '"pin", or "ball" for a rod end'
    if isinstance(entry, Support):
        if set(entry.fix or "x") <= {"radial", "axial"}:
            return None
        if len(holes) > 1 or not entry.fix:
            return "its holes' walls are held in shear and against turning", '"bolt", or "pin" for a pivot'
        return "its hole is held against turning", '"pin", or "ball" for a rod end'
    if isinstance(entry, Load) and (entry.moment or entry.at):
        return "its moment is spread as shear on the wall", '"pin", or "rigid" for a press fit or a key'
    if isinstance(entry, Load) and (entry.bearing or entry.pressure):
        axis = axis_of(holes[0].round) if holes[0].round else 0 * holes[0].point
        if abs(axis @ (entry.force or 0 * axis)) <= 0.01 * np.linalg.norm(entry.force or 0):
            return None
        return "its force along the hole is spread as shear on the wall", '"ball"'
    return (
        "its force pulls and shears the wall, where a pin only presses",
        '"pin", or "rigid" for a bolted piece',
    )


def _holes_without_joint(model: Model) -> Iterator[Notice]:
    """Warn, once for each table and place, of round holes that carry what a real joint cannot."""
    problem, body, seen = model.problem, (model.space.half or model.space).allowed, set()
    for kind in ("support", "spring", "load", "mass"):
        for number, entry in enumerate(getattr(problem, kind), 1):
            where = entry.where
            if entry.joint or not where or not (where.hole or where.circle or where.cylinder):
                continue
            with suppress(InputError):
                action = _unreal_action(entry, named_bores("", where, body, problem))
                if action and (kind, where) not in seen:
                    seen.add((kind, where))
                    yield Notice(
                        "no_joint",
                        f"{kind}[{number}]: {action[0]}; if that is not meant, add joint = {action[1]}",
                    )


def _holes_without_ring(model: Model) -> Iterator[Notice]:
    """Warn of each hole with a support, load or mass that has kept solid behind less than half its wall."""
    problem, space, step = model.problem, model.space.half or model.space, model.grid.cell_size
    tables: tuple[tuple[str, Any], ...] = (
        ("support", problem.support),
        ("load", problem.load),
        ("mass", problem.mass),
        ("spring", problem.spring),
    )
    places = {
        entry.where: f"{kind}[{n}]"
        for kind, table in tables[::-1]
        for n, entry in [*enumerate(table, 1)][::-1]
    }
    for where, key in reversed(places.items()) if has_goal(problem) else ():
        if not where or not (where.hole or wall_facets(where, space.allowed, step) is not None):
            continue
        patch = next(condition.patch for condition in model.conditions if condition.key == key)
        assert patch.normals is not None
        if not space.kept or space.kept.contains(patch.points - 0.05 * step * patch.normals).mean() < 0.5:
            remedy = "add a [[solid]] with the same where and a ring, or set domain.keep_holes"
            yield Notice(
                "no_ring", f"{key}: its hole has no ring, so the part may leave it thin or open; {remedy}"
            )


def lost_holes(boundary: Array, model: Model) -> list[Notice]:
    """Warn of the domain's holes whose wall the part does not keep. A round void is only clearance."""
    lost, tolerance = [], model.tolerance
    for hole in features_of(model.space.domain)[0]:
        points = split_facets(hole.facets, np.ptp(hole.facets, axis=(0, 1)).max() / 8).mean(axis=1)
        if (distances(boundary, points, 2 * tolerance) > tolerance).mean() > _MAX_LOST_WALL:
            lost.append(
                f"the {describe(hole, model.problem.units)} at {place(point_of(hole, model.space.domain))}"
            )
    listing = "; ".join(lost[:8]) + f"; and {len(lost) - 8} more" * (len(lost) > 8)
    text = f"the part has lost, in whole or in part, {listing}. domain.keep_holes = THICKNESS keeps them all"
    return [Notice("lost_holes", text)] * bool(lost)
