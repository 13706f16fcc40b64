"""What a fleet run keeps of each plant: enough for the tables, the index and the next run."""

from __future__ import annotations

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from diag.compiler.ir.grain import CALENDAR_GRAINS
from diag.dsl.support.atomic_write import replacing
from diag.fleet.comparison import comparable_figures
from diag.output.json_result import rounded
from diag.output.model.controller import message_rows
from diag.output.model.overview import Overview
from diag.output.model.recognition import recognition_as_json
from diag.output.model.wording import Wording
from diag.runtime.judge.faults import local_dates
from diag.runtime.judge.findings import Diagnosis, FaultResult

FORMAT = 1

Record = dict[str, Any]


def record_of(diagnosis: Diagnosis, language: str, fingerprint: str) -> Record:
    findings = diagnosis.findings
    run, say = findings.evaluation, Wording.of(findings, language)
    overview = Overview(diagnosis, say)
    months = local_dates(run, run.axis(CALENDAR_GRAINS["month"]).start)
    return {
        "format": FORMAT,
        "fingerprint": fingerprint,
        "name": diagnosis.plant,
        "rows": diagnosis.rows,
        "first_day": str(findings.days[0].date),
        "last_day": str(findings.days[-1].date),
        "verdict": findings.verdict,
        "lacking": _lacking(overview),
        "problems": len(diagnosis.problems),
        "warnings": [each.render() for each in diagnosis.warnings],
        "warning_codes": [each.message.code for each in diagnosis.warnings],
        **recognition_as_json(diagnosis, language),
        "findings": [
            *(_fault(fault, overview) for fault in findings.in_order().values()),
            *(
                {
                    "kind": "check",
                    "name": name,
                    "title": check.rule.title.in_language(language),
                    "status": check.status,
                    "severity": check.rule.severity,
                }
                for name, check in findings.checks.items()
            ),
            *_messages(diagnosis, language),
        ],
        "months": [str(month) for month in months],
        "comparable": comparable_figures(overview, months),
        "figures": {
            name: {
                "unit": metric.rule.type.unit.symbol,
                **{
                    part: [
                        rounded(x)
                        for period in ("log", "month")
                        for x in getattr(metric.per[period], part).tolist()
                    ]
                    for part in ("value", "coverage")
                },
            }
            for name, metric in findings.metrics.items()
            if metric.per
        },
    }


def _lacking(overview: Overview) -> str:
    if overview.diagnosis.findings.verdict == "not_judged":
        return overview.verdict
    titles = "; ".join(title for title, _ in overview.blind_spots)
    return titles and f"{overview.say('Essential, but not judged')}: {titles}"


def _fault(fault: FaultResult, overview: Overview) -> Record:
    days, course, courses = fault.episodes.days, fault.course, overview.courses
    clock = overview.diagnosis.findings.evaluation.inputs.clock
    return {
        "kind": "fault",
        "name": fault.rule.name,
        "title": overview.title(fault),
        "status": fault.status,
        "severity": fault.severity,
        "hours": rounded(fault.episodes.hours),
        "days": len(days),
        "first_day": str(days[0]) if days else None,
        "last_day": str(days[-1]) if days else None,
        "loss": fault.loss and rounded(fault.loss[0]),
        "loss_unit": fault.loss and fault.loss[1].symbol,
        "course": course and course.kind,
        "course_text": course and f"{courses.name(fault)}: {courses.told(fault)}",
        "first_seen": course and clock.moment(fault.episodes.start[0]).isoformat(),
        "last_seen": course and clock.moment(fault.episodes.end[-1]).isoformat(),
        "cost": fault.cost and rounded(fault.cost),
        "yearly_loss": fault.yearly_loss and rounded(fault.yearly_loss),
        "yearly_cost": fault.yearly_cost and rounded(fault.yearly_cost),
    }


def _messages(diagnosis: Diagnosis, language: str) -> Iterator[Record]:
    """The controller's messages that `diag run` says to look into."""
    review, findings = diagnosis.controller, diagnosis.findings
    if review is None:
        return
    english, shown = (message_rows(review, Wording.of(findings, x)) for x in ("en", language))
    for named, row in zip(english, shown, strict=True):
        if row.concern:
            days = sorted(set(local_dates(findings.evaluation, np.array(row.times))))
            yield {
                "kind": "message",
                "name": named.text,
                "title": row.text,
                "status": "detected",
                "severity": "info",
                "days": len(days),
                "first_day": str(days[0]),
                "last_day": str(days[-1]),
            }


def write_json(path: Path, content: Record) -> None:
    with replacing(path) as draft:
        draft.write_text(json.dumps(content, separators=(",", ":")), encoding="ascii")


def read_record(path: Path) -> Record | None:
    """None where it is missing, damaged or of another release: it is then worked out again."""
    try:
        record = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return None
    return record if isinstance(record, dict) and record.get("format") == FORMAT else None
