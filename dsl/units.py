"""Units: their spellings, dimensions and factors.

Values are held in SI units, except that temperatures stay in °C. A table of our own, because a
general units library takes longer to import than a whole `diag check` may run.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from diag.dsl.errors import nearest
from diag.dsl.messages import Message
from diag.dsl.unit_spellings import usual_spelling

_BASES = ("kg", "m", "s", "K", "°", "€", "A", "runs", "months")

Dimension = tuple[int, ...]


def dimension(**powers: int) -> Dimension:
    names = ("mass", "length", "time", "temperature", "angle", "money", "current", "runs", "months")
    return tuple(powers.get(name, 0) for name in names)


def combine(left: Dimension, right: Dimension, power: int = 1) -> Dimension:
    return tuple(a + power * b for a, b in zip(left, right, strict=True))


PLAIN = dimension()
TIME = dimension(time=1)
TEMPERATURE = dimension(temperature=1)
ANGLE = dimension(angle=1)
RUNS = dimension(runs=1)
MONTHS = dimension(months=1)
POWER = dimension(mass=1, length=2, time=-3)
ENERGY = dimension(mass=1, length=2, time=-2)
_PRESSURE = dimension(mass=1, length=-1, time=-2)
_VOLUME = dimension(length=3)


class Unit(NamedTuple):
    """`point` tells a place on a scale (°C, a time of day) from a difference (K, h)."""

    symbol: str
    dimension: Dimension
    factor: float = 1.0
    offset: float = 0.0
    point: bool = False

    def to_base(self, value: float) -> float:
        return (value + self.offset) * self.factor

    def from_base(self, value: float) -> float:
        return value / self.factor - self.offset


class UnitError(ValueError):
    def __init__(
        self, message: Message, hint: Message | Callable[[], Message] | None = None
    ) -> None:
        super().__init__(message)
        self.message = message
        self._hint = hint

    @property
    def hint(self) -> Message | None:
        """Worked out only when asked for: readers try many words as units, and need no hint."""
        return self._hint() if callable(self._hint) else self._hint


A_PLAIN_NUMBER = Message("type_plain_number", "a plain number")
NO_UNIT = Unit("", PLAIN)
CELSIUS = Unit("°C", TEMPERATURE, point=True)
CLOCK = Unit("o'clock", TIME, 3600.0, point=True)
DATE = Unit("date", TIME, 86400.0, point=True)
"""Days on the plant's calendar, counted from 1970."""
_FAHRENHEIT = Unit("°F", TEMPERATURE, 5 / 9, -32.0, point=True)
_ABSOLUTE_KELVIN = Unit("K", TEMPERATURE, 1.0, -273.15, point=True)

_SCALES = {"°C": CELSIUS, "degC": CELSIUS, "°F": _FAHRENHEIT, "degF": _FAHRENHEIT}

