"""A firm's own rules and files, and the editor."""

from __future__ import annotations

from importlib.resources import files

from django.core.files.uploadedfile import UploadedFile
from django.http import FileResponse, Http404, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect

from diag.dsl.errors import InputError, error_in
from diag.dsl.messages import Message
from diag.portal.care import firm_files
from diag.portal.care.data import data_folder
from diag.portal.care.queue import queue_for
from diag.portal.folder import FILES
from diag.portal.models import Finding, Firm, FirmFile, Job, Plant
from diag.portal.texts import Record
from diag.portal.web.access import Request, for_partners, own_job
from diag.portal.web.forms.rules import EditorForm, reaches
from diag.portal.web.render import complain, number_in, page, url
from diag.portal.web.typed_files import text_of


def _firm(request: Request) -> Firm:
    assert request.user.firm
    return request.user.firm


@for_partners
def own_files(request: Request) -> HttpResponse:
    if file := request.FILES.get("file"):
        try:
            return _take_file(request, file)
        except InputError as error:
            complain(request, error)
        return redirect("rules")
    kept = firm_files.current_files(_firm(request)).select_related("author")
    return page(request, "firm/rules.html", files=kept, reaches=dict(reaches()))


def _take_file(request: Request, file: UploadedFile[bytes]) -> HttpResponse:
    firm, name = _firm(request), file.name or ""
    firm_files.check_name(firm, name)
    if name.endswith(firm_files.EDITED):
        earlier = firm_files.current_files(firm).filter(name=name).first()
        draft = {"file": name, "text": text_of(file), "saves": True} | _version(earlier)
        return _queued(request, draft, None)
    if (file.size or 0) > firm_files.MOST_BYTES:
        limit = firm_files.MOST_BYTES // 10**6
        message = Message("own_file_too_large", "A file may have {limit} MB at most.", limit=limit)
        raise error_in(name, message)
    firm_files.save_file(firm, name, file.chunks(), FirmFile.NAMED_ONLY, request.user)
    return redirect("rules")


def _version(file: FirmFile | None) -> Record:
    return {"based_on": file and file.pk, "applies_to": file.applies_to if file else ""}


def _queued(request: Request, draft: Record, plant: Plant | None) -> HttpResponse:
    job = queue_for(request.user, Job.RULES, draft, plant, _firm(request))
    return redirect(f"{url('editor')}?job={job.pk}")


@for_partners
def own_file(request: Request, number: int) -> HttpResponseBase:
    """Downloads any version, or takes a file out of use."""
    file = get_object_or_404(_firm(request).files, pk=number)
    if request.method != "POST":
        content = data_folder().path(FILES, file.entry).open("rb")
        return FileResponse(content, as_attachment=True, filename=file.name)
    try:
        firm_files.retire(file)
    except InputError as error:
        complain(request, error)
    return redirect("rules")


@for_partners
def editor(request: Request) -> HttpResponse:
    firm, job = _firm(request), None
    if request.method == "POST":
        form = EditorForm(firm, request.POST)
        if form.is_valid():
            try:
                return _submit(request, form.cleaned_data)
            except InputError as error:
                complain(request, error)
    elif "job" in request.GET:
        job = own_job(request.user, number_in(request.GET, "job"))
        form = EditorForm(firm, initial=_draft_of(job, firm))
    else:
        form = EditorForm(firm, initial=_opened(firm, request))
    name = str(form["file"].value() or "")
    return page(
        request,
        "firm/editor.html",
        form=form,
        job=job,
        trial=_trial(job) if job and "trial" in job.outcome else None,
        versions=firm.files.filter(name=name.replace("\0", "")).order_by("-id")[:20],
    )


def _opened(firm: Firm, request: Request) -> Record:
    if "file" not in request.GET:
        example = files("diag.portal.web").joinpath("templates", "first_draft.rules")
        return {"file": "mine.rules", "text": example.read_text("utf-8"), "applies_to": "solar"}
    file = get_object_or_404(firm_files.current_files(firm), name=request.GET["file"])
    if not file.name.endswith(firm_files.EDITED):
        raise Http404
    return {"file": file.name, "text": firm_files.content_of(file).decode()} | _version(file)


def _draft_of(job: Job, firm: Firm) -> Record:
    if job.kind != Job.RULES:
        raise Http404
    draft: Record = job.request | {"plant": job.plant_id}
    if "saved" in job.outcome:
        return draft | {"based_on": job.outcome["saved"]}
    if any(each["code"] == "own_file_changed_meanwhile" for each in job.errors):
        latest = firm_files.current_files(firm).filter(name=draft["file"]).first()
        return draft | {"based_on": latest and latest.pk}
    return draft


def _submit(request: Request, given: Record) -> HttpResponse:
    firm = _firm(request)
    plant = firm.plants.filter(pk=given["plant"]).first() if given["action"] == "try" else None
    # Under another name it is a new file.
    is_same = firm.files.filter(pk=given["based_on"] or 0, name=given["file"]).exists()
    draft = {
        "file": given["file"],
        "text": given["text"],
        "applies_to": given["applies_to"] if given["file"].endswith(".rules") else "",
        "based_on": given["based_on"] if is_same else None,
        "saves": given["action"] == "save",
    }
    return _queued(request, draft, plant)


def _trial(job: Job) -> Record:
    """What the draft raises on the plant, against what is found there today."""
    today = {(x.kind, x.name): x for x in Finding.objects.filter(plant=job.plant, is_found=True)}
    tried = {(x["kind"], x["name"]): x for x in job.outcome["trial"]}
    changed = [
        entry
        for key, entry in tried.items()
        if key in today
        and (entry["severity"], entry["course_text"], entry["last_day"])
        != (today[key].severity, today[key].course_text, str(today[key].last_day))
    ]
    new = [entry for key, entry in tried.items() if key not in today]
    gone = [finding for key, finding in today.items() if key not in tried]
    same = len(tried) - len(new) - len(changed)
    return {"new": new, "changed": changed, "gone": gone, "same": same}
