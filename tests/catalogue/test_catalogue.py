"""`diag rules`, the catalogue in the manual, and `diag new`."""

from functools import cache

import pytest

from diag.catalogue import records
from diag.compiler.load.find import shipped_rulesets
from tests.support import LOOP_RULES, ROOT, diag, table, write
from tools.rule_catalogue import pages


@pytest.fixture(scope="module", autouse=True)
def _shipped_rules_are_compiled_once():
    afresh = records._compile_for_any_plant
    kept, shipped = cache(afresh), set(shipped_rulesets())
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            records,
            "_compile_for_any_plant",
            lambda requests: (kept if shipped.issuperset(requests) else afresh)(tuple(requests)),
        )
        yield


@pytest.fixture
def rules(tmp_path):
    return lambda more="": write(tmp_path / "loop.rules", LOOP_RULES + more)


def test_the_catalogue_in_the_manual_is_current():
    written = {page.name: page.read_text("utf-8") for page in (ROOT / "docs/rules").glob("*.md")}
    assert written == pages(), "run `make catalogue`"


def test_without_arguments_every_shipped_ruleset_is_listed():
    assert sorted(diag("rules", "--format", "json").json["rulesets"]) == shipped_rulesets()
    assert "solar.no_circulation" in diag("rules").out


def test_a_shipped_rule_is_found_by_its_name():
    assert "fault no_circulation" in diag("rules", "solar.no_circulation").out


def test_json_gives_the_signals_and_params_of_each_rule(rules):
    document = diag("rules", rules(), "--format", "json", "--lang", "de").json
    dry, too_hot = document["faults"].values()
    assert (dry["signals"], dry["params"]) == (["loop.flow", "loop.pump"], ["loop.least_flow"])
    assert (dry["title"], too_hot["unless"]) == ("Die Pumpe läuft trocken", ["loop.dry"])
    assert too_hot["source"].startswith('fault too_hot { title "Too hot"')
    param = document["params"]["loop.max_temp"]
    assert [param[key] for key in ("default", "assumed", "plausible")] == [
        "90 °C",
        True,
        ["0 °C", "150 °C"],
    ]


def test_one_rule_is_shown_with_its_source_and_nothing_else(rules):
    more = "for each n in 1, 2 {\n  # Why.\n  metric m_{n} = duration(running) * n  # How.\n}"
    shown = diag("rules", rules(more), "m_2").out
    assert shown.endswith(
        "condition running = pump for 5 min\n\n"
        "# Why.\nmetric m_{n} = duration(running) * n  # How.\n"
    )
    assert "loop.pump" in shown
    assert "flow" not in shown


def test_a_rule_for_each_signal_is_listed_once(rules):
    more = 'for each s in signals : °C { metric top_{s} = max(s)  en "{s}, highest" }'
    metrics = diag("rules", rules(more), "--format", "json").json["metrics"]
    assert {name: m["description"] for name, m in metrics.items() if "top" in name} == {
        "loop.top_{signal}": "{signal}, highest"
    }


def test_markdown_keeps_text_as_text(rules):
    page = diag("rules", rules('metric m = max(temp) en "a|<b>*"'), "--format", "markdown").out
    assert r"| `m` | °C | a\|\<b\>\* |" in page


def test_a_misspelt_rule_gets_the_nearest(rules):
    ran = diag("rules", rules(), "dryy")
    assert (ran.status, "Did you mean `dry`?" in ran.err) == (2, True)


def test_a_new_ruleset_is_clean_covered_and_runs(tmp_path):
    assert diag("new", tmp_path / "my-house").status == 0
    file = tmp_path / "my-house.rules"
    for command in (["check"], ["test", "--coverage"], ["fmt", "--check"]):
        ran = diag(*command, file)
        assert (ran.status, ran.err) == (0, ""), ran.out
    table(supply_temp=[60.0] * 60, pump=[1] * 60).write_csv(tmp_path / "log.csv")
    found = diag("run", tmp_path / "log.csv", "--rules", file, "--format", "json").json
    assert found["faults"]["my_house.supply_too_hot"]["status"] == "detected"


@pytest.mark.parametrize("name", ["taken", "solar", "2nd", "fault", "a.b", "nowhere/x"])
def test_new_refuses(tmp_path, name):
    taken = write(tmp_path / "taken.rules", "mine")
    assert diag("new", tmp_path / name).status == 2
    assert (list(tmp_path.iterdir()), taken.read_text()) == ([taken], "mine")


def test_an_own_rule_is_found_by_the_name_that_a_run_prints(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    diag("new", "floor")
    assert diag("rules", "floor.supply_too_hot").out.startswith("fault floor.supply_too_hot")
    assert "`diag rules FILE xyzzy`" in diag("rules", "xyzzy").err


MARKED = """
private let secret_step = temp > 50 °C
former param old_limit = 3 K
trait runs_hot = max(temp) > 80 °C  en "Runs hot"
feature warm = secret_step and runs_hot
symptom stays_warm = warm
fault scalding {
  title "Scalding"  severity warning  when stays_warm  essential  once is enough
  risk en "Burns" de "Verbrühung"  chances "hot days"
  loss duration(scalding) * 1 kW  reckoned "One kilowatt"  worth 0.3 €/kWh
}
"""


@pytest.mark.parametrize("form", ["text", "markdown"])
def test_traits_are_listed_and_marked_names_are_not(rules, form):
    listed = diag("rules", rules(MARKED), "--format", form).out
    assert [name in listed for name in ("Runs hot", "secret_step", "old_limit")] == [1, 0, 0]
    assert "warning (essential)" in listed


def test_a_former_name_is_found_but_never_suggested(rules):
    file = rules(MARKED)
    assert "former param old_limit" in diag("rules", file, "old_limit").out
    assert "`old_limit`" not in diag("rules", file, "old_limid").err
    assert diag("rules", file, "secret_step").status == 2
    assert "private let secret_step" in diag("rules", file, "scalding").out


def test_a_fault_shows_what_is_at_stake(rules):
    file = rules(MARKED)
    fault = diag("rules", file, "--format", "json", "--lang", "de").json["faults"]["loop.scalding"]
    assert [fault[key] for key in ("essential", "once_is_enough", "risk", "chances", "traits")] == [
        *(True, True, "Verbrühung", "hot days", ["loop.runs_hot"])
    ]
    loss = {"kind": "kWh", "reckoned": "One kilowatt", "priced": True, "yearly": False}
    assert fault["loss"] == loss
    page = diag("rules", file, "--format", "markdown").out
    for line in ("**Risk:** Burns.", "in kWh. One kilowatt.", "**Traits:** `runs_hot`"):
        assert line in page
