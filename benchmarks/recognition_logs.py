"""The logs on which recognition is tried, each with what its columns really are."""

from __future__ import annotations

import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from diag.compiler.cache import program_to_run
from diag.compiler.ir.program import Program
from diag.compiler.load.find import shipped_rulesets
from diag.runtime.readers import open_logs
from diag.runtime.readers.options import ReadOptions
from diag.simulator import Injection, Scenario, simulate
from diag.simulator.names import CHANNELS

_PLANTS = Path(__file__).parents[1] / "examples/plants"
_SOLAR_FAULTS = ("air_in_loop", "check_valve_leaking", "pump_weak", "exchanger_fouled")
_SOLVIS = {
    "heat_pump.compressor_speed": "Vdrz",
    "heat_pump.supply_temp": "WPVL",
    "heat_pump.return_temp": "WPRL",
    "heat_pump.outdoor_temp": "S10",
    "heat_pump.flow_rate": "VSG",
    "heat_pump.electric_power": "WP Pel",
    "heat_pump.heat_power": "WP Leist",
    "heat_pump.discharge_temp": "HGas",
    "heat_pump.hot_water": "A14",
    "heat_pump.hot_water_temp": "S1",
}
_SOLVIS_SOLAR = {
    "solar.collector_temp": "S8",
    "solar.tank_bottom_temp": "S3",
    "solar.tank_top_temp": "S1",
    "solar.supply_temp": "S7",
    "solar.pump_speed": "O2",
    "solar.ambient_temp": "S10",
}
_RESOL = {"solar.pump_speed": "PWM 1"}
_NIBE = {
    "heat_pump.compressor": "compr. state(44457)",
    "heat_pump.discharge_temp": "EB101-BT14(44059)",
    "heat_pump.suction_temp": "EB101-BT17(44061)",
    "heat_pump.hot_water_temp": "BT6(40014)",
    "heat_pump.house_supply_temp": "BT25(40071)",
    "heat_pump.supply_target": "Calc. Supply(43009)",
    "heat_pump.degree_minutes": "Degree Minutes(40940)",
    "heat_pump.low_pressure": "EB101-low pressure sensor(44700)",
    "heat_pump.high_pressure": "EB101-BP4(44699)",
}
_DAIKIN = {
    "heat_pump.hot_water_temp": "DHW Temp",
    "heat_pump.hot_water_target": "DHW Setpoint",
    "heat_pump.supply_target": "Flow Setpoint",
    "heat_pump.backup_heater": "BUH Step1",
}
_HOT_WATER_PV = {
    "heat_pump.hot_water_temp": "T_Boiler",
    "energy.tank_temp": "T_Boiler",
    "energy.pv_power": {"column": ["PowerDC1", "PowerDC2"], "unit": "W"},
    "energy.grid_power": {"column": "FeedinPower", "unit": "W"},
    "energy.battery_power": {"column": "BatPower", "unit": "W"},
    "energy.battery_level": "SOC",
}
_VAILLANT = {
    "heat_pump.outdoor_temp": "OutdoorTemperature",
    "heat_pump.hot_water_temp": "DhwTankTemperature",
    **{
        f"heat_pump.{meter}": {"column": [f"{name}:DomesticHotWater", f"{name}:Heating"]}
        for meter, name in (
            ("heat_meter", "HeatGenerated"),
            ("electricity_meter", "ConsumedElectricalEnergy"),
        )
    },
}
# The log; the plant file that maps it, in the examples or beside the logs; and further signals.
_REAL: list[tuple[str, str | None, Mapping[str, Any]]] = [
    ("resol/2019-06", "resol.toml", _RESOL),
    ("resol/2017-06", "resol.toml", _RESOL),
    ("resol/2019-07-wrong-clock", "resol.toml", _RESOL),
    ("resol-year/log.parquet", "resol.toml", _RESOL),
    ("graz", "graz-spring/plant.toml", {"solar.horizontal_irradiance": "rd_ghi"}),
    ("condat/log.parquet", "condat/plant.toml", {}),
    ("nibe-usb", "nibe-usb.toml", _NIBE),
    ("nibe-myuplink", "nibe-myuplink.toml", {}),
    ("daikin", "daikin.toml", _DAIKIN),
    ("hot-water-pv", "hot-water-pv.toml", _HOT_WATER_PV),
    ("vaillant", None, _VAILLANT),
]


@dataclass(frozen=True, eq=False)
class KnownLog:
    name: str
    kind: str
    table: pl.DataFrame
    truth: dict[str, list[tuple[str, ...]]]
    """For each signal, the columns that would be right: one, or several that add up."""
    units: dict[str, str | None] = field(default_factory=dict)
    """What each column is in, where that is known."""
    stated_units: dict[str, str | None] | None = None
    """For a real log: what its header says."""
    words: dict[str, str] = field(default_factory=dict)
    """For a switch that is not 0 and 1: what it writes for on."""


@cache
def shipped() -> Program:
    return program_to_run(shipped_rulesets())


def declared_unit(signal: str) -> str | None:
    definition = shipped().definitions.get(signal)
    return definition.type.unit.symbol if definition else None


