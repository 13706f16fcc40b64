"""Marks the findings that would not stand without a doubtful guess."""

from __future__ import annotations

from dataclasses import replace

from diag.compiler.bind.expressions import Binder
from diag.compiler.bind.simplify import as_series
from diag.compiler.ir.graph import room_to_recurse
from diag.runtime.judge.findings import FaultResult, Findings


def with_doubts(findings: Findings, doubtful: frozenset[str]) -> Findings:
    """Such a finding is at most a warning, and so are its days."""
    program, facts = findings.bound.program, findings.bound.facts
    binder = Binder(program, replace(facts, signals=facts.signals - doubtful))

    def marked(fault: FaultResult) -> FaultResult:
        used = {each.name for each in program.dependencies(fault.rule)} | {fault.rule.about_signal}
        if not (guessed := tuple(sorted(doubtful & used))):
            return fault
        truth = binder.when(fault.rule).node
        if truth is not None:
            series = as_series(truth, findings.bound.faults[fault.rule.name].nodes[0].grain)
            if findings.evaluation[series].max(initial=0) > 0:
                return fault
        severity = "warning" if fault.severity == "critical" else fault.severity
        return replace(fault, guessed=guessed, severity=severity)

    with room_to_recurse():
        faults = findings.faults | {each.rule.name: marked(each) for each in findings.detected()}
    critical = {day for f in faults.values() if f.severity == "critical" for day in f.episodes.days}
    days = [
        day._replace(worst="warning")
        if day.worst == "critical" and day.date not in critical
        else day
        for day in findings.days
    ]
    return replace(findings, faults=faults, days=days)
