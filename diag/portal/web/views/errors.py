"""Answers to requests that cannot be met: a page for people, and JSON for scripts."""

from __future__ import annotations

from django.http import HttpRequest, HttpResponse, JsonResponse

from diag.dsl.errors import InputError
from diag.dsl.messages import Message
from diag.portal.care.uploads import TOO_LARGE
from diag.portal.web.render import page, reader, told

_BAD_REQUEST = Message(
    "request_not_understood", "The request could not be understood, or has too many parts."
)


def answer(request: HttpRequest, status: int, message: Message, text: str = "") -> HttpResponse:
    text = text or reader()(message)
    if request.path.startswith("/api/") or request.headers.get("Accept") == "application/json":
        return JsonResponse({"error": text, "code": message.code}, status=status)
    return page(request, "error.html", status, text=text)


def refusal(request: HttpRequest, error: InputError | None) -> HttpResponse:
    if error is None:
        return answer(request, 400, _BAD_REQUEST)
    message = error.diagnostics[0].message
    status = 413 if message.code in TOO_LARGE else 507 if message.code == "upload_not_kept" else 400
    return answer(request, status, message, told(error))


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    return answer(request, 400, _BAD_REQUEST)


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    return answer(request, 403, Message("page_not_for_role", "This page is not for your role."))


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    message = Message("page_not_found", "There is no such page, or it is not yours.")
    return answer(request, 404, message)


def form_expired(request: HttpRequest, reason: str = "") -> HttpResponse:
    message = Message(
        "form_expired", "This form has expired. Load its page again, with cookies on."
    )
    return answer(request, 403, message)


def server_error(request: HttpRequest) -> HttpResponse:
    """Plain, since a page may need the very database that has failed."""
    message = Message("server_failed", "The portal itself has failed. Its log has the details.")
    return HttpResponse(reader()(message), status=500, content_type="text/plain; charset=utf-8")
