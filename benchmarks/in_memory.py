"""Rules against hand-written code and other tools, on a plant-year in memory."""

from __future__ import annotations

import logging
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd
import polars as pl

import diag
from benchmarks.analyses import by_diag, by_pandas, by_polars
from benchmarks.measure import Ratio, medians, report, require_equal, seconds
from benchmarks.plants import tidy_year

_NO_FLOW = """ruleset single
signal flow_rate : l/min
signal pump : on/off
feature still = flow_rate < 0.1 l/min
condition driven = pump
symptom still_while_driven = (still while driven) for 10 min
fault no_flow { title "No flow"  severity critical  when still_while_driven }
"""


_ROUNDS = 15


def _against(work: str, times: dict[str, float], rival: str, target: int) -> Ratio:
    detail = f"{seconds(times['diag'])} against {seconds(times[rival])}"
    ratio = times[rival] / times["diag"]
    return Ratio(f"{work}, against {rival}", ratio, target, higher_is_better=True, detail=detail)


def _compared(contenders: dict[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    require_equal({name: contender() for name, contender in contenders.items()})
    return medians(contenders, rounds)


@cache
def _analyses() -> dict[str, float]:
    log = tidy_year()
    indexed = log.to_pandas().set_index("time")
    contenders: dict[str, Callable[[], object]] = {
        "diag": lambda: by_diag.analyse(log),
        "Polars": lambda: by_polars.analyse(log),
        "pandas": lambda: by_pandas.analyse(indexed),
    }
    return _compared(contenders, _ROUNDS)


def against_polars(_: Path) -> list[Ratio]:
    return [_against("24 analyses", _analyses(), "Polars", 5)]


def against_pandas(_: Path) -> list[Ratio]:
    return [_against("24 analyses", _analyses(), "pandas", 10)]


def _no_flow(scratch: Path) -> tuple[pl.DataFrame, Callable[[], int]]:
    """The log, and diag's count of the minutes at which the rule has held for ten."""
    (rules := scratch / "single.rules").write_text(_NO_FLOW, encoding="utf-8")
    log, prepared = tidy_year().select("time", "flow_rate", "pump"), diag.prepare(rules=rules)
    return log, lambda: round(60 * by_diag.with_evidence(prepared.run(log)).faults["hours"].item())


def one_rule(scratch: Path) -> list[Ratio]:
    import pecos
    from open_fdd.rules.base import confirm_fault

    logging.getLogger("pecos").setLevel(logging.ERROR)
    log, by_rule = _no_flow(scratch)
    indexed = log.to_pandas().set_index("time")

    def by_open_fdd() -> int:
        # Its confirmation step alone; it counts a sample's own minute too.
        raw = indexed.pump & (indexed.flow_rate < 0.1)
        return int(confirm_fault(raw, poll_seconds=60, confirm_seconds=660).sum())

    def by_pecos() -> int:
        monitor = pecos.monitoring.PerformanceMonitoring()
        monitor.add_dataframe(pd.DataFrame({"flow": indexed.flow_rate}))
        monitor.add_time_filter(indexed.pump)
        monitor.check_range([0.1, None], "flow", min_failures=11)
        return int((monitor.test_results["Timesteps"] - 10).sum())

    times = _compared({"diag": by_rule, "pecos": by_pecos, "open-fdd": by_open_fdd}, _ROUNDS)
    return [_against("One rule", times, "pecos", 3), _against("One rule", times, "open-fdd", 10)]


def against_rtamt(scratch: Path) -> None:
    import rtamt  # It needs Python 3.12 or older.

    log, by_rule = _no_flow(scratch)
    lists = {"time": list(range(len(log))), "flow": log["flow_rate"].to_list()}
    lists["pump"] = log["pump"].cast(float).to_list()

    def by_rtamt() -> int:
        formula: Any = rtamt.StlDiscreteTimeSpecification()
        formula.declare_var("flow", "float")
        formula.declare_var("pump", "float")
        formula.spec = "historically[0,10]((pump > 0.5) and (flow < 0.1))"
        formula.parse()
        return sum(degree > 0 for _, degree in formula.evaluate(lists)[10:])

    times = _compared({"diag": by_rule, "rtamt": by_rtamt}, 1)
    report("One rule, against rtamt", f"{times['rtamt'] / times['diag']:.0f}× as fast")
