"""The small forms in which the series of a long log wait for their readers.

Truths and the calendar seldom change, so as runs of equal values they take a hundredth of the room.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from diag.runtime.arrays import Series, without

_LEAST_SAVING = 3


@dataclass(frozen=True, eq=False)
class Packed:
    values: Series
    edges: NDArray[np.int32]
    """The row at which each run begins, and then the number of rows."""

    @classmethod
    def of(cls, series: Series, first_row: int = 0) -> Packed:
        return cls._from_changes(series, _changes(series), first_row)

    @classmethod
    def _from_changes(cls, series: Series, changes: Series, first_row: int) -> Packed:
        begins = np.flatnonzero(changes)
        return cls(series[begins], np.append(begins, len(series)).astype(np.int32) + first_row)

    @classmethod
    def joined(cls, parts: Sequence[Packed]) -> Packed:
        edges = [*(each.edges[:-1] for each in parts), parts[-1].edges[-1:]]
        return cls(np.concatenate([each.values for each in parts]), np.concatenate(edges))

    def __len__(self) -> int:
        return int(self.edges[-1])

    def rows(self, low: int, high: int) -> Series:
        first, stop = self.edges.searchsorted(np.array([low + 1, high], np.int32))
        edges = self.edges[first - 1 : stop + 1].clip(low, high)
        return self.values[first - 1 : stop].repeat(edges[1:] - edges[:-1])


@dataclass(frozen=True, eq=False)
class Masked:
    """A signal and the rows that were set aside, in place of a cleaned copy."""

    values: Series
    dropped: NDArray[np.bool_]

    def __len__(self) -> int:
        return len(self.values)

    def rows(self, low: int, high: int) -> Series:
        return without(self.values[low:high], self.dropped[low:high])


Stored = Series | Packed | Masked


def unpacked(stored: Stored) -> Series:
    return stored if isinstance(stored, np.ndarray) else stored.rows(0, len(stored))


def smallest(stored: Series | Packed) -> Stored:
    """Packed if that saves enough to be worth the unpacking."""
    if isinstance(stored, Packed):
        return stored if _pays(len(stored.values), stored.values, stored) else unpacked(stored)
    changes = _changes(stored)
    if _pays(int(np.count_nonzero(changes)), stored, stored):
        return Packed._from_changes(stored, changes, 0)
    return stored


def _pays(runs: int, values: Series, whole: Stored) -> bool:
    return _LEAST_SAVING * runs * (values.itemsize + 4) < len(whole) * values.itemsize


def _changes(series: Series) -> NDArray[np.bool_]:
    bits = series.view(f"i{series.itemsize}")  # So that NaN equals NaN.
    changes = np.ones(len(series), np.bool_)
    np.not_equal(bits[1:], bits[:-1], out=changes[1:])
    return changes
