"""A bolt in its hole: the room that it needs, its stiffness and its utilization."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from getcad.errors import InputError, place
from getcad.geometry.area import Area
from getcad.geometry.body import Body, unit_normals
from getcad.geometry.features import Feature, Round
from getcad.geometry.search import Facets
from getcad.geometry.volume import Volume, frame
from getcad.model.places import named_bores, vector_of
from getcad.problem import schema
from getcad.problem.bolts import GRADES, SIZES, YOUNG_MODULUS, BoltSize
from getcad.problem.units import SYSTEMS, UnitSystem
from getcad.runtime.compiled import Array

_PARTIAL_FACTOR = 1.25
"""γ_M2 of EN 1993-1-8."""
_OVERSIZE = 1.15
"""The kept ring's diameter over that of the head, and the tool's over that of the washer."""


def axial_compliance(size: BoltSize, grip: float, shank: float = 0.0) -> float:
    """In mm/N, by VDI 2230: the head, the `shank`, the free and the engaged thread, and the tapped hole."""
    nominal = (0.4 * size.diameter + shank + 0.33 * size.diameter) / (math.pi / 4 * size.diameter**2)
    return (nominal + (grip - shank + 0.5 * size.diameter) / size.core_area) / YOUNG_MODULUS


def shear_compliance(diameter: float, thickness: float, plate_modulus: float = math.inf) -> float:
    """In mm/N, by Huth's formula, for a bolt in single shear through two equal metal plates.

    With the default modulus it is the bolt's own part, since the analysis finds that of the plate.
    """
    return 3 * (thickness / diameter) ** (2 / 3) * (2 / plate_modulus + 1 / YOUNG_MODULUS) / thickness


@dataclass(frozen=True, eq=False)
class Bolt:
    """One bolt. Its figures are in the problem's units."""

    entry: schema.Bolt
    units: UnitSystem
    hole: Feature
    foot: Array
    head: Array
    """The points of its axis on the faces at both ends of the hole. In 2D both are the hole's centre."""
    grip: float
    least_wall: float
    """The problem's `min_member`, or zero."""

    @property
    def bore(self) -> Round:
        assert self.hole.round
        return self.hole.round

    @property
    def size(self) -> BoltSize:
        return SIZES[self.entry.size]

    @property
    def axis(self) -> Array:
        """The unit vector towards the head. It is zero in 2D."""
        return (self.head - self.foot) / self.grip

    @property
    def head_radius(self) -> float:
        return head_radius_of(self.entry, self.units)

    @property
    def ring_radius(self) -> float:
        return max(_OVERSIZE * self.head_radius, self.bore.radius + 1.01 * self.least_wall)

    @property
    def ring(self) -> Body:
        """The solid that is kept around the hole and under the head."""
        radius, beyond = self.ring_radius, 0.01 * self.bore.radius * self.axis
        if len(self.head) == 2:
            return Area.disc(self.head, radius)
        return Volume.cylinder(self.foot - beyond, self.head + beyond, radius)

    def tool_room(self, length: float) -> Volume | None:
        """The cylinder above the head that is kept empty."""
        diameter = self.entry.tool_diameter
        if diameter is None:
            washer = self.size.washer * _millimetre(self.units)
            diameter = _OVERSIZE * max(washer, 2 * self.ring_radius)
        if len(self.head) == 2 or not diameter:
            return None
        return Volume.cylinder(self.head, self.head + length * self.axis, diameter / 2)

    @cached_property
    def stiffnesses(self) -> tuple[float, float]:
        """Along its axis and across it. The bolt is taken to be threaded through the whole grip."""
        grip, scale = self.grip / _millimetre(self.units), _newton(self.units) / _millimetre(self.units)
        return scale / axial_compliance(self.size, grip), scale / shear_compliance(self.size.diameter, grip)

    @cached_property
    def resistances(self) -> tuple[float, float]:
        """The design resistances in tension and in shear through the thread, by EN 1993-1-8."""
        grade = GRADES[self.entry.grade]
        force = grade.tensile_strength * self.size.stress_area * _newton(self.units) / _PARTIAL_FACTOR
        return 0.9 * force, grade.shear_factor * force

    def tension_and_shear(self, force: Array) -> tuple[float, float]:
        """From the force that the part exerts on the bolt. A flat part's bolt keeps its preload."""
        along = float(force @ self.axis)
        tension = max(along, 0.0) if len(force) == 3 else self.entry.preload or 0.0
        return tension, float(np.linalg.norm(force - along * self.axis))

    def utilization(self, force: Array) -> tuple[float, Array]:
        """The highest of T/T*, V/V* + T/(1.4·T*) and |F|/max_force, and its gradient by the force."""
        (tension, shear), (in_tension, in_shear) = self.tension_and_shear(force), self.resistances
        by_tension = self.axis * (tension > 0)
        by_shear = (force - (force @ self.axis) * self.axis) / (shear or 1)
        resultant, limit = math.hypot(tension, shear) or 1e-300, self.entry.max_force or math.inf
        weights = np.array(
            [
                [1 / in_tension, 0],
                [1 / (1.4 * in_tension), 1 / in_shear],
                [tension / resultant / limit, shear / resultant / limit],
            ]
        )
        a, b = weights[(weights @ [tension, shear]).argmax()]
        return float(a * tension + b * shear), a * by_tension + b * by_shear

    def describe(self) -> str:
        entry, units, (along, across) = self.entry, self.units, self.stiffnesses
        texts = [f"{entry.size} grade {entry.grade}", f"a grip of {self.grip:.4g} {units.length}"]
        if len(self.head) == 3:
            diameter = f"{2 * self.head_radius:.4g} {units.length}"
            texts.append(f"a head of {diameter} at {place(np.round(self.head, 9) + 0.0)}")
        texts.append(
            "infinitely stiff"
            if entry.stiff
            else f"{along:.4g} {units.force}/{units.length} along it and {across:.4g} across it"
        )
        texts += [f"a preload of {entry.preload or 0:g} {units.force}"] * bool(entry.preload)
        texts += [f"at most {entry.max_force or 0:g} {units.force}"] * bool(entry.max_force)
        texts += ["not checked"] * (not entry.checked)
        resisted = "resisting {:.4g} {unit} of tension or {:.4g} of shear"
        return ", ".join([*texts, resisted.format(*self.resistances, unit=units.force)])


