"""Writes a store's files.

Data files are named by their content and never change. Replacing the manifest is the one step that
makes an import visible, so a kill at any point leaves either the old store or the new.
"""

from __future__ import annotations

import io
import os
import sqlite3
from collections.abc import Collection, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl

from diag.dsl.errors import error_in
from diag.dsl.messages import Message
from diag.dsl.support.atomic_write import replacing
from diag.runtime.arrays import Times
from diag.runtime.readers.files import STORE_MANIFEST
from diag.runtime.readers.log import Column, Heading
from diag.runtime.readers.store_files.hashes import bytes_digest, side_file_name, table_file_name
from diag.runtime.readers.store_files.manifest import (
    DATA_FILE,
    DATA_FOLDER,
    Manifest,
    StoredColumn,
    StoredTrack,
)
from diag.runtime.readers.tracks import PACE, TIME, UNTIL, Track

_LOCK = ".lock"
_LONGEST_WAIT_SECONDS = 600


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Creates the folder and keeps other imports out of it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        names = {path.name for path in folder.iterdir() if not path.name.startswith(".")}
    except OSError as error:
        cause = (
            Message("store_path_is_file", "it is a file") if folder.is_file() else error.strerror
        )
        raise error_in(
            folder,
            Message("store_not_creatable", "Cannot keep a store here: {cause}.", cause=cause),
        ) from None
    if names and not (folder / STORE_MANIFEST).exists():
        message = Message("folder_is_no_store", "This folder is neither empty nor a store.")
        raise error_in(
            folder, message, Message("name_new_store_folder", "Name a new folder after `--into`.")
        )
    try:
        # SQLite's lock works on every system, and ends with the process that holds it.
        with closing(sqlite3.connect(folder / _LOCK, timeout=_LONGEST_WAIT_SECONDS)) as lock:
            lock.execute("BEGIN EXCLUSIVE")
            yield
    except sqlite3.Error as error:
        hint = Message(
            "store_lock_hint", "Is another import still running, or is the folder read-only?"
        )
        raise error_in(
            folder,
            Message("store_not_lockable", "Cannot lock this store: {cause}.", cause=error),
            hint,
        ) from None


def write_manifest(folder: Path, manifest: Manifest) -> None:
    _sync(folder / DATA_FOLDER)
    with replacing(folder / STORE_MANIFEST) as draft:
        draft.write_bytes(manifest.to_json().encode())
    _sync(folder)


def write_track(
    folder: Path, track: Track, headings: Mapping[str, Heading], zoned: bool, sound: Collection[str]
) -> StoredTrack:
    """A file for each year, so that adding a day leaves the earlier years untouched.

    `sound` names the files that were checked, and so need not be written again.
    """
    series = {
        TIME: pl.Series(track.time).cast(pl.Datetime("us", "UTC" if zoned else None)),
        PACE: _durations(track.pace, len(track.time)),
        UNTIL: _durations(track.until, len(track.time)),
    }
    columns = []
    for name, column in track.columns.items():
        key = _add(series, name, _cells(column))
        states = None
        if column.states is not None and column.states.any():
            states = _add(series, f"{name}@state", pl.Series(column.states))
        heading = replace(headings[name], unit=column.unit)
        columns.append(StoredColumn(heading, key, states))
    frame = pl.DataFrame(series)
    first, last = track.time[[0, -1]].astype("datetime64[us]").astype("datetime64[Y]")
    years = np.arange(first, last + 2)
    bounds = np.searchsorted(track.time, years.astype("datetime64[us]").astype(np.int64)).tolist()
    files = [
        _write_year(folder, str(year), frame[start:end], sound)
        for year, start, end in zip(years, bounds, bounds[1:], strict=False)
        if start < end
    ]
    return StoredTrack(columns, files, track.keeps_values)


def _write_year(folder: Path, year: str, frame: pl.DataFrame, sound: Collection[str]) -> str:
    for name in sound:
        if name.startswith(f"{year}-") and _holds(folder / DATA_FOLDER / name, frame):
            return name
    encoded = io.BytesIO()
    frame.write_parquet(encoded)
    content = encoded.getvalue()
    name = table_file_name(year, content)
    with replacing(_data_path(folder, name)) as draft:
        draft.write_bytes(content)
    return name


def _holds(path: Path, frame: pl.DataFrame) -> bool:
    stored = pl.scan_parquet(io.BytesIO(path.read_bytes()))
    if stored.collect_schema() != frame.schema or stored.select(pl.len()).collect().item() != len(
        frame
    ):
        return False
    return stored.collect().equals(frame)


def file_hashes(folder: Path, tracks: list[StoredTrack]) -> dict[str, str]:
    names = [name for track in tracks for name in track.files]
    return {name: bytes_digest((folder / DATA_FOLDER / name).read_bytes()) for name in names}


def write_side_file(folder: Path, content: bytes) -> None:
    with replacing(_data_path(folder, side_file_name(content))) as draft:
        draft.write_bytes(content)


def sweep(folder: Path, manifest: Manifest) -> None:
    """Removes replaced files and what a killed import left. Anything else is not ours."""
    needed = set(manifest.files)
    drafts = [*folder.glob(f".{STORE_MANIFEST}.*.tmp"), *folder.glob(f"{DATA_FOLDER}/.*.tmp")]
    data = [path for path in folder.glob(f"{DATA_FOLDER}/*") if DATA_FILE.fullmatch(path.name)]
    for path in [*drafts, *data]:
        if path.name not in needed:
            # Windows refuses while another program has it open; the next import tries again.
            with suppress(OSError):
                path.unlink()


def _data_path(folder: Path, name: str) -> Path:
    with suppress(OSError):
        # A failure shows, with its cause, when the file is written.
        (folder / DATA_FOLDER).mkdir(exist_ok=True)
    return folder / DATA_FOLDER / name


def _add(series: dict[str, pl.Series], name: str, cells: pl.Series) -> str:
    while name in series:
        name += "_"
    series[name] = cells
    return name


def _durations(spans: Times | None, count: int) -> pl.Series:
    if spans is None:
        return pl.Series(dtype=pl.Duration("us")).clear(count)
    return pl.Series(spans).replace(0, None).cast(pl.Duration("us"))


def _cells(column: Column) -> pl.Series:
    values = pl.Series(column.values, nan_to_null=True)
    if column.labels is None:
        return values
    return pl.Series(column.labels, dtype=pl.String).gather(values.cast(pl.UInt32))


def _sync(folder: Path) -> None:
    """Makes renames survive a power cut. Windows cannot open a folder, and does not need to."""
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)
