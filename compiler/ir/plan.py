"""A plan: the steps that compute a set of series, in order."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple, cast

from diag.compiler.ir.grain import Grain
from diag.compiler.ir.graph import Node


def is_reading(target: Node) -> bool:
    """Whether it is a signal as logged or cleaned, perhaps held to its plausible range.

    After the cleaning that range seldom takes anything away, and then needs no pass of its own.
    """
    if target.op == "plausible":
        limits_are_known = all(isinstance(each.value, float) for each in target.args[1:])
        return limits_are_known and target.args[0].op == "input" and is_reading(target.args[0])
    return target.op == "input" and cast(tuple[str, str], target.value)[1] in ("reading", "kept")


class Periods(NamedTuple):
    """What a fused loop sums up over. `by_start` gives each element whole to one period."""

    grain: Grain
    by_start: bool


class Slot(NamedTuple):
    """Where an instruction reads or writes.

    A `register` holds one block, and a `state` a sum under way. A `series` is read or written
    block by block, a `whole` one at any index.
    """

    kind: Literal["register", "state", "constant", "series", "whole"]
    node: Node | None = None


@dataclass(frozen=True, eq=False)
class FusedLoop:
    """One pass over the elements of a grain, in a Numba kernel."""

    grain: Grain
    periods: Periods | None
    nodes: tuple[Node, ...]
    """One for each instruction."""
    code: tuple[int, ...]
    slots: tuple[Slot, ...]
    inputs: tuple[Node, ...]
    outputs: tuple[Node, ...]


@dataclass(frozen=True, eq=False)
class Select:
    """One Polars query over series of one grain."""

    grain: Grain
    inputs: tuple[Node, ...]
    outputs: tuple[Node, ...]


@dataclass(frozen=True, eq=False)
class KernelCall:
    output: Node

    @property
    def inputs(self) -> tuple[Node, ...]:
        return tuple(each for each in self.output.inputs if each.op != "const")

    @property
    def outputs(self) -> tuple[Node, ...]:
        return (self.output,)


Step = FusedLoop | Select | KernelCall
Plan = list[Step]


class Schedule(NamedTuple):
    """A plan, with what it takes to run it again on another log."""

    steps: Plan
    needs: frozenset[Node]
    """What must have been computed before."""
    spent: list[list[Node]]
    """For each step, the series over the samples that are then done with."""
