"""Kernels for the step of a log and the standing of its samples; see ../time/sampling.py."""

from __future__ import annotations

from diag.runtime.kernels.declare import Longs, entry, use_widest_vectors


@entry
def local_steps(time: Longs, n: int, usual: int, shortest_stretch: int, out: Longs) -> int:
    for i in range(n):
        out[i] = usual
    first = 0
    while first < n - 1:
        interval = time[first + 1] - time[first]
        last = first + 1
        while last + 1 < n and abs(time[last + 1] - time[last] - interval) * 5 <= interval:
            last += 1
        if last - first >= shortest_stretch:
            pace = (time[last] - time[first]) // (last - first)
            for i in range(first, last + 1 if abs(pace - usual) * 5 > usual else first):
                out[i] = pace
        first = last
    return 0


@entry
def standing_ends(
    time: Longs, steps: Longs, n: int, gap_in_steps: int, max_gap: int, out: Longs
) -> int:
    for i in range(n - 1):
        longest = gap_in_steps * steps[i] if max_gap < 0 else max(max_gap, steps[i])
        out[i] = time[i + 1] if time[i + 1] - time[i] <= longest else time[i] + steps[i]
    if n:
        out[n - 1] = time[n - 1] + steps[n - 1]
    return 0


@entry
def rank_interval(time: Longs, n: int, interval: int, out: Longs) -> int:
    """Counts the intervals that are shorter, and those that are no longer."""
    shorter = no_longer = 0
    for i in range(n - 1):
        shorter += time[i + 1] - time[i] < interval
        no_longer += time[i + 1] - time[i] <= interval
    out[0], out[1] = shorter, no_longer
    return 0


@entry
def shortest_interval(time: Longs, n: int) -> int:
    use_widest_vectors()
    shortest = time[1] - time[0]
    for i in range(1, n - 1):
        shortest = min(shortest, time[i + 1] - time[i])
    return int(shortest)


@entry
def even_stretches(start: Longs, end: Longs, step: Longs, n: int, least: int, out: Longs) -> int:
    """Notes the first row and the stop of the long stretches without a gap or a change of pace."""
    first = count = 0
    while first < n:
        stop, length = first + 1, end[first] - start[first]
        while stop < n and not (
            (start[stop] ^ end[stop - 1])
            | ((end[stop] - start[stop]) ^ length)
            | (step[stop] ^ step[first])
        ):
            stop += 1
        if stop - first >= least:
            out[2 * count], out[2 * count + 1] = first, stop
            count += 1
        first = stop
    return count
