"""The vector updates of conjugate gradients and of the smoother, each fused into one pass.

`blocks` lists the starts of the packs to visit, over all components.
"""

import numpy as np

from getcad.compiled import Array, kernel, prange, threaded
from getcad.fea.simd import LANES, load, store, zeros

# Sums are formed in this many parts whatever the number of threads, so that they round the same way.
_PARTS = 64


@threaded
def start_smoothing(
    x: Array, d: Array, r: Array, b: Array, inverse: Array, gain: float, blocks: Array
) -> None:
    """r = b and x = d = gain·inverse·b."""
    for i in prange(len(blocks)):
        n = blocks[i]
        residual = load(b, n)
        step = load(inverse, n) * residual * gain
        store(r, n, residual)
        store(d, n, step)
        store(x, n, step)


@threaded
def smooth(x: Array, d: Array, r: Array, inverse: Array, keep: float, gain: float, blocks: Array) -> None:
    """d = keep·d + gain·inverse·r and x += d."""
    for i in prange(len(blocks)):
        n = blocks[i]
        step = load(d, n) * keep + load(inverse, n) * load(r, n) * gain
        store(d, n, step)
        store(x, n, load(x, n) + step)


@threaded
def _dot_parts(parts: Array, a: Array, b: Array, blocks: Array) -> None:
    for part in prange(_PARTS):
        total = zeros(a)
        for i in range(part * len(blocks) // _PARTS, (part + 1) * len(blocks) // _PARTS):
            total = total + load(a, blocks[i]) * load(b, blocks[i])
        store(parts, part * LANES, total)


def dot(a: Array, b: Array, blocks: Array) -> float:
    parts = np.empty(_PARTS * LANES)
    _dot_parts(parts, a, b, blocks)
    return float(parts.sum())


@threaded
def new_direction(p: Array, q: Array, z: Array, keep: float, blocks: Array) -> None:
    """p = keep·p + z and q = 0."""
    for i in prange(len(blocks)):
        n = blocks[i]
        store(p, n, load(p, n) * keep + load(z, n))
        store(q, n, 0.0)


@threaded
def _advance_parts(parts: Array, x: Array, r: Array, p: Array, q: Array, step: float, blocks: Array) -> None:
    for part in prange(_PARTS):
        total = zeros(r)
        for i in range(part * len(blocks) // _PARTS, (part + 1) * len(blocks) // _PARTS):
            n = blocks[i]
            residual = load(r, n) + load(q, n) * step
            store(x, n, load(x, n) + load(p, n) * step)
            store(r, n, residual)
            total = total + residual * residual
        store(parts, part * LANES, total)


def advance(x: Array, r: Array, p: Array, q: Array, step: float, blocks: Array) -> float:
    """x += step·p and r += step·q. Returns the norm of r."""
    parts = np.empty(_PARTS * LANES)
    _advance_parts(parts, x, r, p, q, step, blocks)
    return float(np.sqrt(parts.sum()))


@kernel
def constrain(y: Array, x: Array, fixed: Array, nodes: Array, shares: Array, springs: Array) -> None:
    """Finish y -= K·x: subtract the forces of springs between nodes, and clear the supports' rows."""
    dim = springs.shape[1]
    stride = len(x) // dim
    for s in range(len(springs)):
        for j in range(dim):
            moved = 0.0
            for corner in range(nodes.shape[1]):
                moved += shares[s, corner] * x[j * stride + nodes[s, corner]]
            for i in range(dim):
                if springs[s, i, j] != 0:
                    for corner in range(nodes.shape[1]):
                        y[i * stride + nodes[s, corner]] -= shares[s, corner] * springs[s, i, j] * moved
    for dof in fixed:
        y[dof] = 0
