"""Reads text with separators: finds the separator and splits the lines."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from diag.dsl.messages import Message
from diag.dsl.support.encoding import UTF8, WINDOWS
from diag.runtime.readers import limits
from diag.runtime.readers.files import SourceFile
from diag.runtime.readers.formats.header import Header
from diag.runtime.readers.formats.like_files import LikeFiles, Model
from diag.runtime.readers.formats.sections import SNIFFED_ROWS, TextTables
from diag.runtime.readers.formats.splitting import Lines, count_lines, split_lines, split_pieces
from diag.runtime.readers.options import ReadOptions
from diag.runtime.readers.problems import Origin
from diag.runtime.readers.split_text import Shelf, SplitText
from diag.runtime.readers.tables import Contents, NotALogError, Table
from diag.runtime.readers.timestamps.find_columns import NO_TIME

_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_SNIFFED_BYTES = 2**16
_SNIFFED_LINES = 3 * SNIFFED_ROWS[1]
# Control characters, and line ends of old Macs.
_ODD = re.compile(rb"[\0-\x08\x0e-\x1f]|\r(?!\n)")
# A stamp, and after any separator a number.
_ROW = re.compile(
    rb'"?(?:[\d./-]{6,10}[ T"\t;|,\x1f]+\d\d?:\d[\w:.+-]*(?: [AP]M)?|1\d{9}(?:\d{3})?)'
    rb'(?: +|.*?[\t;|,\x1f][ "]*)-?\d+(?:\.\d+)?[ "\t;|,\x1f\n]'
)


@dataclass(frozen=True)
class _Dialect:
    separator: str
    header: Header
    preamble: bytes
    """The split text up to the first row."""


class _Text:
    """A file's text, which is gone through once. What the whole shows is known after that."""

    def __init__(self, pieces: Iterator[bytes]) -> None:
        self._pieces = pieces
        self.nul_line: int | None = None
        self.unfinished = False
        """Whether the last line has no line end."""
        start, self._next = next(pieces), next(pieces, None)
        while self._next is not None and count_lines(start) < _SNIFFED_LINES:
            start, self._next = start + self._next, next(pieces, None)
        self._look_at(start, 0)
        # Inside a header, NUL bytes do not stand between two lines.
        if self.nul_line and not start[:1].isdigit() and (row := re.search(rb'\n\0*"?\d', start)):
            start = start[: row.start()].replace(b"\0", b"") + start[row.start() :]
        self.start = start
        """Enough to find the header in."""
        self.is_short = self._next is None
        """Whether the start is all there is."""

    def __iter__(self) -> Iterator[bytes]:
        piece, lines = self.start, 0
        yield piece
        while self._next is not None:
            lines += 0 if self.nul_line else count_lines(piece)
            piece, self._next = self._next, next(self._pieces, None)
            self._look_at(piece, lines)
            yield piece

    def _look_at(self, piece: bytes, lines_before: int) -> None:
        if not self.nul_line and (nul := piece.find(b"\0")) >= 0:
            self.nul_line = lines_before + piece.count(b"\n", 0, nul) + 1
        if piece:
            self.unfinished = not piece.endswith(b"\n")


