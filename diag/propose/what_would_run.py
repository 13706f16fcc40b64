"""What the rules make of a proposed mapping: estimates of params, and what more would unlock."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import replace

from diag.compiler.bind.expressions import Binder, Bound
from diag.compiler.bind.program import BoundProgram
from diag.compiler.bind.simplify import as_series
from diag.compiler.ir.grain import LOG
from diag.compiler.ir.graph import room_to_recurse
from diag.compiler.ir.program import Definition, Verdict
from diag.compiler.ir.values import show_value
from diag.propose.rounding import rounded, shown_roughly
from diag.runtime.execute.execute import Evaluation


def estimates(bound: BoundProgram, run: Evaluation) -> dict[str, str]:
    """For the params that say how, where the log shows enough; as a plant file gives them."""
    found = {}
    for name, param in bound.program.of_stage("param").items():
        with room_to_recurse():
            made = bound.binder.bind(param.estimate, LOG).node if param.estimate else None
            value = math.nan if made is None else float(run[as_series(made, LOG)][0])
        if not math.isfinite(value) or (param.type.kind == "truth" and not value):
            continue
        value = rounded(value, param.type)
        low, high = param.plausible or (value, value)
        if low <= value <= high:
            found[name] = shown_roughly(value, param.type)
    return found


def wanted_values(bound: BoundProgram) -> dict[str, str]:
    """Params that rules assume, and params, settings and schedules that are all a rule lacks.

    Each comes with its default or factory value, or with "" where it has none.
    """
    values = bound.program.of_stage("param", "setting", "schedule")
    rules = [each.bound for each in bound.faults.values()]
    rules += [each.bound for each in bound.metrics.values()]
    wanted = {name for rule in rules if rule.node for name in rule.assumed}
    for missing in (*(r.missing for r in rules), *(c.missing for c in bound.checks.values())):
        if missing <= {*values, "timezone"}:
            wanted |= missing
    with room_to_recurse():
        usual = {
            n: bound.fixed_value(d.factory or d.node) for n, d in values.items() if n in wanted
        }
    return {n: "" if x is None else show_value(x, values[n].type) for n, x in usual.items()}


def unlocked_by_signals(
    bound: BoundProgram, ruled_out: Collection[str] = ()
) -> dict[tuple[str, ...], list[Definition]]:
    """The faults and metrics that each further signal would let run, or else a few together.

    Params count as given here, since an operator can look those up.
    """
    program, trials = bound.program, _Trials(bound)
    rules = [program.definitions[name] for name in (*bound.faults, *bound.metrics)]
    unlocked: dict[tuple[str, ...], list[Definition]] = {}
    with room_to_recurse():
        for rule in rules:
            lacking = [name for name in trials.lacking(rule, ()) if name not in ruled_out]
            if rule.about_signal or rule.name in ruled_out or not lacking:
                continue
            singles: list[tuple[str, ...]] = [(s,) for s in lacking if trials.runs(rule, (s,))]
            for signals in singles or trials.fewest(rule, lacking):
                unlocked.setdefault(signals, []).append(rule)
    return dict(sorted(unlocked.items(), key=lambda each: (len(each[0]), -len(each[1]), each[0])))


class _Trials:
    """Binds rules as if the plant had further signals."""

    def __init__(self, bound: BoundProgram) -> None:
        self._program, self._facts = bound.program, replace(bound.facts, has_zone=True)
        self._signals = list(bound.program.of_stage("signal"))
        self._binders: dict[tuple[str, ...], Binder] = {}

    def _bound(self, rule: Definition, further: tuple[str, ...]) -> Bound:
        if further not in self._binders:
            facts = replace(self._facts, signals=self._facts.signals.union(further))
            self._binders[further] = Binder(self._program, facts)
        binder = self._binders[further]
        return binder.when(rule) if isinstance(rule, Verdict) else binder.bind(rule.node, LOG)

    def lacking(self, rule: Definition, further: tuple[str, ...]) -> list[str]:
        bound = self._bound(rule, further)
        if isinstance(rule, Verdict) and bound.node is not None:
            return []
        return [name for name in self._signals if name in bound.missing]

    def runs(self, rule: Definition, further: tuple[str, ...]) -> bool:
        return not self._bound(rule, further).reason and not self.lacking(rule, further)

    def fewest(self, rule: Definition, lacking: list[str]) -> list[tuple[str, ...]]:
        """Of alternatives, the one that was declared first stays. Empty if nothing helps."""
        kept = tuple(lacking)
        for name in reversed(lacking):
            fewer = tuple(each for each in kept if each != name)
            kept = fewer if self.runs(rule, fewer) else kept
        return [kept] if self.runs(rule, kept) else []
