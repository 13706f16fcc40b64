"""What the page holds, read without a browser."""

import base64
import html
import json
import re
import zlib
from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from diag.i18n.translator import Translator
from diag.output.html.charts.downsample import Thinning
from diag.output.html.page import render_page
from tests.support import diag, table, write


def read(file):
    return file.read_text(encoding="utf-8")


def charts_in(page):
    pattern = r"<figcaption>([^<]*)</figcaption>\s*<div[^>]*></div>\s*<script[^>]*>(.*?)</script>"
    return {html.unescape(title): json.loads(data) for title, data in re.findall(pattern, page)}


def days_in(page):
    packed = json.loads(re.search(r'id="day-views">(.*?)</script>', page)[1])
    return {day: json.loads(zlib.decompress(base64.b64decode(x))) for day, x in packed.items()}


def values(packed):
    steps = np.array(packed["steps"], float)
    return np.where(np.isnan(steps), np.nan, np.nancumsum(steps)) / 10 ** packed["decimals"]


def curves(chart):
    found = [curve for panel in chart["panels"] for curve in panel["curves"]]
    return {curve["label"]: values(curve["values"]) for curve in found}


def words(page):
    body = re.sub(r"<(script|style).*?</\1>", "", page, flags=re.DOTALL)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", body)).split())


def test_each_class_of_day_has_a_sign_of_its_own(site):
    days = re.findall(
        r'class="day (\w+)"[^>]* data-day="2024-06-0\d".*?<i>(.)', read(site.report("r.html"))
    )
    assert [name for name, _ in days] == [
        "correct",
        "critical",
        "no_data",
        "incomplete",
        "implausible",
    ]
    assert len({sign for _, sign in days}) == 5


def test_an_episode_shows_just_what_its_rule_looked_at(site):
    chart = charts_in(read(site.report("r.html")))["2024-06-02 10:15–12:00 (1.8 h)"]
    drawn = curves(chart)
    assert list(drawn) == ["Flow", "Limit: 0.1 l/min"]
    assert (set(drawn["Flow"]), set(drawn["Limit: 0.1 l/min"])) == ({0}, {0.1})
    ten = 1717315200  # 10:00 in Berlin
    assert chart["marks"] == [[ten + 900, ten + 7200]]
    lanes = {lane["label"]: lane["on"] for lane in chart["lanes"]}
    assert lanes == {"Pump": [[ten, ten + 7200]], "Running": [[ten + 300, ten + 7200]]}


@pytest.mark.parametrize(
    ("test", "language", "labels"),
    [
        ("a - b > 5 K", "en", ["Top − Bottom", "Limit: 5 K"]),
        ("a > b + 5 K", "en", ["Limit: Bottom + 5 K"]),
        ("gap(a, b) > 4 K .. 6 K", "de", ["|Oben − Unten|", "Grenze: 5 K"]),
        ("mean(a - b) per day > 5 K", "de", ["Oben − Unten (Mittel je Tag)", "Grenze: 5 K"]),
        ("max(a over 1 h) > 5 °C", "en", ["Top (highest over 1 h)", "Limit: 5 °C"]),
        ("(a - b) ^ 2 > (5 K) ^ 2", "en", ["Test value: Layered", "Limit: 25 K²"]),
    ],
)
def test_legends_are_in_words(test, language, labels, tmp_path):
    rules = f"""ruleset tank
        signal a : °C  en "Top" de "Oben"
        signal b : °C  en "Bottom" de "Unten"
        function gap(x, y) = abs(x - y)
        feature layered = {test}  en "Layered"
        symptom seen = layered
        fault found {{ title "Found"  severity warning  when seen }}"""
    table(step=timedelta(hours=1), a=[60.0] * 48, b=[20.0] * 48).write_parquet(
        tmp_path / "l.parquet"
    )
    options = ["--rules", write(tmp_path / "tank.rules", rules), "--lang", language]
    diag("run", tmp_path / "l.parquet", *options, "--report", tmp_path / "r.html")
    (chart,) = charts_in(read(tmp_path / "r.html")).values()
    signals = ("Top", "Bottom", "Oben", "Unten")
    assert [label for label in curves(chart) if label not in signals] == labels


@pytest.mark.parametrize(("language", "label"), [("en", "Implausible"), ("de", "Unplausibel")])
def test_a_rule_about_a_sensor_shows_its_state(language, label, tmp_path):
    rules = """ruleset tank
        signal a : °C  plausible 0 °C .. 100 °C
        feature wild = implausible(a)
        symptom seen = wild
        fault found { title "Found"  severity warning  when seen }"""
    table(a=[50.0] * 40 + [250.0] * 20).write_parquet(tmp_path / "l.parquet")
    options = ["--rules", write(tmp_path / "tank.rules", rules), "--lang", language]
    diag("run", tmp_path / "l.parquet", *options, "--report", tmp_path / "r.html")
    (chart,) = charts_in(read(tmp_path / "r.html")).values()
    assert label in json.dumps(chart)


def test_declared_charts_show_the_figures(site):
    charts = charts_in(read(site.report("r.html")))
    bars = charts["Pump hours, per day"]
    assert bars["names"] == ["06-01", "06-02", "06-03*", "06-04*", "06-05"]
    np.testing.assert_equal(curves(bars)["Pump hours"], [2, 2, np.nan, 2, 2])
    scatter = charts["Peak against volume"]
    assert scatter["names"] == ["2024-06-02", "2024-06-01", "2024-06-05"]
    np.testing.assert_equal(values(scatter["x"]), [0, 480, 480])
    np.testing.assert_equal(curves(scatter)["on days with a fault"], [120, np.nan, np.nan])
    runs = dict(zip(charts["Runs"]["names"], curves(charts["Runs"])["Number of runs"], strict=True))
    assert {name: count for name, count in runs.items() if count} == {"120–240": 4}


