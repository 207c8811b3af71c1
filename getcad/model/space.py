"""The design space: where material may be, must be, and must not be."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from getcad.errors import InputError
from getcad.geometry.area import Area
from getcad.geometry.body import Body
from getcad.geometry.features import features_of
from getcad.geometry.overlap import protruding, snapped
from getcad.geometry.shadow import across, shadow
from getcad.geometry.volume import Volume
from getcad.model.assembly import assembly_domain, kept_bodies, without_obstacles
from getcad.model.bolts import bolts_of
from getcad.model.cyclic import cycle_of, repeating_part
from getcad.model.kept_solids import pad_under, ring_around, rings
from getcad.model.regions import body_from_file, body_of, box_body
from getcad.problem.bending import is_extruded_drawing
from getcad.problem.schema import AXES, Problem, Where
from getcad.runtime import limits
from getcad.runtime.compiled import Array

_NEGLIGIBLE = 1e-7
"""A fraction of the domain's volume that counts as zero."""
_ASYMMETRY = 1e-3
"""The fraction of a body's volume that its mirror image may miss, if it is to count as symmetric."""


@dataclass(frozen=True, eq=False)
class Space:
    """The geometry of a problem. The part is (Gaussian shape ∪ solids) ∩ allowed."""

    domain: Body
    allowed: Body
    """The design space: the domain without its voids."""
    solids: Body | None
    """The kept solids before they are cut to `allowed`. Booleans are safest on these."""
    half: "Space | None" = None
    """The half that the problem file describes, if `domain.mirror` doubles it."""
    section: "Space | None" = None
    """The cross-section, if `manufacturing.extrude` makes it constant."""
    bodies: Body | None = None
    """The bodies of `domain.keep`, as the file has them."""

    @cached_property
    def kept(self) -> Body | None:
        """The kept solids, cut to the design space."""
        return self.solids and self.solids & self.allowed

    @cached_property
    def free(self) -> Body:
        """The design space without the kept solids, in which the optimizer places material."""
        return self.allowed if self.solids is None else self.allowed - self.solids

    @cached_property
    def walls(self) -> Array:
        """(n, dim, dim): the facets of the geometry that the problem gives: domain, voids and kept solids."""
        return np.concatenate([body.facets for body in (self.allowed, self.kept) if body])

    @cached_property
    def bounds(self) -> Array:
        return self.domain.bounds

    @property
    def dim(self) -> int:
        return self.bounds.shape[1]

    @property
    def size(self) -> Array:
        return self.bounds[1] - self.bounds[0]

    @property
    def diagonal(self) -> float:
        return float(np.linalg.norm(self.size))

    def extent_text(self) -> str:
        return ", ".join(
            f"{axis} runs from {low:g} to {high:g}" for axis, (low, high) in zip(AXES, self.bounds.T)
        )

    def is_symmetric(self, axis: int) -> bool:
        """Whether the design space and kept solids are symmetric about the mid-plane normal to an axis."""
        at = float(self.bounds[:, axis].mean())
        bodies = [body for body in (self.allowed, self.kept) if body is not None]
        # The first moment about the plane rules out most asymmetric bodies without a boolean.
        return all(
            abs(body.moment(axis, at)) <= _ASYMMETRY * body.measure * self.size[axis] / 2 for body in bodies
        ) and all((body - body.mirrored(axis, at)).measure < _ASYMMETRY * body.measure for body in bodies)


def _require_usable(key: str, sides: Array) -> None:
    if not limits.DIAGONAL[0] <= (diagonal := np.linalg.norm(sides)) <= limits.DIAGONAL[1]:
        raise InputError(
            f"{key}: the diagonal of {diagonal:.3g} is outside the limits of {limits.DIAGONAL[0]:g} and "
            f"{limits.DIAGONAL[1]:g}; check its units"
        )


def thickness_of(problem: Problem, dim: int) -> float:
    """The factor from a body's measure to its volume: the sheet's thickness in 2D, and 1 in 3D."""
    return (problem.domain.thickness or 1.0) if dim == 2 else 1.0


def domain_of(problem: Problem) -> Body:
    domain, box = problem.domain, None
    if domain.size:
        _require_usable("domain.size", size := np.array(domain.size))
        box = box_body(low := np.array(domain.origin or 0 * size), low + size)
    if domain.is_assembly:
        body = assembly_domain(problem, box)
        _require_usable("domain.file", np.ptp(body.bounds, axis=0))
        return body
    if domain.file:
        body = body_from_file("domain.file", domain.file, problem, is_domain=True)
        _require_usable("domain.file", np.ptp(body.bounds, axis=0))
        if isinstance(body, Area) and is_extruded_drawing(problem):
            return Volume.prism(body, 0, domain.thickness or 0)
        return body
    assert box
    return box


