"""Lowers a bound graph to a plan.

Work that goes sample by sample is fused, with the sums over it, into as few loops as the scans
between them allow. A value gets a series of its own only where something outside its loop needs it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from functools import cache
from math import inf
from typing import NamedTuple

from diag.compiler.ir.grain import DAY, SAMPLE, Grain
from diag.compiler.ir.graph import Node, inputs_first, no_collecting
from diag.compiler.ir.operators import OPERATORS, Engine
from diag.compiler.ir.plan import KernelCall, Periods, Plan, Schedule, Select
from diag.compiler.lower.fused_loop import fused_loop, instruction

# Storing a series of numbers and reading it back costs about as much as this many instructions.
_COST_OF_STORING = 8
_DAYS = Periods(DAY, by_start=False)


class _Loop(NamedTuple):
    """Without `periods` it is the stage's main loop, which runs first and alone stores series."""

    stage: int
    grain: Grain
    periods: Periods | None = None


@no_collecting()
def lower(
    roots: Sequence[Node], computed: Container[Node] = (), share_numbers: bool = True
) -> Plan:
    """The steps that compute the roots, given what is `computed` already.

    Without `share_numbers`, each loop works out its numbers anew instead of reading stored ones.
    """
    nodes = inputs_first(roots, lambda each: each.op == "const" or each in computed)
    looped = {each for each in nodes if instruction(each)}
    fused = {each for each in looped if each.op != "summary"}
    stage, stored = _stages(nodes, looped, fused)
    stored |= fused.intersection(roots)
    loops = _assign_loops(nodes, looped, stage, stored, _COST_OF_STORING if share_numbers else inf)

    by_stage: dict[int, Plan] = defaultdict(list)
    for loop in sorted(loops, key=lambda loop: loop.periods is not None):
        sums = any(each.op == "summary" for each in loops[loop])
        periods = loop.periods or (_DAYS if sums else None)
        by_stage[loop.stage].append(fused_loop(loop.grain, periods, loops[loop][::-1], stored))
    queries: dict[tuple[int, Grain], list[Node]] = defaultdict(list)
    for each in nodes:
        if OPERATORS[each.op].engine is Engine.POLARS:
            queries[stage[each], each.grain].append(each)
        elif each not in looped:
            by_stage[stage[each]].append(KernelCall(each))
    for (number, grain), outputs in queries.items():
        inputs = dict.fromkeys(arg for each in outputs for arg in each.args if arg.op != "const")
        by_stage[number].append(Select(grain, tuple(inputs), tuple(outputs)))
    return [step for number in sorted(by_stage) for step in by_stage[number]]


def scheduled(plan: Plan, roots: Iterable[Node]) -> Schedule:
    made = {each for step in plan for each in step.outputs}
    wanted, spent = made.intersection(roots), []
    for step in reversed(plan):
        inputs = step.inputs
        unwanted = {*inputs, *step.outputs} - wanted
        spent.append([each for each in unwanted if each.grain == SAMPLE and each in made])
        wanted.difference_update(step.outputs)
        wanted.update(inputs)
    return Schedule(plan, frozenset(wanted), spent[::-1])


def _block_by_block(target: Node) -> tuple[Node, ...]:
    """The arguments that an instruction can have computed in its own loop."""
    return target.args[1:] if target.op == "take" else target.args


def _stages(
    nodes: list[Node], looped: set[Node], fused: set[Node]
) -> tuple[dict[Node, int], set[Node]]:
    """The earliest stage of each node, and the fused ones that are needed as whole series."""
    stage: dict[Node, int] = {}
    stored: set[Node] = set()
    for each in nodes:
        # Only a `take` and a loop over runs need one of their inputs as a whole.
        is_looped, plain = each in looped, each.op != "take" and each.grain.run_of is None
        if each.op == "plausible" and not is_looped:
            stage[each] = 0  # It is there as soon as its signal is.
            continue
        earliest = 0
        for below in each.inputs:
            if (ready := stage.get(below)) is None:
                continue
            if not (is_looped and below in fused and (plain or not _needed_whole(each, below))):
                ready += 1
                stored.add(below)
            if ready > earliest:
                earliest = ready
        stage[each] = earliest
    return stage, stored & fused


def _needed_whole(target: Node, below: Node) -> bool:
    return below is target.grain.run_of or (target.op == "take" and below is target.args[0])


def _assign_loops(
    nodes: list[Node], looped: set[Node], stage: dict[Node, int], stored: set[Node], storing: float
) -> dict[_Loop, list[Node]]:
    """Each loop's members, last first. Adds to `stored` what is cheaper kept than redone."""
    cost: dict[Node, int] = {}
    for each in nodes:
        if each in looped and each.op != "summary" and each not in stored:
            cost[each] = 1 + sum([cost.get(arg, 0) for arg in each.args])
    # Loops go by number here, since sets of numbers are much quicker to join.
    loops: list[tuple[_Loop, list[Node]]] = []
    wanted_in: dict[Node, frozenset[int]] = {}

    @cache
    def only(number: int, grain: Grain, periods: Periods | None) -> frozenset[int]:
        loops.append((_Loop(number, grain, periods), []))
        return frozenset([len(loops) - 1])

    for each in reversed(nodes):
        if each not in looped or (each.op == "fill" and each not in stored):
            continue
        if each.op == "summary":
            homes = only(*_loop_of_summary(each, stage[each]))
        elif each in stored:
            homes = only(stage[each], each.grain, None)
        elif len(homes := wanted_in[each]) > 1 and (
            each.truth or cost[each] * (len(homes) - 1) > storing
        ):
            stored.add(each)
            homes = only(min([loops[n][0].stage for n in homes]), each.grain, None)
        for n in homes:
            loops[n][1].append(each)
        for arg in _block_by_block(each):
            before = wanted_in.setdefault(arg, homes)
            if before is not homes:
                wanted_in[arg] = before | homes
    return dict(loops)


def _loop_of_summary(summary: Node, stage: int) -> _Loop:
    source = summary.args[0].grain
    timed = summary.value in ("duration", "integral")
    periods = Periods(summary.grain, summary.value == "sum" or (source != SAMPLE and not timed))
    return _Loop(stage, source, None if (source, periods) == (SAMPLE, _DAYS) else periods)
