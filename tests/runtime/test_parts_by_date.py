"""Signals that a plant has only from or until a date, or on an input with nothing on it."""

from datetime import timedelta

import pytest

import diag
from tests.support import diag as command
from tests.support import table, write

RULES = """ruleset m
use quality
signal first  : °C
signal second : °C
setting setpoint : °C
param limit = 60 °C
let hottest = if available(second) then max(first, second) else first
feature hot = mean(hottest) per day > limit
feature either_hot = duration(first > limit or (available(second) and second > limit)) per day > 1 h
feature hot_month = max(first) per month allowing 100 % missing > limit
symptom is_hot = hot
symptom is_either_hot = either_hot
symptom is_hot_month = hot_month
fault by_if { severity warning  when is_hot }
fault by_and { severity warning  when is_either_hot }
fault by_month { severity warning  when is_hot_month }
check low { title "Low"  require setpoint >= 40 °C  require setpoint <= 50 °C }
"""
HOUR = timedelta(hours=1)
FIRST = [65 + n % 3 for n in range(24)] + [20 + n % 3 for n in range(48)]


@pytest.fixture
def rules(tmp_path):
    return write(tmp_path / "m.rules", RULES)


def found(result):
    faults = result.to_dict()["faults"]
    return {
        name: [day[-1] for day in each["days"]] for name, each in faults.items() if each["days"]
    }


@pytest.mark.parametrize(
    ("before", "after", "days"), [(False, "b", ["1", "2", "3"]), ("b", False, ["1"])]
)
def test_a_part_counts_on_the_dates_for_which_it_is_mapped(rules, before, after, days):
    plant = {
        "signals": {"m.second": before},
        "changes": [{"from": "2024-06-02", "signals": {"m.second": after}}],
    }
    result = diag.run(table(step=HOUR, first=FIRST, b=[70, 71] * 36), plant, rules)
    assert found(result) == {"m.by_if": days, "m.by_and": days, "m.by_month": ["1", "2", "3"]}
    assert set(result.days["class"]) == {"fault"}


def test_an_input_that_never_has_a_reading_is_no_part(rules):
    log = table(step=HOUR, first=FIRST, second=[888.8] * 72)
    assert found(diag.run(log, rules=rules)) == found(diag.run(log.drop("second"), rules=rules))


STAND_INS = """ruleset m
use quality
signal pump  : on/off
signal speed : %
signal spare : °C
provide pump = speed > 0 %
param late : K
param has_boiler = true
setting setpoint : °C
metric hours = duration(pump)
metric with_late = duration(available(late) and known(speed))
metric with_spare = duration(available(spare) and known(speed))
check low { title "Low"  only if has_boiler  require setpoint <= 50 °C }
"""


@pytest.mark.parametrize("pump", [[1] * 24 + [0] * 48, [None] * 72])
@pytest.mark.parametrize("rules_text", [STAND_INS, STAND_INS.replace("use quality\n", "")])
def test_stand_ins_params_and_checks_follow_the_dates(tmp_path, pump, rules_text):
    later = {"signals": {"m.pump": False}, "params": {"m.late": "1 K", "m.has_boiler": False}}
    plant = {"settings": {"m.setpoint": "55 °C"}, "changes": [{"from": "2024-06-02", **later}]}
    log = table(step=HOUR, pump=pump, speed=[50.0] * 72, spare=[float("nan")] * 72)
    result = diag.run(log.cast({"pump": float}), plant, write(tmp_path / "m.rules", rules_text))
    figures = dict(result.metrics["name", "value"].rows())
    assert [figures[f"m.{n}"] for n in ("hours", "with_late", "with_spare")] == [72, 48, 0]
    assert (found(result), result.checks["status"].item()) == ({}, "skipped")


def test_a_renamed_column_need_only_be_in_the_logs_of_its_time(rules):
    plant = {
        "signals": {"m.first": "old"},
        "changes": [{"from": "2024-06-01", "signals": {"m.first": "new"}}],
    }
    assert found(diag.run(table(step=HOUR, new=FIRST), plant, rules))["m.by_if"] == ["1"]
    assert found(diag.run(table("2024-05-01", HOUR, old=FIRST), plant, rules))["m.by_if"] == ["1"]
    with pytest.raises(diag.InputError, match="no column `old`"):
        diag.run(table("2024-05-31", HOUR, new=FIRST), plant, rules)


@pytest.mark.parametrize(
    ("rule", "said"), [("low", "violate this check"), ("by_month", "needs above 60 °C")]
)
def test_an_explanation_goes_by_the_values_that_were_judged(tmp_path, rules, rule, said):
    table(step=HOUR, first=FIRST).write_csv(tmp_path / "log.csv")
    text = '[settings]\nm.setpoint = "55 °C"\n[[changes]]\nfrom = 2024-06-02\n'
    plant = write(tmp_path / "plant.toml", text + 'params.m.limit = "70 °C"\n')
    ran = command("explain", f"m.{rule}", tmp_path / "log.csv", "--plant", plant, "--rules", rules)
    assert said in ran.out
