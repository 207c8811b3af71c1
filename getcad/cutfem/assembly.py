"""Symmetric matrices over a basis, from the moments of its cells."""

import itertools
from functools import cache, reduce

import numpy as np
from numba import uint64
from scipy import sparse

from getcad.compiled import Array, inlined, kernel, side_by_side, thread_count
from getcad.cutfem.basis import SPLINES, Basis
from getcad.cutfem.dissection import dissect

_SLOPES = np.pad(SPLINES[:, 1:] * [1, 2], ((0, 0), (0, 1)))
_CHUNK = 700_000
"""So many entries of cell matrices are made at a time."""


def spline_tables(dim: int) -> list[list[Array]]:
    """The factors (3, 3), axis by axis, of the splines and of their slope along each axis."""
    return [[_SLOPES if axis == slope else SPLINES for axis in range(dim)] for slope in range(-1, dim)]


@cache
def _products(dim: int) -> Array:
    """(dim + 1, dim + 1, 5**dim, 3**dim, 3**dim): each product of two splines, or slopes, by monomial."""
    tables = spline_tables(dim)

    def product(first: Array, second: Array) -> Array:
        return np.array([[np.convolve(a, b) for b in second] for a in first]).transpose(2, 0, 1)

    return np.array([[reduce(np.kron, map(product, p, q)) for q in tables] for p in tables])


@inlined
def _add(target: Array, to: int, weight: float, source: Array, start: int, count: int) -> None:
    for k in range(uint64(count)):  # unsigned indices need no test for wrapping round
        target[uint64(to) + k] += weight * source[uint64(start) + k]


@kernel
def _scatter(
    values: Array,
    rows: tuple[Array, Array],
    members: tuple[Array, Array],
    expansion: tuple[Array, Array, Array],
    splines: Array,
    cells: Array,
    blocks: Array,
    span: tuple[int, int],
) -> None:
    """Add Eᵀ·block·E of each cell to the rows in a span, with E the rows of the expansion for its splines."""
    count = splines.shape[1]
    size, widest = len(blocks) // (len(cells) * count**2), 0
    for cell in cells:
        widest = max(widest, members[0][cell + 1] - members[0][cell])
    half, line, slot = (
        np.empty(widest * count * size),
        np.empty(widest * size),
        np.empty(len(rows[0]), np.int64),
    )
    places, starts, weights = (
        np.empty(count * widest, np.int64),
        np.zeros(count + 1, np.int64),
        np.empty(count * widest),
    )
    for n in range(len(cells)):
        own = members[1][members[0][cells[n]] : members[0][cells[n] + 1]]
        for i in range(len(own)):
            slot[own[i]] = i
        half[: len(own) * count * size] = 0
        used = 0
        for a in range(count):
            for e in range(expansion[0][splines[cells[n], a]], expansion[0][splines[cells[n], a] + 1]):
                places[used], weights[used] = slot[expansion[1][e]], expansion[2][e]
                _add(
                    half,
                    places[used] * count * size,
                    weights[used],
                    blocks,
                    (n * count + a) * count * size,
                    count * size,
                )
                used += 1
            starts[a + 1] = used
        for i in range(len(own)):
            if not span[0] <= own[i] < span[1]:
                continue
            line[i * size : len(own) * size] = 0
            for b in range(count):
                for e in range(starts[b + 1] - 1, starts[b] - 1, -1):
                    if places[e] < i:
                        break
                    _add(line, places[e] * size, weights[e], half, (i * count + b) * size, size)
            at = rows[0][own[i]]
            for j in range(i, len(own)):
                while rows[1][uint64(min(at + 16, rows[0][own[i] + 1] - 1))] < own[j]:
                    at += 16
                while rows[1][uint64(at)] != own[j]:
                    at += 1
                _add(values, at * size, 1.0, line, j * size, size)


def _compressed(matrix: sparse.csr_array) -> tuple[Array, Array]:
    matrix.sort_indices()
    return matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64)


