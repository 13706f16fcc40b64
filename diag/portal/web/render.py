"""Renders a page in the reader's language. Everything is escaped unless a job made it as markup."""

from __future__ import annotations

from datetime import date, datetime
from functools import cache
from typing import Any
from urllib.parse import urlencode

from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, QueryDict
from django.middleware.csrf import get_token
from django.urls import reverse
from django.utils import timezone, translation
from jinja2 import Environment
from markupsafe import Markup

from diag.dsl.errors import InputError
from diag.fleet.index import BADGES
from diag.output.html.page import templates_of
from diag.output.model import vocabulary
from diag.output.model.quantities import Quantities
from diag.portal.models import Job, Plant
from diag.portal.web import words
from diag.portal.web.access import Request, owns, services
from diag.portal.work.order import LINK
from diag.runtime.time.clock import Clock


def reader() -> Quantities:
    """The `say` of the request at hand."""
    return _quantities("de" if translation.get_language() == "de" else "en")


@cache
def _quantities(language: str) -> Quantities:
    return Quantities(language, Clock.unknown())


def url(name: str, *arguments: object) -> str:
    return reverse(name, args=arguments)


@cache
def _templates() -> Environment:
    templates = templates_of("diag.portal.web")
    templates.auto_reload = False
    templates.globals.update(
        url=url,
        words=words,
        vocabulary=vocabulary,
        badges=BADGES | words.STATES,
        languages=settings.LANGUAGES,
        base="",
    )
    return templates


def page(request: HttpRequest, template: str, status: int = 200, **values: Any) -> HttpResponse:
    say, user = reader(), getattr(request, "user", None)

    def when(moment: datetime) -> str:
        return say.translator.moment(timezone.localtime(moment))

    def with_query(**changes: object) -> str:
        return "?" + urlencode(request.GET.dict() | changes)

    def any_day(value: object) -> str:
        """An end of a range of dates, as a plant file may give it."""
        return say.day(value) if type(value) is date else str(value or "…")

    common = {
        "with_query": with_query,
        "any_day": any_day,
        "say": say,
        "when": when,
        "iso_day": lambda day: say.day(date.fromisoformat(day)),
        "request": request,
        "user": user if user and user.is_authenticated else None,
        "csrf_token": get_token(request),
        "notices": list(messages.get_messages(request)),
        "upload_limit": settings.PORTAL_UPLOAD_BYTES,
    }
    text = _templates().get_template(template).render(common | values)
    return HttpResponse(text.encode(errors="replace"), status=status)


def plant_page(request: Request, plant: Plant, template: str, **values: Any) -> HttpResponse:
    is_partner = services(request.user, plant)

    def markup(html: str) -> Markup:
        return Markup(html.replace(LINK, f"/plants/{plant.pk}/"))

    return page(
        request,
        f"plant/{template}",
        plant=plant,
        is_partner=is_partner,
        is_owner=not is_partner or owns(request.user, plant),
        markup=markup,
        **values,
    )


def job_under_way(plant: int) -> Job | None:
    unfinished = Job.objects.filter(plant=plant, kind__in=Job.CHANGING, state__in=Job.UNFINISHED)
    return unfinished.order_by("id").first()


def told(error: InputError) -> str:
    return "\n\n".join(each.render(reader()) for each in error.diagnostics)


def tell(request: HttpRequest, text: str, **values: object) -> None:
    messages.success(request, reader()(text, **values))


def complain(request: HttpRequest, error: InputError) -> None:
    messages.error(request, told(error))


def posted(request: HttpRequest) -> QueryDict | None:
    return request.POST if request.method == "POST" else None


def number_in(fields: QueryDict, key: str) -> int:
    """0, which no record has as its id, where there is none."""
    text = fields.get(key, "")
    return int(text) if text.isdecimal() and len(text) < 19 else 0
