"""Opens any mix of logs, and reads the wanted columns from them."""

from __future__ import annotations

import os
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from diag.dsl.errors import InputError, did_you_mean, error_in
from diag.dsl.messages import Message
from diag.runtime.readers.coverage import advise_on_coverage
from diag.runtime.readers.files import STORE_MANIFEST, UNPACK_FIRST, SourceFile, find_files
from diag.runtime.readers.formats.arrow import read_in_memory
from diag.runtime.readers.formats.detect import FileReader
from diag.runtime.readers.formats.wide_or_long import LISTS_MESSAGES
from diag.runtime.readers.log import Column, Heading, Log
from diag.runtime.readers.merge.align import align
from diag.runtime.readers.merge.batches import form_batches
from diag.runtime.readers.merge.column_names import name_lone_value, unify
from diag.runtime.readers.merge.combine import Combined, Conflict, combine
from diag.runtime.readers.merge.plants import check_partitions, selected
from diag.runtime.readers.merge.to_series import Piece, read_pieces, settle
from diag.runtime.readers.options import Meaning, ReadOptions
from diag.runtime.readers.problems import DROPPED_CODES, Notes, not_a_log, quoted
from diag.runtime.readers.solvis.card_files import MISFIT_CODES, settle_card
from diag.runtime.readers.solvis.tenths import scale_tenths
from diag.runtime.readers.tables import Contents, NotALogError
from diag.runtime.readers.timestamps.find_columns import NO_TIME
from diag.runtime.readers.timestamps.zones import Zones
from diag.runtime.readers.values.implied_units import check_implied_unit
from diag.runtime.readers.values.units import settle_units
from diag.runtime.time.clock import Clock


@dataclass(frozen=True, eq=False)
class Samples:
    """What the logs hold, each signal still on its own time axis."""

    combined: Combined
    clock: Clock
    never_switches: bool
    notes: Notes
    """All notes but those on overlaps and conflicts, which `combined` holds."""


