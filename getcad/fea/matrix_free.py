"""The stiffness of a grid of identical, scaled elements, applied without being stored.

An element's displacements go through a Walsh-Hadamard transform, 2**dim small blocks and the transform
again. In 3D that is 240 operations where the 24x24 matrix needs 576 multiply-adds.
"""

from typing import Any

import numpy as np

from getcad.compiled import Array, inlined, prange, threaded
from getcad.fea.element import Element
from getcad.fea.simd import LANES, add_pair, load, store
from getcad.fea.storage import Storage

_MOST_CHUNKS = 128


@inlined
def _transform(a: Any, b: Any, c: Any, d: Any) -> Any:
    low, low_step, high, high_step = a + b, a - b, c + d, c - d
    return low + high, low_step + high_step, low - high, low_step - high_step


@inlined
def _modes_2d(x: Array, n: int, row: int) -> Any:
    return _transform(load(x, n), load(x, n + 1), load(x, n + row), load(x, n + row + 1))


@inlined
def _modes_3d(x: Array, n: int, plane: int, row: int) -> Any:
    a, b, c, d = _modes_2d(x, n, row)
    e, f, g, h = _modes_2d(x, n + plane, row)
    return a + e, b + f, c + g, d + h, a - e, b - f, c - g, d - h


@inlined
def _scatter_2d(y: Array, n: int, row: int, a: Any, b: Any, c: Any, d: Any) -> None:
    a, b, c, d = _transform(a, b, c, d)
    add_pair(y, n, a, b)
    add_pair(y, n + row, c, d)


@inlined
def _scatter_3d(y: Array, n: int, plane: int, row: int, m: Any) -> None:
    _scatter_2d(y, n, row, m[0] + m[4], m[1] + m[5], m[2] + m[6], m[3] + m[7])
    _scatter_2d(y, n + plane, row, m[0] - m[4], m[1] - m[5], m[2] - m[6], m[3] - m[7])


@inlined
def _block_2d(k: Array, p: int, scale: Any, u: Any, v: Any) -> Any:
    return (u * k[4 * p] + v * k[4 * p + 1]) * scale, (u * k[4 * p + 2] + v * k[4 * p + 3]) * scale


@inlined
def _block_3d(k: Array, p: int, scale: Any, u: Any, v: Any, w: Any) -> Any:
    i = 9 * p
    return (
        (u * k[i] + v * k[i + 1] + w * k[i + 2]) * scale,
        (u * k[i + 3] + v * k[i + 4] + w * k[i + 5]) * scale,
        (u * k[i + 6] + v * k[i + 7] + w * k[i + 8]) * scale,
    )


@inlined
def _forces_2d(x: Array, n: int, stride: int, row: int, k: Array, scale: Any) -> Any:
    u, v = _modes_2d(x, n, row), _modes_2d(x, n + stride, row)
    u2, v1 = _block_2d(k, 0, scale, u[2], v[1])
    u3, v0 = _block_2d(k, 1, scale, u[3], v[0])
    u0, v3 = _block_2d(k, 2, scale, u[0], v[3])
    u1, v2 = _block_2d(k, 3, scale, u[1], v[2])
    return (u0, u1, u2, u3), (v0, v1, v2, v3)


@inlined
def _forces_3d(x: Array, n: int, stride: int, plane: int, row: int, k: Array, scale: Any) -> Any:
    u = _modes_3d(x, n, plane, row)
    v = _modes_3d(x, n + stride, plane, row)
    w = _modes_3d(x, n + 2 * stride, plane, row)
    u4, v2, w1 = _block_3d(k, 0, scale, u[4], v[2], w[1])
    u5, v3, w0 = _block_3d(k, 1, scale, u[5], v[3], w[0])
    u6, v0, w3 = _block_3d(k, 2, scale, u[6], v[0], w[3])
    u7, v1, w2 = _block_3d(k, 3, scale, u[7], v[1], w[2])
    u0, v6, w5 = _block_3d(k, 4, scale, u[0], v[6], w[5])
    u1, v7, w4 = _block_3d(k, 5, scale, u[1], v[7], w[4])
    u2, v4, w7 = _block_3d(k, 6, scale, u[2], v[4], w[7])
    u3, v5, w6 = _block_3d(k, 7, scale, u[3], v[5], w[6])
    return (
        (u0, u1, u2, u3, u4, u5, u6, u7),
        (v0, v1, v2, v3, v4, v5, v6, v7),
        (w0, w1, w2, w3, w4, w5, w6, w7),
    )


