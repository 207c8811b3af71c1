"""A multifrontal Cholesky factorization, whose dense work is LAPACK's.

SciPy's own sparse solver is an LU, many times slower and larger on these matrices, and the supernodal
CHOLMOD is GPL.
"""

import itertools
from collections.abc import Iterable

import numpy as np
from scipy.linalg.blas import dtrsm

from getcad.compiled import Array, kernel, side_by_side, thread_count
from getcad.cutfem import dense
from getcad.cutfem.assembly import Pattern
from getcad.cutfem.dissection import Front

_WORTH_THREADS = 2_000_000
"""Entries of a matrix."""


@kernel
def _gather(
    pivot: Array, side: Array, rows: tuple[Array, Array], values: Array, start: int, slot: Array
) -> None:
    fields, size = values.shape[1], len(pivot)
    for row in range(size // fields):
        for entry in range(rows[0][start + row], rows[0][start + row + 1]):
            column = slot[rows[1][entry]] * fields
            target, column = (pivot, column) if column < size else (side, column - size)
            for i in range(fields):
                for j in range(fields):
                    target[row * fields + i, column + j] = values[entry, i, j]


@kernel
def _extend(pivot: Array, side: Array, rest: Array, child: Array, places: Array) -> None:
    """Add the upper triangle of a child's update at rising places."""
    size = len(pivot)
    split = np.searchsorted(places, size)
    own, beyond = places[:split].astype(np.uint32), (places[split:] - size).astype(np.uint32)
    for i in range(len(places)):
        if i < split:
            target, source, where = pivot[own[i]], child[i, i:split], own[i:]
            for j in range(len(where)):
                target[where[j]] += source[j]
            target, source, where = side[own[i]], child[i, split:], beyond
        else:
            target, source, where = rest[beyond[i - split]], child[i, i:], beyond[i - split :]
        for j in range(len(where)):
            target[where[j]] += source[j]


def _each_field(unknowns: Array, fields: int) -> Array:
    return (unknowns[:, None] * fields + np.arange(fields)).ravel()


_Update = tuple[Array, Array]
"""The unknowns that a front leaves, and what it adds to their matrix."""


def _assembled(pattern: Pattern, values: Array, front: Front, updates: list[_Update]) -> tuple[Array, ...]:
    """The unknowns that a front leaves, and its matrix in three blocks. It pops its children's updates."""
    fields, (starts, columns), count = values.shape[1], pattern.rows, front.end - front.start
    children = [updates.pop() for _ in range(front.children)]
    linked = np.zeros(pattern.count, bool)
    for unknowns in (columns[starts[front.start] : starts[front.end]], *(child[0] for child in children)):
        linked[unknowns] = True
    later, slot = np.flatnonzero(linked[front.end :]) + front.end, np.empty(pattern.count, np.int64)
    slot[front.start : front.end], slot[later] = np.arange(count), count + np.arange(len(later))
    own, beyond = count * fields, len(later) * fields
    pivot, side, rest = np.zeros((own, own)), np.zeros((own, beyond)), np.zeros((beyond, beyond))
    _gather(pivot, side, pattern.rows, values, front.start, slot)
    for unknowns, update in children:
        _extend(pivot, side, rest, update, _each_field(slot[unknowns], fields))
    return later, pivot, side, rest


def _eliminate(pivot: Array, side: Array, rest: Array, threads: int) -> None:
    dense.factor(pivot)
    if size := len(rest):
        shares = np.linspace(0, 1, threads + 1 if side.size > _WORTH_THREADS / 10 else 2)
        columns, rows = (
            list(itertools.pairwise((size * s).astype(int))) for s in (shares, 1 - np.sqrt(1 - shares))
        )
        side_by_side(lambda span: dense.divide(pivot, side[:, slice(*span)]), columns)
        side_by_side(lambda span: dense.subtract_square(rest, side, *span), rows)


def _branches(fronts: list[Front], count: int) -> list[range]:
    """Whole subtrees, the largest first, that are small enough to keep `count` threads evenly busy."""
    firsts, open_ = list[int](), list[int]()
    for number, front in enumerate(fronts):
        firsts.append([number, *(open_.pop() for _ in range(front.children))][-1])
        open_.append(firsts[-1])
    found, last = list[range](), len(fronts) - 1
    while last >= 0:
        if fronts[last].end - fronts[firsts[last]].start <= fronts[-1].end / (3 * count):
            found.append(range(firsts[last], last + 1))
            last = firsts[last]
        last -= 1
    return sorted(found, key=len, reverse=True)


class Cholesky:
    """K = L·Lᵀ. Vectors are (unknowns·fields, k). Raises LinAlgError if K is not positive definite."""

    def __init__(self, pattern: Pattern, values: Array) -> None:
        self.size, fronts = pattern.count * values.shape[1], pattern.fronts
        blocks: dict[int, tuple[slice, Array, Array, Array]] = {}

        def eliminate(numbers: Iterable[int], updates: list[_Update], threads: int = 1) -> list[_Update]:
            for number in numbers:
                front, fields = fronts[number], values.shape[1]
                later, pivot, side, rest = _assembled(pattern, values, front, updates)
                updates.append((later, rest))
                if len(pivot):
                    _eliminate(pivot, side, rest, threads)
                    rows = slice(front.start * fields, front.end * fields)
                    blocks[number] = rows, _each_field(later, fields), pivot, side
            return updates

        branches = _branches(fronts, thread_count()) if values.size > _WORTH_THREADS else []
        done = dict(
            zip(
                (b.start for b in branches), zip(branches, side_by_side(lambda b: eliminate(b, []), branches))
            )
        )
        number, updates = 0, list[_Update]()
        while number < len(fronts):
            if number in done:
                number, updates = done[number][0].stop, updates + done.pop(number)[1]
            else:
                number, updates = number + 1, eliminate([number], updates, thread_count())
        self._blocks = [blocks[number] for number in sorted(blocks)]

    def forward(self, vectors: Array) -> Array:
        """L⁻¹·vectors"""
        x = np.array(vectors, order="C")
        for rows, later, pivot, side in self._blocks:
            own = dtrsm(1.0, pivot.T, x[rows].T, side=1, lower=1, trans_a=1, overwrite_b=1)
            x[later] -= side.T @ own.T
        return x

    def backward(self, vectors: Array) -> Array:
        """L⁻ᵀ·vectors"""
        x = np.array(vectors, order="C")
        for rows, later, pivot, side in reversed(self._blocks):
            x[rows] -= side @ x[later]
            dtrsm(1.0, pivot.T, x[rows].T, side=1, lower=1, overwrite_b=1)
        return x

    def solve(self, vectors: Array) -> Array:
        return self.backward(self.forward(vectors))
