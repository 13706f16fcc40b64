"""A plan: the steps that compute a set of series, in order."""

from __future__ import annotations

from array import array
from dataclasses import dataclass
from typing import NamedTuple, cast

from diag.compiler.ir.grain import SAMPLE, Grain
from diag.compiler.ir.graph import Node


def is_reading(target: Node) -> bool:
    """Whether it is a signal as logged or cleaned, perhaps held to its plausible range.

    After the cleaning that range seldom takes anything away, and then needs no pass of its own.
    """
    if target.op == "plausible":
        limits_are_known = all(isinstance(each.value, float) for each in target.args[1:])
        return limits_are_known and target.args[0].op == "input" and is_reading(target.args[0])
    return target.op == "input" and cast(tuple[str, str], target.value)[1] in ("reading", "kept")


def is_packed(target: Node) -> bool:
    """Whether it is held as runs of equal values: a truth, or an index into another series."""
    return target.truth or target.op in ("earlier", "last_held", "period_of")


def is_long_series(target: Node) -> bool:
    """Whether it has a number for each sample."""
    return target.grain == SAMPLE and not is_packed(target)


class Frame(NamedTuple):
    """An axis as a kernel sees it, and perhaps the periods that it is summed up over."""

    grain: Grain
    periods: Grain | None = None
    by_start: bool = False
    """Each element goes whole to the period in which it starts, and all weigh the same."""
    counted: bool = False
    """Its elements lie side by side, so that a span is a count of them."""
    by_clock: bool = False
    """Its periods are those in which the clock runs evenly, and each opens at its midnight."""

    @classmethod
    def of_summary(cls, summary: Node) -> Frame:
        source, timed = summary.args[0].grain, summary.value in ("duration", "integral")
        by_start = summary.value == "sum" or (source != SAMPLE and not timed)
        return cls(source, summary.grain, by_start)

    @classmethod
    def of_scan(cls, grain: Grain) -> Frame:
        return cls(grain, counted=grain != SAMPLE)


@dataclass(frozen=True, eq=False)
class FusedLoop:
    """One pass over the elements of a grain. Its table has the inputs, frames and outputs."""

    grain: Grain
    nodes: tuple[Node, ...]
    code: array[int]
    constants: array[float]
    registers: int
    inputs: tuple[Node, ...]
    frames: tuple[Frame, ...]
    """The first is the loop's own."""
    outputs: tuple[Node, ...]
    """The truths come first, and then the series of numbers."""
    truths: int
    series: int


@dataclass(frozen=True, eq=False)
class TruthPass:
    """Logic, scans and tallies, of any grains. Its table has inputs, frames, outputs and others."""

    nodes: tuple[Node, ...]
    code: array[int]
    inputs: tuple[Node, ...]
    frames: tuple[Frame, ...]
    outputs: tuple[Node, ...]
    others: int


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


Step = FusedLoop | TruthPass | Select | KernelCall
Plan = list[Step]


class Schedule(NamedTuple):
    """A plan, with what it takes to run it again on another log."""

    steps: Plan
    needs: frozenset[Node]
    """What must have been computed before."""
    spent: list[list[Node]]
    """For each step, the long series that are then done with."""
