"""Invitations and tokens, of which only a hash is kept; and the attempts to get in."""

from __future__ import annotations

import hashlib
import secrets

from django.db import models
from django.utils import timezone

from diag.portal.models.people import Firm, User
from diag.portal.models.plants import Plant


def new_secret() -> str:
    return secrets.token_urlsafe(32)


def digest_of(secret: str) -> str:
    """256 random bits cannot be guessed, so a quick hash without salt is enough."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


class Invitation(models.Model):
    """To be an administrator, one of a firm's people, or the owner of a plant."""

    digest = models.CharField(max_length=64, unique=True)
    email = models.EmailField(blank=True)
    """Empty for the first administrator."""
    as_administrator = models.BooleanField(default=False)
    firm = models.ForeignKey(Firm, models.CASCADE, null=True, related_name="+")
    plant = models.ForeignKey(Plant, models.CASCADE, null=True, related_name="invitations")
    inviter = models.ForeignKey(User, models.CASCADE, null=True, related_name="+")
    expires = models.DateTimeField()


class Token(models.Model):
    """Lets a logger send one plant's logs and fetch its result."""

    plant = models.ForeignKey(Plant, models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=100)
    digest = models.CharField(max_length=64, unique=True)
    created = models.DateTimeField(default=timezone.now)
    last_used = models.DateTimeField(null=True)


class Attempt(models.Model):
    key = models.CharField(max_length=64, db_index=True)
    """A digest of the account or address that it counts against."""
    created = models.DateTimeField(default=timezone.now)
