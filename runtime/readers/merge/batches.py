"""Loads tables of one layout together: a year of daily files is read like one file."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import polars as pl

from diag.dsl.messages import Message
from diag.runtime.readers import limits
from diag.runtime.readers.formats.arrow import polars_errors
from diag.runtime.readers.merge.column_blocks import is_filled, join_copies, split_blocks
from diag.runtime.readers.merge.text_rows import TextRows
from diag.runtime.readers.problems import Notes, Origin
from diag.runtime.readers.split_text import SplitText
from diag.runtime.readers.tables import Field, Layout, Mask, Rows, Table
from diag.runtime.readers.values.headings import (
    distinct_headings,
    parse_heading,
    unit_spelling,
    with_stated_unit,
)
from diag.runtime.readers.values.numbers import unit_in

_FIRST_ROWS = 100


@dataclass(frozen=True, eq=False)
class Loaded:
    """The sound rows of several tables, one after the other."""

    cells: pl.DataFrame
    origins: list[Origin]
    bounds: Rows
    """Where each table starts, and where the last ends."""
    text: TextRows | None = None
    """Where further columns can be had, if the tables are text."""

    def locate(self, row: int) -> tuple[str, int | None]:
        table = int(np.searchsorted(self.bounds, row, side="right")) - 1
        return self.origins[table].file, self.origins[table].line(row - int(self.bounds[table]))

    def locate_text(self, cells: pl.Series, text: str) -> tuple[str, int | None]:
        return self.locate(first_with(cells, text))

    def by_table(self, rows: Rows) -> Iterator[tuple[Origin, Rows]]:
        """Splits rising rows into those of each table, counted from its start."""
        cuts = np.searchsorted(rows, self.bounds)
        for table in np.flatnonzero(np.diff(cuts)).tolist():
            yield self.origins[table], rows[cuts[table] : cuts[table + 1]] - self.bounds[table]

    def drop(self, rows: Rows, reason: Message, notes: Notes) -> None:
        for origin, own in self.by_table(rows):
            notes.dropped(origin, own, reason)


@dataclass(eq=False)
class Batch:
    layout: Layout
    tables: list[Table]
    ranks: list[int]
    """Each table's place among all tables. Where two disagree, the earlier wins."""

    @cached_property
    def fields(self) -> Sequence[Field]:
        long = self.layout.long
        if long is None:
            if self.layout.stored:
                return self.layout.fields
            return join_copies(
                self.layout.fields, lambda keys: self.load(keys).cells, self._first_rows
            )
        cells = self.load([long.entity, *filter(None, [long.unit])], [long.value]).cells
        entities = (
            cells.select(
                entity=entity_names(long.entity),
                value=pl.col(long.value.key).cast(pl.String),
                unit=pl.col(long.unit).cast(pl.String) if long.unit else pl.lit(None, pl.String),
            )
            .drop_nulls("entity")
            .group_by("entity", maintain_order=True)
            .agg(pl.col("value").drop_nulls().head(10), pl.col("unit").drop_nulls().first())
        )
        limits.check_columns(self.tables[0].file, len(entities))
        headings = []
        for entity, values, unit in entities.rows():
            heading = parse_heading(entity)
            shared = long.value.heading
            if heading.unit is None:
                heading = replace(heading, unit=shared.unit, unit_is_implied=shared.unit_is_implied)
            if heading.unit is None or heading.unit_is_implied:
                heading = with_stated_unit(heading, unit_in(values))
            headings.append(with_stated_unit(heading, unit_spelling(unit or "")))
        pairs = zip(entities["entity"], distinct_headings(headings), strict=True)
        return [Field(entity, heading, long.value.divisor) for entity, heading in pairs]

    def _first_rows(self, keys: Sequence[str]) -> pl.DataFrame:
        table, rows = self.tables[0], slice(_FIRST_ROWS)
        body = table.body
        short = replace(
            table,
            body=body.part(0, rows.stop) if isinstance(body, SplitText) else body.head(rows.stop),
            lines=None if table.lines is None else table.lines[rows],
            sound=None if table.sound is None else table.sound[rows],
        )
        return Batch(self.layout, [short], [0]).load(keys).cells

    @property
    def is_text(self) -> bool:
        return isinstance(self.tables[0].body, SplitText)

    def load(
        self, keys: Iterable[str], fields: Sequence[Field] = (), everything: bool = False
    ) -> Loaded:
        """`fields` are filled up from their copies. `everything` includes rows not selected."""
        chosen = () if everything else self.layout.chosen
        own = (key for field in fields for key in (field.key, *field.copies))
        wanted = list(dict.fromkeys([*keys, *own]))
        loaded = (self._load_text if self.is_text else self._load_typed)(wanted, chosen)
        if filled_up := [_filled_up(f, loaded.cells.schema) for f in fields if f.copies]:
            return replace(loaded, cells=loaded.cells.with_columns(filled_up))
        return loaded

    def _load_text(self, keys: list[str], chosen: Sequence[tuple[Field, str]]) -> Loaded:
        bodies = [table.body for table in self.tables if isinstance(table.body, SplitText)]
        rows_of = partial(TextRows, self.tables[0].file, self.layout.width, bodies)
        counts = [sum(map(len, body.spans)) for body in bodies]
        choosing = list(dict.fromkeys(field.key for field, _ in chosen))
        cells = rows_of([None] * len(bodies)).texts(choosing) if chosen else pl.DataFrame()
        masks = self._kept(cells, counts, chosen)
        text = rows_of(masks)
        return Loaded(text.texts(keys), *self._places(masks, counts), text)

    def _load_typed(self, keys: list[str], chosen: Sequence[tuple[Field, str]]) -> Loaded:
        keys, parts = list(dict.fromkeys([*keys, *(field.key for field, _ in chosen)])), []
        for table in self.tables:
            assert isinstance(table.body, pl.LazyFrame)
            with polars_errors(table.file):
                if table.in_memory:
                    parts.append(pl.DataFrame([table.in_memory[key].alias(key) for key in keys]))
                else:
                    parts.append(table.body.select(keys).collect())
        cells, counts = pl.concat(parts) if parts[1:] else parts[0], [len(part) for part in parts]
        masks = self._kept(cells, counts, chosen)
        if any(mask is not None for mask in masks):
            pairs = zip(masks, counts, strict=True)
            whole = [np.ones(count, np.bool_) if mask is None else mask for mask, count in pairs]
            cells = cells.filter(np.concatenate(whole))
        return Loaded(cells, *self._places(masks, counts))

    def _kept(
        self, cells: pl.DataFrame, counts: list[int], chosen: Sequence[tuple[Field, str]]
    ) -> list[Mask | None]:
        """For each table, the rows that are sound and selected; None for all."""
        masks = [table.sound for table in self.tables]
        for field, value in chosen:
            fits = cells.select(entity_names(field.key).eq_missing(value)).to_series().to_numpy()
            pairs = zip(masks, np.split(fits, np.cumsum(counts)[:-1]), strict=True)
            masks = [fit if mask is None else mask & fit for mask, fit in pairs]
        return [None if mask is None or mask.all() else mask for mask in masks]

    def _places(self, masks: list[Mask | None], counts: list[int]) -> tuple[list[Origin], Rows]:
        origins, kept = [], [0]
        for table, mask, count in zip(self.tables, masks, counts, strict=True):
            origin = Origin(table.file, table.lines)
            origins.append(origin if mask is None else origin.take(mask))
            kept.append(count if mask is None else int(mask.sum()))
        return origins, np.cumsum(kept)


