"""What each trait of the plant was, from when to when, and on what evidence."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache, partial
from itertools import pairwise
from typing import cast

import numpy as np

from diag.compiler.bind.expressions import Bound
from diag.compiler.bind.program import BoundProgram
from diag.compiler.bind.simplify import as_series
from diag.compiler.ir.grain import CONSTANT, DAY, LOG, REPORT, SAMPLE
from diag.compiler.ir.graph import Node, inputs_first, room_to_recurse
from diag.compiler.ir.program import Definition
from diag.runtime.execute.execute import Evaluation
from diag.runtime.judge.faults import why_left_out, why_unknown
from diag.runtime.judge.findings import Reason, TraitPeriod, TraitResult
from diag.runtime.time.statistics import weighted_percentile

_EVIDENCE = ("signal", "let", "feature", "method", "condition")


def trait_series(plant: BoundProgram) -> list[Node]:
    return [as_series(bound.node, DAY) for bound in plant.traits.values() if bound.node]


def judge_traits(plant: BoundProgram, run: Evaluation) -> dict[str, TraitResult]:
    rules = plant.program.definitions
    return {name: _trait(rules[name], bound, plant, run) for name, bound in plant.traits.items()}


def _trait(rule: Definition, bound: Bound, plant: BoundProgram, run: Evaluation) -> TraitResult:
    if bound.node is None:
        return TraitResult(rule, reason=why_left_out(bound))
    made, days = as_series(bound.node, DAY), run.axis(DAY)
    values = np.where(run[made] == 0, np.nan, run[made] > 0) if made.truth else run[made]
    if np.isnan(values).all():
        reason = why_unknown(rule, made, plant, run)
        return TraitResult(
            rule, reason=Reason("undecided") if reason.kind == "incomplete" else reason
        )
    by_stretch = [rule.name in each for each in plant.facts.values]
    stated = np.array(by_stretch)[np.searchsorted(run.inputs.dates, days.start, side="right")]
    stated |= rule.node.args[0].op == "stated"
    same = (values[1:] == values[:-1]) | (np.isnan(values[1:]) & np.isnan(values[:-1]))
    edges = [0, *np.flatnonzero(~same | (stated[1:] != stated[:-1])) + 1, len(days)]
    dates = run.dates

    @cache
    def evidence() -> dict[int, dict[str, float]]:
        """By first day. One series after the other, since a long log keeps only the latest."""
        seen: dict[int, dict[str, float]] = {low: {} for low in edges}
        with room_to_recurse():
            named = list(_named(rule, plant, run))
        for name, each in named:
            for low, high in (period for period in pairwise(edges) if not stated[period[0]]):
                if (figure := _figure(each, run, days.start[low], days.end[high - 1])) is not None:
                    seen[low][name] = figure
        return seen

    def evidence_from(first_day: int) -> dict[str, float]:
        return evidence()[first_day]

    periods = []
    for low, high in pairwise(edges):
        value = None if np.isnan(values[low]) else (bool if made.truth else float)(values[low])
        seen = partial(evidence_from, low)
        periods.append(TraitPeriod(dates[low], dates[high - 1], value, bool(stated[low]), seen))
    return TraitResult(rule, tuple(periods))


def _named(rule: Definition, plant: BoundProgram, run: Evaluation) -> Iterator[tuple[str, Node]]:
    """The measured values that the trait's formula names, as far as this plant has them."""
    for used in map(plant.program.definitions.__getitem__, rule.uses):
        if used.stage not in _EVIDENCE or used.type.kind not in ("truth", "number"):
            continue
        made = plant.binder.bind(used.node, LOG if used.node.grain == REPORT else SAMPLE).node
        if made is not None and made.grain != CONSTANT:
            inputs = [each.value for each in inputs_first([made]) if each.op == "input"]
            if all(cast(tuple[str, str], each)[0] in run.inputs.signals for each in inputs):
                yield used.name, made


def _figure(made: Node, run: Evaluation, start: int, end: int) -> float | None:
    axis = run.axis(made.grain)
    rows = slice(axis.first_ending_after(start), np.searchsorted(axis.start, end))
    values = run.part(made, rows)
    known = values != 0 if made.truth else ~np.isnan(values)
    if not known.any():
        return None
    values = values[known]
    if made.grain == SAMPLE and not axis.even_length:
        weights = axis.end[rows][known]
        weights -= axis.start[rows][known]
    else:
        weights = np.broadcast_to(np.int64(1), len(values))
    if made.truth:
        return float(weights.sum(where=values > 0) / weights.sum())
    return weighted_percentile(values, weights, 0.5)
