"""Puts one file's rows in order: repeated stamps, a clock set back, stamps far astray."""

from __future__ import annotations

import time as system_time

import numpy as np

from diag.dsl.messages import Message
from diag.runtime.arrays import DAY, HOUR, SECOND, Times
from diag.runtime.readers.problems import Notes, Origin
from diag.runtime.readers.tables import Mask, Rows
from diag.runtime.readers.timestamps.lone_stamps import FAR

ASTRAY = Message("stamp_astray", "the stamp is far from those around it")
# Mixing the rows from before and after a longer step back would invent starts and stops.
_HARMLESS_STEP_BACK = 120 * SECOND


def runs_backwards(stamps: Times) -> bool:
    """Whether the newest row comes first."""
    if len(stamps) < 2 or stamps[0] <= stamps[-1]:
        return False
    steps = np.diff(stamps)
    return bool(np.count_nonzero(steps < 0) > np.count_nonzero(steps > 0))


def rising_rows(time: Times, rises: bool, origin: Origin, zoned: bool, notes: Notes) -> Rows | None:
    """The rows to keep, in order of time. None if that is all of them as they stand."""
    now = system_time.time_ns() // 1000
    if rises and time[-1] <= now + DAY:
        return None
    future = _in_future(time, now)
    notes.dropped(
        origin, np.flatnonzero(future), Message("stamp_in_future", "the stamp lies in the future")
    )
    if not future.any() and time.min() > now + DAY:
        notes.add(
            origin.file,
            None,
            Message(
                "all_stamps_in_future",
                "All stamps lie in the future; check the controller's clock.",
            ),
        )
    rows = np.flatnonzero(~future)
    back = np.flatnonzero(_steps_back(time[rows])) + 1
    if len(back) > max(3, len(rows) // 10):
        notes.add(
            origin.file,
            None,
            Message("rows_sorted", "The rows are not in order of time; sorted them."),
        )
    elif len(back):
        astray = _astray(time[rows])
        notes.dropped(origin, rows[astray], ASTRAY)
        rows = _after_steps_back(time, rows[~astray], origin, zoned, notes)
    if len(back):
        # Of two rows with one stamp the first is kept, unless it is the one out of sequence.
        stamps = time[rows]
        rows = rows[
            np.lexsort((np.append(_steps_back(stamps), False) & _is_lone_lead(stamps), stamps))
        ]
    repeated = _repeats(time[rows])
    notes.dropped(
        origin, rows[repeated], Message("stamp_repeated", "another row has the same stamp")
    )
    return rows[~repeated]


def _repeats(time: Times) -> Mask:
    return np.append(False, time[1:] == time[:-1])


def _steps_back(time: Times) -> Mask:
    return time[1:] < time[:-1]


def _is_lone_lead(time: Times) -> Mask:
    return np.concatenate([[True], time[:-2] < time[2:], [False]])[: len(time)]


def _in_future(time: Times, now: int) -> Mask:
    """Stamps after tomorrow that the rest of the file does not lead up to, as a forecast does."""
    future = time > now + DAY
    if not future.any() or future.all():
        return np.zeros(len(time), np.bool_)
    ordered = np.unique(np.append(time[future], time[~future].max()))
    leaps = np.flatnonzero(np.diff(ordered) > 2 * DAY)
    return time > ordered[leaps[0]] if len(leaps) else np.zeros(len(time), np.bool_)


def _astray(time: Times) -> Mask:
    """Short excursions, such as a clock at 2000-01-01 until it is set again."""
    astray = np.zeros(len(time), np.bool_)
    leaps = np.flatnonzero(np.abs(np.diff(time)) > FAR) + 1
    for start, end in zip(leaps[:-1].tolist(), leaps[1:].tolist(), strict=True):
        returns = 0 <= time[end] - time[start - 1] <= FAR
        if returns and (end - start) * 2 < len(time) and not astray[start - 1]:
            astray[start:end] = True
    if len(leaps) and leaps[0] == 1 and time[0] > time[1:].max() + FAR:
        astray[0] = True
    if len(leaps) and leaps[-1] == len(time) - 1 and time[-1] < time[:-1].min() - FAR:
        astray[-1] = True
    return astray


def _after_steps_back(time: Times, rows: Rows, origin: Origin, zoned: bool, notes: Notes) -> Rows:
    """Reports each step back once, and drops the rows that repeat a span of time."""
    stamps = time[rows]
    starts = (np.flatnonzero(_steps_back(stamps)) + 1).tolist()
    step = _step_forwards(stamps) if starts else 0
    keep = np.ones(len(rows), np.bool_)
    for start, end in zip(starts, [*starts[1:], len(rows)], strict=False):
        size = int(stamps[start - 1] - stamps[start])
        message = Message(
            "clock_steps_back", "The clock steps back by {seconds:,.0f} s.", seconds=size / SECOND
        )
        if not zoned and abs(size + step - HOUR) <= max(step / 2, 60 * SECOND):
            message = Message(
                "clock_steps_back_an_hour",
                "The clock steps back by {seconds:,.0f} s. If this is daylight saving, name "
                "the `timezone` in the plant file.",
                seconds=size / SECOND,
            )
        is_lone_lead = start > 1 and stamps[start - 2] < stamps[start]
        if size > _HARMLESS_STEP_BACK and len(starts) <= 100 and not is_lone_lead:
            earlier = stamps[:start][keep[:start]]
            earlier.sort(kind="stable")
            keep[start:end] = ~_repeated(earlier, stamps[start:end], step)
        if len(gone := rows[start:end][~keep[start:end]]):
            number = origin.line(int(gone[-1])) or int(gone[-1]) + 1
            message = Message.counted(
                "repeated_span_dropped",
                "{step} Dropped {count:,} row from here, since earlier rows cover its time.",
                "{step} Dropped {count:,} rows from here to {last}, since earlier rows cover "
                "their time.",
                step=message,
                count=len(gone),
                last=Message("row_number", "row {number}", number=str(number))
                if origin.lines is None
                else Message("line_number", "line {number}", number=str(number)),
            )
        notes.add(origin.file, origin.line(int(rows[start])), message)
    return rows[keep]


def _step_forwards(stamps: Times) -> int:
    from diag.runtime.time.sampling import usual_step

    steps = np.diff(stamps, prepend=stamps[0])
    steps = steps[np.append(True, steps[1:] > 0)]
    return usual_step(np.cumsum(steps, out=steps))


def _repeated(earlier: Times, later: Times, step: int) -> Mask:
    """Which later rows repeat time. Those of files that were joined out of order do not."""
    from diag.runtime.time.sampling import GAP_IN_STEPS

    if (overlap := int(np.searchsorted(later, earlier[-1], side="right"))) < len(later):
        beyond = np.zeros(len(later) - overlap, np.bool_)
        return np.append(_repeated(earlier, later[:overlap], step), beyond)
    after = np.searchsorted(earlier, later).clip(1, max(1, len(earlier) - 1)) % len(earlier)
    low, high = earlier[after - 1], earlier[after]
    within = (earlier[0] <= later) & (later <= earlier[-1])
    covered: Mask = within & ((high - low <= GAP_IN_STEPS * step) | (later == high))
    if covered.sum() < 2:
        return np.zeros(len(later), np.bool_)
    # Rows of the second pass would be as wrong in a gap of the first as anywhere else.
    return within if covered.sum() * 2 > within.sum() else covered
