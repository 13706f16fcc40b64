"""Checks the clauses of a fault or a check."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import chain
from typing import Any

from diag.compiler.check import require
from diag.compiler.check.expressions import Scope, TooLarge
from diag.compiler.check.names import Symbol
from diag.compiler.check.pointwise import product_unit
from diag.compiler.check.temporal import window
from diag.compiler.ir.grain import CONSTANT, LOG, REPORT, SAMPLE
from diag.compiler.ir.graph import TRUE, Node, constant
from diag.compiler.ir.program import SEVERITIES, Detection, Loss, Rival, Verdict
from diag.compiler.ir.types import DATE, PLAIN, TRUTH, Type, Typed, number
from diag.dsl.errors import Diagnostic, InputError, did_you_mean, error_at
from diag.dsl.messages import Message
from diag.dsl.syntax import declarations as d
from diag.dsl.syntax.bilingual_text import Words
from diag.dsl.syntax.expressions import Expression, Name, Text
from diag.dsl.units import parse_unit

_SHARED = ("title", "group", "severity", "cause", "action", "only if")
_STAKES = ("loss", "reckoned", "worth", "yearly", "risk")
_COURSE = ("essential", "chances", "once is enough")
_CLAUSES = {
    "fault": (*_SHARED, "when", "unless", "explains", *_STAKES, *_COURSE, "lists", "detects"),
    "check": (*_SHARED, "require", "detects"),
}
_ONCE = ("title", "group", "severity", "only if", *_STAKES, *_COURSE, "lists")


def check_verdict(symbol: Symbol, scope: Scope) -> Verdict:
    declaration = symbol.declaration
    assert isinstance(declaration, d.Verdict)
    errors: list[Diagnostic] = []
    clauses = _sort_clauses(declaration, errors)
    tests = clauses["when" if symbol.stage == "fault" else "require"]
    parts: dict[str, Any] = {}
    steps = {
        "node": lambda: _test(declaration, tests, scope),
        "severity": lambda: _severity(declaration, clauses["severity"]),
        "only_if": lambda: _only_if(clauses["only if"], scope),
        "rivals": lambda: tuple(_rivals(symbol, clauses, scope)),
        "lists": lambda: next((_listed(each, scope) for each in clauses["lists"]), None),
        "detects": lambda: tuple(_detection(each, scope) for each in clauses["detects"]),
    }
    for part, step in steps.items():
        try:
            parts[part] = step()
        except TooLarge:
            raise
        except InputError as error:
            errors += error.diagnostics
    if errors or len(parts) < len(steps):
        raise InputError(*errors)
    plain_name = Words(declaration.name.text.replace("_", " ").capitalize())
    return Verdict(
        name=symbol.name,
        stage=symbol.stage,
        type=TRUTH,
        words=declaration.words,
        span=declaration.name.span,
        uses=tuple(scope.uses),
        terms=tuple(scope.terms),
        formula=(" or " if symbol.stage == "fault" else " and ").join(t.span.text for t in tests),
        about_signal=symbol.about_signal,
        title=next(iter(clauses["title"]), plain_name),
        group=next((_word(group) for group in clauses["group"]), None),
        causes=tuple(clauses["cause"]),
        actions=tuple(clauses["action"]),
        essential=bool(clauses["essential"]),
        once_is_enough=bool(clauses["once is enough"]),
        chances=next(iter(clauses["chances"]), None),
        risk=next(iter(clauses["risk"]), None),
        **parts,
    )


def check_loss(symbol: Symbol, scope: Scope) -> Loss | None:
    """Checked last, since a loss is usually counted while its own fault holds."""
    assert isinstance(symbol.declaration, d.Verdict)
    clauses, scope = _sort_clauses(symbol.declaration, []), replace(scope, stage="metric")
    if not clauses["loss"]:
        for clause in symbol.declaration.clauses:
            if (word := clause.keyword.text) in ("reckoned", "worth", "yearly"):
                message = Message(
                    "clause_needs_loss",
                    "`{word}` is about a `loss`, and this fault has none.",
                    word=word,
                )
                raise error_at(clause.keyword.span, message)
        return None
    amount = as_metric(scope.check(clauses["loss"][0]))

    def figure(word: str, wanted: Type) -> Node | None:
        checked = (require.convert(as_metric(scope.check(each)), wanted) for each in clauses[word])
        return next((each.node for each in checked), None)

    price = number(product_unit(parse_unit("€"), amount.unit, -1))
    method = next(iter(clauses["reckoned"]), None)
    return Loss(
        amount.node, amount.type, method, figure("worth", price), figure("yearly", amount.type)
    )


def as_metric(value: Typed) -> Typed:
    if value.grain == LOG and value.node.op != "summary":
        message = Message(
            "metric_of_whole_log",
            "{value} has one value for the whole log, but a metric has its own for each day, "
            "month and year.",
            value=value.quoted,
        )
        hint = Message(
            "whole_log_as_trait",
            "To show this value, make it a `trait`. For each period's own, sum up the readings, "
            "as with `median(…)`.",
        )
        raise error_at(value.span, message, hint)
    if value.grain not in (REPORT, CONSTANT):
        summary = "duration" if value.node.truth else "mean"
        hint = Message(
            "sum_up_for_metric",
            "Sum it up, as in `{summary}({value})`.",
            summary=summary,
            value=value.quoted[1:-1],
        )
        if value.node.op == "summary":
            hint = Message(
                "leave_per_out",
                "Leave `per …` out: a metric is given per day, month, year and log anyway.",
            )
        message = Message(
            "metric_not_one_figure",
            "A metric is one figure, but this has one value {grain}.",
            grain=value.grain.describe(),
        )
        raise error_at(value.span, message, hint)
    if value.type == DATE:
        message = Message(
            "metric_is_a_date", "A metric is an amount; to show a date, make this a `trait`."
        )
        raise error_at(value.span, message)
    return require.numeric(value)


def as_rule(value: Typed) -> Typed:
    if value.grain == REPORT:
        raise require.needs_a_period(value)
    return require.truth(value)


def _sort_clauses(declaration: d.Verdict, errors: list[Diagnostic]) -> dict[str, list[Any]]:
    clauses: dict[str, list[Any]] = defaultdict(list)
    for clause in declaration.clauses:
        word, span = clause.keyword.text, clause.keyword.span
        if word not in _CLAUSES[declaration.stage]:
            hint = Message(
                "clauses_allowed",
                "It takes {clauses}.",
                clauses=", ".join(_CLAUSES[declaration.stage]),
            )
            errors.append(
                Diagnostic(
                    Message(
                        "clause_not_allowed",
                        "A {stage} has no `{clause}`.",
                        stage=declaration.stage,
                        clause=word,
                    ),
                    span,
                    hint,
                )
            )
        elif word in _ONCE and clauses[word]:
            errors.append(
                Diagnostic(
                    Message(
                        "clause_twice",
                        "This {stage} has a `{clause}` already.",
                        stage=declaration.stage,
                        clause=word,
                    ),
                    span,
                )
            )
        else:
            clauses[word].append(clause.value)
    return clauses


def _test(declaration: d.Verdict, written: list[Expression], scope: Scope) -> Node:
    is_fault = declaration.stage == "fault"
    if not written:
        line = "when my_symptom" if is_fault else "require my_setting <= 50 °C"
        message = _missing(declaration, line.split()[0])
        raise error_at(
            declaration.name.span,
            message,
            Message("add_clause_line", "Add a line such as `{line}`.", line=line),
        )
    tests = [as_rule(test) for test in scope.check_all(tuple(written))]
    if not is_fault:
        tests = [require.fixed(test, Message("subject_check", "A check")) for test in tests]
    joined = require.combine("either" if is_fault else "all", tests, TRUTH, tests[-1].span)
    return (require.on_an_axis(joined) if is_fault else joined).node


def _missing(declaration: d.Verdict, clause: str) -> Message:
    return Message(
        "clause_missing", "This {stage} has no `{clause}`.", stage=declaration.stage, clause=clause
    )


def _severity(declaration: d.Verdict, written: list[Any]) -> str:
    if not written:
        if declaration.stage == "check":
            return "warning"
        hint = Message(
            "add_severity", "Add `severity info`, `severity warning` or `severity critical`."
        )
        raise error_at(
            declaration.name.span,
            _missing(declaration, "severity"),
            hint,
        )
    severity = _word(written[0])
    if severity not in SEVERITIES:
        hint = did_you_mean(severity, SEVERITIES) or Message(
            "write_a_severity", "Write info, warning or critical."
        )
        raise error_at(
            written[0].span,
            Message("not_a_severity", "`{word}` is not a severity.", word=severity),
            hint,
        )
    return severity


def _only_if(written: list[Expression], scope: Scope) -> Node:
    if not written:
        return TRUE
    # Checked as a metric, since `available(…)` may name any stage. `fixed` rejects measurements.
    asked = replace(scope, stage="metric", uses={})
    condition = require.fixed(require.truth(asked.check(written[0])), Message.verbatim("`only if`"))
    scope.context.called.update(asked.uses)
    return condition.node


def _rivals(symbol: Symbol, clauses: Mapping[str, list[Any]], scope: Scope) -> Iterator[Rival]:
    """Those after its own `unless`, and those that name it after `explains`."""
    symbols = scope.context.symbols
    for rival in chain.from_iterable(clauses["explains"]):
        if symbols.require(rival.name, scope.ruleset, symbols.values).stage != "fault":
            message = Message(
                "explains_needs_fault",
                "`explains` names a fault that gives way to this one, but `{name}` is not a fault.",
                name=rival.name.text,
            )
            raise error_at(rival.name.span, message)
    for rival in chain.from_iterable(clauses["unless"]):
        yield _rival(_named_fault(rival, scope), rival, scope)
    explainers = symbols.explainers if symbol.stage == "fault" else {}
    for better, rival in explainers.get(symbol.name, ()):
        yield _rival(better, rival, replace(scope, ruleset=better.ruleset))


def _named_fault(rival: d.Rival, scope: Scope) -> Symbol:
    symbols = scope.context.symbols
    symbol = symbols.require(rival.name, scope.ruleset, symbols.values)
    if symbol.stage != "fault":
        message = Message(
            "unless_needs_fault",
            "`unless` names a better explanation, but `{name}` is not a fault.",
            name=rival.name.text,
        )
        raise error_at(
            rival.name.span,
            message,
            Message("write_and_not", "Write `and not …` in the symptom instead."),
        )
    return symbol


def _rival(symbol: Symbol, rival: d.Rival, scope: Scope) -> Rival:
    scope.context.define(symbol, rival.name.span)
    margin = window(scope.check(rival.within), SAMPLE) if rival.within else constant(0.0)
    return Rival(symbol.name, margin, rival.same_day)


def _listed(name: Name, scope: Scope) -> str:
    symbols = scope.context.symbols
    symbol = symbols.require(name, scope.ruleset, symbols.values)
    if symbol.stage == "signal":
        kind = scope.context.define(symbol, name.span).type
        if kind.is_code or kind.kind == "label":
            return symbol.name
    message = Message(
        "lists_needs_codes",
        "`lists` names a signal of the kind `code` or `text`, and `{name}` is none.",
        name=name.text,
    )
    raise error_at(name.span, message)


def _detection(detects: d.Detects, scope: Scope) -> Detection:
    if detects.above is None:
        return Detection(detects.cause.text, None, detects.cause.span)
    size = require.convert(scope.check(detects.above), PLAIN).node.value
    if not isinstance(size, float) or not 0 <= size <= 1:
        raise error_at(
            detects.above.span,
            Message("detects_size_out_of_range", "The size of a cause lies between 0 % and 100 %."),
        )
    return Detection(detects.cause.text, size, detects.cause.span)


def _word(written: Expression) -> str:
    """A repetition may have put any of its values where a word stood."""
    return written.text if isinstance(written, Name | Text) else written.span.text
