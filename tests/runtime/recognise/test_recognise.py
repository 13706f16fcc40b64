"""Which column is taken for which signal, on plants that are built here."""

import tomllib
from collections import Counter
from datetime import datetime, timedelta

import numpy as np
import polars as pl
import pytest

from diag.compiler.cache import program_to_run
from diag.compiler.load.find import shipped_folder, shipped_rulesets
from diag.dsl.errors import InputError
from diag.runtime.readers import open_logs
from diag.runtime.readers.options import ReadOptions
from diag.runtime.recognise import thinning
from diag.runtime.recognise.knowledge import load_knowledge
from diag.runtime.recognise.recognise import recognise
from diag.runtime.recognise.sample import take_sample
from diag.runtime.recognise.words import plain
from tests.runtime.recognise.plants import HOUR, heat_pump, log_of, solar
from tests.support import write


@pytest.fixture(scope="module")
def knowledge():
    return load_knowledge(program_to_run(shipped_rulesets()))


@pytest.fixture
def found(knowledge):
    return lambda columns: recognise(open_logs([log_of(columns)]), knowledge)


def mapped(recognition):
    return {name.partition(".")[2]: guess.mapping for name, guess in recognition.guesses.items()}


@pytest.mark.parametrize(
    ("name", "notions"),
    [
        ("RUECKLAUFISTTEMPERATUR WP", "return temp heat_pump"),
        ("sensor.solar_pump_speed", "solar pump speed"),
        ("Wärmepumpe", "heat_pump"),
        ("heatpump_flowT", "heat_pump supply temp"),
        ("T2 Speicher unten", "tank bottom"),
        ("Kollektor 2", "collector second"),
        ("Zasobnik dół", "tank bottom"),
        ("EB101-BT12(44058)", "heat_pump supply temp"),
    ],
)
def test_names_are_read_as_notions(knowledge, name, notions):
    assert knowledge.vocabulary.read(name).notions - {"filler"} == set(notions.split())


def test_values_decide_without_names(found):
    plant = solar()
    hidden = {f"x{n}": plant[role] for n, role in enumerate(sorted(plant))}
    origin = dict(zip(hidden, sorted(plant), strict=True))
    result = found(hidden)
    assert {role: origin[column] for role, column in mapped(result).items()} == {
        role: role for role in plant if role != "room"
    }
    assert "sure" not in {guess.certainty for guess in result.guesses.values()}


def test_values_overrule_the_usual_terminal(found):
    plant = solar()
    roles = ("tank_bottom_temp", "collector_temp", "room", "tank_top_temp")
    columns = {f"Temperatur Sensor {n}": plant[role] for n, role in enumerate(roles, 1)}
    result = mapped(found(columns | {"Drehzahl Relais 1": plant["pump"] * (40 + 3 * HOUR)}))
    assert [result[role][-1] for role in roles if role != "room"] == ["1", "2", "4"]
    assert result["pump"] == result["pump_speed"] == "Drehzahl Relais 1"


def test_swapped_probes_keep_their_names_so_that_the_rules_can_tell(found):
    plant = solar()
    top, bottom = plant["tank_bottom_temp"], plant["tank_top_temp"]
    columns = {"Capteur": plant["collector_temp"], "Ballon haut": top, "Ballon bas": bottom}
    result = found(columns)
    assert mapped(result)["tank_top_temp"] == "Ballon haut"
    assert result.guesses["solar.tank_top_temp"].doubt.code == "guess_contradicted"


def nameless(plant):
    return {f"x{n}": x for n, x in enumerate(plant.values())}


def test_a_nameless_heat_pump_needs_evidence_that_it_is_no_boiler(found):
    plant = heat_pump()
    unproven = found(nameless(plant))
    assert (unproven.rulesets, unproven.guesses, unproven.might_be) == ((), {}, "heat_pump")
    assert unproven.left_open["heat_pump.supply_temp"] == ("x1",)
    lagging = (plant["hot gas"] - 25) / 50
    brine = found(nameless(plant | {"brine": np.round(9 - 6 * lagging + HOUR / 12, 1)}))
    assert brine.rulesets == ("heat_pump",)
    assert [mapped(brine)[role] for role in ("compressor", "supply_temp", "return_temp")] == [
        *("x0", "x1", "x2")
    ]


@pytest.mark.parametrize(("power", "rulesets"), [(1.8, ("heat_pump",)), (7.0, ())])
def test_a_heat_pump_gives_more_heat_than_it_draws(found, power, rulesets):
    plant = heat_pump()
    meters = {"y1 [l/min]": 20 * plant["on"], "y2 [kW]": power * plant["on"]}
    assert found(nameless(plant) | meters).rulesets == rulesets


def test_a_tank_that_is_charged_each_noon_is_no_solar_plant(found):
    on = ((HOUR > 12) & (HOUR < 13)) * 1.0
    since = (HOUR - 12.01) % 24
    hot_gas = 14 + HOUR / 8 + np.where(on, 70 * since**0.3, 70 * np.exp(1 - since.clip(1)))
    tank = np.where(on, 35 + 15 * since, 50.6 - since * 0.65)
    assert found({"T1": hot_gas.round(1), "T2": tank.round(1), "R1": on}).guesses == {}


