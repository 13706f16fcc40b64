"""Calls the scanning kernels, with room for their results."""

from __future__ import annotations

import numpy as np

from diag.compiler.ir.graph import FULLY
from diag.runtime.arrays import Indices, Numbers, Times, Truths
from diag.runtime.kernels.loader import call
from diag.runtime.time.axes import Axis

ROLLING = ("mean", "integral", "events", "min", "max")
_USUAL_STRETCHES = 4096


def held(axis: Axis, p: Truths, span: int, sign: int) -> Truths:
    out, queue = np.empty(len(axis), np.int8), np.empty(512, np.int64)
    call("held", axis.start, axis.end, axis.step, axis.breaks, len(out), p, span, sign, queue, out)
    return out


def earlier(axis: Axis, span: int) -> Indices:
    out = np.empty(len(axis), np.int32)
    call("earlier", axis.start, axis.end, axis.step, len(out), span, out)
    return out


def rolling(
    axis: Axis, x: Numbers, gate: Truths, span: int, lead: int, allowed: float, kind: str
) -> Numbers:
    out, suffixes = np.empty(len(axis)), np.empty(len(axis))
    how = span, lead, allowed, ROLLING.index(kind)
    call("rolling", axis.start, axis.end, axis.step, len(out), x, gate, *how, suffixes, out)
    return out


def since(axis: Axis, p: Truths, q: Truths) -> Truths:
    out = np.empty(len(axis), np.int8)
    call("since", axis.breaks, len(out), p, q, out)
    return out


def started(axis: Axis, p: Truths) -> Truths:
    out = np.empty(len(axis), np.int8)
    call("started", axis.breaks, len(out), p, out)
    return out


def last_held(axis: Axis, p: Truths) -> Indices:
    out = np.empty(len(axis), np.int32)
    call("last_held", axis.breaks, len(out), p, out)
    return out


def time_since(axis: Axis, last: Indices) -> Numbers:
    out = np.empty(len(axis))
    call("time_since", axis.start, axis.end, len(out), last, out)
    return out


def meter_steps(readings: Numbers) -> tuple[Numbers, Times]:
    """How far a meter went from each reading to the next good one, and that one's index."""
    steps, following = 0 * readings, np.arange(len(readings))
    known = np.flatnonzero(~np.isnan(readings))
    call("meter_steps", readings, known, len(known), steps, following)
    return steps, following


def stretches(axis: Axis, p: Truths, room: int = _USUAL_STRETCHES) -> tuple[Times, Times]:
    """The first and last index of each unbroken stretch in which p holds."""
    first, last = np.empty(room, np.int64), np.empty(room, np.int64)
    count = call("stretches", axis.breaks, len(axis), p, room, first, last)
    if count > room:
        return stretches(axis, p, count)
    return first[:count].copy(), last[:count].copy()


def runs(axis: Axis, condition: Truths) -> Axis:
    """The axis whose elements are the stretches in which the condition holds."""
    first, last = stretches(axis, condition)
    before, after = np.maximum(first - 1, 0), np.minimum(last + 1, len(axis) - 1)
    seen_start = (condition[before] < 0) & (axis.end[before] == axis.start[first])
    seen_end = (condition[after] < 0) & (axis.end[last] == axis.start[after])
    return Axis(axis.start[first], axis.end[last], whole=seen_start & seen_end)


def time_in(axis: Axis, first: Times, last: Times, opens: Times, closes: Times) -> Numbers:
    """For each interval, the microseconds that those stretches of the axis take up."""
    if not len(first):
        return np.zeros(len(opens))
    start, end = axis.start[first], axis.end[last]
    so_far = np.cumsum(end - start)
    instants = np.concatenate([opens, closes])
    latest = np.maximum(start.searchsorted(instants) - 1, 0)
    until = so_far[latest] - (end[latest] - np.maximum(instants, start[0])).clip(0)
    time: Numbers = (until[len(opens) :] - until[: len(opens)]).astype(np.float64)
    return time


def overlapping(axis: Axis, opens: Times, closes: Times) -> Truths:
    """Whether each element overlaps one of the intervals, which rise."""
    first, stop = (
        np.searchsorted(axis.end, opens, side="right"),
        np.searchsorted(axis.start, closes),
    )
    out = np.full(len(axis), -FULLY, np.int8)
    call("paint", first, stop, len(first), FULLY, out)
    return out


def covering(start: Times, end: Times, opens: Times, closes: Times) -> Indices:
    """For each element the index of the first interval that overlaps it, or -1."""
    out = np.empty(len(start), np.int32)
    start, end, opens, closes = map(np.ascontiguousarray, (start, end, opens, closes))
    call("covering", start, end, len(out), opens, closes, len(opens), out)
    return out