class OpenLogs:
    def __init__(
        self, contents: Sequence[Contents], side_files: list[SourceFile], options: ReadOptions
    ) -> None:
        self.contents = contents
        self.side_files = side_files
        """Files that are not logs, such as a controller's settings."""
        by_age = sorted(contents, key=lambda each: each.titles_day)
        self.titles = {key: text for each in by_age for key, text in each.titles.items()}
        """The `key: value` lines above the headers; that of the latest file wins."""
        self._options = options
        tables = [name_lone_value(table) for each in contents for table in each.tables]
        self._batches = form_batches(selected(tables, options))
        headings, self._fields = unify([batch.fields for batch in self._batches])
        self.headings: list[Heading] = headings
        self._notes, self._scaled = Notes(), False

    def interpret(self, meanings: Mapping[str, Meaning]) -> None:
        """Says what the columns are mapped to, before they are read."""
        self._options = replace(self._options, meanings=meanings)
        if not self._scaled:
            self._scaled = scale_tenths(self._batches, self._fields, meanings, self._notes)

    def read(self, names: Collection[str]) -> Log:
        """Parses only these columns, given by `Heading.name`."""
        samples = self.samples(names)
        notes = samples.notes
        for file, count in samples.combined.overlaps.items():
            notes.add(
                file,
                None,
                Message.counted(
                    "rows_merged",
                    "Merged {count:,} row that other logs have too.",
                    "Merged {count:,} rows that other logs have too.",
                    count=count,
                ),
            )
        for conflict in samples.combined.conflicts:
            notes.add(conflict.file, conflict.line, describe_conflict(conflict, samples.clock))
        log = align(samples.combined.tracks, samples.clock, self._options)
        # A column whose every row was dropped is unknown throughout.
        columns = {
            heading.name: log.columns.get(heading.name)
            or Column(np.full(len(log.time), np.nan), heading.unit)
            for heading in self.headings
            if heading.name in names
        }
        for heading in (heading for heading in self.headings if heading.name in names):
            name = heading.name
            meaning = self._options.meanings.get(name)
            columns[name], doubt = check_implied_unit(heading, columns[name], meaning)
            if doubt:
                notes.add(self._first_file(name), None, doubt)
        advise_on_coverage(samples.combined.tracks, log.known_axis, self._options, notes)
        return replace(log, columns=columns, problems=notes.problems(names))

    def _first_file(self, name: str) -> str:
        pairs = zip(self._batches, self._fields, strict=True)
        return next(batch.tables[0].file for batch, fields in pairs if name in fields)

    def samples(self, names: Collection[str], stored_last: bool = False) -> Samples:
        """With `stored_last`, logs win over stores wherever they disagree."""
        self._refuse_unused_lists()
        units = {heading.name: heading.unit for heading in self.headings}
        for name in names:
            if name not in units:
                hint = did_you_mean(name, units)
                raise error_in(
                    None,
                    Message(
                        "logs_lack_column", "The logs have no column {column}.", column=quoted(name)
                    ),
                    hint,
                )
        for name, meaning in self._options.meanings.items():
            # Where files differ, a `factor` or `above` counts in the unit that stands beside it.
            written = {fields[name].heading.unit for fields in self._fields if name in fields}
            if meaning.named_unit and meaning.named_unit in written:
                units[name] = meaning.named_unit
        notes = Notes(list(self._notes.entries))
        for each in self.contents:
            notes.extend(each.notes)
        check_partitions(self._batches, self._options, notes)
        pieces = read_pieces(self._batches, self._fields, set(names), self._options, notes)
        if not pieces:
            raise _no_rows(self.contents, notes)
        if stored_last:
            pieces.sort(key=lambda piece: piece.layout.stored)
        stored = next((each.clock for each in self.contents if each.clock), None)
        unswitched = any(each.never_switches for each in self.contents)
        zones = Zones([piece.stamps for piece in pieces], self._options, stored, unswitched, notes)
        pieces, tracks = settle(pieces, zones, self._options, notes)
        others = [n for n, piece in enumerate(pieces) if not self._in_controller_units(piece)]
        if not all(pieces[n].layout.stored for n in others):
            settle_units([tracks[n] for n in others], units, self._options, notes)
        del pieces  # So that `combine` frees each column that it has copied.
        combined = combine(tracks, units, self._options)
        return Samples(combined, zones.clock, zones.never_switches, notes)

    def _refuse_unused_lists(self) -> None:
        texts = {name.casefold() for name, own in self._options.meanings.items() if own.is_text}
        for each in self.contents:
            fields = (field for table in each.tables for field in table.layout.fields)
            if each.refusal and texts.isdisjoint(f.heading.name.casefold() for f in fields):
                raise each.refusal

    def _in_controller_units(self, piece: Piece) -> bool:
        """Whether a column without a unit can be taken in that of other files, with no warning.

        That holds for a header with scales, which comes straight from a controller, and for records
        with a known controller's probes: a portal passes those on, but has no row for the units.
        """
        layout, meanings = piece.layout, self._options.meanings
        if layout.scaled_units:
            return True
        has_probes = any(meanings[name].probe_limits for name in piece.names if name in meanings)
        return has_probes and not layout.width and not layout.stored


