"""The pages about many plants."""

from __future__ import annotations

from collections import defaultdict
from datetime import timedelta
from typing import Any

from django.core.paginator import Paginator
from django.db.models import Count, Min, Q, QuerySet
from django.http import HttpResponse, QueryDict
from django.shortcuts import redirect
from django.utils import timezone
from django.views.decorators.http import require_safe

from diag.compiler.ir.program import SEVERITIES
from diag.fleet.comparison import FEWEST_OTHERS, MOST_MONTHS
from diag.portal.models import Finding, Plant
from diag.portal.texts import Record
from diag.portal.web.access import Request, for_partners
from diag.portal.web.render import page

_ON_A_PAGE = 25
_MOST_WORDS = 8
_LISTED = ("id", "name", "postcode", "town", "commission_number", "state", "is_silent")
_TOLD = ("newest_reading", "is_confirmed", "lacking", "worse", "errors")


@require_safe
def home(request: Request) -> HttpResponse:
    user = request.user
    if user.firm_id:
        return redirect("plants")
    own = list(user.own_plants.order_by("name", "id"))
    if len(own) == 1 and not user.is_administrator:
        return redirect("plant", own[0].pk)
    if user.is_administrator and not own:
        return redirect("people")
    return page(request, "own_plants.html", own=own)


@for_partners
@require_safe
def plants(request: Request) -> HttpResponse:
    firm = request.user.firm_id
    everything = Plant.objects.filter(firm=firm)
    counts = dict(everything.values_list("state").annotate(Count("id")))
    chosen = _filtered(everything, request.GET).order_by("-urgency", "name", "id")
    shown = Paginator(chosen.values(*_LISTED, *_TOLD), _ON_A_PAGE).get_page(request.GET.get("page"))
    return page(
        request,
        "firm/plants.html",
        shown=shown,
        findings=_current_findings([row["id"] for row in shown]),
        counts=counts,
        common=_common_findings(firm),
        own=list(request.user.own_plants.exclude(firm=firm).values("id", "name")),
    )


def _filtered(found: QuerySet[Plant], asked: QueryDict) -> QuerySet[Plant]:
    for word in asked.get("q", "").casefold().split()[:_MOST_WORDS]:
        found = found.filter(search_text__contains=word[:200])
    if state := asked.get("state"):
        found = found.filter(state=state)
    if name := asked.get("finding"):
        found = found.filter(pk__in=_open_findings().filter(name=name).values("plant"))
    today = timezone.localdate()
    ages = {
        "fresh": Q(newest_reading__gte=today - timedelta(2)),
        "week": Q(newest_reading__lt=today - timedelta(7)),
        "month": Q(newest_reading__lt=today - timedelta(30)),
        "none": Q(newest_reading=None),
    }
    return found.filter(ages.get(asked.get("reading", ""), Q()))


def _open_findings() -> QuerySet[Finding]:
    return Finding.objects.filter(is_current=True).exclude(state=Finding.DISMISSED)


def _current_findings(numbers: list[int]) -> dict[int, list[Any]]:
    by_plant = defaultdict(list)
    rows = _open_findings().filter(plant__in=numbers).order_by("rank")
    for row in rows.values("plant", "title", "severity", "course_text", "state"):
        by_plant[row["plant"]].append(row)
    for each in by_plant.values():
        each.sort(key=lambda row: -SEVERITIES.index(row["severity"]))
    return by_plant


def _common_findings(firm: int | None) -> list[Record]:
    by_name = _open_findings().filter(plant__firm=firm).values_list("name")
    rows = list(by_name.annotate(Count("id"), Min("id")))
    titles = dict(
        Finding.objects.filter(pk__in=[row[2] for row in rows]).values_list("id", "title")
    )
    return [
        {"name": name, "count": count, "title": titles[example]}
        for name, count, example in sorted(rows, key=lambda row: (-row[1], row[0]))
        if example in titles
    ]


@for_partners
@require_safe
def comparison(request: Request) -> HttpResponse:
    """One figure at a time, with the plants that stand out first."""
    figures: dict[str, Record] = {}
    rows: dict[str, list[Record]] = defaultdict(list)
    served = Plant.objects.filter(firm=request.user.firm_id)
    for number, name, compared in served.values_list("id", "name", "comparisons"):
        for each in compared:
            figures.setdefault(each["name"], each)
            rows[each["name"]].append(each | {"plant": number, "plant_name": name})
    chosen = request.GET.get("figure", "")
    chosen = chosen if chosen in figures else next(iter(figures), "")
    order = sorted(rows[chosen], key=_standing_out)
    return page(
        request,
        "firm/comparison.html",
        figures=figures,
        chosen=chosen,
        shown=Paginator(order, _ON_A_PAGE).get_page(request.GET.get("page")),
        fewest_others=FEWEST_OTHERS,
        most_months=MOST_MONTHS,
    )


def _standing_out(row: Record) -> tuple[bool, bool, float]:
    """By the distance from the like plants, since for starts it is more that is worse."""
    return row["rating"] != "worse", row["rating"] == "usual", -abs(row["value"] - row["median"])
