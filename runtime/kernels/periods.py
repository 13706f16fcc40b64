"""Kernels that sum a series up over periods. An element that crosses a boundary is split there."""

from __future__ import annotations

import numpy as np

from diag.runtime.arrays import SECOND, Numbers, Times, Truths
from diag.runtime.kernels.jit import scan

MEAN, INTEGRAL, WEIGHT, SUM, MIN, MAX, FIRST, LAST = range(8)


@scan
def summarise(
    start: Times, end: Times, x: Numbers, gate: Truths, opens: Times, closes: Times, kind: int
) -> Numbers:
    """Sums are 0 where the gate never held, and unknown only where nothing was known at all."""
    result = np.full(len(opens), np.nan)
    i = 0
    for period in range(len(opens)):
        opening, closing = opens[period], closes[period]
        while i < len(x) and end[i] <= opening:
            i += 1
        seen, time, total, pick = False, 0, 0.0, np.nan
        for k in range(i, len(x)):
            if start[k] >= closing:
                break
            value = x[k]
            if np.isnan(value) or gate[k] == 0:
                continue
            seen = True
            if gate[k] < 0:
                continue
            if kind <= SUM:
                inside = min(end[k], closing) - max(start[k], opening)
                time += inside
                total += value if kind == SUM else value * inside
            elif (
                np.isnan(pick)
                or kind == LAST
                or (kind == MIN and value < pick)
                or (kind == MAX and value > pick)
            ):
                pick = value
        if kind > SUM:
            result[period] = pick
        elif kind == MEAN:
            result[period] = total / time if time else np.nan
        elif seen:
            result[period] = total if kind == SUM else (time if kind == WEIGHT else total) / SECOND
    return result


@scan
def tally(
    start: Times, end: Times, p: Truths, gate: Truths, opens: Times, closes: Times, timed: bool
) -> Numbers:
    """For how many seconds p and the gate hold, or else at how many elements that start within."""
    result = np.full(len(opens), np.nan)
    i = 0
    for period in range(len(opens)):
        opening, closing = opens[period], closes[period]
        while i < len(p) and end[i] <= opening:
            i += 1
        seen, total = False, 0
        for k in range(i, len(p)):
            if start[k] >= closing:
                break
            seen |= p[k] != 0 and gate[k] != 0
            if p[k] > 0 and gate[k] > 0:
                if timed:
                    total += min(end[k], closing) - max(start[k], opening)
                elif start[k] >= opening:
                    total += 1
        if seen:
            result[period] = total / SECOND if timed else total
    return result


def median(
    start: Times, end: Times, x: Numbers, gate: Truths, opens: Times, closes: Times
) -> Numbers:
    """The lowest value that x does not exceed for at least half of the time."""
    order = np.flatnonzero((gate > 0) & ~np.isnan(x))
    start, end, x = start[order], end[order], x[order]
    firsts, lasts = np.searchsorted(end, opens, side="right"), np.searchsorted(start, closes)
    result = np.full(len(opens), np.nan)
    for period in np.flatnonzero(lasts > firsts):
        by_size = firsts[period] + np.argsort(x[firsts[period] : lasts[period]])
        inside = np.minimum(end[by_size], closes[period]) - np.maximum(
            start[by_size], opens[period]
        )
        time = np.cumsum(inside)
        result[period] = x[by_size[np.searchsorted(2 * time, time[-1])]]
    return result


@scan
def meter_steps(x: Numbers) -> tuple[Numbers, Times]:
    """How far a meter went from each reading to the next good one, and that one's index."""
    steps, following = np.full(len(x), np.nan), np.arange(len(x))
    readings = np.flatnonzero(~np.isnan(x))
    for index in readings:
        steps[index] = 0.0
    at, n = 0, 1
    while n < len(readings):
        before, value = x[readings[at]], x[readings[n]]
        after = n + 1
        while value < before and after < len(readings) and x[readings[after]] == value:
            after += 1
        if after < len(readings):
            later = x[readings[after]]
            # The meter goes on from where it was, so the readings in between were wrong.
            if later >= before and (value < before or (value > later and before > 0)):
                n = after
                continue
        if value >= before:
            steps[readings[at]] = value - before
        elif 0 <= value < before / 2:
            steps[readings[at]] = value
        following[readings[at]] = readings[n]
        at, n = n, n + 1
    return steps, following
