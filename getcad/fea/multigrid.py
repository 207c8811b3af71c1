"""A single precision multigrid cycle with Galerkin coarse levels, used as a preconditioner.

A coarse cell's exact Galerkin matrix follows from the moments of the density inside it (see
`Element.moment_basis`), so no matrix product is ever formed. Supports reach the coarse levels as springs
at their true position, which is why point supports and odd grid sizes need no special case.
"""

from collections.abc import Callable

import numpy as np

from getcad.compiled import Array
from getcad.fea import vectors
from getcad.fea.banded import BandedCholesky, band_size
from getcad.fea.element import Element, moment_coarsening
from getcad.fea.stencil import Stencil
from getcad.fea.storage import Storage
from getcad.fea.transfer import Transfer
from getcad.grid import Grid, corner_offsets

_LOWEST = 0.1
_DIRECT_WORK = 4
"""The direct solve may hold this many numbers for each unknown of the finest grid."""


def _chebyshev(degree: int) -> list[tuple[float, float]]:
    """(keep, gain) of each step of the polynomial that damps the eigenvalues from _LOWEST to 1."""
    centre, radius = (1 + _LOWEST) / 2, (1 - _LOWEST) / 2
    steps, ratio = [(0.0, 1 / centre)], radius / centre
    for _ in range(degree - 1):
        following = 1 / (2 * centre / radius - ratio)
        steps.append((following * ratio, 2 * following / radius))
        ratio = following
    return steps


def _children(weights: Array) -> Array:
    """Regroup (q, *cells) as (2**dim·q, *coarse cells), child by child."""
    dim = weights.ndim - 1
    out = np.zeros((2**dim, len(weights), *((n + 1) // 2 for n in weights.shape[1:])), weights.dtype)
    for child, corner in zip(out, corner_offsets(dim)):
        part = weights[(slice(None), *(slice(c, None, 2) for c in corner))]
        child[tuple(slice(n) for n in part.shape)] = part
    return out.reshape(-1, *out.shape[2:])


class Level:
    """The smoother and work vectors of one grid."""

    def __init__(self, storage: Storage, subtract: Callable[[Array, Array], None], depth: int = 0) -> None:
        # Coarse cells are too stiff in bending. In 3D the deep levels cost so little that they can work harder.
        thorough = storage.dim == 3 and depth >= 2
        self.storage, self.subtract = storage, subtract
        self.steps, self.visits = _chebyshev(4 if thorough else 2), 2 if thorough else 1
        self.x, self.d, self.r, self.inverse = (storage.zeros(np.float32) for _ in range(4))
        self.coarse_b = storage.coarser().zeros(np.float32)
        self.transfer = Transfer(storage)

    def set_diagonal(self, bound: Array, blocks: Array) -> None:
        """`bound` is a diagonal matrix no smaller than the stiffness, and zero where nothing may move."""
        for vector in (self.x, self.d, self.r, self.inverse):
            vector[:] = 0
        np.divide(1, bound, out=self.inverse, where=bound > 1e-25)
        self.blocks = (self.storage.stride * np.arange(self.storage.dim)[:, None] + blocks).T.ravel()

    def smooth(self, steps: list[tuple[float, float]]) -> None:
        for keep, gain in steps:
            self.subtract(self.r, self.d)
            vectors.smooth(self.x, self.d, self.r, self.inverse, keep, gain, self.blocks)


class Multigrid:
    def __init__(self, finest: Level, element: Element, fixed: Array, spring_nodes: Array) -> None:
        self._fixed = fixed
        storage, dim = finest.storage, element.dim
        # The coarsest level is as fine as it can be while solving on it costs about one smoothing pass.
        budget = max(_DIRECT_WORK * dim * storage.count, 100_000)
        maps = moment_coarsening(dim)
        from_density = maps.mean(axis=2).T
        # The first coarse level keeps its children's densities, which are fewer numbers than its moments.
        self._coarsenings = [None, np.hstack(list(maps @ from_density)), np.hstack(list(maps))]
        index = np.stack(np.unravel_index(spring_nodes, storage.node_shape), axis=1)
        self._levels, self._stencils, self._springs = [finest], [], []
        while True:
            storage, factor = storage.coarser(), 2 ** len(self._levels)
            basis = element.moment_basis * factor ** (dim - 2)
            if not self._stencils:
                basis = np.tensordot(from_density.T, basis, 1)
            last = band_size(storage) <= budget
            stencil = Stencil(storage, basis, np.float64 if last else np.float32)
            grid = Grid(np.zeros(dim), np.full(dim, float(factor)), tuple(n - 1 for n in storage.node_shape))
            nodes, shares = grid.interpolation(index)
            self._stencils.append(stencil)
            self._springs.append((np.ascontiguousarray(nodes[:, 0]), shares))
            if last:
                break
            self._levels.append(Level(storage, stencil.subtract, len(self._levels)))
        self._coarsest_x = storage.zeros(np.float32)

    def update(self, scale: Array, spring_matrices: Array) -> None:
        """Rebuild the coarse levels for new stiffness factors of the finest cells."""
        weights = scale[None]
        for depth, stencil in enumerate(self._stencils):
            weights, coarsening = _children(weights), self._coarsenings[min(depth, 2)]
            weights = weights if coarsening is None else np.tensordot(coarsening, weights, 1)
            stencil.update(weights)
            stencil.add_springs(*self._springs[depth], spring_matrices)
        for level, stencil in zip(self._levels[1:], self._stencils):
            level.set_diagonal(stencil.absolute_row_sums(), stencil.blocks)
        self._direct = BandedCholesky(self._stencils[-1])

    def cycle(self, b: Array, depth: int = 0) -> Array:
        """An approximate solution of K·x = b. The result is overwritten by the next call."""
        if depth == len(self._levels):
            self._direct.solve(self._coarsest_x, b)
            return self._coarsest_x
        level = self._levels[depth]
        vectors.start_smoothing(level.x, level.d, level.r, b, level.inverse, level.steps[0][1], level.blocks)
        level.smooth(level.steps[1:])
        for _ in range(level.visits):
            level.subtract(level.r, level.d)
            level.transfer.restrict(level.coarse_b, level.r)
            level.transfer.prolong(level.d, self.cycle(level.coarse_b, depth + 1))
            if depth == 0:
                level.d[self._fixed] = 0
            vectors.smooth(level.x, level.d, level.r, level.inverse, 1.0, 0.0, level.blocks)
            level.smooth(level.steps)
        return level.x
