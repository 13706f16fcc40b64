"""The calendar, and what it shows for each day."""

from __future__ import annotations

import base64
import zlib
from calendar import monthrange
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np

from diag.compiler.ir.grain import DAY
from diag.compiler.ir.program import Definition
from diag.output.explain.traces import Traces
from diag.output.html.charts.packing import BulkPacker
from diag.output.html.charts.time_series import Plotted, plotted, stretches_of, time_charts
from diag.output.model.overview import Overview
from diag.output.model.window import Window
from diag.runtime.judge.findings import Day, FaultResult, MetricResult
from diag.runtime.threads import run_all, threads_for

VALUES_IN_ALL_DAYS = 3_000_000
"""A packed value takes up to two bytes, so this bounds the file however long the log is."""
_POINTS_A_DAY = (24, 1500)
_MOST_SERIES = 12
_MOST_TIMES = 4
_BATCH_SAMPLES = 40_000
_EFFORT = 1
"""Of zlib. More would take much longer, and save little."""


@dataclass(frozen=True)
class Month:
    first: date
    cells: list[Day | int | None]
    """From Monday on: None before the first, and a bare number for a day outside the log."""


@dataclass(frozen=True)
class Fold:
    """Months in a row without any data, by their first days."""

    first: date
    last: date


def months_of(days: list[Day]) -> list[Month | Fold]:
    months: list[Month | Fold] = []
    has_data = any(day.quality != "no_data" for day in days)
    for first, within in groupby(days, lambda day: day.date.replace(day=1)):
        by_number = {day.date.day: day for day in within}
        if has_data and all(day.quality == "no_data" for day in by_number.values()):
            folding = months and isinstance(months[-1], Fold)
            months.append(Fold(months.pop().first if folding else first, first))
            continue
        numbers = range(1, monthrange(first.year, first.month)[1] + 1)
        blanks: list[Day | int | None] = [None] * first.weekday()
        months.append(Month(first, [*blanks, *(by_number.get(n, n) for n in numbers)]))
    return months


def days_shown(months: list[Month | Fold]) -> list[Day]:
    cells = (cell for month in months if isinstance(month, Month) for cell in month.cells)
    return [cell for cell in cells if isinstance(cell, Day)]


def look_of(day: Day) -> str:
    """Its class; but for a day with a fault, how grave that is."""
    return day.worst if day.quality == "fault" and day.worst else day.quality


class DayViews:
    def __init__(self, overview: Overview, traces: Traces) -> None:
        findings, figures = overview.diagnosis.findings, overview.figures
        self._findings, self._traces, self._say = findings, traces, overview.say
        self._detected = [(fault, set(fault.episodes.days)) for fault in overview.detected]
        self._series = self._chosen(overview.declared.day)
        headline = {metric.rule.name for metric in figures.headline}
        self._figures = [self._daily(x, x.rule.name in headline) for x in figures.computed]
        curves = sum(not each.is_lane for each in self._series)
        allowance = VALUES_IN_ALL_DAYS // (len(findings.days) * max(1, curves))
        self._most_points = int(np.clip(allowance, *_POINTS_A_DAY))

    def _daily(self, metric: MetricResult, leads: bool) -> list[tuple[str, str, bool] | None]:
        """For each day: the label, the figure, and whether it is one of the leading ones."""
        label, shown = (
            self._say.label(metric.rule),
            self._say.figures(metric.per["day"].value, metric.rule),
        )
        return [None if text is None else (label, text, leads) for text in shown]

    def _chosen(self, declared: list[Definition]) -> list[Plotted]:
        """A ruleset that declares nothing for its days has its signals shown."""
        traces, declaring = self._traces, {each.ruleset for each in declared}
        others = [each for each in traces.own_signals if each.ruleset not in declaring]
        series: dict[object, Plotted] = {}
        for definitions, most in ((declared, None), (others, _MOST_SERIES)):
            for found in [x for d in definitions if (x := plotted(d, traces, self._say))][:most]:
                series.setdefault(found.traces, found)
        for each in series.values():
            _ = each.traces[0].values  # Now, since the days may be packed on another thread.
        return list(series.values())

    def packed(self, shown: list[Day]) -> dict[str, str]:
        """By date, as JSON that the page unpacks only when it is asked for."""
        views: dict[str, str] = {}
        tasks = [partial(self._pack, batch, views) for batch in self._batches(shown)]
        run_all(tasks, threads_for(len(self._traces.samples)))
        return {str(day.date): views[str(day.date)] for day in shown}

    def _batches(self, shown: list[Day]) -> Iterator[dict[int, Window]]:
        """The days by their rows: as many at a time as fit the processor's cache."""
        axis, wanted = self._traces.run.axis(DAY), {day.date for day in shown}
        samples_before = np.searchsorted(self._traces.samples.start, axis.start).tolist()
        rows = [n for n, day in enumerate(self._findings.days) if day.date in wanted]
        for _, batch in groupby(rows, lambda n: (samples_before[n] // _BATCH_SAMPLES, n // 64)):
            yield {n: Window.of(axis, n) for n in batch}

    def _pack(self, windows: dict[int, Window], into: dict[str, str]) -> None:
        charts = time_charts(self._series, [*windows.values()], self._traces, self._most_points)
        pack, days = BulkPacker(), self._findings.days
        views = [
            self._view(n, window, charts[window].as_json(pack) if window in charts else None)
            for n, window in windows.items()
        ]
        for n, text in zip(windows, pack.as_json(views), strict=True):
            into[str(days[n].date)] = base64.b64encode(zlib.compress(text, _EFFORT)).decode()

    def _view(self, n: int, window: Window, chart: dict[str, Any] | None) -> dict[str, Any]:
        say, day = self._say, self._findings.days[n]
        faults = [fault for fault, days in self._detected if day.date in days]
        state = [say.status(day.quality)]
        if day.quality in ("incomplete", "implausible"):
            state.append(say("valid data for {share} of it", share=say.percent(day.coverage)))
        return {
            "title": f"{say.weekday(day.date.weekday())}, {say.day(day.date)}",
            "state": ", ".join(state),
            "chart": chart,
            "findings": [self._finding(fault, day, window) for fault in faults],
            "figures": [column[n] for column in self._figures if column[n]],
        }

    def _finding(self, fault: FaultResult, day: Day, window: Window) -> dict[str, Any]:
        say, episodes = self._say, fault.episodes
        chosen = (episodes.end > window.start) & (episodes.start < window.end)
        today = np.flatnonzero(chosen)
        parts = [
            Window(*np.clip([episodes.start[n], episodes.end[n]], *window).tolist())
            for n in today[:_MOST_TIMES]
        ]
        times = ", ".join(say("all day") if x == window else say.period(x, day.date) for x in parts)
        if len(today) > _MOST_TIMES:
            times += " " + say("and {count} more", count=len(today) - _MOST_TIMES)
        whole_day = parts == [window]
        return {
            "marks": []
            if whole_day
            else stretches_of(episodes.start, episodes.end, chosen, window),
            "name": fault.rule.name,
            "title": say.label(fault.rule),
            "severity": fault.severity,
            "severityText": say.status(fault.severity),
            "times": times,
        }
