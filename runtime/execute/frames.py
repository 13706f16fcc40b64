"""Describes axes to the kernels, as `compiler/ir/instructions.py` lays down."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from diag.compiler.ir.grain import LOG, Grain
from diag.compiler.ir.plan import Frame
from diag.runtime.arrays import DAY, Times, address
from diag.runtime.execute.shelf import slot_of
from diag.runtime.time.axes import Axis
from diag.runtime.time.clock import Clock

_EVER = np.iinfo(np.int64).max // 2
_ALL_TIME = Axis(np.array([-_EVER]), np.array([_EVER]))
_NONE = np.zeros(1, np.int64)


class Described(NamedTuple):
    numbers: Times
    slot: bytes
    arrays: list[Times]
    """Those whose addresses are among the numbers."""


def described(frame: Frame, axis_of: Callable[[Grain], Axis], clock: Clock) -> Described:
    axis, arrays = axis_of(frame.grain), list[Times]()
    axis = axis.counted if frame.counted else axis.at_starts if frame.by_start else axis

    def at(times: Times | None) -> int:
        if times is None:
            return 0
        arrays.append(np.ascontiguousarray(times, np.int64))
        return address(arrays[-1])

    breaks = _NONE if frame.by_start else axis.breaks
    fields = [len(axis), at(axis.start), at(None if axis.even_length else axis.end)]
    fields += [at(axis.given_step), axis.even_length, axis.pace, at(breaks), len(breaks)]
    if frame.periods is not None:
        # The first day begins before the log does, and still belongs to it.
        periods = _ALL_TIME if frame.by_start and frame.periods == LOG else axis_of(frame.periods)
        fields += [len(periods), *map(at, (*axis.rows_within(periods), periods.start, periods.end))]
        # A period without a run has had none, where one without a sample is unknown.
        fields.append(frame.grain.run_of is not None)
    elif frame.by_clock and len(axis):
        edges, stops = axis.by_clock(clock)
        fields += [len(edges), 0, at(stops), at(edges - clock.to_local(edges) % DAY)]
    numbers = np.array(fields, np.int64)
    return Described(numbers, slot_of(numbers), arrays)
