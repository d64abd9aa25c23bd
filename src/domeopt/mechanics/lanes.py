"""A numba type for LANES floats that are computed on together, by vector instructions.

numba's own loop vectoriser checks for overlapping arrays at every short loop, which costs more
than the arithmetic. With this type the kernel reads as scalar code, on any processor.

numba's cache does not notice edits to this file: delete __pycache__ afterwards.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model

LANES = 16
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)


class _Lanes(types.Type):
    pass


_lanes = _Lanes("lanes")


@register_model(_Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    row = context.cast(builder, args[1], signature.args[1], types.intp)
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [row])


def _vector(builder: Any, value: Any) -> Any:
    """A float is spread over all lanes."""
    if value.type == _VECTOR:
        return value
    first = builder.insert_element(_VECTOR(ir.Undefined), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))


@intrinsic
def load(_: Any, array: Any, row: Any) -> Any:
    """``array[row]`` of a contiguous (rows, LANES) array of floats."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=8)

    return _lanes(array, row), emit


@intrinsic
def store(_: Any, array: Any, row: Any, value: Any) -> Any:
    """``array[row] = value``."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(_vector(builder, args[2]), _address(context, builder, signature, args), 8)

    return types.void(array, row, value), emit


@intrinsic
def size_of(_: Any, value: Any) -> Any:
    """``abs(value)``."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        negative = builder.fcmp_ordered("<", args[0], _VECTOR(None))
        return builder.select(negative, builder.fneg(args[0]), args[0])

    return _lanes(value), emit


@intrinsic
def is_negative(_: Any, value: Any) -> Any:
    """1.0 in the lanes below zero, else 0.0."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.uitofp(builder.fcmp_ordered("<", args[0], _VECTOR(None)), _VECTOR)

    return _lanes(value), emit


def _define(symbol: Any, instruction: str) -> None:
    @intrinsic
    def apply(_: Any, a: Any, b: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            operands = [_vector(builder, arg) for arg in args]
            return getattr(builder, instruction)(*operands, flags=["contract"])

        return _lanes(a, b), emit

    @overload(symbol)
    def choose(a, b):  # type: ignore[no-untyped-def]  # numba wants both signatures alike
        if _lanes in (a, b) and {a, b} <= {_lanes, types.float64}:
            return lambda a, b: apply(a, b)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")
