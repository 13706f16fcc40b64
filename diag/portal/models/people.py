"""Firms, their own files, and everybody who can log in."""

from __future__ import annotations

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.db import models
from django.utils import timezone


class Firm(models.Model):
    name = models.CharField(max_length=200, unique=True)
    contact = models.TextField(max_length=1000, blank=True)
    """Its address and telephone, for the customers' reports."""
    email = models.EmailField(blank=True)
    """Where its alerts go. If empty, they go to all its people."""
    language = models.CharField(max_length=10, default="en")
    silent_after_days = models.PositiveSmallIntegerField(default=3)

    def __str__(self) -> str:
        return self.name


class User(AbstractBaseUser):
    """A service partner if they have a firm, and an owner if they have plants."""

    email = models.EmailField(unique=True)
    """In lower case."""
    name = models.CharField(max_length=200)
    language = models.CharField(max_length=10, default="en")
    firm = models.ForeignKey(Firm, models.PROTECT, null=True, blank=True, related_name="people")
    is_administrator = models.BooleanField(default=False)
    is_active = models.BooleanField(default=True)

    USERNAME_FIELD = "email"
    objects = BaseUserManager["User"]()


class FirmFile(models.Model):
    """One version of a firm's rules file, or of a profile, baseline or weather file."""

    NAMED_ONLY, EVERY_PLANT = "", "*"

    firm = models.ForeignKey(Firm, models.CASCADE, related_name="files")
    name = models.CharField(max_length=100)
    entry = models.CharField(max_length=40)
    """In the data folder."""
    size = models.BigIntegerField()
    applies_to = models.CharField(max_length=100, blank=True)
    """One of the two above, or the shipped ruleset whose plants get these rules too."""
    is_current = models.BooleanField(default=True)
    author = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    created = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = (
            models.UniqueConstraint(
                fields=("firm", "name"), condition=models.Q(is_current=True), name="one_current"
            ),
        )

    @property
    def is_rules(self) -> bool:
        return self.name.endswith(".rules")
