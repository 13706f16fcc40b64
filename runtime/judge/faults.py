"""From a fault's truth over time to its status, episodes and evidence."""

from __future__ import annotations

from dataclasses import replace
from datetime import date
from functools import partial

import numpy as np

from diag.compiler.bind.could_hold import known
from diag.compiler.bind.expressions import Bound
from diag.compiler.bind.faults import BoundFault
from diag.compiler.bind.program import BoundProgram
from diag.compiler.ir.grain import DAY, LOG, SAMPLE
from diag.compiler.ir.graph import STEPS_PER_DEGREE, Node
from diag.compiler.ir.program import Definition, Verdict
from diag.runtime.arrays import HOUR, SECOND, Numbers, Times
from diag.runtime.execute.execute import Evaluation
from diag.runtime.judge.course import course_of
from diag.runtime.judge.evidence import Witness, series_behind
from diag.runtime.judge.findings import Course, Episodes, FaultResult, Reason
from diag.runtime.time.scans import Stretches, covering, time_in

_BRIEF = HOUR


def local_dates(run: Evaluation, instants: Times) -> list[date]:
    local = run.inputs.clock.to_local(instants).astype("datetime64[us]")
    dates: list[date] = local.astype("datetime64[D]").tolist()
    return dates


def episodes_of(run: Evaluation, truth: Node) -> Episodes:
    axis, days, (first, last, peaks) = run.axis(truth.grain), run.axis(DAY), run.stretches(truth)
    if not len(first):
        return Episodes()
    start, end = axis.start[first], axis.end_at(last)
    strength = 0.5 + (peaks - 1) / STEPS_PER_DEGREE
    touched = np.flatnonzero(covering(days.start, days.end, start, end) >= 0)
    return Episodes(start, end, strength, tuple(run.dates[day] for day in touched.tolist()))


def why_left_out(bound: Bound) -> Reason:
    if bound.missing:
        return Reason("missing", tuple(sorted(bound.missing)))
    return Reason(bound.reason or "undecided")


def judge_faults(plant: BoundProgram, run: Evaluation) -> dict[str, FaultResult]:
    """What only a finding needs is computed for all of them at once, which shares the work."""
    rules = plant.program.faults
    held = [fault for fault in plant.faults.values() if _ever_holds(fault.bound.node, run)]
    wanted = [each for fault in held for each in fault.if_detected]
    wanted += [x for fault in plant.faults.values() for x in _explained(fault, plant, run).values()]
    run.compute(wanted)
    results = {n: _judge(rules[n], fault, plant, run) for n, fault in plant.faults.items()}
    witness = Witness(plant, run, [each.rule for each in results.values() if each.episodes])
    return {
        name: replace(each, gather_evidence=partial(witness.evidence, each.rule, each.episodes))
        if each.episodes
        else each
        for name, each in results.items()
    }


def _ever_holds(truth: Node | None, run: Evaluation) -> bool:
    return truth is not None and len(run.stretches(truth).first) > 0


def _explained(fault: BoundFault, plant: BoundProgram, run: Evaluation) -> dict[str, Node]:
    """For each better explanation that may have taken its place: where it did."""
    when, truth = fault.when, fault.bound.node
    if not (when and truth) or when is truth or _same(run.stretches(when), run.stretches(truth)):
        return {}
    return {
        name: where
        for name, where in fault.explained
        if name not in plant.faults or _ever_holds(plant.faults[name].bound.node, run)
    }


def _same(one: Stretches, other: Stretches) -> bool:
    return np.array_equal(one.first, other.first) and np.array_equal(one.last, other.last)


