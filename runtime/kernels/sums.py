"""The instructions that sum up numbers over periods.

For each period and piece there are three partial results: a total, a weight, and whether anything
was known. They lie at the place `period + piece`, which no other pair has.
"""

from __future__ import annotations

import numpy as np

from diag.compiler.ir.instructions import (
    CLOSES,
    EMPTY_IS_KNOWN,
    END,
    FIRSTS,
    LENGTH,
    LOOP_CODES,
    OPENS,
    PERIODS,
    PIECE,
    RUN_COUNT,
    RUNS,
    STOPS,
    SUMS,
)
from diag.runtime.arrays import SECOND
from diag.runtime.kernels.declare import (
    Floats,
    Longs,
    address_of,
    floats_at,
    inlined,
    inner,
    ints_at,
    longs_at,
    reordering,
    use_widest_vectors,
)
from diag.runtime.kernels.tables import end_of, period_at, run_at, start_of

MEAN, INTEGRAL, WEIGHT, SUM, MIN, MAX, FIRST, LAST = (LOOP_CODES[name] for name in SUMS)
PARTIAL = 3 * 8
_HUGE = np.finfo(np.float64).max
_LAST_RANK = np.iinfo(np.int64).max


@inner
def sum_up(
    code: int, x: int, gate: Longs, frame: Longs, partials: int, row: int, n: int, weights: int
) -> None:
    """Takes in one block. `weights` are the elements' lengths, or ones where all are alike."""
    firsts, stops, runs = longs_at(frame[FIRSTS]), longs_at(frame[STOPS]), ints_at(gate[RUNS])
    period, run = period_at(frame, row), run_at(runs, gate[RUN_COUNT], row)
    while period < frame[PERIODS] and firsts[period] < row + n:
        low, high = max(firsts[period], row), min(stops[period], row + n)
        state = floats_at(partials + PARTIAL * (period + row // PIECE))
        while low < high:
            while runs[2 * run] <= low:
                run += 1
            stop, truth = min(runs[2 * run], high), runs[2 * run + 1]
            values = floats_at(x + 8 * (low - row))
            if code >= MIN:
                if truth > 0:
                    _pick(code, state, values, stop - low)
            elif truth:
                if truth > 0:
                    _add(state, values, weights + 8 * (low - row), frame, period, low, stop - low)
                for i in range(0 if state[2] else stop - low):
                    if values[i] == values[i]:
                        state[2] = 1
                        break
            low = stop
        period += 1


@inlined
def _add(
    state: Floats, x: Floats, weights: int, frame: Longs, period: int, row: int, n: int
) -> None:
    """Only the first and the last element can reach beyond the period, and count in part."""
    opens, closes = longs_at(frame[OPENS])[period], longs_at(frame[CLOSES])[period]
    first, stop = 0, n
    if row == longs_at(frame[FIRSTS])[period] and start_of(frame, row) < opens:
        first = 1
        _add_one(state, x[0], min(end_of(frame, row), closes) - opens)
    is_last = first < n and row + n == longs_at(frame[STOPS])[period]
    if is_last and end_of(frame, row + n - 1) > closes:
        stop -= 1
        _add_one(state, x[stop], closes - start_of(frame, row + stop))
    values = floats_at(address_of(x) + 8 * first)
    total, time = _weighted(values, floats_at(weights + 8 * first), stop - first)
    length = 1 if frame[END] else frame[LENGTH]
    state[0] += total * length
    state[1] += time * length


@inlined
def _add_one(state: Floats, value: float, weight: int) -> None:
    if value == value:
        state[0] += value * weight
        state[1] += weight


@reordering("reassoc", "contract")
def _weighted(x: Floats, weights: Floats, n: int) -> tuple[float, float]:
    use_widest_vectors()
    total = time = 0.0
    for i in range(n):
        value, weight = x[i], weights[i]
        total += value * weight if value == value else 0.0
        time += weight if value == value else 0.0
    return total, time


@inlined
def _rank(bits: int) -> int:
    """Turns a number's bits into an integer of the same order, and back."""
    return bits ^ ((bits >> 63) & _LAST_RANK)


@inner
def _pick(code: int, state: Floats, x: Floats, n: int) -> None:
    use_widest_vectors()
    if code <= MAX:
        # Only integers are compared in vectors.
        side, flip, least = 1.0 if code == MIN else -1.0, 0 if code == MIN else -1, _LAST_RANK
        bits, kept = longs_at(address_of(x)), longs_at(address_of(state))
        for i in range(n):
            least = min(least, _rank(bits[i]) ^ flip if side * x[i] < _HUGE else _LAST_RANK)
        if least < (_rank(kept[0]) ^ flip if state[2] else _LAST_RANK):
            kept[0], state[2] = _rank(least ^ flip), 1
    elif code == LAST or not state[2]:
        for k in range(n):
            i = k if code == FIRST else n - 1 - k
            if x[i] == x[i]:
                state[0], state[2] = x[i], 1
                break


@inner
def conclude(code: int, frame: Longs, partials: int, out: Floats) -> None:
    """Sums are 0 where the gate never held, and unknown only where nothing was known at all."""
    firsts, stops = longs_at(frame[FIRSTS]), longs_at(frame[STOPS])
    for period in range(frame[PERIODS]):
        is_empty = firsts[period] >= stops[period]
        total = time = 0.0
        seen = is_empty and frame[EMPTY_IS_KNOWN] != 0 and code in (SUM, INTEGRAL)
        for piece in range(firsts[period] // PIECE, (stops[period] - 1) // PIECE + 1):
            state = floats_at(partials + PARTIAL * (period + piece))
            if is_empty or not state[2]:
                continue
            if code < MIN:
                total, time = total + state[0], time + state[1]
            elif not seen or code == LAST:
                total = state[0]
            elif code != FIRST:
                total = min(total, state[0]) if code == MIN else max(total, state[0])
            seen = True
        if code == MEAN:
            total /= time
        elif code <= WEIGHT:
            total = (time if code == WEIGHT else total) / SECOND
        out[period] = total if seen else np.nan
