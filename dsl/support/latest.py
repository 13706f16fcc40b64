"""Keeps the values that were used last, and forgets the rest."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Generic, TypeVar

_Value = TypeVar("_Value")


class Latest(Generic[_Value]):
    """Threads may share one: at worst two of them work out the same value."""

    def __init__(self, room: int) -> None:
        self._room = room
        self._kept: dict[Hashable, _Value] = {}

    def __len__(self) -> int:
        return len(self._kept)

    def get(self, key: Hashable) -> _Value | None:
        found = self._kept.pop(key, None)
        return None if found is None else self._kept.setdefault(key, found)

    def keep(self, key: Hashable, value: _Value) -> _Value:
        self._kept.pop(key, None)
        self._kept[key] = value
        if len(self._kept) > self._room:
            for oldest in list(self._kept)[: -self._room]:
                self._kept.pop(oldest, None)
        return value

    def clear(self) -> None:
        self._kept.clear()
