"""Tells rows that are written when a value changes from rows that are written by the clock."""

from __future__ import annotations

import numpy as np

from diag.runtime.arrays import Times
from diag.runtime.time.sampling import GAP_IN_STEPS, burst_period, even_step

ROWS_TO_SHOW_A_RHYTHM = 4
_NEXT_TO_NO_REPEATS = 0.1
# Restarts and changes of an attribute repeat a value; a clock repeats it far more often.
_SOME_REPEATS = 0.6


def comes_on_change(time: Times, repeats: float) -> bool:
    """`repeats` is the share of rows that have the value of the row before."""
    if repeats > _SOME_REPEATS or len(time) < ROWS_TO_SHOW_A_RHYTHM:
        return False
    if even_step(np.ascontiguousarray(time)):
        return False
    steps = np.diff(time)
    # One step may follow another, as long as each is kept up for a while.
    if (np.abs(np.diff(steps)) * 5 <= steps[1:]).mean() >= 0.5:
        return False
    short, middle, long = np.quantile(steps, [0.1, 0.5, 0.9], method="lower")
    is_even = (np.abs(steps - np.median(steps)) * 5 <= np.median(steps)).mean() >= 0.5
    if repeats < _NEXT_TO_NO_REPEATS and not is_even:
        return True
    if len(steps) < 8 or burst_period(time, int(middle)):
        return False
    if is_even:
        # Such as a defrost that always takes five minutes, with hours in between.
        return bool((steps > GAP_IN_STEPS * middle).mean() >= 0.25)
    return bool(long >= 2.5 * middle or long >= 8 * short)
