"""Follows a rule down to the measured values, at one moment or over a period."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from diag.compiler.ir.grain import CONSTANT, LOG, SAMPLE
from diag.compiler.ir.graph import Node, degree_of
from diag.compiler.ir.program import Definition, Term, Verdict
from diag.dsl.messages import phrase
from diag.output.explain import terms
from diag.output.explain.formula_text import Prose
from diag.output.explain.readings import Readings, State
from diag.output.explain.reference_text import ReferenceText
from diag.output.explain.references import Reference, reference_of
from diag.output.explain.traces import Trace, Traces
from diag.output.model.window import Window
from diag.output.model.wording import Wording
from diag.runtime.arrays import SECOND

_OVER_TIME = ("ago", "change", "rate", "latest", "time_since", "throughout")


@dataclass(frozen=True)
class Step:
    state: State
    title: str
    name: str = ""
    """The stage and name of a declaration."""
    details: list[str] = field(default_factory=list)
    below: list[Step] = field(default_factory=list)
    obstacles: list[str] = field(default_factory=list)
    """What keeps it from holding, or from having a value."""
    gaps: list[str] = field(default_factory=list)
    """What the signals of a declaration lack, whether or not that decides anything."""
    aside: bool = False
    """It does not decide the step above it, or only picks the time to be summed up."""
    first: Step | None = None
    """Where a declaration comes up again: the step that holds what is below it."""


def _obstacles(steps: list[Step], *states: State) -> list[str]:
    found = [each for step in steps if step.state in states for each in step.obstacles]
    return list(dict.fromkeys(found))


def _gaps(steps: list[Step]) -> list[str]:
    return list(dict.fromkeys(gap for step in steps for gap in step.gaps or _gaps(step.below)))


class Steps:
    def __init__(self, traces: Traces, say: Wording) -> None:
        self._traces, self._say, self._readings = traces, say, Readings(traces, say)
        self._shown: dict[tuple[str, Window], Step] = {}

    @cached_property
    def _per_log(self) -> Steps:
        return Steps(self._traces.per_log(), self._say)

    def _label(self, term: Term) -> str:
        return terms.label_of(term, self._traces.program, self._say)

    def of_definition(self, definition: Definition, target: Node, window: Window) -> Step:
        say, name = self._say, f"{self._say.stage(definition)} {definition.name}"
        if (shown := self._shown.get((name, window))) is not None:
            return replace(shown, below=[], first=shown) if shown.below else shown
        step = Step(self._readings.state(target, window), "")
        parts = terms.body(definition, self._traces.program)
        parts = [self._readings.as_it_stands(part, window) for part in parts]
        is_trait = definition.stage == "trait"
        is_stated = is_trait and self._traces.is_stated(definition, window.start)
        if is_stated or definition.name in self._traces.facts.signals:
            parts = []
        steps = self
        if is_trait and target.grain.name == LOG.name:
            steps = self._per_log
        if step.state == "lacking" and definition.stage not in ("fault", "symptom", "check"):
            parts = []
        if len(parts) == 1 and not terms.named(parts[0], self._traces.program):
            inner = steps._of_expression(parts[0], window)
            step = replace(inner, state=step.state, details=[inner.title, *inner.details])
        elif parts:
            step = steps._of_sides(step, parts, window, every=definition.stage == "check")
        if is_stated:
            step = replace(step, details=[say("stated, and not worked out from the log")])
        title = say.label(definition)
        if step.state != "lacking" and not (target.truth and parts):
            title += f": {self._readings.value(target, definition.type, window)}"
        elif (
            step.state != "lacking"
            and not say.words(definition.words)
            and not isinstance(definition, Verdict)
        ):
            title = ""  # It would only repeat the name.
        is_fixed = target.grain == CONSTANT and not target.truth
        helper = definition.stage == "let" and (is_fixed or (target.truth and window.length > 1))
        step = replace(
            step, title=title, name=name, gaps=_gaps(step.below), aside=helper or is_trait
        )
        self._shown[name, window] = self._with_own_obstacles(step, definition, target, window)
        return self._shown[name, window]

    def _with_own_obstacles(
        self, step: Step, definition: Definition, target: Node, window: Window
    ) -> Step:
        say, label = self._say, self._say.label(definition)
        if step.state == "lacking":
            lacking = self._readings.why_lacking(target)
            return replace(step, details=[lacking], obstacles=[f"{lacking}."])
        if step.state == "fails" and definition.stage == "condition":
            held = say("Condition not held: {name}.", name=label)
            return replace(step, obstacles=[held, *step.obstacles])
        if step.state == "fails" and not step.obstacles:
            is_trait = definition.stage == "trait"
            text = phrase("Does not hold: {name}.") if is_trait else phrase("{name} is off.")
            step = replace(step, obstacles=[say(text, name=label)])
        if definition.name in self._traces.bound(target).assumed:
            return replace(step, details=[say("assumed; the plant file does not give it")])
        is_logged = definition.stage == "signal" and not step.below
        if is_logged and (why := self._readings.why_missing(definition, window)):
            gaps = [say("Data missing: {name}, {why}.", name=label, why=why)]
            return replace(step, details=[why], obstacles=step.obstacles or gaps, gaps=gaps)
        return step

    def of_term(self, term: Term, window: Window) -> Step:
        term = self._readings.as_it_stands(term, window)
        if (definition := terms.named(term, self._traces.program)) is not None:
            return self.of_definition(definition, term.typed.node, window)
        step = self._of_expression(term, window)
        if term.typed.node.truth or step.state == "lacking":
            return step
        return replace(step, title=f"{step.title}: {self._readings.of(term, window)}")

    def _of_expression(self, term: Term, window: Window) -> Step:
        say, node = self._say, term.typed.node
        step = Step(self._readings.state(node, window), terms.text_of(term))
        trace = self._traces.of(node)
        rows = window.rows(trace.axis) if trace else range(0)
        if term.word in ("and", "while", "or"):
            step = self._of_sides(step, terms.joined(term), window, every=term.word != "or")
            step = replace(step, title=step.details[0], details=[])
        elif trace is None:
            lacking = self._readings.why_lacking(node)
            step = replace(step, details=[lacking], obstacles=[f"{lacking}."])
        elif term.word in terms.COMPARISONS:
            step = self._of_comparison(step, term, trace, window)
        elif term.word in ("for", "within") and len(rows) == 1:
            step = self._of_span(step, term, trace, window)
        elif term.word in terms.STAND_INS:
            step = self._of_stand_in(step, term, window)
        elif terms.is_pair(term) and len(rows) == 1:
            step = self._of_pair(step, term, window)
        elif (reference := reference_of(term)) is not None:
            step = self._of_reference(step, reference, window)
        elif term.word in terms.EVENTS and rows:
            step = self._of_event(step, term, window)
        elif terms.is_summary(term) and rows:
            step = self._of_summary(step, term, trace, rows)
        else:
            step = self._of_other(step, term, trace, window)
        if trace is not None and not rows:
            why = say(
                "No run at this time." if trace.grain.run_of else "Data missing: a gap in the log."
            )
            return replace(step, obstacles=[why])
        if node.truth and len(rows) > 1:
            return replace(step, details=[*step.details, self._readings.of(term, window)])
        return step

    def _of_sides(self, step: Step, sides: list[Term], window: Window, every: bool) -> Step:
        below = [self.of_term(side, window) for side in sides]
        obstacles = [] if step.state == "holds" else _obstacles(below, step.state)
        if step.state == "unknown" and not obstacles:
            obstacles = _obstacles(below, "lacking")
        # Of alternatives that hold, one is enough.
        deciding = [each for each in below if each.state == step.state]
        deciding = deciding[:1] if step.state == "holds" and not every else deciding
        below = [
            x if any(x is each for each in deciding) else replace(x, aside=True) for x in below
        ]
        details = [self._say("all of these" if every else "any of these")] * (len(below) > 1)
        return replace(step, details=details, below=below, obstacles=obstacles)

    def _values(self, parts: Sequence[Term], window: Window) -> list[Step]:
        """The named and summed-up values in a calculation, without the arithmetic between."""
        steps: dict[Node, Step] = {}

        def add(part: Term) -> None:
            part = self._readings.plainly(part)
            node = part.typed.node
            own = node.op == "ref" or terms.is_summary(part) or part.word in (*_OVER_TIME, "learnt")
            if not (own or reference_of(part) or (node.truth and part.parts)):
                for inner in part.parts:
                    add(inner)
            elif node not in steps:
                steps[node] = self.of_term(part, window)

        for part in parts:
            add(part)
        return list(steps.values())

    def _of_comparison(self, step: Step, term: Term, trace: Trace, window: Window) -> Step:
        say, value = self._say, terms.sides(term)[0]
        if trace.grain.is_period and len(rows := window.rows(trace.axis)) == 1:
            # A period is judged by the params of its start.
            window = Window.at(max(int(trace.axis.start[rows[0]]), self._traces.whole.start))
        against = {
            "value": self._readings.of(value, window),
            "needed": self._readings.needed(term, window),
        }
        details, degrees = [say("{value}; needs {needed}", **against)], trace.within(window)
        if len(degrees) == 1 and 0 < (degree := degree_of(int(degrees[0])) or 0) < 1:
            details.append(say("degree {degree}", degree=say.number(round(degree, 2))))
        below = self._values(term.parts, window)
        obstacles = _obstacles(below, "unknown") if step.state == "unknown" else []
        if step.state == "fails":
            text = phrase("Limit not reached: {name} is {value}; needs {needed}.")
            is_fixed = value.typed.grain == CONSTANT
            name = "" if is_fixed else Prose(self._traces, say, window).label(value)
            obstacles = [say(text, name=name or self._label(value), **against)]
        elif step.state == "unknown" and not obstacles:
            obstacles = [say("The data do not tell: {name}.", name=step.title)]
        return replace(step, details=details, below=below, obstacles=obstacles)

    def _reach(self, trace: Trace, row: int, span: Node, counts_itself: bool = True) -> int:
        """The instant that a span leads back to: it is time on samples, and a count on periods."""
        length = self._traces.of(span)
        amount = float(np.nan_to_num(length.at(trace.axis.start[row:][:1])[0])) if length else 0
        if trace.grain == SAMPLE:
            return int(trace.axis.start[row]) - round(amount * SECOND)
        first = row - round(amount) + counts_itself
        return int(trace.axis.start[0]) - 1 if first < 0 else int(trace.axis.start[first])

    def _earlier(self, term: Term, instant: int) -> Step:
        step = self.of_term(term, Window.at(instant))
        when = self._say("at {time}", time=self._say.moment(instant))
        return replace(step, title=f"{when}: {step.title}".rstrip())

    def _of_span(self, step: Step, term: Term, trace: Trace, window: Window) -> Step:
        inner, span = term.parts[0], self._readings.of(term.parts[1], window)
        now, held = self.of_term(inner, window), self._traces.of(inner.typed.node)
        title = self._say("for {span}" if term.word == "for" else "within {span}", span=span)
        obstacles = [] if step.state == "holds" else now.obstacles
        step = replace(step, title=title, below=[now], obstacles=obstacles)
        row = window.rows(trace.axis)[0]
        if held is None or held.grain != trace.grain:
            return step
        if term.word == "for" and now.state == "holds":
            return self._held_so_far(step, inner, held, row, span)
        if step.state == now.state:
            return step
        # The latest element that is as the whole span is what decided it.
        sign = {"holds": 1, "fails": -1}.get(step.state, 0)
        alike = np.flatnonzero(np.sign(held.values[: row + 1]) == sign)
        reach = self._reach(trace, row, term.typed.node.args[1])
        if not len(alike) or (not sign and held.axis.end[alike[-1]] <= reach):
            return replace(step, obstacles=[self._say("Data missing: nothing was logged before.")])
        before = self._earlier(inner, held.axis.start[alike[-1]])
        return replace(step, below=[now, before], obstacles=before.obstacles)

    def _held_so_far(self, step: Step, inner: Term, held: Trace, row: int, span: str) -> Step:
        say, axis, on_samples = self._say, held.axis, held.grain == SAMPLE
        logged = (axis.end[:row] == axis.start[1 : row + 1]) | (not on_samples)
        breaks = np.flatnonzero((held.values[:row] <= 0) | ~logged)
        first = int(breaks[-1]) + 1 if len(breaks) else 0
        time = say.length((axis.start if on_samples else axis.end)[row] - axis.start[first])
        if held.grain.run_of is not None:
            time = say("{count} runs", count=row + 1 - first)
        start = say.moment(axis.start[first])
        step = replace(
            step, details=[say("held for {time}, since {start}", time=time, start=start)]
        )
        if step.state == "holds":
            return step
        short = say("Span not yet full: {so_far}; needs {span}.", so_far=step.details[0], span=span)
        if first == 0 or not logged[first - 1]:
            return replace(step, obstacles=[short, say("Data missing: nothing was logged before.")])
        before = self._earlier(inner, axis.start[first - 1])
        earlier = [say("Before that: {why}", why=why) for why in before.obstacles[:1]]
        return replace(step, below=[*step.below, before], obstacles=[short, *earlier])

    def _period(self, summary: Term, trace: Trace, rows: range) -> Window:
        """The time that is summed up."""
        period = Window(int(trace.axis.start[rows[0]]), int(trace.axis.end[rows[-1]]))
        if (node := terms.summed(summary)).op == "rolling":
            return Window(self._reach(trace, rows[0], node.args[2]), period.end)
        return period

    def _of_summary(self, step: Step, term: Term, trace: Trace, rows: range) -> Step:
        say, gate, period = self._say, terms.gate_of(term), self._period(term, trace, rows)
        below = self._values([*filter(None, [term.parts[0], terms.second_of(term), gate])], period)
        obstacles = _gaps(below)
        below[1:] = [replace(each, aside=each.state != "value") for each in below[1:]]
        if gate is not None and self._readings.state(gate.typed.node, period) == "fails":
            text = phrase("Condition not held: {name}, {period}.")
            obstacles = [say(text, name=self._label(gate), period=say.period(period)), *obstacles]
        if trace.axis.whole is not None and not trace.axis.whole[rows[0]]:
            obstacles = [say("Data missing: the start or the end of this run was not logged.")]
        return replace(step, details=[say.period(period)], below=below, obstacles=obstacles)

    def _of_event(self, step: Step, term: Term, window: Window) -> Step:
        """What happened is shown at a moment at which it held."""
        say, event, trace = self._say, term.parts[0], self._traces.of(terms.summed(term))
        if trace is None or not (rows := window.rows(trace.axis)):
            return step
        period, held = self._period(term, trace, rows), self._traces.of(event.typed.node)
        if step.state == "holds" and held and len(rows) == 1 and not terms.gate_of(term):
            degrees, first = held.within(period), period.rows(held.axis).start
            instant = max(int(held.axis.start[first + int(degrees.argmax())]), period.start)
            details = [f"{say.period(period)}: {self._readings.of(event, period)}"]
            return replace(step, details=details, below=[self._earlier(event, instant)])
        step = self._of_summary(step, term, trace, rows)
        if step.state != "fails":
            return step
        text = phrase("Did not happen: {name}, {period}.")
        never = say(text, name=self._label(event), period=say.period(period))
        return replace(step, obstacles=[never, *_obstacles(step.below[:1], "fails")[:1]])

    def _of_stand_in(self, step: Step, term: Term, window: Window) -> Step:
        say, inner = self._say, self.of_term(term.parts[0], window)
        holds = term.word in ("possibly", "if_fitted")
        detail = say("what is missing counts as yes" if holds else "what is missing counts as no")
        obstacles = [] if step.state == "holds" else inner.obstacles
        return replace(step, details=[detail], below=[inner], obstacles=obstacles)

    def _of_pair(self, step: Step, term: Term, window: Window) -> Step:
        say, (later, span, earlier) = self._say, term.parts
        below, held = [self.of_term(later, window)], self._traces.of(earlier.typed.node)
        names = {"later": self._label(later), "earlier": self._label(earlier)}
        details, length = [], self._readings.of(span, window)
        before = held.within(Window(self._traces.whole.start, window.end)) > 0 if held else None
        if held and before is not None and before.any():
            row = int(np.flatnonzero(before)[-1])
            below.append(self._earlier(earlier, held.axis.start[row]))
            time = say.length(max(0, window.start - held.axis.start[row]))
            details = [say("{earlier}: last held {time} before", time=time, **names)]
        text = phrase(
            "{later} did not start here for the first time within {span} after {earlier}."
        )
        obstacles = [say(text, span=length, **names)] * (step.state == "fails")
        if step.state == "unknown":
            obstacles = _obstacles(below, "unknown")
            obstacles = obstacles or [say("The data do not tell: {name}.", name=step.title)]
        return replace(step, details=details, below=below, obstacles=obstacles)

    def _of_reference(self, step: Step, reference: Reference, window: Window) -> Step:
        text = ReferenceText(reference, self._traces, self._say, window)
        present = [reference.value] * (reference.term.word == "departure")
        below = self._values([*present, *reference.given], window)
        obstacles = []
        if step.state == "unknown":
            obstacles = [why] if (why := text.why_unknown()) else _obstacles(below, "unknown")
        return replace(step, details=text.details(), below=below, obstacles=obstacles)

    def _of_other(self, step: Step, term: Term, trace: Trace, window: Window) -> Step:
        say, node, rows = self._say, term.typed.node, window.rows(trace.axis)
        elsewhen = term.word == "learnt" or (term.word == "ago" and len(rows) == 1)
        below = [] if elsewhen else self._values(term.parts, window)
        if term.word == "available" or (term.word == "not" and step.state == "holds"):
            below = [replace(each, aside=True) for each in below]
        if term.word in ("ago", "change", "rate") and len(rows) == 1:
            while node.op != "ago":  # A change is `x - x ago`, and a rate divides that.
                node = node.args[node.op == "sub"]
            then = self._reach(trace, rows[0], node.args[1], counts_itself=False)
            below.append(self._earlier(term.parts[0], then))
        obstacles = []
        if step.state == "unknown":
            obstacles = _obstacles(below, "unknown")
            obstacles = obstacles or [say("The data do not tell: {name}.", name=step.title)]
        elif step.state == "fails" and term.word == "not":
            obstacles = [say("Ruled out by: {name}.", name=self._label(term.parts[0]))]
        elif step.state == "fails":
            obstacles = _obstacles(below, "fails") if term.word == "throughout" else []
            obstacles = obstacles or [say("Does not hold: {name}.", name=step.title)]
        return replace(step, below=below, obstacles=obstacles)
