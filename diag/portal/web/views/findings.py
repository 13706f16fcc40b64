"""One finding: its evidence, and what the firm did about it."""

from __future__ import annotations

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone

from diag.portal.care.findings import RepairVerdict, note, repair_verdict
from diag.portal.care.pages import piece
from diag.portal.models import Finding, Plant
from diag.portal.web.access import Request, of_plant, services
from diag.portal.web.forms.plants import NoteForm
from diag.portal.web.render import plant_page, posted, reader


def verdict_on_repair(found: Finding) -> RepairVerdict | None:
    return repair_verdict(found, reader().day(found.last_day) if found.last_day else "")


@of_plant(services)
def finding(request: Request, plant: Plant, kind: str, name: str) -> HttpResponse:
    found = get_object_or_404(plant.findings, kind=kind, name=name)
    form, language = (
        NoteForm(posted(request), initial={"day": timezone.localdate()}),
        reader().language,
    )
    if form.is_valid():
        state, text, day = (form.cleaned_data[key] for key in ("state", "text", "day"))
        note(found, state, text, day if state == Finding.REPAIRED else None, request.user)
        return redirect("finding", plant.pk, kind, name)
    return plant_page(
        request,
        plant,
        "finding.html",
        finding=found,
        card=piece(plant, language, f"{kind}/{name}"),
        summary=piece(plant, language, "overview"),
        repair=verdict_on_repair(found),
        notes=found.notes.select_related("author").order_by("-id"),
        form=form,
    )
