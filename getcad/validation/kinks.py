"""How sharply the free faces of an imported solid meet.

A face is free if it leaves the problem's walls, whatever kind of surface it is and whoever made it.
"""

import numpy as np

from getcad.compiled import Array
from getcad.geometry.brep import imported
from getcad.shapes.distance import distances


def largest_kink(
    faces: list[imported.Face], facets: Array, owners: Array, walls: Array, tolerance: float
) -> float:
    """In degrees. `owners` gives the number of the face that each facet lies on."""
    off_walls = distances(walls, facets.mean(axis=1), 2 * tolerance) > tolerance
    return imported.largest_kink(faces[number] for number in np.unique(owners[off_walls]))
