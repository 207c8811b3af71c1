"""The small zones around places where elasticity has no finite stress.

No zone is blind. Stress inside one counts in proportion to a power of the distance from its singular place,
which tames the singularity and still shows a neck. And the singular place itself is judged by a mean.
"""

from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Literal

import numpy as np
from scipy.spatial import KDTree

from getcad.analysis.contacts import point_radii
from getcad.compiled import Array
from getcad.geometry.skin import Skin
from getcad.model.actions import Action
from getcad.model.model import Model
from getcad.optimization.cut_cells.seats import Seat, Spots, Surface
from getcad.shapes.body import SHARP, extents, facet_normals, joints_of, split_facets, unit_normals
from getcad.shapes.distance import distances
from getcad.shapes.recognition import components, grouped

_JUNCTION = np.radians(8)
"""The least fold that is a corner, where there is reason to think that it is no facet of a curve."""
_OF_WIDTH, _LARGEST_RIM = 0.1, 0.01
"""A clamp's end has a radius of this share of the clamp's width, and at most this share of the diagonal."""

Kind = Literal["clamp end", "point", "inner corner"]


@dataclass(frozen=True, eq=False)
class Zone:
    kind: Kind
    key: str
    """The support or load that it belongs to."""
    radius: float
    points: Array
    """All along the singular place."""
    mean_radius: float
    """Of the ball whose mean stress judges a singular place."""
    power: int = 2

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.points)

    def distances(self, points: Array, reach: float) -> Array:
        """Those beyond `reach` are infinite."""
        found = np.full(len(points), np.inf)
        low, high = self._tree.mins - reach, self._tree.maxes + reach
        near = np.flatnonzero(reduce(np.logical_and, ((points > low) & (points < high)).T))
        found[near] = self._tree.query(points[near], distance_upper_bound=reach)[0]
        return found

    def shares(self, distances: Array) -> Array:
        """Of the stress, that count so far from the singular place."""
        return np.minimum(distances / self.radius, 1) ** self.power


def weights(zones: list[Zone], points: Array) -> Array:
    """The share of the stress that counts at each point."""
    found = np.ones(len(points))
    for zone in zones:
        found = np.minimum(found, zone.shares(zone.distances(points, zone.radius)))
    return found


def _along(joints: Array, step: float) -> Array:
    """Points no more than `step` apart on joints: points in 2D, and edges in 3D."""
    return np.unique(
        (joints if joints.shape[1] == 1 else split_facets(joints, step)).reshape(-1, joints.shape[2]), axis=0
    )


def _on_walls(model: Model, points: Array) -> Array:
    return distances(model.space.walls, points, model.tolerance) < model.tolerance / 4


def sharp_folds(skin: Skin, hollow: Array, model: Model) -> Array:
    """Marks the hollow folds that are inner corners. The others are a curved surface, seen as facets."""
    folds = skin.folds
    hollow = hollow & (folds.angles > _JUNCTION)
    sharp = hollow & ((folds.angles > SHARP) | (folds.widths * folds.angles / 8 > model.tolerance))
    gentle = np.flatnonzero(hollow & ~sharp)
    gentle = gentle[_on_walls(model, folds.joints(gentle).mean(axis=1))]
    if len(gentle):  # where the free surface runs into a wall, one side leaves the wall at once
        sides = skin.facets[folds.facets[gentle]].mean(axis=2).reshape(-1, skin.dim)
        gaps = distances(model.space.walls, sides, model.tolerance).reshape(-1, 2)
        sharp[gentle] = np.ptp(gaps, axis=1) > np.minimum(
            folds.widths[gentle] * _JUNCTION / 6, model.tolerance / 4
        )
    return sharp


def corner_zones(skin: Skin, sharp: Array, model: Model) -> list[Zone]:
    if not sharp.any():
        return []
    points = _along(skin.folds.joints(sharp), model.corner_radius)
    return [Zone("inner corner", "", _LARGEST_RIM * model.space.diagonal, points, model.corner_radius)]


