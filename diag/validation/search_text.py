"""What a search found, in words."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from diag.simulator import CAUSES
from diag.validation.claims import Claim
from diag.validation.table_text import percent
from diag.validation.trial import Outcome

if TYPE_CHECKING:
    from diag.validation.search import Finding


def has_failed(finding: Finding) -> bool:
    """A line that was never put to the test has not passed it."""
    return finding.counter_example is not None or not finding.trials


def finding_lines(finding: Finding) -> Iterator[str]:
    plant, claim, wrong = finding.plant, finding.claim, finding.counter_example
    if claim is None:
        subject = f"sound {plant.name} plants raise nothing"
    else:
        sized = CAUSES[plant.name][claim.cause].size is not None and claim.size < 1
        above = f" above {percent(claim.size)}" if sized else ""
        subject = f"{claim.name} detects {claim.cause}{above} on {plant.name} plants"
    if not has_failed(finding):
        yield f"ok      {subject} ({finding.trials} trials)"
        return
    yield f"FAILED  {subject}"
    if wrong is None:
        assert claim is not None
        acts = CAUSES[plant.name][claim.cause].acts
        yield f"  {claim.place}: The cause never had the chance to act. It acts {acts}."
    else:
        if claim is None:
            for alarm in (each for each in wrong.alarms if each.fault in plant.own):
                yield f"  {alarm.fault} ({alarm.severity}) is raised on {alarm.first_day}."
        else:
            yield f"  {claim.place}: Missed at size {percent(wrong.size)}. {_why(claim, wrong)}"
            if others := [each.fault for each in wrong.alarms if each.fault not in claim.rules]:
                yield f"  Raised instead: {', '.join(others)}."
        yield from (f"    {command}" for command in plant.bench.commands(wrong.scenario))
    yield ""


def _why(claim: Claim, trial: Outcome) -> str:
    if better := [each for rule in claim.rules for each in trial.explained.get(rule, ())]:
        return f"It gives way to {better[0]}, which does not claim this cause."
    statuses = {trial.judged[rule] for rule in claim.rules if rule in trial.judged}
    if "detected" in statuses:
        return "It is raised only before the cause acts."
    if statuses:
        return f"Its status is {min(statuses)}."
    missing = dict.fromkeys(name for rule in claim.rules for name in trial.skipped.get(rule, ()))
    return "It is skipped on this plant" + (
        f", which lacks {', '.join(missing)}." if missing else "."
    )