# The first spelling of a row is the one shown.
_TABLE: tuple[tuple[str, Dimension, float], ...] = (
    ("% percent", PLAIN, 0.01),
    ("1 pulses", PLAIN, 1),
    ("K kelvin", TEMPERATURE, 1),
    ("ms", TIME, 1e-3),
    ("s sec second seconds Sek", TIME, 1),
    ("min minute minutes Min", TIME, 60),
    ("h hour hours hr hrs Std", TIME, 3600),
    ("d day days", TIME, 86400),
    ("week weeks", TIME, 7 * 86400),
    ("months month", MONTHS, 1),
    ("years year", MONTHS, 12),
    ("runs run", RUNS, 1),
    ("Hz", dimension(time=-1), 1),
    ("rpm", dimension(time=-1), 1 / 60),
    ("mm", dimension(length=1), 1e-3),
    ("cm", dimension(length=1), 1e-2),
    ("m", dimension(length=1), 1),
    ("ft", dimension(length=1), 0.3048),
    ("km", dimension(length=1), 1e3),
    ("ml", _VOLUME, 1e-6),
    ("l L", _VOLUME, 1e-3),
    ("gal", _VOLUME, 3.785411784e-3),
    ("gpm", dimension(length=3, time=-1), 3.785411784e-3 / 60),
    ("g", dimension(mass=1), 1e-3),
    ("kg", dimension(mass=1), 1),
    ("t", dimension(mass=1), 1e3),
    ("W", POWER, 1),
    ("kW", POWER, 1e3),
    ("MW", POWER, 1e6),
    ("J", ENERGY, 1),
    ("kJ", ENERGY, 1e3),
    ("MJ", ENERGY, 1e6),
    ("GJ", ENERGY, 1e9),
    ("Wh", ENERGY, 3600),
    ("kWh", ENERGY, 3.6e6),
    ("MWh", ENERGY, 3.6e9),
    ("BTU Btu", ENERGY, 1055.05585262),
    ("kBTU kBtu", ENERGY, 1055055.85262),
    ("kcal", ENERGY, 4186.8),
    ("Kh", dimension(temperature=1, time=1), 3600),
    ("Pa", _PRESSURE, 1),
    ("hPa", _PRESSURE, 100),
    ("kPa", _PRESSURE, 1e3),
    ("MPa", _PRESSURE, 1e6),
    ("mbar", _PRESSURE, 100),
    ("bar Bar", _PRESSURE, 1e5),
    ("psi", _PRESSURE, 6894.757293168),
    ("A", dimension(current=1), 1),
    ("mA", dimension(current=1), 1e-3),
    ("V", dimension(mass=1, length=2, time=-3, current=-1), 1),
    ("° deg", ANGLE, 1),
    ("rad", ANGLE, 180 / math.pi),
    ("€ EUR", dimension(money=1), 1),
    ("ct", dimension(money=1), 0.01),
)
_ATOMS = {
    spelling: Unit(spellings.split()[0], dim, float(factor))
    for spellings, dim, factor in _TABLE
    for spelling in spellings.split()
}
_MEANT = {"C": "°C", "c": "°C", "grad": "°C", "Grad": "°C", "F": "°F"}

# How a computed value is shown where nothing says otherwise.
_USUAL = (
    "K h kW kWh l/min l m² m kg bar ° € A V 1/h K/h Kh W/m² kWh/m² €/kWh g/kWh kg/m³ kJ/(kg·K) "
    "kJ/(l·K) W/K W/(m²·K) m/s kg/h kJ/K runs months"
)
_ATOM = re.compile(r"(1|[^\d²³^]+)\^?([2-4²³])?")
_LOOK_ALIKES = str.maketrans({"º": "°", "˚": "°", "℃": "°C", "℉": "°F", "\u212a": "K", "*": "·"})


@lru_cache(maxsize=1024)
def parse_unit(text: str) -> Unit:
    """Reads spellings such as `°C`, `degC`, `m3/h` and `kJ/(kg·K)`."""
    spelling = text.strip().translate(_LOOK_ALIKES).replace("° ", "°").replace("⋅", "·")
    if spelling in ("", "1"):
        return NO_UNIT
    if spelling in _SCALES:
        return _SCALES[spelling]
    dim, factor, shown = PLAIN, 1.0, []
    for index, group in enumerate(spelling.split("/")):
        bracketed = group.startswith("(") and group.endswith(")")
        atoms = [_parse_atom(part, text) for part in re.split("[· ]", group.strip("() "))]
        if index and len(atoms) > 1 and not bracketed:
            raise UnitError(
                Message("unit_ambiguous", "The unit `{unit}` is ambiguous.", unit=text),
                Message("bracket_the_unit", "Use brackets, as in `kJ/(kg·K)`."),
            )
        sign = -1 if index else 1
        for atom in atoms:
            dim, factor = combine(dim, atom.dimension, sign), factor * atom.factor**sign
        product = "·".join(atom.symbol for atom in atoms)
        shown.append(f"({product})" if index and len(atoms) > 1 else product)
    if not 1e-30 < factor < 1e30:
        raise UnitError(Message("unit_not_known", "`{unit}` is not a known unit.", unit=text))
    return Unit("/".join(shown), dim, factor)


def _parse_atom(part: str, whole: str) -> Unit:
    match = _ATOM.fullmatch(part)
    if match is None or match[1] not in _ATOMS:
        raise UnitError(
            Message("unit_not_known", "`{unit}` is not a known unit.", unit=whole),
            lambda: _unit_hint(part, whole),
        )
    atom = _ATOMS[match[1]]
    power = int((match[2] or "1").translate(str.maketrans("²³", "23")))
    return Unit(
        atom.symbol + _exponent(power), combine(PLAIN, atom.dimension, power), atom.factor**power
    )


