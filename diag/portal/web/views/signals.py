"""Which column is which signal: confirmed once for a new plant, and open to change later."""

from __future__ import annotations

from dataclasses import dataclass

from django.db import transaction
from django.http import HttpResponse, QueryDict
from django.shortcuts import redirect

from diag.compiler.load.find import shipped_rulesets
from diag.dsl.messages import Message
from diag.portal.care.plant_files import changing, plant_text, rulesets_in
from diag.portal.care.queue import SOMEBODY_WAITS, bring_up_to_date, queue_once
from diag.portal.models import Job, Plant
from diag.portal.plant_text import Table, state, stated
from diag.portal.texts import Record
from diag.portal.web.access import Request, of_plant, services
from diag.portal.web.forms.fields import invalid
from diag.portal.web.forms.plants import ConfirmForm
from diag.portal.web.render import plant_page, posted
from diag.runtime.plant.mapping import comparable

_AS_IT_IS = "="
_COLUMN = ":"
"""Stands before a column's name in the form, so that no name can be taken for the sign above."""


@dataclass(frozen=True)
class Row:
    signal: Record
    mapping: object
    """As the plant file has it, or would."""
    columns: list[str]
    curve: Record | None
    is_guess: bool

    @property
    def remark(self) -> str:
        """What the mapping says besides its columns."""
        details = self.mapping if isinstance(self.mapping, dict) else {}
        return ", ".join(f"{key} = {value}" for key, value in details.items() if key != "column")


@of_plant(services)
def signals(request: Request, plant: Plant) -> HttpResponse:
    job = plant.jobs.filter(kind=Job.SURVEY).order_by("-id").first()
    if request.POST.get("action") == "look" or job is None:
        queue_once(Job.SURVEY, SOMEBODY_WAITS, plant=plant)
        return redirect("signals", plant.pk)
    if job.state != Job.DONE:
        return plant_page(request, plant, "signals.html", job=job, survey=None)
    survey, content = job.outcome, plant_text(plant).content
    is_guessing = not plant.is_confirmed and not survey.get("is_stated")
    rows = _rows(survey, survey.get("found", {}) if is_guessing else content, is_guessing)
    name = plant.name if plant.is_confirmed else survey["name"] or plant.name
    form = ConfirmForm(posted(request), initial={"name": name, "timezone": content.get("timezone")})
    ticked = rulesets_in(content) or survey["rulesets"]
    offered = [group["name"] for group in survey["groups"] if group["name"] in shipped_rulesets()]
    if form.is_valid():
        chosen = request.POST.getlist("rulesets")
        ticked = [x for x in dict.fromkeys(ticked + offered) if x in chosen or x not in offered]
        if ticked:
            _confirm(request, plant, form, survey, rows, ticked, is_guessing)
            return redirect("plant", plant.pk)
        form.add_error(None, invalid(Message("rules_needed", "Tick the kind of plant that it is.")))
    return plant_page(
        request,
        plant,
        "signals.html",
        job=job,
        survey=survey,
        rows=rows,
        form=form,
        ticked=ticked,
        offered=offered,
    )


def _rows(survey: Record, content: Table, is_guessing: bool) -> dict[str, Row]:
    curves = {
        comparable(name): column
        for column in survey["columns"]
        for name in (*column["aliases"], column["name"])
    }
    rows = {}
    for signal in (signal for group in survey["groups"] for signal in group["signals"]):
        name = signal["name"]
        mapping = stated(content.get("signals", {}), name)
        if mapping is None and not is_guessing:  # A column named like a signal needs no line.
            namesake = curves.get(comparable(name)) or curves.get(
                comparable(name.partition(".")[2])
            )
            named = namesake["name"] if namesake else None
        else:
            named = mapping.get("column") if isinstance(mapping, dict) else mapping
        columns = list(map(str, named)) if isinstance(named, list) else [str(named)] * bool(named)
        curve = curves.get(comparable(columns[0])) if columns else None
        rows[name] = Row(signal, mapping, columns, curve, is_guessing and bool(columns))
    return rows


def _confirm(
    request: Request,
    plant: Plant,
    form: ConfirmForm,
    survey: Record,
    rows: dict[str, Row],
    rulesets: list[str],
    is_guessing: bool,
) -> None:
    with transaction.atomic():
        plant.name, plant.is_confirmed = form.cleaned_data["name"], True
        plant.index_for_search()
        plant.save(update_fields=("name", "is_confirmed", "search_text"))
        with changing(plant, "signals", request.user) as content:
            dropped = set(rulesets_in(content) or survey["rulesets"]) - set(rulesets)
            content["rulesets"] = rulesets
            content.pop("timezone", None)
            content.update({"timezone": x} if (x := form.cleaned_data["timezone"]) else {})
            if is_guessing:
                _take_guesses(content, survey, rulesets)
            for name, row in rows.items():
                ruleset = name.partition(".")[0]
                if ruleset in dropped:
                    state(content.setdefault("signals", {}), name, None)
                elif ruleset in rulesets or ruleset not in shipped_rulesets() or row.columns:
                    _take_choice(content, row, request.POST, survey)
        bring_up_to_date(plant)


def _take_guesses(content: Table, survey: Record, rulesets: list[str]) -> None:
    found = survey.get("found", {})
    for table in ("signals", "params"):
        for name, value in found.get(table, {}).items():
            if name.partition(".")[0] in rulesets:
                state(content.setdefault(table, {}), name, value)
    if survey["changes_only"]:
        content.setdefault("log", {}).setdefault("changes_only", True)


def _take_choice(content: Table, row: Row, chosen: QueryDict, survey: Record) -> None:
    name, signals = row.signal["name"], content.setdefault("signals", {})
    choice, unit = chosen.get(name, _AS_IT_IS), " ".join(chosen.get(f"unit:{name}", "").split())
    mapping = row.mapping or (row.columns and row.columns[0])
    if choice.removeprefix(_COLUMN) in (column["name"] for column in survey["columns"]):
        mapping = mapping if choice == _AS_IT_IS else choice.removeprefix(_COLUMN)
    elif not choice and row.columns:
        state(signals, name, False)
        return
    if mapping and unit and unit.isprintable():
        mapping = (mapping if isinstance(mapping, dict) else {"column": mapping}) | {"unit": unit}
    if mapping and (unit or choice != _AS_IT_IS):
        state(signals, name, mapping)
