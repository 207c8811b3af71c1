"""Each format, read from disk into the same few measurements."""

import re
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from getcad.compiled import Array
from getcad.errors import GetcadError, InputError
from getcad.geometry.flat import extruded_mesh, span_of
from getcad.geometry.polishing import flaws
from getcad.problem.model import Model
from getcad.readers.outlines import area_of, chain
from getcad.readers.stl import edge_uses, indexed, read_facets
from getcad.shapes import require_cad
from getcad.shapes.curves import Arc, Curve, Line, Spline, cross
from getcad.shapes.volume import shells_of


@dataclass(frozen=True, eq=False)
class ReadBack:
    facets: Array
    """(n, 3, 3): the closed surface. An outline is extruded."""
    volume: float
    bodies: int
    fault: str | None = None
    details: dict[str, float] = field(default_factory=dict)
    distance_to: Callable[[Array, float], float] | None = None
    """For a curved surface, of which the facets hold only points: the exact distance, given a bound."""


def _of_mesh(facets: Array) -> ReadBack:
    vertices, triangles = indexed(facets)
    _, counts, balance = edge_uses(triangles)
    volumes = shells_of(vertices, triangles)[1]
    faults = {
        "it is not watertight": (counts != 2).any(),
        "its triangles are not wound alike": balance.any(),
        "it is inside out": volumes.sum() <= 0,
        "it has triangles with no area": len(flaws(vertices, triangles, 1e-9)),
    }
    fault = next((text for text, found in faults.items() if found), None)
    details: dict[str, float] = {"triangles": len(triangles), "cavities": int((volumes < 0).sum())}
    return ReadBack(facets, float(volumes.sum()), int((volumes > 0).sum()), fault, details)


def _of_curves(curves: list[Curve], model: Model) -> ReadBack:
    area = area_of(chain(curves, gap=1e-7 * model.space.diagonal))
    axis, span = span_of(model)
    vertices, triangles = extruded_mesh(area.polygon, axis, span)
    details = {
        "area": area.measure,
        "entities": len(curves),
        "holes": sum(len(p.interiors) for p in area.polygon.geoms),
    }
    return ReadBack(
        vertices[triangles], area.measure * (span[1] - span[0]), len(area.pieces()), None, details
    )


def _dxf(path: Path, model: Model) -> ReadBack:
    from getcad.readers.dxf import read_curves

    curves, millimetres, _ = read_curves(path)
    if not np.isclose(millimetres or 0, model.units.metres * 1000):
        raise InputError(f"does not state its unit as {model.problem.units}")
    return _of_curves(curves, model)


def _svg_arc(start: Array, end: Array, numbers: Array) -> Arc:
    """An arc of at most a quarter turn, from its two ends."""
    radii, tilt, hand = numbers[:2], np.radians(numbers[2]), 2 * numbers[4] - 1
    axes = np.array([[np.cos(tilt), np.sin(tilt)], [-np.sin(tilt), np.cos(tilt)]])
    half = axes @ (end - start) / radii / 2
    inward = hand * np.array([-half[1], half[0]]) * np.sqrt(max(1 / (half @ half) - 1, 0))
    first, last = -half - inward, half - inward
    centre = (start + end) / 2 + (inward * radii) @ axes
    return Arc(
        centre,
        radii[0] * axes[0],
        np.arctan2(first[1], first[0]),
        np.arctan2(cross(first, last), first @ last),
        radii[1] / radii[0],
    )


def _svg(path: Path, model: Model) -> ReadBack:
    curves, here = list[Curve](), np.zeros(2)
    for element in ElementTree.parse(path).iterfind("{*}path"):
        for command, text in re.findall(r"([MLCA])([^MLCAZ]*)", element.attrib["d"]):
            numbers = np.array(text.split(), float)
            if command == "C":
                curves.append(Spline(np.repeat([0.0, 1.0], 4), np.vstack([here, numbers.reshape(3, 2)])))
            elif command != "M":
                curves.append(
                    Line(here, numbers) if command == "L" else _svg_arc(here, numbers[-2:], numbers)
                )
            here = numbers[-2:]
    return _of_curves(curves, model)


def _3mf(path: Path, model: Model) -> ReadBack:
    with zipfile.ZipFile(path) as archive:
        root = ElementTree.fromstring(archive.read("3D/3dmodel.model"))
    vertices = np.array([[v.attrib[axis] for axis in "xyz"] for v in root.iterfind(".//{*}vertex")], float)
    triangles = np.array(
        [[t.attrib[k] for k in ("v1", "v2", "v3")] for t in root.iterfind(".//{*}triangle")], int
    )
    return _of_mesh(vertices[triangles])


def _step(path: Path, model: Model) -> ReadBack:
    require_cad()
    from getcad.readers.inspection import inspect_step

    found = inspect_step(path, model.units.metres * 1000, model.tolerance)
    return ReadBack(
        found.facets,
        found.volume,
        found.solids,
        found.fault,
        {"faces": found.faces, "max_kink": found.kink},
        found.distance_to,
    )


_READERS: dict[str, Callable[[Path, Model], ReadBack]] = {
    "dxf": _dxf,
    "svg": _svg,
    "stl": lambda path, _: _of_mesh(read_facets(path)),
    "3mf": _3mf,
    "step": _step,
}


def read_back(kind: str, path: Path, model: Model) -> ReadBack:
    """A file that cannot be read comes back empty, with the reason as its fault."""
    try:
        if not path.is_file():
            raise InputError("it is missing")
        return _READERS[kind](path, model)
    except GetcadError as error:
        fault = str(error).partition(";")[0]
    except (OSError, ValueError, LookupError, ElementTree.ParseError, zipfile.BadZipFile):
        fault = "it is damaged"
    return ReadBack(np.zeros((0, 3, 3)), 0.0, 0, fault)


def boundary_of(facets: Array, dim: int) -> Array:
    """The boundary in the problem's own dimension: of a sheet, its section just above the bottom."""
    if dim == 3:
        return facets
    height = facets[:, :, 2].min() + 1.2345e-3 * np.ptp(facets[:, :, 2])
    low = facets[:, :, 2] < height
    ends = []
    for leaves in (~low & np.roll(low, -1, axis=1), low & ~np.roll(low, -1, axis=1)):
        wall, corner = np.nonzero(leaves)
        edge = facets[wall[:, None], np.column_stack([corner, (corner + 1) % 3])]
        below, above = np.moveaxis(np.where(low[wall, corner, None, None], edge, edge[:, ::-1]), 1, 0)
        ends.append((below + (above - below) * (height - below[:, 2:]) / (above - below)[:, 2:])[:, :2])
    return np.stack(ends, axis=1)
