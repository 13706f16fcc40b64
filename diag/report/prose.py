"""Puts a calculation in the reader's words, as a chart's legend needs it."""

from __future__ import annotations

from diag.compiler.grain import CONSTANT
from diag.compiler.program import Term
from diag.present.window import Window
from diag.present.wording import Wording
from diag.report import terms
from diag.report.readings import Readings
from diag.report.traces import Traces

_SIGNS = {"+": "+", "-": "−", "*": "×", "/": "/"}
_SUMMARIES = {
    "mean": "mean",
    "median": "median",
    "min": "lowest",
    "max": "highest",
    "first": "first",
    "last": "last",
    "integral": "total",
    "sum": "total",
    "increase": "increase",
    "duration": "duration",
    "share": "share",
    "starts": "starts",
    "count": "count",
}
_LONGEST = 90


class Prose:
    def __init__(self, traces: Traces, say: Wording, window: Window) -> None:
        self._traces, self._say, self._window = traces, say, window
        self._readings = Readings(traces, say)

    def label(self, term: Term) -> str:
        """Empty where it is too intricate for that."""
        said = self._said(term, _LONGEST // 10)
        return said if len(said) <= _LONGEST or terms.named(term, self._traces.program) else ""

    def _said(self, term: Term, depth: int) -> str:
        say, definition = self._say, terms.named(term, self._traces.program)
        if definition and definition.stage != "let" and term.typed.grain != CONSTANT:
            return say.label(definition)
        if term.typed.grain == CONSTANT:
            return self._readings.of(term, Window.at(self._window.start))
        if not depth:
            return ""
        if definition:
            worked_out = "" if say.words(definition.words) else self._body(term, depth)
            return worked_out or say.label(definition)
        return self._operation(term, depth - 1) if term.parts else ""

    def _body(self, term: Term, depth: int) -> str:
        said = self._said(terms.made_of(term, self._traces.program)[0], depth - 1)
        return said if len(said) <= _LONGEST // 2 else ""

    def _operation(self, term: Term, depth: int) -> str:
        say, word, parts = self._say, term.word, term.parts
        if word == "otherwise":
            known = (
                x for x in parts if self._readings.state(x.typed.node, self._window) == "value"
            )
            return next((self._said(each, depth) for each in known), "")
        if not (first := self._said(parts[0], depth)):
            return ""
        if terms.is_summary(term):
            return self._summary(term, first)
        if word in ("throughout", "reading"):
            return first
        if word == "abs":
            return f"|{first}|"
        if word in ("ago", "change", "rate") and len(parts) == 2:
            phrase = "{span} earlier" if word == "ago" else "change in {span}"
            return f"{first} ({say(phrase, span=self._said(parts[1], depth))})"
        if word in _SIGNS and len(parts) == 2 and (second := self._said(parts[1], depth)):
            sides = [_bracketed(first, word in "*/"), _bracketed(second, word != "+")]
            return f" {_SIGNS[word]} ".join(sides)
        return ""

    def _summary(self, term: Term, value: str) -> str:
        say, node = self._say, term.typed.node
        if term.word not in _SUMMARIES:
            return ""
        if node.op == "rolling":
            span = next((part for part in term.parts if part.typed.grain == CONSTANT), None)
            period = say("over {span}", span=self._said(span, 1)) if span else ""
        else:
            period = say(f"per {node.grain.name}")
        gate = terms.gate_of(term)
        named = gate and terms.named(gate, self._traces.program)
        if gate is not None and not (named and (say.words(named.words) or named.stage != "let")):
            return ""
        when = f"; {say.label(named)}" if named else ""
        return (
            f"{_bracketed(value, True)} ({f'{say(_SUMMARIES[term.word])} {period}'.strip()}{when})"
        )


def _bracketed(text: str, if_a_sum: bool) -> str:
    return f"({text})" if if_a_sum and (" − " in text or " + " in text) else text
