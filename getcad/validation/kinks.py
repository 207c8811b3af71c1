"""How sharply the free faces of an imported solid meet.

A face is free if it leaves the problem's walls, whatever kind of surface it is and whoever made it.
"""

from typing import Any

import numpy as np
from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve2d, BRepAdaptor_Surface
from OCP.gp import gp_Pnt, gp_Vec
from OCP.TopAbs import TopAbs_REVERSED
from OCP.TopTools import TopTools_IndexedMapOfShape

from getcad.compiled import Array
from getcad.shapes import cad
from getcad.shapes.distance import distances

_SAMPLES = np.linspace(0, 1, 13)


def _normals(face: Any, edge: Any) -> Array:
    """Outward, at even steps along an edge of a face."""
    surface, trace = BRepAdaptor_Surface(face, False), BRepAdaptor_Curve2d(edge, face)
    point, along_u, along_v, rows = gp_Pnt(), gp_Vec(), gp_Vec(), []
    first, last = trace.FirstParameter(), trace.LastParameter()
    for t in (first + _SAMPLES * (last - first)).tolist():
        surface.D1(*trace.Value(t).Coord(), point, along_u, along_v)
        rows.append(along_u.Crossed(along_v).Coord())
    return np.array(rows) * (-1 if face.Orientation() == TopAbs_REVERSED else 1)


def largest_kink(faces: list[Any], facets: Array, owners: Array, walls: Array, tolerance: float) -> float:
    """In degrees. `owners` gives the number of the face that each facet lies on."""
    off_walls = distances(walls, facets.mean(axis=1), 2 * tolerance) > tolerance
    edges, sides = TopTools_IndexedMapOfShape(), dict[int, list[tuple[Any, Any]]]()
    for number in np.unique(owners[off_walls]):
        for edge in cad.parts(faces[number], "edge"):
            if not BRep_Tool.Degenerated_s(edge):
                sides.setdefault(edges.Add(edge), []).append((faces[number], edge))
    pairs = [[_normals(*side) for side in pair] for pair in sides.values() if len(pair) == 2]
    normals: Array = np.array(pairs).reshape(-1, 2, len(_SAMPLES), 3)
    first, second = normals[:, 0], normals[:, 1]
    sines = np.linalg.norm(np.cross(first, second), axis=2)
    return float(np.degrees(np.arctan2(sines, (first * second).sum(axis=2)).max(initial=0)))