def _judge(rule: Verdict, fault: BoundFault, plant: BoundProgram, run: Evaluation) -> FaultResult:
    bound, truth = fault.bound, fault.bound.node
    result = FaultResult(rule, "skipped", rule.severity, missing=tuple(sorted(bound.missing)))
    if truth is None:
        return replace(result, reason=why_left_out(bound))
    explained = {name: episodes_of(run, x) for name, x in _explained(fault, plant, run).items()}
    result = replace(
        result,
        episodes=episodes_of(run, truth),
        judged=_share_judged(fault, run),
        assumed=tuple(sorted(bound.assumed)),
        grain=truth.grain.name,
        traits=tuple(sorted(bound.traits)),
        explained_by={name: episodes for name, episodes in explained.items() if episodes},
    )
    if result.episodes:
        return _detected(result, fault, run)
    if result.judged or result.explained_by:
        return replace(result, status="clear")
    if missing := tuple(sorted(bound.missing or fault.blind_without)):
        return replace(result, missing=missing, reason=Reason("missing", missing))
    return replace(result, status="unknown", reason=why_unknown(rule, truth, plant, run))


def _share_judged(fault: BoundFault, run: Evaluation) -> float:
    seconds = _figure(fault.judged_time, run) or 0.0
    return float(seconds * SECOND / run.axis(LOG).lengths[0])


def _detected(result: FaultResult, fault: BoundFault, run: Evaluation) -> FaultResult:
    rule, sure, course = result.rule, fault.without_assumptions, _course(result, fault, run)
    severity = "warning" if sure is not None and not _ever_holds(sure, run) else rule.severity
    severity = "info" if course.kind == "isolated" else severity
    result = replace(result, status="detected", severity=severity, course=course)
    amount, price, yearly = (_figure(n, run) for n in (fault.loss, fault.price, fault.yearly))
    if rule.loss is None or amount is None:
        return result
    unit, yearly = rule.loss.type.unit, yearly if course.is_current else None
    return replace(
        result,
        loss=(unit.from_base(amount), unit),
        cost=None if price is None else amount * price,
        yearly_loss=None if yearly is None else unit.from_base(yearly),
        yearly_cost=None if yearly is None or price is None else yearly * price,
    )


def _figure(made: Node | None, run: Evaluation) -> float | None:
    return float(run[made][0]) if made is not None and np.isfinite(run[made][0]) else None


def _course(result: FaultResult, fault: BoundFault, run: Evaluation) -> Course:
    assert fault.chance and fault.when and fault.bound.node
    days, episodes, grain = run.axis(DAY), result.episodes, fault.chance.grain

    def time_by_day(truth: Node) -> Numbers:
        return time_in(run.axis(grain), run.stretches(truth), days.start, days.end)

    if fault.daily_chance is None:
        chance_time = time_by_day(fault.chance)
    else:
        chance_time = np.rint(np.fmax(run[fault.daily_chance], 0) * SECOND)
    if result.explained_by:
        # Where another fault explains the symptoms, this one is neither seen nor seen to be gone.
        chance_time -= time_by_day(fault.when) - time_by_day(fault.bound.node)
    held = covering(days.start, days.end, episodes.start, episodes.end) >= 0
    brief = grain == DAY or (episodes.end - episodes.start).sum() <= _BRIEF
    return course_of(run.dates, held, chance_time, bool(brief) and not result.rule.once_is_enough)


def why_unknown(rule: Definition, target: Node, plant: BoundProgram, run: Evaluation) -> Reason:
    def ever_known(made: Node) -> bool:
        return _ever_holds(known(made), run)

    signals = series_behind(rule, target, plant, "signal")
    run.compute(known(made) for _, made in signals)
    if empty := [each.name for each, made in signals if not ever_known(made)]:
        return Reason("no_values", tuple(empty))
    conditions = {
        each.name: made
        for each in plant.program.dependencies(rule)
        # A private one is a step on the way, and no state that the reader knows.
        if each.stage == "condition" and each.mark != "private"
        if (made := plant.binder.series(each.node).node)
    }
    run.compute(conditions.values())
    idle = [
        name
        for name, x in conditions.items()
        if not _ever_holds(x, run) and run.packed(x).values.any()
    ]
    if idle:
        return Reason("never_held", tuple(idle))
    if target.grain != SAMPLE and target.grain.run_of is None:
        return Reason("incomplete", (target.grain.name,))
    return Reason("undecided")
