"""Kernels that carry a state forward. Before the log and after a gap the state is unknown."""

from __future__ import annotations

import numpy as np

from diag.runtime.arrays import SECOND, Numbers, Times, Truths
from diag.runtime.kernels.jit import scan

_FULLY = 127


@scan
def since(start: Times, end: Times, p: Truths, q: Truths) -> Truths:
    result = np.empty(len(p), np.int8)
    for i in range(len(p)):
        before = result[i - 1] if i > 0 and end[i - 1] >= start[i] else 0
        result[i] = max(q[i], min(p[i], before))
    return result


@scan
def started(start: Times, end: Times, p: Truths) -> Truths:
    result = np.empty(len(p), np.int8)
    for i in range(len(p)):
        before = p[i - 1] if i > 0 and end[i - 1] >= start[i] else 0
        result[i] = min(np.sign(p[i]), -np.sign(before)) * _FULLY
    return result


@scan
def last_held(start: Times, end: Times, p: Truths) -> Times:
    """The index at which p last held, or -1 where it may have held unseen since."""
    result = np.empty(len(p), np.int64)
    last = -1
    for i in range(len(p)):
        if p[i] > 0:
            last = i
        elif p[i] == 0 or (i > 0 and end[i - 1] < start[i]):
            last = -1
        result[i] = last
    return result


def time_since(start: Times, end: Times, last: Times) -> Numbers:
    """Seconds from the end of the element at `last`; nothing while that one still stands."""
    return np.where(last < 0, np.nan, np.maximum(start - end[last], 0) / SECOND)
