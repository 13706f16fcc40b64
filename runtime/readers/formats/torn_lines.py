"""Tells torn and spliced lines from a file whose columns no longer match its header."""

from __future__ import annotations

import re

import numpy as np

from diag.dsl.errors import error_in
from diag.dsl.messages import Message
from diag.runtime.readers.formats.splitting import Lines
from diag.runtime.readers.options import ReadOptions
from diag.runtime.readers.problems import Notes, Origin
from diag.runtime.readers.tables import Mask, Rows

_COMPARED_ENDINGS = 20
_FRACTION = re.compile(rb"\x1f *-?\d*[.,]\d+ *[\x1f\n]")
_SPLIT_NUMBERS = Message(
    "numbers_may_be_split", "A spreadsheet may have split numbers such as `15,6` into two cells."
)


def sound_lines(
    lines: Lines, rows: slice, width: int, origin: Origin, notes: Notes, options: ReadOptions
) -> Mask:
    """Reports the lines that do not fit `width` columns, and refuses a table of such lines."""
    cells, filled, garbled = lines.cells[rows], lines.filled[rows], lines.garbled[rows]
    usual = int(np.bincount(cells).argmax())
    long = filled > width
    # With a separator after every line, a lost cell leaves just as many as the header has.
    short = (cells < width) | ((cells < usual) & (filled < width))
    if (cells > max(usual, width)).any() and (filled[cells == usual] < width).any():
        # Where the last cell is at times empty, one cell too many cannot be a stray separator.
        long |= cells > max(usual, width)
    if options.short_lines:
        short[:] = False
    sound: Mask = ~(long | short | garbled)
    if sound.all():
        return sound
    remarks = np.zeros(len(sound), np.bool_)
    for row in np.flatnonzero(~sound & (filled == 1))[:1000].tolist():
        remarks[row] = not lines.row(rows.start + row)[0][:1].isdigit()
    long, short = long & ~garbled, short & ~garbled & ~remarks
    _refuse_misfit(long, short, np.where(long, np.maximum(filled, cells - 1), cells), width, origin)
    notes.dropped(origin, np.flatnonzero(garbled), Message("line_garbled", "the line is garbled"))
    notes.dropped(
        origin,
        np.flatnonzero(remarks & ~garbled),
        Message("line_not_in_table", "the line is no row of the table"),
    )
    notes.dropped(
        origin,
        np.flatnonzero(long),
        Message("line_has_extra_cells", "the line has more than {width} cells", width=width),
    )
    notes.dropped(
        origin,
        np.flatnonzero(short),
        Message("line_lacks_cells", "the line is cut short or has lost cells"),
    )
    return sound


def _refuse_misfit(long: Mask, short: Mask, cells: Rows, width: int, origin: Origin) -> None:
    if long.all() or long.sum() > max(1 if len(long) < 9 else 2, len(long) // 10):
        misfits = long
        hint = Message(
            "use_original_log",
            "{cause} Use the file as the controller wrote it.",
            cause=_SPLIT_NUMBERS,
        )
    elif short.sum() > max(1, len(short) // 2):
        misfits = short
        hint = Message(
            "allow_short_lines",
            "If only empty cells at the end are left out, set `short_lines = true` under `[log]`.",
        )
    else:
        return
    row = int(misfits.argmax())
    message = Message(
        "columns_mismatch_header",
        "The columns no longer match the header: it names {width}, but this line has "
        "{cells} cells ({misfits:,} of {lines:,} lines do not fit).",
        width=width,
        cells=int(cells[row]),
        misfits=int(misfits.sum()),
        lines=len(misfits),
    )
    raise error_in(origin.file, message, hint, origin.line(row))


def doubt_surplus_commas(
    lines: Lines, rows: slice, width: int, origin: Origin, notes: Notes
) -> None:
    """Warns of, or refuses, lines whose extra commas may be decimal commas.

    Split numbers push empty cells off the end, which looks like a harmless closing separator.
    """
    if lines.separator != "," or not rows.start or lines.cells[rows.start - 1] > width:
        return
    cells, filled = lines.cells[rows], lines.filled[rows]
    surplus = (cells > width) & (filled <= width)
    if 2 * surplus.sum() <= len(cells):
        return
    if any(map(_FRACTION.search, lines.text.part(rows.start, rows.stop).pieces())):
        return
    line = origin.line(int(surplus.argmax()))
    # Where a number happened to be whole, the line fits the header.
    if ((cells == width) & (filled < width)).sum() > max(1, len(cells) // 500):
        message = Message(
            "most_lines_have_extra_cells",
            "The columns no longer match the header: most lines have more cells, but not all.",
        )
        hint = Message(
            "set_decimal_point",
            '{cause} If not, set `decimal = "."` under `[log]`.',
            cause=_SPLIT_NUMBERS,
        )
        raise error_in(origin.file, message, hint, line)
    doubt = Message(
        "surplus_commas",
        "Lines have more commas than the header, and all numbers are whole: `15,6` "
        'may have been split into two cells. If not, set `decimal = "."` under '
        "`[log]`.",
    )
    notes.add(origin.file, line, doubt)


def is_torn_ending(lines: Lines, rows: slice) -> bool:
    """Whether a last line without line end stops inside its last cell: `2` after many a `20`."""
    first = max(rows.start, rows.stop - _COMPARED_ENDINGS)
    *earlier, last = (lines.row(index)[-1] for index in range(first, rows.stop))
    if len(earlier) < 3:
        return False
    places = set(map(_decimal_places, earlier))
    is_fixed = len(earlier) >= 10 and len(places) == 1
    if is_fixed and last[-1:] in tuple("0123456789.,") and _decimal_places(last) < min(places):
        return True
    return earlier[-1].startswith(last) and all(len(cell) > len(last) for cell in earlier)


def _decimal_places(cell: str) -> int:
    match = re.fullmatch(r"-?\d*[.,](\d+)", cell)
    return len(match[1]) if match else 0
