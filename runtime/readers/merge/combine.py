"""Combines the tracks of all files, so that each signal is in exactly one."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from diag.runtime.arrays import Numbers, Times
from diag.runtime.readers.log import Column
from diag.runtime.readers.options import ReadOptions
from diag.runtime.readers.problems import Origin
from diag.runtime.readers.tables import Rows
from diag.runtime.readers.tracks import Track, take
from diag.runtime.readers.values.labels import share_labels
from diag.runtime.readers.values.units import convert_or_refuse


@dataclass(frozen=True)
class Conflict:
    """Values of one signal in one file that lost against different ones at the same stamps."""

    name: str
    file: str
    line: int | None
    count: int
    time: int
    """Of the first such value, as are the fields below."""
    kept_file: str
    kept: str
    dropped: str


@dataclass(eq=False)
class Combined:
    tracks: list[Track] = field(default_factory=list)
    conflicts: list[Conflict] = field(default_factory=list)
    overlaps: dict[str, int] = field(default_factory=dict)
    """By file, how many of its rows have a stamp that an earlier file has for the same signals."""


def combine(
    tracks: Sequence[Track], units: Mapping[str, str | None], options: ReadOptions
) -> Combined:
    """Where tracks disagree the first known value wins. The columns are taken out of `tracks`."""
    holders: dict[str, list[int]] = {}
    for index, track in enumerate(tracks):
        for name in track.names:
            holders.setdefault(name, []).append(index)
    families: dict[tuple[int, ...], list[str]] = {}
    for name, indices in holders.items():
        families.setdefault(tuple(indices), []).append(name)
    combined = Combined()
    for family, names in families.items():
        track = _chain([tracks[index] for index in family], names, units, options, combined)
        for index, other in enumerate(combined.tracks):
            if _same_axis(track, other):
                columns = other.columns | track.columns
                combined.tracks[index] = replace(
                    other, names=other.names + track.names, columns=columns
                )
                break
        else:
            combined.tracks.append(track)
    return combined


def _same_axis(one: Track, other: Track) -> bool:
    pairs = ((one.time, other.time), (one.pace, other.pace), (one.until, other.until))
    return one.keeps_values == other.keeps_values and all(
        a is b if a is None or b is None else np.array_equal(a, b) for a, b in pairs
    )


def _chain(
    tracks: list[Track],
    names: list[str],
    units: Mapping[str, str | None],
    options: ReadOptions,
    combined: Combined,
) -> Track:
    """One track from several that all have these signals."""
    read = [name for name in names if name in tracks[0].columns]
    columns = {name: _end_to_end(tracks, name, units[name], options) for name in read}
    time = tracks[0].time if len(tracks) == 1 else np.concatenate([t.time for t in tracks])
    track = Track(
        time,
        tuple(names),
        columns,
        Origin(tracks[0].origin.file),
        any(track.keeps_values for track in tracks),
        _spans(tracks, [track.pace for track in tracks]),
        _spans(tracks, [track.until for track in tracks]),
        tracks[0].shortest if len(tracks) == 1 else 0,
    )
    if len(tracks) == 1 or (time[1:] > time[:-1]).all():
        return track
    return _Overlay(tracks, time).merge(track, combined)


def _spans(tracks: Sequence[Track], spans: Sequence[Times | None]) -> Times | None:
    if all(span is None for span in spans):
        return None
    pairs = zip(tracks, spans, strict=True)
    return np.concatenate([np.zeros_like(t.time) if span is None else span for t, span in pairs])


def _end_to_end(
    tracks: Sequence[Track], name: str, unit: str | None, options: ReadOptions
) -> Column:
    parts = share_labels([track.columns.pop(name) for track in tracks], options)
    unit = unit or next((part.unit for part in parts if part.unit), None)
    if len(parts) == 1 and parts[0].unit == unit:
        return parts[0]
    values = [
        convert_or_refuse(part.values, part.unit, unit, name, track.origin.file)
        if part.unit and unit
        else part.values
        for part, track in zip(parts, tracks, strict=True)
    ]
    if len(parts) == 1:
        return replace(parts[0], values=values[0], unit=unit)
    states = None
    if any(part.states is not None for part in parts):
        states = np.concatenate(
            [np.zeros(len(p.values), np.int8) if p.states is None else p.states for p in parts]
        )
    return Column(_joined(values), unit, states, parts[0].labels)


def _joined(parts: Sequence[Numbers]) -> Numbers:
    """Daily files are read into one array, which is then the result as it stands."""
    whole = parts[0].base
    if isinstance(whole, np.ndarray) and whole.shape == (sum(map(len, parts)),):
        addresses = np.cumsum([whole.ctypes.data, *(part.nbytes for part in parts[:-1])]).tolist()
        if whole.flags.c_contiguous and all(
            part.flags.c_contiguous and part.ctypes.data == address
            for part, address in zip(parts, addresses, strict=True)
        ):
            return whole
    return np.concatenate(parts)


class _Overlay:
    """Rows of several tracks, laid end to end, whose periods overlap or are out of order."""

    def __init__(self, tracks: Sequence[Track], time: Times) -> None:
        self._tracks = tracks
        self._bounds = np.cumsum([0, *(len(track.time) for track in tracks)])
        self._order = np.argsort(time, kind="stable")
        is_first = np.append(True, np.diff(time[self._order]) > 0)
        self._firsts = self._order[is_first]
        self._time = time[self._firsts]
        self._later = self._order[~is_first]
        self._slots = (np.cumsum(is_first) - 1)[~is_first]
        """For each later row, its place in the merged track."""

    def merge(self, track: Track, combined: Combined) -> Track:
        owners, counts = np.unique(self._owners(self._later), return_counts=True)
        for owner, count in zip(owners.tolist(), counts.tolist(), strict=True):
            file = self._tracks[owner].origin.file
            combined.overlaps[file] = max(combined.overlaps.get(file, 0), count)
        for name, column in track.columns.items():
            track.columns[name] = take(column, self._winners(name, column, combined.conflicts))
        pace = _spans(self._tracks, [self._pace(each) for each in self._tracks])
        until = self._longest(track.until)
        return replace(track, time=self._time, pace=self._longest(pace), until=until)

    def _owners(self, rows: Rows) -> Rows:
        return np.searchsorted(self._bounds, rows, side="right") - 1

    def _pace(self, track: Track) -> Times | None:
        """The track's own step, for those of its rows that have another track's in between.

        A card at :54 and a portal at :00 both have steps of a minute, not of 6 and 54 s.
        """
        from diag.runtime.time.sampling import local_steps

        places = np.searchsorted(self._time, track.time)
        between = np.diff(places) > 1
        if track.until is not None or between.sum() < 2:
            return track.pace
        steps = np.where(
            np.append(between, False) | np.append(False, between), local_steps(track.time), 0
        )
        return steps if track.pace is None else np.where(track.pace > 0, track.pace, steps)

    def _longest(self, spans: Times | None) -> Times | None:
        if spans is None:
            return None
        longest: Times = spans[self._firsts]
        np.maximum.at(longest, self._slots, spans[self._later])
        return longest

    def _winners(self, name: str, column: Column, conflicts: list[Conflict]) -> Rows:
        winners: Rows = self._firsts.copy()
        values = column.values
        known = ~np.isnan(values)
        # A reading beats an error code, which beats an empty cell.
        for informative in (known, *([] if column.states is None else [column.states != 0])):
            fills = informative[self._later] & ~(known | informative)[winners[self._slots]]
            slots, first = np.unique(self._slots[fills], return_index=True)
            winners[slots] = self._later[fills][first]
        rivals = winners[self._slots]
        differs = known[self._later] & ~np.isclose(
            values[self._later], values[rivals], 1e-12, 1e-12
        )
        lost, kept, slots = self._later[differs], rivals[differs], self._slots[differs]
        owners, firsts, counts = np.unique(
            self._owners(lost), return_index=True, return_counts=True
        )
        for owner, first, count in zip(owners, firsts, counts, strict=True):
            origin = self._tracks[owner].origin
            conflicts.append(
                Conflict(
                    name,
                    origin.file,
                    origin.line(int(lost[first] - self._bounds[owner])),
                    int(count),
                    int(self._time[slots[first]]),
                    self._tracks[self._owners(kept[first : first + 1])[0]].origin.file,
                    _shown(column, int(kept[first])),
                    _shown(column, int(lost[first])),
                )
            )
        return winners


def _shown(column: Column, row: int) -> str:
    value = column.values[row]
    return f"{value:.12g}" if column.labels is None else column.labels[int(value)]
