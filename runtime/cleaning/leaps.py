"""Finds readings that change faster than their quantity can: `changes at most`."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from diag.runtime.arrays import HOUR, Numbers, Times
from diag.runtime.cleaning.entries import FEW, LIVELY, Entries, Mask, stretches_of
from diag.runtime.readings import large_steps

_SLIGHT = 0.2
"""Of the limit. A leap to exactly a placeholder and back needs no more to be suspect."""
_FLANKS = 0.2
_AT_AN_EDGE = 3
_RAMP_SPANS = 3
_ROUNDING = 1e-9
_MOST_HOURS_A_DAY = 14


@dataclass(frozen=True)
class Pace:
    """A signal changes by at most `amount` in `span`, and in proportion over a longer time."""

    amount: float
    span: float

    def allows(self, time: Times) -> Numbers:
        return self.amount * np.maximum(time / self.span, 1.0) + _ROUNDING


def is_calm(entries: Entries, pace: Pace) -> bool:
    """Settles most sound signals in one pass."""
    return not len(large_steps(entries.values, _SLIGHT * pace.amount))


def spikes(entries: Entries, pace: Pace, after_gap: Mask) -> Mask:
    """A few readings that leap away and back. `after_gap` marks entries that follow none.

    A leap that stays, or dies away gradually, is a true fast change.
    """
    x, found = entries.values, np.zeros(len(entries), np.bool_)
    leaps = large_steps(x, pace.amount)
    allowed = pace.allows(entries.time_at(leaps + 1) - entries.time_at(leaps))
    leaps = leaps[entries.step_from(leaps) > allowed] + 1
    if not len(leaps):
        return found
    # The signal falls into pieces. Each begins with a leap, after a gap, or with the log.
    edges = {0, len(x), *np.flatnonzero(after_gap).tolist()} - set(leaps.tolist())
    cuts = sorted({*edges, *leaps.tolist()})
    lively, index = np.count_nonzero(x[1:] != x[:-1]) >= LIVELY + len(leaps), 0
    while index + 1 < len(cuts):
        first, stop = cuts[index], cuts[index + 1]
        length, back = stop - first, index + 1
        if first in edges or stop in edges:
            if lively and length <= _AT_AN_EDGE and not {first, stop} <= edges:
                other = cuts[index + 2] - stop if first in edges else first - cuts[index - 1]
                found[first:stop] = other > length and (first in edges or not found[first - 1])
        elif not found[first - 1]:
            for later in range(index + 1, min(index + FEW + 1, len(cuts))):
                end = cuts[later]
                if end - first > FEW or end in edges:
                    break
                leap = min(entries.step_from(first - 1), entries.step_from(end - 1))
                if abs(x[end] - x[first - 1]) <= leap / 2:
                    found[first:end], back = _flanks(x, first, end) <= _FLANKS * leap, later
                    break
        index = back
    return found


def _flanks(x: Numbers, first: int, end: int) -> float:
    """How far the readings either side lean towards a peak. A true one has such flanks."""
    towards = np.sign(x[first] - x[first - 1])
    rise = x[first - 1] - x[max(first - 2, 0)]
    fall = x[end] - x[min(end + 1, len(x) - 1)]
    return float(towards * (rise + fall))


def placeholders(entries: Entries, pace: Pace, listed: tuple[float, ...], after_gap: Mask) -> Mask:
    """Stretches at one of the `listed` values that are reached and left by a leap."""
    x, time, found = entries.values, entries.time_at, np.zeros(len(entries), np.bool_)
    lowest, highest = entries.range
    for value in listed:
        if not lowest - 1e-6 <= value <= highest + 1e-6:
            continue
        first, stop = stretches_of((x > value - 1e-6) & (x < value + 1e-6))
        before, after = np.maximum(first - 1, 0), np.minimum(stop, len(x) - 1)
        brief = stop - first <= FEW
        share = np.where(brief, _SLIGHT, 0.5)
        sides = [(before, first), (after, stop - 1)]
        limits = [share * pace.allows(np.abs(time(a) - time(b))) for a, b in sides]
        into, out = (
            np.abs(x[side] - value) > np.minimum(limit, pace.amount)
            for (side, _), limit in zip(sides, limits, strict=True)
        )
        opens, closes = after_gap[first] | (first == 0), after_gap[after] | (stop == len(x))
        # A signal that passes the value on its way up or down has not leapt to it.
        turns = (x[before] - value) * (x[after] - value) > 0
        sure = brief & into & out & turns
        likely = (into | opens) & (out | closes) & (into | out) & (turns | opens | closes | ~brief)
        if (likely & ~sure).any() and _is_lively(x, pace):
            sure = likely
        for begin, end in zip(first[sure], stop[sure], strict=True):
            found[begin:end] = True
    return found


def scale_ends(entries: Entries, pace: Pace) -> Mask:
    """Stretches at one value far beyond all others, reached faster than the quantity can change."""
    x, found = entries.values, np.zeros(len(entries), np.bool_)
    lowest, highest = entries.range
    if highest - lowest <= pace.amount:
        return found
    for value in (lowest, highest):
        stretch, steep = x == value, False
        if np.count_nonzero(stretch) < 2:
            continue
        if value > lowest and _keeps_hours(entries.time_at(np.flatnonzero(stretch))):
            continue
        for first, stop in zip(*stretches_of(stretch), strict=True):
            if stop - first > 1:
                down, up = _ramp(entries, pace, first, -1), _ramp(entries, pace, stop - 1, 1)
                stretch[first - max(down, 1) + 1 : stop + max(up, 1) - 1] = True
                steep |= bool(down or up)
        if not steep:
            continue
        others = x[~stretch]
        if np.abs(others - value).min() > pace.amount and _is_lively(others, pace):
            found |= stretch
    return found


def _keeps_hours(time: Times) -> bool:
    """Whether it comes at the same hours on several days, as a collector boils in the sun.

    A broken wire keeps no hours.
    """
    hours = time // HOUR
    days_by_hour = np.bincount(hours[np.append(True, hours[1:] > hours[:-1])] % 24)
    met = np.count_nonzero(days_by_hour)
    return bool(met <= _MOST_HOURS_A_DAY and 2 * np.count_nonzero(days_by_hour > 1) > met)


def _ramp(entries: Entries, pace: Pace, edge: int, direction: int) -> int:
    """How many entries away the signal is back from an impossibly steep slope; else 0.

    A controller that smooths its readings takes a while to reach the end of the scale.
    """
    x, time, reach = entries.values, entries.time_at, 0
    at, distance = edge + direction, 0.0
    while 0 <= at < len(x) and abs(x[at] - x[edge]) > distance:
        elapsed, gained = abs(time(at) - time(edge)), abs(x[at] - x[edge]) - distance
        is_first = at == edge + direction
        # It ends where the slope is an ordinary one again.
        slight = _SLIGHT * pace.amount * abs(time(at) - time(at - direction)) / pace.span
        if not is_first and (elapsed > _RAMP_SPANS * pace.span or gained <= slight):
            break
        distance += gained
        if reach or distance > min(pace.allows(elapsed), _RAMP_SPANS * pace.amount):
            reach = abs(at - edge)
        at += direction
    return reach


def _is_lively(values: Numbers, pace: Pace) -> bool:
    """Whether it otherwise moves as a measurement does: up and down, in small steps."""
    steps = np.diff(values)
    small = steps[np.abs(steps) <= pace.amount / 2]
    return bool((small > 0).any() and (small < 0).any() and np.count_nonzero(small) >= LIVELY)
