from dataclasses import replace

import pytest

from diag.compiler.pipeline import compile_rules
from diag.output.explain.kept_terms import KeptTerms
from tests.support import write


@pytest.fixture(autouse=True)
def _own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("DIAG_CACHE_DIR", str(tmp_path / "cache"))


def with_terms(program, terms):
    """Like a program from the compiler's cache, whose terms are no tuples."""
    parts = {"definitions": program.definitions, "checks": program.checks}
    changed = {
        part: {name: replace(each, terms=terms(each)) for name, each in definitions.items()}
        for part, definitions in parts.items()
    }
    return replace(program, **changed)


def all_terms(program):
    def plain(terms):
        return [(term.typed, term.word, plain(term.parts)) for term in terms]

    kept = KeptTerms(program)
    return [plain(kept.of(each)) for each in program.definitions.values()]


def test_a_later_run_finds_the_terms_of_shipped_rules():
    program = compile_rules(["quality"])
    first = all_terms(with_terms(program, lambda each: list(each.terms)))
    assert first == all_terms(with_terms(program, lambda _: [])) == all_terms(program)
    assert any(first)


def test_own_rules_are_not_kept(tmp_path):
    rules = write(tmp_path / "mine.rules", "ruleset mine\nsignal temp : °C\nmetric top = max(temp)")
    program = compile_rules([rules])
    assert any(all_terms(with_terms(program, lambda each: list(each.terms))))
    assert not any(all_terms(with_terms(program, lambda _: [])))
