"""A plant's plant file as text, and its earlier versions."""

from __future__ import annotations

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.http import content_disposition_header

from diag.dsl.errors import InputError
from diag.portal.care.plant_files import latest_revision, revise
from diag.portal.confine import PLANT_FILE
from diag.portal.models import Plant
from diag.portal.texts import kept_errors
from diag.portal.web.access import Request, of_plant, services
from diag.portal.web.forms.plants import PlantFileForm
from diag.portal.web.render import plant_page
from diag.portal.web.typed_files import text_of
from diag.portal.web.views.errors import refusal

_VERSIONS_SHOWN = 50


@of_plant(services)
def plant_file(request: Request, plant: Plant) -> HttpResponse:
    latest, errors = latest_revision(plant), []
    text = latest.text if latest else ""
    if request.method == "POST":
        form, file = PlantFileForm(request.POST), request.FILES.get("file")
        if not form.is_valid() or not (file or "text" in request.POST):
            return refusal(request, None)
        try:
            text = text_of(file) if file else form.cleaned_data["text"]
            revise(plant, text, "file", request.user)
            return redirect("plant", plant.pk)
        except InputError as error:
            errors = kept_errors(error.diagnostics)
    versions = plant.revisions.select_related("author").defer("text").order_by("-id")
    return plant_page(
        request,
        plant,
        "plant_file.html",
        text=text,
        latest=latest,
        errors=errors,
        versions=versions[:_VERSIONS_SHOWN],
    )


@of_plant(services)
def revision(request: Request, plant: Plant, number: int) -> HttpResponse:
    """Downloads a version, or goes back to it."""
    found = get_object_or_404(plant.revisions, pk=number)
    if request.method == "POST":
        try:
            revise(plant, found.text, "restored", request.user)
        except InputError as error:
            return refusal(request, error)
        return redirect("plant", plant.pk)
    headers = {"Content-Disposition": content_disposition_header(True, PLANT_FILE)}
    return HttpResponse(found.text, content_type="application/toml", headers=headers)
