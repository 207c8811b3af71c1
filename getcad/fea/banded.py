"""The direct solve on the coarsest level, by banded Cholesky."""

import math

import numpy as np
from scipy.linalg.lapack import dpbtrf, dpbtrs

from getcad.compiled import Array, kernel
from getcad.errors import SolverError
from getcad.fea.simd import LANES
from getcad.fea.stencil import Stencil
from getcad.fea.storage import Storage


def band_size(storage: Storage) -> int:
    """How many numbers the factor of a full grid holds."""
    return storage.count * math.prod(sorted(storage.node_shape)[:-1]) * storage.dim**2


@kernel
def _lower_band(values: Array, blocks: Array, neighbours: Array, number: Array, dim: int) -> Array:
    reach = 0
    for block in range(len(blocks)):
        for slot in range(len(neighbours)):
            for lane in range(LANES):
                node = blocks[block] + lane
                first = (block * len(neighbours) + slot) * dim * dim * LANES + lane
                # The rows wrap around in memory, so only a stored value tells a true neighbour.
                if values[first] != 0 or values[first + (dim + 1) * LANES] != 0:
                    reach = max(reach, number[node + neighbours[slot]] - number[node])
    band = np.zeros(((number.max() + 1) * dim, (reach + 1) * dim))
    for block in range(len(blocks)):
        for slot in range(len(neighbours)):
            for lane in range(LANES):
                here, there = number[blocks[block] + lane], number[blocks[block] + lane + neighbours[slot]]
                if here < 0 or not 0 <= there - here <= reach:
                    continue
                for i in range(dim):
                    for j in range(dim):
                        below = (there - here) * dim + j - i
                        if below >= 0:
                            entry = ((block * len(neighbours) + slot) * dim + i) * dim + j
                            band[here * dim + i, below] += values[entry * LANES + lane]
    return band


class BandedCholesky:
    """A factor of a stencil's matrix, over the nodes that have stiffness."""

    def __init__(self, stencil: Stencil) -> None:
        storage, dim = stencil.storage, stencil.storage.dim
        alive = storage.nodal(stencil.absolute_row_sums()).max(axis=0) > 0
        # Numbering along the longest axis last gives the narrowest band.
        order = np.argsort(storage.node_shape, kind="stable")[::-1]
        places = storage.margin + np.arange(storage.count).reshape(storage.node_shape)
        nodes = places.transpose(order)[alive.transpose(order)]
        number = np.full(storage.stride, -1)
        number[nodes] = np.arange(len(nodes))
        self._dofs = (nodes[:, None] + storage.stride * np.arange(dim)).ravel()
        band = _lower_band(stencil.values, stencil.blocks, stencil.neighbours, number, dim)
        diagonal = band[:, 0].copy()
        # Specks of material can move freely. The shift holds them, and conjugate gradients undo its bias.
        for shift in (1e-11, 1e-8, 1e-5, 1e-2):
            band[:, 0] = diagonal * (1 + shift) + 1e-6 * shift * diagonal.max()
            self._factor, failed = dpbtrf(band.T, lower=1)
            if not failed:
                return
        raise SolverError("the stiffness matrix is not positive definite; check the material and the springs")

    def solve(self, x: Array, b: Array) -> None:
        x[self._dofs] = dpbtrs(self._factor, b[self._dofs], lower=1)[0]
