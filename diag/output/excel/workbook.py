"""The Excel protocol: which sheets it has, and in which order."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from diag.output.excel import findings, periods, settings
from diag.output.excel.cells import local
from diag.output.excel.logs import log_sheets
from diag.output.excel.long_sheets import fill_in, reserve
from diag.output.excel.sheets import Sheets
from diag.output.excel.summary import summary
from diag.output.model.overview import Overview
from diag.output.model.wording import Wording
from diag.runtime.judge.findings import Diagnosis

FORMAT = 1
_ALWAYS = (summary, findings.faults)
_WHERE_THEY_HAVE_ROWS = (
    findings.episodes,
    periods.days,
    periods.months,
    settings.settings,
    settings.schedules,
    settings.checks,
    settings.params,
    findings.messages,
    findings.notes,
    findings.traits,
)


def write_workbook(
    diagnosis: Diagnosis,
    path: Path,
    language: str,
    with_logs: bool,
    progress: Callable[[int, int], None] | None = None,
) -> None:
    """`progress` is told how many cells of the logs are written, and how many there are."""
    overview = Overview(diagnosis, Wording.of(diagnosis.findings, language))
    with TemporaryDirectory() as scratch:
        first_draft = Path(scratch, "draft.xlsx") if with_logs else path
        book = xlsxwriter.Workbook(str(first_draft), {"constant_memory": True, "tmpdir": scratch})
        # Dated by the log and not by the hour of writing, so the same input gives the same bytes.
        book.set_properties({"created": local(overview, overview.stamps)[1]})
        book.set_custom_property("diag.format", FORMAT)
        sheets = Sheets(book, language)
        for make in (*_ALWAYS, *_WHERE_THEY_HAVE_ROWS):
            if (sheet := make(overview)).rows or make in _ALWAYS:
                sheets.add(sheet)
        reserved = reserve(sheets, log_sheets(overview)) if with_logs else {}
        try:
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None
        if with_logs:
            fill_in(first_draft, reserved, path, progress)
