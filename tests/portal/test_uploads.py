import io
import tarfile

import pytest
from django.test import Client
from hypothesis import given
from hypothesis import strategies as st

from diag.portal.care.uploads import safe_path
from diag.portal.folder import INCOMING, STORES, UPLOADS
from diag.portal.models import Job, Plant
from tests.portal.support import (
    bearer,
    day,
    log,
    result_of,
    send,
    settled,
    text_of,
    upload,
    zipped,
)


def post(plant, body, query="?name=day.csv", kind="text/csv"):
    path = f"/api/plants/{plant.pk}/logs{query}"
    return Client().post(path, body, content_type=kind, headers=bearer(plant))


def rows(plant):
    return result_of(settled(plant))["data"]["rows"]


def test_a_logger_sends_a_body_or_a_form_and_nothing_is_computed_meanwhile(plant):
    assert post(plant, log("s", 6), "", "application/x-www-form-urlencoded").status_code == 202
    form = {"any": upload("next.zip", zipped({"next.csv": log("s", 7)}))}
    answer = Client().post(f"/api/plants/{plant.pk}/logs", form, headers=bearer(plant))
    assert (answer.status_code, answer.json()["state"]) == (202, "waiting")
    waiting = result_of(plant)
    assert (waiting["data"]["rows"], waiting["portal"]["pending"]) == (6 * 288, True)
    assert Job.objects.filter(state="waiting").count() == 1
    done = result_of(settled(plant))
    assert (done["format"], done["data"]["rows"], done["portal"]["pending"]) == (1, 8 * 288, False)
    assert [each["added"]["rows"] for each in done["portal"]["uploads"]] == [288, 288, 6 * 288]


def test_a_token_is_shown_once_kept_as_a_hash_and_can_be_withdrawn(plant, partner):
    path = f"/plants/{plant.pk}/access/"
    page = text_of(partner.post(path, {"action": "token", "name": "Cellar"}))
    secret = page.partition("Bearer ")[2].partition('"')[0]
    assert secret not in str(list(plant.tokens.values())) + text_of(partner.get(path))
    asked = {"path": f"/api/plants/{plant.pk}/result", "HTTP_AUTHORIZATION": f"bearer {secret}"}
    assert Client().get(**asked).status_code == 200
    partner.post(path, {"token": plant.tokens.get().pk})
    refused = Client().get(**asked)
    assert (refused.status_code, refused["WWW-Authenticate"]) == (401, "Bearer")


def test_the_same_file_again_is_taken_once(plant):
    assert [post(plant, log("s", 6)).status_code for _ in range(2)] == [202, 200]
    assert plant.uploads.count() == 2


def test_an_upload_never_overwrites_and_says_what_it_dropped(plant, partner):
    post(plant, log("ss", 5).replace(b"2024-06-07 00:10:00", b"torn"))
    found = result_of(settled(plant))
    assert str(day(5)) in found["faults"]["loop.dry"]["days"]
    latest = plant.uploads.latest("id")
    assert (latest.added["rows"], latest.added["conflicts"], latest.added["dropped"]) == (
        287,
        100,
        1,
    )
    assert "day.csv:292" in text_of(partner.get(f"/plants/{plant.pk}/imports/{latest.pk}/"))


def test_a_file_that_is_no_log_is_refused_and_holds_up_no_other(plant, partner, folder):
    post(plant, log("s", 6))
    post(plant, b"\x89PNG\r\n\x1a\n" + bytes(200), "?name=photo.png")
    assert rows(plant) == 7 * 288
    page = text_of(partner.get(f"/plants/{plant.pk}/"))
    assert "photo.png, could not be read" in page
    assert str(folder.root) not in page + str(result_of(plant))


def test_an_upload_can_be_withdrawn_and_used_again(plant, partner):
    path = f"/plants/{plant.pk}/imports/{send(plant, 's', 6).uploads.latest('id').pk}/"
    partner.post(path, {"action": "withdraw"})
    assert rows(plant) == 6 * 288
    partner.post(path, {"action": "restore"})
    assert rows(plant) == 7 * 288


