"""The kernels that split text, against a plain splitter, on arbitrary bytes."""

import random
import re
from itertools import takewhile
from types import FunctionType

import numpy as np
import pytest

from diag.runtime.kernels import csv_split
from diag.runtime.kernels.loader import call
from diag.runtime.readers.formats import splitting

GUARD = 64
LANES = 32
PIECES = [
    *(bytes([b]) for b in b'""""\n\n\n\0\0\r\t  ;,|!a12\x1a\x1f\x01\xff'),
    b"\n" * 7,
    b"2024-1",
    b"1;2,3|4!5\t\xb0;;678901234567890,",
]


def plain_split(content, separator):
    """Each record as its cells, first line, number of cells, filled cells, and whether garbled."""
    data, mark = content + b"\n", re.escape(separator)
    blanks = b"\r" if separator == b" " else b" \r"
    quoted = re.compile(rb'"((?:[^"\0]|"")*+)"(?=[%s]*[%s\n])' % (blanks, mark))
    records, cells, cell, garbled, start, at = [], [], b"", False, 0, 0
    while at < len(data):
        if not cell and (found := quoted.match(data, at)) and found[1].count(b"\n") < 8:
            cell = re.sub(rb"[\0- ]", b" ", found[1].replace(b'""', b'"')).lstrip(b" ")
            at = found.end()
            continue
        byte, at = data[at : at + 1], at + 1
        if byte == separator:
            if cell or separator != b" ":
                cells, cell = [*cells, cell.rstrip(b" ")], b""
        elif byte in b"\n\0":
            cells.append(cell.rstrip(b" "))
            if byte == b"\0":
                at = len(data) - len(data[at:].lstrip(b"\0"))
                garbled |= data[at : at + 1] != b"\n"
            if filled := max((n + 1 for n, each in enumerate(cells) if each), default=0):
                count = filled if separator == b" " else len(cells)
                records.append((cells, data.count(b"\n", 0, start) + 1, count, filled, garbled))
            cells, cell, garbled, start = [], b"", False, at
        elif byte in b" \t":
            cell += b" " if cell else b""
        elif byte > b" ":
            garbled |= byte == b'"' and not cell
            cell += byte
        else:
            garbled |= byte not in b"\r\x1a"
    return records


def lacks_stamp(cells, position):
    cell = cells[position] if position < len(cells) else b""
    return not cell[:1].isdigit() and len(re.findall(rb"\d", cell)) < 5


class Checked:
    """An array as a kernel sees it, but an index outside it fails."""

    def __init__(self, array):
        self.items = array.reshape(-1)

    def __getitem__(self, index):
        assert 0 <= index < len(self.items)
        return int(self.items[index])

    def __setitem__(self, index, value):
        assert 0 <= index < len(self.items)
        self.items[index] = value


def copy_plain(data, at, out, size, separator, cell_break):
    text = [data[at + lane] for lane in range(LANES)]
    for lane, byte in enumerate(text):
        out[size + lane] = cell_break if byte == separator else byte
    plain = list(takewhile(lambda byte: byte > ord('"') or byte == separator, text))
    return len(plain), plain.count(separator)


def call_source(name, *arguments):
    names = {key: getattr(value, "py_func", value) for key, value in vars(csv_split).items()}
    names |= {"_copy_plain": copy_plain}
    for key, value in names.items():
        if isinstance(value, FunctionType) and value.__module__ == csv_split.__name__:
            names[key] = FunctionType(value.__code__, names)
    kernel = names[name]
    return kernel(*(Checked(a) if isinstance(a, np.ndarray) else a for a in arguments))


def call_between_guards(name, *arguments):
    arrays = {n: a for n, a in enumerate(arguments) if isinstance(a, np.ndarray)}
    guards = {n: np.full(GUARD, 0x55, a.dtype) for n, a in arrays.items()}
    padded = {n: np.concatenate([guards[n], a.ravel(), guards[n]]) for n, a in arrays.items()}
    result = call(
        name, *(padded[n][GUARD:-GUARD] if n in padded else a for n, a in enumerate(arguments))
    )
    for n, array in arrays.items():
        assert (padded[n][:GUARD] == 0x55).all()
        assert (padded[n][-GUARD:] == 0x55).all()
        if array.flags.writeable:
            array.reshape(-1)[:] = padded[n][GUARD:-GUARD]
    return result


def samples(count):
    chance = random.Random(14)
    for number in range(count):
        size, separator = chance.randrange(40), bytes([chance.choice(b";,\t |!")])
        if number % 5 == 0:
            yield chance.randbytes(5 * size), separator
        else:
            # Few kinds of piece at a time, so that rare sequences of them come up.
            pieces = [separator, *chance.sample(PIECES, chance.randrange(2, 10))]
            yield b"".join(chance.choices(pieces, k=size)), separator


@pytest.mark.parametrize("caller", [call_source, call_between_guards])
def test_any_bytes_are_split_as_by_a_plain_splitter_and_within_bounds(monkeypatch, caller):
    monkeypatch.setattr(splitting, "call", caller)
    for content, separator in samples(500 if caller is call_source else 1500):
        lines = splitting.split_lines(content, separator.decode())
        expected = plain_split(content, separator)
        rows = [lines.text.line(row) + b"\n" for row in range(len(lines))]
        facts = (lines.numbers, lines.cells, lines.filled, lines.garbled)
        assert list(zip(rows, *facts, strict=True)) == [
            (b"\x1f".join(cells) + b"\n", *rest) for cells, *rest in expected
        ], (content, separator)
        position = len(content) % 3
        assert lines.without_stamp(position).tolist() == [
            row for row, (cells, *_) in enumerate(expected) if lacks_stamp(cells, position)
        ], (content, separator)


def test_it_makes_no_difference_where_the_text_is_cut_into_pieces():
    def facts(lines):
        own = (lines.numbers, lines.cells, lines.filled, lines.garbled, lines.without_stamp(0))
        return b"".join(lines.text.pieces()), [each.tolist() for each in own]

    chance, texts = random.Random(3), list(samples(600))
    for first in range(0, len(texts), 6):
        content = b"\n".join(text for text, _ in texts[first : first + 6])
        separator, size = texts[first][1].decode(), chance.randrange(5, 80)
        pieces = [content[at : at + size] for at in range(0, len(content), size)]
        in_pieces = splitting.split_pieces(pieces, separator, None)
        assert facts(in_pieces) == facts(splitting.split_lines(content, separator)), content
