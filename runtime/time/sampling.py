"""The usual step of a log, and how long each sample stands."""

from __future__ import annotations

import numpy as np

from diag.runtime.arrays import SECOND, Times
from diag.runtime.kernels.loader import call

GAP_IN_STEPS = 5
_EVEN_STRETCH = 10
_STEP_OF_A_LONE_SAMPLE = 60 * SECOND
_GUESS_FROM = 1000
_FEWEST_BURSTS = 4
_LONGEST_BURST_PERIOD = 65 * 60 * SECOND


def usual_step(time: Times) -> int:
    """The median interval, or that between bursts of rows."""
    median = _median_step(time)
    return burst_period(time, median) or median


def burst_period(time: Times, median: int) -> int | None:
    """The interval at which rows come in short bursts, such as three in seconds every 10 min."""
    if len(time) < 2 * _FEWEST_BURSTS or time[-1] - time[0] < 2 * median * (len(time) - 1):
        return None
    firsts = np.flatnonzero(np.diff(time) > GAP_IN_STEPS * median) + 1
    if len(firsts) < _FEWEST_BURSTS - 1:
        return None
    starts = time[np.append(0, firsts)]
    periods, lengths = np.diff(starts), time[firsts - 1] - starts[:-1]
    period = int(np.sort(periods)[(len(periods) - 1) // 2])
    is_burst = (np.abs(periods - period) * 3 <= period) & (lengths * 4 <= period)
    rows = np.diff(np.append(0, firsts))
    is_usual = is_burst.mean() >= 0.7 and rows[is_burst].sum() * 2 > len(time)
    return period if is_usual and period <= _LONGEST_BURST_PERIOD else None


def _median_step(time: Times) -> int:
    """The median interval; the shorter one where two share the middle."""
    if len(time) < 2:
        return _STEP_OF_A_LONE_SAMPLE
    time, middle = np.ascontiguousarray(time), (len(time) - 2) // 2
    # Most logs have few distinct intervals, so a guess is usually right and saves the sorting.
    some = np.sort(np.diff(time[len(time) // 3 :][: _GUESS_FROM + 1]))
    guess, rank = int(some[len(some) // 2]), np.empty(2, np.int64)
    call("rank_interval", time, len(time), guess, rank)
    return (
        guess if rank[0] <= middle < rank[1] else int(np.partition(np.diff(time), middle)[middle])
    )


def even_step(time: Times, shortest: int = 0) -> int | None:
    """The interval, if all are exactly alike. It is known that none is below `shortest`."""
    if len(time) < 2 or (step := int(time[1] - time[0])) * (len(time) - 1) != time[-1] - time[0]:
        return None
    return step if step == shortest or shortest_interval(time) == step else None


def shortest_interval(time: Times) -> int:
    """Above 0 if the stamps rise."""
    return call("shortest_interval", np.ascontiguousarray(time), len(time)) if len(time) > 1 else 1


def local_steps(time: Times) -> Times:
    """The step at each sample: the usual one, or that of an even stretch at another pace."""
    time, steps = np.ascontiguousarray(time), np.empty(len(time), np.int64)
    median = _median_step(time)
    period = burst_period(time, median)
    call("local_steps", time, len(time), period or median, _EVEN_STRETCH, steps)
    # The even rows within a long burst are no change of pace.
    return np.maximum(steps, period) if period else steps


def even_paces(time: Times) -> Times:
    """The step of the even stretch in which each sample lies; 0 outside of any."""
    time, steps = np.ascontiguousarray(time), np.empty(len(time), np.int64)
    call("local_steps", time, len(time), 0, _EVEN_STRETCH, steps)
    return steps


def standing_ends(time: Times, steps: Times, max_gap: int | None = None) -> Times:
    """Until when each sample stands: until the next, or for one step before a gap."""
    time, steps, ends = *map(np.ascontiguousarray, (time, steps)), np.empty(len(time), np.int64)
    call(
        "standing_ends",
        time,
        steps,
        len(time),
        GAP_IN_STEPS,
        -1 if max_gap is None else max_gap,
        ends,
    )
    return ends
