"""The memory into which the kernels write what Python need not look at."""

from __future__ import annotations

from array import array

import numpy as np

from diag.compiler.ir.instructions import BYTES_WANTED, KEPT, SCRATCH, SHORT_PART
from diag.runtime.arrays import Series, address

_FIRST_CHUNK = 1 << 16
_LARGEST_CHUNK = 1 << 23
_ALIGNMENT = 64


class Room:
    """Hands out addresses. What is `KEPT` lasts as long as `kept` does, the rest for one step.

    An array for each of a plan's thousands of small results would cost more than computing them.
    """

    def __init__(self) -> None:
        self.kept: list[Series] = []
        self._chunks: dict[int, list[Series]] = {KEPT: self.kept, SCRATCH: []}
        self._free = array("q", [0] * (BYTES_WANTED + 1))
        self._scratch_begins = 0
        self.address = self._free.buffer_info()[0]
        for part in self._chunks:
            self._add_chunk(part, 0)

    def take(self, part: int, size: int) -> int:
        free = self._free
        if free[part] + size + _ALIGNMENT > free[part + 1]:
            self._add_chunk(part, size)
        taken = free[part] + -free[part] % _ALIGNMENT
        free[part] = taken + size
        return taken

    def grow(self) -> None:
        """By what a kernel has just found too little room for."""
        self._add_chunk(self._free[SHORT_PART], self._free[BYTES_WANTED])

    def clear_scratch(self) -> None:
        del self._chunks[SCRATCH][:-1]
        self._free[SCRATCH] = self._scratch_begins

    def _add_chunk(self, part: int, size: int) -> None:
        chunks = self._chunks[part]
        usual = min(4 * chunks[-1].nbytes, _LARGEST_CHUNK) if self._free[part] else _FIRST_CHUNK
        chunks.append(chunk := np.empty(max(usual, size + _ALIGNMENT) // 8 + 1))
        self._free[part] = begins = address(chunk)
        self._free[part + 1] = begins + chunk.nbytes
        if part == SCRATCH:
            self._scratch_begins = begins
