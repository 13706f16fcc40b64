"""A checked program: everything the loaded rulesets declare, under full names."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from diag.compiler.ir.graph import Node
from diag.compiler.ir.habits import Trust
from diag.compiler.ir.types import Type, Typed
from diag.dsl.errors import Diagnostic
from diag.dsl.source import Span
from diag.dsl.syntax.bilingual_text import Words

if TYPE_CHECKING:
    from diag.dsl.syntax.rule_tests import TestBlock

SHIPPED = "diag/rulesets/"
"""How the names of the shipped rules files begin, wherever diag is installed."""
SEVERITIES = ("info", "warning", "critical")


@dataclass(frozen=True, slots=True, eq=False)
class Term:
    """A checked subexpression as it was written, for explanations and charts."""

    typed: Typed
    word: str
    """Its operator or function; `call` for a function of the rules, whose body is the last part."""
    parts: tuple[Term, ...]


@dataclass(frozen=True, kw_only=True)
class Definition:
    name: str
    stage: str
    """The declaring word, or `method`."""
    type: Type
    node: Node
    words: Words
    span: Span
    uses: tuple[str, ...] = ()
    """The definitions it names, in order of appearance."""
    formula: str = ""
    """Its expression as written."""
    terms: Iterable[Term] = field(default=(), repr=False)
    """Every expression of its declaration."""
    plausible: tuple[float, float] | None = None
    """A side that depends on a param is open here."""
    limits: tuple[Node, Node] | None = None
    """The plausible range, where it depends on a param."""
    mark: str = ""
    """`private` or `former`: neither is in the catalogue."""
    assumed: bool = False
    factory: Node | None = None
    estimate: Node | None = None
    """For a param: how `diag init` reads it off a log, written like a metric."""
    about_signal: str | None = None
    """Set where it was repeated for each signal; it is reported only if the plant has that one."""

    @property
    def ruleset(self) -> str:
        return self.name.partition(".")[0]


@dataclass(frozen=True)
class Rival:
    """A better explanation, which wins where it lies within `margin` or on the `same_day`."""

    name: str
    margin: Node
    same_day: bool


@dataclass(frozen=True)
class Detection:
    """A simulated cause that the fault must find from `size` on."""

    cause: str
    size: float | None
    span: Span


@dataclass(frozen=True)
class Loss:
    """What a fault wastes. Each node is written like a metric."""

    amount: Node
    type: Type
    method: Words | None = None
    price: Node | None = None
    yearly: Node | None = None
    """The amount in a year, if the fault goes on."""


@dataclass(frozen=True, kw_only=True)
class Verdict(Definition):
    """A fault or a check. `node` is its `when` or `require`, before any `unless`."""

    title: Words
    group: str | None
    severity: str
    causes: tuple[Words, ...]
    actions: tuple[Words, ...]
    only_if: Node
    rivals: tuple[Rival, ...] = ()
    loss: Loss | None = None
    risk: Words | None = None
    """What is at stake where that is wear or danger, and not energy."""
    essential: bool = False
    once_is_enough: bool = False
    chances: Words | None = None
    """What the days are called on which it could show, as in "on 9 of 11 sunny days"."""
    lists: str | None = None
    """The signal whose every value during the fault is told, as alarm codes are."""
    detects: tuple[Detection, ...] = ()


@dataclass(frozen=True)
class RuleTest:
    ruleset: str
    block: TestBlock


@dataclass(frozen=True)
class Program:
    rulesets: dict[str, Words]
    requested: frozenset[str]
    """The files that were asked for, as against those that `use` brought in."""
    definitions: dict[str, Definition]
    checks: dict[str, Verdict]
    """Apart from the rest, so that a check can bear the name of its setting."""
    groups: dict[str, Words]
    disabled: frozenset[str]
    tests: tuple[RuleTest, ...]
    warnings: tuple[Diagnostic, ...] = field(default=())
    trust: Trust = field(default_factory=Trust)

    def of_stage(self, *stages: str) -> dict[str, Definition]:
        if stages not in self._by_stages:
            found = {name: d for name, d in self.definitions.items() if d.stage in stages}
            self._by_stages[stages] = found
        return dict(self._by_stages[stages])

    @cached_property
    def _by_stages(self) -> dict[tuple[str, ...], dict[str, Definition]]:
        return {}

    @cached_property
    def faults(self) -> dict[str, Verdict]:
        return {name: d for name, d in self.definitions.items() if isinstance(d, Verdict)}

    @property
    def own_warnings(self) -> list[Diagnostic]:
        """Those about the user's files."""
        return [w for w in self.warnings if w.span and not w.span.source.name.startswith(SHIPPED)]

    def dependencies(self, definition: Definition) -> Iterator[Definition]:
        """Everything it rests on, nearest first."""
        queue = list(definition.uses)
        seen = set(queue)
        for name in queue:
            yield (used := self.definitions[name])
            queue += [further for further in used.uses if further not in seen]
            seen.update(used.uses)
