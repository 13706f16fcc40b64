"""Brings the parts of one column to one unit."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from diag.dsl.errors import error_in
from diag.dsl.messages import Message
from diag.dsl.units import UnitError, parse_unit, reading_unit
from diag.runtime.arrays import Numbers
from diag.runtime.readers.options import Meaning, ReadOptions
from diag.runtime.readers.problems import Notes, quoted
from diag.runtime.readers.tracks import Track


def convert(values: Numbers, source: str, target: str) -> Numbers | None:
    """None where the units do not measure the same thing."""
    if source == target:
        return values
    try:
        old, new = parse_unit(source), parse_unit(target)
        scale = old if old.point else new
        old, new = reading_unit(source, scale), reading_unit(target, scale)
    except UnitError:
        return None
    if old == new:
        return values
    exact = (values + old.offset) * old.factor / new.factor - new.offset
    # Without the rounding, 68 °F would conflict with 20 °C where two exports overlap.
    return np.where(np.abs(exact) < 1e6, np.round(exact, 9), exact)


def convert_or_refuse(values: Numbers, source: str, target: str, name: str, file: str) -> Numbers:
    converted = convert(values, source, target)
    if converted is None:
        message = Message(
            "column_units_differ",
            "{column} is in {here} here, but in {elsewhere} elsewhere.",
            column=quoted(name),
            here=quoted(source),
            elsewhere=quoted(target),
        )
        raise error_in(
            file,
            message,
            Message(
                "read_files_separately", "These cannot be converted. Read the files separately."
            ),
        )
    return converted


def settle_units(
    tracks: Sequence[Track], units: Mapping[str, str | None], options: ReadOptions, notes: Notes
) -> None:
    """Settles the unit in files that give none, where other files do."""
    told = set[str]()
    for track in tracks:
        for name, column in track.columns.items():
            others = units[name]
            if column.unit or not others or column.labels or np.isnan(column.values).all():
                continue
            meaning = options.meanings.get(name, Meaning())
            own = meaning.declared_unit
            if meaning.named_unit or own == others:
                continue
            own = own if own and convert(np.zeros(1), own, others) is not None else others
            track.columns[name] = replace(column, unit=own)
            if name not in told:
                told.add(name)
                message = Message(
                    "column_unit_assumed",
                    "{column} has no unit here, but {elsewhere} in other files; taken as {unit}.",
                    column=quoted(name),
                    elsewhere=quoted(others),
                    unit=quoted(own),
                )
                notes.add(track.origin.file, None, message, name)
