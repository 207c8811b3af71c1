"""Closed curves of lines and circular arcs with a continuous tangent, and how they move with their nodes.

A node has a position and a direction. From each, a line or a biarc (Bolton 1975) leads to the next. A line
gives its own direction to both its ends. Points are complex numbers here.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from getcad.runtime.compiled import Array

_SAMPLES = 20_000
"""The number of points along all loops, among which a point's nearest piece is sought."""
_LEAST_BULGE = 2e-4
"""A flatter arc is written as a line, which leaves kinks of under 0.03°."""


def biarcs(starts: Array, ends: Array, first: Array, last: Array) -> tuple[Array, Array, Array]:
    """The joint of each biarc, and half the sweep of each arc. `first` and `last` are its end angles."""
    chords = ends - starts
    a, b = (np.angle(np.exp(1j * angle) / chords) for angle in (first, last))
    joints = (starts + ends) / 2 + 0.5j * chords * np.tan((a - b) / 4)
    return joints, -(3 * a + b) / 4, (a + 3 * b) / 4


def from_biarcs(points: Array, starts: Array, ends: Array, first: Array, last: Array) -> tuple[Array, Array]:
    """Each point's distance to the right of its biarc, and the normal there."""
    joints, before, after = biarcs(starts, ends, first, last)
    tangents = np.exp(1j * (first + 2 * before))
    local = (points - joints) / tangents
    curvatures = 2 * np.sin(np.where(local.real < 0, before, after)) / np.abs(joints - starts)
    away = curvatures * local - 1j
    return (curvatures * np.abs(local) ** 2 - 2 * local.imag) / (1 + np.abs(away)), tangents * away / np.abs(
        away
    )


