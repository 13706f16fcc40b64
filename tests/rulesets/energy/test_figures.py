from datetime import datetime, timedelta

import numpy as np
import polars as pl
import pytest

import diag
from tests.support import ROOT, table
from tests.support import diag as command

EXAMPLES = ROOT / "examples" / "energy"


def year_with(consumed, bought, fed_in):
    """Hours of a year in which the heat pump runs at night and at noon, under a bell of PV."""
    hour = np.arange(365 * 24) % 24
    own = consumed - bought

    def spread(energy, weights):
        return energy * weights / weights.sum()

    noon = spread(own, 1.0 * ((hour >= 11) & (hour < 14)))
    spare = spread(fed_in, np.maximum(np.sin((hour - 6) / 12 * np.pi), 0).round(9))
    night = spread(bought, 1.0 * (hour < 5))
    return table(
        "2017-01-01", timedelta(hours=1), electric_power=night + noon, pv_power=noon + spare
    )


def figures(result):
    return {name: each["value"] for name, each in result.to_dict()["metrics"].items()}


def losses(result):
    return {name: each.get("loss") for name, each in result.to_dict()["faults"].items()}


def test_the_worked_year_under_standard_control():
    found = figures(diag.run(year_with(3123, 2467, 3092), rules="energy"))
    assert found["energy.grid_energy"] == pytest.approx(2467)
    assert round(found["energy.self_consumption"], 1) == 17.5
    assert round(found["energy.cost"]) == 308


def test_the_worked_year_under_predictive_control():
    found = figures(diag.run(year_with(3018, 1252, 1983), rules="energy"))
    assert round(found["energy.self_consumption"], 1) == 47.1
    assert round(found["energy.pv_share"], 1) == 58.5
    assert round(found["energy.cost"]) == 131


def test_days_and_months_add_up_to_the_year():
    result = diag.run(year_with(3123, 2467, 3092), rules="energy")
    for periods, count in ((result.daily, 365), (result.monthly, 12)):
        costs = periods.filter(name="energy.cost")["value"]
        assert (len(costs), costs.sum()) == (count, pytest.approx(307.88))


def days(count, **hours):
    """Each column is given for the 24 hours of a day."""
    columns = {
        name: np.tile(np.repeat(np.zeros(24) + each, 6), count) for name, each in hours.items()
    }
    return table("2024-04-01", timedelta(minutes=10), **columns)


def during(first, last, value):
    return np.where((np.arange(24) >= first) & (np.arange(24) < last), value, 0)


def test_hot_water_at_night_puts_at_stake_what_the_day_fed_in():
    log = days(4, electric_power=during(4, 6, 2), hot_water=1, pv_power=during(12, 14, 1.5))
    found = losses(diag.run(log, rules="energy"))["energy.hot_water_at_night"]
    assert found == {"value": pytest.approx(2 * 3), "unit": "kWh"}


@pytest.mark.parametrize(("volume", "daily"), [(None, 4), ("300 l", 300 * 4.17 / 3600 * 9 / 4.039)])
def test_an_unused_surplus_puts_at_stake_what_is_bought_and_fits_in_the_tank(volume, daily):
    log = days(
        2, electric_power=during(4, 6, 2), pv_power=during(11, 15, 3), tank_temp=46, outdoor_temp=10
    )
    plant = {"params": {"energy.tank_volume": volume} if volume else {}}
    found = losses(diag.run(log, plant, "energy"))["energy.surplus_unused"]
    assert found == {"value": pytest.approx(2 * daily, rel=1e-3), "unit": "kWh"}


