"""Lowers a bound graph to a plan.

Only the loops over the samples are dear. So the work goes in rounds: first all the cheap steps that
can be done, and then one loop with all that has become ready for it. A number gets a series of its
own only where something outside its loop needs it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from enum import IntEnum
from functools import cache
from math import inf

from diag.compiler.ir.grain import SAMPLE, Grain
from diag.compiler.ir.graph import Node, inputs_first, no_collecting
from diag.compiler.ir.instructions import SUMS, TALLIES
from diag.compiler.ir.operators import OPERATORS, Engine
from diag.compiler.ir.plan import KernelCall, Plan, Schedule, Select, is_long_series, is_reading
from diag.compiler.lower.fused_loop import fused_loop
from diag.compiler.lower.truth_pass import truth_pass

# Storing a number for each sample and reading it back costs as much as this many instructions.
_COST_OF_STORING = 12
_TURNS_IN_A_ROUND = 1 << 20


class Kind(IntEnum):
    """The kinds of step, in the order in which they take turns."""

    CALL = 0
    SELECT = 1
    TRUTHS = 2
    LOOP = 3


_KINDS = {Engine.FUSED: Kind.LOOP, Engine.TRUTHS: Kind.TRUTHS, Engine.POLARS: Kind.SELECT}
_KIND_OF_OPERATOR = {op: _KINDS.get(each.engine, Kind.CALL) for op, each in OPERATORS.items()}
_BY_OWN_TYPE = frozenset({"if", "otherwise", "take", "fill"})


def kind_of(target: Node) -> Kind:
    op = target.op
    if op == "summary":
        summed = target.value
        return Kind.LOOP if summed in SUMS else Kind.TRUTHS if summed in TALLIES else Kind.CALL
    if (target.truth and op in _BY_OWN_TYPE) or (op == "known" and target.args[0].truth):
        return Kind.TRUTHS
    if op == "calendar" and target.value == "time_of_day":
        return Kind.LOOP
    return Kind.CALL if op == "plausible" and is_reading(target) else _KIND_OF_OPERATOR[op]


@no_collecting()
def lower(
    roots: Sequence[Node], computed: Container[Node] = (), share_numbers: bool = True
) -> Plan:
    """The steps that compute the roots, given what is `computed` already.

    Without `share_numbers`, each loop works out its numbers anew instead of reading stored ones.
    """
    nodes = inputs_first(roots, lambda each: each.op == "const" or each in computed)
    kinds = {each: kind_of(each) for each in nodes}
    looped = [each for each in nodes if kinds[each] is Kind.LOOP]
    fused = {each for each in looped if not each.truth and each.op != "summary"}
    turns, stored = _turns(kinds, fused)
    stored.update(roots)
    members = _assign_loops(
        looped, fused, turns, stored, _COST_OF_STORING if share_numbers else inf
    )
    for each in nodes:
        if (kind := kinds[each]) is not Kind.LOOP:
            members[turns[each], each.grain if kind is Kind.SELECT else SAMPLE].append(each)

    plan: Plan = []
    for (turn, grain), together in sorted(members.items(), key=lambda entry: entry[0][0]):
        match turn % len(Kind):
            case Kind.LOOP:
                plan.append(fused_loop(grain, together[::-1], stored))
            case Kind.TRUTHS:
                plan.append(truth_pass(together, stored))
            case Kind.SELECT:
                inputs = {arg: None for each in together for arg in each.args if arg.op != "const"}
                plan.append(Select(grain, tuple(inputs), tuple(together)))
            case _:
                plan += map(KernelCall, together)
    return plan


def scheduled(plan: Plan, roots: Iterable[Node], packed_too: bool = False) -> Schedule:
    """With `packed_too`, it also says when the truths over the samples are done with."""
    made = {each for step in plan for each in step.outputs}
    long = {x for x in made if (x.grain == SAMPLE if packed_too else is_long_series(x))}
    long -= {each.grain.run_of for each in made}  # Axes are made of those when first needed.
    wanted, spent = made.intersection(roots), []
    for step in reversed(plan):
        inputs = step.inputs
        spent.append(list(long.intersection((*inputs, *step.outputs)) - wanted))
        wanted.difference_update(step.outputs)
        wanted.update(inputs)
    return Schedule(plan, frozenset(wanted), spent[::-1])


def _block_by_block(target: Node) -> tuple[Node, ...]:
    """The arguments that an instruction can have computed in its own loop."""
    return () if target.op == "take" else target.args


def _loop_grain(target: Node) -> Grain:
    return target.args[0].grain if target.op == "summary" else target.grain


def _turns(kinds: dict[Node, Kind], fused: set[Node]) -> tuple[dict[Node, int], set[Node]]:
    """The earliest turn of each node, and the nodes that a later step reads."""
    turns: dict[Node, int] = {}
    stored: set[Node] = set()
    for each, kind in kinds.items():
        ready, run_of = 0, each.grain.run_of
        for below in each.inputs:
            if (turn := turns.get(below)) is None:
                continue
            if kind is Kind.LOOP:
                in_one_step = below in fused and each.op != "take"
            else:
                in_one_step = kinds[below] is kind and kind is not Kind.SELECT
            if below is run_of or not in_one_step:
                turn += 1
                stored.add(below)
            if turn > ready:
                ready = turn
        if kind is Kind.LOOP and _loop_grain(each) == SAMPLE:
            turns[each] = ready | (_TURNS_IN_A_ROUND - 1)
        else:
            turns[each] = ready + (kind - ready) % len(Kind)
        if kind is Kind.TRUTHS:
            stored.update([below for below in each.args if turns.get(below) != turns[each]])
    return turns, stored


def _assign_loops(
    looped: list[Node], fused: set[Node], turns: dict[Node, int], stored: set[Node], storing: float
) -> defaultdict[tuple[int, Grain], list[Node]]:
    """Each loop's members, last first. Adds to `stored` what is cheaper kept than redone."""
    cost: dict[Node, int] = {}
    for each in looped:
        if each in fused and each not in stored:
            cost[each] = 1 + sum([cost.get(arg, 0) for arg in _block_by_block(each)])
    # Loops go by number here, since sets of numbers are much quicker to join.
    loops: list[tuple[tuple[int, Grain], list[Node]]] = []
    wanted_in: dict[Node, frozenset[int]] = {}

    @cache
    def only(turn: int, grain: Grain) -> frozenset[int]:
        loops.append(((turn, grain), []))
        return frozenset([len(loops) - 1])

    for each in reversed(looped):
        if each not in cost:
            homes = only(turns[each], _loop_grain(each))
        elif each.op == "fill":
            continue
        elif len(homes := wanted_in[each]) > 1 and (
            each.grain != SAMPLE or cost[each] * (len(homes) - 1) > storing
        ):
            stored.add(each)
            homes = only(*min([loops[n][0] for n in homes]))
        for n in homes:
            loops[n][1].append(each)
        for arg in _block_by_block(each):
            before = wanted_in.setdefault(arg, homes)
            if before is not homes:
                wanted_in[arg] = before | homes
    return defaultdict(list, loops)
