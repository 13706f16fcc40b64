"""Each thing that `diag serve` can be asked to do, from the data folder on."""

from __future__ import annotations

from pathlib import Path

from django.core.management import call_command
from django.core.management.base import SystemCheckError

from diag.dsl.errors import error_in
from diag.dsl.messages import Message
from diag.portal import environment
from diag.portal.folder import DataFolder
from diag.portal.operate import backup
from diag.portal.operate.start import (
    alone_in,
    applied_migrations,
    database_errors,
    load_django,
    migrate,
)


def serve(
    data: Path | None,
    host: str,
    port: int,
    slots: int,
    scheduler: str | None,
    with_pages: bool,
    with_demo: bool,
) -> None:
    folder = load_django(data)
    with alone_in(folder):
        migrate(folder)
        from diag.portal.operate.serve import serve

        if with_demo:
            from diag.portal.operate.demo import fill_with_demo

            fill_with_demo()
        serve(host, port, slots, scheduler, with_pages)


def back_up(data: Path | None, target: Path) -> None:
    with database_errors():
        backup.back_up(_existing(data), target)
    print(f"Wrote {target}.")


def restore(data: Path | None, source: Path) -> None:
    DataFolder(data or environment.data_folder()).require_empty()
    backup.check_backup(source)
    folder = load_django(data)
    with alone_in(folder), database_errors():
        backup.restore(source, folder)
        migrate(folder)
    print(f"Restored into {folder.root}. `diag serve` will compute the results again.")


def print_password_link(data: Path | None, email: str) -> None:
    _existing(data)
    from diag.portal.care.people import password_link
    from diag.portal.models import User

    with database_errors():
        user = User.objects.filter(email=email.strip().lower(), is_active=True).first()
    if user is None:
        raise error_in(email, Message("no_such_user", "Nobody logs in with this address."))
    print(password_link(user))


def check_deployment(data: Path | None) -> bool:
    load_django(data)
    try:
        call_command("check", deploy=True, fail_level="WARNING")
    except SystemCheckError as error:
        print(error)
        return False
    return True


def _existing(data: Path | None) -> DataFolder:
    """A slip in the name must not make a new, empty portal."""
    folder = DataFolder(data or environment.data_folder())
    if folder.is_set_up():
        folder = load_django(data)
        with database_errors():
            if applied_migrations():
                return folder
    message = Message("no_portal_here", "There is no portal's data here.")
    raise error_in(folder.root, message, Message("name_data_folder", "Name it after `--data`."))
