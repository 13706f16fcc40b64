"""From a fault's truth over time to its status, episodes and evidence."""

from __future__ import annotations

from dataclasses import replace
from datetime import date

import numpy as np

from diag.compiler.bind import Bound
from diag.compiler.bind_program import BoundFault, BoundProgram
from diag.compiler.grain import DAY, LOG, SAMPLE
from diag.compiler.graph import STEPS_PER_DEGREE, Node, inputs_first
from diag.compiler.program import Definition, Verdict
from diag.runtime.arrays import SECOND, Series, Times
from diag.runtime.axes import Axis
from diag.runtime.execute import Evaluation
from diag.runtime.findings import Episodes, Evidence, FaultResult, Reason
from diag.runtime.scans import covering, stretches


def local_dates(run: Evaluation, instants: Times) -> list[date]:
    local = run.inputs.clock.to_local(instants).astype("datetime64[us]")
    dates: list[date] = local.astype("datetime64[D]").tolist()
    return dates


def episodes_of(run: Evaluation, truth: Node) -> Episodes:
    axis, degrees, days = run.axis(truth.grain), run[truth], run.axis(DAY)
    first, last = stretches(axis, degrees)
    if not len(first):
        return Episodes()
    start, end = axis.start[first], axis.end[last]
    # Between episodes nothing holds, so the maximum up to the next one is the episode's own.
    strength = 0.5 + (np.maximum.reduceat(degrees, first) - 1) / STEPS_PER_DEGREE
    touched = days.start[covering(days.start, days.end, start, end) >= 0]
    return Episodes(start, end, strength, tuple(local_dates(run, touched)))


def why_left_out(bound: Bound) -> Reason:
    if bound.missing:
        return Reason("missing", tuple(sorted(bound.missing)))
    return Reason(bound.reason or "undecided")


def judge_fault(
    rule: Verdict, fault: BoundFault, plant: BoundProgram, run: Evaluation
) -> FaultResult:
    bound, truth = fault.bound, fault.bound.node
    result = FaultResult(rule, "skipped", rule.severity, missing=tuple(sorted(bound.missing)))
    if truth is None:
        return replace(result, reason=why_left_out(bound))
    # Where nothing was explained away, `unless` hands its series on as it is.
    rivals = () if fault.when is None or run[fault.when] is run[truth] else fault.explained
    run.compute(where for _, where in rivals)
    explained = {name: episodes_of(run, where) for name, where in rivals}
    result = replace(
        result,
        episodes=episodes_of(run, truth),
        judged=_share_judged(fault, run),
        assumed=tuple(sorted(bound.assumed)),
        explained_by={name: episodes for name, episodes in explained.items() if episodes},
    )
    if result.episodes:
        return _detected(result, fault, plant, run)
    if result.judged or result.explained_by:
        return replace(result, status="clear")
    if bound.missing:
        return replace(result, reason=why_left_out(bound))
    return replace(result, status="unknown", reason=why_unknown(rule, truth, plant, run))


def _share_judged(fault: BoundFault, run: Evaluation) -> float:
    seconds = np.nan_to_num(run[fault.judged_time][0]) if fault.judged_time else 0.0
    return float(seconds * SECOND / run.axis(LOG).lengths[0])


def _detected(
    result: FaultResult, fault: BoundFault, plant: BoundProgram, run: Evaluation
) -> FaultResult:
    rule, sure = result.rule, fault.without_assumptions
    severity = "warning" if sure is not None and not (run[sure] > 0).any() else rule.severity
    loss = None
    if fault.loss is not None and rule.loss and np.isfinite(amount := run[fault.loss][0]):
        loss = rule.loss[1].unit.from_base(float(amount)), rule.loss[1].unit
    evidence = _evidence(rule, result.episodes, plant, run)
    return replace(result, status="detected", severity=severity, loss=loss, evidence=evidence)


def series_behind(
    rule: Definition, target: Node, plant: BoundProgram, *stages: str
) -> list[tuple[Definition, Node]]:
    """The declarations of those stages that the rule rests on for this plant."""
    used = set(inputs_first([target]))
    found = []
    for each in plant.program.dependencies(rule):
        made = plant.binder.series(each.node).node if each.stage in stages else None
        if made is not None and made in used:
            found.append((each, made))
    return found


def _evidence(rule: Verdict, episodes: Episodes, plant: BoundProgram, run: Evaluation) -> Evidence:
    when = plant.binder.when(rule).node
    assert when is not None
    # A feature with methods has no formula, and its methods say more than it does.
    features = [f for f in series_behind(rule, when, plant, "feature", "method") if f[0].formula]
    signals = [s for s in series_behind(rule, when, plant, "signal") if s[0].type.kind == "number"]
    run.compute(made for _, made in features + signals)
    seen = {
        each.name: _time_within(run.axis(made.grain), run[made], episodes)
        for each, made in features
    }
    strongest, samples = episodes.strongest_first()[0], run.axis(SAMPLE)
    rows = slice(
        *np.searchsorted(samples.start, [episodes.start[strongest], episodes.end[strongest]])
    )
    values = {each.name: run[made][rows][~np.isnan(run[made][rows])] for each, made in signals}
    total = (episodes.end - episodes.start).sum()
    return Evidence(
        {name: float(time / total) for name, time in seen.items() if time},
        {name: (float(x.min()), float(x.max())) for name, x in values.items() if len(x)},
    )


def _time_within(axis: Axis, truth: Series, episodes: Episodes) -> float:
    first, last = stretches(axis, truth)
    if not len(first):
        return 0.0
    edges = np.column_stack([axis.start[first], axis.end[last]]).ravel()
    steps = np.diff(edges, prepend=edges[0]) * (np.arange(len(edges)) % 2)
    so_far = [np.interp(at, edges, np.cumsum(steps)) for at in (episodes.start, episodes.end)]
    return float((so_far[1] - so_far[0]).sum())


def why_unknown(rule: Definition, target: Node, plant: BoundProgram, run: Evaluation) -> Reason:
    def known(made: Node) -> Series:
        return run[made] != 0 if made.truth else ~np.isnan(run[made])

    signals = series_behind(rule, target, plant, "signal")
    if empty := [each.name for each, made in signals if not known(made).any()]:
        return Reason("no_values", tuple(empty))
    conditions = [
        (each.name, plant.binder.series(each.node).node)
        for each in plant.program.dependencies(rule)
        if each.stage == "condition"
    ]
    idle = [
        name
        for name, made in conditions
        if made and run[made].max(initial=-1) <= 0 and known(made).any()
    ]
    if idle:
        return Reason("never_held", tuple(idle))
    if target.grain != SAMPLE and target.grain.run_of is None:
        return Reason("incomplete", (target.grain.name,))
    return Reason("undecided")
