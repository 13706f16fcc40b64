"""Looks at 32 values in one step, and gives one bit for each: the lowest for the first."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from typing import Any, cast

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

LANES = 32
ALL_LANES, ALL_OF_THEM = (1 << LANES) - 1, 255


def _comparing(
    element: Any, compare: Callable[[Any, Any, Any], Any], width: int = LANES
) -> Callable[..., int]:
    """The function takes a series, the first place to look at, and a value to compare with.

    With a smaller `width`, a bit says that its lane holds in each of the parts of that width.
    """

    def typed(_context: Any, series: Any, _first: Any, _value: Any) -> Any:
        def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            pointer, first, value = arguments
            lanes = ir.VectorType(value.type, width)
            one = builder.insert_element(lanes(None), value, ir.IntType(32)(0))
            each = builder.shuffle_vector(one, one, ir.VectorType(ir.IntType(32), width)(None))
            answers = []
            for offset in range(0, LANES, width):
                place = builder.gep(pointer, [builder.add(first, first.type(offset))])
                values = builder.load(builder.bitcast(place, lanes.as_pointer()), align=1)
                answers.append(compare(builder, values, each))
            bits = builder.bitcast(reduce(builder.and_, answers), ir.IntType(width))
            return builder.zext(bits, ir.IntType(64))

        return types.int64(series, types.int64, element), generate

    return cast(Callable[..., int], intrinsic(typed))


def _above(builder: Any, a: Any, b: Any) -> Any:
    return builder.fcmp_ordered(">", a, b)


def _up_to(builder: Any, a: Any, b: Any) -> Any:
    return builder.fcmp_ordered("<=", a, b)


def _lowest_bit(_context: Any, _bits: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(0))

    return types.int64(types.int64), generate


def _prefetch(_context: Any, _address: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        pointer, small = builder.inttoptr(arguments[0], ir.IntType(8).as_pointer()), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [pointer.type, small, small, small])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [pointer, small(0), small(2), small(1)])  # To read data, from L2.
        return context.get_dummy_value()

    return types.none(types.int64), generate


prefetch = cast(Callable[[int], None], intrinsic(_prefetch))
"""Asks for the cache line at an address, which need not be a valid one."""
other_than = _comparing(types.int8, lambda builder, a, b: builder.icmp_signed("!=", a, b))
above, up_to = _comparing(types.float64, _above), _comparing(types.float64, _up_to)
# Several times as quick, where it only matters whether all do: these then give ALL_OF_THEM.
all_above, all_up_to = _comparing(types.float64, _above, 8), _comparing(types.float64, _up_to, 8)
lowest_bit = cast(Callable[[int], int], intrinsic(_lowest_bit))
