"""The operators for starts equal slow implementations that are written from the manual."""

import cmath
import math
from datetime import timedelta
from pathlib import Path

import numpy as np
import pytest

from diag import InputError, run
from diag.runtime.arrays import SECOND
from diag.runtime.execute.bands import fit_band
from diag.runtime.execute.run_shapes import Curves, after
from diag.runtime.time import scans
from diag.runtime.time.axes import Axis
from diag.runtime.time.packed import Packed
from tests.support import diag, table, write


def test_either_side_of_each_boundary():
    ran = diag("test", Path(__file__).with_name("boundaries.rules"))
    assert ran.status == 0, ran.out + ran.err


def uneven_samples(random, count):
    steps = random.choice([0.5, 1, 1, 1, 1.5, 30], count, p=[0.1, 0.3, 0.3, 0.197, 0.1, 0.003])
    return Axis.of_samples(((1.7e9 + np.cumsum(steps)) * SECOND).astype(np.int64))


def slow_after(times, events, span):
    result, until, was_open = [], None, False
    for time, event in zip(times, events, strict=True):
        if event > 0 and not was_open:
            until = time + span
        was_open = until is not None and time < until
        result.append(1 if was_open else 0 if event == 0 else -1)
    return result


@pytest.mark.parametrize("seed", range(20))
def test_after(seed):
    random = np.random.default_rng(seed)
    samples, often = uneven_samples(random, 300), random.choice([0, 0.02, 0.3, 0.95])
    events = random.choice([127, 0, -127], 300, p=[often, 0.05, 0.95 - often]).astype(np.int8)
    span = int(random.choice([0, 0.5, 1, 3, 20]) * SECOND)
    found = np.sign(after(samples, events, span)).tolist()
    assert found == slow_after(samples.start.tolist(), events.tolist(), span)


class SlowRun:
    """One run, as a list of (from, until, value) in seconds from its start."""

    def __init__(self, pieces):
        self.pieces, self.length = pieces, pieces[-1][1]

    def mean(self, begin, end):
        before = (-math.inf, 0, self.pieces[0][2])
        shares = ((min(b, end) - max(a, begin), x) for a, b, x in [before, *self.pieces])
        return sum(time * x for time, x in shares if time > 0) / (end - begin)

    def rises(self, span):
        return [
            (a, b - a, self.mean(a, a + span) - self.mean(a - span, a))
            for a, b, _ in self.pieces
            if a + span <= self.length
        ]

    def steepest(self, span):
        rises = self.rises(span)
        top = max(range(len(rises)), key=lambda n: rises[n][2], default=None)
        return rises, None if top is None or rises[top][2] < 1e-9 else top

    def time_to_steepest_rise(self, span):
        rises, top = self.steepest(span)
        if top is None:
            return math.nan
        foot, first, last = rises[top][2] / 10, top, top
        while first > 0 and rises[first - 1][2] > foot:
            first -= 1
        while last + 1 < len(rises) and rises[last + 1][2] > foot:
            last += 1
        weights = [(time, (rise - foot) * stands) for time, stands, rise in rises[first : last + 1]]
        return sum(time * weight for time, weight in weights) / sum(w for _, w in weights)

    def time_to_settle(self, span):
        rises, top = self.steepest(span)
        later = [] if top is None else rises[top:]
        return next((time for time, _, rise in later if rise < later[0][2] / 10), math.nan)

    def spectrum(self):
        if len(self.pieces) < 32:
            return [math.nan] * 16
        means = [self.mean(n * self.length / 64, (n + 1) * self.length / 64) for n in range(64)]
        slopes = [(means[n + 1] - means[n]) / (max(means) - min(means)) for n in range(63)]
        return [
            abs(sum(s * cmath.exp(-2j * math.pi * half / 2 * n / 64) for n, s in enumerate(slopes)))
            for half in range(16)
        ]


@pytest.mark.parametrize("seed", range(8))
def test_shapes_of_runs(seed):
    random, count = np.random.default_rng(seed), 600
    samples = uneven_samples(random, count)
    x = 50 + np.cumsum(random.normal(size=count) + 8 * (random.random(count) < 0.03))
    x[random.random(count) < 0.002] = np.nan
    on = np.cumsum(random.random(count) < 0.025) % 2
    runs, span = scans.runs(samples, Packed.of_mask(on > 0)), random.choice([1, 2.5, 7])
    expected = np.full((len(runs), 18), np.nan)
    for n in np.flatnonzero(runs.whole):
        rows = np.flatnonzero((samples.start >= runs.start[n]) & (samples.start < runs.end[n]))
        if not np.isnan(x[rows]).any():
            edges = [(edge[rows] - runs.start[n]) / SECOND for edge in (samples.start, samples.end)]
            slow = SlowRun(np.column_stack([*edges, x[rows]]).tolist())
            times = [slow.time_to_steepest_rise(span), slow.time_to_settle(span)]
            expected[n] = times + slow.spectrum()
    with np.errstate(all="ignore"):
        curves = Curves(samples, runs, x)
        found = [curves.time_to_steepest_rise(span), curves.time_to_settle(span), curves.spectrum()]
    assert np.isfinite(expected).any(axis=0).all()
    np.testing.assert_allclose(np.column_stack(found), expected, atol=1e-7)


