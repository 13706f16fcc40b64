"""Kernels that look back over a span of time.

Element i stands from `start[i]` to `end[i]`; a gap follows it where the next starts later. A
window reaches back to `start[i] + reach[i] - span`, so `reach` holds the allowance for jitter.
"""

from __future__ import annotations

import numpy as np

from diag.runtime.arrays import SECOND, Numbers, Times, Truths
from diag.runtime.kernels.jit import kernel, scan

MEAN, INTEGRAL, EVENTS, MIN, MAX = range(5)


@scan
def held(start: Times, end: Times, reach: Times, p: Truths, span: int, sign: int) -> Truths:
    """The minimum of p over the window; with `sign` -1, the maximum."""
    result = np.empty(len(p), np.int8)
    # Candidates for the minimum, oldest first: each with the time until which it counts.
    values, expiries = np.empty(256, np.int8), np.empty(256, np.int64)
    oldest, count = 0, 0
    for i in range(len(p)):
        if i == 0 or end[i - 1] < start[i]:
            while count and values[(oldest + count - 1) & 255] >= 0:
                count -= 1
            values[(oldest + count) & 255], expiries[(oldest + count) & 255] = 0, start[i]
            count += 1
        value = sign * p[i]
        while count and values[(oldest + count - 1) & 255] >= value:
            count -= 1
        values[(oldest + count) & 255], expiries[(oldest + count) & 255] = value, end[i]
        count += 1
        opening = start[i] + reach[i] - span
        while count > 1 and expiries[oldest] <= opening:
            oldest, count = (oldest + 1) & 255, count - 1
        result[i] = sign * values[oldest]
    return result


@scan
def earlier(start: Times, end: Times, reach: Times, span: int) -> Times:
    """The index of the element that stood `span` ago, or -1."""
    result = np.empty(len(start), np.int64)
    j = -1
    for i in range(len(start)):
        then = start[i] + reach[i] - span
        while j < i and start[j + 1] <= then:
            j += 1
        result[i] = j if j >= 0 and (then < end[j] or j == i) else -1
    return result


@kernel
def _merge(kind: int, a: float, b: float) -> float:
    return min(a, b) if kind == MIN else max(a, b) if kind == MAX else a + b


@scan
def rolling(
    start: Times,
    end: Times,
    reach: Times,
    x: Numbers,
    gate: Truths,
    span: int,
    lead: int,
    allowed: float,
    kind: int,
) -> Numbers:
    """A summary of x over the window, counting only where the gate holds.

    The window closes `lead` after the start of its last element. Sums are kept on two stacks and
    never subtracted from, so one huge reading cannot spoil later windows.
    """
    n = len(x)
    neutral = np.inf if kind == MIN else -np.inf if kind == MAX else 0.0
    terms, suffixes = np.full(n, neutral), np.empty(n)
    known_before, counted_before = np.zeros(n + 1, np.int64), np.zeros(n + 1, np.int64)
    for i in range(n):
        length = end[i] - start[i]
        counts = gate[i] > 0 and not np.isnan(x[i])
        known_before[i + 1] = known_before[i] + (length if counts or gate[i] < 0 else 0)
        counted_before[i + 1] = counted_before[i] + (length if counts else 0)
        if counts:
            terms[i] = x[i] * length if kind in (MEAN, INTEGRAL) else x[i]

    result = np.full(n, np.nan)
    j, pivot, newer = -1, 0, neutral
    for i in range(n):
        now = start[i] + lead
        while j < i and start[j + 1] <= now + reach[i] - span:
            j += 1
        # The elements strictly between j and i lie in the window whole.
        if i > 0:
            newer = _merge(kind, newer, terms[i - 1])
        if j + 1 >= pivot:
            total, pivot, newer = neutral, i, neutral
            for k in range(i - 1, j, -1):
                total = _merge(kind, total, terms[k])
                suffixes[k] = total
        total = _merge(kind, suffixes[j + 1], newer) if j + 1 < pivot else newer
        known = max(known_before[i] - known_before[j + 1], 0)
        counted = max(counted_before[i] - counted_before[j + 1], 0)

        opening = now - span if j < 0 else max(now - span, start[j])
        for k in (j, i):
            if k < 0:
                continue
            inside = max(min(end[k], now) - max(start[k], opening), 0)
            if known_before[k + 1] > known_before[k]:
                known += inside
            if counted_before[k + 1] > counted_before[k]:
                counted += inside
                if kind in (MEAN, INTEGRAL):
                    total += x[k] * inside
                elif k == i or (kind != EVENTS and end[k] > now + reach[i] - span):
                    total = _merge(kind, total, x[k])
            if j == i:
                break

        if allowed == 0 and known_before[i + 1] == known_before[i]:
            continue
        if now - opening - known > allowed * span * (1 + 1e-9):
            continue
        if kind == MEAN:
            if counted:
                result[i] = total / counted
            elif now == opening and gate[i] > 0:
                result[i] = x[i]
        elif np.isfinite(total) and (known or known_before[i + 1] > known_before[i]):
            result[i] = total / SECOND if kind == INTEGRAL else total
    return result
