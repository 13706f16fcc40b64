"""What loggers and scripts call. A token opens one plant, and cookies count for nothing here."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial, wraps

from django.contrib.auth.decorators import login_not_required
from django.db import DatabaseError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils import timezone
from django.utils.http import parse_header_parameters
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_POST, require_safe

from diag.dsl.errors import InputError
from diag.dsl.messages import Message
from diag.portal.care.pages import piece
from diag.portal.care.queue import FROM_LOGGER
from diag.portal.care.uploads import Sent, add_upload
from diag.portal.models import Job, Token, Upload
from diag.portal.models.keys import digest_of
from diag.portal.texts import Record
from diag.portal.web.access import View
from diag.portal.web.render import job_under_way
from diag.portal.web.views.errors import answer, refusal

_CHUNK = 2**20
_UPLOADS_TOLD = 10


@login_not_required
@require_safe
def health(request: HttpRequest) -> HttpResponse:
    try:
        Job.objects.exists()
    except DatabaseError:
        return JsonResponse({"status": "no_database"}, status=503)
    return JsonResponse({"status": "ok"})


def _with_token(view: Callable[..., HttpResponse]) -> View:
    @login_not_required
    @csrf_exempt
    @wraps(view)
    def checked(request: HttpRequest, number: str) -> HttpResponse:
        scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
        tokens = Token.objects.filter(digest=digest_of(secret.strip()))
        token = tokens.select_related("plant").first() if scheme.lower() == "bearer" else None
        if token is None or str(token.plant_id) != number:
            message = Message("token_needed", "This needs a token of this plant.")
            response = answer(request, 401, message)
            response["WWW-Authenticate"] = "Bearer"
            return response
        tokens.update(last_used=timezone.now())
        return view(request, token)

    return checked


@_with_token
@require_POST
def logs(request: HttpRequest, token: Token) -> HttpResponse:
    try:
        upload, is_new = add_upload(token.plant, _files(request), token.name, FROM_LOGGER)
    except InputError as error:
        return refusal(request, error)
    return JsonResponse(_upload(upload, "en"), status=202 if is_new else 200)


def _files(request: HttpRequest) -> list[Sent]:
    """A form's files, whatever their fields are called; or else the body as one file."""
    if request.content_type == "multipart/form-data":
        return [(x.name or "", x.chunks()) for _, each in request.FILES.lists() for x in each]
    _, about = parse_header_parameters(request.headers.get("Content-Disposition", ""))
    name = request.GET.get("name") or about.get("filename", "")
    return [(name, iter(partial(request.read, _CHUNK), b""))]


@_with_token
@require_safe
def result(request: HttpRequest, token: Token) -> HttpResponse:
    plant, language = token.plant, "de" if request.GET.get("lang") == "de" else "en"
    # Asked first: if a run ends in between, the result is then newer than is claimed, not older.
    is_pending = job_under_way(plant.pk) is not None
    plant.refresh_from_db()
    latest = plant.uploads.defer("problems").order_by("-id")[:_UPLOADS_TOLD]
    state = {
        "pending": is_pending,
        "computed": plant.computed,
        "errors": [each["text"][language] for each in plant.errors],
        "uploads": [_upload(each, language) for each in latest],
    }
    if found := piece(plant, language, "result"):
        return JsonResponse(found | {"portal": state})
    return JsonResponse({"portal": state}, status=202 if is_pending else 404)


def _upload(upload: Upload, language: str) -> Record:
    return {
        "upload": upload.pk,
        "name": upload.name,
        "state": "withdrawn" if upload.is_withdrawn else upload.state,
        "added": upload.added,
        "errors": [each["text"][language] for each in upload.errors],
    }
