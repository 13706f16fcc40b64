"""Gives a fused loop its memory, and runs it."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache
from typing import Any, cast

import numpy as np

from diag.compiler.graph import Node
from diag.compiler.instructions import BLOCK, WIDTH
from diag.compiler.plan import FusedLoop
from diag.runtime.arrays import Series
from diag.runtime.axes import Axis
from diag.runtime.kernels.library import call

# A little more than a block, so that the registers do not all compete for the same cache lines.
_REGISTER = (BLOCK + 8) * 8
_STATE = 3 * 8
_ALL_TIME = Axis(np.array([np.iinfo(np.int64).min // 2]), np.array([np.iinfo(np.int64).max // 2]))


def _address(array: Series) -> int:
    return int(array.ctypes.data)


@lru_cache(maxsize=4096)
def _constant(constant: Node) -> Series:
    if isinstance(constant.value, tuple):
        xs, ys = cast(Any, constant.value)
        return np.array([len(xs), *xs, *ys], np.float64)
    if constant.truth:
        return np.full(BLOCK, constant.value or 0, np.int8)
    return np.full(BLOCK, np.nan if constant.value is None else constant.value, np.float64)


def run_loop(
    loop: FusedLoop, series: Mapping[Node, Series], elements: Axis, periods: Axis | None
) -> dict[Node, Series]:
    periods = _ALL_TIME if periods is None else periods
    outputs: dict[Node, Series] = {
        each: np.full(len(periods), np.nan)
        if each.op == "summary"
        else np.empty(len(elements), np.int8 if each.truth else np.float64)
        for each in loop.outputs
    }
    registers = np.empty((2 + sum(slot.kind == "register" for slot in loop.slots)) * _REGISTER // 8)
    states = np.zeros(len(outputs) * _STATE // 8)
    first_register, first_state = _address(registers) + 2 * _REGISTER, _address(states)
    bases, strides, in_use = [], [], []
    for slot in loop.slots:
        stride = 0
        if slot.node is None:
            is_register = slot.kind == "register"
            base = (
                first_register + slot.number * _REGISTER
                if is_register
                else first_state + slot.number * _STATE
            )
        else:
            if slot.kind == "constant":
                array = _constant(slot.node)
            else:
                array = outputs[slot.node] if slot.node in outputs else series[slot.node]
            if slot.kind == "series":
                stride = array.itemsize
                _require_fit(array, slot.node, len(elements))
            in_use.append(array)
            base = _address(array)
        bases.append(base)
        strides.append(stride)
    firsts = np.searchsorted(elements.end, periods.start, side="right")
    stops = np.searchsorted(elements.start, periods.end)
    call(
        "fused",
        *(np.array(loop.code, np.int64), len(loop.code) // WIDTH),
        *(np.array(bases, np.int64), np.array(strides, np.int64), elements.start, elements.end),
        *(firsts, stops, periods.start, periods.end, len(periods)),
        *(registers, registers[_REGISTER // 8 :]),
    )
    return outputs


def _require_fit(array: Series, target: Node, length: int) -> None:
    """The kernel checks nothing, so a slip here would be a silent misread of memory."""
    types = (np.int8,) if target.truth else (np.float64, np.int32)
    if len(array) != length or array.dtype not in types or not array.flags.c_contiguous:
        raise TypeError(f"{target!r} is no contiguous series of {length} values of its type")
