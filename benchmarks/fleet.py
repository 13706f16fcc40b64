"""`diag fleet` on 200 plant-years, against only decoding their files.

    python -m benchmarks.fleet

Run like this, it also gives a second run with nothing changed, a run with reports, and memory.
"""

from __future__ import annotations

import shutil
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from timeit import timeit

from benchmarks.measure import Process, Ratio, python, seconds
from benchmarks.plants import solar_year
from diag.parallel.process_pool import run_all, usable_cores

DIFFERENT, COPIES = 10, 20
_DECODE = """import pathlib, sys, polars
for file in pathlib.Path(sys.argv[1]).glob("*.parquet"): polars.read_parquet(file)"""


def rows() -> list[Ratio]:
    with TemporaryDirectory() as scratch:
        return [_against_decoding(_simulated(Path(scratch)))]


def _simulate(seed: int, folder: Path) -> None:
    plant = solar_year(faulty=not seed, seed=1000 + seed)
    plant.log.write_parquet(folder / f"{seed}.parquet")
    (folder / f"{seed}.toml").write_text(plant.plant_toml, encoding="utf-8")


def _simulated(scratch: Path) -> Path:
    """A folder with the different plants. The first is faulty."""
    (plants := scratch / "plants").mkdir()
    list(run_all([partial(_simulate, n, plants) for n in range(DIFFERENT)], usable_cores()))
    return plants


def _copies(plants: Path, count: int, pattern: str = "*") -> Path:
    (folder := plants.with_name(f"{count}-each")).mkdir(exist_ok=True)
    for file in plants.glob(pattern):
        for copy in range(count):
            shutil.copy(file, folder / f"{file.stem}-{copy}{file.suffix}")
    return folder


def _fleet(folder: Path, *options: str) -> Process:
    return python("-m", "diag", "fleet", folder, "--out", f"{folder}-results", *options)


def _against_decoding(plants: Path) -> Ratio:
    _fleet(_copies(plants, 1, "0.*"), "--no-reports")()  # Compiles the rules, if need be.
    folder = _copies(plants, COPIES)
    decoding = timeit(python("-c", _DECODE, folder), number=1)
    fleet = timeit(_fleet(folder, "--no-reports"), number=1)
    return Ratio(
        f"A fleet of {DIFFERENT * COPIES} plant-years, against decoding its files",
        fleet / decoding,
        target=5,
        detail=f"{seconds(fleet)} against {seconds(decoding)}",
    )


def main() -> None:
    with TemporaryDirectory() as scratch:
        plants = _simulated(Path(scratch))
        row = _against_decoding(plants)
        print(f"{row.work}: {row.measured:.1f}× ({row.detail})")
        few, many = _copies(plants, 2), plants.with_name(f"{COPIES}-each")
        print("Again, nothing changed:", seconds(timeit(_fleet(many, "--no-reports"), number=1)))
        print(f"{2 * DIFFERENT} with reports:", seconds(timeit(_fleet(few, "--force"), number=1)))
        for folder, count in ((few, 2 * DIFFERENT), (many, COPIES * DIFFERENT)):
            peak = _fleet(folder, "--no-reports", "--force").peak_megabytes()
            print(f"Largest process for {count} plants: {peak:.0f} MB")


if __name__ == "__main__":
    main()
