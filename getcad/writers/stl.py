"""The writer of STL, in the unit that its header names: binary, or ASCII if that needs more digits."""

from pathlib import Path

import numpy as np

from getcad.extraction.part import Part
from getcad.extraction.precision import is_single
from getcad.geometry.body import facet_normals
from getcad.model.model import Model
from getcad.runtime.compiled import Array

_RECORD = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
_FACET = "facet normal %.7g %.7g %.7g\nouter loop\n" + "vertex %r %r %r\n" * 3 + "endloop\nendfacet\n"


def write(path: Path, part: Part, model: Model) -> None:
    write_mesh(path, *part.mesh, model)


def write_mesh(path: Path, vertices: Array, triangles: Array, model: Model) -> None:
    facets = vertices[triangles]
    # STL checkers recompute the normal in single precision from the first corner. The corner with the widest
    # angle gives the most accurate normal, so it goes first.
    first = (np.linalg.norm(np.roll(facets, -1, axis=1) - facets, axis=2).argmax(axis=1) + 2) % 3
    facets = np.take_along_axis(facets, ((first[:, None] + np.arange(3)) % 3)[:, :, None], axis=1)
    normals = facet_normals(facets)
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    title = f"getcad, unit: {model.problem.units}"
    if is_single(vertices):
        records = np.zeros(len(triangles), _RECORD)
        records["corners"], records["normal"] = facets, normals
        path.write_bytes(title.encode().ljust(80) + len(records).to_bytes(4, "little") + records.tobytes())
    else:
        rows = np.hstack([normals, facets.reshape(-1, 9)]).tolist()
        body = "".join(_FACET % tuple(row) for row in rows)
        path.write_text(f"solid {title}\n{body}endsolid {title}\n", "ascii", newline="\n")
