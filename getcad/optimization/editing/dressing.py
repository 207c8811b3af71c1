"""Gaussians that no gradient would ask for: plugs in tiny holes, and fillets at the feet of members."""

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from getcad.compiled import Array
from getcad.gaussians import field
from getcad.gaussians.layout import UNBOUNDED, bars
from getcad.optimization.editing.collars import collars
from getcad.optimization.structures.grid import Iterate
from getcad.optimization.structures.grid_model import GridModel

_FOOT = 2.2, 0.5
"""A foot's sigma along the wall, in that across it; and its height on the wall, in thresholds."""
_MOST_FEET = 32
_AT_ONCE = 0.02
"""Of the part's volume."""


def enclosed(iterate: Iterate) -> Array:
    """On the whole grid: a number for each void that the Gaussians' material surrounds, and else zero."""
    on = iterate.on
    outside = on.unfolded(on.free + on.kept) < 0.5
    empty = np.pad(outside | (on.unfolded(iterate.density) < 0.75), 1, constant_values=True)
    if (flat := on.model.flat_axis) is not None:
        empty = np.repeat(empty.take([empty.shape[flat] // 2], flat), empty.shape[flat], flat)
    voids = ndimage.label(empty)[0]
    inner = voids[(slice(1, -1),) * on.grid.dim]
    return np.where(np.isin(inner, [voids.flat[0], *np.unique(inner[outside])]), 0, inner)


def plugs(iterate: Iterate, largest: float) -> Array:
    """Rows that fill the enclosed voids of up to so many elements."""
    voids = enclosed(iterate)
    small = (np.bincount(voids.ravel()) <= largest)[voids] & (voids > 0)
    return collars(iterate.on, small.astype(float)) if small.any() else iterate.ensemble.parameters[:0]


def affordable(iterate: Iterate, rows: Array) -> int:
    """How many of the first rows may be added. The rest of the part must give up their volume at once."""
    on, count = iterate.on, len(rows)
    while count:
        more = iterate.field + field.sample(on.mirrors.unfold(rows[:count]), on.grid)
        added = np.vdot(on.projection(iterate.epsilon).fill(more) - iterate.fill, on.free)
        if added <= _AT_ONCE * iterate.density.sum():
            break
        count //= 2
    return count


def feet(on: GridModel, points: Array, normals: Array, size: float, taken: Array) -> tuple[Array, Array]:
    """Rows of Gaussians that lie flat in a wall, spread along a crease; and the places now taken on it.

    Each is too faint to show by itself, and makes a fillet where a member's field adds to it.
    """
    model, left, chosen = on.model, np.ones(len(points), bool), list[int]()
    if model.flat_axis is not None:
        points = np.where(np.arange(3) == model.flat_axis, on.mirrors.centre, points)
    tree, (width, height) = KDTree(points), _FOOT
    for place in taken:
        left[tree.query_ball_point(place, 1.6 * width * size)] = False
    while left.any() and len(taken) + len(chosen) < _MOST_FEET:
        chosen.append(int(left.argmax()))
        left[tree.query_ball_point(points[chosen[-1]], 1.6 * width * size)] = False
    places, into = points[chosen], normals[chosen]
    centres = places + into * size * np.sqrt(-2 * np.log(height * model.problem.gaussians.threshold))
    sizes, depth = np.full(len(chosen), size), UNBOUNDED * model.space.diagonal
    rows = bars(centres, into, sizes, width * sizes, model.flat_axis, depth).parameters
    return rows, np.vstack([taken, places])
