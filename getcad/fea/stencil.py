"""A stored stiffness matrix: for each node, a dim x dim block towards each of its 3**dim neighbours."""

import itertools
from typing import Any

import numpy as np

from getcad.compiled import Array, inlined, kernel, prange, threaded
from getcad.fea.simd import LANES, load, magnitude, store, zeros
from getcad.fea.storage import Storage, aligned_zeros
from getcad.grid import cells_to_nodes, corner_offsets


@threaded
def _assemble(
    out: Array, weights: Array, basis: Array, blocks: Array, corners: Array, slots: Array, stride: int
) -> None:
    """basis is (corner, corner, dim², weight); slots[a, b] is where corner b lies as seen from a."""
    pairs, terms = basis.shape[2], basis.shape[3]
    size = len(out) // len(blocks)
    for block in prange(len(blocks)):
        for entry in range(block * size, (block + 1) * size, LANES):
            store(out, entry, 0.0)
        for a in range(len(corners)):
            cell = blocks[block] - corners[a]
            for b in range(0, len(corners), 2):  # two corners at once, for two independent sums
                for pair in range(pairs):
                    here = block * size + (slots[a, b] * pairs + pair) * LANES
                    there = here + pairs * LANES
                    first, second = load(out, here), load(out, there)
                    for q in range(terms):
                        weight = load(weights, q * stride + cell)
                        first = first + weight * basis[a, b, pair, q]
                        second = second + weight * basis[a, b + 1, pair, q]
                    store(out, here, first)
                    store(out, there, second)


@kernel
def _add_springs(
    out: Array, rank: Array, cells: Array, shares: Array, matrices: Array, corners: Array, slots: Array
) -> None:
    pairs = matrices.shape[1]
    size = (slots.max() + 1) * pairs * LANES
    for s in range(len(cells)):
        for a in range(len(corners)):
            node = cells[s] + corners[a]
            if shares[s, a] == 0 or rank[node // LANES] < 0:
                continue
            for b in range(len(corners)):
                share = shares[s, a] * shares[s, b]
                if share != 0:
                    start = rank[node // LANES] * size + slots[a, b] * pairs * LANES + node % LANES
                    for pair in range(pairs):
                        out[start + pair * LANES] += share * matrices[s, pair]


@inlined
def _row_3(values: Array, at: int, u: Any, v: Any, w: Any) -> Any:
    return u * load(values, at) + v * load(values, at + LANES) + w * load(values, at + 2 * LANES)


@threaded
def _subtract(y: Array, x: Array, values: Array, blocks: Array, neighbours: Array, stride: int) -> None:
    for block in prange(len(blocks)):
        n = blocks[block]
        a, b, c = zeros(y), zeros(y), zeros(y)
        if len(neighbours) == 9:
            for slot in range(9):
                at = (block * 9 + slot) * 4 * LANES
                u, v = load(x, n + neighbours[slot]), load(x, n + neighbours[slot] + stride)
                a = a + (u * load(values, at) + v * load(values, at + LANES))
                b = b + (u * load(values, at + 2 * LANES) + v * load(values, at + 3 * LANES))
        else:
            for slot in range(27):
                at, m = (block * 27 + slot) * 9 * LANES, n + neighbours[slot]
                u, v, w = load(x, m), load(x, m + stride), load(x, m + 2 * stride)
                a = a + _row_3(values, at, u, v, w)
                b = b + _row_3(values, at + 3 * LANES, u, v, w)
                c = c + _row_3(values, at + 6 * LANES, u, v, w)
            store(y, n + 2 * stride, load(y, n + 2 * stride) - c)
        store(y, n, load(y, n) - a)
        store(y, n + stride, load(y, n + stride) - b)


@threaded
def _absolute_row_sums(out: Array, values: Array, blocks: Array, dim: int, stride: int) -> None:
    slots = 3**dim
    for block in prange(len(blocks)):
        for i in range(dim):
            total = zeros(values)
            for slot in range(slots):
                for j in range(dim):
                    total = total + magnitude(
                        load(values, (((block * slots + slot) * dim + i) * dim + j) * LANES)
                    )
            store(out, blocks[block] + i * stride, total)


class Stencil:
    """K = Σ_cells Σ_q weight_q·basis_q. Only blocks of nodes that touch material are stored."""

    def __init__(self, storage: Storage, basis: Array, dtype: Any) -> None:
        dim, corners = storage.dim, corner_offsets(storage.dim)
        self.storage = storage
        self.neighbours = np.array(list(itertools.product((-1, 0, 1), repeat=dim))) @ storage.steps
        self._slots = (corners[None] - corners[:, None] + 1) @ 3 ** np.arange(dim)[::-1]
        split = basis.reshape(len(basis), 2**dim, dim, 2**dim, dim).transpose(1, 3, 2, 4, 0)
        self._basis = np.ascontiguousarray(split.reshape(2**dim, 2**dim, dim * dim, -1), dtype)
        self._weights = storage.zeros(dtype, len(basis))
        self.values = aligned_zeros(0, dtype)

    def update(self, weights: Array) -> None:
        """Assemble from the weights (len(basis), *cell_shape)."""
        storage = self.storage
        storage.cells(self._weights)[:] = weights
        alive = storage.zeros(np.float32, 1)
        storage.nodal(alive)[0] = cells_to_nodes(np.asarray(weights.any(axis=0)))
        self.blocks = storage.blocks(alive)
        size = len(self.blocks) * len(self.neighbours) * storage.dim**2 * LANES
        if size != len(self.values):
            self.values = aligned_zeros(size, self.values.dtype)
        _assemble(
            self.values, self._weights, self._basis, self.blocks, storage.corners, self._slots, storage.stride
        )

    def add_springs(self, cells: Array, shares: Array, matrices: Array) -> None:
        """Add springs (n, dim, dim) at points given by their cell's lowest node and corner weights."""
        storage = self.storage
        rank = np.full(storage.stride // LANES, -1)
        rank[self.blocks // LANES] = np.arange(len(self.blocks))
        flat = matrices.reshape(len(cells), storage.dim**2)
        _add_springs(self.values, rank, cells + storage.margin, shares, flat, storage.corners, self._slots)

    def subtract(self, y: Array, x: Array) -> None:
        """y -= K·x."""
        _subtract(y, x, self.values, self.blocks, self.neighbours, self.storage.stride)

    def absolute_row_sums(self) -> Array:
        out = self.storage.zeros(np.float32)
        _absolute_row_sums(out, self.values, self.blocks, self.storage.dim, self.storage.stride)
        return out
