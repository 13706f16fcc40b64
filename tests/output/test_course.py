"""The verdict, the course of each fault and its cost, in every output."""

import re
from datetime import date, datetime

import openpyxl
import pytest

from diag.output.terminal.summary import print_summary
from tests.output.season import season

SINCE = "since 20 September, on 9 of 11 sunny days"
STAKE = "216 kWh (21.60 €) so far; about 2,000 kWh (200 €) a year if it goes on"


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    return season(tmp_path_factory.mktemp("season"))


def summary(result, capsys, language="en", everything=False):
    print_summary(result._diagnosis, language, everything=everything)
    return capsys.readouterr().out


def page_of(result, folder):
    return result.write_report(folder / "r.html")[0].read_text(encoding="utf-8")


def test_the_summary_leads_with_what_to_do(result, capsys):
    lines = summary(result, capsys).splitlines()
    assert lines[2] == "Action needed: 1 critical fault"
    assert lines[6:11] == [
        " CRITICAL  The loop stands  loop.stands",
        f"  Ongoing   {SINCE}",
        "  Action    Free the pump",
        f"  At stake  {STAKE}",
        "  Reckoned  1 kW for each hour",
    ]
    assert lines[-7:-2] == [
        "No longer found",
        "  Too hot: on 3 days from 2 June to 4 June",
        "",
        "Notes",
        "  Low pressure: on 6 June",
    ]
    assert "seit 20. September, an 9 von 11 sonnigen Tagen" in summary(result, capsys, "de")


def test_all_tells_what_is_over_in_full_and_days_as_days(result, capsys, tmp_path):
    whole = summary(result, capsys, everything=True)
    assert "since then on none of 56 days that could be judged" in whole
    assert re.search("Risk +The fluid ages", whole)
    assert "216 h" not in whole + page_of(result, tmp_path)


def test_a_fault_that_is_over_raises_no_alarm(tmp_path, capsys):
    june = season(tmp_path, end="2024-06-30")
    assert june.verdict == "sound"
    assert summary(june, capsys).splitlines()[2] == "No fault at present; 1 note"
    assert 'class="verdict info"' in page_of(june, tmp_path)


def test_without_the_essentials_the_headline_says_what_is_lacking(tmp_path, capsys):
    blind = season(tmp_path, end="2024-06-01", without=["flow"])
    headline = "The plant could not be judged. Lacking: Flow."
    assert blind.verdict == "not_judged"
    assert summary(blind, capsys).splitlines()[2:4] == [
        headline,
        "Essential, but not judged: The loop stands.",
    ]
    assert f"<h2>{headline}</h2>" in page_of(blind, tmp_path)


def test_the_page(result, tmp_path):
    page = page_of(result, tmp_path)
    to_do = page[page.index('<ul class="to-do">') :].partition("</ul>")[0]
    assert all(part in to_do for part in (SINCE, STAKE, "Free the pump"))
    assert "Too hot" not in to_do
    signs = dict(re.findall(r'class="day (\w+)"[^>]* data-day.*?<i>(.)', page))
    assert signs == {"correct": "✓", "warning": "!", "critical": "✕"}
    assert "<h3>July 2024 to August 2024</h3>" in page
    assert "2024-07-15" not in page


def test_the_workbook(result, tmp_path):
    book = openpyxl.load_workbook(result.write_report(tmp_path / "r.xlsx")[0])
    rows = {row[0]: row[3:] for row in book["Summary"].values}
    assert rows["The loop stands"] == (f"ongoing: {SINCE}", "Free the pump", STAKE)
    order = ["The loop stands", "No longer found", "Too hot", "Notes", "Low pressure"]
    assert [title for title in rows if title in order] == order
    header, first, *_ = book["Findings"].values
    assert header[13:15] == ("Rule", "Course")
    assert first[14:20] == ("ongoing", SINCE, 21.6, 2000, 200, "1 kW for each hour")


def test_the_table_of_faults_has_course_and_cost_at_its_end(result):
    first = result.faults.row(0, named=True)
    assert dict(list(first.items())[14:]) == {
        "course": "ongoing",
        "first_seen": datetime(2024, 9, 20),
        "last_seen": datetime(2024, 10, 1),
        "since": date(2024, 9, 20),
        "days_held": 9,
        "days_with_chance": 11,
        "loss": 216,
        "loss_unit": "kWh",
        "cost": 21.6,
        "yearly_loss": 2000,
        "yearly_cost": 200,
        "reckoned": "1 kW for each hour",
        "risk": None,
        "traits": [],
    }
