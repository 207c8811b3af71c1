"""SciPy's BLAS and LAPACK, called without the interpreter's lock, so that threads can share a factorization.

Arrays are in C order and only their upper triangles count, which Fortran sees as the lower ones.
"""

import ctypes
from typing import Any

import numpy as np
from numba.extending import get_cython_function_address

from getcad.compiled import Array


def _routine(library: str, name: str, arguments: int) -> Any:
    address = get_cython_function_address(f"scipy.linalg.cython_{library}", name)
    routine = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * arguments)(address)

    def call(*values: Any) -> None:
        routine(*map(_pointer, values))

    return call


def _pointer(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.ctypes.data
    if isinstance(value, bytes):
        return value
    return ctypes.byref(ctypes.c_double(value) if isinstance(value, float) else ctypes.c_int(value))


_potrf = _routine("lapack", "dpotrf", 5)
_trsm, _syrk, _gemm = (
    _routine("blas", "dtrsm", 11),
    _routine("blas", "dsyrk", 10),
    _routine("blas", "dgemm", 13),
)


def factor(pivot: Array) -> None:
    """Replace a matrix by U, with UᵀU the matrix."""
    failed = np.zeros(1, np.intc)
    _potrf(b"L", len(pivot), pivot, len(pivot), failed)
    if failed[0]:
        raise np.linalg.LinAlgError("the matrix is not positive definite")


def divide(pivot: Array, side: Array) -> None:
    """side = U⁻ᵀ·side. `side` may be some columns of an array."""
    rows, columns = side.shape
    _trsm(b"R", b"L", b"T", b"N", columns, rows, 1.0, pivot, rows, side, side.strides[0] // 8)


def subtract_square(rest: Array, side: Array, start: int, end: int) -> None:
    """rest -= sideᵀ·side, in the rows from `start` to `end`."""
    size, depth, count = len(rest), len(side), end - start
    _syrk(b"L", b"N", count, depth, -1.0, side[:, start:], size, 1.0, rest[start:, start:], size)
    if end < size:
        left, right = side[:, end:], side[:, start:]
        _gemm(
            b"N", b"T", size - end, count, depth, -1.0, left, size, right, size, 1.0, rest[start:, end:], size
        )
