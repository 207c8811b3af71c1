"""The design space of a part with cyclic symmetry."""

import numpy as np
import shapely

from getcad.errors import InputError, place
from getcad.geometry.area import Area, rings_of
from getcad.geometry.body import Body, centroid_of, middles_of, split_facets
from getcad.geometry.curves import polygon_loop
from getcad.geometry.cycle import Cycle
from getcad.geometry.search import distances
from getcad.geometry.volume import Volume
from getcad.problem.schema import AXES, Problem
from getcad.runtime.compiled import Array

_SLACK = 2e-4
"""How far a wall may be from the turned copy of another, as a fraction of the diagonal."""


def cycle_of(problem: Problem, domain: Body) -> Cycle | None:
    """The turns of `domain.cyclic`. Their default axis passes through the centroid of the whole domain."""
    if not (given := problem.domain.cyclic):
        return None
    centre, axis = centroid_of(domain.facets), AXES.index(given.axis)
    centre = np.round(centre, 6 - int(np.log10(np.ptp(domain.bounds, axis=0).max())))
    if given.center:
        across = [k for k in range(len(centre)) if k != axis or len(given.center) == 3]
        centre[across] = given.center
    return Cycle(given.count, centre, axis)


def repeating_part(box: Array, cycle: Cycle) -> Body | None:
    """What a box has in common with all its turned copies, or None if that is the whole box."""
    outline = shapely.get_coordinates(shapely.box(*box[:, cycle.plane].ravel()))
    common, size = (
        shapely.intersection_all(shapely.polygons(cycle.section.copies(outline))),
        np.ptp(outline, axis=0),
    )
    if common.area < 1e-3 * size.prod():
        raise InputError("domain.cyclic.center: is not inside the box; move it, or set domain.origin")
    if common.area > (1 - 1e-9) * size.prod():
        return None
    area = Area.inside(polygon_loop(rings_of(common.simplify(1e-9 * size.max()))[0][:-1]))
    if box.shape[1] == 2:
        return area
    return Volume.prism(area, box[0, cycle.axis], box[1, cycle.axis], cycle.axis)


def require_repeating(free: Body, cycle: Cycle, tolerance: float) -> None:
    """Raise InputError unless the space in which the optimizer places material is the same in each sector."""
    size = float(np.linalg.norm(np.ptp(free.bounds, axis=0)))
    points, slack = middles_of(split_facets(free.facets, size / 40)), max(_SLACK * size, tolerance / 2)
    gaps = distances(free.facets, cycle.copies(points)[1], 2 * slack)
    if gaps.max() > slack:
        raise InputError(
            f"domain.cyclic: the design space does not repeat {cycle.count} times about "
            f"{place(cycle.centre)}: the wall at {place(points[gaps.argmax()].round(3))} has no copy in the "
            "next sector. Give each sector the same voids and kept solids, or put what occurs once inside a "
            "kept solid"
        )