def test_a_loop_that_stands_is_still_a_solar_plant(found):
    on = ((HOUR >= 9) & (HOUR < 17)) * 1.0
    collector = np.where(on, 128, 11 + 26 * np.exp(-np.minimum(abs(HOUR - 9), abs(HOUR - 17))))
    tank = 35 - np.arange(len(HOUR)) / 200
    result = mapped(found({"S1": collector.round(1), "S2": tank.round(1), "R1": on}))
    assert result == {"collector_temp": "S1", "tank_bottom_temp": "S2", "pump": "R1"}


def test_a_plant_is_found_among_many_columns(found):
    walks = 30 + np.random.default_rng(0).normal(0, 0.3, (200, len(HOUR))).cumsum(axis=1)
    result = mapped(found(nameless(solar()) | {f"y{n}": x.round(1) for n, x in enumerate(walks)}))
    assert [result[role] for role in ("collector_temp", "tank_bottom_temp", "pump")] == [
        *("x0", "x1", "x5")
    ]
    assert not any(column.startswith("y") for column in result.values())


def test_a_large_field_under_process_tags(found):
    plant, sun = solar(), np.sin((HOUR - 6) / 14 * np.pi).clip(0) * (HOUR > 6)
    result = found(
        {
            "Sol2_Pri_Panels_TT_PV": np.round(25 + 3 * np.sin(HOUR), 1),
            "Sol2_Pri_Inlet_TT_PV": np.round(26 + 55 * sun, 1),
            "Sol2_Pri_Flow_FT_PV": 40 * plant["pump"] * sun,
            "Sol2_Pri_Irrad_SS_PV": 900 * sun,
        }
    )
    assert {role: guess.columns[0][9:14] for role, guess in result.guesses.items()} == {
        "solar.supply_temp": "Inlet",
        "solar.return_temp": "Panel",
        "solar.flow_rate": "Flow_",
        "solar.irradiance": "Irrad",
    }
    assert result.guesses["solar.flow_rate"].doubt.code == "guess_unit_unclear"


def test_a_word_that_is_not_understood_makes_no_sure_guess(found):
    plant = heat_pump()
    result = found({"Verdichter": plant["on"], "Vorlauf Werkstatt": plant["supply"]})
    assert result.guesses["heat_pump.supply_temp"].certainty == "likely"


def test_no_word_has_two_meanings():
    words = tomllib.loads((shipped_folder() / "column_words.toml").read_text("utf-8"))["words"]
    meanings = {(plain(word).replace(" ", ""), key) for key, its in words.items() for word in its}
    assert [word for word, count in Counter(w for w, _ in meanings).items() if count > 1] == []


@pytest.mark.parametrize("is_sparse", [False, True])
def test_a_long_log_is_thinned_unless_every_row_counts(tmp_path, monkeypatch, is_sparse):
    monkeypatch.setattr(thinning, "_FEWEST_ROWS", 100)
    rows = np.arange(len(HOUR))
    rare = pl.Series(np.where((rows % 50 == 1) | (not is_sparse), rows, np.nan), nan_to_null=True)
    log_of({"amount": np.ones(len(HOUR)), "rare": rare}).write_csv(tmp_path / "log.csv")
    sample = take_sample(open_logs([tmp_path]), ["amount", "rare"], ReadOptions())
    assert len(sample.moments.time) == len(HOUR) // (1 if is_sparse else 2)
    assert sample.traces["amount"].entries_per_day == pytest.approx(288, rel=0.01)


def test_a_switch_is_no_temperature_and_a_boiler_no_heat_pump(found):
    plant = heat_pump()
    columns = {"Vorlauf": plant["supply"], "Außen": plant["outdoor"], "Kollektor": plant["on"]}
    assert found(columns).rulesets == ("heat_pump",)
    assert found(columns | {"Brenner": plant["on"]}).rulesets == ()


def test_two_equally_good_columns_leave_the_signal_open(found):
    plant = heat_pump()
    result = found(
        {"Verdichter": plant["on"], "Vorlauf A": plant["supply"], "Vorlauf B": plant["supply"] + 6}
    )
    assert "supply_temp" not in mapped(result)
    assert set(result.left_open["heat_pump.supply_temp"]) == {"Vorlauf A", "Vorlauf B"}


def test_a_hot_supply_casts_no_doubt_on_a_named_compressor(found):
    plant = heat_pump()
    result = found({"Verdichter": plant["on"], "Vorlauf": plant["supply"] + 20})
    assert result.guesses["heat_pump.compressor"].certainty == "sure"


def test_of_like_columns_the_one_that_covers_the_log(found):
    plant = heat_pump()
    ends = np.where(np.arange(len(HOUR)) < 100, plant["supply"], np.nan)
    columns = {"Verdichter": plant["on"], "Vorlauf A": ends, "Vorlauf B": plant["supply"] + 1}
    assert mapped(found(columns))["supply_temp"] == "Vorlauf B"


