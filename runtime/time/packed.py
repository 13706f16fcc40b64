"""Series that are held as runs of equal values.

A truth seldom changes, so packed it takes a hundredth of the room, and of the time to work with.
`compiler/ir/instructions.py` says what the values of an index mean.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from diag.compiler.ir.graph import FULLY
from diag.compiler.ir.instructions import NO_ROW, SAME_ROW, SLOT
from diag.runtime.arrays import Numbers, Series, Times, Truths, address
from diag.runtime.kernels.loader import call

_USUAL_RUNS = 1 << 14


class Packed:
    """A truth, or an index into another series."""

    __slots__ = ("runs",)

    def __init__(self, runs: NDArray[np.int32]) -> None:
        self.runs = runs
        """A row for each run: the place after its end, and its value."""

    @classmethod
    def of(cls, series: Truths, room: int = _USUAL_RUNS) -> Packed:
        runs = np.empty((room, 2), np.int32)
        count = call("pack", np.ascontiguousarray(series), len(series), room, runs)
        return cls.of(series, count) if count > room else cls(runs[:count].copy())

    @classmethod
    def of_mask(cls, mask: NDArray[np.bool_], where: int = FULLY, others: int = -FULLY) -> Packed:
        packed = cls.of(mask.view(np.int8))
        packed.values[:] = np.where(packed.values, where, others)
        return packed

    @classmethod
    def of_runs(cls, stops: Series, values: Series) -> Packed:
        """Some of them may be empty, or equal to their neighbours."""
        runs = np.empty((len(stops), 2), np.int32)
        runs[:, 0], runs[:, 1] = stops, values
        return cls(runs[: call("tidy", runs, len(runs))])

    @classmethod
    def of_ranges(cls, size: int, first: Times, stop: Times, inside: Any, outside: int) -> Packed:
        """The ranges rise. Where they overlap, the earlier one counts."""
        stops, values = np.full(2 * len(first) + 1, size), np.full(2 * len(first) + 1, outside)
        stops[:-1:2], stops[1::2], values[1::2] = first, stop, inside
        return cls.of_runs(stops, values)

    @classmethod
    def filled(cls, size: int, value: int) -> Packed:
        return cls(np.array([[size, value]], np.int32)[:size])

    def __len__(self) -> int:
        return int(self.runs[-1, 0]) if len(self.runs) else 0

    @property
    def stops(self) -> NDArray[np.int32]:
        return self.runs[:, 0]

    @property
    def values(self) -> NDArray[np.int32]:
        return self.runs[:, 1]

    def at(self, rows: Series) -> NDArray[np.int32]:
        found: NDArray[np.int32] = self.values[self.stops.searchsorted(rows, "right")]
        return found

    def rows(self, low: int, high: int) -> Truths:
        """Of a truth."""
        out = np.empty(high - low, np.int8)
        call("unpack", self.runs, len(self.runs), low, high, out)
        return out

    def slot(self) -> bytes:
        return SLOT.pack(0, address(self.runs), len(self.runs), 1)


class Indexed(NamedTuple):
    """Numbers that are read through an index, in place of a copy as long as the log."""

    values: Numbers
    through: Packed
    factor: float = 1.0

    @classmethod
    def repeating(cls, values: Series, stops: Times) -> Indexed:
        """Each value goes on up to its stop."""
        return cls(values.astype(np.float64), Packed.of_runs(stops, np.arange(len(stops))))

    @classmethod
    def without(cls, values: Numbers, rows: NDArray[np.bool_]) -> Indexed:
        return cls(np.ascontiguousarray(values), Packed.of_mask(rows, NO_ROW, SAME_ROW))

    @classmethod
    def times(cls, values: Numbers, factor: float) -> Indexed:
        return cls(np.ascontiguousarray(values), Packed.filled(len(values), SAME_ROW), factor)

    def rows(self, low: int, high: int) -> Numbers:
        out = np.empty(high - low)
        call("look_up", np.frombuffer(self.slot(), np.int64), low, len(out), out)
        return out

    def slot(self) -> bytes:
        runs = self.through.runs
        return SLOT.pack(address(self.values), address(runs), len(runs), self.factor)


Stored = Series | Packed | Indexed


def size_of(stored: Stored) -> int:
    return len(stored.through if isinstance(stored, Indexed) else stored)


def unpacked(stored: Stored) -> Series:
    return stored if isinstance(stored, np.ndarray) else stored.rows(0, size_of(stored))
