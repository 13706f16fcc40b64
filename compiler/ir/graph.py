"""The graph that rules compile to.

Equal nodes are one object, so a subexpression is shared as soon as it is built.
"""

from __future__ import annotations

import gc
import sys
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count
from threading import RLock
from typing import NamedTuple
from weakref import ref

from diag.dsl.messages import Message

# A degree of truth is one signed byte: 1..127 holds, -127..-1 fails, 0 is unknown.
FULLY = 127
STEPS_PER_DEGREE = 2 * (FULLY - 1)

# Numbers this close count as equal, so that 70.1 °C - 40.1 °C is neither above nor below 30 K.
RELATIVE_TOLERANCE = 1e-9
ABSOLUTE_TOLERANCE = 1e-12

MAX_DEPTH = 500

_SAID = {
    "sample": Message("per_sample", "per sample"),
    "run": Message("per_run", "per run"),
    "hour": Message("per_hour", "per hour"),
    "day": Message("per_day", "per day"),
    "week": Message("per_week", "per week"),
    "month": Message("per_month", "per month"),
    "year": Message("per_year", "per year"),
    "log": Message("per_log", "per log"),
    "report": Message("per_report", "per report"),
    "constant": Message("per_constant", "per constant"),
}
_FINE_TO_COARSE = tuple(_SAID)


class Grain(NamedTuple):
    """How often a value changes. The grain of runs holds a node, and each node a grain."""

    name: str
    run_of: Node | None = None
    adapts: bool = False
    """Takes on the grain of what it is combined with, if that is no coarser: `weekday` does."""

    @property
    def rank(self) -> int:
        return _FINE_TO_COARSE.index(self.name)

    @property
    def is_period(self) -> bool:
        return self.name not in ("sample", "report", "constant") and not self.adapts

    def describe(self) -> Message:
        if self.run_of is not None and self.run_of.op == "ref":
            name = str(self.run_of.value).partition(".")[2]
            return Message("per_run_of", "per run of {name}", name=name)
        return _SAID[self.name]


CONSTANT = Grain("constant")


@dataclass(eq=False, slots=True, weakref_slot=True)
class Node:
    """Never changed once made. It is not frozen, since that triples the cost of making one."""

    op: str
    args: tuple[Node, ...]
    grain: Grain
    truth: bool
    value: Hashable
    """A constant's value (None is unknown), a name, or an option of the operation."""
    depth: int
    serial: int
    inputs: tuple[Node, ...]
    """What must be computed first: the arguments, and the condition that marks out runs."""

    def __repr__(self) -> str:
        return f"<{self.op} {self.value!r}>"

    def __reduce__(self) -> tuple[Callable[..., Node], tuple[object, ...]]:
        return interned, (self.op, self.args, self.grain, self.truth, self.value)


_nodes: dict[Hashable, ref[Node]] = {}
"""Entries of nodes that are gone stay until the next sweep, which is cheaper than a callback."""
_serials = count()
_making = RLock()
_NODES_BETWEEN_SWEEPS = 50_000


def node(
    op: str, *args: Node, grain: Grain = CONSTANT, truth: bool = False, value: Hashable = None
) -> Node:
    return interned(op, args, grain, truth, value)


def exactly(value: Hashable) -> Hashable:
    """A value as a key. The empty schedule 0 is not 0.0, and a text keeps its own spelling."""
    if type(value) is tuple:
        return tuple(map(exactly, value))
    return value, getattr(value, "text", None) if isinstance(value, float) else None, type(value)


def interned(op: str, args: tuple[Node, ...], grain: Grain, truth: bool, value: Hashable) -> Node:
    """As `node`, for the callers that make thousands."""
    key = (op, args, grain, truth, exactly(value) if op == "const" else value)
    with _making:
        if (entry := _nodes.get(key)) is not None and (found := entry()) is not None:
            return found
        inputs = args if grain.run_of is None else (*args, grain.run_of)
        depth = 0
        for each in inputs:
            if each.depth > depth:
                depth = each.depth
        made = Node(op, args, grain, truth, value, depth + 1, next(_serials), inputs)
        _nodes[key] = ref(made)
        if not made.serial % _NODES_BETWEEN_SWEEPS:
            _sweep()
        return made


def _sweep() -> None:
    """The newest first, since an entry keeps the inputs of its node alive."""
    keys = list(_nodes)
    while keys:
        if _nodes[key := keys.pop()]() is None:
            del _nodes[key]


def constant(value: Hashable, truth: bool = False) -> Node:
    return node("const", truth=truth, value=(value or None) if truth else value)


TRUE = constant(FULLY, truth=True)
FALSE = constant(-FULLY, truth=True)
UNKNOWN_TRUTH = constant(None, truth=True)
UNKNOWN_NUMBER = constant(None)


def degree_of(truth: int) -> float | None:
    if not truth:
        return None
    return 0.5 + (truth - (1 if truth > 0 else -1)) / STEPS_PER_DEGREE


def inputs_first(roots: Iterable[Node], skip: Callable[[Node], bool] | None = None) -> list[Node]:
    """Every node below the roots, once, each after its inputs."""
    ordered: list[Node] = []
    seen: set[Node] = set()
    path: list[Node] = []
    waiting = [iter(roots)]
    while waiting:
        for each in waiting[-1]:
            if each not in seen:
                seen.add(each)
                if skip is None or not skip(each):
                    path.append(each)
                    waiting.append(iter(each.inputs))
                    break
        else:
            waiting.pop()
            if path:
                ordered.append(path.pop())
    return ordered


@contextmanager
def no_collecting() -> Iterator[None]:
    """A pass makes many objects that all stay, and Python would search them again and again."""
    if was_on := gc.isenabled():
        gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@contextmanager
def room_to_recurse() -> Iterator[None]:
    """The passes recurse, to a depth that the stated limits bound."""
    before = sys.getrecursionlimit()
    sys.setrecursionlimit(max(before, 30_000))
    try:
        yield
    finally:
        sys.setrecursionlimit(before)