def _region(key: str, where: Where, problem: Problem, within: Body) -> Body:
    """The body of a void or kept solid. With files, faces flush with `within` are pushed out through it."""
    body = body_of(key, where, problem, within.bounds)
    from_file = where.file or problem.domain.file
    return (
        protruding(body, within, into=False)
        if from_file and isinstance(body, Volume) and isinstance(within, Volume)
        else body
    )


def _doubled(body: Body, axis: int, at: float) -> Body:
    body = snapped(body, axis, at) if isinstance(body, Volume) else body
    return body | body.mirrored(axis, at)


def space_of(problem: Problem, domain: Body) -> Space:
    """Subtract the voids from the domain, add the kept solids, and then mirror and extrude as asked."""
    bare = Space(domain, domain, None)
    bodies = kept = kept_bodies(problem)
    allowed = without_obstacles(problem, domain, bodies) if problem.domain.is_assembly else domain
    if allowed.measure <= _NEGLIGIBLE * domain.measure:
        raise InputError("domain.avoid: these bodies cover the whole domain; avoid fewer, or make it larger")
    if (cycle := cycle_of(problem, domain)) and problem.domain.size:
        common = repeating_part(domain.bounds, cycle)
        allowed = allowed if common is None else common if allowed is domain else allowed & common
    for number, void in enumerate(problem.void, 1):
        key = f"void[{number}].where"
        body = _region(key, void.where, problem, domain)
        if (body & domain).measure <= _NEGLIGIBLE * domain.measure:
            raise InputError(f"{key}: selects nothing, it lies outside the domain ({bare.extent_text()})")
        allowed = allowed - body
    if allowed.measure <= _NEGLIGIBLE * domain.measure:
        raise InputError("void: the voids cover the whole domain; make them smaller")
    bolts = [
        bolt
        for number, support in enumerate(problem.support, 1)
        for bolt in bolts_of(f"support[{number}]", support, problem, allowed)
    ]
    for bolt in bolts:
        kept, room = bolt.ring if kept is None else kept | bolt.ring, bolt.tool_room(bare.diagonal)
        if isinstance(allowed, Volume) and room and (room & allowed).measure > _NEGLIGIBLE * domain.measure:
            allowed = allowed - room
    for number, solid in enumerate(problem.solid, 1):
        key = f"solid[{number}].where"
        if solid.ring:
            body = ring_around(key, solid.where, solid.ring, problem, allowed)
        elif solid.depth:
            body = pad_under(key, solid.where, solid.depth, problem, allowed)
        else:
            body = _region(key, solid.where, problem, allowed)
        if (body & allowed).measure <= 1e-3 * min(body.measure, 1e-4 * domain.measure):
            raise InputError(
                f"{key}: selects nothing, it lies in a hole or outside the domain ({bare.extent_text()}); "
                "to keep a wall around a hole, add ring = THICKNESS"
            )
        kept = body if kept is None else kept | body
    if problem.domain.keep_holes and (holes := features_of(allowed)[0]):
        body = rings(holes, problem.domain.keep_holes)
        kept = body if kept is None else kept | body
    return _extruded(problem, _whole(problem, Space(domain, allowed, kept, bodies=bodies)))


def mirror_planes(problem: Problem, half: Space) -> list[tuple[int, float]]:
    """The axis and position of each plane of `domain.mirror`."""
    planes = [(AXES.index(face[0]), face.endswith("max")) for face in problem.domain.mirror]
    return [(axis, float(half.bounds[int(upper), axis])) for axis, upper in planes]


def _whole(problem: Problem, half: Space) -> Space:
    whole = half
    for axis, at in mirror_planes(problem, half):
        domain = _doubled(whole.domain, axis, at)
        allowed = _doubled(whole.allowed, axis, at) if half.allowed is not half.domain else domain
        low, high = whole.bounds + np.outer([-1, 1], whole.size)
        (low if at < whole.bounds[:, axis].mean() else high)[axis] = at
        solids = whole.solids and whole.solids & box_body(low, high)
        whole = Space(domain, allowed, solids and _doubled(solids, axis, at), half)
    return whole


def _extruded(problem: Problem, space: Space) -> Space:
    """Extend every void and kept solid through the whole part, so that its cross-section can be constant."""
    if not problem.manufacturing.extrude:
        return space
    axis = AXES.index(problem.manufacturing.extrude)
    box = Volume.box(*space.bounds)
    assert isinstance(space.allowed, Volume)
    frame = Area.box(*across(space.bounds, axis))
    allowed = frame - shadow(box - space.allowed, axis)
    solids = shadow(space.kept, axis) if isinstance(space.kept, Volume) else None
    if allowed.measure <= 1e-3 * frame.measure:
        raise InputError(
            f"manufacturing.extrude: no line along {AXES[axis]} runs right through the domain; choose "
            "another axis"
        )
    low, high = space.bounds[:, axis]
    prisms = [area and Volume.prism(area, low, high, axis) for area in (allowed, solids)]
    assert prisms[0] is not None
    return Space(space.domain, prisms[0], prisms[1], space.half, Space(frame, allowed, solids), space.bodies)
