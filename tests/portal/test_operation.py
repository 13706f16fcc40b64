"""The data folder, the settings, the migrations and the outbox."""

import json
import zipfile
from datetime import timedelta

import pytest
from django.core.mail.backends.locmem import EmailBackend
from django.core.management import call_command
from django.db.models import F

from diag import InputError
from diag.portal import environment
from diag.portal.care.mail import queue_mail, send_due_mail
from diag.portal.folder import DataFolder
from diag.portal.models import Mail
from diag.portal.operate.start import require_known
from tests.support import diag, write


def test_the_migrations_are_those_of_the_models(db):
    call_command("makemigrations", "--check", "--dry-run", verbosity=0)


@pytest.mark.parametrize(
    ("file", "text", "said"),
    [
        ("notes.txt", "mine", "already holds other things"),
        ("diag-portal.json", '{"format": 2}', "of format 2"),
        ("diag-portal.json", "{", "damaged"),
    ],
)
def test_a_folder_that_is_not_this_releases_is_left_alone(tmp_path, file, text, said):
    write(tmp_path / file, text)
    with pytest.raises(InputError, match=said):
        DataFolder(tmp_path).open()
    assert [each.name for each in tmp_path.iterdir()] == [file]


def test_a_database_of_a_newer_release_is_refused():
    require_known({"0001_initial"}, "here")
    with pytest.raises(InputError, match="newer release"):
        require_known({"0001_initial", "9999_later"}, "here")


@pytest.mark.parametrize("member", ["../outside", "uploads/ab/../../../outside", "secret", None])
def test_a_backup_that_is_not_sound_restores_nothing(tmp_path, member):
    backup = write(tmp_path / "backup.zip", "no zip")
    if member:
        with zipfile.ZipFile(backup, "w") as archive:
            archive.writestr("diag-portal.json", json.dumps({"format": 1}))
            archive.writestr("database.json", "{}")
            archive.writestr(member, "x")
    ran = diag("serve", "--data", tmp_path / "data", "--restore", backup)
    assert (ran.status, "damaged" in ran.err) == (2, True)
    assert list(tmp_path.iterdir()) == [backup]


def test_a_slip_in_the_folders_name_backs_up_no_empty_portal(tmp_path):
    ran = diag("serve", "--data", tmp_path / "dat", "--backup", tmp_path / "backup.zip")
    assert (ran.status, list(tmp_path.iterdir())) == (2, [])


def test_a_wrong_setting_is_named_but_its_value_is_not_shown(monkeypatch, tmp_path):
    monkeypatch.setenv("EMAIL_URL", "smtp+tls://me:p%40ss@mail.example.org")
    assert environment.mail(tmp_path)["EMAIL_HOST_PASSWORD"] == "p@ss"
    monkeypatch.setenv("EMAIL_URL", "imap://me:hidden@mail.example.org")
    with pytest.raises(InputError, match=r"^EMAIL_URL: error") as raised:
        environment.mail(tmp_path)
    assert "hidden" not in str(raised.value)


def test_a_mail_that_the_server_does_not_take_is_sent_later(db, monkeypatch, mailoutbox):
    def refuse(*_):
        raise ConnectionRefusedError

    queue_mail("a@example.org", "Subject", ["Text"])
    with monkeypatch.context() as patched:
        patched.setattr(EmailBackend, "send_messages", refuse)
        send_due_mail()
    send_due_mail()
    assert not mailoutbox
    Mail.objects.update(due=F("due") - timedelta(minutes=1))
    send_due_mail(), send_due_mail()
    assert [each.subject for each in mailoutbox] == ["Subject"]
