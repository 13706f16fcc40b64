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

from diag.dsl.errors import Diagnostic
from diag.dsl.messages import Message
from diag.portal.care.data import data_folder
from diag.portal.care.queue import LAST
from diag.portal.folder import WORK, new_name
from diag.portal.jobs.capped import Caps, Ending
from diag.portal.jobs.lay_out import Taken, lay_out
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
_CHANGING = ("update", "survey")

_log = logging.getLogger(__name__)


class Runner(Protocol):
    def make_ready(self) -> None: ...
    def run(self, folder: Path, caps: Caps) -> Ending: ...
    def stop(self) -> None: ...


@dataclass
class _Running:
    job: Job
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
        self._take_up_lost_jobs()
        while self._free and (job := self._next()):
            self._start(job)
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
        for job in Job.objects.filter(state=Job.RUNNING).exclude(pk__in=mine):
            Job.objects.filter(pk=job.pk).update(state=Job.WAITING, step="", percent=0)

    def _next(self) -> Job | None:
        """By priority; but a firm with fewer jobs running goes first, so none holds up another."""
        running = [each.job for each in self._running]
        busy = [job.plant_id for job in running if job.kind in _CHANGING]
        load = Counter(map(_firm_of, running))
        waiting = Job.objects.filter(state=Job.WAITING).exclude(kind__in=_CHANGING, plant__in=busy)
        if running:  # Comparing is for when all else is done, since each update outdates it.
            waiting = waiting.exclude(priority=LAST)
        rows = waiting.order_by("priority", "id").values_list(
            "id", "priority", "plant__firm", "firm"
        )
        if not (candidates := list(rows[:_CANDIDATES])):
            return None
        number = min(candidates, key=lambda row: (load[row[2] or row[3]], row[1], row[0]))[0]
        Job.objects.filter(pk=number).update(state=Job.RUNNING, attempts=F("attempts") + 1)
        return Job.objects.select_related("plant__firm", "firm").filter(pk=number).first()

    def _start(self, job: Job) -> None:
        folder, taken = self._free[-1], Taken(firm=job.plant.firm_id if job.plant else None)
        try:
            taken = lay_out(job, folder)
        except Exception as error:
            _log.exception("Job %s cannot be laid out.", job.pk)
            settle(job, taken, _failure(_server_failed(error)), folder)
            return
        if job.attempts > MOST_ATTEMPTS:
            settle(job, taken, _failure(_why_ended("ended")) | {"was_ended": True}, folder)
            return
        caps = Caps(settings.PORTAL_JOB_SECONDS, settings.PORTAL_JOB_BYTES)
        future = self._threads.submit(self._runner.run, folder, caps)
        self._running.append(_Running(job, taken, self._free.pop(), future))

    def _finish(self, done: _Running) -> None:
        self._running.remove(done)
        try:
            ending = done.future.result()
            outcome = read_record(done.folder / OUTCOME) if ending == "ended" else None
            if outcome is None:
                outcome = _failure(_why_ended(ending)) | {"was_ended": True}
            settle(done.job, done.taken, outcome, done.folder)
        except Exception as error:
            _log.exception("Job %s cannot be settled.", done.job.pk)
            done.job.outcome = {}
            settle(
                done.job, Taken(firm=done.taken.firm), _failure(_server_failed(error)), done.folder
            )
        finally:
            shutil.rmtree(done.folder, ignore_errors=True)
            self._free.append(done.folder)


def _firm_of(job: Job) -> int | None:
    return (job.plant.firm_id if job.plant else None) or job.firm_id


def _show_progress(running: _Running) -> None:
    job, told = running.job, read_record(running.folder / PROGRESS)
    if told and (told["step"], told["percent"]) != (job.step, job.percent):
        job.step, job.percent = told["step"], told["percent"]
        Job.objects.filter(pk=job.pk).update(**told)


def _failure(message: Message) -> Record:
    return {"errors": kept_errors([Diagnostic(message)])}


def _server_failed(error: Exception) -> Message:
    cause = getattr(error, "strerror", None) or type(error).__name__
    return Message("job_not_run", "The server could not do this: {cause}.", cause=cause)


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
