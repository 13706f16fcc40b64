"""Renders a diagnosis, with the report's own templates, into the pieces of the plant's pages.

Each language has one zip. Its members are JSON, in which keys that end in `html` hold markup.
"""

from __future__ import annotations

import json
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

import numpy as np
from markupsafe import Markup

from diag.compiler.ir.grain import CALENDAR_GRAINS
from diag.i18n.catalogue import LANGUAGES
from diag.output.html.calendar import Month, days_shown
from diag.output.html.page import templates_of
from diag.output.html.plant_page import page_values
from diag.output.json_result import as_json
from diag.output.model.overview import Overview
from diag.portal.texts import Record
from diag.portal.work.order import LINK, RESULT_FORMAT, report_progress, write_record
from diag.portal.work.params import param_records
from diag.runtime.judge.faults import local_dates
from diag.runtime.judge.findings import Diagnosis

DAYS_DRAWN_AHEAD = 45
"""Each day's upload would else draw years again. The others are drawn when one is asked for."""
_DATE_LENGTHS = {"year": len("2024"), "month": len("2024-06")}


def write_pages(diagnosis: Diagnosis, folder: Path) -> None:
    folder.mkdir()
    write_record(folder / "format.json", {"format": RESULT_FORMAT})
    findings = diagnosis.findings
    logged = [day.date for day in findings.days if day.quality != "no_data"]
    likeliest = {*logged[-DAYS_DRAWN_AHEAD:], *(x.episodes.days[-1] for x in findings.detected())}
    for done, language in enumerate(LANGUAGES):
        report_progress("drawing", 70 + 30 * done / len(LANGUAGES))
        values = page_values(diagnosis, language, likeliest)
        with ZipFile(folder / f"pages-{language}.zip", "w", ZIP_DEFLATED, compresslevel=1) as pages:
            for name, content in _Pieces(values).all():
                pages.writestr(name, json.dumps(content, allow_nan=False))
        write_days(values, folder, language)


def write_days(values: dict[str, Any], folder: Path, language: str) -> None:
    """Apart from the pages, since opening a zip takes the longer the more members it has."""
    with ZipFile(folder / f"days-{language}.zip", "w", ZIP_STORED) as days:
        for day, packed in values["day_views"].items():
            days.writestr(day, packed)


class _Pieces:
    def __init__(self, values: dict[str, Any]) -> None:
        self._overview: Overview = values["overview"]
        self._findings, self._say = self._overview.diagnosis.findings, self._overview.say
        self._values = values | {"base": Markup(LINK)}
        self._months: list[Month] = [x for x in values["months"] if isinstance(x, Month)]

    def all(self) -> Iterator[tuple[str, object]]:
        overview, say = self._overview, self._say
        yield "result", as_json(overview.diagnosis, say.language)
        yield "overview", self._summary()
        yield "details", {"html": self._html("sections.html")}
        yield "params", param_records(self._findings.bound.program, say, self._findings.bound)
        yield "advice", {x.rule.name: self._advice(x.rule) for x in overview.detected}
        yield "days", [str(day.date) for day in days_shown(self._values["months"])]
        for fault in overview.detected:
            yield f"fault/{fault.rule.name}", {"html": self._html("fault.html", fault=fault)}
        for check in overview.checks("violated"):
            yield f"check/{check.rule.name}", {"html": self._html("check.html", check=check)}
        yield from self._periods("year")
        yield from self._periods("month")

    def _html(self, template: str, **more: object) -> str:
        return templates_of("diag.portal.work").get_template(template).render(self._values | more)

    def _summary(self) -> Record:
        overview = self._overview
        return {
            "html": self._html("verdict.html"),
            "plain_html": self._html("verdict.html", plain=True),
            "period": overview.period,
            "facts": overview.facts,
            "clock": self._values["clock"],
            "months": [f"{month.first:%Y-%m}" for month in self._months],
            "signals": sorted(self._findings.bound.facts.signals),
            "rulesets": list(self._findings.bound.program.rulesets),
        }

    def _advice(self, rule: Any) -> Record:
        texts = self._overview.texts
        return {"causes": texts(rule.causes), "actions": texts(rule.actions)}

    def _periods(self, per: str) -> Iterator[tuple[str, Record]]:
        run, length = self._findings.evaluation, _DATE_LENGTHS[per]
        for n, first in enumerate(local_dates(run, run.axis(CALENDAR_GRAINS[per]).start)):
            key = str(first)[:length]
            if months := [x for x in self._months if str(x.first).startswith(key)]:
                html = self._html(
                    "period.html",
                    months=months,
                    days=[day for day in self._findings.days if str(day.date).startswith(key)],
                    counts=self._counts(key),
                    **self._figures(per, n),
                )
                title = key if per == "year" else self._say.month(date.fromisoformat(f"{key}-01"))
                yield f"period/{key}", {"html": html, "title": title}

    def _counts(self, period: str) -> list[tuple[object, int]]:
        """On how many of the period's days each fault came."""
        counts = [
            (fault, sum(str(day).startswith(period) for day in fault.episodes.days))
            for fault in self._overview.detected
        ]
        return [(fault, count) for fault, count in counts if count]

    def _figures(self, per: str, n: int) -> dict[str, list[tuple[str, str, str]]]:
        figures, say = self._overview.figures, self._say
        rows = {
            metric.rule.name: (
                say.label(metric.rule),
                figures.note(metric, per, n),
                say.figure(value, metric.rule),
            )
            for metric in figures.computed
            if np.isfinite(value := metric.per[per].value[n])
        }
        leading = [rows[x.rule.name] for x in figures.headline if x.rule.name in rows]
        return {"leading": leading, "all_figures": list(rows.values())}
