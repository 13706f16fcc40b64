"""The Polars expression for each operation that works moment by moment.

Numbers are Float64 with NaN for unknown, truths are Int8; so kernels share them without copying.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial

import polars as pl

from diag.compiler.graph import ABSOLUTE_TOLERANCE, FULLY, RELATIVE_TOLERANCE, STEPS_PER_DEGREE

_NAN = pl.lit(math.nan, pl.Float64)
_UNKNOWN = pl.lit(0, pl.Int8)
_TRUE = pl.lit(FULLY, pl.Int8)
_FALSE = pl.lit(-FULLY, pl.Int8)

# These read each argument once, so an argument can be written into them without being stored.
READ_ONCE = frozenset({"add", "sub", "mul", "neg", "abs", "sqrt", "and", "or", "not", "known"})


def literal(value: object, truth: bool) -> pl.Expr:
    if truth:
        return pl.lit(value or 0, pl.Int8)
    return _NAN if value is None else pl.lit(value, pl.Float64)


def _finite(x: pl.Expr) -> pl.Expr:
    return pl.when(x.is_finite()).then(x).otherwise(_NAN)


def _crisp(holds: pl.Expr) -> pl.Expr:
    return pl.when(holds).then(_TRUE).otherwise(_FALSE)


def _tolerance(limit: pl.Expr) -> pl.Expr:
    return ABSOLUTE_TOLERANCE + RELATIVE_TOLERANCE * limit.abs()


def _compare(holds: Callable[[pl.Expr, pl.Expr], pl.Expr], a: pl.Expr, b: pl.Expr) -> pl.Expr:
    # Polars ranks NaN above every number, so it has to be taken out first.
    return pl.when(a.is_nan() | b.is_nan()).then(_UNKNOWN).otherwise(_crisp(holds(a, b)))


def _soft(sign: int, x: pl.Expr, low: pl.Expr, high: pl.Expr) -> pl.Expr:
    excess = sign * (((x - low) / (high - low)).clip(0.0, 1.0) - 0.5)
    size = (excess.abs() * STEPS_PER_DEGREE + 1.5).cast(pl.Int8, strict=False)
    return (
        pl.when(x.is_nan() | low.is_nan() | high.is_nan() | (low > high))
        .then(_UNKNOWN)
        .when(low == high)
        .then(_crisp(sign * (x - low) > _tolerance(low)))
        .when(excess >= -RELATIVE_TOLERANCE)
        .then(size)
        .otherwise(-size)
    )


def _if_both_known(value: pl.Expr, a: pl.Expr, b: pl.Expr) -> pl.Expr:
    return pl.when(a.is_nan() | b.is_nan()).then(_NAN).otherwise(value)


def _conditional(unknown: pl.Expr, condition: pl.Expr, a: pl.Expr, b: pl.Expr) -> pl.Expr:
    return pl.when(condition > 0).then(a).when(condition < 0).then(b).otherwise(unknown)


def _plausible(x: pl.Expr, low: pl.Expr, high: pl.Expr) -> pl.Expr:
    inside = (x >= low - _tolerance(low)) & (x <= high + _tolerance(high))
    return pl.when(inside).then(x).otherwise(_NAN)


# By the type of the last argument.
ON_TRUTHS: dict[str, Callable[..., pl.Expr]] = {
    "and": pl.min_horizontal,
    "or": pl.max_horizontal,
    "not": lambda p: -p,
    "known": lambda p: _crisp(p != 0),
    "otherwise": lambda p, q: pl.when(p != 0).then(p).otherwise(q),
    "if": partial(_conditional, _UNKNOWN),
    "indicator": lambda p: _conditional(_NAN, p, pl.lit(1.0), pl.lit(0.0)),
}
ON_NUMBERS: dict[str, Callable[..., pl.Expr]] = {
    "add": lambda a, b: a + b,
    "sub": lambda a, b: a - b,
    "mul": lambda a, b: a * b,
    "div": lambda a, b: _finite(a / b),
    "pow": lambda a, b: _if_both_known(_finite(a.pow(b)), a, b),
    "neg": lambda x: -x,
    "abs": lambda x: x.abs(),
    "least": lambda a, b: _if_both_known(pl.min_horizontal(a, b), a, b),
    "greatest": lambda a, b: _if_both_known(pl.max_horizontal(a, b), a, b),
    "sqrt": lambda x: x.sqrt(),
    "exp": lambda x: _finite(x.exp()),
    "ln": lambda x: _finite(x.log()),
    "sin": lambda x: x.radians().sin(),
    "cos": lambda x: x.radians().cos(),
    "tan": lambda x: x.radians().tan(),
    "asin": lambda x: x.arcsin().degrees(),
    "acos": lambda x: x.arccos().degrees(),
    "atan": lambda x: x.arctan().degrees(),
    "round": lambda x, step: _finite((x / step + 0.5).floor() * step),
    "remainder": lambda x, step: _finite(x - (x / step).floor() * step),
    "gt": partial(_compare, lambda a, b: a > b + _tolerance(b)),
    "ge": partial(_compare, lambda a, b: a >= b - _tolerance(b)),
    "lt": partial(_compare, lambda a, b: a < b - _tolerance(b)),
    "le": partial(_compare, lambda a, b: a <= b + _tolerance(b)),
    "eq": partial(_compare, lambda a, b: (a - b).abs() <= _tolerance(b)),
    "rises": partial(_soft, 1),
    "falls": partial(_soft, -1),
    "known": lambda x: _crisp(x.is_not_nan()),
    "otherwise": lambda a, b: pl.when(a.is_nan()).then(b).otherwise(a),
    "if": partial(_conditional, _NAN),
    "plausible": _plausible,
}
