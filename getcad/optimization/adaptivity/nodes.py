"""The nodes of lines and arcs as design variables: shifts along and across the curve, and turns."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve
from scipy.spatial import KDTree

from getcad.extraction.straightening import Leeway
from getcad.gaussians.symmetry import Mirrors
from getcad.geometry.arc_spline import ArcSpline
from getcad.model.patches import boundary_patch
from getcad.runtime.compiled import Array

_SHIFT, _TURN = 0.15, 0.04
"""One unit of the variables: a shift in elements, and a turn in radians."""
_SLIDE = 1 / 8
"""In one step, a node moves by at most this fraction of the way to its nearest neighbour."""
_KEPT_LENGTH = 0.75
"""The fraction of its first length that a line keeps. An arc would always fit better."""
_FIT_STEPS, _TILT, _DAMPING = 12, 0.12, 0.01
"""The Gauss-Newton steps of a fit; the angle that counts as much as the leeway; and the damping."""


def _chords(spline: ArcSpline) -> Array:
    points = spline.parameters[:, :2]
    return np.linalg.norm(points[spline.following] - points, axis=1)


class Nodes:
    """A step has a row for each node. Only the first of its mirror images is free, and moves them all."""

    def __init__(self, spline: ArcSpline, mirrors: Mirrors, element: float) -> None:
        points, centre = spline.parameters[:, :2], mirrors.centre
        self._images = KDTree(points).query(centre + (points - centre) * mirrors.signs[:, None])[1]
        self._signs, self._element, self.shift = mirrors.signs, element, _SHIFT * element
        self._shortest = _KEPT_LENGTH * _chords(spline)
        is_first, is_tied = self._images.argmin(axis=0) == 0, spline.is_line.copy()
        is_tied[spline.following] |= spline.is_line
        self._is_free = np.column_stack([is_first, is_first, is_first & ~is_tied])

    def chain(self, spline: ArcSpline) -> sparse.csr_array:
        """(parameters, variables): how a step changes the nodes."""
        cos, sin, count = np.cos(spline.angles), np.sin(spline.angles), len(spline.following)
        frames = np.zeros((count, 3, 3))
        frames[:, :2, :2], frames[:, 2, 2] = self.shift * np.array([[cos, sin], [sin, -cos]]).T, _TURN
        frames *= self._is_free[:, None]
        total = sparse.csr_array((3 * count, 3 * count))
        for signs, images in zip(self._signs, self._images):
            blocks = frames[images] * np.append(signs, signs.prod())[:, None]
            total += sparse.bsr_array((blocks, images, np.arange(count + 1)), total.shape)
        return sparse.csr_array(total)

    def bounds(self, spline: ArcSpline) -> tuple[Array, Array]:
        """(nodes, 3) each: the least and the greatest step. A line keeps most of its length."""
        ahead, before = _chords(spline), np.argsort(spline.following)
        room = _SLIDE * np.minimum(ahead, ahead[before]) / self.shift
        upper = np.column_stack([room, room, np.ones(len(room))])
        lower, spare = -upper, np.where(spline.is_line, ahead - self._shortest, np.inf) / 2 / self.shift
        lower[:, 0], upper[:, 0] = -np.clip(spare[before], 1e-3, room), np.clip(spare, 1e-3, room)
        return lower * self._is_free, upper * self._is_free

    def moved(self, spline: ArcSpline, step: Array) -> ArcSpline:
        return spline.with_parameters(spline.parameters + (self.chain(spline) @ step.ravel()).reshape(-1, 3))

    def fitted(self, spline: ArcSpline, leeway: Leeway) -> ArcSpline:
        """The nodes with which the curve follows the level set and its direction best, by least squares."""
        patch = boundary_patch(leeway.contour.facets, self._element / 2)
        assert patch.normals is not None
        chosen = np.searchsorted(patch.weights.cumsum(), np.arange(0, patch.weights.sum(), self._element / 2))
        points, normals = patch.points[chosen], patch.normals[chosen]
        allowed = leeway.at(points)
        weights = 1 / allowed, (leeway.model.space.free.contains(points) + 0.1) / _TILT
        for _ in range(_FIT_STEPS):
            tilts, by_tilt = spline.tilts(points, normals)
            errors = np.append(spline.offsets(points)[0] * weights[0], tilts * weights[1])
            rows = sparse.vstack(
                [spline.advances(points) * -weights[0][:, None], by_tilt * weights[1][:, None]]
            )
            rows, (lower, upper) = (
                sparse.csr_array(rows @ self.chain(spline)),
                map(np.ravel, self.bounds(spline)),
            )
            normal = rows.T @ rows
            damping = sparse.diags_array(
                _DAMPING * normal.diagonal() + 1 / np.maximum(upper - lower, 1e-3) ** 2
            )
            spline = self.moved(spline, np.clip(spsolve(normal + damping, -rows.T @ errors), lower, upper))
        return spline
