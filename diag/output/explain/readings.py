"""What a part of a rule amounted to, at one moment or over a period."""

from __future__ import annotations

from typing import Literal

import numpy as np

from diag.compiler.ir.grain import CONSTANT
from diag.compiler.ir.graph import Node
from diag.compiler.ir.program import Definition, Term
from diag.compiler.ir.types import DATE, LABEL, Type
from diag.dsl.messages import phrase
from diag.output.explain.terms import STAND_INS, sides
from diag.output.explain.traces import Traces
from diag.output.model.window import Window
from diag.output.model.wording import Wording
from diag.runtime.judge.faults import why_left_out

State = Literal["holds", "fails", "unknown", "lacking", "value"]
_CHOICES = ("and", "or", "otherwise", "fitted_and", "if_fitted")
_MOST_TEXTS = 6
_NEEDED = {
    ">": phrase("above {limit}"),
    ">=": phrase("at least {limit}"),
    "<": phrase("below {limit}"),
    "<=": phrase("at most {limit}"),
}
_NEEDED_DATE = {
    ">": phrase("a day after {limit}"),
    ">=": phrase("{limit} or later"),
    "<": phrase("a day before {limit}"),
    "<=": phrase("{limit} or earlier"),
}


class Readings:
    def __init__(self, traces: Traces, say: Wording) -> None:
        self._traces, self._say = traces, say
        self._values: dict[tuple[Node, Type, Window], str] = {}

    def state(self, target: Node, window: Window) -> State:
        """Over a period, a truth counts as holding if it ever does."""
        trace = self._traces.of(target)
        if trace is None:
            return "lacking"
        if not trace.is_ever_known(window):
            return "unknown"
        if not trace.is_truth:
            return "value"
        return "holds" if (trace.within(window) > 0).any() else "fails"

    def value(self, target: Node, type_: Type, window: Window) -> str:
        if (key := (target, type_, window)) not in self._values:
            self._values[key] = self._value(*key)
        return self._values[key]

    def _value(self, target: Node, type_: Type, window: Window) -> str:
        say, trace = self._say, self._traces.of(target)
        if trace is None or not (known := trace.known(window)).any():
            return say("unknown")
        values = trace.within(window)[known]
        if len(known) > 1 and trace.is_truth:
            time = trace.time_where(trace.within(window) > 0, window)
            return say("held for {time}", time=say.length(time)) if time else say("never held")
        if type_.is_code and not self._traces.texts(target).keys().isdisjoint(values.tolist()):
            type_ = LABEL
        if len(known) > 1 and type_.kind == "number":
            return say.value_range(values.min(), values.max(), type_)
        distinct = list(dict.fromkeys(values.tolist()))
        if type_.kind == "label":
            texts = self._traces.texts(target)
            shown = [
                say.value(texts[each], LABEL) if each in texts else f"{each:.15g}"
                for each in distinct[:_MOST_TEXTS]
            ]
            return ", ".join(shown + ["…"] * (len(distinct) > _MOST_TEXTS))
        return ", ".join(say.value(each, type_) for each in distinct)

    def branch_taken(self, term: Term, window: Window) -> Term | None:
        """The side of an `otherwise`, `if`, `and` or `or` that gives the value, if one does."""
        if term.word == "otherwise":
            states = [(part, self.state(part.typed.node, window)) for part in term.parts]
            return next((x for x, state in states if state not in ("lacking", "unknown")), None)
        return None if (plain := self.plainly(term)) is term else plain

    def as_it_stands(self, term: Term, window: Window) -> Term:
        """As `plainly`, and without a `surely` or the like that changes nothing in the window."""
        term = self.plainly(term)
        if term.word not in STAND_INS:
            return term
        outer, inner = (self._traces.of(each.typed.node) for each in (term, term.parts[0]))
        if outer and inner and np.array_equal(outer.within(window), inner.within(window)):
            return self.as_it_stands(term.parts[0], window)
        return term

    def plainly(self, term: Term) -> Term:
        """Replaces a choice by one of its sides where the plant leaves only that side."""
        bound = self._traces.bound
        made = bound(term.typed.node).node
        if made is None or not (term.word in _CHOICES or term.typed.node.op == "if"):
            return term
        parts = term.parts[1:] if term.typed.node.op == "if" else term.parts
        if made.grain == CONSTANT:
            test = bound(term.parts[0].typed.node).node
            is_settled = term.typed.node.op == "if" and test is not None and test.op == "const"
            parts = parts if is_settled else ()
        same = (part for part in parts if bound(part.typed.node).node is made)
        return next(map(self.plainly, same), term)

    def of(self, term: Term, window: Window) -> str:
        return self.value(term.typed.node, term.typed.type, window)

    def needed(self, comparison: Term, window: Window) -> str:
        """What a comparison asks of its value, in that value's unit."""
        say, (value, sign, limits) = self._say, sides(comparison)
        shown = [self.value(limit.typed.node, value.typed.type, window) for limit in limits]
        if sign == "between":
            return say("between {low} and {high}", low=shown[0], high=shown[1])
        if len(limits) == 1:
            texts = _NEEDED_DATE if value.typed.type == DATE else _NEEDED
            return say(texts[sign], limit=shown[0])
        ends = [self._traces.of(limit.typed.node) for limit in limits]
        middle = sum(end.at(np.array([window.start]))[0] / 2 for end in ends if end)
        needed = say(_NEEDED[sign], limit=say.value(float(middle), value.typed.type))
        return f"{needed} ({say('soft from {low} to {high}', low=shown[0], high=shown[1])})"

    def why_lacking(self, target: Node) -> str:
        return self._say.reason_by_name(why_left_out(self._traces.bound(target)))

    def why_missing(self, signal: Definition, window: Window) -> str | None:
        """None where the signal has values throughout."""
        say, trace = self._say, self._traces.of(signal.node)
        if trace is None:
            return None
        covered = trace.time_where(trace.known(window), window) / window.length
        rows, logged = window.rows(trace.axis), self._traces.run.inputs.signals.get(signal.name)
        if covered == 1:
            return None
        if window.end <= self._traces.whole.start:
            return say("the log does not reach back so far")
        if not rows:
            return say("the log has a gap")
        if window.length > 1:
            return say("values for only {share} of the time", share=say.percent(covered))
        if logged is not None and logged.states is not None and logged.states[rows[0]]:
            return say("the log has a sensor error")
        if logged is not None and not logged.is_truth and np.isfinite(logged.values[rows[0]]):
            reading = say.value(float(logged.values[rows[0]]), signal.type)
            return say("{value} is not plausible", value=reading)
        return say("the log has no value")
