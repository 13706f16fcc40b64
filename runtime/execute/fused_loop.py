"""Gives a fused loop its memory, and runs it."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache, partial
from itertools import pairwise
from typing import Any, cast

import numpy as np

from diag.compiler.ir.graph import Node
from diag.compiler.ir.instructions import BLOCK, WIDTH
from diag.compiler.ir.plan import FusedLoop
from diag.runtime.arrays import Series, Times, address
from diag.runtime.kernels.loader import call
from diag.runtime.threads import run_all, threads_for
from diag.runtime.time.axes import Axis

# A little more than a block, so that the registers do not all compete for the same cache lines.
_REGISTER = (BLOCK + 8) * 8
_STATE = 3 * 8
_ALL_TIME = Axis(np.array([np.iinfo(np.int64).min // 2]), np.array([np.iinfo(np.int64).max // 2]))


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
    arrays: list[Series | None] = []
    for slot in loop.slots:
        if slot.node is None or slot.kind == "constant":
            arrays.append(None if slot.node is None else _constant(slot.node))
            continue
        arrays.append(array := outputs[slot.node] if slot.node in outputs else series[slot.node])
        if slot.kind == "series":
            _require_fit(array, slot.node, len(elements))
    firsts = np.searchsorted(elements.end, periods.start, side="right")
    stops = np.searchsorted(elements.start, periods.end)
    threads = threads_for(len(elements))
    if loop.periods is None:
        # Nothing is summed up, so the rows can be cut anywhere.
        cuts = np.arange(threads + 1) * len(elements) // threads
        firsts, stops = cuts[:-1], cuts[1:]
        periods = Axis(periods.start.repeat(threads), periods.end.repeat(threads))
    run = partial(_run_periods, loop, arrays, elements, periods, firsts, stops)
    shares = pairwise(len(periods) * n // threads for n in range(threads + 1))
    run_all([partial(run, slice(low, high)) for low, high in shares if low < high], threads)
    return outputs


def _run_periods(
    loop: FusedLoop,
    arrays: list[Series | None],
    elements: Axis,
    periods: Axis,
    firsts: Times,
    stops: Times,
    part: slice,
) -> None:
    registers = np.empty((2 + sum(slot.kind == "register" for slot in loop.slots)) * _REGISTER // 8)
    states = np.zeros(len(loop.outputs) * _STATE // 8)
    first_register, first_state = address(registers) + 2 * _REGISTER, address(states)
    sums = {each for each in loop.outputs if each.op == "summary"}
    bases, strides = [], []
    for slot, array in zip(loop.slots, arrays, strict=True):
        if array is not None:
            bases.append(address(array) + array.itemsize * part.start * (slot.node in sums))
        elif slot.kind == "register":
            bases.append(first_register + slot.number * _REGISTER)
        else:
            bases.append(first_state + slot.number * _STATE)
        strides.append(array.itemsize if array is not None and slot.kind == "series" else 0)
    call(
        "fused",
        *(np.array(loop.code, np.int64), len(loop.code) // WIDTH),
        *(np.array(bases, np.int64), np.array(strides, np.int64), elements.start, elements.end),
        *(firsts[part], stops[part], periods.start[part], periods.end[part], len(firsts[part])),
        *(registers, registers[_REGISTER // 8 :]),
    )


def _require_fit(array: Series, target: Node, length: int) -> None:
    """The kernel checks nothing, so a slip here would be a silent misread of memory."""
    types = (np.int8,) if target.truth else (np.float64, np.int32)
    if len(array) != length or array.dtype not in types or not array.flags.c_contiguous:
        raise TypeError(f"{target!r} is no contiguous series of {length} values of its type")
