"""Keeps a plant's findings from run to run: what is new, what was done, and how urgent it is."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date

from django.db import transaction

from diag.compiler.ir.program import SEVERITIES
from diag.dsl.messages import Message
from diag.portal.models import Finding, Plant, User
from diag.portal.texts import Record

_FEWEST_QUIET_DAYS = 3
"""As for a fault to be over."""
_LEVELS = ("fine", "info", "new", "not_judged", "silent", "failed", "warning", "critical")
_TOLD = ("title", "severity", "course", "course_text", "is_current", "loss", "quiet_days")


def take_findings(plant: Plant, found: list[Record]) -> list[tuple[Finding, str]]:
    """Returns the faults to tell the firm of, each as `new`, `again` or `worse`."""
    known = {(each.kind, each.name): each for each in plant.findings.all()}
    news = []
    for rank, entry in enumerate(found):
        name = entry["name"][:300]
        finding = known.pop((entry["kind"], name), None)
        was_known = finding is not None and finding.last_day is not None
        finding = finding or Finding(plant=plant, kind=entry["kind"], name=name)
        seen_before, severity_before = finding.last_day, finding.severity
        if not finding.is_found and seen_before and entry["last_day"] > str(seen_before):
            finding.told = ""
            finding.state = finding.state if finding.kind == "fault" else Finding.OPEN
        for key in _TOLD:
            setattr(finding, key, entry[key])
        finding.is_found, finding.rank = True, rank
        finding.last_day = date.fromisoformat(entry["last_day"])
        _reopen_if_due(finding, seen_before, severity_before)
        if change := _change_to_tell(finding, was_known):
            finding.told = finding.severity
            news.append((finding, change))
        finding.save()
    for finding in known.values():
        # `told` stays: a fault is not back just because a param went to and fro.
        finding.is_found = finding.is_current = False
        finding.save()
    return news


def _reopen_if_due(finding: Finding, seen_before: date | None, severity_before: str) -> None:
    """What was done about a fault holds for its present spell."""
    assert finding.last_day
    is_seen_anew = seen_before is not None and finding.last_day > seen_before
    repair = finding.repaired_on if finding.state == Finding.REPAIRED else None
    if finding.kind == "fault" and repair and finding.last_day > repair and is_seen_anew:
        finding.state, finding.told = Finding.OPEN, ""
    if not finding.is_current:
        finding.told = ""
    elif finding.kind == "fault" and finding.state != Finding.REPAIRED:
        is_back = is_seen_anew and not finding.told and finding.severity != "info"
        is_worse = finding.severity == "critical" != severity_before
        if is_back or is_worse:
            finding.state = Finding.OPEN


def _change_to_tell(finding: Finding, was_known: bool) -> str | None:
    is_grave = finding.kind == "fault" and finding.is_current and finding.severity != "info"
    if not is_grave or finding.state in (Finding.DISMISSED, Finding.REPAIRED):
        return None
    if not finding.told:
        return "again" if was_known else "new"
    return "worse" if SEVERITIES.index(finding.severity) > SEVERITIES.index(finding.told) else None


def note(finding: Finding, state: str, text: str, day: date | None, author: User) -> None:
    with transaction.atomic():
        plant = Plant.objects.select_for_update().get(pk=finding.plant_id)
        finding.notes.create(state=state, text=text, day=day, author=author)
        repaired = {"repaired_on": day} if state == Finding.REPAIRED else {}
        Finding.objects.filter(pk=finding.pk).update(state=state, **repaired)
        rank_plant(plant)


def rank_plant(plant: Plant) -> None:
    """Dismissed findings do not count, and those that somebody has taken up go below the others."""
    current = list(plant.findings.filter(is_current=True).exclude(state=Finding.DISMISSED))
    states = [each.severity for each in current] + ["fine"]
    states += ["new"] * (not plant.result) + ["not_judged"] * (plant.verdict == "not_judged")
    states += ["silent"] * plant.is_silent + ["failed"] * bool(plant.errors)
    plant.state = max(states, key=_LEVELS.index)
    worst = [each for each in current if each.severity == plant.state]
    is_untouched = any(each.state == Finding.OPEN for each in worst)
    is_lasting = any(each.course == "ongoing" or each.kind == "check" for each in worst)
    loss = max([0.0, *(each.loss for each in current)])
    plant.urgency = (
        8 * _LEVELS.index(plant.state) + 4 * is_untouched + 2 * is_lasting + loss / (loss + 1000)
    )
    plant.save(update_fields=("state", "urgency"))


@dataclass(frozen=True)
class RepairVerdict:
    tone: str
    message: Message


def repair_verdict(finding: Finding, day: str) -> RepairVerdict | None:
    """Whether the logs bear a repair out. `day` is the last day of the fault, as it is shown."""
    if (repair := finding.repaired_on) is None:
        return None
    if not finding.is_found:
        return RepairVerdict("good", Message("repair_not_found", "The logs no longer show it."))
    if finding.kind == "check":
        message = Message("repair_setting_stands", "The latest settings still violate this check.")
        return RepairVerdict("unknown", message)
    if finding.last_day and finding.last_day > repair:
        message = Message(
            "repair_not_borne_out",
            "The logs do not bear the repair out: it was found again, last on {day}.",
            day=day,
        )
        return RepairVerdict("critical", message)
    count = sum(each > str(repair) for each in finding.quiet_days)
    if not count:
        message = Message(
            "repair_untried", "Not known yet: since the repair, it has had no chance to show."
        )
        return RepairVerdict("unknown", message)
    if count < _FEWEST_QUIET_DAYS or finding.is_current:
        message = Message.counted(
            "repair_too_early",
            "Too early to say: it has not shown on {count} day on which it could have.",
            "Too early to say: it has not shown on {count} days on which it could have.",
            count=count,
        )
        return RepairVerdict("unknown", message)
    message = Message(
        "repair_borne_out",
        "The logs bear the repair out: it has not shown on {count} days on which it could have.",
        count=count,
    )
    return RepairVerdict("good", message)
