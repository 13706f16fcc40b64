"""Names for the arrays that flow through the runtime."""

import sys
from ctypes import CDLL, addressof, c_char
from typing import Any

import numpy as np
from numpy.typing import NDArray

from diag.compiler.ir.graph import FULLY

Times = NDArray[np.int64]
"""Instants or spans, in microseconds."""

Numbers = NDArray[np.float64]
"""Measured or computed values; NaN is unknown."""

Truths = NDArray[np.int8]
"""Degrees of truth: above 0 holds, below 0 fails, 0 is unknown."""

Indices = NDArray[np.int32]
"""Places in another series; -1 is none."""

Series = NDArray[Any]
"""Numbers or truths."""

SECOND = 1_000_000
HOUR = 3600 * SECOND
DAY = 24 * HOUR


def address(array: Any) -> int:
    """Where its first element lies in memory. The others must follow on."""
    try:
        # Several times as quick as NumPy's own way.
        return addressof(c_char.from_buffer(array))
    except (TypeError, ValueError):  # It may just be read-only or empty.
        if not array.flags.c_contiguous:
            raise TypeError("a kernel needs a contiguous array") from None
        return int(array.ctypes.data)


def give_memory_back() -> None:
    """glibc holds on to what small arrays have freed, although large ones cannot use it."""
    if sys.platform == "linux" and (trim := getattr(CDLL(None), "malloc_trim", None)):
        trim(0)


def without(series: Series, rows: NDArray[np.bool_]) -> Series:
    """Unknown in those rows. It is a copy only if there are any."""
    if rows.any():
        series = series.copy()
        series[rows] = 0 if series.dtype == np.int8 else np.nan
    return series


def truths(holds: NDArray[np.bool_]) -> Truths:
    # In a byte, 2 * 127 wraps round to -2, and less 127 to 127 again.
    found = holds.view(np.int8) * np.int8(2 * FULLY - 256)
    found -= np.int8(FULLY)
    return found
