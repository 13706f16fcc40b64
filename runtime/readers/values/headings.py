"""Splits a header cell into name and unit."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from diag.dsl.unit_spellings import usual_spelling
from diag.dsl.units import UnitError, parse_unit
from diag.runtime.readers.log import Heading
from diag.runtime.readers.values.named_units import unit_in_name

_INVISIBLE = dict.fromkeys(map(ord, "\xad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff\0"))
_MYUPLINK = re.compile(r"\[([^\[\]]+)\]\[([^\[\]]*)\]\[(\d+)\]")
_SQUARE = re.compile(r"(.+?) ?\[([^\[\]]*)\]")
_ROUND = re.compile(r"(.+?) ?\(((?:[^()]|\([^()]*\))*)\)")
_TRAILING = re.compile(r"(.+?)(?: in | / |, | (?=[°%]))(\S+)")
_SUFFIX = re.compile(r".+[_ ]([A-Za-z0-9]+)")
_LONGEST_WITH_UNIT = 300
_NO_UNIT = {"", "-", "–", "--", "none", "bool", "on/off", "ein/aus", "an/aus", "0/1", "1/0", "#"}
_RESPELLED = {
    "c": "°C", "°c": "°C", "degc": "°C", "deg c": "°C", "grad c": "°C", "celsius": "°C",
    "\ufffdc": "°C", "?c": "°C", "â°c": "°C", "f": "°F", "degf": "°F", "deg f": "°F", "°k": "K",
    "lpm": "l/min", "kw": "kW", "kwh": "kWh", "wh": "Wh", "watt": "W", "l/m": "l/min",
    "hh:mm:ss": "h", "h:mm:ss": "h", "hh:mm": "h", "h:mm": "h", "h:m:s": "h", "mm:ss": "min",
}  # fmt: skip
_SUFFIX_UNITS = {"W", "kW", "Wh", "kWh", "MWh", "°C", "°F", "bar", "Hz", "l/min"}


def tidy(text: str) -> str:
    """Without invisible characters and odd spacing."""
    return " ".join(unicodedata.normalize("NFC", text).translate(_INVISIBLE).split())


def unit_spelling(text: str) -> str | None:
    """The usual spelling of a text that stands where a unit belongs; None if it means no unit."""
    spelling = tidy(text)
    if spelling[:1] + spelling[-1:] in ("[]", "()"):
        spelling = spelling[1:-1].strip()
    if spelling.casefold() in _NO_UNIT:
        return None
    spelling = _RESPELLED.get(spelling.casefold(), spelling)
    # A lone letter in the wrong case is more likely a label.
    if len(spelling) == 1 or _is_unit(spelling):
        return spelling
    return usual_spelling(spelling) or spelling


def _is_unit(spelling: str) -> bool:
    try:
        parse_unit(spelling)
    except UnitError:
        return False
    return True


def known_unit(text: str) -> str | None:
    """The usual spelling of a text, if it is a unit that diag knows."""
    spelling = unit_spelling(text)
    if spelling is None or spelling.isdigit() or len(spelling) > 30:
        return None
    return spelling if _is_unit(spelling) else None


def is_myuplink(cell: str) -> bool:
    return _MYUPLINK.fullmatch(tidy(cell)) is not None


@lru_cache(maxsize=1024)
def parse_heading(cell: str) -> Heading:
    text = tidy(cell)
    if len(text) > _LONGEST_WITH_UNIT:
        return with_aliases(Heading(text), cell.strip())
    name, unit, others = _split(text)
    heading = with_implied_unit(Heading(name, unit), None if unit else unit_in_name(name))
    return with_aliases(heading, text, cell.strip(), *others)


def with_implied_unit(heading: Heading, unit: str | None) -> Heading:
    """A unit that the heading already has stays."""
    if heading.unit or not unit:
        return heading
    return replace(heading, unit=unit, unit_is_implied=True)


def with_stated_unit(heading: Heading, unit: str | None) -> Heading:
    """From a row or column of units, which wins over the name."""
    return replace(heading, unit=unit, unit_is_implied=False) if unit else heading


def with_aliases(heading: Heading, *aliases: str) -> Heading:
    known = dict.fromkeys((*heading.aliases, *aliases))
    return replace(heading, aliases=tuple(a for a in known if a and a != heading.name))


def distinct_headings(headings: Sequence[Heading]) -> list[Heading]:
    """Columns that share a name are told apart by their unit, else by a number."""
    uses = Counter(heading.name for heading in headings)
    with_unit = Counter((heading.name, heading.unit) for heading in headings)
    taken: set[str] = set()
    distinct = []
    for heading in headings:
        name = stem = heading.name
        if uses[name] > 1 and heading.unit and with_unit[name, heading.unit] == 1:
            name = stem = f"{name} [{heading.unit}]"
        copy = 1
        while name in taken or (copy > 1 and name in uses):
            copy += 1
            name = f"{stem} ({copy})"
        taken.add(name)
        distinct.append(with_aliases(replace(heading, name=name)))
    return distinct


def _split(text: str) -> tuple[str, str | None, tuple[str, ...]]:
    if match := _MYUPLINK.fullmatch(text):
        return match[1].strip(), unit_spelling(match[2]), (match[3],)
    if (match := _SQUARE.fullmatch(text)) and not match[2].strip().isdigit():
        return match[1], unit_spelling(match[2]), ()
    if match := _ROUND.fullmatch(text):
        if match[2].isdigit():
            return text, None, (match[1], match[2])
        if _names_unit(match[1], match[2].strip()):
            return match[1], known_unit(match[2]), ()
        if unit := unit_in_name(text):
            return text, None, (match[1],) * (unit == usual_spelling(match[2]))
    within, match = unit_in_name(text), _TRAILING.fullmatch(text)
    # In `Flow l / h`, the unit begins before the slash.
    if match and _names_unit(match[1], match[2]) and within in (None, usual_spelling(match[2])):
        return match[1], known_unit(match[2]), ()
    if (match := _SUFFIX.fullmatch(text)) and _names_unit(text, match[1]):
        # `power_kW` is known by its whole name. A lone letter after a space is rather a label.
        unit = known_unit(match[1])
        is_set_off = len(match[1]) > 1 or text[-2] == "_"
        if unit in _SUFFIX_UNITS and is_set_off and within in (None, unit):
            return text, unit, ()
    *words, last = text.split(" ")
    if within and words and usual_spelling(last) == within:
        return text, None, (" ".join(words).removesuffix(" in").rstrip(","),)
    return text, None, ()


def _names_unit(name: str, text: str) -> bool:
    """`Pump (A)` and `Circuit (C)` are labels, and `Flow (min)` is a minimum."""
    hints = {
        "a": "current|strom",
        "c": r"temp|^t[_ ]",
        "f": r"temp|^t[_ ]",
        "min": "time|zeit|dauer|duration|run",
    }
    hint = hints.get(text.casefold())
    # Other spellings are found by `unit_in_name`, and leave the name whole.
    is_symbol = _is_unit(_RESPELLED.get(text.casefold(), text)) and known_unit(text) is not None
    return is_symbol and (hint is None or bool(re.search(hint, name, re.I)))
