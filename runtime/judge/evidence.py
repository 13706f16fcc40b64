"""What was seen and measured while a fault held."""

from __future__ import annotations

from collections.abc import Collection, Container
from functools import cached_property, partial
from typing import cast

import numpy as np

from diag.compiler.bind.program import BoundProgram
from diag.compiler.ir.grain import SAMPLE
from diag.compiler.ir.graph import Node, inputs_first, node, room_to_recurse
from diag.compiler.ir.plan import is_reading
from diag.compiler.ir.program import Definition, Verdict
from diag.runtime.arrays import HOUR
from diag.runtime.execute.execute import Evaluation
from diag.runtime.judge.findings import Episodes, Evidence, Listed
from diag.runtime.readings import extremes
from diag.runtime.time.scans import covering, time_in


def series_behind(
    rule: Definition, target: Node, plant: BoundProgram, *stages: str
) -> list[tuple[Definition, Node]]:
    """The declarations of those stages that the rule rests on for this plant."""

    def search() -> list[tuple[str, Node]]:
        used, found = set(inputs_first([target])), []
        for each in plant.program.dependencies(rule):
            made = plant.binder.series(each.node).node if each.stage in stages else None
            if made is not None and made in used:
                found.append((each.name, made))
        return found

    found = plant.once(("behind", rule.name, target, stages), search)
    return [(plant.program.definitions[name], made) for name, made in found]


def _as_judged(made: Node, unfiltered: Container[Node]) -> Node:
    """A rule about impossible readings must show those, and not the plausible ones."""
    if made.op != "plausible":
        return made
    reading = made.args[0]
    if reading.op == "input":
        name, _ = cast(tuple[str, str], reading.value)
        reading = node("input", grain=SAMPLE, value=(name, "reading"))
    return reading if reading in unfiltered else made


class Witness:
    """Works only when asked, since a fleet's tables need none of it."""

    def __init__(self, plant: BoundProgram, run: Evaluation, detected: list[Verdict]) -> None:
        self._plant, self._run, self._detected = plant, run, detected

    @cached_property
    def _behind(self) -> dict[str, list[tuple[str, Node]]]:
        """For all findings at once, which shares the passes over the log."""
        with room_to_recurse():
            behind = {
                rule.name: self._plant.once(("evidence", rule.name), partial(self._parts, rule))
                for rule in self._detected
            }
        self._run.compute(
            made for parts in behind.values() for _, made in parts if made.truth or is_reading(made)
        )
        return behind

    def _parts(self, rule: Verdict) -> list[tuple[str, Node]]:
        when = self._plant.binder.when(rule).node
        assert when is not None
        below = inputs_first([when])
        unfiltered = {arg for each in below if each.op != "plausible" for arg in each.args}
        return [
            (each.name, _as_judged(made, unfiltered))
            for each, made in series_behind(rule, when, self._plant, "feature", "method", "signal")
            # A feature with methods has no formula, and its methods say more than it does.
            if (each.type.kind == "number" if each.stage == "signal" else each.formula)
        ]

    def evidence(self, rule: Verdict, episodes: Episodes) -> Evidence:
        run, strongest = self._run, episodes.strongest_first()[0]
        edges = np.array([episodes.start[strongest], episodes.end[strongest]])
        rows, whole = slice(*run.axis(SAMPLE).start.searchsorted(edges).tolist()), episodes.time
        seen, raised_by, signals = {}, [], {}
        for name, made in self._behind[rule.name]:
            if not made.truth:
                signals[name] = made
                continue
            time = time_in(run.stretches(made), episodes.start, episodes.end).tolist()
            if any(time):
                seen[name] = sum(time) / whole
            if time[strongest]:
                raised_by.append(name)
        question = "telling", rule.name, *raised_by
        measured = {}
        for name in self._plant.once(question, partial(self._telling, raised_by, signals)):
            least, most, _ = extremes(run.part(signals[name], rows))
            if least <= most:
                measured[name] = least, most
        if rule.lists is None:
            return Evidence(seen, measured)
        if (logged := run.inputs.signals.get(rule.lists)) and logged.texts:
            measured.pop(rule.lists, None)  # Words have no range.
        return Evidence(seen, measured, self._listed(rule.lists, episodes))

    def _listed(self, signal: str, episodes: Episodes) -> tuple[Listed, ...]:
        """A value that stands again after a gap or an empty cell has not come again."""
        run, definition = self._run, self._plant.program.definitions[signal]
        if (made := self._plant.binder.series(definition.node).node) is None:
            return ()
        axis, rows = run.axis(SAMPLE), np.flatnonzero(~np.isnan(run[made]))
        values, start, end = run[made][rows], axis.start[rows], axis.end[rows]
        during = covering(start, end, episodes.start, episodes.end) >= 0
        came = np.append(True, (values[1:] != values[:-1]) | ~during[:-1])[during]
        values, start, length = values[during], start[during], (end - start)[during]
        texts = {float(each): each.text for each in run.inputs.texts}
        found = []
        for value in np.unique(values).tolist():
            times, hours = start[came & (values == value)], length[values == value].sum() / HOUR
            text = texts.get(value, f"{value:.15g}")
            found.append(Listed(text, len(times), int(times[0]), int(times[-1]), float(hours)))
        return tuple(sorted(found, key=lambda each: (-each.count, -each.last)))

    def _telling(self, features: list[str], signals: Collection[str]) -> list[str]:
        """The signals of the features that held, as their formulas name them; else all."""
        definitions, named = self._plant.program.definitions, dict[str, None]()
        waiting = features[::-1]
        while waiting:
            if (name := waiting.pop()) not in named:
                named[name] = None
                waiting += reversed(definitions[name].uses)
        return [name for name in named if name in signals] or list(signals)
