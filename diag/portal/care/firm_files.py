"""A firm's own rules and other files. Every version is kept."""

from __future__ import annotations

from collections.abc import Iterable

from django.db import transaction
from django.db.models import QuerySet

from diag.dsl.errors import error_in
from diag.dsl.messages import Message
from diag.portal.care.data import data_folder
from diag.portal.care.queue import update_all
from diag.portal.confine import ENDINGS, is_own_file_name
from diag.portal.folder import FILES, INCOMING, new_name
from diag.portal.models import Firm, FirmFile, Plant, Revision, User
from diag.portal.models.plants import REFUSED

MOST_FILES = 200
MOST_BYTES = 50_000_000
EDITED = (".rules", ".toml")
"""These can name other files, so they are saved only by the job that has checked them."""


def current_files(firm: Firm | None) -> QuerySet[FirmFile]:
    return FirmFile.objects.filter(firm=firm, is_current=True).order_by("name")


def content_of(file: FirmFile) -> bytes:
    return data_folder().path(FILES, file.entry).read_bytes()


def check_name(firm: Firm, name: str) -> None:
    if not is_own_file_name(name):
        message = Message("own_file_name_unfit", "A file cannot have this name.")
        hint = Message(
            "own_file_name_hint",
            "Use letters, digits, `_` and `-`, and end it in {endings}.",
            endings=Message.any_of(ENDINGS),
        )
        raise error_in(name, message, hint)
    others = list(current_files(firm).exclude(name=name).values_list("name", flat=True))
    if name.casefold() in map(str.casefold, others):
        message = Message("own_file_name_alike", "Another file differs from this only in capitals.")
        raise error_in(name, message)
    if len(others) >= MOST_FILES:
        message = Message("too_many_own_files", "A firm may have {count} files.", count=MOST_FILES)
        raise error_in(name, message)


def save_file(
    firm: Firm, name: str, chunks: Iterable[bytes], applies_to: str, author: User | None
) -> FirmFile:
    check_name(firm, name)
    draft = data_folder().path(INCOMING, new_name())
    with draft.open("xb") as stream:
        size = sum(stream.write(chunk) for chunk in chunks)
    entry = data_folder().keep(draft, FILES)
    with transaction.atomic():
        Firm.objects.select_for_update().get(pk=firm.pk)
        earlier = current_files(firm).filter(name=name).first()
        current_files(firm).filter(name=name).update(is_current=False)
        saved = firm.files.create(
            name=name, entry=entry, size=size, applies_to=applies_to, author=author
        )
        update_all({plant for file in (earlier, saved) if file for plant in _plants_using(file)})
    return saved


def retire(file: FirmFile) -> None:
    if naming := _plants_naming(file).first():
        message = Message(
            "own_file_in_use", "The plant file of {plant} names this file.", plant=naming.name
        )
        raise error_in(file.name, message)
    with transaction.atomic():
        FirmFile.objects.filter(pk=file.pk).update(is_current=False)
        update_all(_plants_using(file))


def _plants_using(file: FirmFile) -> QuerySet[Plant]:
    """Rules and profiles can be brought in by others of their kind, so those take no chance."""
    if file.applies_to or (file.name.endswith(EDITED) and _is_named_by_a_file(file)):
        return file.firm.plants.all()
    return _plants_naming(file)


def _is_named_by_a_file(file: FirmFile) -> bool:
    others = (
        x for x in current_files(file.firm) if x.name.endswith(EDITED) and x.name != file.name
    )
    return any(file.name.removesuffix(".rules").encode() in content_of(each) for each in others)


def _plants_naming(file: FirmFile) -> QuerySet[Plant]:
    versions = Revision.objects.filter(plant__firm=file.firm).exclude(state=REFUSED)
    latest = dict(versions.order_by("id").values_list("plant", "id"))
    names = {file.name, file.name.removesuffix(".rules")}
    quoted = [f"{start}{x}{end}" for x in names for start in "\"'/" for end in "\"'"]
    texts = versions.filter(id__in=latest.values()).values_list("plant", "text")
    return Plant.objects.filter(pk__in=[n for n, text in texts if any(x in text for x in quoted)])
