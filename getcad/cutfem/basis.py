"""Quadratic B-splines on the cells, made continuous across levels by truncation.

Every cell sees the 3**dim splines of its own level. A spline that reaches into a coarser cell is no unknown:
it takes the coefficient that the coarser splines give it. (These are the truncated hierarchical B-splines of
Giannelli, Jüttler and Speleers.)
"""

from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np
from numba import uint64
from scipy import sparse

from getcad.compiled import Array, kernel
from getcad.cutfem.cells import Cells
from getcad.cutfem.tree import block_offsets, find, index_of, keys_of
from getcad.fea.simd import LANES, load, store, zeros
from getcad.grid import corner_offsets
from getcad.shapes.recognition import components

SPLINES = np.array([[0.5, -1, 0.5], [0.5, 1, -1], [0, 0, 0.5]])
"""The three splines of a unit interval, by rising power."""
_DERIVED = np.array([SPLINES @ np.linalg.matrix_power(np.diag([1.0, 2.0], -1), order) for order in range(3)])


@kernel
def _derivatives(out: Array, local: Array, cells: Array, splines: Array, values: Array, table: Array) -> None:
    """Each lane is one derivative, in the unit cube. `table` is (axes, 3 splines, 3 powers, LANES)."""
    dim, (_, orders, columns) = local.shape[1], out.shape
    factors, line = np.ones(9 * LANES), np.empty(LANES)  # the first axis stays 1, if there are only two
    for n in range(len(cells)):
        for spline in range(3 * dim):
            t, at = local[n, spline // 3], 3 * spline * LANES
            value = (load(table, at + 2 * LANES) * t + load(table, at + LANES)) * t + load(table, at)
            store(factors, (9 - 3 * dim + spline) * LANES, value)
        for column in range(columns):
            total = zeros(line)
            for i in range(splines.shape[1] // 9):
                plane = zeros(line)
                for j in range(3):
                    row = zeros(line)
                    for k in range(3):
                        own = values[uint64(splines[cells[n], 9 * i + 3 * j + k]), column]
                        row = row + load(factors, (6 + k) * LANES) * own
                    plane = plane + row * load(factors, (3 + j) * LANES)
                total = total + plane * load(factors, i * LANES)
            store(line, 0, total)
            for order in range(orders):
                out[n, order, column] = line[order]


@kernel
def _spread(out: Array, local: Array, cells: Array, splines: Array, amounts: Array) -> None:
    dim, factors = local.shape[1], np.ones(9)  # the first axis stays 1, if there are only two
    for n in range(len(cells)):
        for axis in range(dim):
            t, at = local[n, axis], 3 * (3 - dim + axis)
            factors[at], factors[at + 1], factors[at + 2] = (1 - t) ** 2 / 2, 0.5 + t - t * t, t * t / 2
        for column in range(out.shape[1]):
            for i in range(splines.shape[1] // 9):
                for j in range(3):
                    share = factors[i] * factors[3 + j] * amounts[n, column]
                    for k in range(3):
                        out[uint64(splines[cells[n], 9 * i + 3 * j + k]), column] += share * factors[6 + k]


@dataclass(frozen=True, eq=False)
class _Level:
    """A level's cells: first those of `Cells`, then those that are halved."""

    index: Array
    open_faces: Array
    """(n, dim, 2): whether there is material on the lower and the upper face along each axis."""
    parents: Array
    """Positions among the cells of the level before."""


def _levels(cells: Cells) -> list[_Level]:
    dim, levels = cells.dim, list[_Level]()
    halved, faces = np.zeros((0, dim), np.int64), np.zeros((0, dim, 2), bool)
    for level in reversed(range(len(cells.keys))):
        own = slice(*cells.starts[level : level + 2])
        index, open_faces = np.vstack([cells.index[own], halved]), np.vstack([cells.open_faces[own], faces])
        keys, parents = np.unique(keys_of(index // 2), return_inverse=True)
        halved, faces = index_of(keys, dim), np.zeros((len(keys), dim, 2), bool)
        child, axis, side = np.nonzero(open_faces & (index[:, :, None] % 2 == np.arange(2)))
        faces[parents[child], axis, side] = True
        levels.insert(0, _Level(index, open_faces, parents + len(cells.keys[level - 1])))
    return levels


def _splines_of(level: _Level, coarser: Array) -> tuple[Array, Array]:
    """The numbers (cells, 3**dim) of a level's splines, and which reach the cells with keys `coarser`.

    Two cells share their splines only through a face with material on it. So a spline whose support holds
    two members is two splines, and does not tie them together across the gap.
    """
    (count, dim), offsets = level.index.shape, block_offsets(level.index.shape[1])
    keys, slots = keys_of(level.index), np.arange(count * 3**dim).reshape(count, 3**dim)
    order, reaching, firsts, seconds = np.argsort(keys), np.zeros(slots.shape, bool), [], []
    for axis, step in enumerate(np.eye(dim, dtype=np.int64)):
        found = find(keys[order], keys_of(level.index + step))
        lower, upper = np.flatnonzero(found >= 0), order[found[found >= 0]]
        joined = level.open_faces[lower, axis, 1] | level.open_faces[upper, axis, 0]
        on_face = offsets[:, axis] < 2, offsets[:, axis] > 0
        firsts.append(slots[lower[joined]][:, on_face[1]].ravel())
        seconds.append(slots[upper[joined]][:, on_face[0]].ravel())
        for side in range(2):
            beside = find(coarser, keys_of((level.index + (2 * side - 1) * step) // 2)) >= 0
            reaching |= np.outer(beside & level.open_faces[:, axis, side], on_face[side])
    splines = components(slots.size, np.concatenate(firsts), np.concatenate(seconds)).astype(np.int64)
    return splines.reshape(slots.shape), np.bincount(splines, reaching.ravel()) > 0


class Basis:
    def __init__(self, cells: Cells) -> None:
        self.cells, dim, grid = cells, cells.dim, cells.tree.grid
        splines, rows, centres, homes = list[Array](), list[sparse.csr_array](), [], []
        coarser, first, unknowns = np.zeros((0, 3**dim), np.int64), 0, 0
        for depth, level in enumerate(_levels(cells)):
            numbers, is_tied = _splines_of(level, cells.keys[depth - 1] if depth else np.zeros(0, np.int64))
            splines.append(first + numbers[: len(cells.keys[depth])])
            seen, slots = numbers[: len(cells.keys[depth])].ravel(), np.full(len(is_tied), -1)
            slots[seen] = np.arange(len(seen))
            needed, slots = np.flatnonzero(slots >= 0), slots[slots >= 0]
            cell, offset = slots // 3**dim, block_offsets(dim)[slots % 3**dim]
            tied, index = is_tied[needed], level.index[cell] + offset
            shape, count = (len(is_tied), 3**dim * len(cells)), int(np.count_nonzero(~tied))
            own = sparse.csr_array((np.ones(count), (needed[~tied], unknowns + np.arange(count))), shape)
            if tied.any():
                # Spline f covers the cells f − 2 to f, and its parents are f // 2 and f // 2 + 1.
                weights = np.where(index[tied, None] % 2 == corner_offsets(dim), 0.75, 0.25).prod(axis=2)
                within = (index // 2 - level.index[cell] // 2)[tied, None] + corner_offsets(dim)
                parents = coarser[level.parents[cell[tied], None], within @ 3 ** np.arange(dim)[::-1]]
                places = needed[tied].repeat(2**dim), parents.ravel()
                own += sparse.csr_array((weights.ravel(), places), (shape[0], rows[-1].shape[0])) @ rows[-1]
            rows.append(own)
            homes.append(cells.starts[depth] * 3**dim + slots[~tied])
            centres.append(grid.origin + (index[~tied] - 0.5) * grid.spacing / 2**depth)
            coarser, first, unknowns = numbers, first + len(is_tied), unknowns + count
        self.splines = np.concatenate(splines)
        """(cells, 3**dim): the numbers of each cell's splines."""
        self.expansion = sparse.vstack(rows, "csr")[:, :unknowns]
        """The coefficients of the splines, from the unknowns."""
        self.centres = np.concatenate(centres)
        """A linear field has its values at these points as its unknowns."""
        self.homes = np.concatenate(homes)
        """For each unknown, a place in the flattened `splines` whose coefficient it is."""

    @cached_property
    def members(self) -> sparse.csr_array:
        """(cells, unknowns): marks those that each cell depends on."""
        count, width = self.splines.shape
        rows = np.ones(count * width, bool), self.splines.ravel(), np.arange(count + 1) * width
        return sparse.csr_array(rows, (count, self.expansion.shape[0])) @ self.expansion.astype(bool)

    def sampler(self, points: Array, cells: Array) -> sparse.csr_array:
        """The values at points, from the coefficients of the splines."""
        factors = (self.cells.local(points, cells)[:, :, None] ** np.arange(3)) @ SPLINES.T
        values = reduce(
            lambda a, b: (a[:, :, None] * b[:, None]).reshape(len(a), 3 * a.shape[1]),
            factors.transpose(1, 0, 2),
        )
        rows = np.arange(len(points) + 1) * values.shape[1]
        return sparse.csr_array(
            (values.ravel(), self.splines[cells].ravel(), rows), (len(points), self.expansion.shape[0])
        )

    def spread(self, points: Array, cells: Array, amounts: Array) -> Array:
        """(splines, k): the sampler's transpose times amounts (points, k), without making it."""
        out = np.zeros((self.expansion.shape[0], amounts.shape[1]))
        local = np.ascontiguousarray(self.cells.local(points, cells))
        _spread(out, local, cells, self.splines, np.ascontiguousarray(amounts, float))
        return out

    def integrals(self) -> Array:
        """Of each spline over the material."""
        cells, dim = self.cells, self.cells.dim
        moments = cells.moments[(slice(None), *[slice(3)] * dim)].reshape(len(cells), -1)
        own = moments @ reduce(np.kron, [SPLINES] * dim).T * cells.volumes[:, None]
        return np.bincount(self.splines.ravel(), own.ravel(), self.expansion.shape[0])

    def values(self, coefficients: Array, points: Array) -> Array:
        """(points, ...) of fields with the coefficients (splines, ...)."""
        return self.derivatives(
            coefficients, points, self.cells.hosts(points), np.zeros((1, self.cells.dim))
        )[:, 0]

    def derivatives(self, coefficients: Array, points: Array, cells: Array, orders: Array) -> Array:
        """(points, orders, ...) of fields with the coefficients (splines, ...). `orders` is (k ≤ 16, dim).

        A point may lie outside the cell given for it, whose polynomial is then continued a little way.
        """
        values, orders = np.ascontiguousarray(coefficients.reshape(len(coefficients), -1)), orders.astype(int)
        out = np.empty((len(points), len(orders), values.shape[1]))
        slopes = _DERIVED[orders] / self.cells.tree.grid.spacing[:, None, None] ** orders[:, :, None, None]
        table = np.pad(np.moveaxis(slopes, 0, 3).reshape(-1, len(orders)), ((0, 0), (0, LANES - len(orders))))
        local = np.ascontiguousarray(self.cells.local(points, cells).clip(-0.5, 1.5))
        _derivatives(out, local, cells, self.splines, values, table.ravel())
        if orders.any():
            finer = 2.0 ** np.outer(np.arange(len(self.cells.keys)), orders.sum(axis=1))
            out *= finer.take(self.cells.levels[cells], axis=0)[:, :, None]
        return out.reshape(len(points), len(orders), *coefficients.shape[1:])
