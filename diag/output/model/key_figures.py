"""Which figures lead, and what must be said about each."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

from diag.output.model.chart_config import DeclaredCharts
from diag.output.model.traits import Traits
from diag.output.model.unjudged import lacks
from diag.output.model.wording import Wording
from diag.runtime.judge.findings import Findings, MetricResult

_MOST_HEADLINES = 10
_MOST_UNDECLARED = 8


@dataclass(frozen=True)
class KeyFigures:
    findings: Findings
    declared: DeclaredCharts
    say: Wording

    @cached_property
    def computed(self) -> list[MetricResult]:
        return [metric for each in self.by_ruleset.values() for metric in each]

    @cached_property
    def by_ruleset(self) -> dict[str, list[MetricResult]]:
        """Those that have a value. Rulesets that were only brought in by `use` come last."""
        program, groups = self.findings.bound.program, defaultdict(list)
        for metric in self.findings.metrics.values():
            if metric.value is not None:
                groups[metric.rule.ruleset].append(metric)
        asked = {
            r for r, each in groups.items() if each[0].rule.span.source.name in program.requested
        }
        return {name: groups[name] for name in sorted(groups, key=lambda name: name not in asked)}

    @cached_property
    def headline(self) -> list[MetricResult]:
        """The figures to lead with, taken from each ruleset in turn.

        A ruleset that was asked for, but declares no headline, gives its first few metrics.
        """
        requested = self.findings.bound.program.requested
        turns: dict[tuple[int, int], MetricResult] = {}
        named = list(dict.fromkeys(each.name for each in self.declared.headline))
        for place, metrics in enumerate(self.by_ruleset.values()):
            own = {metric.rule.name: metric for metric in metrics}
            chosen = [own[name] for name in named if name in own]
            if not chosen and metrics[0].rule.span.source.name in requested:
                chosen = metrics[:_MOST_UNDECLARED]
            turns |= {(turn, place): metric for turn, metric in enumerate(chosen)}
        kept = sorted(sorted(turns)[:_MOST_HEADLINES], key=lambda key: key[::-1])
        return [turns[key] for key in kept] or self.computed[:_MOST_UNDECLARED]

    @cached_property
    def within_reach(self) -> list[MetricResult]:
        """Headline figures that lack nothing but params."""
        params = self.findings.bound.program.of_stage("param").keys()
        named = [self.findings.metrics.get(each.name) for each in self.declared.headline]
        return [m for m in named if m and lacks(m) and set(lacks(m)) <= params]

    def ruleset_title(self, name: str) -> str:
        return self.say.words(self.findings.bound.program.rulesets[name]) or name

    def note(self, metric: MetricResult, period: str = "log", index: int = 0) -> str:
        notes = [self.say("rests on an assumption")] * bool(metric.assumed)
        return ", ".join(filter(None, [*notes, self.partial(metric, period, index)]))

    def rests_on(self, metric: MetricResult) -> str:
        """The traits that bear on a figure; empty if there are none."""
        names = "; ".join(map(self.say.label, Traits(self.findings, self.say).bearing_on(metric)))
        return self.say("rests on: {traits}", traits=names) if names else ""

    def partial(self, metric: MetricResult, period: str = "log", index: int = 0) -> str:
        """A note on a figure that rests on too little of its period; else empty."""
        coverage = float(metric.per[period].coverage[index])
        if coverage >= 1 - self.findings.bound.facts.max_missing - 1e-9:
            return ""
        return self.say("from {share} of the time", share=self.say.percent(coverage))

    def assumptions(self, metrics: list[MetricResult]) -> list[str]:
        return list(dict.fromkeys(name for metric in metrics for name in metric.assumed))
