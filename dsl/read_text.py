"""Reads a file that a person typed, however their editor saved it."""

from __future__ import annotations

import codecs
import unicodedata
from pathlib import Path

from diag.dsl.errors import error_in
from diag.dsl.source import Source

MAX_BYTES = 1_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_source(path: Path, name: str | None = None) -> Source:
    name = name or str(path)
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise error_in(name, f"Cannot read this file: {reason}.") from None
    if len(content) > MAX_BYTES:
        raise error_in(name, "The file is larger than the limit of 1 MB.", "Split it up.")
    return source_of(name, decode(content, name))


def source_of(name: str, text: str) -> Source:
    text = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")
    return Source(name, unicodedata.normalize("NFC", text))


def decode(content: bytes, name: str) -> str:
    """Unicode where it is marked or valid, else Windows-1252."""
    encodings = [encoding for mark, encoding in _MARKS if content.startswith(mark)][:1]
    if not encodings and 0 in content[:2]:
        encodings = ["utf-16-le" if content[0] else "utf-16-be"]
    for encoding in encodings or ["utf-8", "cp1252"]:
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text
    raise error_in(name, "This is not a text file.", "Save it as plain text in UTF-8.")
