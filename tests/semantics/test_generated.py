"""Compiled rules equal the reference interpreter, on generated rules and logs."""

import pytest
from hypothesis import given, note, settings
from hypothesis import strategies as st

from tests.semantics.compare import check_findings, check_values, rule_text
from tests.semantics.logs import logs
from tests.semantics.programs import NUMBERS, Writer
from tests.semantics.reference.timeline import Log
from tests.semantics.reference.tree import TRUTH

KINDS = (TRUTH, TRUTH, TRUTH, *NUMBERS)
SHORT = st.sampled_from((20, 1, 2, 3, 8, 14, 30, 45, 70))
SEVERAL_BLOCKS = st.sampled_from((513, 511, 512, 1024, 1025, 1700))
PERIODS = ("run", "hour", "day", "month", "log")


def writer_for(data, steps, *options, **more):
    return Writer(data.draw, data.draw(st.sampled_from(steps)), *options, **more)


def expressions(writer, grains):
    drawn = [writer.grain(*grains) for _ in range(3)]
    return [(writer.make(writer.pick(*KINDS), g, writer.pick(1, 1, 2, 3)), g) for g in drawn]


def fixed_values(data):
    drawn = expressions(writer_for(data, [60]), ["fixed"])
    check_values([(e, "sample") for e, _ in drawn], Log([0], {}))


def values_per_sample(data):
    writer = writer_for(data, (60, 10, 300))
    log = data.draw(logs(writer.step, SHORT))
    check_values(expressions(writer, ["sample"]), log)


def values_per_period(data):
    writer = writer_for(data, (600, 60, 3600, 4 * 3600), PERIODS)
    log = data.draw(logs(writer.step, SHORT))
    check_values(expressions(writer, ["sample", *PERIODS, "year"]), log)


def summaries_of_periods(data):
    writer = writer_for(data, (1200, 300, 2 * 3600), ("run", "hour", "day"))
    log = data.draw(logs(writer.step, st.sampled_from((40, 150))))
    grains = [writer.pick("hour", "day", "month", "log") for _ in range(3)]
    kinds = [writer.pick("", "h", "kWh", "°C") for _ in grains]
    drawn = [
        (writer.summary(k, g, 1, of_periods=True), g) for k, g in zip(kinds, grains, strict=True)
    ]
    check_values(drawn, log)


def logs_of_several_blocks(data):
    writer = writer_for(data, (60, 2, 3600), PERIODS, spans=(1, 10, 63, 64, 130, 520))
    log = data.draw(logs(writer.step, SEVERAL_BLOCKS))
    check_values(expressions(writer, ["sample", "sample", "sample", *PERIODS]), log)


def plants_that_lack_signals(data):
    writer = writer_for(data, (60, 1800), PERIODS)
    log = data.draw(logs(writer.step, SHORT, lacking=True))
    check_values(expressions(writer, ["sample", "sample", *PERIODS]), log)


def metrics(data):
    writer = writer_for(data, (3600, 60, 6 * 3600), ("run", "hour", "day"))
    log = data.draw(logs(writer.step, SHORT, lacking=True))
    drawn = [writer.make(writer.pick(*NUMBERS), None, writer.pick(1, 2)) for _ in range(3)]
    check_findings(drawn, [], log)


def faults(data):
    writer = writer_for(data, (600, 3 * 3600), ("run", "hour", "day"))
    log, drawn = data.draw(logs(writer.step, SHORT, lacking=True)), writer.faults(3)
    note(rule_text([], drawn))
    check_findings([], drawn, log)


# Each with its share of the profile's number of examples.
CHECKS = {
    fixed_values: 0.5,
    values_per_sample: 2,
    values_per_period: 1.5,
    summaries_of_periods: 0.7,
    logs_of_several_blocks: 0.3,
    plants_that_lack_signals: 0.7,
    metrics: 0.7,
    faults: 0.7,
}


@pytest.mark.parametrize("check", CHECKS)
def test_the_engine_equals_the_interpreter(check):
    search = settings(max_examples=round(CHECKS[check] * settings().max_examples))
    search(given(st.data())(check))()
