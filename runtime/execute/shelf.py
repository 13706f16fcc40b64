"""Where the series of one evaluation lie."""

from __future__ import annotations

from array import array
from collections.abc import Sequence
from ctypes import memmove

import numpy as np

from diag.compiler.ir.graph import Node
from diag.compiler.ir.instructions import SLOT
from diag.compiler.ir.plan import is_packed
from diag.runtime.arrays import Series, address
from diag.runtime.time.packed import Indexed, Packed, Stored, size_of


def slot_of(plain: Series) -> bytes:
    return SLOT.pack(address(plain), 0, 0, 1)


class Shelf:
    """Each series has a slot for the kernels. It becomes an object only if Python asks for it."""

    def __init__(self) -> None:
        self.slots: dict[Node, bytes] = {}
        self.memory: dict[int, list[Series]] = {}
        """What the kernels' own results lie in, by its `id`."""
        self.objects: dict[Node, Stored] = {}

    def put(self, target: Node, stored: Stored, size: int) -> None:
        """The kernels check nothing, so a slip here would be a silent misread of memory."""
        if isinstance(stored, np.ndarray):
            stored = Packed.of(stored) if target.truth else np.ascontiguousarray(stored)
        numbers = stored.values if isinstance(stored, Indexed) else stored
        fits = is_packed(target) if isinstance(numbers, Packed) else numbers.dtype == np.float64
        if not fits or size_of(stored) != size:
            raise TypeError(f"{target!r} is no series of {size} values of its type")
        self.objects[target] = stored
        self.slots[target] = slot_of(stored) if isinstance(stored, np.ndarray) else stored.slot()

    def get(self, target: Node, size: int) -> Stored:
        if (stored := self.objects.get(target)) is None:
            values, runs, count, _ = SLOT.unpack(self.slots[target])
            copy: Series = np.empty(size) if values else np.empty((count, 2), np.int32)
            memmove(address(copy), values or runs, copy.nbytes)
            stored = self.objects[target] = copy if values else Packed(copy)
        return stored

    def drop(self, target: Node) -> None:
        self.slots.pop(target, None)
        self.objects.pop(target, None)

    def table(self, inputs: Sequence[Node], frames: Sequence[bytes], others: int) -> array[int]:
        given = [*map(self.slots.__getitem__, inputs), *frames, bytes(others * SLOT.size)]
        return array("q", b"".join(given))

    def take_from(self, table: array[int], first: int, outputs: Sequence[Node]) -> None:
        slots = np.frombuffer(table, f"V{SLOT.size}", len(outputs), first * SLOT.size).tolist()
        self.slots.update(zip(outputs, slots, strict=True))