def _known(
    name: str, table: pl.DataFrame, signals: Mapping[str, Any], kind: str = "", **more: Any
) -> KnownLog:
    truth, units = {}, dict(more.get("stated_units") or {})
    for signal, mapping in signals.items():
        mapping = mapping if isinstance(mapping, dict) else {"column": mapping}
        named = mapping["column"]
        columns = tuple(sorted(named)) if isinstance(named, list) else (named,)
        if "above" not in mapping and set(columns) <= set(table.columns):
            truth[signal] = [columns]
            units |= {each: mapping.get("unit") or units.get(each) for each in columns}
    is_solar = any(signal.startswith("solar.") for signal in truth)
    kind = kind or ("solar" if is_solar else "heat_pump")
    return KnownLog(name, kind, table, truth, units, **more)


def _dotted(plant: Mapping[str, Any]) -> dict[str, Any]:
    tables = plant["signals"].items()
    return {f"{ruleset}.{name}": x for ruleset, signals in tables for name, x in signals.items()}


def simulated_logs(first_seed: int) -> Iterator[KnownLog]:
    """A week each; in all seasons, and a third of the solar plants faulty."""
    step = timedelta(minutes=5)
    scenarios = [
        Scenario(
            "solar",
            first_seed + n,
            date(2025, 1 + n % 12, 5),
            7,
            step,
            "minimal" if n % 5 == 0 else "full",
            causes=(Injection(_SOLAR_FAULTS[n % 4], onset=timedelta(3)),) * (n % 3 == n // 12),
        )
        for n in range(24)
    ]
    scenarios += [Scenario("pump_start", first_seed + n, days=4) for n in range(2)]
    scenarios += [
        Scenario(
            "heat_pump",
            first_seed + n,
            date(2025, (1, 2, 3, 4, 10, 11, 12, 5, 7, 9, 2)[n % 11], 5),
            7,
            step,
            ("full", "basic", "full", "basic", "meters")[n % 5],
            {"varied": True},
        )
        for n in range(20)
    ]
    for scenario in scenarios:
        made = simulate(scenario)
        yield _known(f"{scenario.plant} {scenario.seed}", made.log, _dotted(made.plant))
    for n in range(8):
        yield _solvis(first_seed + n, has_heat_pump=n < 4, has_collector=n % 4 == 0)


def short_log(kind: str) -> KnownLog:
    """Three days of a plant with all sensors."""
    seed, month = {"solar": (1003, 4), "heat_pump": (1000, 1)}[kind]
    design = {"varied": True} if kind == "heat_pump" else {}
    step = timedelta(minutes=5)
    made = simulate(Scenario(kind, seed, date(2025, month, 5), 3, step, "full", design))
    return _known(f"{kind} {seed}", made.log, _dotted(made.plant))


def _solvis(seed: int, has_heat_pump: bool, has_collector: bool) -> KnownLog:
    """With a burner and no collector, it is a plant that no guess would be right for."""
    design = {"heat_pump_fitted": has_heat_pump, "solar": has_collector}
    start = date(2025, (4, 1, 7, 10)[seed % 4], 5)
    table = simulate(Scenario("solvis", seed, start, 7, timedelta(minutes=5), "full", design)).log
    channels = (_SOLVIS if has_heat_pump else {}) | (_SOLVIS_SOLAR if has_collector else {})
    kind = "heat_pump" if has_heat_pump else "solar" if has_collector else "boiler"
    known = _known(f"solvis {seed}", table, channels, kind)
    known.units.update({name: unit for name, (unit, _) in CHANNELS.items()})
    return known


def real_logs(folder: Path) -> Iterator[KnownLog]:
    for log, plant, further in _REAL:
        file = plant and ((folder if "/" in plant else _PLANTS) / plant)
        content = tomllib.loads(file.read_text(encoding="utf-8")) if file else {"signals": {}}
        logs = open_logs([folder / log], ReadOptions(changes_only="log" in content))
        read = logs.read([heading.name for heading in logs.headings])
        columns = {"time": read.clock.to_local(read.time).astype("datetime64[us]")}
        columns |= {name: c.values for name, c in read.columns.items() if not c.labels}
        table = pl.DataFrame(columns).unique("time", maintain_order=True)
        table = table.gather_every(max(1, len(table) // 100_000))
        stated = {name: column.unit for name, column in read.columns.items()}
        yield _known(log, table, _dotted(content) | dict(further), stated_units=stated)


def irrelevant_columns(table: pl.DataFrame, random: np.random.Generator) -> dict[str, np.ndarray]:
    """What else a house logs. Each name has its unit, where it has one."""
    hours = table["time"].dt.epoch("s").to_numpy() / 3600
    hour, rows = hours % 24, len(hours)

    def drift(size: float) -> np.ndarray:
        knots = np.arange(hours[0], hours[-1] + 12, 6)
        return np.interp(hours, knots, random.normal(0, size, len(knots)))

    daytime = np.sin((hour - 10) / 24 * 2 * np.pi)
    heating = ((hour > 6) & (hour < 22)).astype(float)
    return {
        "Living room [°C]": np.round(21 + daytime + drift(0.4), 1),
        "Cellar [°C]": np.round(14 + drift(0.5), 1),
        "Stove [°C]": np.round(25 + 45 * (drift(1) > 0.6) + drift(1), 1),
        "Humidity [%]": np.round(55 - 10 * daytime + drift(6)),
        "Mains voltage [V]": np.round(random.normal(230, 1.5, rows), 1),
        "Timer": heating,
        "Door": (random.random(rows) < 0.03).astype(float),
        "Uptime [s]": (hours - hours[0]) * 3600,
        "Spare [°C]": np.full(rows, 888.8),
    }
