"""`diag validate` on a user's own rules, whose strengths and weaknesses are known."""

import json
import re
import shlex
import shutil
import sys
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

from diag.compiler.load.find import shipped_folder
from diag.simulator import CauseTruth
from diag.simulator.plants import PLANTS
from diag.validation import claims, search, table
from diag.validation.scenarios import Conditions
from diag.validation.trial import Bench, could_act, judge_simulation, run_trial
from tests.support import diag, write

RULES = """\
ruleset mine
signal flow_rate : l/min
signal driven : on/off
param nominal_flow : l/min
condition running = driven for 5 min
feature trickle = flow_rate < {share} * nominal_flow
symptom starved = (trickle while running) for 10 min
fault no_flow {{ title "No flow"  severity warning  when starved
  detects {detects}
}}
"""
WEAK = "flow_meter_reads_low above 50 %  detects backup_heats_solar_volume"
# A switched pump, so that its sound flow is the nominal one.
QUICK = ("--signal", "driven=pump", "--days", 10, "--design", "least_pump_speed=100", "--jobs", 1)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """One for all, since compiled rules are kept by their path."""
    return tmp_path_factory.mktemp("validate")


JUDGED = {}


def judged_once(simulation, bench):
    """Most commands here begin with the same day. A rules file's name tells its content."""
    key = simulation.scenario.command(), repr(bench)
    if key not in JUDGED:
        JUDGED[key] = judge_simulation(simulation, bench)
    return JUDGED[key]


@pytest.fixture(autouse=True)
def _only_the_solar_plant(folder, monkeypatch):
    """Seeing that these rules fit no other plant would take most of each test's time."""
    monkeypatch.setattr(claims, "PLANTS", {"solar": PLANTS["solar"]})
    monkeypatch.setattr(search, "_SHRINKING_TRIALS", 12)
    monkeypatch.setattr(search, "_DRAWS_PER_TRIAL", 2)
    monkeypatch.setattr(table, "_DRAWS_PER_TRIAL", 2)
    monkeypatch.setattr(claims, "judge_simulation", judged_once)
    monkeypatch.chdir(folder)


def validate(*options, share="20 %", detects="pump_seized"):
    name = "my rules.rules" if detects == WEAK else f"{detects} at {share}.rules"
    write(Path(name), RULES.format(share=share, detects=detects))
    return diag("validate", name, *QUICK, *options)


def reproduce(output):
    """Runs the first two commands that were printed."""
    simulate, run = (
        shlex.split(line)[1:] for line in re.findall(r"^ +(diag .*)", output, re.M)[:2]
    )
    assert diag(*simulate).status == 0
    truth = json.loads(Path("simulated/truth.json").read_text(encoding="utf-8"))
    return truth, diag(*run, "--format", "json").json["faults"]["mine.no_flow"]


def test_a_good_rule_passes_and_leaves_no_files():
    before = {*Path().iterdir(), Path("pump_seized at 20 %.rules")}
    ran = validate("--trials", 1)
    assert ran.status == 0, ran.out + ran.err
    assert "ok      mine.no_flow detects pump_seized on solar plants" in ran.out
    assert ran.out.endswith("2 passed, 0 failed\n")
    assert set(Path().iterdir()) == before


def test_a_miss_is_shrunk_to_the_largest_size_and_can_be_reproduced():
    ran = validate("--cause", "flow_meter_reads_low", "--trials", 4, detects=WEAK)
    assert ran.status == 1
    assert "my rules.rules:9:11: Missed at size" in ran.out
    truth, fault = reproduce(ran.out)
    # The meter shows a fifth of the flow at a size of 89 %.
    assert truth["causes"][0]["size"] in (0.8, 0.85)
    assert truth["causes"][0]["acting_hours"] > 1
    assert fault["status"] == "clear"


def test_a_false_alarm_is_shrunk_to_a_day_and_can_be_reproduced():
    ran = validate("--trials", 1, share="200 %")
    assert ran.status == 1
    assert "FAILED  sound solar plants raise nothing\n  mine.no_flow (warning)" in ran.out
    assert "--days 1 " in ran.out
    truth, fault = reproduce(ran.out)
    assert (truth["causes"], fault["status"]) == ([], "detected")


def test_a_cause_that_cannot_act_is_no_trial_and_no_pass():
    never = ("--design", "backup_temp=0", "--cause", "backup_heats_solar_volume", "--trials", 1)
    ran = validate(*never, detects=WEAK)
    assert ran.status == 1
    assert "never had the chance to act" in ran.out
    ran = validate(*never, "--table", "--format", "json", detects=WEAK)
    assert ran.json["causes"][0]["trials"] == []


