"""Runs plans."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Iterator
from datetime import date
from functools import cached_property, partial
from typing import cast

import numpy as np
import polars as pl

from diag.compiler.ir.folding import tolerance
from diag.compiler.ir.grain import DAY, SAMPLE, Grain
from diag.compiler.ir.graph import Node
from diag.compiler.ir.instructions import PASS_WIDTH, SLOT_WIDTH, VALUES
from diag.compiler.ir.operators import SUN_OPERATORS
from diag.compiler.ir.plan import (
    Frame,
    FusedLoop,
    KernelCall,
    Plan,
    Schedule,
    Select,
    Step,
    TruthPass,
    is_long_series,
    is_reading,
)
from diag.compiler.lower.lower import lower, scheduled
from diag.compiler.lower.narrow import lower_narrowly
from diag.compiler.lower.polars_expressions import column_name, expressions
from diag.dsl.support.latest import Latest
from diag.runtime.arrays import Series, Times, address, give_memory_back
from diag.runtime.execute.frames import Described, described
from diag.runtime.execute.fused_loop import run_loop
from diag.runtime.execute.operators import CALLS, TAKE_PACKED
from diag.runtime.execute.room import Room
from diag.runtime.execute.shelf import Shelf
from diag.runtime.kernels.loader import call
from diag.runtime.signals import inputs as signal_inputs
from diag.runtime.signals.inputs import Inputs, SignalData
from diag.runtime.threads import run_all, threads_for
from diag.runtime.time import scans
from diag.runtime.time.axes import Axis
from diag.runtime.time.packed import Packed, Stored, unpacked

_MOST_SCANS_AT_ONCE = 16
_FEW_ROWS = 8
"""Up to this part of a series is worth computing by itself."""
_DEAR = frozenset({"rolling", "summary", "reference", "meter_steps", "active", *SUN_OPERATORS})


def _side_by_side(plan: Plan, most: int) -> Iterator[range]:
    """Dear scans that do not need each other come together; the rest one by one."""
    first, made = 0, set[Node]()
    for n, step in enumerate(plan):
        is_scan = most > 1 and isinstance(step, KernelCall) and _is_dear(step.output)
        if n and not (is_scan and 0 < len(made) < most and made.isdisjoint(step.inputs)):
            yield range(first, n)
            first, made = n, set()
        if is_scan:
            made.update(step.outputs)
    yield range(first, len(plan))


def _is_dear(target: Node) -> bool:
    """Whether it takes longer than handing it to another thread does."""
    return (
        target.op in _DEAR
        and (target.args[0] if target.op == "summary" else target).grain == SAMPLE
    )


def _loops_over_samples(step: Step) -> bool:
    return isinstance(step, FusedLoop) and step.grain == SAMPLE


def _is_bulky(target: Node) -> bool:
    return is_long_series(target) and not is_reading(target)


class Evaluation:
    """The series of one plant, computed when asked for. `plans` are those of earlier logs."""

    def __init__(self, inputs: Inputs, plans: Latest[Schedule] | None = None) -> None:
        self.inputs, self._plans = inputs, Latest[Schedule](1) if plans is None else plans
        self._shelf = Shelf()
        self._axes: dict[Grain, Axis] = {SAMPLE: inputs.samples}
        self._frames: dict[Frame, Described] = {}
        self._stretches: dict[Node, scans.Stretches] = {}
        self._time_by_day: dict[Node, Times] = {}
        self._is_long = len(inputs.samples) > signal_inputs.ROWS_OF_A_LONG_LOG
        self._bulky: list[Node] = []
        """The numbers over the samples of a long log that were last asked for."""

    def __getitem__(self, target: Node) -> Series:
        return unpacked(self._stored(target))

    def packed(self, truth: Node) -> Packed:
        return cast(Packed, self._stored(truth))

    @cached_property
    def dates(self) -> list[date]:
        """Of the plant's days, one for each element of their axis."""
        local = self.inputs.clock.to_local(self.axis(DAY).start).astype("datetime64[us]")
        dates: list[date] = local.astype("datetime64[D]").tolist()
        return dates

    def part(self, target: Node, rows: slice) -> Series:
        """As `self[target][rows]`, without unpacking the rest, and mostly without computing it."""
        size = len(self.axis(target.grain))
        low, high, _ = rows.indices(size)
        high, is_new = max(low, high), target not in self._shelf.slots
        if is_new and (high - low) * _FEW_ROWS < size and is_long_series(target):
            schedule = self._schedule((target,))
            *before, last = schedule.steps
            if isinstance(last, FusedLoop) and not any(map(_loops_over_samples, before)):
                self.execute(schedule._replace(steps=before))
                return self._some_rows(last, low, high, schedule.spent[-1])
        stored = self._stored(target)
        return stored[rows] if isinstance(stored, np.ndarray) else stored.rows(low, high)

    def stretches(self, truth: Node) -> scans.Stretches:
        if truth not in self._stretches:
            self._stretches[truth] = scans.stretches(self.axis(truth.grain), self.packed(truth))
        return self._stretches[truth]

    def time_by_day(self, truth: Node) -> Times:
        """For how long it holds on each."""
        if truth not in self._time_by_day:
            days = self.axis(DAY)
            self._time_by_day[truth] = scans.time_in(self.stretches(truth), days.start, days.end)
        return self._time_by_day[truth]

    def axis(self, grain: Grain) -> Axis:
        if grain not in self._axes:
            samples = self.inputs.samples
            if grain.run_of is not None:
                self._axes[grain] = scans.runs(samples, self.packed(grain.run_of))
            else:
                self._axes[grain] = samples.calendar(grain.name, self.inputs.clock)
        return self._axes[grain]

    def frame(self, frame: Frame) -> Times:
        return self._described(frame).numbers

    def compute(self, targets: Iterable[Node]) -> None:
        """Many at once share their passes over the samples."""
        roots = tuple([each for each in targets if each not in self._shelf.slots])
        if not roots:
            return
        schedule = self._schedule(roots)
        earlier, self._bulky = self._bulky, []
        for each in earlier:
            if each in schedule.needs:
                self._bulky.append(each)
            else:
                self._shelf.drop(each)
        self.execute(schedule)
        if self._is_long:
            self._bulky += filter(_is_bulky, roots)

    def execute(self, schedule: Schedule) -> None:
        plan, threads = schedule.steps, threads_for(len(self.inputs.samples))
        most = 1 if threads == 1 or self._is_long else _MOST_SCANS_AT_ONCE
        room = Room(self._shelf.memory)
        for together in _side_by_side(plan, most):
            if self._is_long and any(map(_is_bulky, plan[together.start].outputs)):
                give_memory_back()
            run_all([partial(self._run, plan[n], room) for n in together], threads)
            room.clear_scratch()
            for n in together:
                for each in schedule.spent[n]:
                    self._shelf.drop(each)

    def _schedule(self, roots: tuple[Node, ...]) -> Schedule:
        computed, schedule = self._shelf.slots, self._plans.get((roots, self._is_long))
        if schedule is None or not computed.keys() >= schedule.needs:
            plan = (lower_narrowly if self._is_long else lower)(roots, computed)
            schedule = self._plans.keep((roots, self._is_long), scheduled(plan, roots))
        return schedule

    def _stored(self, target: Node) -> Stored:
        if (found := self._shelf.objects.get(target)) is not None:
            return found
        if target not in self._shelf.slots:
            self.compute([target])
        return self._shelf.get(target, len(self.axis(target.grain)))

    def _put(self, target: Node, stored: Stored) -> None:
        self._shelf.put(target, stored, len(self.axis(target.grain)))

    def _described(self, frame: Frame) -> Described:
        found = self._frames.get(frame)
        return found or self._frames.setdefault(
            frame, described(frame, self.axis, self.inputs.clock)
        )

    def _run(self, step: Step, room: Room) -> None:
        match step:
            case FusedLoop():
                self._loop(step, room)
            case TruthPass():
                self._truths(step, room)
            case Select():
                self._select(step)
            case KernelCall() if is_reading(step.output):
                self._put(step.output, self._reading(step.output))
            case KernelCall():
                self._call(step.output)

    def _table(self, step: FusedLoop | TruthPass, others: int = 0) -> tuple[array[int], int]:
        """The step's table, and the slot of its first output."""
        frames = [self._described(each).slot for each in step.frames]
        table = self._shelf.table(step.inputs, frames, len(step.outputs) + others)
        return table, len(step.inputs) + len(frames)

    def _loop(self, loop: FusedLoop, room: Room) -> None:
        (table, first), rows = self._table(loop), len(self.axis(loop.grain))
        # Long series get arrays of their own, so that each can be let go when it is done with.
        places = range(loop.truths, loop.truths + loop.series * (loop.grain == SAMPLE))
        long = {place: np.empty(rows) for place in places}
        for place, series in long.items():
            table[(first + place) * SLOT_WIDTH + VALUES] = address(series)
        run_loop(loop, table, range(rows), room)
        self._shelf.take_from(table, first, loop.outputs)
        for place, series in long.items():
            self._put(loop.outputs[place], series)

    def _some_rows(self, loop: FusedLoop, low: int, high: int, spent: list[Node]) -> Series:
        """Of a loop whose only output is a series of numbers."""
        (table, first), found = self._table(loop), np.empty(high - low)
        assert len(loop.outputs) == loop.series == 1
        table[first * SLOT_WIDTH + VALUES] = address(found) - found.itemsize * low
        run_loop(loop, table, range(low, high), Room([]))
        for each in spent:
            self._shelf.drop(each)
        return found

    def _truths(self, step: TruthPass, room: Room) -> None:
        (table, first), count = self._table(step, step.others), len(step.code) // PASS_WIDTH
        program, done = (step.code.buffer_info()[0], count, table.buffer_info()[0]), 0
        while (done := call("truth_pass", *program, done, room.address)) < count:
            room.grow()
        self._shelf.take_from(table, first, step.outputs)

    def _select(self, step: Select) -> None:
        frame = pl.DataFrame([pl.Series(column_name(n), self[n]) for n in step.inputs])
        computed = frame.select(expressions(step.outputs))
        for output, column in zip(step.outputs, computed, strict=True):
            self._put(output, column.to_numpy())

    def _call(self, target: Node) -> None:
        # An `unless` needs only the stretches of its many rivals, and asks for those itself.
        given = target.args[:1] if target.op == "unless" else target.args
        args = [self._argument(each, target.op in TAKE_PACKED) for each in given]
        with np.errstate(all="ignore"):
            self._put(target, CALLS[target.op](self, target, *args))

    def _argument(self, arg: Node, packed: bool) -> object:
        if arg.op == "const":
            return arg.value
        return self.packed(arg) if packed and arg.truth else self[arg]

    def _reading(self, target: Node) -> Stored:
        source = target.args[0] if target.args else target
        name, part = cast(tuple[str, str], source.value)
        data = self.inputs.signals[name]
        if part == "reading" and (data.kept is not None or data.dropped is not None):
            data = SignalData(data.values)
        if target.op == "plausible":
            low, high = (cast(float, limit.value) for limit in target.args[1:])
            data = data.within(low - tolerance(low), high + tolerance(high))
        return data.for_kernels
