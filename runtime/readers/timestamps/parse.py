"""Parses one or two time columns.

A year of stamps has only 365 dates and 1,440 times of day, so each distinct one is parsed once.
From text files, only the first stamp of each run comes here; see runs.py.
"""

from __future__ import annotations

import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import reduce

import numpy as np
import polars as pl

from diag.runtime.arrays import DAY, HOUR, SECOND, Times
from diag.runtime.readers.options import ReadOptions
from diag.runtime.readers.tables import Mask
from diag.runtime.readers.timestamps.dates import (
    ORDERS,
    MixedDatesError,
    is_year_first,
    read_date,
    settle_order,
)
from diag.runtime.readers.timestamps.runs import Runs
from diag.runtime.readers.timestamps.zone_names import ZONE_HOURS
from diag.runtime.time.sampling import shortest_interval

NO_OFFSET = np.iinfo(np.int64).min
_MINUTE = 60 * SECOND
_EARLIEST, LATEST = -25567 * DAY, 84006 * DAY  # the years 1900 and 2200
_EXCEL_EPOCH = 25569
_EXCEL_DAYS = (20_000, 80_000)
_EPOCH_SECONDS = (1e8, 7e9)
# Written for both Python's and Polars' regular expressions.
TIME_OF_DAY = (
    r"(?i)(?P<hour>[0-9]{1,2}):(?P<minute>[0-9]{1,2})"
    r"(?::(?P<second>[0-9]{1,2})(?:[.,](?P<fraction>[0-9]{1,9}))?)?"
    r"(?:\s?(?P<half>[ap])\.?m\.?)?(?: uhr)?"
    rf"(?: ?(?P<zone>{'|'.join(sorted(ZONE_HOURS, key=len, reverse=True))})\b)?"
    r"(?: ?(?P<sign>[+-])(?P<hours>[0-9]{1,2}):?(?P<minutes>[0-9]{2})?)?"
    r"(?: utc| ces?t| mes?z| \([^)]*\)|\[[^\]]*\])?"
)
_TIME_OF_DAY = re.compile(TIME_OF_DAY)
_ZONE_IN_BRACKETS = rf"(?i)( [0-9:]+) \(({'|'.join(ZONE_HOURS)})\)$"
MIDNIGHT = r"[ T]00:00(?::00(?:\.0+)?)?$"
# Spreadsheets hang a bare time on their day zero.
_DAY_ZERO = r"^(?:1899-12-3[01]|1900-01-0[01])[ T]"
# Times of day without colons: 20240131T235900, 202401312359, 31.01.2024 23.59.00.
_COLONLESS = (
    (r"^((?:19|20)\d{6})[T _-]?(\d\d)(\d\d)(\d\d)(Z|[+-]\d{4})?$", "{1} {2}:{3}:{4}{5}"),
    (r"^((?:19|20)\d{6})[T _-]?(\d\d)(\d\d)$", "{1} {2}:{3}"),
    # As seconds since 1970, 2017050100 would lie in 2033.
    (r"^((?:19|20)\d\d[01]\d[0-3]\d)([0-2]\d)$", "{1} {2}:00"),
    (r"^(\S{6,10})[T _](\d\d?)[.-](\d\d)[.-](\d\d)$", "{1} {2}:{3}:{4}"),
    (r"^(\S{6,10})[T _](\d\d?)[.h](\d\d)$", "{1} {2}:{3}"),
)


@dataclass(frozen=True, eq=False)
class Stamps:
    values: Times
    """As written, unless `zone` is set."""
    readable: Mask
    offsets: Times | None = None
    """Those written in the stamps, else `NO_OFFSET`."""
    zone: str | None = None
    """Set where `values` are instants already: the zone to show them in."""
    date_order: str | None = None
    declared: str | None = None
    """The zone that a column names for all rows."""
    start: int | None = None
    """The stamp from which all were counted, and which alone was read off a clock."""
    shortest: int = 0
    """Above 0 where each of `values` is known to be at least so much later than the last."""

    @property
    def all_readable(self) -> bool:
        is_one_value = self.readable.strides == (0,)
        return bool((self.readable[:1] if is_one_value else self.readable).all())


def is_text_stamp(cell: str) -> bool:
    if not 6 <= len(cell) <= 80:
        return False
    for pattern, _ in _COLONLESS:
        if ":" not in cell and (match := re.match(pattern, cell)):
            return bool(read_date(match[1]))
    day = _TIME_OF_DAY.sub(" ", cell, count=1)
    return any(read_date(day, order) for order in ORDERS)


def is_time_of_day(cell: str) -> bool:
    bare = re.sub(_DAY_ZERO, "", cell)
    return bool(_TIME_OF_DAY.fullmatch(bare) or re.fullmatch(r"\d\d?\.\d\d\.\d\d", bare))


def number_kind(cell: str) -> str | None:
    """`epoch` or `excel` for a number that could be such a stamp."""
    if not re.fullmatch(r"[0-9]{1,20}(?:[.,][0-9]+)?(?:[eE]\+?[0-9]{1,2})?", cell):
        return None
    number = float(cell.replace(",", "."))
    if _EXCEL_DAYS[0] < number < _EXCEL_DAYS[1]:
        return "excel"
    low, high = _EPOCH_SECONDS
    return "epoch" if any(low < number / 1000**power < high for power in range(4)) else None


