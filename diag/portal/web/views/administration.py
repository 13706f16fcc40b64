"""The administrator's pages: firms, users and the catalogue of collectors. They show no plant."""

from __future__ import annotations

from django.conf import settings
from django.core.paginator import Paginator
from django.db.models import Count, ProtectedError, Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone

from diag.dsl.errors import error_in
from diag.dsl.messages import Message, phrase
from diag.portal.care.people import invite
from diag.portal.models import Collector, Firm, Invitation, Mail, User
from diag.portal.web.access import Request, for_administrators
from diag.portal.web.forms.fields import invalid
from diag.portal.web.forms.people import (
    CollectorForm,
    FirmForm,
    InviteForm,
    UserForm,
    copy_to,
    initial_from,
)
from diag.portal.web.render import complain, number_in, page, posted, reader, tell


@for_administrators
def people(request: Request) -> HttpResponse:
    invitations = Invitation.objects.filter(plant=None, expires__gt=timezone.now())
    if "invitation" in request.POST:
        invitations.filter(pk=number_in(request.POST, "invitation")).delete()
        return redirect("people")
    form, link = InviteForm(posted(request)), None
    if form.is_valid():
        email, to = form.cleaned_data.pop("email"), form.cleaned_data
        link, form = invite(email, request.user, reader().language, **to), InviteForm()
    asked = request.GET.get("q", "").strip()[:200]
    users = User.objects.filter(Q(name__icontains=asked) | Q(email__icontains=asked))
    users = users.select_related("firm").order_by("-is_administrator", "name", "id")
    return page(
        request,
        "admin/people.html",
        firms=Firm.objects.annotate(count=Count("plants")).order_by("name"),
        shown=Paginator(users, 50).get_page(request.GET.get("page")),
        invitations=invitations.select_related("firm").order_by("id"),
        form=form,
        link=link,
        sends_mail="smtp" in settings.EMAIL_BACKEND,
        stuck_mail=Mail.objects.exclude(failure="").order_by("-due").first(),
    )


@for_administrators
def firm(request: Request, number: int | None = None) -> HttpResponse:
    found = get_object_or_404(Firm, pk=number) if number else Firm(language=reader().language)
    if number and "delete" in request.POST:
        return _deleted(request, found, "people")
    me = request.user
    joins = me.firm_id == found.pk if number else not Firm.objects.exists()
    form = FirmForm(posted(request), initial=initial_from(found, FirmForm) | {"joins": joins})
    if not (form.is_valid() and copy_to(found, form)):
        return page(request, "admin/firm.html", form=form, firm=found)
    if form.cleaned_data["joins"] or me.firm_id == found.pk:
        me.firm = found if form.cleaned_data["joins"] else None
        me.save(update_fields=("firm",))
    tell(request, phrase("Saved."))
    return redirect("plants" if form.cleaned_data["joins"] and not number else "people")


@for_administrators
def user(request: Request, number: int) -> HttpResponse:
    found = get_object_or_404(User, pk=number)
    is_me = found.pk == request.user.pk
    if "delete" in request.POST and not is_me:
        return _deleted(request, found, "people")
    form = UserForm(posted(request), initial=initial_from(found, UserForm))
    stays = form.is_valid() and all(form.cleaned_data[x] for x in ("is_administrator", "is_active"))
    if is_me and form.is_valid() and not stays:
        message = Message("cannot_demote_oneself", "Only another administrator can take your role.")
        form.add_error(None, invalid(message))
    if form.is_valid() and copy_to(found, form):
        tell(request, phrase("Saved."))
        return redirect("people")
    return page(request, "admin/user.html", form=form, person=found, is_me=is_me)


@for_administrators
def collectors(request: Request, number: int | None = None) -> HttpResponse:
    found = get_object_or_404(Collector, pk=number) if number else Collector()
    if number and "delete" in request.POST:
        return _deleted(request, found, "collectors")
    form = CollectorForm(posted(request), initial=initial_from(found, CollectorForm))
    if form.is_valid() and copy_to(found, form):
        tell(request, phrase("Saved."))
        return redirect("collectors")
    catalogue = Collector.objects.order_by("name")
    return page(request, "admin/collectors.html", form=form, collector=found, catalogue=catalogue)


def _deleted(request: Request, record: Firm | User | Collector, then: str) -> HttpResponse:
    in_use = Message("still_in_use", "This cannot be deleted while plants or people depend on it.")
    # A plant with neither a firm nor an owner could never be reached again.
    if isinstance(record, User) and record.own_plants.filter(firm=None).exists():
        complain(request, error_in(record.name, in_use))
        return redirect(then)
    try:
        record.delete()
    except ProtectedError:
        complain(request, error_in(record.name, in_use))
    return redirect(then)
