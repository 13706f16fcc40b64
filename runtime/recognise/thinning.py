"""Leaves out most rows of a long log before they are parsed, which is the slow part."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from diag.dsl.errors import InputError
from diag.runtime.arrays import HOUR
from diag.runtime.readers import OpenLogs
from diag.runtime.readers.options import ReadOptions
from diag.runtime.readers.tables import Table

_FEWEST_ROWS = 20_000
_ROWS_TO_TELL_THE_STEP = 200
_LONGEST_STEP = HOUR // 6


def thinned(logs: OpenLogs, options: ReadOptions) -> tuple[OpenLogs, int]:
    """Logs with every nth row, and that n. Only text with all signals in each row is thinned."""
    tables = [table for each in logs.contents for table in each.tables]
    rows = sum(map(_rows, tables))
    if rows < 2 * _FEWEST_ROWS or options.changes_only or options.events:
        return logs, 1
    largest = max(tables, key=_rows)
    if not all(_may_be_thinned(table, largest) for table in tables):
        return logs, 1

    def with_tables(change: Callable[[list[Table]], list[Table]]) -> OpenLogs:
        contents = [replace(each, tables=change(each.tables)) for each in logs.contents]
        return OpenLogs([each for each in contents if each.tables], [], options)

    start = _taken(largest, slice(_ROWS_TO_TELL_THE_STEP))
    try:
        time = with_tables(lambda its: [start] if largest in its else []).read([]).time
    except InputError:  # A few rows may not tell the day from the month.
        return logs, 1
    step = int(np.median(np.diff(time))) if len(time) > 1 else _LONGEST_STEP
    stride = min(rows // _FEWEST_ROWS, _LONGEST_STEP // step)
    if stride < 2:
        return logs, 1
    return with_tables(lambda its: [_taken(t, slice(None, None, stride)) for t in its]), stride


def _rows(table: Table) -> int:
    return 0 if table.lines is None else len(table.lines)


def _may_be_thinned(table: Table, largest: Table) -> bool:
    layout = table.layout
    if not isinstance(table.body, bytes) or layout.long or layout.groups or layout.chosen:
        return False
    if layout.events or layout.keeps_values or len(layout.fields) < 2:
        return False
    own, usual = ({f.heading.name for f in each.layout.fields} for each in (table, largest))
    return 2 * len(own & usual) > len(own)


def _taken(table: Table, rows: slice) -> Table:
    assert isinstance(table.body, bytes)
    if not (count := _rows(table)):
        return table
    ends = np.flatnonzero(np.frombuffer(table.body, np.uint8) == ord("\n"))
    borders = np.concatenate(([0], ends + 1, [len(table.body)]))[: count + 1]
    spans = zip(borders[:-1][rows].tolist(), borders[1:][rows].tolist(), strict=True)
    return replace(
        table,
        body=b"".join([table.body[start:end] for start, end in spans]),
        lines=None if table.lines is None else table.lines[rows],
        sound=None if table.sound is None else table.sound[rows],
    )
