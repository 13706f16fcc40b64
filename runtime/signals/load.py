"""Gathers a plant's signals from its logs: reads them, converts them, and adds the weather."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from concurrent.futures import Future
from contextlib import suppress
from datetime import datetime
from functools import partial
from pathlib import Path

import numpy as np

from diag.compiler.ir.program import Definition, Program
from diag.dsl.errors import InputError, error_in
from diag.dsl.messages import Message
from diag.dsl.units import parse_unit
from diag.runtime.arrays import HOUR, Times
from diag.runtime.controllers.wiring import Wiring
from diag.runtime.plant.mapping import Feeds, feeds_by_name, stated_feeds
from diag.runtime.plant.plant_file import Plant
from diag.runtime.readers import OpenLogs, open_logs
from diag.runtime.readers.log import Log, Problem
from diag.runtime.signals.column_map import change_dates, column_meanings, columns_of
from diag.runtime.signals.controller_texts import as_signal, message_signals
from diag.runtime.signals.convert import signal_data
from diag.runtime.signals.correct import corrected, instants_of
from diag.runtime.signals.inputs import Inputs, SignalData
from diag.runtime.signals.weather import interpolated, weather_axis
from diag.runtime.threads import in_background
from diag.runtime.time.clock import Clock
from diag.runtime.time.sampling import usual_step

_SUSPICIOUS_SHARE = 0.5
_COARSEST_SUNSHINE = 3.3 * HOUR


class Gathering:
    """Reads only the columns that the rules turn out to need."""

    def __init__(
        self,
        program: Program,
        plant: Plant,
        logs: OpenLogs,
        origin: str,
        feeds: list[Feeds],
        wiring: Wiring | None,
        messages: Sequence[tuple[datetime, str]] | None = None,
    ) -> None:
        """`origin` names the logs in errors. `messages` are those of the controller's card."""
        self.program, self.plant, self.logs, self.origin = program, plant, logs, origin
        self.feeds, self.wiring = feeds, wiring
        self.warnings: list[Message] = []
        self.problems: list[Problem] = []
        self._log = self._read_wired(wiring) if wiring else None
        self._messages = messages or ()
        self._message_signals = frozenset(
            () if messages is None else message_signals(program) - self._own_signals()
        )
        self._ahead: tuple[set[str], Future[Log]] | None = None
        self._weather: OpenLogs | None = None
        self._weather_feeds: Feeds = {}
        if weather := plant.weather:
            self._weather = open_logs(weather.logs, weather.read_options)
            named, _ = feeds_by_name(program, self._weather.headings)
            named = {name: feed for name, feed in named.items() if name not in self._own_signals()}
            stated = stated_feeds(weather.signals, program, self._weather.headings)
            self._weather_feeds = {name: feed for name, feed in (named | stated).items() if feed}
            self._weather.interpret(column_meanings(program, [self._weather_feeds]))
            self._leave_out_coarse_sunshine(self._weather, weather.logs[0])

    def _leave_out_coarse_sunshine(self, weather: OpenLogs, origin: Path) -> None:
        """Drawn between means over many hours, the sun would shine at night."""
        signals, irradiance = self.program.definitions, parse_unit("W/m²").dimension
        names = [n for n in self._weather_feeds if signals[n].type.unit.dimension == irradiance]
        if names and usual_step(weather.read([]).time) > _COARSEST_SUNSHINE:
            for name in names:
                del self._weather_feeds[name]
                self.warnings.append(
                    Message(
                        "weather_too_coarse",
                        "The rows of {file} are over 3 h apart, so `{name}` is not used.",
                        file=origin,
                        name=name,
                    )
                )

    def _read_wired(self, wiring: Wiring) -> Log:
        """A controller logs every channel, and only the values tell which are fitted."""
        log = self.logs.read(sorted(columns_of(self.feeds) | wiring.columns))
        log = corrected(log, self.plant, self.origin)
        wiring.find_absent(log)
        self.feeds = [wiring.fitted_feeds(feeds, log) for feeds in self.feeds]
        self.problems += wiring.problems
        return log

    def _own_signals(self) -> set[str]:
        return {name for feeds in self.feeds for name, feed in feeds.items() if feed}

    @property
    def signals(self) -> frozenset[str]:
        return frozenset({*self._own_signals(), *self._weather_feeds, *self._message_signals})

    @property
    def weather_signals(self) -> frozenset[str]:
        return frozenset(self._weather_feeds)

    @property
    def second_names(self) -> frozenset[str]:
        """Signals that read the same columns as an earlier signal of the same kind."""
        first: dict[object, str] = {}
        signals = self.program.of_stage("signal")
        preferred = [n for n in self.wiring.own_signals if n in signals] if self.wiring else []
        for name in [*preferred, *signals]:
            columns = tuple(feed and feed.columns for feed in (f.get(name) for f in self.feeds))
            if any(columns):
                first.setdefault((columns, signals[name].type.kind), name)
        return frozenset(self._own_signals() - set(first.values()))

    def _columns(self, signals: Collection[str]) -> set[str]:
        feeds = [feed for each in self.feeds for name in signals if (feed := each.get(name))]
        return {column for feed in feeds for column in feed.columns}

    def read_ahead(self) -> None:
        """Rules for each signal will want every mapped column, so binding need not hold that up."""
        if self._log is None and any(d.about_signal for d in self.program.definitions.values()):
            columns = self._columns(self._own_signals())
            if started := in_background(partial(self.logs.read, columns)):
                self._ahead = columns, started

    def _read(self, columns: set[str]) -> Log:
        ahead, self._ahead = self._ahead, None
        if ahead and ahead[0] == columns:
            return corrected(ahead[1].result(), self.plant, self.origin)
        if ahead:
            ahead[1].exception()  # Waits. Its errors may be about columns that nothing needs.
        return corrected(self.logs.read(columns), self.plant, self.origin)

    def read(self, wanted: Collection[str]) -> tuple[Inputs, Log]:
        mapped = self._own_signals()
        own = [name for name in self.program.definitions if name in wanted and name in mapped]
        log = self._log or self._read(self._columns(own))
        if not len(log.time):
            raise error_in(self.origin, Message("log_is_empty", "The log has no rows."))
        self.problems += log.problems
        samples = log.axis(self.plant.read_options.max_gap).ending_on_last_day(log.clock)
        dates = change_dates(self.plant, log.clock)
        signals = {name: self._signal(self.program.definitions[name], log, dates) for name in own}
        for name in sorted(self._message_signals.intersection(wanted)):
            signals[name] = as_signal(self._messages, samples, log.clock)
        signals |= self._weather_signals(wanted, log.time, log.clock, signals)
        for name, data in signals.items():
            self._warn_if_mostly_implausible(self.program.definitions[name], data)
        left_out = tuple(instants_of(each, log.clock) for each in self.plant.left_out)
        return Inputs(samples, log.clock, signals, dates, left_out=left_out), log

    def without_readings(self, inputs: Inputs) -> frozenset[str]:
        """The mapped signals whose input has nothing on it.

        If one of those that were read is empty, others may stand in for it. Only then is it worth
        looking at the rest too.
        """
        empty = set(inputs.without_readings)
        rest = self._own_signals() - inputs.signals.keys()
        if empty and rest:
            with suppress(InputError):  # It is raised again if a rule does need that column.
                log = self._log or self._read(self._columns(rest))
                for name in rest:
                    with suppress(InputError):
                        data = self._signal(self.program.definitions[name], log, inputs.dates)
                        empty.update([name] * data.is_empty)
        return frozenset(empty)

    def fitted(self, empty: frozenset[str]) -> tuple[frozenset[str], ...]:
        """As `Facts.fitted`."""
        always = self.weather_signals | self._message_signals
        by_date = [always.union(n for n, feed in each.items() if feed) for each in self.feeds]
        fitted = tuple(signals - empty for signals in by_date)
        return () if set(fitted) == {self.signals} else fitted

    def _signal(self, signal: Definition, log: Log, dates: Times) -> SignalData:
        feeds = [each.get(signal.name) for each in self.feeds]
        data = [signal_data(signal, feed, log, self.origin) if feed else None for feed in feeds]
        if len(data) == 1 and data[0]:
            return data[0]
        return _stitch(data, [0, *np.searchsorted(log.time, dates), len(log.time)])

    def _weather_signals(
        self, wanted: Collection[str], time: Times, clock: Clock, own: dict[str, SignalData]
    ) -> dict[str, SignalData]:
        weather = self.plant.weather
        feeds = {
            name: feed for name, feed in self._weather_feeds.items() if feed and name in wanted
        }
        if weather is None or self._weather is None or not feeds:
            return {}
        origin = str(weather.logs[0])
        for name in feeds.keys() & own.keys():
            raise error_in(
                origin,
                Message(
                    "mapped_to_log_and_weather",
                    "`{name}` is mapped both to the log and to the weather.",
                    name=name,
                ),
            )
        log = self._weather.read([column for feed in feeds.values() for column in feed.columns])
        self.problems += log.problems
        if log.clock.known and not clock.known:
            message = Message(
                "weather_needs_zone",
                "The weather has a time zone, but the plant's log has none to compare it with.",
            )
            raise error_in(
                origin, message, Message("give_timezone", "Give the plant's `timezone`.")
            )
        axis = weather_axis(log, weather.stamps, weather.read_options.max_gap, clock)
        if axis.end[-1] <= time[0] or axis.start[0] > time[-1]:
            self.warnings.append(
                Message(
                    "weather_other_time",
                    "The weather in {file} is from another time than the log.",
                    file=origin,
                )
            )
        definitions = self.program.definitions
        return {
            name: interpolated(
                signal_data(definitions[name], feed, log, origin),
                axis,
                time,
                definitions[name].plausible,
            )
            for name, feed in feeds.items()
        }

    def _warn_if_mostly_implausible(self, signal: Definition, data: SignalData) -> None:
        if signal.plausible is None:
            return
        sample = data.glance(10_000)
        outside = np.count_nonzero((sample < signal.plausible[0]) | (sample > signal.plausible[1]))
        if outside > _SUSPICIOUS_SHARE * np.count_nonzero(~np.isnan(sample)):
            self.warnings.append(
                Message(
                    "mostly_implausible",
                    "Most values of `{name}` are implausible; check its column and unit.",
                    name=signal.name,
                )
            )


def _stitch(parts: Sequence[SignalData | None], bounds: Sequence[int]) -> SignalData:
    model = next(part for part in parts if part)
    values = np.full_like(model.values, 0 if model.is_truth else np.nan)
    states = np.zeros(len(values), np.int8)
    for part, low, high in zip(parts, bounds, bounds[1:], strict=False):
        if part is not None:
            values[low:high] = part.values[low:high]
            states[low:high] = 0 if part.states is None else part.states[low:high]
    texts = tuple(text for part in parts if part for text in part.texts)
    own_rows = None
    if any(part and part.own_rows is not None for part in parts):
        own_rows = np.ones(len(values), np.bool_)
        for part, low, high in zip(parts, bounds, bounds[1:], strict=False):
            if part and part.own_rows is not None:
                own_rows[low:high] = part.own_rows[low:high]
    forms = tuple(
        (int(low), form)
        for part, low in zip(parts, bounds, strict=False)
        if part
        for _, form in part.forms
    )
    return SignalData(
        values, states if states.any() else None, texts, own_rows, model.column_unit, forms
    )
