"""Weather as a second input, at its own rate."""

from datetime import timedelta

import numpy as np
import pandas as pd
import pvlib
import pytest

import diag
from tests.support import table, write

RULES = """\
ruleset site
signal temp : °C
signal air : °C  plausible -50 °C .. 60 °C
signal rain : on/off
metric known_air : min = duration(known(air))
metric rainy : min = duration(rain)
"""
PROBES = ("00:00", "00:30", "01:00", "01:15", "02:00", "02:30")


@pytest.fixture
def run(tmp_path):
    """Gives the outdoor air at each of PROBES, as a three-hour log of minutes sees it."""
    lines = [
        f"metric at_{n} = max(air while time_of_day between {t} and {t} + 1 min)"
        for n, t in enumerate(PROBES)
    ]
    rules = write(tmp_path / "site.rules", RULES + "\n".join(lines))

    def with_weather(rows, header="time,air", zone=None, log=None, **keys):
        text = "\n".join([header, *(f"2024-06-01 {row}" for row in rows)])
        weather = {"file": str(write(tmp_path / "weather.csv", text + "\n")), **keys}
        plant = {"weather": weather} | ({"timezone": zone} if zone else {})
        return diag.run(table(temp=[20.0] * 180) if log is None else log, plant, rules)

    return with_weather


def figure(result, name):
    return result.to_dict()["metrics"][name]["value"]


def air(result):
    return [figure(result, f"site.at_{n}") for n in range(len(PROBES))]


HOURLY = ["00:00,10", "01:00,14", "02:00,12"]


@pytest.mark.parametrize(
    ("stamps", "expected"),
    [
        ("middle", [10, 12, 14, 13.5, 12, None]),
        ("start", [None, 10, 12, 13, 13, 12]),
        ("end", [12, 14, 13, 12.5, None, None]),
    ],
)
def test_hourly_values_are_joined_by_lines_through_the_middle_of_their_hours(run, stamps, expected):
    assert air(run(HOURLY, stamps=stamps)) == expected


@pytest.mark.parametrize("bad", ["", "99"])
def test_nothing_is_drawn_towards_a_missing_or_impossible_value(run, bad):
    assert air(run(["00:00,10", f"01:00,{bad}", "02:00,12", "03:00,14"])) == [
        *(10, None, None, None),
        *(12, 13),
    ]


def test_nothing_is_drawn_across_a_gap(run):
    rows = ["00:00,10", "00:10,10", "00:20,10", "00:30,10", "02:00,20", "02:10,20"]
    assert air(run(rows)) == [10, 10, None, None, 20, None]


def test_a_switch_keeps_its_state_and_is_not_blended(run):
    result = run(["00:00,10,0", "01:00,10,1", "02:00,10,0"], header="time,air,rain")
    assert figure(result, "site.rainy") == 60


def test_the_weather_has_its_own_zone_columns_and_units(run):
    rows = ["00:00,283.15", "01:00,287.15", "02:00,285.15"]
    signals = {"site.air": {"column": "T2m", "unit": "K"}}
    result = run(rows, "time,T2m", zone="+01:00", timezone="UTC", signals=signals)
    assert air(result) == pytest.approx([None, None, 10, 11, 14, 13])


def test_without_a_zone_of_its_own_it_has_the_plants(run):
    assert air(run(HOURLY, zone="Europe/Berlin")) == air(run(HOURLY))


def test_a_zone_cannot_be_compared_with_a_log_that_has_none(run):
    with pytest.raises(diag.InputError, match="the plant's log has none"):
        run(HOURLY, timezone="UTC")


def test_the_plants_own_sensor_comes_first_unless_both_are_asked_for(run):
    log = table(temp=[20.0] * 180, air=[5.0] * 180)
    assert set(air(run(HOURLY, log=log))) == {5}
    with pytest.raises(diag.InputError, match="both to the log and to the weather"):
        run(HOURLY, log=log, signals={"site.air": "air"})


def test_weather_from_another_time_is_pointed_out(run):
    result = run(HOURLY, log=table("2023-06-01", temp=[20.0] * 180))
    assert any("from another time" in warning for warning in result.warnings)
    assert figure(result, "site.known_air") == 0


def test_hourly_horizontal_irradiance_is_turned_onto_an_east_and_a_west_roof(tmp_path):
    site = pvlib.location.Location(48, 11)
    minutes = pd.date_range("2024-03-20", periods=1440, freq="min", tz="UTC")
    sun = site.get_solarposition(minutes)
    ghi = pvlib.clearsky.haurwitz(sun["apparent_zenith"])["ghi"]
    parts = pvlib.irradiance.erbs(ghi, sun["zenith"], minutes)

    def on_roof(azimuth):
        light = pvlib.irradiance.get_total_irradiance(
            *(40, azimuth, sun["zenith"], sun["azimuth"], parts["dni"], ghi, parts["dhi"]),
            dni_extra=pvlib.irradiance.get_extra_radiation(minutes),
            model="haydavies",
        )
        return light["poa_global"].sum() / 60_000

    hourly = ghi.resample("h").mean().rename("horizontal_irradiance").rename_axis("time")
    hourly.to_csv(tmp_path / "weather.csv")
    params = {"latitude": "48°", "longitude": "11°", "tilt": "40°", "tilt_2": "40°"}
    params |= {"azimuth": "150°", "azimuth_2": "270°", "area": "6 m²", "area_2": "4 m²"}
    plant = {
        "timezone": "UTC",
        "weather": {"file": str(tmp_path / "weather.csv"), "stamps": "start"},
        "params": {"solar": params},
    }
    log = table("2024-03-20", timedelta(minutes=5), collector_temp=np.linspace(10, 20, 288))
    expected = 0.6 * on_roof(150) + 0.4 * on_roof(270)
    result = diag.run(log, plant, "solar")
    assert figure(result, "solar.irradiation") == pytest.approx(expected, rel=0.03)


@pytest.mark.parametrize(("hours", "used"), [(3, True), (6, False)])
def test_irradiance_from_rows_many_hours_apart_is_not_used(tmp_path, hours, used):
    rules = write(tmp_path / "a.rules", "ruleset a\nsignal sun : W/m²\nmetric most = max(sun)\n")
    table(step=timedelta(hours=hours), sun=[300.0] * 4).write_csv(tmp_path / "weather.csv")
    plant = {"weather": {"file": str(tmp_path / "weather.csv")}}
    result = diag.run(table(other=[1.0] * 180), plant, rules)
    assert figure(result, "a.most") == (300 if used else None)
    assert ("over 3 h apart" in " ".join(result.warnings)) != used
