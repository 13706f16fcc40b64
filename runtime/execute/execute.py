"""Runs plans."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np
import polars as pl

from diag.compiler.ir.grain import LOG, SAMPLE, Grain
from diag.compiler.ir.graph import Node
from diag.compiler.ir.plan import FusedLoop, KernelCall, Plan, Select, Step
from diag.compiler.lower.lower import lower
from diag.compiler.lower.polars_expressions import column_name
from diag.runtime.arrays import Series
from diag.runtime.execute.fused_loop import run_loop
from diag.runtime.execute.operators import CALLS
from diag.runtime.signals.inputs import Inputs
from diag.runtime.threads import run_all, threads_for
from diag.runtime.time.axes import Axis
from diag.runtime.time.scans import overlapping, runs

_SUMS = ("sum", "count", "duration", "integral")
# Evidence and charts ask for truths again, but on a long log they would take too much memory.
_ROWS_TO_KEEP_TRUTHS = 1_500_000
_MOST_SCANS_AT_ONCE = 16


def _side_by_side(plan: Plan, threads: int) -> Iterator[list[Step]]:
    """Scans over the samples that do not need each other come together; the rest one by one."""
    if threads == 1:
        yield from ([step] for step in plan)
        return
    scans: list[Step] = []
    for step in plan:
        is_scan = isinstance(step, KernelCall) and step.output.grain == SAMPLE
        made = {each for scan in scans for each in scan.outputs}
        if scans and (len(scans) == _MOST_SCANS_AT_ONCE or not made.isdisjoint(step.inputs)):
            yield scans
            scans = []
        if is_scan:
            scans.append(step)
        else:
            yield [step]
    yield scans


class Evaluation:
    """The series of one plant, computed when asked for."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self._series: dict[Node, Series] = {}
        self._axes: dict[Grain, Axis] = {SAMPLE: inputs.samples}

    def __getitem__(self, target: Node) -> Series:
        if target not in self._series:
            self.compute([target])
        return self._series[target]

    def briefly(self, target: Node) -> Series:
        """For a series that is looked at once: neither it nor what leads up to it is kept."""
        before = dict(self._series)
        values = self[target]
        self._series = before
        return values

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
        if roots := [each for each in targets if each not in self._series]:
            self.execute(lower(roots, self._series), roots)

    def execute(self, plan: Plan, roots: Iterable[Node]) -> None:
        keep = {*roots, *self._series}
        last_reader = {each: step for step in plan for each in step.inputs}
        rows = len(self.inputs.samples)
        threads = threads_for(rows)
        for steps in _side_by_side(plan, threads):
            run_all([partial(self._run, step) for step in steps], threads)
            for step in steps:
                for each in (*step.inputs, *step.outputs):
                    if last_reader.get(each, step) is not step or each in keep:
                        continue
                    if each.grain == SAMPLE and not (each.truth and rows <= _ROWS_TO_KEEP_TRUTHS):
                        self._series.pop(each, None)

    def _run(self, step: Step) -> None:
        match step:
            case FusedLoop():
                self._loop(step)
            case Select():
                self._select(step)
            case KernelCall():
                self._call(step)

    def _loop(self, loop: FusedLoop) -> None:
        elements, periods = self.axis(loop.grain), None
        if loop.periods is not None:
            elements = elements.at_starts if loop.periods.by_start else elements
            # The first day begins before the log does, and still belongs to it.
            if not (loop.periods.by_start and loop.periods.grain == LOG):
                periods = self.axis(loop.periods.grain)
        outputs = run_loop(loop, self._series, elements, periods)
        if loop.grain.run_of is not None and loop.periods is not None:
            empty = overlapping(self.axis(loop.periods.grain), elements.start, elements.end) < 0
            for each, values in outputs.items():
                values[empty] = 0.0 if each.value in _SUMS else np.nan
        self._series |= outputs

    def _select(self, step: Select) -> None:
        frame = pl.DataFrame([pl.Series(column_name(n), self._series[n]) for n in step.inputs])
        computed = frame.select(step.expressions)
        for output, column in zip(step.outputs, computed, strict=True):
            self._series[output] = column.to_numpy()

    def _call(self, step: KernelCall) -> None:
        target = step.output
        args = [arg.value if arg.op == "const" else self._series[arg] for arg in target.args]
        with np.errstate(all="ignore"):
            self._series[target] = np.ascontiguousarray(CALLS[target.op](self, target, *args))
