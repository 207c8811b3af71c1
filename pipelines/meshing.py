"""Meshing a STEP file with gmsh, each try in a process of its own.

Usage: python -m pipelines.meshing PART.step MESH.npz SIZE ORDER ELEMENTS_A_TURN [X Y Z ...]

The mesh is graded down to a twentieth of its size at the points given.
"""

import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from pipelines.common import timed


def tetrahedra(
    step: Path, size: float, order: int = 1, per_turn: int = 8, spots: Sequence[Sequence[float]] = ()
) -> tuple[np.ndarray, np.ndarray] | None:
    """Nodes, and elements in CalculiX's node order.

    A thin wedge can need a finer mesh, so three are tried.
    """
    with tempfile.TemporaryDirectory() as scratch:
        target = Path(scratch, "mesh.npz")
        for finer in (1, 0.7, 0.5):
            settings = [size * finer, order, round(per_turn / finer), *np.ravel(spots)]
            if not timed([sys.executable, "-m", __name__, step, target, *settings]).code:
                with np.load(target) as mesh:
                    return mesh["nodes"], mesh["elements"]
    return None


def _mesh(step: str, target: str, size: float, order: int, per_turn: int, spots: np.ndarray) -> None:
    import gmsh

    gmsh.initialize()
    gmsh.model.occ.importShapes(step)
    gmsh.model.occ.synchronize()
    options = {
        "MeshSizeMax": size,
        "MeshSizeFromCurvature": per_turn,
        "ElementOrder": order,
        "MeshSizeExtendFromBoundary": 0,
    }
    for name, value in options.items():
        gmsh.option.setNumber(f"Mesh.{name}", value)
    if len(spots):
        gmsh.model.mesh.setSizeCallback(
            lambda _dim, _tag, x, y, z, curved: min(
                max(curved, size / 8), size / 20 + 0.25 * np.linalg.norm(spots - (x, y, z), axis=1).min()
            )
        )
    else:
        gmsh.option.setNumber("Mesh.MeshSizeMin", size / 8)
    gmsh.model.mesh.generate(3)
    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    nodes = np.zeros((int(tags.max()) + 1, 3))
    nodes[tags] = coordinates.reshape(-1, 3)
    numbers, elements = gmsh.model.mesh.getElementsByType(4 if order == 1 else 11)
    elements = elements.reshape(len(numbers), -1).astype(int)
    if order == 2:
        elements = elements[:, [0, 1, 2, 3, 4, 5, 6, 7, 9, 8]]
        # A sliver can be turned inside out by curved edges; it gets straight ones.
        for _ in range(10):
            folded = elements[gmsh.model.mesh.getElementQualities(numbers, "minSJ") < 0.1]
            for middle, (a, b) in enumerate([(0, 1), (1, 2), (2, 0), (0, 3), (1, 3), (2, 3)], 4):
                nodes[folded[:, middle]] = (nodes[folded[:, a]] + nodes[folded[:, b]]) / 2
            for node in np.unique(folded[:, 4:]):
                gmsh.model.mesh.setNode(node, nodes[node], [])
    used, elements = np.unique(elements, return_inverse=True)
    np.savez(target, nodes=nodes[used], elements=elements.reshape(len(numbers), -1))


if __name__ == "__main__":
    _mesh(
        sys.argv[1],
        sys.argv[2],
        float(sys.argv[3]),
        int(sys.argv[4]),
        int(sys.argv[5]),
        np.array(sys.argv[6:], float).reshape(-1, 3),
    )
