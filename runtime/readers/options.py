"""The plant file's `[log]` table: one override for everything the readers detect."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from diag.dsl.errors import InputError, did_you_mean
from diag.dsl.messages import Message
from diag.dsl.units import TIME, UnitError, parse_unit
from diag.runtime.arrays import DAY, SECOND
from diag.runtime.readers.timestamps.zone_names import declared_zone
from diag.runtime.time.clock import parse_zone


class OptionError(ValueError):
    def __init__(self, key: str, message: Message, hint: Message | None = None) -> None:
        super().__init__(key, message, hint)
        self.key, self.message, self.hint = key, message, hint

    def __str__(self) -> str:
        return self.message


@dataclass(frozen=True)
class Meaning:
    """What the mapping to a signal says about a column."""

    is_temperature: bool = False
    factor: float = 1.0
    named_unit: str | None = None
    """The unit that the plant file gives, as `unit` or in the column's name: `"P [W]"`."""
    declared_unit: str | None = None
    is_text: bool = False
    """Its cells are codes or words, to be kept as they are written."""
    probe_limits: tuple[float, float] | None = None
    """From a controller's profile: the °C up to which it is shorted, and from which it is open."""


@dataclass(frozen=True)
class ReadOptions:
    """None means: detect it. docs/logs.md describes each."""

    timezone: str | None = None
    max_gap: int | None = None
    """In microseconds."""
    changes_only: bool = False
    events: bool | None = None
    absent_keys: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    header_line: int | None = None
    short_lines: bool = False
    sheet: str | None = None
    time_columns: tuple[str, ...] = ()
    time_format: str | None = None
    date_order: str | None = None
    stamp_zone: str | None = None
    daylight_saving: bool | None = None
    missing: tuple[str | float, ...] = ()
    sentinels: bool = True
    on_words: tuple[str, ...] = ()
    off_words: tuple[str, ...] = ()
    long_table: bool | None = None
    entity_column: str | None = None
    value_column: str | None = None
    unit_column: str | None = None
    equal_stamps: str | None = None
    select: tuple[tuple[str, str], ...] = ()
    one_plant: bool = False
    meanings: Mapping[str, Meaning] = field(default_factory=dict, compare=False)
    """By column name. Set by `OpenLogs.interpret`, not by a key of `[log]`."""
    reads_messages: bool = False
    """Whether a list of messages counts as a log. Set by `open_logs`, not by a key of `[log]`."""

    @classmethod
    def from_table(cls, table: Mapping[str, object], timezone: str | None = None) -> ReadOptions:
        values: dict[str, Any] = {}
        for key, value in table.items():
            if key not in _CHECKS:
                hint = did_you_mean(key, _CHECKS) or Message(
                    "log_keys_hint", "It takes: {keys}.", keys=", ".join(_CHECKS)
                )
                if key == "timezone":
                    hint = Message(
                        "timezone_belongs_on_top",
                        "Write `timezone` at the top of the plant file, above `[log]`.",
                    )
                raise OptionError(
                    key, Message("unknown_log_key", "`[log]` has no key `{key}`.", key=key), hint
                )
            check, wanted, example = _CHECKS[key]
            values[key] = check(value)
            if values[key] is None:
                raise OptionError(
                    key,
                    Message(
                        "log_option_invalid", "`{key}` must be {wanted}.", key=key, wanted=wanted
                    ),
                    Message(
                        "log_option_example", "Write `{key} = {example}`.", key=key, example=example
                    ),
                )
        return cls(timezone=timezone, **values)


_NUMBER_FORMATS = ("epoch", "excel", "milliseconds", "seconds", "minutes", "hours", "days")


def _flag(value: object) -> bool | None:
    return value if isinstance(value, bool) else None


def _text(value: object) -> str | None:
    return value if isinstance(value, str) and value else None


def _one_of(*choices: str) -> Callable[[object], object]:
    return lambda value: value if value in choices else None


def _items(value: object) -> tuple[Any, ...]:
    return tuple(value) if isinstance(value, list | tuple) else (value,)


def _texts(value: object) -> tuple[str, ...] | None:
    items = _items(value)
    return items if all(_text(item) for item in items) else None


def _time_columns(value: object) -> tuple[str, ...] | None:
    return _texts(value) or None


def _selection(value: object) -> tuple[tuple[str, str], ...] | None:
    if not isinstance(value, Mapping) or not value:
        return None
    pairs = tuple((str(key), str(cell)) for key, cell in value.items() if type(cell) in (str, int))
    return pairs if len(pairs) == len(value) else None


