"""Finds its way through the expressions of a rule as they were written."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from diag.compiler.graph import TRUE, Node
from diag.compiler.program import Definition, Program, Term, Verdict

COMPARISONS = (">", ">=", "<", "<=", "between")
FIXED_STAGES = ("param", "setting", "schedule")


def named(term: Term, program: Program) -> Definition | None:
    node = term.typed.node
    return program.definitions.get(str(node.value)) if node.op == "ref" else None


def body(definition: Definition) -> list[Term]:
    """Its formula; or its methods, `when` lines, `require` lines or stand-ins."""
    if definition.stage in FIXED_STAGES:
        return []
    terms = [inlined(term) for term in definition.terms]
    if isinstance(definition, Verdict):
        tests = [term for term in terms if term.typed.type.kind == "truth"]
        others = [term for term in tests if term.typed.node is not definition.only_if]
        return others or tests
    if definition.stage == "signal":
        return terms[: len(definition.node.args)]
    return terms


def inlined(term: Term, arguments: dict[Node, Term] | None = None) -> Term:
    """With each call of a function of the rules replaced by that function's body."""
    if not term.parts:
        given = (arguments or {}).get(term.typed.node)
        if given is None or term.typed.node.op == "const":
            return term
        return replace(given, typed=replace(given.typed, span=term.typed.span))
    if term.word != "call":
        return replace(term, parts=tuple(inlined(part, arguments) for part in term.parts))
    passed = [inlined(part, arguments) for part in term.parts[:-1]]
    result = inlined(term.parts[-1], {each.typed.node: each for each in passed})
    return replace(result, typed=replace(result.typed, span=term.typed.span))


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
    return body(definition) if definition else list(term.parts)


def joined(term: Term) -> list[Term]:
    """The sides of a chain such as `a and b while c`."""
    family = ("or",) if term.word == "or" else ("and", "while")
    return [
        side for part in term.parts for side in (joined(part) if part.word in family else [part])
    ]


def is_summary(term: Term) -> bool:
    return bool(term.parts) and term.typed.node.op in ("summary", "rolling")


def gate_of(summary: Term) -> Term | None:
    """What follows `while` in a summary."""
    return None if summary.typed.node.args[1] is TRUE else summary.parts[1]


def sides(comparison: Term) -> tuple[Term, str, tuple[Term, ...]]:
    """The value, the sign and the limits, with a fixed value on the left turned round."""
    value, *limits = comparison.parts
    fixed = [part.typed.grain.name == "constant" for part in comparison.parts]
    if fixed == [True, False]:
        return limits[0], comparison.word.translate(str.maketrans("<>", "><")), (value,)
    return value, comparison.word, tuple(limits)


def short_name(name: str) -> str:
    return name.partition(".")[2] or name


def text_of(term: Term) -> str:
    """As written, on one line, with the names that a repetition filled in."""
    return " ".join(re.sub(r"#.*", "", _spliced(term)).split())


def _spliced(term: Term) -> str:
    node, span = term.typed.node, term.typed.span
    if node.op == "ref":
        return short_name(str(node.value))
    text, done = "", span.start
    for part in sorted(term.parts, key=lambda part: part.typed.span.start):
        inner = part.typed.span
        if inner.source is span.source and done <= inner.start and inner.end <= span.end:
            text += span.source.text[done : inner.start] + _spliced(part)
            done = inner.end
    return text + span.source.text[done : span.end]
