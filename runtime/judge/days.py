"""Gives each day its class."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import partial

import numpy as np

from diag.compiler.bind.expressions import signals_behind
from diag.compiler.bind.program import BoundProgram
from diag.compiler.bind.simplify import make
from diag.compiler.bind.summaries import coverage
from diag.compiler.ir.grain import DAY, SAMPLE
from diag.compiler.ir.graph import TRUE, Node, node
from diag.compiler.ir.program import SEVERITIES
from diag.runtime.arrays import Numbers
from diag.runtime.execute.execute import Evaluation
from diag.runtime.judge.findings import Day, DayClass, FaultResult
from diag.runtime.signals.inputs import Inputs

_ROUNDING = 1e-9


@dataclass(frozen=True)
class _Shares:
    """For each signal (rows) and day (columns), the share of the day with such an entry."""

    valid: Numbers
    readings: Numbers
    """Valid or outside the plausible range."""
    entries: Numbers
    """A reading or a sensor error."""

    def qualities(self, max_missing: float, usable: Numbers) -> list[DayClass]:
        needed = 1 - max_missing - _ROUNDING
        # A moment's sensor error is a missing value; an impossible one casts doubt on the rest.
        impossible = (self.valid < self.readings - _ROUNDING).any(axis=0)
        doubts = {
            "no_data": ~self.entries.any(axis=0),
            "incomplete": np.minimum(self.entries.min(axis=0), usable) < needed,
            "implausible": impossible | (self.valid.min(axis=0) < needed),
        }
        first = np.array([*doubts.values(), np.ones_like(impossible)]).argmax(axis=0)
        classes: list[DayClass] = np.array([*doubts, "correct"], object)[first].tolist()
        return classes


def classify_days(
    faults: Iterable[FaultResult], plant: BoundProgram, run: Evaluation, judged: bool
) -> list[Day]:
    """Doubts about a day's data come before what was found in it.

    Unless the essential faults were `judged`, no day is correct.
    """
    shares = _shares(plant, run)
    worst: dict[date, str] = {}
    for fault in sorted(faults, key=lambda fault: SEVERITIES.index(fault.severity)):
        worst |= dict.fromkeys(fault.episodes.days, fault.severity)
    classes = shares.qualities(plant.facts.max_missing, _share_usable(plant, run))
    severities = list(map(worst.get, run.dates))
    sound: DayClass = "correct" if judged else "incomplete"
    classes = [
        quality if quality != "correct" else sound if severity in (None, "info") else "fault"
        for quality, severity in zip(classes, severities, strict=True)
    ]
    columns = run.dates, classes, shares.valid.min(axis=0).tolist(), severities
    return list(map(Day._make, zip(*columns, strict=True)))


def shares_for_days(plant: BoundProgram, inputs: Inputs) -> list[Node]:
    """What `classify_days` will ask for, so that it can share the rules' passes over the log."""
    of_signals = [each for shares in _of_signals(plant, inputs).values() for each in shares]
    return of_signals + _of_provisos(plant, inputs)


def _of_provisos(plant: BoundProgram, inputs: Inputs) -> list[Node]:
    read = [each for each in plant.binder.provisos if signals_behind([each]) <= {*inputs.signals}]
    return [coverage(each, DAY) for each in read]


def _of_signals(plant: BoundProgram, inputs: Inputs) -> dict[str, list[Node]]:
    """A signal that never has a reading is not fitted, and counts against no day."""

    def shares(name: str, is_truth: bool, has_states: bool) -> list[Node]:
        valid = plant.binder.bind(plant.program.definitions[name].node).present
        reading = node("input", grain=SAMPLE, truth=is_truth, value=(name, "reading"))
        error = node("input", grain=SAMPLE, truth=True, value=(name, "sensor_error"))
        entry = has_reading = make("known", reading, grain=SAMPLE, truth=True)
        if has_states:
            entry = make("or", has_reading, error, grain=SAMPLE, truth=True)
        return [coverage(each, DAY) for each in (valid, has_reading, entry)]

    fitted = [
        (name, data.is_truth, data.states is not None)
        for name, data in inputs.signals.items()
        if not data.is_empty
    ]
    return {x[0]: plant.once(("day shares", *x), partial(shares, *x)) for x in fitted}


def _share_usable(plant: BoundProgram, run: Evaluation) -> Numbers:
    """Of each day, the time that no `only_where` counts as missing."""
    shares = [run[each] for each in _of_provisos(plant, run.inputs)]
    least: Numbers = np.min([np.ones(len(run.axis(DAY))), *shares], axis=0)
    return least


def _shares(plant: BoundProgram, run: Evaluation) -> _Shares:
    fitted = _of_signals(plant, run.inputs)
    if not fitted:
        rows = run[coverage(TRUE, DAY)]
        return _Shares(*[np.array([np.zeros_like(rows) if run.inputs.signals else rows])] * 3)
    table = np.array([[run[share] for share in shares] for shares in fitted.values()])
    if plant.facts.fitted:
        # Nor does one on the dates for which the plant file does not map it.
        best, days = table.max(axis=0)[[0, 0, 2]], run.axis(DAY)
        first, last = (
            np.searchsorted(run.inputs.dates, x, "right") for x in (days.start, days.end - 1)
        )
        for own, name in zip(table, fitted, strict=True):
            has = np.array([name in signals for signals in plant.facts.fitted])
            np.copyto(own, best, where=~(has[first] & has[last]))
    return _Shares(*table.transpose(1, 0, 2))