def fits_pattern(cell: str, pattern: str) -> bool:
    return _by_pattern(cell, pattern) is not None


def parse_stamps(
    columns: list[pl.Series], options: ReadOptions, order: str | None, runs: Runs | None = None
) -> Stamps:
    """`order` is the date order that other files have shown. With `runs`, a cell is a run's."""
    first = columns[0]
    if len(columns) == 1 and isinstance(first.dtype, pl.Datetime | pl.Date):
        zone = first.dtype.time_zone if isinstance(first.dtype, pl.Datetime) else None
        in_micros = isinstance(first.dtype, pl.Datetime) and first.dtype.time_unit == "us"
        return _stamps(
            first if in_micros and not first.has_nulls() else first.dt.epoch("us"), zone=zone
        )
    runs = runs or Runs.of_single_rows(len(first))
    texts = [_as_text(column) for column in columns]
    if options.time_format and "%" in options.time_format:
        return _from_pattern(_joined(texts), options.time_format, runs)
    cells = runs.spread_sample(texts[0], 25)
    kinds = [None if is_text_stamp(cell) else number_kind(cell) for cell in cells]
    kind = options.time_format or max(kinds, key=kinds.count, default=None)
    if kind == "epoch":
        return _from_epoch(runs.for_each_row(_as_number(texts[0])))
    if kind == "excel":
        return _from_serials(texts, runs)
    if len(texts) == 2:
        # A typed date may carry a midnight, a typed time a day zero, and either may be a fraction.
        texts[0] = texts[0].str.replace(MIDNIGHT, "")
        texts[1] = _as_time_of_day(texts[1], runs)
    return _from_text(_joined(texts), options.date_order, order, runs)


def _stamps(
    values: pl.Series,
    offsets: pl.Series | None = None,
    zone: str | None = None,
    date_order: str | None = None,
    runs: Runs | None = None,
) -> Stamps:
    # So far off that no time of day brings it back among the readable.
    numbers = (values.fill_null(LATEST + DAY) if values.has_nulls() else values).to_numpy()
    numbers = numbers.view(np.int64) if numbers.dtype.kind == "M" else numbers
    written = None
    if offsets is not None and offsets.null_count() < len(offsets):
        written = offsets.fill_null(NO_OFFSET).to_numpy()
    if runs is not None and runs.rows > len(numbers):
        numbers = numbers.repeat(runs.lengths)
        numbers += runs.later
        written = None if written is None else written.repeat(runs.lengths)
    within = len(numbers) and numbers[0] > _EARLIEST and numbers[-1] < LATEST
    if within and (shortest := shortest_interval(numbers)) > 0:
        readable = np.broadcast_to(True, len(numbers))
        return Stamps(numbers, readable, written, zone, date_order, shortest=shortest)
    return Stamps(numbers, (numbers > _EARLIEST) & (numbers < LATEST), written, zone, date_order)


def _as_text(column: pl.Series) -> pl.Series:
    if column.dtype == pl.Duration:
        column = (column.dt.total_microseconds() * 1000).cast(pl.Time, strict=False)
    if column.dtype == pl.Time:
        return column.dt.to_string("%H:%M:%S%.f")
    return column.cast(pl.String).str.strip_chars()


def _as_number(text: pl.Series) -> pl.Series:
    return text.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)


def _as_time_of_day(text: pl.Series, runs: Runs) -> pl.Series:
    text = text.str.replace(_DAY_ZERO, "")
    if not text.str.contains(":", literal=True).any():
        text = text.str.replace(r"^(\d\d)(\d\d)(\d\d)$", "$1:$2:$3")
        text = text.str.replace(r"^(\d\d)(\d\d)$", "$1:$2")
    fraction = _as_number(text)
    if runs.rows_where(fraction.is_null()) * 2 > runs.rows or not fraction.is_between(0, 1).all():
        return text
    seconds = (fraction * 86400).round().cast(pl.Int64, strict=False)
    return (seconds * 10**9).cast(pl.Time, strict=False).dt.to_string("%H:%M:%S")


def _joined(texts: list[pl.Series]) -> pl.Series:
    return reduce(lambda left, right: left + " " + right, texts)


def _from_epoch(numbers: pl.Series) -> Stamps:
    typical = numbers.fill_nan(None).median()
    size = typical if isinstance(typical, float) else 0.0
    per_second = next((1000**n for n in range(3) if size / 1000**n < _EPOCH_SECONDS[1]), 10**9)
    micros = (numbers * (SECOND / per_second)).round().cast(pl.Int64, strict=False)
    return _stamps(micros, zone="UTC")


def _from_serials(texts: list[pl.Series], runs: Runs) -> Stamps:
    # A fraction of a day is seldom exact, so the nearest second is what was meant.
    seconds = ((_as_number(texts[0]) - _EXCEL_EPOCH) * 86400).round()
    micros = (seconds * SECOND).cast(pl.Int64, strict=False)
    if len(texts) == 2:
        micros += _times_of_day(_as_time_of_day(texts[1], runs))["time"]
    return _stamps(micros, runs=runs)


