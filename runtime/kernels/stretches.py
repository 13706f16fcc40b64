"""Kernels for the stretches of time in which something holds."""

from __future__ import annotations

from diag.runtime.kernels.declare import Bytes, Ints, Longs, entry, inner
from diag.runtime.kernels.lanes import LANES, lowest_bit, other_than


@inner
def end_of_run(p: Bytes, i: int, stop: int) -> int:
    """The first index after i with another value, or `stop`."""
    value = p[i]
    i += 1
    while i + LANES <= stop:
        differing = other_than(p, i, value)
        if differing != 0:
            return i + lowest_bit(differing)
        i += LANES
    while i < stop and p[i] == value:
        i += 1
    return i


@entry
def stretches(breaks: Longs, n: int, p: Bytes, room: int, first: Longs, last: Longs) -> int:
    """Counts the unbroken stretches in which p holds, and notes as many as there is room for."""
    i = part = count = 0
    inside = False
    while i < n:
        if i == breaks[part]:
            part, inside = part + 1, False
        stop = end_of_run(p, i, breaks[part])
        if p[i] > 0:
            count += not inside
            if count <= room:
                first[count - 1] = first[count - 1] if inside else i
                last[count - 1] = stop - 1
        inside, i = p[i] > 0, stop
    return count


@entry
def paint(first: Longs, stop: Longs, count: int, value: int, out: Bytes) -> int:
    """Sets the ranges, which rise but may overlap, to the value."""
    done = 0
    for each in range(count):
        for i in range(max(first[each], done), stop[each]):
            out[i] = value
        done = max(done, stop[each])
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
