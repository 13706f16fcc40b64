"""Packs truths into runs of equal values, unpacks them, and reads numbers through an index."""

from __future__ import annotations

import numpy as np

from diag.compiler.ir.instructions import FACTOR, NO_ROW, RUN_COUNT, RUNS, SAME_ROW, VALUES
from diag.runtime.kernels.declare import (
    Bytes,
    Floats,
    Ints,
    Longs,
    address_of,
    entry,
    floats_at,
    inner,
    ints_at,
    use_widest_vectors,
)
from diag.runtime.kernels.lanes import LANES, lowest_bit, other_than
from diag.runtime.kernels.tables import extended, run_at


@inner
def end_of_run(p: Bytes, i: int, stop: int) -> int:
    """The first index after i with another value, or `stop`."""
    value = p[i]
    i += 1
    while i + LANES <= stop:
        differing = other_than(p, i, value)
        if differing != 0:
            return i + lowest_bit(differing)
        i += LANES
    while i < stop and p[i] == value:
        i += 1
    return i


@entry
def pack(p: Bytes, n: int, room: int, runs: Ints) -> int:
    """Counts the runs, and notes as many as there is room for."""
    i = count = 0
    while i < n:
        value, i = p[i], end_of_run(p, i, n)
        if count < room:
            runs[2 * count], runs[2 * count + 1] = i, value
        count += 1
    return count


@entry
def tidy(runs: Ints, count: int) -> int:
    """Drops the runs that do not get further than the one before, and joins equal neighbours."""
    row = kept = 0
    for i in range(0, 2 * count, 2):
        if runs[i] > row:
            row = runs[i]
            kept = extended(runs, kept, row, runs[i + 1])
    return kept


@entry
def unpack(runs: Ints, count: int, low: int, high: int, out: Bytes) -> int:
    row, run = low, run_at(runs, count, low)
    while row < high:
        stop, value = min(runs[2 * run], high), runs[2 * run + 1]
        for i in range(row - low, stop - low):
            out[i] = value
        row, run = stop, run + 1
    return 0


@inner
def fill(out: Floats, value: float, n: int) -> None:
    use_widest_vectors()
    for i in range(n):
        out[i] = value


@inner
def copy(out: Floats, values: Floats, n: int) -> None:
    use_widest_vectors()
    if address_of(out) != address_of(values):
        for i in range(n):
            out[i] = values[i]


@inner
def load(series: Longs, row: int, n: int, out: int) -> int:
    """The address of n numbers from the row on: in the series itself if they lie so, else `out`."""
    if not series[RUNS]:
        return int(series[VALUES] + 8 * row)
    use_widest_vectors()
    found, factor = _indexed(series, row, n, out), floats_at(address_of(series))[FACTOR]
    if factor == 1:
        return found
    for i in range(n):
        floats_at(out)[i] = floats_at(found)[i] * factor
    return out


@inner
def _indexed(series: Longs, row: int, n: int, out: int) -> int:
    values = series[VALUES]
    runs, done = ints_at(series[RUNS]), 0
    run = run_at(runs, series[RUN_COUNT], row)
    while done < n:
        length, index = min(runs[2 * run] - row, n) - done, runs[2 * run + 1]
        if index <= SAME_ROW:
            found = values + 8 * (row + done + index - SAME_ROW)
            if length == n:
                return int(found)
            copy(floats_at(out + 8 * done), floats_at(found), length)
        else:
            value = np.nan if index == NO_ROW else floats_at(values)[index]
            fill(floats_at(out + 8 * done), value, length)
        done, run = done + length, run + 1
    return out


@inner
def take(series: Longs, indices: Longs, row: int, n: int, out: int) -> int:
    """As `load`, through one more index."""
    runs, done = ints_at(indices[RUNS]), 0
    run = run_at(runs, indices[RUN_COUNT], row)
    while done < n:
        length, index = min(runs[2 * run] - row, n) - done, runs[2 * run + 1]
        here = out + 8 * done
        if index <= SAME_ROW:
            found = load(series, row + done + index - SAME_ROW, length, here)
            if length == n:
                return found
            copy(floats_at(here), floats_at(found), length)
        else:
            value = np.nan if index == NO_ROW else floats_at(load(series, index, 1, here))[0]
            fill(floats_at(here), value, length)
        done, run = done + length, run + 1
    return out


@entry
def look_up(series: Longs, low: int, n: int, out: Floats) -> int:
    copy(out, floats_at(load(series, low, n, address_of(out))), n)
    return 0
