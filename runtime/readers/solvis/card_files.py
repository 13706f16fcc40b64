"""Settles what single files of a card cannot tell by themselves."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePath

from diag.dsl.errors import InputError
from diag.dsl.messages import Message
from diag.runtime.readers.files import SourceFile
from diag.runtime.readers.log import Heading
from diag.runtime.readers.solvis.changed_columns import adopt_headers
from diag.runtime.readers.split_text import SplitText
from diag.runtime.readers.tables import CELL_BREAK, Contents, Table

MISFIT_CODES = frozenset(("columns_mismatch_header", "header_lacks_scales"))
CODE_HEADING = re.compile(r"(?:meld(?:e|ungs)|fehler|error|message)?[-_ ]?code|meldung", re.I)

_EARLY_CHANNELS = (*(f"S{n}" for n in range(1, 25)), *(f"A{n}" for n in range(1, 21)))
_EARLY_NAME = re.compile(r"so\d{6}\.txt", re.I)
_EARLY_ROW = re.compile(rb"\d\d\.\d\d\.\d{2,4}\x1f[\d:]+(?:\x1f-?\d+){44}\x1f?\n")
_OPEN_IN_TENTHS = f"{CELL_BREAK}2500{CELL_BREAK}".encode()
_MESSAGES_NAME = re.compile(r"meldung", re.I)
_PARAMETER_HEADING = re.compile(r"p(?:ar(?:am(?:eter)?)?)?[-_. ]*\d", re.I)
_MOST_MESSAGE_COLUMNS = 5


def settle_card(
    read: Mapping[SourceFile, Contents], misfits: Mapping[SourceFile, InputError]
) -> dict[SourceFile, Message]:
    """Returns the files that were read as logs but are none, each with the reason.

    `misfits` were refused for their columns. Beside a card's other logs that costs only them.
    """
    logs = [each for each in read.values() if any(t.layout.scaled_units for t in each.tables)]
    for file, error in misfits.items():
        if not logs:
            raise error
        message = Message(
            "weekly_log_left_out", "This file is left out. {why}", why=error.diagnostics[0].message
        )
        logs[0].notes.add(file.name, None, message)
    adopt_headers(list(read.values()))
    for each in read.values():
        if each.tables and all(map(_is_early_log, each.tables)):
            each.tables = [_with_early_names(table) for table in each.tables]
            each.format = each.format.replace("text", "early SOLVIS log", 1)
    reason = Message("is_list_of_messages", "it is a list of the controller's messages")
    on_card = any(map(_has_channels, read.values()))
    return {file: reason for file, each in read.items() if on_card and _holds_messages(each)}


def _names(table: Table) -> list[str]:
    return [field.heading.name for field in table.layout.fields]


def _is_early_log(table: Table) -> bool:
    """It has no header, so besides its shape it takes the usual name or an input left open."""
    if not isinstance(table.body, SplitText) or _names(table) != [
        f"column {n}" for n in range(3, 47)
    ]:
        return False
    row = _EARLY_ROW.search(table.body.head(5000))
    named = _EARLY_NAME.fullmatch(PurePath(table.file).name)
    return bool(row and (named or _OPEN_IN_TENTHS in row[0]))


def _with_early_names(table: Table) -> Table:
    fields = (
        replace(field, heading=Heading(name, aliases=(field.heading.name,)))
        for field, name in zip(table.layout.fields, _EARLY_CHANNELS, strict=True)
    )
    return replace(table, layout=replace(table.layout, fields=tuple(fields)))


def _has_channels(contents: Contents) -> bool:
    return any(t.layout.scaled_units or {"S1", "S4"} <= set(_names(t)) for t in contents.tables)


def _holds_messages(contents: Contents) -> bool:
    """A time, a code and two parameters look like a log of three signals."""
    if len(contents.tables) != 1 or _has_channels(contents):
        return False
    table = contents.tables[0]
    names = _names(table)
    if not isinstance(table.body, SplitText) or len(names) > _MOST_MESSAGE_COLUMNS:
        return False
    coded = any(map(CODE_HEADING.fullmatch, names)) and any(map(_PARAMETER_HEADING.match, names))
    return coded or bool(_MESSAGES_NAME.search(PurePath(table.file).name))
