"""Kernels that cut text into lines and cells, and read plain cells from what they have cut.

See ../readers/formats/splitting.py and ../readers/merge/text_rows.py. In split text, the only bytes
below the space are the newline and the break between cells.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from diag.runtime.kernels.declare import Bytes, Chars, Longs, entry, floats_at, inner

_NEWLINE, _RETURN, _TAB, _SPACE, _QUOTE, _END_OF_FILE = b'\n\r\t "\x1a'
_ZERO, _COLON, _POINT, _MINUS, _PLUS, _T, _Z = b"0:.-+TZ"
_LINES_IN_A_CELL = 8
_LANES = 32
# Up to here a float holds the digits exactly, so that one division rounds correctly.
_EXACT_DIGITS = 15
_ROWS_IN_CACHE = 128
_NO_DIGITS = 100
_SECOND = 1_000_000


@inner
def _closing_quote(data: Chars, n: int, opening: int, separator: int) -> int:
    """Where a quoted cell ends, or -1 if the quote is just a character, as in a torn line."""
    at, lines = opening + 1, 0
    while at < n - 1 and lines < _LINES_IN_A_CELL and data[at] != 0:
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


def _copy_plain_type(
    _context: Any, data: Any, _at: Any, out: Any, _size: Any, _separator: Any, _break: Any
) -> Any:
    """Copies `_LANES` bytes at once, with a cell break for each separator.

    Returns how many of them come before the first that is special, and the separators among those.
    Numba makes no vector instructions of a loop that may end early, so they are spelled out.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data, at, out, size, separator, cell_break = arguments
        byte, bits, number = ir.IntType(8), ir.IntType(_LANES), ir.IntType(64)
        vector = ir.VectorType(byte, _LANES)

        def in_all_lanes(value: Any) -> Any:
            first = builder.insert_element(vector(None), builder.trunc(value, byte), number(0))
            return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), _LANES)(None))

        def place(array: Any, index: Any) -> Any:
            return builder.bitcast(builder.gep(array, [index]), vector.as_pointer())

        text = builder.load(place(data, at), align=1)
        ends_cell = builder.icmp_unsigned("==", text, in_all_lanes(separator))
        copy = builder.select(ends_cell, in_all_lanes(cell_break), text)
        builder.store(copy, place(out, size), align=1)
        is_low = builder.icmp_unsigned("<=", text, in_all_lanes(number(_QUOTE)))
        separators = builder.bitcast(ends_cell, bits)
        special = builder.and_(builder.bitcast(is_low, bits), builder.not_(separators))
        plain = builder.and_(builder.sub(special, bits(1)), builder.not_(special))
        counts = (builder.ctpop(mask) for mask in (plain, builder.and_(plain, separators)))
        result = [builder.zext(count, number) for count in counts]
        return context.make_tuple(builder, signature.return_type, result)

    whole = types.int64
    return types.UniTuple(whole, 2)(data, whole, out, whole, whole, whole), generate


_copy_plain: Callable[[Chars, int, Chars, int, int, int], tuple[int, int]] = intrinsic(
    _copy_plain_type
)


@entry
def split(
    data: Chars, n: int, stop: int, separator: int, cell_break: int, out: Chars, facts: Longs
) -> int:
    """Counts the records that end by `stop`. `data` ends with a newline.

    Each record has five facts: start, line, cells, filled and garbled. After them follow the last
    one's end, the next one's line, and where the next one begins in `data`.
    """
    count = size = start = cells = garbled = at = done = 0
    line = first_line = 1
    while at < n:
        # Nearly all bytes pass here. Spaces before a separator must go, which the rest sees to.
        taken = _LANES if separator != _SPACE and (size == start or out[size - 1] != _SPACE) else 0
        while taken == _LANES and at + _LANES < n:
            taken, separators = _copy_plain(data, at, out, size, separator, cell_break)
            at, size, cells = at + taken, size + taken, cells + separators
        byte = data[at]
        at += 1
        while byte > _QUOTE and byte != separator:
            out[size] = byte
            size += 1
            byte = data[at]
            at += 1
        is_empty = size == start or out[size - 1] == cell_break
        if (byte == separator) | (byte == _NEWLINE) | (byte == 0):
            if byte == _SPACE and is_empty:
                continue
            while size > start and out[size - 1] == _SPACE:
                size -= 1
            cells += 1
            if byte == separator:
                out[size] = cell_break
                size += 1
                continue
            if byte == 0:
                # A power cut leaves NUL bytes. What follows them is a fresh line.
                while data[at] == 0:
                    at += 1
                garbled += data[at] != _NEWLINE
            if at > stop:
                break
            last = size
            while last > start and out[last - 1] == cell_break:
                last -= 1
            if last > start:
                filled = cells - (size - last)
                cells = filled if separator == _SPACE else cells
                row = 5 * count
                facts[row], facts[row + 1], facts[row + 2] = start, first_line, cells
                facts[row + 3], facts[row + 4] = filled, garbled
                count += 1
                out[size] = _NEWLINE
                start = size + 1
            line += byte == _NEWLINE
            first_line, done, size = line, at, start
            cells = garbled = 0
        elif (byte == _SPACE) | (byte == _TAB):
            if not is_empty:
                out[size] = _SPACE
                size += 1
        elif byte == _QUOTE and is_empty:
            closing, cell_start = _closing_quote(data, n, at - 1, separator), size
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
    facts[5 * count], facts[5 * count + 1], facts[5 * count + 2] = start, first_line, done
    return count


@inner
def _cell_start(text: Chars, at: int, position: int) -> int:
    """In the line that begins at `at`; its end if it has no such cell."""
    while position > 0 and text[at] != _NEWLINE:
        position -= text[at] < _SPACE
        at += 1
    return at


