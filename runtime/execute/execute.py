"""Runs plans, and says how long their results are kept."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from datetime import date
from functools import cached_property, partial
from typing import cast

import numpy as np

from diag.compiler.ir.grain import DAY, SAMPLE, Grain
from diag.compiler.ir.graph import Node
from diag.compiler.ir.operators import SUN_OPERATORS
from diag.compiler.ir.plan import (
    Frame,
    FusedLoop,
    KernelCall,
    Plan,
    Schedule,
    Step,
    is_long_series,
    is_packed,
    is_reading,
)
from diag.compiler.lower.lower import lower, scheduled
from diag.compiler.lower.narrow import lower_narrowly
from diag.dsl.support.latest import Latest
from diag.runtime.arrays import Series, Times, give_memory_back
from diag.runtime.execute.frames import Described, described
from diag.runtime.execute.room import Room
from diag.runtime.execute.shelf import Shelf
from diag.runtime.execute.steps import Steps
from diag.runtime.signals import inputs as signal_inputs
from diag.runtime.signals.inputs import Inputs
from diag.runtime.threads import run_all, threads_for
from diag.runtime.time import scans
from diag.runtime.time.axes import Axis
from diag.runtime.time.packed import Packed, Stored, unpacked

_MOST_SCANS_AT_ONCE = 16
_MOST_RUNS_KEPT = 20_000
"""Of a truth in a long log, once its plan is done with it."""
_FEW_ROWS = 8
"""Up to an eighth of a series is worth computing by itself."""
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
    along = target.args[0] if target.op == "summary" else target
    return target.op in _DEAR and along.grain == SAMPLE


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
                found = Steps(self, self._shelf).some_rows(last, range(low, high))
                self._let_go(schedule.spent[-1])
                return found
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

    def frame(self, frame: Frame) -> Described:
        if frame not in self._frames:
            # Of two threads, the first one's stays: a kernel may be reading it.
            self._frames.setdefault(frame, described(frame, self.axis, self.inputs.clock))
        return self._frames[frame]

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
        room, steps, memory = Room(), Steps(self, self._shelf), self._shelf.memory
        for together in _side_by_side(plan, most):
            if self._is_long and any(map(_is_bulky, plan[together.start].outputs)):
                give_memory_back()
            memory[id(room.kept)] = room.kept
            run_all([partial(steps.run, plan[n], room) for n in together], threads)
            room.clear_scratch()
            if self._is_long:
                # Each result gets an array of its own, which can be let go by itself.
                for each in plan[together.start].outputs:
                    steps.put(each, self._stored(each))
                del memory[id(room.kept)]
                room = Room()
            for n in together:
                self._let_go(schedule.spent[n])

    def _let_go(self, spent: Iterable[Node]) -> None:
        for each in spent:
            # Evidence and charts ask for truths again, and most take next to no room.
            if not is_packed(each) or len(self.packed(each).runs) > _MOST_RUNS_KEPT:
                self._shelf.drop(each)

    def _schedule(self, roots: tuple[Node, ...]) -> Schedule:
        computed, schedule = self._shelf.slots, self._plans.get((roots, self._is_long))
        if schedule is None or not computed.keys() >= schedule.needs:
            plan = (lower_narrowly if self._is_long else lower)(roots, computed)
            schedule = scheduled(plan, roots, packed_too=self._is_long)
            self._plans.keep((roots, self._is_long), schedule)
        return schedule

    def _stored(self, target: Node) -> Stored:
        if (found := self._shelf.objects.get(target)) is not None:
            return found
        if target not in self._shelf.slots:
            self.compute([target])
        return self._shelf.get(target, len(self.axis(target.grain)))
