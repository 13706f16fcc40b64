"""Fills a job's folder with all that it may see, and writes its order."""

from __future__ import annotations

import hashlib
import shutil
from dataclasses import dataclass, field
from pathlib import Path

from django.db.models import QuerySet

from diag.portal.care.data import data_folder
from diag.portal.care.firm_files import current_files
from diag.portal.folder import FILES, STORES, UPLOADS, link_or_copy
from diag.portal.models import Default, Firm, Job, Plant, Revision, Upload
from diag.portal.models.plants import ACCEPTED, REFUSED, WAITING
from diag.portal.plant_text import PlantText, tables_under
from diag.portal.texts import Record
from diag.portal.work.order import ORDER, STORE, upload_folder, write_record

_MOST_UPLOADS_A_JOB = 30
_READING_KEYS = ("timezone", "log", "signals", "controller")


@dataclass
class Taken:
    """What a job was given, since the records may change while it runs."""

    revision: Revision | None = None
    uploads: list[Upload] = field(default_factory=list)
    recipe: str = ""
    firm: int | None = None

    @property
    def plant_file(self) -> str:
        return self.revision.text if self.revision else ""


def take(job: Job) -> Taken:
    """From the records alone; no file is touched yet."""
    if (plant := job.plant) is None:
        return Taken()
    versions = plant.revisions.exclude(state=REFUSED).order_by("-id")
    revision = (versions if job.kind in Job.CHANGING else versions.filter(state=ACCEPTED)).first()
    taken = Taken(revision, firm=plant.firm_id)
    if job.kind == Job.UPDATE:
        withdrawn = plant.uploads.filter(is_withdrawn=True, state=ACCEPTED).order_by("id")
        taken.recipe = _recipe(taken.plant_file, list(withdrawn.values_list("id", flat=True)))
        taken.uploads = list(_usable(plant).filter(state=WAITING)[:_MOST_UPLOADS_A_JOB])
    return taken


def lay_out(job: Job, taken: Taken, folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    order, plant = {"kind": job.kind, **job.request}, job.plant
    if plant:
        order |= _plant_order(plant, taken.plant_file)
        # What is stored is not read anew, so a change in how logs are read makes a new store.
        is_outdated = job.kind == Job.UPDATE and taken.recipe != plant.recipe
        has_store = not is_outdated and _link_store(plant, folder)
        if job.kind == Job.UPDATE:
            earlier = _usable(plant).filter(state=ACCEPTED)
            order["has_logs"] = earlier.exists()
            order["reread"] = [] if has_store else _link_uploads(list(earlier), folder)
            order["uploads"] = _link_uploads(taken.uploads, folder)
        elif job.kind == Job.SURVEY:
            order["uploads"] = [] if has_store else _link_uploads(list(_usable(plant)), folder)
    if job.kind == Job.COMPARE:
        like = Plant.objects.filter(firm=job.firm).exclude(result="")
        order["plants"] = {n: x for n, x in like.values_list("id", "comparable") if x}
    else:
        order |= _link_firm_files(job.firm or (plant.firm if plant else None), order, folder)
    write_record(folder / ORDER, order)


def _plant_order(plant: Plant, text: str) -> Record:
    firm = plant.firm
    about = {
        "owner": plant.owner_name,
        "address": "\n".join(filter(None, (plant.street, plant.place))),
        "number": plant.commission_number,
        "firm": firm.name if firm else "",
        "contact": firm.contact if firm else "",
    }
    return {
        "name": plant.name,
        "plant_file": text,
        "is_confirmed": plant.is_confirmed,
        "about": {key: value for key, value in about.items() if value},
        "defaults": dict(Default.objects.values_list("name", "value")),
    }


def _usable(plant: Plant) -> QuerySet[Upload]:
    kept = plant.uploads.filter(is_withdrawn=False).exclude(state=REFUSED)
    return kept.defer("problems").order_by("id")


def _recipe(text: str, withdrawn: list[int]) -> str:
    content = PlantText(text).content
    parts = [content.get(key) for key in _READING_KEYS]
    parts += [each["signals"] for each in tables_under(content, "changes") if "signals" in each]
    return hashlib.sha256(ascii((parts, withdrawn)).encode()).hexdigest()


def _link_store(plant: Plant, folder: Path) -> bool:
    """An import writes new files and changes none, so the plant's own store stays as it is."""
    store = data_folder().path(STORES, plant.store)
    if not (plant.store and store.is_dir()):
        return False
    hidden = shutil.ignore_patterns(".*")
    shutil.copytree(store, folder / STORE, copy_function=link_or_copy, ignore=hidden)
    return True


def _link_uploads(uploads: list[Upload], folder: Path) -> list[int]:
    for upload in uploads:
        kept = data_folder().path(UPLOADS, upload.entry)
        if kept.is_dir():  # If it is not, the job says which one is missing.
            shutil.copytree(kept, folder / upload_folder(upload.pk), copy_function=link_or_copy)
    return [upload.pk for upload in uploads]


def _link_firm_files(firm: Firm | None, order: Record, folder: Path) -> Record:
    files = list(current_files(firm)) if firm else []
    for file in files:
        link_or_copy(data_folder().path(FILES, file.entry), folder / file.name)
    rules = [file for file in files if file.is_rules]
    return {
        "firm_rules": {file.name: file.applies_to for file in rules if file.applies_to},
        "other_rules": [file.name for file in rules if file.name != order.get("file")],
    }
