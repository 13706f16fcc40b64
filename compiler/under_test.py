"""Gives each ruleset's tests a program of their own."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

from diag.compiler.check_tests import check_tests
from diag.compiler.find_rules import Rules
from diag.compiler.graph import room_to_recurse
from diag.compiler.load import Loaded, load
from diag.compiler.pipeline import compile_loaded
from diag.compiler.program import Program
from diag.dsl.errors import InputError


def programs_under_test(requests: Iterable[Rules]) -> tuple[Program, list[Program]]:
    """All the rules together, and then one program for each ruleset whose tests are asked for."""
    with room_to_recurse():
        loaded = load(requests)
    whole = compile_loaded(loaded)
    tested = dict.fromkeys(each.test.ruleset for each in check_tests(whole))
    return whole, [_alone(ruleset, loaded, whole) for ruleset in tested]


def _alone(ruleset: str, loaded: Loaded, whole: Program) -> Program:
    """Another ruleset's `override`, `provide` or `disable` must not fail this one's tests."""
    own = {file.source.name for file in loaded.files if file.ruleset == ruleset} & loaded.requested
    needed = set(_with_those_used(ruleset, loaded))
    files = [file for file in loaded.files if file.ruleset in needed]
    if len(files) < len(loaded.files):
        try:
            program = compile_loaded(Loaded(files, own), try_defaults=False)
            check_tests(program)
            return program
        except InputError:
            pass  # It names another ruleset without `use`, and so needs the others.
    return replace(whole, requested=frozenset(own))


def _with_those_used(ruleset: str, loaded: Loaded) -> Iterator[str]:
    queue = [ruleset]
    for name in queue:
        yield name
        for file in loaded.files:
            queue += file.used_rulesets.difference(queue) if file.ruleset == name else ()
