"""Records what came of a job, in one transaction. A kill before its end leaves the job undone."""

from __future__ import annotations

from datetime import date
from functools import partial
from pathlib import Path

from django.db import transaction
from django.utils import timezone

from diag.dsl.errors import Diagnostic, InputError
from diag.dsl.messages import Message
from diag.fleet.fingerprint import release
from diag.portal.care.data import data_folder
from diag.portal.care.findings import rank_plant, take_findings
from diag.portal.care.firm_files import current_files, save_file
from diag.portal.care.mail import tell_of_faults
from diag.portal.care.queue import LAST, bring_up_to_date, queue_once, update_all
from diag.portal.folder import OUTPUTS, RESULTS, STORES
from diag.portal.jobs.lay_out import Taken
from diag.portal.models import Default, Job, Plant
from diag.portal.models.plants import ACCEPTED, REFUSED, WAITING
from diag.portal.texts import Record, kept_errors
from diag.portal.work.order import OUTPUT, PAGES, STORE


def settle(job: Job, taken: Taken, outcome: Record, folder: Path) -> None:
    with transaction.atomic():
        plant = Plant.objects.select_for_update().filter(pk=job.plant_id or 0).first()
        if not Job.objects.filter(pk=job.pk).exists():  # Its plant was deleted meanwhile.
            return
        job.errors = outcome.pop("errors", [])
        if plant and job.kind == Job.UPDATE:
            _settle_update(job, plant, taken, outcome, folder)
        elif plant and job.kind == Job.SURVEY:
            _settle_survey(job, plant, outcome)
        elif job.errors:
            pass
        elif job.kind == Job.COMPARE:
            _settle_comparisons(job, outcome["comparisons"])
        else:
            job.outcome = outcome
            _settle_request(job, folder)
        job.state = Job.FAILED if job.errors else Job.DONE
        job.save(update_fields=("state", "outcome", "errors", "output"))


def _settle_request(job: Job, folder: Path) -> None:
    request = job.request
    if (folder / OUTPUT).exists():
        job.output = data_folder().keep(folder / OUTPUT, OUTPUTS)
    elif job.kind == Job.DEFAULTS and request["values"] is not None:
        Default.objects.all().delete()
        Default.objects.bulk_create(Default(name=n, value=x) for n, x in request["values"].items())
        update_all(Plant.objects.all())
    elif job.kind == Job.RULES and request["saves"] and job.firm:
        latest = current_files(job.firm).filter(name=request["file"]).first()
        try:
            if (latest and latest.pk) != request["based_on"]:
                message = Message(
                    "own_file_changed_meanwhile",
                    "Another version of this file was saved meanwhile. Save again to replace it.",
                )
                raise InputError(Diagnostic(message))
            content = [request["text"].encode()]
            saved = save_file(job.firm, request["file"], content, request["applies_to"], job.user)
            job.outcome["saved"] = saved.pk
        except InputError as error:
            job.errors = kept_errors(error.diagnostics)


def _settle_survey(job: Job, plant: Plant, outcome: Record) -> None:
    job.outcome = outcome
    if (text := outcome.pop("plant_file", None)) and not plant.revisions.exists():
        plant.revisions.create(text=text, reason="file")


def _settle_update(job: Job, plant: Plant, taken: Taken, outcome: Record, folder: Path) -> None:
    revision, uploads = taken.revision, outcome.get("uploads")
    if plant.firm_id != taken.firm:  # Its result would rest on the former firm's rules.
        bring_up_to_date(plant, job.priority)
        return
    if job.errors and revision and revision.state == WAITING and plant.result:
        # A slip in the plant file must not stop the watch: the version before it goes on.
        plant.revisions.filter(pk=revision.pk).update(state=REFUSED, errors=job.errors)
        bring_up_to_date(plant, job.priority)
        return
    if uploads is not None:
        _settle_uploads(plant, taken, uploads, folder)
    elif outcome.get("was_ended"):  # Tried again, they would pass the same cap again.
        plant.uploads.filter(pk__in=[x.pk for x in taken.uploads]).update(
            state=REFUSED, errors=job.errors
        )
    if "standing" in outcome:
        plant.revisions.filter(state=WAITING, pk__lte=revision.pk if revision else 0).update(
            state=ACCEPTED
        )
        _replace(plant, "result", RESULTS, folder / PAGES)
        _take_standing(plant, outcome["standing"])
    elif not job.errors:
        _forget_result(plant)
    plant.errors, plant.release = job.errors, release()
    plant.save()
    rank_plant(plant)
    moved_on = uploads is not None or (taken.uploads and outcome.get("was_ended"))
    if moved_on and plant.uploads.filter(state=WAITING, is_withdrawn=False).exists():
        bring_up_to_date(plant, job.priority)


def _settle_uploads(plant: Plant, taken: Taken, told: Record, folder: Path) -> None:
    for upload in taken.uploads:
        outcome = {"errors": []} | told[str(upload.pk)]
        state = REFUSED if outcome["errors"] else ACCEPTED
        plant.uploads.filter(pk=upload.pk).update(state=state, **outcome)
        if outcome.get("added", {}).get("values", 0) > 0:
            plant.last_news, plant.is_silent = timezone.now(), False
    _replace(plant, "store", STORES, folder / STORE)
    plant.recipe = taken.recipe


def _replace(plant: Plant, field: str, part: str, made: Path) -> None:
    transaction.on_commit(partial(data_folder().remove, part, getattr(plant, field)))
    setattr(plant, field, data_folder().keep(made, part) if made.is_dir() else "")


def _take_standing(plant: Plant, standing: Record) -> None:
    plant.computed = timezone.now()
    plant.verdict = standing["verdict"]
    plant.newest_reading = date.fromisoformat(standing["newest_reading"])
    if plant.firm and standing["comparable"] != plant.comparable:
        queue_once(Job.COMPARE, LAST, firm=plant.firm)
    plant.lacking, plant.comparable = standing["lacking"], standing["comparable"]
    tell_of_faults(plant, take_findings(plant, standing["findings"]))


def _forget_result(plant: Plant) -> None:
    """No upload is left that could be read."""
    transaction.on_commit(partial(data_folder().remove, RESULTS, plant.result))
    plant.result, plant.verdict, plant.newest_reading = "", "", None
    plant.lacking, plant.comparable, plant.comparisons, plant.worse = {}, {}, [], []
    take_findings(plant, [])


def _settle_comparisons(job: Job, compared: dict[str, list[Record]]) -> None:
    plants = Plant.objects.filter(firm=job.firm)
    for number, before in plants.values_list("id", "comparisons"):
        if (now := compared.get(str(number), [])) != before:
            worse = [each["title"] for each in now if each["rating"] == "worse"]
            plants.filter(pk=number).update(comparisons=now, worse=worse)
