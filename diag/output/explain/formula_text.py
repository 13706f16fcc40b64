"""Puts a calculation in the reader's words, as a chart's legend needs it."""

from __future__ import annotations

from diag.compiler.ir.grain import CONSTANT
from diag.compiler.ir.program import Definition, Term
from diag.dsl.messages import phrase
from diag.output.explain import terms
from diag.output.explain.readings import Readings
from diag.output.explain.references import Reference, reference_of
from diag.output.explain.traces import Traces
from diag.output.model.vocabulary import PER_PERIOD
from diag.output.model.window import Window
from diag.output.model.wording import Wording

_SIGNS = {"+": "+", "-": "−", "*": "×", "/": "/"}
_SUMMARIES = {
    "mean": phrase("mean"),
    "median": phrase("median"),
    "min": phrase("lowest"),
    "max": phrase("highest"),
    "first": phrase("first"),
    "last": phrase("last"),
    "integral": phrase("total"),
    "sum": phrase("total"),
    "increase": phrase("increase"),
    "duration": phrase("duration"),
    "share": phrase("share"),
    "starts": phrase("starts"),
    "count": phrase("count"),
    "standard_deviation": phrase("standard deviation"),
    "trend": phrase("trend"),
    "percentile": phrase("{second} percentile"),
    "correlation": phrase("correlation with {second}"),
}
_REFERENCES = {
    "usual": phrase("{value} (usual)"),
    "expected": phrase("{value} (expected)"),
    "scatter": phrase("{value} (scatter)"),
    "departure": phrase("{value} (departure, in scatters)"),
    "level": phrase("{value} (level)"),
    "shift": phrase("{value} (shift of level)"),
    "shifted_on": phrase("{value} (day of the shift)"),
}
_SEVERAL = {"min": phrase("lowest"), "max": phrase("highest"), "average": phrase("mean")}
_LONGEST = 90
_DEEPEST = 9


class Prose:
    def __init__(self, traces: Traces, say: Wording, window: Window) -> None:
        self._traces, self._say, self._window = traces, say, window
        self._readings = Readings(traces, say)

    def label(self, term: Term) -> str:
        """The term in words; empty where those would be too long or too intricate."""
        said = self._said(term, _DEEPEST)
        return said if len(said) <= _LONGEST or terms.named(term, self._traces.program) else ""

    def norm(self, reference: Reference, otherwise: str) -> tuple[str, str]:
        """What a value is called, and what its usual or expected value or its level is."""
        value = self.label(reference.value) or otherwise
        return value, self._say(_REFERENCES[reference.norm], value=value)

    def _said(self, term: Term, depth: int) -> str:
        say, definition = self._say, terms.named(term, self._traces.program)
        if definition and definition.stage != "let" and term.typed.grain != CONSTANT:
            return say.label(definition)
        if term.typed.grain == CONSTANT:
            return self._readings.of(term, Window.at(self._window.start))
        if signal := self._traces.signal_behind(term.typed.node):
            return say.label(signal)
        if not depth:
            return ""
        if definition:
            return say.words(definition.words) or self._undescribed(term, definition, depth)
        return self._operation(term, depth - 1) if term.parts else ""

    def _undescribed(self, term: Term, definition: Definition, depth: int) -> str:
        """Its formula in words. Else its name, but only where the ruleset has no description."""
        program = self._traces.program
        said = self._said(terms.made_of(term, program)[0], depth - 1)
        if said and len(said) <= _LONGEST * 2 // 3:
            return said
        return "" if program.rulesets[definition.ruleset].en else self._say.label(definition)

    def _operation(self, term: Term, depth: int) -> str:
        say, word, parts = self._say, term.word, term.parts
        if (branch := self._readings.branch_taken(term, self._window)) is not None:
            return self._said(branch, depth)
        if not (first := self._said(parts[0], depth)):
            return ""
        if terms.is_summary(term):
            return self._summary(term, first)
        if reference_of(term):
            return say(_REFERENCES[word], value=first)
        if word in ("throughout", "reading"):
            return first
        if word in _SEVERAL and all(each := [self._said(part, depth) for part in parts]):
            return f"{say(_SEVERAL[word])} ({', '.join(each)})"
        if word == "abs":
            return f"|{first}|"
        if word in ("ago", "change", "rate") and len(parts) == 2:
            span = self._said(parts[1], depth)
            when = say("{span} earlier" if word == "ago" else "change in {span}", span=span)
            return f"{first} ({when})"
        if word in _SIGNS and len(parts) == 2 and (second := self._said(parts[1], depth)):
            if word in "+-" and second == say.value(0.0, parts[1].typed.type):
                return first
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
            period = say(PER_PERIOD[node.grain.name]) if node.grain.name in PER_PERIOD else ""
        gate = terms.gate_of(term)
        named = gate and terms.named(gate, self._traces.program)
        if gate is not None and not (named and (say.words(named.words) or named.stage != "let")):
            return ""
        when = f"; {say.label(named)}" if named else ""
        second = terms.second_of(term)
        other = self._said(second, _DEEPEST // 2) if second else ""
        if second and not other:
            return ""
        return f"{value} ({f'{say(_SUMMARIES[term.word], second=other)} {period}'.strip()}{when})"


def _bracketed(text: str, if_a_sum: bool) -> str:
    return f"({text})" if if_a_sum and (" − " in text or " + " in text) else text
