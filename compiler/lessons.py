"""What rules want to learn from a sound period, and what each such lesson rests on."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from diag.compiler.bind import Binder, Facts
from diag.compiler.graph import Node, inputs_first
from diag.compiler.program import Definition, Program, Term
from diag.compiler.values import show_value

_LEARNING = ("learnt", "deviation")
_FIXED = ("param", "setting", "schedule")


@dataclass(frozen=True)
class Lesson:
    """One `learnt(…)` or `deviation(…)`."""

    name: str
    """That of its declaration, with a number from the second on."""
    definition: Definition
    node: Node

    @property
    def is_band(self) -> bool:
        return self.node.value == "band"


def lessons(program: Program) -> list[Lesson]:
    """Each after those that it builds on."""
    found: dict[Node, Lesson] = {}
    for name, definition in sorted(program.definitions.items()):
        own = inputs_first([definition.node], skip=lambda each: each.op == "ref")
        for n, each in enumerate((each for each in own if each.op == "learnt"), 1):
            found.setdefault(each, Lesson(name if n == 1 else f"{name} ({n})", definition, each))
    return sorted(found.values(), key=lambda lesson: lesson.node.depth)


def recipe(lesson: Lesson, program: Program, facts: Facts) -> dict[str, str]:
    """By name, all that decides what is learnt: values of params, and digests of formulas.

    It follows the rules as they are written, not as they are compiled, so that it outlasts a new
    compiler. Layout, comments, descriptions and the choice of units do not count.
    """
    binder = Binder(program, Facts(facts.signals, facts.values))
    parts = {lesson.definition.name: _digest(_learning_in(lesson.definition.terms))}
    for each in inputs_first([lesson.node], skip=lambda each: each.op in ("signal", "param")):
        if each.op != "ref":
            continue
        used = program.definitions[str(each.value)]
        if used.stage in _FIXED:
            value = binder.bind(used.node).node
            by_date = [stretch.value for stretch in value.args or (value,)] if value else []
            shown = dict.fromkeys(show_value(value, used.type) for value in by_date)
            parts[used.name] = ", then ".join(shown) or "not given"
        elif used.stage == "signal":
            parts[used.name] = "logged" if binder.bind(used.node).node else "not logged"
        else:
            parts[used.name] = _digest(used.terms)
    return dict(sorted(parts.items()))


def _learning_in(terms: Iterable[Term]) -> Iterator[Term]:
    for term in terms:
        yield from [term] if term.word in _LEARNING else _learning_in(term.parts)


def _digest(terms: Iterable[Term]) -> str:
    return "formula " + hashlib.sha256(";".join(map(_spelt, terms)).encode()).hexdigest()[:12]


def _spelt(term: Term) -> str:
    target = term.typed.node
    if term.parts:
        return f"{term.word}({','.join(map(_spelt, term.parts))}){target.grain.name}"
    if target.op == "const" and isinstance(target.value, float):
        return f"{target.value:.9g}"
    return str(target.value) if target.op in ("ref", "const") else term.typed.span.text
