"""Whether a column's values can be a signal at all, and in which unit and scale."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from diag.dsl.messages import Message
from diag.dsl.units import POWER, Unit, UnitError, parse_unit, reading_unit
from diag.runtime.arrays import DAY, Numbers
from diag.runtime.recognise.knowledge import Role
from diag.runtime.recognise.measures import rising
from diag.runtime.recognise.naming import Fit
from diag.runtime.recognise.sample import Moments, Trace
from diag.runtime.recognise.words import Vocabulary

_FRACTIONS = (0.1, 0.01)
_ROWS_TO_TELL_WHOLE = 20
_STRAY_SHARE, _STRAY_CODES = 0.05, 3
_UNIT_UNCLEAR = Message("guess_unit_unclear", "its unit is unclear")


@dataclass(frozen=True)
class Scale:
    unit: str | None = None
    """Where the plant file must state it."""
    factor: float = 1.0
    on: tuple[str | float, ...] = ()
    doubt: Message | None = None


@cache
def unit_named(spelling: str, declared: Unit) -> Unit | None:
    try:
        return reading_unit(spelling, declared)
    except UnitError:
        return None


def in_own_unit(role: Role, trace: Trace, scale: Scale) -> Numbers:
    """The sampled values as the signal would have them; a switch is 1 or 0."""
    values, declared = trace.values, role.signal.type.unit
    if role.signal.type.kind == "truth":
        codes = [trace.labels.index(str(x)) if trace.labels else x for x in scale.on]
        return np.asarray((np.isin(values, codes) if codes else values > 0) + 0.0 * values)
    unit = unit_named(scale.unit or trace.unit or declared.symbol, declared) or declared
    if unit == declared and scale.factor == 1:
        return values
    return (values * scale.factor + unit.offset) * unit.factor / declared.factor - declared.offset


def switch_scale(role: Role, trace: Trace, fit: Fit, vocabulary: Vocabulary) -> Scale | None:
    if trace.labels:
        said = {label: vocabulary.read(label).notions for label in trace.labels[:50]}
        fitting = role.on | role.also | {"running", "mode", "state", "filler", "charging"}
        on = [label for label, its in said.items() if its & role.on and its <= fitting]
        if not on and not fit.needs_words:
            on = [label for label, its in said.items() if "running" in its and its <= fitting]
        return Scale(on=tuple(on)) if on and fit.basis in ("own_name", "name") else None
    if fit.make or fit.basis == "own_name":
        return Scale(on=fit.make.on if fit.make else ())
    always_on = trace.least == trace.most and trace.most in (1, 100, 255)
    if (
        fit.needs_words
        or trace.unit not in (None, "%", "A")
        or not (-1 <= trace.least <= 0 or always_on)
    ):
        return None
    if trace.is_whole and 1 < trace.most < 10 and len(np.unique(trace.ordered)) > 2:
        return Scale(doubt=Message("guess_codes", "it holds codes, and all above 0 count as on"))
    return Scale()


def number_scale(
    role: Role, trace: Trace, fit: Fit, moments: Moments, fraction: float | None = None
) -> Scale | None:
    """`fraction` is the factor of the log's other temperatures, if they are whole tenths."""
    type_ = role.signal.type
    if type_.kind != "number" or (type_.is_code and trace.labels):
        return Scale()
    if trace.labels:
        return None
    if trace.unit and type_.unit.symbol and not unit_named(trace.unit, type_.unit):
        # Such as `rps`, which is no unit here; the make's convention says what it means.
        is_meant = fit.make and fit.make.unit and not _is_physical(trace.unit) and trace.unit != "%"
        return Scale(fit.make.unit) if fit.make and is_meant else None
    if not type_.unit.symbol and trace.unit and fit.basis != "own_name":
        # A count may be in pieces or pulses, but not in hours or percent.
        return None if trace.unit == "%" or _is_physical(trace.unit) else Scale()
    if fit.basis != "own_name" and not _shows_life(role, trace):
        return None
    factor = fit.make.factor if fit.make else 1.0
    if fit.make and fit.make.unit and not trace.unit:
        return Scale(fit.make.unit, factor)
    if fit.make and fit.make.usual_unit and not trace.unit:
        return Scale(fit.make.usual_unit, factor, doubt=_UNIT_UNCLEAR)
    for scale in _scales(role, trace, _size(role, trace, moments), fraction):
        scale = Scale(scale.unit, scale.factor * factor, doubt=scale.doubt)
        if _is_plausible(role, trace, scale):
            return scale
    return Scale() if fit.basis == "own_name" else None


