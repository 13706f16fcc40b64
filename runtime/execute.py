"""Runs plans."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

import numpy as np
import polars as pl

from diag.compiler.grain import SAMPLE, Grain
from diag.compiler.graph import Node
from diag.compiler.lower import KernelCall, Select, column_name, lower
from diag.runtime.arrays import Series
from diag.runtime.axes import Axis
from diag.runtime.calls import CALLS
from diag.runtime.inputs import Inputs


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

    def axis(self, grain: Grain) -> Axis:
        if grain not in self._axes:
            samples = self.inputs.samples
            if grain.run_of is not None:
                self._axes[grain] = samples.runs(self[grain.run_of])
            else:
                self._axes[grain] = samples.calendar(grain.name, self.inputs.clock)
        return self._axes[grain]

    def compute(self, targets: Iterable[Node]) -> None:
        """Many at once run in fewer, wider queries than one after the other."""
        roots = list(targets)
        plan = lower(roots, self._series)
        keep = {*roots, *self._series}
        readers = Counter(each for step in plan for each in step.inputs)
        for step in plan:
            if isinstance(step, Select):
                self._select(step)
            else:
                self._call(step)
            readers.subtract(step.inputs)
            for each in step.inputs:
                # Numbers per sample are what takes memory; the rest is worth keeping.
                if not (readers[each] or each in keep or each.truth or each.grain != SAMPLE):
                    self._series.pop(each, None)

    def _select(self, step: Select) -> None:
        frame = pl.DataFrame([pl.Series(column_name(n), self._series[n]) for n in step.inputs])
        computed = frame.with_columns(step.outputs.values())
        for output in step.outputs:
            self._series[output] = computed[column_name(output)].to_numpy()

    def _call(self, step: KernelCall) -> None:
        target = step.output
        args = [arg.value if arg.op == "const" else self._series[arg] for arg in target.args]
        with np.errstate(all="ignore"):
            self._series[target] = CALLS[target.op](self, target, *args)
