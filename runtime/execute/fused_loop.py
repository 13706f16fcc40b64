"""Gives a fused loop its memory, and runs it."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache, partial
from itertools import pairwise
from typing import Any, cast

import numpy as np

from diag.compiler.ir.graph import Node
from diag.compiler.ir.instructions import BLOCK, FIXED, MOST_PARTS, WIDTH
from diag.compiler.ir.plan import FusedLoop
from diag.runtime.arrays import Series, address
from diag.runtime.execute.packed import Masked, Packed, Stored, smallest, unpacked
from diag.runtime.kernels.loader import call
from diag.runtime.threads import run_all, threads_for
from diag.runtime.time.axes import Axis

# A little more than a block, so that the registers do not all compete for the same cache lines.
_REGISTER = (BLOCK + 8) * 8
_STATE = 3 * 8
_ROWS_IN_A_PIECE = 1 << 17
_ALL_TIME = Axis(np.array([np.iinfo(np.int64).min // 2]), np.array([np.iinfo(np.int64).max // 2]))
_TRUTHS, _NUMBERS = (np.dtype(np.int8),), (np.dtype(np.float64), np.dtype(np.int32))


@lru_cache(maxsize=512)
def _constant(constant: Node) -> Series:
    if isinstance(constant.value, tuple):
        xs, ys = cast(Any, constant.value)
        return np.array([len(xs), *xs, *ys], np.float64)
    if constant.truth:
        return np.full(BLOCK, constant.value or 0, np.int8)
    return np.full(BLOCK, np.nan if constant.value is None else constant.value, np.float64)


def run_loop(
    loop: FusedLoop,
    series: Mapping[Node, Stored],
    elements: Axis,
    periods: Axis | None,
    packing: bool = False,
) -> dict[Node, Stored]:
    """With `packing` it goes piece by piece, so that no truth is ever there in its full length."""
    rows, threads = len(elements), threads_for(len(elements))
    pieces = max(threads, rows // _ROWS_IN_A_PIECE) if packing else threads
    cuts = np.arange(pieces + 1) * rows // pieces
    if loop.periods is None:
        # Nothing is summed up, so the rows can be cut anywhere.
        periods = Axis(_ALL_TIME.start.repeat(pieces), _ALL_TIME.end.repeat(pieces))
        firsts, stops, shares = cuts[:-1], cuts[1:], list(range(pieces + 1))
    else:
        periods = _ALL_TIME if periods is None else periods
        firsts, stops = elements.rows_within(periods)
        shares = sorted({0, *firsts.searchsorted(cuts[1:-1]).tolist(), len(periods)})
    work = _Pass(loop, series, elements, periods, (firsts, stops), packing)
    run_all([partial(work.run, low, high) for low, high in pairwise(shares)], threads)
    return work.outputs()


class _Pass:
    """Tells the kernel where each slot lies. Threads run different periods of it."""

    def __init__(
        self,
        loop: FusedLoop,
        series: Mapping[Node, Stored],
        elements: Axis,
        periods: Axis,
        rows_of_periods: tuple[Series, Series],
        packing: bool,
    ) -> None:
        self._code, self._elements, self._periods = np.array(loop.code, np.int64), elements, periods
        self._firsts, self._stops = rows_of_periods
        rows = len(elements)
        self._whole: dict[Node, Series] = {}
        self._parts: dict[Node, dict[int, Packed]] = {}
        for each in loop.outputs:
            if each.op == "summary":
                self._whole[each] = np.full(len(periods), np.nan)
            elif each.truth and packing:
                self._parts[each] = {}
            else:
                self._whole[each] = np.empty(rows, np.int8 if each.truth else np.float64)
        self._in_use: list[Series] = []
        self._to_unpack: list[tuple[int, Packed | Masked]] = []
        self._to_pack: list[tuple[int, Node]] = []
        self._own: list[int] = []
        """The slots that each thread has for itself, in `_own_bytes` of its memory."""
        self._own_bytes = 0
        self._bases, self._strides = [0] * len(loop.slots), [0] * len(loop.slots)
        for slot, (kind, target) in enumerate(loop.slots):
            if target is None:
                self._own.append(slot)
                self._bases[slot] = self._own_bytes
                self._own_bytes += _REGISTER if kind == "register" else _STATE
            elif kind == "constant":
                self._place(slot, _constant(target), FIXED)
            elif target in self._parts:
                self._to_pack.append((slot, target))
            else:
                stored = self._whole[target] if target in self._whole else series[target]
                if kind == "whole":
                    self._place(slot, unpacked(stored), 0)
                    continue
                _require_fit(stored, target, rows)
                if isinstance(stored, np.ndarray):
                    self._place(slot, stored, stored.itemsize)
                else:
                    self._to_unpack.append((slot, stored))

    def _place(self, slot: int, array: Series, stride: int) -> None:
        self._in_use.append(array)
        self._bases[slot], self._strides[slot] = address(array), stride

    def run(self, first_period: int, stop_period: int) -> None:
        bases, strides = np.array(self._bases, np.int64), np.array(self._strides, np.int64)
        own = np.empty(self._own_bytes // 8 + 8)
        bases[self._own] += address(own) + -address(own) % 64
        low, high = int(self._firsts[first_period]), int(self._stops[stop_period - 1])
        if low >= high:
            return
        pieces = {slot: packed.rows(low, high) for slot, packed in self._to_unpack}
        pieces |= {slot: np.empty(high - low, np.int8) for slot, _ in self._to_pack}
        for slot, piece in pieces.items():
            bases[slot], strides[slot] = address(piece) - low * piece.itemsize, piece.itemsize
        elements, periods = self._elements, self._periods
        call(
            "fused",
            *(self._code, len(self._code) // WIDTH, bases, strides),
            *(elements.start, elements.end, elements.even_length, self._firsts, self._stops),
            *(periods.start, periods.end, first_period, stop_period),
            *(np.empty(BLOCK + 4 * MOST_PARTS), np.empty(3 * MOST_PARTS, np.int64)),
        )
        if stop_period < len(periods):
            high = int(self._firsts[stop_period])  # A row that spans midnight is in two pieces.
        for slot, target in self._to_pack:
            self._parts[target][first_period] = Packed.of(pieces[slot][: high - low], low)

    def outputs(self) -> dict[Node, Stored]:
        packed = {
            target: smallest(Packed.joined([parts[n] for n in sorted(parts)]))
            for target, parts in self._parts.items()
        }
        return {**self._whole, **packed}


def _require_fit(stored: Stored, target: Node, length: int) -> None:
    """The kernel checks nothing, so a slip here would be a silent misread of memory."""
    array = stored if isinstance(stored, np.ndarray) else stored.values
    types = _TRUTHS if target.truth else _NUMBERS
    if len(stored) != length or array.dtype not in types or not array.flags.c_contiguous:
        raise TypeError(f"{target!r} is no contiguous series of {length} values of its type")
