"""Checks that the keys of a problem agree with each other and with its dimension."""

import dataclasses
import re
from collections.abc import Iterator
from typing import Any

from getcad.errors import InputError, suggestion
from getcad.problem import materials
from getcad.problem.bending import is_extruded_drawing
from getcad.problem.limits import REPLACING, replacing, stated_limits
from getcad.problem.schema import Gaussians, Optimize, Problem
from getcad.problem.units import SYSTEMS

_VECTOR_KEYS = {"point", "force", "direction", "elements", "layout", "start", "end", "at", "acceleration"}
_VECTOR_KEYS |= {"displacement"}
"""The keys that take one number for each axis."""
_AXIS_KEYS = {"face", "fix", "symmetry", "mirror"}
"""The keys whose values name axes."""
_COMPANIONS = {"draft_angle": ("draw",), "tool_diameter": ("mill", "pockets")}
_COMPANIONS |= dict.fromkeys(("pocket_levels", "min_floor"), ("pockets",))
"""The keys of [manufacturing] that mean nothing without one of some others."""


def _entries(table: Any, prefix: str = "") -> Iterator[tuple[str, str, Any]]:
    """Yield the full key (as in "load[1].force"), the last name and the value of every key that is set."""
    for field in dataclasses.fields(table):
        key, value = prefix + field.name, getattr(table, field.name)
        if dataclasses.is_dataclass(value):
            yield from _entries(value, key + ".")
        elif isinstance(value, tuple) and value and dataclasses.is_dataclass(value[0]):
            for number, item in enumerate(value, 1):
                yield from _entries(item, f"{key}[{number}].")
        elif value is not None:
            yield key, field.name, value


def _leaves_the_plane(value: str | tuple[Any, ...]) -> bool:
    names = [value] if isinstance(value, str) else value
    return any(name in ("z", "z_min", "z_max", "rx", "ry") for name in names)


def dimension_mistakes(problem: Problem, dim: int) -> Iterator[str]:
    """Messages for keys that do not suit the dimension, and for cylinders of zero length."""
    comma = " (a decimal comma splits a number in two)"
    if dim == 2 and problem.domain.thickness is None:
        yield "domain.thickness: a 2D problem needs the thickness of the sheet; add it"
    if dim == 3 and problem.domain.thickness is not None and not is_extruded_drawing(problem):
        yield (
            f"domain.thickness: is for 2D only, and the domain has three sizes{comma}; remove one or the "
            "other"
        )
        return
    for key, name, value in _entries(problem):
        rows = (
            value
            if name in ("line", "box", "polygon", "hole", "surface")
            else [value]
            if (name in _VECTOR_KEYS or re.fullmatch(r"load\[\d+].center", key))
            and not isinstance(value, str)
            else [row for row in value if not isinstance(row, str)]
            if name == "fix"
            else []
        )
        expected = 2 if name == "polygon" and len(value[0]) == 2 else dim
        if wrong := [len(row) for row in rows if len(row) != expected]:
            yield (
                f"{key}: needs {expected} numbers in this {dim}D problem, not "
                f"{wrong[0]}{comma * (wrong[0] > dim)}"
            )
        if name == "moment" and len(value) != 2 * dim - 3 and (len(value) != 3 or any(value[:2])):
            yield f"{key}: needs {'one number, about z,' if dim == 2 else 'three numbers'} in {dim}D"
        if dim == 2 and ((name in _AXIS_KEYS and _leaves_the_plane(value)) or name == "extrude"):
            yield f"{key}: needs a third dimension, and the problem is 2D; remove it or use x or y"
        if dim == 2 and name == "fix" and set(value) == {"axial"}:
            yield f"{key}: axial holds nothing in the plane of a 2D problem; add radial or tangential"
    if dim == 3 and problem.validate.held_flat:
        yield "validate.held_flat: is for a 2D sheet; in 3D, use a [[support]] that fixes one axis"
    for key, name, value in _entries(problem):
        if name == "start" and (key.replace("start", "end"), "end", value) in _entries(problem):
            yield f"{key}: the cylinder starts where it ends; give it a length"


