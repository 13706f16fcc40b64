"""Kernels for the stretches of time in which something holds."""

from __future__ import annotations

import numpy as np

from diag.runtime.arrays import Times, Truths
from diag.runtime.kernels.jit import scan


def stretches(start: Times, end: Times, p: Truths) -> tuple[Times, Times]:
    """The first and last index of each unbroken stretch in which p holds."""
    holding = np.flatnonzero(p > 0)
    breaks = np.flatnonzero((np.diff(holding) > 1) | (end[holding[:-1]] < start[holding[1:]]))
    if not len(holding):
        return holding, holding
    return holding[np.append(0, breaks + 1)], holding[np.append(breaks, -1)]


@scan
def covering(start: Times, end: Times, opens: Times, closes: Times) -> Times:
    """For each element the index of the first interval that overlaps it, or -1."""
    result = np.empty(len(start), np.int64)
    j = 0
    for i in range(len(start)):
        while j < len(opens) and closes[j] <= start[i]:
            j += 1
        result[i] = j if j < len(opens) and opens[j] < end[i] else -1
    return result
