"""Params: a plant's own, each set from a date on, and the defaults for all plants."""

from __future__ import annotations

from datetime import date

from django.http import HttpResponse
from django.shortcuts import redirect

from diag.dsl.errors import InputError
from diag.fleet.fingerprint import release
from diag.portal.care.pages import piece
from diag.portal.care.plant_files import changing, latest_revision
from diag.portal.care.queue import queue_for
from diag.portal.models import Default, Job, Plant
from diag.portal.plant_text import PlantText, Table, change_from, state, stated, tables_under
from diag.portal.texts import Record
from diag.portal.web.access import Request, for_administrators, of_plant, services
from diag.portal.web.forms.params import ParamsForm
from diag.portal.web.render import number_in, page, plant_page, posted, reader
from diag.portal.web.views.errors import refusal


@of_plant(services)
def params(request: Request, plant: Plant) -> HttpResponse:
    known = piece(plant, reader().language, "params")
    if known is None:
        return redirect("plant_file", plant.pk)
    try:
        start = date.fromisoformat(x) if (x := request.GET.get("from")) else None
    except ValueError:
        return refusal(request, None)
    # Only what differs from the version that was shown is a change, so a colleague's stays.
    shown = plant.revisions.filter(pk=number_in(request.POST, "based_on")).first()
    revision = shown or latest_revision(plant)
    content = PlantText(revision.text if revision else "").content
    form = ParamsForm(posted(request), known, *_values(content, known, start))
    if form.is_valid():
        with changing(plant, "params", request.user) as content:
            table = (change_from(content, start) if start else content).setdefault("params", {})
            for name, value in form.changes.items():
                state(table, name, value)
        return redirect("plant", plant.pk)
    dates = {day for each in tables_under(content, "changes") if (day := _whole_day(each))}
    return plant_page(
        request,
        plant,
        "params.html",
        form=form,
        start=start,
        dates=sorted(dates | ({start} if start else set())),
        based_on=revision.pk if revision else 0,
    )


def _whole_day(change: Table) -> date | None:
    """A change at a time of day is left to the plant file."""
    try:
        return date.fromisoformat(str(change.get("from")))
    except ValueError:
        return None


def _values(content: Table, known: list[Record], start: date | None) -> tuple[Record, Record]:
    """Those stated from `start` on, and those that hold up to then."""

    def of(stretch: Table) -> Record:
        values = {x["name"]: stated(stretch.get("params", {}), x["name"]) for x in known}
        return {name: value for name, value in values.items() if value is not None}

    inherited: Record = dict(Default.objects.values_list("name", "value"))
    if start is None:
        return of(content), inherited
    inherited |= of(content)
    for change in sorted(tables_under(content, "changes"), key=lambda x: str(x.get("from"))):
        inherited |= of(change) if str(change.get("from")) < str(start) else {}
    return of(change_from(dict(content), start)), inherited


@for_administrators
def defaults(request: Request) -> HttpResponse:
    """A job lists the shipped params, once for each release, and another checks each change."""
    jobs = Job.objects.filter(kind=Job.DEFAULTS, request__release=release()).order_by("-id")
    listing, latest = jobs.filter(state=Job.DONE).first(), jobs.first()
    values: Record = dict(Default.objects.values_list("name", "value"))
    form = None
    if listing:
        form = ParamsForm(posted(request), listing.outcome["params"][reader().language], values, {})
    try:
        if form and form.is_valid():
            changed = {n: x for n, x in (values | form.changes).items() if x is not None}
            texts = {
                n: ("on" if x else "off") if isinstance(x, bool) else x for n, x in changed.items()
            }
            known = {name: text for name, text in texts.items() if name in form.params}
            queue_for(request.user, Job.DEFAULTS, {"release": release(), "values": known})
            return redirect("defaults")
        if latest is None or (listing is None and request.method == "POST"):
            latest = queue_for(request.user, Job.DEFAULTS, {"release": release(), "values": None})
    except InputError as error:
        return refusal(request, error)
    return page(request, "admin/defaults.html", form=form, job=latest)
