"""Runs plans."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from datetime import date
from functools import cached_property, partial
from typing import cast

import numpy as np
import polars as pl

from diag.compiler.ir.folding import tolerance
from diag.compiler.ir.grain import DAY, LOG, SAMPLE, Grain
from diag.compiler.ir.graph import Node
from diag.compiler.ir.plan import FusedLoop, KernelCall, Plan, Schedule, Select, Step, is_reading
from diag.compiler.lower.lower import lower, scheduled
from diag.compiler.lower.narrow import lower_narrowly
from diag.compiler.lower.polars_expressions import column_name, expressions
from diag.dsl.support.latest import Latest
from diag.runtime.arrays import Series, Times, give_memory_back
from diag.runtime.execute.fused_loop import run_loop
from diag.runtime.execute.operators import CALLS
from diag.runtime.execute.packed import Masked, Packed, Stored, smallest, unpacked
from diag.runtime.signals import inputs as signal_inputs
from diag.runtime.signals.inputs import Inputs, SignalData
from diag.runtime.threads import run_all, threads_for
from diag.runtime.time.axes import Axis
from diag.runtime.time.scans import overlapping, runs, stretches

_SUMS = ("sum", "count", "duration", "integral")
_MOST_SCANS_AT_ONCE = 16


def _side_by_side(plan: Plan, most: int) -> Iterator[range]:
    """Scans over the samples that do not need each other come together; the rest one by one."""
    first, made = 0, set[Node]()
    for n, step in enumerate(plan):
        is_scan = most > 1 and isinstance(step, KernelCall) and step.output.grain == SAMPLE
        if n and not (is_scan and 0 < len(made) < most and made.isdisjoint(step.inputs)):
            yield range(first, n)
            first, made = n, set()
        if is_scan:
            made.update(step.outputs)
    yield range(first, len(plan))


def _takes_much_memory(step: Step) -> bool:
    return any(x.grain == SAMPLE and not (x.truth or is_reading(x)) for x in step.outputs)


class Evaluation:
    """The series of one plant, computed when asked for. `plans` are those of earlier logs."""

    def __init__(self, inputs: Inputs, plans: Latest[Schedule] | None = None) -> None:
        self.inputs, self._plans = inputs, Latest[Schedule](1) if plans is None else plans
        self._series: dict[Node, Stored] = {}
        self._axes: dict[Grain, Axis] = {SAMPLE: inputs.samples}
        self._stretches: dict[Node, tuple[Times, Times]] = {}
        self._is_long = len(inputs.samples) > signal_inputs.ROWS_OF_A_LONG_LOG
        self._bulky: list[Node] = []
        """The numbers over the samples of a long log that were last asked for."""

    def __getitem__(self, target: Node) -> Series:
        if target not in self._series:
            self.compute([target])
        return unpacked(self._series[target])

    @cached_property
    def dates(self) -> list[date]:
        """Of the plant's days, one for each element of their axis."""
        local = self.inputs.clock.to_local(self.axis(DAY).start).astype("datetime64[us]")
        dates: list[date] = local.astype("datetime64[D]").tolist()
        return dates

    def part(self, target: Node, rows: slice) -> Series:
        """As `self[target][rows]`, without unpacking the rest."""
        self.compute([target])
        stored = self._series[target]
        if isinstance(stored, np.ndarray):
            return stored[rows]
        low, high, _ = rows.indices(len(stored))
        return stored.rows(low, high) if low < high else stored.values[:0]

    def stretches(self, truth: Node) -> tuple[Times, Times]:
        """The first and the last element of each unbroken stretch in which it holds."""
        if truth not in self._stretches:
            self._stretches[truth] = stretches(self.axis(truth.grain), self[truth])
        return self._stretches[truth]

    def axis(self, grain: Grain) -> Axis:
        if grain not in self._axes:
            samples = self.inputs.samples
            if grain.run_of is not None:
                self._axes[grain] = runs(samples, self[grain.run_of])
            else:
                self._axes[grain] = samples.calendar(grain.name, self.inputs.clock)
        return self._axes[grain]

    def compute(self, targets: Iterable[Node]) -> None:
        """Many at once share their passes over the samples."""
        roots = tuple(each for each in targets if each not in self._series)
        if not roots:
            return
        schedule = self._plans.get((roots, self._is_long))
        if schedule is None or not self._series.keys() >= schedule.needs:
            plan = (lower_narrowly if self._is_long else lower)(roots, self._series)
            schedule = self._plans.keep((roots, self._is_long), scheduled(plan, roots))
        earlier, self._bulky = self._bulky, []
        for each in earlier:
            if each in schedule.needs:
                self._bulky.append(each)
            else:
                self._series.pop(each, None)
        self.execute(schedule)
        if self._is_long:
            self._bulky += [
                each
                for each in roots
                if each.grain == SAMPLE and not (each.truth or is_reading(each))
            ]

    def execute(self, schedule: Schedule) -> None:
        plan, threads = schedule.steps, threads_for(len(self.inputs.samples))
        most = 1 if threads == 1 or self._is_long else _MOST_SCANS_AT_ONCE
        for together in _side_by_side(plan, most):
            if self._is_long and any(map(_takes_much_memory, plan[together.start : together.stop])):
                give_memory_back()
            run_all([partial(self._run, plan[n]) for n in together], threads)
            for n in together:
                for each in schedule.spent[n]:
                    # Evidence and charts ask for truths again.
                    if not (each.truth and self._is_small(each)):
                        del self._series[each]

    def _is_small(self, truth: Node) -> bool:
        return not self._is_long or isinstance(self._series[truth], Packed)

    def _run(self, step: Step) -> None:
        match step:
            case FusedLoop():
                self._loop(step)
            case Select():
                self._select(step)
            case KernelCall() if is_reading(step.output):
                self._series[step.output] = self._reading(step.output)
            case KernelCall():
                self._call(step)

    def _loop(self, loop: FusedLoop) -> None:
        elements, periods = self.axis(loop.grain), None
        if loop.periods is not None:
            elements = elements.at_starts if loop.periods.by_start else elements
            # The first day begins before the log does, and still belongs to it.
            if not (loop.periods.by_start and loop.periods.grain == LOG):
                periods = self.axis(loop.periods.grain)
        outputs = run_loop(loop, self._series, elements, periods, self._packs(loop.grain))
        if loop.grain.run_of is not None and loop.periods is not None:
            empty = overlapping(self.axis(loop.periods.grain), elements.start, elements.end) < 0
            for each, values in outputs.items():
                unpacked(values)[empty] = 0.0 if each.value in _SUMS else np.nan
        self._series |= outputs

    def _select(self, step: Select) -> None:
        frame = pl.DataFrame([pl.Series(column_name(n), self[n]) for n in step.inputs])
        computed = frame.select(expressions(step.outputs))
        for output, column in zip(step.outputs, computed, strict=True):
            self._series[output] = column.to_numpy()

    def _call(self, step: KernelCall) -> None:
        target = step.output
        # An `unless` needs only the stretches of its many rivals, and asks for those itself.
        given = target.args[:1] if target.op == "unless" else target.args
        args = [arg.value if arg.op == "const" else self[arg] for arg in given]
        with np.errstate(all="ignore"):
            series = np.ascontiguousarray(CALLS[target.op](self, target, *args))
        self._series[target] = smallest(series) if self._packs(target.grain) else series

    def _reading(self, target: Node) -> Stored:
        source = target.args[0] if target.args else target
        name, part = cast(tuple[str, str], source.value)
        data = self.inputs.signals[name]
        if part == "reading" and (data.kept is not None or data.dropped is not None):
            data = SignalData(data.values)
        if target.op == "plausible":
            low, high = (cast(float, limit.value) for limit in target.args[1:])
            data = data.within(low - tolerance(low), high + tolerance(high))
        if self._is_long and data.dropped is not None:
            kept = data.values if data.kept is None else data.kept
            return Masked(np.ascontiguousarray(kept), data.dropped)
        return np.ascontiguousarray(data.believed)

    def _packs(self, grain: Grain) -> bool:
        return self._is_long and grain == SAMPLE
