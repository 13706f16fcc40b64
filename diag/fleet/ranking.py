"""How each plant stands: its findings, which of them are current or new, and its urgency."""

from __future__ import annotations

import sys
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Literal

from diag.compiler.ir.program import SEVERITIES
from diag.dsl.errors import Diagnostic
from diag.fleet.discover import Member
from diag.fleet.previous_run import History
from diag.fleet.records import Record

_RECENT = timedelta(days=14)
"""Stands in where there is no course: for a controller's message, or in an older folder."""

Change = Literal["new", "again"] | None


@dataclass(frozen=True, slots=True)
class Finding:
    """A detected fault, a violated check, or a message of the controller."""

    kind: str
    name: str
    title: str
    severity: str
    last_day: date
    current: bool
    change: Change
    course: str | None
    """Only a fault has one."""
    course_text: str

    @property
    def key(self) -> str:
        return key_of(self.kind, self.name)

    @property
    def urgency(self) -> tuple[bool, int, bool]:
        """A violated check is as lasting as an ongoing fault."""
        lasting = self.course == "ongoing" or self.kind == "check"
        return self.current, SEVERITIES.index(self.severity), lasting


@dataclass(frozen=True, slots=True)
class Standing:
    member: Member
    name: str
    errors: tuple[Diagnostic, ...] = ()
    """Why the plant failed, if it did."""
    last_day: date | None = None
    findings: tuple[Finding, ...] = ()
    """The most urgent first."""
    judged: int = 0
    """The faults and checks that could be judged, whatever came of it."""
    loss: float = 0.0
    """In kWh. The largest among the current faults, since they often lose the same heat."""
    cost: float | None = None
    """In €; likewise."""
    verdict: str | None = None
    """None if the plant failed."""
    lacking: str = ""
    """What keeps the plant from being judged in full."""

    @property
    def worst(self) -> Finding | None:
        """The most urgent of the current findings."""
        return self.findings[0] if self.findings and self.findings[0].current else None

    @property
    def severity(self) -> str | None:
        return self.worst.severity if self.worst else None

    @property
    def state(self) -> str:
        """The one word that the plant is listed with."""
        if self.errors:
            return "failed"
        return "not_judged" if self.verdict == "not_judged" else self.severity or "fine"

    @property
    def urgency(self) -> tuple[float, ...]:
        """The key to sort by."""
        levels = {"critical": 4, "warning": 3, "failed": 2, "not_judged": 2, "info": 1, "fine": 0}
        lasting = self.worst is not None and self.worst.urgency[2]
        worst = [f for f in self.findings if f.current and f.severity == self.severity]
        past = [SEVERITIES.index(f.severity) + 1 for f in self.findings if not f.current]
        return levels[self.state], lasting, self.loss, len(worst), max(past, default=0)


def key_of(kind: str, name: str) -> str:
    return name if kind == "fault" else f"{kind} {name}"


def findings_of(record: Record) -> list[Finding]:
    """In the record's order, and without regard to any earlier run."""
    return [_finding(entry, date.fromisoformat(record["last_day"])) for entry in _found(record)]


def _found(record: Record) -> list[Record]:
    return [entry for entry in record["findings"] if entry["status"] in ("detected", "violated")]


def _finding(entry: Record, end: date) -> Finding:
    last, course = date.fromisoformat(entry.get("last_day") or str(end)), entry.get("course")
    current = course in ("ongoing", "recurring") if course else end - last <= _RECENT
    return Finding(
        **{key: sys.intern(entry[key]) for key in ("kind", "name", "title", "severity")},
        last_day=last,
        current=current,
        change=None,
        course=course and sys.intern(course),
        course_text=entry["course_text"] if current and course else "",
    )


def standing_of(member: Member, record: Record, history: History) -> Standing:
    end = date.fromisoformat(record["last_day"])
    findings, losses, costs = [], [], []
    for entry in _found(record):
        found = _finding(entry, end)
        findings.append(replace(found, change=_change(member, entry, found.last_day, history)))
        current = found.current
        if current and entry.get("loss_unit") == "kWh":
            losses.append(entry["loss"] or 0.0)
        if current and entry.get("cost") is not None:
            costs.append(entry["cost"])
    rules = [entry for entry in record["findings"] if entry["kind"] != "message"]
    return Standing(
        member,
        record["name"],
        last_day=end,
        findings=tuple(sorted(findings, key=lambda each: each.urgency, reverse=True)),
        judged=sum(entry["status"] not in ("skipped", "unknown") for entry in rules),
        loss=max([0.0, *losses]),
        cost=max(costs, default=None),
        verdict=sys.intern(record["verdict"]),
        lacking=sys.intern(record["lacking"]),
    )


def _change(member: Member, entry: Record, last: date, history: History) -> Change:
    key = key_of(entry["kind"], entry["name"])
    before = history.found.get(member.key, {}).get(key)
    if before is None:
        return "new" if history.has_run else None
    if entry["kind"] == "check":
        return None
    later, past = last - date.fromisoformat(before), history.past.get(member.key)
    if past is None or entry["kind"] == "message":
        return "again" if later > _RECENT else None
    return "again" if later.days > 0 and key in past else None
