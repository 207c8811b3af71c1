"""Where each support, load and spring meets the part, whatever the cells."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from getcad.compiled import Array
from getcad.errors import SolverError
from getcad.geometry.skin import Skin
from getcad.model.actions import Action
from getcad.model.checks import require_held
from getcad.model.model import Model
from getcad.model.patches import Patch, boundary_patch, footprint
from getcad.shapes.body import extents, split_facets, unit_normals
from getcad.shapes.distance import distances

_FLAT_SLACK, _CURVED_SLACK = 3e-4, 1.3e-3
"""How far, relative to the diagonal, the part's face may be from a place. Files facet a curve differently."""

_Test = Callable[[Array, Array], Array]
"""Whether points, on facets with the given normals, belong to a place."""


@dataclass(frozen=True, eq=False)
class Surface:
    action: Action
    facets: Array
    on_skin: Array
    """The skin's facets that these are parts of."""
    outer: int
    """So many of the facets lie on the skin. The rest run through the material."""
    buried: Skin | None = None
    """The material inside a clamped volume, which rests on the clamp alone."""

    @property
    def points(self) -> Array:
        return self.facets.reshape(-1, self.facets.shape[2])


@dataclass(frozen=True, eq=False)
class Region:
    action: Action
    boundary: Array

    @property
    def points(self) -> Array:
        return self.boundary.reshape(-1, self.boundary.shape[2])


@dataclass(frozen=True, eq=False)
class Spots:
    """Points, or in 3D a line of them. Each acts on the mean motion of the material around it."""

    action: Action
    patch: Patch
    vectors: Array
    """The action's patch and vectors, without the points that the part misses."""
    around: Array
    means: sparse.csr_array
    """(points, around)"""

    @property
    def points(self) -> Array:
        return self.patch.points


Seat = Surface | Region | Spots


def _parts_that(test: _Test, facets: Array, place: Array, slack: float) -> tuple[Array, Array]:
    """The parts of facets that pass a test, divided along a place's outline; and which facets have any."""
    dim, (low, high) = facets.shape[1], (place.min(axis=(0, 1)) - slack, place.max(axis=(0, 1)) + slack)
    width = max(extents(place.reshape(-1, dim))[dim - 2], slack)
    rim = np.vstack([np.eye(dim), (1 - np.eye(dim)) / (dim - 1)])
    probes = np.vstack([np.full(dim, 1 / dim), 0.01 / dim + 0.99 * rim])
    # A facet's number rides along as one more coordinate, which halving leaves alone.
    facets = np.dstack([facets, np.arange(len(facets))[:, None].repeat(dim, axis=1)])
    found, last = [], 3 if dim == 3 else 8
    for step in range(-6, last + 1):
        corners = facets[..., :dim]
        near = ((corners.max(axis=1) >= low) & (corners.min(axis=1) <= high)).all(axis=1)
        facets = split_facets(facets[near], width / 2 / 4.0**step)
        if step >= 0:
            normals = unit_normals(facets[..., :dim]).repeat(len(probes), axis=0)
            passed = test((probes @ facets[..., :dim]).reshape(-1, dim), normals).reshape(-1, len(probes))
            found.append(facets[passed[:, 0] if step == last else passed.all(axis=1)])
            facets = facets[passed.any(axis=1) & ~passed.all(axis=1)]
    parts = np.concatenate(found)
    return np.ascontiguousarray(parts[..., :dim]), np.unique(parts[:, 0, dim]).astype(int)


