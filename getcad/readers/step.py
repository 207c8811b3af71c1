"""The reader of solids and flat faces in STEP and IGES files."""

from contextlib import suppress
from functools import reduce
from pathlib import Path
from typing import Any

import numpy as np
from OCP.Bnd import Bnd_Box
from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve, BRepAdaptor_Surface
from OCP.BRepAlgoAPI import BRepAlgoAPI_Fuse
from OCP.BRepBndLib import BRepBndLib
from OCP.BRepBuilderAPI import BRepBuilderAPI_Transform
from OCP.BRepOffsetAPI import BRepOffsetAPI_MakeOffsetShape
from OCP.Geom import Geom_TrimmedCurve
from OCP.GeomAbs import (
    GeomAbs_Circle,
    GeomAbs_Cylinder,
    GeomAbs_Ellipse,
    GeomAbs_Intersection,
    GeomAbs_Line,
    GeomAbs_Plane,
)
from OCP.GeomConvert import GeomConvert
from OCP.gp import gp_Trsf
from OCP.ShapeFix import ShapeFix_Solid
from OCP.TopAbs import TopAbs_SHELL, TopAbs_SOLID
from OCP.TopExp import TopExp_Explorer
from OCP.TopTools import TopTools_ListOfShape

from getcad.errors import InputError, note
from getcad.geometry import cad
from getcad.geometry.area import Area
from getcad.geometry.body import Body
from getcad.geometry.curves import Arc, Curve, Line
from getcad.geometry.surfaces import Cylinder, Imported, Plane, Surface
from getcad.geometry.volume import Labelled, Volume
from getcad.readers.exchange import read_shown
from getcad.readers.outlines import area_of, chain
from getcad.readers.planes import plane_axes
from getcad.readers.stl import closed_mesh

_CHORD_ERROR, _CHORD_ANGLE = 3e-5, 0.15
"""The tessellation's chord error, as a fraction of the diagonal, and its angular deflection in radians."""
_ROUGH_ERROR, _MANY_FACETS = 3e-4, 20_000
"""With `may_be_rough`, this larger chord error is used if it still gives at least this many facets."""
_LEAST_OFFSET = 0.98
"""The fraction of an offset's distance that must remain between the facets of the two solids."""


def _curves(edge: Any) -> list[Curve]:
    """The 2D curves of an edge that lies parallel to the x-y plane."""
    curve = BRepAdaptor_Curve(edge)
    first, last, kind = curve.FirstParameter(), curve.LastParameter(), curve.GetType()
    if kind == GeomAbs_Line:
        return [Line(*(np.array(curve.Value(t).Coord()[:2]) for t in (first, last)))]
    if kind in (GeomAbs_Circle, GeomAbs_Ellipse):
        conic = curve.Circle() if kind == GeomAbs_Circle else curve.Ellipse()
        major, minor = (
            (conic.Radius(),) * 2 if kind == GeomAbs_Circle else (conic.MajorRadius(), conic.MinorRadius())
        )
        centre, along = (
            np.array(conic.Location().Coord()[:2]),
            np.array(conic.XAxis().Direction().Coord()[:2]),
        )
        sign = float(np.sign(conic.Axis().Direction().Z()))
        return [Arc(centre, major * along, sign * first, sign * (last - first), minor / major)]
    from getcad.readers.splines import from_nurbs  # a solid has no need of scipy.interpolate

    spline = GeomConvert.CurveToBSplineCurve_s(
        Geom_TrimmedCurve(BRep_Tool.Curve_s(edge, 0.0, 0.0), first, last)
    )
    if spline.IsPeriodic():
        spline.SetNotPeriodic()
    poles, knots = range(1, spline.NbPoles() + 1), range(1, spline.NbKnots() + 1)
    knot_vector = np.repeat([spline.Knot(k) for k in knots], [spline.Multiplicity(k) for k in knots])
    points, weights = (
        np.array([spline.Pole(p).Coord()[:2] for p in poles]),
        np.array([spline.Weight(p) for p in poles]),
    )
    return from_nurbs(knot_vector, points, spline.Degree(), weights)


def _in_xy_plane(shape: Any) -> Any:
    """The shape, rotated so that its first face is parallel to the x-y plane, if that face is planar."""
    surfaces = [BRepAdaptor_Surface(face) for face in cad.parts(shape, "face")]
    if not surfaces or surfaces[0].GetType() != GeomAbs_Plane:
        return shape
    normal, rotation = np.array(surfaces[0].Plane().Axis().Direction().Coord()), gp_Trsf()
    if abs(normal[2]) > 1 - 1e-9:
        return shape
    rotation.SetValues(*np.pad(plane_axes(normal), ((0, 0), (0, 1))).ravel())
    return BRepBuilderAPI_Transform(shape, rotation, True).Shape()


def _closed_shells(shape: Any) -> list[Any]:
    """The closed shells that belong to no solid, each converted to a solid."""
    solids, explorer = [], TopExp_Explorer(shape, TopAbs_SHELL, TopAbs_SOLID)
    while explorer.More():
        if BRep_Tool.IsClosed_s(shell := cad.parts(explorer.Current(), "shell")[0]):
            solids.append(ShapeFix_Solid().SolidFromShell(shell))
        explorer.Next()
    if solids:
        note(f"{len(solids)} closed shells are read as solids")
    return solids


