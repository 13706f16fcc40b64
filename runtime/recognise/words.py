"""Reads a column's name: which notions it mentions, in any language of the vocabulary."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate

SECOND = "second"
"""The notion of a name with a number from 2 to 9, as in `Collector 2`."""
_SHORT = 4
_SEAMS = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_TERMINAL = re.compile(
    r"\b(t|s|r|a|e|f|o|ai|ana|dig|sensor|fuhler|relais|relay|eingang|ausgang|input|output|column"
    r"|ts|ps|col|channel|kanal|ch) \d+\b|^\d+ "
)


@lru_cache(maxsize=8192)
def plain(text: str) -> str:
    """`Rücklauf_WP1` and `RuecklaufWP 1` are both `rucklauf wp 1`."""
    text = _SEAMS.sub(" ", text.replace("\u00ad", "")).casefold().replace("ł", "l")
    text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[aou])e", "", text)))


@dataclass(frozen=True)
class Reading:
    notions: frozenset[str]
    unknown: frozenset[str]
    """Words that the vocabulary lacks."""


@dataclass(frozen=True)
class _Entry:
    notions: frozenset[str]
    starts_word: bool
    ends_word: bool
    is_phrase: bool


class Vocabulary:
    """The longest entry wins, so `heat pump` is neither heat nor a pump."""

    def __init__(self, words: Mapping[str, Iterable[str]]) -> None:
        self._entries: dict[str, _Entry] = {}
        self.notions = {SECOND, *(notion for key in words for notion in key.split())}
        for key, entries in words.items():
            for entry in entries:
                parts = plain(entry).split() or [""]
                self._entries["".join(parts)] = _Entry(
                    frozenset(key.split()),
                    len(parts[0]) <= _SHORT and not entry.startswith("*"),
                    len(parts[-1]) <= _SHORT and not entry.endswith("*"),
                    len(parts) > 1,
                )
        self._beginnings = {text[:n] for text in self._entries for n in range(1, len(text) + 1)}

    def read(self, name: str) -> Reading:
        words = _TERMINAL.sub(" ", plain(name)).split()
        reading = self._read(words)
        glued = [each for each in words if any(part in each for part in reading.unknown)]
        if not glued:
            return reading
        return self._read([p for w in words for p in (w in glued and self._parts(w)) or [w]])

    def _parts(self, word: str) -> list[str]:
        """The fewest entries that make up all of a word, as in `hpcompspd`; or none."""
        best: dict[int, list[str]] = {0: []}
        for end in range(2, len(word) + 1):
            ways = [[*best[n], word[n:end]] for n in best if n < end - 1]
            if ways := [each for each in ways if each[-1] in self._entries]:
                best[end] = min(ways, key=len)
        return best.get(len(word), [])

    def _read(self, words: list[str]) -> Reading:
        text, ends = "".join(words), list(accumulate(map(len, words)))
        borders, notions, covered = {0, *ends}, set[str](), set[int]()
        start = 0
        while start < len(text):
            end = self._longest(text, start, borders, start - 1 in covered)
            if end:
                notions |= self._entries[text[start:end]].notions
                covered.update(range(start, end))
            start = end or start + 1
        rest = [
            word
            for word, end in zip(words, ends, strict=True)
            if covered.isdisjoint(range(end - len(word), end))
        ]
        if any(len(word) == 1 and word in "23456789" for word in rest):
            notions.add(SECOND)
        unknown = [word for word in rest if len(word) > 2 and not word.isdigit()]
        for word, end in zip(words, ends, strict=True):
            if word not in rest:  # Part of a compound can be unknown too; an ending is shorter.
                left = ("." if n in covered else text[n] for n in range(end - len(word), end))
                unknown += re.findall(r"[^\W\d]{4,}", "".join(left))
        return Reading(frozenset(notions), frozenset(unknown))

    def _longest(self, text: str, start: int, borders: set[int], follows_entry: bool) -> int:
        """Where the longest entry that begins here ends; 0 if there is none."""
        found, end, at_word = 0, start + 1, start in borders
        spans_words = False
        while end <= len(text) and text[start:end] in self._beginnings:
            entry = self._entries.get(text[start:end])
            may_begin = at_word or (follows_entry and end - start > 1)
            if entry and (may_begin or not entry.starts_word):
                # `sensor solar` does not begin with `sensors`.
                is_open = not entry.ends_word and (entry.is_phrase or not spans_words)
                found = end if end in borders or is_open else found
            spans_words |= end in borders
            if end in borders and not (at_word or follows_entry):
                break
            end += 1
        return found
