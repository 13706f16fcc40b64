"""Writes the proposed plant file."""

from __future__ import annotations

import json
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass, field

from diag.compiler.program import Definition, Program
from diag.compiler.values import show_value
from diag.dsl.errors import printable
from diag.propose.guess_columns import Match
from diag.runtime.readers.survey import ColumnSurvey, Survey

_WIDTH = 100


@dataclass(frozen=True)
class Proposal:
    name: str
    program: Program
    survey: Survey
    rulesets: list[str]
    matches: dict[str, Match]
    has_zone: bool
    changes_only: bool
    controller: str | None = None
    """Its name, where a profile recognised the log and maps its columns."""
    estimates: dict[str, float] = field(default_factory=dict)
    unlocks: dict[str, list[str]] = field(default_factory=dict)
    wanted_params: list[str] = field(default_factory=list)


def plant_text(proposal: Proposal) -> str:
    parts = (_heading, _signals, _unlocks, _params, _unused_columns)
    return "\n\n".join(filter(None, ("\n".join(part(proposal)) for part in parts))) + "\n"


def _quoted(text: str) -> str:
    """JSON's strings are TOML's too; escaping what cannot be seen keeps a name on its line."""
    return "".join(
        c if printable(c) == c else f"\\u{ord(c):04x}" for c in json.dumps(text, ensure_ascii=False)
    )


def _key(name: str) -> str:
    return name if name.isascii() else _quoted(name)


def _comment(text: str, indent: str = "") -> list[str]:
    return textwrap.wrap(
        printable(text), _WIDTH, initial_indent=f"# {indent}", subsequent_indent=f"# {indent}"
    )


def _values(column: ColumnSurvey) -> str:
    if column.labels:
        return ", ".join(column.labels[:4])
    if column.min is None:
        return "no values"
    span = f"{column.min:g}" if column.min == column.max else f"{column.min:g} to {column.max:g}"
    return f"{span} {column.unit or ''}".strip()


def _about(definition: Definition) -> str:
    return printable(definition.words.in_language("en") or definition.type.spelling())


def _heading(proposal: Proposal) -> Iterator[str]:
    yield "# Proposed by `diag init`. Check every guess and estimate against the plant."
    yield f"name = {_quoted(proposal.name)}"
    if proposal.controller:
        yield from _comment(f"Recognised as {proposal.controller}, whose columns need no mapping.")
    else:
        yield f"rulesets = [{', '.join(map(_quoted, proposal.rulesets))}]"
    if not proposal.has_zone:
        yield '# timezone = "Europe/Berlin"  # or "+01:00" for a clock that never switches'
    if proposal.changes_only:
        yield from ("", "[log]", "changes_only = true  # guess: most cells are empty")


def _signals(proposal: Proposal) -> Iterator[str]:
    yield "[signals]"
    for name, match in proposal.matches.items():
        value = _quoted(match.column.name)
        if match.unit:
            value = f"{{ column = {value}, unit = {_quoted(match.unit)} }}"
        doubt = "guess: " if match.unit or not match.sure else ""
        yield f"{_key(name)} = {value}  # {doubt}{printable(_values(match.column))}"
    if not proposal.matches and not proposal.controller:
        yield "# No column was recognised. Map those listed at the end, for example:"
        for name, signal in proposal.program.of_stage("signal").items():
            yield f'# {_key(name)} = ""  # {_about(signal)}'


def _unlocks(proposal: Proposal) -> Iterator[str]:
    if proposal.unlocks:
        yield "# Further signals, and the rules that each would unlock:"
    for name, faults in proposal.unlocks.items():
        yield f'# {_key(name)} = ""  # {_about(proposal.program.definitions[name])}'
        yield from _comment(", ".join(fault.partition(".")[2] for fault in faults), "    ")


def _params(proposal: Proposal) -> Iterator[str]:
    definitions = proposal.program.definitions
    yield "[params]"
    for name, value in proposal.estimates.items():
        shown = _quoted(show_value(value, definitions[name].type))
        yield f"{_key(name)} = {shown}  # estimate from the log: {_about(definitions[name])}"
    if proposal.wanted_params:
        yield "# Worth looking up; rules assume these, or are skipped without them:"
    for name in proposal.wanted_params:
        param = definitions[name]
        default = _quoted(param.formula.strip('"'))
        kind = "" if param.formula else f" ({printable(param.type.spelling())})"
        yield f"# {_key(name)} = {default}  # {_about(param)}{kind}"


def _unused_columns(proposal: Proposal) -> Iterator[str]:
    used = {match.column.name for match in proposal.matches.values()}
    others = [column for column in proposal.survey.columns if column.name not in used]
    if others and not proposal.controller:
        yield "# The log's other columns:"
        for column in others:
            yield f"#   {_quoted(column.name)}: {printable(_values(column))}"
