"""Hands waiting jobs to processes, and settles them when they end. Only this touches their rows."""

from __future__ import annotations

import logging
import math
import shutil
import threading
import time
from collections import Counter
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from django.conf import settings
from django.db import close_old_connections
from django.db.models import F
from django.db.models.functions import Coalesce

from diag.dsl.errors import Diagnostic
from diag.dsl.messages import Message
from diag.portal.care.data import data_folder
from diag.portal.care.queue import LAST
from diag.portal.folder import WORK, new_name
from diag.portal.jobs.capped import Caps, Ending
from diag.portal.jobs.lay_out import Taken, lay_out, take
from diag.portal.jobs.settle import settle
from diag.portal.models import Job
from diag.portal.texts import Record, kept_errors
from diag.portal.work.order import OUTCOME, PROGRESS, read_record

MOST_ATTEMPTS = 3
"""A job that was under way at so many deaths of the portal may be their cause."""
_SECONDS_BETWEEN_LOOKS = 0.1
_SECONDS_AFTER_AN_ERROR = 5
_SECONDS_OF_REST = 1
_CANDIDATES = 200

_log = logging.getLogger(__name__)


class Runner(Protocol):
    def make_ready(self) -> None: ...
    def run(self, folder: Path, caps: Caps) -> Ending: ...
    def stop(self) -> None: ...


@dataclass
class _Running:
    job: Job
    firm: int | None
    taken: Taken
    folder: Path
    future: Future[Ending]


class Dispatcher:
    def __init__(self, runner: Runner, slots: int) -> None:
        self._runner, self._threads = runner, ThreadPoolExecutor(slots)
        # A slot keeps its path, since compiled rules are cached by theirs.
        self._free = [data_folder().path(WORK, new_name()) for _ in range(slots)]
        self._running: list[_Running] = []
        self._unfinished = Job.objects.filter(state__in=Job.UNFINISHED)
        self._may_have_lost_jobs = True

    def run_until(self, stopping: threading.Event) -> None:
        last_busy = -math.inf
        while not stopping.is_set():
            try:
                if self.step():
                    last_busy = time.monotonic()
                    continue
                # Loading takes a core, so it waits for a pause that is more than a click long.
                if time.monotonic() - last_busy > _SECONDS_OF_REST:
                    self._runner.make_ready()
                stopping.wait(_SECONDS_BETWEEN_LOOKS)
            except Exception:  # The database may be away for a while.
                _log.exception("The jobs cannot go on for now.")
                self._may_have_lost_jobs = True
                close_old_connections()
                stopping.wait(_SECONDS_AFTER_AN_ERROR)
        self._runner.stop()
        self._threads.shutdown()
        broken_off = Job.objects.filter(pk__in=[each.job.pk for each in self._running])
        broken_off.update(state=Job.WAITING, attempts=F("attempts") - 1)

    def step(self) -> bool:
        """Says whether a job is running, or has just been."""
        if not self._running and not self._unfinished.exists():
            return False  # The usual case, which must cost the pages as little as it can.
        if self._may_have_lost_jobs:
            self._take_up_lost_jobs()
        while self._free and (chosen := self._next()):
            self._start(*chosen)
        if not self._running:
            return False
        wait([each.future for each in self._running], _SECONDS_BETWEEN_LOOKS, FIRST_COMPLETED)
        for each in list(self._running):
            if each.future.done():
                self._finish(each)
            else:
                _show_progress(each)
        return True

    def _take_up_lost_jobs(self) -> None:
        """Those that were running when the portal was killed, or the database was away."""
        mine = [each.job.pk for each in self._running]
        lost = Job.objects.filter(state=Job.RUNNING).exclude(pk__in=mine)
        lost.update(state=Job.WAITING, step="", percent=0)
        self._may_have_lost_jobs = False

    def _next(self) -> tuple[Job, int | None] | None:
        """With the firm that it is for.

        By priority; but a firm with fewer jobs running goes first, so none holds up another.
        """
        busy = [each.job.plant_id for each in self._running if each.job.kind in Job.CHANGING]
        waiting = Job.objects.filter(state=Job.WAITING)
        waiting = waiting.exclude(kind__in=Job.CHANGING, plant__in=busy).order_by("priority", "id")
        if self._running:  # Comparing is for when all else is done, since each update outdates it.
            waiting = waiting.exclude(priority=LAST)
        rows = waiting.values_list("id", Coalesce("plant__firm", "firm"))
        if not (candidates := list(rows[:_CANDIDATES])):
            return None
        load = Counter(each.firm for each in self._running)
        number, firm = min(candidates, key=lambda row: load[row[1]])
        Job.objects.filter(pk=number).update(state=Job.RUNNING, attempts=F("attempts") + 1)
        job = Job.objects.select_related("plant__firm", "firm").filter(pk=number).first()
        return (job, firm) if job else None

    def _start(self, job: Job, firm: int | None) -> None:
        folder = self._free[-1]
        try:
            taken = take(job)
            if job.attempts > MOST_ATTEMPTS:
                settle(job, taken, _broken_off("ended"), folder)
                return
            lay_out(job, taken, folder)
        except Exception as error:
            _log.exception("Job %s cannot be laid out.", job.pk)
            _settle_as_servers_fault(job, error, folder)
            return
        caps = Caps(settings.PORTAL_JOB_SECONDS, settings.PORTAL_JOB_BYTES)
        future = self._threads.submit(self._runner.run, folder, caps)
        self._running.append(_Running(job, firm, taken, self._free.pop(), future))

    def _finish(self, done: _Running) -> None:
        self._running.remove(done)
        try:
            ending = done.future.result()
            outcome = read_record(done.folder / OUTCOME) if ending == "ended" else None
            if outcome is None:
                outcome = _broken_off(ending)
            settle(done.job, done.taken, outcome, done.folder)
        except Exception as error:
            _log.exception("Job %s cannot be settled.", done.job.pk)
            _settle_as_servers_fault(done.job, error, done.folder)
        finally:
            shutil.rmtree(done.folder, ignore_errors=True)
            self._free.append(done.folder)


def _show_progress(running: _Running) -> None:
    job, told = running.job, read_record(running.folder / PROGRESS)
    if told and (told["step"], told["percent"]) != (job.step, job.percent):
        job.step, job.percent = told["step"], told["percent"]
        Job.objects.filter(pk=job.pk).update(**told)


def _failure(message: Message) -> Record:
    return {"errors": kept_errors([Diagnostic(message)])}


def _broken_off(ending: Ending) -> Record:
    return _failure(_why_ended(ending)) | {"was_ended": True}


def _settle_as_servers_fault(job: Job, error: Exception, folder: Path) -> None:
    """No upload or version of the plant file is blamed for it."""
    cause = getattr(error, "strerror", None) or type(error).__name__
    message = Message("job_not_run", "The server could not do this: {cause}.", cause=cause)
    job.outcome = {}
    settle(job, Taken(firm=job.plant.firm_id if job.plant else None), _failure(message), folder)


def _why_ended(ending: Ending) -> Message:
    if ending == "time":
        return Message(
            "job_too_long",
            "This took longer than the limit of {seconds:,} s, and was stopped.",
            seconds=settings.PORTAL_JOB_SECONDS,
        )
    if ending == "memory":
        return Message(
            "job_too_large",
            "This needed more memory than the limit of {limit:,} MB, and was stopped.",
            limit=settings.PORTAL_JOB_BYTES // 10**6,
        )
    return Message("job_died", "The process that worked on this died, perhaps for lack of memory.")
