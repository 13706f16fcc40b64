"""Whole commands, each a new process."""

from __future__ import annotations

import time
from itertools import count
from pathlib import Path

import polars as pl

from benchmarks.measure import Process, Ratio, medians, python, report, seconds
from benchmarks.plants import solar_year

_OWN_RULE = """ruleset mine
use solar
feature hot = solar.collector_temp > {} °C
symptom stays_hot = hot for 10 min
fault too_hot {{ title "Too hot"  severity warning  when stays_hot }}
"""


def _write_year(scratch: Path) -> tuple[Path, Path]:
    log, plant = scratch / "year.parquet", scratch / "plant.toml"
    solar_year().log.write_parquet(log)
    plant.write_text(solar_year().plant_toml, encoding="utf-8")
    return log, plant


def warm_run(scratch: Path) -> list[Ratio]:
    log, plant = _write_year(scratch)
    both = {
        "reading": python("-c", f"import polars; polars.read_parquet({str(log)!r})"),
        "run": python("-m", "diag", "run", log, "--plant", plant),
    }
    times = medians(both, 5)
    detail = f"{seconds(times['run'])} against {seconds(times['reading'])}"
    return [Ratio("Warm `diag run`", times["run"] / times["reading"], 2, detail=detail)]


def start_up(scratch: Path) -> None:
    (log, plant), cache = _write_year(scratch), scratch / "cache"

    def diag(*arguments: object) -> Process:
        return python("-m", "diag", *arguments, DIAG_CACHE_DIR=str(cache))

    start = time.perf_counter()
    said = diag("run", log, "--plant", plant)().stderr
    first = time.perf_counter() - start
    report("First run after installing", seconds(first), "15 s", first < 15 and "Compiling" in said)

    rules, limits = scratch / "mine.rules", count(100)

    def edited(command: Process) -> None:
        rules.write_text(_OWN_RULE.format(next(limits)), encoding="utf-8")
        command()

    times = medians(
        {
            "warm": diag("run", log, "--plant", plant),
            "edited": lambda: edited(diag("run", log, "--plant", plant, "--rules", rules)),
            "help": diag("--help"),
            "check": diag("check", "solar"),
        },
        9,
    )
    ratio = times["edited"] / times["warm"]
    report("First run after editing a rule, against warm", f"{ratio:.2f}×", "1.5×", ratio <= 1.5)
    report("`diag --help`", seconds(times["help"]), "0.3 s", times["help"] <= 0.3)
    report("`diag check solar`", seconds(times["check"]), "0.6 s", times["check"] <= 0.6)


def ten_years(scratch: Path) -> None:
    (log, plant), long = _write_year(scratch), scratch / "ten.parquet"
    year = solar_year().log
    later = [year.with_columns(pl.col("time") + pl.duration(days=365 * n)) for n in range(10)]
    pl.concat(later).write_parquet(long)
    one, ten = (python("-m", "diag", "run", each, "--plant", plant) for each in (log, long))
    times, peak = medians({"one": one, "ten": ten}, 3), ten.peak_megabytes()
    ratio = times["ten"] / times["one"]
    figure = f"{ratio:.2f}× ({seconds(times['ten'])})"
    report("Ten years in one log, against one", figure, "11×", ratio <= 11)
    report("Its peak memory", f"{peak / 1000:.2f} GB", "1.2 GB", peak < 1200)
