"""The simulated logs that the benchmarks run on."""

from __future__ import annotations

from datetime import date, timedelta
from functools import cache

import numpy as np
import polars as pl

from diag.simulator import Injection, Scenario, simulate
from diag.simulator.simulation import Simulation

_DESIGN = {
    "area": 5,
    "nominal_flow": 3.5,
    "max_tank_temp": 70,
    "max_collector_temp": 130,
    "restart_temp": 110,
    "switch_on_difference": 6,
    "switch_off_difference": 3,
}
_A_WEEK_EACH = (
    *("manual_on", "backup_heats_solar_volume", "flow_meter_offset", "flow_meter_reads_high"),
    *("pump_weak", "pump_seized", "collector_sensor_loose", "collector_sensor_misplaced"),
    *("exchanger_fouled", "max_tank_too_high", "check_valve_spring_weak", "manual_off"),
    *("supply_return_sensors_swapped", "collector_sensor_reads_high", "max_collector_too_high"),
)


@cache
def solar_year(faulty: bool = True, seed: int = 1000) -> Simulation:
    """A faulty one has fifteen causes, one after the other."""
    causes = tuple(
        Injection(name, onset=timedelta(40 + 14 * n), end=timedelta(47 + 14 * n))
        for n, name in enumerate(_A_WEEK_EACH if faulty else ())
    )
    return simulate(
        Scenario(
            "solar", seed=seed, start=date(2015, 1, 1), days=365, design=_DESIGN, causes=causes
        )
    )


@cache
def tidy_year() -> pl.DataFrame:
    """Exactly one row a minute and no value on a limit, which hand-written code relies on."""
    log = solar_year().log.with_columns(pl.col("time").dt.round("1m")).unique("time", keep="first")
    log = log.sort("time").upsample("time", every="1m").fill_nan(None).fill_null(strategy="forward")
    random = np.random.default_rng(0)
    readings = [name for name in log.columns if name not in ("time", "pump")]
    return log.with_columns(
        pl.col("pump") > 0, *(pl.col(n) + random.uniform(1e-4, 1e-2, len(log)) for n in readings)
    ).rechunk()
