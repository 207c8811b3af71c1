"""The kinks (jumps of the normal) between the free faces of an imported solid.

A face is free if it leaves the problem's walls, whatever its type of surface and whichever program made it.
"""

import numpy as np

from getcad.extraction.brep import imported
from getcad.extraction.brep.inspection import Inspection
from getcad.geometry.search import distances
from getcad.model.model import Model


def largest_kink(inspection: Inspection, model: Model) -> float:
    """The largest angle between the normals of two free faces along their shared edge, in degrees."""
    if model.flat_axis is not None or model.dim == 2 or model.problem.manufacturing.pockets:
        return 0.0  # the faces of a prism meet in true corners
    off_walls = (
        distances(model.space.walls, inspection.facets.mean(axis=1), 2 * model.tolerance) > model.tolerance
    )
    return imported.largest_kink(
        inspection.surfaces[number] for number in np.unique(inspection.owners[off_walls])
    )
