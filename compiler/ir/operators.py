"""The one table of the operators that a bound graph is made of.

What a rule writes is checked and spelt out in these by `check/`. For each operator the table says
what it gives for fixed arguments, and which part of the engine computes it for series.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from enum import Enum, auto
from functools import partial
from typing import TYPE_CHECKING, Any

from diag.compiler.ir import folding, schedules
from diag.compiler.ir.folding import crisp, tolerance
from diag.compiler.ir.graph import RELATIVE_TOLERANCE

if TYPE_CHECKING:
    import polars as pl


class Engine(Enum):
    """What computes an operator on series."""

    FUSED = auto()
    """An instruction of the fused loop, or for truths of the truth pass; see `instructions.py`."""
    TRUTHS = auto()
    """An instruction of the truth pass."""
    POLARS = auto()
    NUMBA = auto()
    """A scan with a kernel of its own, called from `runtime/execute/operators.py`."""
    NUMPY = auto()
    """Called from there too."""
    NONE = auto()
    """It takes fixed values only, or binding replaces it with other operators."""


@dataclass(frozen=True)
class Operator:
    engine: Engine
    fold: Callable[..., Hashable] | None = None
    """Its result for fixed arguments."""
    folds_unknown: bool = False
    """Whether `fold` takes None for unknown. Otherwise one unknown argument makes it unknown."""
    validates: bool = False
    """Whether `fold` may reject its arguments. It then first gets the node's `value`, the place."""
    series_arguments: int = 0
    """How many leading arguments a scan reads as series, even where they are fixed."""
    expression: Callable[..., pl.Expr] | None = None
    sign: str | None = None
    """What a printed plan puts between its arguments."""
    needs_zone: bool = False

    def folded(self, values: list[Any], option: Any) -> Hashable:
        """None stands for unknown, in the arguments and in the result."""
        assert self.fold is not None
        if None in values and not self.folds_unknown:
            return None
        if self.validates:
            return self.fold(option, *values)
        try:
            result = self.fold(*values)
        except (ArithmeticError, ValueError):
            return None
        overflowed = isinstance(result, float) and not math.isfinite(result)
        return None if overflowed and not self.folds_unknown else result


def _finite(x: pl.Expr) -> pl.Expr:
    """Infinity times 0 is NaN, which is unknown."""
    return x + 0 * x


def _polars(fold: Callable[..., float], expression: Callable[..., pl.Expr]) -> Operator:
    return Operator(Engine.POLARS, fold, expression=expression)


_fused = partial(Operator, Engine.FUSED)
_truths = partial(Operator, Engine.TRUTHS)
_numba = partial(Operator, Engine.NUMBA)
_numpy = partial(Operator, Engine.NUMPY)
_fixed = partial(Operator, Engine.NONE)

