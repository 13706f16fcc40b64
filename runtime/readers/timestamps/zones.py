"""Turns stamps into instants: offsets, daylight saving, and clocks that never switch."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from diag.dsl.errors import error_in
from diag.dsl.messages import Message
from diag.runtime.arrays import DAY, HOUR, Times
from diag.runtime.readers.options import ReadOptions
from diag.runtime.readers.problems import Notes
from diag.runtime.readers.timestamps.parse import NO_OFFSET
from diag.runtime.time.clock import Clock, parse_zone
from diag.runtime.time.sampling import shortest_interval


@dataclass(frozen=True, eq=False)
class Written:
    """The readable stamps of one signal's rows in one table, oldest first."""

    file: str
    values: Times
    offsets: Times | None
    shown_in: str | None
    """Set where `values` are instants already."""
    declared: str | None
    """The zone that the file's header names."""
    start: int | None = None
    """The stamp from which all were counted. Daylight saving does not change a count."""
    shortest: int = 0
    """Above 0 where each of `values` is known to be at least so much later than the last."""

    @cached_property
    def span(self) -> tuple[int, int]:
        values = self.values
        return (int(values[0]), int(values[-1])) if self.shortest else _span(values)

    @property
    def is_local(self) -> bool:
        if self.shown_in is not None:
            return False
        return self.offsets is None or bool((self.offsets == NO_OFFSET).any())


class Zones:
    """Settles the clock for all tables together."""

    def __init__(
        self,
        stamps: Sequence[Written],
        options: ReadOptions,
        stored: Clock | None,
        never_switches: bool,
        notes: Notes,
    ) -> None:
        self._options = options
        self._span = (
            min(written.span[0] for written in stamps),
            max(written.span[1] for written in stamps),
        )
        self._clocks: dict[str, Clock] = {}
        self.clock = self._plant_clock(stamps, stored)
        self.never_switches = never_switches
        if options.daylight_saving is not None:
            self.never_switches = not options.daylight_saving
        local = [written for written in stamps if written.is_local]
        if local and options.daylight_saving is None and not never_switches:
            self._look_for_switches(local, notes)
        for written in local:
            if self.clock.known and not (self._zone_of(written) or options.timezone):
                self._borrow_zone(written, notes)

    def instants(self, written: Written) -> Times:
        if written.shown_in is not None:
            return written.values
        if written.offsets is None and written.start is not None:
            began = self._localise(np.array([written.start]), self._clock_of(written))
            return written.values + (int(began[0]) - written.start)
        if written.offsets is None:
            return self._localise(written.values, self._clock_of(written))
        bare = written.offsets == NO_OFFSET
        instants = written.values - np.where(bare, 0, written.offsets)
        if bare.any():
            instants[bare] = self._localise(written.values[bare], self._clock_of(written))
        return instants

    def shortest(self, written: Written, instants: Times) -> int:
        """No interval between these instants of `written` is shorter. Above 0 if they rise."""
        keeps_order = written.shown_in is not None or (
            written.offsets is None and not len(self._clock_of(written).changes)
        )
        return written.shortest if written.shortest and keeps_order else shortest_interval(instants)

    def _named(self, zone: str) -> Clock:
        if zone not in self._clocks:
            self._clocks[zone] = Clock.of_zone(parse_zone(zone), *self._span)
        return self._clocks[zone]

    def _zone_of(self, written: Written) -> str | None:
        return self._options.stamp_zone or written.declared

    def _clock_of(self, written: Written) -> Clock:
        zone = self._zone_of(written)
        return self._named(zone) if zone else self.clock

    def _plant_clock(self, stamps: Sequence[Written], stored: Clock | None) -> Clock:
        shown = [written.shown_in for written in stamps if written.shown_in]
        zones = [self._options.timezone, stored.name if stored else None]
        if not (stored and stored.known):
            zones += [*map(self._zone_of, stamps), *(zone for zone in shown if zone != "UTC")]
        if zone := next(filter(None, zones), None):
            return self._named(zone)
        if clock := _clock_of_offsets(stamps, stored):
            return clock
        return self._named("UTC") if shown else Clock.unknown()

    def _borrow_zone(self, written: Written, notes: Notes) -> None:
        hint = Message(
            "name_plant_zone",
            'Name the plant\'s zone in the plant file, such as `timezone = "Europe/Berlin"`.',
        )
        if not self.clock.offsets.any():
            message = Message(
                "stamps_lack_zone", "These stamps name no time zone, but others are in UTC."
            )
            raise error_in(written.file, message, hint)
        message = Message(
            "stamp_zone_assumed", "These stamps name no time zone; took that of the other stamps."
        )
        notes.add(written.file, None, message)

    def _look_for_switches(self, stamps: Sequence[Written], notes: Notes) -> None:
        verdicts = [
            (_ran_through(written.values, int(change), int(before), int(after)), written.file)
            for written in stamps
            if written.start is None
            for clock in [self._clock_of(written)]
            for change, before, after in _changes_within(clock, written.span)
        ]
        unswitched = [file for verdict, file in verdicts if verdict]
        if unswitched and not any(verdict is False for verdict, _ in verdicts):
            self.never_switches = True
            message = Message(
                "clock_ignores_daylight_saving",
                "The log's clock runs straight through a change of daylight saving, so all "
                "stamps were read as standard time.",
            )
            notes.add(unswitched[0], None, message)

    def _localise(self, local: Times, clock: Clock) -> Times:
        if not len(clock.changes):
            return local - int(clock.offsets[0]) if clock.offsets[0] else local
        if self.never_switches and clock.name:
            return local - int(clock.offsets.min())
        instants = clock.to_instants(local)
        for change, before, after in _changes_within(clock, _span(local)):
            doubled = np.flatnonzero((local >= change + after) & (local < change + before))
            if len(doubled):
                instants[doubled[_second_pass(local, doubled)]] += before - after
        return instants


