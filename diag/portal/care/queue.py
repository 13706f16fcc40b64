"""Puts jobs in the queue."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import timedelta

from django.utils import timezone

from diag.dsl.errors import error_in
from diag.dsl.messages import Message
from diag.portal.models import Firm, Job, Plant, User
from diag.portal.texts import Record

SOMEBODY_WAITS, FROM_LOGGER, IN_BULK, LAST = range(4)
MOST_JOBS_OF_A_USER = 20
FAILURE_STANDS = timedelta(hours=1)


def bring_up_to_date(plant: Plant, priority: int = SOMEBODY_WAITS) -> Job:
    return queue_once(Job.UPDATE if plant.is_confirmed else Job.SURVEY, priority, plant=plant)


def update_all(plants: Iterable[Plant]) -> None:
    for plant in plants:
        if plant.is_confirmed:
            bring_up_to_date(plant, IN_BULK)


def queue_once(
    kind: str, priority: int, plant: Plant | None = None, firm: Firm | None = None
) -> Job:
    """For jobs that take their inputs when they start, so that one waiting is enough."""
    waiting = Job.objects.filter(kind=kind, plant=plant, firm=firm, state=Job.WAITING)
    # Writing to the row makes the dispatcher wait with it until this transaction has ended.
    if (job := waiting.first()) and waiting.update(priority=min(job.priority, priority)):
        return job
    return Job.objects.create(kind=kind, plant=plant, firm=firm, priority=priority)


def queue_for(
    user: User, kind: str, request: Record, plant: Plant | None = None, firm: Firm | None = None
) -> Job:
    if user.jobs.filter(state__in=Job.UNFINISHED).count() >= MOST_JOBS_OF_A_USER:
        message = Message(
            "too_many_jobs",
            "You have {count} jobs waiting. Try again when they are done.",
            count=MOST_JOBS_OF_A_USER,
        )
        raise error_in(None, message)
    return Job.objects.create(kind=kind, request=request, plant=plant, firm=firm, user=user)


def queue_all_days(plant: Plant) -> Job:
    """Once for each result, whoever asks. A failure stands a while, or its page would never end."""
    jobs = plant.jobs.filter(kind=Job.DAYS, request__result=plant.result)
    jobs = jobs.exclude(state=Job.FAILED, created__lt=timezone.now() - FAILURE_STANDS)
    return jobs.first() or plant.jobs.create(kind=Job.DAYS, request={"result": plant.result})


def queue_output(user: User, plant: Plant, kind: str, request: Record) -> Job:
    """What was made from the same result is given again."""
    request = request | {"result": plant.result}
    firm = user.firm if user.firm_id == plant.firm_id else None
    earlier = plant.jobs.filter(kind=kind, user=user, firm=firm).exclude(state=Job.FAILED)
    same = next((job for job in earlier if job.request == request), None)
    return same or queue_for(user, kind, request, plant, firm)
