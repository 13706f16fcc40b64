"""Where a truth could have held, had the signals that are there read otherwise.

`false and unknown` is false, and so is `unknown otherwise false`. Neither shows that a fault was
absent, since no reading could have raised it. The nodes made here tell such times from real
chances. Only their sign counts: unknown means no.
"""

from __future__ import annotations

from math import isfinite
from typing import cast

from diag.compiler.bind.simplify import both, either, make
from diag.compiler.bind.summaries import summary
from diag.compiler.ir.grain import CONSTANT
from diag.compiler.ir.graph import FALSE, TRUE, Node, constant, node
from diag.compiler.ir.operators import OPERATORS, Engine

_OF_THE_LOG = ("log_step", "frozen_time")
_LOOK_UPS = ("take", "time_since")
_DECIDE_WITHOUT_ALL = frozenset({"and", "or", "otherwise", "if", "known", "by_date"})
_COMPARISONS = frozenset({"gt", "ge", "lt", "le", "eq", "rises", "falls"})
_KNOWN_WITH_THE_FIRST = frozenset({"gt", "ge", "lt", "le", "eq", "not", "abs", "neg", "indicator"})


class Possibilities:
    def __init__(self) -> None:
        self._could: dict[tuple[Node, bool], Node] = {}
        self._open: dict[Node, Node] = {}
        self._kinds: dict[Node, tuple[bool, bool]] = {}

    def could(self, p: Node, hold: bool = True) -> Node:
        """Where `p` could hold; or with `hold` off, where it could fail."""
        found = self._could.get((p, hold))
        if found is None:
            found = self._could[p, hold] = self._truth(p, hold)
        return found

    def is_blind(self, p: Node) -> bool:
        """Whether it is plain without a look at the log that no reading can make `p` hold."""
        return self.could(p) is FALSE or not self._kind(p)[0]

    def is_open(self, x: Node) -> Node:
        """Where a value could have been another."""
        if x not in self._open:
            both_ways = _all(x, self.could(x), self.could(x, False)) if x.truth else None
            self._open[x] = both_ways or self._number(x)
        return self._open[x]

    def _kind(self, target: Node) -> tuple[bool, bool]:
        """Whether it rests on the log, and whether anything in it can do without one."""
        kind = self._kinds.get(target)
        if kind is None:
            op = target.op
            measured = op == "input" or (op == "calendar" and target.value in _OF_THE_LOG)
            is_gated = op in ("summary", "rolling") and not _is_ungated(target)
            lenient = is_gated or op in _DECIDE_WITHOUT_ALL
            for each in target.inputs:
                below = self._kinds.get(each) or self._kind(each)
                measured, lenient = measured or below[0], lenient or below[1]
            kind = self._kinds[target] = measured, lenient
        return kind

    def _truth(self, p: Node, hold: bool) -> Node:
        measured, lenient = self._kind(p)
        if p.op == "input" and cast(tuple[str, str], p.value)[1].startswith("sensor_"):
            return TRUE  # Any entry could have been an error code.
        if not measured:
            actual = _actual(p, hold)
            return actual.args[0] if actual.op == "fill" else actual
        if not lenient and p.op in ("for", "within"):
            # One sample can make a `for` fail, but it takes all of them to make it hold.
            join = _all if (p.op == "for") == hold else _any
            return join(p, known(p), self.could(p.args[0], hold))
        if not lenient:
            return known(p)
        first = p.args[0]
        match p.op:
            case "not":
                return self.could(first, not hold)
            case "and" | "or":
                join = _all if (p.op == "and") == hold else _any
                return join(p, *(self.could(side, hold) for side in p.args))
            case "known":
                return p if hold else TRUE  # A reading can be lost, but none made up.
            case "otherwise":
                return self._fall_back(p, self.could(first, hold), self.could(p.args[1], hold))
            case "if":
                return self._choose(p, *(self.could(branch, hold) for branch in p.args[1:]))
            case "by_date":
                return _by_date(p, [self.could(variant, hold) for variant in p.args])
            case "take":
                return _taken(p, self.could(first, hold))
            case "for" | "within" | "after":
                return _any(p, _actual(p, hold), self.could(first, hold))
            case "started":
                return self.could(first) if hold else TRUE
            case "since":
                sides = p.args[1:] if hold else p.args
                return _any(
                    p, _actual(p, hold), _all(p, *(self.could(side, hold) for side in sides))
                )
        if p.op in _COMPARISONS or p.op == "contains":
            return _any(p, _actual(p, hold), self._any_open(p))
        return known(p)

    def _number(self, x: Node) -> Node:
        measured, lenient = self._kind(x)
        if not measured or not lenient:
            return known(x) if measured else FALSE
        first = x.args[0] if x.args else x
        match x.op:
            case "otherwise":
                return self._fall_back(x, *map(self.is_open, x.args))
            case "if" if not any(map(_is_unknown, x.args)):
                chosen = self._choose(x, *map(self.is_open, x.args[1:]))
                return _any(x, chosen, _all(x, known(x), self.is_open(first)))
            case "if":
                return self._choose(x, *map(self.is_open, x.args[1:]))
            case "by_date":
                return _by_date(x, [self.is_open(variant) for variant in x.args])
            case "take" if self._kind(first)[0]:
                return _taken(x, self.is_open(first))
            case "summary":
                return self._summed(x)
            case "rolling":
                return _all(x, known(x) if _is_ungated(x) else TRUE, self._contribution(x))
        is_arithmetic = OPERATORS[x.op].engine in (Engine.FUSED, Engine.POLARS)
        return self._any_open(x) if is_arithmetic and x.op not in _LOOK_UPS else known(x)

    def _any_open(self, target: Node) -> Node:
        """For arithmetic: one argument could have been another, and all could have been known."""
        args = [each for each in target.args if each.op != "const" or each.value is None]
        opened = [self.is_open(arg) for arg in args]
        if len(args) == 1:
            return opened[0]
        one_is_plain = (True, False) in map(self._kind, args)
        some = TRUE if one_is_plain else _any(target, *opened)
        there = [
            _any(target, known(arg), is_open)
            for arg, is_open in zip(args, opened, strict=True)
            if is_open is not some or some is TRUE
        ]
        return _all(target, some, *there)

    def _fall_back(self, target: Node, first: Node, second: Node) -> Node:
        lacking = _logic("not", target, known(target.args[0]))
        return _any(target, first, _all(target, lacking, second))

    def _choose(self, target: Node, then: Node, otherwise: Node) -> Node:
        if any(map(_is_unknown, target.args[1:])):
            # Such a choice only asks whether there is enough data.
            return _logic("if", target, target.args[0], then, otherwise)
        holds, fails = (self.could(target.args[0], hold) for hold in (True, False))
        return _any(target, _all(target, holds, then), _all(target, fails, otherwise))

    def _contribution(self, target: Node) -> Node:
        """Where what an element adds to a summary could have been something else."""
        value, gate = target.args[:2]
        if value.truth:
            return self.is_open(_logic("and", value, value, gate))
        if self._kind(value)[0]:
            return _all(value, self.is_open(value), self.could(gate))
        return self.is_open(gate)

    def _summed(self, target: Node) -> Node:
        value = target.args[0]
        telling = self._contribution(target)
        if telling is FALSE:
            # Nothing in it is measured; but the length of a run is.
            return known(target) if target.grain.run_of else FALSE
        time = summary("duration", telling, TRUE, value.grain, target.grain, metric=False)
        return make("gt", time, constant(0.0), grain=target.grain, truth=True)


