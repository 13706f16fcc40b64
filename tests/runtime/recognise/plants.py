"""Three days of a solar plant and of a heat pump, a row every five minutes."""

import numpy as np
import polars as pl

ROWS = 3 * 288
HOUR = np.arange(ROWS) / 12 % 24


def log_of(columns):
    time = np.datetime64("2024-05-06", "us") + np.arange(ROWS) * np.timedelta64(5, "m")
    return pl.DataFrame({"time": time, **columns})


def solar(circulates=True):
    sun = np.sin((HOUR - 6) / 14 * np.pi).clip(0) * (HOUR > 6)
    air = 14 + 5 * np.sin((HOUR - 9) / 12 * np.pi)
    collector, bottom, supply, back, on, rows = 10.0, 30.0, 20.0, 20.0, False, []
    for n in range(ROWS):
        on = collector - bottom > (3 if on else 7)
        rows.append((collector, bottom, bottom + 12, supply, back, on))
        flows = on and circulates
        goal = bottom + 14 * sun[n] if flows else air[n] + 110 * sun[n]
        collector += 0.25 * (goal - collector)
        bottom += 0.4 * sun[n] * flows - (0.12 if circulates else 0.002)
        supply += 0.9 * (collector - 1 - supply) if flows else 0.06 * (20 - supply)
        back += 0.9 * (bottom + 2 - back) if flows else 0.06 * (20 - back)
    names = [
        "collector_temp",
        "tank_bottom_temp",
        "tank_top_temp",
        "supply_temp",
        "return_temp",
        "pump",
    ]
    room = 21 + 0.1 * air
    return dict(zip(names, np.round(rows, 1).T, strict=True)) | {"room": room.round(1)}


def heat_pump():
    on = (np.arange(ROWS) % 31 < 19) * 1.0
    lagging = np.convolve(on, np.ones(5) / 5)[:ROWS]
    curve = -np.sin((HOUR - 9) / 12 * np.pi)
    return {
        "on": on,
        "supply": np.round(28.3 + curve + 4 * lagging + 5 * on, 1),
        "return": np.round(28.1 + curve + 4 * lagging, 1),
        "outdoor": np.round(1 + 3 * np.sin((HOUR - 9) / 12 * np.pi), 1),
        "hot gas": np.round(25 + 50 * lagging, 1),
    }
