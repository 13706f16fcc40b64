from datetime import timedelta

import polars as pl
import pytest

import diag
from tests.support import LOOP_RULES, table, write

HOUR = timedelta(hours=1)


@pytest.fixture
def run(tmp_path):
    rules = write(tmp_path / "loop.rules", LOOP_RULES)

    def run(log, plant=""):
        return diag.run(log, write(tmp_path / "plant.toml", plant), rules).to_dict()

    return run


def metric(result, name):
    return result["metrics"][f"loop.{name}"]["value"]


@pytest.mark.parametrize(
    ("header", "mapping", "peak"),
    [
        ("temp", "", 50),
        ("loop.temp", "", 50),
        ("temp [°F]", "", 10),
        ("T1 [ °C]", 'loop.temp = "T1"', 50),
        ("T1 [ °C]", 'loop.temp = "T1 [ °C]"', 50),
        ("T1 [ °C]", '"loop.temp" = { column = "t1", unit = "degF" }', 10),
        ("T1", 'temp = { column = "T1", factor = 0.1 }', 5),
        ("T1", 'loop.temp = { column = "T1", factor = 6, unit = "K" }', 26.85),
        ("temp", "loop.temp = false", None),
    ],
)
def test_the_unit_comes_from_the_plant_file_else_the_header_else_the_signal(
    run, header, mapping, peak
):
    assert metric(run(table(**{header: [40.0, 50.0]}), f"[signals]\n{mapping}"), "peak") == peak


@pytest.mark.parametrize(
    ("values", "options", "hours"),
    [
        ([0, 30, 100, 0], "", 2),
        ([True, False, False, False], "", 1),
        (["EIN", "AUS", "ON", "true"], "", 3),
        ([1, 5, 6, 0], ", above = 5", 1),
        ([1, 0, 0, 0], ", invert = true", 3),
        ([10, 20, 30, 20], ", on = [20, 30]", 3),
        (["Heating", "Idle", "DHW", "Idle"], ', on = ["heating", "DHW", "Cooling"]', 2),
    ],
)
def test_what_counts_as_on(run, values, options, hours):
    result = run(table(step=HOUR, P=values), f'[signals]\nloop.pump = {{ column = "P"{options} }}')
    assert metric(result, "pump_hours") == hours


def test_several_columns_are_added_each_in_its_own_unit(run):
    log = table(step=HOUR, **{"A [l/h]": [60.0, 60.0], "B [l/min]": [1.0, 1.0]})
    assert metric(run(log, '[signals]\nloop.flow = { column = ["A", "B"] }'), "volume") == 240


def test_params_and_mappings_from_a_date(run):
    log = table(step=HOUR, old=[80.0] * 72, new=[70.0] * 72)
    plant = """
        [signals]
        loop.temp = "old"
        [[changes]]
        from = 2024-06-03
        signals.loop.temp = "new"
        [[changes]]
        from = "2024-06-02T12:00"
        params.loop.max_temp = "75 °C"
    """
    [episode] = run(log, plant)["faults"]["loop.too_hot"]["episodes"]
    assert (episode["start"], episode["end"]) == ("2024-06-02T12:00:00", "2024-06-03T00:00:00")


def test_max_gap(run):
    log = table(pump=[1] * 60).filter(~pl.col("time").dt.minute().is_between(10, 39))
    assert metric(run(log), "pump_hours") == 0.5
    assert metric(run(log, '[log]\nmax_gap = "1 h"'), "pump_hours") == 1


def test_max_missing(run):
    log = table(step=HOUR, temp=[50.0] * 22 + [None] * 2)
    assert run(log)["data"]["days"] == {"2024-06-01": "incomplete"}
    assert run(log, '[log]\nmax_missing = "10 %"')["data"]["days"] == {"2024-06-01": "correct"}


