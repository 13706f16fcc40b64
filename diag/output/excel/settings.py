"""The sheets on how the plant is set: settings, schedules, their checks, and params."""

from __future__ import annotations

from datetime import timedelta

from diag.dsl.messages import phrase
from diag.output.excel.cells import Rows, cell, listing, unit_of
from diag.output.excel.sheets import Marked
from diag.output.model.overview import Overview
from diag.output.model.settings import settings_of, slots_of


@listing(
    phrase("Settings"),
    {
        phrase("setting"): 56,
        phrase("Value"): 14,
        phrase("Factory"): 14,
        phrase("Unit"): 10,
        phrase("Status"): 14,
        phrase("Rule"): 40,
    },
)
def settings(overview: Overview) -> Rows:
    say = overview.say
    for each in settings_of(overview.diagnosis.findings, "setting"):
        values = [cell(value, each.rule.type, say) for value in (each.value, each.factory)]
        status = Marked(say.status(each.status), each.status)
        yield [say.label(each.rule), *values, unit_of(each.rule), status, each.rule.name]


@listing(
    phrase("Schedules"),
    {
        phrase("schedule"): 40,
        phrase("Weekday"): 14,
        phrase("Start"): 9,
        phrase("End"): 9,
        phrase("Offending times"): 28,
        phrase("Rule"): 40,
    },
)
def schedules(overview: Overview) -> Rows:
    say = overview.say
    for schedule in settings_of(overview.diagnosis.findings, "schedule"):
        title, offending = say.label(schedule.rule), slots_of(schedule.offending)
        if not schedule.value:
            yield [title, say("never"), None, None, None, schedule.rule.name]
        for slot in slots_of(schedule.value):
            today = [each for each in offending if each.weekday == slot.weekday]
            breaks = ", ".join(x.text for x in today if slot.start <= x.start < slot.end)
            edges = [timedelta(minutes=minute) for minute in (slot.start, slot.end)]
            marked = Marked(breaks, "violated")
            yield [title, say.weekday(slot.weekday), *edges, marked, schedule.rule.name]


@listing(
    phrase("Checks"),
    {
        phrase("check"): 50,
        phrase("Status"): 14,
        phrase("Observed"): 56,
        phrase("Action"): 56,
        phrase("Rule"): 40,
    },
)
def checks(overview: Overview) -> Rows:
    say = overview.say
    for check in overview.checks("violated", "changed", "ok", "skipped"):
        seen = [say.reason(check.reason)] if check.reason else overview.check_values(check)
        actions = overview.texts(check.rule.actions) if check.status == "violated" else []
        status = Marked(say.status(check.status), check.status)
        yield [
            overview.check_title(check),
            status,
            "\n".join(seen),
            "\n".join(actions),
            check.rule.name,
        ]


@listing(
    phrase("Parameters"),
    {
        phrase("Parameter"): 70,
        phrase("Value"): 14,
        phrase("Unit"): 12,
        phrase("Note"): 18,
        phrase("Rule"): 44,
    },
)
def params(overview: Overview) -> Rows:
    say, binder = overview.say, overview.diagnosis.findings.bound.binder
    for each in settings_of(overview.diagnosis.findings, "param"):
        rule = each.rule
        bound = binder.bind(rule.node)
        note = say("assumed") if rule.name in bound.assumed else ""
        if bound.node is not None and bound.node.op == "dated":
            before = dict.fromkeys(dated.value for dated in bound.node.args)
            shown = (say.value(value, rule.type) for value in before if value is not None)
            note = ", ".join(filter(None, [" → ".join(shown), note]))
        yield [say.label(rule), cell(each.value, rule.type, say), unit_of(rule), note, rule.name]
