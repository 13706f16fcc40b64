"""Adds logs to a store: a folder of typed Parquet files that reads like the logs themselves."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np

from diag.dsl.errors import error_in
from diag.dsl.messages import Message
from diag.runtime.arrays import SECOND
from diag.runtime.readers import OpenLogs, ReadOptions, open_logs
from diag.runtime.readers.files import STORE_MANIFEST, SourceFile
from diag.runtime.readers.log import Problem
from diag.runtime.readers.open_logs import Samples, describe_conflict
from diag.runtime.readers.options import Meaning
from diag.runtime.readers.problems import Notes
from diag.runtime.readers.store_files.hashes import side_file_name
from diag.runtime.readers.store_files.manifest import Manifest, read_manifest
from diag.runtime.readers.store_files.read import read_store
from diag.runtime.store.write import (
    file_hashes,
    locked,
    sweep,
    write_manifest,
    write_side_file,
    write_track,
)

_LARGEST_SIDE_FILE = 4 * 2**20


@dataclass(frozen=True)
class Imported:
    rows: int
    """In the store afterwards."""
    added_rows: int
    added_values: int
    conflicts: int
    """Stored values that the logs contradict; replaced if that was asked."""
    changed: bool
    problems: list[Problem]


def import_logs(
    sources: Sequence[object],
    folder: Path,
    options: ReadOptions | None = None,
    overwrite: bool = False,
    progress: Callable[[int, int], None] | None = None,
    meanings: Callable[[OpenLogs], Mapping[str, Meaning]] | None = None,
) -> Imported:
    """Stored values stay as they are unless `overwrite` is set. Unknown ones are always filled.

    `meanings` is given the store and the logs together, and says what their columns are mapped to.
    """
    options = options or ReadOptions()
    logs = open_logs(sources, options, progress)
    with locked(folder):
        exists = (folder / STORE_MANIFEST).exists()
        old = read_manifest(folder) if exists else Manifest()
        stored = [read_store(folder)[0]] if exists else []
        as_stored = ReadOptions(timezone=options.timezone, stamp_zone=options.stamp_zone)
        before = _all_samples(OpenLogs(stored, [], as_stored)) if old.tracks else None
        merged = OpenLogs([*stored, *logs.contents], [], options)
        options = replace(options, meanings=meanings(merged) if meanings else {})
        merged.interpret(options.meanings)
        after = _all_samples(merged, stored_last=overwrite)
        if old.clock.known:
            _check_daylight_saving(folder, before, after)

        reported = set(old.notes)
        notes = Notes([note for note in after.notes.entries if note not in reported])
        side_files = _new_side_files(logs, options, old, notes)
        beside = {file.name for file in logs.side_files if file.size <= _LARGEST_SIDE_FILE}
        conflicts = _report_conflicts(after, str(folder), notes)
        (rows, values), (rows_before, values_before) = _size(after), _size(before)
        changed = bool(
            (rows, values) != (rows_before, values_before)
            or (overwrite and conflicts)
            or side_files
            or _traits(after) != _traits(before)
        )
        if not exists:
            # From here on the folder is known as a store, whatever becomes of this import.
            write_manifest(folder, old)
        manifest = _write(folder, old, merged, after, side_files, beside) if changed else old
        sweep(folder, manifest)
    problems = [
        replace(
            each,
            message=Message(
                "kept_in_store", "{note} It is kept in the store as it is.", note=each.message
            ),
        )
        if each.file in beside
        else each
        for each in notes.problems([heading.name for heading in merged.headings])
    ]
    return Imported(rows, rows - rows_before, values - values_before, conflicts, changed, problems)


def _all_samples(logs: OpenLogs, stored_last: bool = False) -> Samples:
    return logs.samples([heading.name for heading in logs.headings], stored_last)


def _write(
    folder: Path,
    old: Manifest,
    merged: OpenLogs,
    samples: Samples,
    side_files: dict[str, SourceFile],
    beside: set[str],
) -> Manifest:
    """`side_files` are new to the store; `beside` also names those that it already had."""
    headings = {heading.name: heading for heading in merged.headings}
    for file in side_files.values():
        write_side_file(folder, file.read_bytes())
    kept = old.side_files | {name: file.name for name, file in side_files.items()}
    # A file with the same content is kept once, under one name.
    other_names = beside.union(old.side_files.values()).difference(kept.values())
    notes = [note for note in samples.notes.entries if note.problem.file not in other_names]
    tracks = [
        write_track(folder, track, headings, samples.clock.known, old.files)
        for track in samples.combined.tracks
    ]
    manifest = Manifest(
        samples.clock,
        samples.never_switches,
        tracks,
        merged.titles,
        max(contents.titles_day for contents in merged.contents),
        kept,
        list(dict.fromkeys(notes)),
        old.side_files_as_of | {name: file.as_of or 0 for name, file in side_files.items()},
        file_hashes(folder, tracks),
    )
    write_manifest(folder, manifest)
    return manifest


def _size(samples: Samples | None) -> tuple[int, int]:
    """The number of distinct stamps, and that of known values."""
    if samples is None:
        return 0, 0
    tracks = samples.combined.tracks
    times = [track.time for track in tracks]
    rows = len(times[0] if len(times) == 1 else np.unique(np.concatenate(times)))
    columns = [column for track in tracks for column in track.columns.values()]
    return rows, sum(int(np.count_nonzero(~np.isnan(column.values))) for column in columns)


def _traits(samples: Samples | None) -> dict[str, object]:
    """What an import can change in a column, other than the number of its values."""
    return {
        name: (
            len(track.time),
            column.unit,
            b"" if column.states is None else np.flatnonzero(column.states).tobytes(),
            track.keeps_values,
            0 if track.until is None else int(track.until.max()),
        )
        for track in (samples.combined.tracks if samples else ())
        for name, column in track.columns.items()
    }


def _new_side_files(
    logs: OpenLogs, options: ReadOptions, old: Manifest, notes: Notes
) -> dict[str, SourceFile]:
    """The side files that the store lacks, or has only from older logs."""
    known, new = old.side_files_as_of, dict[str, SourceFile]()

    @cache
    def as_of(folder: Path) -> int:
        beside = [
            each
            for each in logs.contents
            if any(Path(table.file).is_relative_to(folder) for table in each.tables)
        ]
        tracks = OpenLogs(beside or logs.contents, [], options).samples([]).combined.tracks
        end = max((int(track.time[-1]) for track in tracks), default=0)
        # Beside the very same logs, what is imported later counts as later.
        return 1 + max((each for each in known.values() if end <= each < end + SECOND), default=end)

    for file in logs.side_files:
        if file.size > _LARGEST_SIDE_FILE:
            message = Message(
                "too_large_for_store",
                "Not kept in the store: it is over {limit} MiB.",
                limit=_LARGEST_SIDE_FILE >> 20,
            )
            notes.add(file.name, None, message)
            continue
        content = file.read_bytes()
        dated = as_of(Path(file.name).parent) if file.as_of is None else file.as_of
        name = side_file_name(content)
        if name not in new or (new[name].as_of or 0) < dated:
            new[name] = SourceFile.in_memory(file.name, content, dated)
    if all(name in known and known[name] >= (file.as_of or 0) - 1 for name, file in new.items()):
        return {}
    return {name: file for name, file in new.items() if known.get(name, -1) < (file.as_of or 0)}


def _report_conflicts(samples: Samples, store: str, notes: Notes) -> int:
    with_store = 0
    for conflict in samples.combined.conflicts:
        notes.add(conflict.file, conflict.line, describe_conflict(conflict, samples.clock))
        with_store += conflict.count if store in (conflict.file, conflict.kept_file) else 0
    return with_store


def _check_daylight_saving(folder: Path, before: Samples | None, after: Samples) -> None:
    """Refuses logs which prove that the stored summer rows are an hour off.

    That a clock ignores daylight saving shows only on the two days of the change.
    """
    if before is None or before.never_switches or not after.never_switches:
        return
    for track in before.combined.tracks:
        if (before.clock.to_local(track.time) - track.time > before.clock.offsets.min()).any():
            message = Message(
                "store_has_summer_time",
                "These logs show that the clock ignores daylight saving, but the store has "
                "rows that were read as summer time.",
            )
            hint = Message(
                "import_without_summer_time",
                "Import all logs into a new folder with `daylight_saving = false` under "
                "`[log]`, or set it to true to go on as before.",
            )
            raise error_in(folder, message, hint)
