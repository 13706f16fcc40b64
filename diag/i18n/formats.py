"""How numbers, durations and dates are written in each language."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from datetime import date, datetime, timedelta

_GERMAN_MARKS = str.maketrans(",.", ".,")
_MOST_DAY_RANGES = 3


def with_marks(digits: str, language: str) -> str:
    """Gives a number written in English the language's decimal and thousands marks."""
    return digits.translate(_GERMAN_MARKS) if language == "de" else digits


def _decimals(value: float) -> int:
    size = abs(value)
    if 1e-9 < size < 0.01:
        return 1 - math.floor(math.log10(size))
    return 3 if size < 9.5 else 2 if size < 99.5 else 1 if size < 999.5 else 0


def significant(value: float) -> float:
    """Rounded as `number` shows it, for a message that formats the value itself."""
    return round(float(value), _decimals(value)) + 0.0


def number(value: float, unit: str, language: str) -> str:
    """To four digits, but never fewer than the whole part has; below 0.01 to two significant."""
    text = f"{round(value, 10) + 0.0:,.{_decimals(value)}f}"
    text = with_marks(text.rstrip("0").rstrip(".") if "." in text else text, language)
    return f"{'0' if text == '-0' else text} {unit}".strip()


def fixed(value: float, decimals: int, language: str) -> str:
    return with_marks(f"{round(value, decimals) + 0.0:,.{decimals}f}", language)


def duration(hours: float, language: str) -> str:
    if hours < 1:
        return number(round(hours * 60, 1 if hours < 1 / 6 else 0), "min", language)
    return number(round(hours, 1), "h", language)


def day(when: date, language: str) -> str:
    return f"{when:%d.%m.%Y}" if language == "de" else f"{when:%Y-%m-%d}"


def day_without_year(when: date, language: str) -> str:
    return f"{when:%d.%m.}" if language == "de" else f"{when:%m-%d}"


def moment(when: datetime, language: str) -> str:
    return f"{day(when, language)} {when:%H:%M}"


def days(dates: Sequence[date], language: str, say: Callable[..., str]) -> str:
    """Sorted dates as a few ranges, or as a count where the ranges are too many."""
    ranges: list[list[date]] = []
    for each in dates:
        if ranges and each - ranges[-1][-1] == timedelta(1):
            ranges[-1].append(each)
        else:
            ranges.append([each])

    def edges(run: Sequence[date]) -> dict[str, str]:
        return {"start": day(run[0], language), "end": day(run[-1], language)}

    if len(ranges) > _MOST_DAY_RANGES:
        return say("{count} days from {start} to {end}", count=len(dates), **edges(dates))
    return ", ".join(
        ", ".join(day(each, language) for each in run)
        if len(run) <= 2
        else say("{start} to {end}", **edges(run))
        for run in ranges
    )
