"""Runs the passes of the cleaning in their order, each on what the ones before have left."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache, partial

from diag.compiler.bind.expressions import Binder, Facts, signals_behind
from diag.compiler.bind.program import BoundProgram
from diag.compiler.ir.graph import room_to_recurse
from diag.compiler.ir.program import Program
from diag.dsl.messages import Message
from diag.runtime.cleaning.counters import clean_meters, distrust, drop_standing_meters
from diag.runtime.cleaning.logger import frozen
from diag.runtime.cleaning.report import SetAside
from diag.runtime.cleaning.sensors import clean_sensors
from diag.runtime.cleaning.state import Cleaning
from diag.runtime.signals.inputs import Inputs


@dataclass(frozen=True)
class Cleaned:
    inputs: Inputs
    facts: Facts
    """The very ones given, unless a signal is distrusted that another can stand in for."""
    set_aside: list[SetAside]


def clean(
    program: Program, facts: Facts, inputs: Inputs, bound: BoundProgram | None = None
) -> Cleaned:
    """`bound` is the program as bound to these facts, if it has been, which saves work."""
    work = Cleaning(program, facts, inputs, bound)
    with room_to_recurse():
        clean_sensors(work)
        _distrust_all(work)
        clean_meters(work)
        _distrust_each(work)
        drop_standing_meters(work)
    return Cleaned(work.inputs, work.facts, work.set_aside)


def signals_needed(bound: BoundProgram, also: Iterable[str] = ()) -> set[str]:
    """Those that the rules read, and those that speak for or against them or stand in for them."""
    trust, needed, asked = bound.program.trust, bound.signals_read().union(also), set[str]()
    conditions = [doubt.when for doubt in trust.doubts if doubt.signal is None]
    with room_to_recurse():
        while conditions or needed - asked:
            for name in (needed - asked) & bound.facts.signals:
                if witnesses := trust.witnesses(name):
                    conditions += [*witnesses, *bound.program.definitions[name].node.args]
                conditions += trust.truths(name, "may leap while")
            asked |= needed
            made = [bound.binder.bind(each).node for each in conditions]
            needed, conditions = needed | signals_behind(list(filter(None, made))), []
    return needed


def _distrust_all(work: Cleaning) -> None:
    logged = list(work.sensors(list(work.signals)).values())
    work.inputs = replace(work.inputs, frozen=cache(partial(frozen, logged, work.samples)))
    doubts = [doubt for doubt in work.program.trust.doubts if doubt.signal is None]
    for doubt, truth in zip(doubts, work.evaluate([d.when for d in doubts]), strict=True):
        if truth is not None and (rows := truth > 0).any():
            for name in set(work.covered) - work.facts.weather_signals:
                work.drop(name, rows, None, excused=True)
            work.note(None, rows, Message.of_words("why_distrusted", doubt.reason))


def _distrust_each(work: Cleaning) -> None:
    """All lines are judged before any takes effect, so their order does not matter."""
    doubts = [(d.signal, d) for d in work.program.trust.doubts if d.signal in work.covered]
    replaced = set()
    answers = work.evaluate([doubt.when for _, doubt in doubts])
    for (name, doubt), truth in zip(doubts, answers, strict=True):
        if name is None or truth is None:
            continue
        distrust(work, name, truth)
        if (rows := truth > 0).any():
            work.drop(name, rows, Message.of_words("why_distrusted", doubt.reason), excused=True)
            if work.program.definitions[name].node.args:
                replaced.add(name)
    if replaced:
        work.facts = replace(work.facts, distrusted=frozenset(replaced))
        work.binder = Binder(work.program, work.facts)
