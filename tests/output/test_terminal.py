"""The summary and the progress display."""

import io
import re
import subprocess
import sys
import time
from pathlib import Path

import pytest

from diag.output.terminal import progress
from diag.output.terminal.console import Terminal, cells
from diag.output.terminal.summary import print_summary
from tests.support import diag, table, write


class Screen(io.StringIO):
    def isatty(self):
        return True


def test_the_summary(site):
    assert site.run().out.splitlines() == [
        "Roof: 5,120 rows, 2024-06-01 00:00 to 2024-06-05 23:59",
        "",
        "Action needed: 1 critical fault, 2 settings to correct",
        "3 possible faults: 1 found, 1 explained by these, 1 not judged.",
        "Days: 1 correct, 1 with a fault, 1 without data, 1 incomplete, 1 implausible.",
        "",
        " CRITICAL  The pump runs dry  loop.dry",
        "  Ongoing   since 2 June, on 1 of 3 days that could be judged",
        "  Action    Vent the loop",
        "  Causes    Air in the loop",
        "  Evidence  The meter shows no flow",
        "  Measured  Flow: 0 l/min",
        "  In all    2024-06-02 10:15–12:00 (1.8 h in one episode)",
        "  Explains  Too hot",
        "",
        " SETTING  Setpoint not too high  loop.setpoint",
        "  Observed  Setpoint: 60 °C (factory 50 °C)",
        " SETTING  Circulation only while charging  loop.circulation",
        "  Observed  Mo–Fr 05:00–06:00",
        "",
        "Figures",
        "  Pump hours       8 h  (from 71 % of the time)",
        "  Volume per area  unknown; give loop.area",
        "",
        "Settings",
        "  loop  0 of 2 changes acceptable",
        "",
        "Not judged",
        "  Lacking loop.sun: night_run",
        "  Lacking loop.area (under `[params]` in the plant file): volume_per_area",
        "",
        "`--all` shows the rest; `--report FILE.html` draws the curves.",
    ]


def test_nothing_judged_is_not_called_sound(site):
    site.describe(more="disable = ['too_hot']")
    night = site.run("--to", "2024-06-01 06:00").out
    assert "The plant could not be judged. Lacking: Irradiance." in night
    assert "No fault found." in site.run("--to", "2024-06-01").out


@pytest.mark.parametrize(
    ("rules", "verdict"),
    [
        ("metric peak = max(temp)", "These rules look for no faults."),
        ('setting a : °C  check c { title "C"  require a < 70 °C }', "No setting to correct."),
        (
            """feature hot = temp > 100 °C  symptom seen = hot
            fault told { title "T"  severity info  when seen }
            feature cold = temp < 0 °C  symptom frozen = cold
            fault frost { title "F"  severity critical  when frozen }""",
            "Nothing urgent; 1 note",
        ),
    ],
)
def test_a_calm_verdict_claims_no_more_than_was_checked(site, rules, verdict):
    write(site.rules, f"ruleset loop\nsignal temp : °C\n{rules}")
    site.charts.unlink()
    site.describe(more="[settings]\nloop.a = '60 °C'" if "setting" in rules else "")
    assert site.run().out.splitlines()[2] == verdict
    assert f"<h2>{verdict}</h2>" in site.report("r.html").read_text(encoding="utf-8")


def test_many_rules_stay_short_until_all_are_asked_for(site):
    numbers = ", ".join(map(str, range(40)))
    rules = f"""ruleset loop
        signal temp : °C
        for each n in {numbers} {{
          signal absent_{{n}} : °C
          feature warm_{{n}} = temp > 0 °C
          symptom seen_{{n}} = warm_{{n}}
          fault found_{{n}} {{ title "Found {{n}}"  severity warning  when seen_{{n}} }}
          metric have_{{n}} = max(temp)  en "Figure {{n}}"
          metric lack_{{n}} = max(absent_{{n}})
        }}"""
    write(site.rules, rules)
    site.charts.unlink()
    site.describe(more="")
    short, whole = site.run().out, site.run("--all").out
    assert len(short.splitlines()) < 60
    assert all(part in short for part in ("40 warnings", "and 28 more", "reasons: 34 figures"))
    for pattern in (r"loop\.found_\d+", r"Figure \d+", r"loop\.lack_\d+"):
        assert len(set(re.findall(pattern, whole))) == 40
    assert "--all" not in whole


def test_the_examples_take_two_screens_at_most(example, capsys):
    print_summary(example._diagnosis, "de")
    lines = capsys.readouterr().out.splitlines()
    assert 20 < len(lines) <= 100
    assert max(map(len, lines)) <= 110


def test_a_summary_loads_nothing_that_only_reports_need():
    heavy = {"jinja2", "xlsxwriter", "rich", "diag.output.html.page", "diag.output.explain.traces"}
    modules = "diag.output.terminal.summary, diag.output.write"
    code = f"import sys, {modules}; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize(("no_color", "coloured"), [("", True), ("1", False)])
def test_a_narrow_terminal_wraps_and_colours(monkeypatch, no_color, coloured):
    monkeypatch.setattr(sys, "stdout", screen := Screen())
    monkeypatch.setenv("COLUMNS", "30")
    monkeypatch.setenv("NO_COLOR", no_color)
    Terminal(100).line(("屋根の集熱器 is well above 120 °C now \x1b[2J", "bold"), lead=[("> ", "")])
    assert ("\x1b[1m" in screen.getvalue()) == coloured
    lines = re.sub(r"\x1b\[\dm", "", screen.getvalue()).splitlines()
    assert lines == ["> 屋根の集熱器 is well above", "  120 °C now \ufffd[2J"]
    assert cells(lines[0]) == 28


def test_progress_shows_only_on_a_terminal_and_only_when_it_takes_long(monkeypatch):
    def shown(stream, delay, wanted=""):
        monkeypatch.setattr(sys, "stderr", stream)
        monkeypatch.setattr(progress, "SECONDS_BEFORE_SHOWING", delay)
        with progress.progress_on_terminal("de") as phases:
            phases.files(1, 9)
            phases.writing(Path("[bold]r.html"))
            phases.files(3, 9)
            for _ in range(2000):
                if wanted in stream.getvalue():
                    break
                time.sleep(0.01)
        return stream.getvalue()

    monkeypatch.setenv("TERM", "xterm")
    assert "Öffne Logs 3/9" in shown(Screen(), 0, "Öffne Logs 3/9")
    assert shown(Screen(), 60) == shown(io.StringIO(), 0) == ""


@pytest.mark.parametrize(
    ("command", "labels"),
    [
        ("inspect log.csv", ["Reading logs"]),
        ("init log.csv --rules own.rules", ["Reading and recognising"]),
        (
            "sweep log.csv --rules own.rules --vary limit=40°C..60°C --step 20K",
            ["Reading and judging", "Trying values 0/2", "Trying values 1/2"],
        ),
    ],
)
def test_progress_says_what_the_command_does(tmp_path, monkeypatch, command, labels):
    write(
        tmp_path / "own.rules",
        "ruleset own\nsignal temp : °C\nparam limit = 60 °C\nfeature hot = temp > limit\n"
        "symptom boils = hot\nfault too_hot { severity warning  when boils }\n",
    )
    table(temp=[50.0, 55.0]).write_csv(tmp_path / "log.csv")
    shown = []
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(progress.Phases, "_show", lambda _, text, *count: shown.append(text))
    assert diag(*command.split()).status == 0
    assert list(dict.fromkeys(shown)) == labels