def test_violations_and_limits_of_the_judgement_are_stated(site):
    page = read(site.report("r.html"))
    for part in (
        "3 possible faults: 1 found, 1 explained by these, 1 not judged.",
        "since 2 June, on 1 of 3 days",
        "Also explains Too hot",
        "Setpoint: 60 °C (factory 50 °C)",
        "Mo–Fr 05:00–06:00",
        "Lacking: Irradiance The pump runs at night",
    ):
        assert part in words(page)
    assert re.findall(r'class="offending"[^>]* title="(.*?)"', page) == ["05:00–06:00"] * 5


def test_the_same_input_gives_the_same_page_without_a_path(site):
    page = read(site.report("a.html"))
    assert page == read(site.report("b.html"))
    assert str(site.folder) not in page


def test_a_day_of_seconds_keeps_its_one_spike(site):
    temp = np.full(86_400, 50.0)
    temp[[12_345, 54_321]] = 88.8, -3.0
    zeros = np.zeros(86_400)
    table(step=timedelta(seconds=1), temp=temp, pump=zeros, flow=zeros).write_parquet(site.log)
    drawn = curves(days_in(read(site.report("r.html")))["2024-06-01"]["chart"])["Temperature"]
    assert (len(drawn) <= 1500, drawn.min(), drawn.max()) == (True, -3.0, 88.8)


def test_the_day_on_which_the_clocks_change_has_its_own_length(site):
    hours = table(
        "2024-10-26", timedelta(hours=1), temp=[50.0] * 72, pump=[0] * 72, flow=[0.0] * 72
    )
    hours.with_columns(hours["time"].dt.replace_time_zone("UTC")).write_parquet(site.log)
    start, end = days_in(read(site.report("r.html")))["2024-10-27"]["chart"]["range"]
    assert end - start == 25 * 3600


@pytest.mark.parametrize("name", ["r.html", "r.xlsx", "r.csv"])
@pytest.mark.parametrize("columns", [{"temp": [120.0]}, {"temp": [None, None]}, {"other": [1, 2]}])
def test_a_log_with_next_to_nothing_still_gives_a_report(site, name, columns):
    rows = len(next(iter(columns.values())))
    table(**columns, spare=[1.0] * rows).write_csv(log := site.folder / "log.csv")
    site.log = log
    assert site.report(name).stat().st_size > 100


@settings(max_examples=60)
@given(
    st.lists(st.tuples(st.integers(-9, 9), st.booleans()), min_size=1, max_size=200),
    st.integers(4, 60),
)
def test_thinning_keeps_the_extremes_and_the_order_of_time(samples, most):
    readings = np.array([reading for reading, _ in samples], float)
    start = np.cumsum([1000 if gap and n % 7 == 0 else 10 for n, (_, gap) in enumerate(samples)])
    thin = Thinning(start, start + 10, most)
    kept = thin(readings)
    assert (np.nanmin(kept), np.nanmax(kept)) == (readings.min(), readings.max())
    assert len(kept) == len(thin.instants) <= 2 * most + 2
    assert (np.diff(thin.instants) >= 0).all()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "", "does not give its format"),
        ("format = 1", "format = 2", "reads only format 1"),
        ('x = "loop.volume"', 'x = "loop.volum"', "Did you mean `loop.volume`?"),
        ('x = "loop.volume"', 'x = "volume"', "Write it in full: `loop.volume`"),
        ('x = "loop.volume"', 'x = "loop.temp"', "`loop.temp` is a signal, but `x` takes metrics"),
        ('x = "loop.volume"', "", "needs `x`"),
        ('"scatter"', '"scater"', "Did you mean `scatter`?"),
        ('["loop.peak"]', '["loop.peak", "loop.volume"]', "One axis cannot show both"),
        ('of = "loop.pump"', 'of = "loop.temp"', "is not on/off"),
        ('"Runs"', '""', "This title is empty"),
        ("headline", "headlines", "Did you mean `headline`?"),
    ],
)
def test_a_slip_in_the_charts_file_is_pointed_at(site, old, new, message):
    write(site.charts, read(site.charts).replace(old, new))
    ran = site.run("--report", site.folder / "r.html")
    assert (ran.status, "charts.toml" in ran.err) == (2, True)
    assert message in ran.err
    assert not (site.folder / "r.html").exists()


def test_another_package_can_use_the_shell(tmp_path, monkeypatch):
    write(tmp_path / "other_pages" / "__init__.py", "")
    template = '{% extends "shell.html" %}{% block content %}<h1>{{ name }}</h1>{% endblock %}'
    write(tmp_path / "other_pages" / "templates" / "index.html", template)
    monkeypatch.syspath_prepend(tmp_path)
    page = render_page("index.html", package="other_pages", say=Translator("de"), name="<b>")
    assert "<h1>&lt;b&gt;</h1>" in page
    assert "Erstellt mit diag" in page


def test_notes_name_other_files_without_their_folders(site):
    (logs := site.folder / "my logs").mkdir()
    for name, temp in (("a.csv", 50.0), ("b.csv", 51.0)):
        table(temp=[temp] * 9, flow=[0.0] * 9, pump=[0] * 9).write_csv(logs / name)
    options = ["--rules", site.rules, "--report", site.folder / "r.html"]
    assert "gave way to " + str(logs) in diag("run", *logs.iterdir(), *options).err
    assert re.search(r"gave way to [ab]\.csv", read(site.folder / "r.html"))
