"""The plant's clock: between instants and local time."""

from __future__ import annotations

import re
from bisect import bisect_right
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cache, cached_property
from pathlib import Path
from zoneinfo import TZPATH, ZoneInfo, available_timezones

import numpy as np

from diag.dsl.errors import did_you_mean, error_in
from diag.dsl.messages import Message
from diag.runtime.arrays import DAY, SECOND, Times

_EPOCH = datetime(1970, 1, 1)
_MICROSECOND = timedelta(microseconds=1)
_OFFSET = re.compile(r"(?:UTC|GMT)? ?([+-])([01]?\d)(?::?([0-5]\d))?")


def parse_zone(name: str) -> tzinfo:
    """`+01:00`, `UTC` or a name such as `Europe/Berlin`.

    A name that only this machine knows, such as `localtime`, gives the zone it stands for, since
    stores and tables carry the name to other machines and programs.
    """
    if name.upper() in ("UTC", "Z", "GMT"):
        return UTC
    if match := _OFFSET.fullmatch(name.strip()):
        offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        return timezone(-offset if match[1] == "-" else offset)
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        # These name an offset, and a plant's clock is more likely to switch.
        is_german = name.upper() in ("MEZ", "MESZ", "CEST")
        hint = did_you_mean("Europe/Berlin" if is_german else name, available_timezones())
    else:
        if portable := _portable_name(name):
            return ZoneInfo(portable)
        hint = None
    raise error_in(
        None,
        Message("unknown_time_zone", "`{name}` is not a time zone.", name=name),
        hint or Message("time_zone_hint", 'Write "+01:00" or "Europe/Berlin".'),
    )


@cache
def is_polars_zone(name: str) -> bool:
    """Polars has a list of zones of its own, which lacks some of the system's."""
    import polars as pl

    try:
        pl.Series([0]).cast(pl.Datetime("us", name))
    except pl.exceptions.PolarsError:
        return False
    return True


def _portable_name(name: str) -> str | None:
    """The name under which Polars knows this zone of the system, if any."""
    # `right/` counts leap seconds, which stamps in logs never do.
    name = re.sub("^(?:posix|right)/", "", name)
    if is_polars_zone(name):
        return name
    for folder in map(Path, TZPATH):
        if (file := folder / name).is_file():
            # It is a link to a zone's file, or else a copy of one.
            linked = file.resolve().as_posix().rpartition("zoneinfo/")[2]
            content = file.read_bytes()
            copies = (
                other
                for other in sorted(available_timezones())
                if (folder / other).is_file() and (folder / other).read_bytes() == content
            )
            return linked if is_polars_zone(linked) else next(filter(is_polars_zone, copies), None)
    return None


@dataclass(frozen=True, eq=False)
class Clock:
    """Turns instants (microseconds since 1970, UTC) into local time and back.

    The offset from UTC is `offsets[0]` before the first change, `offsets[i + 1]` from change i on.
    Where the zone is not `known`, instants are the stamps as written and are shown without offset.
    """

    changes: Times
    offsets: Times
    known: bool = True
    name: str | None = None
    """The zone's name in the time zone database, where it has one."""

    @classmethod
    def unknown(cls) -> Clock:
        return cls(np.empty(0, np.int64), np.zeros(1, np.int64), known=False)

    @classmethod
    def of_zone(cls, zone: tzinfo, first: int, last: int) -> Clock:
        """Exact from a year before the instant `first` to a year after `last`."""

        def offset(instant: int) -> int:
            moment = (_EPOCH + instant * _MICROSECOND).replace(tzinfo=UTC).astimezone(zone)
            return (moment.utcoffset() or timedelta()) // _MICROSECOND

        start = (first // DAY - 370) * DAY
        changes, offsets = [], [offset(start)]
        for low in range(start, last + 370 * DAY, 7 * DAY) if zone.utcoffset(None) is None else ():
            high = low + 7 * DAY
            if offset(high) == offsets[-1]:
                continue
            while high - low > SECOND:
                middle = (low + high) // (2 * SECOND) * SECOND
                low, high = (middle, high) if offset(middle) == offsets[-1] else (low, middle)
            changes.append(high)
            offsets.append(offset(high))
        name = zone.key if isinstance(zone, ZoneInfo) else None
        return cls(np.array(changes, np.int64), np.array(offsets, np.int64), name=name)

    @classmethod
    def of_stamps(cls, instants: Times, offsets: Times) -> Clock:
        """From sorted stamps that each carried their own offset."""
        changed = np.flatnonzero(np.diff(offsets)) + 1
        return cls(instants[changed], np.concatenate([offsets[:1], offsets[changed]]))

    def to_local(self, instants: Times) -> Times:
        if not len(self.changes):
            return instants + int(self.offsets[0])
        return instants + self.offsets[np.searchsorted(self.changes, instants, side="right")]

    def even_stretches(self, first: int, last: int) -> Times:
        """Instants from `first` on, between which the clock neither jumps nor passes midnight."""
        midnights = np.arange(first // DAY - 1, last // DAY + 3) * DAY
        cuts = np.concatenate([self.changes, *(midnights - o for o in set(self.offsets.tolist()))])
        return np.append(first, np.sort(cuts[(cuts > first) & (cuts <= last)]))

    def to_instants(self, local: Times) -> Times:
        """The first instant at which the clock shows each time, or jumps past it."""
        period = np.searchsorted(self.changes + self.offsets[:-1], local, side="right")
        earliest = np.concatenate([[np.iinfo(np.int64).min], self.changes])[period]
        instants: Times = np.maximum(local - self.offsets[period], earliest)
        return instants

    def instant(self, moment: datetime) -> int:
        """A moment without an offset is local time."""
        local = (moment.replace(tzinfo=None) - _EPOCH) // _MICROSECOND
        offset = moment.utcoffset()
        if offset is not None and self.known:
            return local - offset // _MICROSECOND
        return int(self.to_instants(np.array([local], np.int64))[0])

    def moment(self, instant: int) -> datetime:
        instant = int(instant)
        changes, epochs = self._epochs
        return epochs[bisect_right(changes, instant)] + instant * _MICROSECOND

    @cached_property
    def _epochs(self) -> tuple[list[int], list[datetime]]:
        """The changes, and for each offset what the clock would have shown at the instant 0."""
        epochs = [_EPOCH + offset * _MICROSECOND for offset in self.offsets.tolist()]
        if self.known:
            epochs = [each.replace(tzinfo=timezone(each - _EPOCH)) for each in epochs]
        return self.changes.tolist(), epochs
