"""Shifts and leaves out the ranges of dates that the plant file names."""

from __future__ import annotations

from dataclasses import replace
from datetime import timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from diag.dsl.errors import error_in
from diag.dsl.messages import Message
from diag.runtime.arrays import Times
from diag.runtime.plant.corrections import DateRange
from diag.runtime.plant.plant_file import Plant
from diag.runtime.readers.log import Column, Log, Problem
from diag.runtime.time.clock import Clock, parse_zone

_EVER = 2**62


def instants_of(dates: DateRange, clock: Clock) -> tuple[int, int]:
    """From the first up to the second."""
    start = -_EVER if dates.start is None else clock.instant(dates.start)
    return start, _EVER if dates.end is None else clock.instant(dates.end) + 1


def corrected(log: Log, plant: Plant, origin: str) -> Log:
    """Shifts go by the stamps as logged; what is left out goes by the corrected ones."""
    if not (plant.clock_shifts or plant.left_out) or not len(log.time):
        return log
    samples = log.axis(plant.read_options.max_gap)
    notes: list[Message] = []
    shift, kept = _shifts(log, plant, notes)
    time, clock = log.time + shift, log.clock
    end = samples.end + shift
    if shift.any() and clock.name:
        clock = Clock.of_zone(parse_zone(clock.name), int(time.min()), int(time.max()))
    for dates in plant.left_out:
        start, stop = instants_of(dates, clock)
        inside = kept & (time >= start) & (time < stop)
        end = np.where(time < start, np.minimum(end, start), end)
        if inside.any():
            notes.append(_left_out(time[inside], clock))
            kept &= ~inside
    if not kept.any():
        message = Message("all_rows_left_out", "The plant file leaves out every row of the log.")
        raise error_in(origin, message)
    rows = np.flatnonzero(kept)[np.argsort(time[kept], kind="stable")]
    time, end = time[rows], end[rows]
    end[:-1] = np.minimum(end[:-1], time[1:])
    columns = {name: _taken(column, rows) for name, column in log.columns.items()}
    problems = log.problems + [Problem(origin, None, note) for note in notes]
    count = min(log.rows, len(rows))
    return replace(
        log, time=time, clock=clock, columns=columns, rows=count, problems=problems, end=end
    )


def _shifts(log: Log, plant: Plant, notes: list[Message]) -> tuple[Times, NDArray[np.bool_]]:
    """For each row its shift, and whether it is kept: one that lands among other rows is not."""
    shift, kept = np.zeros(len(log.time), np.int64), np.ones(len(log.time), np.bool_)
    blocks = []
    for dates in plant.clock_shifts:
        rows = slice(*np.searchsorted(log.time, instants_of(dates, log.clock)))
        if shift[rows].any():
            message = Message("shifts_overlap", "Another `shift_clock` covers this time too.")
            raise dates.entry.error(message)
        shift[rows] = (dates.shift or timedelta()) // timedelta(microseconds=1)
        blocks += [rows] * bool(rows.start < rows.stop)
    time = log.time + shift
    for rows in blocks:
        own, others = time[rows], np.delete(time, rows)[np.delete(kept, rows)]
        among = others[(others >= own[0]) & (others <= own[-1])]
        if len(among):
            kept[rows] = (own < among.min()) | (own > among.max())
        if dropped := int(np.count_nonzero(~kept[rows])):
            notes.append(_collided(dropped, own[~kept[rows]], log.clock))
    return shift, kept


def _taken(column: Column, rows: Times) -> Column:
    series: dict[str, Any] = {
        name: x[rows] for name, x in vars(column).items() if isinstance(x, np.ndarray)
    }
    return replace(column, **series)


def _edges(time: Times, clock: Clock) -> list[str]:
    return [f"{clock.moment(edge):%Y-%m-%d %H:%M}" for edge in (time.min(), time.max())]


def _left_out(time: Times, clock: Clock) -> Message:
    start, end = _edges(time, clock)
    return Message.counted(
        "rows_left_out",
        "Left out {count} row from {start} to {end}, as the plant file says.",
        "Left out {count:,} rows from {start} to {end}, as the plant file says.",
        count=len(time),
        start=start,
        end=end,
    )


def _collided(count: int, time: Times, clock: Clock) -> Message:
    start, end = _edges(time, clock)
    return Message.counted(
        "shifted_rows_dropped",
        "Dropped {count} shifted row: other rows cover {start} to {end}.",
        "Dropped {count:,} shifted rows: other rows cover {start} to {end}.",
        count=count,
        start=start,
        end=end,
    )
