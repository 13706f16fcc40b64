"""Turns text in any usual encoding into UTF-8 with `\\n` line ends."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterable, Iterator
from functools import lru_cache

from diag.dsl.support.encoding import WINDOWS, detect_encoding

__all__ = ["detect_encoding", "looks_foreign", "to_utf8", "utf8_pieces"]

# A run of bytes that are not ASCII and not all umlauts, or an East Asian degree sign.
_FOREIGN = re.compile(
    rb"[^\0-\x7f\xc4\xd6\xdc\xdf\xe4\xf6\xfc][\x80-\xff]{3}|(?:\xa1[\xe3\xc6]|\x81\x8b)C"
)
_USUAL_HEADER_BYTES = 4096
_FALL_BACK = "diag-windows-1252"
_MARKS = {
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
}


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode(WINDOWS, "replace"), error.end


codecs.register_error(_FALL_BACK, _as_windows)


def looks_foreign(head: bytes, encoding: str) -> bool:
    """Whether names are rather in a Cyrillic, Greek or East Asian code page."""
    lines = head[:_USUAL_HEADER_BYTES].split(b"\n", 10)[:10] if encoding == WINDOWS else []
    return any(_is_foreign(line) for line in lines if not line.isascii())


@lru_cache(maxsize=32)
def _is_foreign(line: bytes) -> bool:
    # Garbled lines look much the same, but have control characters.
    return bool(_FOREIGN.search(line) and not re.search(rb"[\0-\x08]", line))


def to_utf8(content: bytes, encoding: str) -> bytes:
    return b"".join(utf8_pieces([content], encoding))


def utf8_pieces(chunks: Iterable[bytes], encoding: str) -> Iterator[bytes]:
    """At least one piece. All but the last end with a line."""
    is_mixed = encoding in ("utf-8", WINDOWS)
    classic_mac = None
    for piece in _whole_lines(chunks if is_mixed else _recoded(chunks, encoding)):
        if is_mixed and not piece.isascii():
            piece = _from_mixed(piece)
        if b"\xef" in piece:
            # Joined files carry a mark each.
            piece = piece.replace(codecs.BOM_UTF8, b"")
        has_returns = b"\r" in piece
        if classic_mac is None:
            head = piece[:65536] if has_returns else b""
            classic_mac = head.count(b"\r") > 4 * head.count(b"\n")
        if has_returns:
            piece = piece.replace(b"\r\n", b"\n")
            piece = piece.replace(b"\r", b"\n") if classic_mac else piece
        yield piece


def _from_mixed(text: bytes) -> bytes:
    """Byte by byte, since loggers append in one encoding to a header in the other."""
    for end in (text.find(b"\n") + 1, text.find(b"\n", _USUAL_HEADER_BYTES) + 1):
        if 0 < end < 2 * _USUAL_HEADER_BYTES and (rest := text[end:]).isascii():
            return _header_from_mixed(text[:end]) + rest
    return text.decode("utf-8", _FALL_BACK).encode()


@lru_cache(maxsize=8)
def _header_from_mixed(header: bytes) -> bytes:
    """Daily files repeat theirs."""
    return header.decode("utf-8", _FALL_BACK).encode()


def _recoded(chunks: Iterable[bytes], encoding: str) -> Iterator[bytes]:
    decoder = None
    for chunk in chunks:
        if decoder is None:
            name = codecs.lookup(encoding).name
            # Piece by piece, Python reads these only with a byte order mark.
            if name in _MARKS and not chunk.startswith(_MARKS[name]):
                name += "-le"
            decoder = codecs.getincrementaldecoder(name)("replace")
        yield decoder.decode(chunk).encode(errors="replace")
    if decoder and (rest := decoder.decode(b"", final=True)):
        yield rest.encode(errors="replace")


def _whole_lines(chunks: Iterable[bytes]) -> Iterator[bytes]:
    held: list[bytes] = []
    for chunk in chunks:
        if held and (end := held[-1].rfind(b"\n") + 1):
            last = held.pop()
            yield b"".join([*held, memoryview(last)[:end]])
            held = [last[end:]]
        held.append(chunk)
    yield b"".join(held)
