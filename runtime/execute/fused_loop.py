"""Gives a fused loop its memory, and runs it."""

from __future__ import annotations

from array import array
from functools import partial
from itertools import pairwise

import numpy as np

from diag.compiler.ir.instructions import BLOCK, KEPT, LOOP_WIDTH, PIECE, SCRATCH
from diag.compiler.ir.plan import FusedLoop
from diag.runtime.arrays import Times, address
from diag.runtime.execute.room import Room
from diag.runtime.kernels.loader import call
from diag.runtime.threads import run_all, threads_for

_ENTRIES_IN_A_STREAM = 1 << 18
_CACHE_LINE = 64


def _whole_lines(numbers: int) -> int:
    return _CACHE_LINE * (8 * numbers // _CACHE_LINE + 1)


def run_loop(loop: FusedLoop, table: array[int], rows: range, room: Room) -> None:
    """Fills in the outputs' slots. Those series of numbers that have no memory yet get it here."""
    program = loop.code.buffer_info()[0], len(loop.code) // LOOP_WIDTH, table.buffer_info()[0]
    own_frame, block = len(loop.inputs), min(BLOCK, len(rows))
    while not call("open_loop", *program, own_frame, room.address):
        room.grow()
    # With a line to spare, the registers do not all compete for the same part of the cache.
    register, addresses = _whole_lines(block), _whole_lines(program[1])
    streams: dict[int, Times] = {}

    def work(row: int, stop: int, memory: int) -> None:
        fixed = *program, own_frame, loop.constants.buffer_info()[0], memory + addresses, register
        while row < stop:
            enough = min(_ENTRIES_IN_A_STREAM, loop.truths * (stop - row)) + 1
            streams[row] = stream = np.empty(enough + loop.truths * block + 1, np.int64)
            row = call("fused", *fixed, row, stop, address(stream), enough)

    firsts, size = rows[::PIECE], addresses + loop.registers * register
    if (threads := min(threads_for(len(rows)), len(firsts))) <= 1:
        work(rows.start, rows.stop, room.take(SCRATCH, size))
    else:
        cuts = [*(firsts[n * len(firsts) // threads] for n in range(threads)), rows.stop]
        run_all([partial(work, *x, room.take(SCRATCH, size)) for x in pairwise(cuts)], threads)
    in_order = array("q", [address(streams[row]) for row in sorted(streams)])
    runs = room.take(KEPT, 8 * sum([int(stream[0]) for stream in streams.values()]))
    call("close_loop", *program, *in_order.buffer_info(), runs)
