"""A design's mesh brought onto its smooth surface, where the cells are fine enough to feel the facets."""

import numpy as np
from scipy.spatial import KDTree

from getcad.analysis.skin import Rounding
from getcad.compiled import Array
from getcad.geometry.part import Part
from getcad.geometry.refining import refined
from getcad.geometry.solid import SolidPart
from getcad.shapes.distance import distances

_SAG, _REACH = 0.006, 5
"""In cells: how far a facet may be from the smooth surface, and how far from a refined place."""


def rounding_of(part: Part | None) -> Rounding | None:
    """What is further from the level set than the tolerance is not that surface, and stays as it is."""
    if not isinstance(part, SolidPart):
        return None
    level, tolerance, walls = part.level, part.model.tolerance, part.model.space.walls

    def rounding(vertices: Array, triangles: Array, places: Array, sizes: Array) -> tuple[Array, Array]:
        trees = {size: KDTree(places[sizes == size]) for size in np.unique(sizes)[::-1]}

        def too_far(points: Array, lengths: Array) -> Array:
            allowed = np.full(len(points), np.inf)
            for size, tree in trees.items():
                reach = _REACH * size + lengths / 2
                near = tree.query(points, distance_upper_bound=reach.max(initial=0))[0] < reach
                allowed[near] = _SAG * size
            sags, near = np.zeros(len(points)), np.isfinite(allowed)
            sags[near] = np.abs(level.offsets(points[near])[0])
            chosen = (sags > allowed) & (sags < tolerance)
            # Nothing on a wall moves, and nothing moves through one.
            chosen[chosen] = distances(walls, points[chosen], tolerance) > sags[chosen].clip(
                min=tolerance / 40
            )
            return chosen

        return refined(vertices, triangles, level, 0.0, too_far)

    return rounding