class Pattern:
    """The upper triangle of a basis's matrices, with the unknowns in the order of their elimination.

    A matrix is an array (entries, fields, fields), or (entries,) for one field.
    """

    def __init__(self, basis: Basis, ties: list[sparse.csr_array]) -> None:
        """Each row of the `ties` names splines that interact though they may share no cell."""
        self.basis, cells = basis, basis.cells
        count, width = basis.splines.shape
        seen = sparse.csr_array(
            (np.ones(count * width), basis.splines.ravel(), np.arange(count + 1) * width),
            (count, basis.expansion.shape[0]),
        )
        groups = sparse.vstack([seen, *map(abs, ties)], "csr") @ basis.expansion
        order, self.fronts = dissect(*self._boxes(groups, cells.index, cells.levels))
        self.expansion, self.centres = basis.expansion[:, order], basis.centres[order]
        groups = groups[:, order].astype(bool)
        self._members = _compressed(groups)
        self.rows = _compressed(sparse.triu(groups.T @ groups, format="csr"))
        self.count = len(order)

    @staticmethod
    def _boxes(groups: sparse.csr_array, index: Array, levels: Array) -> tuple[Array, Array]:
        """For each unknown, a box that overlaps those of all that it interacts with."""

        def around(sets: sparse.sparray, low: Array, high: Array) -> tuple[Array, Array]:
            starts = sets.indptr[:-1]
            return np.minimum.reduceat(low[sets.indices], starts), np.maximum.reduceat(
                high[sets.indices], starts
            )

        scale, count = 1 << (levels.max() - levels)[:, None], len(levels)
        low, high = index * scale, (index + 1) * scale
        if groups.shape[0] > count:
            tied = around(groups[count:], *around(groups[:count].tocsc(), low, high))
            low, high = np.vstack([low, tied[0]]), np.vstack([high, tied[1]])
        return around(groups.tocsc(), low, high)

    def assemble(self, cells: Array, moments: Array, forms: Array) -> Array:
        """Σ_t ∫ w_t·(∂_p N_i)·forms[t, p, q]·(∂_q N_j), where ∂_0 is the value and ∂_1 the slope along x.

        `moments` (cells, t, 5**dim) are the integrals of each weight w_t with the monomials of the unit cube.
        """
        basis, dim = self.basis, self.basis.cells.dim
        values = np.zeros((len(self.rows[1]), *forms.shape[3:]))
        expansion, levels = (*_compressed(self.expansion), self.expansion.data), basis.cells.levels[cells]
        moments, products = moments.reshape(len(cells), -1), _products(dim).reshape((dim + 1) ** 2, -1).T
        forms = forms.reshape(len(forms), (dim + 1) ** 2, -1)
        starts, members = self._members
        lowest, highest = members[starts[cells]], members[starts[cells + 1] - 1]

        def add_rows(span: tuple[int, int]) -> None:
            for level in np.unique(levels):
                scale = np.append(1, 2.0**level / basis.cells.tree.grid.spacing)
                table = (products @ (forms * np.kron(scale, scale)[:, None])).reshape(moments.shape[1], -1)
                chosen = np.flatnonzero((levels == level) & (lowest < span[1]) & (highest >= span[0]))
                for start in range(0, len(chosen), step := max(_CHUNK // table.shape[1], 1)):
                    chunk = chosen[start : start + step]
                    blocks = (moments[chunk] @ table).ravel()
                    _scatter(
                        values.reshape(-1),
                        self.rows,
                        self._members,
                        expansion,
                        basis.splines,
                        cells[chunk],
                        blocks,
                        span,
                    )

        # Each thread has rows of its own, so a cell on the border between them is made twice.
        threads = thread_count() if len(cells) * moments.shape[1] > 1e5 else 1
        edges = [0, *np.quantile(highest, np.arange(1, threads) / threads).astype(int).tolist(), self.count]
        side_by_side(add_rows, list(itertools.pairwise(edges)))
        return values

    def masses(self, cells: Array, moments: Array) -> Array:
        """∫ N_i·N_j over a region, given its moments in those cells."""
        form = np.zeros((1, moments.ndim, moments.ndim))
        form[0, 0, 0] = 1
        return self.assemble(cells, moments.reshape(len(cells), 1, -1), form)

    def entries(self, matrix: sparse.sparray) -> Array:
        """A symmetric matrix over the splines, such as a tie makes, in this pattern."""
        upper = sparse.triu(self.expansion.T @ matrix @ self.expansion, format="coo")
        keys = np.repeat(np.arange(self.count), np.diff(self.rows[0])) * self.count + self.rows[1]
        places = np.searchsorted(keys, upper.row.astype(np.int64) * self.count + upper.col)
        return np.bincount(places, upper.data, len(keys))

    def times(self, matrix: Array, vectors: Array) -> Array:
        """The product of a matrix for one field with vectors (unknowns, ...)."""
        upper = sparse.csr_array((matrix, self.rows[1], self.rows[0]), (self.count, self.count))
        flat = vectors.reshape(self.count, -1)
        return (upper @ flat + upper.T @ flat - matrix[self.rows[0][:-1], None] * flat).reshape(vectors.shape)
