"""A long log is cut up among threads and keeps its series packed; neither may change a result."""

from functools import partial

import pytest

import diag
from diag.runtime.execute import execute
from diag.runtime.execute import fused_loop as loops
from diag.runtime.signals import inputs
from diag.runtime.threads import results_of, run_all
from tests.support import ROOT

EXAMPLE = ROOT / "examples/solar"


def result():
    return diag.run(EXAMPLE / "log.parquet", EXAMPLE / "plant.toml").to_dict(["day"])


def test_the_result_is_the_same_on_many_threads_and_with_little_kept(monkeypatch):
    alone = result()
    for module in (execute, loops):
        monkeypatch.setattr(module, "threads_for", lambda rows: 5)
    monkeypatch.setattr(inputs, "ROWS_OF_A_LONG_LOG", 0)
    monkeypatch.setattr(loops, "_ENTRIES_IN_A_STREAM", 1000)
    monkeypatch.setattr(execute, "_MOST_RUNS_KEPT", 3)
    assert result() == alone


def test_an_error_in_any_thread_is_raised():
    for failing in range(8):
        tasks = [lambda n=n, failing=failing: 1 / (n - failing) for n in range(8)]
        with pytest.raises(ZeroDivisionError):
            run_all(tasks, 3)


def test_of_several_errors_the_first_is_raised():
    def fail(number):
        raise KeyError(number)

    assert results_of([partial(abs, -n) for n in range(9)], 3) == list(range(9))
    with pytest.raises(KeyError, match="0"):
        results_of([partial(fail, n) for n in range(9)], 3)