def test_a_hot_tank_and_cheap_hours_put_losses_and_money_at_stake():
    log = days(
        3,
        electric_power=during(0, 2, 2),
        hot_water=1,
        outdoor_temp=5,
        tank_temp=65 + (np.arange(24) % 2 - 0.5) / 1e3,
        price=0.21 - during(0, 6, 0.03),
    )
    plant = {"disable": ["quality.stuck_energy_tank_temp"]}
    found = losses(diag.run(log.drop("price"), plant, "energy"))
    lost, cop, hot_cop = 4.57 * 15 * 24 / 1000, 0.5 * 323.15 / 45, 0.5 * 338.15 / 60
    wasted = {"value": pytest.approx(lost / cop + 4 * (1 - hot_cop / cop), 1e-4), "unit": "kWh"}
    assert found["energy.tank_overcharged"] == wasted
    chasing = diag.run(log, plant, "energy").to_dict()["faults"]["energy.price_chasing"]
    plain = (4 * hot_cop - lost) / cop * 0.2025
    assert chasing["loss"] == wasted
    assert chasing["cost"] == {"value": pytest.approx(4 * 0.18 - plain, 1e-4), "unit": "€"}


def test_a_missing_setback_puts_part_of_the_night_at_stake():
    plant = {"params": {"energy.empty_at_night": True}}
    found = losses(diag.run(days(3, electric_power=2), plant, "energy"))["energy.no_night_setback"]
    assert found == {"value": pytest.approx(0.36 * 8 * 2), "unit": "kWh"}


def test_a_new_price_holds_from_its_date():
    change = {"from": datetime(2024, 4, 2), "params": {"energy.fixed_price": "40 ct/kWh"}}
    plant = {"params": {"energy.fixed_price": "0.3 €/kWh"}, "changes": [change]}
    result = diag.run(days(2, electric_power=1), plant, "energy")
    assert result.daily.filter(name="energy.cost")["value"].to_list() == pytest.approx([7.2, 9.6])


def test_the_report_shows_cost_co2_and_the_sources(tmp_path):
    page = tmp_path / "report.html"
    year_with(3123, 2467, 3092)[24 * 25 : 24 * 35].write_parquet(log := tmp_path / "log.parquet")
    ran = command("run", log, "--rules", "energy", "--report", page)
    assert ran.status == 0, ran.err
    text = page.read_text(encoding="utf-8")
    for title in (
        "Cost, per day",
        "Cost, per month",
        "CO₂, per day",
        "CO₂, per month",
        "came from",
    ):
        assert title in text


def test_a_real_unit_without_a_power_meter(real_logs):
    log = real_logs / "hot-water-pv" / "heizungsdaten.csv"
    result = diag.run(log, EXAMPLES / "hot-water-pv.toml")
    found, document = figures(result), result.to_dict()
    assert found["energy.consumption"] == pytest.approx(0.6 * 123.8, abs=0.1)
    sources = ("energy.grid_energy", "energy.pv_used", "energy.stored_pv_used")
    assert sum(found[name] for name in sources) == pytest.approx(found["energy.consumption"])

    rows = pl.read_csv(log.read_bytes().replace(b"\0", b""), try_parse_dates=True)
    hours = rows["Zeitstempel"].diff().shift(-1).dt.total_seconds() / 3600
    fed_in = (rows["FeedinPower"].clip(0) * hours).filter(hours < 0.1).sum() / 1000
    assert found["energy.feed_in"] == pytest.approx(fed_in, rel=0.02)

    # Its controller blocks the night and follows PV.
    for name in ("hot_water_at_night", "surplus_unused", "tank_overcharged"):
        assert document["faults"][f"energy.{name}"]["status"] == "clear"
    assert "heat_pump.heat_power" in document["metrics"]["energy.spf_on_grid"]["missing"]
    assert document["metrics"]["energy.cold_kelvin_hours"]["missing"] == ["energy.room_temp"]


def test_without_meter_or_nominal_power_the_figures_say_so():
    result = diag.run(days(1, compressor=during(4, 6, 1), pv_power=1), rules="energy")
    cost = result.to_dict()["metrics"]["energy.cost"]
    assert cost["value"] is None
    assert {"energy.nominal_power", "heat_pump.electric_power"} <= set(cost["missing"])
