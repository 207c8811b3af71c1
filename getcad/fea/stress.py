"""Stress at the centres of cells, from displacements."""

import numpy as np

from getcad.compiled import Array
from getcad.fea.element import Element
from getcad.grid import Grid, corner_offsets


def corner_nodes(grid: Grid, cells: Array) -> Array:
    """Node numbers (n, 2**dim) of cells given by their numbers."""
    lowest = np.ravel_multi_index(np.unravel_index(cells, grid.shape), grid.node_shape)
    return lowest[:, None] + np.ravel_multi_index(tuple(corner_offsets(grid.dim).T), grid.node_shape)


def centre_stress_matrix(element: Element) -> Array:
    """Stress at an element's centre, where it is most accurate, from its displacements."""
    return element.elasticity @ element.strain_matrix(np.full(element.dim, 0.5))


def cell_stresses(grid: Grid, element: Element, displacement: Array, cells: Array) -> Array:
    """Voigt stress (n, 3 or 6) at the centres of the numbered cells, at unit modulus."""
    matrix = centre_stress_matrix(element).reshape(-1, 2**grid.dim, grid.dim)
    nodal, stress = displacement.reshape(grid.dim, -1), np.zeros((len(cells), len(matrix)))
    for corner, nodes in enumerate(corner_nodes(grid, cells).T):
        stress += nodal[:, nodes].T @ matrix[:, corner].T
    return stress
