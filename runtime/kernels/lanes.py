"""Looks at 32 truths in one step, and gives one bit for each: the lowest for the first."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, cast

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from diag.runtime.kernels.declare import Bytes

LANES = 32


def _comparing(sign: str) -> Callable[[Bytes, int, int], int]:
    def typed(_context: Any, truths: Any, _first: Any, _value: Any) -> Any:
        def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            pointer, first, value = arguments
            lanes = ir.VectorType(ir.IntType(8), LANES)
            place = builder.bitcast(builder.gep(pointer, [first]), lanes.as_pointer())
            one = builder.insert_element(lanes(None), value, ir.IntType(32)(0))
            each = builder.shuffle_vector(one, one, ir.VectorType(ir.IntType(32), LANES)(None))
            answers = builder.icmp_signed(sign, builder.load(place, align=1), each)
            return builder.zext(builder.bitcast(answers, ir.IntType(LANES)), ir.IntType(64))

        return types.int64(truths, types.int64, types.int8), generate

    return cast(Callable[[Bytes, int, int], int], intrinsic(typed))


def _of_bits(instruction: Callable[[Any, Any], Any]) -> Callable[[int], int]:
    def typed(_context: Any, _bits: Any) -> Any:
        def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            return instruction(builder, arguments[0])

        return types.int64(types.int64), generate

    return cast(Callable[[int], int], intrinsic(typed))


above, other_than = _comparing(">"), _comparing("!=")
bits_set = _of_bits(lambda builder, bits: builder.ctpop(bits))
lowest_bit = _of_bits(lambda builder, bits: builder.cttz(bits, ir.IntType(1)(0)))
