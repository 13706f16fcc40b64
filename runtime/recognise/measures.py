"""The functions that a `columns.toml` may use to describe how a signal behaves.

Series are the sampled rows. A truth is 1 or 0, and whatever is unknown is NaN.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from diag.runtime.arrays import Numbers
from diag.runtime.recognise.sample import Moments, Sample

_ENOUGH_ROWS = 12
_COLUMNS_AT_ONCE = 500


def _known(x: Numbers, where: Numbers | None = None) -> Numbers:
    """Empty for a log that is too short to show any behaviour."""
    if len(x) < _ENOUGH_ROWS:
        return x[:0]
    x = x if where is None else x[where > 0]
    return x[~np.isnan(x)]


def _quantile(x: Numbers, share: float) -> float:
    return float(np.sort(x)[round(share * (len(x) - 1))]) if len(x) else math.nan


def mean(_: Moments, x: Numbers, where: Numbers | None = None) -> float:
    known = _known(x, where)
    return float(known.sum()) / len(known) if len(known) else math.nan


def median(_: Moments, x: Numbers, where: Numbers | None = None) -> float:
    return _quantile(_known(x, where), 0.5)


def low(_: Moments, x: Numbers, where: Numbers | None = None) -> float:
    return _quantile(_known(x, where), 0.03)


def high(_: Moments, x: Numbers, where: Numbers | None = None) -> float:
    return _quantile(_known(x, where), 0.97)


def levels(_: Moments, x: Numbers) -> float:
    return float(len(np.unique(_known(x)))) or math.nan


def rising(_: Moments, x: Numbers) -> float:
    steps = np.diff(x[~np.isnan(x)])
    moves = int(np.count_nonzero(steps))
    return int(np.count_nonzero(steps > 0)) / moves if moves > 3 else math.nan


def roughness(_: Moments, x: Numbers) -> float:
    known = _known(x)
    spread = float(known.std()) if len(known) > 1 else 0.0
    return float(np.abs(np.diff(known)).mean()) / spread if spread else math.nan


def correlation(_: Moments, x: Numbers, y: Numbers, where: Numbers | None = None) -> float:
    rows = ~np.isnan(x + y) if where is None else ~np.isnan(x + y) & (where > 0)
    if len(x) < _ENOUGH_ROWS or (count := int(np.count_nonzero(rows))) <= 3:
        return math.nan
    x, y = x[rows], y[rows]
    x, y = x - x.sum() / count, y - y.sum() / count
    scale = math.sqrt(float(x @ x) * float(y @ y))
    return float(x @ y) / scale if scale > 1e-9 else math.nan


def swing(at: Moments, x: Numbers) -> float:
    spans = np.fmax.reduceat(x, at.day_starts) - np.fmin.reduceat(x, at.day_starts)
    return _quantile(spans[at.whole_days & ~np.isnan(spans)], 0.75)


def daily(at: Moments, x: Numbers) -> float:
    rows = ~np.isnan(x) & at.whole_days[at.day]
    x, day, hour = x[rows], at.day[rows], at.hour[rows]
    if len(x) < _ENOUGH_ROWS:
        return math.nan
    x = x - (np.bincount(day, x) / np.bincount(day).clip(1))[day]
    by_hour = (np.bincount(hour, x) / np.bincount(hour).clip(1))[hour]
    whole = float((x * x).sum())
    return float((by_hour * by_hour).sum()) / whole if whole > 1e-9 else math.nan


def daily_low(at: Moments, x: Numbers) -> Numbers:
    return np.where(at.whole_days[at.day], np.fmin.reduceat(x, at.day_starts)[at.day], np.nan)


def peak_hour(at: Moments, x: Numbers) -> float:
    rows = ~np.isnan(x) & at.whole_days[at.day]
    if np.count_nonzero(rows) < _ENOUGH_ROWS:
        return math.nan
    hour, x = at.hour[rows], x[rows] - x[rows].mean()
    by_hour = np.bincount(hour, x, 24) / np.bincount(hour, minlength=24).clip(1)
    wave = (by_hour * np.exp(2j * np.pi * (np.arange(24) + 0.5) / 24)).sum()
    return float(np.angle(wave) / (2 * np.pi) * 24 % 24)


def from_peak(at: Moments, x: Numbers) -> Numbers:
    return np.asarray(np.abs((at.hour + 0.5 - peak_hour(at, x) + 12) % 24 - 12))


def change(at: Moments, x: Numbers) -> Numbers:
    return np.asarray((x[at.later] - x) / at.hours_to_later)


def starting(at: Moments, x: Numbers) -> Numbers:
    return np.where((x == 0) & (np.roll(x, -1) > 0) & at.has_next, 1.0, 0.0)


def stopping(at: Moments, x: Numbers) -> Numbers:
    return np.where((x > 0) & (np.roll(x, -1) == 0) & at.has_next, 1.0, 0.0)


def magnitude(_: Moments, x: Numbers) -> Numbers:
    return np.abs(x)


def unknown(_: Moments, x: float) -> float:
    return float(math.isnan(x))


def liveliest(sample: Sample, columns: Sequence[str]) -> list[str]:
    """First those that move in step with another column and with the day, as a plant's do."""
    at, columns = sample.moments, [each for each in columns if each in sample.traces]
    series = [sample.traces[each].values for each in columns]
    steps = np.nan_to_num(np.array([np.diff(x) for x in series], np.float32, ndmin=2))
    steps /= np.linalg.norm(steps, axis=1, keepdims=True).clip(1e-9)
    scores = []
    for first in range(0, len(columns), _COLUMNS_AT_ONCE):
        alike = np.abs(steps[first : first + _COLUMNS_AT_ONCE] @ steps.T)
        alike[alike > 0.999] = 0  # Itself, and its copies.
        scores += alike.max(axis=1).tolist()
    days = np.nan_to_num([daily(at, x) for x in series])
    return [columns[n] for n in np.argsort(-(2 * np.array(scores) + days), kind="stable")]


MEASURES: dict[str, Callable[..., Any]] = {
    "share": mean,
    "abs": magnitude,
    **{
        each.__name__: each
        for each in (
            *(mean, median, low, high, levels, rising, roughness, correlation),
            *(swing, daily, daily_low, peak_hour, from_peak, change, starting, stopping, unknown),
        )
    },
}
