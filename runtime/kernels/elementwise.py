"""The instructions that work sample by sample, each on one block.

Every loop is free of branches, so that it is compiled to vector code. NaN is unknown and fails
every comparison, which most of them rely on.
"""

from __future__ import annotations

import numpy as np

from diag.compiler.ir.graph import ABSOLUTE_TOLERANCE, FULLY, RELATIVE_TOLERANCE, STEPS_PER_DEGREE
from diag.compiler.ir.instructions import ARITHMETIC, CODES, COMPARISONS, LOGIC, MIXED
from diag.runtime.kernels.declare import Bytes, Floats, bytes_at, floats_at, inner, ints_at

(ADD, SUB, MUL, DIV, NEG, ABS, SQRT, LEAST, GREATEST, ROUND, REMAINDER, PLAUSIBLE, OTHERWISE, SAME,
 INTERPOLATE) = (CODES[name] for name in ARITHMETIC)  # fmt: skip
GT, GE, LT, LE, EQ, RISES, FALLS, KNOWN = (CODES[name] for name in COMPARISONS)
AND, OR, NOT, KNOWN_TRUTH, OTHERWISE_TRUTH, IF_TRUTH, SAME_TRUTH = (CODES[name] for name in LOGIC)
IF, INDICATOR, TAKE, TAKE_TRUTH = (CODES[name] for name in MIXED)

_TRUE, _FALSE, _UNKNOWN = np.int8(FULLY), np.int8(-FULLY), np.int8(0)


@inner
def _tolerance(limit: float) -> float:
    return ABSOLUTE_TOLERANCE + RELATIVE_TOLERANCE * abs(limit)


@inner
def _finite(x: float) -> float:
    return x if abs(x) < np.inf else np.nan


@inner
def _whole(count: float) -> float:
    """Rounds down, but 0.3 / 0.1 is 3 although it comes out a hair below."""
    return float(np.floor(count + RELATIVE_TOLERANCE))


@inner
def _decided(holds: bool, fails: bool) -> np.int8:
    return _TRUE if holds else _FALSE if fails else _UNKNOWN


@inner
def arithmetic(code: int, out: Floats, a: Floats, b: Floats, c: Floats, n: int) -> None:
    if code == ADD:
        for i in range(n):
            out[i] = a[i] + b[i]
    elif code == SUB:
        for i in range(n):
            out[i] = a[i] - b[i]
    elif code == MUL:
        for i in range(n):
            out[i] = a[i] * b[i]
    elif code == DIV:
        for i in range(n):
            out[i] = _finite(a[i] / b[i])
    elif code == NEG:
        for i in range(n):
            out[i] = -a[i]
    elif code == ABS:
        for i in range(n):
            out[i] = abs(a[i])
    elif code == SQRT:
        for i in range(n):
            out[i] = np.sqrt(a[i])
    elif code == LEAST:
        for i in range(n):
            x, y = a[i], b[i]
            out[i] = x if (x < y) | (x != x) else y
    elif code == GREATEST:
        for i in range(n):
            x, y = a[i], b[i]
            out[i] = x if (x > y) | (x != x) else y
    elif code == ROUND:
        for i in range(n):
            out[i] = _finite(_whole(a[i] / b[i] + 0.5) * b[i])
    elif code == REMAINDER:
        for i in range(n):
            x, step = a[i], b[i]
            left = x - _whole(x / step) * step
            out[i] = 0.0 if abs(left) < RELATIVE_TOLERANCE * abs(step) else _finite(left)
    elif code == PLAUSIBLE:
        low, high = b[0] - _tolerance(b[0]), c[0] + _tolerance(c[0])
        for i in range(n):
            x = a[i]
            out[i] = x if (x >= low) & (x <= high) else np.nan
    elif code == OTHERWISE:
        for i in range(n):
            x, y = a[i], b[i]
            out[i] = y if x != x else x
    elif code == SAME:
        for i in range(n):
            out[i] = a[i]
    else:
        _interpolate(out, a, b, n)


