"""Changes a plant file's text, and leaves the rest of it as its author wrote it."""

from __future__ import annotations

import tomllib
from collections.abc import Iterator, MutableMapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import date
from typing import Any

import tomlkit

from diag.runtime.plant.plant_file import MAPPING_KEYS

Table = dict[str, Any]


@dataclass
class PlantText:
    text: str

    @property
    def content(self) -> Table:
        return tomllib.loads(self.text)

    @contextmanager
    def changing(self) -> Iterator[Table]:
        """Yields the content. What is done to it is written back when the block ends."""
        before, after = self.content, self.content
        yield after
        # Editing in place keeps comments, but can go wrong with scattered dotted keys.
        with suppress(Exception):
            document = tomlkit.parse(self.text)
            _carry_over(document, before, after)
            if tomllib.loads(edited := tomlkit.dumps(document)) == after:
                self.text = edited
                return
        self.text = tomlkit.dumps(after)


def _carry_over(document: MutableMapping[str, Any], before: Table, after: Table) -> None:
    for key in before.keys() - after.keys():
        del document[key]
    for key, value in after.items():
        if isinstance(value, dict) and isinstance(before.get(key), dict):
            _carry_over(document[key], before[key], value)
        elif key not in before or before[key] != value or type(before[key]) is not type(value):
            document[key] = value


def flattened(table: Table) -> Table:
    """By dotted name, however the file nests its keys."""
    return {name: holder[key] for name, holder, key in _leaves(table)}


def stated(table: Table, name: str) -> Any:
    """The value of a signal or param, which may stand without its ruleset. None if it is not."""
    known = flattened(table)
    return known.get(name, known.get(name.partition(".")[2]))


def state(table: Table, name: str, value: object) -> None:
    """None takes it out."""
    ruleset, _, short = name.partition(".")
    places = {found: (holder, key) for found, holder, key in _leaves(table)}
    holder, key = places.get(name) or places.get(short) or ({}, "")
    if value is None:
        holder.pop(key, None)
        if table.get(ruleset) == {}:
            del table[ruleset]
    elif key:
        holder[key] = value
    else:
        table.setdefault(ruleset, {})[short] = value


def _leaves(table: Table, prefix: str = "") -> Iterator[tuple[str, Table, str]]:
    for key, value in table.items():
        if isinstance(value, dict) and not value.keys() & set(MAPPING_KEYS):
            yield from _leaves(value, f"{prefix}{key}.")
        else:
            yield prefix + key, table, key


def tables_under(content: Table, key: str) -> list[Table]:
    """Such as the `[[changes]]`. A lone table counts as a list of one."""
    found = content.get(key, [])
    return [found] if isinstance(found, dict) else list(found)


def change_from(content: Table, day: date) -> Table:
    """The `[[changes]]` of that day, which is added if there is none."""
    content["changes"] = changes = tables_under(content, "changes")
    for change in changes:
        if str(change.get("from")) == str(day):
            return change
    changes.append({"from": day})
    return changes[-1]


def drop_empty_tables(content: Table) -> None:
    changes = tables_under(content, "changes")
    for table in (content, *changes):
        for key in [key for key, value in table.items() if value == {}]:
            del table[key]
    if kept := [change for change in changes if change.keys() - {"from"}]:
        content["changes"] = kept
    else:
        content.pop("changes", None)
