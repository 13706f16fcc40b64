"""Lowers a bound graph to a plan: batches of Polars expressions, and kernel calls between them."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Container, Sequence
from dataclasses import dataclass

import polars as pl

from diag.compiler.grain import Grain
from diag.compiler.graph import Node, inputs_first
from diag.compiler.lower_expressions import ON_NUMBERS, ON_TRUTHS, READ_ONCE, literal

_DEEPEST_EXPRESSION = 16


@dataclass(frozen=True)
class Select:
    """One Polars query over series of one grain."""

    grain: Grain
    inputs: tuple[Node, ...]
    outputs: dict[Node, pl.Expr]


@dataclass(frozen=True)
class KernelCall:
    output: Node

    @property
    def inputs(self) -> tuple[Node, ...]:
        return tuple(each for each in self.output.inputs if each.op != "const")


Plan = list[Select | KernelCall]


def column_name(series: Node) -> str:
    return f"v{series.serial}"


def is_expression(target: Node) -> bool:
    return target.op in ON_NUMBERS or target.op in ON_TRUTHS


def lower(roots: Sequence[Node], computed: Container[Node] = ()) -> Plan:
    """The steps that compute the roots, given what is `computed` already."""
    nodes = inputs_first(roots, lambda each: each.op == "const" or each in computed)
    inline = _written_inline(nodes, set(roots))
    stage: dict[Node, int] = {}
    stages: dict[int, list[Node]] = defaultdict(list)
    for each in nodes:
        stage[each] = max([stage.get(below, 0) for below in each.inputs], default=0)
        if each not in inline:
            stage[each] += 1
            stages[stage[each]].append(each)
    plan: Plan = []
    for _, members in sorted(stages.items()):
        by_grain: dict[Grain, list[Node]] = defaultdict(list)
        for each in members:
            if is_expression(each):
                by_grain[each.grain].append(each)
            else:
                plan.append(KernelCall(each))
        plan += [_select(grain, outputs, inline) for grain, outputs in by_grain.items()]
    return plan


def _written_inline(nodes: list[Node], roots: set[Node]) -> set[Node]:
    """Expressions with a single reader need no series of their own."""
    readers = Counter(below for each in nodes for below in each.inputs)
    candidates = {arg for each in nodes if each.op in READ_ONCE for arg in each.args}
    depth: dict[Node, int] = {}
    for each in nodes:
        if each in candidates and readers[each] == 1 and is_expression(each) and each not in roots:
            nested = 1 + max(depth.get(arg, 0) for arg in each.args)
            if nested < _DEEPEST_EXPRESSION:
                depth[each] = nested
    return set(depth)


def _select(grain: Grain, outputs: list[Node], inline: set[Node]) -> Select:
    inputs: dict[Node, None] = {}

    def operand(each: Node) -> pl.Expr:
        if each.op == "const":
            return literal(each.value, each.truth)
        if each in inline:
            return expression(each)
        inputs[each] = None
        return pl.col(column_name(each))

    def expression(each: Node) -> pl.Expr:
        build = (ON_TRUTHS if each.args[-1].truth else ON_NUMBERS)[each.op]
        return build(*[operand(arg) for arg in each.args])

    expressions = {each: expression(each).alias(column_name(each)) for each in outputs}
    return Select(grain, tuple(inputs), expressions)
