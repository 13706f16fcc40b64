"""Recognises a controller by its log, and feeds the signals from its channels."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from diag.compiler.ir.program import Definition, Program
from diag.dsl.messages import Message
from diag.dsl.units import UnitError, reading_unit
from diag.runtime.plant.controller_profile import (
    Channel,
    Profile,
    Signature,
    load_profile,
    shipped_profiles,
    shipped_signatures,
)
from diag.runtime.plant.mapping import Feed, Feeds, comparable
from diag.runtime.plant.plant_file import Plant
from diag.runtime.readers import OpenLogs
from diag.runtime.readers.log import Heading, Log, Problem


def recognise(logs: OpenLogs | None, plant: Plant) -> Profile | None:
    if plant.controller is not None:
        return load_profile(plant.controller) if plant.controller else None
    if logs is None:
        return None
    names = {_key(name) for name in (*logs.titles, *(each.name for each in logs.headings))}
    for path in shipped_profiles().values():
        signatures, channels = shipped_signatures(path)
        logged = sum(map(names.__contains__, _keys(channels)))
        if any(_fits(each, names, logged) for each in signatures):
            return load_profile(path)
    return None


@lru_cache(maxsize=64)
def _keys(names: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(map(_key, names))


@lru_cache(maxsize=4096)
def _key(name: str) -> str:
    """Exports write a space or hyphen in a name as `_`, or leave it out."""
    return "".join(filter(str.isalnum, comparable(name)))


def _fits(signature: Signature, names: set[str], channels: int) -> bool:
    return (
        names.issuperset(_keys(signature.all_of))
        and names.isdisjoint(_keys(signature.none_of))
        and not (signature.any_of and names.isdisjoint(_keys(signature.any_of)))
        and channels >= signature.least_channels
    )


class Wiring:
    """A profile's channels, as one log and one program have them."""

    def __init__(
        self, profile: Profile, program: Program, headings: Sequence[Heading], origin: str
    ) -> None:
        self._profile, self._origin = profile, origin
        self._signals = program.of_stage("signal")
        self._units = {heading.name: heading.unit for heading in headings}
        by_key = {_key(heading.name): heading.name for heading in reversed(headings)}
        self._in_log = {c: by_key[_key(c)] for c in profile.channels if _key(c) in by_key}
        self._other_probes = {by_key[k] for k in map(_key, profile.other_probes) if k in by_key}
        self._columns: dict[str, set[str]] = {channel: set() for channel in profile.channels}
        self._stated: set[str] = set()
        self._unitless: dict[Feed, Channel] = {}
        self.problems: list[Problem] = []
        self.absent_parts: list[str] = []
        self.absent_channels: list[str] = []
        """Probes that never give a value, other than those of the absent parts."""
        self.absent_signals: set[str] = set()
        if profile.note:
            self.problems.append(
                Problem(origin, None, Message.of_words("controller_note", profile.note))
            )

    @property
    def own_signals(self) -> list[str]:
        return [channel.signals[0] for channel in self._profile.channels.values()]

    @property
    def columns(self) -> set[str]:
        """Those that the channels have been found in."""
        return set().union(*self._columns.values())

    def probe_limits(self) -> dict[str, tuple[float, float]]:
        """By column, for each that a probe is logged in, whether or not it feeds a signal."""
        probes = [name for name, channel in self._profile.channels.items() if channel.is_probe]
        columns = self._other_probes.union(*(self._columns[name] for name in probes))
        columns.update(self._in_log[name] for name in probes if name in self._in_log)
        return dict.fromkeys(sorted(columns), self._profile.probe_limits)

    def feeds(self, stated: Feeds) -> Feeds:
        """Given what the plant file says for one stretch of time, which it does not repeat."""
        self._stated |= {name for name, feed in stated.items() if feed}
        feeds: Feeds = {}
        for name, channel in self._profile.channels.items():
            source = self._source(name, stated)
            self._columns[name].update(source.columns if source else ())
            for signal in channel.signals:
                if signal not in self._signals or signal in stated:
                    continue
                earlier, wanted = feeds.get(signal), self._signals[signal]
                feed = source and self._as_share(source, wanted, channel)
                if feed and self._converts(feed, wanted, channel):
                    both = earlier and replace(earlier, columns=earlier.columns + feed.columns)
                    feeds[signal] = both or feed
                elif name in self._in_log:
                    # Or a signal named like the column would take it after all.
                    feeds[signal] = earlier
        return feeds

    def _source(self, name: str, stated: Feeds) -> Feed | None:
        channel = self._profile.channels[name]
        if channel.signals[0] in stated:
            source = stated[channel.signals[0]]
        elif name in self._in_log and name not in self._profile.unassigned:
            source = Feed((self._in_log[name],))
        else:
            return None
        if source and not source.unit and not self._units[source.columns[0]]:
            # Signals that share a channel may be declared in different units.
            return replace(source, unit=channel.unit)
        return source

    def _as_share(self, source: Feed, signal: Definition, channel: Channel) -> Feed:
        """For a signal in per cent, from a column in volts or without a unit."""
        if signal.type.kind != "number" or signal.type.unit.symbol != "%":
            return source
        unit = source.unit or self._units[source.columns[0]]
        if unit == "V" and channel.full_volts:
            return replace(source, unit="%", factor=source.factor * 100 / channel.full_volts)
        if not unit and source.entry is None:
            source = replace(source, unit="%")
            self._unitless[source] = channel
        return source

    def fitted_feeds(self, feeds: Feeds, log: Log) -> Feeds:
        """Without what `find_absent` found, and with the scales that only the values tell."""
        scaled = {
            signal: _scaled_share(feed, self._unitless[feed], log)
            for signal, feed in feeds.items()
            if feed and feed.entry is None and feed in self._unitless
        }
        return feeds | scaled | dict.fromkeys(self.absent_signals)

    def _converts(self, source: Feed, signal: Definition, channel: Channel) -> bool:
        """An output in volts still says on or off, so only a channel's own signal is missed."""
        unit = source.unit or self._units[source.columns[0]]
        try:
            if unit and signal.type.kind == "number":
                reading_unit(unit, signal.type.unit)
        except UnitError as error:
            if signal.name == channel.signals[0]:
                message = Message(
                    "channel_unit_mismatch",
                    "The column `{column}` is not used as `{signal}`: {reason}",
                    column=source.columns[0],
                    signal=signal.name,
                    reason=error.message,
                )
                self.problems.append(Problem(self._origin, None, message))
            return False
        return True

    def find_absent(self, log: Log) -> None:
        """A probe with none but stray values is not fitted; nor is a part with no sign of life."""
        channels = self._profile.channels
        logged = [name for name in channels if self._columns[name]]
        alive = {name for name in logged if self._shows_life(name, log)}
        silent = [name for name in logged if channels[name].is_probe and name not in alive]
        absent: set[str] = set()
        for name, part in self._profile.parts.items():
            own = channels.keys() & part.channels
            stated = any(self._stated.intersection(channels[each].signals) for each in own)
            stated |= any(signal.partition(".")[0] == name for signal in self._stated)
            # Outputs that stay at 0 prove nothing by themselves: the part may be resting.
            telling = own.difference(part.always_logged)
            evident = own.intersection(silent) or telling.isdisjoint([*logged, *self._in_log])
            if evident and own.isdisjoint(alive) and not stated:
                self.absent_parts.append(name)
                absent |= own
        self.absent_channels = [
            name for name in silent if name not in absent and not self._reads_zero(name, log)
        ]
        absent.update(silent)
        absent.update(name for name in logged if channels[name].is_optional and name not in alive)
        fed = {signal for name in logged if name not in absent for signal in channels[name].signals}
        unfed = {signal for name in absent for signal in channels[name].signals}
        # A tank's probes would else give solar figures to a plant without collectors.
        moot = {signal for signal in fed if signal.partition(".")[0] in self.absent_parts}
        self.absent_signals = ((unfed - fed) | moot) - self._stated

    def _reads_zero(self, channel: str, log: Log) -> bool:
        return any((log.columns[name].values == 0).any() for name in self._columns[channel])

    def _shows_life(self, channel: str, log: Log) -> bool:
        kind = self._profile.channels[channel]
        least = -np.inf if kind.is_probe else 0.0
        columns = (log.columns[name].values for name in self._columns[channel])
        read = [(x > least) & ((x != 0) | (not kind.is_optional)) for x in columns]
        return any(rows.any() and not (kind.is_probe and _are_strays(rows)) for rows in read)


def _are_strays(read: NDArray[np.bool_]) -> bool:
    """A garbled telegram can put a number on an open input: rarely, and never three in a row."""
    three_in_a_row = read[2:] & read[1:-1] & read[:-2]
    return bool(100 * np.count_nonzero(read) < len(read) and not three_in_a_row.any())


def _scaled_share(feed: Feed, channel: Channel, log: Log) -> Feed | None:
    """None for a column that says only on or off, or that counts in something else."""
    peak = float(np.fmax.reduce(log.columns[feed.columns[0]].values, initial=0.0))
    if peak == 1 or peak > 100:
        return None
    if channel.full_volts and peak <= channel.full_volts:
        return replace(feed, factor=100 / channel.full_volts)
    return feed
