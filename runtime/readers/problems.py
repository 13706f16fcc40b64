"""Collects what was dropped, repaired or assumed."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from diag.dsl.messages import Message
from diag.runtime.readers.log import Problem

DROPPED_CODES = frozenset(("line_dropped", "lines_dropped", "row_dropped", "rows_dropped"))
_LISTED_SINGLY = 1000


@dataclass(frozen=True)
class Note:
    problem: Problem
    column: str | None = None
    """If set, the note is shown only when this column is read."""


@dataclass(frozen=True, eq=False)
class Origin:
    """The file that some rows come from, and the line of each if the format has lines."""

    file: str
    lines: NDArray[np.signedinteger[Any]] | None = None

    def take(self, rows: NDArray[np.int64] | NDArray[np.bool_]) -> Origin:
        return Origin(self.file, None if self.lines is None else self.lines[rows])

    def line(self, row: int) -> int | None:
        return None if self.lines is None else int(self.lines[row])


@dataclass(eq=False)
class Notes:
    entries: list[Note] = field(default_factory=list)

    def add(self, file: str, line: int | None, message: Message, column: str | None = None) -> None:
        self.entries.append(Note(Problem(file, line, message), column))

    def extend(self, other: Notes) -> None:
        self.entries.extend(other.entries)

    def dropped(self, origin: Origin, rows: NDArray[np.int64], reason: Message) -> None:
        """Notes each dropped row; with over a thousand, each unbroken stretch of them."""
        if not len(rows):
            return
        numbers = np.unique(rows + 1 if origin.lines is None else origin.lines[rows])
        breaks = np.diff(numbers) > (1 if len(numbers) > _LISTED_SINGLY else 0)
        firsts, lasts = numbers[np.append(True, breaks)], numbers[np.append(breaks, True)]
        for first, last in zip(firsts.tolist(), lasts.tolist(), strict=True):
            if origin.lines is None:
                self.add(origin.file, None, _rows_dropped(first, last, reason))
            else:
                self.add(origin.file, first, _lines_dropped(first, last, reason))

    def dropped_lines(self, file: str, first: int, last: int, reason: Message) -> None:
        self.add(file, first, _lines_dropped(first, last, reason))

    def problems(self, columns: Collection[str]) -> list[Problem]:
        wanted = (note for note in self.entries if note.column is None or note.column in columns)
        distinct = dict.fromkeys(note.problem for note in wanted)
        return sorted(distinct, key=lambda problem: (problem.file, problem.line or 0))


def not_a_log(reason: Message) -> Message:
    return Message("not_a_log", "Not read as a log: {reason}.", reason=reason)


def unreadable(cause: object) -> Message:
    """`cause` is what the operating system said."""
    return Message("path_unreadable", "Cannot read this: {cause}.", cause=cause)


def _rows_dropped(first: int, last: int, reason: Message) -> Message:
    if first == last:
        return Message("row_dropped", "Dropped row {row}: {reason}.", row=first, reason=reason)
    return Message(
        "rows_dropped",
        "Dropped rows {first} to {last}: {reason}.",
        first=first,
        last=last,
        reason=reason,
    )


def _lines_dropped(first: int, last: int, reason: Message) -> Message:
    if first == last:
        return Message("line_dropped", "Dropped: {reason}.", reason=reason)
    return Message(
        "lines_dropped", "Dropped, up to line {last}: {reason}.", last=last, reason=reason
    )


def quoted(text: str) -> str:
    """A user's text, short enough for a message."""
    return f"`{text if len(text) <= 60 else text[:59] + '…'}`"
