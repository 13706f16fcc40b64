"""A simulated plant under the headers of each make; see benchmarks/recognition_headers.toml."""

import pytest

from benchmarks.recognition import tried
from benchmarks.recognition_headers import HEADERS, under_headers
from benchmarks.recognition_logs import short_log


@pytest.fixture(scope="module")
def plants():
    return {kind: short_log(kind) for kind in HEADERS}


@pytest.mark.parametrize(("kind", "make"), [(k, make) for k in HEADERS for make in HEADERS[k]])
def test_no_guess_is_wrong_and_hardly_any_is_missing(plants, kind, make):
    log = under_headers(plants[kind], make)
    outcome = tried(log, hidden=False)
    assert (outcome.found.rulesets, outcome.wrong) == ((kind,), {})
    assert len(log.truth.keys() - outcome.right) <= 1, log.truth.keys() - outcome.right
