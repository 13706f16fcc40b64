"""Gets a data folder and Django ready. Nothing that uses the models can be imported before."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import django
from django.core.exceptions import ImproperlyConfigured
from django.core.management import call_command
from django.db import DatabaseError, connection
from filelock import FileLock, Timeout

from diag.dsl.errors import error_in
from diag.dsl.messages import Message
from diag.portal import environment
from diag.portal.folder import DataFolder

APP = "portal"


def load_django(data: Path | None) -> DataFolder:
    if data is not None:
        os.environ[environment.DATA] = str(data.absolute())
    folder = DataFolder(environment.data_folder())
    folder.open()
    os.environ["DJANGO_SETTINGS_MODULE"] = "diag.portal.settings"
    with database_errors():
        django.setup()
    return folder


@contextmanager
def alone_in(folder: DataFolder) -> Iterator[None]:
    """Only one process may run a folder's jobs, or migrate its database."""
    try:
        lock = FileLock(folder.root / ".lock").acquire(timeout=0)
    except Timeout:
        message = Message("portal_runs_already", "Another `diag serve` is using this folder.")
        raise error_in(folder.root, message) from None
    with lock:
        yield


def applied_migrations() -> set[str]:
    from django.db.migrations.recorder import MigrationRecorder

    return {name for app, name in MigrationRecorder(connection).applied_migrations() if app == APP}


def require_known(migrations: set[str], origin: object) -> None:
    from django.db.migrations.loader import MigrationLoader

    if migrations - {name for app, name in MigrationLoader(None).disk_migrations if app == APP}:
        message = Message("database_is_newer", "A newer release of diag wrote this database.")
        raise error_in(origin, message, Message("install_newer_diag", "Install a newer release."))


def migrate(folder: DataFolder) -> None:
    with database_errors():
        require_known(applied_migrations(), folder.root)
        call_command("migrate", verbosity=0, skip_checks=True)


@contextmanager
def database_errors() -> Iterator[None]:
    try:
        yield
    except (DatabaseError, ImproperlyConfigured) as error:
        cause = " ".join(str(error).split())
        message = Message("database_unusable", "Cannot use the database: {cause}", cause=cause)
        raise error_in(None, message) from None