def _tokens(value: object) -> tuple[str | float, ...] | None:
    items = _items(value)
    return items if all(type(item) in (str, int, float) for item in items) else None


def _line(value: object) -> int | None:
    return value if type(value) is int and value > 0 else None


def _duration(value: object) -> int | None:
    match = re.fullmatch(r"\s*(\d{1,12}(?:\.\d+)?)\s*(\S+)\s*", _text(value) or "")
    if match is None:
        return None
    try:
        unit = parse_unit(match[2])
    except UnitError:
        return None
    span = round(unit.to_base(float(match[1])) * SECOND)
    return span if unit.dimension == TIME and 0 < span <= 36500 * DAY else None


def _encoding(value: object) -> str | None:
    name = _text(value)
    try:
        b"test".decode(name or "?", "replace")
    except (LookupError, ValueError):
        return None
    return name


def _separator(value: object) -> str | None:
    mark = {"tab": "\t", "\\t": "\t", "space": " "}.get(str(value), _text(value))
    return mark if mark and re.fullmatch(r"[\t !#-,/:-@\\^|~]", mark) else None


def _time_format(value: object) -> str | None:
    pattern = _text(value) or ""
    known = re.fullmatch(r"(?:[^%]|%[YymdbBjHIMSfpzaA%])+", pattern) and "%y" in pattern.lower()
    directives = re.findall("%.", pattern)
    once_each = len(set(directives)) == len(directives)
    return pattern if (known and once_each) or pattern in _NUMBER_FORMATS else None


def _zone(value: object) -> str | None:
    name = _text(value)
    try:
        return name if name and parse_zone(name) else None
    except InputError:
        return declared_zone(name or "")


_WORDS = Message("log_option_words", "a list of words")
_COLUMN = Message("log_option_column", "a column name")
_YES_OR_NO = (_flag, Message("log_option_flag", "true or false"), "true")
_CHECKS: dict[str, tuple[Callable[[object], object], Message, str]] = {
    "max_gap": (
        _duration,
        Message("log_option_duration", "a length of time above zero, with its unit"),
        '"5 min"',
    ),
    "changes_only": _YES_OR_NO,
    "events": _YES_OR_NO,
    "absent_keys": (_one_of("keep", "unknown"), Message.any_of(['"keep"', '"unknown"']), '"keep"'),
    "encoding": (
        _encoding,
        Message("log_option_encoding", "the name of a text encoding"),
        '"windows-1252"',
    ),
    "separator": (
        _separator,
        Message("log_option_separator", 'one punctuation mark, "tab" or "space"'),
        '";"',
    ),
    "decimal": (_one_of(".", ","), Message.any_of(['"."', '","']), '","'),
    "header_line": (
        _line,
        Message("log_option_header_line", "the number of the line with the column names"),
        "3",
    ),
    "short_lines": _YES_OR_NO,
    "sheet": (_text, Message("log_option_sheet", "the name of a sheet"), '"Data"'),
    "time_columns": (
        _time_columns,
        Message("log_option_time_columns", "a list of column names"),
        '["Date", "Time"]',
    ),
    "time_format": (
        _time_format,
        Message(
            "log_option_time_format",
            '"epoch", "excel", a count such as "seconds", or a pattern that includes the year',
        ),
        '"%d.%m.%Y %H:%M"',
    ),
    "date_order": (
        _one_of("day-first", "month-first", "year-first"),
        Message.any_of(['"day-first"', '"month-first"', '"year-first"']),
        '"day-first"',
    ),
    "stamp_zone": (_zone, Message("log_option_zone", "a time zone"), '"UTC"'),
    "daylight_saving": _YES_OR_NO,
    "missing": (
        _tokens,
        Message("log_option_tokens", "a list of words and numbers"),
        '["Fehler", 85.0]',
    ),
    "sentinels": _YES_OR_NO,
    "on_words": (_texts, _WORDS, '["running"]'),
    "off_words": (_texts, _WORDS, '["idle"]'),
    "long_table": _YES_OR_NO,
    "entity_column": (_text, _COLUMN, '"sensor"'),
    "value_column": (_text, _COLUMN, '"reading"'),
    "unit_column": (_text, _COLUMN, '"unit"'),
    "equal_stamps": (_one_of("first"), Message.any_of(['"first"']), '"first"'),
    "select": (
        _selection,
        Message("log_option_select", "a table of column or folder names and their values"),
        '{ plant = "roof" }',
    ),
    "one_plant": _YES_OR_NO,
}