def test_the_table_counts_what_happened():
    causes = ("--cause", "flow_meter_reads_low", "--cause", "tank_top_sensor_open")
    options = ("--table", *causes, "--trials", 2, "--format", "json")
    claimed, unclaimed = validate(*options, detects=WEAK).json["causes"]
    assert [(t["size"], t["found"]) for t in claimed["trials"]] == [(0.5, False), (1.0, True)]
    assert (claimed["found"], claimed["smallest"]) == (1, 1.0)
    assert claimed["delay_hours"] >= 10 / 60
    assert unclaimed["claimed_by"] == []
    assert unclaimed["confused_with"] == {"quality.implausible_solar_tank_top_temp": 2}


def test_false_alarms_are_counted_by_the_week():
    ran = validate(
        "--table", "--tuning", "--trials", 0, "--years", 1, "--sensors", "full", share="200 %"
    )
    weeks = int(re.search(r"mine.no_flow +\| warning +\| 1/1 +\| (\d+)", ran.out)[1])
    assert 40 < weeks <= 53
    assert "Cause" not in ran.out
    assert f"1 sound solar plant-years: 0 critical, {weeks} warning, 0 info." in ran.out


def test_processes_do_not_change_the_table():
    options = ("--table", "--cause", "pump_seized", "--trials", 2, "--format", "json")
    assert validate(*options, "--jobs", 2).json == validate(*options).json


def test_the_table_and_the_tuning_never_share_a_plant():
    def seeds(**options):
        drawn = Conditions(**options)
        faulty = [drawn.draw_faulty("solar", "pump_seized", 1, str(n)) for n in range(200)]
        return [
            each.seed
            for each in (*faulty, *(drawn.draw_sound_year("solar", n) for n in range(999)))
        ]

    assert max(seeds(tuning=True)) < 1000 <= min(seeds())
    assert seeds() == seeds() != seeds(seed=1)


@pytest.mark.parametrize(
    ("minutes_a_day", "days", "counts"), [(20, 3, True), (19, 3, False), (600, 2, False)]
)
def test_a_cause_must_act_on_three_days_and_for_an_hour(minutes_a_day, days, counts):
    starts = [datetime(2025, 6, 1 + n, 9, tzinfo=UTC) for n in range(days)]
    acting = tuple((start, start + timedelta(minutes=minutes_a_day)) for start in starts)
    assert could_act(CauseTruth("any", 1, starts[0], starts[-1], "", acting)) == counts


@pytest.mark.parametrize(
    ("options", "detects", "said"),
    [
        ((), "pump_siezed", "9:11: error: The simulator has no cause `pump_siezed`."),
        ((), "pump_siezed", "Did you mean `pump_seized`?"),
        (("--cause", "pump_week"), "pump_seized", "Did you mean `pump_weak`?"),
        (("--cause", "pump_weak"), "pump_seized", "has a line `detects pump_weak`"),
        (("--signal", "flow_rat=pump"), "pump_seized", "Did you mean `flow_rate`?"),
        (("--signal", "driven=pumpe"), "pump_seized", "Did you mean `pump`?"),
        (("--signal", "driven"), "pump_seized", "`driven` maps nothing."),
        (("--design", "aera=3"), "pump_seized", "Did you mean `area`?"),
        (("--design", "area=-3"), "pump_seized", "`area` must be"),
        (("--sensors", "few"), "pump_seized", "Choose full or minimal."),
        (("--sensors", "minimal"), "pump_seized", "It lacks mine.flow_rate."),
        (("--only", "wind"), "pump_seized", "cannot be tried on a plant `wind`"),
        (("--step", "7s"), "pump_seized", "multiple of 10 s"),
        (("--years", 3), "pump_seized", "go with `--table`"),
        (("--table", "--trials", 0, "--years", 0), "pump_seized", "nothing to measure"),
    ],
)
def test_bad_input(options, detects, said):
    ran = validate(*options, detects=detects)
    assert (ran.status, ran.out) == (2, "")
    assert said in ran.err


def test_a_signal_without_a_column_is_named():
    write(Path("my rules.rules"), RULES.format(share="20 %", detects=WEAK))
    ran = diag("validate", "my rules.rules")
    assert ran.status == 2
    assert "It lacks mine.driven. Give a signal its column with --signal" in ran.err


def test_without_hypothesis_only_the_search_is_refused(monkeypatch):
    monkeypatch.setitem(sys.modules, "hypothesis", None)
    ran = validate()
    assert ran.status == 2
    assert "the extra `validate`" in ran.err
    assert validate("--table", "--cause", "pump_seized", "--trials", 1).status == 0


def test_a_copy_of_a_shipped_ruleset_takes_its_place():
    shutil.copytree(shipped_folder() / "solar", "copy")
    ran = diag("validate", "copy", "--cause", "flow_meter_offset", "--trials", 1, "--jobs", 1)
    assert ran.status == 0, ran.out + ran.err
    assert "ok      solar.flow_with_pump_off detects flow_meter_offset" in ran.out


def test_a_log_that_ends_at_the_onset_is_no_trial():
    assert (
        run_trial(Conditions(days=10).faulty("solar", "logger_outage", 1, 0, 0, 72), Bench())
        is None
    )
