"""Runs one step of a plan, and puts its results on the shelf."""

from __future__ import annotations

from array import array
from typing import cast

import numpy as np
import polars as pl

from diag.compiler.ir.folding import tolerance
from diag.compiler.ir.grain import SAMPLE
from diag.compiler.ir.graph import Node
from diag.compiler.ir.instructions import PASS_WIDTH, SLOT_WIDTH, VALUES
from diag.compiler.ir.plan import (
    FusedLoop,
    KernelCall,
    Select,
    Step,
    TruthPass,
    is_reading,
)
from diag.compiler.lower.polars_expressions import column_name, expressions
from diag.runtime.arrays import Series, address
from diag.runtime.execute.context import Context
from diag.runtime.execute.fused_loop import run_loop
from diag.runtime.execute.operators import CALLS, TAKE_PACKED
from diag.runtime.execute.room import Room
from diag.runtime.execute.shelf import Shelf
from diag.runtime.kernels.loader import call
from diag.runtime.signals.inputs import SignalData
from diag.runtime.time.packed import Stored


class Steps:
    def __init__(self, series: Context, shelf: Shelf) -> None:
        self._series, self._shelf = series, shelf

    def run(self, step: Step, room: Room) -> None:
        match step:
            case FusedLoop():
                self._loop(step, room)
            case TruthPass():
                self._truths(step, room)
            case Select():
                self._select(step)
            case KernelCall() if is_reading(step.output):
                self.put(step.output, self._reading(step.output))
            case KernelCall():
                self._call(step.output)

    def some_rows(self, loop: FusedLoop, rows: range) -> Series:
        """Of a loop whose only output is a series of numbers."""
        (table, first), found = self._table(loop), np.empty(len(rows))
        assert len(loop.outputs) == loop.series == 1
        table[first * SLOT_WIDTH + VALUES] = address(found) - found.itemsize * rows.start
        run_loop(loop, table, rows, Room())
        return found

    def put(self, target: Node, stored: Stored) -> None:
        self._shelf.put(target, stored, len(self._series.axis(target.grain)))

    def _table(self, step: FusedLoop | TruthPass, others: int = 0) -> tuple[array[int], int]:
        """The step's table, and the slot of its first output."""
        frames = [self._series.frame(each).slot for each in step.frames]
        table = self._shelf.table(step.inputs, frames, len(step.outputs) + others)
        return table, len(step.inputs) + len(frames)

    def _loop(self, loop: FusedLoop, room: Room) -> None:
        (table, first), rows = self._table(loop), len(self._series.axis(loop.grain))
        # Long series get arrays of their own, so that each can be let go when it is done with.
        places = range(loop.truths, loop.truths + loop.series * (loop.grain == SAMPLE))
        long = {place: np.empty(rows) for place in places}
        for place, series in long.items():
            table[(first + place) * SLOT_WIDTH + VALUES] = address(series)
        run_loop(loop, table, range(rows), room)
        self._shelf.take_from(table, first, loop.outputs)
        for place, series in long.items():
            self.put(loop.outputs[place], series)

    def _truths(self, step: TruthPass, room: Room) -> None:
        (table, first), count = self._table(step, step.others), len(step.code) // PASS_WIDTH
        program, done = (step.code.buffer_info()[0], count, table.buffer_info()[0]), 0
        while (done := call("truth_pass", *program, done, room.address)) < count:
            room.grow()
        self._shelf.take_from(table, first, step.outputs)

    def _select(self, step: Select) -> None:
        frame = pl.DataFrame([pl.Series(column_name(n), self._series[n]) for n in step.inputs])
        computed = frame.select(expressions(step.outputs))
        for output, column in zip(step.outputs, computed, strict=True):
            self.put(output, column.to_numpy())

    def _call(self, target: Node) -> None:
        # An `unless` needs only the stretches of its many rivals, and asks for those itself.
        given = target.args[:1] if target.op == "unless" else target.args
        args = [self._argument(each, target.op in TAKE_PACKED) for each in given]
        with np.errstate(all="ignore"):
            self.put(target, CALLS[target.op](self._series, target, *args))

    def _argument(self, arg: Node, packed: bool) -> object:
        if arg.op == "const":
            return arg.value
        return self._series.packed(arg) if packed and arg.truth else self._series[arg]

    def _reading(self, target: Node) -> Stored:
        source = target.args[0] if target.args else target
        name, part = cast(tuple[str, str], source.value)
        data = self._series.inputs.signals[name]
        if part == "reading" and (data.kept is not None or data.dropped is not None):
            data = SignalData(data.values)
        if target.op == "plausible":
            low, high = (cast(float, limit.value) for limit in target.args[1:])
            data = data.within(low - tolerance(low), high + tolerance(high))
        return data.for_kernels
