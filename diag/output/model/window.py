"""A stretch of time."""

from __future__ import annotations

from typing import NamedTuple

from diag.runtime.time.axes import Axis


class Window(NamedTuple):
    """From `start` up to `end`, in microseconds."""

    start: int
    end: int

    @classmethod
    def at(cls, instant: int) -> Window:
        return cls(int(instant), int(instant) + 1)

    @classmethod
    def of(cls, axis: Axis, row: int) -> Window:
        return cls(int(axis.start[row]), int(axis.end[row]))

    @property
    def length(self) -> int:
        return self.end - self.start

    def rows(self, axis: Axis) -> range:
        """The elements that stand at some time within it."""
        first = int(axis.first_ending_after(self.start))
        return range(first, max(first, int(axis.start.searchsorted(self.end))))
