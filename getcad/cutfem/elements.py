"""The matrices of single cells, added into a sparse one.

The integral of a product of two splines, or of their slopes, factors axis by axis. Each lane of a pack holds
one such kind of product, so all kinds are made and moved at once.
"""

from functools import cache

import numpy as np
from numba import uint64

from getcad.compiled import Array, inlined, kernel
from getcad.cutfem.basis import SPLINES
from getcad.fea.simd import LANES, load, store, zeros

_SLOPES = np.pad(SPLINES[:, 1:] * [1, 2], ((0, 0), (0, 1)))


def spline_tables(dim: int) -> list[list[Array]]:
    """The factors (3, 3), axis by axis, of the splines and of their slope along each axis."""
    return [[_SLOPES if axis == slope else SPLINES for axis in range(dim)] for slope in range(-1, dim)]


@cache
def products(dim: int) -> Array:
    """(dim, 3, 3, 5, (dim + 1)**2): along each axis, two splines' product by monomial, for each kind."""
    tables = spline_tables(dim)
    found = [
        [[[np.convolve(a, b) for b in q] for a in p] for p, q in zip(ps, qs)]
        for ps in tables
        for qs in tables
    ]
    return np.moveaxis(np.array(found), 0, -1)


@inlined
def _contract(out: Array, source: Array, factors: Array, outer: int, side: int) -> None:
    """From (outer, 5 monomials, side, side) to (outer, 3·side, 3·side), by one axis's factors."""
    step = side * side * LANES
    for o in range(outer):
        for i in range(side):
            for j in range(side):
                at = o * 5 * step + (i * side + j) * LANES
                m0, m1, m2 = load(source, at), load(source, at + step), load(source, at + 2 * step)
                m3, m4 = load(source, at + 3 * step), load(source, at + 4 * step)
                for a in range(3):
                    for b in range(3):
                        f = (3 * a + b) * 5 * LANES
                        total = m0 * load(factors, f) + m1 * load(factors, f + LANES)
                        total = total + m2 * load(factors, f + 2 * LANES) + m3 * load(factors, f + 3 * LANES)
                        to = o * 9 * step + ((a * side + i) * 3 * side + b * side + j) * LANES
                        store(out, to, total + m4 * load(factors, f + 4 * LANES))


@inlined
def _integrate(room: Array, moments: Array, picks: Array, mix: Array, factors: Array) -> None:
    """Leave a cell's matrix in room[0]. Each lane's moments are a mix (t, LANES) of moments[picks]."""
    dim, outer, side = len(factors), picks.shape[1], 1
    first = room[dim % 2]
    for monomial in range(outer):
        total = zeros(room)
        for t in range(len(picks)):
            total = total + load(mix, t * LANES) * moments[picks[t, monomial]]
        store(first, monomial * LANES, total)
    for axis in range(dim - 1, -1, -1):
        outer //= 5
        _contract(room[axis % 2], room[1 - axis % 2], factors[axis], outer, side)
        side *= 3


@kernel
def add_cells(
    values: Array,
    rows: tuple[Array, Array],
    members: tuple[Array, Array],
    expansion: tuple[Array, Array, Array],
    splines: Array,
    cells: Array,
    chosen: Array,
    weights: tuple[Array, Array, Array],
    factors: Array,
    span: tuple[int, int],
    summed: bool,
    room: Array,
) -> None:
    """Add Eᵀ·matrix·E of the chosen cells to a span of rows, with E the expansion of each cell's splines.

    `weights` are the moments, picks and mixes, with one mix for each cell or one for all. `values`
    (entries, k) gets the first k lanes; or if `summed` the first lane, and the sum of the next nine.
    """
    (moments, picks, mixes), count, kinds, widest = weights, splines.shape[1], values.shape[1], 0
    for n in chosen:
        widest = max(widest, members[0][cells[n] + 1] - members[0][cells[n]])
    matrix, half, line, flat, last = room[0], room[1], room[1, count * LANES :], values.reshape(-1), -1
    slot, entries = np.full(len(rows[0]), widest, np.uint32), np.empty(widest + 1, np.int64)
    # For each of a cell's unknowns: how many splines have a share of it, their offsets, and the shares.
    used, sources = np.empty(widest, np.int64), np.empty((widest, count), np.int64)
    shares = np.empty((widest, count))
    for n in chosen:
        is_same = last >= 0 and len(mixes) == 1  # as in a run of full cells
        for monomial in range(moments.shape[1] * is_same):
            is_same &= moments[n, monomial] == moments[last, monomial]
        if not is_same:
            _integrate(room, moments[n], picks, mixes[n % len(mixes)], factors)
        last, own = n, members[1][members[0][cells[n]] : members[0][cells[n] + 1]]
        for i in range(len(own)):
            slot[own[i]], used[i] = i, 0
        for a in range(count):
            for e in range(expansion[0][splines[cells[n], a]], expansion[0][splines[cells[n], a] + 1]):
                i = slot[expansion[1][e]]
                sources[i, used[i]], shares[i, used[i]] = a * LANES, expansion[2][e]
                used[i] += 1
        for i in range(len(own)):
            if not span[0] <= own[i] < span[1]:
                continue
            for entry in range(uint64(rows[0][own[i]]), uint64(rows[0][own[i] + 1])):
                entries[slot[uint64(rows[1][entry])]] = entry
            start, scale = sources[i, 0] * count, shares[i, 0]
            if used[i] > 1:
                start, scale = len(matrix), 1.0
                for b in range(0, count * LANES, LANES):
                    total = zeros(half)
                    for e in range(uint64(used[i])):
                        total = total + load(matrix, sources[i, e] * count + b) * shares[i, e]
                    store(half, b, total)
            for j in range(uint64(i), uint64(len(own))):
                total = zeros(half)
                for e in range(uint64(used[j])):
                    total = total + load(room, start + sources[j, e]) * shares[j, e]
                store(line, 0, total * scale)
                at = uint64(entries[j] * kinds)
                if summed:
                    added = 0.0
                    for lane in range(1, 4):
                        added += line[lane] + line[lane + 3] + line[lane + 6]
                    flat[at] += line[0]
                    flat[at + uint64(1)] += added
                elif kinds == 9:  # a known length is unrolled
                    for lane in range(9):
                        flat[at + uint64(lane)] += line[lane]
                else:
                    for lane in range(kinds):
                        flat[at + uint64(lane)] += line[lane]
        for i in range(len(own)):
            slot[own[i]] = widest
