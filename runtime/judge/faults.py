"""From a fault's truth over time to its status, episodes and evidence."""

from __future__ import annotations

from datetime import date
from functools import partial
from math import isfinite
from typing import Any

import numpy as np

from diag.compiler.bind.could_hold import known
from diag.compiler.bind.expressions import Bound
from diag.compiler.bind.faults import BoundFault
from diag.compiler.bind.program import BoundProgram
from diag.compiler.ir.grain import DAY, LOG, SAMPLE
from diag.compiler.ir.graph import STEPS_PER_DEGREE, Node
from diag.compiler.ir.program import Definition, Verdict
from diag.runtime.arrays import HOUR, SECOND, Times
from diag.runtime.execute.execute import Evaluation
from diag.runtime.judge.course import course_of
from diag.runtime.judge.evidence import Witness, series_behind
from diag.runtime.judge.findings import NO_EPISODES, Course, Episodes, FaultResult, Reason
from diag.runtime.time.scans import Stretches

_BRIEF = HOUR


def local_dates(run: Evaluation, instants: Times) -> list[date]:
    local = run.inputs.clock.to_local(instants).astype("datetime64[us]")
    dates: list[date] = local.astype("datetime64[D]").tolist()
    return dates


def episodes_of(run: Evaluation, truth: Node) -> Episodes:
    held = run.stretches(truth)
    if not len(held.first):
        return NO_EPISODES
    touched = map(run.dates.__getitem__, run.time_by_day(truth).nonzero()[0].tolist())
    return Episodes(held.start, held.end, 0.5 + (held.peak - 1) / STEPS_PER_DEGREE, tuple(touched))


def why_left_out(bound: Bound) -> Reason:
    if bound.missing:
        return Reason("missing", tuple(sorted(bound.missing)))
    return Reason(bound.reason or "undecided")


def judge_faults(plant: BoundProgram, run: Evaluation) -> dict[str, FaultResult]:
    """What only a finding needs is computed for all of them at once, which shares the work."""
    rules = plant.program.faults
    held = [name for name, fault in plant.faults.items() if _ever_holds(fault.bound.node, run)]
    wanted = [each for name in held for each in plant.faults[name].if_detected]
    wanted += [x for fault in plant.faults.values() for x in _explained(fault, plant, run).values()]
    run.compute(wanted)
    witness = Witness(plant, run, [rules[name] for name in held])
    return {n: _judge(rules[n], fault, plant, run, witness) for n, fault in plant.faults.items()}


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


def _judge(
    rule: Verdict, fault: BoundFault, plant: BoundProgram, run: Evaluation, witness: Witness
) -> FaultResult:
    bound, truth, missing = fault.bound, fault.bound.node, tuple(sorted(fault.bound.missing))
    if truth is None:
        return FaultResult(
            rule, "skipped", rule.severity, missing=missing, reason=why_left_out(bound)
        )
    rivals = {name: episodes_of(run, x) for name, x in _explained(fault, plant, run).items()}
    explained_by = {name: episodes for name, episodes in rivals.items() if episodes}
    judged = (_figure(fault.judged_time, run) or 0.0) * SECOND / int(run.axis(LOG).lengths[0])
    result = partial(
        FaultResult,
        rule,
        severity=rule.severity,
        judged=judged,
        missing=missing,
        assumed=tuple(sorted(bound.assumed)),
        grain=truth.grain.name,
        traits=tuple(sorted(bound.traits)),
        explained_by=explained_by,
    )
    if episodes := episodes_of(run, truth):
        course, sure = _course(rule, fault, run, bool(explained_by)), fault.without_assumptions
        severity = "warning" if sure is not None and not _ever_holds(sure, run) else rule.severity
        return result(
            "detected",
            severity="info" if course.kind == "isolated" else severity,
            episodes=episodes,
            course=course,
            gather_evidence=partial(witness.evidence, rule, episodes),
            **_stakes(rule, fault, run, course),
        )
    if judged or explained_by:
        return result("clear")
    if missing := missing or tuple(sorted(fault.blind_without)):
        return result("skipped", missing=missing, reason=Reason("missing", missing))
    return result("unknown", reason=why_unknown(rule, truth, plant, run))


def _stakes(rule: Verdict, fault: BoundFault, run: Evaluation, course: Course) -> dict[str, Any]:
    if rule.loss is None or (amount := _figure(fault.loss, run)) is None:
        return {}
    unit, price = rule.loss.type.unit, _figure(fault.price, run)
    yearly = _figure(fault.yearly, run) if course.is_current else None
    return {
        "loss": (unit.from_base(amount), unit),
        "cost": None if price is None else amount * price,
        "yearly_loss": None if yearly is None else unit.from_base(yearly),
        "yearly_cost": None if yearly is None or price is None else yearly * price,
    }


def _figure(made: Node | None, run: Evaluation) -> float | None:
    return figure if made is not None and isfinite(figure := run[made].item(0)) else None


def _course(rule: Verdict, fault: BoundFault, run: Evaluation, is_explained: bool) -> Course:
    assert fault.chance and fault.when and fault.bound.node
    held_time = run.time_by_day(fault.bound.node)
    if fault.daily_chance is None:
        chance_time = run.time_by_day(fault.chance).astype(np.float64)
    else:
        chance_time = np.rint(np.fmax(run[fault.daily_chance], 0) * SECOND)
    if is_explained:
        # Where another fault explains the symptoms, this one is neither seen nor seen to be gone.
        chance_time -= run.time_by_day(fault.when) - held_time
    brief = not rule.once_is_enough and (fault.chance.grain == DAY or held_time.sum() <= _BRIEF)
    return course_of(run.dates, held_time > 0, chance_time, bool(brief))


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
