"""Writes tables to a workbook so that dates are dates, numbers are numbers and text stays text."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Any

from diag.dsl.errors import printable

MOST_ROWS = 1_048_576
_LONGEST_TEXT = 32_767
DURATION = "[hh]:mm"
DATES = {"en": "yyyy-mm-dd", "de": "dd\\.mm\\.yyyy"}
_FILLS = {"critical": "#f6d0cd", "violated": "#f6d0cd", "warning": "#fcebc0"}


@dataclass(frozen=True)
class Column:
    title: str
    width: int = 14
    number_format: str | None = None


@dataclass(frozen=True)
class Marked:
    """A cell that stands out as a severity, a violation or a `heading` does."""

    value: Any
    kind: str


@dataclass(frozen=True)
class Share:
    value: float


@dataclass(frozen=True)
class Figure:
    """A computed number: kept whole, but shown with few digits."""

    value: float

    @property
    def number_format(self) -> str:
        if self.value == round(self.value) or abs(self.value) >= 1000:
            return "#,##0"
        return "0.0" if abs(self.value) >= 10 else "0.00" if abs(self.value) >= 0.1 else "0.0000"


@dataclass(frozen=True)
class Sheet:
    name: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]
    plain: bool = False
    """Without a header."""


def pages_of(name: str, rows: int) -> Iterator[tuple[str, slice]]:
    """Rows beyond Excel's limit go on to further sheets: their names, and their rows."""
    room = MOST_ROWS - 1
    for n, first in enumerate(range(0, max(rows, 1), room), 1):
        yield name if n == 1 else f"{name} {n}", slice(first, first + room)


def cell_text(text: str) -> str:
    return "\n".join(map(printable, text[:_LONGEST_TEXT].split("\n")))


class Sheets:
    def __init__(self, book: Any, language: str) -> None:
        self._book, self._date = book, DATES[language]
        self._formats: dict[tuple[str | None, str], Any] = {}

    def add(self, table: Sheet) -> None:
        columns = table.columns
        for name, part in pages_of(table.name, len(table.rows)):
            sheet, rows = self._begin(name, columns, table.plain), table.rows[part]
            for row, cells in enumerate(rows, int(not table.plain)):
                for n, cell in enumerate(cells):
                    self._write(sheet, row, n, cell, columns[n].number_format)
            if not table.plain:
                sheet.autofilter(0, 0, len(rows), len(columns) - 1)

    def add_stand_in(self, name: str, columns: Sequence[Column], rows: int) -> int:
        """A sheet with a header and, as zeros, the last of its rows. Returns its number."""
        sheet = self._begin(name, columns, plain=False)
        for n, column in enumerate(columns if rows else ()):
            self._write(sheet, rows, n, 0, column.number_format)
        sheet.autofilter(0, 0, rows, len(columns) - 1)
        return len(self._book.worksheets())

    def _begin(self, name: str, columns: Sequence[Column], plain: bool) -> Any:
        sheet = self._book.add_worksheet(name)
        sheet.set_landscape()
        sheet.set_paper(9)  # A4
        if len(columns) <= 14:
            sheet.fit_to_pages(1, 0)
        for n, column in enumerate(columns):
            sheet.set_column(n, n, column.width)
            if not plain:
                self._write(sheet, 0, n, Marked(column.title, "heading"), None)
        if not plain:
            sheet.freeze_panes(1, 1)
            sheet.repeat_rows(0)
        return sheet

    def _write(self, sheet: Any, row: int, column: int, cell: Any, shown: str | None) -> None:
        cell, kind = (cell.value, cell.kind) if isinstance(cell, Marked) else (cell, "")
        if isinstance(cell, Share):
            cell, shown = cell.value, "0.0%"
        elif isinstance(cell, Figure):
            cell, shown = cell.value, cell.number_format
        if isinstance(cell, float | int):
            if math.isfinite(cell):
                sheet.write_number(row, column, cell, self._format(shown, kind))
        elif isinstance(cell, date | timedelta):
            usual = f"{self._date} hh:mm:ss" if isinstance(cell, datetime) else self._date
            usual = DURATION if isinstance(cell, timedelta) else usual
            sheet.write_datetime(row, column, cell, self._format(shown or usual, kind))
        elif cell:
            text = cell_text(cell)
            if text.startswith("<r>") and text.endswith("</r>"):
                text += " "  # XlsxWriter would pass it on as the markup of a rich text.
            sheet.write_string(row, column, text, self._format("@", kind))

    def _format(self, shown: str | None, kind: str) -> Any:
        if (shown, kind) not in self._formats:
            looks: dict[str, Any] = {"valign": "top", "text_wrap": shown == "@"}
            looks |= {"num_format": shown} if shown else {}
            looks |= {"bg_color": _FILLS[kind]} if kind in _FILLS else {}
            looks |= {"bold": True, "bg_color": "#e4e8ed"} if kind == "heading" else {}
            self._formats[shown, kind] = self._book.add_format(looks)
        return self._formats[shown, kind]
