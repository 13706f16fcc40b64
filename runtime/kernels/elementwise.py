"""The instructions that work sample by sample, each on one block.

Every loop is free of branches, so that it is compiled to vector code. NaN is unknown and fails
every comparison, which most of them rely on.
"""

from __future__ import annotations

import numpy as np

from diag.compiler.ir.graph import ABSOLUTE_TOLERANCE, RELATIVE_TOLERANCE, STEPS_PER_DEGREE
from diag.compiler.ir.instructions import ARITHMETIC, LOOP_CODES
from diag.runtime.kernels.declare import Bytes, Floats, inner, use_widest_vectors

(ADD, SUB, MUL, DIV, SCALE, ABS, SQRT, LEAST, GREATEST, ROUND, REMAINDER, PLAUSIBLE, OTHERWISE,
 INTERPOLATE) = (LOOP_CODES[name] for name in ARITHMETIC)  # fmt: skip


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
def arithmetic(code: int, out: Floats, a: Floats, b: Floats, c: Floats, n: int) -> None:
    use_widest_vectors()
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
    elif code == SCALE:
        factor, offset = b[0], b[1]
        for i in range(n):
            out[i] = a[i] * factor + offset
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
    else:
        _interpolate(out, a, b, n)


@inner
def _interpolate(out: Floats, a: Floats, table: Floats, n: int) -> None:
    """The table holds its length, its left-hand values, then its right-hand ones."""
    use_widest_vectors()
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
def exceeds(side: float, out: Floats, a: Floats, b: Floats, n: int) -> None:
    """1 where a is above b, or with `side` -1 below it; else -1, or NaN."""
    use_widest_vectors()
    for i in range(n):
        x, limit = side * a[i], side * b[i] + _tolerance(b[i])
        out[i] = 1.0 if x > limit else -1.0 if x <= limit else np.nan


@inner
def equals(out: Floats, a: Floats, b: Floats, n: int) -> None:
    for i in range(n):
        apart, limit = abs(a[i] - b[i]), _tolerance(b[i])
        out[i] = 1.0 if apart <= limit else -1.0 if apart > limit else np.nan


@inner
def soft(side: float, out: Bytes, a: Floats, lows: Floats, highs: Floats, n: int) -> None:
    use_widest_vectors()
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
