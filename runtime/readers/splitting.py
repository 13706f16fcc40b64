"""Splits text into lines and cells, so that Polars meets neither quotes nor damage."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from diag.runtime.kernels.jit import kernel
from diag.runtime.readers.tables import CELL_BREAK, Mask, Rows

_Bytes = NDArray[np.uint8]
_BREAK = ord(CELL_BREAK)
_NEWLINE, _RETURN, _TAB, _SPACE, _QUOTE, _END_OF_FILE = b'\n\r\t "\x1a'
_LINES_IN_A_CELL = 8


@dataclass(frozen=True, eq=False)
class Lines:
    """Records with trimmed, unquoted cells. Blank ones are left out."""

    text: bytes
    starts: Rows
    """Where each begins in `text`, and where the last ends."""
    numbers: Rows
    """The line of the file on which each began."""
    cells: Rows
    filled: Rows
    """The number of cells up to the last that is not empty."""
    garbled: Mask

    def __len__(self) -> int:
        return len(self.numbers)

    def row(self, index: int) -> list[str]:
        line = self.text[self.starts[index] : self.starts[index + 1] - 1]
        return [cell.strip() for cell in line.decode(errors="replace").split(CELL_BREAK)]

    def without_stamp(self, position: int) -> Rows:
        """The records that have a word, or nothing, where the stamp belongs."""
        text = np.frombuffer(self.text, np.uint8)
        return np.flatnonzero(_lack_stamps(text, self.starts, position))


def split_lines(content: bytes, separator: str) -> Lines:
    """A space as separator stands for any run of blanks."""
    text, facts = _split(np.frombuffer(content + b"\n", np.uint8), ord(separator))
    starts = np.append(facts[:, 0], len(text))
    numbers, cells, filled = (facts[:, column].copy() for column in (1, 2, 3))
    return Lines(text.tobytes(), starts, numbers, cells, filled, facts[:, 4] > 0)


@kernel
def _closing_quote(data: _Bytes, opening: int, separator: int) -> int:
    """Where a quoted cell ends, or -1 if the quote is just a character, as in a torn line."""
    at, lines = opening + 1, 0
    while at < len(data) - 1 and lines < _LINES_IN_A_CELL and data[at] != 0:
        if data[at] == _QUOTE and data[at + 1] == _QUOTE:
            at += 1
        elif data[at] == _QUOTE:
            after = at + 1
            while data[after] != separator and (data[after] == _SPACE or data[after] == _RETURN):
                after += 1
            return at if data[after] == separator or data[after] == _NEWLINE else -1
        elif data[at] == _NEWLINE:
            lines += 1
        at += 1
    return -1


@kernel
def _split(data: _Bytes, separator: int) -> tuple[_Bytes, Rows]:
    """`data` ends with a newline. The facts are start, line, cells, filled and garbled."""
    out = np.empty(len(data), np.uint8)
    most = 0
    for at in range(1, len(data)):
        most += (data[at] <= _NEWLINE) & (data[at] != _TAB) & (data[at] != data[at - 1])
    facts = np.empty((most, 5), np.int64)
    count = size = start = cell_start = cells = filled = garbled = at = 0
    line = first_line = 1
    while at < len(data):
        byte = data[at]
        at += 1
        while byte > _QUOTE and byte != separator:
            # Unsigned indices spare this, the hottest loop, a check for negative ones.
            out[np.uint64(size)] = byte
            size += 1
            byte = data[np.uint64(at)]
            at += 1
        if byte in (separator, _NEWLINE, 0):
            if byte == _SPACE and size == cell_start:
                continue
            while size > cell_start and out[size - 1] == _SPACE:
                size -= 1
            cells += 1
            if size > cell_start:
                filled = cells
            if byte == separator:
                out[size] = _BREAK
                size += 1
                cell_start = size
                continue
            if byte == 0:
                # A power cut leaves NUL bytes. What follows them is a fresh line.
                while data[at] == 0:
                    at += 1
                garbled += data[at] != _NEWLINE
            if filled:
                cells = filled if separator == _SPACE else cells
                facts[count] = (start, first_line, cells, filled, garbled)
                count += 1
                out[size] = _NEWLINE
                start = size + 1
            line += byte == _NEWLINE
            first_line = line
            size = cell_start = start
            cells = filled = garbled = 0
        elif byte in (_SPACE, _TAB):
            if size > cell_start:
                out[size] = _SPACE
                size += 1
        elif byte == _QUOTE and size == cell_start:
            closing = _closing_quote(data, at - 1, separator)
            if closing < 0:
                garbled += 1
                out[size] = byte
                size += 1
            while at <= closing:
                byte = max(data[at], _SPACE)
                line += data[at] == _NEWLINE
                if at < closing and (byte != _SPACE or size > cell_start):
                    out[size] = byte
                    size += 1
                at += 2 if byte == _QUOTE and at < closing else 1
        elif byte > _SPACE:
            out[size] = byte
            size += 1
        elif byte != _RETURN and byte != _END_OF_FILE:
            garbled += 1
    return out[:start], facts[:count]


@kernel
def _lack_stamps(text: _Bytes, starts: Rows, position: int) -> Mask:
    lacking = np.zeros(len(starts) - 1, np.bool_)
    for row in range(len(lacking)):
        at, cell, digits, leads = starts[row], 0, 0, False
        while cell < position and text[at] != _NEWLINE:
            cell += text[at] == _BREAK
            at += 1
        leads = 48 <= text[at] <= 57
        while not leads and text[at] != _NEWLINE and text[at] != _BREAK:
            digits += 48 <= text[at] <= 57
            at += 1
        # `Jan 5, 2024` has five digits, and `Time (UTC+01:00)` only four.
        lacking[row] = not leads and digits < 5
    return lacking
