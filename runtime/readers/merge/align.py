"""Brings tracks onto one time axis, on which each signal stands exactly as long as on its own."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from diag.runtime.arrays import HOUR, SECOND, Times
from diag.runtime.deferred import still_deferred
from diag.runtime.readers import limits
from diag.runtime.readers.log import Column, Log
from diag.runtime.readers.options import Meaning, ReadOptions
from diag.runtime.readers.tracks import Track, take
from diag.runtime.readers.values.labels import settle_words
from diag.runtime.time.axes import Axis
from diag.runtime.time.clock import Clock
from diag.runtime.time.sampling import GAP_IN_STEPS, local_steps, standing_ends

_MINUTE = 60 * SECOND
_MOST_ADDED_ROWS = 6_000_000


def align(tracks: Sequence[Track], clock: Clock, options: ReadOptions) -> Log:
    own = [
        {name: _finished(name, column, track, options) for name, column in track.columns.items()}
        for track in tracks
    ]
    first = tracks[0]
    if len(tracks) == 1 and first.pace is None and first.until is None:
        axis = Axis.of_samples(first.time, options.max_gap, shortest=first.shortest)
        return Log(axis.start, clock, own[0], len(axis), known_axis=axis)
    ends = [standing_until(track, options.max_gap) for track in tracks]
    host = max(range(len(tracks)), key=lambda index: len(tracks[index].time))
    ends = [
        _as_hosted(track, end, tracks[host], ends[host])
        for track, end in zip(tracks, ends, strict=True)
    ]
    stamps = _union([track.time for track in tracks])
    points = _union([stamps, *ends, *_minutes(tracks, ends)])
    limits.check_cells(None, len(points) * sum(map(len, own)))
    covered = np.zeros(len(points), np.bool_)
    for track, end in zip(tracks, ends, strict=True):
        covered |= _standing_rows(track, end, points) >= 0
    time = points[covered]
    columns = {}
    for track, end, its_columns in zip(tracks, ends, own, strict=True):
        rows = _standing_rows(track, end, time) if its_columns else time
        own_rows = (rows >= 0) & (track.time[rows] == time) if its_columns else None
        for name, column in its_columns.items():
            # Row -1 is an added unknown.
            states = None if column.states is None else np.append(column.states, np.int8(0))
            padded = replace(column, values=np.append(column.values, np.nan), states=states)
            columns[name] = replace(take(padded, rows), own_rows=own_rows)
    return Log(time, clock, columns, len(stamps), end=points[1:][covered[:-1]])


def standing_until(track: Track, max_gap: int | None) -> Times:
    time = track.time
    steps = local_steps(time)
    if track.pace is not None:
        steps = np.where(track.pace > 0, track.pace, steps)
    if track.until is None:
        return standing_ends(time, steps, max_gap)
    following = np.append(time[1:], np.iinfo(np.int64).max)
    # Any export that had begun by then and goes on would have shown a change.
    export_end = np.maximum.accumulate(time + track.until)
    # Exports that all but touch have no gap between them.
    touches = following - np.minimum(GAP_IN_STEPS * steps, HOUR) <= export_end
    changes = np.where(touches, following, export_end)
    if max_gap is not None:
        changes = np.where(changes - time > max_gap, time + np.minimum(steps, max_gap), changes)
    return np.where(track.until > 0, changes, standing_ends(time, steps, max_gap))


def _as_hosted(track: Track, ends: Times, host: Track, host_ends: Times) -> Times:
    """A column that only some files of a log have keeps the step of that log."""
    if track is host or track.until is not None or host.until is not None:
        return ends
    rows = np.searchsorted(host.time, track.time).clip(max=len(host.time) - 1)
    if not np.array_equal(host.time[rows], track.time):
        return ends
    adjacent = np.diff(rows) == 1
    if adjacent.sum() * 2 < len(adjacent):
        return ends
    in_step = np.append(adjacent, False) | np.append(False, adjacent) | (len(rows) == 1)
    return np.where(in_step, host_ends[rows], ends)


def _finished(name: str, column: Column, track: Track, options: ReadOptions) -> Column:
    if track.keeps_values:
        written = ~np.isnan(column.values)
        if column.states is not None:
            written |= column.states != 0
        column = take(column, np.maximum.accumulate(np.where(written, np.arange(len(written)), 0)))
    if not options.meanings.get(name, Meaning()).is_text:
        column = settle_words(column, options)
    if column.states is not None and not column.states.any():
        column = replace(column, states=None)
    if not still_deferred(column) and not column.values.flags.c_contiguous:
        column = replace(column, values=np.ascontiguousarray(column.values))
    return column


def _union(arrays: Sequence[Times]) -> Times:
    # A stable sort makes use of the order within each array.
    ordered = np.sort(np.concatenate(arrays), kind="stable")
    return np.compress(np.append(True, np.diff(ordered) > 0), ordered)


def _standing_rows(track: Track, ends: Times, time: Times) -> Times:
    """The row that stands at each instant, or -1."""
    rows = np.searchsorted(track.time, time, side="right") - 1
    return np.where(time < ends[rows], rows, -1)


def _minutes(tracks: Sequence[Track], ends: Sequence[Times]) -> list[Times]:
    """Extra rows, a minute apart, for logs of changes: rules are judged only at rows."""
    spans = [
        (int(track.time[0]), int(end[-1]))
        for track, end in zip(tracks, ends, strict=True)
        if track.until is not None
    ]
    if not spans:
        return []
    start, stop = min(start for start, _ in spans), max(stop for _, stop in spans)
    step = next((s for s in (_MINUTE, 5 * _MINUTE) if stop - start < s * _MOST_ADDED_ROWS), HOUR)
    return [np.arange(-(-start // step) * step, stop, step)]
