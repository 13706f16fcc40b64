"""Holds split text in pieces: in memory while there is little of it, else in a temporary file."""

from __future__ import annotations

import weakref
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from threading import Lock
from typing import IO

import numpy as np
from numpy.typing import NDArray

BYTES_IN_MEMORY = 128 * 2**20


class Shelf:
    """Keeps the text of one opening of logs, so that it need not be cut and checked again."""

    def __init__(self, expected_size: int) -> None:
        # Where not all will fit in memory, none of it is kept there: the columns need the room.
        self._room = BYTES_IN_MEMORY if expected_size <= BYTES_IN_MEMORY else 0
        self._size = 0
        self._file: IO[bytes] | None = None
        self._lock = Lock()

    def keep(self, text: bytes | memoryview) -> memoryview | Shelved:
        self._room -= len(text)
        if self._room < 0:
            # Without a temporary folder, or on a full disk, memory has to do.
            with suppress(OSError):
                return self._write(text)
        return memoryview(text)

    def _write(self, text: bytes | memoryview) -> Shelved:
        with self._lock:
            if self._file is None:
                import tempfile

                self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
                weakref.finalize(self, self._file.close)
            self._file.seek(self._size)
            if self._file.write(text) != len(text):
                raise OSError
            self._size += len(text)
            return Shelved(self, self._size - len(text))

    def read(self, start: int, size: int) -> bytes:
        assert self._file is not None
        with self._lock:
            self._file.seek(start)
            text = self._file.read(size)
        if len(text) != size:
            # The kernels trust that each line is there.
            raise OSError
        return text


@dataclass(frozen=True)
class Shelved:
    shelf: Shelf
    offset: int

    def __getitem__(self, part: slice) -> bytes:
        return self.shelf.read(self.offset + part.start, part.stop - part.start)


@dataclass(frozen=True, eq=False)
class Span:
    """Neighbouring records of one piece."""

    piece: memoryview | Shelved
    starts: NDArray[np.signedinteger]
    """Where each begins in the piece, and where the last ends."""

    def __len__(self) -> int:
        return len(self.starts) - 1

    def part(self, first: int, end: int) -> Span:
        return Span(self.piece, self.starts[first : end + 1])

    @classmethod
    def joined(cls, spans: Sequence[Span]) -> Span:
        """Each must follow the one before."""
        if len(spans) == 1:
            return spans[0]
        starts = [spans[0].starts[:1], *(span.starts[1:] for span in spans)]
        return cls(spans[0].piece, np.concatenate(starts))

    def follows(self, other: Span) -> bool:
        return self.piece is other.piece and bool(self.starts[0] == other.starts[-1])

    @property
    def size(self) -> int:
        return int(self.starts[-1] - self.starts[0])

    def text(self) -> memoryview:
        return memoryview(self.piece[int(self.starts[0]) : int(self.starts[-1])])

    def offsets(self) -> NDArray[np.int64]:
        """`starts` within `text()`, as a new array."""
        offsets: NDArray[np.int64] = np.subtract(self.starts, self.starts[0], dtype=np.int64)
        return offsets


class SplitText:
    """Records, each of them cells with `CELL_BREAK` between them and a newline at the end."""

    def __init__(self, spans: Sequence[Span]) -> None:
        self.spans = [span for span in spans if len(span)]

    def part(self, first: int, end: int) -> SplitText:
        spans = []
        for span in self.spans:
            if first < len(span) and end > 0:
                spans.append(span.part(max(first, 0), end))
            first, end = first - len(span), end - len(span)
        return SplitText(spans)

    def kept_on(self, shelf: Shelf) -> SplitText:
        """For text that is in memory."""
        return SplitText([Span(shelf.keep(span.piece[:]), span.starts) for span in self.spans])

    def pieces(self) -> Iterator[bytes]:
        return (bytes(span.text()) for span in self.spans)

    def line(self, index: int) -> bytes:
        """Without its newline."""
        for span in self.spans:
            if index < len(span):
                start, end = span.starts[index : index + 2].tolist()
                return bytes(span.piece[start : end - 1])
            index -= len(span)
        raise IndexError(index)

    def head(self, size: int) -> bytes:
        head = b""
        for span in self.spans:
            start, wanted = int(span.starts[0]), size - len(head)
            if wanted > 0:
                head += span.piece[start : start + min(wanted, span.size)]
        return head
