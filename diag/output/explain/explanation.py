"""Why a rule held at one moment, or why it did not."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np

from diag.compiler.ir.graph import FULLY, Node, room_to_recurse
from diag.compiler.ir.program import Definition, Program, Term, Verdict
from diag.dsl.errors import did_you_mean, error_in
from diag.dsl.messages import Message, phrase
from diag.output.explain import terms
from diag.output.explain.steps import Step, Steps
from diag.output.explain.traces import Moments, Trace, Traces
from diag.output.model.course import Courses
from diag.output.model.traits import Traits
from diag.output.model.window import Window
from diag.output.model.wording import Wording, short_name
from diag.runtime.arrays import SECOND, Numbers, Times
from diag.runtime.judge.findings import FaultResult, Findings
from diag.runtime.signals.period import parse_when

_VERDICTS = {
    "holds": phrase("At {time} it holds."),
    "fails": phrase("At {time} it does not hold."),
    "unknown": phrase("At {time} it cannot be judged."),
    "lacking": phrase("It is skipped for this plant."),
    "value": phrase("At {time}:"),
}
_CHECK_VERDICTS = {
    "holds": phrase("The settings pass this check."),
    "fails": phrase("The settings violate this check."),
}
_LENGTH_OF_A_DATE = 10
_MINUTE = 60 * SECOND


@dataclass(frozen=True)
class Explanation:
    title: str
    name: str
    verdict: str
    reasons: list[str]
    notes: list[str]
    """About the rest of the log."""
    tree: Step


def find_rule(program: Program, name: str) -> Definition:
    """By its full name, or by a short one that only one ruleset has."""
    known = program.definitions | program.checks
    matches = [name] if name in known else [n for n in known if short_name(n) == name]
    if len(matches) > 1:
        raise error_in(
            None,
            Message("explain_name_ambiguous", "`{name}` is in several rulesets.", name=name),
            Message("explain_name_ambiguous_hint", "Write {names}.", names=Message.any_of(matches)),
        )
    if not matches:
        hint = did_you_mean(name, [*known, *map(short_name, known)])
        hint = hint or Message(
            "explain_name_unknown_hint",
            "The rulesets in use are {names}.",
            names=", ".join(program.rulesets),
        )
        raise error_in(
            None, Message("explain_name_unknown", "No rule is called `{name}`.", name=name), hint
        )
    return known[matches[0]]


def explain(findings: Findings, name: str, at: str | None, language: str) -> Explanation:
    """`at` is a time; or a day, or None for the whole log, whose most telling moment is taken."""
    with room_to_recurse():
        return _Explainer(findings, language, find_rule(findings.bound.program, name)).explain(at)


class _Explainer:
    def __init__(self, findings: Findings, language: str, rule: Definition) -> None:
        self._findings, self._rule = findings, rule
        self._traces, self._say = Traces(findings), Wording.of(findings, language)
        self._fault = findings.faults.get(rule.name) if rule.stage == "fault" else None

    def explain(self, at: str | None) -> Explanation:
        say, rule, traces = self._say, self._rule, self._traces
        window = self._window(at)
        instant = self._telling_moment(window)
        steps = Steps(traces, say)
        tree = steps.of_definition(rule, rule.node, Window.at(instant))
        notes = self._notes(self._fault, instant) if self._fault else []
        verdict = _VERDICTS[tree.state]
        if rule.stage == "check":
            verdict = _CHECK_VERDICTS.get(tree.state, _VERDICTS["lacking"])
            if (check := self._findings.checks.get(rule.name)) and check.offending:
                times = "; ".join(say.week(check.offending))
                notes = [say("Offending times: {times}.", times=times)]
        elif rule.stage == "metric" and tree.state != "lacking":
            verdict, metric = phrase("On {day}:"), self._findings.metrics.get(rule.name)
            if metric and metric.value is not None:
                notes = [say("In the whole log: {status}.", status=say.figure(metric.value, rule))]
        elif rule.name in self._findings.traits and tree.state != "lacking":
            traits, trait = Traits(self._findings, say), self._findings.traits[rule.name]
            notes = [traits.told(rule, period) for period in trait.periods]
        elif at is None and tree.state != "lacking" and rule.node.truth:
            notes.insert(0, say("This is the most telling moment of the log."))
        elif window.length > _MINUTE and tree.state != "lacking" and rule.node.truth:
            notes.insert(
                0, say("This is the most telling moment of {period}.", period=say.period(window))
            )
        if isinstance(rule, Verdict):
            if rivals := self._rivals_at(instant):
                verdict = phrase("At {time} its symptoms are there, but it is explained away.")
                reasons = [say("Explained away by: {name}.", name=rival) for rival in rivals]
                tree = replace(tree, state="fails", details=reasons, obstacles=reasons)
            if left_out := self._left_out(rule, steps, instant):
                verdict, tree = (
                    _VERDICTS["lacking"],
                    replace(left_out, title=tree.title, name=tree.name),
                )
        reasons = [] if tree.state in ("holds", "value") else tree.obstacles
        verdict = say(verdict, time=say.moment(instant), day=say.day(traces.clock.moment(instant)))
        return Explanation(say.label(rule), rule.name, verdict, reasons, notes, tree)

    def _window(self, at: str | None) -> Window:
        whole, clock = self._traces.whole, self._traces.clock
        moment: datetime | None = parse_when(at)
        if at is None or moment is None:
            return whole
        window = Window.at(clock.instant(moment))
        if len(at.strip()) <= _LENGTH_OF_A_DATE:
            window = Window(window.start, clock.instant(moment + timedelta(days=1)))
        elif not re.search(r"\d:\d\d:\d\d", at):
            # Times are shown to the minute, and a minute stands for the samples stamped in it.
            stamps = self._traces.samples.start
            first, end = np.searchsorted(stamps, [window.start, window.start + _MINUTE])
            window = Window(int(stamps[first]), int(stamps[end - 1]) + 1) if end > first else window
        if window.end <= whole.start or window.start >= whole.end:
            edges = [f"{clock.moment(edge):%Y-%m-%d %H:%M}" for edge in whole]
            hint = Message(
                "explain_time_outside_log_hint",
                "It runs from {start} to {end}.",
                start=edges[0],
                end=edges[1],
            )
            raise error_in(
                None,
                Message("explain_time_outside_log", "The log does not reach to `{time}`.", time=at),
                hint,
            )
        return window

    def _telling_moment(self, window: Window) -> int:
        """The middle of where it holds most strongly; else where it came closest to holding."""
        rule, traces = self._rule, self._traces
        rows = window.rows(traces.samples)
        if rule.stage == "check":
            return traces.whole.end - 1
        if window.length == 1 or not rows:
            return window.start
        instants = np.maximum(traces.samples.start[rows.start : rows.stop], window.start)
        if not rule.node.truth or rule.stage == "trait":
            trace = traces.of(rule.node)
            has_value = (
                instants[np.isfinite(trace.at(instants))]
                if trace and rule.type.kind in ("number", "truth")
                else instants
            )
            return int((has_value if len(has_value) else instants)[-1])
        targets = [traces.bound(rule.node).node]
        if self._fault is not None:
            targets.insert(0, self._findings.bound.faults[rule.name].bound.node)
        for target in targets:
            trace = traces.of_bound(target) if target and target.truth else None
            if trace and (strongest := _strongest(trace, instants, window)) is not None:
                return strongest
        nearness = self._nearness(instants)
        return int(instants[_longest_stretch(nearness == nearness.max())[-1]])

    def _nearness(self, instants: Times) -> Numbers:
        """How many of the rule's parts hold, and by how little its limits were missed."""
        traces, moments, score = self._traces, Moments(instants), np.zeros(len(instants))

        def values(target: Node) -> Numbers:
            trace = traces.of(target)
            return moments.read(trace) if trace else np.full(len(instants), np.nan)

        def logic(term: Term) -> list[Term]:
            return [part for part in terms.made_of(term, traces.program) if part.typed.node.truth]

        walked = terms.walk(terms.body(self._rule, traces.program), traces.program, logic)
        tests = [(term, positive) for term, positive in walked if term.typed.node.truth]
        sides = [x for term, _ in tests if term.word in terms.COMPARISONS for x in term.parts[:2]]
        traces.prepare(term.typed.node for term in [*(term for term, _ in tests), *sides])
        for term, positive in tests:
            degrees = values(term.typed.node) * (1 if positive else -1)
            score += np.where(np.isnan(degrees), -0.5, degrees > 0)
            if term.word in terms.COMPARISONS and (failed := degrees == -FULLY).any():
                miss = np.abs(values(term.parts[0].typed.node) - values(term.parts[1].typed.node))
                miss = np.where(failed & np.isfinite(miss), miss, 0)
                score -= miss / (4 * miss.max() or 1)
        return score

    def _rivals_at(self, instant: int) -> list[str]:
        bound = self._findings.bound.faults[self._rule.name].explained if self._fault else ()
        traces = {name: self._traces.of_bound(where) for name, where in bound}
        return [
            f"{self._say.label(name)} ({name})"
            for name, trace in traces.items()
            if trace and (trace.within(Window.at(instant)) > 0).any()
        ]

    def _left_out(self, rule: Verdict, steps: Steps, instant: int) -> Step | None:
        """The step for a rule that is switched off, or whose `only if` does not hold."""
        traces, window = self._traces, Window.at(instant)
        bound = traces.binder.applies(rule)
        gate = traces.of(rule.only_if)
        if bound is None and gate is not None and (gate.within(window) > 0).any():
            return None
        below = [steps.of_term(term, window) for term in terms.only_if(rule, traces.program)]
        if bound is not None and bound.reason == "disabled":
            return Step("lacking", "", obstacles=[f"{self._say('Switched off')}."])
        why = [f"{self._say('Not for this plant')}."] if gate else []
        why += [each for step in below for each in step.obstacles]
        return Step("lacking", "", details=[self._say("only if")], below=below, obstacles=why)

    def _notes(self, fault: FaultResult, instant: int) -> list[str]:
        say, episodes = self._say, fault.episodes
        if not episodes:
            if fault.status == "unknown" and fault.reason:
                return [say("In the whole log: {status}.", status=say.reason(fault.reason))]
            if fault.explained_by:
                return [say("Wherever its symptoms are, it is explained away.")]
            return [say("It was found nowhere in the log.")] * (fault.status == "clear")
        distance = np.maximum(episodes.start - instant, instant + 1 - episodes.end)
        nearest = int(distance.argmin())
        period = say.period(Window(int(episodes.start[nearest]), int(episodes.end[nearest])))
        courses = Courses(self._findings, say)
        within = distance[nearest] <= 0
        which = say(
            "This episode: {period}." if within else "Nearest episode: {period}.", period=period
        )
        total = say("In the whole log: {status}.", status=courses.length(fault))
        return [which, total, f"{say.capital(courses.name(fault))}: {courses.told(fault)}."]


def _strongest(truth: Trace, samples: Times, window: Window) -> int | None:
    """The middle of the longest stretch in which it holds most strongly, if it ever holds.

    Periods are tried after samples, since one can hold without any, as an hour in a gap does.
    """
    rows = window.rows(truth.axis)
    for instants in (samples, np.maximum(truth.axis.start[rows.start : rows.stop], window.start)):
        if (degrees := np.nan_to_num(truth.at(instants))).max(initial=0) > 0:
            best = _longest_stretch(degrees == degrees.max())
            return int(instants[best[len(best) // 2]])
    return None


def _longest_stretch(chosen: np.typing.NDArray[np.bool_]) -> range:
    edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False)).reshape(-1, 2)
    return range(*edges[np.argmax(edges[:, 1] - edges[:, 0])])
