"""Walks folders and archives down to single files."""

from __future__ import annotations

import io
import lzma
import os
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO

from diag.dsl.errors import did_you_mean, error_in
from diag.dsl.messages import Message
from diag.runtime.readers import archives, limits
from diag.runtime.readers.problems import unreadable

STORE_MANIFEST = "diag-store.json"
CHUNK_BYTES = 2**21
UNPACK_FIRST = Message("unpack_first", "Unpack it first.")
_DAMAGE = (
    tarfile.TarError,
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    RuntimeError,
    ValueError,
)
_LITTER = ("__MACOSX", "System Volume Information", "$RECYCLE.BIN", "Thumbs.db", "desktop.ini")
_SPARK_LITTER = ("_SUCCESS", "_metadata", "_common_metadata")


@dataclass(frozen=True, eq=False)
class SourceFile:
    name: str
    """The path as given; inside an archive, `logs.zip/2024/01.csv`."""
    size: int
    opener: Callable[[], IO[bytes]]
    path: Path | None = None
    """Where it lies on disk, unless it is packed."""
    as_of: int | None = None
    """In a store: the last instant of the logs that it came with."""

    @classmethod
    def on_disk(cls, path: Path, name: str | None = None) -> SourceFile:
        with _reading(str(path)):
            return cls(name or str(path), path.stat().st_size, lambda: path.open("rb"), path)

    @classmethod
    def in_memory(cls, name: str, content: bytes, as_of: int | None = None) -> SourceFile:
        return cls(name, len(content), partial(io.BytesIO, content), as_of=as_of)

    def head(self, count: int) -> bytes:
        with _reading(self.name), self.opener() as stream:
            return stream.read(count)

    def read_bytes(self) -> bytes:
        limits.check_size(self.name, self.size)
        return self.head(self.size)

    def chunks(self) -> Iterator[bytes]:
        """What a logger has added since the file was found is left out, as by `read_bytes`."""
        limits.check_size(self.name, self.size)
        with _reading(self.name), self.opener() as stream:
            left = self.size
            while left and (chunk := stream.read(min(left, CHUNK_BYTES))):
                left -= len(chunk)
                yield chunk


def find_files(paths: list[Path]) -> list[SourceFile]:
    """In the order given, folders by name. A store is represented by its manifest."""
    walk = _Walk()
    files: list[SourceFile] = []
    for path in paths:
        with _reading(str(path)):
            if not path.exists():
                raise error_in(
                    path,
                    Message("no_such_file_or_folder", "There is no such file or folder."),
                    _similar_name(path),
                )
            files.extend(walk.visit(path))
    return files


def is_workbook(file: SourceFile) -> bool:
    """Whether a zip file is a spreadsheet. Refuses one that would unpack to too much."""
    with _reading(file.name), file.opener() as stream, zipfile.ZipFile(stream) as archive:
        limits.check_size(file.name, sum(member.file_size for member in archive.infolist()))
        names = archive.namelist()
        if "mimetype" in names:
            with archive.open("mimetype") as kind:
                return b"spreadsheet" in kind.read(100)
        for name in names:
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                limits.check_sheet(file.name, _spanned_cells(archive.read(name)))
        return any(name.startswith("xl/") for name in names)


def _spanned_cells(sheet: bytes) -> int:
    """Rows times columns up to the furthest cell, for all of which the library takes memory."""
    last_row = re.match(
        rb'<row [^>]*?\br="(\d{1,9})"', sheet[max(0, sheet.rfind(b"<row ")) :][:200]
    )
    columns = 26
    for letters in set(re.findall(rb'<c r="([A-Z]{2,3})', sheet)):
        columns = max(columns, sum((letter - 64) * 26**n for n, letter in enumerate(letters[::-1])))
    return columns * (int(last_row[1]) if last_row else 0)


