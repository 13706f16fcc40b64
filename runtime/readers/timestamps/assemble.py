"""Puts stamps together from the columns that `time_parts.py` found."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime

import numpy as np
import polars as pl

from diag.runtime.arrays import DAY, HOUR, SECOND, Numbers, Times
from diag.runtime.readers.options import ReadOptions
from diag.runtime.readers.timestamps import time_parts as parts
from diag.runtime.readers.timestamps.dates import month_number
from diag.runtime.readers.timestamps.parse import LATEST, NO_OFFSET, Stamps, parse_stamps
from diag.runtime.readers.timestamps.zone_names import ZONE_HOURS, declared_zone
from diag.runtime.readers.values.durations import duration_hours
from diag.runtime.time.clock import Clock, parse_zone

_MINUTE = 60 * SECOND
# The length of one count, and the count that is no longer possible.
_CLOCK_PARTS = {parts.HOUR: (HOUR, 24.001), parts.MINUTE: (_MINUTE, 60), parts.SECOND: (SECOND, 61)}


class ReversedOffsetError(Exception):
    """Holds an offset that fits the plant's zone only with the other sign."""


def assemble_stamps(
    columns: Mapping[str, pl.Series], start: str | None, options: ReadOptions, order: str | None
) -> Stamps:
    """`columns` are by role."""
    if start is not None:
        ((role, cells),) = columns.items()
        return _counted(start, cells, parts.ELAPSED[role], options, order)
    dates = columns[parts.DATE] if parts.DATE in columns else _dates(columns)
    stamps = parse_stamps(
        [dates, *(c for r, c in columns.items() if r == parts.CLOCK)], options, order
    )
    if parts.YEAR_DAY in columns:
        days = _numbers(columns[parts.YEAR_DAY])
        is_leap = (stamps.values // DAY - 730) % 1461 == 0
        spans = np.where((days >= 1) & (days < 366 + is_leap), (days - 1) * DAY, np.nan)
        stamps = _later(stamps, np.round(spans / SECOND) * SECOND)
    if parts.HHMM in columns:
        stamps = _later(stamps, _packed_times(_numbers(columns[parts.HHMM])))
    for role, (length, limit) in _CLOCK_PARTS.items():
        if role in columns:
            counts = _numbers(columns[role])
            spans = np.where((counts >= 0) & (counts < limit), counts * length, np.nan)
            stamps = _later(stamps, np.round(spans / SECOND) * SECOND if length == HOUR else spans)
    if parts.HALF in columns:
        stamps = _in_halves(stamps, columns[parts.HALF])
    if parts.ZONE in columns and stamps.zone is None and stamps.offsets is None:
        stamps = _in_zones(stamps, _text(columns[parts.ZONE]), options)
    return stamps


def _text(cells: pl.Series) -> pl.Series:
    return cells.cast(pl.String).str.strip_chars().replace("", None)


def _numbers(cells: pl.Series) -> Numbers:
    return _text(cells).str.replace(",", ".").cast(pl.Float64, strict=False).to_numpy()


def _later(stamps: Stamps, spans: Numbers) -> Stamps:
    """A row whose span is NaN cannot be read."""
    known = np.abs(spans) < LATEST
    values = stamps.values + np.round(np.where(known, spans, 0)).astype(np.int64)
    readable = stamps.readable & known & (values < LATEST)
    return replace(stamps, values=values, readable=readable, shortest=0)


def _dates(columns: Mapping[str, pl.Series]) -> pl.Series:
    def whole(role: str) -> pl.Series:
        text = _text(columns[role])
        if role == parts.MONTH:
            words = {cell: month_number(cell) for cell in text.drop_nulls().unique()}
            text = text.replace({cell: str(month) for cell, month in words.items() if month})
        return pl.Series(_numbers(text)).cast(pl.Int32, strict=False)

    years = whole(parts.YEAR)
    years = (years + 2000).zip_with(years < 70, years).cast(pl.String)
    if parts.YEAR_DAY in columns:
        return years + "-01-01"
    return years + "-" + whole(parts.MONTH).cast(pl.String) + "-" + whole(parts.DAY).cast(pl.String)


def _packed_times(numbers: Numbers) -> Numbers:
    """`5` is five o'clock among hours, 00:05 beside `1230`, and 00:00:05 beside `123000`."""
    known = numbers[numbers >= 0]
    usual_top = np.quantile(known, 0.9) if len(known) else 0
    digits = numbers * (10_000 if usual_top <= 24 else 100 if usual_top <= 2400 else 1)
    hours, minutes, seconds = digits // 10_000, digits // 100 % 100, digits % 100
    possible = (digits >= 0) & (digits <= 240_000) & (minutes < 60) & (seconds < 60)
    return np.where(possible, hours * HOUR + minutes * _MINUTE + seconds * SECOND, np.nan)


def _in_halves(stamps: Stamps, cells: pl.Series) -> Stamps:
    """This leaves a 24-hour clock as it is, which some logs write beside AM and PM."""
    halves = _text(cells).str.to_lowercase()
    added = halves.replace_strict(parts.HALVES, default=None, return_dtype=pl.Float64).to_numpy()
    hours = stamps.values % DAY // HOUR
    return _later(stamps, np.where(hours > 12, 0, added - 12 * (hours == 12)) * HOUR)


def _counted(
    start: str, counts: pl.Series, seconds: float, options: ReadOptions, order: str | None
) -> Stamps:
    pattern = options.time_format if "%" in (options.time_format or "") else None
    first = parse_stamps([pl.Series([start])], replace(options, time_format=pattern), order)
    spans = _numbers(counts) * seconds
    if np.isnan(spans).all():
        spans = duration_hours(_text(counts), "h")[0].to_numpy() * 3600
    stamps = replace(
        first,
        values=first.values.repeat(len(spans)),
        readable=first.readable.repeat(len(spans)),
        offsets=None if first.offsets is None else first.offsets.repeat(len(spans)),
        start=int(first.values[0]),
    )
    return _later(stamps, np.round(spans, 3 if seconds <= 1 else 0) * SECOND)


def _in_zones(stamps: Stamps, cells: pl.Series, options: ReadOptions) -> Stamps:
    distinct = cells.drop_nulls().unique().to_list()
    if len(distinct) == 1 and "/" in distinct[0] and (zone := declared_zone(distinct[0])):
        return replace(stamps, declared=zone)
    offsets, readable = np.full(len(cells), NO_OFFSET), stamps.readable & cells.is_null().to_numpy()
    for cell in distinct[:1000]:
        rows = (cells == cell).fill_null(False).to_numpy() & stamps.readable
        if rows.any() and (own := _offsets(cell, stamps.values[rows], options)) is not None:
            offsets[rows], readable[rows] = own, True
    return replace(stamps, offsets=offsets, readable=readable)


def _offsets(cell: str, local: Times, options: ReadOptions) -> Times | int | None:
    if cell.lower() in ZONE_HOURS:
        return ZONE_HOURS[cell.lower()] * HOUR
    if (offset := _counted_offset(cell)) is not None:
        zone = parse_zone(options.timezone or "UTC")
        usual = [zone.utcoffset(datetime(2020, month, 1)) for month in (1, 7)]
        own = {each.total_seconds() * SECOND for each in usual if each}
        # JavaScript counts the minutes that UTC is ahead.
        if offset not in own and -offset in own and not options.stamp_zone:
            raise ReversedOffsetError(cell)
        return NO_OFFSET if offset not in own and -offset in own else offset
    if name := declared_zone(cell):
        clock = Clock.of_zone(parse_zone(name), int(local.min()), int(local.max()))
        return local - clock.to_instants(local)
    return None


def _counted_offset(cell: str) -> int | None:
    """In hours, minutes or seconds: no zone's offset is the same number in two of them."""
    number = _numbers(pl.Series([cell]))[0]
    if np.isnan(number) or (
        len(cell) == 5 and cell[0] in "+-" and abs(number) <= 1400 and "." not in cell
    ):
        return None
    for length in (HOUR, _MINUTE, SECOND):
        if abs(number * length) <= 14 * HOUR and not number * length % (15 * _MINUTE):
            return int(number * length)
    return None
