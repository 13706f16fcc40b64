"""Who else gets at a plant: its owners, its loggers and its firm. And the firm's own settings."""

from __future__ import annotations

from django.conf import settings
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils import timezone

from diag.dsl.messages import phrase
from diag.portal.care import people
from diag.portal.care.findings import rank_plant
from diag.portal.models import Plant
from diag.portal.models.keys import digest_of, new_secret
from diag.portal.web.access import Request, for_partners, of_plant, owns, services
from diag.portal.web.forms.people import AddressForm, FirmSettingsForm, copy_to, initial_from
from diag.portal.web.forms.plants import ServiceFirmForm, TokenForm
from diag.portal.web.render import number_in, page, plant_page, posted, reader, tell


@of_plant(services)
def access(request: Request, plant: Plant) -> HttpResponse:
    """A new link or token is shown in the answer itself, so that not even a session keeps it."""
    action, link, secret = request.POST.get("action"), None, None
    inviting = AddressForm(request.POST if action == "invite" else None)
    naming = TokenForm(request.POST if action == "token" else None)
    if inviting.is_valid():
        link = people.invite(
            inviting.cleaned_data["email"], request.user, reader().language, plant=plant
        )
        inviting = AddressForm()
    elif naming.is_valid():
        secret = new_secret()
        plant.tokens.create(name=naming.cleaned_data["name"], digest=digest_of(secret))
        naming = TokenForm()
    elif request.method == "POST" and action is None:
        _withdraw(request, plant)
        return redirect("access", plant.pk)
    return plant_page(
        request,
        plant,
        "access.html",
        inviting=inviting,
        naming=naming,
        link=link,
        secret=secret,
        address=settings.PORTAL_URL,
        owners=plant.owners.order_by("name"),
        invitations=plant.invitations.filter(expires__gt=timezone.now()).order_by("id"),
        tokens=plant.tokens.order_by("id"),
    )


def _withdraw(request: Request, plant: Plant) -> None:
    with transaction.atomic():
        plant = Plant.objects.select_for_update().get(pk=plant.pk)
        if not plant.is_firm_owners_choice:
            plant.owners.remove(number_in(request.POST, "owner"))
        plant.invitations.filter(pk=number_in(request.POST, "invitation")).delete()
        plant.tokens.filter(pk=number_in(request.POST, "token")).delete()
        if plant.is_silent and not plant.tokens.exists():
            plant.is_silent = False
            plant.save(update_fields=("is_silent",))
            rank_plant(plant)


@of_plant(owns)
def choose_firm(request: Request, plant: Plant) -> HttpResponse:
    form = ServiceFirmForm(posted(request))
    if request.POST.get("action") == "leave" and plant.firm_id:
        with transaction.atomic():
            plant.owners.remove(request.user)
            Plant.objects.filter(pk=plant.pk, owners=None).update(is_firm_owners_choice=False)
        return redirect("home")
    withdraws = request.POST.get("action") == "withdraw"
    if withdraws or form.is_valid():
        people.hand_over(plant, None if withdraws else form.cleaned_data["firm"], request.user)
        return redirect("choose_firm", plant.pk)
    return plant_page(request, plant, "firm.html", form=form)


@for_partners
def firm(request: Request) -> HttpResponse:
    own = request.user.firm
    assert own
    form = FirmSettingsForm(posted(request), initial=initial_from(own, FirmSettingsForm))
    if form.is_valid() and copy_to(own, form):
        tell(request, phrase("Saved."))
        return redirect("firm")
    colleagues = own.people.filter(is_active=True).order_by("name")
    return page(request, "firm/settings.html", firm=own, form=form, colleagues=colleagues)