@pytest.mark.parametrize(("runs", "columns"), [(30, 1), (30, 16), (111, 5)])
def test_deviation(runs, columns):
    random = np.random.default_rng(runs + columns)
    values = random.normal(size=(runs + 9, columns)) @ random.normal(size=(columns, columns)) + 40
    sound, later, resolution = values[:runs], values[runs:], np.full(columns, 0.05)
    floor = np.diag(0.001 * sound.var(axis=0, ddof=1) + resolution**2)

    def distance(row, rows):
        offset = row - rows.mean(axis=0)
        return math.sqrt(offset @ np.linalg.inv(np.atleast_2d(np.cov(rows.T)) + floor) @ offset)

    left_out = sorted(distance(sound[n], np.delete(sound, n, axis=0)) for n in range(runs))
    edge = left_out[math.ceil(0.975 * (runs - 1))]
    expected = [distance(row, sound) / edge for row in later]
    np.testing.assert_allclose(fit_band(sound, resolution).deviation(later), expected)


def test_the_band_holds_39_of_40_runs_that_it_has_not_seen():
    random = np.random.default_rng(0)
    bands = [fit_band(random.normal(size=(200, 16)), np.zeros(16)) for _ in range(40)]
    outside = [(band.deviation(random.normal(size=(500, 16))) > 1).mean() for band in bands]
    assert np.mean(outside) == pytest.approx(0.025, abs=0.007)


HEAD = "ruleset r\nsignal x : K\nsignal p : on/off\nparam span = 5 s\n"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("let a = spectrum(x) per day", "Write this as `spectrum(x) per run of …`."),
        ("let a = spectrum(x, x) per run of p", "Write this as `spectrum(x) per run of …`."),
        ("let a = spectrum(x while p) per run of p", "Write this as `spectrum(x) per run of …`."),
        ("let a = time_to_settle(x) per run of p", "`time_to_settle(x over 20 s) per run of …`"),
        ("let a = spectrum(p) per run of p", "`p` is on/off, but a number is needed here."),
        ("let a = spectrum(max(x) per day) per run of p", "must have one value per sample"),
        ("let a = spectrum(x) per run of p > 1", "is a spectrum"),
        ("let s = spectrum(x) per run of p\nlet a = deviation(s otherwise s)", "as it is"),
        ("let a = deviation(x)", "`deviation` needs one value per run, but `x` has one per sample"),
        ("let a = deviation(max(x) per run of p, max(x) per run of (not p))", "has one value per"),
        ("let a = learnt(x)", "`x` is not one figure for a whole log."),
        ("metric a = learnt(max(x))", "Give `learnt(…)` a name with `let`."),
        ("let a = after(p, 3 K)", "it must be a duration"),
        ("let a = after(p, -3 s)", "A span of time must lie between"),
        ("let a = sampled_every(x, time_since(p))", "cannot depend on measurements"),
        ("let a = spectum(x) per run of p", "Did you mean `spectrum`?"),
        ('test "t" { learn until 1 s given every 1 s { x = 1 K } expect x = 1 K }', "Nothing can"),
    ],
)
def test_mistakes(line, message, tmp_path):
    ran = diag("test", write(tmp_path / "r.rules", HEAD + line))
    assert (ran.status, message in ran.err) == (2, True), ran.err


@pytest.mark.parametrize("value", ["x", "2 K", "if span > 1 s then unknown else x"])
@pytest.mark.parametrize("pump", [[0] * 5, [1] * 5, [0, 1, 0, 1, 0], [1]])
def test_runs_with_no_shape_are_unknown(value, pump, tmp_path):
    rules = f"""{HEAD}let v = {value}
        metric a = max(time_to_steepest_rise(v over span) per run of p)
        metric b = max(time_to_settle(v over 0 s) per run of p)
        metric c = max(sampled_every(v, span) while not known(v))
        metric d = max(if known(spectrum(v) per run of p) then 1 else unknown)"""
    log = table(step=timedelta(seconds=1), x=[1.0] * len(pump), p=pump)
    result = run(log, rules=write(tmp_path / "r.rules", rules))
    assert result.metrics["value"].to_list() == [None] * 4


@pytest.mark.parametrize(("step", "missing"), [(2.2, []), (2.201, ["finer_samples"])])
def test_a_log_that_is_nowhere_fine_enough_is_skipped(step, missing, tmp_path):
    rules = write(tmp_path / "r.rules", HEAD + "metric a = max(sampled_every(x, 2 s))")
    result = run(table(step=timedelta(seconds=step), x=[1.0] * 30), rules=rules).to_dict()
    assert result["metrics"]["r.a"]["missing"] == missing
    assert result["metrics"]["r.a"]["value"] == (None if missing else 1)


def test_a_baseline_must_name_a_file():
    with pytest.raises(InputError, match="`baseline` must name a file"):
        run(table(x=[1.0]), {"baseline": " "})
