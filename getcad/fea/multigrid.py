"""A single precision multigrid cycle, used as a preconditioner.

A coarse cell's exact Galerkin matrix follows from the moments of the density inside it (see
`Element.moment_basis`), so no matrix product is ever formed. Supports reach the coarse levels as springs
at their true position, which is why point supports and odd grid sizes need no special case.
"""

import numpy as np

from getcad.compiled import Array
from getcad.fea import vectors
from getcad.fea.banded import BandedCholesky, band_size
from getcad.fea.element import Element, moment_coarsening
from getcad.fea.levels import Level, ScaledLevel, StoredLevel, spring_places
from getcad.fea.stencil import Stencil
from getcad.grid import corner_offsets

_DIRECT_WORK = 4
"""The direct solve may hold this many numbers for each unknown of the finest grid."""


def _children(weights: Array) -> Array:
    """Regroup (q, *cells) as (2**dim·q, *coarse cells), child by child."""
    dim = weights.ndim - 1
    out = np.zeros((2**dim, len(weights), *((n + 1) // 2 for n in weights.shape[1:])), weights.dtype)
    for child, corner in zip(out, corner_offsets(dim)):
        part = weights[(slice(None), *(slice(c, None, 2) for c in corner))]
        child[tuple(slice(n) for n in part.shape)] = part
    return out.reshape(-1, *out.shape[2:])


class Multigrid:
    def __init__(self, finest: Level, element: Element, spring_index: Array) -> None:
        """`spring_index` (n, dim) places the springs, and the supports, on the finest grid."""
        storage, dim = finest.storage, element.dim
        budget = max(_DIRECT_WORK * dim * storage.count, 100_000)
        self._levels, self._averaged = [finest], None
        if dim == 3 and band_size(storage.coarser()) > budget:
            # A stored first coarse level would cost more than the finest. Mean densities serve almost as
            # well.
            storage = storage.coarser()
            self._averaged = ScaledLevel(
                storage, 1, Element(2 * element.spacing, element.poisson_ratio), spring_index
            )
            self._levels.append(self._averaged)
        maps = moment_coarsening(dim)
        from_density = maps.mean(axis=2).T
        # The first stored level keeps its children's densities, which are fewer numbers than its moments.
        self._coarsenings = [None, np.hstack(list(maps @ from_density)), np.hstack(list(maps))]
        self._stencils, self._springs, self._stored = list[Stencil](), [], list[StoredLevel]()
        while True:
            storage, depth = storage.coarser(), len(self._levels)
            basis = element.moment_basis * 2 ** (depth * (dim - 2))
            basis = basis if self._stencils else np.tensordot(from_density.T, basis, 1)
            last = band_size(storage) <= budget
            self._stencils.append(Stencil(storage, basis, np.float64 if last else np.float32))
            nodes, shares = spring_places(storage, depth, spring_index)
            self._springs.append((np.ascontiguousarray(nodes[:, 0]), shares))
            if last:
                break
            self._stored.append(StoredLevel(self._stencils[-1], depth))
            self._levels.append(self._stored[-1])
        self._coarsest_x = storage.zeros(np.float32)

    def update(self, scale: Array, springs: Array) -> None:
        """Rebuild the coarse levels for new stiffness factors of the finest cells."""
        weights = scale[None]
        if self._averaged:
            weights = _children(weights).mean(axis=0, keepdims=True)
            self._averaged.update(weights[0], springs)
        for number, stencil in enumerate(self._stencils):
            weights, coarsening = _children(weights), self._coarsenings[min(number, 2)]
            weights = weights if coarsening is None else np.tensordot(coarsening, weights, 1)
            stencil.update(weights)
            stencil.add_springs(*self._springs[number], springs)
        for level in self._stored:
            level.update()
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
            level.d[level.fixed] = 0
            vectors.smooth(level.x, level.d, level.r, level.inverse, 1.0, 0.0, level.blocks)
            level.smooth(level.steps)
        return level.x
