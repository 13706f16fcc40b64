"""Ordering reports and explanations, waiting for them, and fetching them."""

from __future__ import annotations

from django.http import FileResponse, Http404, HttpResponse, HttpResponseBase, JsonResponse
from django.shortcuts import redirect
from django.utils.text import slugify
from django.views.decorators.http import require_POST, require_safe

from diag.dsl.errors import InputError
from diag.i18n.catalogue import LANGUAGES
from diag.portal.care.data import data_folder
from diag.portal.care.pages import piece
from diag.portal.care.queue import queue_output
from diag.portal.folder import OUTPUTS
from diag.portal.models import Job, Plant
from diag.portal.texts import Record
from diag.portal.web import words
from diag.portal.web.access import Request, of_job, of_plant, services, services_or_owns
from diag.portal.web.render import plant_page, reader, url
from diag.portal.web.views.errors import refusal


@of_plant(services_or_owns)
def reports(request: Request, plant: Plant) -> HttpResponse:
    summary = piece(plant, reader().language, "overview")
    years = sorted({month[:4] for month in summary["months"]}, reverse=True) if summary else []
    formats = list(words.OUTPUTS) if services(request.user, plant) else ["pdf"]
    if request.method != "POST":
        return plant_page(request, plant, "reports.html", years=years, formats=formats)
    kind, year, language = (request.POST.get(key, "") for key in ("format", "year", "language"))
    if not summary or kind not in formats or year not in ("", *years) or language not in LANGUAGES:
        return refusal(request, None)
    wish = {"format": kind, "year": "" if kind == "zip" else year, "language": language}
    return _ordered(request, plant, Job.EXPORT if kind == "zip" else Job.REPORT, wish)


@of_plant(services)
@require_POST
def explain(request: Request, plant: Plant) -> HttpResponse:
    fault, day = request.POST.get("fault", ""), request.POST.get("day") or None
    is_known = fault in plant.findings.exclude(kind="message").values_list("name", flat=True)
    if not is_known or (day and day not in (piece(plant, "en", "days") or ())):
        return refusal(request, None)
    return _ordered(request, plant, Job.EXPLAIN, {"fault": fault, "day": day})


def _ordered(request: Request, plant: Plant, kind: str, wish: Record) -> HttpResponse:
    try:
        return redirect("job", queue_output(request.user, plant, kind, wish).pk)
    except InputError as error:
        return refusal(request, error)


@of_job
@require_safe
def job_page(request: Request, job: Job) -> HttpResponse:
    if job.kind == Job.RULES:
        return redirect(f"{url('editor')}?job={job.pk}")
    if job.plant is None:
        return redirect("defaults")
    if job.kind in Job.SHARED:
        return redirect("plant", job.plant.pk)
    return plant_page(request, job.plant, "job.html", job=job)


@of_job
@require_safe
def job_state(request: Request, job: Job) -> HttpResponse:
    step = job.step or ("started" if job.state == Job.RUNNING else "")
    state = {
        "finished": job.is_finished,
        "percent": job.percent,
        "step": reader()(words.STEPS[step]),
    }
    return JsonResponse(state)


@of_job
@require_safe
def job_file(request: Request, job: Job) -> HttpResponseBase:
    path = data_folder().path(OUTPUTS, job.output)
    if not (job.plant and path.is_file()):
        raise Http404
    parts = (slugify(job.plant.name, allow_unicode=True)[:60] or "plant", job.request["year"])
    name = f"{'-'.join(filter(None, parts))}.{job.request['format']}"
    return FileResponse(path.open("rb"), as_attachment=True, filename=name)