def _millimetre(units: UnitSystem) -> float:
    return 1e-3 / units.metres


def _newton(units: UnitSystem) -> float:
    return 1 / (units.pascals * units.metres**2)


def head_radius_of(entry: schema.Bolt, units: UnitSystem) -> float:
    size = SIZES[entry.size]
    return (entry.head_diameter or (size.washer if entry.washer else size.head) * _millimetre(units)) / 2


def _on_face(end: Array, outward: Array, hole: Round, radius: float, body: Body) -> Array | None:
    """The point of the axis on the flat face around a hole's end, which may lie beyond a chamfer; or None."""
    angles = np.arange(12) * np.pi / 6
    circle = np.column_stack([np.cos(angles), np.sin(angles)]) @ frame(outward)[:, :2].T
    starts = end + (0.2 * hole.radius + 0.8 * radius) * circle + hole.radius * outward
    hits, fractions = Facets(body.facets).first_hits(starts, 0 * starts - 1.05 * hole.radius * outward)
    is_flat = (hits >= 0) & (unit_normals(body.facets[hits]) @ outward > 0.999)
    if is_flat.mean() < 0.5:
        return None
    return end + hole.radius * (1 - 1.05 * np.median(fractions[is_flat])) * outward


def _bolt_in(key: str, hole: Feature, entry: schema.Bolt, problem: schema.Problem, body: Body) -> Bolt:
    bore, units = hole.round, SYSTEMS[problem.units]
    assert bore
    radius, wall = head_radius_of(entry, units), problem.manufacturing.min_member or 0.0
    name = f"the hole of {2 * bore.radius:.4g} {units.length} at {place(np.round(hole.point, 9) + 0.0)}"
    if SIZES[entry.size].diameter * _millimetre(units) > 2.02 * bore.radius:
        raise InputError(f"{key}.bolt.size: {entry.size} does not fit {name}; choose a smaller bolt")
    if radius < 1.1 * bore.radius:
        raise InputError(
            f"{key}.bolt.size: its head does not cover {name}; add a washer, or choose a larger bolt"
        )
    if len(bore.start) == 2:
        return Bolt(entry, units, hole, bore.start, bore.start, problem.domain.thickness or 1.0, wall)
    axis = (bore.end - bore.start) / np.linalg.norm(bore.end - bore.start)
    if abs(facing := axis @ vector_of(entry.head or "+z", 3)) < 0.5:
        raise InputError(
            f"{key}.bolt.head: {name} runs along {place(axis.round(3) + 0.0)}; name one of its ends"
        )
    low, high = (bore.start, bore.end)[:: int(np.sign(facing))]
    axis *= np.sign(facing)
    foot, head = _on_face(low, -axis, bore, radius, body), _on_face(high, axis, bore, radius, body)
    if foot is None or head is None:
        raise InputError(
            f"{key}.bolt: {name} needs a flat face of {2 * radius:.4g} {units.length} at both its ends; give "
            "it a spot face with a [[void]], or set bolt.head_diameter"
        )
    return Bolt(entry, units, hole, foot, head, float(np.linalg.norm(head - foot)), wall)


def bolts_of(key: str, support: schema.Support, problem: schema.Problem, body: Body) -> list[Bolt]:
    """The bolts of a support, one in each of its holes. Any other support has none."""
    if not support.bolt:
        return []
    holes = named_bores(f"{key}.joint", support.where, body, problem)
    return [_bolt_in(key, hole, support.bolt, problem, body) for hole in holes]
