"""Every command sets a plant up alike, with its controller's profile."""

import polars as pl
import pytest

import diag as api
from diag.compiler import keepers
from tests.support import ROOT, diag, table, write

FROST = [-20.0, -25.0, -31.0, -32.0, -32.0, -31.0, -25.0, -50.0]
ARCTIC = """\
format = 1
based_on = "solvis-sc3"
name = "SC-3 in the far north"
[probes]
open_from = 220
shorted_from = -45
"""
OUTSIDE = "ruleset mine\nuse solvis\nmetric coldest = min(solvis.s10)"


@pytest.fixture
def card(tmp_path):
    """The example's header, over eight minutes of hard frost."""
    lines = (ROOT / "examples/solvis/mi250113.txt").read_text(encoding="latin-1").split("\n")
    header = next(n for n, line in enumerate(lines) if "\tS10\t" in line)
    first = next(n for n, line in enumerate(lines) if line[:1].isdigit())
    column, rows = lines[header].split("\t").index("S10"), []
    for line, degrees in zip(lines[first:], FROST, strict=False):
        cells = line.split("\t")
        cells[column] = str(round(degrees * 10))
        rows.append("\t".join(cells))
    path = tmp_path / "mi250113.txt"
    path.write_text("\n".join([*lines[:first], *rows, ""]), encoding="latin-1")
    return path


@pytest.mark.parametrize(("profile", "coldest"), [(None, -25), (ARCTIC, -32)])
def test_the_profile_alone_says_when_a_probe_is_shorted(card, tmp_path, profile, coldest):
    write(tmp_path / "north.toml", profile or "")
    plant = write(tmp_path / "plant.toml", 'controller = "north.toml"' if profile else "")
    rules = write(tmp_path / "mine.rules", OUTSIDE)
    assert diag("import", card, "--into", tmp_path / "store", "--plant", plant).status == 0
    for logs in (card, tmp_path / "store"):
        metrics = api.run(logs, plant, rules).to_dict()["metrics"]
        assert metrics["mine.coldest"]["value"] == coldest
    columns = diag("inspect", card, "--plant", plant, "--format", "json").json["columns"]
    assert next(each["min"] for each in columns if each["name"] == "S10") == coldest


def test_compile_takes_rules_and_signals_from_the_profile(tmp_path):
    plant = write(
        tmp_path / "plant.toml", 'controller = "solvis-sc3"\n[signals]\nsolvis.s1 = false'
    )
    plan = diag("compile", "--plant", plant, "--plan").out
    assert "reading(solar.collector_temp)" in plan
    assert "reading(solvis.s1)" not in plan
    assert "reading(solar.irradiance)" not in plan


def test_inspect_does_not_fail_on_rules_or_mapping(tmp_path):
    table(a=[-127.0, 200.0]).write_csv(tmp_path / "log.csv")
    write(tmp_path / "bad.rules", "ruleset bad\nsignal")
    lines = 'rulesets = ["bad.rules"]\n[signals]\nx = { column = "a", factor = 0.1 }\ny = "gone"'
    plant = write(tmp_path / "plant.toml", lines)
    found = diag("inspect", tmp_path / "log.csv", "--plant", plant, "--format", "json").json
    assert found["columns"][0]["min"] == -127


def test_a_chain_of_empty_inputs_takes_one_more_binding(tmp_path, monkeypatch):
    rules = write(
        tmp_path / "chain.rules",
        "ruleset chain\nsignal a : K\nsignal b : K\nsignal c : K\n"
        "provide a = b + 1 K\nprovide b = c + 1 K\nmetric top = max(a)",
    )
    bindings, bind = [], keepers.bound_for
    monkeypatch.setattr(keepers, "bound_for", lambda *args: bindings.append(1) or bind(*args))
    empty = pl.Series([None, None], dtype=pl.Float64)
    result = api.run(table(a=empty, b=empty, c=[5.0, 7.0]), rules=rules)
    assert result.to_dict()["metrics"]["chain.top"]["value"] == 9
    assert len(bindings) == 2


def test_a_profiles_note_is_given_in_either_language(card, tmp_path):
    plant = write(tmp_path / "plant.toml", 'controller = "solvis-sc2"')
    assert "so it is from an SC-2" in diag("run", card, "--plant", plant).err
    assert "stammt also von einem SC-2" in diag("run", card, "--plant", plant, "--lang", "de").err
