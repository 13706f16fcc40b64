"""Finds a few stamps at either end of a log that lie far from all the others."""

from __future__ import annotations

import numpy as np

from diag.runtime.arrays import DAY, Times

FAR = 30 * DAY
NEAREST = 7 * DAY
"""A single stamp this far off is astray too, if the rest of the log is shorter than that."""
MOST_LONE = 3
_FEWEST_OTHERS = 8
_ROWS_AT_A_GLANCE = 500
_YEARS_AWAY = 3650 * DAY


def sound_span(time: Times, pauses: bool) -> tuple[int, int]:
    """The first and last stamp to believe. `time` rises.

    `pauses` says that months between rows are nothing odd, as between changes or between files.
    """
    if np.diff(time[::_ROWS_AT_A_GLANCE], append=time[-1]).max() <= NEAREST:
        return int(time[0]), int(time[-1])
    steps = np.diff(time)
    leaps = np.flatnonzero(steps > NEAREST).tolist()
    bounds = np.array([0, *(leap + 1 for leap in leaps), len(time)])
    sizes = np.diff(bounds)
    main = int(sizes.argmax())
    if not leaps or sizes[main] < _FEWEST_OTHERS:
        return int(time[0]), int(time[-1])
    span = int(time[bounds[main + 1] - 1] - time[bounds[main]])
    far, nearest = (10 * FAR,) * 2 if pauses else (FAR, span)
    usual = 20 * int(np.median(steps))

    def is_astray(count: int, leap: int) -> bool:
        is_far = leap > max(usual, min(far, nearest) if count == 1 else far)
        return count <= MOST_LONE and is_far

    first, last = 0, len(sizes) - 1
    # A clock that has not been set yet starts decades back, and may run so for a while.
    while first < main and (
        is_astray(sizes[first], steps[leaps[first]])
        or (steps[leaps[first]] > _YEARS_AWAY and sizes[first] * 2 < sizes[main])
    ):
        first += 1
    while last > main and is_astray(sizes[last], steps[leaps[last - 1]]):
        last -= 1
    # Many such stamps are a log that is kept by hand, or seldom.
    if first + len(sizes) - 1 - last > MOST_LONE:
        return int(time[0]), int(time[-1])
    return int(time[bounds[first]]), int(time[bounds[last + 1] - 1])
