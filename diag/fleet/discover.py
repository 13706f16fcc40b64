"""Finds the plants in a fleet's folder."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from diag.dsl.errors import error_in, printable
from diag.runtime.readers.files import is_litter

PLANT_FILE = "plant.toml"
RUN_FILE = "diag-fleet.json"
_NO_LOGS = (".toml", ".rules", ".md", ".html", ".pdf")
_LONGEST_STEM = 60


@dataclass(frozen=True)
class Member:
    """One plant of a fleet."""

    key: str
    """The name of its folder or file."""
    logs: Path
    plant_file: Path | None

    @property
    def has_own_plant_file(self) -> bool:
        return self.plant_file not in (None, self.logs.with_name(PLANT_FILE))

    @property
    def stem(self) -> str:
        """A file name for its results that any file system takes, even one that ignores case."""
        digest = hashlib.sha256(self.logs.name.encode(errors="replace")).hexdigest()[:8]
        return f"{re.sub(r'[^A-Za-z0-9_-]+', '_', self.key)[:_LONGEST_STEM]}-{digest}"


def discover(folder: Path, out: Path) -> list[Member]:
    """Each folder or log in it is a plant. Without a plant file of its own it takes the fleet's."""
    try:
        entries = sorted(folder.absolute().iterdir())
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise error_in(folder, f"Cannot list this folder: {reason}.") from None
    results, members = out.resolve(), []
    for entry in entries:
        if entry.resolve() == results or _is_no_plant(entry):
            continue
        if results.is_relative_to(entry.resolve()):
            message = f"This lies among the logs of `{entry.name}`."
            raise error_in(out, message, "Choose another folder with `--out`.")
        own = entry.with_name(f"{entry.name}.toml"), entry.with_suffix(".toml")
        places = (entry / PLANT_FILE, own[0]) if _is(Path.is_dir, entry) else own
        found = (path for path in (*places, entry.with_name(PLANT_FILE)) if _is(Path.is_file, path))
        members.append(Member(printable(entry.name), entry, next(found, None)))
    if not members:
        raise error_in(folder, "There is no plant in it.", "Give each plant a folder of its own.")
    return members


def _is_no_plant(entry: Path) -> bool:
    if is_litter(entry.name):
        return True
    if not _is(Path.is_dir, entry):
        return entry.suffix.lower() in _NO_LOGS
    return _is(Path.is_file, entry / RUN_FILE) or _is(_holds_only_rules, entry)


def _holds_only_rules(folder: Path) -> bool:
    kinds = {each.suffix for each in folder.iterdir() if not is_litter(each.name)}
    return ".rules" in kinds and kinds <= set(_NO_LOGS) and not (folder / PLANT_FILE).exists()


def _is(question: Callable[[Path], bool], path: Path) -> bool:
    """What cannot be looked at is reported when its plant is run."""
    try:
        return question(path)
    except OSError:
        return False
