"""What recognition found: plain records for the outputs and for `diag init`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from diag.dsl.messages import Message

Certainty = Literal["sure", "likely", "doubtful"]
Basis = Literal["own_name", "name", "channel", "values"]
"""The signal's own name, words that describe it, the usual terminal, or behaviour alone."""


@dataclass(frozen=True)
class Guess:
    columns: tuple[str, ...]
    """Several are added up."""
    certainty: Certainty
    basis: Basis
    unit: str | None = None
    """Where the log gives none or a wrong one, and the values do not look like the signal's."""
    factor: float = 1.0
    on: tuple[str | float, ...] = ()
    doubt: Message | None = None
    note: str = ""
    """What a make's convention takes for granted, for the plant file."""

    @property
    def mapping(self) -> object:
        """As the plant file has it."""
        column = list(self.columns) if len(self.columns) > 1 else self.columns[0]
        factor = None if self.factor == 1 else self.factor
        details = {"unit": self.unit, "factor": factor, "on": list(self.on)}
        stated = {key: value for key, value in details.items() if value}
        return {"column": column, **stated} if stated or len(self.columns) > 1 else column


@dataclass(frozen=True)
class Recognition:
    rulesets: tuple[str, ...] = ()
    guesses: Mapping[str, Guess] = field(default_factory=dict)
    left_open: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """Signals that were not mapped, with the columns that might be them."""
    ruled_out: Mapping[str, str] = field(default_factory=dict)
    """Signals with a column that bears their name and cannot be them."""
    params: Mapping[str, str] = field(default_factory=dict)
    """Those that go with a make's column."""
    changes_only: bool = False
    might_be: str | None = None
    """Where no ruleset is shown: one that would fit. Its candidates are under `left_open`."""

    @property
    def doubtful(self) -> frozenset[str]:
        return frozenset(n for n, guess in self.guesses.items() if guess.certainty == "doubtful")

    def as_plant_file(self) -> dict[str, Any]:
        signals = {name: guess.mapping for name, guess in self.guesses.items()}
        return {
            "signals": dict.fromkeys(self.ruled_out, False) | signals,
            "params": dict(self.params),
        }
