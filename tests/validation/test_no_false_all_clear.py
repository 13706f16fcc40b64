"""Whatever signals a faulty plant lacks, a fault that claims its cause is never ruled out.

CI tries every 26th cause; `HYPOTHESIS_PROFILE=thorough` tries all. `-k solar` picks a plant.
"""

import random
from dataclasses import replace

import numpy as np
import pytest

from diag.compiler.bind.program import bind_program
from diag.runtime.judge.judge import judge
from diag.runtime.signals.inputs import SignalData
from diag.simulator import simulate
from diag.simulator.plants import PLANTS
from diag.validation.trial import could_act, findings_in
from tests.support import THOROUGH
from tests.validation.support import SLICE, surveyed


def without(findings, name, taken, emptied):
    """The fault on the same log, with these signals not mapped, or logged with nothing on them."""
    facts, inputs = findings.bound.facts, findings.evaluation.inputs
    signals = {n: data for n, data in inputs.signals.items() if n not in taken}
    if emptied:
        fitted = tuple(each - taken for each in facts.fitted or [facts.signals])
        facts = replace(facts, fitted=fitted)
        for signal in taken:
            data = inputs.signals[signal]
            signals[signal] = SignalData(np.full_like(data.values, 0 if data.is_truth else np.nan))
    else:
        fitted = tuple(each - taken for each in facts.fitted)
        facts = replace(facts, signals=facts.signals - taken, fitted=fitted)
    bound = bind_program(findings.bound.program, facts, only={name})
    return judge(bound, replace(inputs, signals=signals)).faults.get(name)


def combinations(signals, chance):
    """Each alone, and some at random."""
    singles = [{signal} for signal in signals]
    drawn = [{s for s in signals if chance.random() < share} for share in (0.3, 0.5, 0.7) * 2]
    return dict.fromkeys(frozenset(each) for each in singles + drawn if each)


def false_all_clears(plant, cause):
    """None where the cause was not found even with every signal."""
    simulation = simulate(SLICE.draw_faulty(plant.name, cause, 1.0, "all-clear"))
    if not all(map(could_act, simulation.truth.causes)):
        return None
    findings, chance, wrong = findings_in(simulation, plant.bench), random.Random(cause), []
    program, logged = findings.bound.program, findings.evaluation.inputs.signals
    claimed = {rule for claim in plant.claims if claim.cause == cause for rule in claim.rules}
    found = [fault.rule for fault in findings.detected() if fault.rule.name in claimed]
    for rule in found:
        # Signals that stand in for others count too: the dependencies of a signal name them.
        signals = sorted(each.name for each in program.dependencies(rule) if each.name in logged)
        for taken in combinations(signals, chance):
            emptied = chance.random() < 0.5
            fault = without(findings, rule.name, taken, emptied)
            # Where it gives way to a better explanation, its symptoms were seen.
            if fault and fault.status == "clear" and not fault.explained_by:
                how = "empty" if emptied else "lacking"
                wrong.append(f"{cause}: {rule.name} is clear with {how} {', '.join(sorted(taken))}")
    return wrong if found else None


@pytest.mark.parametrize("name", PLANTS)
def test_a_fault_that_is_there_is_never_clear(name):
    (plant,) = (each for each in surveyed().plants if each.name == name)
    causes = sorted({claim.cause for claim in plant.claims})[:: 1 if THOROUGH else 26]
    tried = [wrong for cause in causes if (wrong := false_all_clears(plant, cause)) is not None]
    assert tried or not causes
    assert not any(tried), "\n".join(line for wrong in tried for line in wrong)
