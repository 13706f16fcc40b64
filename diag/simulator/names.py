"""The names of signals, params, channels and files that readers and rulesets expect."""

from diag.simulator.collector_loop import CollectorField
from diag.simulator.solar_design import SolarSettings
from diag.simulator.weather import Site

SOLAR_UNITS = {
    "collector_temp": "°C",
    "tank_bottom_temp": "°C",
    "tank_top_temp": "°C",
    "supply_temp": "°C",
    "return_temp": "°C",
    "ambient_temp": "°C",
    "flow_rate": "l/min",
    "irradiance": "W/m²",
    "pump": None,
    "pump_speed": "%",
}
SOLAR_SENSOR_SETS = {
    "full": tuple(SOLAR_UNITS),
    "minimal": ("collector_temp", "tank_bottom_temp", "tank_top_temp", "pump"),
}


def solar_signals(sensors: str) -> dict[str, object]:
    return {
        f"solar.{name}": {"column": name, "unit": unit} if (unit := SOLAR_UNITS[name]) else name
        for name in SOLAR_SENSOR_SETS[sensors]
    }


def solar_params(site: Site, field: CollectorField, settings: SolarSettings) -> dict[str, object]:
    return {
        "solar.max_collector_temp": f"{settings.max_collector_temp:g} °C",
        "solar.restart_temp": f"{settings.restart_temp:g} °C",
        "solar.switch_on_difference": f"{settings.switch_on_difference:g} K",
        "solar.switch_off_difference": f"{settings.switch_off_difference:g} K",
        "solar.max_tank_temp": f"{settings.max_tank_temp:g} °C",
        "solar.nominal_flow": f"{field.nominal_flow:g} l/min",
        "solar.area": f"{field.area:g} m²",
        "solar.latitude": f"{site.latitude:g} °",
        "solar.longitude": f"{site.longitude:g} °",
        "solar.tilt": f"{site.tilt:g} °",
        "solar.azimuth": f"{site.azimuth:g} °",
        "solar.fluid": field.fluid,
        "solar.collector_type": field.collector_type,
        "solar.eta0": f"{100 * field.eta0:g} %",
        "solar.a1": f"{field.a1:g} W/(m²·K)",
        "solar.a2": f"{field.a2:g} W/(m²·K²)",
    }


def solvis_params(stage_1: float, stage_2: float) -> dict[str, object]:
    return {"solvis.heater_stage_1": f"{stage_1:g} kW", "solvis.heater_stage_2": f"{stage_2:g} kW"}


CHANNELS: dict[str, tuple[str, int]] = {
    **{f"S{number}": ("°C", 1) for number in range(1, 17)},
    "S17": ("l/h", 0),
    "S18": ("l/min", 1),
    **{f"A{number}": ("%", 0) for number in range(1, 15)},
    **{f"O{number}": ("%", 0) for number in range(1, 6)},
    **{f"AnfHK{number}": ("°C", 1) for number in range(1, 4)},
    "WP Leist": ("kW", 2),
    "Vdrz": ("%", 0),
    "WPVL": ("°C", 1),
    "WPRL": ("°C", 1),
    "VSG": ("l/min", 1),
    "WP Pel": ("kW", 2),
    "PV-Pakt": ("kW", 2),
    "PV_Prest": ("kW", 2),
}
"""The SC-3 channels whose meaning is known, with their unit and decimal places."""

SCHEDULE_FILE = "zeitplan.txt"
SETTINGS_FILE = "paramact.txt"
MESSAGE_FILE = "meldungen.txt"
