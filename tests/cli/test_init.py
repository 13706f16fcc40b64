import re
import shutil
import tomllib

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from diag.dsl.support.toml_writer import assignment
from tests.support import ROOT, diag, table, write

CARD = ROOT / "examples/solvis"
OWN_RULES = """\
ruleset own
signal temp : °C  plausible 0 °C .. 100 °C  en "Tank" de "Speicher"
signal pump : on/off
signal flow : l/min
signal power : kW
signal sun : W/m²
param limit = 60 °C assumed  plausible 20 °C .. 90 °C  en "Limit" de "Grenze"
estimate limit = max(temp while pump)
param area : m²
feature hot = temp > limit
feature dry = flow < 1 l/min
feature weak = power < 10 % * sun * area
condition running = pump
symptom boils = hot while running
symptom runs_dry = dry while running
symptom lags = weak
fault too_hot { severity warning  when boils }
fault no_flow { severity warning  when runs_dry }
fault low_power { severity warning  when lags }
metric heat_content = max(temp - 20 °C) * area
"""


@pytest.fixture
def own(tmp_path):
    return write(tmp_path / "rules/own.rules", OWN_RULES)


def saved(folder, **columns):
    table(**columns).write_csv(folder / "log.csv")
    return folder / "log.csv"


class Proposed:
    """What `diag init` writes, which must be good for `diag run` as it stands."""

    def __init__(self, folder, log, *options):
        self.log, self.file = log, folder / "proposed.toml"
        ran = diag("init", log, "--out", self.file, "--force", *options)
        assert ran.status == 0, ran.err
        self.text = self.file.read_text(encoding="utf-8")
        self.plant = tomllib.loads(self.text)

    def __getitem__(self, ruleset):
        return self.plant["signals"][ruleset]

    def line(self, start):
        (line,) = [each for each in self.text.splitlines() if each.startswith(start)]
        return line

    def run(self):
        return diag("run", self.log, "--plant", self.file, "--format", "json").json


def test_guesses_are_marked_and_own_names_are_not(tmp_path, own):
    log = saved(tmp_path, Speicher=[40.0, 71.26, 80.0], pump=[0, 1, 0], other=[1, 2, 3])
    proposed = Proposed(tmp_path, log, "--rules", own)
    assert proposed.plant["rulesets"] == ["rules/own.rules"]
    assert proposed.line("own.temp") == 'own.temp = "Speicher"  # guess: 40 to 80, taken as °C'
    assert proposed.line("own.pump") == 'own.pump = "pump"  # 0 to 1'
    assert proposed.line("own.limit") == 'own.limit = "71.3 °C"  # estimate: Limit'
    assert proposed.line("# own.area").endswith("(m²)")
    assert proposed.line('#   "other"').endswith("1 to 3")
    assert proposed.run()["faults"]["own.too_hot"]["status"] == "clear"


@pytest.mark.parametrize(("temp", "pump"), [(50.0, 0), (95.0, 1)])
def test_no_estimate_without_evidence_or_outside_the_range(tmp_path, own, temp, pump):
    proposed = Proposed(tmp_path, saved(tmp_path, temp=[temp] * 2, pump=[pump] * 2), "--rules", own)
    assert proposed.line("# own.limit") == '# own.limit = "60 °C"  # Limit'


def test_traits_are_rounded_and_parts_of_an_hour_are_minutes(tmp_path):
    rules = write(
        tmp_path / "own.rules",
        "ruleset own\nsignal temp : °C\ntrait warmth = mean(temp)\n"
        "trait delay : h = mean(temp - 50 °C) / 1 K * 1 min\n"
        "trait wait : h = mean(temp - 40 °C) / 1 K * 1 h\n",
    )
    proposed = Proposed(tmp_path, saved(tmp_path, temp=[48.3311] * 2), "--rules", rules)
    shown = {"warmth": "48.3 °C", "delay": "-2 min", "wait": "8.33 h"}
    assert dict(re.findall(r'# own\.(\w+) = "(.*?)"', proposed.text)) == shown
    write(proposed.file, proposed.text.replace("# own.", "own."))
    assert proposed.run()["traits"]["own.delay"]["periods"][0]["value"] == pytest.approx(
        -2 / 60, 1e-3
    )