@dataclass(frozen=True, eq=False)
class Contact:
    """One connected piece of a surface seat."""

    facets: Array
    rim: Array
    """Its joints with the rest of the skin. Those of a load are not sought."""
    width: float
    inner: Array
    """Those of its facets that run through the material."""

    @property
    def is_flat(self) -> bool:
        return bool(extents(self.facets.reshape(-1, self.facets.shape[2]))[-1] <= 0.02 * self.width)


def _rim_of(seat: Surface, seats: list[Seat], skin: Skin, diagonal: float) -> Array:
    """(facets, dim): marks the joints at which a support ends in a singularity."""
    dim, step, held = skin.dim, 3e-5 * diagonal, seat.action.vectors[0]
    joints, normals = joints_of(seat.facets), unit_normals(seat.facets)
    middles, outward = joints.mean(axis=2), joints.mean(axis=2) - seat.facets.mean(axis=1, keepdims=True)
    if dim == 3:
        outward = np.cross(joints[:, :, 1] - joints[:, :, 0], normals[:, None])
    outward /= np.maximum(np.linalg.norm(outward, axis=2, keepdims=True), 1e-300)
    firm = [
        s.facets
        for s in seats
        if isinstance(s, Surface) and s.action.kind == "support" and (s.action.vectors[0] >= held).all()
    ]
    beyond = (middles + step * outward).reshape(-1, dim)
    ends = distances(np.concatenate(firm), beyond, step) > 0.8 * step
    # A roller is a plane of symmetry, and singular only where the part overhangs it.
    if not (held.all() or {"radial", "axial"} <= set(seat.action.held)):
        inward = (middles + step * (outward - 8 * normals[:, None])).reshape(-1, dim)
        ends[ends] = skin.contains(inward[ends])
    return ends.reshape(-1, dim)


def contacts_of(seat: Surface, seats: list[Seat], skin: Skin, diagonal: float) -> list[Contact]:
    dim, is_held = skin.dim, seat.action.kind == "support"
    rim = _rim_of(seat, seats, skin, diagonal) if is_held else np.zeros(seat.facets.shape[:2], bool)
    index = np.unique(seat.points, axis=0, return_inverse=True)[1].reshape(-1, dim)
    pieces = components(index.max() + 1, index[:, :-1].ravel(), index[:, 1:].ravel())[index[:, 0]]
    found = []
    for members in grouped(np.unique(pieces, return_inverse=True)[1]):
        facets = seat.facets[members]
        joints, width = joints_of(facets)[rim[members]], extents(facets.reshape(-1, dim))[dim - 2]
        if dim == 3 and len(joints):  # a narrow ring is as wide as its area for the length of its rim says
            length = np.linalg.norm(joints[:, 1] - joints[:, 0], axis=1).sum()
            width = min(width, 4 * np.linalg.norm(facet_normals(facets), axis=1).sum() / length)
        found.append(Contact(facets, joints, float(width), facets[members >= seat.outer]))
    return found


def point_zone(action: Action, radius: float, model: Model) -> Zone:
    """Of a load, support or spring at a point or, in 3D, on a line."""
    patch = action.patch
    return Zone("point", action.key, radius, patch.points, radius, model.dim - patch.order)


def seat_zones(seat: Seat, contacts: list[Contact], skin: Skin, model: Model) -> list[Zone]:
    action, given = seat.action, model.problem.validate.averaging_length
    if action.kind == "output_port":
        return []
    if isinstance(seat, Spots):
        return [point_zone(action, float(point_radii(seat.patch, skin, model)[0].min()), model)]
    zones = []
    for contact in contacts if action.kind == "support" else ():
        radius = min(_OF_WIDTH * contact.width, _LARGEST_RIM * model.space.diagonal)
        radius = given or max(radius, model.corner_radius)
        # Where a clamp runs through the material the displacement has a kink, so all of that is its end.
        inner = split_facets(contact.inner, radius / 2).reshape(-1, model.dim)
        if len(points := np.vstack([_along(contact.rim, radius / 6), np.unique(inner, axis=0)])):
            zones.append(Zone("clamp end", action.key, radius, points, radius))
    return zones
