"""Whether a fault is still there: counted in the chances it had, not in calendar days.

docs/verdict.md defines each course, and gives the reason for each number.
"""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from diag.runtime.arrays import Numbers
from diag.runtime.judge.findings import Course, CourseKind

_FAIR_CHANCE = 0.25
"""Of the time in which it could show on a usual day on which it did."""
_LATEST = 3
_MARGIN_SHARE = 0.5
_WIDEST_MARGIN = 14
_MOST_ISOLATED_DAYS = 2
_SOUND_DAYS_FOR_EACH = 10
_NEW_SPELL_AFTER = 14


def course_of(
    dates: Sequence[date], held: NDArray[np.bool_], chance_time: Numbers, may_be_isolated: bool
) -> Course:
    """For each day of the log: its date, whether the fault held, and for how long it could have."""
    fair = chance_time >= max(_FAIR_CHANCE * _median(chance_time[held].tolist()), 1)
    (days,) = (held | fair).nonzero()
    hits = held[days].nonzero()[0].tolist()
    pauses, quiet = [b - a - 1 for a, b in pairwise(hits)], len(days) - 1 - hits[-1]
    kind = _kind(len(days), hits, max(pauses, default=0), quiet, may_be_isolated)
    spells = [n for n, pause in enumerate(pauses, 1) if pause >= _NEW_SPELL_AFTER]
    first = spells[-1] if kind == "ongoing" and spells else 0
    since = hits[first]
    after = tuple(map(dates.__getitem__, days[hits[-1] + 1 :].tolist()))
    return Course(kind, dates[days[since]], len(hits) - first, len(days) - since, quiet, after)


def _median(values: list[float]) -> float:
    """NumPy's own takes longer than all the rest here."""
    values.sort()
    return (values[(len(values) - 1) // 2] + values[len(values) // 2]) / 2


def _kind(
    chances: int, hits: list[int], longest_pause: int, quiet: int, may_be_isolated: bool
) -> CourseKind:
    rare = len(hits) <= _MOST_ISOLATED_DAYS and chances > _SOUND_DAYS_FOR_EACH * len(hits)
    if may_be_isolated and rare and quiet:
        return "isolated"
    margin = min(_MARGIN_SHARE * longest_pause, _WIDEST_MARGIN)
    if quiet >= _LATEST and quiet > longest_pause + margin:
        return "over"
    lately = sum(hit >= chances - _LATEST for hit in hits[-_LATEST:])
    return "ongoing" if 2 * lately > _LATEST or not longest_pause else "recurring"