def test_it_says_what_one_more_signal_or_several_would_unlock(tmp_path, own):
    proposed = Proposed(tmp_path, saved(tmp_path, temp=[40, 50], pump=[0, 1]), "--rules", own)
    assert '# own.flow = ""  # l/min\n#     faults: no_flow\n' in proposed.text
    assert "# Together: own.power, own.sun\n#     faults: low_power\n" in proposed.text


def test_a_plant_with_both_kinds_shares_only_the_weather(tmp_path):
    columns = {
        "Kollektor": [20, 90],
        "Solarvorlauf": [20, 70],
        "WP Vorlauf": [30, 40],
        "Rücklauf Soll": [25, 35],
        "Außentemperatur": [278.0, 290.0],
        "Verdichter Status": ["läuft", "läuft nicht"],
        "Leistungsaufnahme": [20, 1800],
        "Durchfluss": [0, 0],
        "PV1 Power": [0, 2500],
        "PV2 Power": [0, 1500],
    }
    proposed = Proposed(tmp_path, saved(tmp_path, **columns))
    outdoors = {"column": "Außentemperatur", "unit": "K"}
    assert proposed.plant["signals"] == {
        "solar": {
            "collector_temp": "Kollektor",
            "supply_temp": "Solarvorlauf",
            "ambient_temp": outdoors,
        },
        "heat_pump": {
            "compressor": {"column": "Verdichter Status", "on": ["läuft"]},
            "electric_power": {"column": "Leistungsaufnahme", "unit": "W"},
            "supply_temp": "WP Vorlauf",
            "outdoor_temp": outdoors,
        },
        "energy": {"pv_power": {"column": ["PV1 Power", "PV2 Power"], "unit": "W"}},
    }
    assert proposed.run()["metrics"]["heat_pump.mean_outdoor"]["value"] == pytest.approx(10.85)


def test_a_namesake_that_cannot_be_the_signal_is_ruled_out(tmp_path, own):
    columns = {"temp": [40, 50], "pump": ["left", "right"], "flow [bar]": [1, 2]}
    proposed = Proposed(tmp_path, saved(tmp_path, **columns), "--rules", own)
    assert proposed["own"] == {"temp": "temp", "pump": False, "flow": False}
    assert proposed.run()["faults"]["own.no_flow"]["status"] == "skipped"


def test_a_broken_sensor_does_not_pass_for_kelvin(tmp_path):
    log = saved(tmp_path, compressor=[0, 1], outdoor_temp=[5.0, 250.0])
    assert Proposed(tmp_path, log)["heat_pump"]["outdoor_temp"] == "outdoor_temp"


def test_a_log_that_says_nothing_gets_a_form_to_fill_in(tmp_path):
    proposed = Proposed(tmp_path, saved(tmp_path, a=[1, 2], b=[3, 4]), "--all")
    assert (proposed.plant["rulesets"], proposed.plant["signals"]) == ([], {})
    assert proposed.line("# solar.collector_temp") and proposed.line('#   "b"')


def test_the_way_to_read_the_log_is_kept(tmp_path, own):
    log = write(tmp_path / "log.csv", "time,temp\n01/02/2024 10:00,40\n01/02/2024 10:01,-7\n")
    reading = 'timezone = "+01:00"\n[log]\ndate_order = "month-first"\nmissing = [-7, "x"]\n'
    options = "--rules", own, "--plant", write(tmp_path / "read.toml", reading)
    proposed = Proposed(tmp_path, log, *options)
    assert proposed.plant["log"] == {"date_order": "month-first", "missing": [-7, "x"]}
    assert proposed.run()["data"]["start"] == "2024-01-02T10:00:00+01:00"


def test_a_card_needs_no_mapping_but_lacks_some_values(tmp_path):
    proposed = Proposed(tmp_path, CARD, "--all")
    assert "Recognised as SOLVIS SC-3" in proposed.text and proposed.plant["signals"] == {}
    assert "energy" in proposed.plant["rulesets"], "this plant logs its PV"
    assert proposed.line("# solvis.heater_stage_1") and proposed.line("# solvis.backup_delay")
    assert "solvis.dhw_setpoint" not in proposed.text, "it is on the card"
    assert not re.search(r"^# +solar\.", proposed.text, re.M), "this plant has no collector"
    # Every value that it offers can be used as it stands.
    write(proposed.file, re.sub(r'^# (\w+\.\w+ = "[^"])', r"\1", proposed.text, flags=re.M))
    assert proposed.run()["checks"]["solvis.backup_delay"]["status"] == "ok"


