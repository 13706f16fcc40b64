"""Series that span many blocks, pieces, chunks and streams, against their plain definitions."""

import numpy as np
import pytest

from diag.compiler.ir.grain import CALENDAR_GRAINS, SAMPLE
from diag.compiler.ir.graph import constant, node
from diag.compiler.ir.instructions import PIECE
from diag.runtime.arrays import SECOND
from diag.runtime.deferred import Multiple
from diag.runtime.execute import execute, fused_loop
from diag.runtime.signals.inputs import Inputs, SignalData
from diag.runtime.time.axes import Axis
from diag.runtime.time.clock import Clock

ROWS = 2 * PIECE + 777
X = node("input", grain=SAMPLE, value=("x", "kept"))
GATE = node("input", grain=SAMPLE, truth=True, value=("gate", "kept"))


def in_runs(random, values, longest):
    return np.repeat(values, random.integers(1, longest, len(values)))[:ROWS]


@pytest.fixture(scope="module", params=["even", "gaps", "jitter"])
def log(request):
    random = np.random.default_rng(1)
    steps = np.full(ROWS, 70) + (random.integers(-9, 10, ROWS) if request.param == "jitter" else 0)
    if request.param != "even":
        steps[random.integers(0, ROWS, 12)] = [140, 9000] * 6
    samples = Axis.of_samples((1_700_000_000 + np.cumsum(steps)) * SECOND)
    calm = in_runs(random, random.choice([0, 0, 1, np.nan], 1000), 500)
    x = np.where(in_runs(random, random.random(200) < 0.4, 3000), random.normal(size=ROWS), calm)
    gate = in_runs(random, random.choice(np.array([127, 127, 5, -127, 0], np.int8), 1000), 700)
    return samples, x, gate


def evaluation(log, **cleaned):
    samples, x, gate = log
    signals = {"x": SignalData(**{"values": x} | cleaned), "gate": SignalData(gate)}
    return execute.Evaluation(Inputs(samples, Clock.unknown(), signals))


def deviation(x, time):
    return np.sqrt(np.average((x - np.average(x, weights=time)) ** 2, weights=time))


SUMMARIES = {
    "mean": lambda x, time: np.average(x, weights=time),
    "integral": lambda x, time: x @ time,
    "weight": lambda x, time: time.sum(),
    "min": lambda x, time: x.min(),
    "max": lambda x, time: x.max(),
    "first": lambda x, time: x[0],
    "last": lambda x, time: x[-1],
    "standard_deviation": deviation,
}


@pytest.mark.parametrize("period", ["hour", "day", "log"])
def test_summaries(log, period):
    (samples, x, gate), run, grain = log, evaluation(log), CALENDAR_GRAINS[period]
    made = {kind: node("summary", X, GATE, grain=grain, value=kind) for kind in SUMMARIES}
    held = node("summary", GATE, GATE, grain=grain, value="duration")
    run.compute([*made.values(), held])
    periods, compared = run.axis(grain), 0
    for n in range(0, len(periods), 1 + len(periods) // 100):
        time = np.minimum(samples.end, periods.end[n]) - np.maximum(samples.start, periods.start[n])
        assert np.nan_to_num(run[held][n]) == time.clip(0)[gate > 0].sum() / SECOND
        if (counts := (time > 0) & (gate > 0) & ~np.isnan(x)).any():
            compared += 1
            for kind, plain in SUMMARIES.items():
                expected = plain(x[counts], time[counts] / SECOND)
                assert run[made[kind]][n] == pytest.approx(expected, abs=1e-9), (kind, n)
    assert compared


@pytest.mark.parametrize("span", [600, 200_000])
@pytest.mark.parametrize("kind", ["integral", "max"])
def test_rolling_windows(log, kind, span):
    samples, x, gate = log
    rolling = node(
        "rolling", X, GATE, constant(float(span)), constant(1.0), grain=SAMPLE, value=kind
    )
    found, counts, compared = evaluation(log)[rolling], (gate > 0) & ~np.isnan(x), 0
    for i in range(0, ROWS, 97):
        opens = samples.start[i] - span * SECOND
        # What ends within a tenth of a step of the window's opening is not in it.
        first = samples.end.searchsorted(opens + samples.step[i] // 10, "right")
        rows = first + np.flatnonzero(counts[first : i + 1])
        if len(rows) > 1:
            start, end = samples.start[rows], np.minimum(samples.end[rows], samples.start[i])
            time = (end - np.maximum(start, opens)) / SECOND
            assert found[i] == pytest.approx(SUMMARIES[kind](x[rows], time), abs=1e-6), i
            compared += 1
    assert compared > 100


@pytest.mark.parametrize("threads", [1, 3])
def test_truths_that_change_at_every_sample(log, threads, monkeypatch):
    monkeypatch.setattr(fused_loop, "_ENTRIES_IN_A_STREAM", 500)
    monkeypatch.setattr(fused_loop, "threads_for", lambda rows: threads)
    _, x, gate = log
    high = node("gt", X, constant(0.25), grain=SAMPLE, truth=True)
    both = node("and", node("not", high, grain=SAMPLE, truth=True), GATE, grain=SAMPLE, truth=True)
    low = np.where(np.isnan(x), 0, np.where(x > 0.25, -127, 127))
    assert np.array_equal(evaluation(log)[both], np.minimum(low, gate))


@pytest.mark.parametrize("form", ["deferred", "dropped"])
def test_numbers_that_are_never_copied_are_looked_up_rightly(log, form):
    _, x, gate = log
    given = {"values": Multiple(x / 4, 4.0)} if form == "deferred" else {"dropped": gate == 5}
    believed = x if form == "deferred" else np.where(gate == 5, np.nan, x)
    for index in (
        node("earlier", constant(3600.0), grain=SAMPLE),
        node("last_held", GATE, grain=SAMPLE),
    ):
        change = node("sub", X, node("take", X, index, grain=SAMPLE), grain=SAMPLE)
        plain = evaluation(log, values=believed)[change]
        assert np.array_equal(evaluation(log, **given)[change], plain, equal_nan=True)
        assert np.count_nonzero(np.abs(plain) > 0) > 100
