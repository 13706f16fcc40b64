"""Runs a bound program on its inputs and gathers the findings."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator

from diag.compiler.bind.program import BoundCheck, BoundProgram
from diag.compiler.ir.graph import no_collecting, room_to_recurse
from diag.compiler.ir.program import Verdict
from diag.compiler.ir.schedules import windows_by_weekday
from diag.compiler.ir.values import show_value
from diag.runtime.execute.execute import Evaluation
from diag.runtime.judge.days import classify_days, shares_for_days
from diag.runtime.judge.faults import judge_faults
from diag.runtime.judge.findings import CheckResult, CheckStatus, FaultResult, Findings, Reason
from diag.runtime.judge.metrics import judge_metrics
from diag.runtime.judge.traits import judge_traits, trait_series
from diag.runtime.signals.inputs import Inputs


def judge(
    plant: BoundProgram, inputs: Inputs, absent_parts: frozenset[str] = frozenset()
) -> Findings:
    """`absent_parts` names rulesets and groups that are about parts which the plant lacks."""
    program, run = plant.program, Evaluation(inputs, plant.plans)
    with room_to_recurse(), no_collecting():
        run.compute([*plant.roots, *shares_for_days(plant, inputs), *trait_series(plant)])
        faults = judge_faults(plant, run)
        checks = {n: _check(program.checks[n], check, plant) for n, check in plant.checks.items()}
        unjudged = tuple(_unjudged_essentials(faults, plant, absent_parts))
        days = classify_days(faults.values(), plant, run, judged=not unjudged)
        metrics, traits = judge_metrics(plant, run), judge_traits(plant, run)
        return Findings(faults, checks, metrics, days, plant, run, traits, unjudged)


def _unjudged_essentials(
    faults: dict[str, FaultResult], plant: BoundProgram, absent_parts: frozenset[str]
) -> Iterator[FaultResult]:
    """Of a ruleset that was only brought in by `use`, they count if the plant has its signals."""
    present = {name.partition(".")[0] for name in plant.facts.signals - plant.facts.second_names}
    for fault in faults.values():
        rule, reason = fault.rule, fault.reason
        wanted = rule.span.source.name in plant.program.requested or rule.ruleset in present
        absent = bool({rule.ruleset, rule.group} & absent_parts)
        left_out = reason is not None and reason.kind in ("disabled", "not_applicable")
        if rule.essential and reason is not None and wanted and not (absent or left_out):
            yield fault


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
