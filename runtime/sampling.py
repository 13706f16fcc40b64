"""The usual step of a log, and how long each sample stands."""

from __future__ import annotations

import numpy as np

from diag.runtime.arrays import SECOND, Times
from diag.runtime.kernels.jit import scan

GAP_IN_STEPS = 5
_EVEN_STRETCH = 10
_STEP_OF_A_LONE_SAMPLE = 60 * SECOND


def usual_step(time: Times) -> int:
    """The median interval; the shorter one where two share the middle."""
    intervals = np.diff(time)
    if not len(intervals):
        return _STEP_OF_A_LONE_SAMPLE
    middle = (len(intervals) - 1) // 2
    guess = intervals[middle]
    if np.count_nonzero(intervals == guess) * 2 > len(intervals):
        return int(guess)
    return int(np.partition(intervals, middle)[middle])


def local_steps(time: Times) -> Times:
    """The step at each sample: the usual one, or that of an even stretch at another pace."""
    return _local_steps(time, usual_step(time))


def standing_ends(time: Times, steps: Times, max_gap: int | None = None) -> Times:
    """Until when each sample stands: until the next, or for one step before a gap."""
    return _standing_ends(time, steps, -1 if max_gap is None else max_gap)


@scan
def _local_steps(time: Times, usual: int) -> Times:
    steps = np.full(len(time), usual, np.int64)
    first = 0
    while first < len(time) - 1:
        interval = time[first + 1] - time[first]
        last = first + 1
        while last + 1 < len(time) and abs(time[last + 1] - time[last] - interval) * 5 <= interval:
            last += 1
        pace = (time[last] - time[first]) // (last - first)
        if last - first >= _EVEN_STRETCH and abs(pace - usual) * 5 > usual:
            steps[first : last + 1] = pace
        first = last
    return steps


@scan
def _standing_ends(time: Times, steps: Times, max_gap: int) -> Times:
    ends = np.empty(len(time), np.int64)
    for i in range(len(time)):
        ends[i] = time[i] + steps[i]
        if i + 1 < len(time):
            longest = GAP_IN_STEPS * steps[i] if max_gap < 0 else max_gap
            if time[i + 1] - time[i] <= longest or time[i + 1] < ends[i]:
                ends[i] = time[i + 1]
    return ends
