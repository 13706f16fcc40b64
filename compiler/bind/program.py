"""Binds every fault, check and metric of a program, which prunes all that they do not need."""

from __future__ import annotations

from collections.abc import Callable, Container, Hashable
from dataclasses import dataclass, field, replace
from functools import partial
from math import isfinite
from typing import Any, TypeVar, cast

from diag.compiler.bind.could_hold import Possibilities
from diag.compiler.bind.expressions import Binder, Bound, Facts, signals_behind
from diag.compiler.bind.faults import BoundFault, bind_fault
from diag.compiler.bind.simplify import as_series, on_date
from diag.compiler.bind.summaries import coverage
from diag.compiler.ir.folding import tolerance
from diag.compiler.ir.grain import DAY, LOG, Grain
from diag.compiler.ir.graph import Node, inputs_first, no_collecting, room_to_recurse
from diag.compiler.ir.plan import Schedule
from diag.compiler.ir.program import Definition, Program, Verdict
from diag.compiler.ir.values import show_value
from diag.dsl.errors import Diagnostic, InputError, error_at
from diag.dsl.messages import Message
from diag.dsl.support.latest import Latest

_PLANS_KEPT = 400
_Answer = TypeVar("_Answer")


@dataclass(frozen=True)
class BoundMetric:
    """For the periods of one grain."""

    bound: Bound
    value: Node | None = None
    coverage: Node | None = None

    @property
    def nodes(self) -> list[Node]:
        return [each for each in (self.value, self.coverage) if each is not None]


@dataclass(frozen=True)
class BoundCheck:
    """Settings are fixed, so a check is decided as soon as it is bound."""

    holds: bool | None
    missing: frozenset[str] = frozenset()
    reason: str | None = None
    offending: int = 0
    """A schedule of the times that break it."""


@dataclass(frozen=True)
class BoundProgram:
    program: Program
    facts: Facts
    binder: Binder
    faults: dict[str, BoundFault]
    checks: dict[str, BoundCheck]
    metrics: dict[str, BoundMetric]
    """For the whole log."""
    traits: dict[str, Bound]
    """By the day."""
    plans: Latest[Schedule] = field(default_factory=lambda: Latest(_PLANS_KEPT), compare=False)
    """By their roots, for the next log that is judged with this program."""
    _worked_out: dict[Hashable, Any] = field(default_factory=dict, compare=False)

    def once(self, question: Hashable, answer: Callable[[], _Answer]) -> _Answer:
        """Keeps the answer to a question about the graph, which no log can change."""
        if question not in self._worked_out:
            self._worked_out[question] = answer()
        return cast(_Answer, self._worked_out[question])

    @property
    def roots(self) -> list[Node]:
        rules: list[BoundFault | BoundMetric] = [*self.faults.values(), *self.metrics.values()]
        return [each for rule in rules for each in rule.nodes]

    def signals_read(self) -> set[str]:
        extra = [each for fault in self.faults.values() for each in fault.if_detected]
        extra += self.binder.asked_about
        extra += [trait.node for trait in self.traits.values() if trait.node]
        wanted = (*self.roots, *extra)
        return set(self.once(("signals behind", wanted), partial(signals_behind, wanted)))

    def metrics_per(self, grain: Grain) -> dict[str, BoundMetric]:
        """Those that the plant can have."""
        usable = [name for name, metric in self.metrics.items() if metric.value is not None]

        def bind_all() -> dict[str, BoundMetric]:
            definitions = self.program.definitions
            with room_to_recurse():
                return {n: _bind_metric(definitions[n].node, self.binder, grain) for n in usable}

        return self.once(("metrics", grain), bind_all)

    def fixed_value(self, target: Node) -> Hashable:
        """The latest value of a constant; None where it is unknown or missing."""
        return _latest(self.binder, target)


