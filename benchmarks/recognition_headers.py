"""Presents a simulated plant under the headers of recognition_headers.toml."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from benchmarks.recognition_logs import KnownLog, declared_unit
from diag.dsl.units import parse_unit, reading_unit
from diag.runtime.readers.values.headings import parse_heading

HEADERS = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
"""By kind of plant, and then by make."""
_UNSAID = re.compile(r"(.*?)(?: \{(.*)\})?")


@cache
def _series(log: KnownLog) -> dict[str, np.ndarray]:
    """What the plant logs, and what other makes would log of it."""
    made = {name: log.table[name].cast(pl.Float64).to_numpy() for name in log.table.columns[1:]}
    hours = log.table["time"].dt.epoch("s").to_numpy() / 3600
    step, wave = hours[1] - hours[0], np.sin((hours - 10) / 24 * 2 * np.pi)
    made["room_temp"] = 21 + wave
    if log.kind == "solar":
        power = 0.065 * made["flow_rate"] * (made["supply_temp"] - made["return_temp"]).clip(0)
        return made | {
            "thermal_power": power,
            "heat_meter": 4000 + np.nancumsum(power) * step,
            "hour_counter": 900 + np.nancumsum(made["pump"]) * step,
            "secondary_supply_temp": (3 * made["supply_temp"] + made["tank_bottom_temp"]) / 4,
        }
    brine = 7 - 3 * _lagging(made["compressor"])
    return {
        "source_temp": brine,
        "source_return_temp": brine - 3 * made["compressor"],
        "hot_water_temp": made["tank_temp"],
        "compressor_frequency": 0.9 * made["compressor_speed"],
        "backup_heater": 1.0 * (made["backup_power"] > 0),
        "heat_meter": 9000 + np.nancumsum(made["heat_power"].clip(0)) * step,
        "electricity_meter": 2500 + np.nancumsum(made["electric_power"]) * step,
    } | made


def _lagging(x: np.ndarray) -> np.ndarray:
    return np.convolve(np.append([x[0]] * 5, x), np.ones(6) / 6, "valid")


def _lookalike(series: str, x: np.ndarray, number: int) -> np.ndarray:
    if series.endswith(("_temp", "_target")):
        return (0.9 - 0.03 * number) * _lagging(x) + 2
    if series.endswith(("_meter", "_counter")):
        return (0.3 + 0.05 * number) * x
    later = np.roll(x, 61 + 17 * number)
    return later if np.nanmax(x) <= 1 else 0.6 * later


def _parts(signal: str, series: Mapping[str, np.ndarray]) -> list[np.ndarray]:
    """For heating and for hot water."""
    x, hot_water = series[signal], series["hot_water"]
    if signal.endswith("_power"):
        return [x * (1 - hot_water), x * hot_water]
    gains = np.diff(x, prepend=x[0])
    return [x[0] / 2 + np.nancumsum(gains * share) for share in (1 - hot_water, hot_water)]


class _Columns:
    def __init__(self, log: KnownLog) -> None:
        self._log, self._day = log, log.table["time"].dt.epoch("d").to_numpy()
        self.table: dict[str, Any] = {"time": log.table["time"]}
        self.units: dict[str, str | None] = {}
        self.words: dict[str, str] = {}

    def add(self, entry: str, signal: str, x: np.ndarray) -> str:
        cell, unsaid = _UNSAID.fullmatch(entry).groups("")  # type: ignore[union-attr]
        heading, declared = parse_heading(cell), declared_unit(f"{self._log.kind}.{signal}")
        unit = heading.unit
        if "|" in unsaid:
            off, self.words[heading.name] = unsaid.split("|")
            x = np.where(x > 0, self.words[heading.name], off)
            self.table[cell] = x.astype(int) if off.isdigit() else x
            return heading.name
        if unsaid == "daily":
            x = x - x[np.searchsorted(self._day, self._day)]
        elif unsaid == "tenths":
            x, unit = np.round(10 * x), unsaid
        elif (unit := unsaid or unit) and declared and unit != "rps":
            own = parse_unit(declared)
            x = x * own.factor / reading_unit(unit, own).factor
        self.table[cell], self.units[heading.name] = x.round(3 if unit == "MWh" else 2), unit
        return heading.name


def under_headers(log: KnownLog, make: str) -> KnownLog:
    """`log` must be of a simulated plant with all sensors."""
    series, columns, kind = _series(log), _Columns(log), log.kind
    entries = dict(HEADERS[kind][make])
    for signal, names in entries.pop("like", {}).items():
        for number, name in enumerate(names):
            columns.add(name, "", _lookalike(signal, series[signal], number))
    for name in entries.pop("fixed", ()):
        level = 35.0 if re.search("(?i)temp|soll", name) else float("heatpump" in name.lower())
        columns.add(name, "", np.full(len(log.table), level))
    truth: dict[str, list[tuple[str, ...]]] = {}
    for signal, given in entries.items():
        for number, entry in enumerate([given] if isinstance(given, str) else given):
            names = entry.split(" + ")
            # Two probes never agree.
            whole = series[signal] + 0.4 * number * signal.endswith("_temp")
            values = _parts(signal, series) if len(names) > 1 else [whole]
            added = (columns.add(name, signal, x) for name, x in zip(names, values, strict=True))
            truth.setdefault(f"{kind}.{signal}", []).append(tuple(sorted(added)))
    table = pl.DataFrame(columns.table)
    return KnownLog(f"{log.name} as {make}", kind, table, truth, columns.units, words=columns.words)


def under_all_headers(logs: list[KnownLog], plants_per_make: int) -> Iterator[KnownLog]:
    for kind, makes in HEADERS.items():
        needed = {"solar": {"irradiance", "pump_speed"}, "heat_pump": {"tank_temp", "suction_temp"}}
        full = [log for log in logs if needed[kind] <= set(log.table.columns)]
        if kind == "solar":  # A speed that never varies is rightly taken for a switch.
            full = [log for log in full if log.table["pump_speed"].n_unique() > 9]
        for number, make in enumerate(makes):
            for copy in range(plants_per_make):
                yield under_headers(full[(number * plants_per_make + copy) % len(full)], make)