def _inertia_mistakes(problem: Problem) -> Iterator[str]:
    """Messages for a missing density, a missing load, or a lightest part that has nothing to carry."""
    goal, material = problem.optimize, materials.resolve(vars(problem.material), SYSTEMS[problem.units])
    inertial = [f"load[{n}].acceleration" for n, load in enumerate(problem.load, 1) if load.acceleration]
    inertial += [f"load[{n}].spin" for n, load in enumerate(problem.load, 1) if load.spin]
    inertial += ["analysis.inertia_relief"] * problem.analysis.inertia_relief
    inertial += ["optimize.min_frequency"] * bool(goal.min_frequency)
    inertial += ["optimize.objective"] * (goal.objective == "frequency") + ["mass[1]"] * bool(problem.mass)
    if inertial and not material.density:
        yield f'{inertial[0]}: needs material.density; add it, as in density = "2.7 g/cm^3"'
    if not problem.cases and not goal.minds_vibration:
        weight = " (a mass weighs only under an acceleration)" * bool(problem.mass)
        yield f"load: the problem has no load{weight}; add a [[load]] with where and force"
    elif not problem.cases:
        for key in sorted(set(stated_limits(problem)) - {"optimize.min_frequency"}):
            yield f"{key}: the problem has no load for it; add a [[load]], or remove it"
    attachments = len(problem.support) + len(problem.spring) + len(problem.mass) + len(problem.solid)
    if goal.objective == "volume" and attachments == 1 and not any(load.where for load in problem.load):
        yield (
            "optimize.objective: the part has nothing to carry, so the lightest is none at all; add a "
            "[[mass]], a [[solid]] or a force"
        )


def _goal_mistakes(problem: Problem, dim: int) -> Iterator[str]:
    """Messages for a missing support, and for conflicts among objective, limits and other settings."""
    goal, manufacturing, cases = problem.optimize, problem.manufacturing, set(problem.cases)
    limits = stated_limits(problem)
    if not (problem.support or problem.spring or problem.analysis.inertia_relief):
        yield (
            "support: the problem has no support; add a [[support]] with where, or for a free body set "
            "analysis.inertia_relief = true"
        )
    if goal.objective == "volume" and not limits:
        yield (
            'optimize.objective: "volume" finds the lightest part under a limit; add '
            "optimize.max_stress, safety_factor, max_displacement, min_buckling or min_frequency"
        )
    for key in limits * (goal.objective == "mechanism"):
        if key.endswith(("max_displacement", "min_buckling", "min_frequency")):
            yield f'{key}: does not go with objective = "mechanism"; remove one of them'
    if goal.scheme == "paper" and goal.objective == "frequency":
        yield 'optimize.scheme: "paper" has no objective "frequency"; remove one of them'
    if (goal.objective == "mechanism") != (problem.output_port is not None):
        yield 'output_port: goes together with optimize.objective = "mechanism"; give both or neither'
    for name in sorted(goal.case_weights.keys() - cases):
        yield f'optimize.case_weights: no load has the case "{name}"; {suggestion(name, sorted(cases))}'
    if cases and not any(goal.case_weights.get(case, 1) for case in cases):
        yield "optimize.case_weights: every weight is zero; give at least one case a weight"
    if goal.scheme == "paper" and (
        limits or manufacturing.min_member or manufacturing.min_hole or problem.gaussians.adaptive
    ):
        yield (
            'optimize.scheme: "paper" has no limits, minimum sizes or adaptive Gaussians; remove it or them'
        )
    if problem.gaussians.epsilon >= problem.gaussians.threshold:
        yield "gaussians.epsilon: must be below gaussians.threshold, or empty space would count as material"
    axes = [face[0] for face in problem.domain.mirror]
    if len(set(axes)) < len(axes) or set(axes) & set(problem.domain.symmetry):
        yield "domain.mirror: name each axis once, in either mirror or symmetry"
    if problem.export.teardrops and not manufacturing.overhang_angle:
        yield "export.teardrops: their slope is manufacturing.overhang_angle, so set that too"
    drawings = {"dxf", "svg"} & set(problem.export.formats or ())
    if dim == 3 and drawings and not (manufacturing.extrude or manufacturing.pockets):
        yield (
            "export.formats: a 3D part has no profile for dxf or svg; remove them, or set "
            "manufacturing.extrude"
        )


