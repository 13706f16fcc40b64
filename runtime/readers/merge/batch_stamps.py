"""Reads the stamps of all batches, and says where they cannot be read."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import polars as pl

from diag.dsl.errors import error_in
from diag.dsl.messages import Message
from diag.runtime.readers.merge.batches import Loaded, first_with
from diag.runtime.readers.options import ReadOptions
from diag.runtime.readers.problems import Notes, quoted
from diag.runtime.readers.tables import Layout
from diag.runtime.readers.timestamps.assemble import ReversedOffsetError, assemble_stamps
from diag.runtime.readers.timestamps.dates import AmbiguousDateError, MixedDatesError
from diag.runtime.readers.timestamps.parse import Stamps, parse_stamps
from diag.runtime.readers.timestamps.runs import Runs, allows_runs


@dataclass(frozen=True, eq=False)
class _TimeCells:
    loaded: Loaded
    columns: list[pl.Series]
    runs: Runs | None = None
    """If set, the columns have a cell for each run, not for each row."""

    @classmethod
    def of(cls, layout: Layout, loaded: Loaded, options: ReadOptions) -> _TimeCells:
        if loaded.text is None:
            return cls(loaded, [loaded.cells[key] for key in layout.time])
        if not layout.time_roles and len(layout.time) <= 2 and allows_runs(options.time_format):
            return cls(loaded, *loaded.text.stamps(layout.time))
        cells = loaded.text.texts(layout.time)
        return cls(loaded, [cells[key] for key in layout.time])

    def locate(self, date: str) -> tuple[str, int | None]:
        index = first_with(self.columns[0], date)
        return self.loaded.locate(int(self.runs.firsts[index]) if self.runs else index)

    def written(self, row: int) -> str:
        index = self.runs.run_of(row) if self.runs else row
        return " ".join(own.slice(index, 1).cast(pl.String)[0] or "" for own in self.columns)


def read_stamps(
    layouts: Sequence[Layout], loads: Sequence[Loaded], options: ReadOptions, notes: Notes
) -> list[Stamps]:
    """A batch whose dates can be read either way follows those that show the order."""
    parsed: dict[int, Stamps] = {}
    pairs = zip(layouts, loads, strict=True)
    batches = [(layout, _TimeCells.of(layout, loaded, options)) for layout, loaded in pairs]
    for index, (layout, cells) in enumerate(batches):
        with suppress(AmbiguousDateError):
            parsed[index] = _parse(layout, cells, options, None)
    shown = {stamps.date_order for stamps in parsed.values()} - {None}
    order = shown.pop() if len(shown) == 1 else None
    for index, (layout, cells) in enumerate(batches):
        try:
            parsed[index] = parsed.get(index) or _parse(layout, cells, options, order)
        except AmbiguousDateError as error:
            file, line = cells.locate(error.text)
            message = Message(
                "date_ambiguous",
                "The date {date} can be read {orders}.",
                date=quoted(error.text),
                orders=_either(error.orders),
            )
            choices = _either([f'`date_order = "{order}"`' for order in error.orders])
            raise error_in(
                file,
                message,
                Message("set_date_order", "Set {choices} under `[log]`.", choices=choices),
                line,
            ) from None
        _drop_unreadable(cells, parsed[index], notes)
        for doubt in layout.doubts:
            notes.add(cells.loaded.origins[0].file, None, doubt)
    return [parsed[index] for index in range(len(loads))]


def _either(choices: Sequence[str]) -> str:
    first, *rest = choices
    if not rest:
        return first
    return Message("either_date_order", "{one} or {other}", one=first, other=_either(rest))


def _parse(layout: Layout, cells: _TimeCells, options: ReadOptions, order: str | None) -> Stamps:
    try:
        if not layout.time_roles:
            return parse_stamps(cells.columns, options, order, cells.runs)
        by_role = dict(zip(layout.time_roles, cells.columns, strict=True))
        return assemble_stamps(by_role, layout.start, options, order)
    except ReversedOffsetError as error:
        message = Message(
            "offset_sign_doubtful",
            "The offset {offset} fits the plant's zone only with the other sign.",
            offset=quoted(str(error)),
        )
        hint = Message("set_stamp_zone", "Name the stamps' zone with `stamp_zone` under `[log]`.")
        raise error_in(cells.loaded.origins[0].file, message, hint) from None
    except MixedDatesError as error:
        file, line = cells.locate(str(error))
        message = Message(
            "date_orders_mixed",
            "The date {date} has day and month in another order than others.",
            date=quoted(str(error)),
        )
        hint = Message(
            "import_each_date_order",
            "Import the files into one store separately, each with its `date_order`.",
        )
        raise error_in(file, message, hint, line) from None


def _drop_unreadable(cells: _TimeCells, stamps: Stamps, notes: Notes) -> None:
    if stamps.all_readable:
        return
    loaded, unreadable = cells.loaded, np.flatnonzero(~stamps.readable)
    if len(unreadable) > max(2, len(stamps.readable) // 2):
        row = int(unreadable[0])
        file, line = loaded.locate(row)
        message = Message(
            "most_stamps_unreadable",
            "Most stamps cannot be read, such as {stamp}.",
            stamp=quoted(cells.written(row)),
        )
        hint = Message(
            "set_time_format",
            'Under `[log]`, set `date_order`, or a `time_format` such as "%d.%m.%Y %H:%M".',
        )
        raise error_in(file, message, hint, line)
    loaded.drop(unreadable, Message("stamp_unreadable", "the stamp cannot be read"), notes)
