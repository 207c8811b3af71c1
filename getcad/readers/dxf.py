"""The outline in a DXF drawing."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from ezdxf.math import Matrix44
from scipy.interpolate import make_interp_spline

from getcad.compiled import Array
from getcad.errors import InputError, note, suggestion
from getcad.readers.dxf_entities import Drawn, curves_in, opened
from getcad.readers.outlines import area_of, chain, without_borders
from getcad.readers.planes import laid_flat
from getcad.readers.splines import from_nurbs
from getcad.readers.tidying import tidied
from getcad.shapes.area import Area
from getcad.shapes.curves import Arc, Curve, Line

_SURVEY_FOOT = 1200e3 / 3937
# By $INSUNITS. A drawing with any other value states no unit.
_MILLIMETRES = {1: 25.4, 2: 304.8, 3: 1609344.0, 4: 1.0, 5: 10.0, 6: 1000.0, 7: 1e6, 8: 25.4e-6, 9: 0.0254}
_MILLIMETRES |= {10: 914.4, 11: 1e-7, 12: 1e-6, 13: 1e-3, 14: 100.0, 15: 1e4, 16: 1e5}
_MILLIMETRES |= {21 + n: feet * _SURVEY_FOOT for n, feet in enumerate((1, 1 / 12, 3, 5280))}
_NOT_THE_PART = re.compile(
    r"(?i)(?<![a-z])(border|title ?_?block|hidden|bend|fold|thread|construction|cent(er|re)[ _-]?(line|mark)"
    r"|dim|dimension|annotation|hatch)(s|lines?)?(?![a-z])"
)
_GAP, _GAP_MM, _WIDEST_GAP = 1e-4, 0.025, 2e-3
"""Ends are joined across this share of the drawing's size or so many millimetres, up to the last share."""


def _xy(vector: Any) -> np.ndarray:
    return np.array([vector[0], vector[1]], float)


def _spline(entity: Any) -> list[Curve]:
    if entity.closed and not len(entity.control_points) and len(entity.fit_points) > 2:
        points = np.array([_xy(point) for point in entity.fit_points])
        points = points[np.linalg.norm(points - np.roll(points, -1, axis=0), axis=1) > 1e-9 * np.ptp(points)]
        points = np.vstack([points, points[:1]])
        along = np.append(0, np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum())
        fitted = make_interp_spline(along, points, 3, bc_type="periodic")
        return from_nurbs(fitted.t, fitted.c, 3, None)
    tool = entity.construction_tool()
    poles, weights = np.array([_xy(p) for p in tool.control_points]), np.array(tool.weights())
    return from_nurbs(np.array(tool.knots()), poles, tool.degree, weights if tool.is_rational else None)


def _curves(entity: Any) -> list[Curve]:
    kind, data = entity.dxftype(), entity.dxf
    if kind == "LINE":
        return [Line(_xy(data.start), _xy(data.end))]
    if kind == "SPLINE":
        return _spline(entity)
    hand, turn = float(np.sign(data.extrusion.z)), 2 * np.pi  # mirroring in CAD flips the normal
    if kind == "ELLIPSE":
        sweep = (data.end_param - data.start_param) % turn
        sweep = turn if min(sweep, turn - sweep) < 1e-7 else sweep
        return [
            Arc(_xy(data.center), _xy(data.major_axis), hand * data.start_param, hand * sweep, data.ratio)
        ]
    start, end = (0, 0) if kind == "CIRCLE" else np.radians([data.start_angle, data.end_angle])
    centre, major = _xy(entity.ocs().to_wcs(data.center)), np.array([hand * abs(data.radius), 0])
    return [Arc(centre, major, hand * start, hand * ((end - start) % turn or turn))]


def _points(entity: Any) -> Array:
    """Some that span its plane."""
    if entity.dxftype() == "LINE":
        return np.array([entity.dxf.start.xyz, entity.dxf.end.xyz])
    if entity.dxftype() == "SPLINE":
        return np.array(entity.control_points if len(entity.control_points) else entity.fit_points, float)
    return np.array([point.xyz for point in entity.vertices([0, 100, 200])])


