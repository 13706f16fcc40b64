"""Samples on a time axis of their own, before all are brought onto one."""

from __future__ import annotations

from dataclasses import dataclass, replace

from diag.runtime.arrays import Times
from diag.runtime.readers.log import Column
from diag.runtime.readers.problems import Origin
from diag.runtime.readers.tables import Mask, Rows

# The names of a stored track's own columns.
TIME, PACE, UNTIL = "time", "@pace", "@until"


@dataclass(frozen=True, eq=False)
class Track:
    time: Times
    """Strictly rising instants."""
    names: tuple[str, ...]
    """All its signals, so that the axis is the same whichever are read."""
    columns: dict[str, Column]
    """Those that were read."""
    origin: Origin
    keeps_values: bool = False
    """Whether an empty cell means no change."""
    pace: Times | None = None
    """The step of each row's own file, if rows of another file lie in between; else 0."""
    until: Times | None = None
    """For each row that records a change, the time from it to the end of its export; else 0."""
    shortest: int = 0
    """No interval is shorter. Where none is longer either, that spares a look at each."""


def keep_rows(track: Track, rows: Rows) -> Track:
    """Uses up `track`: its columns are replaced one by one, so that they are never there twice."""
    for name in track.columns:
        track.columns[name] = take(track.columns[name], rows)
    return replace(
        track,
        time=track.time[rows],
        origin=track.origin.take(rows),
        pace=None if track.pace is None else track.pace[rows],
        until=None if track.until is None else track.until[rows],
    )


def take(column: Column, rows: Rows | Mask | slice) -> Column:
    states = None if column.states is None else column.states[rows]
    return Column(column.values[rows], column.unit, states, column.labels)
