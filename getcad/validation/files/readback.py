"""Reading each export format from disk into one common form, a `ReadBack`."""

import zipfile
import zlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from getcad.analysis.sources import CURVE_CHORD_ERROR
from getcad.errors import GetcadError, InputError
from getcad.extraction.flat import extruded_facets, span_of
from getcad.extraction.layers import depth_of
from getcad.extraction.mesh_repair import degenerate_vertices
from getcad.geometry import require_cad
from getcad.geometry.area import Area
from getcad.geometry.curves import Curve
from getcad.geometry.recognition import indexed
from getcad.geometry.shadow import across
from getcad.geometry.surfaces import Surface
from getcad.geometry.volume import Volume, shells_of
from getcad.model.model import Model
from getcad.model.pockets import Milling
from getcad.model.processes import build_rotation
from getcad.readers.outlines import area_of, chain
from getcad.readers.stl import closed_mesh, edge_uses, read_facets
from getcad.readers.svg import read_own_svg
from getcad.readers.threemf import read_build
from getcad.runtime.compiled import Array

_MAX_FACETS = 50_000
"""`sample_points` takes interior points from at most this many facets."""


@dataclass(frozen=True, eq=False)
class ReadBack:
    """The shape in a file. `fault` says why the file is invalid, and is None if it is valid."""

    facets: Array
    """The triangles (n, 3, 3) of the closed surface. An outline is extruded."""
    volume: float
    bodies: int
    fault: str | None = None
    details: dict[str, float] = field(default_factory=dict)
    distance_to: Callable[[Array, float], float] | None = None
    """For a STEP: the exact distance from a point to the curved faces, given an upper bound on it."""
    chord_error: float | None = None
    """How far the facets may be from the file's curves and faces. None if the file holds only facets."""
    faces: Array | None = None
    """The index (n,) of the CAD face that each facet belongs to, if that is known."""
    surfaces: Sequence[Surface] = ()
    """The exact surface of each of those faces."""


def _from_mesh(facets: Array) -> ReadBack:
    """Measure a triangle mesh, and test that it is watertight, wound outwards and not degenerate."""
    vertices, triangles = indexed(facets)
    _, counts, balance = edge_uses(triangles)
    volumes = shells_of(vertices, triangles)[1]
    faults = {
        "it is not watertight": (counts != 2).any(),
        "its triangles are not wound alike": balance.any(),
        "it is inside out": volumes.sum() <= 0,
        "it has triangles with no area": len(
            degenerate_vertices(vertices - vertices.min(axis=0), triangles, 1e-9)
        ),
    }
    fault = next((text for text, applies in faults.items() if applies), None)
    details: dict[str, float] = {"triangles": len(triangles), "cavities": int((volumes < 0).sum())}
    return ReadBack(facets, float(volumes.sum()), int((volumes > 0).sum()), fault, details)


def _from_curves(curves: list[Curve], model: Model) -> ReadBack:
    """Chain the curves of a drawing into an outline, and extrude it."""
    area = area_of(chain(curves, gap=1e-7 * model.space.diagonal))
    span = span_of(model)[1]
    is_polyline = model.problem.export.dxf_curves == "polyline"
    error = model.tolerance if is_polyline else CURVE_CHORD_ERROR * model.space.diagonal
    details = {
        "area": area.measure,
        "entities": len(curves),
        "holes": sum(len(p.interiors) for p in area.polygon.geoms),
    }
    return ReadBack(
        extruded_facets(area, model),
        area.measure * (span[1] - span[0]),
        len(area.pieces()),
        None,
        details,
        None,
        error,
    )