@inner
def _interpolate(out: Floats, a: Floats, table: Floats, n: int) -> None:
    """The table holds its length, its left-hand values, then its right-hand ones."""
    rows = int(table[0])
    for i in range(n):
        out[i] = table[1 + rows] + 0 * a[i]
    for row in range(1, rows + 1):
        left, value, slope = table[row], table[row + rows], 0.0
        if row < rows:
            slope = (table[row + rows + 1] - value) / (table[row + 1] - left)
        for i in range(n):
            x, below = a[i], out[i]
            out[i] = value + slope * (x - left) if x >= left else below


@inner
def compare(code: int, out: Bytes, a: Floats, b: Floats, c: Floats, fixed: bool, n: int) -> None:
    """`fixed` says that b is the same throughout."""
    if code == KNOWN:
        for i in range(n):
            out[i] = _TRUE if a[i] == a[i] else _FALSE
    elif code == EQ:
        for i in range(n):
            apart, limit = abs(a[i] - b[i]), _tolerance(b[i])
            out[i] = _decided(apart <= limit, apart > limit)
    elif code >= RISES:
        _soft(1.0 if code == RISES else -1.0, out, a, b, c, n)
    else:
        # `<=` is the mirror of `>`, and `<` is `>` with both sides negated.
        side = 1.0 if code in (GT, LE) else -1.0
        above, below = (_TRUE, _FALSE) if code in (GT, LT) else (_FALSE, _TRUE)
        if fixed:
            limit = side * b[0] + _tolerance(b[0])
            for i in range(n):
                x = side * a[i]
                out[i] = above if x > limit else below if x <= limit else _UNKNOWN
        else:
            for i in range(n):
                x, limit = side * a[i], side * b[i] + _tolerance(b[i])
                out[i] = above if x > limit else below if x <= limit else _UNKNOWN


@inner
def _soft(side: float, out: Bytes, a: Floats, lows: Floats, highs: Floats, n: int) -> None:
    for i in range(n):
        x, low, high = a[i], lows[i], highs[i]
        share = (x - low) / (high - low)
        share = share if share > 0 else 0.0
        excess = side * ((share if share < 1 else 1.0) - 0.5)
        crisp = 0.5 if side * (x - low) > _tolerance(low) else -0.5
        excess = crisp if low == high else excess
        size = abs(excess) * STEPS_PER_DEGREE + 1.5
        degree = size if excess >= -RELATIVE_TOLERANCE else -size
        out[i] = np.int32(degree if (x == x) & (low <= high) else 0.0)


@inner
def logic(code: int, out: Bytes, a: Bytes, b: Bytes, c: Bytes, n: int) -> None:
    if code == AND:
        for i in range(n):
            out[i] = min(a[i], b[i])
    elif code == OR:
        for i in range(n):
            out[i] = max(a[i], b[i])
    elif code == NOT:
        for i in range(n):
            out[i] = -a[i]
    elif code == KNOWN_TRUTH:
        for i in range(n):
            out[i] = _TRUE if a[i] != _UNKNOWN else _FALSE
    elif code == OTHERWISE_TRUTH:
        for i in range(n):
            p, q = a[i], b[i]
            out[i] = p if p != _UNKNOWN else q
    elif code == IF_TRUTH:
        for i in range(n):
            p, q, r = a[i], b[i], c[i]
            out[i] = q if p > _UNKNOWN else r if p < _UNKNOWN else _UNKNOWN
    else:
        for i in range(n):
            out[i] = a[i]


@inner
def mixed(code: int, target: int, first: int, second: int, third: int, n: int) -> None:
    """Takes addresses, since the types differ from one instruction to the next."""
    out, condition, index = floats_at(target), bytes_at(first), ints_at(second)
    if code == IF:
        a, b = floats_at(second), floats_at(third)
        for i in range(n):
            p, x, y = condition[i], a[i], b[i]
            out[i] = x if p > _UNKNOWN else y if p < _UNKNOWN else np.nan
    elif code == INDICATOR:
        for i in range(n):
            p = condition[i]
            out[i] = 1.0 if p > _UNKNOWN else 0.0 if p < _UNKNOWN else np.nan
    elif code == TAKE:
        numbers = floats_at(first)
        for i in range(n):
            out[i] = numbers[index[i]] if index[i] >= 0 else np.nan
    else:
        truths = bytes_at(target)
        for i in range(n):
            truths[i] = condition[index[i]] if index[i] >= 0 else _UNKNOWN
