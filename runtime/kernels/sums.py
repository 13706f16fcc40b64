"""The instructions that sum up over a period, which may take several blocks.

Each keeps three numbers between blocks: a total, a weight, and whether anything was known.
"""

from __future__ import annotations

import numpy as np

from diag.compiler.ir.instructions import CODES, SUMS
from diag.runtime.arrays import SECOND
from diag.runtime.kernels.declare import (
    Bytes,
    Floats,
    address_of,
    bytes_at,
    floats_at,
    inner,
    longs_at,
    reordering,
)
from diag.runtime.kernels.lanes import LANES, above, bits_set

MEAN, INTEGRAL, WEIGHT, SUM, MIN, MAX, FIRST, LAST, DURATION, COUNT = (CODES[name] for name in SUMS)
ABOUT_WEIGHTS = 3
"""How many numbers follow the weights of a block; see `fused._weigh`."""
_HUGE = np.finfo(np.float64).max
_LAST_RANK = np.iinfo(np.int64).max
_UNKNOWN = np.int8(0)


@reordering("reassoc", "contract")
def _weighted(x: Floats, gate: Bytes, weights: Floats, n: int) -> tuple[float, float]:
    total = time = 0.0
    for i in range(n):
        value, weight = x[i], weights[i]
        counts = (gate[i] > _UNKNOWN) & (value == value)
        total += value * weight if counts else 0.0
        time += weight if counts else 0.0
    return total, time


@reordering("reassoc")
def _time_held(p: Bytes, gate: Bytes, weights: Floats, n: int) -> float:
    time = 0.0
    for i in range(n):
        weight = weights[i]
        time += weight if min(p[i], gate[i]) > _UNKNOWN else 0.0
    return time


@inner
def _count(p: Bytes, gate: Bytes, n: int) -> int:
    count = 0
    if n < LANES:
        for i in range(n):
            count += min(p[i], gate[i]) > _UNKNOWN
        return count
    for i in range(0, n, LANES):
        first = min(i, n - LANES)  # The last step goes back, and drops what it sees again.
        count += bits_set((above(p, first, 0) & above(gate, first, 0)) >> (i - first))
    return count


@inner
def _rank(bits: int) -> int:
    """Turns a number's bits into an integer of the same order, and back."""
    return bits ^ ((bits >> 63) & _LAST_RANK)


@inner
def _extreme(side: float, state: Floats, x: Floats, gate: Bytes, n: int) -> None:
    """The least, or with `side` -1 the greatest. Only integers are compared in vectors."""
    bits, flip, least = longs_at(address_of(x)), 0 if side > 0 else -1, _LAST_RANK
    for i in range(n):
        rank = _rank(bits[i]) ^ flip
        least = min(least, rank if (gate[i] > _UNKNOWN) & (side * x[i] < _HUGE) else _LAST_RANK)
    kept = longs_at(address_of(state))
    if least < (_rank(kept[0]) ^ flip if state[2] else _LAST_RANK):
        kept[0], state[2] = _rank(least ^ flip), 1


@inner
def _tally(code: int, state: Floats, p: Bytes, gate: Bytes, weights: Floats, n: int) -> None:
    """A block's weights are all `weights[n]` where that is above 0."""
    count = _count(p, gate, n)
    if code == COUNT:
        began_earlier = weights[n + 1] > 0 and min(p[0], gate[0]) > 0
        state[0] += count - began_earlier
    elif count == n:
        state[0] += weights[n + 2]
    elif weights[n] > 0:
        state[0] += count * weights[n]
    elif count:
        state[0] += _time_held(p, gate, weights, n)
    for i in range(0 if state[2] else n):
        if p[i] != 0 and gate[i] != 0:
            state[2] = 1
            break


@inner
def _pick(code: int, state: Floats, x: Floats, gate: Bytes, n: int) -> None:
    if code in (MIN, MAX):
        _extreme(1.0 if code == MIN else -1.0, state, x, gate, n)
    elif code == LAST or not state[2]:
        for k in range(n):
            i = k if code == FIRST else n - 1 - k
            if gate[i] > 0 and x[i] == x[i]:
                state[0], state[2] = x[i], 1
                break


@inner
def accumulate(code: int, state: Floats, series: int, gate: Bytes, weights: Floats, n: int) -> None:
    x = floats_at(series)
    if code >= DURATION:
        _tally(code, state, bytes_at(series), gate, weights, n)
    elif code >= MIN:
        if _count(gate, gate, n):
            _pick(code, state, x, gate, n)
    else:
        if _count(gate, gate, n):
            total, time = _weighted(x, gate, weights, n)
            state[0] += total
            state[1] += time
        for i in range(0 if state[2] else n):
            if gate[i] != 0 and x[i] == x[i]:
                state[2] = 1
                break


@inner
def conclude(code: int, state: Floats) -> float:
    """Sums are 0 where the gate never held, and unknown only where nothing was known at all."""
    total, time, seen = state[0], state[1], state[2]
    state[0] = state[1] = state[2] = 0.0
    if not seen:
        return np.nan
    if code == MEAN:
        return float(total / time)
    if code in (INTEGRAL, WEIGHT, DURATION):
        return float((time if code == WEIGHT else total) / SECOND)
    return float(total)
