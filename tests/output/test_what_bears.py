"""What a finding shows of the rules behind it."""

import pytest

from diag import run
from diag.output.explain.traces import Traces
from diag.output.html.charts.episodes import episode_charts
from diag.output.model.overview import Overview
from diag.output.model.wording import Wording
from tests.support import table, write

RULES = """ruleset loop
signal temp : °C  en "Tank"
trait limit = 60 °C  en "Limit"
trait drains = false  en "Drains"
trait cools = false  en "Cools"
trait far = 1 K  en "Far"
trait idle = 200 °C  en "Idle"
let top = limit - 0 K
let cooling = cools and temp > 0 °C
let third = far
let second = third
let first = second
let usually = level(latest(temp while temp < 99 °C), 4 K, 1 d)
feature hot = temp - 0 K > top + first and not cooling and not drains
  and (throughout(usually) otherwise temp) > 0 °C  en "Too hot"
feature boiling = temp > idle
symptom overheats = (hot or boiling) for 10 min
fault too_hot { title "Hot"  severity warning  when overheats }
"""


@pytest.fixture(scope="module")
def overview(tmp_path_factory):
    rules = write(tmp_path_factory.mktemp("rules") / "loop.rules", RULES)
    diagnosis = run(table(temp=[70.0 + n % 3 for n in range(5000)]), None, rules)._diagnosis
    return Overview(diagnosis, Wording.of(diagnosis.findings, "en"))


def test_only_traits_that_bear_on_a_finding_are_named(overview):
    (fault,) = overview.detected
    assert len(fault.traits) == 5
    assert overview.rests_on(fault) == ["Drains: no", "Limit: 60 °C"]


def test_a_legend_shows_no_formula(overview):
    traces = Traces(overview.diagnosis.findings)
    (chart,) = episode_charts(overview.detected[0], traces, overview.say)
    labels = [curve.label for panel in chart.panels for curve in panel.curves]
    assert "Test value: Too hot (level)" in labels
    assert not [each for each in labels if "temp" in each or "0 K" in each]
