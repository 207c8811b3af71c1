"""Meshing a STEP file with gmsh, each try in a process of its own, since gmsh can crash or hang.

Usage: python -m pipelines.meshing PART.step REQUEST.json MESH.npz

Lengths are in millimetres, whatever unit the file states.
"""

import json
import math
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from pipelines.common import ROOT

EDGES = [(0, 1), (1, 2), (2, 0), (0, 3), (1, 3), (2, 3)]
"""The corners between which each midside node lies, in CalculiX's order. A triangle has the first three."""
_TYPES = {1: (1, 8), 2: (2, 9), 3: (4, 11)}
"""gmsh's linear and quadratic simplex of each dimension."""
_PATIENCE = 900
"""Seconds for one try."""


@dataclass(frozen=True)
class Request:
    size: float
    dim: int = 3
    """2 meshes the solid's bottom face."""
    order: int = 2
    per_wall: float = 0
    """If given, the size is at most the mean wall thickness divided by this."""
    per_turn: int = 12
    least: float = 1 / 8
    """The share of the size below which curvature does not refine."""
    spots: Sequence[Sequence[float]] = ()
    """x, y, z and the size wanted there."""
    grading: float = 0.25
    """How fast the size grows with the distance from a spot."""
    outlines: Sequence[Sequence[Sequence[float]]] = ()
    """Points, segments and flat polygons that element edges should follow."""


def meshed(step: Path, request: Request) -> dict[str, np.ndarray] | None:
    """`nodes`, `elements` in CalculiX's order, the corners of boundary `facets`, and their CAD faces, `tags`.

    A thin wedge can need a finer mesh, so three are tried.
    """
    with tempfile.TemporaryDirectory() as scratch:
        asked, target = Path(scratch, "request.json"), Path(scratch, "mesh.npz")
        for finer in (1, 0.7, 0.5):
            attempt = replace(
                request,
                size=request.size * finer,
                per_wall=request.per_wall / finer,
                per_turn=round(request.per_turn / finer),
            )
            asked.write_text(json.dumps(asdict(attempt)))
            command = [sys.executable, "-m", __name__, str(step.resolve()), str(asked), str(target)]
            try:
                subprocess.run(command, cwd=ROOT, capture_output=True, timeout=_PATIENCE, check=True)
            except subprocess.SubprocessError:
                continue
            with np.load(target) as mesh:
                return dict(mesh)
    return None


def tetrahedra(
    step: Path, size: float, order: int = 1, per_turn: int = 8, spots: Sequence[Sequence[float]] = ()
) -> tuple[np.ndarray, np.ndarray] | None:
    """Nodes and elements. The mesh is graded down to a twentieth of its size at the spots."""
    graded = [[*map(float, spot), size / 20] for spot in spots]
    mesh = meshed(step, Request(float(size), order=order, per_turn=per_turn, spots=graded))
    return None if mesh is None else (mesh["nodes"], mesh["elements"])


def _keep_bottom(occ: Any) -> None:
    boxes = {face: occ.getBoundingBox(*face) for face in occ.getEntities(2)}
    low, high = min(box[2] for box in boxes.values()), max(box[5] for box in boxes.values())
    occ.remove(occ.getEntities(3))
    occ.remove([face for face, box in boxes.items() if box[5] > (low + high) / 2], recursive=True)


def _crosses_a_face(model: Any, corners: np.ndarray, slack: float) -> bool:
    """Whether a plane face reaches both into a polygon and out of it."""
    import shapely

    axes = np.linalg.svd(corners - corners[0])[2]
    outline = shapely.Polygon((corners - corners[0]) @ axes[:2].T)
    for face in model.getEntities(2):
        if model.getType(*face) != "Plane":
            continue
        rim = np.concatenate(
            [
                model.getValue(*curve, np.linspace(low[0], high[0], 9))
                for curve in model.getBoundary([face], oriented=False)
                for low, high in [model.getParametrizationBounds(*curve)]
            ]
        )
        local = (rim.reshape(-1, 3) - corners[0]) @ axes.T
        if np.median(np.abs(local[:, 2])) < slack:
            hull = shapely.MultiPoint(local[:, :2]).convex_hull
            if hull.intersects(outline.buffer(-slack)) and not outline.buffer(slack).contains(hull):
                return True
    return False


