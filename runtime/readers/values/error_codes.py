"""Finds the numbers that controllers write in place of a reading."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np

from diag.dsl.units import CELSIUS, ENERGY, POWER, TIME, Unit, UnitError, dimension, parse_unit
from diag.runtime.arrays import Numbers
from diag.runtime.readers.log import Column, SensorState
from diag.runtime.readers.options import Meaning, ReadOptions
from diag.runtime.readers.tables import Field, Mask
from diag.runtime.readings import extremes

_RESOL = {888.8: SensorState.OPEN, -88.8: SensorState.SHORTED, -888.8: SensorState.SHORTED}
_DISCONNECTED_PROBE = -127.0
_ROUND_CODES = (999.9, -999.9, 999.0, -999.0, -99.9)
_WORD_ENDS = (32767.0, -32767.0, -32768.0, 65535.0)
_WIDE_CODES = (9999.0, -9999.0, 2.0**31 - 1, -(2.0**31), 2.0**32 - 1, *_WORD_ENDS)
_TENTHS = (3276.7, -3276.7, -3276.8, 6553.5, -327.68)
_NO_CODE_BETWEEN = (-88.0, 550.0)
_METERED = (ENERGY, TIME, dimension(length=3))
_COLDEST, _HOTTEST = -60.0, 300.0


@dataclass(frozen=True)
class _Probe:
    """The limits from a controller's profile, and the factor that turns a column into °C."""

    shorted_from: float
    open_from: float
    factor: float

    def failures(self, values: Numbers) -> list[tuple[Mask, SensorState]]:
        degrees = values if self.factor == 1 else np.round(values * self.factor, 9)
        return [
            (degrees >= self.open_from, SensorState.OPEN),
            (degrees <= self.shorted_from, SensorState.SHORTED),
        ]


def mark_sentinels(
    column: Column, field: Field, options: ReadOptions, meaning: Meaning, stored: bool = False
) -> tuple[Column, int]:
    """Also returns how many negative temperatures were restored from an unsigned number.

    A `stored` column was searched for error codes at its import. It is searched again only for
    what that import may not have known: that it is a temperature, or a probe with limits.
    """
    probe = _probe(column, meaning) if options.sentinels else None
    if stored and not meaning.is_temperature:
        options = replace(options, sentinels=False)
    unit = _parsed(column.unit)
    if meaning.is_temperature and not (unit and unit.point):
        unit = CELSIUS
    factor = meaning.factor
    could_be_degrees = unit.point if unit else meaning.declared_unit is None
    if factor == 1 or factor <= 0 or not could_be_degrees or column.labels is not None:
        return _mark(column, field, unit, probe, options)
    # In tenths, −127 is a frosty night and 8888 is the code.
    column, _ = _mark(column, field, unit, None, replace(options, sentinels=False))
    scaled = replace(column, values=np.round(column.values * factor, 9))
    finer = replace(field, divisor=field.divisor / factor)
    probe = replace(probe, factor=1.0) if probe else None
    marked, restored = _mark(scaled, finer, unit, probe, replace(options, missing=()))
    unscaled = np.round(marked.values / factor, 6)
    values = np.where(marked.values == scaled.values, column.values, unscaled)
    return replace(marked, values=values), restored


def _probe(column: Column, meaning: Meaning) -> _Probe | None:
    """None unless the column has limits and is in °C, or has no unit."""
    units = filter(None, (column.unit, meaning.named_unit))
    if meaning.probe_limits is None or any(_parsed(unit) != CELSIUS for unit in units):
        return None
    return _Probe(*meaning.probe_limits, meaning.factor)


def _mark(
    column: Column, field: Field, unit: Unit | None, probe: _Probe | None, options: ReadOptions
) -> tuple[Column, int]:
    values = column.values
    if column.labels is not None or not len(values):
        return column, 0
    low, high, _ = extremes(values)
    marks: list[tuple[Mask, SensorState]] = []
    restored = 0
    if np.isinf(low) or np.isinf(high):
        marks.append((np.isinf(values), SensorState.ERROR))
    for token in options.missing:
        if not isinstance(token, str):
            given = (values == token) | (values == token / field.divisor)
            marks.append((given, SensorState.ERROR))
    could_hold_codes = low < _NO_CODE_BETWEEN[0] or high > _NO_CODE_BETWEEN[1] or field.divisor > 10
    if options.sentinels and could_hold_codes:
        if column.unit is None or (unit is not None and unit.point):
            named = re.search("temp", field.heading.name, re.I) is not None
            values, restored = _unwrap(values, high, is_temperature=named or bool(unit))
        marks += _codes(values, low, high, unit, field.divisor)
    if probe:
        marks += probe.failures(values)
    states = column.states
    for rows, state in marks:
        if rows.any():
            states = np.where(rows, np.int8(state), np.int8(0) if states is None else states)
            values = np.where(rows, np.nan, values)
    if values is not column.values:
        column = replace(column, values=values, states=states)
    return column, restored


