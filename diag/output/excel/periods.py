"""The sheets with every figure for each day and each month."""

from __future__ import annotations

from calendar import monthrange
from collections import Counter
from typing import Any

from diag.compiler.ir.grain import CALENDAR_GRAINS
from diag.output.excel.cells import figure_cell, titled
from diag.output.excel.sheets import Column, Marked, Share, Sheet
from diag.output.model.overview import Overview
from diag.runtime.judge.faults import local_dates


def days(overview: Overview) -> Sheet:
    say, logged = overview.say, overview.diagnosis.findings.days
    columns = [Column(say.heading("day")), Column(say("Status"), 16)]
    rows = [
        [d.date, Marked(say.status(d.quality), d.worst or ""), Share(d.coverage)] for d in logged
    ]
    return _with_figures(overview, say("Days"), "day", columns, rows)


def months(overview: Overview) -> Sheet:
    say, findings = overview.say, overview.diagnosis.findings
    run = findings.evaluation
    columns = [Column(say.heading("month"), 12, "mmm yyyy"), Column(say("Days with a fault"))]
    faulty = Counter(d.date.replace(day=1) for d in findings.days if d.worst not in (None, "info"))
    valid: Counter[Any] = Counter()
    for day in findings.days:
        valid.update({day.date.replace(day=1): day.coverage})
    rows = [
        [first, faulty[first], Share(valid[first] / monthrange(first.year, first.month)[1])]
        for first in local_dates(run, run.axis(CALENDAR_GRAINS["month"]).start)
    ]
    return _with_figures(overview, say("Months"), "month", columns, rows)


def _with_figures(
    overview: Overview, name: str, period: str, columns: list[Column], rows: list[list[Any]]
) -> Sheet:
    """Each row ends with its share of valid data, and the figures follow."""
    say, metrics = overview.say, overview.figures.computed
    for n, row in enumerate(rows):
        row += [figure_cell(say, each.per[period].value[n], each.rule) for each in metrics]
    columns = [*columns, Column(say("Valid data")), *(titled(say, each.rule) for each in metrics)]
    return Sheet(name, columns, rows)
