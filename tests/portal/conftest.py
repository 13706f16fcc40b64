import pytest

from diag.portal.folder import DataFolder
from tests.portal.server import Server
from tests.portal.support import firm_with_rules, judged_plant, logged_in, person


@pytest.fixture
def folder(db, settings, tmp_path):
    settings.PORTAL_DATA = tmp_path / "data"
    made = DataFolder(settings.PORTAL_DATA)
    made.open()
    return made


@pytest.fixture
def firm(folder):
    return firm_with_rules("North")


@pytest.fixture
def partner(firm):
    return logged_in(person("partner", firm=firm))


@pytest.fixture
def plant(firm):
    """Its pump has run dry for three days."""
    return judged_plant(firm, "Roof", "sssddd")


@pytest.fixture
def servers(tmp_path):
    made = []

    def make(name="portal", **variables):
        made.append(Server(tmp_path / name, **variables))
        return made[-1]

    yield make
    for each in made:
        each.kill()
        assert not each.log.exists() or "Traceback" not in each.said, each.said
