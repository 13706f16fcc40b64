"""The course of any part of a rule over time, on this plant."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from typing import cast
from weakref import WeakKeyDictionary, proxy

import numpy as np
from numpy.typing import NDArray

from diag.compiler.bind.expressions import Bound
from diag.compiler.ir.grain import CONSTANT, DAY, LOG, REPORT, SAMPLE, Grain
from diag.compiler.ir.graph import Node, inputs_first, node
from diag.compiler.ir.program import Definition
from diag.compiler.ir.texts import TextCode
from diag.output.model.window import Window
from diag.runtime.arrays import Numbers, Series, Times
from diag.runtime.execute.execute import Evaluation
from diag.runtime.judge.findings import Findings
from diag.runtime.time.axes import Axis

_EVER = 2**61
_GLANCE = 10_000
_ALWAYS = Axis(np.array([-_EVER]), np.array([_EVER]))


@dataclass(frozen=True, eq=False)
class Trace:
    """Values in base units. A fixed value has one element for each stretch of the plant file."""

    axis: Axis
    compute: Callable[[slice], Series]
    grain: Grain
    is_truth: bool
    _within: dict[Window, Series] = field(default_factory=dict, repr=False)

    @cached_property
    def values(self) -> Series:
        """Only on demand, since most of a rule's terms are never drawn."""
        return self.compute(slice(None))

    def part(self, first: int, stop: int) -> Series:
        rows = slice(first, stop)
        return self.values[rows] if "values" in vars(self) else self.compute(rows)

    def within(self, window: Window) -> Series:
        if (values := self._within.get(window)) is None:
            rows = window.rows(self.axis)
            values = self._within[window] = self.part(rows.start, rows.stop)
        return values

    def known(self, window: Window) -> Series:
        values = self.within(window)
        return cast(Series, values != 0 if self.is_truth else values == values)

    def is_ever_known(self, window: Window) -> bool:
        rows = window.rows(self.axis)
        if len(rows) > 4 * _GLANCE and self._any_known(self.part(rows.start, rows[_GLANCE])):
            return True
        return self._any_known(self.within(window))

    def _any_known(self, values: Series) -> bool:
        return bool(values.any() if self.is_truth else (values == values).any())

    def time_where(self, chosen: Series, window: Window) -> int:
        """`chosen` has one entry for each element within the window."""
        rows = window.rows(self.axis)
        if not rows:
            return 0
        before = max(0, window.start - self.axis.start[rows[0]]) * chosen[0]
        after = max(0, self.axis.end[rows[-1]] - window.end) * chosen[-1]
        lengths = self.axis.lengths[rows.start : rows.stop]
        return int(lengths.sum(where=cast(NDArray[np.bool_], chosen)) - before - after)

    def at(self, instants: Times) -> Numbers:
        """As numbers; a truth keeps its sign and size, and is NaN where unknown."""
        return Moments(instants).read(self)


class Moments:
    """Reads traces at the same instants, which it looks up only once on each axis."""

    def __init__(self, instants: Times) -> None:
        self._instants = instants
        self._places: dict[Axis, tuple[Times, Times]] = {}

    def read(self, trace: Trace) -> Numbers:
        if not len(trace.axis):
            return np.full(len(self._instants), np.nan)
        rows, outside = self._places_on(trace.axis)
        values = trace.values.take(rows).astype(np.float64, copy=False)
        if trace.is_truth:
            values[values == 0] = np.nan
        values[outside] = np.nan
        return values

    def _places_on(self, axis: Axis) -> tuple[Times, Times]:
        """The row for each instant, and the instants at which no element stands."""
        if axis not in self._places:
            instants = self._instants
            rows = np.maximum(axis.start.searchsorted(instants, "right") - 1, 0)
            outside = (instants < axis.start[rows]) | (instants >= axis.end[rows])
            self._places[axis] = rows, np.flatnonzero(outside)
        return self._places[axis]


_so_far = WeakKeyDictionary[Evaluation, tuple[dict[Node, Trace | None], dict[Node, bool]]]()
"""Shared by all reports and explanations of one diagnosis: the traces, and what was read."""


class Traces:
    def __init__(self, findings: Findings) -> None:
        self.program, self.binder = findings.bound.program, findings.bound.binder
        self.facts, self.run = findings.bound.facts, findings.evaluation
        self.samples, self.clock = self.run.axis(SAMPLE), self.run.inputs.clock
        self.whole = Window(int(self.samples.start[0]), int(self.samples.end[-1]))
        self._found, self._read = _so_far.setdefault(self.run, ({}, {}))
        edges = np.array([-_EVER, *self.run.inputs.dates, _EVER], np.int64)
        self._stretches = Axis(edges[:-1], edges[1:])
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

    def prepare(self, targets: Iterable[Node]) -> None:
        """Computes many at once, which is quicker than one by one."""
        made = filter(None, (self.bound(each).node for each in targets))
        self.run.compute([x for x in made if x.grain != CONSTANT and self._was_read(x)])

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
        run: Evaluation = proxy(self.run)  # Or `_so_far` would keep it alive for ever.
        return Trace(
            run.axis(made.grain), lambda rows: run.part(made, rows), made.grain, made.truth
        )

    def _fixed(self, made: Node) -> Trace:
        values = [each.value for each in made.args or (made,)]
        array: Series = np.empty(len(values), object)
        for n, value in enumerate(values):
            array[n] = (0 if made.truth else np.nan) if value is None else value
        if made.truth or all(isinstance(value, float) for value in array):
            array = array.astype(np.int8 if made.truth else np.float64)
        return Trace(
            self._stretches if made.args else _ALWAYS, array.__getitem__, CONSTANT, made.truth
        )
