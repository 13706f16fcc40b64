"""Values that were worked out from a log, with no more digits than the log bears out."""

from __future__ import annotations

from collections.abc import Hashable

from diag.compiler.ir.types import Type
from diag.compiler.ir.values import show_value
from diag.dsl.units import CLOCK, DATE, parse_unit

_SIGNIFICANT_DIGITS = 3
_MINUTE = parse_unit("min")
_MOST_MINUTES = 120


def rounded(value: float, type_: Type) -> float:
    """In base units. Dates and times of day stay as they are."""
    unit = type_.unit
    if type_.kind != "number" or unit in (CLOCK, DATE):
        return value
    if _is_told_in_minutes(value, type_):
        return _MINUTE.to_base(round(_MINUTE.from_base(value)))
    return unit.to_base(float(f"{unit.from_base(value):.{_SIGNIFICANT_DIGITS}g}"))


def shown_roughly(value: Hashable, type_: Type) -> str:
    """As a plant file would give it: `-2 min`, and not `-0.027815 h`."""
    if not isinstance(value, float):
        return show_value(value, type_)
    value = rounded(value, type_)
    return show_value(
        value, Type("number", _MINUTE) if _is_told_in_minutes(value, type_) else type_
    )


def _is_told_in_minutes(value: float, type_: Type) -> bool:
    return type_.unit.symbol == "h" and abs(_MINUTE.from_base(value)) < _MOST_MINUTES
