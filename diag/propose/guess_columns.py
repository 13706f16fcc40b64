"""Guesses which column is which signal, from names, units and values."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from diag.compiler.load import shipped_folder
from diag.compiler.program import Definition, Program
from diag.dsl.units import Unit, UnitError, reading_unit
from diag.runtime.mapping import comparable
from diag.runtime.readers.survey import ColumnSurvey

_OTHER_UNITS = ("K", "W", "l/h", "m³/s")
_NOT_A_MEASUREMENT = re.compile(r"soll|setpoint|target|calc|average")


@dataclass(frozen=True)
class Match:
    column: ColumnSurvey
    sure: bool
    """The column bears the signal's own name."""
    unit: str | None = None
    """Where the log gives none, and the values do not look like the signal's."""


def hints() -> dict[str, dict[str, Any]]:
    table = tomllib.loads((shipped_folder() / "column_names.toml").read_text(encoding="utf-8"))
    return {f"{ruleset}.{name}": hint for ruleset in table for name, hint in table[ruleset].items()}


def guess_columns(program: Program, columns: Sequence[ColumnSurvey]) -> dict[str, Match]:
    """Within a ruleset each column is used once, and the likelier match wins."""
    known, candidates = hints(), []
    for name, signal in program.of_stage("signal").items():
        for place, column in enumerate(columns):
            for rank, match in _matches(signal, known.get(name, {}), column):
                candidates.append((rank, place, name, match))
    matches: dict[str, Match] = {}
    taken = set()
    for _, place, name, match in sorted(candidates, key=lambda each: each[:2]):
        if name not in matches and (use := (name.partition(".")[0], place)) not in taken:
            matches[name] = match
            taken.add(use)
    return {name: matches[name] for name in program.definitions if name in matches}


def _words(text: str) -> str:
    return re.sub(r"[\W_]+", " ", comparable(text)).strip()


def _matches(
    signal: Definition, hint: dict[str, Any], column: ColumnSurvey
) -> Iterator[tuple[int, Match]]:
    name, short = _words(column.name), signal.name.partition(".")[2]
    sure = comparable(column.name) in (comparable(signal.name), comparable(short))
    varies = column.min is not None and (column.min != column.max or not signal.type.unit.point)
    if not (sure or (varies and not _NOT_A_MEASUREMENT.search(name))):
        return
    described = [_words(text) for text in (short, signal.words.en, signal.words.de) if text]
    patterns = [*hint.get("names", ()), *(f"^{re.escape(text)}$" for text in described)]
    ranks = [-1] if sure else [n for n, pattern in enumerate(patterns) if re.search(pattern, name)]
    if not ranks:
        return
    if signal.type.kind != "number":
        yield ranks[0], Match(column, sure)
    elif (unit := _fitting_unit(signal, hint, column)) is not None:
        stated = column.unit or unit == signal.type.unit
        # A meter that is not fitted reads 0 for ever, and would look like a fault.
        if sure or column.max != 0 or hint.get("peak", [0])[0] <= 0:
            yield ranks[0], Match(column, sure, None if stated else unit.symbol)
    elif sure and not column.unit:
        yield ranks[0], Match(column, sure)


def _fitting_unit(signal: Definition, hint: dict[str, Any], column: ColumnSurvey) -> Unit | None:
    declared = signal.type.unit
    usual = [declared.to_base(x) for x in hint["peak"]] if "peak" in hint else signal.plausible
    for spelling in [column.unit] if column.unit else [declared.symbol, *_OTHER_UNITS]:
        try:
            unit = reading_unit(spelling, declared)
        except UnitError:
            continue
        if column.unit or not usual or column.max is None:
            return unit
        if usual[0] <= unit.to_base(column.max) <= usual[1]:
            return unit
    return None
