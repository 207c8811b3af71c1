"""What a STEP file holds, judged as a CAD program would after importing it."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve2d, BRepAdaptor_Surface
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeVertex
from OCP.BRepExtrema import BRepExtrema_DistShapeShape
from OCP.GeomAbs import GeomAbs_BSplineSurface
from OCP.gp import gp_Pnt, gp_Vec
from OCP.TopAbs import TopAbs_REVERSED
from OCP.TopTools import TopTools_IndexedMapOfShape

from getcad.compiled import Array
from getcad.errors import InputError
from getcad.shapes import cad

LARGEST_KINK = 5.0
_KINK_SAMPLES = np.linspace(0, 1, 13)


@dataclass(frozen=True, eq=False)
class Inspection:
    """Lengths are in the problem's unit."""

    fault: str | None
    bad_faces: Array
    """(n, 3): the mean of the corners of each face that is invalid or cannot be tessellated."""
    solids: int
    faces: int
    volume: float
    kink: float
    """The largest angle between two free faces along their edge, in degrees, to guide the writer.

    It knows free faces by their form, so validation does not rely on it."""
    facets: Array
    surfaces: list[Any]
    """The imported faces."""
    owners: Array
    """The number of the face that each facet lies on."""
    distance_to: Callable[[Array, float], float]
    """The exact distance from a point to the solid's surface, given a bound on it. Facets only come close."""


def _largest_kink(shape: Any) -> float:
    edges, normals = TopTools_IndexedMapOfShape(), dict[int, list[Array]]()
    point, along_u, along_v = gp_Pnt(), gp_Vec(), gp_Vec()
    for face in cad.parts(shape, "face"):
        surface = BRepAdaptor_Surface(face, False)
        if surface.GetType() != GeomAbs_BSplineSurface or not cad.is_height_field(surface.BSpline()):
            continue
        for edge in cad.parts(face, "edge"):
            if BRep_Tool.Degenerated_s(edge):
                continue
            trace, rows = BRepAdaptor_Curve2d(edge, face), []
            for t in trace.FirstParameter() + _KINK_SAMPLES * (
                trace.LastParameter() - trace.FirstParameter()
            ):
                surface.D1(*trace.Value(t).Coord(), point, along_u, along_v)
                rows.append(along_u.Crossed(along_v).Coord())
            side = -1 if face.Orientation() == TopAbs_REVERSED else 1
            normals.setdefault(edges.Add(edge), []).append(side * np.array(rows))
    pairs = np.array([sides for sides in normals.values() if len(sides) == 2]).reshape(
        -1, 2, len(_KINK_SAMPLES), 3
    )
    sines = np.linalg.norm(np.cross(pairs[:, 0], pairs[:, 1]), axis=2)
    return float(np.degrees(np.arctan2(sines, (pairs[:, 0] * pairs[:, 1]).sum(axis=2)).max(initial=0)))


def _inspect(shape: Any, to_mm: float, tolerance: float) -> Inspection:
    solids = len(cad.parts(shape, "solid"))
    valid, volume, kink = cad.is_valid(shape) and solids, cad.volume(shape) / to_mm**3, _largest_kink(shape)
    bad = [] if valid else [face for face in cad.parts(shape, "face") if not cad.is_valid(face)]
    meshes = list(cad.tessellate(shape, tolerance * to_mm / 4))
    bad += [face for face, _, triangles in meshes if not len(triangles)]
    fault = (
        "it does not come back as a valid solid"
        if not valid
        else "a face cannot be tessellated"
        if bad
        else None
    )
    places = [
        np.mean([BRep_Tool.Pnt_s(corner).Coord() for corner in corners], axis=0)
        for f in bad
        if (corners := cad.parts(f, "vertex"))
    ]
    facets = np.concatenate(
        [np.zeros((0, 3, 3)), *(vertices[triangles] for _, vertices, triangles in meshes)]
    )
    meshed = [
        (face, vertices.min(axis=0), vertices.max(axis=0)) for face, vertices, _ in meshes if len(vertices)
    ]

    def distance_to(point: Array, bound: float) -> float:
        point, reach = point * to_mm, (bound + tolerance) * to_mm
        near = (
            face
            for face, low, high in meshed
            if (low - reach <= point).all() and (point <= high + reach).all()
        )
        vertex = BRepBuilderAPI_MakeVertex(cad.point(point)).Vertex()
        searches = (BRepExtrema_DistShapeShape(vertex, face) for face in near)
        return min([bound, *(search.Value() / to_mm for search in searches if search.IsDone())])

    return Inspection(
        fault,
        np.reshape(places, (-1, 3)) / to_mm,
        solids,
        len(meshes),
        volume,
        kink,
        facets / to_mm,
        [face for face, _, _ in meshes],
        np.repeat(np.arange(len(meshes)), [len(triangles) for _, _, triangles in meshes]),
        distance_to,
    )


_latest: dict[tuple[bytes, float, float], Inspection] = {}


def inspect_step(path: Path, to_mm: float, tolerance: float) -> Inspection:
    """Import a file and measure it. The writer and the validator both ask, so the latest answer is kept."""
    key = (hashlib.sha256(path.read_bytes()).digest(), to_mm, tolerance)
    if key not in _latest:
        shape = cad.read_step(path)
        if shape is None:
            raise InputError("cannot be read as STEP")
        _latest.clear()
        _latest[key] = _inspect(shape, to_mm, tolerance)
    return _latest[key]
