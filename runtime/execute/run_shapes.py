"""Windows after events, and the shape that a value has in each run. All runs are done at once."""

from __future__ import annotations

from typing import cast

import numpy as np

from diag.runtime.arrays import SECOND, Numbers, Times, Truths
from diag.runtime.time import scans
from diag.runtime.time.axes import Axis
from diag.runtime.time.packed import unpacked

CURVE_POINTS = 64
HARMONICS = 16
LEAST_SAMPLES = 2 * HARMONICS
"""With fewer in a run, its highest harmonic is not sampled."""

_FOOT = 0.1
"""Of the steepest rise: where its peak begins and ends."""
_JITTER = 1.1
_FINE_STRETCH = 10
_NO_CHANGE = 1e-6
"""Of the value's size: what is left of rounding in the sums."""


def after(samples: Axis, event: Truths, span: int) -> Truths:
    """Events within a window, or at the sample that closes it, open none of their own."""
    events = np.flatnonzero(event > 0)
    closing = np.searchsorted(samples.start, samples.start[events] + span)
    # From each event to the next that is heeded. Doubling the jumps walks the chain in few passes.
    jump = np.append(np.searchsorted(events, closing, side="right"), len(events))
    heeded = np.zeros(1, np.int64)
    while heeded[-1] < len(events):
        heeded, jump = np.concatenate([heeded, jump[heeded]]), jump[jump]
    opens = samples.start[events[heeded[heeded < len(events)]]]
    inside = unpacked(scans.overlapping(samples.at_starts, opens, opens + span))
    return np.where((event == 0) & (inside < 0), np.int8(0), inside)


def sampled_every(samples: Axis, x: Numbers, longest: float) -> Numbers:
    return np.where(samples.lengths <= round(longest * _JITTER * SECOND), x, np.nan)


def finest_step(samples: Axis) -> float:
    """In seconds: the shortest mean of ten intervals in a row."""
    count = min(_FINE_STRETCH, len(samples) - 1)
    if count < 1:
        return float(samples.lengths.max(initial=0) / SECOND)
    return float((samples.start[count:] - samples.start[:-count]).min() / count / SECOND)


class Curves:
    """The runs that were seen whole and in which x is known throughout, laid end to end."""

    def __init__(self, samples: Axis, runs: Axis, x: Numbers) -> None:
        first, stop = (np.searchsorted(samples.start, edge) for edge in (runs.start, runs.end))
        rows, offsets = _rows(first, stop)
        unknown = np.logical_or.reduceat(np.isnan(x[rows]), offsets) if len(rows) else False
        self._usable = cast(np.typing.NDArray[np.bool_], runs.whole) & ~np.asarray(unknown)
        first, stop = first[self._usable], stop[self._usable]
        rows, self._first = _rows(first, stop)
        self._counts = stop - first
        self._run = np.repeat(np.arange(len(first)), self._counts)
        self._seconds = runs.lengths[self._usable] / SECOND
        # Counted from each run's first value, so that sums stay small and the time before it is 0.
        rise, lengths = x[rows] - x[first][self._run], samples.lengths[rows]
        self._size = self._each(np.maximum, np.abs(rise))
        self._edges = np.append(0, np.cumsum(lengths)) / SECOND
        self._area = np.append(0, np.cumsum(rise * lengths / SECOND))
        self._elapsed = (samples.start[rows] - samples.start[first][self._run]) / SECOND

    def time_to_steepest_rise(self, span: float) -> Numbers:
        """The centre of the peak, which is steadier than its top and finer than the samples are."""
        rise, steepest, top = self._rises(span)
        excess = np.nan_to_num(rise - _FOOT * steepest[self._run]).clip(0)
        stretch = np.cumsum(excess == 0)
        weight = np.where(stretch == stretch[top][self._run], excess, 0) * np.diff(self._edges)
        centre = self._each(np.add, weight * self._elapsed) / self._each(np.add, weight)
        return self._for_all_runs(centre)

    def time_to_settle(self, span: float) -> Numbers:
        rise, steepest, top = self._rises(span)
        level = rise < (_FOOT * steepest - _NO_CHANGE * self._size)[self._run]
        level &= np.arange(len(rise)) > top[self._run]
        return self._for_all_runs(self._each(np.fmin, np.where(level, self._elapsed, np.nan)))

    def normalised(self) -> Numbers:
        """A row for each run: its means in equal parts, less the first, over their range."""
        parts = np.linspace(0, 1, CURVE_POINTS + 1)
        edges = self._edges[self._first, None] + self._seconds[:, None] * parts
        means = np.diff(self._area_until(edges)) / (self._seconds[:, None] / CURVE_POINTS)
        swing = np.ptp(means, axis=1)
        swing[(self._size == 0) | (swing <= _NO_CHANGE * self._size)] = np.nan
        swing[self._counts < LEAST_SAMPLES] = np.nan
        return self._for_all_runs((means - means[:, :1]) / swing[:, None])

    def spectrum(self) -> Numbers:
        """A row of amplitudes for each run: 0, ½, 1, 1½ … waves in the length of the run."""
        slope = np.diff(self.normalised())
        return np.abs(np.fft.rfft(slope, 2 * CURVE_POINTS)[:, :HARMONICS])

    def _rises(self, span: float) -> tuple[Numbers, Numbers, Times]:
        """At each sample, the mean over the span after it less that over the span before it.

        Then for each run the greatest of these, if it is a rise, and where that first is.
        """
        now, begin = self._edges[:-1], self._edges[self._first][self._run]
        before = self._area_until(np.maximum(now - span, begin))
        rise = (self._area_until(now + span) - 2 * self._area[:-1] + before) / span
        rise[self._elapsed + span > self._seconds[self._run] + 1e-9] = np.nan
        steepest = self._each(np.fmax, rise)
        steepest[(self._size == 0) | (steepest <= _NO_CHANGE * self._size)] = np.nan
        at_top = rise >= (steepest - _NO_CHANGE * self._size)[self._run]
        top = self._each(np.minimum, np.where(at_top, np.arange(len(rise)), len(rise) - 1))
        return rise, steepest, top.astype(np.int64)

    def _area_until(self, times: Numbers) -> Numbers:
        return cast(Numbers, np.interp(times, self._edges, self._area))

    def _each(self, fold: np.ufunc, values: Numbers) -> Numbers:
        return cast(Numbers, fold.reduceat(values, self._first) if len(values) else values)

    def _for_all_runs(self, values: Numbers) -> Numbers:
        result = np.full((len(self._usable), *values.shape[1:]), np.nan)
        result[self._usable] = values
        return result


def _rows(first: Times, stop: Times) -> tuple[Times, Times]:
    """The indices of all the ranges one after the other, and where in them each range begins."""
    counts = stop - first
    offsets = np.cumsum(counts) - counts
    return np.repeat(first - offsets, counts) + np.arange(counts.sum()), offsets
