"""Quick looks over all the readings of a signal."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from diag.runtime.arrays import Numbers, Times, Truths
from diag.runtime.kernels.loader import call

_ROOM_FOR_EXTREMES = 512
_USUAL_STEPS = 1 << 14


class Extremes(NamedTuple):
    """NaN where no value is known."""

    least: float
    most: float
    unknown: int
    """How many values are."""


def extremes(values: Numbers) -> Extremes:
    found = np.empty(_ROOM_FOR_EXTREMES)
    unknown = call(
        "extremes", np.ascontiguousarray(values, np.float64), len(values), len(found), found
    )
    least, most = found[:2].tolist() if unknown < len(values) else (np.nan, np.nan)
    return Extremes(least, most, unknown)


def switched(values: Numbers, above: float, lowest: float, highest: float) -> Truths:
    """On above the limit, and unknown outside the range."""
    out = np.empty(len(values), np.int8)
    call("switched", np.ascontiguousarray(values), len(out), above, lowest, highest, out)
    return out


def large_steps(values: Numbers, limit: float, room: int = _USUAL_STEPS) -> Times:
    """The places from which the next value is further away than the limit."""
    places = np.empty(room + 1, np.int64)
    count = call("large_steps", np.ascontiguousarray(values), len(values), limit, room, places)
    return large_steps(values, limit, count) if count > room else places[:count]
