"""Kernels that look back over a span of time. Element i stands from `start[i]` to `end[i]`."""

from __future__ import annotations

import numpy as np

from diag.runtime.arrays import SECOND
from diag.runtime.kernels.declare import (
    Bytes,
    Floats,
    Ints,
    Longs,
    address_of,
    entry,
    floats_at,
    inlined,
    inner,
    longs_at,
    use_widest_vectors,
)
from diag.runtime.kernels.packing import fill
from diag.runtime.kernels.tables import extended

MEAN, INTEGRAL, EVENTS, MIN, MAX = range(5)
_STRIDE = 128
_SHORT_CHUNK, _LONG_CHUNK = 64, 2048


@entry
def looking_back(
    start: Longs, end: Longs, step: Longs, n: int, even: Longs, span: int, out: Ints
) -> int:
    """Packs, for each element, how far back the last one lies that began `span` ago or earlier.

    The value is twice that lag, plus 1 if that one had ended by then; or -1 where there is none.
    The span may fall short by a tenth of a step, for clock jitter. `even` is as `even_stretches`.
    """
    j, count, high, stretch = -1, 0, 0, 0
    while (low := high) < n:
        while even[stretch + 1] <= low:
            stretch += 2
        is_even, lag = j >= even[stretch], low - 1 - j
        high = even[stretch + 1] if is_even else min(low + _STRIDE, n)
        if is_even or (j >= 0 and _keeps_lag(start, end, step, low, high, lag, span)):
            j, count = high - 1 - lag, extended(out, count, high, 2 * lag)
            continue
        for i in range(low, high):
            then = min(start[i] + step[i] // 10, end[i] - 1) - span
            while j < i and start[j + 1] <= then:
                j += 1
            count = extended(out, count, i + 1, -1 if j < 0 else 2 * (i - j) + (then >= end[j]))
    return count


@inner
def _keeps_lag(
    start: Longs, end: Longs, step: Longs, low: int, high: int, lag: int, span: int
) -> bool:
    """Whether it is surely `lag` elements back for all. Shifts bracket the tenth, in vectors."""
    slack = 0
    for i in range(low, high):
        then = start[i] - span
        least, most = min(step[i] >> 4, end[i] - 1 - start[i]), step[i] >> 3
        slack |= (then + least - start[i - lag]) | (end[i - lag] - 1 - then - most)
    return slack >= 0


@inlined
def _merge(kind: int, a: float, b: float) -> float:
    """A maximum is taken as the minimum of the negated values."""
    return a + b if kind < MIN else a if a < b else b


@inlined
def _term(kind: int, x: float, counts: bool, length: int) -> float:
    term = x * (float(length) if kind <= INTEGRAL else -1.0 if kind == MAX else 1.0)
    return term if counts else 0.0 if kind < MIN else np.inf


@inlined
def _oldest(row: int, back: int) -> int:
    return -1 if back < 0 else row - (back >> 1)


@entry
def rolling(
    start: Longs,
    end: Longs,
    n: int,
    backs: Ints,
    x: Floats,
    gate: Bytes,
    span: int,
    lead: int,
    allowed: float,
    kind: int,
    scratch: Floats,
    out: Floats,
) -> int:
    """A summary of x over the window, counting only where the gate holds.

    The window closes `lead` after the start of its last element, and `backs` says where it opens.
    It goes chunk by chunk. `scratch` has room for three numbers an element, and three more.
    """
    low = run = 0
    chunk = _SHORT_CHUNK
    while low < n:
        run += 2 * (backs[run] <= low)
        oldest = _oldest(low, backs[run + 1])
        first = min(oldest + 1, low)
        # Where nothing changes, as at night, one window stands for all that follow.
        alike = _alike_until(start, end, x, gate, oldest, backs[run]) if oldest >= 0 else 0
        is_quiet = alike > low + _SHORT_CHUNK
        high = low + 1 if is_quiet else min(low + max(chunk, 2 * (low - first)), n)
        chunk = _SHORT_CHUNK if is_quiet else min(2 * chunk, _LONG_CHUNK)
        # Each is indexed by the element, from `first` on.
        origin, size = address_of(scratch) - 8 * first, 8 * (high - first + 1)
        terms, known, counted = (
            floats_at(origin),
            longs_at(origin + size),
            longs_at(origin + 2 * size),
        )
        _take_in(kind, start, end, x, gate, first, high, terms, known, counted)
        _between(kind, backs, run, low, high, terms, out)
        while low < high:
            run += 2 * (backs[run] <= low)
            stop, back = min(backs[run], high), backs[run + 1]
            _conclude(
                kind, start, end, x, gate, known, counted, low, stop, back, span, lead, allowed, out
            )
            low = stop
        if is_quiet:
            fill(floats_at(address_of(out) + 8 * low), out[low - 1], alike - low)
            low = alike
    return 0


@inner
def _alike_until(start: Longs, end: Longs, x: Floats, gate: Bytes, first: int, stop: int) -> int:
    """The first element that differs from `first` in value or length, or does not follow on."""
    bits, length = longs_at(address_of(x)), end[first] - start[first]
    for i in range(first + 1, stop):
        differs = (bits[i] ^ bits[first]) | (gate[i] ^ gate[first])
        if differs | (start[i] ^ end[i - 1]) | ((end[i] - start[i]) ^ length):
            return i
    return stop


@inner
def _take_in(
    kind: int,
    start: Longs,
    end: Longs,
    x: Floats,
    gate: Bytes,
    low: int,
    high: int,
    terms: Floats,
    known: Longs,
    counted: Longs,
) -> None:
    """What each element adds, and for how long before it x was known, and counted."""
    use_widest_vectors()
    for i in range(low, high):
        length, counts = end[i] - start[i], (gate[i] > 0) & (x[i] == x[i])
        terms[i] = _term(kind, x[i], counts, length)
        known[i], counted[i] = length if counts | (gate[i] < 0) else 0, length if counts else 0
    all_known = all_counted = 0
    for i in range(low, high):
        known[i], all_known = all_known, all_known + known[i]
        counted[i], all_counted = all_counted, all_counted + counted[i]


@inner
def _between(
    kind: int, backs: Ints, run: int, low: int, high: int, terms: Floats, out: Floats
) -> None:
    """Merges the terms that lie in each window whole.

    Those before a pivot are merged from the right, in place, and those after it from the left.
    Nothing is ever subtracted, so one huge reading cannot spoil later windows.
    """
    neutral = newer = 0.0 if kind < MIN else np.inf
    pivot = 0
    for i in range(low, high):
        run += 2 * (backs[run] <= i)
        first = _oldest(i, backs[run + 1]) + 1
        if first >= pivot:
            total, pivot, newer = neutral, i, neutral
            for k in range(i - 1, first - 1, -1):
                terms[k] = total = _merge(kind, total, terms[k])
        out[i] = _merge(kind, terms[first], newer) if first < pivot else newer
        newer = _merge(kind, newer, terms[i])


@inner
def _conclude(
    kind: int,
    start: Longs,
    end: Longs,
    x: Floats,
    gate: Bytes,
    known_before: Longs,
    counted_before: Longs,
    low: int,
    high: int,
    back: int,
    span: int,
    lead: int,
    allowed: float,
    out: Floats,
) -> None:
    """Adds the two ends of the windows, which all have one lag, and judges what is missing."""
    use_widest_vectors()
    lag, is_cut = max(back >> 1, 0), back > 1 and not back & 1
    missing, tolerant = allowed * span * (1 + 1e-9), allowed != 0
    inner_lag = max(lag - 1, 0)
    for i in range(low, high):
        now, j, total = start[i] + lead, i - lag, out[i]
        opening = max(now - span, start[j] if back >= 0 else now - span)
        known, counted = known_before[i], counted_before[i]
        earlier_known, earlier_counted = known_before[i - inner_lag], counted_before[i - inner_lag]
        known -= earlier_known if back >= 0 else 0
        counted -= earlier_counted if back >= 0 else 0

        inside, counts = end[j] - opening, is_cut & (gate[j] > 0) & (x[j] == x[j])
        known += inside if counts | (is_cut & (gate[j] < 0)) else 0
        counted += inside if counts else 0
        total = _merge(kind, total, _term(kind, x[j], counts & (kind != EVENTS), inside))

        counts = (gate[i] > 0) & (x[i] == x[i])
        is_known = counts | (gate[i] < 0)
        known += lead if is_known else 0
        counted += lead if counts else 0
        total = _merge(kind, total, _term(kind, x[i], counts, lead))

        alone = x[i] if (now == opening) & counts else np.nan
        by = float(counted) if kind == MEAN else SECOND if kind == INTEGRAL else 1.0
        value = total / (-by if kind == MAX else by)
        is_sum = (abs(total) < np.inf) & ((known != 0) | is_known)
        value = (value if counted != 0 else alone) if kind == MEAN else value if is_sum else np.nan
        out[i] = value if (now - opening - known <= missing) & (is_known | tolerant) else np.nan
