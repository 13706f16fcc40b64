"""A TOML file whose errors point at the key they are about."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from diag.dsl.errors import Diagnostic, InputError, did_you_mean, error_at
from diag.dsl.messages import Message
from diag.dsl.source import Source, Span

_Value = TypeVar("_Value")
_KINDS = {
    str: Message("kind_text", "a text in quotes"),
    bool: Message("kind_boolean", "true or false"),
    list: Message("kind_toml_list", "a list in square brackets"),
    dict: Message("kind_toml_table", "a table"),
    float: Message("kind_toml_number", "a number"),
}
MOVE_TO_TOP = Message("move_to_top", "Move this line to the top, above the first `[…]`.")
_MAX_NESTING = 8
# Texts and comments are matched too, so that nothing in them is taken for a key.
_KEYS = re.compile(
    r'"""(?:\\.|[^\\])*?(?:"{3,5}|\Z)|"(?:\\.|[^\\"\n])*"?'
    r"|'''.*?(?:'{3,5}|\Z)|'[^'\n]*'?|#[^\n]*"
    r"|(?P<keys>^[ \t]*\[[\w.\[ -]++(?=])|(?<![\w.-])[\w.-]++(?=[ \t]*=))",
    re.MULTILINE | re.DOTALL,
)


@dataclass(frozen=True)
class Entry:
    """A value, with the keys that lead to it."""

    value: Any
    source: Source
    keys: tuple[str, ...] = ()
    offset: int = 0
    """Where in the text its key was found."""

    @property
    def name(self) -> str:
        return ".".join(self.keys)

    def diagnostic(self, message: Message, hint: Message | None = None) -> Diagnostic:
        text = self.source.text
        if not text:
            return Diagnostic(
                Message.joined([self.name, message], ": "), None, hint, self.source.name
            )
        start = text.rfind("\n", 0, self.offset) + 1
        line = text[start:].partition("\n")[0].rstrip()
        span = Span(self.source, start + len(line) - len(line.lstrip()), start + len(line))
        return Diagnostic(message, span, hint)

    def error(self, message: Message, hint: Message | None = None) -> InputError:
        return InputError(self.diagnostic(message, hint))

    def expect(self, kind: type[_Value]) -> _Value:
        value = float(self.value) if kind is float and type(self.value) is int else self.value
        if not isinstance(value, kind):
            raise self.error(
                Message(
                    "wrong_kind_of_value",
                    "`{key}` must be {kind}.",
                    key=self.name,
                    kind=_KINDS[kind],
                )
            )
        return value

    def table(self, known: Collection[str] | None = None) -> dict[str, Entry]:
        entries = {str(key): self._child(str(key), v) for key, v in self.expect(dict).items()}
        for key, entry in entries.items():
            if known is not None and key not in known:
                hint = did_you_mean(key, known) or Message(
                    "keys_here", "The keys here are {keys}.", keys=", ".join(known)
                )
                if self.keys and key in ("name", "rulesets", "timezone", "disable"):
                    hint = MOVE_TO_TOP
                message = Message(
                    "unknown_key_in_file", "`{key}` is not a key of this file.", key=key
                )
                if self.keys:
                    message = Message(
                        "unknown_key_in_table", "`{key}` is not a key of this table.", key=key
                    )
                raise entry.error(message, hint)
        return entries

    def items(self) -> list[Entry]:
        """The members of a list; a lone value counts as a list of one."""
        if not isinstance(self.value, list | tuple):
            return [self]
        if not self.source.text:
            return [Entry(value, self.source, self.keys) for value in self.value]
        heading = re.compile(rf"^\s*\[\[\s*{re.escape(self.name)}\s*]]", re.MULTILINE)
        offsets = [found.end() for found in heading.finditer(self.source.text)]
        offsets += [self.offset] * len(self.value)
        return [
            Entry(v, self.source, self.keys, at) for v, at in zip(self.value, offsets, strict=False)
        ]

    def flattened(self, leaf_keys: Collection[str] = ()) -> dict[str, Entry]:
        """By dotted name, however the file nests or quotes its keys."""
        entries: dict[str, Entry] = {}
        for entry in self._leaves(leaf_keys, len(self.keys)):
            name = ".".join(entry.keys[len(self.keys) :])
            if entries.setdefault(name, entry) is not entry:
                raise entry.error(Message("key_given_twice", "`{name}` is given twice.", name=name))
        return entries

    def _leaves(self, leaf_keys: Collection[str], base: int) -> Iterator[Entry]:
        for entry in self.table().values():
            value, depth = entry.value, ".".join(entry.keys[base:]).count(".")
            is_leaf = bool(leaf_keys) and depth > 0
            if isinstance(value, dict) and not (is_leaf or set(value) & set(leaf_keys)):
                if depth > _MAX_NESTING:
                    raise entry.error(
                        Message("toml_tables_too_deep", "Tables are nested too deeply here.")
                    )
                yield from entry._leaves(leaf_keys, base)
            else:
                yield entry

    def _child(self, key: str, value: Any) -> Entry:
        if not self.source.text:
            return Entry(value, self.source, (*self.keys, key))
        pattern = rf"""^[^#\n]*?(?<![\w-])({re.escape(key)})["']?\s*[=.\]]"""
        line_start = self.source.text.rfind("\n", 0, self.offset) + 1
        found = re.compile(pattern, re.MULTILINE).search(self.source.text, line_start)
        return Entry(
            value, self.source, (*self.keys, key), found.start(1) if found else self.offset
        )


def parse_toml(source: Source) -> Entry:
    try:
        return Entry(tomllib.loads(as_toml(source.text)), source)
    except RecursionError:
        raise error_at(
            Span(source, 0, 1), Message("toml_brackets_too_deep", "Brackets are nested too deeply.")
        ) from None
    except ValueError as error:
        raise _syntax_error(source, str(error)) from None


def from_mapping(content: Mapping[str, Any], name: str) -> Entry:
    return Entry(dict(content), Source(name, ""))


def as_toml(text: str) -> str:
    """Names in rules may have umlauts, which TOML allows only in quoted keys."""

    def quoted(word: re.Match[str]) -> str:
        return word[0] if word[0].isascii() else f'"{word[0]}"'

    return _KEYS.sub(
        lambda found: re.sub(r"[\w-]+", quoted, found[0]) if found["keys"] else found[0],
        text.replace("\u00a0", " "),
    )


def _syntax_error(source: Source, text: str) -> InputError:
    place = re.search(r" \(at (?:line (\d+), column (\d+)|end of document)\)", text)
    lines = source.text.rstrip("\n").split("\n")
    number = min(int(place[1]), len(lines)) if place and place[1] else len(lines)
    line, start = lines[number - 1], sum(len(each) + 1 for each in lines[: number - 1])
    added_quotes = len(as_toml(line)) - len(line)
    column = min(max(int(place[2]) - 1 - added_quotes, 0) if place and place[2] else 0, len(line))
    message = Message(
        "invalid_toml",
        "This is not valid TOML: {reason}.",
        reason=text[: place.start()] if place else text,
    )
    span = Span(source, start + column, start + len(line))
    return error_at(span, message, _what_to_write(line.strip(), text))


def _what_to_write(line: str, complaint: str) -> Message | None:
    key, sign, value = (part.strip() for part in line.partition("#")[0].partition("="))
    if "overwrite" in complaint or "twice" in complaint:
        return Message("toml_twice", "This key or table is given twice.")
    if line.startswith("```"):
        return Message("toml_example_fence", "This line only frames an example. Delete it.")
    if line.startswith((";", "//")):
        return Message("toml_comment", "A comment begins with `#`.")
    if re.search("[“”„«»‘’]", line):
        return Message("toml_straight_quotes", 'Use straight quotes: "like this".')
    if "\\" in line:
        return Message("toml_windows_path", "Write a Windows path with `/`, or in single quotes.")
    if line.partition("#")[0].count('"') % 2:
        return Message("toml_open_quote", 'A text begins and ends with ", on the same line.')
    if not sign:
        return (
            Message("toml_colon", "Write `=` in place of the colon.")
            if re.match(r"[\w.]+ *:", line)
            else None
        )
    if not value:
        return Message("toml_no_value", "Give it a value, or put `#` before the line.")
    if value.lower() in ("true", "false") and not value.islower():
        return Message("toml_lower_case", "Write `{value}`.", value=value.lower())
    if value.endswith((";", ",")) and not value.startswith(("[", "{")):
        return Message("toml_trailing_sign", "Leave out the `{sign}` at the end.", sign=value[-1])
    if day := re.fullmatch(r"(\d\d?)\.(\d\d?)\.(\d{4})", value):
        return Message(
            "toml_year_first",
            "Write the year first: {date}.",
            date=f"{day[3]}-{day[2]:0>2}-{day[1]:0>2}",
        )
    if re.fullmatch(r"-?\d+,\d+", value):
        return Message(
            "toml_decimal_point", "Write a decimal point: {value}.", value=value.replace(",", ".")
        )
    if re.fullmatch(r'"[^"]*"(?: *, *"[^"]*")+', value):
        return Message(
            "toml_list_brackets", "A list stands in square brackets: [{value}].", value=value
        )
    if names := re.fullmatch(r"\[([^\"'\[\]]+)]", value):
        listed = ", ".join(f'"{each.strip()}"' for each in names[1].split(","))
        return Message("toml_quote_names", "Put each name in quotes: [{names}].", names=listed)
    if re.fullmatch(r"\w[\w.]*(?: +\w[\w.]*)+", key):
        return Message(
            "toml_spaces_in_key",
            "A name has no spaces. A signal stands on the left, and its column on the right.",
        )
    return (
        None
        if '"' in value
        else Message("toml_quote_value", 'Put the value in quotes: "{value}".', value=value)
    )
