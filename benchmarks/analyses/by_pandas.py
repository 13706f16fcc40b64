"""Vectorised pandas. It counts rows for minutes and assumes that nothing is missing."""

from __future__ import annotations

import pandas as pd

from benchmarks import analyses as a


def held(condition: pd.Series, minutes: int) -> pd.Series:
    return condition.rolling(minutes + 1).sum() == minutes + 1


def analyse(log: pd.DataFrame) -> a.Days:
    collector, tank = log.collector_temp, log.tank_bottom_temp
    supply, back, flow = log.supply_temp, log.return_temp, log.flow_rate
    pump, sun = log.pump, log.irradiance
    lift, full_speed, dark = collector - tank, log.pump_speed > 99, sun < 10
    stagnating, started = collector > a.MAX_COLLECTOR, pump & ~pump.shift(fill_value=True)
    resting = stagnating.rolling(181, min_periods=1).sum() > 0
    wanted = (lift > a.SWITCH_ON) & ~stagnating & (tank < a.MAX_TANK)
    by_sample = {
        "flow_with_pump_off": held((flow > 0.1) & ~pump, 10),
        "no_flow_with_pump_on": held((flow < 0.1) & full_speed, 10),
        "collector_warms_without_sun": (collector.diff(60) > 5) & held(dark, 60),
        "peak_at_pump_start": started.shift(3, fill_value=False) & (collector.diff(4) > 15),
        "pump_off_despite_difference": held(
            ~pump & wanted & ((collector < a.RESTART) | ~resting), 10
        ),
        "pump_on_in_stagnation": held(full_speed & stagnating, 5),
        "pump_on_without_difference": held(pump & (lift < a.SWITCH_OFF), 60),
        "pump_on_without_sun": held(full_speed & dark, 10),
        "pump_on_with_full_tank": held(pump & (tank > a.MAX_TANK), 60),
        "tank_too_hot": held(tank > a.MAX_TANK, 10),
        "tank_warms_by_itself": (tank.diff(60) > 5) & held(~pump, 60),
        "stagnation_despite_demand": held(stagnating & (tank < a.MAX_TANK - 1), 10),
    }
    at_night = (log.index.hour < 4) & ~pump & (log.ambient_temp < collector)

    def daily_mean(values: pd.Series, during: pd.Series = pump) -> pd.Series:
        return values.where(during).resample("D").mean()

    def daily_sum(values: pd.Series) -> pd.Series:
        return values.resample("D").sum()

    mean_flow, spread = daily_mean(flow), daily_mean(supply - back)
    over_supply, bright_minutes = daily_mean(collector - supply), daily_sum(sun > 300)
    irradiation = daily_sum(sun) / 60_000
    heat = daily_sum(flow * (supply - back)) * a.KILOJOULES_PER_LITRE_AND_KELVIN / 3600
    days = {name: holds.resample("D").max() for name, holds in by_sample.items()} | {
        "flow_too_high": mean_flow > 1.2 * a.NOMINAL_FLOW,
        "flow_too_low": mean_flow < 0.5 * a.NOMINAL_FLOW,
        "low_yield": (irradiation > 4) & (heat < 0.7 * 0.35 * a.AREA * irradiation),
        "collector_colder_than_supply": over_supply < -1,
        "collector_much_hotter_than_supply": over_supply > 20,
        "night_cooling": daily_mean(collector - back, at_night) > 1,
        "pump_cycling": (bright_minutes > 0) & (60 * daily_sum(started) > bright_minutes),
        "tank_warmer_than_return": daily_mean(tank - back) > 1,
        "collector_tank_difference_high": daily_mean(lift) > 30,
        "loop_tank_difference_high": daily_mean((supply + back) / 2 - tank) > 20,
        "supply_return_difference_high": spread > 25,
        "supply_colder_than_return": (spread < -1) & (daily_sum(pump) > 60),
    }
    return {name: list(holds.index[holds].date) for name, holds in days.items()}