@entry
def lack_stamps(text: Chars, starts: Longs, n: int, position: int, lacking: Bytes) -> int:
    for row in range(n):
        at, digits = _cell_start(text, starts[row], position), 0
        leads = 0 <= text[at] - _ZERO <= 9
        while not leads and text[at] >= _SPACE:
            digits += 0 <= text[at] - _ZERO <= 9
            at += 1
        # `Jan 5, 2024` has five digits, and `Time (UTC+01:00)` only four.
        lacking[row] = not leads and digits < 5
    return 0


@entry
def read_numbers(
    text: Chars, cursors: Longs, n: int, targets: Longs, width: int, mark: int, odd: Bytes
) -> int:
    """Reads cells such as `-12.5`, and empty ones. Any other cell makes its column `odd`.

    `cursors` start at each line and move along it. `targets` has an address for the numbers of
    each column, or 0 to pass over it.
    """
    for low in range(0, n, _ROWS_IN_CACHE):
        # Down a column the cells are alike, so that the processor foresees where they end.
        for position in range(width):
            out, is_wanted = floats_at(targets[position]), targets[position] != 0
            for row in range(low, min(n, low + _ROWS_IN_CACHE)):
                at = cursors[row]
                if is_wanted and text[at] < _SPACE:
                    out[row] = np.nan
                elif is_wanted:
                    divisor, digits, count = 1.0, 0, 0
                    if text[at] == _MINUS:
                        divisor = -1.0
                        at += 1
                    while 0 <= text[at] - _ZERO <= 9:
                        digits = digits * 10 + (text[at] - _ZERO)
                        count += 1
                        at += 1
                    if text[at] == mark and count > 0 and 0 <= text[at + 1] - _ZERO <= 9:
                        at += 1
                        while 0 <= text[at] - _ZERO <= 9:
                            digits = digits * 10 + (text[at] - _ZERO)
                            divisor *= 10
                            count += 1
                            at += 1
                    out[row] = digits / divisor
                    if text[at] >= _SPACE or not 0 < count <= _EXACT_DIGITS:
                        odd[position] = 1
                while text[at] >= _SPACE:
                    at += 1
                cursors[row] = at + (text[at] != _NEWLINE)
    return 0


@inner
def _two_digits(text: Chars, at: int) -> int:
    if 0 <= text[at] - _ZERO <= 9 and 0 <= text[at + 1] - _ZERO <= 9:
        return int((text[at] - _ZERO) * 10 + text[at + 1] - _ZERO)
    return _NO_DIGITS


@inner
def _same_cell(text: Chars, one: int, other: int, barred: int) -> bool:
    """Whether the rests of two cells are equal, and free of the byte `barred`."""
    while text[one] >= _SPACE and text[one] == text[other] and text[one] != barred:
        one += 1
        other += 1
    return bool(text[one] < _SPACE and text[other] < _SPACE)


@entry
def follow_stamps(
    text: Chars, starts: Longs, n: int, date: int, clock: int, leads: Bytes, later: Longs
) -> int:
    """Finds the stamps that differ from the one before only in the digits of their time of day.

    Each other stamp `leads` a run. `later` is the time since the leader, in microseconds.
    `date` and `clock` are the positions of the two cells, or both that of the only one.
    """
    lead_row = lead_cell = lead_begin = lead_end = lead_time = 0
    is_open = False
    for row in range(n):
        leads[row], later[row] = 1, 0
        follows, is_open = is_open, False
        cell = colon = _cell_start(text, starts[row], clock)
        while text[colon] >= _SPACE and text[colon] != _COLON:
            colon += 1
        if text[colon] != _COLON or colon == cell or not 0 <= text[colon - 1] - _ZERO <= 9:
            continue
        hour = _two_digits(text, colon - 2) if colon - 2 >= cell else _NO_DIGITS
        minute, end = _two_digits(text, colon + 1), colon + 3
        if minute >= 60 or 24 <= hour < _NO_DIGITS:
            continue
        time = minute * 60 * _SECOND
        second = _two_digits(text, end + 1) if text[end] == _COLON else _NO_DIGITS
        if 60 <= second < _NO_DIGITS:
            continue
        if second < 60:
            time += second * _SECOND
            end += 3
            if text[end] == _POINT and 0 <= text[end + 1] - _ZERO <= 9:
                end, worth = end + 1, _SECOND
                while end < colon + 16 and 0 <= text[end] - _ZERO <= 9:
                    worth //= 10
                    time += (text[end] - _ZERO) * worth
                    end += 1
        # Where AM or PM may follow, or digits precede, each hour starts a run of its own.
        begin, after = colon, text[end]
        before = text[colon - 3] if colon - 3 >= cell else _SPACE
        stands_alone = (after < _SPACE) | (after == _Z) | (after == _PLUS) | (after == _MINUS)
        if (hour < 24) & stands_alone & ((before == _SPACE) | (before == _T)):
            time += hour * 3600 * _SECOND
            begin = colon - 2
        is_open = True
        follows = follows and begin - cell == lead_begin and end - cell == lead_end
        at = 0
        while follows and at < lead_begin:
            follows = text[cell + at] == text[lead_cell + at]
            at += 1
        follows = follows and _same_cell(text, end, lead_cell + lead_end, 0)
        if follows and date != clock:
            own, leaders = _cell_start(text, starts[row], date), _cell_start(text, lead_row, date)
            follows = _same_cell(text, own, leaders, _COLON)
        if follows:
            leads[row], later[row] = 0, time - lead_time
        else:
            lead_row, lead_cell, lead_time = starts[row], cell, time
            lead_begin, lead_end = begin - cell, end - cell
    return 0
