"""Prints the table of docs/performance.md.

python -m benchmarks                 all eight rows
python -m benchmarks warm_run fleet  only those
python -m benchmarks growth          one of the further benchmarks
"""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import commands, fleet, in_memory, operators, read_logs, report
from benchmarks.measure import Ratio, table_row

# Each is given a folder for its files. A row may have several figures.
ROWS: dict[str, tuple[str, Callable[[Path], Iterable[Ratio]]]] = {
    "polars": (
        "24 analyses, `diag.prepare(…).run(table)` with everything included, "
        "against Polars by hand",
        in_memory.against_polars,
    ),
    "pandas": ("The same against pandas", in_memory.against_pandas),
    "one_rule": ("One rule, likewise, against pecos; against open-fdd", in_memory.one_rule),
    "warm_run": (
        "Warm `diag run` of a Parquet plant-year, against only reading it",
        commands.warm_run,
    ),
    "report": (
        "With `--report FILE.html`, against without: solar; SOLVIS",
        lambda _: report.rows(),
    ),
    "text": (
        "Reading 365 daily text files, against plain Polars: 5 columns; all 27",
        read_logs.daily_files,
    ),
    "memory": ("Peak memory, a year at 5 s; ten years of CSV", read_logs.peak_memory),
    "fleet": ("Fleet, against decoding its files", lambda _: fleet.rows()),
}
# These print their own rows, and run only when named.
FURTHER: dict[str, Callable[[Path], None]] = {
    "start_up": commands.start_up,
    "ten_years": commands.ten_years,
    "growth": operators.growth,
    "rtamt": in_memory.against_rtamt,
}


def main(names: list[str]) -> None:
    if unknown := [name for name in names if name not in ROWS | FURTHER]:
        sys.exit(f"There is no {', '.join(unknown)}; choose from {', '.join(ROWS | FURTHER)}.")
    began, ratios = time.perf_counter(), list[Ratio]()
    print("| Work | Measured | Target | |\n|---|---|---|---|")
    for name in names or ROWS:
        with TemporaryDirectory() as scratch:
            if name in FURTHER:
                FURTHER[name](Path(scratch))
                continue
            work, measure = ROWS[name]
            measured = list(measure(Path(scratch)))
        print(table_row(work, measured), flush=True)
        ratios += measured
    behind = [f"{each.work}: {each.detail}" for each in ratios if each.detail]
    print("", *behind, f"It took {time.perf_counter() - began:.0f} s.", sep="\n", file=sys.stderr)


if __name__ == "__main__":
    main(sys.argv[1:])