def bind_program(
    program: Program,
    facts: Facts,
    only: Container[str] | None = None,
    every_definition: bool = False,
) -> BoundProgram:
    """`only` names the faults, checks and metrics that are wanted, if not all are."""
    binder, doubter = Binder(program, facts), Binder(program, facts, distrust=True)
    possible, errors = Possibilities(), list[Diagnostic]()

    def attempt(step: Callable[[], Any]) -> Any:
        try:
            return step()
        except InputError as error:
            errors.extend(error.diagnostics)

    def wanted(rule: Definition) -> bool:
        return facts.reports_on(rule.about_signal) and (only is None or rule.name in only)

    with room_to_recurse(), no_collecting():
        faults = {
            name: attempt(partial(bind_fault, fault, program, binder, doubter, possible))
            for name, fault in program.faults.items()
            if wanted(fault)
        }
        checks = {
            n: attempt(partial(_bind_check, c, binder))
            for n, c in program.checks.items()
            if wanted(c)
        }
        off = program.disabled | facts.disabled
        metrics = {
            name: attempt(partial(_bind_metric, None if name in off else metric.node, binder, LOG))
            for name, metric in program.of_stage("metric").items()
            if wanted(metric)
        }
        traits = {
            name: attempt(partial(binder.bind, trait.node, DAY))
            for name, trait in program.of_stage("trait").items()
            if wanted(trait)
        }
        for param in program.of_stage("param").values():
            attempt(partial(_require_within_limits, param, binder, len(facts.values)))
        for definition in program.definitions.values() if every_definition else ():
            attempt(partial(binder.bind, definition.node, LOG))
    if errors:
        raise InputError(*dict.fromkeys(errors))
    return BoundProgram(program, facts, binder, faults, checks, metrics, traits)


def _require_within_limits(param: Definition, binder: Binder, stretches: int) -> None:
    """A range that depends on other params can be checked only once all have their values."""
    if param.limits is None or (made := binder.bind(param.node).node) is None:
        return
    parts = [made, *binder.limits(param.limits)]
    for n in range(stretches):
        value, low, high = (cast(float, on_date(part, n).value) for part in parts)
        if value is not None and not low - tolerance(low) <= value <= high + tolerance(high):
            shown = [show_value(x, param.type) if isfinite(x) else "…" for x in (value, low, high)]
            message = Message(
                "param_outside_limits",
                "`{name}` is {value}, but with the plant's other params it must be from "
                "{low} to {high}.",
                name=param.name,
                value=shown[0],
                low=shown[1],
                high=shown[2],
            )
            raise error_at(param.span, message)


def _bind_metric(target: Node | None, binder: Binder, grain: Grain) -> BoundMetric:
    bound = Bound(None, reason="disabled") if target is None else binder.bind(target, grain)
    # With one side of an `or` lacking, a sum would look whole and be too small.
    if bound.node is None or bound.missing:
        return BoundMetric(bound)
    return BoundMetric(bound, as_series(bound.node, grain), coverage(bound.present, grain))


def _bind_check(check: Verdict, binder: Binder) -> BoundCheck:
    if left_out := binder.applies(check):
        return BoundCheck(None, left_out.missing, left_out.reason)
    result = BoundCheck(True)
    for requirement in check.node.args:
        answer = cast(int | None, _latest(binder, requirement))
        if answer is None:
            missing = result.missing | binder.bind(requirement).missing
            result = replace(result, holds=result.holds and None, missing=missing)
        elif answer < 0:
            offending = result.offending | _offending_times(binder, requirement)
            result = replace(result, holds=False, offending=offending)
    return result


def _latest(binder: Binder, target: Node) -> Hashable:
    bound = binder.bind(target).node
    return None if bound is None else on_date(bound, -1).value


def _offending_times(binder: Binder, requirement: Node) -> int:
    times = 0
    for each in inputs_first([requirement]):
        if each.op in ("inside", "overlaps"):
            first, second = (cast(int, _latest(binder, arg) or 0) for arg in each.args)
            times |= first & (~second if each.op == "inside" else second)
    return times
