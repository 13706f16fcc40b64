"""The fused loop: runs a list of instructions on one block after the other.

Values in between never leave the cache. The rules arrive as data, so editing one compiles nothing.
"""

from __future__ import annotations

from diag.compiler.ir.instructions import (
    BLOCK,
    CODES,
    COMPARISONS,
    FIXED,
    LOGIC,
    MIXED,
    MOST_PARTS,
    SUMS,
    WIDTH,
)
from diag.runtime.kernels.declare import (
    Floats,
    Longs,
    address_of,
    bytes_at,
    entry,
    floats_at,
    inner,
)
from diag.runtime.kernels.elementwise import arithmetic, compare, logic, mixed
from diag.runtime.kernels.sums import ABOUT_WEIGHTS, DURATION, accumulate, conclude

_COMPARISONS, _LOGIC, _MIXED, _SUMS = (CODES[k[0]] for k in (COMPARISONS, LOGIC, MIXED, SUMS))


@entry
def fused(
    code: Longs,
    instructions: int,
    bases: Longs,
    strides: Longs,
    start: Longs,
    end: Longs,
    even_length: int,
    firsts: Longs,
    stops: Longs,
    opens: Longs,
    closes: Longs,
    period: int,
    stop_period: int,
    weights: Floats,
    parts: Longs,
) -> int:
    """A slot lies at `bases[slot] + row * strides[slot]`; a period has rows `firsts` to `stops`.

    A block is made of parts, each of one period: a long period has several, and short ones share a
    block. Parts are cut from the period's first row on, so sums do not depend on the threads.
    """
    sums = 0
    for at in range(0, instructions * WIDTH, WIDTH):
        if code[at] >= _SUMS:
            sums += 1
            state = floats_at(bases[code[at + 4]])
            state[0] = state[1] = state[2] = 0.0
    done = 0
    while period < stop_period:
        row = firsts[period] + done
        count = n = weighed = 0
        while period < stop_period and count < MOST_PARTS:
            low = firsts[period] + done
            high = min(low + BLOCK, stops[period])
            if low < high:
                if high - row > BLOCK or (count and weighed + high - low > BLOCK):
                    break
                parts[3 * count], parts[3 * count + 1], parts[3 * count + 2] = period, low, high
                if sums:
                    own = floats_at(address_of(weights) + 8 * weighed)
                    _weigh(start, end, even_length, low, high, opens[period], closes[period], own)
                count, n, weighed = count + 1, high - row, weighed + high - low + ABOUT_WEIGHTS
            period, done = (period, done + BLOCK) if high < stops[period] else (period + 1, 0)
        for at in range(0, instructions * WIDTH if count else 0, WIDTH):
            op = code[at]
            out = bases[code[at + 1]] + row * max(strides[code[at + 1]], 0)
            a = bases[code[at + 2]] + row * max(strides[code[at + 2]], 0)
            b = bases[code[at + 3]] + row * max(strides[code[at + 3]], 0)
            c = bases[code[at + 4]] + row * max(strides[code[at + 4]], 0)
            if op < _COMPARISONS:
                arithmetic(op, floats_at(out), floats_at(a), floats_at(b), floats_at(c), n)
            elif op < _LOGIC:
                fixed = strides[code[at + 3]] == FIXED
                compare(op, bytes_at(out), floats_at(a), floats_at(b), floats_at(c), fixed, n)
            elif op < _MIXED:
                logic(op, bytes_at(out), bytes_at(a), bytes_at(b), bytes_at(c), n)
            elif op < _SUMS:
                mixed(op, out, a, b, c, n)
            else:
                _sum_up(op, floats_at(out), a, b, floats_at(c), weights, parts, count, row, stops)
    return 0


@inner
def _sum_up(
    op: int,
    out: Floats,
    series: int,
    gate: int,
    state: Floats,
    weights: Floats,
    parts: Longs,
    count: int,
    row: int,
    stops: Longs,
) -> None:
    size, own = 1 if op >= DURATION else 8, address_of(weights)
    for part in range(count):
        period, low, high = parts[3 * part], parts[3 * part + 1], parts[3 * part + 2]
        values, gated = series + size * (low - row), bytes_at(gate + low - row)
        accumulate(op, state, values, gated, floats_at(own), high - low)
        own += 8 * (high - low + ABOUT_WEIGHTS)
        if high == stops[period]:
            out[period] = conclude(op, state)


@inner
def _weigh(
    start: Longs,
    end: Longs,
    even_length: int,
    row: int,
    stop: int,
    opening: int,
    closing: int,
    weights: Floats,
) -> None:
    """How long each row stands within the period.

    Three numbers follow: the weight that all share, or 0; whether the first began earlier; the sum.
    """
    n, first = stop - row, min(end[row], closing) - max(start[row], opening)
    uneven = total = 0
    if first == even_length and end[stop - 1] <= closing:
        total = n * first
        for i in range(n):
            weights[i] = first
    else:
        for i in range(n):
            length = min(end[row + i], closing) - max(start[row + i], opening)
            weights[i] = length
            uneven |= length ^ first
            total += length
    weights[n] = 0 if uneven else first
    weights[n + 1] = start[row] < opening
    weights[n + 2] = total
