"""Keeps the logs of several plants apart, whether folders or a column tell them from each other."""

from __future__ import annotations

import re
from collections.abc import Sequence
from urllib.parse import unquote

import numpy as np
import polars as pl

from diag.dsl.errors import InputError, error_in
from diag.dsl.messages import Message
from diag.runtime.arrays import Times
from diag.runtime.readers.formats.wide_or_long import names_plant
from diag.runtime.readers.merge.batches import Batch, Loaded, entity_names
from diag.runtime.readers.options import ReadOptions
from diag.runtime.readers.problems import Notes, quoted
from diag.runtime.readers.tables import Field, Rows, Table
from diag.runtime.readers.values.switch_words import switch_value

_PERIOD = re.compile(
    r"(?:.*[_-])?(?:y|yr|year|jahr|m|mm|month|monat|d|dd|day|tag|date|datum|dt|ds|h|hh|hour|stunde"
    r"|week|woche|kw|quarter|time|ts|period|ym|ymd|yyyy\w*|doy|part|batch|chunk)",
    re.I,
)
_MOST_SHOWN = 4


def _partitions(file: str) -> dict[str, str]:
    """What folders such as `plant=roof` say."""
    pairs = (folder.partition("=") for folder in re.split(r"[/\\]", file)[:-1] if "=" in folder)
    return {key: unquote(value) for key, _, value in pairs if key}


def selected(tables: list[Table], options: ReadOptions) -> list[Table]:
    """Those in the folders that `select` names. Rows are picked when a batch is loaded."""
    for key, value in options.select:
        found = [_partitions(table.file).get(key) for table in tables]
        if any(found) and value not in found:
            raise nothing_selected(None, key, value, sorted(set(filter(None, found))))
        if not any(found) and not any(t.layout.chosen or t.layout.stored for t in tables):
            message = Message(
                "select_key_unknown",
                "`select` names {key}, but the logs have no such column or folders.",
                key=quoted(key),
            )
            raise error_in(tables[0].file if tables else None, message)
        tables = [table for table, own in zip(tables, found, strict=True) if own in (None, value)]
    return tables


def nothing_selected(file: str | None, key: str, value: str, found: Sequence[str]) -> InputError:
    message = Message(
        "select_value_unknown",
        "`select` asks for {value}, but {key} is only {values}.",
        value=quoted(value),
        key=quoted(key),
        values=_listed(found),
    )
    return error_in(file, message)


def check_selection(batches: Sequence[Batch], loads: Sequence[Loaded]) -> None:
    choosing = [(b, loaded) for b, loaded in zip(batches, loads, strict=True) if b.layout.chosen]
    if choosing and not any(loaded.bounds[-1] for _, loaded in choosing):
        batch = choosing[0][0]
        field, value = batch.layout.chosen[0]
        cells = batch.load([field.key], everything=True).cells.select(entity_names(field.key))
        found = cells.to_series().drop_nulls().unique().sort().to_list()
        raise nothing_selected(batch.tables[0].file, field.heading.name, value, found)


def check_partitions(batches: Sequence[Batch], options: ReadOptions, notes: Notes) -> None:
    """Folders that split one signal by anything but time may hold several plants."""
    holders: dict[tuple[str, str], dict[str, str]] = {}
    for batch in () if options.one_plant else batches:
        files: dict[tuple[str, str], str] = {}
        for table in batch.tables:
            for key, value in _partitions(table.file).items():
                if not _PERIOD.fullmatch(key):
                    files.setdefault((key, value), table.file)
        for (key, value), file in files.items():
            for field in batch.fields:
                holders.setdefault((key, field.heading.name.casefold()), {}).setdefault(value, file)
    for key, values in {key: own for (key, _), own in holders.items() if len(own) > 1}.items():
        file = list(values.values())[1]
        message = Message(
            "folders_hold_plants",
            "The folders for {key} {values} have the same columns, and may be several plants.",
            key=quoted(key),
            values=_listed(list(values)),
        )
        hint = _pick_one(key, next(iter(values)))
        if names_plant(key) or key.casefold() in ("id", "name"):
            raise error_in(file, message, hint)
        notes.add(file, None, _merged(message, hint))


def check_column(
    field: Field, loaded: Loaded, rows: Rows | None, time: Times, options: ReadOptions, notes: Notes
) -> None:
    """Whether the rows of one signal fall into groups by this column, which run side by side."""
    stamps = time if rows is None else time[rows]
    if not names_plant(field.heading.name) and (stamps[1:] > stamps[:-1]).all():
        return  # Where each row follows the last, so do the groups.
    own = loaded.cells
    if loaded.text and field.key not in own.columns:
        own = loaded.text.texts([field.key])
    own = own.select(field.key) if rows is None else own.select(field.key)[rows]
    cells = own.select(entity_names(field.key)).to_series()
    rows = (np.arange(len(cells)) if rows is None else rows)[cells.is_not_null().to_numpy()]
    cells = cells.drop_nulls()
    counts = cells.value_counts(name="rows").filter(pl.col("rows") >= 3)
    if not 2 <= len(counts) <= len(cells) / 3 or counts["rows"].sum() * 2 < len(cells):
        return
    labels = sorted(counts[field.key])
    is_named = names_plant(field.heading.name) and not all(
        label in ("0", "1") or switch_value(label, options) is not None for label in labels
    )
    groups = cells.rank("dense").to_numpy().astype(np.int64)
    # Overlapping exports may differ in any column, so between files only a plant's name counts.
    tables = np.searchsorted(loaded.bounds, rows, side="right") * (not is_named)
    message = Message(
        "column_holds_plants",
        "The column {column} tells {values} apart, which may be several plants or devices.",
        column=quoted(field.heading.name),
        values=_listed(labels),
    )
    hint = _pick_one(field.heading.name, labels[0])
    file, line = loaded.locate(int(rows[np.argmax(groups != groups[0])]))
    if _side_by_side(groups, time[rows], tables, is_named):
        raise error_in(file, message, hint, line)
    if is_named and np.count_nonzero(np.diff(groups)) < 2 * len(labels):
        notes.add(file, line, _merged(message, hint))


def _side_by_side(groups: Rows, time: Times, tables: Rows, is_named: bool) -> bool:
    """Unlike plants, the modes of one plant follow each other, and last a while."""
    order = np.lexsort((time, tables))
    turns = (np.diff(groups[order]) != 0) & (np.diff(tables[order]) == 0)
    others = len(groups) - int(np.bincount(groups).max())
    shared = np.count_nonzero(turns & (np.diff(time[order]) == 0))
    is_stacked = np.count_nonzero(np.diff(groups)) < len(np.unique(groups))
    if is_stacked or is_named:
        # Sorted by time, the smaller groups dissolve into single rows.
        return bool(turns.sum() >= max(len(np.unique(groups)) + 2, others / 2))
    return bool(shared >= max(3, others / 2))


def _listed(values: Sequence[str]) -> Message:
    shown = [quoted(value) for value in values[:_MOST_SHOWN]]
    return Message.all_of([*shown, *["…"] * (len(values) > _MOST_SHOWN)])


def _pick_one(key: str, value: str) -> Message:
    return Message(
        "select_one_plant",
        'Under `[log]`, pick one with `select = {{ "{key}" = "{value}" }}`, or set '
        "`one_plant = true` if they are one.",
        key=key,
        value=value[:60],
    )


def _merged(message: Message, hint: Message) -> Message:
    return Message(
        "plants_merged", "{doubt} They were read as one. {hint}", doubt=message, hint=hint
    )