OPERATORS: dict[str, Operator] = {
    # Arithmetic
    "add": _fused(operator.add, sign="+"),
    "sub": _fused(operator.sub, sign="-"),
    "mul": _fused(operator.mul, sign="*"),
    "div": _fused(operator.truediv, sign="/"),
    "neg": _fused(operator.neg),
    "abs": _fused(abs),
    "sqrt": _fused(math.sqrt),
    "least": _fused(min),
    "greatest": _fused(max),
    "round": _fused(lambda x, step: math.floor(x / step + 0.5 + RELATIVE_TOLERANCE) * step),
    "remainder": _fused(folding.remainder),
    "interpolate": _fused(folding.interpolate),
    "plausible": _fused(),
    # Anything to the power of 0 is 1, NaN too; adding nothing brings the NaN back.
    "pow": Operator(
        Engine.POLARS, math.pow, expression=lambda a, b: _finite(a.pow(b)) + 0 * a + 0 * b, sign="^"
    ),
    "exp": _polars(math.exp, lambda x: _finite(x.exp())),
    "ln": _polars(math.log, lambda x: _finite(x.log())),
    "sin": _polars(lambda x: math.sin(math.radians(x)), lambda x: x.radians().sin()),
    "cos": _polars(lambda x: math.cos(math.radians(x)), lambda x: x.radians().cos()),
    "tan": _polars(lambda x: math.tan(math.radians(x)), lambda x: x.radians().tan()),
    "asin": _polars(lambda x: math.degrees(math.asin(x)), lambda x: x.arcsin().degrees()),
    "acos": _polars(lambda x: math.degrees(math.acos(x)), lambda x: x.arccos().degrees()),
    "atan": _polars(lambda x: math.degrees(math.atan(x)), lambda x: x.arctan().degrees()),
    # Comparisons
    "gt": _fused(lambda a, b: crisp(a > b + tolerance(b)), sign=">"),
    "ge": _fused(lambda a, b: crisp(a >= b - tolerance(b)), sign=">="),
    "lt": _fused(lambda a, b: crisp(a < b - tolerance(b)), sign="<"),
    "le": _fused(lambda a, b: crisp(a <= b + tolerance(b)), sign="<="),
    "eq": _fused(lambda a, b: crisp(abs(a - b) <= tolerance(b)), sign="=="),
    "rises": _fused(partial(folding.soft, 1), validates=True),
    "falls": _fused(partial(folding.soft, -1), validates=True),
    "member": _fixed(),
    # Logic, and what is unknown
    "and": _truths(lambda a, b: min(a or 0, b or 0), folds_unknown=True, sign="and"),
    "or": _truths(lambda a, b: max(a or 0, b or 0), folds_unknown=True, sign="or"),
    "not": _truths(operator.neg),
    "if": _fused(lambda c, a, b: None if c is None else a if c > 0 else b, folds_unknown=True),
    "known": _fused(lambda x: crisp(x is not None), folds_unknown=True),
    "otherwise": _fused(lambda a, b: b if a is None else a, folds_unknown=True, sign="otherwise"),
    "indicator": _fused(lambda p: float(p > 0)),
    # Fixed values
    "const": _fixed(),
    "dated": _fixed(),
    "span": _fixed(folding.checked_span, validates=True),
    "fraction": _fixed(folding.checked_share, validates=True),
    "days": _fixed(folding.checked_days, validates=True),
    "table": _fixed(folding.checked_table, validates=True),
    "list": _fixed(lambda *members: members),
    "fill": _fused(),
    "by_date": _numpy(),
    # Schedules
    "daily": _fixed(folding.daily),
    "closing": _fixed(lambda schedule, length: schedules.closing(schedule, round(length / 60))),
    "inside": _fixed(lambda a, b: crisp(not a & ~b)),
    "overlaps": _fixed(lambda a, b: crisp(a & b)),
    "except": _fixed(lambda a, b: a & ~b),
    "active": _numpy(),
    # The log and its calendar
    "input": _numpy(),
    "calendar": _numpy(),
    "length": _numpy(),
    "logged_length": _numpy(),
    "whole": _numpy(),
    # Looking back. A look-up is an index, worked out once, and a `take` for each value.
    "for": _truths(series_arguments=1, sign="for"),
    "within": _truths(series_arguments=1, sign="within"),
    "since": _truths(series_arguments=2),
    "started": _truths(series_arguments=1),
    "time_since": _fused(series_arguments=1),
    "rolling": _numba(series_arguments=2),
    "ago": _fixed(series_arguments=1),
    "latest": _fixed(series_arguments=2),
    "earlier": _numba(),
    "last_held": _truths(),
    "period_of": _numpy(),
    "take": _fused(),
    # Summaries. Those of `instructions.SUMS` and `TALLIES` are instructions.
    "summary": _numpy(),
    "meter_steps": _numba(),
    # The plant as its own reference
    "reference": _numpy(),
    "level": _numpy(series_arguments=1),
    # Texts
    "contains": _numpy(lambda text, part: crisp(text.contains(part))),
    "version": _fixed(lambda text: text.version()),
    # Better explanations
    "overlap": _numpy(),
    "unless": _numpy(),
    # The shapes of runs
    "after": _numpy(),
    "sampled_every": _numpy(),
    "time_to_steepest_rise": _numpy(),
    "time_to_settle": _numpy(),
    "spectrum": _numpy(),
    "deviation": _numpy(),
    # The sun
    "sun_elevation": _numpy(needs_zone=True),
    "sun_azimuth": _numpy(needs_zone=True),
    "solar_time": _numpy(needs_zone=True),
    "incidence": _numpy(needs_zone=True),
    "plane_irradiance": _numpy(needs_zone=True, series_arguments=1),
    "plane_beam": _numpy(needs_zone=True, series_arguments=1),
}

SUN_OPERATORS = tuple(name for name, each in OPERATORS.items() if each.needs_zone)
STATISTICS = ("median", "percentile", "standard_deviation", "trend", "correlation")
"""The kinds of `summary` and `rolling` that need more than a running sum."""
