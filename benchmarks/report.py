"""`diag run` of a plant-year with an HTML report, against the same run without.

    python -m benchmarks.report

Run like this, it also gives each report's size and how quickly it opens. That needs the `dev` extra
and Chromium, on the PATH or named by DIAG_BROWSER.
"""

from __future__ import annotations

import os
import shutil
import statistics
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from benchmarks.measure import Ratio, medians, python, seconds

if TYPE_CHECKING:
    from playwright.sync_api import Browser

CAUSES = {
    "solar": ["check_valve_spring_weak,onset=30d,end=90d", "air_in_loop,onset=200d,end=220d"],
    "solvis": ["air_in_hot_water_station,onset=200d", "mixer_stuck_open,onset=30d,end=60d"],
}
NAMES = {"solar": "A solar plant-year", "solvis": "A SOLVIS card of a year"}
ROUNDS = {"solar": 3, "solvis": 1}
VISITS = 5

# Resolves with the page's own clock, which starts when it is opened.
READY = """() => new Promise(done => {
  const drawn = host => host.closest("details:not([open])") || host.querySelector("canvas");
  const look = () => [...document.querySelectorAll(".plot")].every(drawn)
    ? requestAnimationFrame(() => done(performance.now())) : setTimeout(look, 5);
  look();
})"""
CLICK = """() => new Promise(done => {
  const [button, start] = [document.querySelectorAll("button.day")[100], performance.now()];
  const look = () => document.getElementById("day").dataset.day === button.dataset.day
    ? requestAnimationFrame(() => done(performance.now() - start)) : setTimeout(look, 1);
  button.click();
  look();
})"""


def rows() -> list[Ratio]:
    with TemporaryDirectory() as scratch:
        return _measured(Path(scratch))


def _measured(scratch: Path) -> list[Ratio]:
    """Leaves each kind's report in the folder."""
    with ThreadPoolExecutor() as pool:
        list(pool.map(partial(_simulate, scratch), CAUSES))
    return [_against_plain_run(scratch, kind) for kind in CAUSES]


def _simulate(scratch: Path, kind: str) -> None:
    options = ["--days=365", "--seed=1000", *(f"--cause={cause}" for cause in CAUSES[kind])]
    python("-m", "diag", "simulate", kind, *options, "--out", scratch / kind)()


def _against_plain_run(scratch: Path, kind: str) -> Ratio:
    run = ("-m", "diag", "run", scratch / kind, "--plant", scratch / kind / "plant.toml")
    both = {"without": python(*run), "with": python(*run, "--report", scratch / f"{kind}.html")}
    times = medians(both, ROUNDS[kind])
    return Ratio(
        f"{NAMES[kind]} with `--report FILE.html`, against without",
        times["with"] / times["without"],
        target=1.5,
        detail=f"{seconds(times['with'])} against {seconds(times['without'])}",
    )


def visit(browser: Browser, report: Path) -> tuple[float, float]:
    """Seconds until every chart is drawn, and from a click on a day until its chart is."""
    page = browser.new_page(viewport={"width": 1200, "height": 900})
    page.goto(report.as_uri(), wait_until="domcontentloaded")
    seconds = page.evaluate(READY) / 1000, page.evaluate(CLICK) / 1000
    page.close()
    return seconds


def main() -> None:
    from playwright.sync_api import sync_playwright

    chromium = os.environ.get("DIAG_BROWSER") or shutil.which("chromium")
    with TemporaryDirectory() as scratch, sync_playwright() as playwright:
        measured = _measured(Path(scratch))
        browser = playwright.chromium.launch(executable_path=chromium)
        for kind, row in zip(CAUSES, measured, strict=True):
            report = Path(scratch, f"{kind}.html")
            visits = [visit(browser, report) for _ in range(VISITS)]
            opening, click = map(statistics.median, zip(*visits, strict=True))
            print(f"{row.work}: {row.measured:.2f}× ({row.detail})")
            print(f"  {report.stat().st_size / 1e6:.1f} MB, drawn in {seconds(opening)}")
            print(f"  A click on a day: {seconds(click)}")


if __name__ == "__main__":
    main()
