"""What the mapping to a signal tells the readers."""

import polars as pl
import pytest

from diag import run as run_rules
from diag.runtime.readers.options import Meaning
from diag.runtime.store.import_logs import import_logs
from tests.runtime.readers.support import minutes, refusal, table
from tests.support import diag, write

RULES = """ruleset m
signal t : °C
signal p : on/off
metric lowest = min(t)
metric highest = max(t)
metric on_time = duration(p)
"""


@pytest.fixture
def run(tmp_path):
    """Takes each file's header and cells, and checks that a store of them gives the same."""

    def figures(mapping, *files):
        write(tmp_path / "m.rules", RULES)
        plant = write(tmp_path / "plant.toml", f'rulesets = ["m.rules"]\n[signals]\n{mapping}\n')
        for n, (header, cells) in enumerate(files):
            text = table(f"time;{header}", minutes(len(cells), 10 * n), cells)
            log = write(tmp_path / "logs" / f"{n}.csv", text)
            assert diag("import", log, "--into", tmp_path / "store", "--plant", plant).status == 0
        direct, stored = (
            diag("run", tmp_path / folder, "--plant", plant, "--format", "json").json
            for folder in ("logs", "store")
        )
        assert direct["metrics"] == stored["metrics"]
        said = " ".join(each["message"] for each in direct["data"]["problems"])
        return {name[2:]: each["value"] for name, each in direct["metrics"].items()}, said

    return figures


@pytest.mark.parametrize(
    ("header", "factor", "files", "extremes"),
    [
        ("T1", 1, [["2,5", "0,5", "6553,0", "888,8"]], (-0.6, 2.5)),
        ("T1", 1, [["0,5"] * 10, ["6553,0"] * 10], (-0.6, 0.5)),
        ("T1", 1, [[70, -40], ["-88,8", 999]], (-40, 70)),
        ("T1", 0.1, [[20, 65530, 8888, 32767]], (-0.6, 2)),
        ("T1 [°C]", 0.1, [[-127, -126, 999]], (-12.7, 99.9)),
        ("T1", 0.1, [[-127, -126, 20]], (-12.7, 2)),
        ("top_temp", 0.01, [[6400, 6450, 6499, 6530, 6600]], (64, 66)),
    ],
)
def test_codes_and_wraps_count_in_degrees(run, header, factor, files, extremes):
    mapping = f'm.t = {{ column = "{header.split()[0]}", factor = {factor} }}'
    found, _ = run(mapping, *((header, cells) for cells in files))
    assert (found["lowest"], found["highest"]) == pytest.approx(extremes)


def test_a_file_without_a_unit_has_the_signals(run):
    found, said = run("", ("t", [20] * 10), ("t [°F]", [77] * 10))
    assert (found["lowest"], found["highest"]) == pytest.approx((20, 25))
    assert "`t` has no unit here, but `°F` in other files; taken as `°C`." in said


@pytest.mark.parametrize("order", [1, -1])
def test_a_threshold_counts_in_the_unit_that_is_named(run, order):
    files = [("P [kW]", [1.5] * 10), ("P [W]", [1500] * 5 + [20] * 5)][::order]
    found, _ = run('m.p = { column = "P [W]", above = 50 }', *files)
    assert found["on_time"] == pytest.approx(0.25)


@pytest.mark.parametrize("kind", ["table", "file", "store"])
def test_a_list_of_messages_is_a_log_where_a_text_signal_has_its_name(tmp_path, kind):
    rules = write(
        tmp_path / "own.rules",
        'ruleset own\nsignal error : text\nfeature shown = error == "H62"\n'
        "symptom stays = shown for 2 min\n"
        'fault flow { title "Flow"  severity warning  when stays }\n',
    )
    columns = {"time": minutes(20), "error": ["no fault"] * 10 + ["H62"] * 10}
    source = pl.DataFrame(columns)
    if kind != "table":
        source = write(tmp_path / "logs/log.csv", table("time;error", *columns.values()))
    assert "it lists messages" in refusal(source)
    if kind == "store":
        write(tmp_path / "logs/notes.txt", "The pump is new.")
        texts = {"error": Meaning(is_text=True)}
        import_logs([source.parent], source := tmp_path / "store", meanings=lambda _: texts)
    assert run_rules(source, rules=rules).to_dict()["faults"]["own.flow"]["status"] == "detected"
