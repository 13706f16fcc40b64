"""A plant's results: its overview, its details, and its years, months and days."""

from __future__ import annotations

from bisect import bisect_left

from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.views.decorators.http import require_safe

from diag.portal.care.pages import day_view, piece
from diag.portal.care.queue import queue_all_days
from diag.portal.models import Finding, Job, Plant
from diag.portal.models.plants import REFUSED
from diag.portal.web.access import Request, of_plant, services, services_or_owns
from diag.portal.web.render import job_under_way, plant_page, reader
from diag.portal.web.views.findings import verdict_on_repair

_DAY_LENGTH = len("2024-06-01")


def overview(request: Request, plant: int) -> HttpResponseBase:
    """The job is looked for first: if it ends in between, its result is shown all the same."""
    return _overview(request, plant, job=job_under_way(plant))


@of_plant(services_or_owns)
@require_safe
def _overview(request: Request, plant: Plant, job: Job | None) -> HttpResponse:
    if not plant.is_confirmed and services(request.user, plant):
        return redirect("signals", plant.pk)
    handled = plant.findings.exclude(state=Finding.OPEN, repaired_on=None).order_by("rank")
    revision = plant.revisions.values("state", "errors").order_by("-id").first()
    upload = (
        plant.uploads.filter(is_withdrawn=False)
        .values("state", "errors", "name")
        .order_by("-id")
        .first()
    )
    return plant_page(
        request,
        plant,
        "overview.html",
        job=job,
        summary=piece(plant, reader().language, "overview"),
        handled=[(each, verdict_on_repair(each)) for each in handled],
        refused_revision=revision if revision and revision["state"] == REFUSED else None,
        refused_upload=upload if upload and upload["state"] == REFUSED else None,
    )


@of_plant(services)
@require_safe
def details(request: Request, plant: Plant) -> HttpResponse:
    language = reader().language
    if (summary := piece(plant, language, "overview")) is None:
        return redirect("plant", plant.pk)
    html = piece(plant, language, "details")["html"]
    return plant_page(request, plant, "details.html", summary=summary, html=html)


@of_plant(services)
@require_safe
def calendar(request: Request, plant: Plant, period: str = "") -> HttpResponse:
    """`period` is a year, a month or a day; the latest year if it is empty."""
    language = reader().language
    if (summary := piece(plant, language, "overview")) is None:
        return redirect("plant", plant.pk)
    period = period or summary["months"][-1][:4]
    is_day = len(period) == _DAY_LENGTH
    if is_day:
        view, series = day_view(plant, language, period), piece(plant, language, "days")
        if view is None and period in series:
            job = queue_all_days(plant)
            if (view := day_view(plant, language, period, job)) is None and job.state != Job.DONE:
                return plant_page(request, plant, "job.html", job=job)
    else:
        view = piece(plant, language, f"period/{period}")
        series = sorted({month[: len(period)] for month in summary["months"]})
    if view is None:
        raise Http404
    at = bisect_left(series, period)
    return plant_page(
        request,
        plant,
        "day.html" if is_day else "period.html",
        summary=summary,
        period=period,
        view=view,
        before=series[max(at - 1, 0) : at],
        after=series[at + 1 : at + 2],
        advice=piece(plant, language, "advice") if is_day else {},
    )
