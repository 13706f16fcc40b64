"""Turns a column of cells, typed or text, into values."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import polars as pl
from numpy.typing import NDArray

from diag.runtime.arrays import Numbers
from diag.runtime.deferred import Multiple
from diag.runtime.readers.log import Column, SensorState
from diag.runtime.readers.options import ReadOptions
from diag.runtime.readers.tables import Rows
from diag.runtime.readers.values.durations import are_durations, duration_hours, may_be_times_of_day
from diag.runtime.readers.values.numbers import is_number, parse_numbers, plain_numbers
from diag.runtime.readers.values.switch_words import absent_state, switch_value, wiring_state
from diag.runtime.readers.values.units import convert


@dataclass(frozen=True, eq=False)
class Parsed:
    column: Column
    unreadable: Rows = field(default_factory=lambda: np.empty(0, np.int64))
    """Cells among numbers that are neither a number nor a known word."""
    guessed: str | None = None
    """A number that was taken as a fraction, but could be thousands."""
    guessed_hours: str | None = None
    """A cell such as `812:07` that was taken as hours and minutes, but could be minutes."""


def is_readable_type(dtype: pl.DataType) -> bool:
    wordy = isinstance(dtype, pl.String | pl.Categorical | pl.Enum)
    return wordy or dtype.is_numeric() or isinstance(dtype, pl.Boolean | pl.Null)


def quick_numbers(frame: pl.DataFrame, decimal: str | None) -> pl.DataFrame:
    """Null for each cell that needs a closer look."""
    return frame.select(_quick(name, dtype, decimal) for name, dtype in frame.schema.items())


def _quick(name: str, dtype: pl.DataType, decimal: str | None) -> pl.Expr:
    # A column's name may look like a pattern, which `pl.col` would expand.
    column = pl.selectors.by_name(name).as_expr()
    if dtype.is_float() and dtype != pl.Float64:
        # The shortest decimal that gives this float is the one that was meant.
        return column.cast(pl.String).cast(pl.Float64)
    if dtype.is_numeric() or dtype in (pl.Boolean, pl.Null):
        return column.cast(pl.Float64)
    return plain_numbers(column.cast(pl.String), decimal).alias(name)


def absent_states(
    cells: pl.Series, quick: pl.Series, options: ReadOptions
) -> NDArray[np.int8] | None:
    """Each row's state, if all that `quick_numbers` left are signs of no reading, such as `---`.

    None where it takes the whole column, and `parse_cells`, to tell what they are.
    """
    # `NaN` is read as a number, and would pass unseen where the plant file calls it an error.
    if any("nan" in str(token).lower() for token in options.missing):
        return None
    rows = (quick.is_null() & cells.is_not_null()).arg_true()
    words, entries = _distinct(cells.gather(rows))
    states = []
    for word in map(str.strip, words):
        if is_number(word) or (state := absent_state(word, options)) is None:
            return None
        states.append(state)
    found = np.zeros(len(cells), np.int8)
    found[rows.to_numpy()] = np.array(states)[entries]
    return found


def _as_meant(cells: pl.Series) -> Numbers:
    """As `quick_numbers` reads 32-bit floats, but without text where six digits are enough."""
    narrow = cells.to_numpy()
    largest = float(np.fmax.reduce(np.abs(narrow), initial=1))
    scale = 10.0 ** (5 - int(np.log10(min(largest, 1e5))))
    values = narrow.astype(np.float64)
    values *= scale
    np.rint(values, out=values)
    values /= scale
    rest = np.flatnonzero((values.astype(np.float32) != narrow) | (np.abs(narrow) >= 1e6))
    values[rest] = quick_numbers(cells[rest].to_frame(), None).to_series().to_numpy()
    return values


def _distinct(cells: pl.Series) -> tuple[pl.Series, Rows]:
    """The cells in order of first use, and each row's place among them; one more if it is empty."""
    if not isinstance(cells.dtype, pl.Categorical):
        cells = cells.cast(pl.String).cast(pl.Categorical(pl.Categories.random()))
    distinct = cells.drop_nulls().unique(maintain_order=True)
    codes = distinct.to_physical().to_numpy()
    places = np.full(int(codes.max(initial=0)) + 2, len(codes))
    places[codes] = np.arange(len(codes))
    rows = cells.to_physical().cast(pl.UInt32).fill_null(len(places) - 1).to_numpy()
    return distinct.cast(pl.String), places[rows]


