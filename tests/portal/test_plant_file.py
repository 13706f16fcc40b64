"""The forms that change a plant file, and what it may name."""

import ast
import inspect
import io
import subprocess
import sys
import tomllib
import zipfile
from datetime import date

import pytest

from diag.portal import confine
from diag.portal.care.firm_files import save_file
from diag.portal.care.plant_files import plant_text
from diag.portal.folder import FILES, WORK
from diag.portal.models import Default
from diag.portal.plant_text import PlantText, state, stated
from diag.runtime.plant import plant_file
from tests.portal.support import (
    PLANT_FILE,
    day,
    firm_with_rules,
    judged_plant,
    log,
    result_of,
    run_jobs,
    settled,
    text_of,
    upload,
)
from tests.support import diag


def days_of(plant, fault="loop.dry"):
    return [date.fromisoformat(x) for x in result_of(settled(plant))["faults"][fault]["days"]]


def set_params(partner, plant, query="", **values):
    fields = {f"loop.{name}": value for name, value in values.items()}
    return partner.post(f"/plants/{plant.pk}/params/{query}", fields)


def test_a_changed_param_recomputes_and_keeps_the_files_comments(firm, partner):
    plant = judged_plant(firm, "Roof", "shhh")
    assert days_of(plant, "loop.too_hot") == [day(1), day(2), day(3)]
    set_params(partner, plant, f"?from={day(3)}", max_temp="110,5")
    assert days_of(plant, "loop.too_hot") == [day(1), day(2)]
    set_params(partner, plant, max_temp="120")
    assert days_of(plant, "loop.too_hot") == []
    assert plant_text(plant).text.startswith("# Written by its installer")
    page = text_of(partner.get(f"/plants/{plant.pk}/params/?from={day(3)}"))
    assert 'value="110.5"' in page
    assert "If empty: 120 °C" in page
    set_params(partner, plant, f"?from={day(3)}", max_temp="")
    assert plant_text(plant).content == {
        "rulesets": ["loop.rules"],
        "params": {"loop": {"max_temp": "120 °C"}},
    }


@pytest.mark.parametrize(
    ("language", "typed", "said"),
    [
        ("en", "151", "at most 150 °C"),
        ("en", "hot", "Enter a number"),
        ("en", "1,200", "between the thousands"),
        ("de", "1.200", "Tausendertrennzeichen"),
    ],
)
def test_a_doubtful_value_is_refused_in_the_form(plant, partner, language, typed, said):
    partner.cookies["django_language"] = language
    assert said in text_of(set_params(partner, plant, max_temp=typed))
    assert plant.revisions.count() == 1


def test_a_form_that_was_open_meanwhile_does_not_undo_a_colleagues_change(plant, partner):
    shown = {"based_on": plant.revisions.get().pk, "loop.max_temp": "", "loop.area": "6"}
    set_params(partner, plant, max_temp="120")
    partner.post(f"/plants/{plant.pk}/params/", shown)
    assert plant_text(plant).content["params"] == {"loop": {"max_temp": "120 °C", "area": "6 m²"}}


def test_a_version_that_fails_is_refused_and_the_watch_goes_on(plant, partner):
    set_params(partner, plant, max_temp="5 kW")
    partner.post(f"/plants/{plant.pk}/imports/", {"files": upload("next.csv", log("d", 6))})
    assert days_of(plant)[-1] == day(6)
    assert (plant.errors, plant_text(plant).text) == ([], PLANT_FILE)
    page = text_of(partner.get(f"/plants/{plant.pk}/"))
    assert "was refused" in page
    assert "5 kW" in page


def test_a_default_holds_where_the_plant_says_nothing(firm, partner):
    Default.objects.create(name="loop.max_temp", value="140 °C")
    Default.objects.create(name="solar.area", value="5 m²")
    plant = judged_plant(firm, "Roof", "hh")
    assert days_of(plant, "loop.too_hot") == []
    set_params(partner, plant, max_temp="90")
    assert days_of(plant, "loop.too_hot") == [day(0), day(1)]


def test_days_are_left_out_or_shifted_and_that_is_undone(plant, partner):
    path = f"/plants/{plant.pk}/corrections/"
    assert "must be the time" in text_of(partner.post(path, {"by": "an hour"}))
    partner.post(path, {"first": day(3), "last": day(4), "why": "Drained"})
    assert days_of(plant) == [day(5)]
    partner.post(path, {"undo": f"leave_out {day(3)} {day(4)} "})
    partner.post(path, {"by": "2 d"})
    assert days_of(plant) == [day(5), day(6), day(7)]
    partner.post(path, {"undo": "shift_clock   2 d"})
    assert days_of(plant) == [day(3), day(4), day(5)]


def test_another_time_zone_has_the_uploads_read_again(plant, partner):
    for zone, offset in (("Europe/Berlin", "+02:00"), ("+01:00", "+01:00")):
        partner.post(f"/plants/{plant.pk}/file/", {"text": f'{PLANT_FILE}timezone = "{zone}"'})
        assert result_of(settled(plant))["data"]["start"] == f"2024-06-01T00:00:00{offset}"


