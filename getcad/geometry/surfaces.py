"""The exact surfaces that the triangles of a Volume approximate."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from getcad.runtime.compiled import Array


class Surface(ABC):
    """An unbounded exact surface, on which a face lies."""

    @abstractmethod
    def offsets(self, points: Array) -> tuple[Array, Array]:
        """The signed distances (n,) of points from the surface, and the unit normals (n, 3) at their feet."""

    @abstractmethod
    def mirrored(self, axis: int, at: float) -> "Surface": ...

    def coincides(self, other: "Surface", tolerance: float) -> bool:
        """Whether the two are the same surface, to within a distance of `tolerance`."""
        return self is other


@lru_cache(8)
def _reflection(axis: int, at: float) -> tuple[Array, Array]:
    return 1 - 2 * np.eye(3)[axis], 2 * at * np.eye(3)[axis]


@dataclass(frozen=True, eq=False)
class Plane(Surface):
    origin: Array
    normal: Array

    def offsets(self, points: Array) -> tuple[Array, Array]:
        return (points - self.origin) @ self.normal, np.broadcast_to(self.normal, points.shape)

    def mirrored(self, axis: int, at: float) -> "Plane":
        sign, shift = _reflection(axis, at)
        return type(self)(self.origin * sign + shift, self.normal * sign)

    def coincides(self, other: Surface, tolerance: float) -> bool:
        parallel = isinstance(other, Plane) and abs(self.normal @ other.normal) > 1 - 1e-12
        return bool(parallel and abs(other.offsets(self.origin[None])[0][0]) <= tolerance)


class Facet(Plane):
    """The plane of some coplanar triangles of a mesh, which may approximate a piece of a curved surface."""


@dataclass(frozen=True, eq=False)
class Cylinder(Surface):
    """An infinite circular cylinder about the axis through `origin` along the unit vector `direction`."""

    origin: Array
    direction: Array
    radius: float

    def radial(self, points: Array) -> Array:
        """The perpendicular vectors (n, 3) from the axis to the points."""
        return points - self.origin - np.outer((points - self.origin) @ self.direction, self.direction)

    def offsets(self, points: Array) -> tuple[Array, Array]:
        radial = self.radial(points)
        distance = np.linalg.norm(radial, axis=1)
        return distance - self.radius, radial / np.maximum(distance, 1e-300)[:, None]

    def mirrored(self, axis: int, at: float) -> "Cylinder":
        sign, shift = _reflection(axis, at)
        return Cylinder(self.origin * sign + shift, self.direction * sign, self.radius)

    def coincides(self, other: Surface, tolerance: float) -> bool:
        if not isinstance(other, Cylinder) or abs(self.direction @ other.direction) < 1 - 1e-10:
            return False
        return bool(
            max(abs(self.radius - other.radius), float(np.linalg.norm(self.radial(other.origin[None]))))
            <= tolerance
        )


class Passage(Cylinder):
    """The wall of the room that is kept clear in front of a hole. It is no hole itself."""


@dataclass(frozen=True, eq=False)
class Imported(Surface):
    """A surface of a CAD file that is neither a plane nor a cylinder, as OpenCASCADE holds it."""

    geometry: Any
    to_mm: float
    """The problem's length unit, in millimetres."""

    def offsets(self, points: Array) -> tuple[Array, Array]:
        from getcad.geometry import cad

        feet, normals = cad.feet_on(self.geometry, points * self.to_mm)
        return ((points - feet / self.to_mm) * normals).sum(axis=1), normals

    def mirrored(self, axis: int, at: float) -> "Imported":
        from getcad.geometry import cad

        return Imported(
            self.geometry.Mirrored(cad.axes(at * self.to_mm * np.eye(3)[axis], np.eye(3)[axis])), self.to_mm
        )
