"""What the plant was taken to be like, and why, in the reader's words."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from diag.compiler.ir.program import Definition
from diag.output.model.wording import Wording
from diag.runtime.judge.findings import (
    FaultResult,
    Findings,
    MetricResult,
    TraitPeriod,
    TraitResult,
)

_MOST_VALUES = 3
_MOST_LETS_BETWEEN = 2


@dataclass(frozen=True)
class Traits:
    findings: Findings
    say: Wording

    @property
    def known(self) -> list[TraitResult]:
        return [trait for trait in self.findings.traits.values() if trait.periods]

    @property
    def unknown(self) -> list[TraitResult]:
        return [trait for trait in self.findings.traits.values() if trait.reason]

    def why_unknown(self, trait: TraitResult) -> str:
        assert trait.reason
        return self.say("unknown ({reason})", reason=self.say.reason(trait.reason))

    def latest(self, trait: TraitResult) -> TraitPeriod:
        """Of a known trait: the last period in which it has a value."""
        return next(each for each in reversed(trait.periods) if each.value is not None)

    def value(self, rule: Definition, period: TraitPeriod) -> str:
        if isinstance(period.value, bool):
            return self.say("yes") if period.value else self.say("no")
        if period.value is None:
            return self.say("unknown")
        return self.say.figure(rule.type.unit.from_base(period.value), rule)

    def days(self, period: TraitPeriod) -> str:
        first, last = self.say.day(period.first), self.say.day(period.last)
        return first if first == last else self.say("{start} to {end}", start=first, end=last)

    def source(self, period: TraitPeriod) -> str:
        if period.value is None:
            return ""
        return self.say("stated") if period.stated else self.say("worked out")

    def evidence(self, period: TraitPeriod) -> list[str]:
        say, lines = self.say, []
        for name, figure in period.evidence.items():
            rule = self.findings.bound.program.definitions[name]
            if rule.type.kind == "truth":
                shown = say("{share} of the time", share=say.percent(figure))
            else:
                shown = say.figure(rule.type.unit.from_base(figure), rule)
            lines.append(f"{say.label(rule)}: {shown}")
        return lines

    def told(self, rule: Definition, period: TraitPeriod) -> str:
        """Such as `2024-06-01 to 2024-06-09: yes (worked out; Flow swing: 31 %)`."""
        why = "; ".join(filter(None, [self.source(period), *self.evidence(period)]))
        return f"{self.days(period)}: {self.value(rule, period)}" + f" ({why})" * bool(why)

    def brief(self, trait: TraitResult, days: tuple[date, ...] = ()) -> str:
        """Such as `75 °C; from 2017-06-01: 90 °C`. Only what held on the `days`, if given."""
        say, changes = self.say, list[tuple[str, date]]()
        for period in _on(trait, days):
            value = self.value(trait.rule, period)
            if not changes or changes[-1][0] != value:
                changes.append((value, period.first))
        if not changes:
            return say("unknown")
        if len(changes) > _MOST_VALUES:
            return say("varies; last {value}", value=changes[-1][0])
        later = [say("from {day}: {value}", day=say.day(d), value=x) for x, d in changes[1:]]
        return "; ".join([changes[0][0], *later])

    def bearing_on(self, result: FaultResult | MetricResult) -> list[str]:
        """Those with a value that lie close to a figure, or to what was observed of a fault.

        A "no" mostly says that some exception does not apply, so it counts only if named directly.
        """
        distances, traits, bearing = self._distances(result), self.findings.traits, []
        days = result.episodes.days if isinstance(result, FaultResult) else ()
        for name in result.traits:
            if name in distances and name in traits:
                values = [each.value for each in _on(traits[name], days)]
                if values and not (distances[name] and all(each is False for each in values)):
                    bearing.append(name)
        return bearing

    def _distances(self, result: FaultResult | MetricResult) -> dict[str, int]:
        """How many `let`s lie between the rule and each name near it.

        The way leads through no feature or method that did not hold, and no trait or other fault.
        """
        definitions = self.findings.bound.program.definitions
        seen = result.evidence.seen if isinstance(result, FaultResult) else None
        held = None if seen is None else {*seen, *(name.rpartition(".")[0] for name in seen)}
        distances: dict[str, int] = {}
        waiting = [(name, 0) for name in result.rule.uses]
        while waiting:
            name, lets = waiting.pop()
            if lets < distances.get(name, _MOST_LETS_BETWEEN + 1):
                distances[name], used = lets, definitions[name]
                idle = used.stage in ("feature", "method") and held is not None and name not in held
                if not (idle or used.stage in ("trait", "fault")):
                    waiting += [(each, lets + (used.stage == "let")) for each in used.uses]
        return distances

    def named(self, names: Iterable[str], days: tuple[date, ...] = ()) -> list[str]:
        """The traits that a finding or a figure rests on, each with its value."""
        traits = self.findings.traits
        return [
            f"{self.say.label(name)}: {self.brief(traits[name], days)}"
            for name in names
            if name in traits
        ]


def _on(trait: TraitResult, days: tuple[date, ...]) -> list[TraitPeriod]:
    """The periods in which it has a value; of these days, if any are given."""
    return [
        each
        for each in trait.periods
        if each.value is not None and (not days or any(each.first <= x <= each.last for x in days))
    ]
