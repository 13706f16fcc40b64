"""Fills a new portal with a firm and a few simulated plants to look at."""

from __future__ import annotations

from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

from diag.portal.care.plant_files import revise
from diag.portal.care.uploads import add_upload
from diag.portal.models import Collector, Firm, Plant
from diag.simulator import Injection, Scenario, simulate, write

_SPRING, _WINTER = date(2025, 4, 21), date(2025, 1, 6)
_PLANTS = (
    ("Solar, with a seized pump", "solar", _SPRING, 70, "pump_seized,onset=52d"),
    ("Solar, with a leaking check valve", "solar", _SPRING, 70, "check_valve_leaking,onset=20d"),
    ("Solar, sound", "solar", _SPRING, 70, ""),
    ("SOLVIS card", "solvis", _WINTER, 28, ""),
    ("Heat pump, with a worn compressor", "heat_pump", _WINTER, 42, "compressor_worn,onset=21d"),
)


def fill_with_demo() -> None:
    """The first administrator joins the firm."""
    if Firm.objects.exists():
        return
    firm = Firm.objects.create(name="Example Heating")
    Collector.objects.create(
        name="Example flat collector", kind="flat", area=2.5, eta0=78, a1=3.8, a2=0.015
    )
    for seed, (name, kind, start, days, cause) in enumerate(_PLANTS, 1):
        print(f"Simulating: {name}", flush=True)
        causes = (Injection.parse(cause),) if cause else ()
        plant = Plant(firm=firm, name=name, town="Simulated", commission_number=f"S-{seed:03}")
        with TemporaryDirectory() as folder:
            write(simulate(Scenario(kind, seed, start, days, causes=causes)), Path(folder))
            logs = [x for x in sorted(Path(folder).iterdir()) if x.suffix not in (".toml", ".json")]
            plant.is_confirmed = True
            add_upload(plant, [(each.name, [each.read_bytes()]) for each in logs], "Simulator")
            revise(plant, (Path(folder) / "plant.toml").read_text(encoding="utf-8"), "file", None)
