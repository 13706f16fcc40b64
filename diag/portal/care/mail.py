"""Writes mails, and hands them to the mail server. They are plain text, so text stays text."""

from __future__ import annotations

import logging
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import timedelta

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.utils import timezone

from diag.dsl.errors import printable
from diag.dsl.messages import phrase
from diag.i18n.translator import Translator
from diag.output.model.vocabulary import STATUSES
from diag.portal.models import Finding, Firm, Mail, Plant

_FIRST_PAUSE = timedelta(seconds=30)
_LONGEST_PAUSE = timedelta(hours=1)
_MOST_ATTEMPTS = 100
"""About four days."""
_CHANGES = {"new": phrase("new"), "again": phrase("again"), "worse": phrase("now critical")}

_log = logging.getLogger(__name__)


def queue_mail(to: str, subject: str, lines: Iterable[str]) -> None:
    """No user's text can begin a line or a header of its own."""
    body = "\n".join(map(printable, lines)) + "\n"
    Mail.objects.create(to=to, subject=printable(subject)[:300], body=body)


def link_to(path: str) -> str:
    return f"{settings.PORTAL_URL}{path}"


def tell_of_faults(plant: Plant, news: Sequence[tuple[Finding, str]]) -> None:
    for to, say in _readers(plant.firm) if news else ():
        lines = [_name_of(plant), ""]
        for finding, change in news:
            kind = f"{say(STATUSES[finding.severity])}, {say(_CHANGES[change])}"
            lines += [
                f"{finding.title[say.language]} ({kind})",
                finding.course_text[say.language],
                "",
            ]
        first = news[0][0].title[say.language]
        more = f" {say('and {count} more', count=len(news) - 1)}" * (len(news) > 1)
        queue_mail(to, f"{plant.name}: {first}{more}", [*lines, link_to(f"/plants/{plant.pk}/")])


def tell_of_silence(plant: Plant) -> None:
    for to, say in _readers(plant.firm):
        assert plant.firm
        said = say(
            "No new reading has come in for {count} days. Check the logger and its connection.",
            count=plant.firm.silent_after_days,
        )
        subject = say("{plant} has fallen silent", plant=plant.name)
        queue_mail(to, subject, [_name_of(plant), "", said, "", link_to(f"/plants/{plant.pk}/")])


def _name_of(plant: Plant) -> str:
    return ", ".join(filter(None, (plant.name, plant.street, plant.place, plant.commission_number)))


def _readers(firm: Firm | None) -> list[tuple[str, Translator]]:
    if firm is None:
        return []
    if firm.email:
        return [(firm.email, Translator(firm.language))]
    return [(x.email, Translator(x.language)) for x in firm.people.filter(is_active=True)]


def send_due_mail() -> None:
    """What the server does not take is tried again, at growing intervals."""
    for mail in Mail.objects.filter(due__lte=timezone.now()).order_by("due", "id")[:50]:
        connection = get_connection()
        try:
            connection.open()
            headers = {"Auto-Submitted": "auto-generated"}
            message = EmailMessage(mail.subject, mail.body, to=[mail.to], headers=headers)
            connection.send_messages([message])
        except Exception as error:
            _put_off(mail, error)
        else:
            mail.delete()
        finally:
            # A server that hangs up rudely has still taken the mail.
            with suppress(Exception):
                connection.close()


def _put_off(mail: Mail, error: Exception) -> None:
    mail.attempts += 1
    mail.failure = printable(f"{type(error).__name__}: {error}")[:300]
    mail.due = timezone.now() + min(_FIRST_PAUSE * 2 ** min(mail.attempts - 1, 10), _LONGEST_PAUSE)
    if mail.attempts < _MOST_ATTEMPTS:
        _log.warning("A mail to %s is put off. %s", mail.to, mail.failure)
        mail.save()
    else:
        _log.error("A mail to %s is given up: %s. %s", mail.to, mail.subject, mail.failure)
        mail.delete()
