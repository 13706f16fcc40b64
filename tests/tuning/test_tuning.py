"""`--set` and `diag sweep`."""

import pytest

from diag.runtime.signals.load import Gathering
from tests.support import diag, table, write

RULES = """\
ruleset tank
signal temp : °C
signal flow : l/min
param limit = 80 °C  plausible 0 °C .. 100 °C
param metered = off
param idle = 1 K
feature hot = temp > limit
feature flowing = metered and flow > 1 l/min
symptom overheating = hot
symptom leaking = flowing
fault too_hot { severity warning  when overheating }
fault leak { severity info  when leaking }
"""
DAYS = ["2024-06-01", "2024-06-02", "2024-06-03"]


@pytest.fixture
def run(tmp_path):
    """Three days at 65, 75 and 85 °C."""
    temps = [temp for temp in (65.0, 75.0, 85.0) for _ in range(1440)]
    table(temp=temps, flow=[2.0] * len(temps)).write_csv(tmp_path / "log.csv")
    rules = write(tmp_path / "tank.rules", RULES)
    return lambda command, *more: diag(command, tmp_path / "log.csv", "--rules", rules, *more)


def days(ran):
    return ran.json["faults"]["tank.too_hot"]["days"]


@pytest.mark.parametrize("given", ["tank.limit=70 °C", "limit = 70degC", "limit='158 °F'"])
def test_set_changes_a_param(run, given):
    assert days(run("run", "--format", "json")) == DAYS[2:]
    assert days(run("run", "--set", given, "--format", "json")) == DAYS[1:]


@pytest.mark.parametrize("name", ["limit", "tank.limit"])
def test_set_wins_over_the_plant_file_on_every_date(run, tmp_path, name):
    text = '[params]\ntank.limit = "90 °C"\n[[changes]]\nfrom = 2024-06-02\nparams.limit = "99 °C"'
    plant = write(tmp_path / "plant.toml", text)
    assert days(run("run", "--plant", plant, "--set", f"{name}=60 °C", "--format", "json")) == DAYS


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("limit", "`limit` is not NAME=VALUE."),
        ("limt=70 °C", "Did you mean"),
        ("limit=70", "Add the unit: `70 °C`."),
        ("limit=70,5 °C", "decimal point"),
        ("limit=", "The value is empty."),
        ("limit=170 °C", "it must be from 0 °C to 100 °C"),
    ],
)
def test_a_bad_set_names_the_option(run, given, message):
    ran = run("run", "--set", given)
    assert (ran.status, ran.err[:6]) == (2, "--set:")
    assert message in ran.err


def test_a_sweep_reads_once_and_agrees_with_single_runs(run, monkeypatch):
    reads, read = [], Gathering.read
    monkeypatch.setattr(Gathering, "read", lambda *args: reads.append(1) or read(*args))
    swept = run("sweep", "--vary", "limit=60 °C .. 90 °C", "--step", "10 K", "--format", "json")
    assert (len(reads), list(swept.json["faults"])) == (1, ["tank.too_hot"])
    rows = swept.json["faults"]["tank.too_hot"]
    assert [row["value"] for row in rows] == ["60 °C", "70 °C", "80 °C", "90 °C"]
    assert [row["hours"] for row in rows] == [72, 48, 24, 0]
    for row in rows:
        assert row["days"] == days(run("run", "--set", f"limit={row['value']}", "--format", "json"))


def test_a_sweep_marks_the_days(run):
    lines = run("sweep", "--vary", "limit=70 °C, 90 °C").out.splitlines()
    assert lines[2].split() == ["70", "°C", "detected", "2", "48.0", ".##"]
    assert lines[3].split() == ["90", "°C", "clear", "0", "0.0", "..."]


def test_a_sweep_in_german(run):
    lines = run("sweep", "--vary", "limit=70 °C, 90 °C", "--lang", "de").out.splitlines()
    assert lines[1].split()[1:] == ["Status", "Tage", "Stunden", "01.06.2024", "bis", "03.06.2024"]
    assert lines[2].split() == ["70", "°C", "erkannt", "2", "48,0", ".##"]
    assert lines[-1].startswith("Jedes Zeichen ist ein Tag")


def test_a_value_may_call_for_a_column_that_the_first_did_not(run):
    rows = run("sweep", "--vary", "metered=off, on", "--format", "json").json["faults"]["tank.leak"]
    assert [row["days"] for row in rows] == [[], DAYS]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["limit=70 °C"], "This must be a range"),
        (["limit=90 °C .. 60 °C"], "begins with its lower end"),
        (["limit=60 .. 90 °C"], "Add the unit"),
        (["limit=60,5 °C, 70 °C"], "decimal point"),
        (["metered=off .. on"], "A range is two numbers."),
        (["limit=60 °C .. 90 °C", "--step", "10 °C"], "Write `10 K`."),
        (["limit=60 °C .. 90 °C", "--step", "0 K"], "above zero"),
        (["limit=60 °C .. 90 °C", "--step", "1e-9 K"], "at most 200"),
        (["limit=60 °C .. 90 °C", "--fault", "to_hot"], "There is no fault `to_hot`."),
        (["idle=1 K .. 2 K"], "No fault that can be judged on this log depends on it."),
    ],
)
def test_a_bad_sweep_is_refused(run, arguments, message):
    ran = run("sweep", "--vary", *arguments)
    assert ran.status == 2
    assert message in ran.err


@pytest.mark.parametrize(
    ("declared", "varied"),
    [
        (
            'signal temp : °C\ndistrust temp when temp > bar  en "Too hot to be true"',
            "bar=60 °C, 90 °C, 70 °C",
        ),
        ("signal temp : °C  changes at most leap in 1 min", "leap=5 K, 50 K, 6 K"),
    ],
)
def test_a_sweep_cleans_again_for_a_param_that_the_cleaning_uses(tmp_path, declared, varied):
    temps = [50 + n % 7 / 10 for n in range(600)]
    temps[300:302] = [85.0, 85.0]
    table(temp=temps).write_csv(tmp_path / "log.csv")
    text = RULES.replace("signal temp : °C", f"param bar = 99 °C\nparam leap = 9 K\n{declared}")
    rules = write(tmp_path / "tank.rules", text)
    ran = diag(
        "sweep", tmp_path / "log.csv", "--rules", rules, "--vary", varied, "--format", "json"
    )
    found = [each["status"] for each in ran.json["faults"]["tank.too_hot"]]
    assert found == ["clear", "detected", "clear"]
