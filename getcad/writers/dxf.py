"""The writer of DXF R2010, with a flat part's contours on one layer, or a layer for each pocket depth."""

from pathlib import Path
from typing import Any

import ezdxf
import numpy as np
from ezdxf import units, zoom

from getcad.extraction.flat import FlatPart
from getcad.extraction.layers import drawing_of
from getcad.extraction.part import Part
from getcad.extraction.profile import Profile, profile_of
from getcad.geometry.curves import Arc, Curve, Spline, flatten
from getcad.model.model import Model
from getcad.model.pockets import Milling
from getcad.runtime.compiled import Array

_UNITS = {"mm": units.MM, "m": units.M, "in": units.IN}


def _add_arc(space: Any, arc: Arc, layer: dict[str, str]) -> None:
    low, high = sorted((arc.start, arc.start + arc.sweep))
    if arc.ratio != 1:
        space.add_ellipse(
            arc.centre,
            arc.major,
            arc.ratio,
            *((0, 2 * np.pi) if arc.is_closed else (low, high)),
            dxfattribs=layer,
        )
    elif arc.is_closed:
        space.add_circle(arc.centre, arc.radius, dxfattribs=layer)
    else:
        angles = np.degrees(np.array([low, high]) + np.arctan2(arc.major[1], arc.major[0])) % 360
        space.add_arc(arc.centre, arc.radius, *angles, dxfattribs=layer)


def _add_curve(space: Any, curve: Curve, one_span: bool, layer: dict[str, str]) -> None:
    """Add a curve to the model space. With `one_span`, a spline is written as separate Bézier curves."""
    if isinstance(curve, Arc):
        _add_arc(space, curve, layer)
    elif isinstance(curve, Spline):
        pieces = curve.pieces(1) if one_span else [curve]
        ends = [curve.poles[0], *(piece.poles[0] for piece in pieces[1:]), curve.poles[-1]]
        for piece, start, end in zip(pieces, ends, ends[1:]):
            poles = np.vstack([start, piece.poles[1:-1], end])
            space.add_open_spline(
                poles.tolist(), 3, piece.knots.tolist(), dxfattribs=layer
            ).dxf.flags = 8  # planar
    else:
        space.add_line(*curve.ends, dxfattribs=layer)


def _profiles(part: Part, model: Model) -> tuple[dict[str, Profile], Array, float]:
    """The profile on each layer; their bounds; and the chord error of a polyline."""
    if isinstance(part, FlatPart):
        return {"PART": part.profile}, part.area.bounds, part.chord_error
    drawing, tolerance = drawing_of(part.layers, Milling.of(model)), model.tolerance / 10
    profiles = {name: profile_of(area, tolerance) if area.measure else [] for name, area in drawing.items()}
    return profiles, drawing["THROUGH"].bounds, tolerance / 2


def write(path: Path, part: Part, model: Model) -> None:
    document = ezdxf.new("R2010", units=_UNITS[model.problem.units])
    space, mode = document.modelspace(), model.problem.export.dxf_curves
    profiles, (low, high), chord_error = _profiles(part, model)
    for number, (name, profile) in enumerate(profiles.items()):
        document.layers.add(name, color=(number - 1) % 6 + 1 if number else 7)
        for loop in (loop for piece in profile for loop in piece):
            if mode == "polyline":
                space.add_lwpolyline(
                    flatten(loop, chord_error).tolist(), close=True, dxfattribs={"layer": name}
                )
            else:
                for curve in loop:
                    _add_curve(space, curve, mode == "bezier", {"layer": name})
    space.reset_extents((*low, 0), (*high, 0))
    document.header["$EXTMIN"], document.header["$EXTMAX"] = (*low, 0), (*high, 0)  # ezdxf skips a zero point
    zoom.window(space, low, high)
    for kind in sorted(document.entitydb.dxf_types_in_use()):  # ezdxf's own order varies between runs
        document.classes.add_class(kind)
    # Without this, each file gets new dates and random identifiers.
    before, ezdxf.options.write_fixed_meta_data_for_testing = (
        ezdxf.options.write_fixed_meta_data_for_testing,
        True,
    )
    try:
        document.ezdxf_metadata()["CREATED_BY_EZDXF"] = ezdxf.__version__
        document.saveas(path)
    finally:
        ezdxf.options.write_fixed_meta_data_for_testing = before