def open_logs(
    sources: Sequence[object],
    options: ReadOptions | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> OpenLogs:
    """Each source is the path of a file, folder, zip or store, or a Polars, Arrow or pandas table.

    `progress` is called with the number of files done and their total.
    """
    options = options or ReadOptions()
    paths = [Path(source) for source in sources if isinstance(source, str | os.PathLike)]
    tables = [source for source in sources if not isinstance(source, str | os.PathLike)]
    files = find_files(paths)
    reader = FileReader(options, files)
    contents: list[Contents] = []
    side_files: list[SourceFile] = []
    strays: dict[SourceFile, Message] = {}
    read: dict[SourceFile, Contents] = {}
    misfits: dict[SourceFile, InputError] = {}
    for done, file in enumerate(files, start=1):
        try:
            if Path(file.name).name == STORE_MANIFEST:
                if file.path is None:
                    raise error_in(
                        file.name,
                        Message("store_packed", "A store cannot be read packed."),
                        UNPACK_FIRST,
                    )
                from diag.runtime.readers.store_files.read import read_store

                stored, kept_files = read_store(file.path.parent)
                contents.append(stored)
                side_files += kept_files
            else:
                read[file] = reader.read(file)
                contents.append(read[file])
        except NotALogError as error:
            strays[file] = error.reason
        except InputError as error:
            if error.diagnostics[0].message.code not in MISFIT_CODES:
                raise
            misfits[file] = error
        if progress:
            progress(done, len(files))
    for file, reason in settle_card(read, misfits).items():
        contents.remove(read[file])
        strays[file] = reason
    with_lists = replace(options, reads_messages=True)
    for number, table in enumerate(tables, start=1):
        name = "table" if len(tables) == 1 else f"table {number}"
        try:
            contents.append(read_in_memory(name, table, options))
        except NotALogError as error:
            refusal = _refusal(name, error.reason)
            if error.reason.code != LISTS_MESSAGES.code:
                raise refusal from None
            contents.append(replace(read_in_memory(name, table, with_lists), refusal=refusal))
    if not contents:
        # Whether a list of messages is wanted shows only when the rules are known.
        refusal = _no_logs(paths, strays)
        for file in [file for file, reason in strays.items() if reason.code == LISTS_MESSAGES.code]:
            with suppress(NotALogError, InputError):
                own = FileReader(with_lists, [file]).read(file)
                contents.append(replace(own, refusal=refusal))
                del strays[file]
        if not contents:
            raise refusal
    for file, reason in strays.items():
        contents[0].notes.add(file.name, None, not_a_log(reason))
    return OpenLogs(contents, [*side_files, *strays], options)


def describe_conflict(conflict: Conflict, clock: Clock) -> Message:
    return Message.counted(
        "values_conflict",
        "{count:,} value of {column} gave way to {file}, first at {time}: {dropped} "
        "here, {kept} there.",
        "{count:,} values of {column} gave way to {file}, first at {time}: {dropped} "
        "here, {kept} there.",
        count=conflict.count,
        column=quoted(conflict.name),
        file=conflict.kept_file,
        time=clock.moment(conflict.time).isoformat(),
        dropped=quoted(conflict.dropped),
        kept=quoted(conflict.kept),
    )


def _refusal(file: str, reason: Message) -> InputError:
    hint = Message(
        "describe_time_columns",
        "If it has, describe it under `[log]` with `time_columns` and `time_format`.",
    )
    return error_in(
        file,
        Message("file_is_no_log", "This is not a log: {reason}.", reason=reason),
        hint if reason.code == NO_TIME.code else None,
    )


def _no_logs(paths: Sequence[Path], strays: dict[SourceFile, Message]) -> InputError:
    if not strays:
        return error_in(
            paths[0] if paths else None, Message("no_logs_found", "There are no logs here.")
        )
    errors = [_refusal(file.name, reason) for file, reason in list(strays.items())[:5]]
    return InputError(*(error.diagnostics[0] for error in errors))


def _no_rows(contents: Sequence[Contents], notes: Notes) -> InputError:
    for problem in notes.problems(()):
        if problem.message.code in DROPPED_CODES:
            return error_in(
                problem.file,
                Message(
                    "no_row_readable", "No row can be read. {problem}", problem=problem.message
                ),
                line=problem.line,
            )
    files = (table.file for each in contents for table in each.tables)
    return error_in(next(files, None), Message("log_has_no_rows", "The log has no rows."))
