"""Decides what kind of table some columns make: wide, long, or a list of messages."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from diag.dsl.errors import error_in
from diag.dsl.messages import Message
from diag.runtime.readers.options import ReadOptions
from diag.runtime.readers.tables import Field, Layout, LongColumns, NotALogError
from diag.runtime.readers.timestamps.find_columns import find_column
from diag.runtime.readers.timestamps.parse import is_time_of_day
from diag.runtime.readers.timestamps.time_parts import CLOCK, DATE, ZONE, TimeColumns
from diag.runtime.readers.timestamps.zone_names import zone_in
from diag.runtime.readers.values.durations import are_durations, is_duration
from diag.runtime.readers.values.headings import (
    is_myuplink,
    known_unit,
    with_implied_unit,
    with_stated_unit,
)
from diag.runtime.readers.values.numbers import decimal_mark, is_number, unit_in
from diag.runtime.readers.values.switch_words import absent_state, switch_value

# In order of preference.
ENTITY_NAMES = (
    "entity_id", "entity", "statistic_id", "_field", "field", "metric", "series", "signal",
    "sensor", "sensor_id", "sensor_name", "variable", "parameter", "channel", "kanal",
    "datapoint", "datenpunkt", "messstelle", "topic", "tag", "item", "measurement", "key", "name",
    "id",
)  # fmt: skip
VALUE_NAMES = ("value", "_value", "wert", "messwert", "reading", "val", "state", "zustand")
_UNIT_NAMES = ("unit", "unit_of_measurement", "units", "einheit", "uom")
_MESSAGE_NAME = re.compile(
    r"meldung|message|msg|^text$|fehler|störung|ereignis|alarm|event|error|beschreibung"
    r"|description|bezeichnung",
    re.I,
)
_WORDS_NAMES = (
    *VALUE_NAMES, "value_text", "value_string", "value_str", "string_value", "text_value",
    "state_text", "text",
)  # fmt: skip
_PLANT_NAME = re.compile(
    r"(?:plant|site|anlagen?|system|installation|building|gebäude|objekt|house|haus|home|household"
    r"|customer|kunden?|device|geräte?|unit|serial|serien|location|standort|station|facility|project"
    r"|projekt|property|asset|logger|gateway|controller|heat ?pump|hp|liegenschaft|tenant|host)"
    r"(?: ?(?:id|uuid|name|nr|no|number|nummer|code|key))?|sn",
    re.I,
)
_MOST_GROUPS = 6
LISTS_MESSAGES = Message("lists_messages", "it lists messages, not readings")


def build_layout(
    file: str,
    fields: Sequence[Field],
    times: TimeColumns,
    sample: Sequence[Sequence[str]],
    options: ReadOptions,
    named: bool = True,
) -> Layout:
    """`sample` holds the first rows as text, a cell for each field. `named` says: with a header."""
    cells = {
        field.key: [row[index] for row in sample if index < len(row) and row[index]]
        for index, field in enumerate(fields)
    }
    rest = [field for index, field in enumerate(fields) if index not in times.roles]
    chosen = tuple(
        (field, value)
        for name, value in options.select
        for field in rest
        if name in (field.heading.name, *field.heading.aliases)
    )
    rest = [field for field in rest if field not in dict(chosen)]
    if not rest:
        raise NotALogError(Message("has_no_values", "it has times but no values"))
    zone = zone_in(" ".join(_written(fields[n]) for n, r in times.roles.items() if r != ZONE))
    # Beside stamps that are said to be in UTC, an offset tells the local time, not theirs.
    roles = {n: role for n, role in times.roles.items() if not (role == ZONE and zone == "UTC")}
    stamps = [" ".join(row[n] for n in roles if n < len(row)) for row in sample]
    long = _long_columns(file, rest, cells, stamps, options)
    if not named and long is None:
        long = _unnamed_long_columns(rest, cells, stamps, options)
        firsts = [
            cell for f in rest if int(f.key) > min(roles) for cell in sample[0][int(f.key) :][:1]
        ]
        if long is None and not all(is_reading(c, options) or is_time_of_day(c) for c in firsts):
            raise NotALogError(Message("has_no_column_names", "it has text but no column names"))
    if long is None and not options.reads_messages and _lists_messages(rest, cells, options):
        raise NotALogError(LISTS_MESSAGES)
    written = [name for field in fields for name in (field.heading.name, *field.heading.aliases)]
    on_change = any(map(is_myuplink, written)) or (long is not None and "last_changed" in written)
    used = (long.entity, long.value.key, *long.value.copies, long.unit) if long else ()
    return Layout(
        time=tuple(fields[index].key for index in roles),
        fields=() if long else tuple(_with_cell_unit(field, cells[field.key]) for field in rest),
        long=long,
        zone=zone,
        decimal=options.decimal or decimal_mark(c for field in rest for c in cells[field.key]),
        events=on_change or None,
        time_roles=() if {DATE, CLOCK}.issuperset(roles.values()) else tuple(roles.values()),
        start=times.start,
        groups=_groups([field for field in rest if field.key not in used], cells, options),
        chosen=chosen,
        doubts=times.doubts,
    )


def _written(field: Field) -> str:
    return " ".join((field.heading.name, field.heading.unit or "", *field.heading.aliases))


def names_plant(name: str) -> bool:
    return _PLANT_NAME.fullmatch(re.sub(r"[-_. ]+", " ", name).strip()) is not None


def _groups(
    fields: Sequence[Field], cells: dict[str, list[str]], options: ReadOptions
) -> tuple[Field, ...]:
    """Columns that are named like a plant, and those of words."""
    plain = [] if options.one_plant else [field for field in fields if not field.heading.unit]
    named = [field for field in plain if names_plant(field.heading.name)]
    wordy = [f for f in plain if f not in named and _is_wordy(cells[f.key][:5], options)]
    return tuple([*named, *wordy][:_MOST_GROUPS])


@lru_cache(maxsize=4096)
def may_be_kelvin(name: str) -> bool:
    return re.search(r"[_ ](?:K|k)$", name) is not None


def _with_cell_unit(field: Field, cells: Sequence[str]) -> Field:
    heading = field.heading
    if unit := unit_in(cells[:10]):
        is_known = heading.unit and not heading.unit_is_implied
        heading = heading if is_known else with_stated_unit(heading, unit)
    elif are_durations(cells[:10]) and cells[0].count(":") == 2:
        heading = with_implied_unit(heading, "h")
    elif may_be_kelvin(heading.name) and re.search("temp|^t", heading.name, re.I) and cells:
        # `T_K` is also the collector's temperature, so the readings must bear the unit out.
        in_range = sum(bool(re.fullmatch(r"(?:2[3-9]|[34]\d)\d(?:[.,]\d*)?", c)) for c in cells)
        heading = with_implied_unit(heading, "K" if in_range * 2 > len(cells) else None)
    return replace(field, heading=heading)


def is_reading(cell: str, options: ReadOptions) -> bool:
    """Whether this is a number, on or off, or a sign that there was none."""
    return (
        is_number(cell)
        or is_duration(cell)
        or switch_value(cell, options) is not None
        or absent_state(cell, options) is not None
    )


def _is_wordy(cells: Sequence[str], options: ReadOptions) -> bool:
    return sum(is_reading(cell, options) for cell in cells) * 2 < len(cells)


def _lists_messages(
    fields: Sequence[Field], cells: dict[str, list[str]], options: ReadOptions
) -> bool:
    if len(fields) > 5 or any(field.heading.unit for field in fields):
        return False
    wordy = [field for field in fields if _is_wordy(cells[field.key], options)]
    others = [field for field in fields if field not in wordy]
    codes = r"code|nummer|number|index|anzahl|count|status|quitt|column|\b(?:nr|no|id|ack)\b"
    return any(_MESSAGE_NAME.search(field.heading.name) for field in wordy) and all(
        (re.search(codes, field.heading.name, re.I) or _MESSAGE_NAME.search(field.heading.name))
        and decimal_mark(cells[field.key]) is None
        for field in others
    )


def _long_columns(
    file: str,
    fields: Sequence[Field],
    cells: dict[str, list[str]],
    stamps: Sequence[str],
    options: ReadOptions,
) -> LongColumns | None:
    def pick(given: str | None, option: str, names: Sequence[str]) -> Field | None:
        if given:
            return fields[find_column(file, [field.heading for field in fields], given, option)]
        by_name = {field.heading.name.casefold().replace(" ", "_"): field for field in fields}
        return next((by_name[name] for name in names if name in by_name), None)

    if options.long_table is False:
        return None
    asked = options.long_table or options.entity_column or options.value_column
    if not asked and options.long_table is None and len(fields) < 2:
        return None
    entity = pick(options.entity_column, "entity_column", ENTITY_NAMES)
    value = pick(options.value_column, "value_column", VALUE_NAMES)
    unit = pick(options.unit_column, "unit_column", _UNIT_NAMES)
    words = [
        field
        for field in fields
        if value and not options.value_column and field not in (entity, value)
        if field.heading.name.casefold() in _WORDS_NAMES
    ]
    rest = [field for field in fields if field is not unit]
    shares_stamps = len(set(stamps)) * 3 <= len(stamps) * 2
    if len(rest) == 2 and (asked or shares_stamps):
        # Whatever they are called: a column of names beside one of numbers.
        wordy = [field for field in rest if _is_wordy(cells[field.key], options)]
        entity = entity or (wordy[0] if len(wordy) == 1 else None)
        if entity and (asked or _alternate(cells[entity.key])):
            value = value or next(field for field in rest if field is not entity)
    if entity is None or value is None or entity is value:
        if asked:
            hint = Message(
                "name_long_columns",
                "Name them under `[log]` with `entity_column` and `value_column`.",
            )
            raise error_in(
                file,
                Message(
                    "long_columns_unclear",
                    "Cannot tell which columns hold the names and the values.",
                ),
                hint,
            )
        return None
    names = cells[entity.key]
    is_sure = entity.heading.name.casefold() in ("entity_id", "_field", "statistic_id")
    # A wide table may have a `state` beside a `name`, or a `value` beside a running `id`.
    fits = (_is_wordy(names, options) or shares_stamps) and (
        len(rest) == 2 or len(set(names)) > 1 or value.heading.name.casefold() == "value"
    )
    if not (asked or is_sure or fits):
        return None
    value = replace(value, copies=tuple(field.key for field in words))
    return LongColumns(entity.key, value, unit.key if unit else None)


def _unnamed_long_columns(
    fields: Sequence[Field],
    cells: dict[str, list[str]],
    stamps: Sequence[str],
    options: ReadOptions,
) -> LongColumns | None:
    """Without a header: a name, perhaps after a device's, then a value and perhaps a unit."""
    last = cells[fields[-1].key]
    has_unit = len(fields) > 2 and sum(bool(known_unit(cell)) for cell in last) * 2 > len(last)
    rest = fields[:-1] if has_unit else fields
    if options.long_table is False or not 2 <= len(rest) <= 3:
        return None
    *device, entity, value = rest
    names, values = cells[entity.key], cells[value.key]
    shares_stamps = len(set(stamps)) * 3 <= len(stamps) * 2
    if _is_wordy(values, options) or not all(_is_wordy(cells[f.key], options) for f in device):
        return None
    if not _is_wordy(names, options):
        # Numbered channels: each comes once for each stamp.
        once_each = len(set(zip(stamps, names, strict=False))) == len(names)
        fits = shares_stamps and once_each and all(map(str.isdigit, names)) and _alternate(names)
        fits = fits and len(set(names)) * 2 <= len(names)
    else:
        # A list of messages has sentences and codes, and a column of modes has long runs.
        are_readings = decimal_mark(values) and not any(" " in name for name in names)
        in_blocks = len(set(names)) == 1 or len(set(stamps)) < len(stamps)
        fits = (shares_stamps and len(set(names)) > 1) or bool(
            are_readings and (_alternate(names) or in_blocks)
        )
    return LongColumns(entity.key, value, fields[-1].key if has_unit else None) if fits else None


def _alternate(names: Sequence[str]) -> bool:
    changes = sum(names[index] != names[index - 1] for index in range(1, len(names)))
    return changes * 2 > len(names) > len(set(names))
