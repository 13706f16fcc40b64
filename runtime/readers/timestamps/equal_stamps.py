"""Refuses a table that would lose much of its rows to equal stamps, and names the likely cause."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from diag.dsl.errors import error_in
from diag.dsl.messages import Message
from diag.runtime.arrays import DAY, HOUR, SECOND, Numbers, Times
from diag.runtime.readers.problems import Origin
from diag.runtime.readers.tables import Rows

_FEWEST_LOST = 5
_KEEP_FIRST = Message(
    "keep_first_of_equal_stamps",
    'To keep only the first row of each stamp, set `equal_stamps = "first"` under `[log]`.',
)


def check_equal_stamps(
    time: Times, written: Times, columns: Iterable[Numbers], origin: Origin
) -> None:
    """`time` holds the instants and `written` the same stamps as the clock showed them."""
    lost, kept = _repeating_rows(time)
    back = np.flatnonzero(time[1:] < time[:-1])
    if _lacks_halves(written, len(lost)):
        message = Message(
            "stamps_lack_am_pm",
            "The hours run only from 1 to 12 and then start again: the stamps lack AM and PM.",
        )
        hint = Message("export_24_hours", "Export the log with a 24-hour clock, or with AM and PM.")
        line = origin.line(int(back[0]) + 1 if len(back) else int(lost[0]))
        raise error_in(origin.file, message, Message.joined([hint, _KEEP_FIRST]), line)
    # A clock that is set back once repeats less than half, and is dealt with as such.
    share = 0.5 if 0 < len(back) <= 3 else 0.4
    if len(lost) < max(_FEWEST_LOST, share * len(time)):
        return
    differs = np.zeros(len(lost), np.bool_)
    for values in columns:
        own = values[lost]
        differs |= (own != values[kept]) & ~np.isnan(own)
    if differs.sum() < max(2, len(lost) // 100):
        return  # Nothing is lost with rows that are written twice.
    message = Message(
        "many_equal_stamps",
        "{lost:,} of {rows:,} rows repeat the stamp of another row, with other values. {cause}",
        lost=len(lost),
        rows=len(time),
        cause=_cause(written, bool(len(back)), len(time) / (len(time) - len(lost))),
    )
    raise error_in(origin.file, message, _KEEP_FIRST, origin.line(int(lost[differs.argmax()])))


def _repeating_rows(time: Times) -> tuple[Rows, Rows]:
    """Those that have the stamp of an earlier row, and for each the first with that stamp."""
    order = np.argsort(time, kind="stable")
    ordered = time[order]
    places = np.flatnonzero(ordered[1:] == ordered[:-1]) + 1
    lost, kept = order[places], order[np.searchsorted(ordered, ordered[places])]
    by_row = np.argsort(lost)
    return lost[by_row], kept[by_row]


def _lacks_halves(written: Times, lost: int) -> bool:
    if (written[:: len(written) // 1000 + 1] % DAY >= 13 * HOUR).any():
        return False
    hours = written % DAY // HOUR
    if hours.min() != 1 or hours.max() != 12:
        return False
    steps = np.diff(written)
    turns = (hours[:-1] == 12) & (hours[1:] == 1) & (steps < 0) & (steps > -12 * HOUR)
    return bool(turns.any()) or (lost * 5 >= 2 * len(written) and len(np.unique(hours)) == 12)


def _cause(written: Times, steps_back: bool, rows_a_stamp: float) -> Message:
    step = np.median(np.diff(np.unique(written))) if written.min() < written.max() else 0
    if not steps_back and step in (0, HOUR) and not (written % HOUR).any() and rows_a_stamp > 3:
        return Message(
            "stamps_may_lack_minutes",
            "The minutes may have a column of their own; name all `time_columns` under `[log]`.",
        )
    if not steps_back and step == 60 * SECOND and not (written % (60 * SECOND)).any():
        return Message(
            "stamps_may_lack_seconds",
            "The stamps may have lost their seconds, as when a spreadsheet saves a log; or the "
            "rows belong to several plants or sensors.",
        )
    return Message(
        "rows_of_several_sources",
        "The rows may belong to several plants or sensors. Under `[log]`, pick a plant with "
        "`select`, or name the column of the sensors with `entity_column`.",
    )
