"""The SOLVIS card, read back without the project's readers."""

from datetime import date, datetime, timedelta

import numpy as np
import pytest

from diag.simulator import Injection, Scenario, simulate, write

DESIGN = {
    "circuits": 2,
    "floor_heating": True,
    "floor_slope": 0.5,
    "radiator_slope": 1.0,
    "hot_water_setpoint": 48,
    "circulation": True,
    "circulation_mode": "both",
    "silent_mode": True,
    "solar": False,
}


def simulated(*causes):
    """A Saturday, a Sunday and a Monday."""
    return simulate(
        Scenario("solvis", start=date(2025, 1, 18), days=3, design=DESIGN, causes=causes)
    )


def rows(text):
    return [line.split("\t") for line in text.splitlines()]


def programmes(simulation):
    """Whether each quarter hour is on, by programme and weekday."""
    windows = np.array(simulation.card["zeitplan.txt"].split(), int).reshape(7, 7, 3, 2, 1)
    quarters = np.arange(96)
    return ((windows[..., 0, :] <= quarters) & (quarters < windows[..., 1, :])).any(axis=2)


def test_the_weekly_files_hold_the_log(tmp_path):
    simulation = simulated()
    write(simulation, tmp_path)
    weeks = sorted(tmp_path.glob("mi*.txt"))
    assert [week.name for week in weeks] == ["mi250118.txt", "mi250120.txt"]
    first, second = (rows(week.read_text("iso-8859-1")) for week in weeks)
    assert first[3] == ["Zeitbezug:", "UTC +1"]
    assert first[5][:3] == ["Datum", "Zeit", "°C#0.1#I"]
    assert first[4][2:] == simulation.log.columns[1:]
    body = first[6:] + second[6:]
    factors = [float(unit.split("#")[1]) for unit in first[5][2:]]
    values = np.array([row[2:] for row in body], int) * factors
    assert np.allclose(values, simulation.log.drop("time").to_numpy())
    stamps = [datetime.strptime(row[0] + row[1], "%d.%m.%y%H:%M:%S") for row in body]
    assert stamps == simulation.log["time"].to_list()


def test_parts_that_are_not_fitted_read_constant():
    log = simulated().log
    for channel, constant in {"S8": 250, "S16": 250, "AnfHK3": 5, "A5": 0, "O3": 0}.items():
        assert log[channel].unique().to_list() == [constant]


def test_the_settings_are_those_at_the_end_of_the_log():
    steeper = Injection("heating_curve_too_steep", timedelta(days=1), size=0.5)
    repaired = Injection("hot_water_setpoint_too_high", end=timedelta(days=1))
    table = rows(simulated(steeper, repaired).card["paramact.txt"])
    settings = {(int(group), int(address)): int(value) for group, address, value in table}
    expected = {(0, 2): 2, (8, 1): 3, (9, 1): 48, (11, 10): 80, (12, 10): 160, (13, 10): 120}
    assert expected.items() <= settings.items()
    assert len(settings) == 3 + 3 * 9


@pytest.mark.parametrize(
    ("cause", "outside", "overlap"),
    [(None, 0, 0), ("circulation_outside_hot_water", 6, 0), ("silent_during_hot_water", 0, 16)],
)
def test_schedules_conflict_only_by_a_cause(cause, outside, overlap):
    *_, circulation, hot_water, _, silent = programmes(simulated(*[Injection(cause)] * bool(cause)))
    assert (circulation & ~hot_water).sum() == 7 * outside
    assert (silent & hot_water).sum() == 7 * overlap


def test_the_plant_follows_the_schedule_on_its_card():
    simulation = simulated()
    hot_water = programmes(simulation)[4]
    called = simulation.state.filter("hot_water_called")["time"]
    assert called.len() > 60
    assert all(hot_water[time.weekday(), time.hour * 4 + time.minute // 15] for time in called)


@pytest.mark.parametrize(
    ("cause", "text"),
    [
        ("controller_restarting", "Neustart"),
        ("charging_pump_seized", "Volumenstrom Wärmepumpe zu gering"),
        ("hot_water_setpoint_too_high", "Hochdruckstörung Wärmepumpe"),
        ("compressor_failed", "Verdichterstörung"),
    ],
)
def test_alarms_and_restarts_leave_messages(cause, text):
    header, *messages = rows(simulated(Injection(cause, timedelta(days=2))).card["meldungen.txt"])
    assert header == ["Datum", "Zeit", "Meldung"]
    assert len(messages) > 2
    assert {(day, message) for day, _, message in messages} == {("20.01.25", text)}
