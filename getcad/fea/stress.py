"""Stress from displacements, in cells and on a boundary that cuts through them."""

import itertools

import numpy as np

from getcad.compiled import Array
from getcad.fea.element import Element
from getcad.grid import Grid, corner_offsets

_REACH = 3
"""The fit takes the cells up to this many away."""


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


def interpolate(grid: Grid, values: Array, known: Array, points: Array) -> Array:
    """Nodal values (k, *node_shape) at points, (n, k), using only the nodes marked as known."""
    nodes, weights = grid.interpolation(points)
    weights = (weights + 1e-9) * known.ravel()[nodes]
    weights /= np.maximum(weights.sum(axis=1, keepdims=True), 1e-300)
    return np.column_stack([(component.ravel()[nodes] * weights).sum(axis=1) for component in values])


def recovered_stresses(
    grid: Grid, element: Element, displacement: Array, fill: Array, points: Array
) -> Array:
    """Stress at boundary points, from a quadratic fitted to the stresses in the cells around each.

    Cut cells count for little, since their own stress is noisy; the fit carries the trend of the whole
    cells out to where the boundary really is.
    """
    dim = grid.dim
    local = (points - grid.origin) / grid.spacing
    around = np.array(list(itertools.product(range(-_REACH, _REACH + 1), repeat=dim)))
    index = np.floor(local).astype(int)[:, None] + around[np.linalg.norm(around, axis=1) <= _REACH + 0.5]
    cells = np.ravel_multi_index(tuple(np.moveaxis(index, 2, 0)), grid.shape, mode="clip")
    offsets = (index + 0.5 - local[:, None]) / _REACH
    weights = (
        ((index >= 0) & (index < grid.shape)).all(axis=2)
        * fill.ravel()[cells] ** 3
        * np.exp(-2 * (offsets**2).sum(axis=2))
    )
    distinct, slot = np.unique(cells, return_inverse=True)
    stress = cell_stresses(grid, element, displacement, distinct)[slot.reshape(cells.shape)]
    squares = [
        offsets[..., i] * offsets[..., j] for i, j in itertools.combinations_with_replacement(range(dim), 2)
    ]
    terms = np.dstack([np.ones(cells.shape), offsets, *squares])
    weighted = (
        terms * (weights / np.maximum(weights.sum(axis=1, keepdims=True), 1e-300))[..., None]
    ).transpose(0, 2, 1)
    # In a member too thin to show a trend, the ridge leaves the mean.
    ridge = np.diag([1e-12] + [2e-4] * dim + [2e-3] * len(squares))
    return np.linalg.solve(weighted @ terms + ridge, weighted @ stress)[:, 0]
