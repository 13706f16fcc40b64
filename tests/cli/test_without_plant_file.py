"""`diag run LOGS` with nothing else, and `diag init` on top of a plant file."""

import re
import tomllib

import pytest

from diag import run
from diag.propose.given_file import saying, with_lines
from tests.runtime.recognise.plants import heat_pump, log_of, solar
from tests.support import diag, write

NAMES = {"collector_temp": "Kollektor", "tank_bottom_temp": "Speicher unten", "pump": "Solarpumpe"}
STANDS = "solar.no_circulation"


def standing(**more):
    plant = solar(circulates=False)
    return log_of({name: plant[role] for role, name in NAMES.items()} | more)


@pytest.fixture
def log(tmp_path):
    standing().write_csv(tmp_path / "log.csv")
    return tmp_path / "log.csv"


def test_it_runs_and_says_what_it_took_for_what(log):
    result = diag("run", log, "--format", "json").json
    assert result["faults"][STANDS]["severity"] == "critical"
    assert result["faults"][STANDS]["status"] == "detected"
    pump = result["recognised"]["signals"]["solar.pump"]
    assert (pump["columns"], pump["certainty"]) == (["Solarpumpe"], "sure")
    said = " ".join(diag("run", log).out.split())
    assert "Sure Collector = Kollektor" in said and "diag init" in said


def test_nothing_is_guessed_with_rules_or_a_plant_file(log, tmp_path):
    plant = write(tmp_path / "mine.toml", 'rulesets = ["solar"]')
    for options in (("--rules", "solar"), ("--plant", plant)):
        result = diag("run", log, *options, "--format", "json").json
        assert "recognised" not in result and result["faults"][STANDS]["status"] == "skipped"


def test_the_plant_file_beside_the_logs_is_used_and_that_is_said(log, tmp_path):
    write(tmp_path / "plant.toml", 'name = "Mine"\n[signals]\nsolar.pump = "Solarpumpe"')
    ran = diag("run", tmp_path, "--format", "json")
    assert ran.json["plant"] == "Mine" and "recognised" not in ran.json
    assert "plant.toml" in ran.err and ran.json["plant_file"].endswith("plant.toml")


def test_only_a_finding_that_needs_a_doubtful_guess_is_lowered():
    plant = solar(circulates=False)
    codes = plant["pump"] * (1 + (plant["collector_temp"] > 100))
    table = standing(Solarpumpe=codes)
    result = run(table).to_dict()
    fault = result["faults"][STANDS]
    assert (fault["severity"], fault["guessed"]) == ("warning", ["solar.pump"])
    beside = run(standing(**{"Speicher oben": plant["tank_bottom_temp"] - 9})).to_dict()
    assert beside["recognised"]["signals"]["solar.tank_top_temp"]["certainty"] == "doubtful"
    assert beside["faults"][STANDS]["severity"] == "critical"


def test_a_fleet_needs_no_plant_files(tmp_path):
    (tmp_path / "plants/roof").mkdir(parents=True)
    standing().write_csv(tmp_path / "plants/roof/log.csv")
    ran = diag("fleet", tmp_path / "plants", "--out", tmp_path / "out")
    (record,) = (tmp_path / "out/records").glob("*.json")
    assert ran.status == 0 and '"Solarpumpe"' in record.read_text(encoding="utf-8")


GIVEN = """\
name = "Roof"
timezone = "+01:00"
disable = ["solar.thermosiphon"]
[signals]
solar.collector_temp = { column = "Kollektor", unit = "°C" }
solar.pump = false
[params]
solar.area = "6 m²"
[about]
owner = "A\\nB"
[[leave_out]]
from = 2024-05-06
to = 2024-05-06
[[changes]]
from = 2024-05-08
params.solar.area = "8 m²"
"""


def test_init_keeps_what_is_given_and_adds_to_it(log, tmp_path):
    ran = diag("init", log, "--plant", write(tmp_path / "given.toml", GIVEN))
    expected = tomllib.loads(GIVEN) | {"rulesets": ["solar"]}
    expected["signals"]["solar"]["tank_bottom_temp"] = "Speicher unten"
    written = tomllib.loads(ran.out)
    written.pop("traits", None)
    assert written == expected


SPELLINGS = [
    '[signals]  # wired in May\nsolar.pump = "Solarpumpe"  # R1\n\n'
    '# From the invoice\n[params]\nsolar.area = "6 m²"\n',
    '# Roof\n[signals.solar]\n# R1\npump = "Solarpumpe"\n[about]\nowner = """A\n[signals]\n"""\n',
    'rulesets = [  # no more\n  "solar",\n]\nsignals.solar.pump = "Solarpumpe"  # R1\r\n',
    '# Roof\nsignals = { solar = { pump = "Solarpumpe" } }',
]


@pytest.mark.parametrize("text", SPELLINGS)
def test_init_keeps_comments_and_layout(text):
    content = tomllib.loads(text)
    lines = ['solar.collector_temp = "K"  # guess', '# solar.flow_rate = ""']
    additions = {"": ['name = "x"'], "signals": lines, "log": ["changes_only = true"]}
    written = with_lines(saying(text.replace("\r", ""), content), additions, ["# The end"])
    content["signals"]["solar"]["collector_temp"] = "K"
    assert tomllib.loads(written) == content | {"name": "x", "log": {"changes_only": True}}
    assert [line for line in text.splitlines() if "#" in line and line not in written] == []
    if "{" not in text:
        offered = tomllib.loads(re.sub(r"# (?=\S*flow_rate)", "", written))
        assert offered["signals"]["solar"]["flow_rate"] == ""


def test_init_on_its_own_file_changes_nothing(log, tmp_path):
    plant = write(tmp_path / "given.toml", SPELLINGS[0].replace("area ", "area\u00a0"))
    write(plant, first := diag("init", log, "--plant", plant).out)
    assert "# From the invoice\n[params]" in first and '"Solarpumpe"  # R1\nsolar.coll' in first
    assert diag("init", log, "--plant", plant).out == first


def test_without_proof_of_the_kind_the_candidates_are_named(tmp_path):
    plant = heat_pump()
    columns = {"a": plant["on"], "b": plant["supply"], "c": plant["return"]}
    log_of(columns).write_csv(tmp_path / "log.csv")
    ran = diag("run", tmp_path)
    said = " ".join(ran.err.split())
    assert ran.status == 2 and "`heat_pump.supply_temp`: b" in said and "--rules heat_pump" in said
    proposed = tomllib.loads(diag("init", tmp_path, "--rules", "heat_pump").out)
    assert proposed["signals"]["heat_pump"]["return_temp"] == "c"


def test_init_fits_on_a_screen_unless_asked_for_all(log):
    short, whole = (diag("init", log, *more).out for more in ((), ("--all",)))
    assert short.count("\n") <= 35 < whole.count("\n")
    assert tomllib.loads(short)["signals"] == tomllib.loads(whole)["signals"]
