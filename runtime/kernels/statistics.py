"""Kernels for percentiles and moments over a row of windows.

Window k holds the elements `lows[k]` up to `highs[k]`, and both only ever rise with k. An element
weighs as much as it overlaps the time from `opens[k]` to `closes[k]`, so only the first and the
last can count in part. One that must not count has x set to NaN.
"""

from __future__ import annotations

import numpy as np

from diag.compiler.ir.instructions import CLOSES, FIRSTS, OPENS, PERIODS, STOPS
from diag.runtime.kernels.declare import Floats, Ints, Longs, entry, inner, longs_at
from diag.runtime.kernels.tables import end_of, start_of

MOMENTS = 6
"""Weight, the means of x and y, and the sums of xx, xy and yy about those means."""


@inner
def _add(tree: Longs, n: int, rank: int, weight: int) -> None:
    """`tree` is a Fenwick tree of the weight at each rank."""
    place = rank + 1
    while place <= n:
        tree[place] += weight
        place += place & -place


@inner
def _rank_reaching(tree: Longs, n: int, weight: float) -> int:
    place, stride = 0, 1
    while 2 * stride <= n:
        stride *= 2
    while stride:
        if place + stride <= n and tree[place + stride] < weight:
            place += stride
            weight -= tree[place]
        stride >>= 1
    return place


@entry
def rolling_rank(
    start: Longs,
    end: Longs,
    ranks: Longs,
    n: int,
    lows: Longs,
    highs: Longs,
    opens: Longs,
    windows: int,
    share: float,
    tree: Longs,
    out: Longs,
) -> int:
    """The lowest rank that is not exceeded for `share` of each window; -1 where it is empty.

    Here no element is NaN, and none reaches past the end of its window.
    """
    low = high = total = 0
    for k in range(windows):
        while high < highs[k]:
            _add(tree, n, ranks[high], end[high] - start[high])
            total += end[high] - start[high]
            high += 1
        while low < min(lows[k], high):
            _add(tree, n, ranks[low], start[low] - end[low])
            total -= end[low] - start[low]
            low += 1
        out[k] = -1
        if low < high:
            outside = max(opens[k] - start[low], 0)
            _add(tree, n, ranks[low], -outside)
            out[k] = _rank_reaching(tree, n, max(share * (total - outside) * (1 - 1e-12), 0.5))
            _add(tree, n, ranks[low], outside)
    return 0


@inner
def _include(
    into: Floats, at: int, w: float, x: float, y: float, xx: float, xy: float, yy: float
) -> None:
    """Merges moments as Chan does, which stays exact however far the values lie from zero."""
    if w <= 0 or x != x:
        return
    own = into[at]
    share, dx, dy = w / (own + w), x - into[at + 1], y - into[at + 2]
    into[at] = own + w
    into[at + 1] += dx * share
    into[at + 2] += dy * share
    into[at + 3] += xx + dx * dx * own * share
    into[at + 4] += xy + dx * dy * own * share
    into[at + 5] += yy + dy * dy * own * share


@inner
def _merge(into: Floats, at: int, other: Floats, k: int) -> None:
    w, x, y = other[k], other[k + 1], other[k + 2]
    _include(into, at, w, x, y, other[k + 3], other[k + 4], other[k + 5])


@inner
def _clear(moments: Floats, at: int) -> None:
    for k in range(at, at + MOMENTS):
        moments[k] = 0.0


@entry
def moments(
    start: Longs,
    end: Longs,
    x: Floats,
    y: Floats,
    lows: Longs,
    highs: Longs,
    opens: Longs,
    closes: Longs,
    windows: int,
    suffixes: Floats,
    newer: Floats,
    out: Floats,
) -> int:
    """The moments of each window. As in `windows.rolling`, two stacks spare all subtraction.

    The stacks hold the inner elements: `suffixes` those from `origin` to `pivot`, summed from the
    right, and `newer` those from `pivot` to `taken`.
    """
    origin = pivot = taken = 0
    for k in range(windows):
        first, last, at = lows[k], highs[k] - 1, k * MOMENTS
        _clear(out, at)
        if first + 1 < last:
            if first + 1 >= pivot:
                origin, pivot, taken = first + 1, last, last
                _clear(newer, 0)
                _clear(suffixes, (pivot - origin) * MOMENTS)
                for i in range(pivot - 1, origin - 1, -1):
                    here = (i - origin) * MOMENTS
                    _clear(suffixes, here)
                    _merge(suffixes, here, suffixes, here + MOMENTS)
                    _include(suffixes, here, np.float64(end[i] - start[i]), x[i], y[i], 0, 0, 0)
            while taken < last:
                length = np.float64(end[taken] - start[taken])
                _include(newer, 0, length, x[taken], y[taken], 0, 0, 0)
                taken += 1
            _merge(out, at, suffixes, (first + 1 - origin) * MOMENTS)
            _merge(out, at, newer, 0)
        for i in range(first, last + 1, max(last - first, 1)):
            inside = np.float64(min(end[i], closes[k]) - max(start[i], opens[k]))
            _include(out, at, inside, x[i], y[i], 0, 0, 0)
    return 0


@entry
def moments_of_periods(frame: Longs, x: Floats, y: Floats, gate: Ints, out: Floats) -> int:
    """The moments of each period of the frame, where the gate holds and x and y are known.

    A first pass takes them about the first values, and a second about the means that it found.
    """
    firsts, stops, run = longs_at(frame[FIRSTS]), longs_at(frame[STOPS]), 0
    for period in range(frame[PERIODS]):
        opens, closes = longs_at(frame[OPENS])[period], longs_at(frame[CLOSES])[period]
        first_run, mean_x, mean_y = run, np.nan, np.nan
        weight = xx = xy = yy = 0.0
        for _ in range(2):
            row, run = firsts[period], first_run
            weight = sum_x = sum_y = xx = xy = yy = 0.0
            while row < stops[period]:
                while gate[run] <= row:
                    run += 2
                stop = min(gate[run], stops[period])
                for i in range(row, stop if gate[run + 1] > 0 else row):
                    if x[i] != x[i] or y[i] != y[i]:
                        continue
                    if mean_x != mean_x:
                        mean_x, mean_y = x[i], y[i]
                    w = float(min(end_of(frame, i), closes) - max(start_of(frame, i), opens))
                    dx, dy = x[i] - mean_x, y[i] - mean_y
                    weight, sum_x, sum_y = weight + w, sum_x + w * dx, sum_y + w * dy
                    xx, xy, yy = xx + w * dx * dx, xy + w * dx * dy, yy + w * dy * dy
                row = stop
            mean_x, mean_y = mean_x + sum_x / weight, mean_y + sum_y / weight
        at = period * MOMENTS
        out[at], out[at + 1], out[at + 2] = weight, mean_x, mean_y
        out[at + 3], out[at + 4], out[at + 5] = xx, xy, yy
    return 0