def test_a_plant_file_is_uploaded_however_it_was_saved_and_downloaded(plant, partner):
    text = f'{PLANT_FILE}[params]\nloop.max_temp = "95 °C"\n'
    saved = upload("plant.toml", text.replace("\n", "\r\n").encode("cp1252"))
    partner.post(f"/plants/{plant.pk}/file/", {"file": saved})
    latest = settled(plant).revisions.latest("id")
    assert latest.state == "accepted"
    assert text_of(partner.get(f"/plants/{plant.pk}/file/{latest.pk}/")) == text


@pytest.mark.parametrize(
    "text", ["params = 1", "changes = [1]", "rulesets = [1]", "[[changes]]\nparams = 2", "= x"]
)
def test_a_file_of_the_wrong_shape_is_refused_at_once(plant, partner, text):
    assert "plant.toml:" in text_of(partner.post(f"/plants/{plant.pk}/file/", {"text": text}))
    assert plant.revisions.count() == 1


@pytest.mark.parametrize(
    "line",
    [
        'rulesets = ["{}"]',
        'rulesets = "{}"',
        'baseline = "{}"',
        'controller = "{}.toml"',
        'message_codes = "{}"',
        'weather.file = ["a.csv", "{}"]',
    ],
)
def test_a_plant_file_names_nothing_outside_the_firm(plant, partner, folder, line):
    entry = folder.path(FILES, firm_with_rules("South").files.get().entry)
    for path in (entry, f"../../files/{entry.name}", r"..\\x", "C:x", "/", "./../x"):
        answer = partner.post(f"/plants/{plant.pk}/file/", {"text": line.format(path)})
        assert "neither one of the firm" in text_of(answer)
    assert plant.revisions.count() == 1


def test_another_firms_file_is_not_found_by_its_name(plant, partner):
    save_file(firm_with_rules("South"), "theirs.rules", [b"ruleset theirs"], "", None)
    partner.post(f"/plants/{plant.pk}/file/", {"text": 'rulesets = ["theirs.rules"]'})
    assert (
        settled(plant).revisions.latest("id").errors[0]["code"] == "unknown_ruleset_in_plant_file"
    )


def test_every_key_that_takes_the_plant_files_folder_is_confined():
    calls = ast.walk(ast.parse(inspect.getsource(plant_file.load_plant)))
    fields = {x.arg for x in calls if isinstance(x, ast.keyword) and "folder" in ast.unparse(x)}
    assert fields == {*confine.PATH_KEYS, "weather"} - {"based_on"}


def test_a_jobs_process_cannot_open_the_rest_of_the_data_folder(folder):
    (own := folder.path(WORK, "own")).mkdir()
    script = (
        "from pathlib import Path; from diag.portal.work.guard import confine_to\n"
        "confine_to(Path()); Path('mine').write_text('x'); print('own'); open('../../secret')"
    )
    ran = subprocess.run([sys.executable, "-c", script], cwd=own, capture_output=True, text=True)
    assert (ran.stdout, ran.stderr.splitlines()[-1][:15]) == ("own\n", "PermissionError")


def test_an_export_gives_diag_run_the_same_findings(firm, partner, tmp_path, monkeypatch):
    Default.objects.create(name="loop.max_temp", value="140 °C")
    save_file(firm, "unused.rules", [b"ruleset unused"], "", None)
    plant = judged_plant(firm, "Roof", "shdd")
    wish = {"format": "zip", "year": "", "language": "en"}
    job = partner.post(f"/plants/{plant.pk}/reports/", wish)["Location"]
    run_jobs()
    with zipfile.ZipFile(io.BytesIO(partner.get(f"{job}file/").getvalue())) as archive:
        assert "unused.rules" not in archive.namelist()
        archive.extractall(tmp_path / "export")
    monkeypatch.chdir(tmp_path / "export")
    ran = diag("run", "store", "--plant", "plant.toml", "--format", "json")
    assert ran.json == {key: x for key, x in result_of(plant).items() if key != "portal"}


@pytest.mark.parametrize(
    "text",
    [
        '[params]\nsolar.area = "1 m²" # measured\nenergy.x = 1\nsolar.tilt = "3 °"\n',
        '[params]\n"solar.area" = "1 m²"\n',
        '[params]\narea = "1 m²"\n',
        '[params.solar]\narea = "1 m²"\n[log]\n[params.energy]\nx = 1\n',
        'params.solar.area = "1 m²"\nname = "x"\nparams.energy.x = 1\n',
        'params = { solar = { area = "1 m²" } }\n',
    ],
)
def test_a_value_is_changed_where_it_stands_however_the_file_nests_it(text):
    edited = PlantText(text)
    with edited.changing() as content:
        state(content["params"], "solar.area", "2 m²")
    assert edited.content == tomllib.loads(text.replace("1 m²", "2 m²"))
    with edited.changing() as content:
        state(content["params"], "solar.area", None)
        state(content["params"], "solar.eta0", "70 %")
    params = edited.content["params"]
    assert (stated(params, "solar.area"), stated(params, "solar.eta0")) == (None, "70 %")
