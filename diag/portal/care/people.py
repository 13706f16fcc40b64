"""Lets people in and out: invitations, links to set a password, and a plant's firm."""

from __future__ import annotations

from datetime import timedelta

from django.contrib.auth.tokens import default_token_generator
from django.db import transaction
from django.utils import timezone

from diag.compiler.load.find import shipped_rulesets
from diag.i18n.translator import Translator
from diag.portal.care.findings import rank_plant
from diag.portal.care.mail import link_to, queue_mail
from diag.portal.care.plant_files import changing, without_own_files
from diag.portal.care.queue import LAST, bring_up_to_date, queue_once
from diag.portal.models import Firm, Invitation, Job, Plant, User
from diag.portal.models.keys import digest_of, new_secret
from diag.runtime.plant.controller_profile import shipped_profiles

DAYS_VALID = 14


def invite(
    email: str,
    inviter: User | None,
    language: str = "en",
    *,
    firm: Firm | None = None,
    plant: Plant | None = None,
    as_administrator: bool = False,
) -> str:
    """Returns the link, which is also mailed. It replaces an earlier one to the same thing."""
    secret = new_secret()
    to = {"email": email, "firm": firm, "plant": plant, "as_administrator": as_administrator}
    link, say = link_to(f"/join/{secret}/"), Translator(language)
    with transaction.atomic():
        Invitation.objects.filter(**to).delete()
        expires = timezone.now() + timedelta(DAYS_VALID)
        Invitation.objects.create(**to, digest=digest_of(secret), inviter=inviter, expires=expires)
        if inviter:
            said = say("{name} invites you to the portal.", name=inviter.name)
            if plant:
                said = say(
                    "{name} invites you to see how your plant {plant} is doing.",
                    name=inviter.name,
                    plant=plant.name,
                )
            valid = say("The link works once, within {count} days.", count=DAYS_VALID)
            queue_mail(email, say("Your invitation to diag"), [said, "", link, "", valid])
    return link


def first_administrator_link() -> str | None:
    """None once there is one."""
    if User.objects.filter(is_administrator=True, is_active=True).exists():
        return None
    return invite("", None, as_administrator=True)


def open_invitation(secret: str) -> Invitation | None:
    """One whose sender has since lost the right to send it is void."""
    valid = Invitation.objects.filter(digest=digest_of(secret), expires__gt=timezone.now())
    if (invitation := valid.first()) is None or (inviter := invitation.inviter) is None:
        return invitation
    plant = invitation.plant
    entitled = (
        inviter.firm_id and inviter.firm_id == plant.firm_id if plant else inviter.is_administrator
    )
    return invitation if inviter.is_active and entitled else None


def accept(invitation: Invitation, user: User) -> bool:
    """False if somebody else was quicker."""
    with transaction.atomic():
        if not Invitation.objects.filter(pk=invitation.pk).delete()[0]:
            return False
        user.is_administrator |= invitation.as_administrator
        user.firm = invitation.firm or user.firm
        if not invitation.email and Firm.objects.count() == 1:  # That of `--demo`.
            user.firm = Firm.objects.get()
        user.save()
        if invitation.plant:
            invitation.plant.owners.add(user)
    return True


def password_link(user: User) -> str:
    return link_to(f"/password/{user.pk}/{default_token_generator.make_token(user)}/")


def mail_password_link(user: User) -> None:
    say = Translator(user.language)
    lines = [
        say("With this link you can set a new password. It works once, within a day."),
        "",
        password_link(user),
        "",
        say("If you did not ask for it, you need do nothing."),
    ]
    queue_mail(user.email, say("A new password for diag"), lines)


def hand_over(plant: Plant, firm: Firm | None, owner: User) -> None:
    """The former firm keeps no way in, and the plant nothing that rests on that firm's files."""
    with transaction.atomic():
        plant = Plant.objects.select_for_update().get(pk=plant.pk)
        if (former := plant.firm) == firm:
            return
        plant.tokens.all().delete()
        plant.invitations.all().delete()
        plant.jobs.exclude(firm=None).update(user=None)
        # People of the former firm could else stay on as owners whom they invited themselves.
        if former:
            plant.owners.remove(*plant.owners.filter(firm=former).exclude(pk=owner.pk))
        plant.findings.update(told="")
        plant.firm, plant.is_silent, plant.comparisons, plant.worse = firm, False, [], []
        plant.is_firm_owners_choice = True
        plant.save()
        with changing(plant, "firm", owner) as content:
            without_own_files(content, shipped_rulesets(), list(shipped_profiles()))
        bring_up_to_date(plant)
        rank_plant(plant)
        if former:
            queue_once(Job.COMPARE, LAST, firm=former)
