"""What is done by the clock or at the start, and not on anybody's request."""

from __future__ import annotations

import logging
import threading
import time
from datetime import timedelta

from django.contrib.sessions.models import Session
from django.db import close_old_connections, transaction
from django.db.models import Min
from django.utils import timezone

from diag.fleet.fingerprint import release
from diag.portal.care import throttle
from diag.portal.care.data import data_folder
from diag.portal.care.findings import rank_plant
from diag.portal.care.mail import send_due_mail, tell_of_silence
from diag.portal.care.queue import IN_BULK, bring_up_to_date
from diag.portal.folder import INCOMING, OUTPUTS, RESULTS, WORK
from diag.portal.models import Attempt, Invitation, Job, Plant

JOBS_KEPT = timedelta(days=7)
_UNFINISHED_UPLOADS_KEPT = timedelta(hours=1)
_SECONDS_BETWEEN_MAILS = 1
_SECONDS_BETWEEN_ROUNDS = 600

_log = logging.getLogger(__name__)


def at_start() -> None:
    """A new release may judge otherwise, and a restored folder has no results."""
    folder = data_folder()
    for left in folder.path(WORK).iterdir():
        folder.remove(WORK, left.name)
    with transaction.atomic():
        for plant in Plant.objects.filter(is_confirmed=True).only(
            "result", "release", "is_confirmed"
        ):
            is_lost = plant.result and not folder.path(RESULTS, plant.result).is_dir()
            if is_lost or plant.release != release():
                bring_up_to_date(plant, IN_BULK)


def run_until(stopping: threading.Event) -> None:
    next_round = 0.0
    while not stopping.is_set():
        try:
            if time.monotonic() >= next_round:
                next_round = time.monotonic() + _SECONDS_BETWEEN_ROUNDS
                notice_silence()
                tidy_up()
            send_due_mail()
        except Exception:
            _log.exception("The chores cannot go on for now.")
            close_old_connections()
        stopping.wait(_SECONDS_BETWEEN_MAILS)


def notice_silence() -> None:
    """Only a plant with a token is expected to send its logs. A card comes when somebody goes."""
    watched = Plant.objects.filter(is_silent=False).exclude(firm=None)
    for number, since in watched.annotate(since=Min("tokens__created")).values_list("id", "since"):
        if since is None:
            continue
        with transaction.atomic():
            plant = Plant.objects.select_for_update().filter(pk=number).first()
            if plant and plant.firm and not plant.jobs.filter(state__in=Job.UNFINISHED).exists():
                quiet = timezone.now() - max(since, plant.last_news or since)
                if quiet > timedelta(plant.firm.silent_after_days):
                    plant.is_silent = True
                    plant.save(update_fields=("is_silent",))
                    rank_plant(plant)
                    tell_of_silence(plant)


def tidy_up() -> None:
    folder, now = data_folder(), timezone.now()
    old = Job.objects.filter(created__lt=now - JOBS_KEPT).exclude(state__in=Job.UNFINISHED)
    old = old.exclude(kind=Job.SURVEY, plant__is_confirmed=False).exclude(kind=Job.DEFAULTS)
    for output in old.exclude(output="").values_list("output", flat=True):
        folder.remove(OUTPUTS, output)
    old.delete()
    Attempt.objects.filter(created__lt=now - throttle.WINDOW).delete()
    Invitation.objects.filter(expires__lt=now).delete()
    Session.objects.filter(expire_date__lt=now).delete()
    for left in folder.path(INCOMING).iterdir():
        if left.stat().st_mtime < (now - _UNFINISHED_UPLOADS_KEPT).timestamp():
            folder.remove(INCOMING, left.name)
