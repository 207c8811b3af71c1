"""The boundary conditions that the keys of a problem ask for."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import linalg

from getcad.errors import InputError
from getcad.model.bolts import bolts_of
from getcad.model.boundary_conditions.base import BoundaryCondition, Joint, rounded, unit_direction
from getcad.model.boundary_conditions.gauge import Gauge
from getcad.model.boundary_conditions.joints import JointBuilder
from getcad.model.boundary_conditions.loads import BearingLoad, Force, Load, Moment, Pressure
from getcad.model.boundary_conditions.mass import PointMass
from getcad.model.boundary_conditions.output_port import OutputPort
from getcad.model.boundary_conditions.pin import Pin, round_holes
from getcad.model.boundary_conditions.spring import Spring
from getcad.model.boundary_conditions.support import JointSupport, SkewSupport, Support
from getcad.model.couplings import WIDER_REGION, require_lever
from getcad.model.patches import Patch, select, with_fringe
from getcad.model.places import vector_of
from getcad.model.space import Space, mirror_planes, thickness_of
from getcad.problem import schema
from getcad.problem.schema import AXES, Problem
from getcad.problem.units import SYSTEMS


def _support(
    key: str, entry: schema.Support, patch: Patch, joint: Joint | None, builder: JointBuilder
) -> Support:
    dim, fix = builder.space.dim, entry.fix or AXES
    names = tuple(dict.fromkeys(name for name in fix if isinstance(name, str)))
    if set(names) & {"radial", "tangential", "axial"}:
        if len(names) < len(set(fix)):
            raise InputError(f"{key}.fix: a hole's own directions do not go with vectors; use two supports")
        holes = round_holes(key, entry.where, builder.space.allowed, builder.step, builder.problem.units)
        if not {"radial", "tangential", *["axial"] * (dim == 3)} <= set(names):
            return Pin.in_holes(key, patch, names, holes)
        fix = AXES
    given = [vector_of(side, dim) for side in fix if not isinstance(side, str) or side in AXES[:dim]]
    vectors = linalg.orth(np.reshape(given, (-1, dim)).T, 1e-6).T if given else np.zeros((0, dim))
    axes = tuple(axis for axis, part in zip(AXES, (vectors**2).sum(axis=0)) if part > 1 - 1e-12)
    held = axes if len(axes) == len(vectors) else tuple(rounded(vector, 1) for vector in given)
    if joint:
        rotations = ("rx", "ry", "rz")[6 - 2 * dim :]
        turns = [name for name in rotations if name in names or (not entry.fix and joint.name != "ball")]
        held = (*held, *turns * (joint.name == "rigid")) if joint.name not in ("bolt", "contact") else ()
        return JointSupport(key, patch, held, vectors, np.isin(rotations, turns))
    if entry.fix and {"rx", "ry", "rz"} & set(names):
        raise InputError(f"{key}.fix: a point has no rotation to hold; {WIDER_REGION}")
    return Support(key, patch, held) if len(axes) == len(vectors) else SkewSupport(key, patch, held, vectors)


def _supports(problem: Problem, builder: JointBuilder) -> Iterator[tuple[Support, schema.Where]]:
    space, step, patches = builder.space, builder.step, []
    for number, entry in enumerate(problem.support, 1):
        patch = select(
            f"support[{number}].where", entry.where, problem, space, step, entry.joint == "contact"
        )
        patches.append(patch if entry.joint == "rigid" else with_fringe(patch, space, step))
    faces = [
        patch
        for entry, patch in zip(problem.support, patches)
        if entry.joint == "contact" and not entry.cases
    ]
    for number, (entry, patch) in enumerate(zip(problem.support, patches), 1):
        key = f"support[{number}]"
        if bolts := bolts_of(key, entry, problem, space.allowed):
            joint: Joint | None = builder.bolted(key, bolts, faces)
        else:
            joint = builder.joint(key, entry.joint, entry.where, patch)
        forced = np.array(entry.displacement, float) if entry.displacement else None
        support = replace(
            _support(key, entry, patch, joint, builder), joint=joint, cases=entry.cases, displacement=forced
        )
        if (
            support.forced.any()
            and np.abs(support.directions(patch.points) @ support.forced).max(initial=0)
            < 1e-9 * np.abs(support.forced).max()
        ):
            raise InputError(f"{key}.displacement: the support does not hold that direction; add it to fix")
        yield support, entry.where


def load_of(key: str, entry: schema.Load, patch: Patch, thickness: float) -> Load:
    if entry.pressure is not None:
        return Pressure(key, patch, entry.case, entry.pressure * thickness)
    if entry.moment is not None:
        return Moment(key, patch, entry.case, np.pad(entry.moment, (3 - len(entry.moment), 0)))
    total, at = np.array(entry.force), np.array(entry.at) if entry.at else None
    if at is not None:
        require_lever(key, patch, at, total[None])
    return (BearingLoad if entry.bearing and not entry.joint else Force)(key, patch, entry.case, total, at=at)


def _conditions_in(
    problem: Problem, space: Space, step: float
) -> Iterator[tuple[BoundaryCondition, schema.Where]]:
    builder = JointBuilder(space, step, problem)
    yield from _supports(problem, builder)
    patches = dict[tuple[schema.Where, bool], Patch]()  # load cases mostly share their regions
    for number, entry in enumerate(problem.load, 1):
        if entry.where is None:
            continue
        key, on_boundary = f"load[{number}]", entry.pressure is not None or entry.bearing
        if (region := (entry.where, on_boundary)) not in patches:
            patches[region] = select(f"{key}.where", entry.where, problem, space, step, on_boundary)
        load = load_of(key, entry, patches[region], thickness_of(problem, space.dim))
        load.vectors  # noqa: B018  (a load that its region cannot take is refused here)
        yield replace(load, joint=builder.joint(key, entry.joint, entry.where, load.patch)), entry.where
    for number, mass in enumerate(problem.mass, 1):
        key, units = f"mass[{number}]", SYSTEMS[problem.units]
        patch = select(f"{key}.where", mass.where, problem, space, step)
        joint = builder.joint(key, mass.joint, mass.where, patch)
        centre = np.array(mass.at or (joint.carrier if joint else patch).centre)
        require_lever(key, patch, centre, np.eye(space.dim))
        yield (
            PointMass(key, patch, units.inertia(mass.mass * units.kilograms), at=centre, joint=joint),
            mass.where,
        )
    for number, spring in enumerate(problem.spring, 1):
        key = f"spring[{number}]"
        patch = select(f"{key}.where", spring.where, problem, space, step)
        joint = builder.joint(key, spring.joint, spring.where, patch)
        yield (
            Spring(key, patch, unit_direction(key, spring.direction), spring.stiffness, joint=joint),
            spring.where,
        )
    for number, limit in enumerate(problem.limit, 1):
        if limit.where:
            key = f"limit[{number}]"
            yield Gauge(key, select(f"{key}.where", limit.where, problem, space, step)), limit.where
    if port := problem.output_port:
        patch = select("output_port.where", port.where, problem, space, step)
        direction = unit_direction("output_port", port.direction) / 2 ** len(problem.domain.mirror)
        yield OutputPort("output_port", patch, direction), port.where


def conditions_of(problem: Problem, whole: Space, step: float) -> list[BoundaryCondition]:
    """All conditions, sampled about `step` apart. With `domain.mirror`, their mirror images are added."""
    space = whole.half or whole
    names = {where: name for name, where in reversed(problem.region.items())}
    conditions = [replace(c, name=names.get(where)) for c, where in _conditions_in(problem, space, step)]
    for axis, plane in mirror_planes(problem, space):
        conditions += [condition.mirrored(axis, plane) for condition in conditions]
    return conditions
