"""Kernels for the stretches of time in which something holds."""

from __future__ import annotations

from diag.runtime.kernels.declare import Ints, Longs, entry


@entry
def stretches(
    start: Longs,
    end: Longs,
    longer_by: int,
    pace: int,
    breaks: Longs,
    runs: Ints,
    count: int,
    room: int,
    out: Longs,
) -> int:
    """Notes the unbroken stretches in which a truth holds, and counts them.

    `out` has five rows of `room`, for the fields of `scans.Stretches`.
    """
    row = part = run = found = 0
    inside = False
    while run < count:
        if row == breaks[part]:
            part, inside = part + 1, False
        stop, value = min(runs[2 * run], breaks[part]), runs[2 * run + 1]
        if value > 0:
            if not inside:
                out[found], out[4 * room + found] = row, value
                out[2 * room + found] = start[0] + row * pace if pace else start[row]
                found += 1
            at = found - 1
            out[room + at] = stop - 1
            out[3 * room + at] = start[0] + stop * pace if pace else end[stop - 1] + longer_by
            out[4 * room + at] = max(out[4 * room + at], value)
        inside, row = value > 0, stop
        run += stop == runs[2 * run]
    return found


@entry
def time_in(
    start: Longs, end: Longs, n: int, opens: Longs, closes: Longs, intervals: int, out: Longs
) -> int:
    """How much of each interval the stretches take up. Both rise, and do not overlap their like."""
    first = 0
    for each in range(intervals):
        while first < n and end[first] <= opens[each]:
            first += 1
        out[each], i = 0, first
        while i < n and start[i] < closes[each]:
            out[each] += min(end[i], closes[each]) - max(start[i], opens[each])
            i += 1
    return 0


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
