"""A few thousand rows that stand for the whole log: whole days, spread over it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from diag.dsl.errors import InputError
from diag.runtime.arrays import DAY, HOUR, Numbers, Times
from diag.runtime.readers import OpenLogs
from diag.runtime.readers.log import Column, Log
from diag.runtime.readers.options import ReadOptions
from diag.runtime.recognise.thinning import thinned

_MOST_DAYS = 24
_MOST_ROWS = 3500
_FEWEST_ROWS = 600
_SAMPLED_CELLS = 1_200_000
_FEW_COLUMNS = 64
_CELLS_AT_ONCE = 30_000_000


class Moments:
    """When the sampled rows are."""

    def __init__(self, time: Times, local: Times) -> None:
        self.time = time
        self.hour = local % DAY // HOUR
        new_day = np.append(True, np.diff(local // DAY) != 0)
        self.day_starts, self.day = np.flatnonzero(new_day), np.cumsum(new_day) - 1
        day_ends = np.append(self.day_starts[1:], len(time)) - 1
        self.whole_days = time[day_ends] - time[self.day_starts] >= DAY * 2 // 3
        self.later = np.searchsorted(time, time + HOUR // 2).clip(max=len(time) - 1)
        """The row half an hour on."""
        hours = (time[self.later] - time) / HOUR
        self.hours_to_later = np.where((hours >= 0.5) & (hours <= 2), hours, np.nan)
        self.has_next = np.append(np.diff(time) <= 2 * HOUR, False)


@dataclass(frozen=True, eq=False)
class Trace:
    """A column's sampled values. The other fields are about all the rows that were read."""

    values: Numbers
    unit: str | None
    labels: tuple[str, ...] | None
    least: float
    most: float
    coverage: float
    """The share of the sampled days on which it has a value."""
    entries_per_day: float
    is_sparse: bool
    """Its values stand singly between empty cells, as in a log of changes."""

    @cached_property
    def ordered(self) -> Numbers:
        return np.sort(self.values[~np.isnan(self.values)])

    @cached_property
    def is_whole(self) -> bool:
        return bool((self.ordered == np.rint(self.ordered)).all())


@dataclass(frozen=True)
class Sample:
    moments: Moments
    traces: dict[str, Trace]
    """By column; without those that are empty or cannot be read."""

    @property
    def changes_only(self) -> bool:
        return 4 * sum(trace.is_sparse for trace in self.traces.values()) > len(self.traces)


def take_sample(logs: OpenLogs, names: Sequence[str], options: ReadOptions | None) -> Sample:
    fewer, stride = thinned(logs, options) if options else (logs, 1)
    if stride > 1:
        with suppress(InputError):
            sample = _sample(fewer, names, stride)
            # Where a value is written only now and then, every row counts.
            if not any(trace.is_sparse for trace in sample.traces.values()):
                return sample
    return _sample(logs, names, 1)


def _sample(logs: OpenLogs, names: Sequence[str], stride: int) -> Sample:
    rows = min(_MOST_ROWS, max(_FEWEST_ROWS, _SAMPLED_CELLS // max(len(names), 1)))
    at_once = _FEW_COLUMNS
    if len(names) > _FEW_COLUMNS:
        at_once = max(at_once, _CELLS_AT_ONCE // len(logs.read([]).time))
    moments, traces = None, {}
    for first in range(0, len(names), at_once):
        for log in _readable(logs, names[first : first + at_once]):
            moments = moments or _moments(log, rows)
            places = (np.searchsorted(log.time, moments.time, side="right") - 1).clip(0)
            for name, column in log.columns.items():
                if trace := _trace(column, log.time, places, moments, stride):
                    traces[name] = trace
    return Sample(moments or _moments(logs.read([]), rows), traces)


def _readable(logs: OpenLogs, names: Sequence[str]) -> Iterator[Log]:
    """One column that cannot be read, as with clashing units, must not cost the others."""
    try:
        yield logs.read(names)
    except InputError:
        logs.read([])  # Raises if the columns are not to blame.
        if half := len(names) // 2:
            yield from _readable(logs, names[:half])
            yield from _readable(logs, names[half:])


def _moments(log: Log, most_rows: int) -> Moments:
    time = log.time
    if len(time) > most_rows:
        day = log.clock.to_local(time) // DAY
        days = day[np.append(True, np.diff(day) != 0)]
        count = min(len(days), _MOST_DAYS * most_rows // _MOST_ROWS)
        if len(time) > 24 * len(days):
            time = time[np.isin(day, days[np.linspace(0, len(days) - 1, count).astype(int)])]
            slot = min(count * DAY, int(time[-1] - time[0])) // most_rows + 1
            time = time[np.append(True, np.diff(time // slot) != 0)]
    return Moments(time, log.clock.to_local(time))


def _trace(
    column: Column, time: Times, places: Times, moments: Moments, stride: int
) -> Trace | None:
    values = column.values
    known = np.isfinite(values)
    count = int(np.count_nonzero(known))
    if not count:
        return None
    present, sampled, is_sparse, coverage = values, values[places], False, 1.0
    if count < len(values):
        rows = np.flatnonzero(known)
        present = values[rows]
        written = rows if column.states is None else np.flatnonzero(known | (column.states != 0))
        stretches = 1 + np.count_nonzero(np.diff(written) > 1)
        is_sparse = 2 * len(written) < len(values) and 10 * int(stretches) > len(written)
        before = np.searchsorted(rows, places, side="right") - 1
        fresh = np.diff(before, prepend=-1) > 0
        coverage = float(np.logical_or.reduceat(fresh, moments.day_starts).mean())
        held = np.where(before >= 0, present[before], np.nan)
        sampled = held if is_sparse else np.where(known[places], sampled, np.nan)
    entries = count if column.own_rows is None else np.count_nonzero(column.own_rows)
    per_day = stride * entries * DAY / max(int(time[-1] - time[0]), 1)
    least, most = float(present.min()), float(present.max())
    return Trace(
        sampled, column.unit, column.labels, least, most, coverage, float(per_day), is_sparse
    )
