"""A pack of 16 numbers as a numba type, so that kernels are vectorized by construction.

LLVM maps a pack onto whatever vector registers the processor has. Its automatic vectorizer gives up on
the element kernels, which read and write two dozen overlapping streams.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic as _intrinsic
from numba.extending import models, overload, register_model

intrinsic: Callable[[Any], Any] = _intrinsic  # callers do not pass its first argument
LANES = 16
_INDEX = ir.IntType(32)


class Pack(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(name=f"Pack({dtype})")


@register_model(Pack)
class _PackModel(models.PrimitiveModel):
    def __init__(self, manager: Any, pack: Pack) -> None:
        super().__init__(manager, pack, ir.VectorType(manager.lookup(pack.dtype).get_value_type(), LANES))


def _lanes(indices: list[int]) -> Any:
    return ir.Constant(ir.VectorType(_INDEX, LANES), indices)


def _address(context: Any, builder: Any, signature: Any, args: Any) -> tuple[Any, Any]:
    """Pointers to array[index], as a number and as a pack."""
    array = signature.args[0]
    number = builder.gep(context.make_array(array)(context, builder, args[0]).data, [args[1]])
    return number, builder.bitcast(number, context.get_value_type(Pack(array.dtype)).as_pointer())


def _as_pack(context: Any, builder: Any, value: Any, source: Any, pack: Pack) -> Any:
    if isinstance(source, Pack):
        if source == pack:
            return value
        convert = builder.fpext if pack.dtype.bitwidth > source.dtype.bitwidth else builder.fptrunc
        return convert(value, context.get_value_type(pack))
    empty = ir.Constant(context.get_value_type(pack), None)
    first = builder.insert_element(empty, context.cast(builder, value, source, pack.dtype), _INDEX(0))
    return builder.shuffle_vector(first, empty, _lanes([0] * LANES))


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """array[index : index + 16] of a contiguous array."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args)[1], align=4)

    return Pack(array.dtype)(array, types.intp), build


@intrinsic
def store(_: Any, array: Any, index: Any, value: Any) -> Any:
    """array[index : index + 16] = value, which is converted to the array's precision."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> None:
        pack = _as_pack(context, builder, args[2], value, Pack(array.dtype))
        builder.store(pack, _address(context, builder, signature, args)[1], align=4)

    return types.void(array, types.intp, value), build


@intrinsic
def zeros(_: Any, array: Any) -> Any:
    """A pack of zeros in the precision of an array."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return ir.Constant(context.get_value_type(signature.return_type), None)

    return Pack(array.dtype)(array), build


@intrinsic
def add_pair(_: Any, array: Any, index: Any, first: Any, second: Any) -> Any:
    """array[index : index + 16] += first and array[index + 1 : index + 17] += second, in one pass."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> None:
        number, pack = _address(context, builder, signature, args)
        nothing = ir.Constant(args[3].type, None)
        shifted = builder.shuffle_vector(args[3], nothing, _lanes([LANES, *range(LANES - 1)]))
        total = builder.fadd(builder.load(pack, align=4), builder.fadd(args[2], shifted))
        builder.store(total, pack, align=4)
        last = builder.gep(number, [_INDEX(LANES)])
        carry = builder.extract_element(args[3], _INDEX(LANES - 1))
        builder.store(builder.fadd(builder.load(last), carry), last)

    return types.void(array, types.intp, first, second), build


@intrinsic
def magnitude(_: Any, value: Any) -> Any:
    """The absolute value of each number."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        negative = builder.fcmp_ordered("<", args[0], ir.Constant(args[0].type, None))
        return builder.select(negative, builder.fneg(args[0]), args[0])

    return value(value), build


def _define(symbol: Callable[..., Any], instruction: str) -> None:
    """Define an operator whose left side is a pack. The result has the left side's precision."""

    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            other = _as_pack(context, builder, args[1], right, left)
            return getattr(builder, instruction)(args[0], other, flags=["contract"])

        return left(left, right), build

    def choose(left, right):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202
        # numba compares this signature with the lambda's, annotations included.
        return (lambda left, right: apply(left, right)) if isinstance(left, Pack) else None

    overload(symbol, jit_options={"forceinline": True})(choose)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
