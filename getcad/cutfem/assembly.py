"""Symmetric matrices over a basis, from the moments of its cells."""

import itertools

import numpy as np
from numba import uint64
from scipy import sparse

from getcad.compiled import Array, kernel, side_by_side, thread_count
from getcad.cutfem.basis import Basis
from getcad.cutfem.dissection import Fronts, dissect
from getcad.cutfem.elements import add_cells, products
from getcad.fea.simd import LANES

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
        count, width = basis.splines.shape
        seen = sparse.csr_array(
            (np.ones(count * width), basis.splines.ravel(), np.arange(count + 1) * width),
            (count, basis.expansion.shape[0]),
        )
        groups = sparse.vstack([seen, *map(abs, ties)], "csr") @ basis.expansion
        order, tree = dissect(*self._boxes(groups, cells.index, cells.levels))
        self.expansion, self.centres = basis.expansion[:, order], basis.centres[order]
        self._expansion, self.count = (*_compressed(self.expansion), self.expansion.data), len(order)
        by_unknown = groups.astype(bool).tocsc()[:, order]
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
    def _boxes(groups: sparse.csr_array, index: Array, levels: Array) -> tuple[Array, Array]:
        """For each unknown, a box that overlaps those of all that it interacts with."""
        scale, count = 1 << (levels.max() - levels)[:, None], len(levels)
        low, high = index * scale, (index + 1) * scale
        if groups.shape[0] > count:
            tied = _around(
                _compressed(groups[count:]), *_around(_compressed(groups[:count].tocsc()), low, high)
            )
            low, high = np.vstack([low, tied[0]]), np.vstack([high, tied[1]])
        return _around(_compressed(groups.tocsc()), low, high)

    def assemble(self, cells: Array, moments: Array, forms: Array) -> Array:
        """Σ_t ∫ w_t·(∂_p N_i)·forms[t, p, q]·(∂_q N_j), where ∂_0 is the value and ∂_1 the slope along x.

        `moments` (cells, t, 5**dim) are the integrals of each weight w_t with the monomials of the unit cube.
        A matrix for several fields has one weight.
        """
        dim, shape = self.basis.cells.dim, forms.shape[3:]
        forms = forms.reshape(len(forms), (dim + 1) ** 2, -1)
        kinds = np.flatnonzero(forms.any(axis=(0, 2)))
        if not shape:
            return self._integrals(cells, moments, kinds, forms[:, kinds, 0], 1)[:, 0]
        found = self._integrals(cells, moments, kinds, np.ones((1, len(kinds))), len(kinds))
        (form,) = forms[:, kinds]
        values = found if len(form) == form.shape[1] else np.empty((len(found), form.shape[1]))
        for start in range(0, len(found), _CHUNK):
            values[start : start + _CHUNK] = found[start : start + _CHUNK] @ form
        return values.reshape(-1, *shape)

    def _integrals(self, cells: Array, moments: Array, kinds: Array, mix: Array, columns: int) -> Array:
        """(entries, columns): of some kinds (p, q) of product, each with its own mix of the weights."""
        basis, dim, spare = self.basis, self.basis.cells.dim, (0, LANES - len(kinds))
        values, levels = np.zeros((len(self.rows[1]), columns)), basis.cells.levels[cells]
        moments = np.ascontiguousarray(moments.reshape(len(cells), len(mix), -1))
        factors = np.pad(products(dim).reshape(dim, 45, -1)[..., kinds], ((0, 0), (0, 0), spare))
        factors = np.ascontiguousarray(factors.reshape(dim, -1))
        starts, members = self._members
        lowest, highest = members[starts[cells]], members[starts[cells + 1] - 1]
        shared = values, self.rows, self._members, self._expansion, basis.splines, cells

        def add_rows(span: tuple[int, int]) -> None:
            for level in np.unique(levels):
                scale = np.append(1, 2.0**level / basis.cells.tree.grid.spacing)
                scaled = np.pad(mix * np.kron(scale, scale)[kinds], ((0, 0), spare)).ravel()
                chosen = np.flatnonzero((levels == level) & (lowest < span[1]) & (highest >= span[0]))
                add_cells(*shared, chosen, moments, scaled, factors, span)

        # Each thread has rows of its own, so a cell on the border between them is made twice.
        threads = thread_count() if moments.size > 1e5 else 1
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
