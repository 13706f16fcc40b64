"""Kernels for the millions of points in a report's charts.

Several series, or groups of samples, lie one after the other, each up to its stop.
"""

from __future__ import annotations

import numpy as np

from diag.runtime.kernels.declare import Bytes, Chars, Floats, Longs, entry

_COMMA, _MINUS, _ZERO, _N, _U, _L = b",-0nul"
_MOST = 2.0**53
"""Beyond this, a browser cannot add up the steps exactly."""


@entry
def thinned(values: Floats, groups: int, stops: Longs, has_point: Bytes, out: Floats) -> int:
    """Each group has up to three points: a break before it, and its extremes in their order."""
    count = first = 0
    for group in range(groups):
        low = high = np.nan
        rising = True
        for i in range(first, stops[group]):
            value = values[i]
            if low != low:
                low = high = value
            elif value < low:
                low, rising = value, False
            elif value > high:
                high, rising = value, True
        for place, point in enumerate((np.nan, low if rising else high, high if rising else low)):
            if has_point[3 * group + place]:
                out[count] = point
                count += 1
        first = stops[group]
    return count


@entry
def largest_sizes(values: Floats, series: int, stops: Longs, out: Floats) -> int:
    first = 0
    for each in range(series):
        largest = 0.0
        for i in range(first, stops[each]):
            size = abs(values[i])
            largest = size if largest < size < np.inf else largest
        out[each], first = largest, stops[each]
    return 0


@entry
def write_steps(
    values: Floats, series: int, stops: Longs, scales: Floats, text: Chars, ends: Longs
) -> int:
    """Writes the steps between the scaled and rounded values, each with a comma, as JSON has them.

    `ends` gets the length of the text after each series.
    """
    first = length = 0
    for each in range(series):
        before = 0
        for i in range(first, stops[each]):
            scaled = values[i] * scales[each]
            if abs(scaled) < _MOST:
                whole = int(np.rint(scaled))
                step, before = whole - before, whole
                text[length] = _MINUS
                length, step, bound = length + (step < 0) + 1, abs(step), 10
                while bound <= step:
                    length, bound = length + 1, 10 * bound
                place = length - 1
                while step > 9:
                    text[place], step, place = _ZERO + step % 10, step // 10, place - 1
                text[place] = _ZERO + step
            else:
                text[length], text[length + 1], text[length + 2], text[length + 3] = _N, _U, _L, _L
                length += 4
            text[length] = _COMMA
            length += 1
        ends[each], first = length, stops[each]
    return 0
