"""Finds a time in parts: year to second, AM or PM, a zone, or a count from a start."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

from diag.dsl.messages import Message
from diag.dsl.unit_spellings import usual_spelling
from diag.runtime.readers.problems import quoted
from diag.runtime.readers.timestamps.dates import month_number
from diag.runtime.readers.timestamps.parse import is_text_stamp, is_time_of_day, number_kind
from diag.runtime.readers.timestamps.zone_names import declared_zone

Cells = Sequence[Sequence[str]]
"""For each column, its first cells that are not empty."""

DATE, CLOCK, HALF, ZONE = "date", "clock", "half", "zone"
YEAR, MONTH, DAY, YEAR_DAY = "year", "month", "day", "day of year"
HOUR, MINUTE, SECOND, HHMM = "hour", "minute", "second", "hhmm"
ELAPSED = {"milliseconds": 1e-3, "seconds": 1, "minutes": 60, "hours": 3600, "days": 86400}
"""The roles of a column that counts from a start, with the seconds in each count."""
HALVES = {
    **dict.fromkeys(("am", "a.m.", "vorm.", "vormittags"), 0),
    **dict.fromkeys(("pm", "p.m.", "nachm.", "nachmittags"), 12),
}

# The names of each role, and its highest value.
_PARTS = {
    YEAR: ("year|yr|yyyy|yy|y|jahr|jjjj|jaar|an|année|annee|año|ano|anno|år", 2200),
    MONTH: ("month|mon|mo|mm|m|monat|maand|mois|mes|mese|månad", 12),
    DAY: ("day|dy|dd|d|dom|dayofmonth|tag|tt|dag|jour|día|dia|giorno", 31),
    YEAR_DAY: (
        "doy|yday|dayofyear|dayoftheyear|yearday|jday|julianday|julian|jd|day|tag|dayno|daynumber"
        "|tagdesjahres|tagimjahr|jahrestag|tagesnummer",
        367,
    ),
    HOUR: ("hour|hours|hr|hh|h|hourofday|stunde|std|uur|heure|hora|ora|time|zeit", 24),
    MINUTE: ("minute|minutes|min|mi|mn|mm|m|minuten|minuut|minuto", 59),
    SECOND: ("second|seconds|sec|ss|s|sekunde|sekunden|sek|seconde", 60.999),
    HHMM: ("hhmm|hhmmss|hourminute|hourmin|hrmn|time|zeit|uhrzeit|hour|hr", 240_000),
}
_ZONE_NAME = re.compile(
    r"(?:time|zeit)zone(?:offset|name|id)?|tz(?:offset|name|id|info)?|(?:utc|gmt)(?:offset|off|diff"
    r"|versatz)|offset(?:to|from)?(?:utc|gmt)|zeitversatz|zoneoffset|zeitbezug"
)
_START = re.compile(
    r"(?:start|begin|anfang|since|seit|\bt_?0\b|reference|referenz|origin)[^\d]{0,30}?"
    r"((?:[A-Za-z]{3,9}\.? )?\d.{5,60})",
    re.I,
)
_COUNTS = {"ms": "milliseconds", "s": "seconds", "min": "minutes", "h": "hours", "d": "days"}
_COUNT_NAME = re.compile(r"elapsed|time|zeit|offset|since|seit|dauer|^d?t(?![a-z])", re.I)


@dataclass(frozen=True)
class TimeColumns:
    roles: dict[int, str]
    """By column. The first is the one by which a row is told from a header."""
    start: str | None = None
    """The stamp from which the column counts."""
    doubts: tuple[Message, ...] = ()


@lru_cache(maxsize=4096)
def may_hold_time(name: str) -> bool:
    """Whether a column of numbers beside typed stamps may have to be read with them."""
    return bool(_ZONE_NAME.match(_bare(name)) or re.fullmatch(_PARTS[HOUR][0], _bare(name)))


def _bare(name: str) -> str:
    return re.sub(r"[\W_]", "", re.sub(r"(?<=\w) ?[(\[].*", "", name)).casefold()


def _number(cell: str) -> float | None:
    return float(cell.replace(",", ".")) if re.fullmatch(r"\d{1,15}(?:[.,]\d*)?", cell) else None


def _mostly(flags: Sequence[object]) -> bool:
    return sum(map(bool, flags)) * 5 > len(flags) * 4


def fits_role(cell: str, role: str) -> bool:
    number = _number(cell)
    if role in ELAPSED:
        return number is not None or re.fullmatch(r"\d+:\d\d:\d\d(?:[.,]\d+)?", cell) is not None
    if number is None:
        return role == MONTH and month_number(cell) is not None
    if role == YEAR:
        return 1970 <= number < 2200 or (len(cell) == 2 and cell.isdigit())
    return number <= _PARTS[role][1] and (number.is_integer() or role in (YEAR_DAY, HOUR, SECOND))


def _named(role: str, names: Sequence[str], cells: Cells, taken: dict[int, str]) -> int | None:
    """The fitting column that is nearest to the other parts."""
    fitting = [
        index
        for index, name in enumerate(names)
        if index not in taken
        and re.fullmatch(_PARTS[role][0], _bare(name))
        and _mostly([fits_role(cell, role) for cell in cells[index]])
    ]
    distances = {index: min((abs(index - n) for n in taken), default=0) for index in fitting}
    # Further off, `h` is a humidity and `min` a minimum.
    near = [index for index in fitting if distances[index] <= 2 or len(_bare(names[index])) > 3]
    return min(near, key=distances.__getitem__, default=None)


def split_date(names: Sequence[str], cells: Cells) -> dict[int, str]:
    """Year with month and day or with the day of the year, by their names; else empty."""
    year = _named(YEAR, names, cells, {})
    for others in ((MONTH, DAY), (YEAR_DAY,)) if year is not None else ():
        roles = {year or 0: YEAR}
        for role in others:
            if (index := _named(role, names, cells, roles)) is not None:
                roles[index] = role
        if len(roles) > len(others):
            return roles
    return {}


def unnamed_parts(cells: Cells, count: int | None = None) -> dict[int, str]:
    """Leading columns that run from the year down. Unless `count` is given they must show it."""
    for roles in ((YEAR, MONTH, DAY, HOUR, MINUTE, SECOND), (YEAR, YEAR_DAY, HHMM)):
        for size in [count] if count else range(min(4, len(roles)), len(roles) + 1):
            own = cells[:size]
            if not 3 <= len(own) == size <= len(roles) or not all(
                _mostly([fits_role(cell, role) for cell in column])
                for column, role in zip(own, roles, strict=False)
            ):
                continue
            rows = [[_number(cell) or 0 for cell in row] for row in zip(*own, strict=False)]
            rises = len(rows) > 2 and all(before < after for before, after in pairwise(rows))
            if count or (rises and rows[0][0] >= 1970 and len(cells) > size):
                return dict(enumerate(roles[:size]))
    return {}


def clock_parts(names: Sequence[str], cells: Cells, taken: dict[int, str]) -> dict[int, str]:
    """The columns with the time of day, for a date that has none."""
    roles = dict(taken)
    packed = _named(HHMM, names, cells, roles)
    hour = _named(HOUR, names, cells, roles)
    if packed is not None and hour in (None, packed):
        has_minutes = _named(MINUTE, names, cells, roles | {packed: HOUR}) is not None
        # Whole numbers up to 24 can be either; the whole column decides later.
        if not has_minutes and all(cell.isdigit() for cell in cells[packed]):
            hour, roles[packed] = None, HHMM
    if hour is not None:
        roles[hour] = HOUR
    for role in (MINUTE, SECOND) if hour is not None else (SECOND,) * (len(roles) > len(taken)):
        if (index := _named(role, names, cells, roles)) is None:
            break
        roles[index] = role
    return roles


def with_half_and_zone(
    names: Sequence[str], cells: Cells, roles: dict[int, str], chosen: bool, zone_is_set: bool
) -> TimeColumns:
    """`chosen` says that the user named these columns as those of the time."""
    roles, doubts = dict(roles), []
    for index, (name, own) in enumerate(zip(names, cells, strict=True)):
        if index in roles or not own:
            continue
        is_near = chosen or index - 1 in roles or index + 1 in roles
        is_named = _ZONE_NAME.fullmatch(_bare(name).removesuffix("minutes").removesuffix("hours"))
        is_named = is_named or re.match(r"(?:utc|gmt|tz)[ _]?offset", name, re.I)
        might_be = is_near and _bare(name) in ("offset", "zone", "utc", "gmt")
        are_numbers = _mostly([re.fullmatch(r"[-+]?\d{1,5}(?:[.,]\d+)?", cell) for cell in own])
        are_signed = _mostly([re.fullmatch(r"\+\d\d?|[-+]\d{4}|-0\d", cell) for cell in own])
        if _mostly([cell.casefold() in HALVES for cell in own]):
            roles[index] = HALF
        elif ZONE in roles.values():
            continue
        elif (are_numbers and (is_named or chosen or (might_be and are_signed))) or (
            not are_numbers and (is_named or is_near) and _mostly([*map(declared_zone, own[:5])])
        ):
            roles[index] = ZONE
        elif not zone_is_set and (is_named or (might_be and are_numbers and _is_offset(name, own))):
            doubts.append(
                Message(
                    "zone_column_not_used",
                    "{column} may give the stamps' zone as {cell}, but was not used. If it does, "
                    "set `stamp_zone` under `[log]`.",
                    column=quoted(name),
                    cell=quoted(own[0]),
                )
            )
    return TimeColumns(roles, doubts=tuple(doubts))


def _is_offset(name: str, cells: Sequence[str]) -> bool:
    """A heating curve has an `offset` too, and a house a `zone`."""
    return _bare(name) != "zone" and len(set(cells)) <= 2


def counted_from_start(
    titles: Sequence[str], names: Sequence[str], cells: Cells, unit: str | None
) -> TimeColumns | None:
    """A column that counts from a start which a title or its own name gives."""
    start = next(filter(None, map(_start_in, [*names, *titles])), None)
    named = [n for n, name in enumerate(names) if _COUNT_NAME.search(name) or _count_in(name)]
    index = 0 if not any(names) else named[0] if named else None
    if (
        start is None
        or index is None
        or not _mostly([fits_role(c, "seconds") for c in cells[index]])
    ):
        return None
    if any(":" in cell for cell in cells[index]):
        # After a start at 08:00, `08:00:45` is the time of day.
        if not _mostly([":" in cell for cell in cells[index]]):
            return None
        began = re.search(r"(\d\d?):(\d\d)", start)
        first = tuple(map(int, re.findall(r"\d+", cells[index][0])[:2]))
        if began and (0, 0) < (int(began[1]), int(began[2])) <= first:
            start = start[: began.start()].rstrip(" T")
        return TimeColumns({index: "seconds"}, start)
    counts = [number for cell in cells[index] if (number := _number(cell)) is not None]
    if not _mostly([a <= b for a, b in pairwise(counts)] or [True]) or _are_days(counts):
        return None
    told = (_count_in(title) for title in titles if re.search(_COUNT_NAME, title))
    if unit := unit or _count_in(names[index]) or next(filter(None, told), None):
        return TimeColumns({index: unit}, start)
    doubt = Message(
        "counts_taken_as_seconds",
        "Took column {number} as seconds since {start}. If it counts something else, set "
        '`time_format` under `[log]` to "milliseconds", "minutes", "hours" or "days".',
        number=index + 1,
        start=quoted(start),
    )
    return TimeColumns({index: "seconds"}, start, (doubt,))


def _are_days(counts: Sequence[float]) -> bool:
    """Whether these are a spreadsheet's dates."""
    return number_kind(str(counts[0])) == "excel" and counts[-1] - counts[0] <= len(counts)


def _count_in(text: str) -> str | None:
    units = (usual_spelling(w) or w for w in re.findall(r"[^\W\d_]+", text))
    return next((_COUNTS[unit] for unit in units if unit in _COUNTS), None)


def _start_in(text: str) -> str | None:
    if not (match := _START.search(text[:500])):
        return None
    words = re.split(r"[ ,;]+", match[1])
    for first in (0, 1):
        for count in range(min(len(words), 7), first, -1):
            stamp = " ".join(words[first:count]).rstrip(")].")
            if (is_text_stamp(stamp) and not is_time_of_day(stamp)) or number_kind(
                stamp
            ) == "epoch":
                return stamp
    return None
