"""Limits how often a password can be tried, or a mail be asked for."""

from __future__ import annotations

from datetime import timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from diag.portal.models import Attempt
from diag.portal.models.keys import digest_of

WINDOW = timedelta(minutes=15)
FOR_AN_ACCOUNT = 5
FOR_AN_ADDRESS = 30
"""An office shares one."""


def attempt(purpose: str, account: str, address: str) -> list[Attempt] | None:
    """None past a limit. It counts before the password is checked, so many at once gain nothing."""
    limits = {
        _key(purpose, account): FOR_AN_ACCOUNT,
        _key(f"{purpose} from", address): FOR_AN_ADDRESS,
    }
    made = [Attempt.objects.create(key=key) for key in limits]
    if all(_recent(key).count() <= limit for key, limit in limits.items()):
        return made
    forgive(made)  # So that a lock ends on time, however often it is knocked at.
    return None


def forgive(attempts: list[Attempt]) -> None:
    with transaction.atomic():
        for each in attempts:
            each.delete()


def unlock(account: str) -> None:
    Attempt.objects.filter(key=_key("login", account)).delete()


def _key(purpose: str, who: str) -> str:
    return digest_of(f"{purpose}: {who}")


def _recent(key: str) -> QuerySet[Attempt]:
    return Attempt.objects.filter(key=key, created__gt=timezone.now() - WINDOW)
