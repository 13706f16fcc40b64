"""Kernels for what goes round with the day. The rows come in parts, each up to its stop."""

from __future__ import annotations

import numpy as np

from diag.runtime.arrays import DAY, SECOND
from diag.runtime.kernels.declare import Floats, Longs, entry, use_widest_vectors

_RADIANS_A_MICROSECOND = 2 * np.pi / DAY


@entry
def since_midnight(start: Longs, parts: int, stops: Longs, midnights: Longs, out: Floats) -> int:
    """In seconds. No part reaches beyond the second midnight after its own."""
    use_widest_vectors()
    row = 0
    for part in range(parts):
        midnight = midnights[part]
        for i in range(row, stops[part]):
            elapsed = start[i] - midnight
            out[i] = (elapsed - DAY if elapsed >= DAY else elapsed) / SECOND
        row = stops[part]
    return 0


@entry
def daily_wave(
    start: Longs, parts: int, stops: Longs, hours: Longs, terms: Floats, out: Floats
) -> int:
    """A constant plus a cosine and a sine of the earth's turn since the part's hour began.

    Within an hour, a few terms of their series are exact to eight digits.
    """
    row = 0
    for part in range(parts):
        hour, level, even, odd = (
            hours[part],
            terms[3 * part],
            terms[3 * part + 1],
            terms[3 * part + 2],
        )
        for i in range(row, stops[part]):
            turn = (start[i] - hour) * _RADIANS_A_MICROSECOND
            square = turn * turn
            cosine = 1 + square * (-1 / 2 + square * (1 / 24 + square * (-1 / 720)))
            sine = turn * (1 + square * (-1 / 6 + square * (1 / 120 + square * (-1 / 5040))))
            out[i] = min(max(level + even * cosine + odd * sine, -1.0), 1.0)
        row = stops[part]
    return 0
