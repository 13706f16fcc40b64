"""Packs the numbers of charts for the page: rounded, and as steps from one to the next."""

from __future__ import annotations

import json
import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from diag.runtime.arrays import Numbers
from diag.runtime.kernels.loader import call

_LONGEST_STEP = 20
_STAND_IN = {"packed": 0}
_STAND_IN_AS_JSON = b'{"packed":0}'
"""No text can hold this, since JSON escapes the quotes in a text."""


def packed(values: Numbers, decimals: int | None = None) -> dict[str, Any]:
    """Unless `decimals` is given, to about four digits of the largest value."""
    known = np.isfinite(values)
    if decimals is None:
        decimals = _decimals(float(np.abs(values[known]).max(initial=0)))
    steps = np.full(len(values), None)
    steps[known] = np.diff(np.rint(values[known] * 10.0**decimals), prepend=0).astype(np.int64)
    return {"decimals": decimals, "steps": steps.tolist()}


class BulkPacker:
    """As `packed` and `json.dumps`, for millions of numbers: none becomes a Python object."""

    def __init__(self) -> None:
        self._series: list[Numbers] = []
        self._decimals: list[int | None] = []

    def __call__(self, values: Numbers, decimals: int | None = None) -> dict[str, Any]:
        """Notes the values, and gives a stand-in for them."""
        self._series.append(values)
        self._decimals.append(decimals)
        return _STAND_IN

    def as_json(self, documents: Sequence[Any]) -> list[bytes]:
        """The documents must hold the stand-ins in the order in which they were given out."""
        fillings, texts = iter(self._fillings()), []
        for document in documents:
            text = json.dumps(document, separators=(",", ":"), allow_nan=False).encode()
            first, *rest = text.split(_STAND_IN_AS_JSON)
            texts.append(b"".join([first, *(next(fillings) + part for part in rest)]))
        return texts

    def _fillings(self) -> list[bytes]:
        if not self._series:
            return []
        values, count = np.concatenate(self._series, dtype=np.float64), len(self._series)
        stops, largest = np.cumsum([len(each) for each in self._series]), np.empty(count)
        call("largest_sizes", values, count, stops, largest)
        wanted = zip(self._decimals, largest.tolist(), strict=True)
        decimals = [_decimals(size) if places is None else places for places, size in wanted]
        text, ends = np.empty(_LONGEST_STEP * len(values), np.uint8), np.empty(count, np.int64)
        scales = np.array([10.0**places for places in decimals])
        call("write_steps", values, count, stops, scales, text, ends)
        written = text[: ends[-1]].tobytes()
        return [
            b'{"decimals":%d,"steps":[%b]}' % (places, written[begin:end][:-1])
            for places, (begin, end) in zip(decimals, pairwise([0, *ends.tolist()]), strict=True)
        ]


def _decimals(largest: float) -> int:
    if 20 <= largest < 1000:
        return 1
    return min(12, 3 - math.floor(math.log10(largest))) if largest else 0
