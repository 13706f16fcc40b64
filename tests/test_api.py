import pickle
from datetime import date, datetime
from zoneinfo import ZoneInfo

import polars as pl
import pytest

import diag
from tests.support import LOOP_RULES, table, write

LOG = table(pump=[1] * 60, flow=[0.0] * 60, temp=[50.0] * 60)


@pytest.fixture
def rules(tmp_path):
    return write(tmp_path / "loop.rules", LOOP_RULES)


def test_every_kind_of_table_and_file_gives_the_same(rules, tmp_path):
    LOG.write_parquet(tmp_path / "a.parquet")
    LOG.write_ipc(tmp_path / "a.arrow")
    LOG.write_csv(tmp_path / "a.csv")
    logs = [LOG.lazy(), LOG.to_arrow(), LOG.to_pandas(), LOG.to_pandas().set_index("time")]
    logs += [tmp_path / "a.parquet", str(tmp_path / "a.arrow"), [tmp_path / "a.csv"]]
    expected = diag.run(LOG, rules=rules).to_json()
    assert [diag.run(log, rules=rules).to_json() for log in logs] == [expected] * len(logs)


def test_the_tables_are_polars_frames(rules):
    result = diag.run(LOG, {"timezone": "Europe/Berlin"}, [rules])
    first = result.faults.row(0, named=True)
    assert (first["name"], first["status"], first["days"]) == (
        "loop.dry",
        "detected",
        [date(2024, 6, 1)],
    )
    berlin = ZoneInfo("Europe/Berlin")
    times = [datetime(2024, 6, 1, *clock, tzinfo=berlin) for clock in ((0, 15), (1, 0))]
    assert result.episodes.rows() == [("loop.dry", *times, 1.0)]
    hours = pl.col("name") == "loop.pump_hours"
    assert result.metrics.filter(hours)["value"].item() == 1
    assert result.daily.filter(hours).row(0) == (
        date(2024, 6, 1),
        "loop.pump_hours",
        1,
        "h",
        1 / 24,
    )
    assert result.monthly.filter(hours)["coverage"].item() == pytest.approx(1 / 720)
    assert result.yearly.filter(hours)["date"].item() == date(2024, 1, 1)
    assert result.days.rows() == [(date(2024, 6, 1), "incomplete", 1 / 24, "critical")]
    assert result.checks.is_empty()
    assert result.problems.is_empty()


def test_tables_keep_their_types_when_nothing_can_be_judged(rules):
    empty, full = diag.run(table(other=[1, 2]), rules=rules), diag.run(LOG, rules=rules)
    for name in ("faults", "episodes", "metrics", "daily", "days"):
        assert getattr(empty, name).schema == getattr(full, name).schema
    assert set(empty.faults["status"]) == {"skipped"}
    assert "No column of the log is mapped" in empty.warnings[0]


def test_one_row_is_a_log(rules):
    assert diag.run(LOG.head(1), rules=rules).to_dict()["faults"]["loop.dry"]["status"] == "unknown"


def test_columns_named_like_signals_choose_the_ruleset():
    result = diag.run(table(collector_temp=[20.0, 30.0])).to_dict()
    assert result["metrics"]["solar.max_collector"]["value"] == 30


def test_a_column_that_fits_two_signals_is_not_guessed(rules, tmp_path):
    other = write(tmp_path / "b.rules", "ruleset b\nsignal temp : °C\nmetric m = max(temp)")
    result = diag.run(LOG, rules=[rules, other])
    assert result.to_dict()["metrics"]["b.m"]["value"] is None
    assert "`temp` fits several signals" in result.warnings[0]


def test_kelvin_without_a_unit_gets_a_warning(rules):
    assert "implausible" in diag.run(table(temp=[300.0, 310.0]), rules=rules).warnings[0]


@pytest.mark.parametrize("logs", [[], 42, LOG.clear(), LOG.drop("time")])
def test_what_is_no_log_is_refused(rules, logs):
    with pytest.raises(diag.InputError):
        diag.run(logs, rules=rules)


def test_a_problem_has_a_code_and_stays_english(rules, tmp_path):
    log = write(tmp_path / "a.csv", LOG.write_csv() + "no time,1,0,50\n")
    result = diag.run(log, rules=rules, lang="de")
    (problem,) = result.to_dict()["data"]["problems"]
    assert list(problem) == result.problems.columns == ["file", "line", "message", "code"]
    assert result.problems.to_dicts() == [problem]
    assert problem["message"].startswith("Dropped")
    assert problem["code"].isidentifier() and problem["code"] != "verbatim"


def test_errors_are_in_the_language_asked_for_and_can_be_pickled(rules, tmp_path):
    with pytest.raises(diag.InputError) as error:
        diag.run([], lang="de")
    for each in (error.value, pickle.loads(pickle.dumps(error.value))):
        assert str(each) == "Fehler: Es wurde kein Log angegeben."
    with pytest.raises(diag.InputError, match="Diese Art von Bericht gibt es nicht"):
        diag.run(LOG, rules=rules, lang="de").write_report(tmp_path / "r.odt")


def test_a_prepared_plant_binds_once_and_gives_what_single_runs_give(rules):
    sound = LOG.with_columns(flow=pl.lit(5.0))
    logs = [LOG, sound, LOG.head(30), LOG]
    expected = [diag.run(log, rules=rules, lang="de").to_json() for log in logs]
    assert len(set(expected)) == 3
    prepared = diag.prepare(rules=rules)
    rules.unlink()
    results = [prepared.run(log, lang="de") for log in logs]
    assert [each.to_json() for each in results] == expected
    assert len({id(each._findings.bound.faults) for each in results}) == 1


def test_a_prepared_plant_takes_logs_with_other_signals_and_a_period(rules):
    prepared = diag.prepare({"timezone": "Europe/Berlin"}, [rules])
    for log, period in ((LOG, {}), (LOG.drop("flow"), {}), (LOG, {"end": "2024-06-01 00:10"})):
        alone = diag.run(log, {"timezone": "Europe/Berlin"}, [rules], **period)
        assert prepared.run(log, **period).to_json() == alone.to_json()


def test_preparing_names_the_mistakes_that_need_no_log(rules):
    with pytest.raises(diag.InputError, match="no_such_param"):
        diag.prepare({"rulesets": [str(rules)], "params": {"no_such_param": 1}})
    with pytest.raises(diag.InputError, match="absent"):
        diag.prepare(rules=rules.with_name("absent.rules"))
    with pytest.raises(diag.InputError, match="No log was given"):
        diag.prepare(rules=rules).run([])
