"""Recognises a file by its content, whatever its name, and hands it to its reader."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import chain
from typing import TYPE_CHECKING

from diag.dsl.messages import Message
from diag.runtime.readers.archives import foreign_packing
from diag.runtime.readers.files import SourceFile, is_workbook
from diag.runtime.readers.formats.arrow import ARROW_FILE, ARROW_STREAM, PARQUET, read_columnar
from diag.runtime.readers.formats.encoding import (
    detect_encoding,
    looks_foreign,
    to_utf8,
    utf8_pieces,
)
from diag.runtime.readers.options import ReadOptions
from diag.runtime.readers.split_text import Shelf
from diag.runtime.readers.tables import Contents, NotALogError

if TYPE_CHECKING:
    from diag.runtime.readers.formats.delimited import DelimitedReader

_HEAD_BYTES = 2**14
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_SQLITE = b"SQLite format 3\0"
# A record of a Resol datalogger: a mark, its kind as a doubled nibble, and its length twice.
_VBUS = re.compile(rb"\xa5[\x33\x44\x55\x66\x77\x88\x99](..)\1", re.DOTALL)
_JSON = re.compile(rb'\s*(?:(?://|```).*\n\s*)?(?:\{\s*["}]|\[\s*[\[{\]])')
_JSON_LINE = re.compile(rb'\n\0*\{"[^\n]*\}\s*\n')
_CONTROL = bytes([*range(1, 9), *range(14, 26), *range(28, 32)])


class FileReader:
    """Readers that bring heavy libraries are imported when a file needs them."""

    def __init__(self, options: ReadOptions, files: Sequence[SourceFile]) -> None:
        """`files` are all that will come, in their order."""
        self._options, self._files = options, files
        self._delimited: DelimitedReader | None = None

    def read(self, file: SourceFile) -> Contents:
        if self._delimited and (contents := self._delimited.read_like_model(file)):
            return contents
        head = file.head(_HEAD_BYTES)
        if head.startswith((PARQUET, ARROW_FILE)) or _is_arrow_stream(head):
            return read_columnar(file, head, self._options)
        if head.startswith(_SQLITE):
            from diag.runtime.readers.formats.sqlite import read_database

            return read_database(file, self._options)
        _set_aside_known_kinds(file.name, head)
        is_old_workbook = head.startswith(_OLD_OFFICE) and file.name.lower().endswith(".xls")
        if is_old_workbook or (head.startswith(b"PK\3\4") and is_workbook(file)):
            from diag.runtime.readers.formats.spreadsheet import read_workbook

            return read_workbook(file, self._options)
        encoding = self._options.encoding or detect_encoding(head)
        start = to_utf8(head, encoding)
        controls = len(start) - len(start.translate(None, _CONTROL))
        first_line = start[: start.find(b"\n")]
        if controls * 25 > len(start) and len(first_line.translate(None, _CONTROL)) < len(
            first_line
        ):
            raise NotALogError(
                Message("has_unknown_format", "it is neither text nor a known kind of table")
            )
        pieces, opening = utf8_pieces(file.chunks(), encoding), []
        for piece in pieces:
            opening.append(piece)
            if re.search(rb"[^\s\0]", piece):
                break
        else:
            raise NotALogError(Message("is_empty_file", "it is empty"))
        if _JSON.match(start.lstrip(b"\0")) or _JSON_LINE.match(start, len(first_line)):
            from diag.runtime.readers.formats.json_logs import read_json

            return read_json(file.name, b"".join([*opening, *pieces]), self._options)
        delimited = self._delimited_reader()
        contents = delimited.read(file.name, chain(opening, pieces), encoding)
        if self._options.encoding is None and looks_foreign(head, encoding):
            message = Message(
                "encoding_doubtful",
                "Read as {encoding}, which looks wrong. Set `encoding` under `[log]`.",
                encoding=encoding,
            )
            contents.notes.add(file.name, None, message)
        delimited.take_as_model(contents, head, encoding)
        return contents

    def _delimited_reader(self) -> DelimitedReader:
        from diag.runtime.readers.formats.delimited import DelimitedReader

        if self._delimited is None:
            shelf = Shelf(sum(file.size for file in self._files))
            self._delimited = DelimitedReader(self._options, shelf, self._files)
        return self._delimited


def _set_aside_known_kinds(name: str, head: bytes) -> None:
    if _VBUS.match(head) or (name.lower().endswith(".vbus") and b"\xaa" in head and b"\0" in head):
        raise NotALogError(
            Message(
                "is_vbus_recording",
                "it is a Resol VBus recording; export it as text or CSV with RESOL ServiceCenter, "
                "or download it in that form from the datalogger's web page or from VBus.net",
            )
        )
    if kind := foreign_packing(head):
        raise NotALogError(
            Message("is_foreign_archive", "it is a {kind} archive; unpack it first", kind=kind)
        )


def _is_arrow_stream(head: bytes) -> bool:
    # Erased flash memory reads as 0xFF too, but goes on that way.
    return head.startswith(ARROW_STREAM) and head[7:8] == b"\0"
