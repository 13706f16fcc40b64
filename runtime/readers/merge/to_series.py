"""Turns batches of tables into tracks: one for each table, or for each entity of a long one."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from diag.dsl.errors import error_in
from diag.dsl.messages import Message
from diag.runtime.arrays import DAY, SECOND, Times
from diag.runtime.readers.log import Column
from diag.runtime.readers.merge.batch_columns import read_columns
from diag.runtime.readers.merge.batch_stamps import read_stamps
from diag.runtime.readers.merge.batches import Batch, Loaded, entity_names
from diag.runtime.readers.merge.on_change import ROWS_TO_SHOW_A_RHYTHM, comes_on_change
from diag.runtime.readers.merge.plants import check_column, check_selection
from diag.runtime.readers.options import Meaning, ReadOptions
from diag.runtime.readers.problems import Notes, Origin
from diag.runtime.readers.tables import Field, Layout, Rows
from diag.runtime.readers.timestamps.equal_stamps import check_equal_stamps
from diag.runtime.readers.timestamps.lone_stamps import MOST_LONE, NEAREST, sound_span
from diag.runtime.readers.timestamps.ordering import ASTRAY, rising_rows, runs_backwards
from diag.runtime.readers.timestamps.parse import Stamps
from diag.runtime.readers.timestamps.zones import Written, Zones
from diag.runtime.readers.tracks import PACE, UNTIL, Track, keep_rows, take
from diag.runtime.time.sampling import even_step

_LAST_CHANGE_STANDS = 60 * SECOND


@dataclass(frozen=True, eq=False)
class Piece:
    """A track whose stamps are still as written."""

    rank: int
    layout: Layout
    stamps: Written
    origin: Origin
    names: tuple[str, ...]
    columns: dict[str, Column]
    spans: dict[str, Times]
    """`PACE` and `UNTIL`, from a store."""
    repeats: float = 1.0
    """For a lone signal, the share of its rows that repeat the value before."""


def read_pieces(
    batches: Sequence[Batch],
    fields: Sequence[Mapping[str, Field]],
    names: Collection[str],
    options: ReadOptions,
    notes: Notes,
) -> list[Piece]:
    loads = [_load(batch, own, names, options) for batch, own in zip(batches, fields, strict=True)]
    check_selection(batches, loads)
    stamps = read_stamps([batch.layout for batch in batches], loads, options, notes)
    pieces = [
        piece
        for batch, loaded, stamped, own in zip(batches, loads, stamps, fields, strict=True)
        for piece in _pieces(batch, loaded, stamped, own, names, options, notes)
    ]
    return sorted(pieces, key=lambda piece: piece.rank)


def settle(
    pieces: Sequence[Piece], zones: Zones, options: ReadOptions, notes: Notes
) -> tuple[list[Piece], list[Track]]:
    """The pieces that have rows left, and their tracks."""
    tracks = []
    for piece in pieces:
        time = zones.instants(piece.stamps)
        shortest = zones.shortest(piece.stamps, time)
        rises = shortest > 0
        if not options.equal_stamps:
            _check_times_of_day(piece)
        if not (options.equal_stamps or rises):
            values = (column.values for column in piece.columns.values())
            check_equal_stamps(time, piece.stamps.values, values, piece.origin)
        keeps = piece.layout.keeps_values or options.changes_only
        pace, until = piece.spans.get(PACE), piece.spans.get(UNTIL)
        track = Track(time, piece.names, piece.columns, piece.origin, keeps, pace, until, shortest)
        rows = rising_rows(time, rises, piece.origin, zones.clock.known, notes)
        tracks.append(track if rows is None else keep_rows(track, rows))
    _drop_lone_stamps(pieces, tracks, options, notes)
    pieces = [piece for piece, track in zip(pieces, tracks, strict=True) if len(track.time)]
    tracks = [track for track in tracks if len(track.time)]
    for indices in _by_file(tracks):
        own = _with_standing(
            [pieces[n] for n in indices], [tracks[n] for n in indices], options, notes
        )
        for index, track in zip(indices, own, strict=True):
            tracks[index] = track
    keeping = [index for index, piece in enumerate(pieces) if piece.layout.keeps_values]
    for index, track in zip(keeping, _with_all_keys([tracks[n] for n in keeping]), strict=True):
        tracks[index] = track
    return pieces, tracks


def _by_file(tracks: Sequence[Track]) -> list[list[int]]:
    indices: dict[str, list[int]] = {}
    for index, track in enumerate(tracks):
        indices.setdefault(track.origin.file, []).append(index)
    return list(indices.values())


def _drop_lone_stamps(
    pieces: Sequence[Piece], tracks: list[Track], options: ReadOptions, notes: Notes
) -> None:
    """At the ends of each file, and then of all files together. What a store holds stays."""
    groups = _by_file(tracks)
    if len(groups) > 1 and any(len(track.time) <= MOST_LONE for track in tracks):
        groups.append(list(range(len(tracks))))
    for indices in groups:
        times = [tracks[n].time for n in indices if len(tracks[n].time)]
        if all(pieces[n].layout.stored for n in indices):
            continue
        if max(own[-1] for own in times) - min(own[0] for own in times) <= NEAREST:
            continue
        if len(indices) == 1 and _is_even(tracks[indices[0]]):
            continue
        on_change = bool(options.events) or any(pieces[n].layout.events for n in indices)
        time = times[0] if len(times) == 1 else np.unique(np.concatenate(times))
        is_several = len({tracks[n].origin.file for n in indices}) > 1
        first, last = sound_span(time, on_change or is_several)
        for index in indices if (first, last) != (time[0], time[-1]) else ():
            track = tracks[index]
            astray = (track.time < first) | (track.time > last)
            if astray.any() and not pieces[index].layout.stored:
                notes.dropped(track.origin, np.flatnonzero(astray), ASTRAY)
                tracks[index] = keep_rows(track, np.flatnonzero(~astray))


def _is_even(track: Track) -> bool:
    """With so short a step that no stamp can be a lone one."""
    step = even_step(track.time, track.shortest)
    return step is not None and step <= NEAREST


def _with_standing(
    pieces: Sequence[Piece], tracks: Sequence[Track], options: ReadOptions, notes: Notes
) -> list[Track]:
    """In one file, lets the values that are written on change stand to the end of the export."""
    if options.events is False:
        return [replace(track, until=None) for track in tracks]
    told = [bool(options.events or piece.layout.events) for piece in pieces]
    found = [
        not (is_told or piece.layout.stored)
        and comes_on_change(track.time, 0 if track.keeps_values else piece.repeats)
        for piece, track, is_told in zip(pieces, tracks, told, strict=True)
    ]
    if any(found):
        message = Message(
            "rows_are_events",
            "Rows come only when a value changes, so each stands until the next. If that "
            "is wrong, set `events = false` under `[log]`.",
        )
        notes.add(tracks[0].origin.file, None, message)
    few = [len(track.time) < 2 * ROWS_TO_SHOW_A_RHYTHM for track in tracks]
    if sum(found) * 2 > len(tracks) - sum(few) and pieces[0].layout.long:
        # A signal that hardly ever changes is logged like the others in its table.
        found = [is_found or has_few for is_found, has_few in zip(found, few, strict=True)]
    end = max(int(track.time[-1]) for track in tracks) + _LAST_CHANGE_STANDS
    return [
        replace(track, until=end - track.time) if track.until is None and any(flags) else track
        for track, *flags in zip(tracks, told, found, strict=True)
    ]


def _with_all_keys(tracks: Sequence[Track]) -> Iterator[Track]:
    """Among files with only the changed keys, gives each the keys it lacks, as unchanged."""
    logs: list[set[str]] = []
    for names in dict.fromkeys(frozenset(track.names) for track in tracks):
        joined = set(names).union(*(each for each in logs if each & names))
        logs = [*(each for each in logs if not each & names), joined]
    read = {name for track in tracks for name in track.columns}
    for track in tracks:
        whole = next((each for each in logs if each.issuperset(track.names)), set())
        absent = sorted(whole.difference(track.names))
        empty = {name: Column(np.full(len(track.time), np.nan)) for name in absent if name in read}
        yield replace(track, names=(*track.names, *absent), columns=track.columns | empty)


def _load(
    batch: Batch, fields: Mapping[str, Field], names: Collection[str], options: ReadOptions
) -> Loaded:
    """Of text, only what is needed as it is written. The rest is read when its turn comes."""
    layout = batch.layout
    groups = [field.key for field in layout.groups]
    if long := layout.long:
        keys = [*(() if batch.is_text else layout.time), *groups]
        return batch.load([*keys, long.entity, *filter(None, [long.unit])], [long.value])
    wanted = {name: field for name, field in fields.items() if name in names or len(fields) == 1}
    if batch.is_text:
        written = [
            field
            for name, field in wanted.items()
            if len(fields) == 1 or field.copies or options.meanings.get(name, Meaning()).is_text
        ]
        return batch.load([], written)
    states = [field.states for field in wanted.values() if field.states]
    spans = [PACE, UNTIL] if layout.stored else []
    return batch.load([*layout.time, *groups, *states, *spans], list(wanted.values()))


def _pieces(
    batch: Batch,
    loaded: Loaded,
    stamps: Stamps,
    fields: Mapping[str, Field],
    names: Collection[str],
    options: ReadOptions,
    notes: Notes,
) -> Iterator[Piece]:
    layout = batch.layout
    for rows, own in _signal_rows(layout, loaded, stamps, fields, notes):
        for group in layout.groups:
            check_column(group, loaded, rows, stamps.values, options, notes)
        wanted = {name: field for name, field in own.items() if name in names}
        repeats = _repeats(loaded.cells[next(iter(own.values())).key], rows) if len(own) == 1 else 1
        columns = read_columns(loaded, rows, wanted, layout, options, notes)
        bounds = loaded.bounds if rows is None else np.searchsorted(rows, loaded.bounds)
        for table, origin in enumerate(loaded.origins):
            part = slice(int(bounds[table]), int(bounds[table + 1]))
            source: Rows | slice = part if rows is None else rows[part]
            values = stamps.values[source]
            if not len(values):
                continue
            if rows is not None:
                own_rows = rows[part] - loaded.bounds[table]
                origin = origin.take(own_rows)
            is_reversed = runs_backwards(values)
            turn = slice(None, None, -1 if is_reversed else 1)
            if is_reversed:
                part = slice(part.stop - 1, part.start - 1 if part.start else None, -1)
            is_all = len(loaded.origins) == 1 and not is_reversed
            offsets = None if stamps.offsets is None else stamps.offsets[source][turn]
            spans = {
                key: loaded.cells[key].dt.total_microseconds().fill_null(0).to_numpy()[source][turn]
                for key in (PACE, UNTIL)
                if layout.stored and loaded.cells[key].count()
            }
            yield Piece(
                batch.ranks[table],
                layout,
                Written(
                    origin.file,
                    np.ascontiguousarray(values[turn]),
                    offsets,
                    stamps.zone,
                    stamps.declared or layout.zone,
                    stamps.start,
                    stamps.shortest,
                ),
                Origin(origin.file, None if origin.lines is None else origin.lines[turn]),
                tuple(own),
                {name: x if is_all else take(x, part) for name, x in columns.items()},
                spans,
                repeats,
            )


def _signal_rows(
    layout: Layout, loaded: Loaded, stamps: Stamps, fields: Mapping[str, Field], notes: Notes
) -> Iterator[tuple[Rows | None, Mapping[str, Field]]]:
    """The rows that belong to each set of signals; None for all."""
    if layout.long is None:
        yield None if stamps.all_readable else np.flatnonzero(stamps.readable), fields
        return
    by_entity = {field.key: (name, field) for name, field in fields.items()}
    groups = (
        loaded.cells.select(entity=entity_names(layout.long.entity), row=pl.int_range(pl.len()))
        .filter(stamps.readable)
        .group_by("entity", maintain_order=True)
        .agg("row")
    )
    for entity, rows in zip(groups["entity"], groups["row"], strict=True):
        if entity is None:
            loaded.drop(
                rows.to_numpy(), Message("row_names_no_signal", "the row names no signal"), notes
            )
        else:
            name, field = by_entity[entity]
            yield rows.to_numpy(), {name: replace(field, key=layout.long.value.key)}


def _repeats(cells: pl.Series, rows: Rows | None) -> float:
    own = cells if rows is None else cells.gather(rows)
    repeats = own[1:].eq_missing(own[:-1]).sum() + own[:1].null_count()
    return float(repeats) / max(1, len(own))


def _check_times_of_day(piece: Piece) -> None:
    """Refuses dates without times of day, of which only one row a day would be kept."""
    values = piece.stamps.values
    all_midnight = not (values[:3] % DAY).any() and not (values % DAY).any()
    if all_midnight and len(np.unique(values)) * 2 < len(values):
        message = Message(
            "time_of_day_missing", "Many rows share a date, and no time of day was found."
        )
        hint = Message(
            "name_both_time_columns",
            "Under `[log]`, name both `time_columns` and give their `time_format`.",
        )
        raise error_in(piece.origin.file, message, hint)