def _span(local: Times) -> tuple[int, int]:
    return int(local.min()), int(local.max())


def _changes_within(clock: Clock, span: tuple[int, int]) -> list[tuple[int, int, int]]:
    """Each change as its instant and the offsets before and after."""
    low, high = np.searchsorted(clock.changes, [span[0] - DAY, span[1] + DAY])
    return [
        (int(clock.changes[i]), int(clock.offsets[i]), int(clock.offsets[i + 1]))
        for i in range(low, high)
    ]


def _second_pass(local: Times, doubled: Times) -> Times:
    """Which of the rows in a doubled hour belong to its repetition."""
    steps = np.diff(local[doubled])
    if len(steps) and steps.min() < 0:
        return np.arange(int(steps.argmin()) + 1, len(doubled))
    if doubled[0] == 0 and doubled[-1] < len(local) - 1 and steps.all():
        return np.arange(len(doubled))
    # Hourly rows, or rows that were sorted by their text.
    return np.flatnonzero(steps == 0) + 1


def _ran_through(local: Times, change: int, before: int, after: int) -> bool | None:
    """Whether the clock ignored this change; None where the rows cannot tell."""
    low, high = sorted((change + before, change + after))
    near = local[(local >= low - 2 * HOUR) & (local <= high + 2 * HOUR)]
    if len(near) < 3 or near.min() >= low or near.max() < high:
        return None
    steps = np.diff(near)
    step = np.median(steps)
    inside = np.count_nonzero((near >= low) & (near < high))
    if not 0 < step <= HOUR:
        return None if step else False
    passes = inside * step / (high - low)
    if after > before:
        return bool(passes > 0.5)
    if passes > 1.5 or steps.min() < -HOUR // 4:
        return False
    is_even = (np.abs(steps - step) * 5 <= step).mean() > 0.9
    return True if passes > 0.8 and is_even else None


def _clock_of_offsets(stamps: Sequence[Written], stored: Clock | None) -> Clock | None:
    instants, offsets = [], []
    for written in stamps:
        if written.offsets is not None and (rows := written.offsets != NO_OFFSET).any():
            own = written.offsets[rows]
            instants.append(written.values[rows] - own)
            if len(own) > 2 and own[-1] != own[-2]:
                # myUplink closes an export in UTC with one stamp in the browser's zone.
                own[-1] = own[-2]
            offsets.append(own)
        elif stored is not None and stored.known and written.shown_in is not None:
            instants.append(written.values)
            offsets.append(stored.to_local(written.values) - written.values)
    if not instants:
        return None
    times, shifts = np.concatenate(instants), np.concatenate(offsets)
    order = np.argsort(times, kind="stable")
    clock = Clock.of_stamps(times[order], shifts[order])
    if (np.diff(clock.changes) < 7 * DAY).any():
        # No zone changes that often: these are exports in different zones, one of them local.
        distinct, counts = np.unique(shifts, return_counts=True)
        return Clock(np.empty(0, np.int64), distinct[[np.argmax(counts * (distinct != 0))]])
    return clock