def test_without_any_upload_no_finding_stays(plant, partner):
    partner.post(f"/plants/{plant.pk}/imports/{plant.uploads.get().pk}/", {"action": "withdraw"})
    assert (settled(plant).state, plant.result) == ("new", "")
    assert "no findings yet" in text_of(partner.get(f"/plants/{plant.pk}/"))


@pytest.mark.parametrize(
    ("body", "status", "code"),
    [
        (lambda: b"x" * 4_000_000, 413, "upload_too_large"),
        (lambda: b"x" * 1_000_001, 413, "upload_too_large"),
        (lambda: zipped({"a.csv": bytes(8_000_001)}), 413, "upload_unpacks_too_far"),
        (lambda: b"x" * 999_999, 413, "plant_is_full"),
        (lambda: b"", 400, "upload_empty"),
    ],
)
def test_what_passes_a_limit_is_refused_at_once_and_leaves_nothing(
    plant, folder, settings, body, status, code
):
    settings.PORTAL_UPLOAD_BYTES = settings.PORTAL_PLANT_BYTES = 1_000_000
    answer = post(plant, body())
    assert (answer.status_code, answer.json()["code"]) == (status, code)
    assert not list(folder.path(INCOMING).iterdir())
    assert len(list(folder.path(UPLOADS).iterdir())) == plant.uploads.count() == 1


def test_a_refused_upload_makes_no_plant(partner):
    assert partner.post("/plants/new/", {"files": upload("a.csv", b"")}).status_code == 400
    assert not Plant.objects.exists()


def test_neither_paths_nor_archives_write_outside_their_place(plant, partner, folder, tmp_path):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w") as archive:
        link = tarfile.TarInfo("link.csv")
        link.type, link.linkname = tarfile.SYMTYPE, str(folder.root / "secret")
        archive.addfile(link)
    outside = str(tmp_path / "escaped.csv")
    files = {
        "../../../escaped.csv": log("s", 6),
        outside: log("s", 7),
        "a.zip": zipped({"../../../escaped.csv": log("s", 8), outside: log("s", 9)}),
        "b.tar": packed.getvalue(),
    }
    sent = {"files": [upload("x", each) for each in files.values()], "paths": list(files)}
    partner.post(f"/plants/{plant.pk}/imports/", sent)
    assert rows(plant) >= 9 * 288
    own = folder.path(UPLOADS, plant.uploads.latest("id").entry)
    assert all(each.is_relative_to(own) for each in tmp_path.rglob("escaped.csv"))
    assert not any(each.is_symlink() for each in tmp_path.rglob("*"))


def test_files_of_one_name_are_all_kept(plant, partner):
    files = [upload(name, log("s", n)) for n, name in enumerate(("a.csv", "a.csv", "A.csv"), 6)]
    partner.post(f"/plants/{plant.pk}/imports/", {"files": files})
    assert rows(plant) == 9 * 288


@given(
    st.lists(st.sampled_from([*"./\\: a\0\n\u202eä😀", "CON", "😀" * 60]), max_size=30).map("".join)
)
def test_any_name_becomes_a_plain_relative_path(name):
    for part in safe_path(name).split("/"):
        assert part not in ("", ".", "..", "CON")
        assert part.isprintable()
        assert not set(part) & set("\\:")
        assert len(part.encode()) < 255


def test_a_run_leaves_one_store_behind(plant, folder, django_capture_on_commit_callbacks):
    with django_capture_on_commit_callbacks(execute=True):
        send(plant, "s", 6)
    assert [each.name for each in folder.path(STORES).iterdir()] == [plant.store]


def test_a_plant_is_deleted_with_its_files_but_only_by_its_name(plant, partner, folder):
    path = f"/plants/{plant.pk}/delete/"
    assert "not its name" in text_of(partner.post(path, {"name": "Roo"}))
    partner.post(path, {"name": "Roof"})
    assert not Plant.objects.exists()
    assert not [*folder.path(UPLOADS).iterdir(), *folder.path(STORES).iterdir()]
