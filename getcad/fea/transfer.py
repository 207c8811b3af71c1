"""Multilinear interpolation from a grid to one twice as fine, and its transpose."""

import numpy as np

from getcad.compiled import Array, prange, threaded
from getcad.fea.simd import LANES, load, store
from getcad.fea.storage import Storage

Layout = tuple[int, int, int, int, int]


def _layout(storage: Storage) -> Layout:
    return (*storage.shape_3d, storage.margin, storage.stride)


@threaded
def _restrict(coarse: Array, fine: Array, to: Layout, source: Layout, line: Array) -> None:
    length = source[2]
    for plane in prange(to[0]):
        i = np.int64(plane)
        at = i * (length + 2 * LANES) + 1  # line[at - 1] stays zero
        for component in range(len(coarse) // to[4]):
            for j in range(to[1]):
                for k in range(0, length, LANES):
                    store(line, at + k, 0.0)
                for fi in range(max(2 * i - 1, 0), min(2 * i + 2, source[0])):  # type: ignore[call-overload]
                    for fj in range(max(2 * j - 1, 0), min(2 * j + 2, source[1])):
                        weight = (1.0 if fi == 2 * i else 0.5) * (1.0 if fj == 2 * j else 0.5)
                        start = component * source[4] + source[3] + (fi * source[1] + fj) * length
                        for k in range(0, length, LANES):
                            store(line, at + k, load(line, at + k) + load(fine, start + k) * weight)
                line[at + length] = line[at + length + 1] = 0
                out = np.uint64(component * to[4] + to[3] + (i * to[1] + j) * to[2])
                for m in range(to[2]):
                    n = np.uint64(at + 2 * m)
                    sides = line[n - np.uint64(1)] + line[n + np.uint64(1)]
                    coarse[out + np.uint64(m)] = line[n] + np.float32(0.5) * sides


@threaded
def _prolong(fine: Array, coarse: Array, to: Layout, source: Layout, line: Array) -> None:
    length = source[2]
    for plane in prange(to[0]):
        i = np.int64(plane)
        at = i * (length + LANES)
        for component in range(len(fine) // to[4]):
            for j in range(to[1]):
                a = component * source[4] + source[3] + (i // 2 * source[1] + j // 2) * length
                b, across = a + i % 2 * source[1] * length, j % 2 * length
                for k in range(0, length, LANES):
                    total = load(coarse, a + k) + load(coarse, a + across + k)
                    store(line, at + k, (total + load(coarse, b + k) + load(coarse, b + across + k)) * 0.25)
                out = component * to[4] + to[3] + (i * to[1] + j) * to[2]
                for m in range(to[2] // 2):
                    here, there = line[np.uint64(at + m)], line[np.uint64(at + m + 1)]
                    fine[np.uint64(out + 2 * m)] = here
                    fine[np.uint64(out + 2 * m + 1)] = np.float32(0.5) * (here + there)
                if to[2] % 2:
                    fine[out + to[2] - 1] = line[at + length - 1]


class Transfer:
    """Moves single precision vectors between a storage and its `coarser()`."""

    def __init__(self, fine: Storage) -> None:
        self._fine, self._coarse = _layout(fine), _layout(fine.coarser())
        self._fine_lines = np.zeros(self._coarse[0] * (self._fine[2] + 2 * LANES), np.float32)
        self._coarse_lines = np.zeros(self._fine[0] * (self._coarse[2] + LANES), np.float32)

    def restrict(self, coarse: Array, fine: Array) -> None:
        _restrict(coarse, fine, self._coarse, self._fine, self._fine_lines)

    def prolong(self, fine: Array, coarse: Array) -> None:
        _prolong(fine, coarse, self._fine, self._coarse, self._coarse_lines)
