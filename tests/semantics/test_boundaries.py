"""The plain-text tests in rules/, which pin each operator either side of its boundary."""

from pathlib import Path

import pytest

from tests.support import diag

TOPICS = sorted((Path(__file__).parent / "rules").glob("*.rules"))


@pytest.mark.parametrize("topic", TOPICS, ids=lambda path: path.stem)
def test_topic(topic):
    ran = diag("test", topic)
    assert ran.status == 0, ran.out + ran.err
    assert "cannot fail" not in ran.out + ran.err
