"""A design space made from an assembly: the bodies that are kept, and the room that others need."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from getcad.errors import InputError, place
from getcad.geometry.area import Area
from getcad.geometry.body import Body, facet_normals, middles_of, unit_normals
from getcad.geometry.features import Feature, features_of
from getcad.geometry.surfaces import Passage
from getcad.geometry.volume import Volume, frame
from getcad.model.bolts import head_radius_of
from getcad.model.kept_solids import rings, slab_on
from getcad.model.places import faces_of_kept, named_bores
from getcad.model.regions import bodies_named, box_body, union_of
from getcad.problem.schema import Problem
from getcad.problem.units import SYSTEMS
from getcad.runtime.compiled import Array

_MOUTH, _AROUND_HEAD = np.sqrt(2), 1.07
"""The width that is kept clear beyond the open end of a kept hole, in the hole's widths or in its bolt's
head's. Neither is a round number, so it is never the width of the body itself."""
_MARGIN, _LEAST_FLAT = 0.03, 0.04
"""The default margin beside a round body, and the width from which a face counts as flat and not as a facet.
Both are fractions of the kept bodies' diagonal."""
_SKIN = 1e-3
"""A depth that counts as just beyond a face, as a fraction of the kept bodies' diagonal."""


def kept_bodies(problem: Problem) -> Body | None:
    """The union of the bodies that `domain.keep` names."""
    if not (names := problem.domain.keep):
        return None
    return union_of("domain.keep", bodies_named("domain.keep", names, problem), problem)


def _margins(kept: Body, given: float | None) -> Array:
    """(2, dim): how far the box reaches beyond each side of the kept bodies.

    By default it is flush with a flat face. Against a round one it would leave a cusp, so it stands off.
    """
    size = float(np.linalg.norm(np.ptp(kept.bounds, axis=0)))
    if given is not None:
        return np.full(kept.bounds.shape, given)
    is_flush = (np.abs(kept.facets[:, None] - kept.bounds[:, None]) < 1e-7 * size).all(axis=2)
    areas = np.tensordot(np.linalg.norm(facet_normals(kept.facets), axis=1), is_flush, 1)
    return np.where(areas > (_LEAST_FLAT * size) ** (len(kept.bounds[0]) - 1), 0, _MARGIN * size)


def assembly_domain(problem: Problem, box: Body | None) -> Body:
    """The domain, before anything is kept clear. `box` is that of `domain.size`, if it is given."""
    domain, kept = problem.domain, kept_bodies(problem)
    avoided = bodies_named("domain.avoid", domain.avoid, problem)
    chosen = bodies_named("domain.space", [domain.space] if domain.space else [], problem)
    for key, others in (("keep", bodies_named("domain.keep", domain.keep, problem)), ("space", chosen)):
        if both := [each.name for each in avoided if each in others]:
            raise InputError(f'domain.avoid: "{both[0]}" is named by domain.{key} too; remove it from one')
    if kept and not (box or chosen):
        return box_body(*kept.bounds + [[-1], [1]] * _margins(kept, domain.margin))
    chosen = chosen or [
        e for e in bodies_named("domain.file", "*", problem) if e.is_shown and e not in avoided
    ]
    if not (box or chosen):
        raise InputError("domain.avoid: names every body; give the space by keep, space or size")
    space = box or union_of("domain.space", chosen, problem)
    given = kept or union_of("domain.file", avoided, problem) if box else space
    if len(given.bounds[0]) != len(space.bounds[0]):
        raise InputError(f"domain.size: needs {len(given.bounds[0])} numbers, as the file's bodies do")
    return space | kept if kept and (kept - space).measure > 1e-6 * kept.measure else space


def _mouths(hole: Feature, kept: Body, reach: float, head: float) -> Iterator[Body]:
    """The room beyond each open end of a hole in 3D, out to a distance `reach`."""
    if tube := hole.tube:
        ends = tube.ends(tube.outline.representative_point())
    else:
        assert hole.round
        ends = np.array([hole.round.start, hole.round.end])
    radius = hole.round.radius if hole.round else np.sqrt(tube.outline.area / np.pi) if tube else 0
    for side, (end, other) in enumerate((ends, ends[::-1])):
        outward = (end - other) / np.linalg.norm(end - other)
        across = radius * frame(outward).T[:2]
        if kept.contains(end + 0.3 * radius * outward + 0.85 * np.vstack([0 * end, across, -across])).any():
            continue  # a blind end, or the floor of a counterbore
        if not tube:
            yield Volume.cylinder(
                end, end + reach * outward, max(_MOUTH * radius, _AROUND_HEAD * head), Passage
            )
        else:
            span = (tube.span[1], tube.span[1] + reach) if side else (tube.span[0] - reach, tube.span[0])
            yield type(tube)(tube.axes, span, tube.outline).widened((_MOUTH - 1) * radius, 0)


def _heads(problem: Problem, kept: Body) -> dict[Feature, float]:
    """The radius of the head, for each hole of the kept bodies that has a bolt."""
    heads = dict[Feature, float]()
    for support in problem.support:
        with suppress(InputError):  # the hole may be one of the design space
            if support.bolt:
                radius = head_radius_of(support.bolt, SYSTEMS[problem.units])
                heads |= dict.fromkeys(named_bores("", support.where, kept, problem), radius)
    return heads


def _buried(face: Feature, allowed: Body, skin: float) -> Array:
    """Marks the facets of a kept body's face that have design space in front of them."""
    return allowed.contains(middles_of(face.facets) + skin * unit_normals(face.facets))


def _before_named_faces(problem: Problem, kept: Body, allowed: Body, reach: float) -> Iterator[Body]:
    """The room in front of each kept face that is held or loaded, where the mating part must lie."""
    for kind in ("support", "load", "mass", "spring"):
        for number, entry in enumerate(getattr(problem, kind), 1):
            key = f"{kind}[{number}].where"
            is_named = entry.where and entry.where.surface
            for face in faces_of_kept(key, entry.where, kept, allowed, problem.units) if is_named else ():
                if not _buried(face, allowed, _SKIN * reach).any():
                    continue
                if np.ptp(unit_normals(face.facets), axis=0).max() > 1e-3:
                    raise InputError(
                        f"{key}: the curved face at {place(face.point)} lies inside the design space; name "
                        "the body that touches it in domain.avoid, or choose a flat face"
                    )
                yield slab_on(key, face, reach, 0)


def without_obstacles(problem: Problem, domain: Body, kept: Body | None) -> Body:
    """The domain less the avoided bodies, and less the holes of the kept ones and the way into them."""
    reach, allowed = float(np.linalg.norm(np.ptp(domain.bounds, axis=0))), domain
    if avoided := bodies_named("domain.avoid", problem.domain.avoid, problem):
        allowed = allowed - union_of("domain.avoid", avoided, problem, problem.domain.clearance or 0)
    if not kept:
        return allowed
    heads = _heads(problem, kept)
    for hole in features_of(kept)[0]:
        allowed = allowed - rings([hole], _SKIN * reach)
        for mouth in () if isinstance(kept, Area) else _mouths(hole, kept, reach, heads.get(hole, 0)):
            allowed = allowed - mouth
    allowed = allowed | kept
    if rooms := list(_before_named_faces(problem, kept, allowed, reach)):
        for room in rooms:
            allowed = allowed - room
        allowed = allowed | kept
    return allowed
