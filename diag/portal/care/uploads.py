"""Takes in logs. They are kept as they were sent, and archives are never unpacked to disk."""

from __future__ import annotations

import hashlib
import re
import shutil
import unicodedata
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from django.conf import settings
from django.db import transaction
from django.db.models import Sum

from diag.dsl.errors import InputError, error_in
from diag.dsl.messages import Message
from diag.portal.care.data import data_folder
from diag.portal.care.queue import SOMEBODY_WAITS, bring_up_to_date
from diag.portal.confine import is_device
from diag.portal.folder import INCOMING, UPLOADS, new_name
from diag.portal.models import Plant, Upload
from diag.portal.models.plants import REFUSED

UNPACKED_FOR_EACH_BYTE = 8
"""Times the limit of an upload. Text logs pack to about an eighth."""
MOST_PACKED_FILES = 20_000
TOO_LARGE = frozenset(("upload_too_large", "upload_unpacks_too_far", "plant_is_full"))
_ODD = re.compile(r'[\x00-\x1f\x7f-\x9f<>:"|?*\u2028-\u202e\u2066-\u2069\ud800-\udfff]')
_DEEPEST = 6
_LONGEST_NAME_IN_BYTES = 150

Sent = tuple[str, Iterable[bytes]]
"""A file's path as the sender gave it, and its content."""


@dataclass(frozen=True)
class _Received:
    folder: Path
    names: list[str]
    size: int
    digest: str


def too_large() -> InputError:
    message = Message(
        "upload_too_large",
        "An upload may have {limit:,} MB at most.",
        limit=settings.PORTAL_UPLOAD_BYTES // 10**6,
    )
    return error_in(None, message, Message("upload_in_parts", "Zip it, or send it in parts."))


def add_upload(
    plant: Plant, files: Sequence[Sent], sender: str, priority: int = SOMEBODY_WAITS
) -> tuple[Upload, bool]:
    """Also says whether it is new. A plant that is not saved yet is saved with its first upload."""
    with _receiving(files) as got:
        if plant.pk:
            kept = plant.uploads.filter(is_withdrawn=False).exclude(state=REFUSED)
            if same := kept.filter(digest=got.digest).first():
                return same, False
            _check_room(plant, got.size)
        entry = data_folder().keep(got.folder, UPLOADS)
    name = got.names[0] if len(got.names) == 1 else got.names[0].partition("/")[0] + " …"
    with transaction.atomic():
        if not plant.pk:
            plant.name = plant.name or Path(got.names[0].partition("/")[0]).stem
            plant.index_for_search()
            plant.save()
        upload = plant.uploads.create(
            entry=entry,
            name=name[-255:],
            files=len(got.names),
            size=got.size,
            digest=got.digest,
            sender=sender,
        )
        bring_up_to_date(plant, priority)
    return upload, True


@contextmanager
def _receiving(files: Sequence[Sent]) -> Iterator[_Received]:
    folder, digest = data_folder().path(INCOMING, new_name()), hashlib.sha256()
    names, size = _distinct([safe_path(name) for name, _ in files]), 0
    try:
        for name, (_, chunks) in zip(names, files, strict=True):
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            content = hashlib.sha256()
            with (folder / name).open("xb") as file:
                for chunk in chunks:
                    if (size := size + len(chunk)) > settings.PORTAL_UPLOAD_BYTES:
                        raise too_large()
                    content.update(chunk)
                    file.write(chunk)
            digest.update(name.encode() + b"\0" + content.digest())
        if not size:
            raise error_in(None, Message("upload_empty", "No file was sent, or only empty ones."))
        _check_archives(folder, names)
        yield _Received(folder, names, size, digest.hexdigest())
    except OSError as error:
        cause = error.strerror or type(error).__name__
        message = Message("upload_not_kept", "The server cannot keep this: {cause}.", cause=cause)
        raise error_in(None, message) from None
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def safe_path(given: str) -> str:
    """A path that stays inside its folder on any system, and as much like `given` as it can be."""
    text = _ODD.sub("_", unicodedata.normalize("NFC", given))
    parts = [part.rstrip(". ") for part in re.split(r"[/\\]", text)]
    short = [x.encode()[-_LONGEST_NAME_IN_BYTES:].decode(errors="ignore") for x in parts if x]
    return "/".join(f"_{x}" if is_device(x) else x for x in short[-_DEEPEST:]) or "log"


def _distinct(names: list[str]) -> list[str]:
    """A name that is taken gets a folder, since a card's files are known by their names."""
    files, folders, distinct = set[str](), set[str](), list[str]()
    for name in names:
        count, candidate = 1, name
        while True:
            key = candidate.casefold()
            above = {key[:n] for n, letter in enumerate(key) if letter == "/"}
            if key not in files and key not in folders and not above & files:
                break
            count += 1
            candidate = f"({len(distinct)}-{count})/{name}"
        files.add(key)
        folders |= above
        distinct.append(candidate)
    return distinct


def _check_archives(folder: Path, names: list[str]) -> None:
    """A zip says at once how far it unpacks. Other archives meet the job's cap on memory."""
    limit, size, count = settings.PORTAL_UPLOAD_BYTES * UNPACKED_FOR_EACH_BYTE, 0, 0
    for name in names:
        # What is damaged is left to the readers, which say why.
        with suppress(Exception), zipfile.ZipFile(folder / name) as archive:
            size += sum(member.file_size for member in archive.infolist())
            count += len(archive.infolist())
        if size > limit or count > MOST_PACKED_FILES:
            message = Message(
                "upload_unpacks_too_far",
                "This unpacks to more than {limit:,} MB or {files:,} files.",
                limit=limit // 10**6,
                files=MOST_PACKED_FILES,
            )
            raise error_in(name, message, Message("send_in_parts", "Send it in parts."))


def _check_room(plant: Plant, size: int) -> None:
    if (plant.uploads.aggregate(all=Sum("size"))["all"] or 0) + size > settings.PORTAL_PLANT_BYTES:
        message = Message(
            "plant_is_full",
            "A plant's uploads may come to {limit:,} MB in all.",
            limit=settings.PORTAL_PLANT_BYTES // 10**6,
        )
        raise error_in(None, message, Message("ask_for_room", "Ask the administrator for more."))
