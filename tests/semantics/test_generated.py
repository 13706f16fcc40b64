"""Compiled rules equal the reference interpreter, on generated rules and logs."""

from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.semantics import checks, compare
from tests.semantics.reference.tree import Reference, Span, Stated, Summary

# Each with its share of the profile's number of examples.
SHARES = {
    checks.fixed_values: 0.5,
    checks.values_per_sample: 1,
    checks.values_per_period: 0.6,
    checks.summaries_of_periods: 0.4,
    checks.logs_of_several_blocks: 0.2,
    checks.plants_that_lack_signals: 0.6,
    checks.plants_that_state_values: 0.5,
    checks.plants_as_their_own_reference: 0.3,
    checks.references_of_many_values: 0.04,
    checks.metrics: 0.7,
    checks.faults: 0.8,
}
LOOKING_BACK = "for within ago change rate since latch started stopped time_since latest throughout"
OTHERS = "after that_day surely possibly fitted_and if_fitted is contains version date week months"
STATED = "param active given trait changed_param changed_active changed_trait"
STATISTICS = "median percentile standard_deviation trend correlation happened"
OVER_A_SPAN = f"mean min max share integral duration starts sum count {STATISTICS}"
PER_PERIOD = f"{OVER_A_SPAN} first last increase coverage downtime"


@pytest.mark.parametrize("check", SHARES)
def test_the_engine_equals_the_interpreter(check):
    @settings(max_examples=round(SHARES[check] * settings().max_examples))
    @given(st.data())
    def search(data):
        check(lambda *options: options[data.draw(st.integers(0, len(options) - 1))])

    search()


def words_of(e):
    how = e.detail
    yield e.op
    if e.op == "word":
        yield how
    if isinstance(how, Span) and how.words:
        yield "months"
    if isinstance(how, Stated) and len(set(how.stated)) > 1:
        yield f"changed_{e.op}"
    if isinstance(how, Summary):
        yield from ((how.name, bool(how.over)), how.per)
    if isinstance(how, Reference):
        span = how.days and ("first" if how.first else "over")
        used = {span: True, "from": how.terms, "plausible": how.plausible}
        used["while"] = e.args[1 + how.terms :]
        yield from ((how.name, clause) for clause, is_used in used.items() if is_used)


def words_in(root):
    return {word for e in root.walk() for word in words_of(e)}


@pytest.fixture
def never_compared(monkeypatch):
    """Hypothesis favours its first choices. An even draw reaches the rare operators too."""

    def search(wanted, *kinds):
        def only_what_is_wanted(expressions, log):
            if chosen := [(e, grain) for e, grain in expressions if words_in(e) & wanted]:
                wanted.difference_update(*map(words_in, compare.check_values(chosen, log)))

        monkeypatch.setattr(checks, "check_values", only_what_is_wanted)
        for seed, check in product(range(600), kinds):
            if wanted:
                check(checks.seeded(seed))
        return wanted

    return search


def test_every_operator_is_compared_on_known_values(never_compared):
    wanted = set(f"{LOOKING_BACK} {OTHERS} {STATED}".split())
    wanted |= {*product(PER_PERIOD.split(), [False]), *product(OVER_A_SPAN.split(), [True])}
    kinds = checks.values_per_sample, checks.values_per_period, checks.summaries_of_periods
    assert never_compared(wanted, *kinds, checks.plants_that_state_values) == set()


def test_every_clause_of_the_own_reference_is_compared_on_known_values(never_compared):
    names = "usual", "expected", "scatter", "departure"
    wanted = set(product(names, (None, "first", "over", "from", "plausible", "while")))
    wanted -= {("usual", "from"), ("scatter", "plausible")}
    wanted |= set(product(("level", "shift", "shifted_on"), ("over", "while")))
    assert never_compared(wanted, checks.plants_as_their_own_reference) == set()


@pytest.mark.parametrize(
    ("check", "seed"),
    [
        (checks.faults, 100433),  # A `for` that fails on after its readings have ceased.
        (checks.faults, 101092),  # One that is not yet known, but could have failed.
        (checks.values_per_period, 100635),  # `contains` with a text that is unknown.
    ],
)
def test_programs_that_are_seldom_drawn(check, seed):
    check(checks.seeded(seed))
