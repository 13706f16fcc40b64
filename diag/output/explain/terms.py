"""Finds its way through the expressions of a rule as they were written."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from diag.compiler.check.pointwise import difference_of
from diag.compiler.ir.graph import TRUE, Node
from diag.compiler.ir.program import Definition, Program, Term, Verdict
from diag.compiler.ir.types import PLAIN, Type, number
from diag.compiler.kept_terms import KeptTerms
from diag.dsl.source import Source, Span
from diag.dsl.units import Unit
from diag.output.model.wording import Wording, short_name

COMPARISONS = (">", ">=", "<", "<=", "between")
STAND_INS = ("surely", "possibly", "fitted_and", "if_fitted")
"""The plain words that say what a truth counts as where it is missing."""
EVENTS = ("happened", "that day")
FIXED_STAGES = ("param", "setting", "schedule")
_PROGRAMS_KEPT = 4
_Bodies = tuple[KeptTerms, dict[tuple[str, str], list[Term]]]
_latest: dict[int, _Bodies] = {}


def named(term: Term, program: Program) -> Definition | None:
    node = term.typed.node
    return program.definitions.get(str(node.value)) if node.op == "ref" else None


def body(definition: Definition, program: Program) -> list[Term]:
    """Its formula; or its methods, `when` lines, `require` lines or stand-ins."""
    if definition.stage in FIXED_STAGES:
        return []
    kept, bodies = _bodies_of(program)
    if (key := (definition.stage, definition.name)) not in bodies:
        bodies[key] = _body(definition, [inlined(term) for term in kept.of(definition)])
    return bodies[key]


def only_if(rule: Verdict, program: Program) -> list[Term]:
    """The term after `only if`, where there is one."""
    return [inlined(x) for x in _bodies_of(program)[0].of(rule) if x.typed.node is rule.only_if]


def _bodies_of(program: Program) -> _Bodies:
    """An entry keeps its program alive, and so its id."""
    found = _latest.pop(id(program), None) or (KeptTerms(program), {})
    _latest[id(program)] = found
    for oldest in list(_latest)[:-_PROGRAMS_KEPT]:
        _latest.pop(oldest, None)
    return found


def _body(definition: Definition, terms: list[Term]) -> list[Term]:
    if isinstance(definition, Verdict):
        tests = [term for term in terms if term.typed.type.kind == "truth"]
        others = [term for term in tests if term.typed.node is not definition.only_if]
        return others or tests
    if definition.stage == "signal":
        return terms[: len(definition.node.args)]
    return terms


def inlined(term: Term, arguments: dict[Node, Term] | None = None) -> Term:
    """With each call of a function of the rules replaced by that function's body.

    Every term then bears its own text, with the arguments and a repetition's names filled in.
    """
    node, written = term.typed.node, term.typed.span
    if not term.parts:
        given = (arguments or {}).get(node)
        if given is not None and (node.op != "const" or written.text.isidentifier()):
            return given
        return _with_text(term, short_name(str(node.value)) if node.op == "ref" else written.text)
    is_call = term.word == "call"
    own = term.parts[:-1] if is_call else term.parts
    parts = [inlined(part, arguments) for part in own]
    text, done = "", written.start
    for before, part in sorted(zip(own, parts, strict=True), key=lambda x: x[0].typed.span.start):
        inner = before.typed.span
        if inner.source is written.source and done <= inner.start and inner.end <= written.end:
            in_brackets = not before.parts and _is_operator(part) and _is_operator(term)
            text += written.source.text[done : inner.start]
            text += f"({text_of(part)})" if in_brackets else text_of(part)
            done = inner.end
    text += written.source.text[done : written.end]
    if is_call:
        return _with_text(inlined(term.parts[-1], {x.typed.node: x for x in parts}), text)
    if term.word == "trend" and (step := difference_of(parts[0].typed.unit)).symbol:
        # Left to itself, the trend of an irradiance would be shown in kg/s^4.
        symbol = f"({step.symbol})/h" if "/" in step.symbol else f"{step.symbol}/h"
        term = _shown_as(term, number(Unit(symbol, term.typed.unit.dimension, step.factor / 3600)))
    return _with_text(replace(term, parts=tuple(parts)), text)


def _shown_as(term: Term, type_: Type) -> Term:
    return replace(term, typed=term.typed._replace(type=type_))


def _is_operator(term: Term) -> bool:
    return bool(term.parts) and not re.fullmatch(r"[\w.]+\(.*\)", text_of(term), re.DOTALL)


def _with_text(term: Term, text: str) -> Term:
    text = " ".join(re.sub(r"#.*", "", text).split())
    return replace(term, typed=term.typed._replace(span=Span(Source("", text), 0, len(text))))


def walk(
    roots: Iterable[Term], program: Program, into: Callable[[Term], Iterable[Term]] | None = None
) -> Iterator[tuple[Term, bool]]:
    """Each term below the roots once, and whether it speaks for them or, under `not`, against.

    `into` chooses among what a term is made of; by default all is visited.
    """
    seen: set[Node] = set()
    stack = [(root, True) for root in reversed(list(roots))]
    while stack:
        term, positive = stack.pop()
        if term.typed.node not in seen:
            seen.add(term.typed.node)
            yield term, positive
            below = into(term) if into else made_of(term, program)
            stack += [(part, positive != (term.word == "not")) for part in reversed(list(below))]


def made_of(term: Term, program: Program) -> list[Term]:
    definition = named(term, program)
    return body(definition, program) if definition else list(term.parts)


def joined(term: Term) -> list[Term]:
    """The sides of a chain such as `a and b while c`."""
    family = ("or",) if term.word == "or" else ("and", "while")
    return [
        side for part in term.parts for side in (joined(part) if part.word in family else [part])
    ]


def is_summary(term: Term) -> bool:
    summed_up = term.word in EVENTS or term.typed.node.op in ("summary", "rolling")
    return bool(term.parts) and summed_up


def summed(summary: Term) -> Node:
    """The node that sums up. `happened` and `that day` compare such a one with zero."""
    node = summary.typed.node
    while node.op not in ("summary", "rolling"):
        node = node.args[0]
    return node


def gate_of(summary: Term) -> Term | None:
    """What follows `while` in a summary."""
    node = summed(summary)
    if summary.word == "happened" and node.op == "rolling":
        return summary.parts[1] if summary.parts[1].typed.node.truth else None
    return None if node.args[1] is TRUE else summary.parts[1]


def second_of(summary: Term) -> Term | None:
    """The share of a percentile, or the other value of a correlation."""
    if summary.word not in ("percentile", "correlation"):
        return None
    return summary.parts[
        -2 if summary.typed.grain.run_of and summary.typed.node.op == "summary" else -1
    ]


def is_pair(term: Term) -> bool:
    """`q within D after p`, as against the function `after` for pump starts."""
    return term.word == "after" and term.typed.node.op == "and"


def sides(comparison: Term) -> tuple[Term, str, tuple[Term, ...]]:
    """The value, the sign and the limits, with a fixed value on the left turned round."""
    value, *limits = comparison.parts
    fixed = [part.typed.grain.name == "constant" for part in comparison.parts]
    if fixed == [True, False]:
        return limits[0], comparison.word.translate(str.maketrans("<>", "><")), (value,)
    if value.typed.type == PLAIN and limits[0].typed.unit.symbol == "%":
        value = _shown_as(value, limits[0].typed.type)
    return value, comparison.word, tuple(limits)


def text_of(term: Term) -> str:
    """Of a term that `inlined` gave."""
    return term.typed.span.text


def label_of(term: Term, program: Program, say: Wording) -> str:
    definition = named(term, program)
    return say.label(definition) if definition else text_of(term)
