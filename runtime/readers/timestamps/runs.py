"""Stamps that differ only in their time of day form a run, of which only the first is parsed."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from diag.runtime.arrays import Times
from diag.runtime.readers.tables import Rows

_PLAIN_CLOCK = re.compile(r"[^:]*%H:%M(?::%S(?:\.%f)?)?(?:Z| ?%z)?")


def allows_runs(time_format: str | None) -> bool:
    """A pattern may give the digits around a colon another meaning."""
    pattern = time_format or ""
    return "%" not in pattern or _PLAIN_CLOCK.fullmatch(pattern) is not None


@dataclass(frozen=True, eq=False)
class Runs:
    firsts: Rows
    """The row at which each run starts."""
    later: Times
    """For each row, the time since the first of its run."""

    @classmethod
    def of_single_rows(cls, count: int) -> Runs:
        return cls(np.arange(count), np.zeros(count, np.int64))

    @property
    def rows(self) -> int:
        return len(self.later)

    @cached_property
    def lengths(self) -> Rows:
        return np.diff(self.firsts, append=self.rows)

    def run_of(self, row: int) -> int:
        return int(np.searchsorted(self.firsts, row, side="right")) - 1

    def rows_where(self, holds: pl.Series) -> int:
        return int(self.lengths[holds.fill_null(False).to_numpy()].sum())

    def for_each_row(self, cells: pl.Series) -> pl.Series:
        if len(cells) == self.rows:
            return cells
        return cells.gather(np.arange(len(cells), dtype=np.uint32).repeat(self.lengths))

    def spread_sample(self, cells: pl.Series, count: int) -> list[str]:
        """The first cells of the runs that hold about `count` evenly spread rows with a cell."""
        ends = np.cumsum(self.lengths * cells.is_not_null().to_numpy())
        total = int(ends[-1]) if len(ends) else 0
        rows = np.arange(0, total, max(1, total // count))
        return cells.gather(np.searchsorted(ends, rows, side="right")).to_list()
