"""Percentiles, standard deviations, trends and correlations, per period or over a span."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from diag.compiler.ir.instructions import PERIODS
from diag.runtime.arrays import Numbers, Times, Truths
from diag.runtime.kernels.loader import call
from diag.runtime.time.axes import Axis
from diag.runtime.time.packed import Packed

_MOMENTS = 6
_ROUNDING = 1e-12
_SHORT_WINDOW = 200
"""With fewer elements than this in each, one sort of all is quicker than one for each window."""


@dataclass(frozen=True, eq=False)
class Windows:
    """Stretches of time that move forward, each with the elements from `lows` up to `highs`."""

    elements: Axis
    lows: Times
    highs: Times
    opens: Times
    closes: Times

    @classmethod
    def of_periods(cls, elements: Axis, opens: Times, closes: Times) -> Windows:
        lows = elements.first_ending_after(opens)
        return cls(elements, lows, np.searchsorted(elements.start, closes), opens, closes)

    @classmethod
    def looking_back(cls, axis: Axis, span: int, lead: int) -> Windows:
        """One for each element, closing `lead` after its start; as `kernels.windows.rolling`."""
        closes = axis.start + lead
        reach = np.minimum(axis.start + axis.step // 10, axis.end - 1) + lead - span
        lows = np.searchsorted(axis.end, np.maximum.accumulate(reach), side="right")
        return cls(axis, lows, np.searchsorted(axis.start, closes), closes - span, closes)

    def of_known(self, x: Numbers, gate: Truths) -> tuple[Windows, Numbers]:
        """Only the elements at which the gate holds and x is known."""
        kept = np.flatnonzero(gate > 0)
        kept = kept[~np.isnan(x[kept])]
        elements = Axis(self.elements.start[kept], self.elements.end_at(kept))
        lows, highs = (np.searchsorted(kept, edge) for edge in (self.lows, self.highs))
        return Windows(elements, lows, highs, self.opens, self.closes), x[kept]


def weighted_percentile(x: Numbers, weights: Numbers | Times, share: float) -> float:
    """The lowest value that is not exceeded by at least this share of the weight."""
    if weights.min() == weights.max():
        place = max(math.ceil(share * len(x) * (1 - _ROUNDING)) - 1, 0)
        return float(np.partition(x, place)[place])
    by_size = np.argsort(x)
    passed = np.cumsum(weights[by_size])
    return float(x[by_size[np.searchsorted(passed, share * passed[-1] * (1 - _ROUNDING))]])


def percentile_of_periods(windows: Windows, x: Numbers, gate: Truths, share: float) -> Numbers:
    """For windows that do not overlap."""
    windows, x = windows.of_known(x, gate)
    if len(x) < _SHORT_WINDOW * len(windows.lows):
        return _percentile_of_short_periods(windows, x, share)
    start, end = windows.elements.start, windows.elements.end
    result = np.full(len(windows.lows), np.nan)
    for n in np.flatnonzero(windows.highs > windows.lows):
        rows = slice(windows.lows[n], windows.highs[n])
        time = np.minimum(end[rows], windows.closes[n]) - np.maximum(start[rows], windows.opens[n])
        result[n] = weighted_percentile(x[rows], time, share)
    return result


def _percentile_of_short_periods(windows: Windows, x: Numbers, share: float) -> Numbers:
    counts = np.maximum(windows.highs - windows.lows, 0)
    ends, window = np.cumsum(counts), np.repeat(np.arange(len(counts)), counts)
    rows = np.arange(len(window)) + (windows.highs - ends)[window]
    rows = rows[np.lexsort((x[rows], window))]
    time = np.minimum(windows.elements.end[rows], windows.closes[window])
    time -= np.maximum(windows.elements.start[rows], windows.opens[window])
    passed = np.append(0, np.cumsum(time))
    before = passed[ends - counts]
    needed = np.ceil(share * (passed[ends] - before) * (1 - _ROUNDING)).astype(np.int64)
    places = np.searchsorted(passed, before + np.maximum(needed, 1)) - 1
    return np.where(counts > 0, np.append(x[rows], np.nan)[places], np.nan)


def rolling_percentile(windows: Windows, x: Numbers, gate: Truths, share: float) -> Numbers:
    windows, x = windows.of_known(x, gate)
    by_size, ranks = np.argsort(x), np.empty(len(x), np.int64)
    ranks[by_size] = np.arange(len(x))
    tree, found = np.zeros(len(x) + 1, np.int64), np.empty(len(windows.lows), np.int64)
    call(
        "rolling_rank",
        *(windows.elements.start, windows.elements.end, ranks, len(x)),
        *(windows.lows, windows.highs, windows.opens, len(found), share, tree, found),
    )
    result: Numbers = np.append(x[by_size], np.nan)[found]
    return result


def moments_of_windows(windows: Windows, x: Numbers, y: Numbers) -> Numbers:
    count, elements = len(windows.lows), windows.elements
    longest = int((windows.highs - windows.lows).max(initial=0))
    out = np.empty((count, _MOMENTS))
    call(
        "moments",
        *(elements.start, elements.end, x, np.ascontiguousarray(y)),
        *map(np.ascontiguousarray, (windows.lows, windows.highs, windows.opens, windows.closes)),
        *(count, np.empty((longest + 1) * _MOMENTS), np.empty(_MOMENTS), out),
    )
    return out


def moments_of_periods(frame: Times, x: Numbers, y: Numbers, gate: Packed) -> Numbers:
    out = np.empty((frame[PERIODS], _MOMENTS))
    call("moments_of_periods", frame, x, np.ascontiguousarray(y), gate.runs, out)
    return out


def of_moments(kind: str, moments: Numbers) -> Numbers:
    """The `standard_deviation` of x, its `trend` per unit of y, or its `correlation` with y."""
    weight, mean_x, mean_y, xx, xy, yy = moments.T
    if kind == "standard_deviation":
        result = np.sqrt(xx / weight)
    elif kind == "trend":
        result = xy / yy
    else:
        # What differs only in its last digits does not vary, and so correlates with nothing.
        varies = (xx > 1e-18 * weight * mean_x**2) & (yy > 1e-18 * weight * mean_y**2)
        result = np.where(varies, np.clip(xy / np.sqrt(xx * yy), -1, 1), np.nan)
    return np.where(np.isfinite(result), result, np.nan)