@threaded
def _subtract_2d(
    y: Array, x: Array, scale: Array, k: Array, blocks: Array, chunks: Array, stride: int, steps: Array
) -> None:
    for colour in range(2):
        for pair in prange(len(chunks) // 2):
            row = steps[0]
            for b in range(chunks[2 * pair + colour], chunks[2 * pair + colour + 1]):
                n = blocks[b]
                u, v = _forces_2d(x, n, stride, row, k, load(scale, n))
                _scatter_2d(y, n, row, u[0], u[1], u[2], u[3])
                _scatter_2d(y, n + stride, row, v[0], v[1], v[2], v[3])


@threaded
def _subtract_3d(
    y: Array, x: Array, scale: Array, k: Array, blocks: Array, chunks: Array, stride: int, steps: Array
) -> None:
    for colour in range(2):
        for pair in prange(len(chunks) // 2):
            plane, row = steps[0], steps[1]
            for b in range(chunks[2 * pair + colour], chunks[2 * pair + colour + 1]):
                n = blocks[b]
                u, v, w = _forces_3d(x, n, stride, plane, row, k, load(scale, n))
                _scatter_3d(y, n, plane, row, u)
                _scatter_3d(y, n + stride, plane, row, v)
                _scatter_3d(y, n + 2 * stride, plane, row, w)


@inlined
def _dot(a: Any, b: Any) -> Any:
    total = a[1] * b[1]  # mode 0 is a translation and takes no force
    for mode in range(2, len(a)):
        total = total + a[mode] * b[mode]
    return total


@threaded
def _energies_2d(out: Array, x: Array, y: Array, k: Array, blocks: Array, stride: int, steps: Array) -> None:
    for b in prange(len(blocks)):
        n, row = blocks[b], steps[0]
        u, v = _forces_2d(x, n, stride, row, k, 1.0)
        store(out, n, _dot(u, _modes_2d(y, n, row)) + _dot(v, _modes_2d(y, n + stride, row)))


@threaded
def _energies_3d(out: Array, x: Array, y: Array, k: Array, blocks: Array, stride: int, steps: Array) -> None:
    for b in prange(len(blocks)):
        n, plane, row = blocks[b], steps[0], steps[1]
        u, v, w = _forces_3d(x, n, stride, plane, row, k, 1.0)
        total = _dot(u, _modes_3d(y, n, plane, row)) + _dot(v, _modes_3d(y, n + stride, plane, row))
        store(out, n, total + _dot(w, _modes_3d(y, n + 2 * stride, plane, row)))


class MatrixFree:
    """K = Σ scale_e·k, for single and double precision vectors."""

    def __init__(self, storage: Storage, element: Element) -> None:
        self._storage = storage
        self._modes = element.mode_blocks.ravel()
        self._negated = {size: -self._modes.astype(f"f{size}") for size in (4, 8)}
        self._scale = {size: storage.zeros(f"f{size}", 1) for size in (4, 8)}

    def update(self, scale: Array) -> None:
        """Set each cell's stiffness factor. Blocks of cells that are all zero cost nothing."""
        storage = self._storage
        storage.cells(self._scale[8])[0] = scale
        self._scale[4][:] = self._scale[8]
        self._blocks = storage.blocks(self._scale[4])
        # Even chunks run together, then odd ones. A chunk is longer than an element reaches, so two
        # threads never write to one node.
        count = len(self._blocks)
        pairs = int(np.clip(count // (2 * storage.margin // LANES + 2), 1, _MOST_CHUNKS // 2))
        self._chunks = np.arange(2 * pairs + 1) * count // (2 * pairs)

    def subtract(self, y: Array, x: Array) -> None:
        """y -= K·x."""
        storage, size = self._storage, x.itemsize
        apply = _subtract_2d if storage.dim == 2 else _subtract_3d
        scale, modes = self._scale[size], self._negated[size]
        apply(y, x, scale, modes, self._blocks, self._chunks, storage.stride, storage.steps)

    def energies(self, x: Array, y: Array) -> Array:
        """xᵀ·k·y in each cell that has stiffness, with the unscaled element matrix."""
        storage = self._storage
        out = storage.zeros(np.float64, 1)
        compute = _energies_2d if storage.dim == 2 else _energies_3d
        compute(out, x, y, self._modes, self._blocks, storage.stride, storage.steps)
        return storage.cells(out)[0]