def _actual(p: Node, hold: bool) -> Node:
    return p if hold else _logic("not", p, p)


def _is_ungated(summed: Node) -> bool:
    return summed.args[1].op == "fill" and summed.args[1].args[0] is TRUE


def _is_unknown(target: Node) -> bool:
    return target.op == "const" and target.value is None


def _is_finite(target: Node) -> bool:
    return target.op == "const" and isinstance(target.value, float) and isfinite(target.value)


def _logic(op: str, like: Node, *args: Node) -> Node:
    return make(op, *args, grain=like.grain, truth=True)


def known(target: Node) -> Node:
    """Asks as far down as gives the same answer, so that many share one node."""
    while target.op in _KNOWN_WITH_THE_FIRST and all(map(_is_finite, target.args[1:])):
        target = target.args[0]
    return make("known", target, grain=target.grain, truth=True)


def _all(like: Node, *truths: Node) -> Node:
    joined = TRUE
    for each in dict.fromkeys(truths):
        joined = both(joined, each, like.grain)
    return joined


def _any(like: Node, *truths: Node) -> Node:
    joined = FALSE
    for each in dict.fromkeys(truths):
        joined = either(joined, each, like.grain)
    return joined


def _by_date(like: Node, variants: list[Node]) -> Node:
    return node("by_date", *variants, grain=like.grain, truth=True)


def _taken(like: Node, truth: Node) -> Node:
    if truth.grain == CONSTANT:
        return truth
    return node("take", truth, like.args[1], grain=like.grain, truth=True)
