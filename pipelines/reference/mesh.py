"""A quadratic mesh of the exported STEP, in the problem's units."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from getcad.model.model import Model
from pipelines import meshing
from pipelines.reference.cache import Arrays, cached
from pipelines.reference.elements import quadrature, shapes, slopes
from pipelines.reference.places import outlines

_SIDES = {
    2: [[0, 1, 3], [1, 2, 4], [2, 0, 5]],
    3: [[0, 2, 1, 6, 5, 4], [0, 1, 3, 4, 8, 7], [1, 2, 3, 5, 9, 8], [2, 0, 3, 6, 7, 9]],
}


@dataclass(frozen=True, eq=False)
class Boundary:
    """The facets of a mesh, and Gauss points on each."""

    facets: np.ndarray
    tags: np.ndarray
    """The CAD face of each facet."""
    points: np.ndarray
    weights: np.ndarray
    normals: np.ndarray
    shapes: np.ndarray
    """(Gauss points, nodes of a facet)."""


@dataclass(frozen=True, eq=False)
class Mesh:
    nodes: np.ndarray
    """(n, 2) for triangles, (n, 3) for tetrahedra."""
    elements: np.ndarray
    boundary: Boundary

    @property
    def dim(self) -> int:
        return self.nodes.shape[1]

    @cached_property
    def sizes(self) -> np.ndarray:
        """The mean edge of each element."""
        a, b = np.triu_indices(self.dim + 1, 1)
        edges = self.nodes[self.elements[:, a]] - self.nodes[self.elements[:, b]]
        return np.linalg.norm(edges, axis=2).mean(axis=1)

    @cached_property
    def _centres(self) -> KDTree:
        return KDTree(self.nodes[self.elements].mean(axis=1))

    def size_at(self, point: np.ndarray) -> float:
        return float(np.median(self.sizes[self._centres.query(point, 3)[1]]))

    @property
    def wall(self) -> float:
        """The mean thickness of walls and members: twice the inside over the boundary."""
        edge = self.boundary
        outward = ((edge.points - self.nodes[0]) * edge.normals).sum(axis=2)
        return float(2 * (outward * edge.weights).sum() / self.dim / edge.weights.sum())


def _boundary(nodes: np.ndarray, elements: np.ndarray, tagged: np.ndarray, tags: np.ndarray) -> Boundary:
    dim = nodes.shape[1]
    sides = elements[:, _SIDES[dim]].reshape(-1, len(_SIDES[dim][0]))
    sides = sides[np.isin(sides[:, :dim], tagged).all(axis=1)]
    # An element's own side knows which way is out, and gmsh's facet does not.
    side_of = {corners: n for n, corners in enumerate(map(tuple, np.sort(sides[:, :dim]).tolist()))}
    facets = sides[[side_of[tuple(corners)] for corners in np.sort(tagged).tolist()]]
    at, weights = quadrature(dim - 1)
    tangents = slopes(at)[:, None] @ nodes[facets]
    normals = np.cross(tangents[0], tangents[1]) if dim == 3 else tangents[0, ..., ::-1] * [1, -1]
    sizes = np.linalg.norm(normals, axis=2)
    return Boundary(
        facets, tags, shapes(at) @ nodes[facets], sizes * weights, normals / sizes[..., None], shapes(at)
    )


def mesh_of(model: Model, step: Path, request: meshing.Request) -> Mesh:
    """The request is in the problem's units. The outlines of supports and loads are added to it."""
    mm, dim = model.units.metres * 1000, request.dim

    def scaled(rows: np.ndarray) -> list[list[float]]:
        return (np.asarray(rows, float) * mm).tolist()

    request = replace(request, size=request.size * mm, spots=scaled(np.array(request.spots)))
    imprinted = replace(request, outlines=[scaled(outline) for outline in outlines(model, dim)])

    def compute() -> Arrays:
        found = meshing.meshed(step, imprinted)
        if found is None and imprinted.outlines:
            found = meshing.meshed(step, request)
        if found is None:
            raise RuntimeError(f"gmsh could not mesh {step}")
        return found

    inputs = [step.read_bytes(), repr(imprinted).encode(), Path(meshing.__file__).read_bytes()]
    found = cached("mesh", inputs, compute)
    nodes, elements = found["nodes"][:, :dim] / mm, found["elements"]
    if dim == 2:
        clockwise = np.linalg.det(nodes[elements[:, 1:3]] - nodes[elements[:, :1]]) < 0
        elements[clockwise] = elements[clockwise][:, [0, 2, 1, 5, 4, 3]]
    return Mesh(nodes, elements, _boundary(nodes, elements, found["facets"], found["tags"]))
