"""What the tests of the shipped rules share. The survey is slow, so a process makes it once."""

from functools import cache

from diag.simulator.plants import PLANTS
from diag.validation.claims import survey
from diag.validation.scenarios import Conditions

RULESETS = sorted({ruleset for kind in PLANTS.values() for ruleset in kind.rulesets})
SLICE = Conditions(tuning=True)


@cache
def surveyed():
    return survey(RULESETS, SLICE)
