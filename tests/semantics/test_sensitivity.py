"""The generated tests notice a small slip in the engine."""

import numpy as np
import pytest

from diag.compiler.lower import truth_pass
from diag.runtime.arrays import SECOND
from diag.runtime.time import axes, scans
from diag.runtime.time.clock import Clock
from tests.semantics import checks


def longer_spans(real):
    return lambda scan: real(scan) + SECOND


def blind_to_gaps(real):
    def scan(axis, *series):
        return real(axes.Axis(axis.start, np.append(axis.start[1:], axis.end[-1:])), *series)

    return scan


def nothing_is_missing(real):
    return lambda axis, x, gate, span, lead, _, kind: real(axis, x, gate, span, lead, 1.0, kind)


def no_daylight_saving(real):
    return lambda clock, local: local - clock.offsets[0]


def one_sample_wider(real):
    return lambda axis, opens, closes: real(axis, opens, closes + 1)


@pytest.mark.parametrize(
    ("owner", "name", "slip", "check"),
    [
        (truth_pass, "span_of", longer_spans, checks.values_per_sample),
        (scans, "rolling", nothing_is_missing, checks.values_per_sample),
        (scans, "stretches", blind_to_gaps, checks.values_per_period),
        (Clock, "to_instants", no_daylight_saving, checks.metrics),
        (scans, "overlapping", one_sample_wider, checks.faults),
    ],
)
def test_a_slip_is_found(monkeypatch, owner, name, slip, check):
    monkeypatch.setattr(owner, name, slip(getattr(owner, name)))
    for seed in range(300):
        try:
            check(checks.seeded(seed))
        except AssertionError:
            monkeypatch.undo()
            check(checks.seeded(seed))
            return
    pytest.fail("the slip went unnoticed")
