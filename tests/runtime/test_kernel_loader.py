"""The loader, on one tiny kernel in place of the real ones, which are slow to compile."""

import runpy
from types import SimpleNamespace

import numpy as np
import pytest
from numba.core.ccallback import CFunc

from diag.dsl.support import notices
from diag.runtime.kernels import declare, loader
from tests.support import write

INNER = """
from __future__ import annotations
from diag.runtime.kernels.declare import inner

@inner
def scaled(value: int) -> int:
    return {factor} * value
"""
OUTER = """
from __future__ import annotations
from diag.runtime.kernels.declare import Longs, entry

@entry
def tiny(values: Longs) -> int:
    return scaled(values[0])
"""


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("DIAG_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture(params=["linux", "darwin", "win32"])
def start(request, tmp_path, monkeypatch, cache):
    """Loads the kernel as a new process would. Returns its result for 7, and if it was compiled."""
    compiled, compile_uncached = [], CFunc._compile_uncached
    monkeypatch.setattr(
        CFunc, "_compile_uncached", lambda self: compiled.append(self) or compile_uncached(self)
    )
    monkeypatch.setattr(loader, "sys", SimpleNamespace(platform=request.param))
    monkeypatch.setattr(loader, "__file__", str(tmp_path / "kernels/loader.py"))
    monkeypatch.setattr(loader, "_MODULES", ())
    monkeypatch.setattr(notices._listener, "told", set())
    outer = write(tmp_path / "kernels/outer.py", OUTER)

    def start(factor=2):
        compiled.clear()
        monkeypatch.setattr(loader, "_loaded", {})
        monkeypatch.setattr(declare, "ENTRIES", {})
        inner = write(tmp_path / "kernels/inner.py", INNER.format(factor=factor))
        scaled = runpy.run_path(str(inner), run_name=__name__)["scaled"]
        runpy.run_path(str(outer), {"scaled": scaled}, run_name=__name__)
        return loader.call("tiny", np.array([7], np.int64)), bool(compiled)

    return start


def test_only_a_cold_start_or_an_edit_to_an_inner_function_compiles(start):
    assert start() == (14, True)
    assert start() == (14, False)
    assert start(factor=3) == (21, True)
    assert start(factor=3) == (21, False)


def test_a_damaged_file_is_compiled_anew(start, cache):
    start()
    (kept,) = cache.iterdir()
    content = kept.read_bytes()
    middle = len(content) // 2
    for damaged in (content[:middle], content[:middle] + b"damage" + content[middle + 6 :]):
        kept.write_bytes(damaged)
        assert start() == (14, True)
    assert start() == (14, False)


def test_without_a_cache_folder_every_start_compiles(start, cache, tmp_path):
    cache.write_text("A file is in the way.")
    assert [start(), start()] == [(14, True)] * 2
    assert not list(tmp_path.rglob("*.nb?"))


def test_no_code_is_loaded_from_a_folder_that_others_can_write(start, cache, capsys):
    start()
    cache.chmod(0o777)
    assert start() == (14, True)
    assert capsys.readouterr().err.count("This cache folder is not used") == 1
