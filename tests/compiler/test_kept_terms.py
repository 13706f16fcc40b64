import pytest

from diag.compiler import cache
from diag.compiler.kept_terms import KeptTerms
from diag.compiler.pipeline import compile_rules
from tests.support import write

RULES = 'ruleset mine\nuse "base.rules"\nmetric top = max(base.warm)'


@pytest.fixture(autouse=True)
def _own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("DIAG_CACHE_DIR", str(tmp_path / "cache"))


def from_disk(rules):
    cache.program_to_run([rules])
    cache._in_memory.clear()
    return cache.program_to_run([rules])


def all_terms(program):
    def plain(terms):
        return [(term.typed, term.word, plain(term.parts)) for term in terms]

    kept = KeptTerms(program)
    return [plain(kept.of(each)) for each in program.definitions.values()]


def test_a_later_run_finds_the_terms_without_compiling_until_any_file_changes(
    tmp_path, monkeypatch
):
    rules = write(tmp_path / "mine.rules", RULES)
    for offset in (1, 2):
        base = f"ruleset base\nsignal temp : °C\nlet warm = temp + {offset} K"
        write(tmp_path / "base.rules", base)
        expected = all_terms(compile_rules([rules]))
        assert any(expected)
        assert all_terms(from_disk(rules)) == expected
        with monkeypatch.context() as patched:
            patched.delattr(cache._Recompiled, "program")
            assert all_terms(from_disk(rules)) == expected
