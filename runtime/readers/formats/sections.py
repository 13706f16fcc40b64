"""Cuts the lines of a text file or sheet into tables, one for each header."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from diag.dsl.errors import error_in
from diag.dsl.messages import Message
from diag.runtime.readers import limits
from diag.runtime.readers.formats.header import Header, find_header
from diag.runtime.readers.formats.splitting import Lines
from diag.runtime.readers.formats.torn_lines import (
    doubt_surplus_commas,
    is_torn_ending,
    sound_lines,
)
from diag.runtime.readers.options import ReadOptions
from diag.runtime.readers.problems import Origin
from diag.runtime.readers.solvis.changed_columns import stretches_by_width
from diag.runtime.readers.split_text import SplitText
from diag.runtime.readers.tables import CELL_BREAK, Contents, Layout, Mask, NotALogError, Table
from diag.runtime.readers.timestamps.dates import read_date
from diag.runtime.readers.timestamps.find_columns import TIME_NAME
from diag.runtime.readers.timestamps.parse import number_kind
from diag.runtime.readers.values.headings import with_implied_unit

SNIFFED_ROWS = (40, 400)
_SHOWS_MARK = {
    mark: re.compile(rf"\x1f-?\d+[{mark}](?:\d\d?|\d{{4,}})[\x1f\n]".encode()) for mark in ".,"
}


class TextTables:
    def __init__(self, options: ReadOptions) -> None:
        self._options = options

    def add(
        self,
        contents: Contents,
        file: str,
        lines: Lines,
        header: Header | None = None,
        unfinished: bool = False,
    ) -> None:
        """`unfinished` says that the last line has no line end."""
        _check_lengths(file, lines)
        earlier: set[str] = set()
        for own, first, end in self._sections(
            file, lines, header or self.first_header(file, lines)
        ):
            contents.titles.update(own.titles)
            names = {field.heading.name.casefold() for field in own.layout.fields}
            if earlier and not earlier & names and first < end:
                message = Message(
                    "columns_renamed", "From here on, a new header gives all columns other names."
                )
                contents.notes.add(file, int(lines.numbers[first]), message)
            earlier = names
            if first < end:
                last = unfinished and end == len(lines)
                self._add_section(contents, file, lines, own, slice(first, end), last)

    def first_header(self, file: str, lines: Lines) -> Header:
        names_row = None
        if self._options.header_line:
            names_row = int(np.searchsorted(lines.numbers, self._options.header_line))
        few, many = (count + (names_row or 0) for count in SNIFFED_ROWS)
        try:
            header = find_header(file, _rows(lines, 0, few), self._options, names_row)
            if header.first_row + 10 < few:
                return header
        except NotALogError:
            if len(lines) <= few:
                raise
        return find_header(file, _rows(lines, 0, many), self._options, names_row)

    def _sections(
        self, file: str, lines: Lines, header: Header
    ) -> Iterator[tuple[Header, int, int]]:
        """Each header with its rows. One follows when files are joined or firmware changes."""
        first = header.first_row
        position = int(header.layout.time[0])
        stampless = lines.without_stamp(position)
        stampless = stampless[stampless >= first]
        bounds = [0, *(np.flatnonzero(np.diff(stampless) > 1) + 1).tolist(), len(stampless)]
        for low, high in pairwise(bounds if len(stampless) else []):
            start, end = int(stampless[low]), int(stampless[high - 1]) + 1
            if start < first or not _holds_names(lines, start, end, header):
                continue
            later = self._later_header(file, lines, start, header)
            if later is not None:
                yield header, first, start
                header, first = later, start + later.first_row
        yield header, first, len(lines)

    def _later_header(self, file: str, lines: Lines, start: int, last: Header) -> Header | None:
        try:
            header = find_header(file, _rows(lines, start, SNIFFED_ROWS[0]), self._options)
        except NotALogError:
            return None
        layout = replace(header.layout, zone=header.layout.zone or last.layout.zone)
        names = [[field.heading.name for field in h.layout.fields] for h in (header, last)]
        if any(field.divisor != 1 for field in last.layout.fields) and not (
            layout.scaled_units or any(field.divisor != 1 for field in layout.fields)
        ):
            if names[0] != names[1]:
                message = Message(
                    "header_lacks_scales",
                    "The columns change here, but the new header lacks their scale factors.",
                )
                raise error_in(file, message, line=int(lines.numbers[start]))
            layout = last.layout
        return replace(header, layout=_with_implied_units(layout, last.layout))

    def _add_section(
        self,
        contents: Contents,
        file: str,
        lines: Lines,
        header: Header,
        rows: slice,
        unfinished: bool,
    ) -> None:
        if not header.layout.scaled_units or self._options.short_lines:
            self._add_table(contents, file, lines, header, rows, unfinished)
            return
        cells, filled = lines.cells[rows], lines.filled[rows]
        for first, end, width in stretches_by_width(cells, filled, header.width):
            part, last = slice(rows.start + first, rows.start + end), end == len(cells)
            own = replace(header, width=width)
            self._add_table(contents, file, lines, own, part, unfinished and last)
            if width != header.width:
                contents.headless.append(contents.tables.pop())

    def _add_table(
        self,
        contents: Contents,
        file: str,
        lines: Lines,
        header: Header,
        rows: slice,
        unfinished: bool,
    ) -> None:
        origin = Origin(file, lines.numbers[rows])
        sound = sound_lines(lines, rows, header.width, origin, contents.notes, self._options)
        if self._options.decimal != ".":
            doubt_surplus_commas(lines, rows, header.width, origin, contents.notes)
        if unfinished and sound[-1] and is_torn_ending(lines, rows):
            sound[-1] = False
            contents.notes.dropped(
                origin,
                np.array([len(sound) - 1]),
                Message("line_cut_short", "the line is cut short"),
            )
        body = lines.text.part(rows.start, rows.stop)
        self.add_rows(contents, header, body, origin, sound)

    def add_rows(
        self,
        contents: Contents,
        header: Header,
        body: SplitText,
        origin: Origin,
        sound: Mask | None,
    ) -> None:
        """For rows that have been checked."""
        cells = body.line(0).decode(errors="replace").split(CELL_BREAK)
        stamp = "".join(cells[int(header.layout.time[0]) :][:1]).strip()
        layout = replace(header.layout, width=header.width, body_type=number_kind(stamp) or "")
        if header.titles:
            contents.titles_day = max(read_date(re.split("[ T]", stamp)[0]).values(), default=0)
        if self._options.decimal is None:
            # One file of a folder may have been through a spreadsheet.
            head = body.head(2000)
            shown = [
                m for m, sign in _SHOWS_MARK.items() if m.encode() in head and sign.search(head)
            ]
            if len(shown) == 1 and shown[0] != layout.decimal:
                layout = replace(layout, decimal=shown[0])
        contents.tables.append(Table(origin.file, layout, body, origin.lines, sound))


def _with_implied_units(after: Layout, before: Layout) -> Layout:
    """The title that gave the units is seldom repeated with the header."""
    implied = {f.heading.name: f.heading.unit for f in before.fields if f.heading.unit_is_implied}
    fields = (
        replace(field, heading=with_implied_unit(field.heading, implied.get(field.heading.name)))
        for field in after.fields
    )
    return replace(after, fields=tuple(fields))


def _rows(lines: Lines, start: int, count: int) -> list[list[str]]:
    return [lines.row(index) for index in range(start, min(start + count, len(lines)))]


def _holds_names(lines: Lines, start: int, end: int, header: Header) -> bool:
    """Whether these rows are a header rather than a remark, a sum or garbage."""
    position = int(header.layout.time[0])
    headings = [field.heading for field in header.layout.fields]
    known = {name for heading in headings for name in (heading.name, *heading.aliases)}
    for index in range(max(start, end - 6), end):
        row = lines.row(index)
        words = [cell for cell in row if re.search(r"[^\W\d]", cell)]
        if lines.garbled[index] or len(row) <= max(position, 1) or not words:
            continue
        as_wide = end < len(lines) and len(set(words)) >= lines.filled[end] > 2
        if TIME_NAME.search(row[position]) or known & set(words) or as_wide:
            return True
    return False


def _check_lengths(file: str, lines: Lines) -> None:
    if len(lines):
        lengths = lines.lengths()
        longest = int(lengths.argmax())
        limits.check_line(file, int(lines.numbers[longest]), int(lengths[longest]))
