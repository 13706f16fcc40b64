from dataclasses import dataclass
from functools import cache
from pathlib import Path

import pytest

from diag import run
from tests.support import LOOP_RULES, ROOT, diag, table, write

MORE_RULES = """
setting setpoint : °C factory 50 °C  en "Setpoint" de "Sollwert"
schedule charging  en "Charging times" de "Ladezeiten"
schedule circulation  en "Circulation times" de "Zirkulationszeiten"

check setpoint {
  title en "Setpoint not too high" de "Sollwert nicht zu hoch"
  require setpoint <= 55 °C
}
check circulation {
  title en "Circulation only while charging" de "Zirkulation nur beim Laden"
  require circulation inside charging
}

signal sun : W/m²  en "Irradiance" de "Einstrahlung"
feature dark = sun < 10 W/m²
symptom pumping_in_the_dark = dark while running
fault night_run {
  title en "The pump runs at night" de "Nachtlauf"
  severity warning
  when pumping_in_the_dark
}
"""

CHARTS = """\
format = 1
headline = ["loop.pump_hours", "loop.volume_per_area"]
day = ["loop.temp", "loop.flow", "loop.pump"]

[[chart]]
kind = "bars"
title = { en = "Pump hours", de = "Pumpenstunden" }
values = ["loop.pump_hours"]

[[chart]]
kind = "scatter"
title = "Peak against volume"
x = "loop.volume"
values = ["loop.peak"]

[[chart]]
kind = "runs"
title = "Runs"
of = "loop.pump"
"""

SETTINGS = """
[settings]
loop.setpoint = "60 °C"
[schedules]
loop.charging = "mon-sun 06:00-22:00"
loop.circulation = "mon-fri 05:00-08:00"
"""


@dataclass
class Site:
    """Five days from 2024-06-01, on which the pump runs from 10:00 to 12:00.

    On the 2nd it runs dry, and the loop is at 120 °C from 11:00 to 11:30. The 3rd has no rows, the
    4th lacks its afternoon, and the 5th has one impossible temperature.
    """

    folder: Path

    def __post_init__(self):
        minutes = [(day, minute) for day in range(1, 6) for minute in range(1440)]
        temp = [120.0 if day == 2 and 660 <= m < 690 else 50.0 for day, m in minutes]
        temp[4 * 1440 + 300] = 250.0
        log = table(
            pump=[int(600 <= m < 720) for _, m in minutes],
            flow=[4.0 if 600 <= m < 720 and day != 2 else 0.0 for day, m in minutes],
            temp=temp,
        )
        logged = [day != 3 and (day != 4 or m < 800) for day, m in minutes]
        self.log = self.folder / "log.parquet"
        log.filter(logged).write_parquet(self.log)
        self.rules = write(self.folder / "rules" / "loop.rules", LOOP_RULES + MORE_RULES)
        self.charts = write(self.folder / "rules" / "charts.toml", CHARTS)
        self.describe()

    def describe(self, name="Roof", timezone="Europe/Berlin", more=SETTINGS):
        text = f"name = '{name}'\ntimezone = '{timezone}'\n{more}"
        self.plant = write(self.folder / "plant.toml", text)

    def run(self, *options):
        return diag("run", self.log, "--rules", self.rules, "--plant", self.plant, *options)

    def explain(self, name, *options):
        inputs = (self.log, "--rules", self.rules, "--plant", self.plant)
        return diag("explain", name, *inputs, *options)

    def report(self, name, *options):
        ran = self.run("--report", self.folder / name, *options)
        assert ran.status == 0, ran.err
        return self.folder / name


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path)


@cache
def _example(name):
    folder = ROOT / "examples" / name
    return run(folder, folder / "plant.toml", lang="de")


@pytest.fixture(params=["solar", "solvis"])
def example(request):
    return _example(request.param)
