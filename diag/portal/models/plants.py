"""Plants, with their plant files and uploads."""

from __future__ import annotations

from django.db import models
from django.utils import timezone

from diag.portal.models.people import Firm, User

WAITING, ACCEPTED, REFUSED = "waiting", "accepted", "refused"


class Collector(models.Model):
    """An entry of the catalogue. Its figures refer to its area, as on its data sheet."""

    name = models.CharField(max_length=200, unique=True)
    kind = models.CharField(max_length=20)
    area = models.FloatField()
    eta0 = models.FloatField()
    a1 = models.FloatField()
    a2 = models.FloatField()
    a5 = models.FloatField(null=True, blank=True)

    def __str__(self) -> str:
        return self.name


class Default(models.Model):
    """A param's value for all plants whose own file does not give one."""

    name = models.CharField(max_length=200, unique=True)
    value = models.CharField(max_length=1000)


class Plant(models.Model):
    firm = models.ForeignKey(Firm, models.PROTECT, null=True, related_name="plants")
    is_firm_owners_choice = models.BooleanField(default=False)
    """A firm that an owner let in cannot put that owner out."""
    owners = models.ManyToManyField(User, related_name="own_plants")
    name = models.CharField(max_length=200)
    owner_name = models.CharField(max_length=200, blank=True)
    street = models.CharField(max_length=200, blank=True)
    postcode = models.CharField(max_length=20, blank=True)
    town = models.CharField(max_length=200, blank=True)
    commission_number = models.CharField(max_length=100, blank=True)
    installed = models.DateField(null=True, blank=True)
    latitude = models.FloatField(null=True, blank=True)
    longitude = models.FloatField(null=True, blank=True)
    altitude = models.IntegerField(null=True, blank=True)
    collector = models.ForeignKey(Collector, models.PROTECT, null=True, blank=True)
    collector_count = models.PositiveIntegerField(null=True, blank=True)
    scheme = models.CharField(max_length=20, blank=True)
    search_text = models.TextField(default="")
    """What the list is searched in. Folded here, since SQLite cannot fold an umlaut."""
    is_confirmed = models.BooleanField(default=False)
    """Until somebody has confirmed its signals, a new plant is not judged."""

    store = models.CharField(max_length=40, blank=True)
    result = models.CharField(max_length=40, blank=True)
    """Both are entries of the data folder."""
    recipe = models.CharField(max_length=64, blank=True)
    """A digest of how the store was read from the uploads."""
    release = models.CharField(max_length=64, blank=True)
    """That of diag which last judged it."""
    computed = models.DateTimeField(null=True)
    errors = models.JSONField(default=list)
    """Why the last run failed. The result is then that of an earlier one."""
    verdict = models.CharField(max_length=20, blank=True)
    lacking = models.JSONField(default=dict)
    comparable = models.JSONField(default=dict)
    comparisons = models.JSONField(default=list)
    worse = models.JSONField(default=list)
    """The titles of the figures in which like plants do better."""

    state = models.CharField(max_length=20, default="new")
    urgency = models.FloatField(default=0)
    newest_reading = models.DateField(null=True)
    last_news = models.DateTimeField(null=True)
    """When an upload last brought a new reading."""
    is_silent = models.BooleanField(default=False)

    class Meta:
        indexes = (
            models.Index(fields=("firm", "-urgency", "name", "id")),
            models.Index(fields=("firm", "state")),
        )

    @property
    def place(self) -> str:
        return f"{self.postcode} {self.town}".strip()

    def index_for_search(self) -> None:
        parts = (self.name, self.owner_name, self.street, self.place, self.commission_number)
        self.search_text = " ".join(parts).casefold()


class Revision(models.Model):
    """One version of a plant file. It waits until a run has shown that it works."""

    plant = models.ForeignKey(Plant, models.CASCADE, related_name="revisions")
    text = models.TextField()
    reason = models.CharField(max_length=20)
    state = models.CharField(max_length=10, default=WAITING)
    errors = models.JSONField(default=list)
    author = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    created = models.DateTimeField(default=timezone.now)


class Upload(models.Model):
    plant = models.ForeignKey(Plant, models.CASCADE, related_name="uploads")
    entry = models.CharField(max_length=40)
    """A folder in the data folder, with the files as they were sent."""
    name = models.CharField(max_length=255)
    files = models.PositiveIntegerField()
    size = models.BigIntegerField()
    digest = models.CharField(max_length=64)
    sender = models.CharField(max_length=200)
    """The name of a user or a token."""
    created = models.DateTimeField(default=timezone.now)
    state = models.CharField(max_length=10, default=WAITING)
    is_withdrawn = models.BooleanField(default=False)
    added = models.JSONField(default=dict)
    """Its counts of rows, values, conflicts and problems."""
    problems = models.JSONField(default=list)
    errors = models.JSONField(default=list)
