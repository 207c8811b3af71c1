"""Symmetric matrices over a basis, from the moments of its cells."""

import itertools

import numpy as np
from numba import uint64
from scipy import sparse

from getcad.compiled import Array, kernel, side_by_side, thread_count
from getcad.cutfem.basis import Basis
from getcad.cutfem.cells import DEGREE
from getcad.cutfem.elements import add_cells, products
from getcad.fea.simd import LANES
from getcad.linalg.dense import aligned
from getcad.linalg.dissection import Fronts, dissect

_CHUNK = 4096
"""So many entries of a matrix are converted at a time."""


@kernel
def _lower(starts: Array, columns: Array, members: tuple[Array, Array], groups: tuple[Array, Array]) -> bool:
    """Write the lower triangle of unknowns that share a group, unsorted. Returns whether it fitted."""
    seen, used = np.full(len(starts), -1), 0
    for row in range(len(starts) - 1):
        if used + row + 2 > len(columns):
            return False
        for group in groups[1][groups[0][row] : groups[0][row + 1]]:
            for at in range(uint64(members[0][group]), uint64(members[0][group + 1])):
                column = members[1][at]
                if column > row:
                    break
                columns[uint64(used)] = column
                used += seen[uint64(column)] != row
                seen[uint64(column)] = row
        starts[row + 1] = used
    return True


@kernel
def _around(sets: tuple[Array, Array], low: Array, high: Array) -> tuple[Array, Array]:
    """The box around each set of boxes."""
    least = np.empty((len(sets[0]) - 1, low.shape[1]), np.int64)
    most = np.empty_like(least)
    for n in range(len(least)):
        for axis in range(low.shape[1]):
            first, last = 1 << 62, -1
            for member in sets[1][sets[0][n] : sets[0][n + 1]]:
                first, last = min(first, low[member, axis]), max(last, high[member, axis])
            least[n, axis], most[n, axis] = first, last
    return least, most


@kernel
def _multiply(out: Array, rows: tuple[Array, Array], matrix: Array, vectors: Array) -> None:
    for row in range(len(out)):
        for first in range(0, out.shape[1], 3):  # three at a time, with their sums in registers
            second, third = min(first + 1, out.shape[1] - 1), min(first + 2, out.shape[1] - 1)
            x, y, z, a, b, c = vectors[row, first], vectors[row, second], vectors[row, third], 0.0, 0.0, 0.0
            for entry in range(uint64(rows[0][row] + 1), uint64(rows[0][row + 1])):
                other, value = uint64(rows[1][entry]), matrix[entry]
                a, b = a + value * vectors[other, first], b + value * vectors[other, second]
                c += value * vectors[other, third]
                sums = (
                    out[other, first] + value * x,
                    out[other, second] + value * y,
                    out[other, third] + value * z,
                )
                out[other, first], out[other, second], out[other, third] = sums
            own = matrix[rows[0][row]]
            sums = (
                out[row, first] + a + own * x,
                out[row, second] + b + own * y,
                out[row, third] + c + own * z,
            )
            out[row, first], out[row, second], out[row, third] = sums


def _compressed(matrix: sparse.csr_array | sparse.csc_array) -> tuple[Array, Array]:
    matrix.sort_indices()
    return matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64)


