"""Computes the operators that the table in `compiler/ir/operators.py` leaves to Numba or NumPy."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, cast
from weakref import WeakKeyDictionary

import numpy as np

from diag.compiler.ir.grain import LOG, SAMPLE, Grain
from diag.compiler.ir.graph import FULLY, Node, inputs_first
from diag.compiler.ir.instructions import NO_ROW
from diag.compiler.ir.operators import STATISTICS, SUN_OPERATORS
from diag.compiler.ir.schedules import MINUTES_A_WEEK
from diag.compiler.ir.texts import TextCode
from diag.runtime.arrays import DAY, SECOND, Numbers, Series, Times, truths
from diag.runtime.execute import sun
from diag.runtime.execute.context import Context
from diag.runtime.execute.run_operators import RUN_CALLS
from diag.runtime.execute.statistic_operators import STATISTIC_CALLS, over_a_span
from diag.runtime.readers.log import SensorState
from diag.runtime.signals.inputs import ROWS_OF_A_LONG_LOG, Inputs
from diag.runtime.time import scans
from diag.runtime.time.axes import THURSDAY, Axis
from diag.runtime.time.packed import Indexed, Packed, Stored
from diag.runtime.time.sampling import GAP_IN_STEPS

_ROWS_IN_A_PIECE = 1 << 17
_sun_positions: WeakKeyDictionary[Axis, dict[Node, Series]] = WeakKeyDictionary()
"""The cleaning and the rules both ask for them. They go when the log does."""
_STATES = {"sensor_open": SensorState.OPEN, "sensor_shorted": SensorState.SHORTED}


def _input(run: Context, target: Node) -> Stored:
    """What is known about a signal besides its readings."""
    name, part = cast(tuple[str, str], target.value)
    signal, samples = run.inputs.signals[name], run.axis(SAMPLE)
    if part == "step":
        return _log_step(samples) if signal.own_rows is None else _seldom(signal.steps(samples))
    if part == "distrusted":
        return Packed.filled(len(samples), 0) if signal.distrusted is None else signal.distrusted
    if part == "unexcused":
        if signal.excused is None:
            return Packed.filled(len(samples), FULLY)
        return Packed.of_mask(signal.excused, -FULLY, FULLY)
    if signal.states is None:
        return Packed.filled(len(samples), 0)
    states = Packed.of(signal.states)
    failed = states.values != 0
    asked = states.values == _STATES[part] if part in _STATES else failed
    return Packed.of_runs(states.stops, truths(asked) * failed)


def _log_step(samples: Axis) -> Indexed:
    if samples.given_step is None:
        return Indexed.repeating(np.array([samples.even_length / SECOND]), np.array([len(samples)]))
    return _seldom(samples.step)


def _seldom(spans: Times) -> Indexed:
    """In seconds, for spans that seldom change."""
    stops = np.append(np.flatnonzero(spans[1:] != spans[:-1]) + 1, len(spans))[: len(spans)]
    return Indexed.repeating(spans[stops - 1] / SECOND, stops)


def _by_date(run: Context, target: Node, *variants: Any) -> Series:
    result = np.full(len(run.axis(target.grain)), np.int8(0) if target.truth else np.nan)
    bounds = [0, *np.searchsorted(run.axis(target.grain).start, run.inputs.dates), len(result)]
    for variant, low, high in zip(variants, bounds, bounds[1:], strict=False):
        if variant is not None:
            result[low:high] = variant[low:high] if isinstance(variant, np.ndarray) else variant
    return result


def _logged_length(run: Context, target: Node) -> Series:
    axis, log = run.axis(target.grain), run.axis(LOG)
    opens, closes = np.maximum(axis.start, log.start[0]), np.minimum(axis.end, log.end[0])
    inside: Times = closes - opens - run.inputs.time_left_out(opens, closes)
    return inside / SECOND


def _frozen_time(inputs: Inputs) -> Indexed:
    """For how long the logger repeated itself, at each sample of such a time."""
    times = np.array(inputs.frozen(), np.int64).reshape(-1, 2)
    first, stop = inputs.samples.start.searchsorted(times).T
    index = Packed.of_ranges(len(inputs.samples), first, stop, np.arange(len(times)) + 1, 0)
    return Indexed(np.append(0, times[:, 1] - times[:, 0]) / SECOND, index)


def _calendar(run: Context, target: Node) -> Stored:
    if target.value == "log_step":
        return _log_step(run.axis(SAMPLE))
    if target.value == "frozen_time":
        return _frozen_time(run.inputs)
    axis = run.axis(target.grain)
    if not len(axis):
        return np.empty(0)
    edges, stops = axis.by_clock(run.inputs.clock)
    days = run.inputs.clock.to_local(edges) // DAY
    if target.value == "date":
        return Indexed.repeating(days * (DAY / SECOND), stops)
    dates = days.astype("datetime64[D]")
    field = {
        "weekday": (days + THURSDAY) % 7,
        "month": dates.astype("datetime64[M]").astype(np.int64) % 12,
        "day_of_year": (dates - dates.astype("datetime64[Y]")).astype(np.int64),
    }[str(target.value)]
    return Indexed.repeating(field + 1.0, stops)


def _active(run: Context, target: Node, schedule: int) -> Series:
    bits = np.frombuffer(schedule.to_bytes(MINUTES_A_WEEK // 8, "little"), np.uint8)
    local = run.inputs.clock.to_local(run.axis(SAMPLE).start)
    minute = (local + THURSDAY * DAY) // (60 * SECOND) % MINUTES_A_WEEK
    return truths(np.unpackbits(bits, bitorder="little") > 0)[minute]


def _period_of(run: Context, target: Node, *_runs: Packed) -> Packed:
    grain, inner = cast(Grain, target.value), run.axis(target.grain)
    if grain == LOG:
        return Packed.filled(len(inner), 0)
    first, stop = inner.at_starts.rows_within(outer := run.axis(grain))
    return Packed.of_ranges(len(inner), first, stop, np.arange(len(outer)), NO_ROW)


def _widened(run: Context, truth: Node, margin: float) -> tuple[Times, Times]:
    """From and until when it holds, give or take the margin."""
    held, widen = run.stretches(truth), round(margin * SECOND)
    return held.start - widen, held.end + widen


def _overlap(run: Context, target: Node, _better: Packed, margin: float) -> Packed:
    return scans.overlapping(run.axis(target.grain), *_widened(run, target.args[0], margin))


def _unless(run: Context, target: Node, when: Packed) -> Packed:
    """After `when`, the node's arguments are each better explanation and its margin."""
    if when.values.max(initial=0) <= 0:
        return when
    rivals = zip(target.args[1::2], target.args[2::2], strict=True)
    spans = [_widened(run, better, cast(float, margin.value)) for better, margin in rivals]
    opens, closes = map(np.concatenate, zip(*spans, strict=True))
    order = np.argsort(opens)
    taken = scans.overlapping(run.axis(target.grain), opens[order], closes[order])
    stops = np.sort(np.concatenate([when.stops, taken.stops]))
    values = when.at(stops - 1)
    return Packed.of_runs(stops, np.where((values > 0) & (taken.at(stops - 1) > 0), -FULLY, values))


