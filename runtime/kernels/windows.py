"""Kernels that look back over a span of time.

Element i stands from `start[i]` to `end[i]`. `breaks` lists the elements that follow a gap, and
ends with their number.
"""

from __future__ import annotations

import numpy as np

from diag.runtime.arrays import SECOND
from diag.runtime.kernels.declare import Bytes, Floats, Ints, Longs, entry, inner
from diag.runtime.kernels.stretches import end_of_run

MEAN, INTEGRAL, EVENTS, MIN, MAX = range(5)
_STRIDE = 128


@inner
def _reach(start: Longs, end: Longs, step: Longs, i: int) -> int:
    """Now, plus what a span may fall short by: a tenth of a step, for clock jitter."""
    return int(min(start[i] + step[i] // 10, end[i] - 1))


@entry
def held(
    start: Longs,
    end: Longs,
    step: Longs,
    breaks: Longs,
    n: int,
    p: Bytes,
    span: int,
    sign: int,
    queue: Longs,
    out: Bytes,
) -> int:
    """The minimum of p over the window; with `sign` -1, the maximum.

    Truths seldom change, so this goes from one run of equal values to the next. The queue holds
    the candidates for the minimum, oldest first: 256 values, then the times until which they count.
    """
    oldest = count = i = part = 0
    after_gap = True
    while i < n:
        stop = i if after_gap else end_of_run(p, i, breaks[part])
        value = 0 if after_gap else sign * p[i]
        while count and queue[(oldest + count - 1) & 255] >= value:
            count -= 1
        queue[(oldest + count) & 255] = value
        queue[256 + ((oldest + count) & 255)] = start[i] if after_gap else end[stop - 1]
        count += 1
        while i < stop:
            low, high, stride = i, stop, 8
            while count > 1 and low < high:
                # Most spans are short, so the search looks nearby first.
                middle, stride = min(low + stride, (low + high) >> 1), min(2 * stride, n)
                if _reach(start, end, step, middle) - span >= queue[256 + oldest]:
                    high = middle
                else:
                    low = middle + 1
            least = sign * queue[oldest]
            for k in range(i, high):
                out[k] = least
            if high < stop:
                oldest, count = (oldest + 1) & 255, count - 1
            i = high
        after_gap = i == breaks[part]
        part += after_gap
    return 0


@entry
def earlier(start: Longs, end: Longs, step: Longs, n: int, span: int, out: Ints) -> int:
    """The index of the element that stood `span` ago, or -1."""
    j = -1
    for low in range(0, n, _STRIDE):
        high, lag = min(low + _STRIDE, n), low - 1 - j
        if j >= 0 and _keeps_lag(start, end, step, low, high, lag, span):
            for i in range(low, high):
                out[i] = i - lag
            j = high - 1 - lag
            continue
        for i in range(low, high):
            then = _reach(start, end, step, i) - span
            while j < i and start[j + 1] <= then:
                j += 1
            out[i] = j if j >= 0 and then < end[j] else -1
    return 0


@inner
def _keeps_lag(
    start: Longs, end: Longs, step: Longs, low: int, high: int, lag: int, span: int
) -> bool:
    """Whether it is surely `lag` elements back for all. Shifts bracket `_reach`, in vectors."""
    slack = 0
    for i in range(low, high):
        then = start[i] - span
        least, most = min(step[i] >> 4, end[i] - 1 - start[i]), step[i] >> 3
        slack |= (then + least - start[i - lag]) | (end[i - lag] - 1 - then - most)
    return slack >= 0


@inner
def _merge(kind: int, a: float, b: float) -> float:
    return min(a, b) if kind == MIN else max(a, b) if kind == MAX else a + b


@inner
def _term(kind: int, x: float, gate: int, length: int, neutral: float) -> float:
    if gate <= 0 or x != x:
        return neutral
    return x * length if kind <= INTEGRAL else x


@entry
def rolling(
    start: Longs,
    end: Longs,
    step: Longs,
    n: int,
    x: Floats,
    gate: Bytes,
    span: int,
    lead: int,
    allowed: float,
    kind: int,
    suffixes: Floats,
    out: Floats,
) -> int:
    """A summary of x over the window, counting only where the gate holds.

    The window closes `lead` after the start of its last element. Sums are kept on two stacks and
    never subtracted from, so one huge reading cannot spoil later windows.
    """
    neutral = np.inf if kind == MIN else -np.inf if kind == MAX else 0.0
    j, pivot, origin, newer = -1, 0, 0, neutral
    # Of the elements strictly between j and i, which lie in the window whole.
    known_between = counted_between = 0
    for i in range(n):
        now, opens = start[i] + lead, _reach(start, end, step, i) + lead - span
        if i > 0 and j < i - 1:
            length, counts = end[i - 1] - start[i - 1], gate[i - 1] > 0 and x[i - 1] == x[i - 1]
            newer = _merge(kind, newer, _term(kind, x[i - 1], gate[i - 1], length, neutral))
            counted_between += length if counts else 0
            known_between += length if counts or gate[i - 1] < 0 else 0
        while j < i and start[j + 1] <= opens:
            j += 1
            length, counts = end[j] - start[j] if j < i else 0, gate[j] > 0 and x[j] == x[j]
            counted_between -= length if counts else 0
            known_between -= length if counts or gate[j] < 0 else 0
        if j + 1 >= pivot:
            total, pivot, origin, newer = neutral, i, j + 1, neutral
            for k in range(i - 1, j, -1):
                total = _merge(kind, total, _term(kind, x[k], gate[k], end[k] - start[k], neutral))
                suffixes[k - origin] = total
        total = _merge(kind, suffixes[j + 1 - origin], newer) if j + 1 < pivot else newer

        known, counted = known_between, counted_between
        opening = now - span if j < 0 else max(now - span, start[j])
        if 0 <= j < i and end[j] > opens:
            inside = end[j] - opening
            counts = gate[j] > 0 and x[j] == x[j]
            known += inside if counts or gate[j] < 0 else 0
            counted += inside if counts else 0
            if kind != EVENTS:
                total = _merge(kind, total, _term(kind, x[j], gate[j], inside, neutral))
        counts = gate[i] > 0 and x[i] == x[i]
        is_known = counts or gate[i] < 0
        known += lead if is_known else 0
        counted += lead if counts else 0
        total = _merge(kind, total, _term(kind, x[i], gate[i], lead, neutral))

        if now - opening - known > allowed * span * (1 + 1e-9) or not (is_known or allowed):
            out[i] = np.nan
        elif kind == MEAN:
            out[i] = total / counted if counted else x[i] if now == opening and counts else np.nan
        elif abs(total) < np.inf and (known or is_known):
            out[i] = total / SECOND if kind == INTEGRAL else total
        else:
            out[i] = np.nan
    return 0
