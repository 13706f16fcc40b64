"""Keeps what a firm uploads from naming any file but its own and the shipped ones.

A job runs in a folder that holds only the firm's files. So a plain name is safe, and all else is
refused before the engine sees it. `work/guard.py` is a second line behind this.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from diag.dsl.errors import Diagnostic, InputError
from diag.dsl.messages import Message
from diag.dsl.source import Source
from diag.dsl.syntax.declarations import Use
from diag.runtime.plant.toml_reader import Entry, parse_toml

PLANT_FILE = "plant.toml"
ENDINGS = (".rules", ".toml", ".json", ".csv", ".tsv", ".txt", ".parquet", ".xlsx")
PATH_KEYS = ("rulesets", "controller", "baseline", "message_codes", "based_on")
"""Of plant files and controller profiles. `[weather]` has a `file` too."""
_PLAIN_NAME = re.compile(r"\w(?:[\w .+()-]{0,98}[\w)])?")
_RULES_NAME = re.compile(r"(?!(?i:store|upload-\d+)(?:\.|$))\w[\w-]{0,80}(?:\.rules)?")
"""Only such files have had their `use` lines checked; the two folders hold logs."""
_DEVICE = re.compile(r"(?:con|prn|aux|nul|com\d|lpt\d) *(?:\..*)?", re.IGNORECASE)
_HINT = Message(
    "name_own_file", "Upload it under Rules, and name it without a folder, as in `mine.rules`."
)


def is_plain(name: str) -> bool:
    """Whether it can only mean an entry of the folder at hand, on any system."""
    return bool(_PLAIN_NAME.fullmatch(name)) and not is_device(name)


def is_device(name: str) -> bool:
    """Windows has these in every folder."""
    return bool(_DEVICE.fullmatch(name))


def is_own_file_name(name: str) -> bool:
    fits = is_plain(name) and name.endswith(ENDINGS) and len(name.encode()) <= 200
    if name.endswith(".rules"):
        return fits and bool(_RULES_NAME.fullmatch(name))
    return fits and name.casefold() != PLANT_FILE


def named_files(source: Source) -> list[str]:
    """Those that a plant file or profile names. Raises if one is not plain."""
    entries = [each for each in _path_entries(parse_toml(source)) if isinstance(each.value, str)]
    outside = [x for x in entries if not _stays_inside(x.value, x.keys == ("rulesets",))]
    if outside:
        raise InputError(*(each.diagnostic(_outside(each.value), _HINT) for each in outside))
    return [each.value.removeprefix("./") for each in entries]


def check_rules(source: Source) -> None:
    from diag.dsl.parser.parse import parse_file

    uses = [each.target for each in parse_file(source)[0].declarations if isinstance(each, Use)]
    outside = [each for each in uses if not _stays_inside(each.text, True)]
    if outside:
        raise InputError(*(Diagnostic(_outside(x.text), x.span, _HINT) for x in outside))


def _stays_inside(path: str, is_rules: bool) -> bool:
    name = path.removeprefix("./")
    return is_plain(name) and (not is_rules or bool(_RULES_NAME.fullmatch(name)))


def _path_entries(root: Entry) -> Iterator[Entry]:
    top = root.table()
    for key in PATH_KEYS:
        yield from top[key].items() if key in top else ()
    if "weather" in top and (file := top["weather"].table().get("file")):
        yield from file.items()


def _outside(name: str) -> Message:
    return Message(
        "path_outside_firm",
        "`{name}` is neither one of the firm's own files nor a shipped one.",
        name=name,
    )
