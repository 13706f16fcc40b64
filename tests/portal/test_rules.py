"""The editor, and a firm's other files."""

from html import unescape

import pytest

from diag.portal.care.firm_files import content_of, current_files
from tests.portal.support import (
    firm_with_rules,
    judged_plant,
    result_of,
    run_jobs,
    settled,
    text_of,
    upload,
)
from tests.support import LOOP_RULES

WARM = """\
ruleset mine
use "loop.rules"
feature warm = loop.temp > 45 °C
symptom is_warm = warm
fault lukewarm { title "Lukewarm"  severity warning  when is_warm }
test "found" { given every 1 min { loop.temp = 50 °C for 5 min }  expect lukewarm from 0 min }
"""


def submit(partner, action, text=WARM, **more):
    fields = {"file": "mine", "text": text, "action": action, "applies_to": "*"} | more
    answer = partner.post("/rules/editor/", fields)
    if answer.status_code == 302:
        run_jobs()
        answer = partner.get(answer["Location"])
    return unescape(text_of(answer))


def names(firm):
    return [each.name for each in current_files(firm)]


def test_a_draft_is_tried_on_a_plant_without_changing_anything(plant, partner, firm):
    before, page = plant.result, submit(partner, "try", plant=plant.pk)
    assert "1 passed, 0 failed" in page
    assert "Lukewarm" in page.partition("It would raise")[2].partition("stay as they are: 1")[0]
    assert (settled(plant).result, names(firm)) == (before, ["loop.rules"])


def test_a_draft_of_a_saved_file_leaves_that_as_it_is(plant, partner, firm):
    quiet = LOOP_RULES.replace("for 10 min", "for 20 h")
    page = submit(partner, "try", quiet, file="loop.rules", plant=plant.pk)
    assert (
        "The pump runs dry" in page.partition("It would no longer raise")[2].partition("</ul>")[0]
    )
    assert content_of(firm.files.get()).decode() == LOOP_RULES


def test_saved_rules_run_on_the_firms_plants_alone_until_they_are_retired(plant, partner, firm):
    theirs = judged_plant(firm_with_rules("South"), "Other")
    assert "Saved." in submit(partner, "save")
    assert result_of(settled(plant))["faults"]["mine.lukewarm"]["status"] == "detected"
    assert "mine.lukewarm" not in result_of(theirs)["faults"]
    for file in current_files(firm):
        partner.post(f"/rules/files/{file.pk}/")
    assert "The plant file of Roof names this" in text_of(partner.get("/rules/"))
    assert names(firm) == ["loop.rules"]
    assert "mine.lukewarm" not in result_of(settled(plant))["faults"]


def test_a_mistake_is_shown_at_its_place_and_not_saved(partner, firm):
    page = submit(partner, "save", WARM.replace("= warm", "= wram"))
    assert '[4,19,4,"error"' in page
    assert "Did you mean `warm`?" in page
    assert "symptom is_warm = wram" in page.partition("<textarea")[2]
    assert names(firm) == ["loop.rules"]


def test_a_failing_test_is_shown(partner):
    assert "0 passed, 1 failed" in submit(partner, "test", WARM.replace("50 °C", "40 °C"))


def test_a_change_that_breaks_another_file_is_not_saved(partner, firm):
    submit(partner, "save")
    saved = current_files(firm).get(name="loop.rules")
    renamed = LOOP_RULES.replace("temp", "heat")
    assert "mine.rules:3" in submit(partner, "save", renamed, file=saved.name, based_on=saved.pk)
    assert current_files(firm).get(name="loop.rules") == saved


def test_a_version_saved_meanwhile_is_not_replaced_unasked(partner, firm):
    submit(partner, "save")
    assert "saved meanwhile" in submit(partner, "save", WARM.replace("45", "46"))
    assert firm.files.filter(name="mine.rules").count() == 1


@pytest.mark.parametrize(
    "target", ["../../secret", "/etc", "..", "upload-1", "store", "notes.txt", "plant.toml"]
)
def test_use_reaches_only_rules_of_the_firm(partner, target):
    assert "neither one of the firm" in submit(partner, "save", f'ruleset mine\nuse "{target}"\n')


@pytest.mark.parametrize("name", ["../x", "a/b", ".hidden", "plant.toml", "store", "CON", "LOOP"])
def test_a_file_cannot_have_just_any_name(partner, firm, name):
    assert 'aria-invalid="true"' in submit(partner, "save", file=name)
    assert names(firm) == ["loop.rules"]


def test_an_uploaded_profile_is_checked_like_a_draft_and_other_files_are_kept(partner, firm):
    partner.post("/rules/", {"file": upload("own.toml", b'based_on = "../../x.toml"')})
    partner.post("/rules/", {"file": upload("run.sh", b"x")})
    partner.post("/rules/", {"file": upload("weather.csv", b"time,t\n")})
    run_jobs()
    assert names(firm) == ["loop.rules", "weather.csv"]
