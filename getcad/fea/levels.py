"""The grids of a multigrid cycle: each one's stiffness, smoother and work vectors."""

from abc import ABC, abstractmethod

import numpy as np

from getcad.compiled import Array
from getcad.fea import vectors
from getcad.fea.element import Element
from getcad.fea.matrix_free import MatrixFree
from getcad.fea.stencil import Stencil
from getcad.fea.storage import Storage
from getcad.fea.transfer import Transfer
from getcad.grid import Grid, cells_to_nodes

_LOWEST = 0.1
_OVERSHOOT = 0.92
"""The smoother still damps eigenvalues up to 1 + _LOWEST, so the bound on them may be this much too low."""


def _chebyshev(degree: int) -> list[tuple[float, float]]:
    """(keep, gain) of each step of the polynomial that damps the eigenvalues from _LOWEST to 1."""
    centre, radius = (1 + _LOWEST) / 2, (1 - _LOWEST) / 2
    steps, ratio = [(0.0, 1 / centre)], radius / centre
    for _ in range(degree - 1):
        following = 1 / (2 * centre / radius - ratio)
        steps.append((following * ratio, 2 * following / radius))
        ratio = following
    return steps


def spring_places(storage: Storage, depth: int, index: Array) -> tuple[Array, Array]:
    """The corners, and their weights, of the cells of a level that hold nodes (n, dim) of the finest grid."""
    cells = tuple(n - 1 for n in storage.node_shape)
    return Grid(np.zeros(storage.dim), np.full(storage.dim, 2.0**depth), cells).interpolation(index)


class Level(ABC):
    def __init__(self, storage: Storage, depth: int) -> None:
        # Coarse cells are too stiff in bending. In 3D the coarse levels cost so little that they can work
        # harder.
        coarse = storage.dim == 3 and depth > 0
        self.storage, self.transfer = storage, Transfer(storage)
        self.steps, self.visits = _chebyshev(4 if coarse else 2), 2 if coarse and depth > 1 else 1
        self.x, self.d, self.r, self.inverse = (storage.zeros(np.float32) for _ in range(4))
        self.coarse_b = storage.coarser().zeros(np.float32)
        self.fixed = np.zeros(0, np.int64)

    @abstractmethod
    def subtract(self, y: Array, x: Array) -> None:
        """y -= K·x."""

    def _set_diagonal(self, bound: Array, blocks: Array) -> None:
        """`bound` is a diagonal matrix no smaller than the stiffness, and zero where nothing may move."""
        for vector in (self.x, self.d, self.r, self.inverse):
            vector[:] = 0
        np.divide(1, bound, out=self.inverse, where=bound > 1e-25)
        self.blocks = (self.storage.stride * np.arange(self.storage.dim)[:, None] + blocks).T.ravel()

    def smooth(self, steps: list[tuple[float, float]]) -> None:
        for keep, gain in steps:
            self.subtract(self.r, self.d)
            vectors.smooth(self.x, self.d, self.r, self.inverse, keep, gain, self.blocks)


class ScaledLevel(Level):
    """Identical elements, each with its own factor. No matrix is stored."""

    def __init__(self, storage: Storage, depth: int, element: Element, spring_index: Array) -> None:
        super().__init__(storage, depth)
        self.operator = MatrixFree(storage, element)
        nodes, self._shares = spring_places(storage, depth, spring_index)
        # Most springs sit on a node or an edge of this grid, so few of their corners count.
        order = np.argsort(-self._shares, axis=1, kind="stable")[
            :, : max((self._shares > 0).sum(axis=1).max(initial=0), 1)
        ]
        self._spring_nodes = np.take_along_axis(nodes, order, axis=1) + storage.margin
        self._shares = np.take_along_axis(self._shares, order, axis=1)
        root = np.sqrt(np.diag(element.stiffness))
        largest = np.linalg.eigvalsh(element.stiffness / np.outer(root, root))[-1]
        self._bounds = (_OVERSHOOT * largest * root[: storage.dim] ** 2).astype(np.float32)

    def update(self, scale: Array, springs: Array) -> Array:
        """Set the cells' factors and the springs' matrices.

        Returns the sum of the factors around each node.
        """
        storage, around = self.storage, cells_to_nodes(scale.astype(np.float32))
        self.operator.update(scale)
        bound = storage.zeros(np.float32)
        for component, factor in zip(storage.nodal(bound), self._bounds):
            np.multiply(around, factor, out=component)
        blocks = storage.blocks(bound[: storage.stride])
        self._springs, self._live_shares = springs, self._shares * (bound[self._spring_nodes] > 0)
        for component, sums in zip(bound.reshape(storage.dim, -1), np.abs(springs).sum(axis=2).T):
            np.add.at(component, self._spring_nodes, (self._live_shares * sums[:, None]).astype(np.float32))
        bound[self.fixed] = 0
        self._set_diagonal(bound, blocks)
        return around

    def subtract(self, y: Array, x: Array) -> None:
        self.operator.subtract(y, x)
        vectors.constrain(y, x, self.fixed, self._spring_nodes, self._live_shares, self._springs)


class StoredLevel(Level):
    def __init__(self, stencil: Stencil, depth: int) -> None:
        super().__init__(stencil.storage, depth)
        self._stencil = stencil

    def update(self) -> None:
        """Follow a change of the stencil."""
        self._set_diagonal(self._stencil.absolute_row_sums(), self._stencil.blocks)

    def subtract(self, y: Array, x: Array) -> None:
        self._stencil.subtract(y, x)
