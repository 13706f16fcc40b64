"""The HTML report on one plant."""

from __future__ import annotations

from collections.abc import Container
from datetime import date
from functools import partial
from typing import Any

from diag.compiler.ir.grain import DAY
from diag.output.explain.traces import Traces
from diag.output.html.calendar import DayViews, days_shown, look_of, months_of
from diag.output.html.charts.chart import Chart
from diag.output.html.charts.episodes import episode_charts
from diag.output.html.charts.figures import FigureCharts
from diag.output.html.charts.pump_starts import start_charts
from diag.output.html.page import render_page
from diag.output.model.overview import Overview
from diag.output.model.settings import in_use, settings_of, slots_of
from diag.output.model.window import Window
from diag.output.model.wording import Wording
from diag.runtime.arrays import SECOND
from diag.runtime.judge.findings import Day, Diagnosis, FaultResult, Findings
from diag.runtime.threads import in_background


def plant_page(diagnosis: Diagnosis, language: str) -> str:
    return render_page("plant.html", **page_values(diagnosis, language))


def page_values(
    diagnosis: Diagnosis, language: str, only_days: Container[date] | None = None
) -> dict[str, Any]:
    """All that the report's templates are given. `only_days` limits the days that get curves."""
    findings = diagnosis.findings
    traces, say = Traces(findings), Wording.of(findings, language)
    overview = Overview(diagnosis, say)
    figures = map(FigureCharts(findings, traces, say).build, overview.declared.charts)
    clear = [fault for fault in findings.faults.values() if fault.status == "clear"]
    latest_starts = {each.title: each for fault in clear for each in _starts(fault, traces, say)}
    months = months_of(findings.days)
    shown = days_shown(months)
    # The days ask nothing more of the rules, so they can be packed while the episodes are drawn.
    drawn = [day for day in shown if only_days is None or day.date in only_days]
    day_views = partial(DayViews(overview, traces).packed, drawn)
    packing = in_background(day_views)
    return dict(  # noqa: C408
        say=say,
        clock={
            "changes": (traces.clock.changes // SECOND).tolist(),
            "offsets": (traces.clock.offsets // SECOND).tolist(),
        },
        diagnosis=diagnosis,
        findings=findings,
        definitions=traces.program.definitions,
        overview=overview,
        episode_charts={f.rule.name: episode_charts(f, traces, say) for f in overview.detected},
        start_charts={f.rule.name: _starts(f, traces, say) for f in overview.detected},
        figure_charts=[*filter(None, figures), *latest_starts.values()],
        months=months,
        look_of=look_of,
        day_views=packing.result() if packing else day_views(),
        fault_days={f.rule.name: list(map(str, f.episodes.days)) for f in overview.detected},
        first_shown=_most_telling_day(findings, shown).date,
        settings=in_use(settings_of(findings, "setting"), overview),
        schedules=in_use(settings_of(findings, "schedule"), overview),
        slots_of=slots_of,
    )


def _starts(fault: FaultResult, traces: Traces, say: Wording) -> list[Chart]:
    episodes = fault.episodes
    strongest = [
        Window(int(episodes.start[n]), int(episodes.end[n])) for n in episodes.strongest_first()[:1]
    ]
    return start_charts(fault.rule, next(iter(strongest), None), traces, say)


def _most_telling_day(findings: Findings, shown: list[Day]) -> Day:
    """That of the strongest episode of the first fault to act on; else the last full one."""
    for fault in findings.detected()[:1]:
        episodes, n = fault.episodes, fault.episodes.strongest_first()[0]
        # A week or a month may begin before the log does.
        episode = Window(int(episodes.start[n]), int(episodes.end[n]))
        day = findings.days[episode.rows(findings.evaluation.axis(DAY))[0]]
        if fault.needs_action and day in shown:
            return day
    return max(reversed(shown), key=lambda day: day.coverage)