def _by_pattern(cell: str, pattern: str) -> datetime | None:
    try:
        return datetime.strptime(cell, pattern)
    except (ValueError, re.error):
        return None


def _from_pattern(text: pl.Series, pattern: str, runs: Runs) -> Stamps:
    moments = [_by_pattern(cell or "", pattern) for cell in text]
    local = [moment and moment.replace(tzinfo=None) for moment in moments]
    offsets: list[timedelta | None] = [moment.utcoffset() if moment else None for moment in moments]
    return _stamps(
        pl.Series(local, dtype=pl.Datetime("us")).dt.epoch("us"),
        pl.Series(offsets, dtype=pl.Duration("us")).dt.total_microseconds(),
        runs=runs,
    )


def _from_text(text: pl.Series, given_order: str | None, hint: str | None, runs: Runs) -> Stamps:
    if not text.str.contains(":", literal=True).all():
        for pattern, template in _COLONLESS:
            text = text.str.replace(pattern, template.replace("{", "${"))
    if "(" in str(text.first()):
        text = text.str.replace(_ZONE_IN_BRACKETS, "$1 $2")
    stamp = pl.col("stamp")
    parts = text.to_frame("stamp").select(
        date=stamp.str.replace(TIME_OF_DAY, " "), time=stamp.str.extract(TIME_OF_DAY, 0)
    )
    dates = parts["date"].drop_nulls().unique(maintain_order=True)
    readings = [read_date(cell, given_order) for cell in dates]
    several_a_day = runs.rows > len(dates)
    times = _times_of_day(parts["time"])
    if (
        not given_order
        and several_a_day
        and is_year_first(dates.to_list(), readings)
        and _steps_across_midnight(parts["date"], times["time"], runs)
    ):
        return _from_text(text, "year-first", hint, runs)
    order = given_order or settle_order(dates.to_list(), readings, several_a_day, hint)
    days = [each.get(order) if order else next(iter(each.values()), None) for each in readings]
    misfits = [
        cell
        for cell, each in zip(dates, readings, strict=True)
        if order and each and order not in each
    ]
    if misfits and runs.rows_where(parts["date"].is_in(misfits)) > 2:
        raise MixedDatesError(misfits[0].strip(" ,T"))
    midnights = parts["date"].replace_strict(dates, days, default=None, return_dtype=pl.Int64) * DAY
    values = midnights + times["time"]
    if parts["time"].has_nulls():
        # Spreadsheets leave out a midnight. Elsewhere in a day, a bare date is a torn stamp.
        within_day = (midnights == midnights.shift(1)) & (midnights == midnights.shift(-1))
        is_midnight = parts["time"].is_null() & ~within_day.fill_null(False)
        all_bare = parts["time"].null_count() == len(text)
        values = midnights if all_bare else midnights.zip_with(is_midnight, values)
    return _stamps(values, times["offset"], date_order=order, runs=runs)


def _steps_across_midnight(dates: pl.Series, times: pl.Series, runs: Runs) -> bool:
    """Whether a new date comes just as the time of day goes on by its usual step."""
    dates, times = runs.for_each_row(dates), runs.for_each_row(times) + pl.Series(runs.later)
    steps = times.diff() % DAY
    usual = steps.median()
    at_midnight = (dates != dates.shift(1)) & (times.diff() < 0)
    return bool(usual and (at_midnight & (steps / 2 <= usual)).any())


def _times_of_day(text: pl.Series) -> pl.DataFrame:
    """The columns `time` and `offset`, null where absent or impossible."""

    def number(name: str) -> pl.Expr:
        return pl.col(name).cast(pl.Int64)

    half = pl.col("half").str.to_lowercase()
    hour = (
        pl.when(half.is_null())
        .then(number("hour"))
        .when(number("hour") <= 12)
        .then(number("hour") % 12 + 12 * (half == "p").cast(pl.Int64))
    )
    second = number("second").fill_null(0)
    fraction = pl.col("fraction").str.pad_end(6, "0").str.head(6).cast(pl.Int64).fill_null(0)
    time = hour * HOUR + number("minute") * _MINUTE + second * SECOND + fraction
    size = number("hours") * HOUR + number("minutes").fill_null(0) * _MINUTE
    named = pl.col("zone").str.to_lowercase().replace_strict(ZONE_HOURS, default=None) * HOUR
    offset = pl.coalesce(pl.when(pl.col("sign") == "-").then(-size).otherwise(size), named)
    possible = (number("minute") < 60) & (second <= 60) & (time <= DAY)
    possible &= size.fill_null(0) <= 14 * HOUR
    distinct = text.drop_nulls().unique()
    parsed = (
        distinct.str.extract_groups(TIME_OF_DAY)
        .struct.unnest()
        .select(text=distinct, time=pl.when(possible).then(time), offset=offset)
    )
    return text.to_frame("text").join(parsed, on="text", how="left", maintain_order="left")
