"""What was found on a plant, and what its firm did about it."""

from __future__ import annotations

from django.db import models
from django.utils import timezone

from diag.portal.models.people import User
from diag.portal.models.plants import Plant


class Finding(models.Model):
    """A fault, a violated check or a controller's message. It outlives the runs that found it."""

    OPEN, ACKNOWLEDGED, REPAIRED, DISMISSED = "open", "acknowledged", "repaired", "dismissed"

    plant = models.ForeignKey(Plant, models.CASCADE, related_name="findings")
    kind = models.CharField(max_length=10)
    name = models.CharField(max_length=300)
    title = models.JSONField(default=dict)
    severity = models.CharField(max_length=10)
    course = models.CharField(max_length=10, blank=True)
    course_text = models.JSONField(default=dict)
    is_found = models.BooleanField(default=True)
    """By the latest run, at any time in the logs."""
    is_current = models.BooleanField(default=False)
    rank = models.PositiveIntegerField(default=0)
    loss = models.FloatField(default=0)
    """In kWh."""
    last_day = models.DateField(null=True)
    quiet_days = models.JSONField(default=list)
    """The days since then on which it could have shown."""

    state = models.CharField(max_length=15, default=OPEN)
    repaired_on = models.DateField(null=True)
    told = models.CharField(max_length=10, blank=True)
    """The severity that the firm was told of in the present spell."""

    class Meta:
        constraints = (
            models.UniqueConstraint(fields=("plant", "kind", "name"), name="one_finding"),
        )
        indexes = (models.Index(fields=("is_current", "plant", "name", "state")),)


class Note(models.Model):
    finding = models.ForeignKey(Finding, models.CASCADE, related_name="notes")
    state = models.CharField(max_length=15)
    """What the finding became."""
    text = models.TextField(blank=True)
    day = models.DateField(null=True)
    """Of a repair."""
    author = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    created = models.DateTimeField(default=timezone.now)
