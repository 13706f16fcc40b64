"""Controller profiles: what a make of controller calls its channels, and what is on its card."""

from __future__ import annotations

import hashlib
import math
import pickle
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import timedelta
from functools import cache
from pathlib import Path
from typing import cast

from diag.compiler.load.find import shipped_folder
from diag.dsl.errors import did_you_mean
from diag.dsl.messages import Message
from diag.dsl.support.decode import read_source
from diag.dsl.support.disk_cache import keep, recall
from diag.dsl.syntax.bilingual_text import Words
from diag.runtime.plant.toml_reader import Entry, parse_toml

FORMAT = 1
ADDRESS_KEYS = ("group", "address", "factor", "unit", "codes", "range")
_PROBE_LIMITS = ("shorted_from", "open_from")
_SUFFIX = ".profile.toml"
_KEYS = (
    *("format", "based_on", "name", "rulesets", "note", "unassigned", "recognise", "probes"),
    *("channels", "parts", "files", "addresses", "schedules", "messages", "titles", "overview"),
    *("configuration", "changes"),
)


@dataclass(frozen=True)
class Signature:
    """One way to recognise a controller, by the names of a log's title lines and columns."""

    all_of: tuple[str, ...]
    any_of: tuple[str, ...]
    none_of: tuple[str, ...]
    least_channels: float


@dataclass(frozen=True)
class Channel:
    signals: tuple[str, ...]
    """The first is the channel's own; where a plant file moves that one, the others follow."""
    unit: str | None
    """For logs that state none."""
    is_probe: bool
    is_optional: bool = False
    """Whether it is logged as 0 throughout where there is nothing on it."""
    full_volts: float | None = None
    """Of an output that may be logged in volts: what stands for 100 %."""


@dataclass(frozen=True)
class Part:
    """Something a plant may lack. It bears the name of the ruleset and group that are about it."""

    words: Words
    channels: tuple[str, ...]
    always_logged: tuple[str, ...] = ()
    """Those of its channels that a controller logs even without it."""


@dataclass(frozen=True)
class Address:
    """Where a setting stands in the settings file, and what its number means."""

    key: tuple[int, int]
    factor: float
    unit: str | None
    codes: dict[int, Entry]
    limits: tuple[float, float]
    """Outside them the number cannot mean what the profile says."""
    entry: Entry


@dataclass(frozen=True)
class ScheduleLayout:
    programmes: tuple[str, ...] = ()
    least_programmes: int = 1
    windows_a_day: int = 1
    step_minutes: int = 1


@dataclass(frozen=True)
class MessageRules:
    restart_words: tuple[str, ...] = ()
    cleared_words: tuple[str, ...] = ()
    pending_words: tuple[str, ...] = ()
    recurring_from: int = 0
    restart_gap: timedelta = field(default_factory=timedelta)


@dataclass(frozen=True)
class Variant:
    """One way that a part of the plant can be, by the traits or fixed values that hold and fail."""

    words: Words
    all_of: tuple[str, ...]
    none_of: tuple[str, ...]


@dataclass(frozen=True)
class Comparison:
    """How the days before and after a changed setting are compared."""

    metrics: tuple[str, ...] = ()
    alike_in: str = ""
    """The metric in which two days must agree, within `tolerance` of its unit."""
    tolerance: float = 0.0
    least_days: int = 2


@dataclass(frozen=True)
class Profile:
    name: str
    rulesets: tuple[str, ...]
    note: Words | None
    """What every user of this profile should be told."""
    unassigned: tuple[str, ...]
    """Channels that feed nothing unless the plant file maps them, as their meaning varies."""
    signatures: tuple[Signature, ...]
    probe_limits: tuple[float, float]
    """The °C up to which a probe is shorted, and from which it is open."""
    other_probes: tuple[str, ...]
    """Columns that are probes too, although they feed no signal."""
    channels: dict[str, Channel]
    parts: dict[str, Part]
    files: dict[str, str]
    """The usual names of `settings`, `schedule` and `messages`."""
    addresses: dict[str, Address]
    schedules: ScheduleLayout
    messages: MessageRules
    titles: dict[str, tuple[str, Words]]
    """By the result's key: the title line of the log, and what to call it."""
    overview: dict[str, str | None]
    """Settings, each with the `let` that must hold for it to be shown."""
    configuration: dict[str, dict[str, Variant]]
    """For each part, its variants. The first that fits is shown."""
    comparison: Comparison


@cache
def shipped_profiles() -> dict[str, Path]:
    paths = sorted(shipped_folder().glob(f"*/profiles/*{_SUFFIX}"))
    return {f"{path.parts[-3]}-{path.name.removesuffix(_SUFFIX)}": path for path in paths}


