"""Builds the nodes of a bound graph, folding constants and dropping what they rule out."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any, cast

from diag.compiler.ir.folding import check_soft_limits
from diag.compiler.ir.grain import CONSTANT, Grain
from diag.compiler.ir.graph import FALSE, TRUE, Node, constant, interned, node
from diag.compiler.ir.operators import OPERATORS

_LOOK_UPS = ("ago", "latest", "time_since")
_REWRITTEN = frozenset(
    {"member", "rises", "falls", "pow", *(op for op, x in OPERATORS.items() if x.series_arguments)}
)
_FIXED = ("const", "dated")


def dated(values: Sequence[Node]) -> Node:
    """A constant with one value for each stretch between the dates of the plant file."""
    if len(set(values)) == 1:
        return values[0]
    return node("dated", *values, truth=values[0].truth)


def on_date(value: Node, stretch: int) -> Node:
    return value.args[stretch] if value.op == "dated" else value


def as_series(value: Node, grain: Grain) -> Node:
    if value.grain != CONSTANT:
        return value
    op, args = ("by_date", value.args) if value.op == "dated" else ("fill", (value,))
    return node(op, *args, grain=grain, truth=value.truth)


def make(op: str, *args: Node, grain: Grain, truth: bool = False, value: Hashable = None) -> Node:
    if args and op not in _REWRITTEN:
        for arg in args:
            if arg.op in _FIXED:
                break
        else:  # By far the most have nothing to fold.
            return _shortcut(op, args) or interned(op, args, grain, truth, value)
    operator = OPERATORS[op]
    if series := operator.series_arguments:
        args = (*[as_series(arg, grain) for arg in args[:series]], *args[series:])
    kinds = {arg.op for arg in args}
    if "dated" in kinds:
        stretches = max(len(arg.args) for arg in args if arg.op == "dated")
        variants = [
            make(op, *[on_date(arg, n) for arg in args], grain=grain, truth=truth, value=value)
            for n in range(stretches)
        ]
        if len(set(variants)) == 1 or all(variant.op == "const" for variant in variants):
            return dated(variants)
        return node("by_date", *variants, grain=grain, truth=truth)
    if op == "member" and isinstance(members := args[1].value, tuple):
        found = FALSE
        for member in members:
            equal = make("eq", args[0], constant(member), grain=grain, truth=True)
            found = make("or", found, equal, grain=grain, truth=True)
        return found
    if kinds <= {"const"} and operator.fold:
        return constant(operator.folded([arg.value for arg in args], value), truth)
    if op in ("rises", "falls"):
        if isinstance(args[1].value, float) and isinstance(args[2].value, float):
            check_soft_limits(cast(Any, value), args[1].value, args[2].value)
        value = None
    if "const" in kinds and _lacks_a_setting(op, args):
        return as_series(constant(None, truth), grain)
    if op in _LOOK_UPS:
        return _look_up(op, args, grain, truth)
    return _shortcut(op, args) or interned(op, args, grain, truth, value)


def both(a: Node, b: Node, grain: Grain) -> Node:
    """A quicker `make` of `and`, whose first or second side is often plainly true."""
    if a is TRUE or b is TRUE:
        return b if a is TRUE else a
    return make("and", a, b, grain=grain, truth=True)


def either(a: Node, b: Node, grain: Grain) -> Node:
    """The same for `or`."""
    if a is FALSE or b is FALSE:
        return b if a is FALSE else a
    return make("or", a, b, grain=grain, truth=True)


def spread(value: Node, grain: Grain) -> Node:
    """A value per period, at each element that starts in the period."""
    runs = (value.grain.run_of,) if value.grain.run_of else ()
    index = node("period_of", *runs, grain=grain, value=value.grain)
    return node("take", value, index, grain=grain, truth=value.truth)


def _look_up(op: str, args: tuple[Node, ...], grain: Grain, truth: bool) -> Node:
    """Where to look is worked out once, for all values that look there."""
    index = node("earlier" if op == "ago" else "last_held", args[-1], grain=grain)
    if op == "time_since":
        return node(op, index, grain=grain)
    return node("take", args[0], index, grain=grain, truth=truth)


def _lacks_a_setting(op: str, args: tuple[Node, ...]) -> bool:
    """A scan whose span, site, table or text is unknown has nothing to go by."""
    if OPERATORS[op].fold and op not in ("interpolate", "contains"):
        return False
    return any(arg.op == "const" and arg.value is None for arg in args)


def _shortcut(op: str, args: tuple[Node, ...]) -> Node | None:
    if op in ("and", "or"):
        decisive, neutral = (FALSE, TRUE) if op == "and" else (TRUE, FALSE)
        if decisive in args:
            return decisive
        if neutral in args or args[0] is args[1]:
            return args[1] if args[0] is neutral else args[0]
        for one, other in (args, args[::-1]):
            if one in other.args and other.op in ("and", "or"):
                # `a and (a and b)` is the bracket, and `a and (a or b)` is `a`.
                return other if other.op == op else one
    elif op == "pow" and args[1].op == "const" and args[1].value == 2:
        return node("mul", args[0], args[0], grain=args[0].grain)
    elif op == "not" and args[0].op == "not":
        return args[0].args[0]
    elif op == "if" and args[0].op == "const":
        holds = cast(int | None, args[0].value)
        return constant(None, args[1].truth) if holds is None else args[1 if holds > 0 else 2]
    elif op == "otherwise" and args[0].op == "const":
        return args[1] if args[0].value is None else args[0]
    return None