def _parsed(unit: str | None) -> Unit | None:
    try:
        return parse_unit(unit) if unit else None
    except UnitError:
        return None


def _codes(
    values: Numbers, low: float, high: float, unit: Unit | None, divisor: float
) -> list[tuple[Mask, SensorState]]:
    is_temperature = unit is not None and (unit.point or unit.symbol == "K")
    codes = {*_WIDE_CODES, *(code / divisor for code in _WORD_ENDS)}
    if unit is None or is_temperature:
        codes |= {*_RESOL, *_ROUND_CODES, *_TENTHS, _DISCONNECTED_PROBE}
    elif unit.dimension not in (POWER, *_METERED):
        codes |= {code for code in (*_RESOL, *_ROUND_CODES, *_TENTHS) if code < 0}
    possible = sorted(code for code in codes if low <= code <= high)
    if len(possible) > 1 and possible[0] > 0:  # Few readings are as high, so one pass finds them.
        high_ones = values[values >= possible[0]]
        possible = [code for code in possible if code in high_ones]
    found = {code: rows for code in possible if (rows := values == code).any()}
    if found and not is_temperature:
        others = values[~np.logical_or.reduce([*found.values(), ~np.isfinite(values)])]
        found = {c: rows for c, rows in found.items() if _stands_apart(c, values, others, unit)}
    return [(rows, _RESOL.get(code, SensorState.ERROR)) for code, rows in found.items()]


def _stands_apart(code: float, values: Numbers, others: Numbers, unit: Unit | None) -> bool:
    """Whether a code lies far beyond all readings, which a meter that passes it does not."""
    is_meter = unit is not None and unit.dimension in _METERED
    if not len(others):
        could_rest_there = is_meter or code in (999.0, 9999.0)
        return code < 0 or not could_rest_there
    if code > 0 and (is_meter or unit is None) and (others[1:] >= others[:-1]).all():
        known = values[np.isfinite(values)]
        if (np.diff(known) >= 0).all():
            return not is_meter and others.max() < code / 2
        if is_meter:
            return bool((np.diff(known[known >= min(others[0], code)]) < 0).any())
    return bool(max(others.min() / code, others.max() / code) < (0.5 if abs(code) > 200 else 0.4))


def _unwrap(values: Numbers, high: float, is_temperature: bool) -> tuple[Numbers, int]:
    """A 16-bit reading taken as unsigned: 6553.0 for −0.6 °C."""
    for span in (65536.0, 6553.6, 655.36):
        if high < span + _COLDEST:
            continue
        if span <= high < np.inf and not (is_temperature and span > 1000):
            continue  # Too hot for a temperature, whatever is restored.
        wrapped = (values >= span + _COLDEST) & (values < span)
        if not wrapped.any():
            continue
        restored = np.where(wrapped, np.round(values - span, 6), values)
        # The highest number is also a usual error code: believe it only beside other cold readings.
        highest = wrapped & (values >= span * 65535 / 65536 - 1e-9)
        if not (np.abs(restored[~highest]) <= 1).any():
            wrapped &= ~highest
        # Hundredths of a degree reach 6500 too, and then most readings are in the thousands.
        others = restored[~wrapped & np.isfinite(restored)]
        sure = is_temperature and span > 1000 and 2 * (others > 1000).sum() <= len(others)
        if wrapped.any() and (sure or _looks_like_temperature(restored, wrapped, span)):
            return np.where(wrapped, restored, values), int(wrapped.sum())
    return values, 0


def _looks_like_temperature(restored: Numbers, wrapped: Mask, span: float) -> bool:
    """Whether a column is plausible as °C once restored, and not a power of 6,550 W or a meter."""
    known = restored[np.isfinite(restored)]
    if known.max() > _HOTTEST:
        return False
    rest = restored[~wrapped & np.isfinite(restored)]
    if span == 6553.6 and ((rest % 1).any() or (np.round(restored[wrapped] + span, 6) % 1).any()):
        return len(rest) > 0 or bool((np.diff(known) < 0).any())
    jumps = np.abs(np.diff(restored))[wrapped[1:] != wrapped[:-1]]
    return len(np.unique(rest)) > 1 and not (jumps > 10).any()
