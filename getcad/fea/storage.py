"""How the solver keeps nodal vectors in memory."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from getcad.compiled import Array
from getcad.fea.simd import LANES
from getcad.grid import corner_offsets


def aligned_zeros(size: int, dtype: Any) -> Array:
    """Zeros that start on a cache line, so that a pack never straddles two."""
    spare = np.zeros(size + LANES, dtype)
    start = -spare.ctypes.data % 64 // spare.itemsize
    return spare[start : start + size]


@dataclass(frozen=True)
class Storage:
    """Component c of node n is at c·stride + margin + n of a flat array.

    The margins let kernels read any neighbour without a bounds check. A cell is stored at its lowest node.
    Kernels walk lists of blocks, each the start of 16 consecutive nodes, and so skip empty space.
    """

    node_shape: tuple[int, ...]

    @property
    def dim(self) -> int:
        return len(self.node_shape)

    @cached_property
    def count(self) -> int:
        return math.prod(self.node_shape)

    @cached_property
    def steps(self) -> Array:
        """The distance in memory to the next node along each axis."""
        return np.array([math.prod(self.node_shape[axis + 1 :]) for axis in range(self.dim)])

    @cached_property
    def corners(self) -> Array:
        return corner_offsets(self.dim) @ self.steps

    @cached_property
    def margin(self) -> int:
        return (int(self.steps.sum()) // LANES + 2) * LANES

    @cached_property
    def stride(self) -> int:
        return -(-self.count // LANES) * LANES + 2 * self.margin

    @cached_property
    def shape_3d(self) -> tuple[int, int, int]:
        return self.node_shape[0], self.node_shape[1] if self.dim == 3 else 1, self.node_shape[-1]

    def zeros(self, dtype: Any, components: int | None = None) -> Array:
        return aligned_zeros((components or self.dim) * self.stride, dtype)

    def nodal(self, flat: Array) -> Array:
        """A view (components, *node_shape) of a flat array."""
        rows = flat.reshape(-1, self.stride)[:, self.margin : self.margin + self.count]
        return rows.reshape(-1, *self.node_shape)

    def cells(self, flat: Array) -> Array:
        """A view (components, *cell_shape) of a flat array."""
        return self.nodal(flat)[(slice(None), *[slice(-1)] * self.dim)]

    def blocks(self, scalar: Array) -> Array:
        """The starts of the blocks in which a one-component array is not all zero."""
        halves = (scalar != 0).view(np.uint64)
        return np.flatnonzero(halves[::2] | halves[1::2]) * LANES

    def coarser(self) -> "Storage":
        """Half as many cells, rounded up: on an odd grid the last coarse cell is half empty."""
        return Storage(tuple(n // 2 + 1 for n in self.node_shape))
