"""A diagnosis as Polars frames, for `diag.Result` and for the exported tables."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from diag.compiler.ir.grain import CALENDAR_GRAINS
from diag.output.json_result import as_json, outline_of, problem_as_json, rounded
from diag.output.model.traits import Traits
from diag.output.model.wording import Wording
from diag.runtime.judge.faults import local_dates
from diag.runtime.judge.findings import Diagnosis, FaultResult

_TEXTS = pl.List(pl.String)


class Frames:
    """Each is made when it is first asked for. `diag.Result` says what they hold."""

    def __init__(self, diagnosis: Diagnosis, language: str) -> None:
        self._diagnosis, self._findings, self._language = diagnosis, diagnosis.findings, language

    @cached_property
    def _whole(self) -> dict[str, Any]:
        return as_json(self._diagnosis, self._language)

    def _table(self, key: str, **schema: Any) -> pl.DataFrame:
        entries = self._whole[key]
        columns = {name: [entry[name] for entry in entries.values()] for name in schema}
        return pl.DataFrame({"name": list(entries), **columns}, {"name": pl.String, **schema})

    @cached_property
    def faults(self) -> pl.DataFrame:
        """Made without the JSON result, whose episodes and evidence it does not show."""
        schema: dict[str, Any] = {
            **dict.fromkeys(("name", "status", "severity", "title", "group"), pl.String),
            **{"hours": pl.Float64, "judged": pl.Float64, "reason": pl.String},
            "days": pl.List(pl.Date),
            **dict.fromkeys(("missing", "assumed", "explains", "causes", "actions"), _TEXTS),
            **{"course": pl.String, "first_seen": self._stamp, "last_seen": self._stamp},
            **{"since": pl.Date, "days_held": pl.Int64, "days_with_chance": pl.Int64},
            **{"loss": pl.Float64, "loss_unit": pl.String},
            **dict.fromkeys(("cost", "yearly_loss", "yearly_cost"), pl.Float64),
            **{"reckoned": pl.String, "risk": pl.String, "traits": _TEXTS},
        }
        rows = [self._fault(fault) for fault in self._findings.in_order().values()]
        return pl.from_dicts(rows, schema)

    def _fault(self, fault: FaultResult) -> dict[str, Any]:
        row, episodes = outline_of(fault, self._findings, self._language), fault.episodes
        row |= {"name": fault.rule.name, "days": list(episodes.days)}
        if course := fault.course:
            row |= {"first_seen": episodes.start.item(0), "last_seen": episodes.end.item(-1)}
            row |= {"since": course.since, "days_held": course.days_held}
            row |= {"days_with_chance": course.days_with_chance}
        if fault.loss:
            row |= {"loss": rounded(fault.loss[0]), "loss_unit": fault.loss[1].symbol}
            row |= {"cost": rounded(fault.cost), "yearly_cost": rounded(fault.yearly_cost)}
            row |= {"yearly_loss": rounded(fault.yearly_loss)}
        return row

    @property
    def _stamp(self) -> pl.Datetime:
        clock = self._findings.evaluation.inputs.clock
        return pl.Datetime("us", (clock.name or "UTC") if clock.known else None)

    @cached_property
    def traits(self) -> pl.DataFrame:
        told, rows = Traits(self._findings, Wording.of(self._findings, self._language)), []
        for name, trait in self._findings.traits.items():
            entry = self._whole["traits"][name]
            common = {"name": name} | {key: entry[key] for key in ("title", "unit", "reason")}
            rows += [common] * (not trait.periods)
            for period, written in zip(trait.periods, entry["periods"], strict=True):
                value = written["value"]
                own: dict[str, Any] = {
                    "first": period.first,
                    "last": period.last,
                    "stated": period.stated,
                }
                own |= {"value": float(value) if isinstance(value, bool | float) else None}
                own |= {"text": told.value(trait.rule, period), "evidence": told.evidence(period)}
                rows.append(common | own)
        schema: dict[str, Any] = {"name": pl.String, "title": pl.String}
        schema |= {"first": pl.Date, "last": pl.Date, "value": pl.Float64, "unit": pl.String}
        schema |= {"text": pl.String, "stated": pl.Boolean, "evidence": _TEXTS, "reason": pl.String}
        return pl.DataFrame(rows, schema)

    @cached_property
    def checks(self) -> pl.DataFrame:
        text = dict.fromkeys(("status", "severity", "title", "group", "reason"), pl.String)
        return self._table("checks", **text, missing=_TEXTS)

    @cached_property
    def metrics(self) -> pl.DataFrame:
        columns = {"value": pl.Float64, "unit": pl.String, "coverage": pl.Float64}
        return self._table("metrics", **columns, reason=pl.String, missing=_TEXTS, traits=_TEXTS)

    @cached_property
    def episodes(self) -> pl.DataFrame:
        found = self._findings.detected()

        def column(part: str, dtype: Any) -> pl.Series:
            parts = [getattr(fault.episodes, part) for fault in found]
            return pl.Series(part, np.concatenate([np.empty(0, np.int64), *parts])).cast(dtype)

        names = [fault.rule.name for fault in found for _ in range(len(fault.episodes))]
        times = [column(part, self._stamp) for part in ("start", "end")]
        return pl.DataFrame(
            [pl.Series("fault", names, pl.String), *times, column("strength", pl.Float64)]
        )

    @cached_property
    def days(self) -> pl.DataFrame:
        rows = [(day.date, day.quality, day.coverage, day.worst) for day in self._findings.days]
        schema = {
            "date": pl.Date,
            "class": pl.String,
            "coverage": pl.Float64,
            "severity": pl.String,
        }
        return pl.DataFrame(rows, schema, orient="row")

    @cached_property
    def problems(self) -> pl.DataFrame:
        rows = [problem_as_json(each) for each in self._diagnosis.problems]
        schema = {"file": pl.String, "line": pl.Int64, "message": pl.String, "code": pl.String}
        return pl.DataFrame(rows, schema)

    @cached_property
    def daily(self) -> pl.DataFrame:
        return self._figures("day")

    @cached_property
    def monthly(self) -> pl.DataFrame:
        return self._figures("month")

    @cached_property
    def yearly(self) -> pl.DataFrame:
        return self._figures("year")

    def _figures(self, period: str) -> pl.DataFrame:
        """One row for each metric and period; `date` is the period's first day."""
        run = self._findings.evaluation
        dates = local_dates(run, run.axis(CALENDAR_GRAINS[period]).start)
        metrics = {name: metric for name, metric in self._findings.metrics.items() if metric.per}
        figures = [metric.per[period] for metric in metrics.values()]
        columns = {
            "date": dates * len(metrics),
            "name": [name for name in metrics for _ in dates],
            "value": np.concatenate([np.empty(0), *(each.value for each in figures)]),
            "unit": [metric.rule.type.unit.symbol for metric in metrics.values() for _ in dates],
            "coverage": np.concatenate([np.empty(0), *(each.coverage for each in figures)]),
        }
        types = {"date": pl.Date, "name": pl.String, "unit": pl.String}
        return pl.DataFrame(columns, schema_overrides=types, nan_to_null=True)