def _is_physical(spelling: str) -> bool:
    try:
        return any(parse_unit(spelling).dimension)
    except UnitError:
        return False


def _shows_life(role: Role, trace: Trace) -> bool:
    """An input with nothing on it reads one value for ever, and would look like a fault."""
    if role.signal.type.unit.point:
        moves = role.may_rest or trace.least != trace.most
        return moves and (trace.least, trace.most) not in ((0, 1), (0, 100))
    may_idle = not role.units or any(low <= 0 for low, _ in role.units.values())
    return trace.least != trace.most or (may_idle and not (role.is_meter and trace.most == 0))


def _size(role: Role, trace: Trace, moments: Moments) -> float:
    """What tells the unit: a meter's gain in a day, and else the usual peak."""
    if role.is_meter and len(trace.ordered):
        known = ~np.isnan(trace.values)
        if rising(moments, trace.values) < 0.7:
            return float(trace.ordered.mean()) * trace.entries_per_day
        values, time = trace.values[known], moments.time[known]
        steps, days = np.diff(values), np.diff(time) / DAY
        counted = (steps >= 0) & ((values[:-1] > 0) | (steps < trace.most / 2))
        return float(steps[counted].sum() / days[counted].sum()) if counted.any() else 0.0
    sizes = trace.ordered
    if not role.signal.type.unit.point:
        sizes = np.sort(np.abs(sizes[sizes != 0]))
    peak = float(sizes[math.ceil(0.97 * (len(sizes) - 1))]) if len(sizes) else trace.most
    # A heater that seldom runs shows only its idle watts in the sample.
    return trace.most if not role.signal.type.unit.point and 100 * peak < trace.most else peak


def _scales(role: Role, trace: Trace, size: float, fraction: float | None) -> Iterator[Scale]:
    """The likeliest first."""
    declared = role.signal.type.unit
    if declared.point:
        whole = trace.is_whole and len(trace.ordered) >= _ROWS_TO_TELL_WHOLE
        if whole and fraction and not trace.unit:
            yield Scale(factor=fraction)
        yield Scale()
        yield from (Scale(factor=each) for each in _FRACTIONS if whole and trace.unit != "K")
        if trace.least > 200:
            yield Scale("K")
        return
    fitting = [unit for unit, (low, high) in role.units.items() if low <= size <= high]
    usual = [Scale(None if unit == declared.symbol else unit) for unit in fitting]
    if not trace.unit:
        # A large plant's litres a minute look like a small one's litres an hour. Between watts
        # and kilowatts there is room enough.
        if usual and usual[0].unit and declared.dimension != POWER and not role.is_meter:
            usual = [Scale(usual[0].unit, doubt=_UNIT_UNCLEAR)]
        yield from usual if role.units else [Scale()]
        return
    stated = unit_named(trace.unit, declared)
    ranges = [r for unit, r in role.units.items() if unit_named(unit, declared) == stated]
    # A large plant exceeds any usual size, but none is a thousand times too small.
    if fitting and ranges and 0 < 20 * size < ranges[0][0] and not role.is_meter:
        doubt = Message("guess_unit", "its values do not fit the unit {unit}", unit=trace.unit)
        yield Scale(fitting[0], doubt=doubt)
    yield Scale()


def _is_plausible(role: Role, trace: Trace, scale: Scale) -> bool:
    """A broken sensor's few codes do not count against it."""
    declared, ordered = role.signal.type.unit, trace.ordered
    if not role.signal.plausible or not len(ordered):
        return True
    unit = unit_named(scale.unit or trace.unit or declared.symbol, declared) or declared
    low, high = sorted(unit.from_base(x) / scale.factor for x in role.signal.plausible)
    if low <= trace.least and trace.most <= high:
        return True
    first, last = ordered.searchsorted(low), ordered.searchsorted(high, "right")
    strays = np.append(ordered[:first], ordered[last:])
    few = len(strays) <= _STRAY_SHARE * len(ordered)
    return bool(last > first) and (few or len(np.unique(strays)) <= _STRAY_CODES)
