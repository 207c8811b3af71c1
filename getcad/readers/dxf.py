"""The outline in a DXF drawing."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import ezdxf
import numpy as np
from ezdxf import recover

from getcad.errors import InputError, suggestion
from getcad.readers.outlines import area_of, chain
from getcad.readers.splines import from_nurbs
from getcad.shapes.area import Area
from getcad.shapes.curves import Arc, Curve, Line

# By $INSUNITS. A drawing with any other value states no unit.
_MILLIMETRES = {1: 25.4, 2: 304.8, 4: 1.0, 5: 10.0, 6: 1000.0, 9: 0.0254, 10: 914.4, 13: 1e-3, 14: 100.0}
_SHAPES = ("LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE")
_CONSTRUCTION_LINES = ("CENTER", "DASHDOT", "PHANTOM")
_DEEPEST_BLOCK, _MOST_ENTITIES = 32, 500_000


def _exploded(entities: Iterable[Any], inherited: str = "0", depth: int = 0) -> Iterator[tuple[Any, str]]:
    """Plain curves with their layers. In a block, layer 0 means the layer of the block's reference."""
    if depth > _DEEPEST_BLOCK:
        raise InputError("a block contains itself; explode the blocks and save again")
    for entity in entities:
        kind, layer = (
            entity.dxftype(),
            entity.dxf.get("layer", "0") if entity.dxf.is_supported("layer") else "0",
        )
        layer = inherited if layer == "0" else layer
        if kind in _SHAPES:
            yield entity, layer
        elif kind == "INSERT":
            for single in entity.multi_insert() if entity.mcount > 1 else [entity]:
                yield from _exploded(single.virtual_entities(), layer, depth + 1)
        elif kind == "LWPOLYLINE" or (
            kind == "POLYLINE" and (entity.is_2d_polyline or entity.is_3d_polyline)
        ):
            yield from _exploded(entity.virtual_entities(), layer, depth + 1)


def _xy(vector: Any) -> np.ndarray:
    return np.array([vector[0], vector[1]], float)


def _curves(entity: Any) -> list[Curve]:
    kind, data = entity.dxftype(), entity.dxf
    if kind == "LINE":
        return [Line(_xy(data.start), _xy(data.end))]
    if kind == "SPLINE":
        tool = entity.construction_tool()
        weights = np.array(tool.weights()) if tool.is_rational else None
        return from_nurbs(
            np.array(tool.knots()), np.array([_xy(p) for p in tool.control_points]), tool.degree, weights
        )
    normal = data.extrusion.normalize()
    if abs(normal.z) < 1 - 1e-6:
        raise InputError(f"a {kind.lower()} does not lie in the x-y plane; flatten the drawing")
    hand, turn = float(np.sign(normal.z)), 2 * np.pi  # mirroring in CAD flips the normal
    if kind == "ELLIPSE":
        sweep = (data.end_param - data.start_param) % turn
        sweep = turn if min(sweep, turn - sweep) < 1e-7 else sweep
        return [
            Arc(_xy(data.center), _xy(data.major_axis), hand * data.start_param, hand * sweep, data.ratio)
        ]
    start, end = (0, 0) if kind == "CIRCLE" else np.radians([data.start_angle, data.end_angle])
    centre, major = _xy(entity.ocs().to_wcs(data.center)), np.array([hand * abs(data.radius), 0])
    return [Arc(centre, major, hand * start, hand * ((end - start) % turn or turn))]


def _is_drawn(document: Any, entity: Any, name: str) -> bool:
    layer = document.layers.get(name) if name in document.layers else None
    linetype = entity.dxf.linetype.upper()
    linetype = layer.dxf.linetype.upper() if layer and linetype == "BYLAYER" else linetype
    hidden = name.lower() == "defpoints" or (layer and (layer.is_off() or layer.is_frozen()))
    return not hidden and not linetype.startswith(_CONSTRUCTION_LINES)


def read_curves(path: Path, layer: str | None = None) -> tuple[list[Curve], float | None, list[str]]:
    """The curves, the millimetres in the drawing's unit if it states one, and the layers that hold curves."""
    try:
        try:
            document = ezdxf.readfile(path)
        except (ezdxf.DXFError, OSError, UnicodeError):
            document = recover.readfile(path)[0]
        curves, layers = [], set()
        for count, (entity, name) in enumerate(_exploded(document.modelspace())):
            if count > _MOST_ENTITIES:
                raise InputError(f"holds over {_MOST_ENTITIES:,} curves; save the outline alone")
            layers.add(name)
            if name.casefold() == layer.casefold() if layer else _is_drawn(document, entity, name):
                curves += _curves(entity)
    except InputError:
        raise
    except Exception as error:  # a damaged drawing can fail anywhere in the parser
        raise InputError(
            f"cannot be read as DXF ({str(error) or 'it ends early'}); save it again from CAD"
        ) from None
    if layer and not curves and layers:
        raise InputError(f'has no curves on layer "{layer}"; {suggestion(layer, sorted(layers))}')
    if not curves or not all(np.isfinite(curve.ends).all() for curve in curves):
        raise InputError(
            "holds no usable lines, arcs, polylines or splines in its model space; export the outline as "
            "curves"
        )
    return curves, _MILLIMETRES.get(document.header.get("$INSUNITS", 0)), sorted(layers)


def read_area(path: Path, unit_in_mm: float, scale: float | None, layer: str | None) -> Area:
    curves, stated, layers = read_curves(path, layer)
    scale = scale or (stated / unit_in_mm if stated else 1.0)
    try:
        return area_of(chain([curve.transformed(np.full(2, scale), np.zeros(2)) for curve in curves]))
    except InputError as error:
        choice = f", or choose domain.layer from {', '.join(layers)}" if len(layers) > 1 and not layer else ""
        raise InputError(f"{error}{choice}") from None