def _scan_axis(run: Context, target: Node) -> Axis:
    axis = run.axis(target.grain)
    return axis if target.grain == SAMPLE else axis.counted


def _earlier(run: Context, target: Node, span: float) -> Packed:
    return scans.earlier(_scan_axis(run, target), round(span * SECOND))


def _rolling(
    run: Context, target: Node, x: Any, gate: Any, span: float, gaps: float, *more: Any
) -> Series:
    if target.value in STATISTICS:
        return over_a_span(run, target, x, gate, span, gaps, *more)
    lead, kind = 0 if target.grain == SAMPLE else SECOND, str(target.value)
    return scans.rolling(_scan_axis(run, target), x, gate, round(span * SECOND), lead, gaps, kind)


def _contains(run: Context, target: Node, codes: Numbers, part: TextCode) -> Series:
    """The texts that a series can hold are those of the log and those written in the rule."""
    texts = [each.value for each in inputs_first(target.args[:1])] + run.inputs.texts
    fitting = [each for each in texts if isinstance(each, TextCode) and each.contains(part)]
    return cast(Series, truths(np.isin(codes, fitting)) * ~np.isnan(codes))


def _meter_steps(run: Context, target: Node, readings: Numbers, *_runs: Packed) -> Series:
    """For a rule, what a meter gained over a gap that outlasts the period is left out."""
    source = target.args[0].args[0] if target.args[0].op == "plausible" else target.args[0]
    name, part = cast(tuple[str, str], source.value) if source.op == "input" else ("", "")
    if part == "kept" and (amounts := run.inputs.signals[name].amounts) is not None:
        return np.where(np.isnan(readings), np.nan, amounts)
    steps, following = scans.meter_steps(readings)
    if run.inputs.left_out:
        stamps = run.axis(SAMPLE).start
        steps[run.inputs.time_left_out(stamps, stamps[following]) > 0] *= 0
    if target.value is not None and len(within := run.axis(cast(Grain, target.value))):
        samples = run.axis(SAMPLE)
        period = scans.covering(samples.start, samples.at_starts.end, within.start, within.end)
        latest = np.maximum(within.end[period] + GAP_IN_STEPS * samples.step, samples.end)
        steps[samples.start[following] > latest] *= 0
    return steps


def _sun(name: str, run: Context, target: Node, *args: Any) -> Series:
    """Piece by piece, so that a long log has no long temporaries."""
    samples = run.axis(SAMPLE)
    if target in (kept := _sun_positions.setdefault(samples, {})):
        return kept[target]
    if len(samples) <= ROWS_OF_A_LONG_LOG:
        result: Series = getattr(sun, name)(samples, *args)
    else:
        result = np.empty(len(samples))
        for first in range(0, len(samples), _ROWS_IN_A_PIECE):
            rows = slice(first, first + _ROWS_IN_A_PIECE)
            given = [each[rows] if isinstance(each, np.ndarray) else each for each in args]
            result[rows] = getattr(sun, name)(samples.part(rows), *given)
    if all(each.op == "const" for each in target.args) and len(samples) <= ROWS_OF_A_LONG_LOG:
        kept[target] = result
    return result


TAKE_PACKED = frozenset({"period_of", "overlap", "unless", "summary", "meter_steps"})
"""These get their truths as they are held, and the others unpacked."""

CALLS: dict[str, Callable[..., Stored]] = {
    "input": _input,
    "by_date": _by_date,
    "length": lambda run, target: run.axis(target.grain).lengths / SECOND,
    "logged_length": _logged_length,
    "whole": lambda run, target: truths(run.axis(target.grain).whole),
    "calendar": _calendar,
    "active": _active,
    "period_of": _period_of,
    "overlap": _overlap,
    "unless": _unless,
    "earlier": _earlier,
    "rolling": _rolling,
    "contains": _contains,
    "meter_steps": _meter_steps,
    **RUN_CALLS,
    **STATISTIC_CALLS,
    **{name: partial(_sun, name) for name in SUN_OPERATORS},
}
