"""Writes the proposed plant file."""

from __future__ import annotations

import tomllib
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from diag.compiler.ir.program import Definition
from diag.dsl.support.toml_writer import assignment, comment, literal, one_line
from diag.propose.given_file import saying, with_lines
from diag.propose.propose import Proposal
from diag.runtime.plant.plant_file import VALUE_TABLES
from diag.runtime.plant.toml_reader import as_toml
from diag.runtime.readers.survey import ColumnSurvey
from diag.runtime.recognise.guesses import Guess

_SHOWN = 4
_FIRST_SIGNALS, _FIRST_COLUMNS = 7, 24
_SCREEN = 30
_WORTH_ADDING = 3
_THE_REST = "# `diag init --all` lists all that could be added, and the log's other columns."
_WHY_WANTED = {
    "param": "Worth looking up; rules assume these, or are skipped without them:",
    "setting": "Not found with the log. Read them off the controller; shown are factory values:",
    "schedule": 'Not found with the log. Write them like "mon-fri 06:00-22:00; sun 07:00-22:00":',
}


def plant_text(
    proposal: Proposal, given: Mapping[str, Any], everything: bool = False, given_text: str = ""
) -> str:
    """`given` is the content of the plant file that is added to, and `given_text` its text."""
    rulesets = {"rulesets": proposal.rulesets} if "rulesets" in given else {}
    kept = saying(as_toml(given_text.replace("\r\n", "\n")), {**given, **rulesets})
    in_full = _text(proposal, given, kept, True)
    fits = in_full.count("\n") - kept.count("\n") <= _SCREEN
    return in_full if everything or fits else _text(proposal, given, kept, False)


def _text(proposal: Proposal, given: Mapping[str, Any], kept: str, in_full: bool) -> str:
    shown = proposal if in_full else _most_worth_adding(proposal)
    unlocks = list(_unlocks(shown, in_full))
    guessed = assignment("changes_only", True, "guess: most cells are empty")
    is_stated = "changes_only" in given.get("log", {})
    additions = {
        "": list(_heading(proposal, given)),
        "log": [guessed] if proposal.changes_only and not is_stated else [],
        "signals": [
            *_signals(proposal, given.get("signals", {}), in_full),
            *[""] * bool(unlocks and not kept),
            *unlocks,
        ],
        **{table: list(_values(shown, stage)) for table, stage in VALUE_TABLES.items()},
    }
    last = list(_unused_columns(proposal, kept)) if in_full else [_THE_REST]
    return with_lines(kept, additions, last)


def _most_worth_adding(proposal: Proposal) -> Proposal:
    """The signals and values on which most faults wait or rest."""
    program = proposal.program
    worth: Counter[str | tuple[str, ...]] = Counter()
    for signals, rules in proposal.unlocks.items():
        worth[signals] = 2 * len(_short_names(rules, "fault")) // len(signals)
    for rule in (*program.faults.values(), *program.checks.values()):
        worth.update(
            each.name for each in program.dependencies(rule) if each.name in proposal.wanted
        )
    # Counting favours what many rules touch, so the best signal has a place of its own.
    ranked = [each for each, count in worth.most_common() if count]
    first = [each for each in ranked if isinstance(each, tuple)][:1]
    best = list(dict.fromkeys([*first, *ranked]))[:_WORTH_ADDING]
    return replace(
        proposal,
        unlocks={key: rules for key, rules in proposal.unlocks.items() if key in best},
        wanted={name: usual for name, usual in proposal.wanted.items() if name in best},
    )


def _number(value: float) -> str:
    return f"{value:.0f}" if 1e4 <= abs(value) < 1e15 else f"{value:.4g}"


def _contents(column: ColumnSurvey) -> str:
    if column.labels:
        return _first_few(column.labels)
    if column.min is None or column.max is None:
        return "no values"
    span = " to ".join(dict.fromkeys(map(_number, (column.min, column.max))))
    return f"{span} {column.unit or ''}".strip()


def _about(definition: Definition) -> str:
    return definition.words.in_language("en") or definition.type.spelling()


def _to_fill_in(signal: Definition) -> str:
    return "# " + assignment(signal.name, "", _about(signal))


def _heading(proposal: Proposal, given: Mapping[str, Any]) -> Iterator[str]:
    if not given:
        yield "# Proposed by `diag init`. Check every guess and estimate against the plant."
    if "name" not in given:
        yield assignment("name", proposal.name)
    if "rulesets" not in given:
        remark = "" if proposal.rulesets else f"choose from {', '.join(proposal.program.rulesets)}"
        yield assignment("rulesets", proposal.rulesets, remark)
    if not proposal.has_zone:
        yield '# timezone = "Europe/Berlin"  # or "+01:00" for a clock that never switches'