def _imprint(model: Any, request: Request) -> None:
    """Split the boundary along the outlines. Those that it follows already would only leave slivers."""
    occ, tools = model.occ, []
    slack = 2e-4 * float(np.linalg.norm(np.diff(np.reshape(model.getBoundingBox(-1, -1), (2, 3)), axis=0)))
    vertices = [model.getValue(*vertex, []) for vertex in model.getEntities(0)]
    for outline in request.outlines:
        if len(outline) == 1 and any(math.dist(outline[0], vertex) < slack for vertex in vertices):
            continue
        if len(outline) > 2 and not _crosses_a_face(model, np.array(outline), slack):
            continue
        points = [occ.addPoint(*corner) for corner in outline]
        if len(points) < 3:
            tools.append((0, points[0]) if len(points) == 1 else (1, occ.addLine(*points)))
        else:
            sides = [occ.addLine(a, b) for a, b in zip(points, points[1:] + points[:1])]
            tools.append((2, occ.addPlaneSurface([occ.addCurveLoop(sides)])))
    if tools:
        occ.fragment(occ.getEntities(request.dim), tools)
        occ.synchronize()


def _size(model: Any, request: Request) -> float:
    if not request.per_wall:
        return request.size
    bodies = model.getEntities(request.dim)
    inside, skin = (
        sum(model.occ.getMass(*entity) for entity in entities)
        for entities in (bodies, model.getBoundary(bodies, oriented=False))
    )
    return min(request.size, 2 * inside / skin / request.per_wall)


def _unfold(mesh: Any, numbers: np.ndarray, nodes: np.ndarray, elements: np.ndarray, dim: int) -> None:
    """A sliver can be turned inside out by curved edges; it gets straight ones."""
    for _ in range(20):
        folded = elements[mesh.getElementQualities(numbers, "minSJ") < 0.1]
        if not len(folded):
            return
        for middle, (a, b) in enumerate(EDGES[: 3 * dim - 3], dim + 1):
            nodes[folded[:, middle]] = (nodes[folded[:, a]] + nodes[folded[:, b]]) / 2
        for node in np.unique(folded[:, dim + 1 :]):
            mesh.setNode(node, nodes[node], [])


def _collect(model: Any, dim: int, order: int) -> dict[str, Any]:
    tags, coordinates, _ = model.mesh.getNodes()
    nodes = np.zeros((int(tags.max()) + 1, 3))
    nodes[tags] = coordinates.reshape(-1, 3)
    numbers, elements = model.mesh.getElementsByType(_TYPES[dim][order - 1])
    elements = elements.reshape(len(numbers), -1).astype(int)
    if order == 2:
        elements = elements[:, [0, 1, 2, 3, 4, 5, 6, 7, 9, 8]] if dim == 3 else elements
        _unfold(model.mesh, numbers, nodes, elements, dim)
    facets, faces = [], []
    for _, face in model.getBoundary(model.getEntities(dim), oriented=False):
        found, corners = model.mesh.getElementsByType(_TYPES[dim - 1][order - 1], face)
        if len(found):
            facets.append(corners.reshape(len(found), -1)[:, :dim].astype(int))
            faces.append(np.full(len(found), face))
    used = np.unique(elements)
    return {
        "nodes": nodes[used],
        "elements": np.searchsorted(used, elements),
        "facets": np.searchsorted(used, np.vstack(facets)),
        "tags": np.concatenate(faces),
    }


def _mesh(step: str, request: Request, target: str) -> None:
    import gmsh

    gmsh.initialize()
    model = gmsh.model
    model.occ.importShapes(step)
    if request.dim == 2:
        _keep_bottom(model.occ)
    model.occ.synchronize()
    size = _size(model, request)
    _imprint(model, request)
    options = {
        "MeshSizeMax": size,
        "MeshSizeFromCurvature": request.per_turn,
        "ElementOrder": request.order,
        "MeshSizeExtendFromBoundary": 0,
        # The default of 1e-9 spends most of the time on the curvature of spline edges.
        "LcIntegrationPrecision": 1e-4,
    }
    for name, value in options.items():
        gmsh.option.setNumber(f"Mesh.{name}", value)
    least, spots = size * request.least, [(spot[:3], spot[3]) for spot in request.spots]

    def graded(_dim: int, _tag: int, x: float, y: float, z: float, curved: float) -> float:
        near = min(fine + request.grading * max(math.dist(at, (x, y, z)) - fine, 0) for at, fine in spots)
        return min(max(curved, least), near)

    if spots:
        model.mesh.setSizeCallback(graded)
    else:
        gmsh.option.setNumber("Mesh.MeshSizeMin", least)
    model.mesh.generate(request.dim)
    np.savez(target, **_collect(model, request.dim, request.order))


if __name__ == "__main__":
    _mesh(sys.argv[1], Request(**json.loads(Path(sys.argv[2]).read_text())), sys.argv[3])
