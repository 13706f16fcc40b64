"""Who may see what. What is not somebody's own is "not found", so no id gives anything away."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404

from diag.portal.models import Job, Plant, User

View = Callable[..., HttpResponseBase]


class Request(HttpRequest):
    """That of somebody who has logged in."""

    user: User


def services(user: User, plant: Plant) -> bool:
    return user.firm_id is not None and user.firm_id == plant.firm_id


def owns(user: User, plant: Plant) -> bool:
    return plant.owners.filter(pk=user.pk).exists()


def services_or_owns(user: User, plant: Plant) -> bool:
    return services(user, plant) or owns(user, plant)


def of_plant(may: Callable[[User, Plant], bool]) -> Callable[[View], View]:
    """The view is given the plant in place of its id."""

    def decorate(view: View) -> View:
        @wraps(view)
        def checked(request: Request, plant: int, **more: Any) -> HttpResponseBase:
            found = get_object_or_404(Plant.objects.defer("comparable"), pk=plant)
            if not may(request.user, found):
                raise Http404
            return view(request, found, **more)

        return checked

    return decorate


def of_job(view: View) -> View:
    @wraps(view)
    def checked(request: Request, job: int) -> HttpResponseBase:
        return view(request, own_job(request.user, job))

    return checked


def own_job(user: User, number: int) -> Job:
    """It must still be theirs: people change firms, and so do plants."""
    job = get_object_or_404(Job.objects.select_related("plant"), pk=number)
    if job.kind in Job.SHARED:
        may = job.plant is not None and services_or_owns(user, job.plant)
    elif job.kind == Job.DEFAULTS:
        may = user.is_administrator
    elif job.firm_id:
        is_still_served = job.plant is None or services(user, job.plant)
        may = job.user_id == user.pk and job.firm_id == user.firm_id and is_still_served
    else:
        may = job.user_id == user.pk and job.plant is not None and owns(user, job.plant)
    if not may:
        raise Http404
    return job


def _for_role(has_role: Callable[[User], object]) -> Callable[[View], View]:
    def decorate(view: View) -> View:
        @wraps(view)
        def checked(request: Request, **more: Any) -> HttpResponseBase:
            if not has_role(request.user):
                raise PermissionDenied
            return view(request, **more)

        return checked

    return decorate


for_partners = _for_role(lambda user: user.firm_id)
for_administrators = _for_role(lambda user: user.is_administrator)
