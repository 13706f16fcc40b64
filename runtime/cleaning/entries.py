"""One signal's own readings, without the rows that are empty or only repeat one."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from diag.runtime.arrays import Numbers, Times
from diag.runtime.readings import Extremes, extremes
from diag.runtime.time.packed import Packed

Mask = NDArray[np.bool_]
Rows = NDArray[np.intp]

FEW = 6
"""More readings in a row than this are no glitch."""
LIVELY = 20
"""With fewer changes than this, a log does not show how a signal usually behaves."""


@dataclass(frozen=True, eq=False)
class Entries:
    values: Numbers
    stamps: Times
    """Of all the samples."""
    left_out: Rows | None
    """The samples that are none of them; None where they are all the samples."""
    samples: int
    range: tuple[float, float]

    @classmethod
    def of(
        cls, values: Numbers, time: Times, own_rows: Mask | None, known: Extremes | None = None
    ) -> Entries:
        """`known` are the extremes of the values, where they are at hand."""
        least, most, unknown = known or extremes(values)
        if own_rows is None and not unknown:
            return cls(values, time, None, len(values), (least, most))
        taken = values == values if own_rows is None else (values == values) & own_rows
        own = values[taken]
        limits = (least, most) if own_rows is None else extremes(own)[:2]
        return cls(own, time, np.flatnonzero(~taken), len(values), limits)

    def __len__(self) -> int:
        return len(self.values)

    @cached_property
    def rows(self) -> Rows | None:
        """Their places among the samples."""
        return None if self.left_out is None else np.delete(np.arange(self.samples), self.left_out)

    @cached_property
    def time(self) -> Times:
        return self.stamps if self.rows is None else self.stamps[self.rows]

    def time_at(self, entries: Any) -> Any:
        return self.stamps[self.row(entries)]

    def step_from(self, entries: Any) -> Any:
        """How far each of these is from the next."""
        return abs(self.values[entries + 1] - self.values[entries])

    def row(self, entries: Any) -> Any:
        """As `rows[entries]`. Mostly few are left out, and then all the rows need not be listed."""
        if self.left_out is None:
            return entries
        return entries + self._entries_before.searchsorted(entries, "right")

    def first_from(self, rows: Rows) -> Rows:
        """The first entry at or after each of these samples."""
        return rows if self.left_out is None else rows - self.left_out.searchsorted(rows)

    @cached_property
    def _entries_before(self) -> Rows:
        """Before each sample that is left out."""
        assert self.left_out is not None
        return self.left_out - np.arange(len(self.left_out))

    def spread(self, per_entry: NDArray[np.generic]) -> NDArray[np.generic]:
        """Gives each sample the value of the entry that stands there."""
        if self.rows is None:
            return per_entry
        counts = np.diff(self.rows, append=self.samples)
        return np.concatenate([np.zeros(self.rows[0], per_entry.dtype), per_entry.repeat(counts)])

    def samples_of(self, chosen: Mask) -> Mask:
        if self.left_out is None:
            return chosen
        first, stop = stretches_of(chosen)
        return painted(self.samples, self.row(first), self.row(stop))


def stretches_of(chosen: Mask) -> tuple[Rows, Rows]:
    """Where each unbroken stretch begins, and the place after its end."""
    packed = Packed.of(chosen.view(np.int8))
    edges, holds = np.append(0, packed.stops), packed.values > 0
    return edges[:-1][holds], edges[1:][holds]


def painted(length: int, first: Rows, stop: Rows) -> Mask:
    """The stretches must rise, and not overlap."""
    edges = np.concatenate([[0], np.column_stack([first, stop]).ravel(), [length]])
    return (np.arange(len(edges) - 1) % 2 > 0).repeat(np.diff(edges))