def solids_of(shape: Any) -> list[Any]:
    return [*cad.parts(shape, "solid"), *_closed_shells(shape)]


def _flat_area(shape: Any, to_mm: float) -> Area:
    """The union of a shape's faces, which must all be planar and parallel to the x-y plane."""
    areas = []
    for face in cad.parts(shape, "face"):
        surface = BRepAdaptor_Surface(face)
        if surface.GetType() != GeomAbs_Plane or abs(surface.Plane().Axis().Direction().Z()) < 1 - 1e-9:
            raise InputError(
                "holds neither a solid nor flat faces in one plane; close its surfaces, or export one face"
            )
        curves = [curve for edge in cad.parts(face, "edge") for curve in _curves(edge)]
        areas.append(
            area_of(chain([curve.transformed(np.full(2, 1 / to_mm), np.zeros(2)) for curve in curves]))
        )
    if not areas:
        raise InputError("holds no solid and no face; export the body, not its sketch")
    return reduce(Area.__or__, areas)


def _surface(face: Any, to_mm: float) -> Surface:
    surface = BRepAdaptor_Surface(face)
    if surface.GetType() not in (GeomAbs_Plane, GeomAbs_Cylinder):
        return Imported(BRep_Tool.Surface_s(face), to_mm)
    axis = (surface.Plane() if surface.GetType() == GeomAbs_Plane else surface.Cylinder()).Axis()
    origin, direction = np.array(axis.Location().Coord()) / to_mm, np.array(axis.Direction().Coord())
    return (
        Plane(origin, direction)
        if surface.GetType() == GeomAbs_Plane
        else Cylinder(origin, direction, surface.Cylinder().Radius() / to_mm)
    )


def volume_of(solid: Any, to_mm: float, may_be_rough: bool = False) -> Volume:
    """Tessellate a CAD solid, and label each triangle with the exact surface of its face."""
    box = Bnd_Box()
    BRepBndLib.Add_s(solid, box)
    size = box.SquareExtent() ** 0.5
    faces = list(cad.tessellate(solid, _ROUGH_ERROR * size, _CHORD_ANGLE)) if may_be_rough else []
    if sum(len(triangles) for _, _, triangles in faces) < _MANY_FACETS:
        faces = list(cad.tessellate(solid, _CHORD_ERROR * size, _CHORD_ANGLE))
    facets = np.concatenate([vertices[triangles] for _, vertices, triangles in faces]) / to_mm
    labels = np.repeat(np.arange(len(faces)), [len(triangles) for _, _, triangles in faces])
    vertices, triangles, kept = closed_mesh(facets, 1e-5 * size / to_mm)
    return Volume.of(
        Labelled(vertices, triangles, labels[kept], [_surface(face, to_mm) for face, _, _ in faces])
    )


def offset_of(solid: Any, to_mm: float, distance: float) -> Volume | None:
    """A solid with each face moved out by a distance, and sharp edges. None if OpenCASCADE gets it wrong."""
    maker = BRepOffsetAPI_MakeOffsetShape()
    with suppress(Exception):  # its exceptions have no common base
        maker.PerformByJoin(solid, distance * to_mm, 1e-6, Join=GeomAbs_Intersection)
        (offset,) = solids_of(maker.Shape())
        inner, outer = volume_of(solid, to_mm), volume_of(offset, to_mm)
        gap = inner.manifold.min_gap(
            (Volume.box(*outer.bounds + [[-distance], [distance]]) - outer).manifold, distance
        )
        return outer if cad.is_valid(offset) and gap > _LEAST_OFFSET * distance else None
    return None


def _fused(solids: list[Any]) -> list[Any]:
    """Fuse the solids, or return them as they are if that fails or gives an impossible volume.

    One operation fuses them all, since each of a series would process the whole result again.
    """
    if len(solids) == 1:
        return solids
    fuse, lists = BRepAlgoAPI_Fuse(), (TopTools_ListOfShape(), TopTools_ListOfShape())
    for number, solid in enumerate(solids):
        lists[number > 0].Append(solid)
    fuse.SetArguments(lists[0])
    fuse.SetTools(lists[1])
    fuse.Build()
    volumes = [cad.volume(solid) for solid in solids]
    is_valid = fuse.IsDone() and 0.999 * max(volumes) <= cad.volume(fuse.Shape()) <= 1.001 * sum(volumes)
    return cad.parts(fuse.Shape(), "solid") if is_valid else solids


def read_shape(path: Path, to_mm: float, may_be_rough: bool = False) -> Body:
    """The union of a file's solids, or else of its flat faces. `to_mm` is the problem's unit in millimetres.

    The solids are fused before they are tessellated, while faces that touch still coincide exactly.
    """
    shape = read_shown(path)
    if not (solids := solids_of(shape)):
        return _flat_area(_in_xy_plane(shape), to_mm)
    return reduce(Volume.__or__, (volume_of(solid, to_mm, may_be_rough) for solid in _fused(solids)))
