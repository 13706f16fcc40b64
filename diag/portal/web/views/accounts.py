"""Logging in and out, joining, passwords, and the language."""

from __future__ import annotations

from django.conf import settings
from django.contrib.auth import authenticate, login, logout, update_session_auth_hash
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.tokens import default_token_generator
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import redirect
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_POST

from diag.dsl.messages import Message, phrase
from diag.i18n.catalogue import LANGUAGES
from diag.portal.care import people, throttle
from diag.portal.models import User
from diag.portal.web.access import Request
from diag.portal.web.forms.fields import invalid
from diag.portal.web.forms.people import (
    AccountForm,
    AddressForm,
    JoinForm,
    LoginForm,
    NewPasswordForm,
)
from diag.portal.web.render import page, posted, reader, tell
from diag.portal.web.views.errors import answer

_THROTTLED = Message("too_many_attempts", "Too many attempts. Try again in a quarter of an hour.")
_LINK_VOID = Message("link_void", "This link has been used, has expired, or was withdrawn.")


@login_not_required
def log_in(request: HttpRequest) -> HttpResponse:
    form, status = LoginForm(posted(request)), 200
    if form.is_valid():
        email, password = form.cleaned_data["email"], form.cleaned_data["password"]
        attempts = throttle.attempt("login", email, _address_of(request))
        if attempts is None:
            form.add_error(None, invalid(_THROTTLED))
            status = 429
        elif isinstance(user := authenticate(request, username=email, password=password), User):
            throttle.forgive(attempts)
            return _let_in(request, user, request.GET.get("next"))
        else:
            message = Message("login_wrong", "The address or the password is wrong.")
            form.add_error(None, invalid(message))
    return page(request, "accounts/login.html", status, form=form)


def _address_of(request: HttpRequest) -> str:
    """Behind the proxy, the last entry is the one that it added, which nobody else can choose."""
    forwarded = request.headers.get("X-Forwarded-For", "") if settings.PORTAL_IS_BEHIND_TLS else ""
    return forwarded.rpartition(",")[2].strip() or str(request.META.get("REMOTE_ADDR", ""))


def _let_in(request: HttpRequest, user: User, target: str | None = None) -> HttpResponse:
    login(request, user)
    return _in_language(_back_to(target), user.language)


def _back_to(target: str | None) -> HttpResponse:
    is_ours = target and target.isprintable() and url_has_allowed_host_and_scheme(target, None)
    return HttpResponseRedirect(target if target and is_ours else "/")


def _in_language(response: HttpResponse, language: str) -> HttpResponse:
    response.set_cookie(
        settings.LANGUAGE_COOKIE_NAME,
        language,
        settings.LANGUAGE_COOKIE_AGE,
        secure=settings.PORTAL_IS_BEHIND_TLS,
        samesite="Lax",
    )
    return response


@require_POST
def log_out(request: Request) -> HttpResponse:
    logout(request)
    return redirect("login")


@login_not_required
@require_POST
def language(request: HttpRequest) -> HttpResponse:
    chosen = request.POST.get("language", "")
    chosen = chosen if chosen in LANGUAGES else "en"
    User.objects.filter(pk=request.user.pk or 0).update(language=chosen)
    return _in_language(_back_to(request.POST.get("next")), chosen)


@login_not_required
def join(request: HttpRequest, secret: str) -> HttpResponse:
    """Whoever has an account already must log in to it, since the inviter has seen the link too."""
    if (invitation := people.open_invitation(secret)) is None:
        return answer(request, 404, _LINK_VOID)
    user, form = User.objects.filter(email=invitation.email).first(), None
    is_ready = user is not None and user.pk == request.user.pk and request.method == "POST"
    if user is None:
        form = JoinForm(posted(request), initial={"email": invitation.email})
        form.fields["email"].disabled = bool(invitation.email)
        if is_ready := form.is_valid():
            given = form.cleaned_data
            user = User(email=given["email"], name=given["name"], language=reader().language)
            user.set_password(given["password"])
    if not (is_ready and user):
        return page(request, "accounts/join.html", invitation=invitation, form=form)
    if not people.accept(invitation, user):
        return answer(request, 404, _LINK_VOID)
    return _let_in(request, user, f"/plants/{invitation.plant_id}/" if invitation.plant_id else "/")


@login_not_required
def forgotten(request: HttpRequest) -> HttpResponse:
    form, status = AddressForm(posted(request)), 200
    if form.is_valid():
        email = form.cleaned_data["email"]
        if throttle.attempt("reset", email, _address_of(request)):
            if user := User.objects.filter(email=email, is_active=True).first():
                people.mail_password_link(user)
            tell(request, phrase("If that address is known, a link is on its way to it."))
            return redirect("login")
        form.add_error(None, invalid(_THROTTLED))
        status = 429
    return page(request, "accounts/forgotten.html", status, form=form)


@login_not_required
def new_password(request: HttpRequest, number: int, secret: str) -> HttpResponse:
    user = User.objects.filter(pk=number, is_active=True).first()
    if user is None or not default_token_generator.check_token(user, secret):
        return answer(request, 404, _LINK_VOID)
    form = NewPasswordForm(posted(request))
    if not form.is_valid():
        return page(request, "accounts/new_password.html", form=form)
    user.set_password(form.cleaned_data["password"])
    user.save(update_fields=("password",))
    throttle.unlock(user.email)
    return _let_in(request, user)


def account(request: Request) -> HttpResponse:
    user = request.user
    form = AccountForm(posted(request), initial={"name": user.name})
    if form.is_valid() and form.cleaned_data["new"]:
        attempts = throttle.attempt("login", user.email, _address_of(request))
        if attempts and user.check_password(form.cleaned_data["old"]):
            throttle.forgive(attempts)
            user.set_password(form.cleaned_data["new"])
        else:
            wrong = Message("password_wrong", "This password is wrong.")
            form.add_error("old", invalid(wrong if attempts else _THROTTLED))
    if not form.is_valid():
        return page(request, "accounts/account.html", form=form)
    user.name = form.cleaned_data["name"]
    user.save(update_fields=("name", "password"))
    update_session_auth_hash(request, user)
    tell(request, phrase("Saved."))
    return redirect("account")
