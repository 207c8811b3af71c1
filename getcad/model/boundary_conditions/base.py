"""What the solvers know of a boundary condition. Each one restrains the part, loads it, or adds a mass."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np
from scipy import sparse

from getcad.errors import InputError, place
from getcad.model.bolts import Bolt
from getcad.model.patches import Patch
from getcad.problem.units import UnitSystem
from getcad.runtime.compiled import Array


def rounded(vector: Array, scale: float) -> str:
    """A vector as text, with what is only rounding error against `scale` shown as zero."""
    return place(np.where(np.abs(vector) < 1e-6 * scale, 0, vector))


def unit_direction(key: str, direction: tuple[float, ...]) -> Array:
    if not any(direction):
        raise InputError(f"{key}.direction: is zero; give the direction of the motion, such as [1, 0]")
    return np.array(direction) / np.linalg.norm(direction)


@dataclass(frozen=True, eq=False)
class BoundaryCondition(ABC):
    """A support, load, mass, spring or output port, with the region that it acts on."""

    kind: ClassVar[str]
    """Its table in the problem file, such as "load"."""
    key: str
    """Its name in the problem file, such as "load[2]"."""
    patch: Patch
    """The region that it acts on, as weighted points."""
    at: Array | None = field(default=None, kw_only=True)
    """A point that follows the region's mean translation and rotation, as in Nastran's RBE3. It is where a
    remote load acts, or where a mass lies."""
    joint: "Joint | None" = field(default=None, kw_only=True)
    """If it has one, it acts on the joint's bodies, and not on its region."""
    name: str | None = field(default=None, kw_only=True)
    """The name of its region in [region]."""
    cases: tuple[str, ...] | None = field(default=None, kw_only=True)
    """For a support, the only load cases in which it holds."""
    may_lift_off: ClassVar[bool] = False

    def acts_in(self, case: str) -> bool:
        return self.cases is None or case in self.cases

    @property
    def dim(self) -> int:
        return self.patch.points.shape[1]

    def mirrored(self, axis: int, plane: float) -> Self:
        """Its mirror image in the plane where the coordinate along `axis` is `plane`."""
        signs = 1 - 2 * np.eye(self.dim)[axis]
        at = None if self.at is None else self.at * signs + (1 - signs) * plane
        image = replace(self, patch=self.patch.mirrored(axis, plane), at=at)
        return image.reflected(signs, (1 - signs) * plane)

    def reflected(self, signs: Array, shift: Array) -> Self:
        """A copy with a subclass's vectors multiplied by `signs`, and its points also moved by `shift`."""
        return self

    def place(self, units: UnitSystem) -> str:
        """The kind, size and centre of its region, in words."""
        patch, kind = self.patch, ("a point", "a line", "a surface", "a volume")[self.patch.order]
        kind = "an area" if patch.order == self.dim == 2 else kind
        power = " ²³"[patch.order - 1].strip()
        size = f" of {patch.weights.sum():.4g} {units.length}{power}" if patch.order else ""
        text = f"{kind}{size} at {rounded(patch.centre, np.abs(patch.points).max())}"
        return (
            f'"{self.name}", ' * bool(self.name)
            + text
            + (f", {self.joint.describe(units)}" if self.joint else "")
        )

    @property
    def remote_place(self) -> str:
        return "" if self.at is None else f" at {rounded(self.at, np.abs(self.patch.points).max())}"

    def describe(self, units: UnitSystem) -> str:
        """Its region and what it does there, in words."""
        return self.place(units)


@dataclass(frozen=True, eq=False)
class Restraint(BoundaryCondition):
    """A support or a spring. It ties the part to the ground, along some directions at each point."""

    has_local_directions: ClassVar[bool] = False
    """Whether those directions change from point to point."""
    displacement: Array | None = field(default=None, kw_only=True)

    @property
    def forced(self) -> Array:
        """(dim,): the displacement that it forces on the part, in the directions along which it acts."""
        return np.zeros(self.dim) if self.displacement is None else self.displacement

    @abstractmethod
    def directions(self, points: Array) -> Array:
        """(n, k, dim): the unit vectors along which it acts at points (n, dim)."""

    @property
    def fixed_axes(self) -> Array:
        """(dim,): marks the axes along which it allows no displacement."""
        return np.zeros(self.dim, bool)


@dataclass(frozen=True, eq=False)
class DistributedForce(BoundaryCondition):
    """Forces on its region. Each solver samples the region at points of its own, and asks for them."""

    @abstractmethod
    def forces_on(self, patch: Patch) -> Array:
        """(n, dim): the force at each point of any sampling of its region."""

    @cached_property
    def vectors(self) -> Array:
        """(n, dim): the forces at the points of its own patch."""
        return self.forces_on(self.patch)


@dataclass(frozen=True, eq=False)
class JointSurface(BoundaryCondition):
    """A region in which a joint's body meets the part. There, their motions along `directions` are equal."""

    kind = "joint"
    is_one_sided: ClassVar[bool] = True
    """Whether the body can only press, so that a gap may open."""
    turns_the_forces: ClassVar[bool] = True
    """Whether its forces turn with the part. On a flat ground they keep their direction."""
    may_be_loose: ClassVar[bool] = False
    """Whether the body may fit with clearance, and so not prop the part where no force presses it on."""
    is_for_modes: bool = field(default=False, kw_only=True)
    """Whether it counts only in buckling and vibration, since a contact face bears for it under load."""

    @abstractmethod
    def directions(self, points: Array, normals: Array) -> Array:
        """(n, k, dim): unit vectors at points with these outward normals. One-sided ones face the body."""

    def directions_on(self, patch: Patch) -> Array:
        """The same at the points of a patch, which may have no normals."""
        return self.directions(patch.points, 0 * patch.points if patch.normals is None else patch.normals)

    @abstractmethod
    def pressure_shapes(self, points: Array, weights: Array) -> sparse.csr_array:
        """(shapes, n): the shape functions of the proof's contact pressure, at its integration points."""


@dataclass(frozen=True, eq=False)
class RigidBody:
    """A pin, a rod end, a bolt, a rigid region, or the ground under a contact."""

    carrier: Patch
    """The points at which supports, springs and loads act on it."""
    surfaces: tuple[JointSurface, ...]
    takes_moments: bool = False
    """Whether a load can put a moment on it, other than by forces at those points."""
    bolt: Bolt | None = None

    @property
    def centre(self) -> Array:
        return self.carrier.centre


@dataclass(frozen=True, eq=False)
class Joint:
    name: str
    """The value of the key `joint`."""
    bodies: tuple[RigidBody, ...]

    @property
    def carrier(self) -> Patch:
        carriers = [body.carrier for body in self.bodies]
        return Patch(
            np.vstack([c.points for c in carriers]), np.concatenate([c.weights for c in carriers]), 0
        )

    def describe(self, units: UnitSystem) -> str:
        if self.name in ("rigid", "contact"):
            return "rigid" if self.name == "rigid" else "resting on a rigid surface without friction"
        if self.name == "bolt":
            return "with " + "; ".join(f"a bolt, {body.bolt.describe()}" for body in self.bodies if body.bolt)
        what = "a stiff, frictionless pin" if self.name == "pin" else "a rod end"
        scale = np.abs(self.carrier.points).max()
        return "with " + " and ".join(f"{what} at {rounded(body.centre, scale)}" for body in self.bodies)
