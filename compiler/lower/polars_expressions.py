"""Lowers powers, logarithms and angles to Polars expressions.

Unknown is NaN, not null, so that Polars and the kernels share their arrays without copying.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import polars as pl

from diag.compiler.ir.graph import Node
from diag.compiler.ir.operators import OPERATORS


def column_name(series: Node) -> str:
    return f"v{series.serial}"


def expressions(outputs: Sequence[Node]) -> list[pl.Expr]:
    """Made for each run, since a column's name holds only within one process."""

    def operand(each: Node) -> pl.Expr:
        if each.op != "const":
            return pl.col(column_name(each))
        return pl.lit(math.nan if each.value is None else each.value, pl.Float64)

    def expression(each: Node) -> pl.Expr:
        build = OPERATORS[each.op].expression
        assert build is not None
        return build(*map(operand, each.args))

    return [expression(each).alias(column_name(each)) for each in outputs]
