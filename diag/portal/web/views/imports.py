"""Uploads: for a new plant or a known one, what each added, and corrections of days and clocks."""

from __future__ import annotations

from django.core.paginator import Paginator
from django.db import transaction
from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect

from diag.dsl.errors import InputError
from diag.dsl.messages import phrase
from diag.portal.care.plant_files import changing, plant_text
from diag.portal.care.queue import bring_up_to_date
from diag.portal.care.uploads import add_upload
from diag.portal.models import Plant
from diag.portal.models.plants import REFUSED, WAITING
from diag.portal.plant_text import Table, tables_under
from diag.portal.web.access import Request, for_partners, of_plant, services, services_or_owns
from diag.portal.web.forms.plants import CorrectionForm
from diag.portal.web.render import job_under_way, page, plant_page, posted, tell, url
from diag.portal.web.views.errors import refusal

_CORRECTIONS = ("leave_out", "shift_clock")


@for_partners
def new_plant(request: Request) -> HttpResponse:
    if request.method == "POST":
        return _receive(request, Plant(firm_id=request.user.firm_id))
    return page(request, "firm/new_plant.html")


@of_plant(services_or_owns)
def imports(request: Request, plant: Plant) -> HttpResponse:
    if request.method == "POST":
        return _receive(request, plant)
    job, uploads = job_under_way(plant.pk), plant.uploads.defer("problems").order_by("-id")
    shown = Paginator(uploads, 50).get_page(request.GET.get("page"))
    return plant_page(request, plant, "imports.html", shown=shown, job=job)


def _receive(request: Request, plant: Plant) -> HttpResponse:
    """The page's script sends each file's path beside it, since a form gives only its name."""
    files, paths = request.FILES.getlist("files"), request.POST.getlist("paths")
    names = paths if len(paths) == len(files) else [file.name or "" for file in files]
    sent = [(name, file.chunks()) for name, file in zip(names, files, strict=True)]
    try:
        _, is_new = add_upload(plant, sent, request.user.name)
    except InputError as error:
        return refusal(request, error)
    if not is_new:
        tell(request, phrase("These very files were uploaded before, so nothing is added."))
    target = url("plant", plant.pk)
    is_script = request.headers.get("Accept") == "application/json"
    return JsonResponse({"next": target}) if is_script else redirect(target)


@of_plant(services)
def upload(request: Request, plant: Plant, number: int) -> HttpResponse:
    found = get_object_or_404(plant.uploads, pk=number)
    if request.method != "POST":
        shown = Paginator(found.problems, 200).get_page(request.GET.get("page"))
        return plant_page(request, plant, "upload.html", upload=found, shown=shown)
    action, same = request.POST.get("action"), plant.uploads.filter(pk=number)
    with transaction.atomic():
        if action == "retry":
            same.filter(state=REFUSED).update(state=WAITING, errors=[])
        elif action in ("withdraw", "restore"):
            same.update(is_withdrawn=action == "withdraw")
        bring_up_to_date(plant)
    return redirect("imports", plant.pk)


@of_plant(services)
def corrections(request: Request, plant: Plant) -> HttpResponse:
    if undone := request.POST.get("undo"):
        with changing(plant, "corrections", request.user) as content:
            for key in _CORRECTIONS:
                kept = [x for x in tables_under(content, key) if _identity(key, x) != undone]
                content[key] = kept
                if not kept:
                    del content[key]
        return redirect("corrections", plant.pk)
    form = CorrectionForm(posted(request))
    if form.is_valid():
        with changing(plant, "corrections", request.user) as content:
            content[form.key] = [*tables_under(content, form.key), form.table]
        return redirect("plant", plant.pk)
    content = plant_text(plant).content
    made = [(_identity(key, x), x) for key in _CORRECTIONS for x in tables_under(content, key)]
    return plant_page(request, plant, "corrections.html", form=form, made=made)


def _identity(key: str, correction: Table) -> str:
    """By its content, since its place may have changed while the page was open."""
    return " ".join([key, *(str(correction.get(each, "")) for each in ("from", "to", "by"))])
