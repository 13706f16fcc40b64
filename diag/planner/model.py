"""The plant and its surroundings as the planner sees them, in kW, kWh, h, °C, € and kg.

The tank is ideally stratified. Its heat above the lowest temperature lies in bands, each made at
the COP of its own top temperature, and water reaches a band only through the one below. That
makes a hotter tank dearer to fill and keeps the model linear.
"""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from typing import Literal, Self

import numpy as np

from diag.runtime.arrays import Numbers

BANDS = 3
# Places in a vector of stored energy, after the bands.
ROOMS, BATTERY = BANDS, BANDS + 1
STORES = BANDS + 2
Objective = Literal["cost", "co2"]

_ZERO_CELSIUS = 273.15


@dataclass(frozen=True, kw_only=True)
class System:
    """Named like the params of the ruleset `energy`, which has the defaults and the reasons."""

    max_power: float
    min_power: float
    carnot_efficiency: float
    min_lift: float
    tank_capacity: float
    """kWh/K."""
    min_tank_temp: float
    max_tank_temp: float
    boost_tank_temp: float
    tank_loss: float
    tank_room_temp: float
    tank_heats_rooms: bool
    building_capacity: float
    building_loss: float
    comfort_temp: float
    min_room_temp: float
    max_room_temp: float
    boost_room_temp: float
    discomfort_price: float
    battery_capacity: float
    max_charge_power: float
    max_discharge_power: float
    battery_efficiency: float
    max_backup_power: float
    boiler_power: float
    boiler_efficiency: float
    chp_power: float
    chp_heat_power: float
    chp_efficiency: float
    chp_min_run: float
    fuel_price: float
    fuel_co2_factor: float
    household_first: bool

    @property
    def band_size(self) -> float:
        return self.tank_capacity * (self.max_tank_temp - self.min_tank_temp) / BANDS

    @property
    def standing_loss(self) -> float:
        """Of the tank at its lowest temperature."""
        return self.tank_loss * max(self.min_tank_temp - self.tank_room_temp, 0)

    @property
    def one_way_efficiency(self) -> float:
        return float(np.sqrt(self.battery_efficiency))

    @property
    def chp_fuel(self) -> float:
        return (self.chp_power + self.chp_heat_power) / self.chp_efficiency

    def cop(self, hot: Numbers, source: Numbers) -> Numbers:
        ideal = (hot + _ZERO_CELSIUS) / np.maximum(hot - source, self.min_lift)
        return np.maximum(self.carnot_efficiency * ideal, 1)

    def tank_side(self, temp: Numbers | float, heating_temp: Numbers) -> Numbers:
        """A tank that serves the rooms is charged at no less than they need."""
        return np.maximum(temp, heating_temp if self.tank_heats_rooms else -np.inf + heating_temp)

    def cops(self, source: Numbers, heating_temp: Numbers) -> tuple[Numbers, Numbers, Numbers]:
        """For the rooms, for hot water that is used at once, and for each band."""
        levels = np.linspace(self.min_tank_temp, self.max_tank_temp, BANDS + 1)
        tank = [self.cop(self.tank_side(level, heating_temp), source) for level in levels]
        return self.cop(heating_temp, source), tank[0], np.column_stack(tank[1:])

    def kept(self, hours: float) -> Numbers:
        """The share of each store that is left after this time."""
        tank = self.tank_loss / self.tank_capacity if self.tank_capacity else 0
        rooms = self.building_loss / self.building_capacity if self.building_capacity else 0
        return np.exp(-hours * np.array([*[tank] * BANDS, rooms, 0]))

    def bands_at(self, temp: float) -> Numbers:
        """The heat in each band of a tank that has this temperature throughout."""
        heat = self.tank_capacity * (temp - self.min_tank_temp)
        return np.clip(heat - self.band_size * np.arange(BANDS), 0, self.band_size)

    def rooms_at(self, temp: float) -> float:
        """The heat in the building, counted from the temperature that is wanted."""
        return self.building_capacity * (temp - self.comfort_temp)

    def tank_temp(self, stored: Numbers) -> Numbers:
        """The mean over its volume."""
        heat: Numbers = stored[..., :BANDS].sum(axis=-1)
        return self.min_tank_temp + heat / (self.tank_capacity or np.inf)

    def room_temp(self, stored: Numbers) -> Numbers:
        return self.comfort_temp + stored[..., ROOMS] / (self.building_capacity or np.inf)


@dataclass(frozen=True, eq=False)
class State:
    stored: Numbers
    """kWh in each band, the building and the battery."""
    chp_run: float = 0.0
    """For how long the combined heat and power unit has been on."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Steps:
    """Arrays with one row for each step."""

    def part(self, rows: slice) -> Self:
        arrays = {f.name: getattr(self, f.name) for f in fields(self)}
        return replace(self, **{k: v[rows] for k, v in arrays.items() if isinstance(v, np.ndarray)})


@dataclass(frozen=True, eq=False, kw_only=True)
class Conditions(Steps):
    """What no control can change, as means over each step."""

    hours: float
    """Of one step."""
    pv: Numbers
    household: Numbers
    price: Numbers
    tariff: Numbers
    co2_factor: Numbers
    room_demand: Numbers
    water_demand: Numbers
    heating_season: Numbers
    """1 where the building may store heat; at 0 the rooms get no more than their demand."""
    room_cop: Numbers
    water_cop: Numbers
    band_cop: Numbers

    def __len__(self) -> int:
        return len(self.pv)


@dataclass(frozen=True, eq=False, kw_only=True)
class Schedule(Steps):
    """What a control does, as means over each step."""

    power: Numbers
    heat: Numbers
    """Both of the heat pump alone."""
    to_rooms: Numbers
    backup: Numbers
    boiler: Numbers
    chp: Numbers
    """1 where it runs, else 0."""
    shortfall: Numbers
    """Heat that no source could give. It is billed as if an electric heater had."""
    vented: Numbers
    """Heat of the combined heat and power unit that nothing could take."""
    charge: Numbers
    discharge: Numbers
    stored: Numbers
    """As in `State`, at the end of each step."""

    @classmethod
    def idle(cls, steps: int) -> Schedule:
        shapes = {f.name: (steps, STORES) if f.name == "stored" else (steps,) for f in fields(cls)}
        return cls(**{name: np.zeros(shape) for name, shape in shapes.items()})

    @property
    def heating_power(self) -> Numbers:
        return self.power + self.backup + self.shortfall

    def grid(self, system: System, given: Conditions) -> Numbers:
        """Drawn, less fed in."""
        drawn = given.household + self.heating_power + self.charge
        return drawn - given.pv - self.discharge - self.chp * system.chp_power

    def fuel(self, system: System) -> Numbers:
        return self.boiler / system.boiler_efficiency + self.chp * system.chp_fuel