def find_profile(entry: Entry, folder: Path) -> Path:
    name, shipped = entry.expect(str), shipped_profiles()
    if name in shipped:
        return shipped[name]
    if name.endswith(".toml"):
        return folder / name
    hint = did_you_mean(name, shipped) or Message(
        "profile_choices", "Write {names} or the path of a profile.", names=", ".join(shipped)
    )
    raise entry.error(
        Message("unknown_profile", "There is no controller profile `{name}`.", name=name), hint
    )


def load_profile(path: Path) -> Profile:
    return _shipped_profile(path) if _is_shipped(path) else _read_profile(path)


@cache
def shipped_signatures(path: Path) -> tuple[tuple[Signature, ...], tuple[str, ...]]:
    """With the names of the channels: all that it takes to recognise a controller."""
    sources = b"".join(each.read_bytes() for each in (Path(__file__), *shipped_profiles().values()))
    name = f"signatures-{hashlib.sha256(sources + path.name.encode()).hexdigest()[:24]}.bin"
    if (content := recall(name)) is None:  # Every run asks, and parsing the profiles is slow.
        top = _with_base(_root(path), path, seen=(path.resolve(),))
        keep(name, content := pickle.dumps((_signatures(top), tuple(top["channels"].expect(dict)))))
    return cast(tuple[tuple[Signature, ...], tuple[str, ...]], pickle.loads(content))


def _is_shipped(path: Path) -> bool:
    """Only these are cached: a user's own may be edited between two runs of one process."""
    return path in shipped_profiles().values()


@cache
def _shipped_profile(path: Path) -> Profile:
    return _read_profile(path)


@cache
def _shipped_root(path: Path) -> Entry:
    return parse_toml(read_source(path))


def _root(path: Path) -> Entry:
    return _shipped_root(path) if _is_shipped(path) else parse_toml(read_source(path))


def _read_profile(path: Path) -> Profile:
    root = _root(path)
    top = _with_base(root, path, seen=(path.resolve(),))

    def section(key: str) -> dict[str, Entry]:
        return top[key].table() if key in top else {}

    probes, limits = section("probes"), [-math.inf, math.inf]
    if "probes" in top:
        top["probes"].table((*_PROBE_LIMITS, "others"))
        limits = [_needed(top["probes"], probes, key).expect(float) for key in _PROBE_LIMITS]
    return Profile(
        name=_needed(root, top, "name").expect(str),
        rulesets=_texts(top, "rulesets"),
        note=_note(top["note"]) if "note" in top else None,
        unassigned=_texts(top, "unassigned"),
        signatures=_signatures(top),
        probe_limits=(limits[0], limits[1]),
        other_probes=_texts(probes, "others"),
        channels={name: _channel(entry) for name, entry in section("channels").items()},
        parts={name: _part(entry) for name, entry in section("parts").items()},
        files={kind: entry.expect(str) for kind, entry in section("files").items()},
        addresses=read_addresses(top["addresses"]) if "addresses" in top else {},
        schedules=_schedules(top["schedules"]) if "schedules" in top else ScheduleLayout(),
        messages=_messages(top["messages"]) if "messages" in top else MessageRules(),
        titles={key: _title(entry) for key, entry in section("titles").items()},
        overview=dict(_overview(top["overview"])) if "overview" in top else {},
        configuration={
            part: {name: _variant(each) for name, each in variants.table().items()}
            for part, variants in section("configuration").items()
        },
        comparison=_comparison(top["changes"]) if "changes" in top else Comparison(),
    )


def read_addresses(table: Entry) -> dict[str, Address]:
    """By setting, from a profile or a plant file."""
    return {name: _address(entry) for name, entry in table.flattened(ADDRESS_KEYS).items()}


def _with_base(root: Entry, path: Path, seen: tuple[Path, ...]) -> dict[str, Entry]:
    """Each key at the top replaces that of the profile which this one is `based_on`."""
    top = root.table(_KEYS)
    if _needed(root, top, "format").value != FORMAT:
        raise top["format"].error(
            Message(
                "profile_format",
                "This version of diag reads profiles of format {format}.",
                format=FORMAT,
            )
        )
    if "based_on" not in top:
        return top
    base = find_profile(top["based_on"], path.parent)
    if base.resolve() in seen:
        raise top["based_on"].error(
            Message("profile_based_on_itself", "This profile is based on itself.")
        )
    return _with_base(_root(base), base, (*seen, base.resolve())) | top


def _needed(parent: Entry, table: dict[str, Entry], key: str) -> Entry:
    if key not in table:
        raise parent.error(Message("key_missing", "`{key}` is missing here.", key=key))
    return table[key]


def _whole(entry: Entry, *keys: str) -> dict[str, Entry]:
    table = entry.table(keys)
    return {key: _needed(entry, table, key) for key in keys}


def _texts(table: dict[str, Entry], key: str) -> tuple[str, ...]:
    return tuple(each.expect(str) for each in table[key].items()) if key in table else ()


