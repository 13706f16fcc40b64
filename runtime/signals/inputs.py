"""What a plan runs on: the plant's signals, in base units, on the samples' axis."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from diag.compiler.ir.texts import TextCode
from diag.dsl.units import Unit
from diag.runtime.arrays import Numbers, Series, Times, Truths, without
from diag.runtime.deferred import Deferred, Multiple, as_array, still_deferred
from diag.runtime.readings import Extremes, extremes
from diag.runtime.time.axes import Axis
from diag.runtime.time.clock import Clock
from diag.runtime.time.packed import Indexed
from diag.runtime.time.sampling import even_paces

ROWS_OF_A_LONG_LOG = 1_500_000
"""Beyond this, saving memory comes before saving time."""


@dataclass(frozen=True, eq=False)
class SignalData:
    values: Deferred = Deferred()
    states: NDArray[np.int8] | None = None
    texts: tuple[TextCode, ...] = ()
    """For a signal of texts: those that its values stand for."""
    own_rows: NDArray[np.bool_] | None = None
    """As `Column.own_rows`."""
    column_unit: Unit | None = None
    """The unit in which the log gives it."""
    forms: tuple[tuple[int, str | None], ...] = ()
    """For a meter: what the plant file says that its column `holds`, and from which row on."""

    # What the cleaning adds. All are None where it had nothing to say.
    kept: Series | None = None
    """For a meter: what stands in place of `values`."""
    dropped: NDArray[np.bool_] | None = None
    """The rows that are set aside."""
    amounts: Numbers | None = None
    """For a meter that is logged as amounts: what it gains during each sample."""
    distrusted: Truths | None = None
    """Where other signals speak against it."""
    excused: NDArray[np.bool_] | None = None
    """Where a reading is set aside although it is possible in itself."""

    @property
    def believed(self) -> Series:
        """On a long log it is made anew each time, since memory would not hold a copy of each."""
        return self._believe() if len(self.values) > ROWS_OF_A_LONG_LOG else self._believed

    @cached_property
    def _believed(self) -> Series:
        return self._believe()

    def _believe(self) -> Series:
        kept = self.values if self.kept is None else self.kept
        return kept if self.dropped is None else without(kept, self.dropped)

    @cached_property
    def believed_range(self) -> Extremes:
        return extremes(self.believed)

    @cached_property
    def for_kernels(self) -> Series | Indexed:
        """What is believed, without a copy if it can be."""
        if multiple := still_deferred(self):  # Then the cleaning has not been at it.
            return Indexed.times(*multiple)
        if self.dropped is None or self.is_truth:
            return self.believed
        return Indexed.without(self.values if self.kept is None else self.kept, self.dropped)

    def glance(self, count: int) -> Series:
        """At least so many values, from all over the log."""
        source, factor = still_deferred(self) or Multiple(self.values)
        some = source[:: max(1, len(source) // count)]
        return some if factor == 1 else as_array(Multiple(some, factor))

    def within(self, low: float, high: float) -> SignalData:
        """With what lies outside set aside too."""
        least, most, _ = self.believed_range
        if not (least < low or most > high):
            return self
        kept = self.values if self.kept is None else self.kept
        outside = (kept < low) | (kept > high)
        return replace(self, dropped=outside if self.dropped is None else outside | self.dropped)

    def steps(self, samples: Axis) -> Times:
        """The log's step, or the longer one at which this signal's own entries come."""
        if self.own_rows is None or not len(rows := np.flatnonzero(self.own_rows)):
            return samples.step
        paces, values = even_paces(samples.start[rows]), self.values[rows]
        if self.is_truth and (values[1:] != values[:-1]).all():
            return samples.step  # A switch that is logged on change, however regularly.
        own: Times = paces[np.maximum(np.cumsum(self.own_rows) - 1, 0)]
        return np.maximum(samples.step, own)

    @property
    def is_truth(self) -> bool:
        return not still_deferred(self) and self.values.dtype == np.int8

    @cached_property
    def is_empty(self) -> bool:
        # A glance at a few values nearly always settles it.
        return not (self._has_reading(self.glance(100)) or self._has_reading(self.values))

    def _has_reading(self, values: Series) -> bool:
        return bool((values if self.is_truth else values == values).any())

    def part(self, rows: slice) -> SignalData:
        parts = {each.name: getattr(self, each.name) for each in fields(self)}
        series: dict[str, Any] = {n: x[rows] for n, x in parts.items() if isinstance(x, np.ndarray)}
        return replace(self, **series)


@dataclass(frozen=True, eq=False)
class Inputs:
    samples: Axis
    clock: Clock
    signals: dict[str, SignalData]
    dates: Times = field(default_factory=lambda: np.empty(0, np.int64))
    """The instants from which the plant file changes something."""
    frozen: Callable[[], tuple[tuple[int, int], ...]] = tuple
    """Finds from and until when the logger only repeated itself."""
    left_out: tuple[tuple[int, int], ...] = ()
    """From and until when the plant file says not to look."""

    def time_left_out(self, opens: Times, closes: Times) -> Times:
        """Within each of these intervals."""
        time, done = np.zeros(len(opens), np.int64), np.iinfo(np.int64).min
        for start, end in sorted(self.left_out):
            time += (np.minimum(closes, end) - np.maximum(opens, max(start, done))).clip(0)
            done = max(done, end)
        return time

    @property
    def texts(self) -> list[TextCode]:
        return [text for signal in self.signals.values() for text in signal.texts]

    @property
    def without_readings(self) -> frozenset[str]:
        return frozenset(name for name, signal in self.signals.items() if signal.is_empty)

    def part(self, rows: slice) -> Inputs:
        signals = {name: signal.part(rows) for name, signal in self.signals.items()}
        return replace(self, samples=self.samples.part(rows), signals=signals)