@dataclass(frozen=True, eq=False)
class ArcSpline:
    """Loops with the material on their left."""

    parameters: Array
    """(nodes, 3): x, y and the direction's angle, loop after loop."""
    following: Array
    """The number of the next node of the loop."""
    is_line: Array
    """Whether a line leads there. No line follows another."""

    def with_parameters(self, parameters: Array) -> Self:
        return replace(self, parameters=parameters)

    @cached_property
    def _stencils(self) -> Array:
        """(nodes, 4): the nodes that a piece depends on: the one before, its ends, and the one after."""
        return np.column_stack(
            [
                np.argsort(self.following),
                np.arange(len(self.following)),
                self.following,
                self.following[self.following],
            ]
        )

    def _pieces(self, pieces: Array, nodes: Array | None = None) -> tuple[Array, Array, Array, Array]:
        """The ends and end angles of some pieces. `nodes` (pieces, 4, 3) replaces their stencils' own."""
        nodes = self.parameters[self._stencils[pieces]] if nodes is None else nodes
        points, is_line = nodes[:, :, 0] + 1j * nodes[:, :, 1], self.is_line[self._stencils[pieces, :3]]
        chords = np.angle(np.diff(points, axis=1))
        first, last = (np.where(is_line[:, 2 * n], chords[:, 2 * n], nodes[:, 1 + n, 2]) for n in (0, 1))
        first, last = (np.where(is_line[:, 1], chords[:, 1], angle) for angle in (first, last))
        return points[:, 1], points[:, 2], first, last

    @cached_property
    def _samples(self) -> tuple[KDTree, Array]:
        """Points along the curves, and the piece of each."""
        starts, ends, first, last = self._pieces(np.arange(len(self.following)))
        (joints, *halves), lengths = biarcs(starts, ends, first, last), np.abs(ends - starts)
        counts = np.ceil(lengths / lengths.sum() * _SAMPLES / 2).astype(int)
        pieces = np.repeat(np.arange(len(counts)), counts)
        t = (np.arange(len(pieces)) - (counts.cumsum() - counts)[pieces] + 0.5) / counts[pieces]
        points = []
        for a, b, half in zip((starts, joints), (joints, ends), halves):
            scales = t * np.sinc(half[pieces] * t / np.pi) / np.sinc(half[pieces] / np.pi)
            points.append(a[pieces] + (b - a)[pieces] * scales * np.exp(1j * half[pieces] * (t - 1)))
        return KDTree(np.concatenate(points).view(float).reshape(-1, 2)), np.tile(pieces, 2)

    def _nearest(self, points: Array) -> Array:
        tree, pieces = self._samples
        return pieces[tree.query(points)[1]]

    def offsets(self, points: Array) -> tuple[Array, Array]:
        """The distances (n,) of nearby points outside the material, and the outward normals (n, 2)."""
        distances, normals = from_biarcs(points @ [1, 1j], *self._pieces(self._nearest(points)))
        return distances, np.column_stack([normals.real, normals.imag])

    def _rates(self, function: Callable[..., Array], pieces: Array) -> sparse.csr_array:
        """(pieces, parameters): the derivatives of a function of the pieces' ends, by central differences."""
        nodes, size, rates = self.parameters[self._stencils[pieces]], np.ptp(self.parameters[:, :2]), []
        for step in np.eye(12).reshape(12, 4, 3) * [1e-7 * size, 1e-7 * size, 1e-6]:
            behind, ahead = (function(*self._pieces(pieces, nodes + own)) for own in (-step, step))
            rates.append((ahead - behind) / (2 * step.sum()))
        columns = (3 * self._stencils[pieces, :, None] + np.arange(3)).ravel()
        entries = np.transpose(rates).ravel(), (np.arange(len(pieces)).repeat(12), columns)
        return sparse.csr_array(entries, (len(pieces), self.parameters.size))

    def advances(self, points: Array) -> sparse.csr_array:
        """(points, parameters): the outward velocity of the curve through each point."""
        return self._rates(lambda *ends: -from_biarcs(points @ [1, 1j], *ends)[0], self._nearest(points))

    def tilts(self, points: Array, normals: Array) -> tuple[Array, sparse.csr_array]:
        """The angle from each of some normals to the curve's at a nearby point, and its derivatives."""

        def angles(*ends: Array) -> Array:
            return np.angle(from_biarcs(points @ [1, 1j], *ends)[1] / (normals @ [1, 1j]))

        pieces = self._nearest(points)
        return angles(*self._pieces(pieces)), self._rates(angles, pieces)

    def bending(self) -> tuple[float, Array]:
        """∫ κ² ds, and its gradient (nodes, 3)."""

        def of_pieces(starts: Array, ends: Array, first: Array, last: Array) -> Array:
            joints, *halves = biarcs(starts, ends, first, last)
            return (4 * np.multiply(halves, np.sin(halves))).sum(axis=0) / np.abs(joints - starts)

        pieces = np.arange(len(self.following))
        gradient = self._rates(of_pieces, pieces).sum(axis=0).reshape(-1, 3)
        return float(of_pieces(*self._pieces(pieces)).sum()), gradient

    @property
    def angles(self) -> Array:
        """The direction at each node. At a line's end it is the line's, whatever the node's own parameter."""
        return self._pieces(np.arange(len(self.following)))[2]

    def offset_by(self, distance: float) -> Self:
        """The same with each node moved outwards."""
        angles = self.angles
        return self.with_parameters(
            self.parameters + distance * np.column_stack([np.sin(angles), -np.cos(angles), 0 * angles])
        )

    def polylines(self) -> tuple[Array, ...]:
        """The loops as rows of x, y and bulge."""
        starts, ends, first, last = self._pieces(numbers := np.arange(len(self.following)))
        joints, before, after = biarcs(starts, ends, first, last)
        points, bulges = np.column_stack([starts, joints]), np.tan(np.column_stack([before, after]) / 2)
        is_one = self.is_line | (np.abs(before - after) < 1e-6)
        bulges[is_one, 0] = np.tan((before + after)[is_one] / 2)
        rows = np.stack([points.real, points.imag, bulges * (np.abs(bulges) > _LEAST_BULGE)], axis=2)
        is_used = np.column_stack([numbers >= 0, ~is_one])
        loops = np.split(numbers, np.flatnonzero(self.following < numbers)[:-1] + 1)
        return tuple(rows[loop][is_used[loop]] for loop in loops)
