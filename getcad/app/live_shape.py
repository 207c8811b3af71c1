"""The shape of a design in progress, as js/growing.js draws it."""

from typing import Any

import numpy as np
from skimage.measure import marching_cubes

from getcad.optimization.structures.grid import GridStructure
from getcad.report.web.embedding import packed, packed_points


def shape_of(design: GridStructure) -> dict[str, Any]:
    """A flat design's densities as an image, or a solid one's surface, in a box with a diagonal of 1."""
    grid, density = design.model.grid, design.grid_model.unfolded(design.density).clip(0, 1)
    sides = (grid.high - grid.origin) / np.linalg.norm(grid.high - grid.origin)
    if grid.dim == 2:
        return {"sides": sides.tolist(), "counts": grid.shape, "image": packed(np.rint(255 * density.T), 1)}
    # Early densities are all low, so the surface is the one that holds the design's volume.
    level = np.clip(np.quantile(density, 1 - density.mean()) * 0.999, 1e-3 * density.max(), density.max() / 2)
    vertices, triangles, _, _ = marching_cubes(np.pad(density, 1), level, gradient_direction="ascent")
    vertices = ((vertices - 0.5) / grid.shape - 0.5).clip(-0.5, 0.5) * sides
    return {
        "sides": sides.tolist(),
        "vertices": packed_points(vertices, 4000),
        "triangles": packed(triangles, 4),
    }