class Pattern:
    """The upper triangle of a basis's matrices, with the unknowns in the order of their elimination.

    A matrix is an array (entries, fields, fields), or (entries,) for one field.
    """

    def __init__(self, basis: Basis, ties: list[sparse.csr_array]) -> None:
        """Each row of the `ties` names splines that interact though they may share no cell."""
        self.basis, cells = basis, basis.cells
        tied = [(abs(tie) @ basis.expansion).astype(bool) for tie in ties]
        groups = sparse.vstack([basis.members, *tied], "csr").tocsc()
        order, tree = dissect(*self._boxes(groups, cells.index, cells.levels))
        self.sought = len(order)
        self.expansion, self.centres = basis.expansion[:, order], basis.centres[order]
        self._expansion, self.count = (*_compressed(self.expansion), self.expansion.data), len(order)
        by_unknown = groups[:, order]
        self._members = _compressed(by_unknown.tocsr())
        self.rows = self._upper(_compressed(by_unknown))
        self.fronts = Fronts.of(tree, self.rows)

    def _upper(self, groups: tuple[Array, Array]) -> tuple[Array, Array]:
        starts, columns = np.zeros(self.count + 1, np.int64), np.empty(100 * self.count, np.int64)
        while not _lower(starts, columns, self._members, groups):
            columns = np.empty(2 * len(columns), np.int64)
        lower = (np.ones(starts[-1], bool), columns[: starts[-1]], starts)
        return _compressed(sparse.csr_array(lower, (self.count, self.count)).tocsc())

    @staticmethod
    def _boxes(groups: sparse.csc_array, index: Array, levels: Array) -> tuple[Array, Array]:
        """For each unknown, a box that overlaps those of all that it interacts with."""
        scale, count = 1 << (levels.max() - levels)[:, None], len(levels)
        low, high = index * scale, (index + 1) * scale
        if groups.shape[0] > count:
            tied = _around(
                _compressed(groups[count:].tocsr()), *_around(_compressed(groups[:count]), low, high)
            )
            low, high = np.vstack([low, tied[0]]), np.vstack([high, tied[1]])
        return _around(_compressed(groups), low, high)

    def assemble(self, cells: Array, moments: Array, form: Array) -> Array:
        """∫ (∂_p N_i)·form[p, q]·(∂_q N_j) over a region, where ∂_0 is the value and ∂_1 the slope along x.

        `moments` (cells, *(5,) * dim) are the region's integrals of the monomials of those cells' unit cubes.
        """
        shape, form = form.shape[2:], form.reshape(len(form) ** 2, -1)
        kinds, moments = np.flatnonzero(form.any(axis=1)), moments.reshape(len(cells), -1)
        picks, mix = np.arange(moments.shape[1])[None], np.ones((1, 1, len(kinds)))
        found = self._integrals(cells, moments, picks, mix, kinds, summed=False)
        values = found if len(kinds) == form.shape[1] else np.empty((len(found), form.shape[1]))
        for start in range(0, len(found), _CHUNK):
            values[start : start + _CHUNK] = found[start : start + _CHUNK] @ form[kinds]
        return values.reshape(-1, *shape)

    def masses(self, cells: Array, moments: Array) -> Array:
        """∫ N_i·N_j over a region, given its moments in those cells."""
        return self.assemble(cells, moments, np.pad([[1.0]], (0, self.basis.cells.dim)))

    def mass_and_tension(self, terms: Array) -> tuple[Array, Array]:
        """∫ N_i·N_j and ∫ ∇N_i·σ·∇N_j over the material.

        `terms` (cells, 1 + dim, dim, dim) are σ at the origin of each cell's unit cube, and its slopes.
        """
        cells, dim = self.basis.cells, self.basis.cells.dim
        numbers = np.arange(cells.moments[0].size).reshape(cells.moments.shape[1:])
        shifts = np.eye(dim + 1, dim, -1, int)
        picks = np.array([numbers[tuple(slice(p, p + DEGREE) for p in shift)].ravel() for shift in shifts])
        kinds = np.append(0, np.arange((dim + 1) ** 2).reshape(dim + 1, -1)[1:, 1:])
        mixes = np.pad(terms.reshape(len(cells), dim + 1, -1), ((0, 0), (0, 0), (1, 0)))
        mixes[:, 0, 0] = 1
        mixes *= cells.volumes[:, None, None]
        moments = cells.moments.reshape(len(cells), -1)
        mass, tension = self._integrals(np.arange(len(cells)), moments, picks, mixes, kinds, summed=True).T
        return mass.copy(), tension.copy()

    def _integrals(
        self, cells: Array, moments: Array, picks: Array, mixes: Array, kinds: Array, summed: bool
    ) -> Array:
        """Of some kinds (p, q) of product, as `add_cells` makes them."""
        basis, dim = self.basis, self.basis.cells.dim
        values, levels = np.zeros((len(self.rows[1]), 2 if summed else len(kinds))), basis.cells.levels[cells]
        mixes = np.pad(mixes, ((0, 0), (0, 0), (0, LANES - len(kinds)))).reshape(len(mixes), -1)
        weights, (starts, members) = (np.ascontiguousarray(moments), picks, mixes), self._members
        lowest, highest = members[starts[cells]], members[starts[cells + 1] - 1]
        shared = values, self.rows, self._members, self._expansion, basis.splines, cells

        def add_rows(span: tuple[int, int]) -> None:
            factors, room = aligned(dim, 45, LANES), aligned(2, 9**dim * LANES)
            for level in np.unique(levels):
                scale = np.append(1, 2.0**level / basis.cells.tree.grid.spacing)
                factors[..., : len(kinds)] = products(dim).reshape(dim, 45, -1)[..., kinds]
                factors[0, :, : len(kinds)] *= np.kron(scale, scale)[kinds]
                chosen = np.flatnonzero((levels == level) & (lowest < span[1]) & (highest >= span[0]))
                add_cells(*shared, chosen, weights, factors.reshape(dim, -1), span, summed, room)

        # Each thread has rows of its own, so a cell on the border between them is made twice.
        threads = thread_count() if moments.size > 1e5 else 1
        ranked = np.sort(np.append(0, lowest))
        edges = [*ranked[np.arange(threads) * len(ranked) // threads].tolist(), self.count]
        side_by_side(add_rows, list(itertools.pairwise(edges)))
        return values

    def entries(self, matrix: sparse.sparray) -> Array:
        """A symmetric matrix over the splines, such as a tie makes, in this pattern."""
        upper = sparse.triu(self.expansion.T @ matrix @ self.expansion, format="coo")
        keys = np.repeat(np.arange(self.count), np.diff(self.rows[0])) * self.count + self.rows[1]
        places = np.searchsorted(keys, upper.row.astype(np.int64) * self.count + upper.col)
        return np.bincount(places, upper.data, len(keys))

    def times(self, matrix: Array, vectors: Array) -> Array:
        """The product of a matrix for one field with vectors (unknowns, ...)."""
        flat = np.ascontiguousarray(vectors.reshape(self.count, -1), float)
        out = np.zeros_like(flat)
        _multiply(out, self.rows, np.ascontiguousarray(matrix), flat)
        return out.reshape(vectors.shape)
