"""A flat problem with a load across its plane or with pockets, restated as a solid of its thickness."""

from dataclasses import replace
from typing import Any, TypeVar

from getcad.problem.schema import Problem, Support, Where

Table = TypeVar("Table")
_DRAWINGS = (".dxf", ".svg")


def is_flat(problem: Problem) -> bool:
    """Whether the domain is a sheet: a size of two numbers, or a drawing, with a thickness."""
    domain = problem.domain
    is_outline = len(domain.size or ()) == 2 or (domain.file or "").lower().endswith(_DRAWINGS)
    return bool(domain.thickness and is_outline)


def is_extruded_drawing(problem: Problem) -> bool:
    """Whether the domain is a drawing that stands for a solid of its thickness."""
    rules = problem.manufacturing
    return is_flat(problem) and bool(problem.domain.file) and (rules.extrude == "z" or bool(rules.pockets))


def _bends(problem: Problem) -> bool:
    vectors = [vector for load in problem.load for vector in (load.force, load.acceleration) if vector]
    moments = [load.moment for load in problem.load if load.moment and len(load.moment) == 3]
    is_pressed = any(load.where and (load.where.face or "").startswith("z") for load in problem.load)
    return is_pressed or any(any(v[2:]) for v in vectors) or any(any(moment[:2]) for moment in moments)


def _padded(vector: Any, last: float) -> Any:
    return (*vector, last) if isinstance(vector, tuple) and len(vector) == 2 else vector


def _with(table: Table, **lasts: float) -> Table:
    """A table with a third number added to each of the named keys that has two."""
    return replace(table, **{key: _padded(getattr(table, key), last) for key, last in lasts.items()})  # type: ignore[type-var]


def _through(where: Where, thickness: float, is_hinge: bool = False) -> Where:
    """The same place through the thickness. A hinge at a point stays a point, in the middle plane."""
    if where.point and is_hinge:
        return _with(where, point=thickness / 2)
    if where.point and len(where.point) == 2:
        return Where(line=(_padded(where.point, 0), _padded(where.point, thickness)))
    if where.line and len(where.line[0]) == 2:
        a, b = where.line
        return Where(polygon=(_padded(a, 0), _padded(b, 0), _padded(b, thickness), _padded(a, thickness)))
    if where.box:
        return Where(box=(_padded(where.box[0], 0), _padded(where.box[1], thickness)))
    if points := where.hole or where.surface:
        middles = tuple(_padded(point, thickness / 2) for point in points)
        return Where(hole=middles) if where.hole else Where(surface=middles)
    return where


def _held(support: Support, is_bent: bool) -> Any:
    """A support's `fix`. Under loads in the plane, each also holds the plate across it, as in 2D."""
    fix = support.fix and tuple(_padded(side, 0) for side in support.fix)
    if not fix or is_bent:
        return fix
    across = "axial" if {"radial", "tangential"} & set(fix) else "z"
    turns = ("rx", "ry") * (support.joint == "rigid")
    return tuple(dict.fromkeys((*fix, across, *turns)))


def _as_solid(problem: Problem, thickness: float) -> Problem:
    is_bent = _bends(problem)

    def placed(entry: Any, is_hinge: bool = False, **lasts: float) -> Any:
        where = entry.where and _through(entry.where, thickness, is_hinge and is_bent)
        return _with(replace(entry, where=where), **lasts)

    supports = [
        replace(
            placed(entry, True, displacement=0),
            fix=_held(entry, is_bent),
            bolt=entry.bolt and replace(entry.bolt, head=entry.bolt.head or "+z"),
        )
        for entry in problem.support
    ]
    loads = [
        replace(
            placed(entry, force=0, acceleration=0, at=thickness / 2, center=thickness / 2),
            moment=entry.moment and (0.0,) * (3 - len(entry.moment)) + entry.moment,
        )
        for entry in problem.load
    ]
    domain, rules = _with(problem.domain, size=thickness, origin=0, elements=4), problem.manufacturing
    up: Any = rules.build_direction.replace("z", "y") if rules.overhang_angle else rules.build_direction
    return replace(
        problem,
        domain=replace(domain, thickness=None) if not domain.file else domain,
        region={name: _through(where, thickness) for name, where in problem.region.items()},
        support=tuple(supports),
        load=tuple(loads),
        mass=tuple(placed(entry, at=thickness / 2) for entry in problem.mass),
        solid=tuple(map(placed, problem.solid)),
        void=tuple(map(placed, problem.void)),
        spring=tuple(placed(entry, True, direction=0) for entry in problem.spring),
        output_port=problem.output_port and placed(problem.output_port, direction=0),
        limit=tuple(placed(entry, direction=0) for entry in problem.limit),
        gaussians=_with(problem.gaussians, layout=1),
        manufacturing=replace(
            rules,
            extrude=rules.extrude if rules.pockets else "z",
            build_direction=up,
            mill=rules.mill and tuple(_padded(side, 0) for side in rules.mill),
        ),
        validate=_with(problem.validate, elements=4),
    )


def as_analysed(problem: Problem) -> Problem:
    """The solid problem if a flat part bends or has pockets; or else one with no zero forces across it."""
    if is_flat(problem) and problem.manufacturing.pockets:
        solid = _as_solid(problem, problem.domain.thickness or 0.0)
        return problem if solid == problem else solid
    if not is_flat(problem) or is_extruded_drawing(problem):
        return problem
    if _bends(problem):
        return _as_solid(problem, problem.domain.thickness or 0.0)
    loads = tuple(
        replace(
            load,
            force=load.force and load.force[:2],
            acceleration=load.acceleration and load.acceleration[:2],
        )
        for load in problem.load
    )
    return problem if loads == problem.load else replace(problem, load=loads)
