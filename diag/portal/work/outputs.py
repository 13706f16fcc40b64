"""The jobs that make something on request: a report, older days, an explanation, an export."""

from __future__ import annotations

from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from diag.compiler.cache import sources_of
from diag.compiler.ir.graph import room_to_recurse
from diag.compiler.ir.program import SHIPPED
from diag.dsl.support.decode import read_source
from diag.i18n.catalogue import LANGUAGES
from diag.output.explain.explanation import explain
from diag.output.explain.steps import Step
from diag.output.html.plant_page import page_values
from diag.output.write import write_report
from diag.portal.confine import named_files
from diag.portal.texts import Record
from diag.portal.work.compose import PLANT_FILE, whole_plant
from diag.portal.work.order import OUTPUT, STORE, report_progress
from diag.portal.work.pages import write_days
from diag.portal.work.update import diagnosis_of

_DEEPEST_STEP = 40


def report(order: Record) -> Record:
    year = order["year"]
    report_progress("judging", 20)
    start, end = (f"{year}-01-01", f"{year}-12-31") if year else (None, None)
    diagnosis = diagnosis_of(order, start, end)
    report_progress("drawing", 60)
    made = Path(f"{OUTPUT}.{order['format']}")
    write_report(diagnosis, made, order["language"])
    made.rename(OUTPUT)
    return {}


def all_days(order: Record) -> Record:
    report_progress("judging", 20)
    diagnosis = diagnosis_of(order)
    report_progress("drawing", 70)
    Path(OUTPUT).mkdir()
    for language in LANGUAGES:
        write_days(page_values(diagnosis, language), Path(OUTPUT), language)
    return {}


def explanation(order: Record) -> Record:
    report_progress("judging", 20)
    findings, told = diagnosis_of(order).findings, {}
    report_progress("drawing", 70)
    for language in LANGUAGES:
        found = explain(findings, order["fault"], order["day"], language)
        with room_to_recurse():
            told[language] = {
                "title": found.title,
                "verdict": found.verdict,
                "reasons": found.reasons,
                "notes": found.notes,
                "tree": _step(found.tree, 0),
            }
    return told


def _step(step: Step, depth: int) -> Record:
    below = step.below if depth < _DEEPEST_STEP else []
    return {
        "state": step.state,
        "title": step.title,
        "name": step.name,
        "details": step.details,
        "aside": step.aside,
        "repeats": step.first is not None,
        "below": [_step(each, depth + 1) for each in below],
    }


def export(order: Record) -> Record:
    """All that `diag run store --plant plant.toml` needs to find the same."""
    plant = whole_plant(order, [Path(STORE)])
    names = [x.name for x in sources_of(plant.rulesets) if not x.name.startswith(SHIPPED)]
    waiting = [PLANT_FILE.name, "charts.toml"]
    for name in waiting:  # A profile may be based on another.
        if name not in names and Path(name).is_file():
            names.append(name)
            waiting += named_files(read_source(Path(name))) if name.endswith(".toml") else []
    stored = [x for x in sorted(Path(STORE).rglob("*")) if x.is_file() and x.name[0] != "."]
    with ZipFile(OUTPUT, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        for path in [*map(Path, names), *stored]:
            archive.write(path)
    return {}
