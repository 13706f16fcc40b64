"""Leaves out most rows of a long log before they are parsed, which is the slow part."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from diag.dsl.errors import InputError
from diag.runtime.arrays import HOUR
from diag.runtime.readers import OpenLogs
from diag.runtime.readers.options import ReadOptions
from diag.runtime.readers.tables import Rows, Table

_FEWEST_ROWS = 20_000
_ROWS_TO_TELL_THE_STEP = 200
_LONGEST_STEP = HOUR // 6


def thinned(logs: OpenLogs, options: ReadOptions) -> tuple[OpenLogs, int]:
    """Logs with one row in n, and that n. Only text with all signals in each row is thinned."""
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

    start = _taken(largest, np.arange(min(_rows(largest), _ROWS_TO_TELL_THE_STEP)))
    try:
        time = with_tables(lambda its: [start] if largest in its else []).read([]).time
    except InputError:  # A few rows may not tell the day from the month.
        return logs, 1
    step = int(np.median(np.diff(time))) if len(time) > 1 else _LONGEST_STEP
    stride = min(rows // _FEWEST_ROWS, _LONGEST_STEP // step)
    if stride < 2:
        return logs, 1
    return with_tables(lambda its: [_taken(t, _spread(_rows(t), stride)) for t in its]), stride


def _spread(count: int, stride: int) -> Rows:
    """The phase moves on, lest a column that is written every tenth row is never seen."""
    number = np.arange(count // stride + 1)
    rows = number * stride + number // 7 % stride
    return rows[rows < count]


def _rows(table: Table) -> int:
    return 0 if table.lines is None else len(table.lines)


def _may_be_thinned(table: Table, largest: Table) -> bool:
    layout = table.layout
    if not layout.width or table.lines is None or layout.long or layout.chosen:
        return False
    if layout.events or layout.keeps_values or len(layout.fields) < 2:
        return False
    own, usual = ({f.heading.name for f in each.layout.fields} for each in (table, largest))
    return 2 * len(own & usual) > len(own)


def _taken(table: Table, rows: Rows) -> Table:
    """The readers skip the rows that are not marked as sound."""
    kept = np.zeros(_rows(table), np.bool_)
    kept[rows] = True
    return replace(table, sound=kept if table.sound is None else kept & table.sound)
