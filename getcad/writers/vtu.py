"""The re-analysis for ParaView: displacement and von Mises stress of each load case."""

import re
from pathlib import Path

import meshio
import numpy as np

from getcad.problem.model import Model
from getcad.validation.audit import Audit
from getcad.writers.hexmesh import cell_mesh


def write(path: Path, found: Audit, model: Model) -> None:
    assert found.response is not None
    solutions = found.response.solutions
    grid, fill = solutions[0].grid, solutions[0].fill.ravel()
    cells = np.flatnonzero(fill > 0.25)
    nodes, corners = cell_mesh(grid, cells)
    flat, fields = ((0, 0), (0, 3 - grid.dim)), dict[str, np.ndarray]()
    for number, (case, solution) in enumerate(zip(model.cases, solutions), 1):
        suffix = f"_{number}_" + re.sub(r"[^a-z0-9]+", "_", case) if len(solutions) > 1 else ""
        moved = solution.displacement.reshape(grid.dim, -1)[:, nodes].T / model.modulus
        fields[f"displacement{suffix}"] = np.pad(moved, flat).astype(np.float32)
        fields[f"von_mises{suffix}"] = solution.nodal_stress.ravel()[nodes] / np.float32(model.thickness)
    block = ("quad" if grid.dim == 2 else "hexahedron", corners.astype(np.int32))
    points = np.pad(grid.positions(nodes), flat).astype(np.float32)
    meshio.Mesh(points, [block], fields, {"fill": [fill[cells].astype(np.float32)]}).write(path, "vtu")
