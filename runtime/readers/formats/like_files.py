"""Splits many files at once that repeat one header, such as a year of daily logs.

Checking such a file by itself takes longer than splitting it. Here they are checked together, on
all cores. This only ever finds that a file is flawless: any other is left to `delimited.py`.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np

from diag.dsl.errors import InputError
from diag.runtime.readers import limits
from diag.runtime.readers.files import SourceFile
from diag.runtime.readers.formats.header import Header
from diag.runtime.readers.formats.splitting import Lines, count_lines, split_lines
from diag.runtime.readers.split_text import Shelf, SplitText
from diag.runtime.readers.tables import Mask, Rows
from diag.runtime.threads import run_all, threads_for

LARGEST_FILE = 2**22
_GROUP_BYTES = 2**20
_GROUPS_AHEAD = 16
_USUAL_ROW_BYTES = 100


@dataclass(frozen=True, eq=False)
class Model:
    """What a flawless file has shown, and what the next ones may repeat."""

    preamble: bytes
    """Its bytes up to the first row."""
    header: Header
    separator: str
    encoding: str


@dataclass(frozen=True, eq=False)
class Body:
    text: SplitText
    lines: Rows


class LikeFiles:
    def __init__(self, files: Sequence[SourceFile], shelf: Shelf) -> None:
        self._files, self._shelf = files, shelf
        self._places = {file: place for place, file in enumerate(files)}
        self._tried = 0
        """How many files have been looked at, so that none is looked at twice."""
        self._found: dict[SourceFile, tuple[Model, Body]] = {}

    def body(self, file: SourceFile, model: Model) -> Body | None:
        """None unless the file has the model's preamble, and below it only whole rows in ASCII."""
        if self._places[file] >= self._tried:
            groups = self._groups_from(self._places[file])
            size = sum(each.size for group in groups for each in group)
            tasks = [partial(self._split, group, model) for group in groups]
            run_all(tasks, threads_for(size // _USUAL_ROW_BYTES))
        used, body = self._found.pop(file, (None, None))
        is_same = used and used.header is model.header and used.preamble == model.preamble
        return body if is_same else None

    def _groups_from(self, first: int) -> list[list[SourceFile]]:
        groups: list[list[SourceFile]] = [[]]
        size, self._tried = 0, first
        while self._tried < len(self._files) and len(groups) <= _GROUPS_AHEAD:
            file = self._files[self._tried]
            self._tried += 1
            if file.size <= LARGEST_FILE:
                groups[-1].append(file)
                size += file.size
            if size >= _GROUP_BYTES:
                groups.append([])
                size = 0
        return groups

    def _split(self, group: list[SourceFile], model: Model) -> None:
        texts = {file: rows for file in group if (rows := _rows_of(file, model))}
        content = b"".join(texts.values())
        before = np.cumsum([0, *map(count_lines, texts.values())])
        lines = split_lines(content, model.separator, int(before[-1]))
        if not len(lines):
            return
        if len(lines) != before[-1] and b'"' in content:
            return  # A quote may reach from one file into the next.
        bounds = np.searchsorted(lines.numbers, before, side="right").tolist()
        flawed = _flawed(lines, model)
        text, above = lines.text.kept_on(self._shelf), model.preamble.count(b"\n")
        for file, first, end, skipped in zip(
            texts, bounds, bounds[1:], before.tolist(), strict=False
        ):
            if first < end and not flawed[first:end].any() and lines.text.line(first)[:1].isdigit():
                body = Body(text.part(first, end), lines.numbers[first:end] + (above - skipped))
                self._found[file] = model, body


def _rows_of(file: SourceFile, model: Model) -> bytes | None:
    content = b""
    with suppress(InputError):  # It is raised again when the file's turn comes.
        content = file.read_bytes()
    if not (content.startswith(model.preamble) and content.endswith(b"\n")):
        return None
    rows = content[len(model.preamble) :]
    rows = rows.replace(b"\r\n", b"\n") if b"\r" in rows else rows
    return rows if rows.isascii() and b"\0" not in rows and b"\r" not in rows else None


def _flawed(lines: Lines, model: Model) -> Mask:
    """The rows at which any check on a single file might find something."""
    width = model.header.width
    # A closing separator is harmless, unless it is a comma, which may have split a number.
    is_closed = model.separator != "," and lines.cells[0] > width
    flawed: Mask = lines.cells != (lines.cells[0] if is_closed else width)
    flawed |= lines.garbled | (lines.filled > width) | (lines.lengths() > limits.LINE_BYTES)
    flawed[lines.without_stamp(int(model.header.layout.time[0]))] = True
    return flawed
