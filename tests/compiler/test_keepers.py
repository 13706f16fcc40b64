"""A binding comes back from the cache folder only for the same rules and facts."""

import gc

import pytest

from diag._result import Result
from diag.compiler import keepers
from diag.compiler.keepers import BetweenCommands
from diag.runtime.diagnose import diagnose
from diag.runtime.execute import execute
from diag.runtime.plant.plant_file import load_plant
from tests.support import table, write

RULES = """\
ruleset kept
signal power : kW
param limit = 4.25
feature high = (power / 1 kW) ^ 1.375 > limit
symptom overloaded = high for 2 min
fault overload { severity warning  when overloaded }
"""
LOG = table(power=[1.0] * 10 + [3.0] * 10)


@pytest.fixture
def command(tmp_path, monkeypatch):
    """Runs as a new process would, and tells its result and how often it bound and lowered."""
    # The kernels and the grammar come from the usual folder, or they would be built anew.
    diagnose(
        [LOG], load_plant(None), [write(tmp_path / "first.rules", "ruleset r  signal power : kW")]
    )
    monkeypatch.setenv("DIAG_CACHE_DIR", str(tmp_path / "cache"))
    calls = []

    def count(module, name):
        real = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *args: calls.append(name) or real(*args))

    count(keepers, "bind_program")
    count(execute, "lower")

    def run(text=RULES, log=LOG, **params):
        calls.clear()
        gc.collect()  # So that the nodes are made anew, with other numbers.
        keeper, rules = BetweenCommands(), write(tmp_path / "kept.rules", text)
        found = diagnose([log], load_plant({"params": params}), [rules], keeper=keeper)
        status = Result(found).to_dict()["faults"]["kept.overload"]["status"]
        keeper.save()
        return status, set(calls)

    return run


ANEW = {"bind_program", "lower"}


def test_the_next_command_neither_binds_nor_lowers_but_judges_its_own_log(command):
    assert command() == ("detected", ANEW)
    assert command() == ("detected", set())
    assert command(log=table(power=[1.0] * 20)) == ("clear", set())


def test_other_params_or_rules_or_a_damaged_file_are_bound_anew(command, tmp_path):
    command()
    assert command(limit=9) == ("clear", ANEW)
    assert command(RULES.replace("4.25", "9.25")) == ("clear", ANEW)
    for path in (tmp_path / "cache").glob("bound-*"):
        path.write_bytes(path.read_bytes()[:-1])
    assert command() == ("detected", ANEW)
