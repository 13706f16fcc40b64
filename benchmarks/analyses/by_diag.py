"""The rules of `analyses.rules`, through the public API."""

from __future__ import annotations

from functools import cache
from pathlib import Path
from typing import Any

import polars as pl

import diag
from benchmarks.analyses import Days


@cache
def _prepared() -> Any:
    return diag.prepare(rules=Path(__file__).with_name("analyses.rules"))


def with_evidence(result: diag.Result) -> diag.Result:
    """The table of faults does not show the evidence, which would then not be gathered."""
    for fault in result._findings.detected():
        _ = fault.evidence
    return result


def analyse(log: pl.DataFrame) -> Days:
    """Unlike the others, it also checks the table, and gives episodes, evidence and day classes."""
    faults = with_evidence(_prepared().run(log)).faults
    return {name.partition(".")[2]: days for name, days in faults["name", "days"].rows()}
