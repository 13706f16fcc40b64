"""Size, writing time and opening time of the report on a simulated plant-year.

    python -m benchmarks.report

Needs the `dev` extra and Chromium, on the PATH or named by DIAG_BROWSER.
"""

from __future__ import annotations

import os
import shutil
import statistics
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import Browser, sync_playwright

import diag

CAUSES = {
    "solar": ["check_valve_spring_weak,onset=30d,end=90d", "air_in_loop,onset=200d,end=220d"],
    "solvis": ["air_in_hot_water_station,onset=200d", "mixer_stuck_open,onset=30d,end=60d"],
}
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


def visit(browser: Browser, report: Path) -> tuple[float, float]:
    """Seconds until every chart is drawn, and from a click on a day until its chart is."""
    page = browser.new_page(viewport={"width": 1200, "height": 900})
    page.goto(report.as_uri(), wait_until="domcontentloaded")
    seconds = page.evaluate(READY) / 1000, page.evaluate(CLICK) / 1000
    page.close()
    return seconds


def main() -> None:
    chromium = os.environ.get("DIAG_BROWSER") or shutil.which("chromium")
    print("plant       rows    MB  write s  open s  click s")
    with TemporaryDirectory() as scratch, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        for kind, causes in CAUSES.items():
            options = [f"--cause={cause}" for cause in causes]
            folder, report = Path(scratch, kind), Path(scratch, f"{kind}.html")
            simulate = [
                "simulate",
                kind,
                "--days",
                "365",
                "--seed",
                "1000",
                *options,
                "--out",
                str(folder),
            ]
            subprocess.run(
                [sys.executable, "-m", "diag", *simulate], check=True, capture_output=True
            )
            result = diag.run(folder, folder / "plant.toml")
            start = time.perf_counter()
            result.write_report(report)
            writing = time.perf_counter() - start
            visits = [visit(browser, report) for _ in range(VISITS)]
            opening, click = map(statistics.median, zip(*visits, strict=True))
            rows, size = result.to_dict()["data"]["rows"], report.stat().st_size / 1e6
            print(f"{kind:8}{rows:8}{size:6.1f}{writing:9.1f}{opening:8.2f}{click:9.2f}")


if __name__ == "__main__":
    main()
