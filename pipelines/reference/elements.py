"""Shape functions and quadrature of quadratic lines, triangles and tetrahedra, in barycentric coordinates."""

import itertools

import numpy as np

from pipelines.meshing import EDGES


def edges_of(dim: int) -> list[tuple[int, int]]:
    return EDGES[: dim * (dim + 1) // 2]


def shapes(at: np.ndarray) -> np.ndarray:
    """(..., corners) to (..., nodes)."""
    a, b = np.transpose(edges_of(at.shape[-1] - 1))
    return np.concatenate([at * (2 * at - 1), 4 * at[..., a] * at[..., b]], axis=-1)


def slopes(at: np.ndarray) -> np.ndarray:
    """(dim, points, nodes): derivatives towards each corner from the first."""
    # Central differences are exact for quadratics.
    corners = np.eye(at.shape[-1])
    return np.array([(shapes(at + step) - shapes(at - step)) / 2 for step in corners[1:] - corners[0]])


def quadrature(dim: int) -> tuple[np.ndarray, np.ndarray]:
    """Gauss points and weights of the unit line or triangle."""
    roots, weights = np.polynomial.legendre.leggauss(4)
    along, weights = (roots + 1) / 2, weights / 2
    if dim == 1:
        return np.column_stack([1 - along, along]), weights
    u, v = np.repeat(along, 4), np.tile(along, 4)
    return np.column_stack([(1 - u) * (1 - v), u, (1 - u) * v]), np.outer(weights, weights).ravel() * (1 - u)


def lattice(dim: int, divisions: int) -> np.ndarray:
    counts = [c for c in itertools.product(range(divisions + 1), repeat=dim + 1) if sum(c) == divisions]
    return np.array(counts) / divisions
