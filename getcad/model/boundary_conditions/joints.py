"""The rigid bodies that the key `joint` asks for: pins, rod ends, rigid regions, contact and bolts."""

from dataclasses import dataclass, field, replace

import numpy as np

from getcad.errors import InputError, place
from getcad.geometry.body import split_facets
from getcad.geometry.features import Feature, Round
from getcad.geometry.volume import frame
from getcad.model.bolts import Bolt
from getcad.model.boundary_conditions.base import Joint, JointSurface, RigidBody
from getcad.model.boundary_conditions.surfaces import AxialTie, Bore, ContactFace, Ring, Tie, axis_of
from getcad.model.patches import Patch, boundary_patch, flat_polygon
from getcad.model.places import named_bores
from getcad.model.space import Space
from getcad.problem.schema import Problem, Where
from getcad.runtime.compiled import Array

_COAXIAL = 0.02
"""Holes share a pin if their ends are this close to one axis, as a fraction of their radius."""
_RING_SIDES = 48


def _point(centre: Array, weight: float = 1.0) -> Patch:
    return Patch(centre[None], np.array([weight]), 0)


def _coaxial(holes: list[Feature]) -> list[list[Feature]]:
    """The holes, in groups that lie on one axis."""
    groups = list[list[Feature]]()
    for hole in holes:
        ends = np.array([_round(hole).start, _round(hole).end])
        for group in groups:
            first = _round(group[0])
            arms = ends - first.start
            gaps = np.linalg.norm(arms - np.outer(arms @ axis_of(first), axis_of(first)), axis=1)
            if gaps.max() < _COAXIAL * first.radius:
                group.append(hole)
                break
        else:
            groups.append([hole])
    return groups


def _round(hole: Feature) -> Round:
    assert hole.round
    return hole.round


@dataclass
class JointBuilder:
    """Builds the joints of one problem. Entries that name the same joint in the same place share its body."""

    space: Space
    step: float
    problem: Problem
    _known: dict[object, tuple[tuple[object, ...], str, RigidBody]] = field(default_factory=dict)
    """For each hole or region that has a body: what that body is, the key that made it, and the body."""

    def _shared(self, key: str, name: str, places: list[object], body: RigidBody) -> RigidBody:
        identity = name, frozenset(places), body.bolt
        for where in places:
            earlier, owner, known = self._known.setdefault(where, (identity, key, body))
            if earlier != identity:
                raise InputError(
                    f"{key}.joint: {owner} has another joint at {place(known.centre.round(9) + 0.0)}; give "
                    "both the same joint and the same holes, or remove one"
                )
        return known

    def _bore(self, key: str, hole: Feature) -> Bore:
        return Bore(key, boundary_patch(split_facets(hole.facets, 2 * self.step), self.step), _round(hole))

    def _pin(self, key: str, holes: list[Feature]) -> RigidBody:
        """Forces reach a pin at the two Gauss points of each of its bores."""
        bores, fractions = [_round(hole) for hole in holes], 0.5 + np.array([[-0.5], [0.5]]) / np.sqrt(3)
        points = np.vstack([bore.start + fractions * (bore.end - bore.start) for bore in bores])
        carrier = Patch(points, np.repeat([hole.size / 2 for hole in holes], 2), 0)
        return self._shared(
            key, "pin", [*holes], RigidBody(carrier, tuple(self._bore(key, h) for h in holes))
        )

    def _ball(self, key: str, hole: Feature) -> RigidBody:
        bore = self._bore(key, hole)
        surfaces = (bore, AxialTie(key, bore.patch, bore.hole))[: self.space.dim - 1]
        return self._shared(key, "ball", [hole], RigidBody(_point(hole.point, hole.size), surfaces))

    def _ring(self, key: str, bolt: Bolt, centre: Array, normal: Array) -> Ring:
        angles = np.arange(_RING_SIDES) * 2 * np.pi / _RING_SIDES
        circle = np.column_stack([np.cos(angles), np.sin(angles)]) @ frame(normal)[:, :2].T
        patch = flat_polygon(key, centre + bolt.head_radius * circle, self.space, self.step)
        assert patch.normals is not None
        return Ring(key, patch.subset(patch.normals @ normal > 0.5), bolt.bore, normal, bolt.head_radius)

    def bolted(self, key: str, bolts: list[Bolt], faces: list[Patch]) -> Joint:
        """Each bolt, and in 3D the ground under it. Where one of the contact `faces` lies, that bears."""
        bodies = []
        for bolt in bolts:
            surfaces: list[JointSurface] = [self._bore(key, bolt.hole)]
            if self.space.dim == 3:
                surfaces.append(self._ring(key, bolt, bolt.head, bolt.axis))
                seat = self._ring(key, bolt, bolt.foot, -bolt.axis)
                is_covered = any(self._covers(face, bolt) for face in faces)
                bodies.append(RigidBody(_point(bolt.foot), (replace(seat, is_for_modes=is_covered),), True))
            body = RigidBody(_point(bolt.foot), tuple(surfaces), bolt=bolt)
            bodies.append(self._shared(key, "bolt", [bolt.hole], body))
        return Joint("bolt", tuple(bodies))

    def _covers(self, face: Patch, bolt: Bolt) -> bool:
        arms = face.points - bolt.foot
        is_level = np.abs(arms @ bolt.axis) < 1e-3 * bolt.head_radius
        return bool((np.linalg.norm(arms[is_level], axis=1) < bolt.head_radius + self.step).any())

    def joint(self, key: str, name: str | None, where: Where, patch: Patch) -> Joint | None:
        """The joint of an entry, other than bolts. A rigid point is only a point, and needs none."""
        if name == "contact":
            if patch.normals is None:
                raise InputError(f"{key}.joint: contact needs a piece of the domain's boundary; name a face")
            surface = ContactFace(key, patch.subset(np.abs(patch.normals).sum(axis=1) > 0))
            return Joint(name, (RigidBody(_point(patch.centre), (surface,), True),))
        if name == "rigid" and patch.order:
            body = RigidBody(_point(patch.centre), (Tie(key, patch),), True)
            return Joint(name, (self._shared(key, name, [where], body),))
        if name not in ("pin", "ball"):
            return None
        holes = named_bores(f"{key}.joint", where, self.space.allowed, self.problem)
        if name == "ball":
            return Joint(name, tuple(self._ball(key, hole) for hole in holes))
        return Joint(name, tuple(self._pin(key, group) for group in _coaxial(holes)))
