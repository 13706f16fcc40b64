"""What holds for every request: the limit on its size, and the headers of its answer."""

from __future__ import annotations

from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponseBase

from diag.portal.care.uploads import too_large
from diag.portal.web.views.errors import refusal

_ROOM_FOR_FORM = 2_000_000
"""In bytes: the names of an upload's files, and what parts them."""
_POLICY = (
    "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; "
    "base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)

_Handler = Callable[[HttpRequest], HttpResponseBase]


def largest_request() -> int:
    return int(settings.PORTAL_UPLOAD_BYTES) + _ROOM_FOR_FORM


def guarded(answer: _Handler) -> _Handler:
    def handle(request: HttpRequest) -> HttpResponseBase:
        length = str(request.META.get("CONTENT_LENGTH") or "")
        if length.isdecimal() and (len(length) > 18 or int(length) > largest_request()):
            response: HttpResponseBase = refusal(request, too_large())
        elif _has_null(request):
            response = refusal(request, None)
        else:
            response = answer(request)
        response.headers.setdefault("Content-Security-Policy", _POLICY)
        response.headers.setdefault("Cache-Control", "private, no-store")
        return response

    return handle


def _has_null(request: HttpRequest) -> bool:
    """PostgreSQL cannot hold or look for that character. Forms refuse it themselves."""
    return "\0" in request.path or "%00" in request.META.get("QUERY_STRING", "")
