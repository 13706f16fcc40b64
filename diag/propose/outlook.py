"""What the rules make of a proposed mapping: estimates of params, and what more would unlock."""

from __future__ import annotations

import math
from dataclasses import replace

from diag.compiler.bind import Facts
from diag.compiler.bind_program import BoundProgram, bind_program
from diag.compiler.grain import LOG
from diag.compiler.graph import room_to_recurse
from diag.compiler.program import Program
from diag.compiler.simplify import as_series
from diag.runtime.execute import Evaluation


def estimates(bound: BoundProgram, run: Evaluation) -> dict[str, float]:
    """For the params that say how, where the log shows enough."""
    found: dict[str, float] = {}
    for name, param in bound.program.of_stage("param").items():
        with room_to_recurse():
            made = bound.binder.bind(param.estimate, LOG).node if param.estimate else None
        if made is not None and math.isfinite(value := float(run[as_series(made, LOG)][0])):
            if made.truth and not value:
                continue
            low, high = param.plausible or (-math.inf, math.inf)
            found |= {name: value} if low <= value <= high else {}
    return found


def unlocked_by_signals(program: Program, facts: Facts) -> dict[str, list[str]]:
    """For each further signal, the faults that it alone would let run.

    Params count as given here, since an operator can look those up.
    """
    faults = {name for name, fault in program.faults.items() if fault.about_signal is None}

    def lacking(signals: frozenset[str]) -> dict[str, set[str]]:
        bound = bind_program(program, replace(facts, signals=signals), only=faults)
        all_signals = program.of_stage("signal").keys()
        skipped = {n: f.bound for n, f in bound.faults.items() if f.bound.node is None}
        return {n: all_signals & each.missing for n, each in skipped.items() if not each.reason}

    before = {name: missing for name, missing in lacking(facts.signals).items() if missing}
    unlocked = {}
    for signal in sorted(set().union(*before.values())):
        after = lacking(facts.signals | {signal})
        unlocked[signal] = [name for name in before if not after.get(name)]
    ranked = sorted(unlocked.items(), key=lambda each: -len(each[1]))
    return {signal: faults for signal, faults in ranked if faults}