class DelimitedReader:
    """Remembers the last header, since a folder of daily files repeats it hundreds of times."""

    def __init__(
        self, options: ReadOptions, shelf: Shelf, files: Sequence[SourceFile] = ()
    ) -> None:
        """`files` are all that will come, in their order."""
        self._options, self._shelf = options, shelf
        self._tables = TextTables(options)
        self._last: _Dialect | None = None
        self._like_files = LikeFiles(files, shelf)
        self._plain_lines = 0
        """The lines above the rows, if the last file repeated the header and they had no flaw."""
        self._model: Model | None = None

    def read(self, file: str, pieces: Iterator[bytes], encoding: str) -> Contents:
        text, earlier = _Text(pieces), self._last
        self._plain_lines = 0
        lines = self._split(file, text)
        assert self._last is not None
        header = self._last.header
        contents = Contents("", [])
        self._tables.add(contents, file, lines, header, text.unfinished)
        self._settle_decimal(contents)
        self._add_rows_above(contents, file, text.start, lines, header, encoding)
        if text.nul_line:
            contents.notes.add(
                file,
                text.nul_line,
                Message("nul_bytes_skipped", "Skipped NUL bytes, as a power cut leaves them."),
            )
        if self._last is earlier and not lines.garbled[: header.first_row].any():
            self._plain_lines = int(lines.numbers[header.first_row]) - 1
        contents.format = self._format(contents, encoding)
        return contents

    def take_as_model(self, contents: Contents, head: bytes, encoding: str) -> None:
        """For the file that was just read. `head` is its start as it lies on disk."""
        is_flawless = len(contents.tables) == 1 and not (
            contents.notes.entries or contents.headless
        )
        if self._last and self._plain_lines and is_flawless and encoding in (UTF8, WINDOWS):
            *above, rest = head.split(b"\n", self._plain_lines)
            preamble = head[: len(head) - len(rest)]
            if len(above) == self._plain_lines and rest.isascii() and not _ODD.search(preamble):
                self._model = Model(preamble, self._last.header, self._last.separator, encoding)

    def read_like_model(self, file: SourceFile) -> Contents | None:
        """Gives what `read` would, or None."""
        model = self._model
        if model is None or self._last is None or model.header is not self._last.header:
            return None
        if (body := self._like_files.body(file, model)) is None:
            return None
        contents = Contents("", [], dict(model.header.titles))
        origin = Origin(file.name, body.lines)
        self._tables.add_rows(contents, model.header, body.text, origin, None)
        self._settle_decimal(contents)
        contents.format = self._format(contents, model.encoding)
        return contents

    def _settle_decimal(self, contents: Contents) -> None:
        if self._last and self._last.separator == ",":
            contents.tables = [_with_decimal_point(table) for table in contents.tables]

    def _format(self, contents: Contents, encoding: str) -> str:
        assert self._last is not None
        separator = self._last.separator
        layout = contents.tables[0].layout if contents.tables else self._last.header.layout
        traits = ["SOLVIS log" if layout.scaled_units else "text", encoding]
        traits.append(_SEPARATORS.get(separator, f"separated by {separator}"))
        traits += ["decimal comma"] if layout.decimal == "," else []
        return ", ".join(traits)

    def _split(self, file: str, text: _Text) -> Lines:
        start = split_lines(text.start, self._last.separator) if self._last else None
        if start is None or not self._repeats_last(start):
            start, self._last = None, self._sniff(file, text.start)
        assert self._last is not None
        if start is not None and text.is_short:
            return replace(start, text=start.text.kept_on(self._shelf))
        return split_pieces(text, self._last.separator, self._shelf)

    def _add_rows_above(
        self,
        contents: Contents,
        file: str,
        content: bytes,
        lines: Lines,
        header: Header,
        encoding: str,
    ) -> None:
        """Reads or reports rows above the header: with another separator they look like titles."""
        above = range(header.first_row)
        rows = [row for row in above if _ROW.match(lines.text.line(row) + b"\n")]
        if len(rows) > 1 and not self._options.header_line:
            count = int(lines.numbers[rows[-1]])
            part = b"\n".join([*content.split(b"\n", count)[:count], b""])
            with suppress(NotALogError):
                if len(part) < len(content):
                    reader = DelimitedReader(self._options, self._shelf)
                    earlier = reader.read(file, iter([part]), encoding)
                    contents.tables[:0] = earlier.tables
                    contents.notes.extend(earlier.notes)
                    return
        reason = Message("line_above_header", "the line stands above the header")
        contents.notes.dropped(Origin(file, lines.numbers), np.array(rows, np.int64), reason)

    def _repeats_last(self, lines: Lines) -> bool:
        assert self._last is not None
        header = self._last.header
        return (
            0 < header.first_row < len(lines)
            and lines.text.head(len(self._last.preamble)) == self._last.preamble
            and lines.row(header.first_row)[0][:1].isdigit()
        )

    def _sniff(self, file: str, content: bytes) -> _Dialect:
        head, overlong = _head(content)
        refusal = NotALogError(limits.LONG_LINE) if overlong else None
        for separator in self._separators(head):
            lines = split_lines(head, separator)
            try:
                header = self._tables.first_header(file, lines)
            except NotALogError as error:
                if refusal is None or refusal.reason.code == NO_TIME.code:
                    refusal = error
                continue
            if separator == " " and not self._options.separator and _is_prose(lines, header):
                continue
            preamble = b"".join(lines.text.part(0, header.first_row).pieces())
            return _Dialect(separator, header, preamble)
        raise refusal or NotALogError(NO_TIME)

    def _separators(self, head: bytes) -> list[str]:
        """The separators to try: first those that most lines have, and that cells seldom hold."""
        if self._options.separator:
            return [self._options.separator]
        if declared := re.match(rb'"?sep=([\t;|,])', head):
            return [declared[1].decode()]
        rows = head.strip(b"\n").split(b"\n")[: SNIFFED_ROWS[1]]
        rows = [row for row in rows if re.search(rb"\d", row)] or rows
        rows = [re.sub(rb'"[^"]*"', b"", row) for row in rows[len(rows) // 2 :]]
        shares = {mark: sum(mark.encode() in row for row in rows) for mark in _SEPARATORS}
        marks = [mark for mark in _SEPARATORS if mark != " " and shares[mark]]
        usual = [mark for mark in marks if shares[mark] * 2 >= len(rows)]
        # Spaces are tried only where nothing else but a decimal comma could separate.
        spaced = not usual or (usual == [","] and b"," not in head.lstrip().split(b"\n")[0])
        return [*usual, *(mark for mark in marks if mark not in usual), *" " * spaced]


def _head(content: bytes) -> tuple[bytes, bool]:
    """Whole lines, enough to hold a header and some rows even of a very wide table.

    Also says whether they stop before a line that is over the limit.
    """
    end = 0
    for line in range(1, _SNIFFED_LINES):
        start, end = end, content.find(b"\n", end) + 1 or len(content)
        if end - start - content.count(b"\0", start, end) > limits.LINE_BYTES:
            return content[:start], True
        if end == len(content) or (end > _SNIFFED_BYTES and line > SNIFFED_ROWS[0]):
            break
    return content[:end], False


def _is_prose(lines: Lines, header: Header) -> bool:
    """Whether lines split at spaces are mostly words, and so a text that mentions a date."""
    rows = range(header.first_row, min(len(lines), header.first_row + 10))
    cells = [cell for row in rows for cell in lines.row(row)]
    numbers = sum(cell.lstrip("-")[:1].isdigit() for cell in cells)
    return len(rows) < 2 or numbers * 3 < len(cells) * 2


def _with_decimal_point(table: Table) -> Table:
    """Between commas, and with no comma in any cell, `1.234` is a fraction."""
    assert isinstance(table.body, SplitText)
    if table.layout.decimal or any(b"," in piece for piece in table.body.pieces()):
        return table
    return replace(table, layout=replace(table.layout, decimal="."))