def test_an_older_card_lists_the_channels_that_vary(tmp_path):
    (log,) = CARD.glob("mi*.txt")
    lines = log.read_text(encoding="latin-1").splitlines()[:40]
    older = ["\t".join(line.split("\t")[:20]) for line in lines if "Zeitbezug" not in line]
    (tmp_path / log.name).write_text("\n".join(older) + "\n", encoding="latin-1")
    proposed = Proposed(tmp_path, tmp_path / log.name)
    assert "SC-2" in proposed.text and '# solvis.a1 = ""' in proposed.text


def test_it_replaces_a_plant_file_only_if_told_to_and_a_log_never(tmp_path):
    log = saved(tmp_path, compressor=[0, 1])
    plant, before = write(tmp_path / "plant.toml", "# mine"), log.read_bytes()
    assert "--force" in diag("init", log, "--out", plant).err
    assert diag("init", log, "--out", log, "--force").status == 2
    assert (plant.read_text(), log.read_bytes()) == ("# mine", before)


@given(st.text(st.characters(exclude_categories=["Cs"])))
@example('"\\\x7f\n\u2028\U000e0001')
def test_any_text_is_one_line_of_toml(text):
    line = assignment(text, {"column": [text]}, text)
    assert len(line.splitlines()) == 1
    assert "." in text or tomllib.loads(line) == {text: {"column": [text]}}


@settings(max_examples=5)
@given(st.text("\"'\\#=[]{}\n\r\t\x1b\x7f\u00ad\u202e\U000e0001ä .", min_size=1, max_size=8))
def test_odd_names_and_words_still_run(tmp_path_factory, odd):
    folder = tmp_path_factory.mktemp("odd")
    columns = {f"Compressor {odd} state": [f"run {odd}x", "idle"], f"x{odd}": [f"y{odd}", "z"]}
    table(**columns).write_parquet(folder / "log.parquet")
    proposed = Proposed(folder, folder / "log.parquet", "--rules", "heat_pump")
    assert not set("\x1b\x7f\u202e") & set(proposed.text)
    assert proposed.run()["metrics"]["heat_pump.run_hours"]["value"] == pytest.approx(1 / 60, 1e-3)


def test_a_file_name_that_is_no_text(tmp_path):
    try:
        log = shutil.copy(saved(tmp_path, compressor=[0, 1]), tmp_path / "W\udce4rme.csv")
    except (OSError, UnicodeError):
        pytest.skip("this file system takes only text")
    assert Proposed(tmp_path, log).plant["name"] == "W\ufffdrme"


@pytest.mark.parametrize(
    ("log", "rulesets", "metrics", "faults"),
    [
        ("resol/2019-06", ["solar"], {"solar.pump_hours": 36.92}, None),
        ("graz", ["solar"], {"solar.max_supply": 116.66}, None),
        ("nibe-usb/26022001.LOG", ["heat_pump"], {"heat_pump.defrosts": 22}, []),
        ("nibe-myuplink", ["heat_pump"], {"heat_pump.starts": 153}, ["heat_pump.log_too_coarse"]),
        ("daikin", ["heat_pump"], {"heat_pump.starts": 63, "heat_pump.heat": 237.1}, []),
        ("hot-water-pv", ["heat_pump", "energy"], {"heat_pump.starts": 85}, None),
    ],
)
def test_real_logs_run_as_proposed(real_logs, tmp_path, log, rulesets, metrics, faults):
    proposed = Proposed(tmp_path, real_logs / log)
    result = proposed.run()
    assert proposed.plant["rulesets"] == rulesets
    figures = {name: result["metrics"][name]["value"] for name in metrics}
    assert figures == pytest.approx(metrics, rel=0.01)
    found = [name for name, fault in result["faults"].items() if fault["status"] == "detected"]
    assert faults in (None, found)
