"""Reading text: its time against plain Polars, and the memory of a whole run on a long log.

Run alone with `python -m benchmarks.read_logs`.
"""

from __future__ import annotations

import math
import tempfile
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.measure import Ratio, medians, python, seconds
from benchmarks.plants import solar_year
from diag.runtime.readers import ReadOptions, open_logs

DAYS = 365
ROUNDS = 5
OPTIONS = ReadOptions(timezone="+01:00")

_WITHIN_6_GB = (
    "import resource, runpy, sys\n"
    "if sys.platform == 'linux': resource.setrlimit(resource.RLIMIT_AS, (6 * 10**9,) * 2)\n"
    "runpy.run_module('diag', run_name='__main__')"
)
_ONLY_READING = (
    "import sys; from diag.runtime.readers import ReadOptions, open_logs\n"
    "logs = open_logs(sys.argv[1:], ReadOptions(timezone='+01:00'))\n"
    "logs.read([heading.name for heading in logs.headings])"
)


def plant_year() -> pl.DataFrame:
    """27 columns like those of a Resol controller, five of them sensors that are not fitted."""
    start, rows = datetime(2023, 1, 1), DAYS * 1440
    random = np.random.default_rng(1)
    sun = np.sin(np.arange(rows) * 2 * np.pi / 1440)
    columns = {
        "Datum & Uhrzeit": pl.datetime_range(
            start, start + timedelta(DAYS), "1m", closed="left", eager=True
        )
    }
    for number in range(1, 7):
        reading = 45 + 30 * sun + random.normal(0, 0.3, rows)
        columns[f"Temperatur Sensor {number} [ °C]"] = pl.Series(reading.round(1))
    for number, code in enumerate((888.8, 888.8, 888.8, -88.8, -88.8), start=7):
        columns[f"Temperatur Sensor {number} [ °C]"] = pl.Series(np.full(rows, code))
    for number in range(1, 9):
        running = sun > number / 10
        columns[f"Drehzahl Relais {number} [ %]"] = pl.Series(running * 100)
        columns[f"Betriebssekunden Relais {number} [ s]"] = pl.Series(running.cumsum() * 60)
    return pl.DataFrame(columns)


def write_daily_files(year: pl.DataFrame, folder: Path) -> None:
    folder.mkdir()
    for day in year.iter_slices(1440):
        text = day.write_csv(separator="\t", decimal_comma=True, datetime_format="%d.%m.%Y %H:%M")
        header, _, rows = text.partition("\n")
        content = header + "\n" + rows.replace("\n", "\t\n")
        (folder / f"{day[0, 0]:%Y%m%d}.csv").write_bytes(content.encode("latin-1"))


def plain_csv(folder: Path, count: int) -> pl.DataFrame:
    """Polars told the dialect, and checking nothing."""
    schema = {"time": pl.String} | {str(number): pl.Float64 for number in range(28)}
    rows = pl.scan_csv(
        sorted(folder.iterdir()),
        separator="\t",
        decimal_comma=True,
        has_header=False,
        skip_lines=1,
        schema=pl.Schema(schema),
        encoding="utf8-lossy",
    )
    stamps = pl.col("time").str.to_datetime("%d.%m.%Y %H:%M")
    return rows.select(stamps, *map(str, range(count))).collect()


def with_diag(path: Path, count: int) -> None:
    logs = open_logs([path], OPTIONS)
    log = logs.read([heading.name for heading in logs.headings[:count]])
    assert (log.rows, log.problems) == (DAYS * 1440, [])


def daily_files(scratch: Path) -> Iterator[Ratio]:
    write_daily_files(plant_year(), folder := scratch / "daily")
    for count in (5, 27):
        jobs = {
            "diag": partial(with_diag, folder, count),
            "plain": partial(plain_csv, folder, count),
        }
        times = medians(jobs, ROUNDS)
        yield Ratio(
            f"Reading 365 daily text files, {count} of 27 columns, against plain Polars",
            times["diag"] / times["plain"],
            2,
            detail=f"{seconds(times['diag'])} against {seconds(times['plain'])}",
        )


def every_five_seconds(year: pl.DataFrame) -> pl.DataFrame:
    times = pl.datetime_range(year["time"][0], year["time"][-1], "5s", eager=True)
    return times.to_frame("time").join_asof(year.sort("time"), on="time")


def ten_years(year: pl.DataFrame) -> pl.DataFrame:
    return pl.concat(year.with_columns(pl.col("time") + timedelta(DAYS * n)) for n in range(10))


def peak_memory(scratch: Path) -> Iterator[Ratio]:
    log, plant = scratch / "long.csv", scratch / "plant.toml"
    plant.write_text(solar_year().plant_toml, encoding="utf-8")
    for work, lengthen in (("a year at 5 s", every_five_seconds), ("ten years", ten_years)):
        lengthen(solar_year().log).write_csv(log, datetime_format="%Y-%m-%d %H:%M:%S")
        reading = python("-c", _ONLY_READING, log).peak_megabytes() / 1000
        detail = f"{log.stat().st_size / 1e9:.2f} GB of text; reading alone {reading:.2f} GB"
        try:
            peak = python("-c", _WITHIN_6_GB, "run", log, "--plant", plant).peak_megabytes() / 1000
        except SystemExit:
            peak, detail = math.inf, f"the run fails under a 6 GB address limit; {detail}"
        yield Ratio(f"Peak memory of `diag run`, {work} as CSV", peak, 1.2, "GB", detail=detail)


def rows() -> list[Ratio]:
    with tempfile.TemporaryDirectory() as scratch:
        return [*daily_files(Path(scratch)), *peak_memory(Path(scratch))]


if __name__ == "__main__":
    for row in rows():
        print(f"{row.work}: {row.measured:.2f} {row.unit} ({row.detail})")