def _on_flat(action: Action, place: Array, skin: Skin, slack: float) -> Surface:
    """The part's faces that lie in a place and, inside the design space, what the place cuts through."""
    patch, normal = action.patch, unit_normals(place)[0]

    def on_face(points: Array, facing: Array) -> Array:
        heights = (points - place[0, 0]) @ normal
        near = (np.abs(heights) < slack) & (np.abs(facing @ normal) > 0.999)
        near[near] = distances(place, (points - np.outer(heights, normal))[near], slack) < slack / 30
        return near

    def inside(points: Array, _: Array) -> Array:
        return skin.contains(points + slack * normal) & skin.contains(points - slack * normal)

    faces, on_skin = _parts_that(on_face, skin.facets, place, slack)
    inner = np.ones(len(patch.points), bool) if patch.normals is None else ~patch.normals.any(axis=1)
    cut = _parts_that(inside, place, place, slack)[0] if action.vectors[inner].any() else place[:0]
    return Surface(action, np.vstack([faces, cut]), on_skin, len(faces))


def _on_curved(action: Action, patch: Patch, skin: Skin, slack: float) -> Surface:
    assert patch.facets is not None and patch.normals is not None
    place, normals, tree = patch.facets, patch.normals, KDTree(patch.points)

    def on_wall(points: Array, facing: Array) -> Array:
        near = distances(place, points, 2 * slack) < slack
        nearest = tree.query(points[near], np.arange(min(8, tree.n)) + 1)[1]
        near[near] = (normals[nearest] * facing[near, None]).sum(axis=2).max(axis=1, initial=0) > 0.9
        return near

    faces, on_skin = _parts_that(on_wall, skin.facets, place, slack)
    return Surface(action, faces, on_skin, len(faces))


def _surface(action: Action, patch: Patch, skin: Skin, model: Model) -> Surface:
    assert patch.facets is not None
    diagonal = model.space.diagonal
    if np.ptp(patch.facets @ unit_normals(patch.facets)[0]) < 1e-6 * diagonal:
        return _on_flat(action, patch.facets, skin, _FLAT_SLACK * diagonal)
    return _on_curved(
        action, patch, skin, min(_FLAT_SLACK * diagonal + model.tolerance, _CURVED_SLACK * diagonal)
    )


def _spots(action: Action, skin: Skin, model: Model) -> Spots:
    slack, radius = 1e-6 * model.space.diagonal, model.footprint
    around, source = footprint(action.patch, skin.touches, radius, slack)
    inside = skin.touches(around, slack)
    met, source = np.unique(source[inside], return_inverse=True)
    around, patch = around[inside], action.patch.subset(met)
    places = (source, np.arange(len(source)))
    means = sparse.csr_array((1 / np.bincount(source)[source], places), (len(met), len(source)))
    return Spots(action, patch, action.vectors[met], around, means)


def _is_clamped_body(action: Action) -> bool:
    return action.kind == "support" and action.patch.body is not None and bool(action.vectors.all())


def seats_on(skin: Skin, model: Model) -> tuple[Skin, list[Seat]]:
    """The skin of what can move, and the seats of all actions that meet it.

    A clamped volume is taken away and its wall is held, since no spline can follow the kink at that wall.
    """
    actions, seats = model.validation_actions, list[Seat]()
    buried = {}
    for action in filter(_is_clamped_body, actions):
        assert action.patch.body is not None
        if model.accelerations.any() and len((within := skin.cut_by(action.patch.body, True)).elements):
            buried[action] = within
        skin = skin.cut_by(action.patch.body, keep_inside=False)
    if not len(skin.elements):
        raise SolverError("all of it lies inside its supports")
    for action in actions:
        patch = action.patch
        if patch.is_singular:
            seat: Seat = _spots(action, skin, model)
        elif patch.body is None:
            seat = _surface(action, patch, skin, model)
        elif _is_clamped_body(action):
            wall = boundary_patch(patch.body.facets[:, ::-1], model.grid.cell_size / 2)
            seat = replace(_surface(action, wall, skin, model), buried=buried.get(action))
        else:
            seat = Region(action, skin.cut_by(patch.body, keep_inside=True).facets)
        if len(seat.points):
            seats.append(seat)
        elif action.kind in ("load", "mass", "output_port"):
            raise SolverError(f"it has no material at {action.key}")
    require_held([(seat.action, seat.points) for seat in seats], model)
    return skin, seats
