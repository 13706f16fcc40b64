"""What tests of every part need."""

import contextlib
import io
import json
import os
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

import polars as pl

from diag.cli.app import main

ROOT = Path(__file__).resolve().parent.parent
THOROUGH = os.environ.get("HYPOTHESIS_PROFILE") == "thorough"
"""Without it the longest searches take a sample, which keeps CI under a quarter of an hour."""


@dataclass
class Ran:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


def diag(*arguments):
    """The command line, in this process."""
    out, err, status = io.StringIO(), io.StringIO(), 0
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code or 0
    return Ran(status, out.getvalue(), err.getvalue())


def table(start="2024-06-01", step=timedelta(minutes=1), **columns):
    rows = len(next(iter(columns.values())))
    stamps = [datetime.fromisoformat(start) + n * step for n in range(rows)]
    return pl.DataFrame({"time": stamps, **columns}, strict=False)


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


LOOP_RULES = """\
ruleset loop

signal temp : °C  plausible -40 °C .. 200 °C  en "Temperature" de "Temperatur"
signal flow : l/min
signal pump : on/off

param least_flow = 0.1 l/min
param max_temp = 90 °C assumed plausible 0 °C .. 150 °C
param area : m²

feature no_flow = flow < least_flow  en "The meter shows no flow"
feature hot = temp > max_temp
condition running = pump for 5 min
symptom dry_running = (no_flow while running) for 10 min
symptom overheating = hot

fault dry {
  title en "The pump runs dry" de "Die Pumpe läuft trocken"
  severity critical
  when dry_running
  cause en "Air in the loop" de "Luft im Kreis"
  action en "Vent the loop" de "Entlüften"
}
fault too_hot { title "Too hot"  severity critical  when overheating  unless dry }

metric pump_hours = duration(pump)
metric peak = max(temp)
metric volume = integral(flow)
metric volume_per_area : l/m² = volume / area
"""