class _Walk:
    def __init__(self) -> None:
        self.seen: set[Path] = set()
        self.files = 0
        self.unpacked = 0

    def visit(self, path: Path, real_folder: Path | None = None) -> Iterator[SourceFile]:
        """`real_folder` is the one it was found in, with links resolved; None if it was named."""
        # Links can form loops, and a file can be named both itself and through its folder.
        is_plain = real_folder and not path.is_symlink() and os.name == "posix"
        identity = real_folder / path.name if real_folder and is_plain else path.resolve()
        if identity in self.seen:
            return
        self.seen.add(identity)
        if path.is_dir():
            manifest = path / STORE_MANIFEST
            for child in [manifest] if manifest.is_file() else sorted(path.iterdir()):
                if not is_litter(child.name) and not _is_journal(child):
                    with _reading(str(child)):
                        yield from self.visit(child, identity)
        elif path.is_file():
            yield from self._unpack(SourceFile.on_disk(path), 0)
        elif real_folder is None:
            # A pipe can be read only once.
            with path.open("rb") as stream:
                yield from self._unpack(_drained(str(path), stream), 0)

    def _unpack(self, file: SourceFile, depth: int) -> Iterator[SourceFile]:
        self.files += 1
        if self.files > limits.FILES:
            raise error_in(
                file.name,
                Message(
                    "too_many_log_files",
                    "There are more files than the limit of {limit:,}.",
                    limit=limits.FILES,
                ),
            )
        kind = archives.packing(file.head(archives.HEAD_BYTES))
        if kind is None:
            yield file
            return
        if depth >= limits.ARCHIVE_DEPTH:
            message = Message(
                "archives_too_deep",
                "Archives are nested deeper than the limit of {limit}.",
                limit=limits.ARCHIVE_DEPTH,
            )
            raise error_in(file.name, message)
        with _reading(file.name):
            members = self._unzip(file) if kind == "zip" else self._members(file, kind)
        if members is None:
            yield file
        for member in members or ():
            yield from self._unpack(member, depth + 1)

    def _members(self, file: SourceFile, kind: str) -> list[SourceFile]:
        """Of a compressed file, a tar, or both in one."""
        if kind != "tar":
            with file.opener() as packed, archives.decompressed(packed, kind) as stream:
                file = _drained(file.name, stream)
            if archives.packing(file.head(archives.HEAD_BYTES)) != "tar":
                self._count(file, file.size)
                return [file]
        members = []
        for name, size, stream in archives.tar_members(file.read_bytes()):
            if not any(map(is_litter, name.split("/"))):
                self._count(file, size)
                members.append(_drained(f"{file.name}/{name}", stream))
        return members

    def _unzip(self, file: SourceFile) -> list[SourceFile] | None:
        """None for an office document, which is a zip only on the inside."""
        # Held in memory, so that no handle outlives the call and members can be read later.
        archive = zipfile.ZipFile(io.BytesIO(file.read_bytes()))
        if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
            return None
        members = []
        for member in sorted(archive.infolist(), key=lambda member: member.filename):
            if member.is_dir() or any(map(is_litter, member.filename.split("/"))):
                continue
            if member.flag_bits & 1:
                raise error_in(
                    file.name,
                    Message("archive_needs_password", "This archive needs a password."),
                    UNPACK_FIRST,
                )
            self._count(file, member.file_size)
            name = f"{file.name}/{member.filename}"
            members.append(SourceFile(name, member.file_size, partial(archive.open, member)))
        return members

    def _count(self, file: SourceFile, size: int) -> None:
        self.unpacked += size
        if self.unpacked > limits.ARCHIVE_BYTES:
            message = Message(
                "archive_too_large",
                "This unpacks to more than the limit of {limit} GiB.",
                limit=limits.ARCHIVE_BYTES >> 30,
            )
            raise error_in(
                file.name,
                message,
                Message("unpack_or_read_less", "Unpack it first, or read a shorter period."),
            )


def _drained(name: str, stream: IO[bytes]) -> SourceFile:
    content = io.BytesIO()
    while chunk := stream.read(2**22):
        content.write(chunk)
        limits.check_size(name, content.tell())
    return SourceFile.in_memory(name, content.getvalue())


def is_litter(name: str) -> bool:
    """What operating systems and other programs leave beside a user's files."""
    hidden = name.startswith((".", "~$")) and name not in (".", "..")
    return hidden or name in _LITTER or name in _SPARK_LITTER


def _is_journal(path: Path) -> bool:
    """SQLite keeps these beside a database, with which they are read."""
    name, _, ending = path.name.rpartition("-")
    return bool(name) and ending in ("wal", "shm", "journal") and (path.parent / name).is_file()


def _similar_name(path: Path) -> Message | None:
    beside = [child.name for child in path.parent.iterdir()] if path.parent.is_dir() else []
    return did_you_mean(path.name, beside, cutoff=0.8)


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise error_in(name, unreadable(error.strerror or error)) from None
    except _DAMAGE as error:
        raise error_in(
            name, Message("archive_damaged", "Cannot unpack this: {cause}.", cause=error)
        ) from None
