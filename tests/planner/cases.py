"""Small plants and days for the planner's tests."""

import numpy as np

from diag.planner.model import BANDS, STORES, Conditions, State, System

# A heat pump of 2 kW and nothing else.
_BARE = {
    "max_power": 2, "min_power": 0, "carnot_efficiency": 0.5, "min_lift": 20,
    "tank_capacity": 0, "min_tank_temp": 45, "max_tank_temp": 60, "boost_tank_temp": 55,
    "tank_loss": 0, "tank_room_temp": 20, "tank_heats_rooms": True,
    "building_capacity": 0, "building_loss": 0, "comfort_temp": 20, "min_room_temp": 19.6,
    "max_room_temp": 26, "boost_room_temp": 24, "discomfort_price": 10,
    "battery_capacity": 0, "max_charge_power": 0, "max_discharge_power": 0, "battery_efficiency": 1,
    "max_backup_power": 0, "boiler_power": 0, "boiler_efficiency": 0.9,
    "chp_power": 0, "chp_heat_power": 0, "chp_efficiency": 0.8, "chp_min_run": 0,
    "fuel_price": 0.1, "fuel_co2_factor": 0.2, "household_first": True,
}  # fmt: skip
EMPTY = State(np.zeros(STORES))


def plant(**values):
    return System(**(_BARE | values))


def steps(n, hours=1.0, cop=3.0, **values):
    """Hours with one COP for every use, unless others are given."""
    usual = {
        "pv": 0, "household": 0, "price": 0.3, "tariff": 0, "co2_factor": 0.4, "room_demand": 0,
        "water_demand": 0, "heating_season": 1, "room_cop": cop, "water_cop": cop,
    }  # fmt: skip
    band_cop = values.pop("band_cop", np.reshape(cop, (-1, 1)))
    arrays = {name: np.zeros(n) + value for name, value in (usual | values).items()}
    return Conditions(hours=hours, band_cop=np.zeros((n, BANDS)) + band_cop, **arrays)
