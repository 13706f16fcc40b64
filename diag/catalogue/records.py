"""What rulesets declare, as the plain records from which `diag rules` makes each of its formats."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

from diag.compiler.ir.graph import room_to_recurse
from diag.compiler.ir.program import Definition, Program, Verdict
from diag.compiler.ir.values import show_value
from diag.compiler.load.load import load, parse_source
from diag.compiler.pipeline import compile_loaded
from diag.dsl.errors import InputError, did_you_mean, error_in
from diag.dsl.formatter.lines import in_one_line
from diag.dsl.formatter.statement_spans import Outline, flattened
from diag.dsl.messages import Message
from diag.dsl.source import Source, Span
from diag.dsl.support.decode import source_of
from diag.dsl.syntax.bilingual_text import Words
from diag.dsl.syntax.declarations import Choices, RepeatSignals

RESULTS = ("fault", "check", "metric", "trait")
INPUTS = ("signal", "param", "setting", "schedule")
_STEPS = ("symptom", "condition", "feature", "trait", "let")
_ANY = "_any_plant"
_ANY_SIGNAL = re.compile(rf"{_ANY}[._]signal_\d+")

Record = dict[str, Any]


class Catalogue:
    def __init__(self, requests: Sequence[str], language: str) -> None:
        self._program, self._language = _compile_for_any_plant(requests), language
        self._outlines: dict[Source, Outline] = {}
        self._rules: dict[tuple[str, str], Definition] = {}
        for rule in [*self._program.definitions.values(), *self._program.checks.values()]:
            if rule.mark == "private":
                continue
            if rule.ruleset != _ANY and (rule.about_signal or _ANY).startswith(_ANY):
                self._rules.setdefault((rule.stage, _general(rule.name)), rule)

    def listed(self) -> list[Definition]:
        """The inputs and results that the requested files declare, without the steps between."""
        return [
            rule
            for rule in self._rules.values()
            if rule.stage in RESULTS + INPUTS
            and rule.span.source.name in self._program.requested
            and not rule.mark
        ]

    def named(self, name: str) -> list[Definition]:
        """The rules of that name, with or without its ruleset. A former name is still found."""
        known = {full: full.partition(".")[2] for _, full in self._rules}
        found = [rule for (_, full), rule in self._rules.items() if name in (full, known[full])]
        if not found:
            current = [full for (_, full), rule in self._rules.items() if not rule.mark]
            short = [known[full] for full in current]
            hint = did_you_mean(name, [*current, *short, *self._program.rulesets])
            message = Message(
                "rule_or_ruleset_not_found",
                "There is no rule, ruleset or rules file `{name}`.",
                name=name,
            )
            usual = Message(
                "how_to_list_rules",
                "`diag rules` lists the shipped rules; for yours, `diag rules FILE {name}`.",
                name=name,
            )
            raise error_in(None, message, hint or usual)
        return found

    def document(self, rules: Sequence[Definition], with_source: bool = False) -> Record:
        """The source is given only on request, since finding it means scanning every file again."""
        rulesets = {
            rule.ruleset: {"description": self._say(self._program.rulesets[rule.ruleset])}
            for rule in rules
        }
        document: Record = {"format": 1, "rulesets": rulesets}
        for rule in rules:
            record = self._record(rule)
            if with_source:
                record["source"] = self._source(rule.span)
            document.setdefault(f"{rule.stage}s", {})[_general(rule.name)] = record
        return document

    def inputs_of(self, rule: Definition) -> list[Definition]:
        return _inputs_among(self._program.dependencies(rule))

    def steps_of(self, rule: Definition) -> list[str]:
        """The source of the rules between it and the signals, the nearest to the signals first."""
        steps = [each for each in self._program.dependencies(rule) if each.stage in _STEPS]
        steps.sort(key=lambda each: (_STEPS.index(each.stage), -each.span.start), reverse=True)
        return list(dict.fromkeys(self._source(each.span) for each in steps))

    def _say(self, words: Words) -> str:
        return words.in_language(self._language)

    def _source(self, name: Span) -> str:
        if name.source not in self._outlines:
            self._outlines[name.source] = Outline(parse_source(name.source)[0])
        return self._outlines[name.source].text_of(name)

    def _record(self, rule: Definition) -> Record:
        record: Record = {"description": self._say(rule.words)}
        if isinstance(rule, Verdict):
            record |= {
                "title": self._say(rule.title),
                "severity": rule.severity,
                "group": rule.group,
                "causes": list(map(self._say, rule.causes)),
                "actions": list(map(self._say, rule.actions)),
                "unless": [_general(rival.name) for rival in rule.rivals],
            }
            record |= self._stakes(rule) if rule.stage == "fault" else {}
        else:
            record["kind"] = rule.type.spelling()
        if rule.stage == "param":
            record |= {"default": in_one_line(rule.formula) or None, "assumed": rule.assumed}
        if rule.stage in ("signal", "param"):
            record["plausible"] = rule.plausible and [
                show_value(bound, rule.type) for bound in rule.plausible
            ]
        if rule.stage not in INPUTS:
            used = list(self._program.dependencies(rule))
            inputs = _inputs_among(used)
            record |= {f"{stage}s": _names(inputs, stage) for stage in INPUTS}
            record["traits"] = _names(used, "trait")
        source, line = rule.span.source, rule.span.source.locate(rule.span.start)[0]
        return record | {"file": source.name, "line": line}

    def _stakes(self, fault: Verdict) -> Record:
        loss = fault.loss
        return {
            "essential": fault.essential,
            "once_is_enough": fault.once_is_enough,
            "chances": self._say(fault.chances) if fault.chances else None,
            "risk": self._say(fault.risk) if fault.risk else None,
            "loss": loss
            and {
                "kind": loss.type.spelling(),
                "reckoned": self._say(loss.method) if loss.method else None,
                "priced": loss.price is not None,
                "yearly": loss.yearly is not None,
            },
        }


def _inputs_among(rules: Iterable[Definition]) -> list[Definition]:
    return [each for each in rules if each.stage in INPUTS and each.ruleset != _ANY]


def _names(rules: Iterable[Definition], stage: str) -> list[str]:
    return sorted(rule.name for rule in rules if rule.stage == stage)


def _general(name: str) -> str:
    return _ANY_SIGNAL.sub("{signal}", name)


def _compile_for_any_plant(requests: Sequence[str]) -> Program:
    """Adds a dummy signal of each kind, so that a rule in `for each … in signals` shows once."""
    with room_to_recurse():
        loaded = load(requests)
    written = flattened(each for file in loaded.files for each in file.declarations)
    kinds = [
        "one of " * isinstance(each.kind, Choices) + (each.kind.span.text if each.kind else "°C")
        for each in written
        if isinstance(each, RepeatSignals)
    ]
    signals = [
        f'signal signal_{n} : {kind} en "{{signal}}"' for n, kind in enumerate(dict.fromkeys(kinds))
    ]
    if signals:
        any_plant = source_of(_ANY, "\n".join([f"ruleset {_ANY}", *signals]))
        # On a mistake, compile without the dummies, so that no message speaks of them.
        with suppress(InputError), room_to_recurse():
            return compile_loaded(load([*requests, any_plant]), try_defaults=False)
    return compile_loaded(loaded, try_defaults=False)
