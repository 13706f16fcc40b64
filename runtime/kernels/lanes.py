"""Looks at 32 values in one step, and gives one bit for each: the lowest for the first."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, cast

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

LANES = 32
ALL_LANES = (1 << LANES) - 1


def _comparing(element: Any, compare: Callable[[Any, Any, Any], Any]) -> Callable[..., int]:
    """The function takes a series, the first place to look at, and a value to compare with."""

    def typed(_context: Any, series: Any, _first: Any, _value: Any) -> Any:
        def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            pointer, first, value = arguments
            lanes = ir.VectorType(value.type, LANES)
            place = builder.bitcast(builder.gep(pointer, [first]), lanes.as_pointer())
            one = builder.insert_element(lanes(None), value, ir.IntType(32)(0))
            each = builder.shuffle_vector(one, one, ir.VectorType(ir.IntType(32), LANES)(None))
            answers = compare(builder, builder.load(place, align=1), each)
            return builder.zext(builder.bitcast(answers, ir.IntType(LANES)), ir.IntType(64))

        return types.int64(series, types.int64, element), generate

    return cast(Callable[..., int], intrinsic(typed))


def _lowest_bit(_context: Any, _bits: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(0))

    return types.int64(types.int64), generate


other_than = _comparing(types.int8, lambda builder, a, b: builder.icmp_signed("!=", a, b))
above = _comparing(types.float64, lambda builder, a, b: builder.fcmp_ordered(">", a, b))
up_to = _comparing(types.float64, lambda builder, a, b: builder.fcmp_ordered("<=", a, b))
lowest_bit = cast(Callable[[int], int], intrinsic(_lowest_bit))
