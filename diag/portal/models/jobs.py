"""What is still to be done: jobs and mails. Both are records, so that a restart loses neither."""

from __future__ import annotations

from django.db import models
from django.utils import timezone

from diag.portal.models.people import Firm, User
from diag.portal.models.plants import Plant


class Job(models.Model):
    WAITING, RUNNING, DONE, FAILED = "waiting", "running", "done", "failed"
    UNFINISHED = (WAITING, RUNNING)

    # The kinds. `work/perform.py` has a function for each.
    SURVEY, UPDATE, DAYS = "survey", "update", "days"
    REPORT, EXPORT, EXPLAIN = "report", "export", "explain"
    RULES, COMPARE, DEFAULTS = "rules", "compare", "defaults"
    CHANGING = (SURVEY, UPDATE)
    """These try what is new of a plant and change its records, so only one runs at a time."""
    SHARED = (*CHANGING, DAYS)
    """These are done for a plant's pages, and not for the one person who asked."""

    kind = models.CharField(max_length=20)
    plant = models.ForeignKey(Plant, models.CASCADE, null=True, related_name="jobs")
    firm = models.ForeignKey(Firm, models.CASCADE, null=True, related_name="jobs")
    """Set where the job is the firm's own, so that an owner or a later firm may not see it."""
    user = models.ForeignKey(User, models.SET_NULL, null=True, related_name="jobs")
    request = models.JSONField(default=dict)
    priority = models.PositiveSmallIntegerField(default=0)
    """The lowest goes first."""
    state = models.CharField(max_length=10, default=WAITING)
    attempts = models.PositiveSmallIntegerField(default=0)
    step = models.CharField(max_length=20, blank=True)
    percent = models.PositiveSmallIntegerField(default=0)
    outcome = models.JSONField(default=dict)
    errors = models.JSONField(default=list)
    output = models.CharField(max_length=40, blank=True)
    """The file that it made, as an entry of the data folder."""
    created = models.DateTimeField(default=timezone.now)

    class Meta:
        indexes = (models.Index(fields=("state", "priority", "id")),)

    @property
    def is_finished(self) -> bool:
        return self.state not in self.UNFINISHED


class Mail(models.Model):
    """It is deleted once a server has taken it."""

    to = models.EmailField()
    subject = models.CharField(max_length=300)
    body = models.TextField()
    attempts = models.PositiveIntegerField(default=0)
    due = models.DateTimeField(default=timezone.now)
    failure = models.CharField(max_length=300, blank=True)