def parse_cells(
    cells: pl.Series, unit: str | None, decimal: str | None, options: ReadOptions
) -> Parsed:
    if cells.dtype == pl.Float64:
        return Parsed(Column(cells.to_numpy(), unit))
    if cells.dtype == pl.Boolean and not cells.has_nulls():
        return Parsed(Column(Multiple(cells.to_numpy()), unit))
    if cells.dtype.is_integer() or cells.dtype == pl.Boolean:
        return Parsed(Column(cells.cast(pl.Float64).to_numpy(), unit))
    if cells.dtype == pl.Float32:
        return Parsed(Column(_as_meant(cells), unit))
    if not isinstance(cells.dtype, pl.Categorical):
        quick = quick_numbers(cells.to_frame(), decimal).to_series()
        if quick.null_count() == cells.null_count():
            return Parsed(Column(quick.to_numpy(), unit))
    distinct, entries = _distinct(cells)
    quick = quick_numbers(distinct.to_frame(), decimal).to_series()
    if not quick.has_nulls():
        return Parsed(Column(np.append(quick.to_numpy(), np.nan)[entries], unit))
    if not (trimmed := distinct.str.strip_chars()).equals(distinct):
        distinct, places = _distinct(trimmed)
        entries = np.append(places, len(distinct))[entries]
    numbers, units, guessed = parse_numbers(distinct, decimal, certain=options.decimal is not None)
    guessed_hours = None
    if _hold_durations(distinct, unit, options):
        hours, guessed_hours = duration_hours(distinct, unit)
        units = units.clone().set(hours.is_not_null(), "h")
        numbers = hours.fill_null(numbers)
    values = np.append(numbers.to_numpy(), np.nan)
    unit = _to_one_unit(values, units, unit)
    states = np.zeros(len(values), np.int8)
    words: dict[int, str] = {}
    for entry in np.flatnonzero(np.isnan(values[:-1])).tolist():
        state = absent_state(distinct[entry], options)
        if state is None:
            words[entry] = distinct[entry]
        else:
            states[entry] = state

    uses = np.bincount(entries, minlength=len(values))
    labels, unreadable = None, []
    if _are_labels(words, uses, int(uses[~np.isnan(values)].sum()), unit, options):
        named = sorted([*words, *np.flatnonzero(~np.isnan(values)).tolist()])
        labels, unit = tuple(distinct.gather(named)), None
        values[named] = np.arange(len(named))
    else:
        for entry, word in words.items():
            value, wiring = switch_value(word, options), wiring_state(word)
            # `off` in place of a temperature is no reading, and least of all 0 °C.
            if value is not None and not (unit and ("°" in unit or value)):
                values[entry] = value
            else:
                states[entry] = wiring or SensorState.ERROR
                unreadable += [entry] if wiring is None else []
    column = Column(values[entries], unit, states[entries] if states.any() else None, labels)
    return Parsed(column, np.flatnonzero(np.isin(entries, unreadable)), guessed, guessed_hours)


def as_written(cells: pl.Series, options: ReadOptions) -> Column:
    """Every cell as a label. Only empty ones and those listed under `missing` are unknown."""
    text = cells.fill_nan(None) if cells.dtype.is_float() else cells
    text = text.cast(pl.String).str.strip_chars().replace("", None)
    if cells.dtype.is_float():
        text = text.str.strip_suffix(".0")
    missing = [each if isinstance(each, str) else f"{each:.15g}" for each in options.missing]
    errors = text.str.to_lowercase().is_in([each.lower() for each in missing]).fill_null(False)
    text = text.set(errors, None)
    labels = text.drop_nulls().unique().sort()
    values = text.cast(pl.Enum(labels)).to_physical().cast(pl.Float64).to_numpy()
    states = errors.cast(pl.Int8).to_numpy() * np.int8(SensorState.ERROR) if errors.any() else None
    return Column(values, None, states, tuple(labels) or None)


def _hold_durations(distinct: pl.Series, unit: str | None, options: ReadOptions) -> bool:
    some = [c for c in distinct.head(50) if c != "0" and absent_state(c, options) is None]
    if not are_durations(some):
        return False
    return convert(np.ones(1), "h", unit) is not None if unit else not may_be_times_of_day(distinct)


def _are_labels(
    words: dict[int, str], uses: Rows, numbers: int, unit: str | None, options: ReadOptions
) -> bool:
    if not numbers:
        return bool(words) and (unit is None or not any(map(wiring_state, words.values())))
    strange = [
        entry
        for entry, word in words.items()
        if switch_value(word, options) is None and wiring_state(word) is None
    ]
    return unit is None and len(strange) > 1 and uses[strange].sum() > numbers


def _to_one_unit(values: Numbers, units: pl.Series, unit: str | None) -> str | None:
    """Converts `values` in place and returns their unit: dashboards mix `900 W` and `1.2 kW`."""
    for written in units.drop_nulls().unique(maintain_order=True):
        unit = unit or written
        rows = (units == written).arg_true().to_numpy()
        converted = convert(values[rows], written, unit)
        values[rows] = np.nan if converted is None else converted
    return unit
