"""Names for the arrays that flow through the runtime."""

import numpy as np
from numpy.typing import NDArray

Times = NDArray[np.int64]
"""Instants or spans, in microseconds."""

Numbers = NDArray[np.float64]
"""Measured or computed values; NaN is unknown."""

Truths = NDArray[np.int8]
"""Degrees of truth: above 0 holds, below 0 fails, 0 is unknown."""

SECOND = 1_000_000
HOUR = 3600 * SECOND
DAY = 24 * HOUR