def _count(entry: Entry, least: int = 0) -> int:
    if type(entry.value) is not int or not least <= entry.value < 10**6:
        raise entry.error(
            Message(
                "not_a_count",
                "`{key}` must be a whole number from {least} on.",
                key=entry.name,
                least=least,
            )
        )
    return entry.value


def _words(table: dict[str, Entry]) -> Words:
    return Words(table["en"].expect(str), table["de"].expect(str))


def _note(entry: Entry) -> Words:
    return Words(entry.value) if isinstance(entry.value, str) else _words(_whole(entry, "en", "de"))


def _signatures(top: dict[str, Entry]) -> tuple[Signature, ...]:
    return tuple(map(_signature, top["recognise"].items())) if "recognise" in top else ()


def _signature(entry: Entry) -> Signature:
    table = entry.table(("all_of", "any_of", "none_of", "least_channels"))
    least = _count(table["least_channels"]) if "least_channels" in table else 0
    return Signature(
        _texts(table, "all_of"), _texts(table, "any_of"), _texts(table, "none_of"), least
    )


def _channel(entry: Entry) -> Channel:
    table = entry.table(("signals", "unit", "probe", "optional", "full_volts"))
    if not (signals := _texts(table, "signals")):
        raise entry.error(Message("channel_without_signals", "This channel needs `signals`."))
    unit = table["unit"].expect(str) if "unit" in table else None
    probe, optional = (key in table and table[key].expect(bool) for key in ("probe", "optional"))
    volts = _count(table["full_volts"], 1) if "full_volts" in table else None
    return Channel(signals, unit, probe, optional, volts)


def _variant(entry: Entry) -> Variant:
    table = entry.table(("en", "de", "all_of", "none_of"))
    words = _words({key: _needed(entry, table, key) for key in ("en", "de")})
    return Variant(words, _texts(table, "all_of"), _texts(table, "none_of"))


def _comparison(entry: Entry) -> Comparison:
    table = _whole(entry, "metrics", "alike_in", "tolerance", "least_days")
    return Comparison(
        _texts(table, "metrics"),
        table["alike_in"].expect(str),
        table["tolerance"].expect(float),
        _count(table["least_days"], 2),
    )


def _part(entry: Entry) -> Part:
    table = entry.table(("en", "de", "channels", "always_logged"))
    needed = {key: _needed(entry, table, key) for key in ("en", "de", "channels")}
    return Part(_words(needed), _texts(needed, "channels"), _texts(table, "always_logged"))


def _title(entry: Entry) -> tuple[str, Words]:
    table = _whole(entry, "line", "en", "de")
    return table["line"].expect(str), _words(table)


def _address(entry: Entry) -> Address:
    table = entry.table(ADDRESS_KEYS)
    group, address = (_count(_needed(entry, table, key)) for key in ("group", "address"))
    factor = table["factor"].expect(float) if "factor" in table else 1.0
    if not math.isfinite(factor) or not factor:
        raise entry.error(Message("factor_is_zero", "`factor` must be a number other than 0."))
    codes = table["codes"].table() if "codes" in table else {}
    for code, meaning in codes.items():
        if not (code.isascii() and code.isdigit() and len(code) < 10):
            raise meaning.error(
                Message("code_not_whole", "A code is a whole number."),
                Message("codes_example", 'Write `codes = {{ 0 = "off" }}`.'),
            )
    limits = [-math.inf, math.inf]
    if "range" in table:
        limits = [each.expect(float) for each in table["range"].items()]
    if len(limits) != 2 or not limits[0] <= limits[1]:
        raise table["range"].error(
            Message("range_not_a_pair", "`range` must be the lowest and the highest value.")
        )
    return Address(
        key=(group, address),
        factor=factor,
        unit=table["unit"].expect(str) if "unit" in table else None,
        codes={int(code): meaning for code, meaning in codes.items()},
        limits=(limits[0], limits[1]),
        entry=entry,
    )


def _schedules(entry: Entry) -> ScheduleLayout:
    counts = ("least_programmes", "windows_a_day", "step_minutes")
    table = _whole(entry, "programmes", *counts)
    return ScheduleLayout(_texts(table, "programmes"), *(_count(table[key], 1) for key in counts))


def _messages(entry: Entry) -> MessageRules:
    words = ("restart_words", "cleared_words", "pending_words")
    table = _whole(entry, *words, "recurring_from", "restart_gap_hours")
    restart, cleared, pending = (_texts(table, key) for key in words)
    gap = timedelta(hours=_count(table["restart_gap_hours"]))
    return MessageRules(restart, cleared, pending, _count(table["recurring_from"], 2), gap)


def _overview(entry: Entry) -> Iterator[tuple[str, str | None]]:
    for block in entry.items():
        table = block.table(("settings", "only_if"))
        condition = table["only_if"].expect(str) if "only_if" in table else None
        yield from ((setting, condition) for setting in _texts(table, "settings"))
