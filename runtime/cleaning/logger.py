"""Finds what goes wrong with the logger or the bus, and so with several signals at once."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from diag.runtime.arrays import HOUR, Numbers, Series, address
from diag.runtime.cleaning.entries import FEW, LIVELY, Entries, Mask, Rows, stretches_of
from diag.runtime.kernels.loader import call
from diag.runtime.readings import extremes
from diag.runtime.signals.inputs import SignalData
from diag.runtime.time.axes import Axis

_CHANGES_MISSED = 30
_MISSED_BY_EACH = 5
_SIGNALS_ALIKE = 3
_TURNS = 6
_TIMES_ITS_LONGEST_SILENCE = 5
_SHORTEST_END = 6 * HOUR
_AT_REST = 0.05


def same_number(signals: dict[str, SignalData], suspect: Rows) -> dict[str, Rows]:
    """By signal, those of the `suspect` rows in which most columns show one and the same number.

    The decimal point does not count, since each register has its own.
    """
    written = np.array([_as_written(data, suspect) for data in signals.values()])
    with np.errstate(all="ignore"):
        scale = 10.0 ** np.floor(np.log10(np.abs(written)) + 1e-9)
        digits = np.where(written == 0, 0.0, np.round(written / scale, 7))
    # 3 and 30 are alike by chance; 327.66 and 3276.6 are not.
    digits = np.where(np.round(digits, 2) == digits, written, digits)
    alike = np.array([(digits == row).sum(axis=0) for row in digits])
    present = (~np.isnan(written)).sum(axis=0)
    most = ((alike >= _SIGNALS_ALIKE) & (2 * alike > present)) | ((alike > 1) & (alike == present))
    return {name: suspect[rows] for name, rows in zip(signals, most, strict=True) if rows.any()}


def _as_written(data: SignalData, rows: Rows) -> Numbers:
    unit, values = data.column_unit, data.values[rows]
    return np.round(values / unit.factor - unit.offset if unit else values, 7)


def flickers(switch: Series, rows: Mask) -> Mask:
    """Those stretches of `rows` in which a switch differs from both sides."""
    found = np.zeros(len(rows), np.bool_)
    for first, stop in zip(*stretches_of(rows), strict=True):
        sides = np.append(switch[max(first - 1, 0) : first], switch[stop : stop + 1])
        found[first:stop] = (sides != switch[first]).all()
    return found


def frozen(signals: Sequence[SignalData], samples: Axis) -> tuple[tuple[int, int], ...]:
    """The times in which no signal changes, although several had been changing until then.

    A plant creeps to rest, so the changes die down before it stands. A logger stops all at once.
    """
    numbers = [data.values for data in signals if not data.is_truth and not data.texts]
    if len(numbers) < 2 or len(samples) <= 2 * FEW:
        return ()
    first, last = _standstills(signals, samples)
    long = samples.end_at(last) - samples.start[first] >= HOUR / 2
    if not long.any():
        return ()
    witnesses = [_Witness(x) for x in numbers]
    return tuple(
        (int(samples.start[a + 1]), int(samples.end_at(b)))
        for a, b in zip(first[long].tolist(), last[long].tolist(), strict=True)
        if _stops_at_once(witnesses, samples, a, b)
    )


def _standstills(signals: Sequence[SignalData], samples: Axis) -> tuple[Rows, Rows]:
    """The first and last row of each time in which all signals repeat more than a few times."""
    series = [(np.ascontiguousarray(data.values), data.is_truth) for data in signals]
    lists = ([address(x) for x, is_truth in series if is_truth == kind] for kind in (False, True))
    numbers, switches = (np.array([len(each), *each], np.int64) for each in lists)
    found = np.empty((len(samples) // FEW + 1, 2), np.int64)
    count = call("standstills", numbers, switches, samples.breaks, len(samples.breaks), FEW, found)
    return found[:count, 0], found[:count, 1]


class _Witness:
    def __init__(self, values: Numbers) -> None:
        self.values = values
        self.low, self.high, _ = extremes(values)
        self._turns: bool | None = None

    def rests_at(self, row: int) -> bool:
        """A power or a flow that is off stands still with good reason."""
        value = self.values[row]
        return bool(np.isnan(value) or abs(value) <= _AT_REST * (self.high - self.low))

    def changes(self, rows: slice) -> int:
        return int(np.count_nonzero(np.abs(np.diff(self.values[rows])) > 0))

    @property
    def goes_up_and_down(self) -> bool:
        if self._turns is None:
            steps = np.diff(self.values)
            self._turns = bool(np.diff(steps[np.abs(steps) > 0] > 0).sum() >= _TURNS)
        return self._turns


def _stops_at_once(witnesses: list[_Witness], samples: Axis, first: int, last: int) -> bool:
    """Goes by the hour before, or at the log's beginning by the hour after."""
    time = samples.start

    def beside(span: int, rows: int) -> slice:
        if first >= FEW:
            begin = min(int(np.searchsorted(time, time[first] - span)), first - rows)
            return slice(max(begin, 0), first + 1)
        end = max(int(np.searchsorted(time, time[last] + span)), last + 1 + rows)
        return slice(last + 1, min(end + 1, len(time)))

    near, wide = beside(HOUR, FEW), beside(3 * HOUR, 3 * FEW)
    if near.stop - near.start < 2:
        return False
    active = [each for each in witnesses if not each.rests_at(first)]
    pace = sum(each.changes(near) for each in active) / (time[near.stop - 1] - time[near.start])
    if pace * (time[last] - time[first]) < _CHANGES_MISSED:
        return False
    # One busy signal may just have reached its limit, so a second must have been due as well.
    times_as_long = (time[last] - time[first]) / (time[wide.stop - 1] - time[wide.start])
    moving = [each for each in active if each.changes(wide) * times_as_long >= _MISSED_BY_EACH]
    moving = [each for each in moving if each.changes(wide) > 1]
    return len(moving) > 1 and any(each.goes_up_and_down for each in moving)


def end_of(entries: Entries, samples: Axis, must_move: bool) -> int | None:
    """In a log of changes: the row from which a signal has been silent for far too long."""
    if len(entries) < 2 * LIVELY:
        return None
    x, longest = entries.values, int(np.diff(entries.time).max())
    if not must_move and abs(x[-1]) <= _AT_REST * np.abs(x).max():
        return None
    if samples.start[-1] - entries.time[-1] < max(
        _SHORTEST_END, _TIMES_ITS_LONGEST_SILENCE * longest
    ):
        return None
    return int(np.searchsorted(samples.start, entries.time[-1] + longest, "right"))
