"""A plant's plant file, with every version that it has had."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import transaction

from diag.dsl.support.decode import source_of
from diag.portal import confine
from diag.portal.care.queue import bring_up_to_date
from diag.portal.models import Plant, Revision, User
from diag.portal.models.plants import REFUSED
from diag.portal.plant_text import PlantText, Table, drop_empty_tables, tables_under
from diag.runtime.plant.plant_file import VALUE_TABLES
from diag.runtime.plant.toml_reader import parse_toml

_TABLES = ("signals", *VALUE_TABLES, "log", "about")
_LISTS = ("changes", "leave_out", "shift_clock")


def latest_revision(plant: Plant) -> Revision | None:
    return plant.revisions.exclude(state=REFUSED).order_by("-id").first()


def plant_text(plant: Plant) -> PlantText:
    revision = latest_revision(plant)
    return PlantText(revision.text if revision else "")


def revise(plant: Plant, text: str, reason: str, author: User | None) -> bool:
    """Says whether anything is new. What only the rules can judge is left to the job."""
    source = source_of(confine.PLANT_FILE, text)
    confine.named_files(source)
    _check_shape(source.text)
    if source.text == plant_text(plant).text:
        return False
    with transaction.atomic():
        plant.revisions.create(text=source.text, reason=reason, author=author)
        bring_up_to_date(plant)
    return True


@contextmanager
def changing(plant: Plant, reason: str, author: User | None) -> Iterator[Table]:
    """Yields the plant file's content, and makes a new version of what is done to it."""
    with transaction.atomic():
        Plant.objects.select_for_update().get(pk=plant.pk)
        text = plant_text(plant)
        before = text.content
        with text.changing() as content:
            yield content
            drop_empty_tables(content)
        if content != before:
            revise(plant, text.text, reason, author)


def _check_shape(text: str) -> None:
    """Enough for the forms to rely on, also while the version is waiting."""
    top = parse_toml(source_of(confine.PLANT_FILE, text)).table()
    listed = [entry for key in _LISTS if key in top for entry in top[key].items()]
    for table in (top, *(entry.table() for entry in listed)):
        for key in _TABLES:
            if key in table:
                table[key].flattened()
    for entry in top["rulesets"].items() if "rulesets" in top else ():
        entry.expect(str)


def rulesets_in(content: Table) -> list[str]:
    named = content.get("rulesets", [])
    return [named] if isinstance(named, str) else list(named)


def without_own_files(content: Table, shipped: list[str], profiles: list[str]) -> None:
    """Takes out all that rests on a firm's files, for a plant that leaves that firm."""
    if content.get("controller") not in (False, *profiles):
        content.pop("controller", None)
    if isinstance(content.get("message_codes"), str):
        del content["message_codes"]
    for key in ("weather", "baseline"):
        content.pop(key, None)

    def is_own(name: str, is_table: bool = False) -> bool:
        return ("." in name or is_table) and name.partition(".")[0] not in shipped

    if "rulesets" in content:
        content["rulesets"] = [name for name in rulesets_in(content) if name in shipped]
    if isinstance(content.get("disable"), list):
        content["disable"] = [name for name in content["disable"] if not is_own(str(name))]
    for stretch in (content, *tables_under(content, "changes")):
        for table in (stretch.get(key, {}) for key in ("signals", *VALUE_TABLES)):
            for name, value in list(table.items()):
                if is_own(name, isinstance(value, dict) and "column" not in value):
                    del table[name]
