"""Picks from a rule's own terms the series that show why it held."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from diag.compiler.ir.grain import CONSTANT, SAMPLE
from diag.compiler.ir.graph import Node, constant
from diag.compiler.ir.program import Definition, Term
from diag.dsl.messages import phrase
from diag.dsl.units import DATE
from diag.output.explain import terms
from diag.output.explain.formula_text import Prose
from diag.output.explain.readings import Readings
from diag.output.explain.references import Reference, reference_of
from diag.output.explain.traces import Traces
from diag.output.html.charts.time_series import Plotted, plotted
from diag.output.model.window import Window
from diag.output.model.wording import Wording

_SENSOR_STATES = {
    "implausible": phrase("implausible"),
    "sensor_error": phrase("Sensor error"),
    "sensor_open": phrase("Sensor open"),
    "sensor_shorted": phrase("Sensor shorted"),
}
_MOST_PANELS = 4
_MOST_LANES = 4
_MOST_WORKED_OUT = 2
"""In one panel, beside the signals."""
_MOST_LIMITS = 3
"""In one panel."""


@dataclass(frozen=True)
class _Comparison:
    value: Plotted
    limits: list[Plotted]
    feature: str
    """The feature or method that it belongs to."""
    positive: bool
    in_words: bool


class Involved:
    """Alternatives that did not hold, and branches that were not taken, are left out."""

    def __init__(self, traces: Traces, say: Wording, episode: Window) -> None:
        self._traces, self._say, self._episode = traces, say, episode
        self._program, self._readings = traces.program, Readings(traces, say)
        self._prose = Prose(traces, say, episode)
        self._features: dict[Node, Definition] = {}
        self._within_a_state: set[Node] = set()
        """The terms below an on/off `let` that has words of its own."""

    def behind(self, rule: Definition) -> list[Plotted]:
        signals: list[Plotted | None] = []
        conditions: list[Plotted | None] = []
        comparisons: list[_Comparison | None] = []
        norms: list[Plotted] = []
        roots = self._holding(terms.body(rule, self._program))
        for term, positive in terms.walk(roots, self._program, self._descend):
            definition = terms.named(term, self._program)
            if definition and definition.stage in ("signal", "condition"):
                found = plotted(definition, self._traces, self._say)
                (signals if definition.stage == "signal" else conditions).append(found)
                signals += self._switches_behind(definition)
            elif term.word in terms.COMPARISONS:
                comparisons.append(self._comparison(term, positive, rule))
            elif term.typed.node.op == "sensor":
                signals += self._reading(term)
            elif (reference := reference_of(term)) is not None:
                norms += self._against_norm(reference, positive, rule)
        # A signal's own label says more than that of a condition which merely repeats it.
        measured = {(each.traces, each.limit_of): each for each in [*conditions, *signals] if each}
        for each in norms:
            measured.setdefault((each.traces, None), each)
        if not measured and not any(each and each.in_words for each in comparisons):
            # A rule about the log itself is shown by whatever was logged.
            own = (plotted(each, self._traces, self._say) for each in self._traces.own_signals)
            return _arranged(list(islice(filter(None, own), _MOST_LANES)), [])
        leading = {each.panel for each in norms}
        return _arranged(list(measured.values()), list(filter(None, comparisons)), leading)

    def _against_norm(
        self, reference: Reference, positive: bool, rule: Definition
    ) -> list[Plotted]:
        """A value, and beside it what is usual or expected, or its level."""
        if not (positive or self._prose.label(reference.value)):
            return []  # A side issue that nobody could name.
        value, type_ = reference.value.typed.node, reference.value.typed.type
        traces = self._traces.of(value), self._traces.of(reference.sibling(reference.norm))
        labels = self._prose.norm(reference, self._unnamed(reference.term, rule))
        pair = [
            Plotted(x, (trace,), type_) for x, trace in zip(labels, traces, strict=True) if trace
        ]
        return pair if len(pair) == 2 and reference.term.word != "scatter" else []

    def _holding(self, alternatives: list[Term]) -> list[Term]:
        states = [self._state(each) for each in alternatives]
        wanted = {"holds"} if "holds" in states else {"fails", "unknown", "value"}
        return [each for each, state in zip(alternatives, states, strict=True) if state in wanted]

    def _state(self, term: Term) -> str:
        return self._readings.state(term.typed.node, self._episode)

    def _descend(self, term: Term) -> list[Term]:
        below, definition = self._into(term), terms.named(term, self._program)
        if self._is_state(definition) or term.typed.node in self._within_a_state:
            self._within_a_state.update(part.typed.node for part in below)
        is_feature = definition and definition.stage in ("feature", "method")
        if feature := definition if is_feature else self._features.get(term.typed.node):
            for part in below:
                self._features.setdefault(part.typed.node, feature)
        return below

    def _is_state(self, definition: Definition | None) -> bool:
        if definition is None or definition.stage != "let":
            return False
        return definition.node.truth and bool(self._say.words(definition.words))

    def _into(self, term: Term) -> list[Term]:
        definition = terms.named(term, self._program)
        if term.typed.grain == CONSTANT or term.typed.node.op == "sensor":
            return []
        if definition and definition.stage in ("signal", "trait"):
            return []  # A trait comes from other times than these; the finding names it.
        if definition and definition.stage == "condition":
            return []  # It is drawn as a lane, and so are the switches behind it.
        if self._is_state(definition) and term.typed.node in self._within_a_state:
            return []  # Too far from the finding.
        parts = terms.made_of(term, self._program)
        if definition or term.word == "or":
            return self._holding(parts)
        if (branch := self._readings.branch_taken(term, self._episode)) is not None:
            return [branch]
        if (reference := reference_of(term)) is not None:
            return [reference.value, *reference.given, *self._picking(reference.gate)]
        if terms.is_summary(term) and (gate := terms.gate_of(term)):
            return [*filter(None, [term.parts[0], terms.second_of(term)]), *self._picking(gate)]
        if term.word in terms.STAND_INS and self._state(parts[0]) == "unknown":
            return []
        return [part for part in parts if self._traces.of(part.typed.node)]

    def _picking(self, gate: Term | None) -> list[Term]:
        """What merely picks the time to be summed up or learnt from has no limits worth a line."""
        if gate is None:
            return []
        named = terms.named(gate, self._program)
        return [gate] if named and named.stage == "condition" else self._switches([gate])

    def _switches_behind(self, definition: Definition) -> list[Plotted | None]:
        below = self._program.dependencies(definition) if definition.stage == "condition" else ()
        switches = (each for each in below if each.stage == "signal" and each.node.truth)
        return [plotted(each, self._traces, self._say) for each in switches]

    def _switches(self, roots: list[Term]) -> list[Term]:
        def is_switch(node: Node) -> bool:
            return node.op == "ref" and node.truth and node.args[0].op == "signal"

        return [each for each, _ in terms.walk(roots, self._program) if is_switch(each.typed.node)]

    def _comparison(self, term: Term, positive: bool, rule: Definition) -> _Comparison | None:
        value, sign, limits = terms.sides(term)
        type_, trace = value.typed.type, self._traces.of(value.typed.node)
        ends = [end for limit in limits if (end := self._traces.of(limit.typed.node))]
        is_calendar = value.typed.node.op == "calendar" or type_.unit == DATE
        if trace is None or len(ends) < len(limits) or trace.grain == CONSTANT or is_calendar:
            return None
        feature, label = self._features.get(term.typed.node, rule), self._prose.label(value)
        curve = Plotted(label or self._unnamed(term, rule), (trace,), type_)
        words = self._prose.label(limits[0]) if len(limits) == 1 else ""
        groups = [[end] for end in ends] if sign == "between" else [ends]
        lines = [self._limit(Plotted("", tuple(each), type_, trace), words) for each in groups]
        return _Comparison(curve, lines, feature.name, positive, bool(label))

    def _unnamed(self, term: Term, rule: Definition) -> str:
        """For a value that cannot be put in words. Its formula would mean nothing to a reader."""
        feature = self._features.get(term.typed.node, rule)
        return self._say("Test value: {name}", name=self._say.label(feature))

    def _limit(self, limit: Plotted, words: str = "") -> Plotted:
        if all(end.grain == CONSTANT for end in limit.traces):
            amount = float(limit.at(np.array([self._episode.start]))[0])
            words = self._say.value(limit.type.unit.to_base(amount), limit.type)
        label = self._say("Limit: {limit}", limit=words) if words else self._say("Limit")
        return replace(limit, label=label)

    def _reading(self, term: Term) -> list[Plotted | None]:
        """A rule about a sensor is shown by what that sensor read, plausible or not."""
        signal, state = terms.named(term.parts[0], self._program), self._traces.of(term.typed.node)
        if signal is None or state is None:
            return []
        series = [plotted(signal, self._traces, self._say)]
        if (raw := self._traces.logged(signal.name)) is not None:
            series = [Plotted(self._say.label(signal), (raw,), signal.type)]
            seen = raw.within(self._episode)
            low, high = signal.plausible or (-np.inf, np.inf)
            for edge, crossed in ((low, seen < low), (high, seen > high)):
                if crossed.any() and (line := self._traces.of_bound(constant(edge))):
                    series.append(self._limit(Plotted("", (line,), signal.type, raw)))
        if words := _SENSOR_STATES.get(str(term.typed.node.value)):
            label = self._say.heading(words)
            series.append(Plotted(label, (state,), term.typed.type))
        return series


def _is_drawn(limit: Plotted, measured: list[Plotted]) -> bool:
    return any(each.traces == limit.traces and not each.limit_of for each in measured)


def _arranged(
    measured: list[Plotted], comparisons: list[_Comparison], leading: Collection[object] = ()
) -> list[Plotted]:
    """Few enough to be read, the `leading` panels first. Features take turns."""
    curves = {each.traces[0]: each for each in measured if not each.is_lane and not each.limit_of}
    limits = [each for each in measured if each.limit_of]
    signals, turns, worked_out = (
        Counter(each.panel for each in curves.values()),
        Counter[str](),
        Counter[object](),
    )

    def turn(comparison: _Comparison) -> tuple[bool, bool, int]:
        turns[comparison.feature] += 1
        return not comparison.positive, not comparison.in_words, turns[comparison.feature]

    for each in sorted(comparisons, key=turn):
        value, trace = each.value, each.value.traces[0]
        beside = [limit for limit in limits if limit.panel == value.panel]
        # What stands under `not` is a side issue, unless its signal has a panel just for it.
        wanted = each.positive or (signals[value.panel] == 1 and not beside)
        if not wanted or len(beside) >= _MOST_LIMITS:
            continue
        if trace not in curves:
            crowded = worked_out[value.panel] == _MOST_WORKED_OUT
            obscure = not each.in_words and (beside if trace.grain == SAMPLE else limits)
            if crowded or obscure or not each.positive:
                continue
            curves[trace] = value
            worked_out[value.panel] += 1
        own = {limit.label for limit in beside if limit.limit_of is trace}
        limits += [
            limit
            for limit in each.limits
            if limit.label not in own and not _is_drawn(limit, measured)
        ]
    limited = {each.panel for each in limits}
    panels = sorted(
        dict.fromkeys(each.panel for each in curves.values()),
        key=lambda p: (p not in leading, -signals[p]),
    )
    kept = [*panels[:1], *sorted(panels[1:], key=lambda p: p not in limited and p not in leading)][
        :_MOST_PANELS
    ]
    lanes = [each for each in measured if each.is_lane]
    drawn = [each for panel in kept for each in (*curves.values(), *limits) if each.panel == panel]
    return drawn + lanes[-_MOST_LANES:]
