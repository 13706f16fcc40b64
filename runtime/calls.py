"""For each operation that is no Polars expression: how to call its kernel."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from diag.compiler.functions import SUN_FUNCTIONS
from diag.compiler.grain import LOG, SAMPLE
from diag.compiler.graph import Node
from diag.compiler.schedules import MINUTES_A_WEEK
from diag.runtime import sun
from diag.runtime.arrays import DAY, SECOND, Numbers, Series, Times, truths
from diag.runtime.axes import Axis
from diag.runtime.kernels import periods, states, stretches, windows
from diag.runtime.log import SensorState
from diag.runtime.sampling import GAP_IN_STEPS

if TYPE_CHECKING:
    from diag.runtime.execute import Evaluation

_SUMMARIES = ("mean", "integral", "weight", "sum", "min", "max", "first", "last")
_ROLLING = ("mean", "integral", "events", "min", "max")
_STATES = {"sensor_open": SensorState.OPEN, "sensor_shorted": SensorState.SHORTED}
_THURSDAY = 3  # 1970 began on one.


def _unknown(target: Node) -> Any:
    return np.int8(0) if target.truth else np.nan


def _take(target: Node, values: Series, index: Times) -> Series:
    """Index -1 lands on the unknown that is appended."""
    return np.append(values, _unknown(target))[index]


def _input(run: Evaluation, target: Node) -> Series:
    name, part = cast(tuple[str, str], target.value)
    signal = run.inputs.signals[name]
    if part == "reading":
        return signal.values
    if signal.states is None:
        return np.zeros(len(signal.values), np.int8)
    failed = signal.states != 0
    return cast(
        Series, truths(signal.states == _STATES[part] if part in _STATES else failed) * failed
    )


def _fill(run: Evaluation, target: Node, value: Any) -> Series:
    value = _unknown(target) if value is None else value
    return np.full(len(run.axis(target.grain)), value, np.int8 if target.truth else np.float64)


def _by_date(run: Evaluation, target: Node, *variants: Any) -> Series:
    result = _fill(run, target, None)
    bounds = [0, *np.searchsorted(run.axis(target.grain).start, run.inputs.dates), len(result)]
    for variant, low, high in zip(variants, bounds, bounds[1:], strict=False):
        if variant is not None:
            result[low:high] = variant[low:high] if isinstance(variant, np.ndarray) else variant
    return result


def _length(run: Evaluation, target: Node) -> Series:
    return run.axis(target.grain).lengths / SECOND


def _logged_length(run: Evaluation, target: Node) -> Series:
    axis, log = run.axis(target.grain), run.axis(LOG)
    return (np.minimum(axis.end, log.end[0]) - np.maximum(axis.start, log.start[0])) / SECOND


def _calendar(run: Evaluation, target: Node) -> Series:
    if target.value == "log_step":
        return cast(Times, run.axis(SAMPLE).step) / SECOND
    local = run.inputs.clock.to_local(run.axis(target.grain).start)
    if target.value == "time_of_day" or not len(local):
        return local % DAY / SECOND
    day = local // DAY
    days = np.arange(day.min(), day.max() + 1)
    dates = days.astype("datetime64[D]")
    field = {
        "weekday": (days + _THURSDAY) % 7,
        "month": dates.astype("datetime64[M]").astype(np.int64) % 12,
        "day_of_year": (dates - dates.astype("datetime64[Y]")).astype(np.int64),
    }[str(target.value)]
    return cast(Numbers, (field + 1.0)[day - days[0]])


def _active(run: Evaluation, target: Node, schedule: int) -> Series:
    bits = np.frombuffer(schedule.to_bytes(MINUTES_A_WEEK // 8, "little"), np.uint8)
    local = run.inputs.clock.to_local(run.axis(SAMPLE).start)
    minute = (local + _THURSDAY * DAY) // (60 * SECOND) % MINUTES_A_WEEK
    return truths(np.unpackbits(bits, bitorder="little") > 0)[minute]


def _spread(run: Evaluation, target: Node, values: Series) -> Series:
    if target.args[0].grain == LOG:
        return _fill(run, target, values[0])
    outer, inner = run.axis(target.args[0].grain), run.axis(target.grain).at_starts
    return _take(target, values, stretches.covering(inner.start, inner.end, outer.start, outer.end))


def _overlap(run: Evaluation, target: Node, better: Any, margin: float) -> Series:
    theirs, ours = run.axis(target.args[0].grain), run.axis(target.grain)
    first, last = stretches.stretches(theirs.start, theirs.end, better)
    widen = round(margin * SECOND)
    opens, closes = theirs.start[first] - widen, theirs.end[last] + widen
    return truths(stretches.covering(ours.start, ours.end, opens, closes) >= 0)


def _scan_axis(run: Evaluation, target: Node) -> Axis:
    axis = run.axis(target.grain)
    return axis if target.grain == SAMPLE else axis.counted


def _held(sign: int, run: Evaluation, target: Node, p: Any, span: float) -> Series:
    # Three days are three values, where three minutes of samples have both their ends.
    axis, span = _scan_axis(run, target), span - (target.grain != SAMPLE)
    return windows.held(axis.start, axis.end, axis.jitter, p, round(span * SECOND), sign)


def _ago(run: Evaluation, target: Node, values: Series, span: float) -> Series:
    axis = _scan_axis(run, target)
    index = windows.earlier(axis.start, axis.end, axis.jitter, round(span * SECOND))
    return _take(target, values, index)


def _rolling(run: Evaluation, target: Node, x: Any, gate: Any, span: float, gaps: float) -> Series:
    axis, lead = _scan_axis(run, target), 0 if target.grain == SAMPLE else SECOND
    how = round(span * SECOND), lead, gaps, _ROLLING.index(str(target.value))
    return windows.rolling(axis.start, axis.end, axis.jitter, x, gate, *how)


def _stateful(scan: Callable[..., Any], run: Evaluation, target: Node, *series: Any) -> Any:
    axis = _scan_axis(run, target)
    return scan(axis.start, axis.end, *series)


def _time_since(run: Evaluation, target: Node, p: Any) -> Series:
    axis = run.axis(target.grain)
    return states.time_since(axis.start, axis.end, _stateful(states.last_held, run, target, p))


def _latest(run: Evaluation, target: Node, values: Series, p: Any) -> Series:
    return _take(target, values, _stateful(states.last_held, run, target, p))


def _summary(run: Evaluation, target: Node, values: Any, gate: Any) -> Series:
    kind, source = str(target.value), target.args[0].grain
    inner, outer = run.axis(source), run.axis(target.grain)
    if kind.startswith("increase"):
        values, kind = _meter_steps(values, inner, outer if kind != "increase" else None), "sum"
    if kind == "sum" or (source != SAMPLE and kind not in ("duration", "integral")):
        inner = inner.at_starts
        if target.grain == LOG and len(inner):
            # The first day begins before the log does, and still belongs to it.
            outer = Axis(np.minimum(outer.start, inner.start[:1]), outer.end)
    series = inner.start, inner.end, values, gate, outer.start, outer.end
    if kind in ("duration", "count"):
        result = periods.tally(*series, kind == "duration")
    elif kind == "median":
        result = periods.median(*series)
    else:
        result = periods.summarise(*series, _SUMMARIES.index(kind))
    if source.run_of and kind in ("sum", "count", "duration", "integral"):
        result[stretches.covering(outer.start, outer.end, inner.start, inner.end) < 0] = 0.0
    if outer.whole is not None:
        result[~outer.whole] = np.nan
    return result


def _meter_steps(readings: Numbers, samples: Axis, within: Axis | None) -> Numbers:
    """For a rule, what a meter gained over a gap that outlasts the period is left out."""
    steps, following = periods.meter_steps(readings)
    if within is not None and len(within) and samples.step is not None:
        at = samples.at_starts
        closing = within.end[stretches.covering(at.start, at.end, within.start, within.end)]
        late = samples.start[following] > np.maximum(
            closing + GAP_IN_STEPS * samples.step, samples.end
        )
        steps[late] *= 0
    return steps


def _sun(name: str, run: Evaluation, target: Node, *args: Any) -> Series:
    return cast(Series, getattr(sun, name)(run.axis(SAMPLE), *args))


CALLS: dict[str, Callable[..., Series]] = {
    "input": _input,
    "fill": _fill,
    "by_date": _by_date,
    "length": _length,
    "logged_length": _logged_length,
    "calendar": _calendar,
    "active": _active,
    "interpolate": lambda run, target, x, table: np.interp(x, *table) + 0 * x,
    "spread": _spread,
    "overlap": _overlap,
    "for": partial(_held, 1),
    "within": partial(_held, -1),
    "ago": _ago,
    "rolling": _rolling,
    "since": partial(_stateful, states.since),
    "started": partial(_stateful, states.started),
    "time_since": _time_since,
    "latest": _latest,
    "summary": _summary,
    **{name: partial(_sun, name) for name in SUN_FUNCTIONS},
}
