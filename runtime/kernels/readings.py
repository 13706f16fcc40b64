"""Kernels that look over a signal's readings in one pass, where NumPy would take several."""

from __future__ import annotations

import numpy as np

from diag.compiler.ir.graph import FULLY
from diag.runtime.kernels.declare import (
    Bytes,
    Floats,
    Longs,
    address_of,
    bytes_at,
    entry,
    floats_at,
    inner,
    use_widest_vectors,
)
from diag.runtime.kernels.lanes import prefetch

_STRIDE = 256


@entry
def extremes(x: Floats, n: int, room: int, out: Floats) -> int:
    """Counts the unknown values. The first two of `out` get the least and the greatest.

    Its `room` holds many of each side by side, since a single one would not be found in vectors.
    """
    use_widest_vectors()
    width, unknown = min(room // 2, max(n, 1)), 0
    lows, highs = floats_at(address_of(out)), floats_at(address_of(out) + 8 * width)
    for i in range(width):
        lows[i], highs[i] = np.inf, -np.inf
    for first in range(0, n, width):
        for line in range(0, width, 8):
            prefetch(address_of(x) + 8 * (first + line) + 8192)
        for i in range(min(width, n - first)):
            value, low, high = x[first + i], lows[i], highs[i]
            lows[i], highs[i] = value if value < low else low, value if value > high else high
            unknown += value != value
    least, most = lows[0], highs[0]
    for i in range(width):
        least, most = min(least, lows[i]), max(most, highs[i])
    out[0], out[1] = least, most
    return unknown


@entry
def switched(x: Floats, n: int, above: float, lowest: float, highest: float, out: Bytes) -> int:
    """On above the limit, and unknown outside the range."""
    use_widest_vectors()
    for i in range(n):
        truth = FULLY if x[i] > above else -FULLY
        out[i] = truth if (x[i] >= lowest) & (x[i] <= highest) else 0
    return 0


@entry
def large_steps(x: Floats, n: int, limit: float, room: int, places: Longs) -> int:
    """Counts the steps beyond the limit, and notes where they begin, as far as there is room."""
    use_widest_vectors()
    count = 0
    for low in range(0, n - 1, _STRIDE):
        high, any_large = min(low + _STRIDE, n - 1), 0
        for i in range(low, high):
            any_large |= int(abs(x[i + 1] - x[i]) > limit)
        for i in range(low, high if any_large else low):
            if abs(x[i + 1] - x[i]) > limit:
                places[min(count, room)] = i
                count += 1
    return count


@inner
def _repeats(numbers: Longs, switches: Longs, row: int) -> bool:
    """Whether the next row shows some number again, and nothing else."""
    again = False
    for k in range(1, numbers[0] + 1):
        x = floats_at(numbers[k])
        if x[row] < x[row + 1] or x[row] > x[row + 1]:
            return False
        again |= x[row] == x[row + 1]
    for k in range(1, switches[0] + 1):
        again &= bytes_at(switches[k])[row] == bytes_at(switches[k])[row + 1]
    return again


@entry
def standstills(
    numbers: Longs, switches: Longs, breaks: Longs, parts: int, least: int, out: Longs
) -> int:
    """Notes the first and last row of each time in which all signals repeat `least` times or more.

    `numbers` and `switches` have the count of such signals, and then their addresses.
    """
    count = 0
    for part in range(parts):
        row = begin = breaks[part - 1] if part else 0
        while row < breaks[part] - 1:
            first = last = row
            while last < breaks[part] - 1 and _repeats(numbers, switches, last):
                last += 1
            while first > begin and last > row and _repeats(numbers, switches, first - 1):
                first -= 1
            if last - first >= least:
                out[2 * count], out[2 * count + 1] = first, last
                count += 1
            row = last + least
    return count
