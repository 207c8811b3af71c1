"""The filled cells of a grid as a mesh, for the formats that hold one."""

import numpy as np

from getcad.compiled import Array
from getcad.fea.stress import corner_nodes
from getcad.grid import Grid

# From the order of `corner_offsets` to the anticlockwise one of VTK and CalculiX.
_ORDER = {2: [0, 2, 3, 1], 3: [0, 4, 6, 2, 1, 5, 7, 3]}


def cell_mesh(grid: Grid, cells: Array) -> tuple[Array, Array]:
    """The grid's numbers of the nodes that the cells use, and each cell's corners as indices into those."""
    nodes, corners = np.unique(corner_nodes(grid, cells)[:, _ORDER[grid.dim]], return_inverse=True)
    return nodes, corners.reshape(len(cells), -1)
