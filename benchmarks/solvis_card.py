"""Times the review and the import of a year's SOLVIS card, against plain Polars reading it.

Run with `python benchmarks/solvis_card.py`. Each time is that of a new process, start-up included.
"""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from datetime import date
from pathlib import Path

from diag.simulator import Scenario, simulate, write

WEEKS = 52
REPEATS = 3

# The simulator leaves out the channels whose meaning is not public.
OTHER_CHANNELS = (
    "RF1",
    "RF2",
    "RF3",
    "I1",
    "I2",
    "I3",
    "VaTemp",
    "HGas",
    "ND",
    "HD",
    "Status",
    "PWM",
)
TITLE_LINES = 4

PLAIN_POLARS = """
import sys, polars as pl
rows = pl.scan_csv(
    sys.argv[1] + "/mi*.txt", separator="\\t", has_header=False, skip_lines=6, encoding="utf8-lossy"
).collect()
rows.select((pl.nth(0) + " " + pl.nth(1)).str.to_datetime("%d.%m.%y %H:%M:%S"))
"""


def write_card(folder: Path) -> None:
    """A plant with every part, so that no rule is skipped for want of one."""
    design = {"varied": False, "solar": True, "circuits": 3, "circulation": True}
    write(simulate(Scenario("solvis", 1000, date(2025, 1, 6), 7 * WEEKS, design=design)), folder)
    for name in ("plant.toml", "truth.json"):
        (folder / name).unlink()
    for path in folder.glob("mi*.txt"):
        path.write_text(widened(path.read_text("latin-1")), "latin-1")


def widened(log: str) -> str:
    lines = log.splitlines()
    names, units, *rows = lines[TITLE_LINES:]
    count = len(OTHER_CHANNELS)
    header = ["\t".join([names, *OTHER_CHANNELS]), units + "\t°C#0.1#I" * count]
    rows = [row + f"\t{200 + n % 50}" * count for n, row in enumerate(rows)]
    return "\n".join([*lines[:TITLE_LINES], *header, *rows, ""])


def timed(*arguments: str) -> tuple[float, float, bytes]:
    """Seconds on the clock and on the processor, and what it printed."""
    start, before = time.perf_counter(), os.times()
    printed = subprocess.run([sys.executable, *arguments], check=True, capture_output=True).stdout
    after = os.times()
    busy = sum(after[2:4]) - sum(before[2:4])
    return time.perf_counter() - start, busy, printed


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        card = str(Path(scratch, "card"))
        write_card(Path(card))
        packed = shutil.make_archive(card, "zip", card)
        review = ("-m", "diag", "run", "--format", "json")
        timed(*review, card)  # Fills the caches.
        best = min(timed(*review, card) for _ in range(REPEATS))
        plain = min(timed("-c", PLAIN_POLARS, card) for _ in range(REPEATS))
        stores = [str(Path(scratch, f"store-{n}")) for n in range(REPEATS)]
        imported = min(timed("-m", "diag", "import", packed, "--into", each) for each in stores)
        stored = min(timed(*review, each) for each in stores)
        files = len(list(Path(card).glob("mi*.txt")))
    print(f"{files} files, {json.loads(best[2])['data']['rows']:,} rows\n")
    print("| Job | Clock | Processor | Ratio |\n|---|---|---|---|")
    for name, (clock, busy, _) in (
        ("Plain Polars, reading only", plain),
        ("`diag run`", best),
        ("`diag import` of the card as a zip", imported),
        ("`diag run` of that store", stored),
    ):
        print(f"| {name} | {clock:.1f} s | {busy:.1f} s | {busy / plain[1]:.1f} |")


if __name__ == "__main__":
    main()
