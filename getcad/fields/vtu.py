"""The re-analysis for ParaView: displacement and von Mises stress of each load case, sampled on a grid."""

import re
from pathlib import Path

import meshio
import numpy as np

from getcad.fields.hexmesh import cell_mesh
from getcad.model.model import Model
from getcad.shapes.raster import coverage
from getcad.validation.audit import Audit
from getcad.validation.readback import boundary_of


def write(path: Path, found: Audit, model: Model) -> None:
    assert found.response is not None and found.facets is not None
    grid, field = model.validation_grid, found.response.field
    fill = coverage(boundary_of(found.facets, model.dim), grid).ravel()
    cells = np.flatnonzero(fill > 0.25)
    nodes, corners = cell_mesh(grid, cells)
    # A node may lie outside the part, so it takes the stress of the cells around it.
    stress, weights = field.von_mises(grid.centres().positions(cells)), fill[cells] ** 3
    moved, flat, fields = field.displacements(grid.positions(nodes)), ((0, 0), (0, 3 - grid.dim)), {}

    def at_nodes(values: np.ndarray) -> np.ndarray:
        return np.bincount(corners.ravel(), (weights * values).repeat(corners.shape[1]), len(nodes))

    for number, case in enumerate(model.loaded_cases):
        suffix = f"_{number + 1}_" + re.sub(r"[^a-z0-9]+", "_", case) if len(model.cases) > 1 else ""
        fields[f"displacement{suffix}"] = np.pad(moved[:, :, number], flat).astype(np.float32)
        fields[f"von_mises{suffix}"] = (at_nodes(stress[:, number]) / at_nodes(np.ones(1))).astype(np.float32)
    for number, mode in enumerate(found.response.vibration * model.problem.optimize.minds_vibration, 1):
        shape = field.basis.values(mode.shape, grid.positions(nodes))
        fields[f"mode_{number}"] = (shape / np.linalg.norm(shape, axis=1).max()).astype(np.float32)
    block = ("quad" if grid.dim == 2 else "hexahedron", corners.astype(np.int32))
    points = np.pad(grid.positions(nodes), flat)
    meshio.Mesh(points, [block], fields, {"fill": [fill[cells].astype(np.float32)]}).write(path, "vtu")