def test_units_and_scales_go_by_the_values(found):
    plant = heat_pump()
    columns = {
        "Compressor": plant["on"],
        "Flow temp": np.round(10 * plant["supply"]),
        "Outside": np.round(10 * plant["outdoor"]),
        "Return": plant["return"] + 273.15,
        "Flow rate": 1200 * plant["on"],
        "Electric power [W]": 1.5 * plant["on"],
        "Compressor run time": 300 * np.cumsum(plant["on"]),
    }
    result = found(columns)
    assert {role: x for role, x in mapped(result).items() if role != "compressor"} == {
        "supply_temp": {"column": "Flow temp", "factor": 0.1},
        "outdoor_temp": {"column": "Outside", "factor": 0.1},
        "return_temp": {"column": "Return", "unit": "K"},
        "flow_rate": {"column": "Flow rate", "unit": "l/h"},
        "electric_power": {"column": "Electric power", "unit": "kW"},
        "hour_counter": {"column": "Compressor run time", "unit": "s"},
    }
    assert result.doubtful == {"heat_pump.electric_power", "heat_pump.flow_rate"}


def test_meters_are_added_up_unless_there_is_a_total(found):
    meter = np.cumsum(heat_pump()["on"]) / 10
    parts = {"Wärmemenge Heizung": 3 * meter, "Wärmemenge Warmwasser": meter, "Stromzähler": meter}
    assert mapped(found(parts)) == {
        "heat_meter": {"column": ["Wärmemenge Heizung", "Wärmemenge Warmwasser"]},
        "electricity_meter": "Stromzähler",
    }
    assert mapped(found(parts | {"Wärmemenge gesamt": 4 * meter}))["heat_meter"] == (
        "Wärmemenge gesamt"
    )


def test_one_column_of_modes_serves_several_signals(found):
    on = heat_pump()["on"]
    modes = np.select([HOUR < 0.1, HOUR < 2, on > 0], ["Defrost", "Hot water", "Heating"], "Off")
    result = mapped(found({"Compressor": on, "Operating mode": modes}))
    assert (result["defrost"]["on"], result["hot_water"]["on"]) == (["Defrost"], ["Hot water"])


def test_label_rows_and_file_names_count(knowledge, tmp_path):
    stamps = [datetime(2024, 5, 1) + timedelta(minutes=n) for n in range(3)]
    rows = "".join(f"{stamp};{40 + n};{20 + n}\n" for n, stamp in enumerate(stamps))
    write(tmp_path / "a.csv", f";Speicher unten;Kollektor\ntime;Ana7;Ana8\n{rows}")
    outdoors = pl.DataFrame({"time": stamps, "Temperatur": [3.0, 4.0, 5.0]})
    outdoors.write_csv(tmp_path / "aussen_2024.csv")
    result = mapped(recognise(open_logs([tmp_path]), knowledge))
    assert "Ana8" in result["collector_temp"] or "Kollektor" in result["collector_temp"]
    assert result["ambient_temp"] == "Temperatur"


OWN = """\
[words]
well = ["well", "brunnen"]
[own.level]
names = { "well" = 8 }
[own.pump]
must = ["levels(raw) == 2"]
points = { "mean(change(level), x)" = [[-0.1, 8], [0, 0]] }
"""


def own_knowledge(folder, text):
    rules = write(folder / "own.rules", "ruleset own\nsignal level : m\nsignal pump : on/off\n")
    write(folder / "columns.toml", text)
    return load_knowledge(program_to_run([rules]), [rules])


def test_a_users_ruleset_has_knowledge_of_its_own(tmp_path):
    draws = (HOUR < 6) * 1.0
    log = log_of({"Brunnen": 9 - np.cumsum(draws - 0.25) / 20, "a": 1 - draws, "b": draws})
    result = recognise(open_logs([log]), own_knowledge(tmp_path, OWN), ["own"])
    assert mapped(result) == {"level": "Brunnen", "pump": "b"}


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        ('"well" = 8', '"wel" = 8', "unknown_in_columns_file"),
        ("change(level)", "change(levle)", "unknown_in_columns_file"),
        ("levels(raw) == 2", "raw == 2", "behaviour_unreadable"),
        ("levels(raw) == 2", "open(raw)", "behaviour_unreadable"),
        ("levels(raw) == 2", "levels(raw, x) > 1", "behaviour_unreadable"),
        ("[0, 0]", "[0]", "not_two_numbers"),
        ("must =", "channel = '('\nmust =", "name_pattern_unreadable"),
    ],
)
def test_a_mistake_in_it_names_the_place(tmp_path, old, new, code):
    with pytest.raises(InputError, match=r"columns\.toml") as raised:
        own_knowledge(tmp_path, OWN.replace(old, new))
    assert raised.value.diagnostics[0].message.code == code
