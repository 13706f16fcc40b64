"""Kernels for the stretches of time in which something holds."""

from __future__ import annotations

from diag.runtime.kernels.declare import Ints, Longs, entry


@entry
def stretches(breaks: Longs, runs: Ints, count: int, first: Longs, last: Longs, peak: Longs) -> int:
    """Notes the unbroken stretches in which a truth holds, and counts them."""
    row = part = run = found = 0
    inside = False
    while run < count:
        if row == breaks[part]:
            part, inside = part + 1, False
        stop, value = min(runs[2 * run], breaks[part]), runs[2 * run + 1]
        if value > 0:
            if not inside:
                first[found], peak[found] = row, value
                found += 1
            last[found - 1], peak[found - 1] = stop - 1, max(peak[found - 1], value)
        inside, row = value > 0, stop
        run += stop == runs[2 * run]
    return found


@entry
def covering(
    start: Longs, end: Longs, n: int, opens: Longs, closes: Longs, intervals: int, out: Ints
) -> int:
    """For each element the index of the first interval that overlaps it, or -1."""
    j = 0
    for i in range(n):
        while j < intervals and closes[j] <= start[i]:
            j += 1
        out[i] = j if j < intervals and opens[j] < end[i] else -1
    return 0
