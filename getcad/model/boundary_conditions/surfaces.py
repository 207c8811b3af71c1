"""The surfaces on which a joint's rigid body meets the part: bores, rings, contact faces and ties."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from getcad.geometry.features import Round
from getcad.geometry.grid import corner_offsets
from getcad.geometry.volume import frame
from getcad.model.boundary_conditions.base import JointSurface
from getcad.runtime.compiled import Array

_AROUND = {2: 64, 3: 24}
"""The intervals of the contact pressure around a bore. The ring under a head has half as many."""
_ALONG = 3, 8
"""Its least and most intervals along a bore."""
_ON_FACE = {2: 60, 3: 200}
"""About the number of its intervals on a contact face."""


def _hats(coordinates: Array, period: int = 0) -> sparse.csr_array:
    """(functions, n): the multilinear hat functions of the integer lattice, at points (n, k).

    The first coordinate repeats after `period`, if that is given.
    """
    cells, corners = np.floor(coordinates), corner_offsets(coordinates.shape[1])
    inside = (coordinates - cells)[:, None]
    values, nodes = np.where(corners, inside, 1 - inside).prod(axis=2), cells[:, None].astype(int) + corners
    nodes[..., 0] = nodes[..., 0] % period if period else nodes[..., 0]
    points, used = np.nonzero(values > 1e-6)
    rows = np.unique(nodes[points, used], axis=0, return_inverse=True)[1].ravel()
    return sparse.csr_array((values[points, used], (rows, points)))


def axis_of(hole: Round) -> Array:
    """The unit vector along a hole. It is zero in 2D."""
    return (hole.end - hole.start) / (np.linalg.norm(hole.end - hole.start) or 1)


def _local(points: Array, hole: Round) -> Array:
    """The points in the hole's frame, whose last axis in 3D is the hole's."""
    return (points - hole.start) @ (frame(axis_of(hole)) if points.shape[1] == 3 else np.eye(2))


def _turns(local: Array) -> Array:
    return np.arctan2(local[:, 1], local[:, 0]) / math.tau


@dataclass(frozen=True, eq=False)
class Bore(JointSurface):
    """The wall of a round hole, on which a pin or a shank presses without friction."""

    may_be_loose = True
    hole: Round

    def directions(self, points: Array, normals: Array) -> Array:
        axis, arms = axis_of(self.hole), self.hole.start - points
        arms = arms - np.outer(arms @ axis, axis)
        return (arms / np.maximum(np.linalg.norm(arms, axis=1, keepdims=True), 1e-300))[:, None]

    def pressure_shapes(self, points: Array, weights: Array) -> sparse.csr_array:
        local, count = _local(points, self.hole), _AROUND[self.dim]
        columns = [count * _turns(local)]
        if self.dim == 3:
            length = float(np.linalg.norm(self.hole.end - self.hole.start))
            steps = np.clip(round(3 * length / self.hole.radius), *_ALONG)
            # The pressure changes fastest at the ends, so the intervals are shortest there.
            columns.append(steps * np.arccos(1 - 2 * (local[:, 2] / length).clip(0, 1)) / np.pi)
        return _hats(np.column_stack(columns), count)


@dataclass(frozen=True, eq=False)
class AxialTie(JointSurface):
    """What keeps a rod end from sliding in its bore. Its force is an even shear on the wall."""

    is_one_sided = False
    hole: Round

    def directions(self, points: Array, normals: Array) -> Array:
        return np.broadcast_to(axis_of(self.hole), (len(points), 1, 3))

    def pressure_shapes(self, points: Array, weights: Array) -> sparse.csr_array:
        return sparse.csr_array(np.ones((1, len(points))))


@dataclass(frozen=True, eq=False)
class Ring(JointSurface):
    """The flat ring around a bolt, under its head or on the surface that it is screwed into."""

    turns_the_forces = False
    hole: Round
    normal: Array
    radius: float

    def directions(self, points: Array, normals: Array) -> Array:
        return np.broadcast_to(self.normal, (len(points), 1, 3))

    def pressure_shapes(self, points: Array, weights: Array) -> sparse.csr_array:
        local, count = _local(points, self.hole), _AROUND[3] // 2
        outward = np.interp(np.hypot(local[:, 0], local[:, 1]), (self.hole.radius, self.radius), (0, 1))
        # The pressure rises steeply towards the rim, so the outer of its two intervals is the shorter.
        return _hats(np.column_stack([count * _turns(local), 2 * outward**2]), count)


@dataclass(frozen=True, eq=False)
class ContactFace(JointSurface):
    """A face that rests on a rigid surface of its own shape, wherever the part reaches it."""

    may_lift_off, turns_the_forces = True, False

    def directions(self, points: Array, normals: Array) -> Array:
        return normals[:, None]

    def pressure_shapes(self, points: Array, weights: Array) -> sparse.csr_array:
        """A lattice along the region's own axes, with its spacing from the area that the part has there."""
        assert self.patch.normals is not None
        normal = self.patch.normals[self.patch.weights.argmax()]
        axes = frame(normal) if self.dim == 3 else np.column_stack([normal[::-1] * [1, -1], normal])
        local, spacing = points @ axes, (weights.sum() / _ON_FACE[self.dim]) ** (1 / (self.dim - 1))
        sides = np.ptp(local, axis=0)
        return _hats((local - local.min(axis=0)) * np.rint(sides / spacing) / np.maximum(sides, spacing / 2))


@dataclass(frozen=True, eq=False)
class Tie(JointSurface):
    """A region whose every point moves with the body."""

    is_one_sided = False

    def directions(self, points: Array, normals: Array) -> Array:
        return np.broadcast_to(np.eye(self.dim), (len(points), self.dim, self.dim))

    def pressure_shapes(self, points: Array, weights: Array) -> sparse.csr_array:
        return sparse.eye_array(len(points), format="csr")
