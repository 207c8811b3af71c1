"""Where each support, load and spring meets the part, whatever the cells."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from getcad.analysis.skin import Skin
from getcad.compiled import Array
from getcad.errors import SolverError
from getcad.problem.actions import Action
from getcad.problem.checks import unresisted_motion
from getcad.problem.model import Model
from getcad.problem.patches import Patch, boundary_patch, footprint
from getcad.shapes.body import facet_normals, split_facets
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
    """The skin's facets that these are parts of. There are none if the place runs through the material."""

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
    """(points, around): weights that are exact for a linear field, so that no line of action moves."""

    @property
    def points(self) -> Array:
        return self.patch.points


Seat = Surface | Region | Spots


def extents(points: Array) -> Array:
    """Along the principal axes, from the longest to the shortest."""
    arms = points - points.mean(axis=0)
    return np.sort(np.ptp(arms @ np.linalg.eigh(arms.T @ arms)[1], axis=0))[::-1]


def _parts_that(test: _Test, facets: Array, place: Array, slack: float) -> tuple[Array, Array]:
    """The parts of facets that pass a test, and the facet of each. They are divided along the place's outline."""
    dim, (low, high) = facets.shape[1], (place.min(axis=(0, 1)) - slack, place.max(axis=(0, 1)) + slack)
    width = max(extents(place.reshape(-1, dim))[dim - 2], slack)
    probes = np.vstack(
        [np.full(dim, 1 / dim), 0.02 / dim + 0.98 * np.eye(dim), (1 - np.eye(dim)) / (dim - 1)]
    )
    probes[dim + 1 :] = 0.02 / dim + 0.98 * probes[dim + 1 :]
    # A facet's number rides along as one more coordinate, which halving leaves alone.
    facets = np.dstack([facets, np.arange(len(facets))[:, None].repeat(dim, axis=1)])
    found, longest, finest = (
        [facets[:0]],
        np.ptp(facets[..., :dim], axis=1).max() / 4,
        width / 100 ** (4 - dim),
    )
    while len(facets):
        corners = facets[..., :dim]
        facets = facets[((corners.max(axis=1) >= low) & (corners.min(axis=1) <= high)).all(axis=1)]
        if longest < width / 2:
            facets = split_facets(facets, max(longest, 0) * 4)
            normals = facet_normals(facets[..., :dim])
            normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)
            passed = test((probes @ facets[..., :dim]).reshape(-1, dim), normals.repeat(len(probes), axis=0))
            passed = passed.reshape(len(facets), len(probes))
            last = 4 * longest <= 2 * finest
            found.append(facets[passed[:, 0] if last else passed.all(axis=1)])
            facets = facets[passed.any(axis=1) & ~passed.all(axis=1) & (not last)]
        else:
            facets = split_facets(facets, 2 * longest)
        longest = min(longest / 4, width / 8) if longest < 2 * width else longest / 4
    parts = np.concatenate(found)
    return np.ascontiguousarray(parts[..., :dim]), np.unique(parts[:, 0, dim]).astype(int)


def _on_boundary(patch: Patch, diagonal: float, tolerance: float) -> tuple[_Test, float]:
    """The test for a place on the design space's boundary, and how far it reaches."""
    assert patch.facets is not None and patch.normals is not None
    place, normals, tree = patch.facets, patch.normals, KDTree(patch.points)
    flat = np.abs(normals @ normals[0]).min() > 1 - 1e-9 and np.ptp(place @ normals[0]) < 1e-6 * diagonal
    slack = min(_FLAT_SLACK * diagonal + tolerance * (not flat), _CURVED_SLACK * diagonal)

    def test(points: Array, facing: Array) -> Array:
        if flat:
            heights = (points - place[0, 0]) @ normals[0]
            near = (np.abs(heights) < slack) & (np.abs(facing @ normals[0]) > 0.999)
            near[near] = distances(place, (points - np.outer(heights, normals[0]))[near], slack) < slack / 30
        else:
            near = distances(place, points, 2 * slack) < slack
        nearest = tree.query(points[near], np.arange(min(8, tree.n)) + 1)[1]
        near[near] = (normals[nearest] * facing[near, None]).sum(axis=2).max(axis=1) > 0.9
        return near

    return test, slack


def _surface(action: Action, patch: Patch, skin: Skin, model: Model) -> Surface:
    assert patch.facets is not None
    diagonal = model.space.diagonal
    if patch.normals is not None and patch.normals.any(axis=1).all():
        test, slack = _on_boundary(patch, diagonal, model.tolerance)
        return Surface(action, *_parts_that(test, skin.facets, patch.facets, slack))
    slack = 1e-6 * diagonal
    within = _parts_that(lambda points, _: skin.touches(points, slack), patch.facets, patch.facets, slack)[0]
    return Surface(action, within, np.zeros(0, int))


def _spots(action: Action, skin: Skin, model: Model) -> Spots:
    slack, radius = 1e-6 * model.space.diagonal, model.footprint
    around, source = footprint(action.patch, skin.touches, radius, slack)
    inside = skin.touches(around, slack)
    met, source = np.unique(source[inside], return_inverse=True)
    around, patch = around[inside], action.patch.subset(met)
    places = (source, np.arange(len(source)))
    means = sparse.csr_array((1 / np.bincount(source)[source], places), (len(met), len(source)))
    centres = means @ around
    arms = (around - centres[source]) / radius
    spread = (means @ (arms[:, :, None] * arms[:, None]).reshape(-1, skin.dim**2)).reshape(
        -1, skin.dim, skin.dim
    )
    tilts = np.linalg.solve(spread + 1e-9 * np.eye(skin.dim), (patch.points - centres)[..., None] / radius)
    means = means * (1 + (tilts[source, :, 0] * arms).sum(axis=1))
    return Spots(action, patch, action.vectors[met], around, means.tocsr())


def _is_clamped_body(action: Action) -> bool:
    return action.kind == "support" and action.patch.body is not None and bool(action.vectors.all())


def seats_on(skin: Skin, model: Model) -> tuple[Skin, list[Seat]]:
    """The skin of what can move, and the seats of all actions that meet it.

    A clamped volume is taken away and its wall is held, since no spline can follow the kink at that wall.
    """
    actions, seats = model.validation_actions, list[Seat]()
    for action in filter(_is_clamped_body, actions):
        assert action.patch.body is not None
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
            seat = _surface(action, wall, skin, model)
        else:
            seat = Region(action, skin.cut_by(patch.body, keep_inside=True).facets)
        if len(seat.points):
            seats.append(seat)
        elif action.kind in ("load", "output_port"):
            raise SolverError(f"it has no material at {action.key}")
    _require_held(seats, model)
    return skin, seats


def held_directions(action: Action) -> Array:
    """(k, dim): unit vectors along which a support or a spring acts. Other actions have none."""
    vector = action.vectors[np.abs(action.vectors).sum(axis=1).argmax()]
    if action.kind == "spring":
        return vector[None] / np.linalg.norm(vector)
    return np.eye(len(vector))[(vector > 0) & (action.kind == "support")]


def _require_held(seats: list[Seat], model: Model) -> None:
    pairs = [(seat.points, held_directions(seat.action)) for seat in seats]
    points = np.vstack([points.repeat(len(held), axis=0) for points, held in pairs])
    directions = np.vstack([np.tile(held, (len(points), 1)) for points, held in pairs])
    if motion := unresisted_motion(points, directions, model.space.diagonal):
        raise SolverError(f"the part is free to {motion}, since it misses a support")
