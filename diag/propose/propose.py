"""From a log to a proposal."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from diag.compiler.bind import Facts
from diag.compiler.bind_program import BoundProgram, bind_program
from diag.compiler.load import shipped_rulesets
from diag.compiler.pipeline import compile_rules
from diag.compiler.program import Program
from diag.propose.guess_columns import Match, guess_columns, hints
from diag.propose.outlook import estimates, unlocked_by_signals
from diag.propose.plant_text import Proposal
from diag.runtime.execute import Evaluation
from diag.runtime.gather import Gathering
from diag.runtime.plant import Plant, load_plant
from diag.runtime.readers import open_logs
from diag.runtime.readers.survey import Survey, survey


def propose(sources: Sequence[Path], rules: Sequence[str], reading: Plant) -> Proposal:
    """Of `reading` only the way to read the log is used."""
    options = reading.read_options
    logs = open_logs(sources, options)
    found = survey(logs, options.max_gap)
    rulesets = list(rules) or _likely_rulesets(found)
    program = compile_rules(rulesets or _with_hints())
    matches = guess_columns(program, found.columns) if rulesets else {}
    changes_only = options.changes_only or _is_mostly_empty(found)
    has_zone = len(found.start) > len("2024-01-01T00:00:00") and found.start[-6] in "+-"
    name = sources[0].resolve().stem
    proposal = Proposal(name, program, found, rulesets, matches, has_zone, changes_only)
    if not matches:
        return proposal
    if changes_only != options.changes_only:
        logs = open_logs(sources, replace(options, changes_only=True))
    plant = replace(load_plant({"signals": _mapping(matches)}), read_options=options)
    gathering = Gathering(program, plant, logs, str(sources[0]))
    facts = Facts(gathering.signals, has_zone=has_zone)
    bound = bind_program(program, facts)
    estimated = estimates(bound, Evaluation(gathering.read(facts.signals)[0]))
    wanted = [name for name in _wanted_params(program, bound) if name not in estimated]
    unlocks = unlocked_by_signals(program, replace(facts, has_zone=True))
    return replace(proposal, estimates=estimated, unlocks=unlocks, wanted_params=wanted)


def _with_hints() -> list[str]:
    return [name for name in shipped_rulesets() if any(h.startswith(f"{name}.") for h in hints())]


def _likely_rulesets(found: Survey) -> list[str]:
    matches = guess_columns(compile_rules(_with_hints()), found.columns)
    telling = [name for name, hint in hints().items() if hint.get("telling") and name in matches]
    return list(dict.fromkeys(name.partition(".")[0] for name in telling))


def _is_mostly_empty(found: Survey) -> bool:
    empty = [column.missing - sum(column.sensor_states.values()) for column in found.columns]
    return bool(found.step_seconds) and sum(0.5 < share < 1 for share in empty) * 4 > len(empty)


def _mapping(matches: dict[str, Match]) -> dict[str, dict[str, str]]:
    return {
        name: {"column": match.column.name} | ({"unit": match.unit} if match.unit else {})
        for name, match in matches.items()
    }


def _wanted_params(program: Program, bound: BoundProgram) -> list[str]:
    """Those that rules assume, and those that are all a rule lacks."""
    params = program.of_stage("param")
    rules = [each.bound for each in bound.faults.values()]
    rules += [each.bound for each in bound.metrics.values()]
    wanted = {name for rule in rules if rule.node for name in rule.assumed}
    for rule in rules:
        if rule.missing <= {*params, "timezone"}:
            wanted |= rule.missing
    return [name for name in params if name in wanted]
