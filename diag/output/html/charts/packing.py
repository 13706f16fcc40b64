"""Packs the numbers of charts for the page: rounded, and as steps from one to the next."""

from __future__ import annotations

import io
import json
import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import polars as pl

from diag.runtime.arrays import Numbers

_STAND_IN = {"packed": 0}
_STAND_IN_AS_JSON = b'{"packed":0}'
"""No text can hold this, since JSON escapes the quotes in a text."""


def packed(values: Numbers, decimals: int | None = None) -> dict[str, Any]:
    """Unless `decimals` is given, to about four digits of the largest value."""
    (decimals,), steps = _steps([values], [decimals])
    return {"decimals": decimals, "steps": [None if x != x else int(x) for x in steps.tolist()]}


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
        decimals, steps = _steps(self._series, self._decimals)
        file = io.BytesIO()
        column = pl.Series(steps, nan_to_null=True).cast(pl.Int64).to_frame()
        column.write_csv(file, include_header=False, line_terminator=",", null_value="null")
        text = file.getvalue()
        commas = np.flatnonzero(np.frombuffer(text, np.uint8) == ord(","))
        ends = commas[np.cumsum([len(each) for each in self._series]) - 1].tolist()
        return [
            b'{"decimals":%d,"steps":[%b]}' % (places, text[before + 1 : end])
            for places, (before, end) in zip(decimals, pairwise([-1, *ends]), strict=True)
        ]


def _steps(series: Sequence[Numbers], wanted: Sequence[int | None]) -> tuple[list[int], Numbers]:
    """The decimals of each series, and all their steps in a row. An unknown value has NaN."""
    lengths = np.array([len(each) for each in series])
    values, firsts = np.concatenate(series, dtype=np.float64), np.cumsum(lengths) - lengths
    if not len(values):
        return [each or 0 for each in wanted], values
    known = np.isfinite(values)
    values[~known] = 0
    largest = np.maximum.reduceat(np.abs(values), firsts).tolist()
    decimals = [_decimals(x) if n is None else n for n, x in zip(wanted, largest, strict=True)]
    values *= np.repeat([10.0**n for n in decimals], lengths)
    whole = np.rint(values[known])
    steps = np.diff(whole, prepend=0)
    # Each series counts from zero again.
    counts = np.add.reduceat(known, firsts, dtype=np.int64)
    anew = (np.cumsum(counts) - counts)[counts > 0]
    steps[anew] = whole[anew]
    values.fill(np.nan)
    values[known] = steps
    return decimals, values


def _decimals(largest: float) -> int:
    if 20 <= largest < 1000:
        return 1
    return min(12, 3 - math.floor(math.log10(largest))) if largest else 0
