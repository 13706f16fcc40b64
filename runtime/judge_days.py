"""Gives each day its class."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date

import numpy as np

from diag.compiler.bind_program import BoundProgram
from diag.compiler.grain import DAY, SAMPLE
from diag.compiler.graph import TRUE, Node, node
from diag.compiler.program import SEVERITIES
from diag.compiler.simplify import make
from diag.compiler.summaries import coverage
from diag.runtime.arrays import Numbers
from diag.runtime.execute import Evaluation
from diag.runtime.findings import Day, DayClass, FaultResult
from diag.runtime.judge_faults import local_dates


def classify_days(faults: Iterable[FaultResult], plant: BoundProgram, run: Evaluation) -> list[Day]:
    """A signal that never has a value is not fitted, and counts against no day."""
    valid, logged = _shares(plant, run)
    worst: dict[date, str] = {}
    for fault in sorted(faults, key=lambda fault: SEVERITIES.index(fault.severity)):
        worst |= dict.fromkeys(fault.episodes.days, fault.severity)
    days = []
    for n, day in enumerate(local_dates(run, run.axis(DAY).start)):
        quality: DayClass = "correct"
        if not logged[:, n].any():
            quality = "no_data"
        elif logged[:, n].min() < 1 - plant.facts.max_missing - 1e-9:
            quality = "incomplete"
        elif (valid[:, n] < logged[:, n]).any():
            quality = "implausible"
        elif worst.get(day, "info") != "info":
            quality = "fault"
        days.append(Day(day, quality, float(valid[:, n].min()), worst.get(day)))
    return days


def _shares(plant: BoundProgram, run: Evaluation) -> tuple[Numbers, Numbers]:
    """For each signal and day: the share of time with a valid value, and with any reading."""
    pairs: list[tuple[Node, Node]] = []
    for name, data in run.inputs.signals.items():
        signal = plant.binder.bind(plant.program.definitions[name].node)
        reading = node("input", grain=SAMPLE, truth=data.is_truth, value=(name, "reading"))
        if data.states is not None:
            reading = node("input", grain=SAMPLE, truth=True, value=(name, "sensor_error"))
        logged = make("known", reading, grain=SAMPLE, truth=True)
        pairs.append((coverage(signal.present, DAY), coverage(logged, DAY)))
    run.compute(each for pair in pairs for each in pair)
    pairs = [pair for pair in pairs if run[pair[0]].any()] or pairs or [(coverage(TRUE, DAY),) * 2]
    return np.array([run[valid] for valid, _ in pairs]), np.array([run[any_] for _, any_ in pairs])
