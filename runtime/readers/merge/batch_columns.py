"""Reads the wanted columns of a batch: cells to values, divisors applied, error codes marked."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import polars as pl

from diag.dsl.errors import error_in
from diag.dsl.messages import Message
from diag.runtime.readers.log import Column
from diag.runtime.readers.merge.batches import Loaded
from diag.runtime.readers.options import Meaning, ReadOptions
from diag.runtime.readers.problems import Notes, quoted
from diag.runtime.readers.tables import Field, Layout, Rows
from diag.runtime.readers.tracks import take
from diag.runtime.readers.values.cells import as_written, parse_cells
from diag.runtime.readers.values.error_codes import mark_sentinels
from diag.runtime.readers.values.headings import unit_spelling
from diag.runtime.readers.values.numbers import AmbiguousNumberError
from diag.runtime.readers.values.units import convert_or_refuse
from diag.runtime.threads import results_of, threads_for


def read_columns(
    loaded: Loaded,
    rows: Rows | None,
    fields: Mapping[str, Field],
    layout: Layout,
    options: ReadOptions,
    notes: Notes,
) -> dict[str, Column]:
    """Takes the columns of a wide table out of `loaded`, so that each is freed once copied."""
    if not fields:
        return {}
    if layout.stored:
        return {name: _stored(loaded, rows, name, field, options) for name, field in fields.items()}
    at_hand = set(loaded.cells.columns)
    rest = [field.key for field in fields.values() if field.key not in at_hand]
    from_text = loaded.text.values(rest, layout.decimal, options) if loaded.text else {}
    take_out = loaded.cells.get_column if layout.long else loaded.cells.drop_in_place
    wholes: dict[str, Column | pl.Series] = {
        name: take_out(field.key) if field.key in at_hand else from_text.pop(field.key)
        for name, field in fields.items()
    }

    def read(name: str) -> tuple[Column, Notes]:
        own = Notes()
        return _read(loaded, rows, wholes.pop(name), name, fields[name], layout, options, own), own

    # Text has been parsed on all threads already, and would need much memory on each.
    threads = 1 if loaded.text or layout.long else threads_for(len(loaded.cells))
    found = results_of([partial(read, name) for name in fields], threads)
    for _, own in found:
        notes.extend(own)
    return {name: column for name, (column, _) in zip(fields, found, strict=True)}


def _read(
    loaded: Loaded,
    rows: Rows | None,
    whole: Column | pl.Series,
    name: str,
    field: Field,
    layout: Layout,
    options: ReadOptions,
    notes: Notes,
) -> Column:
    meaning = options.meanings.get(name, Meaning())
    if isinstance(whole, Column):
        column = replace(whole if rows is None else take(whole, rows), unit=field.heading.unit)
        if field.divisor != 1:
            np.divide(column.values, field.divisor, out=column.values)
    elif meaning.is_text:
        return as_written(whole if rows is None else whole[rows], options)
    else:
        column = _from_cells(loaded, rows, whole, name, field, layout, options, notes)
    if field.holds_fractions and (meaning.factor == 100 or meaning.named_unit == "1"):
        # The plant file speaks of what the cells hold, not of what they show.
        column = replace(column, values=column.values / 100, unit=None)
    is_switch = isinstance(whole, pl.Series) and whole.dtype == pl.Boolean
    if is_switch and not (
        layout.long or options.missing or meaning.is_temperature or meaning.probe_limits
    ):
        return column  # True and false are no error codes.
    column, restored = mark_sentinels(column, field, options, meaning)
    if restored:
        message = Message.counted(
            "negative_readings_restored",
            "Restored {count:,} negative reading in {column} that had been written as a "
            "large unsigned number.",
            "Restored {count:,} negative readings in {column} that had been written as a "
            "large unsigned number.",
            count=restored,
            column=quoted(name),
        )
        notes.add(loaded.origins[0].file, None, message, name)
    if layout.long and layout.long.unit:
        units = loaded.cells[layout.long.unit]
        units = units if rows is None else units[rows]
        column = _in_one_unit(column, units, name, loaded.origins[0].file)
    return column


def _from_cells(
    loaded: Loaded,
    rows: Rows | None,
    whole: pl.Series,
    name: str,
    field: Field,
    layout: Layout,
    options: ReadOptions,
    notes: Notes,
) -> Column:
    """`whole` has a cell for each loaded row."""
    own = whole if rows is None else whole[rows]
    try:
        parsed = parse_cells(own, field.heading.unit, layout.decimal, options)
    except AmbiguousNumberError as error:
        file, line = loaded.locate_text(whole, error.text)
        message = Message(
            "number_ambiguous",
            "{cell} in {column} can be a fraction or thousands.",
            cell=quoted(error.text),
            column=quoted(name),
        )
        hint = Message("set_decimal_mark", 'Set `decimal = ","` or `decimal = "."` under `[log]`.')
        raise error_in(file, message, hint, line) from None
    unreadable = parsed.unreadable if rows is None else rows[parsed.unreadable]
    _report_cells(loaded, whole, unreadable, name, notes)
    column = parsed.column
    if parsed.guessed and "°" not in (column.unit or ""):
        message = Message(
            "number_read_as_fraction",
            "Read {cell} in {column} as a fraction. If these are thousands, set `decimal` "
            "under `[log]`.",
            cell=quoted(parsed.guessed),
            column=quoted(name),
        )
        notes.add(*loaded.locate_text(whole, parsed.guessed), message, name)
    if parsed.guessed_hours and not options.meanings.get(name, Meaning()).named_unit:
        message = Message(
            "read_as_hours_and_minutes",
            "Read {cell} in {column} as hours and minutes. If these are minutes and seconds, "
            'map it with `unit = "min"`.',
            cell=quoted(parsed.guessed_hours),
            column=quoted(name),
        )
        notes.add(*loaded.locate_text(whole, parsed.guessed_hours), message, name)
    if field.divisor != 1 and column.labels is None:
        column = replace(column, values=column.values / field.divisor)
    return column


def _stored(
    loaded: Loaded, rows: Rows | None, name: str, field: Field, options: ReadOptions
) -> Column:
    own = loaded.cells.drop_in_place(field.key)
    states = loaded.cells[field.states].to_numpy() if field.states else None
    if rows is not None:
        own, states = own[rows], None if states is None else states[rows]
    meaning = options.meanings.get(name, Meaning())
    if own.dtype != pl.String and meaning.is_text:
        return replace(as_written(own, ReadOptions()), states=states)
    if own.dtype != pl.String:
        column = Column(own.to_numpy(), field.heading.unit, states)
        return mark_sentinels(column, field, options, meaning, stored=True)[0]
    labels = own.drop_nulls().unique().sort()
    values = own.cast(pl.Enum(labels)).to_physical().cast(pl.Float64).to_numpy()
    return Column(values, None, states, tuple(labels))


def _report_cells(loaded: Loaded, cells: pl.Series, rows: Rows, name: str, notes: Notes) -> None:
    first = 0
    for origin, own in loaded.by_table(rows):
        cell = str(cells[int(rows[first])])
        message = _not_a_number(quoted(cell), quoted(name), len(own) - 1)
        notes.add(origin.file, origin.line(int(own[0])), message, name)
        first += len(own)


def _not_a_number(cell: str, column: str, more: int) -> Message:
    if not more:
        return Message(
            "cell_not_a_number",
            "{cell} in {column} is not a number; taken as unknown.",
            cell=cell,
            column=column,
        )
    return Message.counted(
        "cells_not_numbers",
        "{cell} in {column} is not a number; taken as unknown, like {count:,} more cell.",
        "{cell} in {column} is not a number; taken as unknown, like {count:,} more cells.",
        count=more,
        cell=cell,
        column=column,
    )


def _in_one_unit(column: Column, units: pl.Series, name: str, file: str) -> Column:
    """In a long table, each row has its own unit."""
    values = column.values.copy()
    units = units.cast(pl.String)
    for written in units.drop_nulls().unique(maintain_order=True):
        if column.unit and (unit := unit_spelling(written)):
            rows = (units == written).arg_true().to_numpy()
            values[rows] = convert_or_refuse(values[rows], unit, column.unit, name, file)
    return replace(column, values=values)