def _from_depths(drawing: dict[str, list[Curve]], model: Model) -> ReadBack:
    """Cut the design space as the outlines of a pocketed part's drawing say, each to its layer's depth."""
    milling, gap = Milling.of(model), 1e-7 * model.space.diagonal
    part, margin = milling.blank, model.grid.cell_size * np.array([-1, 1])
    frame = Area.box(*across(model.space.bounds, milling.axis) + margin[:, None])
    for name, curves in drawing.items():
        (side, depth), span = depth_of(name), milling.ends + margin
        if side:
            span[int(side < 0)] = milling.ends[int(side > 0)] - side * depth
        outline = area_of(chain(curves, gap)).polygon.buffer(model.tolerance / 200, join_style="mitre")
        part -= Volume.prism(frame - Area(outline), span[0], span[1], milling.axis)
    bodies = sum(piece.measure > model.tolerance**3 for piece in part.pieces())
    return ReadBack(part.facets, part.measure, bodies, None, {"entities": sum(map(len, drawing.values()))})


def _dxf(path: Path, model: Model) -> ReadBack:
    from getcad.readers.dxf import read_dxf

    drawing = read_dxf(path)
    if not np.isclose(drawing.millimetres or 0, model.units.metres * 1000):
        raise InputError(f"does not state its unit as {model.problem.units}")
    if model.problem.manufacturing.pockets:
        return _from_depths({name: read_dxf(path, [name]).curves for name in drawing.layers}, model)
    return _from_curves(drawing.curves, model)


def _svg(path: Path, model: Model) -> ReadBack:
    return _from_curves(read_own_svg(path, model.units.metres * 1000, model.tolerance), model)


def _threemf(path: Path, model: Model) -> ReadBack:
    """Read a 3MF in the problem's frame. With `export.on_plate`, also test how it stands on the plate."""
    placed = read_build(path, model.units.metres * 1000)
    if not model.problem.export.on_plate:
        return _from_mesh(placed)
    drawn = read_build(path, model.units.metres * 1000, as_drawn=True)
    upright = drawn @ build_rotation(model)
    if np.abs(upright - upright.min(axis=(0, 1)) - placed).max() > model.tolerance / 100:
        raise InputError("it does not stand on the plate in the build direction")
    return _from_mesh(drawn)


def _step(path: Path, model: Model) -> ReadBack:
    require_cad()
    from getcad.extraction.brep.inspection import inspect_step
    from getcad.extraction.kinks import largest_kink

    step = inspect_step(path, model.units.metres * 1000, model.tolerance)
    facets, kink = step.facets, largest_kink(step, model)
    if not step.fault:
        with suppress(InputError):  # faces are meshed separately, so a gap between two meshes is no fault
            vertices, triangles, _ = closed_mesh(facets, model.tolerance / 20)
            facets = vertices[triangles]
    details = {"faces": step.faces, "max_kink": kink}
    return ReadBack(facets, step.volume, step.solids, step.fault, details, step.distance_to, model.tolerance)


_READERS: dict[str, Callable[[Path, Model], ReadBack]] = {
    "dxf": _dxf,
    "svg": _svg,
    "stl": lambda path, _: _from_mesh(read_facets(path)),
    "3mf": _threemf,
    "step": _step,
}


def read_back(kind: str, path: Path, model: Model) -> ReadBack:
    """Read a file of the format `kind`. An unreadable one gives no facets, and the reason as its `fault`."""
    try:
        if not path.is_file():
            raise InputError("it is missing")
        return _READERS[kind](path, model)
    except GetcadError as error:
        fault = str(error).partition(";")[0]
    except (
        OSError,
        ValueError,
        LookupError,
        RecursionError,
        ElementTree.ParseError,
        zipfile.BadZipFile,
        zlib.error,
    ):
        fault = "it is damaged"
    return ReadBack(np.zeros((0, 3, 3)), 0.0, 0, fault)


def sample_points(facets: Array) -> Array:
    """Points (n, dim) on the facets: all vertices, and the centroid and one edge midpoint of a subset."""
    subset = facets[:: 1 + len(facets) // _MAX_FACETS]
    return np.concatenate([indexed(facets)[0], subset[:, :2].mean(axis=1), subset.mean(axis=1)])
