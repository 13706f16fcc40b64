"""How the time of each statistic and reference grows with the length of the log."""

from __future__ import annotations

import math
import time
from pathlib import Path

import numpy as np

from benchmarks.measure import report, seconds
from diag.compiler.bind.expressions import Facts
from diag.compiler.bind.program import bind_program
from diag.compiler.ir.texts import TextCode
from diag.compiler.lower.lower import lower, scheduled
from diag.compiler.pipeline import compile_rules
from diag.dsl.source import Source
from diag.runtime.arrays import SECOND, truths
from diag.runtime.execute.execute import Evaluation
from diag.runtime.signals.inputs import Inputs, SignalData
from diag.runtime.time.axes import Axis
from diag.runtime.time.clock import Clock

_YEAR, _YEARS = 525_600, 4
_SIGNALS = "signal x : K  signal y : K  signal p : on/off  signal q : on/off  signal t : text"
FORMULAS = (
    "percentile(x, 90 %) per week",
    "median(x) per run of running",
    "median(x over 1 d)",
    "trend(x) per day",
    "standard_deviation(x over 1 d)",
    "correlation(x, y over 30 d)",
    "p that day",
    "q within 10 min after p",
    "x 6 months ago",
    "date > 2024-05-01",
    'contains(t, "H6")',
    "usual(x while p)",
    "departure(x from y over 30 d)",
    "expected(x from y over 7 d)",
    "level(x, 1 K, 5 d)",
)


def _inputs(rows: int) -> Inputs:
    """Noise on a daily swing, with a run every half hour."""
    chance, minutes = np.random.default_rng(1), np.arange(rows)
    y = 10 * np.sin(minutes * (2 * np.pi / 1440)) + chance.normal(size=rows)
    texts = tuple(TextCode(f"H{n}") for n in range(100))
    signals = {
        "b.x": SignalData(2 * y + chance.normal(size=rows)),
        "b.y": SignalData(y),
        "b.p": SignalData(truths(minutes % 30 < 10)),
        "b.q": SignalData(truths(minutes % 47 < 5)),
        "b.t": SignalData(np.array(texts)[minutes // 60 % len(texts)], texts=texts),
    }
    return Inputs(
        Axis.of_samples((1_704_067_200 + 60 * minutes) * SECOND), Clock.unknown(), signals
    )


def _processor_time(formula: str, inputs: Inputs) -> float:
    """The least of two runs, which other work on the machine hardly changes."""
    rules = f"ruleset b  {_SIGNALS}  condition running = p  let value = {formula}"
    program = compile_rules([Source("b.rules", rules)])
    binder = bind_program(program, Facts(frozenset(inputs.signals))).binder
    target = binder.series(program.definitions["b.value"].node).node
    assert target is not None
    plan, times = lower([target]), []
    for _ in range(2):
        start = time.process_time()
        Evaluation(inputs).execute(scheduled(plan, [target]))
        times.append(time.process_time() - start)
    return min(times)


def growth(_: Path) -> None:
    short, long = _inputs(_YEAR), _inputs(_YEARS * _YEAR)
    # Half as much again as n log n, since four years no longer fit the processor's cache.
    limit = 1.5 * _YEARS * math.log(_YEARS * _YEAR) / math.log(_YEAR)
    for formula in FORMULAS:
        one, four = _processor_time(formula, short), _processor_time(formula, long)
        figure = f"{seconds(one)} a year; {four / one:.1f}× for four"
        report(f"`{formula}`", figure, f"{limit:.1f}×", four / one <= limit)
