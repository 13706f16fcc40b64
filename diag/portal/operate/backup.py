"""Backs up a running portal into one zip, and restores that into an empty folder.

The zip holds the database's rows as JSON, and what users gave. Stores and results are computed
again after a restore. So a backup from SQLite can be restored into PostgreSQL, and the reverse.
"""

from __future__ import annotations

import json
import re
import shutil
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from django.core.management import call_command
from django.core.management.color import no_style
from django.db import connection, transaction
from django.db.migrations.loader import MigrationLoader

from diag.dsl.errors import error_in
from diag.dsl.messages import Message
from diag.dsl.support.atomic_write import replacing
from diag.portal.folder import FILES, FORMAT, MANIFEST, UPLOADS, DataFolder, check_format, damaged
from diag.portal.operate.start import APP, applied_migrations, require_known

_ROWS = "database.json"
_LEFT_OUT = ("job", "attempt")
_GIVEN = {"upload": UPLOADS, "firmfile": FILES}
_MEMBER = re.compile(rf"(?:{UPLOADS}|{FILES})/[0-9a-f]+(?:/(?!\.\.?(?:/|$))[^/\\:]+)*")


def back_up(folder: DataFolder, target: Path) -> None:
    if target.suffix.lower() != ".zip" or target.exists():
        raise error_in(
            target, Message("backup_name_unfit", "Name a `.zip` that does not exist yet.")
        )
    migration = max(applied_migrations())
    require_known({migration}, folder.root)
    with transaction.atomic():
        if connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
        rows = {name: list(model.objects.values()) for name, model in _models(migration).items()}
    with replacing(target) as draft:
        draft.chmod(0o600)
        with ZipFile(draft, "w", ZIP_DEFLATED, compresslevel=1, strict_timestamps=False) as archive:
            archive.writestr(MANIFEST, json.dumps({"format": FORMAT, "migration": migration}))
            archive.writestr(_ROWS, json.dumps(rows, default=_in_iso_form))
            for path in _given_files(folder, rows):
                archive.write(path, path.relative_to(folder.root))


def _in_iso_form(value: date) -> str:
    return value.isoformat()


def _given_files(folder: DataFolder, rows: dict[str, list[dict[str, Any]]]) -> Iterator[Path]:
    for table, part in _GIVEN.items():
        for row in rows[table]:
            entry = folder.path(part, row["entry"])
            if not entry.exists():
                message = Message("backup_lacks_entry", "This is missing, so nothing is backed up.")
                hint = Message("backup_again", "If a plant was just deleted, try again.")
                raise error_in(entry, message, hint)
            yield from (each for each in (entry, *sorted(entry.rglob("*"))) if each.is_file())


@contextmanager
def opened_backup(source: Path) -> Iterator[ZipFile]:
    try:
        with ZipFile(source) as archive:
            check_format(source, archive.read(MANIFEST))
            yield archive
    except (BadZipFile, KeyError, ValueError, EOFError, zlib.error):
        raise damaged(source) from None
    except OSError as error:
        message = Message("restore_failed", "Cannot restore this: {cause}.", cause=error.strerror)
        raise error_in(source, message) from None


def check_backup(source: Path) -> None:
    """Before anything is made, so that a wrong file leaves nothing behind."""
    with opened_backup(source) as archive:
        given = set(archive.namelist()) - {MANIFEST, _ROWS}
        if not all(map(_MEMBER.fullmatch, given)) or archive.testzip() or not archive.read(_ROWS):
            raise damaged(source)


def restore(source: Path, folder: DataFolder) -> None:
    """The rows go into the tables as they were then, which are migrated afterwards."""
    if applied_migrations():
        message = Message("database_not_empty", "The database already holds a portal's tables.")
        raise error_in(None, message, Message("restore_needs_empty", "Restore into a new one."))
    with opened_backup(source) as archive:
        migration = json.loads(archive.read(MANIFEST))["migration"]
        require_known({migration}, source)
        for name in filter(_MEMBER.fullmatch, archive.namelist()):
            (folder.root / name).parent.mkdir(parents=True, exist_ok=True)
            with archive.open(name) as packed, (folder.root / name).open("xb") as file:
                shutil.copyfileobj(packed, file)
        rows = json.loads(archive.read(_ROWS))
    call_command("migrate", APP, migration, verbosity=0, skip_checks=True)
    models = _models(migration)
    with transaction.atomic():
        for name, model in models.items():
            model.objects.bulk_create((model(**row) for row in rows[name]), batch_size=200)
        with connection.cursor() as cursor:
            for statement in connection.ops.sequence_reset_sql(no_style(), list(models.values())):
                cursor.execute(statement)
        models["plant"].objects.update(release="")


def _models(migration: str) -> dict[str, Any]:
    """As they were at that migration, with the tables that link them."""
    apps = MigrationLoader(None).project_state((APP, migration)).apps
    models = apps.get_app_config(APP).get_models(include_auto_created=True)
    named = {str(model._meta.model_name): model for model in models}
    return {name: model for name, model in named.items() if name not in _LEFT_OUT}