def _signals(proposal: Proposal, given: Mapping[str, Any], in_full: bool) -> Iterator[str]:
    profile, signals, found = proposal.profile, proposal.program.of_stage("signal"), proposal.found
    columns = {column.name: column for column in proposal.survey.columns}
    if profile:
        yield from comment(f"Recognised as {profile.name}, whose channels need no lines here.")
        if absent := [profile.parts[name].words.en or name for name in proposal.absent_parts]:
            yield from comment(f"Taken as not fitted, as they show no life: {', '.join(absent)}.")
        yield from comment(profile.note.en if profile.note else "")
        unassigned = [profile.channels[name].signals[0] for name in profile.unassigned]
        yield from (_to_fill_in(signals[name]) for name in unassigned if name in signals)
    elif found.might_be:
        yield "# Nothing proves what kind of plant this is, so nothing is mapped."
        yield f"# The values would fit `diag init --rules {found.might_be}`."
    elif not (found.guesses or given):
        yield "# No column was recognised. Fill in those that the log has."
        places = Counter[str]()
        for signal in signals.values():
            places[signal.ruleset] += 1
            if in_full or places[signal.ruleset] <= _FIRST_SIGNALS:
                yield _to_fill_in(signal)
        if not in_full:
            yield from comment(f"Its columns: {', '.join(list(columns)[:_FIRST_COLUMNS])}")
    for name, guess in found.guesses.items():
        remark = _remark(signals[name], guess, [columns[each] for each in guess.columns])
        yield assignment(name, guess.mapping, remark)
    for name, column in found.ruled_out.items():
        kind, contents = signals[name].type.describe(), _contents(columns[column])
        yield assignment(name, False, f"the column of that name is not {kind}: {contents}")
    for name, possible in found.left_open.items():
        options = " or ".join(map(literal, possible))
        yield "# " + assignment(name, "", f"left open; it may be {options}")


def _remark(signal: Definition, guess: Guess, columns: Sequence[ColumnSurvey]) -> str:
    contents = "; ".join(map(_contents, columns))
    unit = guess.unit or signal.type.unit.symbol
    if signal.type.kind == "number" and unit and not columns[0].unit:
        contents += f", taken as {unit}"
    contents += f"; {guess.note}" if guess.note else ""
    if guess.doubt:
        return f"doubtful guess: {contents}; {guess.doubt}"
    return (
        contents if (guess.basis, guess.certainty) == ("own_name", "sure") else f"guess: {contents}"
    )


def _short_names(rules: list[Definition], stage: str) -> list[str]:
    return [rule.name.partition(".")[2] for rule in rules if rule.stage == stage]


def _first_few(texts: Sequence[str]) -> str:
    more = len(texts) - _SHOWN
    return ", ".join(texts if more <= 1 else [*texts[:_SHOWN], f"and {more} more"])


def _unlocks(proposal: Proposal, in_full: bool) -> Iterator[str]:
    for_faults, for_figures = list[str](), list[str]()
    for signals, rules in proposal.unlocks.items():
        faults, figures = _short_names(rules, "fault"), _first_few(_short_names(rules, "metric"))
        if not faults:
            for_figures += comment(f"{' + '.join(signals)}: {figures}", "  ")
            continue
        alone = _to_fill_in(proposal.program.definitions[signals[0]])
        for_faults += [alone] if len(signals) == 1 else comment(f"Together: {', '.join(signals)}")
        for_faults += comment(
            f"faults: {', '.join(faults) if in_full else _first_few(faults)}", "    "
        )
        for_faults += comment(f"figures: {figures}", "    ") if figures and in_full else []
    if for_faults:
        yield from ("# Further signals, and the rules that each would unlock:", *for_faults)
    if for_figures:
        yield from ("# Signals that would add only figures:", *for_figures)


def _values(proposal: Proposal, stage: str) -> Iterator[str]:
    definitions, lines = proposal.program.of_stage(stage), list[str]()
    sources = {"guess, by the make": proposal.found.params, "estimate": proposal.estimates}
    for source, values in sources.items():
        for name in filter(definitions.__contains__, values):
            lines.append(assignment(name, values[name], f"{source}: {_about(definitions[name])}"))
    if shown := [name for name in proposal.traits if name in definitions]:
        lines += comment("As the log shows them. State one only to overrule it:")
    for name in shown:
        value = proposal.traits[name]
        lines.append(
            "# "
            + assignment(
                name, {"true": True, "false": False}.get(value, value), _about(definitions[name])
            )
        )
    if wanted := [name for name in proposal.wanted if name in definitions]:
        lines += comment(_WHY_WANTED[stage])
    for name in wanted:
        definition, usual = definitions[name], proposal.wanted[name]
        is_plain = not definition.type.options and (usual or stage == "schedule")
        kind = "" if is_plain else f" ({definition.type.spelling()})"
        lines.append("# " + assignment(name, usual, _about(definition) + kind))
    yield from lines


def _unused_columns(proposal: Proposal, kept: str) -> Iterator[str]:
    used = {column for guess in proposal.found.guesses.values() for column in guess.columns}
    stated = literal(tomllib.loads(kept).get("signals", {}))
    used |= {each.name for each in proposal.survey.columns if literal(each.name) in stated}
    others = [column for column in proposal.survey.columns if column.name not in used]
    if others and (not proposal.profile or proposal.profile.unassigned):
        yield "# The log's other columns:"
        for column in others:
            yield f"#   {literal(column.name)}: {one_line(_contents(column))}"
