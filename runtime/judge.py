"""Runs a bound program on its inputs and gathers the findings."""

from __future__ import annotations

import math
from collections.abc import Hashable

import numpy as np

from diag.compiler.bind_program import BoundCheck, BoundMetric, BoundProgram
from diag.compiler.grain import LOG, REPORT
from diag.compiler.graph import inputs_first, room_to_recurse
from diag.compiler.program import Definition, Verdict
from diag.compiler.schedules import windows_by_weekday
from diag.compiler.values import show_value
from diag.runtime.execute import Evaluation
from diag.runtime.findings import CheckResult, CheckStatus, Figures, Findings, MetricResult, Reason
from diag.runtime.inputs import Inputs
from diag.runtime.judge_days import classify_days
from diag.runtime.judge_faults import judge_fault, why_left_out, why_unknown


def judge(plant: BoundProgram, inputs: Inputs) -> Findings:
    program, run = plant.program, Evaluation(inputs)
    rules = program.faults
    with room_to_recurse():
        run.compute(plant.roots)
        faults = {n: judge_fault(rules[n], fault, plant, run) for n, fault in plant.faults.items()}
        checks = {n: _check(program.checks[n], check, plant) for n, check in plant.checks.items()}
        metrics = {
            name: _metric(program.definitions[name], metric, plant, run)
            for name, metric in plant.metrics.items()
        }
        return Findings(
            faults, checks, metrics, classify_days(faults.values(), plant, run), plant, run
        )


def _metric(
    rule: Definition, metric: BoundMetric, plant: BoundProgram, run: Evaluation
) -> MetricResult:
    bound, unit = metric.bound, rule.type.unit
    missing = tuple(sorted(bound.missing))
    if bound.node is None or missing:
        # With one side of an `or` lacking, a sum would look whole and be too small.
        return MetricResult(rule, {}, missing, why_left_out(bound))
    per = {}
    for grain, (value, coverage) in metric.by_grain.items():
        shown = run[value] / unit.factor - unit.offset
        usable = np.isfinite(shown) & (run[coverage] > 0)
        per[grain.name] = Figures(np.where(usable, shown, np.nan), run[coverage])
    reason = None
    if np.isnan(per["log"].value[0]):
        reason = why_unknown(rule, metric.by_grain[LOG][0], plant, run)
        if reason.kind in ("incomplete", "undecided"):
            missing = _wanted_by_first_choice(rule, plant)
            reason = Reason("missing", missing) if missing else Reason("undecided")
    return MetricResult(rule, per, missing, reason, tuple(sorted(bound.assumed)))


def _wanted_by_first_choice(rule: Definition, plant: BoundProgram) -> tuple[str, ...]:
    """What the plant lacks for the first side of an `otherwise` between figures."""
    wanted: set[str] = set()
    for each in inputs_first([rule.node]):
        if each.op == "otherwise" and each.grain == REPORT:
            wanted |= plant.binder.bind(each.args[0], LOG).missing
    return tuple(sorted(wanted))


def _check(rule: Verdict, check: BoundCheck, plant: BoundProgram) -> CheckResult:
    values, factory, changed = {}, {}, False
    for used in plant.program.dependencies(rule):
        value = plant.fixed_value(used.node) if used.stage in ("setting", "schedule") else None
        if value is None:
            continue
        values[used.name] = show_value(value, used.type)
        if (usual := used.factory and plant.fixed_value(used.factory)) is not None:
            factory[used.name] = show_value(usual, used.type)
            changed |= used.name in rule.uses and _differs(value, usual)
    missing = tuple(sorted(check.missing))
    if check.holds is None:
        reason = Reason("missing", missing) if missing else Reason(check.reason or "undecided")
        return CheckResult(rule, "skipped", values, factory, missing, reason)
    status: CheckStatus = "violated" if not check.holds else "changed" if changed else "ok"
    offending = windows_by_weekday(check.offending) if check.offending else {}
    return CheckResult(rule, status, values, factory, missing, None, offending)


def _differs(value: Hashable, usual: Hashable) -> bool:
    if isinstance(value, float) and isinstance(usual, float):
        return not math.isclose(value, usual, abs_tol=1e-12)
    return value != usual
