"""Calls the statistics, the plant's own reference and its levels with the series they need."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, cast

import numpy as np

from diag.compiler.ir.grain import DAY, LOG, SAMPLE
from diag.compiler.ir.graph import Node
from diag.compiler.ir.plan import Frame
from diag.runtime import arrays
from diag.runtime.arrays import SECOND, Numbers, Series
from diag.runtime.execute.context import Context
from diag.runtime.execute.levels import levels
from diag.runtime.execute.own_reference import Fit, Lessons
from diag.runtime.time import scans, statistics
from diag.runtime.time.axes import Axis
from diag.runtime.time.packed import Packed, unpacked
from diag.runtime.time.statistics import Windows


def _counted(x: Numbers, gate: Series, *others: Any) -> Numbers:
    """x where the gate holds and the other values are known."""
    counts = gate > 0
    for other in others:
        counts = counts & ~np.isnan(other)
    return np.where(counts, x, np.nan)


def _second(kind: str, axis: Axis, x: Numbers, given: Any) -> Numbers:
    """What the moments of x are taken against."""
    if kind == "trend":
        return (axis.start - axis.start[:1]) / SECOND
    return np.broadcast_to(given, len(x)) if kind == "correlation" else x


def per_period(run: Context, target: Node, x: Numbers, gate: Packed, more: Any = 0.5) -> Series:
    """`more` is the share of a percentile, or the other value of a correlation."""
    kind, source, periods = str(target.value), target.args[0].grain, run.axis(target.grain)
    axis, more = run.axis(source), np.nan if more is None else more
    if kind not in ("median", "percentile"):
        frame, y = run.frame(Frame.of_summary(target)).numbers, _second(kind, axis, x, more)
        return statistics.of_moments(kind, statistics.moments_of_periods(frame, x, y, gate))
    if np.isnan(more):
        return np.full(len(periods), np.nan)
    elements = axis if source == SAMPLE else axis.at_starts
    opens = periods.start
    if target.grain == LOG and len(axis):
        opens = np.minimum(opens, axis.start[:1])  # The first day begins before the log does.
    windows = Windows.of_periods(elements, opens, periods.end)
    return statistics.percentile_of_periods(windows, x, unpacked(gate), more)


def over_a_span(
    run: Context, target: Node, x: Numbers, gate: Series, span: float, gaps: float, more: Any = 0.5
) -> Series:
    kind, axis = str(target.value), run.axis(target.grain)
    scanned, lead = (axis, 0) if target.grain == SAMPLE else (axis.counted, SECOND)
    x, length = _counted(x, gate, more), round(span * SECOND)
    windows = Windows.looking_back(scanned, length, lead)
    if kind in ("median", "percentile"):
        result = statistics.rolling_percentile(windows, x, gate, more)
    else:
        moments = statistics.moments_of_windows(windows, x, _second(kind, axis, x, more))
        result = statistics.of_moments(kind, moments)
    # The mean knows whether too much of the span is missing.
    mean = scans.rolling(scanned, x, gate, length, lead, gaps, "mean")
    return np.where(np.isnan(mean), np.nan, result)


def _reference(
    run: Context,
    target: Node,
    y: Numbers,
    gate: Series,
    days: float,
    low: float,
    high: float,
    *given: Any,
) -> Series:
    wanted, period = cast(tuple[str, str], target.value)
    source = target.args[0].grain
    axis = run.axis(source)
    predictors = np.empty((len(y), len(given)))
    for column, values in enumerate(given):
        predictors[:, column] = values
    day_of = np.searchsorted(run.axis(DAY).start, axis.start, side="right") - 1
    rows = np.flatnonzero(~np.isnan(_counted(y, gate, *predictors.T)))
    weights = axis.lengths[rows] / SECOND if source == SAMPLE else np.ones(len(rows))
    lessons = Lessons(y[rows], predictors[rows], weights, day_of[rows])
    fits: list[tuple[int, Fit | None]]
    if period == "past":
        fits = list(lessons.past(int(days)))
    else:
        fits = [(-1, lessons.whole() if period == "log" else lessons.first(int(days)))]
    if target.grain == LOG:
        y, predictors, day_of = np.zeros(1), np.zeros((1, len(given))), np.zeros(1, np.int64)
    result = np.full(len(y), np.nan)
    edges = [*np.searchsorted(day_of, [day for day, _ in fits]), len(y)]
    for (_, fit), first, stop in zip(fits, edges, edges[1:], strict=False):
        if fit is not None and wanted == "scatter":
            result[first:stop] = fit.scatter
        elif fit is not None:
            expected = np.clip(fit.expected(predictors[first:stop]), low, high)
            away = wanted == "departure"
            result[first:stop] = (y[first:stop] - expected) / fit.scatter if away else expected
    return np.where(np.isfinite(result), result, np.nan)


def _level(run: Context, target: Node, daily: Numbers, change: float, days: float) -> Series:
    level, shift, began = levels(daily, change, int(days))
    if target.value != "shifted_on":
        return level if target.value == "level" else shift
    dates = run.inputs.clock.to_local(run.axis(DAY).start) // arrays.DAY * (arrays.DAY / SECOND)
    return np.append(dates, np.nan)[np.nan_to_num(began, nan=-1).astype(np.int64)]


STATISTIC_CALLS: dict[str, Callable[..., Series]] = {
    "summary": per_period,
    "reference": _reference,
    "level": _level,
}
