"""A fault's strongest episodes, as charts of just what its rule looked at."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from diag.compiler.grain import CONSTANT, SAMPLE
from diag.compiler.graph import Node
from diag.compiler.program import Definition, Program, Term
from diag.present.window import Window
from diag.present.wording import Wording
from diag.report import terms
from diag.report.chart import Chart
from diag.report.prose import Prose
from diag.report.readings import Readings
from diag.report.time_charts import Plotted, plotted, stretches_of, time_chart
from diag.report.traces import Traces
from diag.runtime.arrays import DAY, HOUR
from diag.runtime.findings import FaultResult

MOST_EPISODES = 3
_MOST_POINTS = 1200
_MOST_PANELS = 4
_MOST_LANES = 4
_LONGEST_SHOWN = {"day": 6 * DAY, "month": 93 * DAY, "year": 366 * DAY, "log": 6 * DAY}


def episode_charts(fault: FaultResult, traces: Traces, say: Wording) -> list[Chart]:
    """An episode that an earlier chart shows already gets none of its own."""
    episodes, windows, charts = fault.episodes, [], []
    for index in episodes.strongest_first():
        episode = Window(int(episodes.start[index]), int(episodes.end[index]))
        if any(each.start <= episode.start < each.end for each in windows):
            continue
        window = _around(episode, fault, traces)
        windows.append(window)
        seen = Window(episode.start, min(episode.end, window.end))
        series = _Involved(traces, say, seen).behind(terms.body(fault.rule))
        title = f"{say.period(episode)} ({say.length(episode.length)})"
        if chart := time_chart(title, series, window, traces, _MOST_POINTS):
            shown = (episodes.end > window.start) & (episodes.start < window.end)
            marks = stretches_of(episodes.start, episodes.end, shown, window)
            note = say("The chart shows how it began.") if episode.end > window.end else ""
            charts.append(replace(chart, marks=marks, mark_label=say("Fault found"), note=note))
        if len(windows) == MOST_EPISODES:
            break
    return charts


def _around(episode: Window, fault: FaultResult, traces: Traces) -> Window:
    """With enough before and after it to show what is normal."""
    grain = fault.rule.node.grain.name
    length = min(episode.length, _LONGEST_SHOWN.get(grain, 2 * DAY))
    margin = DAY if grain in _LONGEST_SHOWN else max(2 * HOUR, length // 3)
    end = episode.start + length + (margin if length == episode.length else 0)
    return Window(max(episode.start - margin, traces.whole.start), min(end, traces.whole.end))


class _Involved:
    """Picks the series from the rule's own terms. Alternatives that did not hold are left out."""

    def __init__(self, traces: Traces, say: Wording, episode: Window) -> None:
        self._traces, self._say, self._episode = traces, say, episode
        self._program, self._readings = traces.program, Readings(traces, say)
        self._prose = Prose(traces, say, episode)
        self._owners: dict[Node, Definition] = {}
        """The nearest described declaration above a term."""

    def behind(self, roots: list[Term]) -> list[Plotted]:
        signals: list[Plotted | None] = []
        compared: list[Plotted] = []
        conditions: list[Plotted | None] = []
        for term, positive in terms.walk(self._holding(roots), self._program, self._descend):
            definition = terms.named(term, self._program)
            if definition and definition.stage in ("signal", "condition"):
                found = plotted(definition, self._traces, self._say)
                (signals if definition.stage == "signal" else conditions).append(found)
            elif term.word in terms.COMPARISONS and positive:
                compared += self._compared(term)
            elif term.typed.node.op == "sensor":
                signals += self._reading(term)
        # A signal's own label says more than that of a condition which merely repeats it.
        series = {(each.traces, each.limit_of): each for each in compared}
        measured = {(each.traces, None): each for each in [*conditions, *signals] if each}
        return _within_limits(
            [*measured.values(), *(series[k] for k in series if k not in measured)]
        )

    def _holding(self, alternatives: list[Term]) -> list[Term]:
        states = [self._readings.state(each.typed.node, self._episode) for each in alternatives]
        wanted = {"holds"} if "holds" in states else {"fails", "unknown", "value"}
        return [each for each, state in zip(alternatives, states, strict=True) if state in wanted]

    def _descend(self, term: Term) -> list[Term]:
        below, definition = self._into(term), terms.named(term, self._program)
        described = definition and self._say.words(definition.words) and term.typed.node.truth
        owner = definition if described else self._owners.get(term.typed.node, definition)
        if owner is not None:
            self._owners = dict.fromkeys((part.typed.node for part in below), owner) | self._owners
        return below

    def _into(self, term: Term) -> list[Term]:
        definition, parts = terms.named(term, self._program), terms.made_of(term, self._program)
        if term.typed.grain == CONSTANT or term.typed.node.op == "sensor":
            return []
        if definition and definition.stage == "signal":
            return []
        if definition and definition.stage == "condition":
            # It is drawn as a lane, and so are the switches behind it.
            behind = [each for each, _ in terms.walk(parts, self._program)]
            return [each for each in behind if _is_switch(each)]
        if definition or term.word == "or":
            return self._holding(parts)
        usable = [part for part in parts if self._traces.of(part.typed.node)]
        gate = terms.gate_of(term) if terms.is_summary(term) else None
        if gate is not None and not _is_stage(gate, self._program, "condition"):
            # What merely picks the time to be summed up has no limits worth a line.
            behind = [each for each, _ in terms.walk([gate], self._program)]
            return [term.parts[0], *filter(_is_switch, behind)]
        if term.word == "otherwise":
            known = [
                x for x in usable if self._readings.state(x.typed.node, self._episode) != "unknown"
            ]
            return known[:1]
        return usable

    def _compared(self, comparison: Term) -> list[Plotted]:
        say, (value, sign, limits) = self._say, terms.sides(comparison)
        type_, trace = value.typed.type, self._traces.of(value.typed.node)
        ends = [end for limit in limits if (end := self._traces.of(limit.typed.node))]
        is_calendar = value.typed.node.op == "calendar"
        if trace is None or len(ends) < len(limits) or trace.grain == CONSTANT or is_calendar:
            return []
        owner = self._owners.get(comparison.typed.node)
        label = self._prose.label(value) or (
            say("Test value: {name}", name=say.label(owner)) if owner else terms.text_of(value)
        )
        series = [Plotted(label, (trace,), type_)]
        for group in [[end] for end in ends] if sign == "between" else [ends]:
            limit = Plotted("", tuple(group), type_, limit_of=trace)
            shown = self._prose.label(limits[0]) if len(limits) == 1 else ""
            if all(end.grain == CONSTANT for end in group):
                amount = limit.at(np.array([self._episode.start]))[0]
                shown = say.value(type_.unit.to_base(float(amount)), type_)
            label = say("Limit: {limit}", limit=shown) if shown else say("Limit")
            series.append(replace(limit, label=label))
        return series

    def _reading(self, term: Term) -> list[Plotted | None]:
        """A rule about a sensor is shown by what that sensor read, plausible or not."""
        signal, state = terms.named(term.parts[0], self._program), self._traces.of(term.typed.node)
        if signal is None or state is None:
            return []
        logged = self._traces.run.inputs.signals.get(signal.name)
        series = [plotted(signal, self._traces, self._say)]
        if logged is not None:
            raw = replace(state, values=logged.values, axis=self._traces.samples, grain=SAMPLE)
            series = [Plotted(self._say.label(signal), (raw,), signal.type)]
        if term.word != "reading":
            series.append(
                Plotted(self._say.heading(term.word).replace("_", " "), (state,), term.typed.type)
            )
        return series


def _is_stage(term: Term, program: Program, stage: str) -> bool:
    definition = terms.named(term, program)
    return definition is not None and definition.stage == stage


def _is_switch(term: Term) -> bool:
    node = term.typed.node
    return node.op == "ref" and node.truth and node.args[0].op == "signal"


def _within_limits(series: list[Plotted]) -> list[Plotted]:
    """Panels that have a limit are kept first."""
    by_label: dict[object, Plotted] = {}
    for each in series:
        by_label.setdefault((each.label, each.panel, each.limit_of), each)
    drawn = {each.traces[0] for each in by_label.values() if each.limit_of is None}
    series = [each for each in by_label.values() if each.limit_of in (None, *drawn)]
    lanes = [each for each in series if each.type.kind == "truth"]
    curves = [each for each in series if each.type.kind != "truth"]
    panels = list(dict.fromkeys(each.panel for each in curves))
    limited = {each.panel for each in curves if each.limit_of}
    kept = {*panels[:1], *sorted(panels[1:], key=lambda p: p not in limited)[: _MOST_PANELS - 1]}
    return [each for each in curves if each.panel in kept] + lanes[-_MOST_LANES:]
