"""How well a column's name fits a signal."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import takewhile
from pathlib import PurePath

from diag.dsl.units import UnitError, parse_unit, reading_unit
from diag.runtime.plant.mapping import comparable
from diag.runtime.readers import OpenLogs
from diag.runtime.readers.log import Heading
from diag.runtime.recognise.guesses import Basis
from diag.runtime.recognise.knowledge import Knowledge, Make, Role
from diag.runtime.recognise.words import SECOND, plain

_FULL_NAME, _SHORT_NAME, _TITLE, _CHANNEL = 20.0, 12.0, 8.0, 3.0
_PER_UNKNOWN_WORD, _MOST_UNKNOWN_WORDS, _FOR_A_SECOND = 1.25, 2, 1.5
_NAMES_OF_A_DEVICE = 5
_FILLER = "filler"
_LONGEST = 200
_REGISTER = re.compile(r"^(input|holding)[\W_]", re.IGNORECASE)


@dataclass(frozen=True)
class Name:
    """All that a log calls a column: its heading, label rows, and the file that holds only it."""

    column: str
    key: str
    texts: tuple[str, ...]
    notions: frozenset[str]
    from_unit: frozenset[str]
    unknown_words: int
    of_device: frozenset[str]
    """The notions with which all names begin or end, and which therefore rule out nothing."""


@dataclass(frozen=True)
class Fit:
    points: float
    basis: Basis
    make: Make | None = None
    needs_words: bool = False
    """The name is that of an operating mode, whose numbers would mean nothing."""
    has_unknown_words: bool = False


def read_names(logs: OpenLogs, knowledge: Knowledge) -> list[Name]:
    files: dict[str, str] = {}
    for table in (table for each in logs.contents for table in each.tables):
        if len(table.layout.fields) == 1:
            files.setdefault(table.layout.fields[0].heading.name, PurePath(table.file).stem)
    vocabulary, generic = knowledge.vocabulary, {_FILLER, "state", *knowledge.unit_notions}
    files = {name: file for name, file in files.items() if vocabulary.read(name).notions <= generic}
    texts = [_texts(heading, files.get(heading.name)) for heading in logs.headings]
    words = [plain(own[0]).split() for own in texts]
    start, end = _common_start(words), _common_start([each[::-1] for each in words])[::-1]
    of_device = vocabulary.read(" ".join(start)).notions | vocabulary.read(" ".join(end)).notions
    # Modbus tools begin each name with its kind of register, and then `input` is no inlet.
    are_registers = sum(each[:1] == ["input"] for each in words) >= _NAMES_OF_A_DEVICE
    readings = [
        [vocabulary.read(_REGISTER.sub("", text) if are_registers else text) for text in each]
        for each in texts
    ]
    unknown = [frozenset[str]().union(*(r.unknown for r in each)) for each in readings]
    # A word in many of the names, such as the device's, says nothing about any.
    uses = Counter(word for words in unknown for word in words)
    many = min(_NAMES_OF_A_DEVICE, max(2, len(texts) // 2 + 1))
    everywhere = {word for word, count in uses.items() if count >= many}
    implying = tuple(knowledge.unit_notions.items())
    return [
        Name(
            heading.name,
            comparable(heading.name),
            tuple(map(plain, own)),
            frozenset[str]().union(*(r.notions for r in read)) - {_FILLER} - (of_device & {SECOND}),
            _implied(heading.unit, implying),
            len(words - everywhere),
            of_device,
        )
        for heading, own, read, words in zip(logs.headings, texts, readings, unknown, strict=True)
    ]


def _common_start(names: Sequence[Sequence[str]]) -> list[str]:
    places = zip(*names, strict=False)
    shared = takewhile(lambda words: len(words) > 2 and len(set(words)) == 1, places)
    return [words[0] for words in shared]


def _texts(heading: Heading, file: str | None) -> list[str]:
    """Aliases that only add the unit are left out."""
    labels = [alias for alias in heading.aliases if not alias.startswith(heading.name)]
    texts = [heading.name, *labels, *([re.sub(r"\d{2,}|\(\d\)", " ", file)] if file else [])]
    return [text[:_LONGEST] for text in texts]


@cache
def _implied(unit: str | None, implying: tuple[tuple[str, str], ...]) -> frozenset[str]:
    found = set()
    for notion, example in implying if unit else ():
        try:
            reading_unit(unit or "", parse_unit(example))
        except UnitError:
            continue
        found.add(notion)
    return frozenset(found)


def name_fits(role: Role, names: Sequence[Name]) -> dict[str, Fit]:
    """By column. A name that mentions anything foreign to the signal does not fit at all."""
    signal = role.signal
    short = signal.name.partition(".")[2]
    own = {comparable(short): _SHORT_NAME, comparable(signal.name): _FULL_NAME}
    titles = {plain(text) for text in (short, signal.words.en, signal.words.de) if text}
    allowed = role.also.union(*role.names, role.parts, role.against, [SECOND])
    fits = {}
    # The columns of a wide log differ mostly in their numbers.
    by_meaning: dict[Hashable, Fit | None] = {}
    for name in names:
        fit: Fit | None
        if name.key in own:
            fit = Fit(own[name.key], "own_name")
        elif make := _make(role, name):
            fit = Fit(make.points, "name", make) if make.points else None
        elif not role.names and titles.intersection(name.texts):
            fit = Fit(_TITLE, "name")
        else:
            on_terminal = bool(role.channel and any(map(role.channel.search, name.texts)))
            meaning = name.notions, name.from_unit, name.unknown_words, on_terminal
            if meaning not in by_meaning:
                by_meaning[meaning] = _by_notions(role, name, allowed, on_terminal)
            fit = by_meaning[meaning]
        if fit:
            fits[name.column] = fit
    return fits


def _make(role: Role, name: Name) -> Make | None:
    for make in role.makes:
        for text in name.texts:
            if make.pattern.search(text):
                return make
    return None


def _by_notions(role: Role, name: Name, allowed: frozenset[str], on_terminal: bool) -> Fit | None:
    if name.notions - name.of_device <= allowed and (fit := _described(role, name, on_terminal)):
        return fit
    if name.notions <= allowed.union(*role.modes) and (mode := _best(role.modes, name)):
        return Fit(mode, "name", needs_words=True)
    return None


def _best(patterns: Mapping[frozenset[str], float], name: Name) -> float:
    said = name.notions | name.from_unit
    return max(
        (
            points - _FOR_A_SECOND * (SECOND in said and SECOND not in needed)
            for needed, points in patterns.items()
            if needed <= said and not needed.isdisjoint(name.notions)
        ),
        default=0.0,
    )


def _described(role: Role, name: Name, on_terminal: bool) -> Fit | None:
    strange = _PER_UNKNOWN_WORD * min(name.unknown_words, _MOST_UNKNOWN_WORDS)
    if (points := _best(role.names, name)) > _CHANNEL + 1:
        against = sum(role.against.get(notion, 0) for notion in name.notions - name.of_device)
        return Fit(points - strange - against, "name", has_unknown_words=bool(strange))
    if not role.must:
        return None
    if not (name.notions - {SECOND}).isdisjoint(role.against):
        return None
    if points or on_terminal:
        return Fit(max(points, _CHANNEL) - strange, "channel")
    # Whoever gave the column a name of their own probably meant something else by it.
    says_nothing = name.notions - name.of_device <= role.also | {SECOND}
    return Fit(-1.5 * strange, "values") if says_nothing else None
