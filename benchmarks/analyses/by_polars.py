"""One lazy query. It counts rows for minutes and assumes that nothing is missing."""

from __future__ import annotations

import polars as pl

from benchmarks import analyses as a


def held(condition: pl.Expr, minutes: int) -> pl.Expr:
    # Of the usual ways (rolling_min, rolling_sum, rle_id), differencing a running sum is quickest.
    count = condition.cast(pl.Int32).cum_sum()
    return count - count.shift(minutes + 1, fill_value=0) == minutes + 1


def analyse(log: pl.DataFrame) -> a.Days:
    collector, tank = pl.col("collector_temp"), pl.col("tank_bottom_temp")
    supply, back, flow = pl.col("supply_temp"), pl.col("return_temp"), pl.col("flow_rate")
    pump, sun = pl.col("pump"), pl.col("irradiance")
    lift, full_speed, dark = collector - tank, pl.col("pump_speed") > 99, sun < 10
    stagnating, started = collector > a.MAX_COLLECTOR, pump & ~pump.shift()
    resting = ~held(~stagnating, 180) & (stagnating.cum_sum() > 0)
    wanted = (lift > a.SWITCH_ON) & ~stagnating & (tank < a.MAX_TANK)
    by_sample = {
        "flow_with_pump_off": held((flow > 0.1) & ~pump, 10),
        "no_flow_with_pump_on": held((flow < 0.1) & full_speed, 10),
        "collector_warms_without_sun": (collector.diff(60) > 5) & held(dark, 60),
        "peak_at_pump_start": started.shift(3) & (collector.diff(4) > 15),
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
    at_night = (pl.col("time").dt.hour() < 4) & ~pump & (pl.col("ambient_temp") < collector)
    means = {
        "flow": pl.when(pump).then(flow),
        "over_supply": pl.when(pump).then(collector - supply),
        "spread": pl.when(pump).then(supply - back),
        "lift": pl.when(pump).then(lift),
        "tank_over_return": pl.when(pump).then(tank - back),
        "loop_over_tank": pl.when(pump).then((supply + back) / 2 - tank),
        "night_excess": pl.when(at_night).then(collector - back),
    }
    sums = {
        "irradiation": sun / 60_000,
        "heat": flow * (supply - back) * (a.KILOJOULES_PER_LITRE_AND_KELVIN / 3600),
        "starts": started,
        "bright_minutes": sun > 300,
        "pump_minutes": pump,
    }
    day = pl.col
    by_day = {
        "flow_too_high": day("flow") > 1.2 * a.NOMINAL_FLOW,
        "flow_too_low": day("flow") < 0.5 * a.NOMINAL_FLOW,
        "low_yield": (day("irradiation") > 4)
        & (day("heat") < 0.7 * 0.35 * a.AREA * day("irradiation")),
        "collector_colder_than_supply": day("over_supply") < -1,
        "collector_much_hotter_than_supply": day("over_supply") > 20,
        "night_cooling": day("night_excess") > 1,
        "pump_cycling": (day("bright_minutes") > 0) & (60 * day("starts") > day("bright_minutes")),
        "tank_warmer_than_return": day("tank_over_return") > 1,
        "collector_tank_difference_high": day("lift") > 30,
        "loop_tank_difference_high": day("loop_over_tank") > 20,
        "supply_return_difference_high": day("spread") > 25,
        "supply_colder_than_return": (day("spread") < -1) & (day("pump_minutes") > 60),
    }
    days = (
        log.lazy()
        .select(day=pl.col("time").dt.date().set_sorted(), **by_sample, **means, **sums)
        .group_by("day", maintain_order=True)
        .agg(pl.col(*by_sample).any(), pl.col(*means).mean(), pl.col(*sums).sum())
        .select("day", *by_sample, **by_day)
        .collect()
    )
    return {name: days["day"].filter(days[name]).to_list() for name in days.columns[1:]}
