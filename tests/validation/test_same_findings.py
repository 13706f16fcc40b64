"""What the shipped rules find depends on the plant, and not on how its log was kept."""

from dataclasses import replace
from datetime import timedelta
from functools import cache

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import diag
from diag.simulator import Injection, Scenario, simulate, write
from diag.validation.trial import Bench, judge_simulation

ONSET = timedelta(days=2)


def scene(plant, seed, *causes):
    return Scenario(plant, seed, days=7, causes=tuple(Injection(each, ONSET) for each in causes))


FAULTY = {
    "seized": scene("solar", 1, "pump_seized"),
    "leaking": scene("solar", 4, "check_valve_leaking", "flow_meter_reads_high"),
    "mixer": scene("solvis", 2, "mixer_stuck_closed", "charging_flow_meter_dead"),
    "cycling": scene("heat_pump", 5, "stop_difference_too_low"),
}
SCENES = FAULTY | {f"sound {plant}": scene(plant, 6) for plant in ("solar", "solvis", "heat_pump")}
simulated = cache(lambda name: simulate(SCENES[name]))


def faults(logs, plant):
    return diag.run(logs, plant).to_dict()["faults"]


@cache
def usual(name):
    return faults(simulated(name).log, simulated(name).plant)


def episodes(found):
    return {
        name: [(each["start"], each["end"]) for each in fault["episodes"]]
        for name, fault in found.items()
        if fault["status"] == "detected"
    }


def of_the_plant(found):
    """Without what is said about the log itself."""
    names = episodes(found).keys() - {"heat_pump.log_too_coarse"}
    return {name for name in names if not name.startswith("quality.")}


@pytest.mark.parametrize(
    ("name", "seconds"), [("seized", 30), ("leaking", 300), ("mixer", 120), ("cycling", 120)]
)
def test_another_step(name, seconds):
    other = simulate(replace(SCENES[name], step=timedelta(seconds=seconds)))
    assert of_the_plant(usual(name))
    assert of_the_plant(faults(other.log, other.plant)) == of_the_plant(usual(name))


OTHER_UNITS = {"°C": ("°F", 1.8, 32), "l/min": ("m3/h", 0.06, 0), "kW": ("W", 1000, 0)}


@pytest.mark.parametrize("name", ["seized", "leaking", "cycling"])
def test_other_units(name):
    log, plant, signals = simulated(name).log, simulated(name).plant, {}
    for ruleset, feeds in plant["signals"].items():
        for signal, feed in feeds.items():
            if isinstance(feed, dict) and feed["unit"] in OTHER_UNITS:
                unit, factor, offset = OTHER_UNITS[feed["unit"]]
                log = log.with_columns(pl.col(feed["column"]) * factor + offset)
                feed = feed | {"unit": unit}
            signals[f"{ruleset}.{signal}"] = feed
    assert not log.equals(simulated(name).log)
    assert episodes(faults(log, plant | {"signals": signals})) == episodes(usual(name))


@pytest.mark.parametrize("name", FAULTY)
def test_files_that_are_cut_anywhere_and_overlap(name, tmp_path):
    log = simulated(name).log
    for file, (start, rows) in {"c": (0, 3517), "a": (3517, 1), "b": (3400, None)}.items():
        log.slice(start, rows).write_csv(tmp_path / f"{file}.csv")
    assert faults(tmp_path, simulated(name).plant) == usual(name)


def test_a_trial_sees_what_a_run_on_the_card_does(tmp_path):
    simulation = simulate(scene("solvis", 2, "mixer_stuck_closed", "fixed_supply_mode"))
    write(simulation, tmp_path)
    on_card = diag.run(tmp_path, tmp_path / "plant.toml").to_dict()
    trial = judge_simulation(simulation, Bench())
    rules = on_card["faults"] | on_card["checks"]
    assert trial.judged == {n: r["status"] for n, r in rules.items() if r["status"] != "skipped"}
    assert [alarm.fault for alarm in trial.alarms] == list(episodes(on_card["faults"]))
    assert trial.alarms and trial.violated


@st.composite
def with_holes(draw):
    name = draw(st.sampled_from(list(SCENES)))
    log = simulated(name).log
    for _ in range(draw(st.integers(1, 4))):
        # Once, or again and again.
        every = draw(st.sampled_from([log.height, 1440, 97, 7]))
        share, shift = draw(st.sampled_from([0.15, 0.3, 0.6])), draw(st.integers(0, 19)) / 20
        lost = (pl.int_range(pl.len()) / every + shift) % 1 < share
        columns = draw(st.sets(st.sampled_from(log.columns[1:]), max_size=3))
        if columns:
            log = log.with_columns(pl.when(~lost).then(pl.col(sorted(columns))))
        else:
            log = log.filter(~lost)
    return name, log


@settings(max_examples=settings().max_examples // 12)
@given(with_holes())
def test_removing_data_creates_no_fault(case):
    """One that gave way to a better explanation held all along, and may now stand alone."""
    name, log = case
    held = {n for n, fault in usual(name).items() if fault["episodes"] or fault["explained_by"]}
    assert of_the_plant(faults(log, simulated(name).plant)) <= held


def test_rows_lost_just_before_a_start_make_no_peak():
    sound = simulated("sound solar")
    assert (
        of_the_plant(faults(sound.log.filter(pl.int_range(pl.len()) % 7 > 1), sound.plant)) == set()
    )
