"""Lowers the members of one fused loop to its instructions, and allots their registers.

An operand is the number of an earlier instruction, a slot of the table, or a place among the
constants. A result goes to a register, or if negative to the slot `-1 - result`.
"""

from __future__ import annotations

from array import array
from collections.abc import Container, Sequence
from math import inf, isnan, nan, nextafter
from typing import Any, NamedTuple, cast

from diag.compiler.ir.folding import tolerance
from diag.compiler.ir.grain import Grain
from diag.compiler.ir.graph import FULLY, Node
from diag.compiler.ir.instructions import LOOP_CODES, SPARE_REGISTERS
from diag.compiler.ir.plan import Frame, FusedLoop

_FIXED = ("const", "fill")
# `<` is `>` with both sides negated, and `<=` and `>=` are their opposites.
_SIDE_AND_TRUTH = {"gt": (1, FULLY), "le": (1, -FULLY), "lt": (-1, FULLY), "ge": (-1, -FULLY)}


class _Instruction(NamedTuple):
    name: str
    blocks: tuple[int, ...]
    """The earlier instructions that it reads. They are its first operands."""
    others: tuple[int | Node | Frame, ...]
    node: Node | None


def fused_loop(grain: Grain, members: Sequence[Node], stored: Container[Node]) -> FusedLoop:
    """`members` come each after its inputs. A number that is not `stored` lives in a register."""
    writer = _Writer(grain)
    for each in members:
        writer.compute(each)
    truths = [each for each in members if each.truth]
    sums = [each for each in members if each.op == "summary"]
    series = [x for x in members if x in stored and not x.truth and x.op != "summary"]
    named = dict.fromkeys(x for each in writer.instructions for x in each.others)
    inputs = [each for each in named if isinstance(each, Node)]
    frames = list(dict.fromkeys([Frame(grain), *(x for x in named if isinstance(x, Frame))]))
    outputs = (*truths, *series, *sums)
    slots = {each: n for n, each in enumerate((*inputs, *frames, *outputs))}
    code, registers = _encoded(writer.instructions, slots)
    return FusedLoop(
        *(grain, tuple(members), code, writer.constants, registers),
        *(tuple(inputs), tuple(frames), outputs, len(truths), len(series)),
    )


def _encoded(instructions: list[_Instruction], slots: dict[Any, int]) -> tuple[array[int], int]:
    last_reader = {block: n for n, each in enumerate(instructions) for block in each.blocks}
    code, registers = list[int](), SPARE_REGISTERS
    held: dict[int, int] = {}
    free: list[int] = []
    for n, (name, blocks, others, made) in enumerate(instructions):
        if made in slots:
            result = -1 - slots[made]
        elif free:
            result = held[n] = free.pop()
        else:
            result = held[n] = registers
            registers += 1
        operands = (*blocks, *[x if type(x) is int else slots[x] for x in others], 0, 0)
        code += (LOOP_CODES[name], result, *operands[:3])
        # Only now, since a loop that reads and writes the same place is not vectorised.
        for block in blocks:
            if last_reader[block] == n and block in held:
                free.append(held.pop(block))
    return array("q", code), registers


class _Writer:
    def __init__(self, grain: Grain) -> None:
        self.instructions: list[_Instruction] = []
        self.constants = array("d")
        self._grain = grain
        self._blocks: dict[Node, int] = {}

    def compute(self, target: Node) -> None:
        name, read, others = self._spelt(target)
        blocks = tuple([self._block(each) for each in read])
        self._blocks[target] = self._add(name, blocks, others, target)

    def _spelt(self, target: Node) -> tuple[str, Sequence[Node], tuple[Any, ...]]:
        """The instruction, what it reads block by block, and its other operands."""
        op, args = target.op, target.args
        if op in ("add", "sub", "mul", "neg") and (scaled := _as_scaling(target)):
            return "scale", scaled[:1], (self._constant(*scaled[1:]),)
        if op in _SIDE_AND_TRUTH:
            return self._comparison(*_SIDE_AND_TRUTH[op], *args)
        match op:
            case "known":
                return "threshold", args, (self._constant(inf, FULLY, FULLY, -FULLY),)
            case "eq":
                return op, args, (self._constant(0, FULLY, -FULLY, 0),)
            case "summary":
                return str(target.value), args[:1], (args[1], Frame.of_summary(target))
            case "fill":
                return op, (), (self._constant(_number(target)),)
            case "calendar":
                return "time_of_day", (), (Frame(target.grain, by_clock=True),)
            case "take" | "indicator" | "time_since":
                return op, (), args
            case "if":
                return op, args[1:], args[:1]
            case "interpolate":
                left, right = cast(Any, args[1].value)
                return op, args[:1], (self._constant(len(left), *left, *right),)
        return op, args, ()

    def _comparison(
        self, side: int, above: int, first: Node, second: Node
    ) -> tuple[str, Sequence[Node], tuple[int]]:
        """Its constants are a limit, and the truths above it, up to it, and for no number."""
        if second.op not in _FIXED:
            return "exceeds", (first, second), (self._constant(0, above, -above, 0, side),)
        limit = side * _number(second) + tolerance(_number(second))
        if isnan(limit):
            above = 0
        elif side < 0:
            limit, above = nextafter(-limit, -inf), -above
        return "threshold", (first,), (self._constant(limit, above, -above, 0),)

    def _block(self, target: Node) -> int:
        if target.op in _FIXED:  # Each time anew, which is quicker than keeping a register for it.
            return self._add("fill", (), (self._constant(_number(target)),), None)
        if target not in self._blocks:
            self._blocks[target] = self._add("load", (), (target,), None)
        return self._blocks[target]

    def _constant(self, *values: float) -> int:
        self.constants.extend(values)
        return len(self.constants) - len(values)

    def _add(self, *parts: Any) -> int:
        self.instructions.append(_Instruction(*parts))
        return len(self.instructions) - 1


def _number(fixed: Node) -> float:
    value = (fixed.args[0] if fixed.args else fixed).value
    return nan if value is None else float(cast(float, value))


def _as_scaling(target: Node) -> tuple[Node, float, float] | None:
    """As a series times a factor plus an offset, where that is exact. Adding -0 changes nothing."""
    op, first, second = target.op, target.args[0], target.args[-1]
    if op == "neg":
        return first, -1.0, -0.0
    if second.op in _FIXED:
        by = _number(second)
        return (first, by, -0.0) if op == "mul" else (first, 1.0, by if op == "add" else -by)
    if first.op in _FIXED:
        by = _number(first)
        return (second, by, -0.0) if op == "mul" else (second, 1.0 if op == "add" else -1.0, by)
    return None
