"""Splits text into lines and cells, so that Polars meets neither quotes nor damage."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from diag.runtime.kernels.loader import call
from diag.runtime.readers.split_text import Shelf, Span, SplitText
from diag.runtime.readers.tables import CELL_BREAK, Mask, Rows

# A quote may close this many lines further down, and so in the next piece.
_LINES_HELD_BACK = 9
_BREAK = ord(CELL_BREAK)


@dataclass(frozen=True, eq=False)
class Lines:
    """Records with trimmed, unquoted cells. Blank ones are left out."""

    text: SplitText
    numbers: Rows
    """The line of the file on which each began."""
    cells: Rows
    filled: Rows
    """The number of cells up to the last that is not empty."""
    garbled: Mask
    separator: str

    def __len__(self) -> int:
        return len(self.numbers)

    def row(self, index: int) -> list[str]:
        line = self.text.line(index)
        return [cell.strip() for cell in line.decode(errors="replace").split(CELL_BREAK)]

    def lengths(self) -> Rows:
        return np.concatenate([np.diff(span.starts) for span in self.text.spans])

    def without_stamp(self, position: int) -> Rows:
        """The records that have a word, or nothing, where the stamp belongs."""
        lacking, first = np.empty(len(self), np.int8), 0
        for span in self.text.spans:
            text = np.frombuffer(span.text(), np.uint8)
            call("lack_stamps", text, span.offsets(), len(span), position, lacking[first:])
            first += len(span)
        return np.flatnonzero(lacking.view(np.bool_))


def split_lines(content: bytes, separator: str, records: int | None = None) -> Lines:
    """A space as separator stands for any run of blanks.

    `records` spares counting them. The kernel trusts that there are no more.
    """
    return split_pieces([content], separator, None, records)


def split_pieces(
    pieces: Iterable[bytes], separator: str, shelf: Shelf | None, records: int | None = None
) -> Lines:
    """Gives the same as splitting all at once, wherever the text was cut into pieces."""
    spans, rest, lines_before = [], b"", 0
    # These grow in place. Joining a list of arrays would leave as much again in holes.
    numbers, cells, filled, garbled = (bytearray() for _ in range(4))
    following = iter(pieces)
    piece = next(following, None)
    while piece is not None:
        own, piece = rest + piece, next(following, None)
        content = own if own.endswith(b"\n") else own + b"\n"
        stop = len(content) if piece is None else _before_last_lines(content)
        data = np.frombuffer(content, np.uint8)
        out = np.empty_like(data)
        found = np.empty(((records or _most_records(content)) + 1, 5), np.int64)
        count = call("split", data, len(data), stop, ord(separator), _BREAK, out, found)
        size, next_line, done = found[count, :3].tolist()
        text = out[:size].tobytes()
        edges = found[: count + 1, 0]
        starts: Rows = edges.astype(np.int32) if size < 2**31 else edges.copy()
        spans.append(Span(shelf.keep(text) if shelf else memoryview(text), starts))
        facts = found[:count].T
        numbers += (facts[1] + lines_before).astype(np.int32).data
        cells += facts[2].astype(np.int32).data
        filled += facts[3].astype(np.int32).data
        garbled += (facts[4] > 0).data
        rest, lines_before = own[done:], lines_before + next_line - 1
    lines, widths, used = (np.frombuffer(own, np.int32) for own in (numbers, cells, filled))
    return Lines(SplitText(spans), lines, widths, used, np.frombuffer(garbled, np.bool_), separator)


def count_lines(text: bytes) -> int:
    """Many times quicker than `bytes.count`."""
    return int(np.count_nonzero(np.frombuffer(text, np.uint8) == ord("\n")))


def _most_records(content: bytes) -> int:
    """NUL bytes end a record too."""
    if b"\0" not in content:
        return count_lines(content)
    is_nul = np.frombuffer(content, np.uint8) == 0
    return count_lines(content) + int(np.count_nonzero(is_nul[1:] > is_nul[:-1]))


def _before_last_lines(content: bytes) -> int:
    end = len(content) - 1
    for _ in range(_LINES_HELD_BACK):
        end = max(0, content.rfind(b"\n", 0, end))
    return end
