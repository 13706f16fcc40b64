"""Lowers the members of one truth pass to its instructions."""

from __future__ import annotations

from array import array
from collections.abc import Container, Sequence
from typing import Any, cast

from diag.compiler.ir.grain import SAMPLE, Grain
from diag.compiler.ir.graph import TRUE, Node
from diag.compiler.ir.instructions import PASS_CODES, SCANS
from diag.compiler.ir.plan import Frame, TruthPass

_MICROSECONDS = 1_000_000
_Instruction = tuple[str, Any, Sequence[Any], Frame | None, int]
"""Its name, what it makes, what it reads, its frame, and its number."""


def truth_pass(members: Sequence[Node], stored: Container[Node]) -> TruthPass:
    """`members` come each after its inputs. What is not `stored` is gone after the pass."""
    made: dict[Any, _Instruction] = {}
    for each in members:
        _spell(each, made)
    read = dict.fromkeys(arg for each in made.values() for arg in each[2])
    inputs = [each for each in read if each not in made]
    frames = [x for x in dict.fromkeys(each[3] for each in made.values()) if x is not None]
    outputs = dict.fromkeys(each for each in members if each in stored)
    others = [each for each in made if each not in outputs]
    slots: dict[Any, int] = {x: n for n, x in enumerate((*inputs, *frames, *outputs, *others))}
    code: list[int] = []
    for name, result, args, frame, number in made.values():
        operands = ([slots[arg] for arg in args] + [-1] * 3)[:3]
        framed = -1 if frame is None else slots[frame]
        code += (PASS_CODES[name], slots[result], *operands, framed, number, result in outputs)
    return TruthPass(
        tuple(members), array("q", code), tuple(inputs), tuple(frames), tuple(outputs), len(others)
    )


def _spell(target: Node, made: dict[Any, _Instruction]) -> None:
    op, args, grain = target.op, target.args, target.grain
    if op == "fill":
        _filled(args[0], grain, made, target)
    elif op == "summary":
        counted: Any = args[0]
        if args[1].args != (TRUE,) or args[1].op != "fill":
            counted = args
            made[counted] = "both_known", counted, args, None, 0
        made[target] = str(target.value), target, (counted,), Frame.of_summary(target), 0
    elif op in ("for", "within"):
        made[target] = op, target, args[:1], Frame.of_scan(grain), span_of(target)
    else:
        operands = [_filled(arg, grain, made) if arg.op == "const" else arg for arg in args]
        made[target] = op, target, operands, Frame.of_scan(grain) if op in SCANS else None, 0


def _filled(fixed: Node, grain: Grain, made: dict[Any, _Instruction], key: Any = None) -> Any:
    """A constant operand is not keyed by a node, which may also come in from an earlier step."""
    key = key or (fixed, grain)
    made[key] = "fill", key, (), Frame.of_scan(grain), cast(int, fixed.value or 0)
    return key


def span_of(scan: Node) -> int:
    """Three days are three values, where three minutes of samples have both their ends."""
    return round((cast(float, scan.args[1].value) - (scan.grain != SAMPLE)) * _MICROSECONDS)