def first_with(cells: pl.Series, text: str) -> int:
    return cells.cast(pl.String).str.contains(text, literal=True).arg_max() or 0


def _filled_up(field: Field, schema: pl.Schema) -> pl.Expr:
    keys = (field.key, *field.copies)
    kind = pl.Float64 if all(schema[key].is_numeric() for key in keys) else pl.String
    return pl.coalesce(pl.when(is_filled(key)).then(pl.col(key).cast(kind)) for key in keys).alias(
        field.key
    )


def entity_names(key: str) -> pl.Expr:
    return pl.col(key).cast(pl.String).str.strip_chars().replace("", None)


def _blocks(table: Table) -> list[Table]:
    if not any(field.heading.name.endswith(" (2)") for field in table.layout.fields):
        return [table]
    whole = Batch(table.layout, [replace(table, sound=None)], [0])
    return split_blocks(table, lambda keys: whole.load(keys, everything=True).cells)


def form_batches(tables: Sequence[Table]) -> list[Batch]:
    batches: dict[Layout, Batch] = {}
    batch = None
    for rank, table in enumerate(part for whole in tables for part in _blocks(whole)):
        # Daily files share their fields, which makes comparing much quicker than hashing.
        if batch is None or batch.layout != table.layout:
            batch = batches.setdefault(table.layout, Batch(table.layout, [], []))
        batch.tables.append(table)
        batch.ranks.append(rank)
    return list(batches.values())
