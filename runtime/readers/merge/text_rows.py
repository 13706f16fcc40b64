"""Reads columns from split text, a few megabytes at a time.

Kernels read the plain numbers and the times of day. Polars is given only what they leave.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import numpy as np
import polars as pl
from numpy.typing import NDArray

from diag.runtime.kernels.loader import call
from diag.runtime.readers.formats.arrow import polars_errors
from diag.runtime.readers.log import Column
from diag.runtime.readers.options import ReadOptions
from diag.runtime.readers.split_text import Span, SplitText
from diag.runtime.readers.tables import CELL_BREAK, Mask, Rows
from diag.runtime.readers.timestamps.runs import Runs
from diag.runtime.readers.values.cells import absent_states, quick_numbers
from diag.runtime.threads import run_all, threads_for

BLOCK_BYTES = 2**21
_Result = TypeVar("_Result")


@dataclass(frozen=True, eq=False)
class _Part:
    span: Span
    kept: Mask | None
    rows: slice
    """Where its kept records come among all."""

    def for_kernel(self) -> tuple[np.ndarray, Rows, int]:
        """The text, where each kept record starts, and their number."""
        starts = self.span.offsets()[:-1]
        starts = starts if self.kept is None else starts[self.kept]
        return np.frombuffer(self.span.text(), np.uint8), starts, len(starts)

    def lines(self, among_kept: Mask | None = None) -> list[memoryview]:
        text, wanted = self.span.text(), self.kept
        if among_kept is not None:
            wanted = np.zeros(len(self.span), np.bool_)
            wanted[slice(None) if self.kept is None else self.kept] = among_kept
        if wanted is None:
            return [text]
        edges = self.span.offsets()[np.diff(wanted, prepend=False, append=False)].tolist()
        return [text[start:end] for start, end in zip(edges[::2], edges[1::2], strict=True)]


def _stretches(
    bodies: Sequence[SplitText], kept: Sequence[Mask | None]
) -> Iterator[tuple[Span, Mask | None]]:
    """Each span with its kept records. Files that were split together are one span again."""
    whole: list[Span] = []
    for body, mask in zip(bodies, kept, strict=True):
        first = 0
        for span in body.spans:
            own = None if mask is None else mask[first : first + len(span)]
            first += len(span)
            is_whole = own is None or own.all()
            if whole and not (is_whole and span.follows(whole[-1])):
                yield Span.joined(whole), None
                whole = []
            if is_whole:
                whole.append(span)
            else:
                yield span, own
    if whole:
        yield Span.joined(whole), None


class TextRows:
    """The kept rows of several tables, one after the other. Keys are positions."""

    def __init__(
        self, file: str, width: int, bodies: Sequence[SplitText], kept: Sequence[Mask | None]
    ) -> None:
        self._file = file
        self._header = (CELL_BREAK.join(map(str, range(width))) + "\n").encode()
        self._blocks: list[list[_Part]] = [[]]
        self._count = size = 0
        for span, mask in _stretches(bodies, kept):
            count = len(span) if mask is None else int(np.count_nonzero(mask))
            if size >= BLOCK_BYTES:
                self._blocks.append([])
                size = 0
            self._blocks[-1].append(_Part(span, mask, slice(self._count, self._count + count)))
            size, self._count = size + span.size, self._count + count

    def texts(self, keys: Sequence[str], dtype: pl.DataType | None = None) -> pl.DataFrame:
        def read(block: list[_Part]) -> pl.DataFrame:
            cells = self._parse([text for part in block for text in part.lines()], keys)
            return cells if dtype is None else cells.cast(dtype)

        return pl.concat(self._each_block(read)) if keys else pl.DataFrame(height=self._count)

    def stamps(self, keys: Sequence[str]) -> tuple[list[pl.Series], Runs]:
        """The one or two time columns, but only the cells of the rows that start a run."""
        leads, later = np.empty(self._count, np.bool_), np.empty(self._count, np.int64)
        date, clock = int(keys[0]), int(keys[-1])

        def leaders(block: list[_Part]) -> bytes:
            lines = []
            for part in block:
                own = leads[part.rows]
                found = own.view(np.int8), later[part.rows]
                call("follow_stamps", *part.for_kernel(), date, clock, *found)
                lines += part.lines(own)
            return b"".join(lines)

        def read(block: list[_Part]) -> bytes | pl.DataFrame:
            text = leaders(block)
            return text if len(text) * 20 < BLOCK_BYTES else self._parse([text], keys)

        cells = pl.concat(self._in_frames(self._each_block(read), keys))
        return [cells[key] for key in keys], Runs(np.flatnonzero(leads), later)

    def _in_frames(
        self, found: Sequence[bytes | pl.DataFrame], keys: Sequence[str]
    ) -> Iterator[pl.DataFrame]:
        """Each call to Polars takes its time, so short texts are parsed together."""
        texts: list[bytes] = []
        for each in found:
            if isinstance(each, bytes):
                texts.append(each)
            else:
                yield from (self._parse(texts, keys), each) if texts else (each,)
                texts = []
        yield self._parse(texts, keys)

    def values(
        self, keys: Sequence[str], decimal: str | None, options: ReadOptions
    ) -> dict[str, Column | pl.Series]:
        """Values in a new array where all cells are plain numbers or missing; else the cells."""
        if not keys:
            return {}
        numbers = {key: np.empty(self._count) for key in keys}
        addresses = np.zeros(max(map(int, keys)) + 1, np.int64)
        addresses[list(map(int, keys))] = [numbers[key].ctypes.data for key in keys]
        wordy: set[str] = set()
        states: dict[str, NDArray[np.int8]] = {}

        def read(block: list[_Part]) -> None:
            odd, mark = np.zeros(len(addresses), np.int8), ord(decimal) if decimal else -1
            for part in block:
                targets = np.where(addresses, addresses + 8 * part.rows.start, 0)
                call("read_numbers", *part.for_kernel(), targets, len(targets), mark, odd)
            if left := [key for key in map(str, np.flatnonzero(odd)) if key not in wordy]:
                cells = self._parse([text for part in block for text in part.lines()], left)
                rows = slice(block[0].rows.start, block[-1].rows.stop)
                for own in quick_numbers(cells, decimal):
                    numbers[own.name][rows] = own.to_numpy()
                    if own.null_count() == cells[own.name].null_count():
                        continue
                    if (found := absent_states(cells[own.name], own, options)) is None:
                        wordy.add(own.name)
                    elif found.any():
                        states.setdefault(own.name, np.zeros(self._count, np.int8))[rows] = found

        self._each_block(read)
        for key in wordy:
            del numbers[key]
        # As categories, a cell takes a quarter of the room.
        words = self.texts(sorted(wordy), pl.Categorical(pl.Categories.random())) if wordy else ()
        columns = {key: Column(own, states=states.get(key)) for key, own in numbers.items()}
        return {**columns, **{cells.name: cells for cells in words}}

    def _each_block(self, work: Callable[[list[_Part]], _Result]) -> list[_Result]:
        results: dict[int, _Result] = {}

        def run(index: int) -> None:
            results[index] = work(self._blocks[index])

        indices = range(len(self._blocks))
        with polars_errors(self._file):
            run_all([partial(run, index) for index in indices], threads_for(self._count))
        return [results[index] for index in indices]

    def _parse(self, texts: Sequence[bytes | memoryview], keys: Sequence[str]) -> pl.DataFrame:
        return pl.read_csv(
            b"".join([self._header, *texts]),
            columns=list(keys),
            separator=CELL_BREAK,
            quote_char=None,
            infer_schema=False,
            truncate_ragged_lines=True,
        )
