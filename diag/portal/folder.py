"""The data folder: its format, its secret, and where everything in it lies."""

from __future__ import annotations

import json
import os
import secrets
import shutil
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from diag.dsl.errors import InputError, error_in
from diag.dsl.messages import Message
from diag.dsl.support.atomic_write import replacing

FORMAT = 1
MANIFEST = "diag-portal.json"
SECRET = "secret"
UPLOADS, FILES = "uploads", "files"
"""What users gave: logs, and a firm's own files. Neither ever changes."""
STORES, RESULTS, OUTPUTS = "stores", "results", "outputs"
"""What was computed from those, and can be computed again."""
INCOMING, WORK = "incoming", "work"
"""What is not whole yet."""
_PARTS = (UPLOADS, FILES, STORES, RESULTS, OUTPUTS, INCOMING, WORK)


@dataclass(frozen=True)
class DataFolder:
    """Each part holds entries with random names, which the database refers to."""

    root: Path

    def path(self, part: str, name: str = "") -> Path:
        return self.root / part / name

    def secret(self) -> str | None:
        try:
            return (self.root / SECRET).read_text(encoding="ascii").strip()
        except (OSError, ValueError):
            return None

    def is_set_up(self) -> bool:
        return (self.root / MANIFEST).is_file()

    def open(self) -> None:
        """Makes what is missing. Refuses a folder that is something else, or of a newer format."""
        try:
            self.root.mkdir(mode=0o700, parents=True, exist_ok=True)
            if not self.is_set_up():
                self.require_empty()
                with suppress(PermissionError):  # A mounted volume may belong to another user.
                    self.root.chmod(0o700)
                with replacing(self.root / MANIFEST) as draft:
                    draft.write_text(json.dumps({"format": FORMAT}), encoding="ascii")
            check_format(self.root / MANIFEST, (self.root / MANIFEST).read_bytes())
            for part in _PARTS:
                self.path(part).mkdir(exist_ok=True)
            if not self.secret():
                with replacing(self.root / SECRET) as draft:
                    draft.chmod(0o600)
                    draft.write_text(secrets.token_urlsafe(50), encoding="ascii")
        except OSError as error:
            message = Message(
                "data_folder_unusable",
                "Cannot keep the portal's data here: {cause}.",
                cause=error.strerror or error,
            )
            raise error_in(self.root, message) from None

    def require_empty(self) -> None:
        names = [each.name for each in self.root.iterdir()] if self.root.is_dir() else []
        if any(not name.startswith(".") and name != "lost+found" for name in names):
            raise error_in(
                self.root,
                Message("data_folder_not_empty", "This folder already holds other things."),
                Message("name_new_data_folder", "Name a new or empty folder after `--data`."),
            )

    def keep(self, made: Path, part: str) -> str:
        """Moves a finished file or folder into a part, for good. Returns its name there."""
        for path in [made, *made.rglob("*")]:
            _sync(path)
        name = new_name()
        made.rename(self.path(part, name))
        _sync(self.path(part))
        return name

    def remove(self, part: str, name: str) -> None:
        if name and (path := self.path(part, name)).is_dir():
            shutil.rmtree(path, ignore_errors=True)
        elif name:
            with suppress(OSError):
                path.unlink()


def new_name() -> str:
    return secrets.token_hex(12)


def check_format(file: Path, manifest: bytes) -> None:
    try:
        found = int(json.loads(manifest)["format"])
    except (ValueError, LookupError, TypeError):
        raise damaged(file) from None
    if found > FORMAT:
        message = Message(
            "portal_format_newer",
            "This is of format {found}, and this release of diag knows format {known}.",
            found=found,
            known=FORMAT,
        )
        raise error_in(file, message, Message("install_newer_diag", "Install a newer release."))


def damaged(file: Path) -> InputError:
    return error_in(file, Message("portal_file_damaged", "This file is damaged."))


def link_or_copy(source: str | Path, target: str | Path) -> None:
    """A link costs no room, and is safe since the files of a data folder are never changed."""
    try:
        os.link(source, target)
    except OSError:
        shutil.copyfile(source, target)


def _sync(path: Path) -> None:
    """Makes it survive a power cut. Windows cannot do this for a folder, and does not need to."""
    with suppress(OSError):
        handle = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)
