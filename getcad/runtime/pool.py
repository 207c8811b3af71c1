"""Threads for `prange` loops where there is neither OpenMP nor TBB.

numba's last resort, its workqueue, puts every thread to sleep after each loop and aborts if two threads use
it at once. Its parallel loops all start through one C function, so getcad's kernels are linked to `_launch`
in place of that. These threads spin for a moment after a loop, and so meet the next within a microsecond.
Other numba code in the process keeps the workqueue.
"""

import ctypes
import sys
import threading
from collections.abc import Callable
from typing import Any

import llvmlite.binding
import numba
import numpy as np
from llvmlite import ir
from numba import extending
from numba.core import cgutils
from numba.core.compiler_lock import global_compiler_lock

from getcad.compiled import cached_if_possible, kernel

intrinsic: Any = extending.intrinsic
_LAUNCHER, _BOARD = "numba_parallel_for", "getcad_pool_board"
# Places on the board that all threads share. Those that change often have a cache line each.
_UNCLAIMED, _UNFINISHED, _IN_KERNEL, _YIELD = 0, 16, 32, 33
_BODY, _ARRAYS, _SIZES, _STEPS, _DATA, _SIZE_COUNT, _ARRAY_COUNT = range(48, 55)
_LOOKS, _IDLE_ROUNDS = 1000, 500
"""A thread offers its core to others after this many looks, and sleeps after this many offers."""
_WORD, _word = ir.IntType(8 * ctypes.sizeof(ctypes.c_void_p)), numba.intp


def _place(builder: Any, index: Any) -> Any:
    board = builder.module.globals.get(_BOARD) or ir.GlobalVariable(builder.module, _WORD, _BOARD)
    return builder.gep(board, [index])


@intrinsic
def _get(_: Any, index: Any) -> Any:
    return _word(_word), lambda _, b, __, a: b.load_atomic(_place(b, a[0]), "acquire", _WORD.width // 8)


@intrinsic
def _set(_: Any, index: Any, value: Any) -> Any:
    return _word(_word, _word), lambda _, b, __, a: b.atomic_rmw("xchg", _place(b, a[0]), a[1], "acq_rel")


@intrinsic
def _lower(_: Any, index: Any, value: Any) -> Any:
    """Take one from a place if it still holds `value`, and say whether it did."""

    def build(_: Any, builder: Any, __: Any, given: Any) -> Any:
        less = builder.sub(given[1], _WORD(1))
        swap = builder.cmpxchg(_place(builder, given[0]), given[1], less, "acq_rel", "acquire")
        return builder.extract_value(swap, 1)

    return numba.boolean(_word, _word), build


@intrinsic
def _call(_: Any, address: Any, arguments: Any) -> Any:
    """Call a C function. An array is passed as the address of its data."""

    def build(context: Any, builder: Any, _: Any, given: Any) -> None:
        values = [
            context.make_array(kind)(context, builder, value).data if kind != _word else value
            for kind, value in zip(arguments, cgutils.unpack_tuple(builder, given[1]))
        ]
        kind = ir.FunctionType(ir.VoidType(), [value.type for value in values])
        builder.call(builder.inttoptr(given[0], kind.as_pointer()), values)

    return numba.void(_word, arguments), build


@intrinsic
def _pointer(_: Any, address: Any) -> Any:
    return numba.types.CPointer(_word)(_word), lambda _, b, __, a: b.inttoptr(a[0], _WORD.as_pointer())


@kernel
def _run_share(share: int) -> None:
    """A loop's body is a generalized ufunc, whose outermost axis counts the shares."""
    sizes = numba.carray(_pointer(_get(_SIZES)), _get(_SIZE_COUNT)).copy()
    arrays = numba.carray(_pointer(_get(_ARRAYS)), _get(_ARRAY_COUNT)).copy()
    sizes[0], steps = 1, _pointer(_get(_STEPS))
    for n in range(len(arrays)):
        arrays[n] += share * steps[n]
    _call(_get(_BODY), (arrays, sizes, _get(_STEPS), _get(_DATA)))
    while not _lower(_UNFINISHED, _get(_UNFINISHED)):
        pass


@kernel
def _take_share() -> bool:
    """Any thread takes any share, so a loop never waits for a thread that is asleep or has no core."""
    left = _get(_UNCLAIMED)
    if left and _lower(_UNCLAIMED, left):
        _run_share(left)
        return True
    return False


@kernel
def _serve() -> None:
    idle = 0
    while idle < _IDLE_ROUNDS or _get(_IN_KERNEL):
        idle += 1
        for _ in range(_LOOKS):
            if _take_share():
                idle = 0
        _call(_get(_YIELD), ())


def _launch(
    body: int, arrays: int, sizes: int, steps: int, data: int, inner: int, array_count: int, _: int
) -> None:
    shares = _pointer(sizes)[0]
    if shares < 1:
        return
    for offset, value in enumerate((body, arrays, sizes, steps, data, inner + 1, array_count)):
        _set(_BODY + offset, value)
    _set(_UNFINISHED, shares)
    _set(_UNCLAIMED, shares - 1)
    _run_share(0)
    looks = 0
    while _get(_UNFINISHED):
        looks += 1
        if not _take_share() and looks % _LOOKS == 0:
            _call(_get(_YIELD), ())


class Pool:
    """There is one in a process."""

    def __init__(self) -> None:
        self._memory = np.zeros(64, np.intp)
        self._board = self._memory.data
        if sys.platform == "win32":
            give_way = ctypes.windll.kernel32.SwitchToThread
        else:
            give_way = ctypes.CDLL(None).sched_yield
        self._board[_YIELD] = ctypes.cast(give_way, ctypes.c_void_p).value or 0
        llvmlite.binding.add_symbol(_BOARD, self._memory.ctypes.data)
        self._launcher = cached_if_possible(numba.cfunc, _launch, numba.void(*[_word] * 8))
        _serve.compile(())
        self._turn, self._threads = threading.Lock(), 1
        self._sleepers: list[threading.Lock] = []

    def adopt(self, dispatcher: Any) -> None:
        """Have a parallel kernel linked to this pool, whenever it is compiled or loaded."""
        compile_plainly = dispatcher.compile

        def compile_for_pool(signature: Any) -> Any:
            with global_compiler_lock:
                usual = llvmlite.binding.address_of_symbol(_LAUNCHER)
                llvmlite.binding.add_symbol(_LAUNCHER, self._launcher.address)
                try:
                    return compile_plainly(signature)
                finally:
                    llvmlite.binding.add_symbol(_LAUNCHER, usual)

        dispatcher.compile = compile_for_pool

    def _work(self) -> None:
        alarm = threading.Lock()
        alarm.acquire()
        while True:
            _serve()
            self._sleepers.append(alarm)
            alarm.acquire()

    def run(self, dispatcher: Callable[..., Any], arguments: tuple[Any, ...], threads: int) -> Any:
        """Call an adopted kernel. Callers in several threads take turns."""
        with self._turn:
            try:
                self._board[_IN_KERNEL] = 1
                while self._threads < threads:
                    threading.Thread(target=self._work, name="getcad-pool", daemon=True).start()
                    self._threads += 1
                for _ in range(min(len(self._sleepers), threads - 1)):
                    self._sleepers.pop().release()
                return dispatcher(*arguments)
            finally:
                self._board[_IN_KERNEL] = 0
