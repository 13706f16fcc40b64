"""Compiled rules equal the reference interpreter, on generated rules and logs."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.semantics import checks

# Each with its share of the profile's number of examples.
SHARES = {
    checks.fixed_values: 0.5,
    checks.values_per_sample: 1,
    checks.values_per_period: 0.6,
    checks.summaries_of_periods: 0.4,
    checks.logs_of_several_blocks: 0.2,
    checks.plants_that_lack_signals: 0.6,
    checks.metrics: 0.7,
    checks.faults: 0.8,
}
LOOKING_BACK = "for within ago change rate since latch started stopped time_since latest throughout"
OVER_A_SPAN = "mean min max share integral duration starts sum count"
PER_PERIOD = f"{OVER_A_SPAN} median first last increase coverage downtime"


@pytest.mark.parametrize("check", SHARES)
def test_the_engine_equals_the_interpreter(check):
    @settings(max_examples=round(SHARES[check] * settings().max_examples))
    @given(st.data())
    def search(data):
        check(lambda *options: options[data.draw(st.integers(0, len(options) - 1))])

    search()


def test_every_operator_on_time_is_compared_on_known_values():
    """Hypothesis favours its first choices. An even draw reaches the rare operators too."""
    kinds = checks.values_per_sample, checks.values_per_period, checks.summaries_of_periods
    compared = [e for seed in range(100) for check in kinds for e in check(checks.seeded(seed))]
    reached = {
        (e.detail.name, bool(e.detail.over)) if e.op == "summary" else e.op
        for root in compared
        for e in root.walk()
    }
    assert reached >= set(LOOKING_BACK.split())
    assert reached >= {(name, False) for name in PER_PERIOD.split()}
    assert reached >= {(name, True) for name in OVER_A_SPAN.split()}
