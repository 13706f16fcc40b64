"""The course of any part of a rule over time, on this plant."""

from __future__ import annotations

from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import cast

import numpy as np

from diag.compiler.bind.expressions import Bound
from diag.compiler.ir.grain import CONSTANT, DAY, LOG, REPORT, SAMPLE, Grain
from diag.compiler.ir.graph import Node, inputs_first, node
from diag.compiler.ir.program import Definition
from diag.compiler.ir.texts import TextCode
from diag.output.model.window import Window
from diag.runtime.arrays import Numbers, Series, Times
from diag.runtime.judge.findings import Findings
from diag.runtime.time.axes import Axis

_EVER = 2**61


@dataclass(frozen=True, eq=False)
class Trace:
    """Values in base units. A fixed value has one element for each stretch of the plant file."""

    axis: Axis
    values: Series
    grain: Grain

    @property
    def is_truth(self) -> bool:
        return bool(self.values.dtype == np.int8)

    def within(self, window: Window) -> Series:
        rows = window.rows(self.axis)
        return self.values[rows.start : rows.stop]

    def known(self, window: Window) -> Series:
        values = self.within(window)
        return cast(Series, values != 0 if self.is_truth else values == values)

    def is_ever_known(self, window: Window) -> bool:
        values = self.within(window)
        return bool(values.any() if self.is_truth else (values == values).any())

    def time_where(self, chosen: Series, window: Window) -> int:
        """`chosen` has one entry for each element within the window."""
        rows = window.rows(self.axis)
        start, end = (edge[rows.start : rows.stop] for edge in (self.axis.start, self.axis.end))
        return int((np.minimum(end, window.end) - np.maximum(start, window.start))[chosen].sum())

    def at(self, instants: Times) -> Numbers:
        """As numbers; a truth keeps its sign and size, and is NaN where unknown."""
        if not len(self.axis):
            return np.full(len(instants), np.nan)
        rows = np.maximum(np.searchsorted(self.axis.start, instants, "right") - 1, 0)
        values = self.values[rows].astype(np.float64)
        standing = (self.axis.start[rows] <= instants) & (instants < self.axis.end[rows])
        return np.where(standing & (values != 0) if self.is_truth else standing, values, np.nan)


class Traces:
    def __init__(self, findings: Findings) -> None:
        self.program, self.binder = findings.bound.program, findings.bound.binder
        self.facts, self.run = findings.bound.facts, findings.evaluation
        self.samples, self.clock = self.run.axis(SAMPLE), self.run.inputs.clock
        self.whole = Window(int(self.samples.start[0]), int(self.samples.end[-1]))
        self._found: dict[Node, Trace | None] = {}
        self._read: dict[Node, bool] = {}
        self._metrics_per = DAY

    def per_log(self) -> Traces:
        """The same, but what is written like a metric is taken for the whole log, as in a trait."""
        other = copy(self)
        other._metrics_per = LOG
        return other

    def bound(self, target: Node) -> Bound:
        """A metric is taken by the day."""
        return self.binder.bind(target, self._metrics_per if target.grain == REPORT else SAMPLE)

    def of(self, target: Node) -> Trace | None:
        """None where the plant lacks what it needs."""
        made = self.bound(target).node
        return None if made is None else self.of_bound(made)

    def has(self, target: Node) -> bool:
        """Whether `of` would give a trace. Nothing is computed."""
        made = self.bound(target).node
        return made is not None and self._was_read(made)

    def of_bound(self, made: Node) -> Trace | None:
        if made not in self._found:
            self._found[made] = self._fixed(made) if made.grain == CONSTANT else self._series(made)
        return self._found[made]

    def texts(self, target: Node) -> dict[float, TextCode]:
        """The texts that its values may stand for: the log's, the rules' and the plant file's."""
        made = self.bound(target).node
        fixed = [x.value for x in inputs_first([made] if made else []) if x.op == "const"]
        known = [*fixed, *self.run.inputs.texts]
        return {float(text): text for text in known if isinstance(text, TextCode)}

    def is_stated(self, trait: Definition, instant: int) -> bool:
        """By the plant file or an `override`."""
        stretch = int(np.searchsorted(self.run.inputs.dates, instant, "right"))
        return trait.name in self.facts.values[stretch] or trait.node.args[0].op == "stated"

    def logged(self, signal: str) -> Trace | None:
        """As the log has it, plausible or not."""
        data = self.run.inputs.signals.get(signal)
        if data is None:
            return None
        return self.of_bound(
            node("input", grain=SAMPLE, truth=data.is_truth, value=(signal, "reading"))
        )

    def signal_behind(self, target: Node) -> Definition | None:
        """The signal that a term comes to on this plant, if it is no more than that."""
        return self._signals.get(self.bound(target).node)

    @cached_property
    def own_signals(self) -> list[Definition]:
        """Each sensor once."""
        own = self.facts.signals - self.facts.second_names
        return [each for name, each in self.program.definitions.items() if name in own]

    @cached_property
    def usable_signals(self) -> list[Definition]:
        """Those that are logged, and those that something stands in for."""
        signals = self.program.of_stage("signal").values()
        return [each for each in signals if self.bound(each.node).node is not None]

    @cached_property
    def _signals(self) -> dict[Node | None, Definition]:
        return {self.bound(each.node).node: each for each in self.own_signals}

    def _was_read(self, made: Node) -> bool:
        """A signal that no usable rule needs is not read."""
        read, signals = self._read, self.run.inputs.signals
        for each in inputs_first([made], read.__contains__):
            if each.op == "input":
                read[each] = cast(tuple[str, str], each.value)[0] in signals
            else:
                read[each] = all(map(read.__getitem__, each.inputs))
        return read[made]

    def _series(self, made: Node) -> Trace | None:
        if not self._was_read(made):
            return None
        return Trace(self.run.axis(made.grain), self.run[made], made.grain)

    def _fixed(self, made: Node) -> Trace:
        values = [each.value for each in made.args or (made,)]
        edges = np.array([-_EVER, *(self.run.inputs.dates if made.args else ()), _EVER], np.int64)
        array: Series = np.empty(len(values), object)
        for n, value in enumerate(values):
            array[n] = (0 if made.truth else np.nan) if value is None else value
        if made.truth or all(isinstance(value, float) for value in array):
            array = array.astype(np.int8 if made.truth else np.float64)
        return Trace(Axis(edges[:-1], edges[1:]), array, CONSTANT)
