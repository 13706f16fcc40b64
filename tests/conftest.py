import gc
import os
import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from diag.runtime.kernels import loader as library
from tests.i18n.guard import untranslated

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile(
    "thorough", settings.get_profile("seeded"), derandomize=False, max_examples=3000
)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "seeded"))

# Binding rules makes many small objects, and the usual rate of collecting them slows it down.
gc.set_threshold(100_000, 20, 100)


def pytest_sessionstart():
    """On a new machine, the first test would else find a note on compiling in its output."""
    library.load()


@pytest.fixture(scope="session")
def real_logs():
    """Other people's measurements, which are not part of the project."""
    beside = Path(__file__).resolve().parents[2] / "shared" / "data"
    folder = Path(os.environ.get("DIAG_REAL_LOGS", beside))
    if not folder.is_dir():
        pytest.skip("the real logs are not here; set DIAG_REAL_LOGS to their folder")
    return folder


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    found = os.environ.get("DIAG_BROWSER") or next(filter(None, map(shutil.which, names)), None)
    if not found:
        give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        give_up("there is no Chromium here; install it, or set DIAG_BROWSER to its path")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=found)


@pytest.fixture(autouse=True)
def _every_phrase_has_its_german():
    watcher = untranslated()
    yield
    assert not (lacking := watcher.take()), f"de.po lacks these phrases: {lacking}"


def pytest_collection_modifyitems(items):
    """The longest tests go first, so that no core is left with them at the end."""
    items.sort(key=lambda item: not item.nodeid.startswith("tests/validation"))
