"""Columns that a table has more than once, as exports write them after a change of device."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from diag.runtime.readers.tables import Field, Table
from diag.runtime.readers.timestamps.find_columns import TIME_NAME
from diag.runtime.readers.timestamps.parse import is_text_stamp, number_kind
from diag.runtime.readers.values.headings import with_aliases

Load = Callable[[Sequence[str]], pl.DataFrame]
_COPY = re.compile(r"(.+) \((\d+)\)")
_EMPTY = ["", "nan", "NaN", "null", "NULL", "None", "NA", "-"]


def is_filled(key: str) -> pl.Expr:
    return ~pl.col(key).cast(pl.String).str.strip_chars().is_in(_EMPTY).fill_null(True)


def _original(field: Field) -> str | None:
    """`T` for the column that was given the name `T (2)`, but not for one that is called so."""
    match = _COPY.fullmatch(field.heading.name)
    return match[1] if match and match[2] not in field.heading.aliases else None


def join_copies(fields: Sequence[Field], load: Load, first_rows: Load) -> Sequence[Field]:
    """Columns of one name and unit that never have a value in the same row are one signal."""
    by_name = {field.heading.name: field for field in fields}
    copies: dict[str, list[Field]] = {}
    for field in fields:
        first = by_name.get(_original(field) or "")
        if first and (first.heading.unit, first.divisor) == (field.heading.unit, field.divisor):
            copies.setdefault(first.heading.name, [first]).append(field)
    if not copies:
        return fields
    # Where one block ends and the next begins, both may have the same reading. Most columns that
    # have more in common show it in their first rows.
    cells = first_rows([field.key for same in copies.values() for field in same])
    copies = {name: same for name, same in copies.items() if len(_shared(cells, same)) < len(same)}
    if copies:
        cells = load([field.key for same in copies.values() for field in same])
    for name, (first, *others) in copies.items():
        keys = [field.key for field in (first, *others)]
        shared = _shared(cells, [first, *others])
        if len(shared) < min(len(keys), len(cells) / 10) and (shared.list.n_unique() == 1).all():
            heading = with_aliases(first.heading, *(field.heading.name for field in others))
            by_name[name] = replace(first, heading=heading, copies=tuple(keys[1:]))
            for field in others:
                del by_name[field.heading.name]
    return list(by_name.values())


def _shared(cells: pl.DataFrame, fields: Sequence[Field]) -> pl.Series:
    """The values of each row that has several."""
    values = (pl.when(is_filled(f.key)).then(pl.col(f.key).cast(pl.String)) for f in fields)
    filled = cells.select(pl.concat_list(values).list.drop_nulls()).to_series()
    return filled.filter(filled.list.len() > 1)


def split_blocks(table: Table, load: Load) -> list[Table]:
    """Where the time is repeated too and differs, each block of columns is a table of its own."""
    layout = table.layout
    names = {field.heading.name for field in layout.fields}
    times = [
        field.key
        for field in layout.fields
        if (name := _original(field)) and name not in names and TIME_NAME.search(name)
    ]
    width = len(layout.time)
    if not times or layout.stored or len(times) % width:
        return [table]
    blocks = [layout.time, *(tuple(times[n : n + width]) for n in range(0, len(times), width))]
    cells = load([*layout.time, *times]).cast(pl.String)
    firsts = [cells[block[0]].drop_nulls().head(1).to_list() for block in blocks[1:]]
    agree = (
        (cells[key] == cells[own]).fill_null(cells[own].is_null()).all()
        for block in blocks[1:]
        for key, own in zip(layout.time, block, strict=True)
    )
    if all(agree) or not all(is_text_stamp(c) or number_kind(c) for own in firsts for c in own):
        return [table]
    starts = [int(block[0]) for block in blocks]
    filled = [cells.select(is_filled(block[0])).to_series().to_numpy() for block in blocks]
    # Blocks that take turns are the same signals; side by side they may be different ones.
    take_turns = bool((np.sum(filled, axis=0) <= 1).all())
    tables = []
    for block, start, end, own in zip(
        blocks, [-1, *starts[1:]], [*starts[1:], 10**9], filled, strict=True
    ):
        fields = [f for f in layout.fields if start < int(f.key) < end and f.key not in times]
        if take_turns:
            fields = [_as_original(field) for field in fields]
        if fields and own.any():
            part = replace(layout, time=block, fields=tuple(fields), groups=())
            tables.append(
                replace(table, layout=part, sound=own if table.sound is None else own & table.sound)
            )
    return tables


def _as_original(field: Field) -> Field:
    heading = replace(field.heading, name=_original(field) or field.heading.name)
    return replace(field, heading=with_aliases(heading, field.heading.name))
