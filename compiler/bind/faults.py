"""Binds one fault: when it holds, when it had a chance to, and what it wastes."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

from diag.compiler.bind.could_hold import Possibilities, known
from diag.compiler.bind.expressions import Binder, Bound
from diag.compiler.bind.simplify import as_series, make
from diag.compiler.bind.summaries import summary
from diag.compiler.ir.grain import DAY, LOG, SAMPLE
from diag.compiler.ir.graph import TRUE, Node
from diag.compiler.ir.program import Program, Verdict


@dataclass(frozen=True)
class BoundFault:
    bound: Bound
    when: Node | None = None
    """Its truth before `unless`."""
    chance: Node | None = None
    """Holds where the fault showed, or would have shown had it been there."""
    judged_time: Node | None = None
    """For how long in the whole log that was so."""
    daily_chance: Node | None = None
    """And on each day, for a fault that is judged sample by sample."""
    explained: tuple[tuple[str, Node], ...] = ()
    without_assumptions: Node | None = None
    loss: Node | None = None
    price: Node | None = None
    yearly: Node | None = None
    blind_without: frozenset[str] = frozenset()
    """What the plant lacks, where it has a value all the same but no reading could raise it."""

    @property
    def nodes(self) -> list[Node]:
        wanted = (self.bound.node, self.when, self.judged_time, self.daily_chance or self.chance)
        return [each for each in wanted if each is not None]

    @property
    def if_detected(self) -> list[Node]:
        wanted = (self.without_assumptions, self.loss, self.price, self.yearly)
        return [each for each in wanted if each is not None]


def bind_fault(
    fault: Verdict, program: Program, binder: Binder, doubter: Binder, possible: Possibilities
) -> BoundFault:
    """`doubter` binds as `binder` does, but with the assumed params unknown."""
    bound, explained = binder.fault(fault)
    truth, when = bound.node, binder.when(fault).node
    if truth is None or when is None:
        return BoundFault(bound)
    logic = partial(make, grain=truth.grain, truth=True)
    tried = logic("and", known(when), possible.could(when))
    if bound.judged is not None:
        tried = logic("and", tried, known(bound.judged))
    chance = as_series(logic("or", tried, when), truth.grain)
    sure = doubter.when(fault).node if bound.assumed and fault.severity == "critical" else None
    stakes = (fault.loss.amount, fault.loss.price, fault.loss.yearly) if fault.loss else [None] * 3
    loss, price, yearly = (_figure(each, binder) for each in stakes)
    by_sample = truth.grain == SAMPLE
    return BoundFault(
        bound,
        when,
        chance,
        summary("duration", chance, TRUE, truth.grain, LOG, metric=by_sample),
        summary("duration", chance, TRUE, SAMPLE, DAY, metric=True) if by_sample else None,
        tuple(explained.items()),
        sure and as_series(logic("and", truth, sure), truth.grain),
        loss,
        price,
        yearly,
        _lacking(fault, program, binder) if possible.is_blind(when) else frozenset(),
    )


def _figure(written: Node | None, binder: Binder) -> Node | None:
    made = written and binder.bind(written, LOG).node
    return made and as_series(made, LOG)


def _lacking(fault: Verdict, program: Program, binder: Binder) -> frozenset[str]:
    """What the nearest part of it lacks that the plant cannot have."""
    parts = (binder.bind(each.node, LOG) for each in program.dependencies(fault))
    lacking = [part.missing for part in parts if part.node is None and part.missing]
    return lacking[0] if lacking else frozenset()
