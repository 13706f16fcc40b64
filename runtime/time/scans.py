"""Calls the scanning kernels, with room for their results."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from diag.compiler.ir.graph import FULLY
from diag.compiler.ir.instructions import NO_ROW, SAME_ROW
from diag.runtime.arrays import Indices, Numbers, Times, Truths
from diag.runtime.kernels.loader import call
from diag.runtime.time.axes import Axis
from diag.runtime.time.packed import Packed

ROLLING = ("mean", "integral", "events", "min", "max")


class Stretches(NamedTuple):
    """The unbroken stretches in which a truth holds."""

    first: Times
    last: Times
    start: Times
    end: Times
    peak: Times
    """The highest degree in each."""


def _looking_back(axis: Axis, span: int) -> Packed:
    """As the kernel of that name."""
    if axis.pace and axis.given_step is None:
        lag = max(0, -((axis.pace // 10 - span) // axis.pace))
        return Packed.of_runs(np.array([min(lag, len(axis)), len(axis)]), np.array([-1, 2 * lag]))
    runs = np.empty((len(axis), 2), np.int32)
    times = axis.start, axis.end, axis.step
    count = call("looking_back", *times, len(axis), axis.even_stretches, span, runs)
    return Packed(runs[:count].copy())


def earlier(axis: Axis, span: int) -> Packed:
    """The index of the element that stood `span` ago."""
    back = _looking_back(axis, span)
    index = np.where(back.values & 1, NO_ROW, SAME_ROW - (back.values >> 1))
    return Packed.of_runs(back.stops, index)


def rolling(
    axis: Axis, x: Numbers, gate: Truths, span: int, lead: int, allowed: float, kind: str
) -> Numbers:
    out, scratch = np.empty(len(axis)), np.empty(3 * len(axis) + 3)
    backs, how = _looking_back(axis, span - lead).runs, (span, lead, allowed, ROLLING.index(kind))
    call("rolling", axis.start, axis.end, len(out), backs, x, gate, *how, scratch, out)
    return out


def meter_steps(readings: Numbers) -> tuple[Numbers, Times]:
    """How far a meter went from each reading to the next good one, and that one's index."""
    steps, following = 0 * readings, np.arange(len(readings))
    known = np.flatnonzero(~np.isnan(readings))
    call("meter_steps", readings, known, len(known), steps, following)
    return steps, following


def stretches(axis: Axis, p: Packed) -> Stretches:
    room = len(p.runs) + len(axis.breaks)
    found = np.empty((5, room), np.int64)
    count = call("stretches", *axis.addresses, axis.breaks, p.runs, len(p.runs), room, found)
    found = found[:, :count]
    return Stretches(found[0], found[1], found[2], found[3], found[4])


def runs(axis: Axis, condition: Packed) -> Axis:
    """The axis whose elements are the stretches in which the condition holds."""
    first, last, start, end, _ = stretches(axis, condition)
    before, after = np.maximum(first - 1, 0), np.minimum(last + 1, len(axis) - 1)
    seen_start = (condition.at(before) < 0) & (axis.end_at(before) == start)
    seen_end = (condition.at(after) < 0) & (end == axis.start[after])
    return Axis(start, end, whole=seen_start & seen_end)


def time_in(held: Stretches, opens: Times, closes: Times) -> Times:
    """How much of each interval the stretches take up. The intervals rise, and do not overlap."""
    out = np.empty(len(opens), np.int64)
    call("time_in", held.start, held.end, len(held.start), opens, closes, len(out), out)
    return out


def overlapping(axis: Axis, opens: Times, closes: Times) -> Packed:
    """Whether each element overlaps one of the intervals, which rise."""
    first, stop = axis.first_ending_after(opens), axis.start.searchsorted(closes)
    return Packed.of_ranges(len(axis), first, stop, FULLY, -FULLY)


def covering(start: Times, end: Times, opens: Times, closes: Times) -> Indices:
    """For each element the index of the first interval that overlaps it, or -1."""
    out = np.empty(len(start), np.int32)
    start, end, opens, closes = map(np.ascontiguousarray, (start, end, opens, closes))
    call("covering", start, end, len(out), opens, closes, len(opens), out)
    return out
