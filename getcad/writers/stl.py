"""Binary STL in the problem's length unit, which the header names."""

from pathlib import Path

import numpy as np

from getcad.geometry.part import Part
from getcad.problem.model import Model
from getcad.shapes.body import facet_normals

_RECORD = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])


def write(path: Path, part: Part, model: Model) -> None:
    vertices, triangles = part.mesh
    facets = vertices[triangles].astype(np.float32).astype(float)
    # Checkers redo the normal in single precision from the first corner. The widest angle gives the best one.
    first = (np.linalg.norm(np.roll(facets, -1, axis=1) - facets, axis=2).argmax(axis=1) + 2) % 3
    facets = np.take_along_axis(facets, ((first[:, None] + np.arange(3)) % 3)[:, :, None], axis=1)
    normals = facet_normals(facets)
    records = np.zeros(len(triangles), _RECORD)
    records["corners"], records["normal"] = facets, normals / np.linalg.norm(normals, axis=1, keepdims=True)
    header = f"getcad, unit: {model.problem.units}".encode().ljust(80)
    path.write_bytes(header + len(records).to_bytes(4, "little") + records.tobytes())
