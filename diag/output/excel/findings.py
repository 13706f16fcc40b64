"""The sheets on what was found: faults, episodes, traits, messages and notes on the log."""

from __future__ import annotations

from typing import Any

from diag.dsl.messages import phrase
from diag.output.excel.cells import Rows, cell, listing, local, unit_of
from diag.output.excel.sheets import Figure, Marked, Share
from diag.output.model.overview import Overview
from diag.runtime.arrays import HOUR
from diag.runtime.judge.findings import FaultResult


@listing(
    phrase("Findings"),
    {
        phrase("Finding"): 46,
        phrase("Status"): 14,
        phrase("Severity"): 12,
        phrase("Days"): 8,
        phrase("Hours"): 10,
        phrase("Episodes"): 11,
        phrase("First"): 19,
        phrase("Last"): 19,
        phrase("At stake"): 10,
        phrase("Unit"): 9,
        phrase("Possible causes"): 50,
        phrase("Action"): 50,
        phrase("Note"): 40,
        phrase("Rule"): 34,
        phrase("Course"): 14,
        phrase("When"): 44,
        phrase("Cost [€]"): 11,
        phrase("Loss a year"): 13,
        phrase("Cost a year [€]"): 16,
        phrase("Reckoned"): 50,
        phrase("Risk"): 40,
        phrase("Rests on"): 40,
    },
)
def faults(overview: Overview) -> Rows:
    order = ("detected", "unknown", "clear", "skipped")
    others = [
        fault for fault in overview.diagnosis.findings.faults.values() if fault.status != "detected"
    ]
    ranked = [*overview.detected, *sorted(others, key=lambda f: order.index(f.status))]
    return (_fault(overview, fault) for fault in ranked)


def _fault(overview: Overview, fault: FaultResult) -> list[Any]:
    say, episodes = overview.say, fault.episodes
    notes = [say.reason(fault.reason)] if fault.reason else []
    notes += [say("Explained away by: {name}.", name=say.label(n)) for n in fault.explained_by]
    found: list[Any] = [None] * 10
    if episodes:
        notes += [f"{say('Assumes')}: {line}" for line in overview.assumptions(fault)]
        found = [
            Marked(say.status(fault.severity), fault.severity),
            *(len(episodes.days), Figure(episodes.hours), len(episodes)),
            *local(overview, (episodes.start[0], episodes.end[-1])),
            *((Figure(fault.loss[0]), fault.loss[1].symbol) if fault.loss else (None, None)),
            *("\n".join(overview.texts(x)) for x in (fault.rule.causes, fault.rule.actions)),
        ]
    return [
        say.label(fault.rule),
        say.status(fault.status),
        *found,
        "\n".join(notes),
        fault.rule.name,
        *(_course_and_cost(overview, fault) if episodes else ()),
    ]


def _course_and_cost(overview: Overview, fault: FaultResult) -> list[Any]:
    courses, amounts = overview.courses, (fault.cost, fault.yearly_loss, fault.yearly_cost)
    return [
        *(courses.name(fault), courses.told(fault)),
        *(None if amount is None else Figure(amount) for amount in amounts),
        *(courses.reckoned(fault), courses.risk(fault)),
        "\n".join(overview.rests_on(fault)),
    ]


@listing(
    phrase("Episodes"),
    {
        phrase("Finding"): 56,
        phrase("Start"): 19,
        phrase("End"): 19,
        phrase("Hours"): 10,
        phrase("Strength"): 10,
        phrase("Rule"): 34,
    },
)
def episodes(overview: Overview) -> Rows:
    for fault in overview.detected:
        episodes, title = fault.episodes, overview.say.label(fault.rule)
        hours = map(Figure, ((episodes.end - episodes.start) / HOUR).tolist())
        strengths = map(Share, episodes.strength.tolist())
        edges = local(overview, episodes.start), local(overview, episodes.end)
        for cells in zip(*edges, hours, strengths, strict=True):
            yield [title, *cells, fault.rule.name]


@listing(
    phrase("Traits"),
    {
        phrase("trait"): 46,
        phrase("First"): 12,
        phrase("Last"): 12,
        phrase("Value"): 14,
        phrase("Unit"): 9,
        phrase("Note"): 30,
        phrase("Evidence"): 60,
        phrase("Rule"): 34,
    },
)
def traits(overview: Overview) -> Rows:
    say, traits = overview.say, overview.traits
    for trait in traits.known:
        rule = trait.rule
        for period in trait.periods:
            is_number = isinstance(period.value, float)
            value = cell(period.value, rule.type, say) if is_number else traits.value(rule, period)
            why = traits.source(period), "\n".join(traits.evidence(period))
            shown = Figure(value) if isinstance(value, float) else value
            yield [
                say.label(rule),
                period.first,
                period.last,
                shown,
                unit_of(rule),
                *why,
                rule.name,
            ]
    for trait in traits.unknown:
        why_not = traits.why_unknown(trait)
        yield [say.label(trait.rule), *[None] * 4, why_not, None, trait.rule.name]


@listing(
    phrase("Messages"),
    {
        phrase("Message"): 60,
        phrase("Status"): 16,
        phrase("Number"): 10,
        phrase("First"): 19,
        phrase("Last"): 19,
    },
)
def messages(overview: Overview) -> Rows:
    for each in overview.messages:
        concern = Marked(overview.say.status(each.concern), "warning")
        yield [
            each.text,
            concern,
            len(each.times),
            *local(overview, each.times[:1] + each.times[-1:]),
        ]


@listing(phrase("Notes on the log"), {phrase("Note"): 140})
def notes(overview: Overview) -> Rows:
    return ([note] for note in overview.notes)
