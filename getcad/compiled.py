"""How kernels are compiled, and how many threads they get."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from functools import cache, wraps
from types import FunctionType
from typing import Any, TypeVar

import numba
from numpy.typing import NDArray
from threadpoolctl import ThreadpoolController

Array = NDArray[Any]
Item = TypeVar("Item")
Result = TypeVar("Result")
prange: Callable[..., range] = numba.prange

# Below this many grid nodes, waking a second thread costs more than it saves.
_SMALLEST_THREADED = 60_000
_parallel = ContextVar("parallel", default=False)

# Idle threads give up their core quickly. Otherwise two programs side by side slow each other manyfold.
os.environ.setdefault("GOMP_SPINCOUNT", "20000")
# A solve launches thousands of short loops. TBB, which numba would try first, can take milliseconds for each.
if "NUMBA_THREADING_LAYER_PRIORITY" not in os.environ:
    numba.config.THREADING_LAYER_PRIORITY = ["omp", "tbb", "workqueue"]  # type: ignore[attr-defined]


def _compile(function: Callable[..., Any], **options: Any) -> Any:
    options |= {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # no folder is writable, so compile on every run
        return numba.njit(**options)(function)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function and cache it on disk."""
    return _compile(function)


def inlined(function: Callable[..., Any]) -> Any:
    """Compile a helper of a hot loop."""
    return _compile(function, forceinline=True)


def threaded(function: Callable[..., Any]) -> Any:
    """Compile a function whose `prange` loops share threads inside `threads_for` a large grid.

    Elsewhere a serial copy runs, which compiles faster and has no launch cost. No kernel reduces across a
    `prange`, so results do not depend on how many threads share it. The serial copy may round differently.
    """
    twin = FunctionType(function.__code__, function.__globals__, function.__name__)
    twin.__qualname__ += "_threads"  # gives it a cache file of its own
    serial, parallel = _compile(function), _compile(twin, parallel=True)

    @wraps(function)
    def run(*args: Any) -> Any:
        return (parallel if _parallel.get() else serial)(*args)

    return run


def thread_count() -> int:
    return int(numba.get_num_threads())


@cache
def _blas() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401  (loads scipy's own BLAS, so that the controller finds it)

    return ThreadpoolController()


def serial_blas() -> AbstractContextManager[Any]:
    """BLAS's own threads wait by spinning, which slows everything manyfold when a core is busy."""
    return _blas().limit(limits=1, user_api="blas")


def side_by_side(function: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """Map with threads, for work that releases the interpreter's lock: kernels, and BLAS called by NumPy."""
    if len(items) < 2 or thread_count() < 2:
        return [function(item) for item in items]
    with ThreadPoolExecutor(thread_count()) as pool:
        return list(pool.map(function, items))


@contextmanager
def threads_for(size: int) -> Iterator[None]:
    """Use threads if `size` grid nodes are worth it, and keep BLAS from competing for the cores."""
    parallel = size >= _SMALLEST_THREADED and thread_count() > 1
    if parallel and numba.threading_layer() == "workqueue":  # the fallback pool is slow to wake
        parallel = size >= 10 * _SMALLEST_THREADED
    token = _parallel.set(parallel)
    try:
        with serial_blas():
            yield
    finally:
        _parallel.reset(token)
