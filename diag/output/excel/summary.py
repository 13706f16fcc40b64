"""The first sheet: the verdict, what to do, and the figures."""

from __future__ import annotations

from collections import Counter
from functools import partial
from typing import Any

from diag.dsl.messages import phrase
from diag.output.excel.cells import Rows, figure_cell, local, unit_of
from diag.output.excel.sheets import Column, Marked, Share, Sheet
from diag.output.model.overview import Overview
from diag.output.model.vocabulary import STATUSES
from diag.runtime.judge.findings import FaultResult

_FINDING_COLUMNS = (
    phrase("Severity"),
    phrase("Share of days"),
    phrase("When"),
    phrase("Action"),
    phrase("At stake"),
)


def summary(overview: Overview) -> Sheet:
    columns = [Column("", width) for width in (62, 24, 14, 40, 50, 36)]
    return Sheet(overview.say("Summary"), columns, list(_summary(overview)), plain=True)


def _summary(overview: Overview) -> Rows:
    say, finding = overview.say, partial(_finding, overview)

    def header(*titles: str) -> Rows:
        yield []
        yield [Marked(title, "heading") for title in titles]

    first, last = local(overview, overview.stamps)
    yield [Marked(say("Function check"), "heading")]
    yield [overview.plant]
    yield [Marked(overview.verdict, overview.tone)]
    yield [overview.reach]
    yield []
    yield from map(list, overview.facts)
    yield from ([say("Start"), first], [say("End"), last], [say("Rows"), overview.diagnosis.rows])
    columns = [say(each) for each in _FINDING_COLUMNS]
    if overview.to_act_on or overview.checks("violated"):
        yield from header(say("Finding"), *columns)
    yield from map(finding, overview.to_act_on)
    for check in overview.checks("violated"):
        action = "\n".join(overview.texts(check.rule.actions))
        yield [overview.check_title(check), Marked(say("setting"), "violated"), "", "", action]
    if overview.blind_spots:
        yield from header(say("Essential, but not judged"), "", "", say("Note"))
    yield from ([title, "", "", say.reason(why)] for title, why in overview.blind_spots)
    asides = {say("No longer found"): overview.history, say("Notes"): overview.minor}
    for title, faults in asides.items():
        yield from header(title, *columns) if faults else ()
        yield from map(finding, faults)
    yield from header(say("Days"), say("Number"))
    classes = Counter(day.quality for day in overview.diagnosis.findings.days)
    yield from ([say.heading(STATUSES[name]), count] for name, count in classes.most_common())
    yield from header(say("Figures"), say("Value"), say("Unit"), say("Note"))
    for metric in overview.figures.computed:
        value = figure_cell(overview.say, metric.per["log"].value[0], metric.rule)
        notes = filter(None, [overview.figures.note(metric), overview.figures.rests_on(metric)])
        yield [say.label(metric.rule), value, unit_of(metric.rule), ", ".join(notes)]


def _finding(overview: Overview, fault: FaultResult) -> list[Any]:
    say, courses = overview.say, overview.courses
    return [
        say.label(fault.rule),
        Marked(say.status(fault.severity), fault.severity if fault.needs_action else ""),
        Share(overview.share_of_days(fault)),
        f"{courses.name(fault)}: {courses.told(fault)}",
        "\n".join(overview.texts(fault.rule.actions)) if fault.is_current else "",
        "\n".join(courses.stakes(fault)),
    ]
