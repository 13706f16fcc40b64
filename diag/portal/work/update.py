"""The job that keeps a plant up to date: import its uploads, judge it, and write its pages."""

from __future__ import annotations

from pathlib import Path

from diag.compiler.keepers import BetweenCommands, Keeper
from diag.dsl.errors import InputError
from diag.fleet.index import title_of
from diag.fleet.ranking import findings_of
from diag.fleet.records import record_of
from diag.i18n.catalogue import LANGUAGES
from diag.i18n.translator import Translator
from diag.portal.texts import Record, kept_errors
from diag.portal.work.compose import own_plant, whole_plant
from diag.portal.work.imports import drop_notes_on_files_in_use, import_uploads
from diag.portal.work.order import PAGES, STORE, report_progress
from diag.portal.work.pages import write_pages
from diag.runtime.diagnose import diagnose
from diag.runtime.judge.findings import Diagnosis


def update(order: Record) -> Record:
    """Once the uploads are in, that is told even if the plant cannot be judged."""
    uploads = import_uploads(order, own_plant(order["plant_file"]))
    if not (order["has_logs"] or any("added" in each for each in uploads.values())):
        return {"uploads": uploads}
    keeper = BetweenCommands()
    try:
        report_progress("judging", 50)
        diagnosis = diagnosis_of(order, keeper=keeper)
    except InputError as error:
        return {"uploads": uploads, "errors": kept_errors(error.diagnostics)}
    drop_notes_on_files_in_use(uploads, diagnosis.problems)
    report_progress("drawing", 70)
    write_pages(diagnosis, Path(PAGES))
    told = {"uploads": uploads, "standing": standing(diagnosis)}
    keeper.save()
    return told


def diagnosis_of(
    order: Record, start: str | None = None, end: str | None = None, keeper: Keeper | None = None
) -> Diagnosis:
    logs = [Path(STORE)]
    return diagnose(logs, whole_plant(order, logs), (), start, end, keeper=keeper)


def standing(diagnosis: Diagnosis) -> Record:
    """What the database keeps, for the list of plants and the alerts."""
    records = {language: record_of(diagnosis, language, "") for language in LANGUAGES}
    english = records["en"]
    comparable = english["comparable"]
    for name, figure in comparable["figures"].items():
        figure["titles"] = {x: records[x]["comparable"]["figures"][name]["title"] for x in records}
    return {
        "verdict": english["verdict"],
        "lacking": {language: record["lacking"] for language, record in records.items()},
        "newest_reading": english["last_day"],
        "comparable": comparable,
        "findings": _findings(diagnosis, records),
    }


def _findings(diagnosis: Diagnosis, records: dict[str, Record]) -> list[Record]:
    """The most urgent first."""
    worded = {language: findings_of(record) for language, record in records.items()}
    told = []
    for n, finding in enumerate(worded["en"]):
        fault = diagnosis.findings.faults.get(finding.name) if finding.kind == "fault" else None
        loss = fault.loss if fault else None
        told.append(
            {
                "kind": finding.kind,
                "name": finding.name,
                "title": {x: title_of(worded[x][n], Translator(x)) for x in worded},
                "severity": finding.severity,
                "course": finding.course or "",
                "course_text": {x: worded[x][n].course_text for x in worded},
                "is_current": finding.current,
                "loss": loss[0] if loss and loss[1].symbol == "kWh" else 0.0,
                "last_day": str(finding.last_day),
                "quiet_days": list(
                    map(str, fault.course.quiet_dates if fault and fault.course else ())
                ),
            }
        )
    return told
