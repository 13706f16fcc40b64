"""The shipped rules on simulated plants: a seeded slice of `diag validate`."""

from datetime import date

import pytest

from diag.compiler.cache import program_to_run
from diag.compiler.load.find import shipped_rulesets
from diag.simulator import Scenario, simulate
from diag.simulator.plants import PLANTS
from diag.validation.scenarios import Conditions
from diag.validation.table import Row, draw_trial
from diag.validation.trial import Bench, run_trial
from tests.support import THOROUGH, diag
from tests.validation.support import RULESETS, SLICE, surveyed

EVERY_NTH_CAUSE = 1 if THOROUGH else 10


def trials_of(plant, cause, count):
    """Midway between the largest stated size and the full one."""
    claims = tuple(claim for claim in plant.claims if claim.cause == cause)
    size = round((max(claim.size for claim in claims) + 1) / 2, 2)
    trials = tuple(draw_trial(plant, cause, size, f"slice {n}", SLICE) for n in range(count))
    assert None not in trials, f"{cause} never acted"
    return Row(plant, cause, claims, trials, ())


# tests/rulesets/solar/test_solar.py does this for its own.
@pytest.mark.parametrize("ruleset", sorted(set(shipped_rulesets()) - {"solar"}))
def test_every_rule_is_tested_firing_and_quiet(ruleset):
    ran = diag("test", ruleset, "--coverage")
    assert ran.status == 0, ran.out + ran.err


def test_every_fault_names_a_cause():
    """`diag validate` passes over `pump_start`; tests/pump_start tries its lines."""
    assert {*RULESETS, "pump_start"} == set(shipped_rulesets())
    assert surveyed().unclaimed == ()
    faults = program_to_run(["pump_start"]).faults.values()
    assert [fault.name for fault in faults if not fault.detects] == []


@pytest.mark.parametrize("plant", PLANTS)
def test_a_plant_names_the_rulesets_that_it_loads(plant):
    day = simulate(Scenario(plant, days=1, design=PLANTS[plant].every_part))
    assert set(program_to_run(day.plant["rulesets"]).rulesets) == set(PLANTS[plant].rulesets)


@pytest.mark.parametrize("plant", PLANTS)
@pytest.mark.parametrize(("seed", "month"), [(2, 7), (3, 10)])
def test_a_sound_plant_raises_nothing(plant, seed, month):
    outcome = run_trial(SLICE.sound(plant, seed, date(2025, month, 1), 21), Bench())
    assert outcome.alarms == ()


def test_each_cause_is_found_after_its_onset_and_ranked_first():
    """One trial each must meet the targets; a line that misses it must hold in the next two."""
    rows = [
        trials_of(plant, cause, 1)
        for plant in surveyed().plants
        for cause in sorted({claim.cause for claim in plant.claims})[::EVERY_NTH_CAUSE]
    ]
    missed = [row.cause for row in rows if not row.found]
    assert len(missed) <= 0.05 * len(rows), missed
    confused = {row.cause: row.confusions for row in rows if not row.first}
    assert len(confused) <= 0.1 * len(rows), confused
    doubted = [
        trials_of(row.plant, row.cause, 3) for row in rows if any(map(row.misses, row.claims))
    ]
    broken = {
        claim.name: row.misses(claim)[0].scenario.command()
        for row in doubted
        for claim in row.claims
        if len(row.misses(claim)) > 1
    }
    assert broken == {}


@pytest.mark.parametrize("circuit", [2, 3])
def test_a_stuck_mixer_is_found_in_its_own_circuit(circuit):
    conditions = Conditions(days=7, design={"circuits": 3, "faulty_circuit": circuit})
    scenario = conditions.faulty("solvis", "mixer_stuck_closed", 1.0, 0, 90, 48)
    raised = [alarm.fault for alarm in run_trial(scenario, Bench()).alarms]
    named = {fault.split("_")[1] for fault in raised if fault.startswith("solvis.circuit_")}
    assert named == {str(circuit)}
