"""Puts a plant's values and times in the reader's language."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from datetime import date

from diag.compiler.ir.program import Definition
from diag.compiler.ir.schedules import WEEKDAYS, windows_by_weekday
from diag.compiler.ir.texts import TextCode
from diag.compiler.ir.types import Type
from diag.compiler.ir.values import date_of, show_value
from diag.dsl.messages import Message, phrase
from diag.dsl.units import CLOCK, DATE
from diag.i18n import formats
from diag.i18n.translator import Translator
from diag.output.model.vocabulary import DAYS_OF_THE_WEEK, MONTHS, OPTIONS
from diag.output.model.window import Window
from diag.runtime.arrays import DAY, HOUR, SECOND, Numbers
from diag.runtime.time.clock import Clock


def _in_words(span: float, unit: str) -> Message | None:
    """For the units that are English words."""
    count = 1 if span == 1 else 2
    match unit.removesuffix("s"):
        case "week":
            return Message.counted(
                "span_weeks", "{span:g} week", "{span:g} weeks", count=count, span=span
            )
        case "month":
            return Message.counted(
                "span_months", "{span:g} month", "{span:g} months", count=count, span=span
            )
        case "year":
            return Message.counted(
                "span_years", "{span:g} year", "{span:g} years", count=count, span=span
            )
    return None


class Quantities:
    """A translator that also knows units, and the plant's clock. Instants are in microseconds."""

    def __init__(self, language: str, clock: Clock) -> None:
        self.language, self.translator, self._clock = language, Translator(language), clock
        self._said: dict[tuple[float, str], str] = {}

    def __call__(self, text: str, /, **values: object) -> str:
        return self.translator(text, **values)

    def heading(self, text: str) -> str:
        return self.capital(self(text))

    def capital(self, said: str) -> str:
        return said[:1].upper() + said[1:]

    def number(self, value: float, unit: str = "") -> str:
        is_word = unit.startswith(("week", "month", "year")) and math.isfinite(value)
        words = _in_words(formats.significant(value), unit) if is_word else None
        return self(words) if words else self.translator.number(value, unit)

    def fixed(self, value: float, decimals: int) -> str:
        return formats.fixed(value, decimals, self.language)

    def roughly(self, value: float, unit: str = "") -> str:
        """To three digits, as sensors give no more. Temperatures keep tenths, and money cents."""
        if unit in ("€", "EUR") and abs(value) < 100:
            return f"{self.fixed(value, 2)} {unit}"
        size = abs(value)
        decimals = 3 if size < 1 else 2 if size < 9.5 else 1 if size < 99.5 else 0
        shown = round(value, 1 if unit in ("°C", "°F", "K") else decimals) or value * (size < 0.01)
        if (shown, unit) not in self._said:
            self._said[shown, unit] = self.number(shown, unit)
        return self._said[shown, unit]

    def percent(self, share: float) -> str:
        """Says 0 % and 100 % only where that is exact."""
        shown = round(share * 100)
        if 1e-9 < share < 1 - 1e-9 and shown in (0, 100):
            return "< 1 %" if shown == 0 else "> 99 %"
        return f"{shown} %"

    def value(self, value: Hashable, type_: Type) -> str:
        """`value` is in base units."""
        if type_.kind == "number" and isinstance(value, float) and type_.unit != CLOCK:
            if not math.isfinite(value):
                return self.translator("unknown")
            if type_.unit == DATE:
                return self.day(date_of(value))
            return self.number(type_.unit.from_base(value), type_.unit.symbol)
        if isinstance(value, TextCode):
            return value.text or self.translator("no text")
        if type_.kind == "text":
            return str(value)
        if type_.kind == "schedule" and isinstance(value, int) and value:
            return "; ".join(self.week(windows_by_weekday(value)))
        shown = show_value(None if type_.kind == "truth" and not value else value, type_)
        return self(shown) if shown in OPTIONS else shown

    def week(self, windows: Mapping[str, Sequence[str]]) -> list[str]:
        """Such as `Mo–Fr 06:00–08:00`, for each set of days with the same times."""
        days_by_times: dict[str, list[int]] = defaultdict(list)
        for day, times in windows.items():
            days_by_times[", ".join(times).replace("-", "–")].append(WEEKDAYS.index(day))
        lines = []
        for times, days in days_by_times.items():
            names = [self.weekday(day)[:2] for day in days]
            in_a_row = len(days) > 2 and days[-1] - days[0] == len(days) - 1
            lines.append(f"{f'{names[0]}–{names[-1]}' if in_a_row else ', '.join(names)} {times}")
        return lines

    def figure(self, value: float, definition: Definition) -> str:
        """`value` is in the definition's own unit."""
        type_ = definition.type
        if type_.kind == "number" and type_.unit not in (CLOCK, DATE) and math.isfinite(value):
            return self.roughly(float(value), type_.unit.symbol)
        return self.value(type_.unit.to_base(float(value)), type_)

    def figures(self, values: Numbers, definition: Definition) -> list[str | None]:
        """As `figure`, for many. None where there is no value."""
        type_, listed = definition.type, values.tolist()
        distinct = filter(math.isfinite, set(listed))
        if type_.kind == "number" and type_.unit not in (CLOCK, DATE):
            said = {value: self.roughly(value, type_.unit.symbol) for value in distinct}
        else:
            said = {value: self.figure(value, definition) for value in distinct}
        return list(map(said.get, listed))

    def value_range(self, low: float, high: float, type_: Type) -> str:
        start, end = self.value(float(low), type_), self.value(float(high), type_)
        if start == end:
            return end
        start = start.removesuffix(f" {type_.unit.symbol}")
        return self.translator("{start} to {end}", start=start, end=end)

    def length(self, microseconds: float) -> str:
        if microseconds < 60 * SECOND:
            return self.number(round(microseconds / SECOND), "s")
        if microseconds >= 5 * DAY:
            return self.translator("{count} days", count=self.number(round(microseconds / DAY, 1)))
        return self.translator.duration(microseconds / HOUR)

    def hours(self, hours: float) -> str:
        """Always in hours or less, so that it is not mistaken for a count of days."""
        return self.length(hours * HOUR) if hours < 100 else self.number(round(hours), "h")

    def day(self, day: date) -> str:
        return self.translator.day(day)

    def long_day(self, day: date, with_year: bool = True) -> str:
        """Such as `14 June 2024`."""
        said = self(phrase("{day} {month}"), day=day.day, month=self(MONTHS[day.month - 1]))
        return f"{said} {day.year}" if with_year else said

    def days(self, days: Sequence[date]) -> str:
        return self.translator.days(days)

    def weekday(self, number: int) -> str:
        return self.heading(DAYS_OF_THE_WEEK[number])

    def month(self, day: date, short: bool = False) -> str:
        name = self(MONTHS[day.month - 1])
        return f"{name[:3]} {day:%y}" if short else f"{name} {day.year}"

    def moment(self, instant: int) -> str:
        moment = self._clock.moment(instant)
        return self.translator.moment(moment) + (f":{moment:%S}" if moment.second else "")

    def times(self, instants: Sequence[int]) -> str:
        if len(instants) == 1:
            return self.moment(instants[0])
        start, end = (self.translator.moment(self._clock.moment(instants[n])) for n in (0, -1))
        return self.translator(
            "{count} times, {start} to {end}", count=len(instants), start=start, end=end
        )

    def period(self, window: Window, on: date | None = None) -> str:
        """Whole days are given without times. Times within the day `on` have no date."""
        start, end = self._clock.moment(window.start), self._clock.moment(window.end)
        first, last = start.date(), self._clock.moment(window.end - 1).date()
        if f"{start:%H%M%S}" == f"{end:%H%M%S}" == "000000":
            days = [self.day(first), self.day(last)]
            return (
                days[0]
                if first == last
                else self.translator("{start} to {end}", start=days[0], end=days[1])
            )
        if first != last:
            edges = [self.translator.moment(moment) for moment in (start, end)]
            return self.translator("{start} to {end}", start=edges[0], end=edges[1])
        times = f"{start:%H:%M}–{'24:00' if end.date() != last else f'{end:%H:%M}'}"
        return times if first == on else f"{self.day(first)} {times}"
