"""Reads what the rulesets say about their columns. docs/recognition.md explains each key."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from pathlib import Path

from diag.compiler.ir.program import Definition, Program
from diag.compiler.load.find import Rules, files_named, shipped_folder
from diag.dsl.errors import InputError, did_you_mean
from diag.dsl.messages import Message
from diag.dsl.support.decode import read_source
from diag.dsl.units import UnitError, reading_unit
from diag.runtime.plant.toml_reader import Entry, from_mapping, parse_toml
from diag.runtime.recognise.formula import ABOUT_COLUMN, Formula, parse_formula
from diag.runtime.recognise.words import Vocabulary

OWN_COLUMN = ("x", "raw", *ABOUT_COLUMN)
"""What a formula may say about the column that is being tried."""
_FILE = "columns.toml"
_KIND_KEYS = (
    "named_by",
    "known_by",
    "hinted_by",
    "evidence",
    "yields_if",
    "called",
    "not_with",
    "only_with",
)
_PLANT_KEYS = ("also", "against", "terms", *_KIND_KEYS)
_ROLE_KEYS = (
    *("names", "also", "against", "makes", "channel", "modes", "on", "units", "parts", "shared"),
    *("may_rest", "never", "must", "points", "hints"),
)
_MAKE_KEYS = ("name", "points", "on", "unit", "usual_unit", "factor", "params", "note")
_MAKE_POINTS = 10.0


@dataclass(frozen=True)
class Make:
    """What one make calls a signal, and what is known about such a column."""

    pattern: re.Pattern[str]
    points: float = _MAKE_POINTS
    on: tuple[float, ...] = ()
    unit: str | None = None
    factor: float = 1.0
    params: Mapping[str, str] = field(default_factory=dict)
    note: str = ""
    usual_unit: str | None = None
    """Taken where the log states none, as a doubtful guess."""


@dataclass(frozen=True, eq=False)
class Test:
    formula: Formula
    others: tuple[str, ...]
    """The other signals that it names, in full."""
    curve: tuple[tuple[float, ...], tuple[float, ...]] | None = None
    """Values, and the points that each earns. None for a test that must hold."""
    is_hint: bool = False
    """A column with a telling name loses nothing by it."""


@dataclass(frozen=True, eq=False)
class Role:
    signal: Definition
    names: Mapping[frozenset[str], float] = field(default_factory=dict)
    also: frozenset[str] = frozenset()
    against: Mapping[str, float] = field(default_factory=dict)
    makes: tuple[Make, ...] = ()
    channel: re.Pattern[str] | None = None
    modes: Mapping[frozenset[str], float] = field(default_factory=dict)
    on: frozenset[str] = frozenset({"running"})
    units: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    parts: frozenset[str] = frozenset()
    shared: str | None = None
    never: tuple[Test, ...] = ()
    must: tuple[Test, ...] = ()
    points: tuple[Test, ...] = ()
    is_meter: bool = False
    may_rest: bool = False

    @property
    def name(self) -> str:
        return self.signal.name


@dataclass(frozen=True)
class Kind:
    """How one tells that a ruleset applies."""

    named_by: frozenset[str]
    known_by: tuple[frozenset[str], ...]
    hinted_by: tuple[frozenset[str], ...]
    evidence: tuple[Test, ...]
    yields_if: tuple[Test, ...]
    called: frozenset[str]
    not_with: frozenset[str]
    only_with: str | None


@dataclass(frozen=True)
class Knowledge:
    vocabulary: Vocabulary
    unit_notions: Mapping[str, str]
    """A notion, and a unit of the kind that implies it."""
    roles: Mapping[str, Role]
    """For every signal; first those that a file describes, in its order."""
    kinds: Mapping[str, Kind]


def load_knowledge(program: Program, rules: Iterable[Rules] = ()) -> Knowledge:
    """That of the shipped rulesets, and of each `columns.toml` beside these rules."""
    folder = shipped_folder()
    own = [f for each in rules if isinstance(each, str | Path) for f in files_named(each, Path())]
    shipped = [folder / "column_words.toml", *sorted(folder.glob(f"*/{_FILE}"))]
    files = [dict(_shipped_file(path)) for path in shipped]
    for path in dict.fromkeys(file.with_name(_FILE) for file in own):
        if path not in shipped and path.is_file():
            files.append(parse_toml(read_source(path)).table())
    words: dict[str, list[str]] = {}
    unit_notions: dict[str, str] = {}
    for file in files:
        for key, entry in _table(file.pop("words", None)).items():
            words.setdefault(key, []).extend(_texts(entry))
        unit_notions |= {n: e.expect(str) for n, e in _table(file.pop("units", None)).items()}
    reader = _Reader(program, _vocabulary(tuple((key, tuple(its)) for key, its in words.items())))
    for file in files:
        for ruleset, entry in file.items():
            if ruleset in program.rulesets:
                reader.ruleset(ruleset, entry)
    for name, signal in reader.signals.items():
        reader.roles.setdefault(name, Role(signal, is_meter=reader.is_meter(name)))
    return Knowledge(reader.vocabulary, unit_notions, reader.roles, reader.kinds)


@cache
def _shipped_file(path: Path) -> Mapping[str, Entry]:
    # Finding each key's line is slow, and only a user's file needs it for its errors.
    return from_mapping(tomllib.loads(read_source(path).text), path.name).table()


@lru_cache(maxsize=2)
def _vocabulary(words: tuple[tuple[str, tuple[str, ...]], ...]) -> Vocabulary:
    return Vocabulary(dict(words))


def _table(entry: Entry | None) -> dict[str, Entry]:
    return entry.table() if entry else {}


def _items(entry: Entry | None) -> list[Entry]:
    return entry.items() if entry else []


def _texts(entry: Entry | None) -> list[str]:
    return [each.expect(str) for each in _items(entry)]


def _unknown(entry: Entry, name: str, known: Iterable[str]) -> InputError:
    message = Message("unknown_in_columns_file", "`{name}` is not known here.", name=name)
    return entry.error(message, did_you_mean(name, list(known)))


def _pair(entry: Entry) -> tuple[float, ...]:
    numbers = tuple(each.expect(float) for each in entry.items())
    if len(numbers) != 2:
        raise entry.error(Message("not_two_numbers", "This must be two numbers, as in `[0, 1]`."))
    return numbers


def _whole_if_so(number: float) -> float:
    return int(number) if float(number).is_integer() else number


def _pattern(entry: Entry) -> re.Pattern[str]:
    try:
        return re.compile(entry.expect(str))
    except re.error as error:
        message = Message(
            "name_pattern_unreadable",
            "This is no regular expression: {reason}.",
            reason=Message.verbatim(error),
        )
        raise entry.error(message) from None


class _Reader:
    def __init__(self, program: Program, vocabulary: Vocabulary) -> None:
        self._program, self.vocabulary = program, vocabulary
        self.signals = program.of_stage("signal")
        self.roles: dict[str, Role] = {}
        self.kinds: dict[str, Kind] = {}
        self._terms: dict[str, str] = {}

    def is_meter(self, signal: str) -> bool:
        return "counts at most" in self._program.trust.habits.get(signal, ())

    def ruleset(self, ruleset: str, entry: Entry) -> None:
        table = entry.table()
        plant = {key: table.pop(key) for key in _PLANT_KEYS if key in table}

        def signals(each: Entry | None) -> frozenset[str]:
            return frozenset(self._signal(ruleset, e.expect(str), e) for e in _items(each))

        def tests(each: Entry | None) -> tuple[Test, ...]:
            return tuple(self._test(ruleset, e.expect(str), e) for e in _items(each))

        self._terms = {name: e.expect(str) for name, e in _table(plant.get("terms")).items()}
        if not plant.keys().isdisjoint(_KIND_KEYS):
            self.kinds[ruleset] = Kind(
                signals(plant.get("named_by")),
                tuple(map(signals, _items(plant.get("known_by")))),
                tuple(map(signals, _items(plant.get("hinted_by")))),
                tests(plant.get("evidence")),
                tests(plant.get("yields_if")),
                self._notions(plant.get("called")),
                self._notions(plant.get("not_with")),
                plant["only_with"].expect(str) if "only_with" in plant else None,
            )
        for short, keys in table.items():
            signal = self.signals[self._signal(ruleset, short, keys)]
            self.roles[signal.name] = self._role(signal, keys, plant)

    def _signal(self, ruleset: str, short: str, entry: Entry) -> str:
        if f"{ruleset}.{short}" not in self.signals:
            raise _unknown(entry, f"{ruleset}.{short}", self.signals)
        return f"{ruleset}.{short}"

    def _notions(self, entry: Entry | None, text: str | None = None) -> frozenset[str]:
        notions = frozenset((text or " ".join(_texts(entry))).split())
        if entry and (strange := notions - self.vocabulary.notions):
            raise _unknown(entry, min(strange), self.vocabulary.notions)
        return notions

    def _role(self, signal: Definition, entry: Entry, plant: Mapping[str, Entry]) -> Role:
        keys = entry.table(_ROLE_KEYS)

        def scored(key: str) -> dict[frozenset[str], float]:
            return {self._notions(e, n): e.expect(float) for n, e in _table(keys.get(key)).items()}

        def tests(key: str) -> tuple[Test, ...]:
            return tuple(
                self._test(signal.ruleset, e.expect(str), e) for e in _items(keys.get(key))
            )

        def curve(text: str, each: Entry) -> Test:
            pairs = sorted(map(_pair, each.items())) or [(0, 0)]
            return self._test(signal.ruleset, text, each, pairs)

        units = _table(keys.get("units"))
        against = _table(plant.get("against")) | _table(keys.get("against"))
        return Role(
            signal,
            names=scored("names"),
            also=self._notions(plant.get("also")) | self._notions(keys.get("also")),
            against={
                n: e.expect(float) for key, e in against.items() for n in self._notions(e, key)
            },
            makes=tuple(self._makes(signal, keys.get("makes"))),
            channel=_pattern(keys["channel"]) if "channel" in keys else None,
            modes=scored("modes"),
            on=self._notions(keys.get("on")) or Role.on,
            units={self._unit(signal, name, each): _pair(each) for name, each in units.items()},
            parts=self._notions(keys.get("parts")),
            shared=keys["shared"].expect(str) if "shared" in keys else None,
            never=tests("never"),
            must=tests("must"),
            points=tuple(
                replace(curve(text, each), is_hint=key == "hints")
                for key in ("points", "hints")
                for text, each in _table(keys.get(key)).items()
            ),
            is_meter=self.is_meter(signal.name),
            may_rest="may_rest" in keys and keys["may_rest"].expect(bool),
        )

    def _unit(self, signal: Definition, spelling: str, entry: Entry) -> str:
        try:
            reading_unit(spelling, signal.type.unit)
        except UnitError as error:
            raise entry.error(error.message) from None
        return spelling

    def _makes(self, signal: Definition, entry: Entry | None) -> Iterator[Make]:
        for each in _items(entry):
            keys = each.table(_MAKE_KEYS) if isinstance(each.value, dict) else {}
            unit, usual = keys.get("unit"), keys.get("usual_unit")
            yield Make(
                _pattern(keys.get("name", each)),
                keys["points"].expect(float) if "points" in keys else _MAKE_POINTS,
                tuple(_whole_if_so(number.expect(float)) for number in _items(keys.get("on"))),
                self._unit(signal, unit.expect(str), unit) if unit else None,
                keys["factor"].expect(float) if "factor" in keys else 1.0,
                {name: value.expect(str) for name, value in _table(keys.get("params")).items()},
                keys["note"].expect(str) if "note" in keys else "",
                self._unit(signal, usual.expect(str), usual) if usual else None,
            )

    def _test(
        self, ruleset: str, text: str, entry: Entry, curve: Iterable[tuple[float, ...]] = ()
    ) -> Test:
        terms = self._terms
        in_full = re.sub(r"\w+", lambda w: f"({terms[w[0]]})" if w[0] in terms else w[0], text)
        try:
            formula = parse_formula(in_full)
        except ValueError:
            message = Message(
                "behaviour_unreadable",
                "`{text}` is no formula that gives one number or truth.",
                text=text,
            )
            raise entry.error(message) from None
        named = (name for name in formula.names if name not in OWN_COLUMN)
        others = tuple(self._signal(ruleset, name, entry) for name in named)
        values, points = tuple(x for x, _ in curve), tuple(y for _, y in curve)
        return Test(formula, others, (values, points) if values else None)