def _process_mistakes(problem: Problem, dim: int) -> Iterator[str]:
    """Messages for manufacturing keys that conflict with each other or with the rest of the problem."""
    manufacturing, draw = problem.manufacturing, problem.manufacturing.draw or "?"
    for key, needed in _COMPANIONS.items():
        if getattr(manufacturing, key) and not any(getattr(manufacturing, name) for name in needed):
            names = " or ".join(needed)
            yield f"manufacturing.{key}: goes with manufacturing.{names}; add that, or remove this"
    for key, side in [("draw", manufacturing.draw), *(("mill", side) for side in manufacturing.mill or ())]:
        if dim == 2 and isinstance(side, str) and "z" in side:
            yield (
                f"manufacturing.{key}: a 2D part is the same all along z; name a side in its plane, or "
                "use manufacturing.min_hole for a cutter that comes from z"
            )
        if isinstance(side, tuple) and len(side) != dim:
            yield f"manufacturing.{key}: a direction needs {dim} numbers in this {dim}D problem"
    if manufacturing.draft_angle and manufacturing.extrude == draw[-1]:
        yield (
            f"manufacturing.draft_angle: contradicts manufacturing.extrude, whose walls run straight along "
            f"{draw[-1]}; remove one of them"
        )
    planes = {"symmetry": problem.domain.symmetry, "mirror": [face[0] for face in problem.domain.mirror]}
    for key, axes in planes.items():
        if len(draw) == 2 and draw[-1] in axes:
            yield (
                f"manufacturing.draw: a one-part mould has a flat back, which contradicts domain.{key} in "
                f'{draw[-1]}; remove one of them, or write draw = "{draw[-1]}" for two parts'
            )
    for key in manufacturing.processes * (problem.optimize.scheme == "paper"):
        yield f'manufacturing.{key}: contradicts optimize.scheme = "paper"; remove one of them'


def _pocket_mistakes(problem: Problem) -> Iterator[str]:
    """Messages for pockets from sides that are not opposite, or with what they cannot be combined."""
    rules, domain = problem.manufacturing, problem.domain
    if not rules.pockets:
        return
    axis, is_one_sided = rules.pockets[0][-1], len({side[0] == "-" for side in rules.pockets}) == 1
    if rules.pockets[-1][-1] != axis:
        yield 'manufacturing.pockets: the two sides must be opposite, as in ["+z", "-z"]; keep to one axis'
    elif is_one_sided and axis in (*domain.symmetry, *(face[0] for face in domain.mirror)):
        yield f"manufacturing.pockets: one side only contradicts the domain's symmetry in {axis}; name both"
    for key in ("extrude", "overhang_angle", "draw", "mill"):
        if getattr(rules, key):
            yield f"manufacturing.{key}: does not go with manufacturing.pockets; remove one of them"
    if rules.min_hole:
        yield "manufacturing.min_hole: with pockets, tool_diameter is the narrowest gap; give that instead"
    if problem.optimize.objective == "mechanism":
        yield 'manufacturing.pockets: does not go with objective = "mechanism"; remove one of them'
    if problem.gaussians.layout or problem.gaussians.adaptive:
        yield "gaussians: a pocketed design has no Gaussians to lay out or adapt; remove layout and adaptive"
    if "svg" in (problem.export.formats or ()):
        yield "export.formats: an svg cannot hold the depths of pockets; use dxf"


def _cyclic_mistakes(problem: Problem, dim: int) -> Iterator[str]:
    """Messages for cyclic symmetry with what cannot repeat about its axis."""
    if not (cyclic := problem.domain.cyclic):
        return
    rules, axis = problem.manufacturing, cyclic.axis
    if dim == 2 and (axis != "z" or len(cyclic.center or ()) == 3):
        yield "domain.cyclic: a 2D part turns about z; remove axis, and give center two numbers"
    if problem.optimize.scheme == "paper":
        yield 'domain.cyclic: contradicts optimize.scheme = "paper"; remove one of them'
    if problem.domain.mirror:
        yield "domain.cyclic: does not go with domain.mirror; give the whole part, with domain.symmetry"
    up = rules.build_direction.replace("z", "y") if dim == 2 else rules.build_direction
    for key, side in (
        ("extrude", rules.extrude),
        ("draw", rules.draw),
        ("pockets", rules.pockets and rules.pockets[0]),
        ("build_direction", rules.overhang_angle and up),
    ):
        if side and side[-1] != axis:
            yield f"manufacturing.{key}: must be along {axis}, the axis of domain.cyclic; change one of them"


def _joint_mistakes(problem: Problem, dim: int) -> Iterator[str]:
    """Messages for joints, spins and supports' cases that do not fit the rest of the problem."""
    for key, name, value in _entries(problem):
        if name == "joint" and problem.domain.mirror:
            yield f"{key}: does not go with domain.mirror; describe the whole part, and use domain.symmetry"
        if name == "joint" and problem.optimize.scheme == "paper":
            yield f'{key}: contradicts optimize.scheme = "paper"; remove one of them'
        if name in ("axis", "head") and not isinstance(value, str) and len(value) != 3:
            yield f"{key}: a direction needs 3 numbers here"
        elif (
            name in ("axis", "head")
            and dim == 2
            and (value[-1] != "z" if isinstance(value, str) else any(value[:2]))
        ):
            yield f"{key}: in a 2D problem it must be along z, normal to the part"
        for case in sorted(set(value) - set(problem.cases)) if name in ("cases", "between") else ():
            yield f'{key}: no load has the case "{case}"; {suggestion(case, problem.cases)}'
    has_own_terms = problem.analysis.inertia_relief or any(
        name in ("joint", "displacement", "spin")
        or (name == "cases" and key.startswith("support"))
        or (name == "fix" and not all(isinstance(n, str) for n in value))
        for key, name, value in _entries(problem)
    )
    if has_own_terms and "inp" in (problem.export.formats or ()):
        yield (
            "export.formats: inp cannot hold joints, free bodies, spin, skew or forced supports, or "
            "supports for some cases; remove it. The report states them for a checker"
        )
    for number, support in enumerate(problem.support, 1):
        if support.bolt and dim == 3 and not support.bolt.head:
            yield f'support[{number}].bolt.head: is missing; name the side of the head, such as "+z"'


