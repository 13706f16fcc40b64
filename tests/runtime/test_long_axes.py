"""The short cuts that only a long log takes, against the plain definitions."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from diag.compiler.ir.grain import SAMPLE
from diag.compiler.ir.graph import node
from diag.runtime.arrays import SECOND
from diag.runtime.execute.execute import Evaluation
from diag.runtime.signals.inputs import Inputs
from diag.runtime.time import scans
from diag.runtime.time.axes import Axis
from diag.runtime.time.clock import Clock
from diag.runtime.time.packed import Indexed, unpacked


@pytest.mark.parametrize(("jitter", "gap"), [(0, 0), *((n, 3600) for n in (0, 1, 3, 5, 8, 25))])
@pytest.mark.parametrize("lost", [0, 0.001, 0.05])
@pytest.mark.parametrize("span", [0, 1, 53, 60, 604, 607, 630, 3600, 86_400])
def test_looking_back_finds_the_sample_that_stood_then(jitter, lost, span, gap):
    random = np.random.default_rng(jitter)
    time = (np.arange(5000) * 60 + random.integers(0, jitter + 1, 5000)) * SECOND
    time[3000:] += gap * SECOND
    axis = Axis.of_samples(time[random.random(5000) >= lost])
    then = np.minimum(axis.start + axis.step // 10, axis.end - 1) - span * SECOND
    stood = np.searchsorted(axis.start, then, side="right") - 1
    expected = np.where((stood >= 0) & (then < axis.end[stood]), stood, -1)
    found = Indexed(np.arange(len(axis), dtype=float), scans.earlier(axis, span * SECOND))
    assert np.nan_to_num(unpacked(found), nan=-1).tolist() == expected.tolist()


@pytest.mark.parametrize(
    "zone", ["Europe/Berlin", "America/St_Johns", "America/Sao_Paulo", "Pacific/Apia", "UTC"]
)
def test_the_calendar_follows_the_local_clock(zone):
    first = datetime(2010, 1, 1, 0, 7, tzinfo=UTC)
    moments = [
        (first + timedelta(minutes=41 * n)).astimezone(ZoneInfo(zone)) for n in range(26_000)
    ]
    time = np.array([int(each.timestamp()) * SECOND for each in moments])
    clock = Clock.of_zone(ZoneInfo(zone), int(time[0]), int(time[-1]))
    run = Evaluation(Inputs(Axis.of_samples(time), clock, {}))
    for field, expected in {
        "time_of_day": lambda moment: 3600 * moment.hour + 60 * moment.minute,
        "weekday": datetime.isoweekday,
        "month": lambda moment: moment.month,
        "day_of_year": lambda moment: moment.timetuple().tm_yday,
    }.items():
        found = run[node("calendar", grain=SAMPLE, value=field)]
        assert found.tolist() == [expected(each) for each in moments], field
