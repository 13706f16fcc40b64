"""Time axes: the samples, the plant's hours, days, months and years, and runs."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from diag.runtime.arrays import DAY, HOUR, SECOND, Times, address
from diag.runtime.kernels.loader import call
from diag.runtime.time.clock import Clock
from diag.runtime.time.sampling import even_step, local_steps, standing_ends

THURSDAY = 3
"""1970 began on one, three days after a Monday."""
_LONG_STRETCH = 256
_CALENDAR_UNITS: dict[str, Any] = {"day": "D", "month": "M", "year": "Y"}


class Axis:
    """Element i stands from `start[i]` up to `end[i]`. It is never changed once made.

    With an `even_length`, the ends and steps need not be given, and are made only if asked for.
    """

    def __init__(
        self,
        start: Times,
        end: Times | None = None,
        step: Times | None = None,
        whole: NDArray[np.bool_] | None = None,
        even_length: int = 0,
    ) -> None:
        self.start, self.given_end, self.given_step = start, end, step
        self.whole = whole
        """Only runs have this: whether both ends were seen."""
        self.even_length = even_length
        """The length of every element, where all are known to have the same; else 0."""
        self._calendars: dict[tuple[str, Clock], Axis] = {}
        self._rows_within: dict[Axis, tuple[Times, Times]] = {}

    def __len__(self) -> int:
        return len(self.start)

    @cached_property
    def end(self) -> Times:
        return self.start + self.even_length if self.given_end is None else self.given_end

    @cached_property
    def step(self) -> Times:
        """The usual step at each element; only axes that are scanned have it."""
        return np.full(len(self), self.even_length) if self.given_step is None else self.given_step

    def end_at(self, rows: Any) -> Any:
        """As `end[rows]`."""
        return self.start[rows] + self.even_length if self.even_length else self.end[rows]

    def first_ending_after(self, instants: Any) -> Any:
        if self.even_length:
            return self._starting_before(instants - self.even_length + 1)
        return self.end.searchsorted(instants, side="right")

    @classmethod
    def of_samples(
        cls, time: Times, max_gap: int | None = None, end: Times | None = None, shortest: int = 0
    ) -> Axis:
        time = np.ascontiguousarray(time)
        if end is None and (step := even_step(time, shortest)):
            return cls(time, even_length=step)
        steps = local_steps(time)
        return cls(time, standing_ends(time, steps, max_gap) if end is None else end, steps)

    def ending_on_last_day(self, clock: Clock) -> Axis:
        """A last stamp at 23:59:01 must not add a day of one second to the log."""
        midnight = clock.to_instants((clock.to_local(self.start[-1:]) // DAY + 1) * DAY)[0]
        if self.end_at(-1) <= midnight:
            return self
        return Axis(self.start, np.append(self.end[:-1], midnight), self.step)

    def part(self, rows: slice) -> Axis:
        end, step = (None if x is None else x[rows] for x in (self.given_end, self.given_step))
        return Axis(self.start[rows], end, step, None, self.even_length)

    def rows_within(self, periods: Axis) -> tuple[Times, Times]:
        """For each period its first element, and the one after its last."""
        if periods not in self._rows_within:
            stops = self._starting_before(periods.end)
            self._rows_within[periods] = self.first_ending_after(periods.start), stops
        return self._rows_within[periods]

    def _starting_before(self, instants: Any) -> Any:
        """How many elements do."""
        if self.pace:
            return np.minimum(np.maximum(-((self.start[0] - instants) // self.pace), 0), len(self))
        return self.start.searchsorted(instants)

    @cached_property
    def lengths(self) -> Times:
        return self.end - self.start

    @cached_property
    def pace(self) -> int:
        """The `even_length`, if there are no gaps either; else 0."""
        length = self.even_length if len(self) else 0
        return length if length and self.end_at(-1) - self.start[0] == len(self) * length else 0

    @cached_property
    def breaks(self) -> Times:
        """The elements that follow a gap, and then the number of all."""
        if self.pace:
            return np.array([len(self)], np.int64)
        return np.append(np.flatnonzero(self.end[:-1] < self.start[1:]) + 1, len(self))

    @cached_property
    def addresses(self) -> tuple[int, ...]:
        """The first arguments of the kernel `stretches`, which is called very often."""
        ends = self.start if self.even_length else self.end
        return address(self.start), address(ends), self.even_length, self.pace

    @cached_property
    def even_stretches(self) -> Times:
        """The first row and the stop of each long stretch of like elements; then an empty one."""
        found = np.empty((len(self) // _LONG_STRETCH + 1, 2), np.int64)
        times = self.start, self.end, self.step
        found[count := call("even_stretches", *times, len(self), _LONG_STRETCH, found)] = len(self)
        return found[: count + 1]

    @cached_property
    def counted(self) -> Axis:
        """Periods side by side at one a second, so that a span is a count of them."""
        start = np.arange(len(self), dtype=np.int64) * SECOND
        return Axis(start, step=np.zeros_like(start), even_length=SECOND)

    @property
    def at_starts(self) -> Axis:
        """Each element shrunk to its start, so that all weigh the same and none is split."""
        return Axis(self.start, even_length=1)

    def by_clock(self, clock: Clock) -> tuple[Times, Times]:
        """When each of the clock's even stretches begins, and the element after its last."""
        edges = clock.even_stretches(int(self.start[0]), int(self.start[-1]))
        return edges, np.append(self.start.searchsorted(edges[1:]), len(self))

    def calendar(self, period: str, clock: Clock) -> Axis:
        """Every local period from the first sample's to the last one's, those in gaps too."""
        if (period, clock) not in self._calendars:
            self._calendars[period, clock] = self._calendar(period, clock)
        return self._calendars[period, clock]

    def _calendar(self, period: str, clock: Clock) -> Axis:
        if period == "log":
            return Axis(self.start[:1], self.end_at(slice(-1, None)))
        ends = np.array([self.start[0], self.end_at(-1) - 1])
        local = clock.to_local(ends)
        if period == "hour":
            bounds = np.arange(ends[0] - local[0] % HOUR, ends[1] + HOUR + 1, HOUR)
        elif period == "week":
            first, last = (local // DAY + THURSDAY) // 7
            mondays = (np.arange(first, last + 2) * 7 - THURSDAY) * DAY
            bounds = _distinct(clock.to_instants(mondays))
        else:
            unit = _CALENDAR_UNITS[period]
            first, last = local.astype("datetime64[us]").astype(f"M8[{unit}]")
            midnights = (
                np.arange(first, last + np.timedelta64(2, unit))
                .astype("datetime64[us]")
                .astype(np.int64)
            )
            bounds = _distinct(clock.to_instants(midnights))
        return Axis(bounds[:-1], bounds[1:])


def _distinct(rising: Times) -> Times:
    """A zone may skip a whole day."""
    kept: Times = rising[np.append(True, rising[1:] != rising[:-1])]
    return kept
