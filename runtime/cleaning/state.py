"""The inputs while they are being cleaned, and what the rules say about them on this plant."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np

from diag.compiler.bind.expressions import Binder, Facts, signals_behind
from diag.compiler.bind.program import BoundProgram
from diag.compiler.ir.graph import Node
from diag.compiler.ir.program import Program
from diag.dsl.messages import Message
from diag.runtime.arrays import Truths
from diag.runtime.cleaning.entries import Entries, Mask, stretches_of
from diag.runtime.cleaning.report import SetAside
from diag.runtime.execute.execute import Evaluation
from diag.runtime.signals.inputs import Inputs, SignalData


class Cleaning:
    def __init__(
        self, program: Program, facts: Facts, inputs: Inputs, bound: BoundProgram | None
    ) -> None:
        self.program, self.facts, self.samples = program, facts, inputs.samples
        self.signals = dict(inputs.signals)
        self.inputs = replace(inputs, signals=self.signals)
        self.binder = bound.binder.copy() if bound else Binder(program, facts)
        self._plans = bound.plans if bound else None
        self.set_aside: list[SetAside] = []
        self.covered = [
            name
            for name, data in self.signals.items()
            if program.trust.covers(name) and not data.is_empty
        ]
        self.numbers = [n for n in self.covered if program.definitions[n].type.kind == "number"]

    def sensors(self, names: Sequence[str]) -> dict[str, SignalData]:
        """Those that the plant's own logger writes, and each only once."""
        others = self.facts.second_names | self.facts.weather_signals
        return {name: self.signals[name] for name in names if name not in others}

    def habit(self, name: str, phrase: str, index: int = 0) -> Any:
        """The fixed value after that phrase; where it changes with the date, the most lenient."""
        written = self.program.trust.habits.get(name, {}).get(phrase)
        made = self.binder.bind(written[index]).node if written else None
        values = _on_all_dates(made) if made else [None]
        if None in values or (phrase != "placeholders" and min(cast(list[float], values)) <= 0):
            return None
        lowest = phrase == "counts at least" or index > 0
        return (min if lowest else max)(cast(list[float], values))

    def plausible(self, name: str) -> tuple[float, float]:
        written = cast(tuple[str, Any], self.program.definitions[name].node.value)[1]
        if not written:
            return -np.inf, np.inf
        low, high = (cast(list[float], _on_all_dates(x)) for x in self.binder.limits(written))
        return min(low), max(high)

    def entries(self, name: str) -> Entries:
        data = self.signals[name]
        return Entries.of(data.believed, self.samples.start, data.own_rows, data.believed_range)

    def evaluate(self, conditions: Sequence[Node]) -> list[Truths | None]:
        """On what is believed so far; None for one that this plant lacks the signals for."""
        made = [self.binder.series(each).node for each in conditions]
        made = [x if x and signals_behind([x]) <= self.signals.keys() else None for x in made]
        run = Evaluation(self.inputs, self._plans)
        run.compute(filter(None, made))
        return [None if each is None else run[each] for each in made]

    def change(self, name: str, **parts: Any) -> None:
        self.signals[name] = replace(self.signals[name], **parts)

    def drop(self, name: str, rows: Mask, reason: Message | None, excused: bool = False) -> None:
        """Makes those readings unknown. `excused` ones are not impossible in themselves."""
        if not rows.any():
            return
        data = self.signals[name]
        kept = data.values if data.kept is None else data.kept
        rows = rows & (kept != 0 if data.is_truth else kept == kept)
        if data.dropped is not None:
            rows &= ~data.dropped
        self.change(name, dropped=rows if data.dropped is None else rows | data.dropped)
        if excused:
            self.excuse(name, rows)
        if reason:
            self.note(name, rows, reason)

    def excuse(self, name: str, rows: Mask) -> None:
        before = self.signals[name].excused
        self.change(name, excused=rows if before is None else rows | before)

    def note(self, name: str | None, rows: Mask, reason: Message) -> None:
        first, stop = stretches_of(rows)
        start, end = self.samples.start[first], self.samples.end_at(stop - 1)
        # One sensor may feed two signals, and is reported once.
        told = name in self.facts.second_names and any(
            each.reason == reason and np.array_equal(each.start, start) for each in self.set_aside
        )
        if len(first) and not told:
            self.set_aside.append(SetAside(name, reason, start, end))


def _on_all_dates(fixed: Node) -> list[Hashable]:
    return [each.value for each in (fixed.args if fixed.op == "dated" else [fixed])]
