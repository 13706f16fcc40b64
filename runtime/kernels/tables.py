"""Reads the slots, frames, runs and rooms that `compiler/ir/instructions.py` describes."""

from __future__ import annotations

from diag.compiler.ir.instructions import (
    BYTES_WANTED,
    END,
    LENGTH,
    PACE,
    PERIODS,
    SHORT_PART,
    SLOT_WIDTH,
    START,
    STEP,
    STOPS,
    VALUES,
)
from diag.runtime.kernels.declare import Ints, Longs, inlined, longs_at


@inlined
def slot_of(table: int, number: int) -> Longs:
    return longs_at(table + 8 * SLOT_WIDTH * number)


@inlined
def frame_of(table: int, number: int) -> Longs:
    return longs_at(longs_at(table)[SLOT_WIDTH * number + VALUES])


@inlined
def start_of(frame: Longs, row: int) -> int:
    """Working it out is quicker than fetching it from a long axis."""
    start = longs_at(frame[START])
    return int(start[0] + row * frame[PACE] if frame[PACE] else start[row])


@inlined
def end_of(frame: Longs, row: int) -> int:
    return int(longs_at(frame[END])[row] if frame[END] else start_of(frame, row) + frame[LENGTH])


@inlined
def reach_of(frame: Longs, row: int) -> int:
    """Its start, plus what a span may fall short by: a tenth of a step, for clock jitter."""
    step = longs_at(frame[STEP])[row] if frame[STEP] else frame[LENGTH]
    return int(min(start_of(frame, row) + step // 10, end_of(frame, row) - 1))


@inlined
def run_at(runs: Ints, count: int, row: int) -> int:
    """The run that holds the row."""
    low, high = 0, count - 1
    while low < high:
        middle = (low + high) >> 1
        low, high = (low, middle) if runs[2 * middle] > row else (middle + 1, high)
    return low


@inlined
def period_at(frame: Longs, row: int) -> int:
    """The first period that holds the row or lies after it."""
    stops, low, high = longs_at(frame[STOPS]), 0, frame[PERIODS]
    while low < high:
        middle = (low + high) >> 1
        low, high = (low, middle) if stops[middle] > row else (middle + 1, high)
    return low


@inlined
def extended(runs: Ints, count: int, stop: int, value: int) -> int:
    """Lets the value go on up to `stop`, and gives the new number of runs."""
    count += not count or runs[2 * count - 1] != value
    runs[2 * count - 2], runs[2 * count - 1] = stop, value
    return count


@inlined
def has_room(room: Longs, part: int, size: int) -> bool:
    """If not, the room says what is wanted, and the kernel is called again once that is there."""
    room[SHORT_PART], room[BYTES_WANTED] = part, size
    return bool(room[part] + size <= room[part + 1])
