"""The plant file that `diag init --plant` adds to. Its comments and its layout are kept."""

from __future__ import annotations

import os
import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import tomlkit

from diag.compiler.load.find import shipped_rulesets
from diag.dsl.support.decode import read_source
from diag.runtime.plant.toml_reader import parse_toml

_Place = tuple[str, ...]
"""The keys that lead to a table; none for the top."""
_BEFORE_KEY = re.compile(r'^(# )?(?=(?:[\w.]+|"[^"]*") = )')
_RULESET_OF_LINE = re.compile(r"(# )?(\w+)\.(?=\w+ = )")


def given_content(plant: Path | None, folder: Path) -> dict[str, Any]:
    """All that it says, with its paths as seen from `folder`."""
    if plant is None:
        return {}
    content: dict[str, Any] = parse_toml(read_source(plant)).value

    def moved(path: Any) -> Any:
        if isinstance(path, list):
            return [moved(each) for each in path]
        return seen_from(folder, plant.parent / path)

    for key in ("controller", "message_codes"):
        if isinstance(path := content.get(key), str) and (plant.parent / path).is_file():
            content[key] = moved(path)
    if "baseline" in content:
        content["baseline"] = moved(content["baseline"])
    if "weather" in content:
        content["weather"]["file"] = moved(content["weather"]["file"])
    return content


def rulesets_seen_from(folder: Path, rulesets: list[str]) -> list[str]:
    return [r if r in shipped_rulesets() else seen_from(folder, Path(r)) for r in rulesets]


def seen_from(folder: Path, file: Path) -> str:
    """A plant file's paths count from its own folder, and must not look like a shipped name."""
    try:
        seen = Path(os.path.relpath(file.resolve(), folder.resolve())).as_posix()
    except ValueError:  # Another drive.
        return file.resolve().as_posix()
    return seen if "." in seen or "/" in seen else f"./{seen}"


def saying(text: str, content: Mapping[str, Any]) -> str:
    """The text, changed only where `content` has more or other values."""

    def update(table: Any, wanted: Mapping[str, Any], stated: Mapping[str, Any]) -> None:
        for key, value in wanted.items():
            if isinstance(value, dict) and isinstance(stated.get(key), dict):
                update(table[key], value, stated[key])
            elif stated.get(key) != value:
                table[key] = value

    document = tomlkit.parse(text)
    update(document, content, tomllib.loads(text))
    return document.as_string()


def with_lines(text: str, additions: Mapping[str, Sequence[str]], last: Sequence[str]) -> str:
    """`additions` are lines by table, "" being the top. One that is there already is left out."""
    blocks, content = _blocks(text), tomllib.loads(text)
    present = set(text.splitlines())
    added: dict[_Place, list[str]] = {}
    for table, lines in additions.items():
        for place, line in _placed(table, lines, blocks, table in content):
            if not line or line not in present:
                added.setdefault(place, []).append(line)
    parts = []
    for place, lines in blocks:
        # The comments above the next heading belong to that.
        end = len(lines)
        while end and lines[end - 1].startswith("#") and lines is not blocks[-1][1]:
            end -= 1
        while end and not lines[end - 1].strip():
            end -= 1
        new = added.pop(place, [])
        parts += [*lines[:end], *new, *[""] * bool(new and not end and blocks[1:]), *lines[end:]]
    for place, lines in added.items():
        parts += ["", f"[{place[0]}]", *lines]
    rest = [line for line in last if line not in present]
    merged = "\n".join([*parts, *[""] * bool(rest), *rest]) + "\n"
    return merged if _is_toml(merged) else _with_values(text, additions)


def _with_values(text: str, additions: Mapping[str, Sequence[str]]) -> str:
    """A table in braces has no room for lines, so only the values are added."""
    for table, lines in additions.items():
        if values := tomllib.loads("\n".join(lines)):
            text = saying(text, {table: values} if table else values)
    return text


def _placed(
    table: str, lines: Sequence[str], blocks: Sequence[tuple[_Place, list[str]]], is_given: bool
) -> Iterator[tuple[_Place, str]]:
    """A file may have `[signals]`, `[signals.solar]`, or dotted keys at its top."""
    places = {place for place, _ in blocks}
    is_dotted = is_given and not any(place[:1] == (table,) for place in places)
    for line in lines:
        found = _RULESET_OF_LINE.match(line)
        if not table or is_dotted:
            yield (), _BEFORE_KEY.sub(rf"\1{table}.", line) if table else line
        elif found and (table, found[2]) in places:
            yield (table, found[2]), (found[1] or "") + line[found.end() :]
        else:
            yield (table,), line


def _blocks(text: str) -> list[tuple[_Place, list[str]]]:
    """The lines at the top, and those of each heading."""
    blocks: list[tuple[_Place, list[str]]] = [((), [])]
    for line in text.removesuffix("\n").split("\n") if text else ():
        # Within a long text or list, what came before would be unfinished.
        if line.lstrip().startswith("[") and _is_toml("\n".join(blocks[-1][1])):
            place, inner = list[str](), tomllib.loads(line)
            while inner and isinstance(inner, dict):
                ((key, inner),) = inner.items()
                place.append(key)
            blocks.append((tuple(place), []))
        blocks[-1][1].append(line)
    return blocks


def _is_toml(text: str) -> bool:
    try:
        tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        return False
    return True
