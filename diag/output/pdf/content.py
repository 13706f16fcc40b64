"""What the PDF report says, as plain data for `templates/report.typ`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from importlib.metadata import version
from itertools import islice
from typing import Any

from diag.output.explain.traces import Traces
from diag.output.html.charts.chart import Chart
from diag.output.html.charts.episodes import episode_charts
from diag.output.html.charts.figures import FigureCharts
from diag.output.model.overview import Overview
from diag.output.model.wording import Wording
from diag.output.pdf.advice import Advice
from diag.output.pdf.drawing import drawn
from diag.output.pdf.months import month_table
from diag.runtime.judge.findings import CheckResult, Diagnosis, FaultResult

Data = dict[str, Any]

_DAYS_OF_A_YEARLY_REPORT = range(330, 400)
_DAYS_OF_A_MONTH = 31
_MOST_TASKS = 5
_MOST_MONTH_CHARTS = 2
_MOST_LINES = 12


class Content:
    def __init__(self, diagnosis: Diagnosis, language: str) -> None:
        self._diagnosis, self._findings = diagnosis, diagnosis.findings
        self._say, self._traces = Wording.of(self._findings, language), Traces(self._findings)
        self._overview = Overview(diagnosis, self._say)

    def data(self) -> Data:
        say, overview, about = self._say, self._overview, self._diagnosis.about
        yearly = len(self._findings.days) in _DAYS_OF_A_YEARLY_REPORT
        return {
            "language": say.language,
            "kind": say("Yearly report") if yearly else say("Function check"),
            "plant": overview.plant,
            "period": overview.period,
            "firm": about.firm,
            "contact": about.contact,
            "description": about.description,
            "about": _filled(
                (say("Owner"), about.owner),
                (say("Address"), about.address),
                (say("Plant number"), about.number),
            ),
            "tone": overview.tone,
            "verdict": overview.verdict,
            "reach": overview.reach,
            **self._first_page(),
            "months": month_table(overview),
            "month_charts": self._month_charts(),
            "faults": [self._fault(fault) for fault in overview.to_act_on],
            "checks": [self._check(check) for check in overview.checks("violated")],
            "lists": self._lists(),
            "not_judged": self._not_judged(),
            "basis": self._basis(),
            "words": {
                "page": say("Page {page} of {pages}", page="{page}", pages="{pages}"),
                "see_page": say("page {page}", page="{page}"),
                "tasks": say("What to do"),
                "figures": say("Key figures"),
                "months": say("Month by month"),
                "findings": say("Findings"),
                "action": say("Action"),
                "not_judged": say("Not judged"),
                "blind_spots": say("Essential, but not judged"),
                "no_findings": say(
                    "These are not findings. They could be neither confirmed nor ruled out."
                ),
                "basis": say("What was checked"),
            },
        }

    def _first_page(self) -> Data:
        say, overview = self._say, self._overview
        tasks = len(overview.to_act_on) + len(overview.checks("violated"))
        more = say("and {count} more", count=tasks - _MOST_TASKS) if tasks > _MOST_TASKS else ""
        return {
            "most_tasks": _MOST_TASKS,
            "more_tasks": more,
            "blind_spots": [(title, say.reason(why)) for title, why in overview.blind_spots],
            "concerns": [
                (say("Controller: {title}", title=row.text), say.times(row.times))
                for row in overview.messages
                if row.concern
            ][:3],
            "figures": [
                (say.label(m.rule), say.figure(m.value, m.rule), overview.figures.note(m))
                for m in overview.figures.headline
                if m.value is not None
            ],
        }

    def _drawn(self, charts: Iterable[Chart | None], most: int) -> list[Data]:
        shown = islice(filter(None, charts), most)
        return [drawn(chart, self._traces.clock, self._say) for chart in shown]

    def _month_charts(self) -> list[Data]:
        charts = FigureCharts(self._findings, self._traces, self._say)
        bars = [each for each in self._overview.declared.charts if each.kind == "bars"]
        if len(self._findings.days) > _DAYS_OF_A_MONTH:
            bars = list({each.title: replace(each, per="month") for each in bars}.values())
        built = (chart for each in bars if (chart := charts.build(each)) and len(chart.x) > 1)
        return self._drawn(built, _MOST_MONTH_CHARTS)

    def _fault(self, fault: FaultResult) -> Data:
        say, overview, courses = self._say, self._overview, self._overview.courses
        stakes, advice = courses.stakes(fault), Advice(fault.rule, self._traces.program, say)
        if fault.loss:
            stakes[0] = f"{say('At stake')}: {stakes[0]}"
        return {
            "tone": fault.severity,
            "badge": say.status(fault.severity),
            "title": overview.title(fault),
            "summary": _sentence(f"{courses.name(fault)}: {courses.told(fault)}"),
            "stakes": list(map(_sentence, stakes)),
            "charts": self._drawn(episode_charts(fault, self._traces, say), 1),
            "actions": advice.actions,
            "facts": _filled(
                (say("Observed"), overview.evidence(fault)),
                (say("Possible causes"), advice.causes),
            ),
            "small_print": _filled(
                (say("Reckoned"), courses.reckoned(fault)),
                (say("Also explains"), "; ".join(overview.explained(fault))),
                (say("Rests on"), "; ".join(overview.rests_on(fault))),
                (say("Assumes"), "; ".join(overview.assumptions(fault))),
            ),
        }

    def _check(self, check: CheckResult) -> Data:
        say, overview = self._say, self._overview
        advice = Advice(check.rule, self._traces.program, say)
        return {
            "tone": "setting",
            "badge": say("setting"),
            "title": say("Violated: {title}", title=overview.title(check)),
            "summary": "; ".join(overview.check_values(check)),
            "stakes": [],
            "charts": [],
            "actions": advice.actions,
            "facts": _filled((say("Why it matters"), advice.causes)),
            "small_print": [],
        }

    def _lists(self) -> list[tuple[str, Any]]:
        """What needs no action: a line each."""
        say, overview, courses = self._say, self._overview, self._overview.courses

        def line(fault: FaultResult) -> tuple[str, str]:
            told = [courses.told(fault), courses.loss(fault) or courses.length(fault)]
            return overview.title(fault), " ".join(map(_sentence, told))

        messages = [(row.text, say.times(row.times)) for row in overview.messages if row.concern]
        return _filled(
            (say("No longer found"), [line(fault) for fault in overview.history]),
            (say("Notes"), [line(fault) for fault in overview.minor]),
            (say("Messages"), messages),
        )

    def _not_judged(self) -> list[tuple[str, str]]:
        say, overview = self._say, self._overview
        return [
            (
                say("The setting is not known")
                if group.table == "settings"
                else say.reason(group.reason),
                "; ".join(self._first_lines([overview.title(each) for each in group.verdicts])),
            )
            for group in overview.not_judged
            if group.verdicts
        ]

    def _basis(self) -> list[tuple[str, Any]]:
        say, overview = self._say, self._overview
        assumed = overview.figures.assumptions(overview.figures.headline)
        return _filled(
            (say("Logged data"), overview.extent),
            *overview.facts,
            (say("Assumes"), "; ".join(map(overview.with_value, assumed))),
            (say("Notes on the log"), "\n".join(self._first_lines(overview.notes))),
            (say("Made with"), f"diag {version('diag')}"),
        )

    def _first_lines(self, lines: Sequence[str]) -> list[str]:
        more = len(lines) - _MOST_LINES
        return [*lines[:_MOST_LINES], *[self._say("and {count} more", count=more)] * (more > 0)]


def _filled(*labelled: tuple[str, Any]) -> list[tuple[str, Any]]:
    return [(label, value) for label, value in labelled if value]


def _sentence(text: str) -> str:
    return text[:1].upper() + text[1:].removesuffix(".") + "."
