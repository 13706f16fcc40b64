"""Spells out a summary over periods in terms of the kernels."""

from __future__ import annotations

from diag.compiler.grain import DAY, SAMPLE, Grain
from diag.compiler.graph import TRUE, UNKNOWN_NUMBER, Node, constant, node
from diag.compiler.simplify import as_series, make

# How a month's figure follows from its days'. Metrics so pass over the samples only once.
_FROM_DAYS = {
    **dict.fromkeys(("integral", "duration", "weight", "count", "increase"), "sum"),
    **{kind: kind for kind in ("min", "max", "first", "last")},
}


def summary(kind: str, value: Node, gate: Node, source: Grain, grain: Grain, metric: bool) -> Node:
    if kind == "coverage":
        return coverage(make("and", value, gate, grain=SAMPLE, truth=True), grain)
    if kind == "share":
        kind = "mean"
    if kind == "increase" and not metric:
        kind = "increase_within"
    if metric and source == SAMPLE and grain != DAY:
        if kind == "mean":
            sums = [summary(k, value, gate, source, grain, metric) for k in ("integral", "weight")]
            return make("div", *sums, grain=grain)
        if kind in _FROM_DAYS:
            days = summary(kind, value, gate, source, DAY, metric)
            return summary(_FROM_DAYS[kind], days, TRUE, DAY, grain, metric)
    series = as_series(value, source), as_series(gate, source)
    return node("summary", *series, grain=grain, value=kind)


def coverage(present: Node, grain: Grain) -> Node:
    """The share of each period during which `present` holds. Gaps count against it."""
    by_days = grain.rank > DAY.rank
    time = summary("duration", present, TRUE, SAMPLE, grain, metric=by_days)
    time = make("otherwise", time, constant(0.0), grain=grain)
    return make("div", time, node("length", grain=grain), grain=grain)


def if_complete(value: Node, present: Node, allowed: Node, grain: Grain) -> Node:
    needed = make("sub", constant(1.0), allowed, grain=grain)
    complete = make("ge", coverage(present, grain), needed, grain=grain, truth=True)
    return make("if", complete, value, UNKNOWN_NUMBER, grain=grain)
