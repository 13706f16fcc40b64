"""A formula of a `columns.toml`, such as `share(x > tank_bottom_temp, pump)`.

Python's parser reads it; only the few forms below are known, and nothing is executed.
"""

from __future__ import annotations

import ast
import inspect
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from functools import cache, reduce
from typing import Any

import numpy as np

from diag.runtime.recognise.measures import MEASURES
from diag.runtime.recognise.sample import Moments

ABOUT_COLUMN = ("has_unit", "on_terminal")
"""The names that stand for one truth; all others are series."""
_ARITHMETIC = {ast.Add: np.add, ast.Sub: np.subtract, ast.Mult: np.multiply, ast.Div: np.divide}
_COMPARISONS = {
    ast.Lt: np.less,
    ast.LtE: np.less_equal,
    ast.Gt: np.greater,
    ast.GtE: np.greater_equal,
    ast.Eq: np.equal,
}
_GIVE_SERIES = ("daily_low", "from_peak", "change", "starting", "stopping")


@dataclass(frozen=True)
class Scope:
    moments: Moments
    names: Mapping[str, tuple[Hashable, Callable[[], Any]]]
    """For each name: what identifies its values, and how to get them."""
    memory: dict[Hashable, Any]
    """Results are kept, since many assignments share them."""


@dataclass(frozen=True, eq=False)
class Formula:
    names: tuple[str, ...]
    is_series: bool
    value: Callable[[Scope], Any]


@cache
def parse_formula(text: str) -> Formula:
    """Raises `ValueError` unless the text is a formula that gives one number or truth."""
    try:
        formula = _formula(ast.parse(text.strip(), mode="eval").body)
    except (SyntaxError, RecursionError, TypeError, MemoryError) as error:
        raise ValueError(text) from error
    if formula.is_series:
        raise ValueError(text)
    return formula


def _formula(node: ast.expr) -> Formula:
    match node:
        case ast.Constant(value=int(number) | float(number)):
            return Formula((), False, lambda _: float(number))
        case ast.Name(id=name):
            return Formula((name,), name not in ABOUT_COLUMN, lambda scope: scope.names[name][1]())
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return _applied(np.negative, operand)
        case ast.UnaryOp(op=ast.Not(), operand=operand):
            return _applied(lambda x: 1 - x, operand)
        case ast.BinOp(left=left, op=op, right=right) if type(op) in _ARITHMETIC:
            return _applied(_ARITHMETIC[type(op)], left, right)
        case ast.BoolOp(op=op, values=values):
            joint = np.minimum if isinstance(op, ast.And) else np.fmax
            return _applied(lambda *truths: reduce(joint, truths), *values)
        case ast.Compare(left=left, ops=[op], comparators=[right]) if type(op) in _COMPARISONS:
            compare = _COMPARISONS[type(op)]
            return _applied(lambda a, b: compare(a, b) + 0.0 * (a + b), left, right)
        case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]) if name in MEASURES:
            return _call(name, arguments, ast.dump(node))
    raise ValueError(ast.unparse(node))


def _names(parts: list[Formula]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name for part in parts for name in part.names))


def _applied(function: Callable[..., Any], *operands: ast.expr) -> Formula:
    parts = [_formula(each) for each in operands]
    is_series = any(part.is_series for part in parts)
    return Formula(_names(parts), is_series, lambda s: function(*[p.value(s) for p in parts]))


def _call(name: str, arguments: list[ast.expr], text: str) -> Formula:
    parts, function = [_formula(each) for each in arguments], MEASURES[name]
    inspect.signature(function).bind(None, *parts)
    if name != "abs" and any(part.is_series == (name == "unknown") for part in parts):
        raise ValueError(name)
    names = _names(parts)

    def computed(scope: Scope) -> Any:
        return function(scope.moments, *(part.value(scope) for part in parts))

    def remembered(scope: Scope) -> Any:
        key = (text, *[scope.names[each][0] for each in names])
        if key not in scope.memory:
            scope.memory[key] = computed(scope)
        return scope.memory[key]

    is_series = name in _GIVE_SERIES or (name == "abs" and parts[0].is_series)
    # Series of several columns are too many to keep.
    return Formula(names, is_series, computed if is_series and len(names) > 1 else remembered)
