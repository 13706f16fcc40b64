"""Finds a unit anywhere in a column's name, or in a title line that speaks of many columns."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache

from diag.dsl.unit_spellings import usual_spelling

# What a name must speak of before a letter or a short word in it is taken for such a unit.
_TEMPERATURE = re.compile(r"temp|^t[_ ]", re.I)
_FLOW = re.compile(r"flow|flu[sß]|strom|debie?t|débit|vol|durch|caudal|portata|^[vq]f?[_ ]", re.I)
_POWER = re.compile(r"power|leistung|vermogen|puissance|heat|load|^p[_ ]", re.I)
_ENERGY = re.compile(r"energ|yield|ertrag|consum|verbrauch|wärmemenge|generat", re.I)
_VOLUME = re.compile(r"vol|menge|water|wasser", re.I)
_PRESSURE = re.compile(r"press|druc?k", re.I)
_DURATION = re.compile(r"run|dauer|duration|laufzeit|betriebs|operating|uptime|on_?time", re.I)
_NEEDS = {
    **dict.fromkeys(("s", "min", "h", "d", "ms"), _DURATION),
    **dict.fromkeys(("Pa", "hPa"), _PRESSURE),
    "W": _POWER,
    "MW": re.compile(r"power|heat", re.I),  # In German it is a mean.
    "l": _VOLUME,
}
# As words in a name these say what is measured, or something else altogether.
_NEVER = {"m", "t", "m²", "km", "kg", "J", "A", "V", "€", "ct"}
_RATES = re.compile(
    r"(?:l|m³|gal|ft³|kg|t)/(?:s|min|h|d)|k?W/m²|k?Wh/(?:m²|h|d)|k?BTU/h|(?:ct|€)/[kM]Wh"
)
_WORD = re.compile(r"[^\s_,;:()\[\]{}<>/.=-]+")
_BRACKETS = re.compile(r"[(\[{<]([^()\[\]{}<>]+)[)\]}>]")
_GLUED = re.compile(
    r"(?:(?<=[a-zäöü]{3})|(?<=P[er][ro]))(?=[A-Z])|(?<=\w)(?=[°%℃℉])|(?<=[a-z]{4})(?=kW)"
)
_SCALED = re.compile(r"(?<![\w.,])(?:[x×*] ?\d+|\d+[.,/]\d+|\d{3,}|10)[ _]?$")
_NUMBERED = re.compile(r"(?<![^\W_])\d+[ _]?$")
_UNSURE = re.compile(
    r"(?<![^\W_])(?:m[Ww]h?|MWH|(?i:cfm|cfh|therms?|mbh|mmbtu|gwh|kva|imp ?gal|[ui]k?gpm|mph"
    r"|knots|inhg|mmhg|mws|[lg]p[dw]|m3[dm]|kgs|dl|hl))(?![^\W_])"
)
_QUOTIENT = re.compile(r"([^\s_/()\[\]]+)(?: ?/ ?|[ _](?:per|pro)[ _])([^\s_/()\[\]]+)")
_LONGEST_UNIT = 4
"""In words: `cubic meters per hour`."""

_STATEMENT = re.compile(
    r"(?P<subject>[^\W\d][^,;.:=]*?)(?: in |\s?[:=] ?| ?(?=[(\[]))(?P<unit>[^,;]+)", re.I
)
_ALL_COLUMNS = re.compile(
    r"(?:(?:all|alle) (?:the )?)?(?:values|(?:mess)?werte|waarden|angaben|data|daten|readings"
    r"|figures|columns|spalten|units?|einheit(?:en)?)(?: (?:are|is|sind|zijn|given|shown|stated"
    r"|expressed|reported|measured|werden|angegeben))*",
    re.I,
)
_KINDS = (_TEMPERATURE, re.compile("power|leistung", re.I), _ENERGY, _FLOW, _PRESSURE)


@lru_cache(maxsize=8192)
def unit_in_name(name: str) -> str | None:
    """None also where it is unclear; `unclear_unit` then says so."""
    name = re.sub(r"(?i)((?:eur|€)(?:/|_|_per_))mwh", r"\1MWh", name)  # No price is per mWh.
    found = list(_units(name))
    if len({unit for unit, _, _ in found}) != 1:
        return None
    unit, start, end = found[-1]
    # In `Heizstab 6 kW Leistung` it is a rating, and in `Energie 0,1 kWh` a scale.
    is_rating = _NUMBERED.search(name[:start]) and _WORD.search(name, end)
    return None if is_rating or _SCALED.search(name[:start]) or _odd_unit(name) else unit


@lru_cache(maxsize=4096)
def unclear_unit(name: str) -> str | None:
    """What looks like a unit in a name from which none was taken."""
    if unit_in_name(name):
        return None
    if odd := _odd_unit(name):
        return odd
    if found := list(_units(name)):
        start, end = found[0][1], found[-1][2]
        scale = _SCALED.search(name[:start]) or _NUMBERED.search(name[:start])
        return name[scale.start() if scale else start : end]
    glued = re.search(r"(?<![^\W_])\d+(?:[.,]\d+)?(?:k?Wh?|°C|m3/h|l/h|l/min)(?![^\W_])", name)
    return glued[0] if glued else None


def _odd_unit(name: str) -> str | None:
    if unsure := _UNSURE.search(name):
        return unsure[0]
    for match in _QUOTIENT.finditer(name):
        above, below = usual_spelling(match[1]), usual_spelling(match[2])
        if usual_spelling(match[0]) or usual_spelling(name[match.start(2) :]):
            continue
        is_amount = above in ("l", "m³", "gal", "kg", "W", "kW", "Wh", "kWh", "ct", "€")
        is_rate = below in ("s", "min", "h", "kWh", "m²") and len(match[1]) <= 8
        if is_amount or (is_rate and not re.search("max|temp", match[1], re.I)):
            return match[0]
    return None


def _units(name: str) -> Iterator[tuple[str, int, int]]:
    """Each unit with its place. One in brackets leaves no doubt, so it is the only one."""
    for match in _BRACKETS.finditer(name):
        unit = usual_spelling(match[1])
        if unit and (match[0][0] == "[" or _is_meant(unit, match[1], name, set_off=True)):
            yield unit, match.start(), match.end()
            return
    words = list(_words(name))
    first = 0
    while first < len(words):
        for last in reversed(range(first, min(first + _LONGEST_UNIT, len(words)))):
            start, end = words[first][0], words[last][1]
            text, rest = name[start:end], name[:start] + " " + name[end:]
            unit = _spelled(text, rest)
            if unit and _WORD.search(rest) and _is_meant(unit, text, rest, last == len(words) - 1):
                yield unit, start, end
                first = last
                break
        first += 1


def _words(name: str) -> Iterator[tuple[int, int]]:
    for word in _WORD.finditer(name):
        cuts = [] if usual_spelling(word[0]) else [cut.start() for cut in _GLUED.finditer(word[0])]
        for start, end in zip([0, *cuts], [*cuts, len(word[0])], strict=True):
            yield word.start() + start, word.start() + end


def _spelled(text: str, rest: str) -> str | None:
    """Names cannot always hold a slash: `l_min` and `LitersPerHour` stand for one."""
    spaced = re.sub(r"_|(?<=\w)\.(?=\w)", " ", _GLUED.sub(" ", text))
    if text == "ls" and _FLOW.search(rest):
        return "l/s"
    if unit := usual_spelling(text) or usual_spelling(spaced):
        return unit
    if text in ("C", "F") and _TEMPERATURE.search(rest) and not rest.endswith("  "):
        return f"°{text}" if rest.endswith(" ") else None
    unit = usual_spelling(re.sub("[ -]", "/", spaced))
    is_clear = unit and (len(re.split("[ -]", spaced)[0]) > 1 or "²" in unit or _FLOW.search(rest))
    return unit if unit and is_clear and _RATES.fullmatch(unit) else None


def _is_meant(unit: str, text: str, rest: str, set_off: bool) -> bool:
    """`set_off` says that the text ends the name or stands in brackets."""
    if unit in _NEVER:
        return False
    if "/" in unit:
        is_known = bool(_RATES.fullmatch(unit)) or unit in ("m/s", "km/h", "kcal/h")
        return is_known and (len(text) > 2 or bool(_FLOW.search(rest)))
    if unit in _NEEDS and len(text) <= 3:
        return set_off and bool(_NEEDS[unit].search(rest))
    if unit in _NEEDS and _NEEDS[unit] is _DURATION:
        return set_off and bool(_DURATION.search(rest))
    if unit in ("°C", "°F", "K", "%"):
        return set_off or unit != "%" or text == "%"
    if _TEMPERATURE.search(rest):
        return False
    # `KW` is also cold water, `WH` a water heater and `M3` a motor.
    if unit == "kW" and text != unit:
        return bool(_POWER.search(rest)) or (text == "kw" and bool(rest.split(" ")[0]))
    if unit == "m³" and text == "M3":
        return set_off and bool(_VOLUME.search(rest))
    return set_off or text == unit or len(text) > 3 or unit == "kWh"


def units_in_titles(titles: Sequence[str], names: Sequence[str]) -> list[str | None]:
    """For each column, what lines such as `All values in Wh` or `Temperatures in °F` say."""
    general: str | None = None
    special: dict[re.Pattern[str], str] = {}
    for title in titles:
        for clause in re.split(r"[,;]|\. | and | und ", title[:500].lstrip("#/* ")):
            for match in map(_STATEMENT.fullmatch, _endings(clause.strip(" ."))):
                if not match or not (unit := _stated_unit(match["unit"])):
                    continue
                subject = match["subject"].strip()
                if kind := next((kind for kind in _KINDS if kind.search(subject)), None):
                    special[kind] = unit
                elif _ALL_COLUMNS.fullmatch(subject):
                    general = unit
                else:
                    continue
                break
    kinds = [next((kind for kind in _KINDS if kind.search(name)), None) for name in names]
    return [special.get(kind, general) if kind else general for kind in kinds]


def _endings(clause: str) -> list[str]:
    """The clause, and what follows a label such as `Note:` or a dash."""
    return [clause, *(clause[cut.end() :] for cut in re.finditer(r": | [-–] |\(", clause))]


def _stated_unit(text: str) -> str | None:
    """`Watt hours (Wh)`, but not `8 kW`, which is a rating."""
    text = text.removesuffix(" angegeben").strip()
    words, bracket, inside = text.partition("(" if "(" in text else "[")
    if re.match(r"\d", words):
        return None
    return usual_spelling(words.rstrip(") ")) or (bracket and usual_spelling(inside[:-1])) or None
