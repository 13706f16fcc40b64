import json
import re
import subprocess
import sys
from datetime import timedelta

import numpy as np
import polars as pl
import pytest
from pypdf import PdfReader

from diag.output.html.charts.chart import Chart, Curve, Panel
from diag.output.model.quantities import Quantities
from diag.output.pdf import typeset
from diag.output.pdf.drawing import drawn
from diag.runtime.time.clock import Clock
from tests.output.conftest import SETTINGS
from tests.support import LOOP_RULES, diag, table, write

HOSTILE = '#read("plant.toml") *b* $x$ ] <a> @b `c` \\ // {page} </svg>'


def pages(path):
    """Without blanks, since a PDF holds only where each letter stands."""
    return [squeezed(page.extract_text()) for page in PdfReader(path).pages]


def squeezed(text):
    return re.sub(r"\s", "", text)


def says(page, *texts):
    return [text for text in texts if squeezed(text) not in page] == []


def report_on(folder, log, rules=LOOP_RULES):
    log.write_parquet(folder / "log.parquet")
    rules = write(folder / "loop.rules", rules)
    ran = diag("run", folder / "log.parquet", "--rules", rules, "--report", folder / "r.pdf")
    assert ran.status == 0, ran.err
    return pages(folder / "r.pdf")


@pytest.mark.parametrize(
    ("language", "texts"),
    [
        ("en", ["Action needed", "What to do", "The pump runs dry", "Vent the loop", "Page 1 of"]),
        ("de", ["Was zu tun ist", "Die Pumpe läuft trocken", "Entlüften", "Seite 1 von"]),
    ],
)
def test_the_first_page_says_whose_plant_it_is_and_what_to_do(site, language, texts):
    site.describe(more=SETTINGS + '[about]\naddress = "Weg 1\\nUlm"\nfirm = "Müller & Söhne"\n')
    path = site.report("r.pdf", "--lang", language)
    assert says(pages(path)[0], "Roof", "Weg 1 Ulm", "Müller & Söhne", *texts)
    size = PdfReader(path).pages[0].mediabox
    assert (round(size.width), round(size.height)) == (595, 842)


def test_users_text_stays_text(site):
    keys = ("address", "owner", "description", "number", "firm", "contact")
    about = "".join(f"{key} = {json.dumps(key + HOSTILE + chr(27))}\n" for key in keys)
    site.describe(name=HOSTILE, more=f"{SETTINGS}[about]\n{about}")
    title = "#panic() *dry* $ [ <b>"
    rules = site.rules.read_text(encoding="utf-8")
    write(site.rules, rules.replace("The pump runs dry", title).replace("Vent the loop", title))
    first = pages(site.report("r.pdf"))[0]
    assert says(first, *(key + HOSTILE for key in keys), f"→{title}") and "\x1b" not in first
    assert PdfReader(site.folder / "r.pdf").metadata.title == f"Function check: {HOSTILE}"


def test_the_same_input_gives_the_same_bytes_in_another_process(site):
    other = site.folder / "other.pdf"
    inputs = [site.log, "--rules", site.rules, "--plant", site.plant]
    command = [sys.executable, "-m", "diag", "run", *inputs, "--report", other]
    subprocess.run(command, check=True, capture_output=True)
    assert site.report("r.pdf").read_bytes() == other.read_bytes()
    assert b"CreationDate" not in other.read_bytes()


def test_a_failure_leaves_the_earlier_report(site, monkeypatch):
    def fail(*_, **__):
        raise KeyboardInterrupt

    path = write(site.folder / "r.pdf", "earlier")
    before = set(site.folder.iterdir())
    monkeypatch.setattr(typeset.typst, "compile", fail)
    assert site.run("--report", path).status != 0
    assert path.read_text() == "earlier" and set(site.folder.iterdir()) == before


def test_a_plant_that_was_not_judged_gets_no_all_clear(tmp_path):
    rules = LOOP_RULES.replace("when dry_running", "essential\n  when dry_running")
    first = report_on(tmp_path, table(temp=[50.0] * 60, pump=[True] * 60), rules)[0]
    assert says(first, "could not be judged", "The pump runs dry Lacking: Flow", "June 2024 1 –")
    assert not says(first, "No fault")


def test_the_months_and_a_fault_that_is_over(tmp_path):
    day = np.arange(153 * 288) // 288
    flow = np.where(np.isin(day, [2, 3]), 0.0, 2.0)
    same = {"temp": [50.0] * len(day), "pump": [True] * len(day)}
    log = table(step=timedelta(minutes=5), flow=flow, **same)
    log = log.filter(pl.Series((day < 30) | (day >= 122)))
    first, *rest = report_on(tmp_path, log)
    assert says(first, "No fault at present") and not says(first, "What to do")
    assert says(
        "".join([first, *rest]),
        "June 2024 30 2 720 h",
        "July 2024 to September 2024: without data",
        "October 2024 31 0 744 h",
        "No longer found The pump runs dry On 3 June and 4 June",
    )


def test_the_examples_are_written_from_python(example, tmp_path):
    (path,) = example.write_report(tmp_path / "r.pdf")
    assert says(pages(path)[0], "Was zu tun ist", "Kennzahlen")


def test_bars_stack_on_their_scale_and_a_gap_breaks_a_line():
    curves = [
        Curve("a", np.array([10.0, np.nan, 20.0]), "bars"),
        Curve("b", np.array([10.0, 5.0, 20.0]), "bars"),
        Curve("c", np.array([40.0, np.nan, 0.0])),
    ]
    chart = Chart("", "category", np.arange(3.0), [Panel("", curves, True)], names=[*"xyz"])
    (panel,) = drawn(chart, Clock.unknown(), Quantities("en", Clock.unknown()))["panels"]
    assert panel["ticks"][-1] == (1, "40")
    bars = np.array(re.findall(r" ([\d.]+)h[\d.]+v([\d.]+)h", panel["svg"]), float)
    tops_and_lengths = [[30, 10], [20, 20], [20, 10], [35, 5], [0, 20]]
    assert bars * 40 / panel["height"] == pytest.approx(np.array(tops_and_lengths))
    assert "L" not in panel["svg"] and panel["svg"].count("h.01") == 2


def test_a_customer_is_not_asked_to_edit_the_plant_file(tmp_path):
    rules = """ruleset loop
        signal flow : l/min
        param rests = off  en "Rests in winter"
        feature still = flow < 1 l/min and not rests
        symptom stands = still for 10 min
        fault dry {
          title "Dry"  severity warning  when stands
          cause "It is idle, but `rests` is off"
          action "Vent the loop, e.g. At the top. If that is wanted, set `rests`"
        }
        fault other { title "Other"  severity warning  when stands  action "Write `factor`" }"""
    text = "".join(report_on(tmp_path, table(flow=[0.0] * 60), rules))
    assert says(
        text, "e.g. At the top", "know this of the plant: Rests in winter", "read correctly"
    )
    assert says(text, "but “Rests in winter” is off")
    assert not any(map(text.__contains__, ("`", "wanted", "factor")))
