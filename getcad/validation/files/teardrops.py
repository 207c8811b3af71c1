"""The check of the STL with teardrops: that drilling its bores out leaves the part, and that they print."""

from pathlib import Path

import numpy as np

from getcad.analysis.checks import Check, check
from getcad.extraction.part import Part
from getcad.extraction.teardrops import teardrops_of
from getcad.geometry.body import facet_normals
from getcad.geometry.search import distances
from getcad.model.model import Model
from getcad.model.places import vector_of
from getcad.model.processes import build_direction
from getcad.runtime.compiled import Array
from getcad.validation.files.readback import read_back, sample_points
from getcad.validation.manufacturability.printing import overhangs

_MAX_OVERHANG = 0.01
"""The overhanging area left in the bores, as a fraction of the square of their radii. It allows for seams."""


def teardrop_check(path: Path, part: Part, model: Model) -> Check:
    """Outside its bores, the file and the part must lie within the tolerance of each other."""
    shape, remedy = read_back("stl", path, model), "export it with another --tolerance"
    if shape.fault or shape.bodies != 1:
        return Check("teardrops", False, 1, 0, f"{path.name}: {shape.fault or 'it is in pieces'}; {remedy}")
    bores, own = [teardrop.bore for teardrop in teardrops_of(part, model)], part.mesh[0][part.mesh[1]]

    def in_bores(points: Array, margin: float) -> Array:
        return np.any(
            [np.zeros(len(points), bool), *(bore.contains(points, margin) for bore in bores)], axis=0
        )

    up = vector_of(build_direction(model), 3)
    roofs = shape.facets[overhangs(shape.facets, up, model.problem.manufacturing.overhang_angle or 0)]
    area = np.linalg.norm(facet_normals(roofs), axis=1) @ in_bores(roofs.mean(axis=1), model.tolerance / 2)
    if area > _MAX_OVERHANG * sum(bore.radius**2 for bore in bores):
        return Check("teardrops", False, float(area), 0, f"{path.name}: a bore still overhangs; {remedy}")
    gap = 0.0
    for points, facets in ((sample_points(shape.facets), own), (sample_points(own), shape.facets)):
        outside = points[~in_bores(points, model.tolerance)]
        gap = max(gap, float(distances(facets, outside, 4 * model.tolerance).max()))
    sizes = ", ".join(f"{2 * bore.radius:.4g}" for bore in bores)
    drilled = f"with its teardrops drilled to {sizes}" if bores else "has no bore that overhangs, and"
    finding = f"{path.name} {drilled} is within {gap:.2g} {model.problem.units} of the part"
    return check("teardrops", gap, model.tolerance, finding, remedy)
