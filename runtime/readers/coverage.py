"""Names the option that would help where a log covers little of its time."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from diag.dsl.messages import Message
from diag.runtime.arrays import DAY, SECOND
from diag.runtime.deferred import still_deferred
from diag.runtime.readers.log import Column
from diag.runtime.readers.merge.align import standing_until
from diag.runtime.readers.options import ReadOptions
from diag.runtime.readers.problems import Notes, quoted
from diag.runtime.readers.tracks import Track
from diag.runtime.time.axes import Axis
from diag.runtime.time.sampling import even_step

_LOW = 0.75
# Fewer or longer gaps are outages, for which no option helps.
_FEWEST_GAPS = 4
_LONGEST_GAP = DAY
# Places from 0 to 1 that keep no rhythm, and so cannot fall in with a log's.
_SCATTERED = np.arange(500) ** 2 * 2**0.5 % 1


def advise_on_coverage(
    tracks: Sequence[Track], axis: Axis | None, options: ReadOptions, notes: Notes
) -> None:
    """One note of each kind, on the first track that calls for it. `axis` is a lone track's."""
    read = [track for track in tracks if track.columns and len(track.time) > _FEWEST_GAPS]
    for advice in (partial(_on_gaps, axis=axis, options=options), _on_empty_cells):
        for track in read:
            if message := advice(track):
                notes.add(track.origin.file, None, message)
                break


def _on_gaps(track: Track, axis: Axis | None, options: ReadOptions) -> Message | None:
    time = np.ascontiguousarray(track.time)
    if axis is None:
        if even_step(time):
            return None
        axis = Axis(time, standing_until(track, options.max_gap))
    if len(rows := axis.breaks[:-1] - 1) < _FEWEST_GAPS:
        return None
    gaps = time[rows + 1] - axis.end_at(rows)
    covered = int(axis.end_at(-1) - time[0] - gaps.sum())
    is_short = time[rows + 1] - time[rows] < _LONGEST_GAP
    rows, share = rows[is_short], covered / (covered + int(gaps[is_short].sum()))
    if len(rows) < _FEWEST_GAPS or share >= _LOW:
        return None
    minutes = math.ceil(np.quantile(time[rows + 1] - time[rows], 0.95) * 1.1 / (60 * SECOND))
    if track.until is not None:
        return (
            Message(
                "max_gap_cuts_changes",
                "Values stand for only {percent} % of the time. The rows come on change, so leave "
                "out `max_gap` under `[log]`, or raise it.",
                percent=round(share * 100),
            )
            if options.max_gap
            else None
        )
    return Message(
        "rows_cover_little",
        "Between {gaps:,} gaps, the rows cover only {percent} % of the time. If the logger writes "
        "only on change, set `events = true` under `[log]`; if it just pauses this long, set "
        '`max_gap = "{minutes} min"`.',
        gaps=len(rows),
        percent=round(share * 100),
        minutes=str(minutes),
    )


def _on_empty_cells(track: Track) -> Message | None:
    if track.keeps_values:
        return None
    name = next((name for name, column in track.columns.items() if _is_patchy(column)), None)
    if name is None:
        return None
    return Message(
        "cells_mostly_empty",
        "Most cells of {column} are empty. If that means no change, set `changes_only = true` "
        "under `[log]`.",
        column=quoted(name),
    )


def _is_patchy(column: Column) -> bool:
    if still_deferred(column):  # Such a switch has no empty cell.
        return False
    if len(column.values) > 20 * len(_SCATTERED):
        rows = (_SCATTERED * len(column.values)).astype(np.int64)
        # Far from half, so that there is no need to count all.
        if (
            not np.isnan(column.values[rows[:40]]).any()
            or np.isnan(column.values[rows]).mean() < 0.2
        ):
            return False
    empty = np.isnan(column.values)
    if np.count_nonzero(empty) * 2 < len(empty):
        return False
    if column.states is not None:
        empty &= column.states == 0
    returns = np.count_nonzero(empty[:-1] & ~empty[1:])
    # A column with long stretches of values is empty for another reason.
    is_scattered = returns >= _FEWEST_GAPS and returns * 10 >= np.count_nonzero(~empty)
    return bool(is_scattered and np.count_nonzero(empty) * 2 >= len(empty))