def test_rules_are_found_from_the_plant_file(tmp_path):
    write(tmp_path / "site" / "mine.rules", LOOP_RULES)
    plant = write(tmp_path / "site" / "plant.toml", 'rulesets = ["mine.rules"]')
    assert diag.run(table(temp=[1.0, 2.0]), plant).to_dict()["metrics"]["loop.peak"]["value"] == 2


def test_a_users_file_overrides_and_disables(tmp_path):
    write(tmp_path / "loop.rules", LOOP_RULES)
    text = "ruleset mine\nuse loop\noverride loop.max_temp = 10 °C\ndisable loop.dry"
    log = table(temp=[20.0] * 30, pump=[1] * 30, flow=[0.0] * 30)
    faults = diag.run(log, rules=write(tmp_path / "mine.rules", text)).to_dict()["faults"]
    assert (faults["loop.dry"]["status"], faults["loop.dry"]["reason"]) == (
        "skipped",
        "Switched off",
    )
    assert (faults["loop.too_hot"]["status"], faults["loop.too_hot"]["severity"]) == (
        "detected",
        "critical",
    )


@pytest.mark.parametrize(
    ("plant", "line", "message"),
    [
        ('nmae = "x"', 1, "Did you mean `name`?"),
        ("name = 3", 1, "`name` must be a text in quotes"),
        ("name = Roof", 1, 'Put the value in quotes: "Roof"'),
        ("name = “Roof”", 1, "Use straight quotes"),
        ('timezone = "Europe/Berln"', 1, "Did you mean `Europe/Berlin`?"),
        ('rulesets = ["solr"]', 1, "Did you mean `solar`?"),
        ('disable = ["loop.dri"]', 1, "Did you mean `loop.dry`?"),
        ('[log]\nmaxgap = "5 min"', 2, "Did you mean `max_gap`?"),
        ('[log]\nmax_gap = "5 kg"', 2, "max_gap"),
        ('[log]\nmax_missing = "200 %"', 2, "must be a share"),
        ('[signals]\nloop.pump = "T1"\nloop.tmp = "T1"', 3, "Did you mean `loop.temp`?"),
        ('[signals]\nloop.temp = "T2"', 2, "Did you mean `T1`?"),
        ('[signals]\nloop.temp = { colum = "T1" }', 2, "Did you mean `column`?"),
        ('[signals]\nloop.flow = "T1"', 2, "`°C` cannot be converted to l/min"),
        ('[signals]\nloop.temp = "mode"', 2, "holds words such as"),
        ('[signals]\nloop.pump = "mode"', 2, "Say which mean on"),
        (
            '[signals]\nloop.pump = { column = "mode", on = ["Heatng"] }',
            2,
            "Did you mean `Heating`?",
        ),
        ('[signals]\ntimezone = "UTC"', 2, "Move this line to the top"),
        ('[params]\nloop.temp = "1 °C"', 2, "move it to `[signals]`"),
        ("[params]\nloop.max_temp = 80", 2, "Add the unit: `80 °C`"),
        ('[params]\nloop.max_temp = "80 K"', 2, "Write `80 °C`"),
        ('[params]\nloop.max_temp = "80,5 °C"', 2, "Write `80.5`"),
        ('[params]\nloop.max_temp = "800 °C"', 2, "from 0 °C to 150 °C"),
        ('[params]\nloop.max_temp = "hot"', 2, "is not a value"),
        ('[params]\nsolar.area = "1 m2"', 2, "`solar` is not loaded"),
        ('[[changes]]\nparams.loop.area = "1 m2"', 1, "must say from when"),
        ('[[changes]]\nfrom = 2024-01-01\n[[changes]]\nfrom = "May"', 4, "must be a date"),
    ],
)
def test_errors_name_the_line_and_what_to_write(run, plant, line, message):
    with pytest.raises(diag.InputError) as caught:
        run(table(**{"T1 [°C]": [1.0, 2.0], "mode": ["Heating", "Idle"]}), plant)
    assert f"plant.toml:{line}:" in str(caught.value)
    assert message in str(caught.value)
