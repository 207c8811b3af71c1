"""The hottest places of an ensemble's true shape, from which a stress-limited optimization learns."""

import numpy as np

from getcad.analysis.refinement import Analysis
from getcad.analysis.rounding import rounding_of
from getcad.compiled import Array
from getcad.errors import GetcadError
from getcad.gaussians.ensemble import Ensemble
from getcad.geometry.part import part_from
from getcad.geometry.solid import SolidPart
from getcad.model.model import Model

_SPOTS = 12
_APART = 4
"""In elements of the optimization."""


def analysis_of(model: Model, ensemble: Ensemble, most_rounds: int | None = None) -> Analysis:
    part = part_from(model, ensemble, model.problem.gaussians.threshold)
    if isinstance(part, SolidPart):
        boundary = part.draft[0].vertices[part.draft[0].triangles]
    else:
        boundary = part.area.facets if model.dim == 2 else part.mesh[0][part.mesh[1]]
    return Analysis(model, boundary, rounding_of(part), most_rounds)


def hot_spots(model: Model, ensemble: Ensemble) -> tuple[Array, Array]:
    """Places (n, dim) and stresses (n,). There are none if the shape cannot be analysed."""
    try:
        analysis = analysis_of(model, ensemble, 3 if model.dim == 3 else None)
    except GetcadError:  # an unfinished design may be in pieces
        return np.zeros((0, model.dim)), np.zeros(0)
    known = [
        *analysis.search.highest,
        *(h for c in range(len(model.cases)) for h in analysis.means.highest(c)),
    ]
    points = np.vstack([[found.position for found in known], analysis.survey.points])
    values = np.append([found.value for found in known], analysis.search.counted_stress.max(axis=1))
    spots, stresses = list[Array](), list[float]()
    while len(spots) < _SPOTS and values.max() > 0:
        spots.append(points[values.argmax()])
        stresses.append(values.max())
        values[np.linalg.norm(points - spots[-1], axis=1) < _APART * model.grid.cell_size] = 0
    return np.reshape(spots, (-1, model.dim)), np.array(stresses)