def _material_mistakes(problem: Problem) -> Iterator[str]:
    """Messages for properties that the problem needs and the material lacks, or that contradict others."""
    material = materials.resolve(vars(problem.material), SYSTEMS[problem.units])
    for key in stated_limits(problem):
        if key.endswith("safety_factor") and not material.yield_strength:
            instead = key.replace("safety_factor", "max_stress")
            yield f"{key}: needs material.yield_strength; add it, or give {instead}"
    for number, load in enumerate(problem.load, 1):
        if load.temperature_change and not material.expansion:
            yield f"load[{number}].temperature_change: needs material.expansion; add it, as in 23e-6"
    if material.layer_shear_strength and not material.layer_strength:
        yield "material.layer_shear_strength: goes with material.layer_strength; add that, or remove this"
    if material.layer_modulus_ratio > 1:
        yield "material.layer_modulus: is above young_modulus; give the lower modulus, across the layers"
    if problem.manufacturing.build_direction == "best" and not (
        material.is_layered or problem.manufacturing.overhang_angle
    ):
        yield (
            'manufacturing.build_direction: no direction is "best" here; add manufacturing.overhang_angle, '
            "or choose a printed material"
        )
    if not problem.fatigue:
        return
    if not (material.fatigue_strength and material.tensile_strength):
        lacking = [key for key in ("fatigue_strength", "tensile_strength") if not getattr(material, key)]
        yield f"fatigue[1]: needs material.{' and material.'.join(lacking)}; add your supplier's figures"
    elif material.fatigue_strength > materials.SHORT_LIFE_RATIO * material.tensile_strength:
        yield "material.fatigue_strength: is over 0.9 of tensile_strength, which no material is; check both"
    elif material.fatigue_cycles == materials.SHORT_LIFE:
        yield "material.fatigue_cycles: must be over 1000; give the strength for a longer life"


def _limit_mistakes(problem: Problem) -> Iterator[str]:
    """Messages for two limits of one kind on one case, and for a cycle between a case and itself."""
    for name in REPLACING:
        for case in problem.cases:
            if len(keys := [key for key, _ in replacing(problem, name, case)]) > 1:
                yield f'{keys[1]}: limits the same as {keys[0]} in case "{case}"; keep one of them'
                break
    for number, entry in enumerate(problem.fatigue, 1):
        if len(set(entry.between)) < len(entry.between):
            yield f"fatigue[{number}].between: names one case twice; for a load from rest, name it once"
    for number, limit in enumerate(problem.limit, 1):
        if limit.direction and not any(limit.direction):
            yield f"limit[{number}].direction: is zero; give the direction of the motion, such as [1, 0]"


def check_keys(problem: Problem, dim: int) -> None:
    """Raise one InputError that lists all inconsistencies, each as a line "key: cause; remedy"."""
    if mistakes := [
        *dimension_mistakes(problem, dim),
        *_inertia_mistakes(problem),
        *_material_mistakes(problem),
        *_limit_mistakes(problem),
        *_goal_mistakes(problem, dim),
        *_process_mistakes(problem, dim),
        *_pocket_mistakes(problem),
        *_cyclic_mistakes(problem, dim),
        *_joint_mistakes(problem, dim),
    ]:
        raise InputError("\n".join(mistakes))


def has_goal(problem: Problem) -> bool:
    """Whether the problem has a key that only an optimization uses. Limits and case weights do not count."""
    cleared: dict[str, Any] = {"case_weights": {}} | dict.fromkeys(problem.optimize.limits)
    unlimited = dataclasses.replace(problem.optimize, **cleared)
    return unlimited != Optimize() or problem.gaussians != Gaussians()


def grid_is_automatic(problem: Problem) -> bool:
    """Whether the optimizer may choose a finer grid, once it has estimated the lightest part's volume."""
    return problem.optimize.objective == "volume" and not (
        problem.domain.elements or problem.domain.element_size or problem.manufacturing.pockets
    )
