"""Lowers the members of one fused loop to its instructions, and allots their registers."""

from __future__ import annotations

from collections.abc import Container, Sequence

from diag.compiler.ir.grain import Grain
from diag.compiler.ir.graph import Node
from diag.compiler.ir.instructions import CODES, SUMS
from diag.compiler.ir.operators import OPERATORS, Engine
from diag.compiler.ir.plan import FusedLoop, Periods, Slot, is_reading

_BY_OWN_TYPE = frozenset({"if", "otherwise", "take", "same"})
_FOR_NUMBERS = {op: op for op, each in OPERATORS.items() if each.engine is Engine.FUSED}
_FOR_NUMBERS["fill"] = "same"
_FOR_TRUTHS = {op: f"{x}_truth" if x in _BY_OWN_TYPE else x for op, x in _FOR_NUMBERS.items()}


def instruction(target: Node) -> str | None:
    """The instruction that computes the node, if there is one."""
    op = target.op
    if op == "summary":
        return str(target.value) if target.value in SUMS else None
    if op == "plausible" and is_reading(target):
        return None
    if op == "known" and target.args[0].truth:
        return "known_truth"
    return (_FOR_TRUTHS if target.truth else _FOR_NUMBERS).get(op)


def fused_loop(
    grain: Grain, periods: Periods | None, members: Sequence[Node], stored: Container[Node]
) -> FusedLoop:
    """`members` come each after its inputs. What is not `stored` lives in a register."""
    slots: list[Slot] = []
    blocks: dict[Node, int] = {}
    """The slot from which a node is read block by block."""
    wholes: dict[Node, int] = {}
    in_registers: set[Node] = set()
    free: list[int] = []
    last_reader = {arg: each for each in members for arg in each.args}
    inputs: dict[Node, None] = {}
    code: list[int] = []

    def added(slot: Slot) -> int:
        slots.append(slot)
        return len(slots) - 1

    def from_outside(arg: Node) -> int:
        if arg.op in ("const", "fill"):
            blocks[arg] = added(Slot("constant", arg.args[0] if arg.args else arg))
        else:
            blocks[arg], inputs[arg] = added(Slot("series", arg)), None
        return blocks[arg]

    def as_a_whole(arg: Node) -> int:
        if arg.op == "const":
            return from_outside(arg)
        if arg not in wholes:
            wholes[arg], inputs[arg] = added(Slot("whole", arg)), None
        return wholes[arg]

    for each in members:
        args = each.args
        read = [as_a_whole(args[0])] if each.op == "take" else []
        for arg in args[len(read) :]:
            read.append(blocks[arg] if arg in blocks else from_outside(arg))
        if each.op == "summary":
            written = added(Slot("whole", each))
            read.append(added(Slot("state")))
        elif each in stored:
            written = blocks[each] = added(Slot("series", each))
        else:
            written = free.pop() if free else added(Slot("register"))
            blocks[each] = written
            in_registers.add(each)
        code += (CODES[str(instruction(each))], written, *(read * 3)[:3])
        # Only now, since a loop that reads and writes the same place is not vectorised.
        for arg in args:
            if last_reader[arg] is each and arg in in_registers:
                in_registers.remove(arg)
                free.append(blocks[arg])
    for run_of in (grain.run_of, periods and periods.grain.run_of):
        inputs |= {run_of: None} if isinstance(run_of, Node) else {}
    outputs = tuple(each for each in members if each in stored or each.op == "summary")
    return FusedLoop(
        grain, periods, tuple(members), tuple(code), tuple(slots), tuple(inputs), outputs
    )