def _in_the_plane(entities: list[Any]) -> list[Any]:
    """Curves that are each level are seen from above, whatever their heights."""
    own = [_points(entity) for entity in entities]
    points = np.vstack(own)
    slack = 1e-5 * np.ptp(points, axis=0).max()
    if max(np.ptp(rows[:, 2]) for rows in own) <= slack:
        return entities
    normal = np.linalg.eigh(np.cov(points.T))[1][:, 0]
    if np.ptp(points @ normal) > 10 * slack:
        raise InputError(
            "its curves do not lie in one plane; save one flat view, or choose it with domain.layer"
        )
    matrix = np.eye(4)
    matrix[:3, :3] = laid_flat(normal).T
    return [entity.copy().transform(Matrix44(matrix.ravel())) for entity in entities]


def _left_out(drawn: list[Drawn], chosen: list[Drawn], why: str) -> list[Drawn]:
    """The chosen ones, with a note of the others; or all, if none is chosen."""
    if 0 < len(chosen) < len(drawn):
        ids = set(map(id, chosen))
        layers = ", ".join(sorted({one.layer for one in drawn if id(one) not in ids}))
        note(f"{len(drawn) - len(chosen)} curves (layer {layers}) are left out, since {why}")
    return chosen or drawn


def _of_the_part(drawn: list[Drawn], layers: Sequence[str]) -> list[Drawn]:
    present, wanted = sorted({one.layer for one in drawn}), {name.casefold() for name in layers}
    for name in layers:
        if name.casefold() not in map(str.casefold, present):
            raise InputError(f'has no curves on layer "{name}"; {suggestion(name, present)}')
    drawn = [one for one in drawn if one.layer.casefold() in wanted or not layers]
    shown = [
        one for one in drawn if not one.is_invisible and {n.casefold() for n in one.off_layers} <= wanted
    ]
    if not shown:
        raise InputError(
            f"all its curves are hidden; show the outline, or choose domain.layer from {', '.join(present)}"
        )
    drawn = _left_out(drawn, shown, "they are hidden")
    drawn = _left_out(drawn, [one for one in drawn if not one.is_broken], "they are dashed")
    named = [one for one in drawn if layers or not _NOT_THE_PART.search(one.layer)]
    if all(one.entity.dxftype() == "CIRCLE" for one in named):  # holes, in an outline that is called a border
        named = [one for one in drawn if "border" in one.layer.lower() and not layers] + named
    return _left_out(drawn, named, "the layer's name is not that of an outline; domain.layer overrules this")


def read_curves(path: Path, layers: Sequence[str] = ()) -> tuple[list[Curve], float | None, list[str]]:
    """The curves, the millimetres in the drawing's unit if it states one, and the layers that hold curves."""
    try:
        document, unit = opened(path)
        sheets = (
            curves_in(document, document.layouts.get(name)) for name in document.layouts.names_in_taborder()
        )
        number, drawn = next(((n, found) for n, found in enumerate(sheets) if found), (0, []))
        if number:
            note("its model space is empty, so its paper space is read")
        entities = _in_the_plane([one.entity for one in _of_the_part(drawn, layers)]) if drawn else []
        curves = [curve for entity in entities for curve in _curves(entity)]
    except InputError:
        raise
    except Exception as error:  # a damaged drawing can fail anywhere in the parser
        raise InputError(
            f"cannot be read as DXF ({str(error) or 'it ends early'}); save it again from CAD"
        ) from None
    if not curves or not all(np.isfinite(curve.ends).all() for curve in curves):
        raise InputError("holds no usable lines, arcs, polylines or splines; export the outline as curves")
    return curves, _MILLIMETRES.get(unit), sorted({one.layer for one in drawn})


def read_area(
    path: Path, unit_in_mm: float, scale: float | None, layers: Sequence[str], gap: float | None
) -> Area:
    curves, stated, present = read_curves(path, layers)
    if not scale and not stated:
        note("it states no unit, so it is read in the problem's; domain.file_units gives another")
    scale = scale or (stated / unit_in_mm if stated else 1.0)
    curves = [curve.transformed(np.full(2, scale), np.zeros(2)) for curve in curves]
    size = float(np.linalg.norm(np.ptp([c.at(np.linspace(0, 1, 5)) for c in curves], axis=(0, 1))))
    gap = gap or min(max(_GAP * size, _GAP_MM / unit_in_mm), _WIDEST_GAP * size)
    try:
        if not size or not (curves := tidied(curves, gap)):
            raise InputError("holds no closed outline; close its gaps, or raise domain.gap")
        return area_of(without_borders(chain(curves, gap, is_drawing=True), unit_in_mm))
    except InputError as error:
        choice = f", or list in domain.layer those to read of {', '.join(present)}"
        raise InputError(f"{error}{choice * (len(present) > 1 and not layers)}") from None