def _unit_hint(part: str, whole: str) -> Message:
    if part in _SCALES:
        return Message(
            "differences_in_kelvin",
            "Differences of temperature are in K: write `{unit}`.",
            unit=whole.replace(part, "K"),
        )
    if part.lower() in ("am", "pm", "uhr"):
        return Message("write_time_without_unit", "Write a time of day like `22:00`.")
    if meant := usual_spelling(whole) or _with_each_word_mended(whole):
        return Message("did_you_mean", "Did you mean `{name}`?", name=meant)
    if part != whole:
        return Message(
            "space_around_operator",
            "To multiply or divide by a name, put spaces around the `*` or `/`.",
        )
    return Message(
        "examples_of_units",
        "Units are such as °C, K, min, l/min and kW. To multiply by a name, write ` * `.",
    )


def _with_each_word_mended(whole: str) -> str | None:
    """Never a unit that only looks similar: `kWs` is not `kWh`, nor `mW` `MW`."""

    def mended(found: re.Match[str]) -> str:
        word = found[0]
        if word in _ATOMS:
            return word
        # Only a long word can have a slip and still be plain. A prefix changes how it begins.
        alike = [atom for atom in _ATOMS if len(atom) > 3 and atom[:3] == word[:3].lower()]
        meant = _MEANT.get(word) or usual_spelling(word) or nearest(word, alike, cutoff=0.8)
        return meant or _in_usual_case(found)

    spelling = re.sub(r"°?[^\W\d²³]+", mended, whole)
    words = re.findall(r"°?[^\W\d²³]+", spelling)
    is_known = spelling in _SCALES or all(word in _ATOMS for word in words)
    return spelling if is_known and spelling != whole else None


def _exponent(power: int) -> str:
    return {1: "", 2: "²", 3: "³"}.get(power, f"^{power}")


def _in_usual_case(word: re.Match[str]) -> str:
    """Turns `KWH` into `kWh`. Leaves `MW` and the like, where `M` may be milli or mega."""
    folded = word[0].lower()
    alike = [symbol for symbol in _ATOMS if symbol.lower() == folded]
    meanings = {(_ATOMS[symbol].dimension, _ATOMS[symbol].factor) for symbol in alike}
    sure = len(meanings) == 1 and (folded in ("m", "min") or not folded.startswith("m"))
    return alike[0] if sure else word[0]


def reading_unit(text: str, declared: Unit) -> Unit:
    """The unit of a log column, checked against its signal's. Here `K` can be a temperature."""
    try:
        # As a flow, `l/m` is litres a minute.
        unit = parse_unit("l/min" if text.lower() == "l/m" else text)
    except UnitError:
        respelled = usual_spelling(text) or re.sub(r"[^\W\d²³]+", _in_usual_case, text)
        if respelled == text:
            raise
        unit = parse_unit(respelled)
    if declared.point and unit.symbol == "K":
        unit = _ABSOLUTE_KELVIN
    if unit.dimension != declared.dimension:
        wanted = declared.symbol or A_PLAIN_NUMBER
        raise UnitError(
            Message(
                "unit_not_convertible",
                "`{unit}` cannot be converted to {wanted}.",
                unit=text,
                wanted=wanted,
            )
        )
    if unit.point and not declared.point:
        # Controllers label differences with the scale's symbol.
        return Unit(unit.symbol, unit.dimension, unit.factor)
    return unit


@lru_cache(maxsize=256)
def usual_unit(dim: Dimension, point: bool = False) -> Unit:
    if point:
        return CELSIUS if dim == TEMPERATURE else CLOCK
    for unit in map(parse_unit, _USUAL.split()):
        if unit.dimension == dim:
            return unit
    for unit in map(parse_unit, _USUAL.split()):
        if combine(unit.dimension, TIME, -1) == dim and not unit.symbol.startswith("1/"):
            # A trend: the usual unit per hour.
            above, _, below = unit.symbol.partition("/")
            per = f"({below.strip('()')}·h)" if below else "h"
            return Unit(f"{above}/{per}", dim, unit.factor / 3600)
    powers = list(zip(_BASES, dim, strict=True))
    above = "·".join(base + _exponent(power) for base, power in powers if power > 0)
    below = "·".join(base + _exponent(-power) for base, power in powers if power < 0)
    if not below:
        return Unit(above, dim)
    return Unit(f"{above or '1'}/{f'({below})' if '·' in below else below}", dim)
