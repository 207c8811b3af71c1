"""Where a boundary raises the stress: its sharp inner corners, and its tight hollows."""

import numpy as np
from scipy.spatial import KDTree

from getcad.compiled import Array
from getcad.geometry.part import Part
from getcad.geometry.solid import SolidPart
from getcad.problem.model import Model
from getcad.problem.patches import Patch
from getcad.shapes.body import SHARP, inner_corners
from getcad.shapes.distance import distances
from getcad.shapes.width import touching_balls

_JUNCTION = np.radians(8)
"""The least fold that is a corner where a wall ends."""


def _on_walls(model: Model, points: Array) -> Array:
    return distances(model.space.walls, points, model.tolerance) < model.tolerance / 4


def true_corners(model: Model, boundary: Array, points: Array, step: float) -> Array:
    """The inner corners on the problem's own walls, given points all over the boundary.

    A fold elsewhere is a small fillet, seen as facets.
    """
    sharp, gentle = (inner_corners(boundary, step, angle) for angle in (SHARP, _JUNCTION))
    sharp, gentle = sharp[_on_walls(model, sharp)], gentle[_on_walls(model, gentle)]
    to_free = KDTree(points[~_on_walls(model, points)]).query(gentle)[0]
    return np.vstack([sharp, gentle[to_free < model.grid.cell_size]])


def notch_radii(patch: Patch, part: Part | None, largest: float) -> Array:
    """The radius of the hollow that each point of a boundary lies in. Facets show none over `largest`."""
    assert patch.normals is not None
    radii, drawn = np.full(len(patch.points), np.inf), np.ones(len(patch.points), bool)
    if isinstance(part, SolidPart):  # its facets are too rough to show the curvature of the free surface
        drawn = _on_walls(part.model, patch.points)
        radii[~drawn] = 1 / np.maximum(part.level.hollowness(patch.points[~drawn]), 1e-9 / largest)
    if drawn.any():
        points = patch.points[drawn]
        tree = KDTree(points)
        balls = touching_balls(points, patch.normals[drawn], tree, largest)[0]
        tight = np.flatnonzero(balls < largest)
        balls[tight] = np.median(balls[tree.query(points[tight], min(3, len(balls)))[1]], axis=1)
        radii[drawn] = np.where(balls < largest, balls, np.inf)
    return radii
