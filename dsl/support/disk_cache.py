"""Keeps derived files between runs.

They are pickles and machine code, so a folder that others can write is never used.
"""

from __future__ import annotations

import os
import zlib
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path

from diag.dsl.errors import Diagnostic
from diag.dsl.messages import Message
from diag.dsl.support.folder_trust import why_unsafe
from diag.dsl.support.notices import tell_once

_CHECKSUM_SIZE = 4
_ROOM_FOR_A_KIND = 200_000_000
_LEAST_SIZE = 200_000
"""What any file counts as, in bytes, which bounds their number."""
_CODE = (".py", ".lark")


def cache_folder() -> Path | None:
    """The user's own cache folder, or None where it is unsafe or cannot be written."""
    folder = _safe_folder()
    return folder if folder and os.access(folder, os.W_OK) else None


def _safe_folder() -> Path | None:
    """Creates it if need be. It may be read-only, as in a container that ships a filled cache."""
    try:
        if (folder := _chosen_folder()) is None:
            return None
        why = why_unsafe(folder)
        if not why and not folder.is_dir():
            for each in (*reversed(folder.parents), folder):
                if not each.is_dir():
                    each.mkdir(mode=0o700, exist_ok=True)
            why = why_unsafe(folder)  # Someone else may have been quicker.
    except (OSError, RuntimeError):  # The latter for want of a home folder.
        return None
    if not why:
        return folder
    message = Message(
        "cache_folder_unsafe",
        "This cache folder is not used, so every run starts slowly. {why}",
        why=why,
    )
    hint = Message(
        "choose_private_cache", "Set DIAG_CACHE_DIR to a folder that only you can write."
    )
    tell_once(Diagnostic(message, hint=hint, file=str(folder), level="warning"))
    return None


def _chosen_folder() -> Path | None:
    if chosen := os.environ.get("DIAG_CACHE_DIR"):
        return Path(chosen).absolute()
    from platformdirs import user_cache_dir

    folder = Path(user_cache_dir("diag", appauthor=False))
    return folder if folder.is_absolute() else None  # Without a home, `~` stays as it is.


@cache
def code_fingerprint(package: str) -> str:
    """Changes with any file of one of diag's packages."""
    folder = Path(str(import_module(f"diag.{package}").__file__)).parent
    return ascii(sorted(_code_files(str(folder))))


def _code_files(folder: str) -> Iterator[tuple[str, int, int]]:
    with os.scandir(folder) as entries:
        for entry in entries:
            if entry.name.endswith(_CODE):
                yield entry.path, entry.stat().st_mtime_ns, entry.stat().st_size
            elif entry.name != "__pycache__" and entry.is_dir():
                yield from _code_files(entry.path)


def recall(name: str) -> bytes | None:
    """What was kept under that name, unless it is gone or damaged."""
    if (folder := _safe_folder()) is None:
        return None
    try:
        stored = (folder / name).read_bytes()
    except OSError:
        return None
    checksum, content = stored[:_CHECKSUM_SIZE], stored[_CHECKSUM_SIZE:]
    return content if content and _checksum(content) == checksum else None


def _checksum(content: bytes) -> bytes:
    """Against damage only: whoever could forge a file could forge any digest beside it."""
    return zlib.crc32(content).to_bytes(_CHECKSUM_SIZE)


def keep_only_latest(pattern: str) -> None:
    """By room and not by count, or small files that are quickly made would push out the large."""
    if (folder := cache_folder()) is not None:
        with suppress(OSError):
            files, used = [(path.stat(), path) for path in folder.glob(pattern)], 0
            for status, path in sorted(files, key=lambda each: -each[0].st_mtime):
                if (used := used + max(status.st_size, _LEAST_SIZE)) > _ROOM_FOR_A_KIND:
                    path.unlink()


def keep(name: str, content: bytes) -> None:
    """A full disk costs only the next run's time, so it is no error."""
    if (folder := cache_folder()) is None:
        return
    draft = folder / f".{name}.{os.urandom(4).hex()}.tmp"
    try:
        draft.touch(mode=0o644, exist_ok=False)  # Whatever the umask, only the user may write.
        draft.write_bytes(_checksum(content) + content)
        draft.replace(folder / name)
    except OSError:
        with suppress(OSError):
            draft.unlink()
